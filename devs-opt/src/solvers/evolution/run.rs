//! What every evolutionary search does: bear children, notice noise and stagnation, and end.

use super::genome::{Genome, Member};
use super::pace::Pace;
use crate::solvers::compare::Score;
use crate::solvers::dice::Dice;
use crate::solvers::settings::Settings;
use crate::{Candidate, Error, Search, Stop};

/// The tries at a child that is not a copy.
const CONCEPTIONS: usize = 10;

pub(super) struct Run<'s, 'a> {
    pub(super) search: &'s mut Search<'a>,
    pub(super) genome: Genome,
    pub(super) dice: Dice,
    pub(super) pace: Pace,
    pub(super) tolerance: f64,
    /// The children attempted since the search last made progress.
    pub(super) idle: usize,
    /// The best scores so far of the population's first and middle members, if there is no noise.
    pub(super) records: [Score; 2],
    /// The best recommendation that surely met the constraints on means.
    safe: Option<Candidate>,
    /// The replications after which the search looks for noise again.
    next_probe: u64,
}

impl<'s, 'a> Run<'s, 'a> {
    pub(super) fn new(settings: &Settings, search: &'s mut Search<'a>) -> Self {
        let genome = Genome::new(search);
        Run {
            dice: Dice::new(search.stream("evolution")),
            pace: Pace::new(settings, search, genome.size()),
            tolerance: settings.number("tolerance"),
            idle: 0,
            records: [Score::WORST; 2],
            safe: None,
            next_probe: 0,
            genome,
            search,
        }
    }

    /// How many more points the budget pays for.
    pub(super) fn affordable(&self) -> usize {
        let points = self.pace.spare(self.search) / self.pace.first_stage(self.search) as u64;
        usize::try_from(points).unwrap_or(usize::MAX)
    }

    pub(super) fn bring(&mut self, members: &[Member], count: usize) -> Result<(), Error> {
        self.search.replicate(&members.iter().map(|one| (one.candidate, count)).collect::<Vec<_>>())
    }

    /// Looks for noise that common random numbers do not cancel. A rare event may show late, so it
    /// looks again each time that the replications have doubled.
    pub(super) fn probe(&mut self, ranked: &[Member]) -> Result<(), Error> {
        let (spent, remaining) = (self.search.spent(), self.search.remaining());
        if self.pace.is_noisy || spent < self.next_probe || remaining < 20 {
            return Ok(());
        }
        let count = if self.next_probe == 0 { (remaining / 200).clamp(2, 16) as usize } else { 2 };
        self.next_probe = 2 * spent + 30;
        let [a, b, c] =
            [0, 1, ranked.len() / 2].map(|place| ranked[place % ranked.len()].candidate);
        self.search.replicate(&[(a, count), (b, count), (c, count)])?;
        self.pace.is_noisy = self.search.is_noisy(a, b) || self.search.is_noisy(a, c);
        // A single value would pass for an exact one.
        let count = self.pace.first_stage(self.search);
        let paid = (self.pace.spare(self.search) as usize / count).min(ranked.len());
        self.bring(&ranked[..paid], count)
    }

    /// A feasible child that is none of its `kin`, if `conceive` leads to one. With no noise it is
    /// also a point that was never simulated.
    pub(super) fn bear(
        &mut self,
        kin: [&[Member]; 2],
        mut conceive: impl FnMut(&mut Self) -> Vec<f64>,
    ) -> Option<Member> {
        self.idle += 1;
        (0..CONCEPTIONS).find_map(|attempt| {
            let mut genes = conceive(self);
            self.genome.nudge(&mut genes, attempt.div_ceil(3), &mut self.dice);
            let child = self.genome.repaired(self.search, &genes)?;
            let is_kin = kin.into_iter().flatten().any(|member| member.candidate == child);
            let is_stale = !self.pace.is_noisy && !self.search.costs(child).is_empty();
            (!is_kin && !is_stale).then(|| self.genome.member(self.search, child))
        })
    }

    /// Gives children their first stage, as they join a field of this size. One that returns to the
    /// population gets more, since bad luck may have driven it out.
    pub(super) fn raise(&mut self, children: &[Member], field: usize) -> Result<(), Error> {
        let count = self.pace.first_stage(self.search);
        let had = |child: &Member| self.search.costs(child.candidate).len();
        if self.pace.is_noisy && children.iter().any(|child| had(child) == 0) {
            self.idle = 0;
        }
        let most = self.pace.spare(self.search) as usize / children.len().max(1);
        let total = |had: usize| match self.pace.is_noisy {
            true => had + count.max(most.min(had / 4)),
            false => count,
        };
        let batch: Vec<_> = children.iter().map(|one| (one.candidate, total(had(one)))).collect();
        self.pace.earn(self.search, children.len(), field);
        self.search.replicate(&batch)
    }

    /// Takes note of a newly ranked population.
    pub(super) fn review(&mut self, ranked: &[Member]) -> Result<(), Error> {
        for (record, place) in [0, ranked.len() / 2].into_iter().enumerate() {
            let score = self.score(ranked[place].candidate);
            if !self.pace.is_noisy && score < self.records[record] {
                (self.records[record], self.idle) = (score, 0);
            }
        }
        self.probe(ranked)
    }

    /// The children in a row that a population of this size may bear in vain.
    pub(super) fn patience(&self, size: usize) -> usize {
        30 + 3 * size + 10 * self.genome.size() as usize
    }

    /// Whether the population has shrunk to a point, or left for infinity.
    pub(super) fn has_ended(&self, ranked: &[Member]) -> bool {
        let is_point = ranked.len() > 1 && self.genome.spread(ranked) < self.tolerance;
        is_point && !self.genome.is_discrete() || self.search.runs_off(ranked[0].candidate)
    }

    /// Recommends the best of these, passing over any that has had far fewer replications than most.
    pub(super) fn recommend(&mut self, ranked: &[Member]) {
        let count = |member: &Member| self.search.costs(member.candidate).len();
        let mut counts: Vec<usize> = ranked.iter().map(count).collect();
        counts.sort_unstable();
        let usual = if self.pace.is_noisy { counts[counts.len() / 2] } else { 0 };
        let is_feasible = |one: Candidate| self.score(one).violation == 0.0;
        let known = ranked.iter().find(|member| 2 * count(member) >= usual);
        let known = known.map(|member| member.candidate).filter(|&one| is_feasible(one));
        let (best, held) = (known.unwrap_or(ranked[0].candidate), self.search.recommended());
        let (new, old) = (self.score(best), self.score(held));
        if is_feasible(best) && !self.is_in_doubt(best) {
            self.safe = self.safe.filter(|&safe| self.score(safe) < new).or(Some(best));
        }
        if new < old || (self.pace.is_noisy && new.violation <= old.violation && new != old) {
            self.search.recommend(best);
        }
    }

    /// Picks the answer from the finalists, and says why the search ended.
    pub(super) fn finish(&mut self, finalists: &[Member], stop: Stop) -> Result<Stop, Error> {
        if !self.pace.is_noisy {
            return Ok(stop);
        }
        let mut field = vec![self.search.recommended()];
        field.extend(finalists.iter().map(|member| member.candidate).chain(self.safe));
        // Points that have converged on each other would take any budget, and for nothing.
        let is_worth_all = stop == Stop::Budget || self.genome.is_discrete();
        let allowance = if is_worth_all { self.search.remaining() } else { self.pace.reserve() };
        let level = field.iter().map(|&one| self.search.costs(one).len()).max().unwrap_or(1);
        let (mut winner, is_clear) = self.search.race(&field, level.max(4), allowance)?;
        if self.search.score(winner, usize::MAX, 0.0).violation > 0.0 {
            let by_score = |&a: &Candidate, &b: &Candidate| self.score(a).order(&self.score(b));
            winner = field.into_iter().min_by(by_score).unwrap_or(winner);
        }
        self.search.recommend(winner);
        Ok(if is_worth_all && !is_clear { Stop::Budget } else { stop })
    }
}
