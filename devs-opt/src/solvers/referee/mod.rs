//! What the direct searches share: deciding how often to replicate a point, keeping the
//! recommendation current, and ending.
//!
//! A point's replications double from a minimum to a cap, and stop early when a t-test shows it
//! worse than a rival. The cap rises as the budget is spent. Until noise shows, a point gets one
//! replication. A method may loop for ever: the referee stops it when only the closing race's share
//! of the budget is left, or when it keeps proposing points that are already known.

mod closing;
mod evidence;
mod ground;

use std::collections::HashSet;

use self::ground::Ground;
use super::dice::Dice;
use super::settings::{Range, Settings, SolverOption, option};
use crate::{Candidate, Error, Search, Stop};

#[rustfmt::skip]
pub(super) const FEWEST: SolverOption = option("min_replications", "auto", Range::WholeFrom(1), "The fewest replications of a point");
#[rustfmt::skip]
pub(super) const MOST: SolverOption = option("max_replications", "auto", Range::WholeFrom(1), "The most replications of a point that is compared with the best");
#[rustfmt::skip]
pub(super) const CONFIDENCE: SolverOption = option("confidence", "0.8", Range::Fraction, "The confidence with which a t-test stops replicating a worse point");
#[rustfmt::skip]
pub(super) const SELECTION: SolverOption = option("selection", "0.08", Range::Share, "The share of the budget kept for a closing race among the best points");

/// How many proposals in a row may need no simulation, and how many each useful one earns back.
const MOST_IDLE: usize = 3000;
const IDLE_EARNED: usize = 20;
/// While no noise has shown, one point in this many gets a second replication to look for it.
const PROBE_EVERY: usize = 32;

pub(super) struct Referee<'s, 'a> {
    pub(super) search: &'s mut Search<'a>,
    pub(super) dice: Dice,
    pub(super) ground: Ground<'a>,
    pub(super) budget: u64,
    /// Every point simulated, in order.
    pub(super) seen: Vec<Candidate>,
    /// Whether a replication has ever changed how two points compare.
    pub(super) is_noisy: bool,
    given_least: Option<usize>,
    least: usize,
    /// The cap goes from the first to the second.
    caps: (usize, usize),
    /// How many times the cap a point may get, to show that it is not just lucky.
    depth: usize,
    confidence: f64,
    /// The t-test's thresholds, by degrees of freedom.
    thresholds: Vec<f64>,
    reserve: u64,
    idle: usize,
}

impl<'s, 'a> Referee<'s, 'a> {
    /// Tries the start and the suggestions, runs a method, and closes with a race under noise.
    pub(super) fn run(
        settings: &Settings,
        search: &'s mut Search<'a>,
        method: impl FnOnce(&mut Referee) -> Result<Stop, Error>,
    ) -> Result<Stop, Error> {
        let mut referee = Referee::new(settings, search)?;
        let result = referee.assess(&referee.search.suggestions());
        match result.and_then(|()| method(&mut referee)) {
            Ok(stop) | Err(Error::Stopped(stop @ (Stop::Budget | Stop::Converged))) => {
                referee.close(stop)
            }
            Err(error) => Err(error),
        }
    }

    fn new(settings: &Settings, search: &'s mut Search<'a>) -> Result<Self, Error> {
        let budget = search.remaining();
        let room = budget as f64 / (search.problem().variables().len() + 1) as f64;
        let (given_least, given_most) =
            (settings.count("min_replications"), settings.count("max_replications"));
        let usual = 1 + usize::from(room > 40.0) + usize::from(room > 400.0);
        let least = given_least.unwrap_or(usual.min(given_most.unwrap_or(usual)));
        let most = given_most.unwrap_or(((1.5 * room.sqrt()) as usize).max(least));
        if most < least {
            let message =
                format!("`min_replications` = {least} exceeds `max_replications` = {most}");
            return Err(Error::Invalid(message));
        }
        Ok(Referee {
            dice: Dice::new(search.stream("direct search")),
            ground: Ground::new(search),
            search,
            budget,
            seen: Vec::new(),
            is_noisy: false,
            given_least,
            least,
            caps: (given_most.unwrap_or(most.min(2 * least)), most),
            depth: if given_most.is_some() { 1 } else { 3 },
            confidence: settings.number("confidence"),
            thresholds: Vec::new(),
            reserve: (settings.number("selection") * budget as f64) as u64,
            idle: 0,
        })
    }

    pub(super) fn best(&self) -> Candidate {
        self.search.recommended()
    }

    /// The replications left before the closing race.
    pub(super) fn spendable(&self) -> u64 {
        self.search.remaining().saturating_sub(if self.is_noisy { self.reserve } else { 0 })
    }

    /// The share of the method's budget that is spent.
    pub(super) fn progress(&self) -> f64 {
        let spent = self.search.spent() as f64;
        spent / (spent + self.spendable() as f64).max(1.0)
    }

    /// About how many points the whole budget pays for.
    pub(super) fn points(&self) -> usize {
        self.budget as usize / (self.least() * self.cap()).isqrt()
    }

    pub(super) fn least(&self) -> usize {
        if self.is_noisy { self.least } else { self.given_least.unwrap_or(1) }
    }

    fn cap(&self) -> usize {
        let (first, last) = (self.caps.0 as f64, self.caps.1 as f64);
        let cap = (first * (last / first).powf(self.progress())).round() as usize;
        if self.is_noisy { cap } else { self.least() }
    }

    /// Doubles the cap ahead of time, and says whether it could.
    pub(super) fn sharpen(&mut self) -> bool {
        let can = self.is_noisy && self.caps.0 < self.caps.1;
        self.caps.0 = if can { self.caps.1.min(2 * self.caps.0) } else { self.caps.0 };
        can
    }

    pub(super) fn is_new(&self, candidate: Candidate) -> bool {
        self.search.costs(candidate).is_empty()
    }

    /// Replicates these points until each is shown worse than the best or has reached the cap.
    pub(super) fn assess(&mut self, points: &[Candidate]) -> Result<(), Error> {
        self.challenge(points, self.best())
    }

    /// As [`assess`](Referee::assess), against any rival.
    pub(super) fn challenge(
        &mut self,
        points: &[Candidate],
        rival: Candidate,
    ) -> Result<(), Error> {
        let new = points.iter().filter(|&&one| self.is_new(one)).count();
        self.screen(points)?;
        let cap = self.cap();
        // With independent streams the rival may owe its place to luck, so it is tested further.
        let is_paired = self.search.problem().common_random_numbers();
        let deepest = if is_paired || !self.is_noisy { cap } else { self.depth * cap };
        let full = (self.search.costs(rival).len() + new.div_ceil(2)).clamp(cap, deepest);
        let mut field = [points, &[rival]].concat();
        loop {
            let mut batch = Vec::new();
            for &one in &field {
                let count = self.search.costs(one).len();
                let most = if full > cap && self.is_better(one, rival) { full } else { cap };
                if one == rival {
                    batch.extend((count < full).then_some((one, full)));
                } else if count < most && !self.is_beaten(one, rival) {
                    batch.push((one, (2 * count).clamp(self.least(), most)));
                }
            }
            if batch.is_empty() {
                break;
            }
            self.replicate(&batch)?;
            // A leap ahead would otherwise carry the whole field to the cap.
            let leader = self.ranked(&field)[0];
            let mut kept = Vec::new();
            for one in field {
                kept.extend((one == leader || !self.is_beaten(one, leader)).then_some(one));
            }
            field = kept;
        }
        self.crown(&field, cap)
    }

    /// Gives these points the fewest replications.
    pub(super) fn screen(&mut self, points: &[Candidate]) -> Result<(), Error> {
        let (before, best) = (self.seen.len(), self.best());
        let result =
            self.replicate(&points.iter().map(|&one| (one, self.least())).collect::<Vec<_>>());
        let known = self.seen.len();
        let is_due =
            before / PROBE_EVERY < known / PROBE_EVERY || (before + 1).next_power_of_two() <= known;
        if !self.is_noisy {
            self.crown(points, self.least())?;
        }
        result?;
        if is_due && self.budget >= 12 {
            let newest = self.seen[known - 1];
            self.probe(&[best, self.best(), newest], 2)?;
        }
        self.idle =
            (self.idle + points.len().max(1)).saturating_sub((known - before) * IDLE_EARNED);
        if self.idle > MOST_IDLE && self.sharpen() {
            self.idle = MOST_IDLE / 2;
        }
        let is_over = self.idle > MOST_IDLE || self.search.runs_off(self.best());
        if is_over { Err(Error::Stopped(Stop::Converged)) } else { Ok(()) }
    }

    /// Looks for noise, if none has shown yet.
    fn probe(&mut self, points: &[Candidate], count: usize) -> Result<(), Error> {
        if !self.is_noisy && count <= self.caps.1 {
            self.replicate(&points.iter().map(|&one| (one, count)).collect::<Vec<_>>())?;
            self.is_noisy = points.iter().any(|&one| self.search.is_noisy(one, points[0]));
        }
        Ok(())
    }

    /// Replicates, unless the method's share of the budget is spent.
    pub(super) fn replicate(&mut self, batch: &[(Candidate, usize)]) -> Result<(), Error> {
        if self.spendable() == 0 {
            return Err(Error::Stopped(Stop::Budget));
        }
        let mut met = HashSet::new();
        let mut new: Vec<Candidate> = batch.iter().map(|&(one, _)| one).collect();
        new.retain(|&one| self.is_new(one) && met.insert(one));
        let result = self.search.replicate(batch);
        new.retain(|&one| !self.is_new(one));
        self.seen.extend(new);
        result
    }

    /// Recommends the best of the points that have `count` replications, if it beats the best.
    fn crown(&mut self, points: &[Candidate], count: usize) -> Result<(), Error> {
        let best = self.best();
        let full = points.iter().copied().filter(|&one| self.search.costs(one).len() >= count);
        let Some(&top) = self.ranked(&full.collect::<Vec<_>>()).first() else { return Ok(()) };
        if self.is_better(top, best) && self.search.costs(best).len() < count {
            self.replicate(&[(best, count)])?;
        }
        if self.is_better(top, best) {
            self.search.recommend(top);
            self.ground.take_in(self.search.coordinates(top));
        }
        Ok(())
    }
}
