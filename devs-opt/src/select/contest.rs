//! What every procedure works on: the systems' values, who survives, and a cap on replications.

use super::Stage;
use super::allocation::share;
use crate::estimate::Moments;
use crate::limits::LARGEST_BATCH;
use crate::{Error, Sense, Stop};

/// A system is given up when it has taken this many replications for each value.
const PATIENCE: usize = 40;

/// Alternatives that can be replicated. They may come with any numbers of earlier values.
pub(crate) trait Systems {
    fn count(&self) -> usize;

    fn sense(&self) -> Sense;

    /// Whether the systems share their random numbers, replication by replication.
    fn is_paired(&self) -> bool;

    /// A system's value in each replication so far, with NaN for a missing one.
    fn values(&self, system: usize) -> &[f64];

    /// Whether one of its replications has failed.
    fn has_failed(&self, _system: usize) -> bool {
        false
    }

    /// Whether a system's values may vary too little to show that `leader` is the best, as with a
    /// rare event. Systems that cannot tell get no bound on the chance of a correct selection.
    fn casts_doubt(&self, _system: usize, _leader: usize) -> bool {
        true
    }

    /// Brings each system up to its number of replications, in one batch.
    fn replicate(&mut self, batch: &[(usize, usize)]) -> Result<(), Error>;
}

/// One system, as the procedures see it: more is better, and no value is missing.
#[derive(Clone, Default)]
pub(super) struct Entrant {
    pub(super) values: Vec<f64>,
    pub(super) moments: Moments,
    /// The replications, with those that had no value.
    pub(super) tried: usize,
    /// What the contest had spent when this system was dropped.
    pub(super) dropped: Option<u64>,
}

impl Entrant {
    pub(super) fn n(&self) -> usize {
        self.values.len()
    }

    pub(super) fn mean(&self) -> f64 {
        if self.values.is_empty() { f64::NEG_INFINITY } else { self.moments.mean }
    }

    pub(super) fn has_gaps(&self) -> bool {
        self.tried > self.n()
    }

    pub(super) fn is_given_up(&self) -> bool {
        self.tried >= PATIENCE * (self.n() + 1)
    }
}

/// A selection under way. Each procedure is a method, to be called after
/// [`first_stage`](Contest::first_stage). One that the cap cuts short gives [`Error::Stopped`],
/// and [`ranking`](Contest::ranking) still holds what is known.
pub(crate) struct Contest<'a> {
    pub(super) systems: &'a mut dyn Systems,
    pub(super) entrants: Vec<Entrant>,
    /// In the systems' order.
    pub(super) survivors: Vec<usize>,
    pub(super) stages: Vec<Stage>,
    /// The replications that a procedure asked for, if the cap did not allow them.
    pub(super) needed: Option<u64>,
    /// Values are held in multiples of this, so that their squares neither overflow nor vanish.
    unit: Option<f64>,
    cap: u64,
    spent: u64,
}

impl<'a> Contest<'a> {
    /// A contest that adds at most `cap` replications to those that the systems have.
    pub(crate) fn new(systems: &'a mut dyn Systems, cap: u64) -> Contest<'a> {
        let k = systems.count();
        let (entrants, survivors) = (vec![Entrant::default(); k], (0..k).collect());
        let mut contest = Contest {
            systems,
            entrants,
            survivors,
            stages: Vec::new(),
            needed: None,
            unit: None,
            cap,
            spent: 0,
        };
        contest.absorb(0..k);
        contest
    }

    /// Gives each system at least its number of values.
    pub(crate) fn first_stage(&mut self, size: impl Fn(usize) -> usize) -> Result<(), Error> {
        self.bring(self.survivors.iter().map(|&i| (i, size(i))).collect())
    }

    /// Every system, best first: the survivors by their means, and then the others by theirs.
    /// Those that have failed come after those that have not.
    pub(crate) fn ranking(&self) -> Vec<usize> {
        let mut order = self.by_mean((0..self.entrants.len()).collect());
        order.sort_by_key(|&i| {
            (
                self.entrants[i].n() == 0,
                self.systems.has_failed(i),
                self.entrants[i].dropped.is_some(),
            )
        });
        order
    }

    /// How many systems have not been dropped.
    pub(crate) fn survivors(&self) -> usize {
        self.survivors.len()
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    pub(super) fn remaining(&self) -> usize {
        usize::try_from(self.cap - self.spent).unwrap_or(usize::MAX)
    }

    pub(super) fn is_paired(&self) -> bool {
        self.systems.is_paired()
    }

    /// A difference of responses, in the unit of the entrants' values.
    pub(super) fn scaled(&self, difference: f64) -> f64 {
        difference / self.unit.unwrap_or(1.0)
    }

    /// Best first, with ties in the order given.
    pub(super) fn by_mean(&self, mut systems: Vec<usize>) -> Vec<usize> {
        systems.sort_by(|&i, &j| self.entrants[j].mean().total_cmp(&self.entrants[i].mean()));
        systems
    }

    /// The first survivor with the best mean.
    pub(super) fn leader(&self) -> Option<usize> {
        let mean = |i: usize| self.entrants[i].mean();
        self.survivors.iter().copied().reduce(|best, i| if mean(i) > mean(best) { i } else { best })
    }

    /// The fewest values that a survivor has.
    pub(super) fn fewest(&self) -> usize {
        self.survivors.iter().map(|&i| self.entrants[i].n()).min().unwrap_or(0)
    }

    pub(super) fn eliminate(&mut self, losers: &[usize]) {
        if !losers.is_empty() {
            losers.iter().for_each(|&i| self.entrants[i].dropped = Some(self.spent));
            self.survivors.retain(|&i| self.entrants[i].dropped.is_none());
            self.record(None);
        }
    }

    /// Drops all but the survivors with the best means.
    pub(super) fn keep_best(&mut self, count: usize) {
        let order = self.by_mean(self.survivors.clone());
        self.eliminate(order.get(count..).unwrap_or_default());
    }

    pub(super) fn record(&mut self, bound: Option<f64>) {
        self.stages.pop_if(|last| last.replications == self.spent);
        let (replications, survivors) = (self.spent, self.survivors.len());
        self.stages.push(Stage { replications, survivors, bound });
    }

    /// What it takes to bring these systems up to their numbers of values.
    pub(super) fn cost(&self, wanted: &[(usize, usize)]) -> usize {
        let lacks = wanted.iter().map(|&(i, n)| n.saturating_sub(self.entrants[i].n()));
        lacks.fold(0, usize::saturating_add)
    }

    /// Brings every survivor up to `least` values, and on towards `most` as the cap allows. It
    /// runs nothing if they cannot all have the least, so that their means stay comparable.
    pub(super) fn bring_all(&mut self, least: usize, most: usize) -> Result<(), Error> {
        let level = |n| self.survivors.iter().map(|&i| (i, n)).collect::<Vec<_>>();
        let spare = self.remaining().checked_sub(self.cost(&level(least)));
        let spare = spare.ok_or(Error::Stopped(Stop::Budget))? / self.survivors.len().max(1);
        self.bring(level(most.min(least.saturating_add(spare))))
    }

    /// Brings systems up to their numbers of values, and makes up for any that are missing. If the
    /// cap does not allow it all, each gets the same share of what it lacks.
    pub(super) fn bring(&mut self, mut wanted: Vec<(usize, usize)>) -> Result<(), Error> {
        loop {
            let failing = self.failing();
            self.eliminate(&failing);
            wanted.retain(|&(i, n)| self.entrants[i].n() < n && !failing.contains(&i));
            let lost = wanted.extract_if(.., |(i, _)| self.entrants[*i].is_given_up());
            let lost: Vec<usize> = lost.map(|(i, _)| i).collect();
            self.eliminate(&lost);
            if wanted.is_empty() {
                return Ok(());
            } else if self.remaining() == 0 {
                return Err(Error::Stopped(Stop::Budget));
            }
            let mut more: Vec<usize> =
                wanted.iter().map(|&(i, n)| n - self.entrants[i].n()).collect();
            let allowed = self.remaining().min(LARGEST_BATCH);
            if self.cost(&wanted) > allowed {
                let weights: Vec<f64> = more.iter().map(|&lack| lack as f64).collect();
                more = share(allowed, &weights);
            }
            let batch = wanted.iter().zip(more).map(|(&(i, _), n)| (i, self.entrants[i].tried + n));
            let result = self.systems.replicate(&batch.collect::<Vec<_>>());
            self.spent += self.absorb(wanted.iter().map(|&(i, _)| i));
            result?;
        }
    }

    /// The survivors that have failed, unless all have.
    fn failing(&self) -> Vec<usize> {
        let failing: Vec<_> =
            self.survivors.iter().copied().filter(|&i| self.systems.has_failed(i)).collect();
        if failing.len() < self.survivors.len() { failing } else { Vec::new() }
    }

    /// Takes in the new replications of these systems, and counts them.
    fn absorb(&mut self, systems: impl Iterator<Item = usize> + Clone) -> u64 {
        if self.unit.is_none() {
            let values = systems.clone().flat_map(|i| self.systems.values(i));
            let mut sizes: Vec<f64> = values.filter(|x| x.is_normal()).map(|x| x.abs()).collect();
            sizes.sort_unstable_by(f64::total_cmp);
            // A power of two changes no digit.
            self.unit = sizes.get(sizes.len() / 2).map(|median| median.log2().floor().exp2());
        }
        let sign = -self.systems.sense().sign();
        let (factor, mut count) = (self.scaled(sign), 0);
        for i in systems {
            let entrant = &mut self.entrants[i];
            let new = &self.systems.values(i)[entrant.tried..];
            for value in new.iter().filter(|value| !value.is_nan()) {
                entrant.values.push(factor * value);
                entrant.moments.add(factor * value);
            }
            entrant.tried += new.len();
            count += new.len() as u64;
        }
        count
    }
}
