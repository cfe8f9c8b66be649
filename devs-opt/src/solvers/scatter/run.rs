//! The rounds of a scatter search.

use super::filter::Filter;
use super::memory::Memory;
use crate::solvers::pattern::Pattern;
use crate::solvers::referee::Referee;
use crate::solvers::settings::Settings;
use crate::{Candidate, Error, Stop};

/// The most pairs that are combined in a round, for each candidate that may be simulated.
const PAIRS_PER_CANDIDATE: usize = 3;
/// The tabu distance, as a share of the members' mean distance from the best.
const TABU_REACH: f64 = 0.05;

struct Scatter<'r, 's, 'a> {
    settings: &'r Settings,
    referee: &'r mut Referee<'s, 'a>,
    memory: Memory,
    filter: Option<Filter>,
    size: usize,
    /// The reference set, best first.
    members: Vec<Candidate>,
    /// The members that have been combined with each other.
    combined: Vec<Candidate>,
}

pub(super) fn solve(settings: &Settings, referee: &mut Referee) -> Result<Stop, Error> {
    // The middle is a fair guess, and a second point shows whether there is noise.
    let middle = referee.search.nearest(&referee.ground.at(std::iter::repeat(0.5)));
    let second = middle.filter(|&one| referee.is_new(one)).or_else(|| referee.anywhere());
    referee.assess(second.as_slice())?;
    let (points, budget) = (referee.points(), referee.budget as usize);
    let size =
        settings.count("reference").unwrap_or((points.isqrt() / 3).clamp(4, 20)).min(budget.max(2));
    let population = settings.count("population").unwrap_or((points / 12).clamp(2, 10 * size));
    let memory = Memory::new(referee, settings.number("subranges") as usize);
    let mut scatter = Scatter {
        settings,
        referee,
        memory,
        filter: None,
        size,
        members: Vec::new(),
        combined: Vec::new(),
    };
    scatter.open(population.min(budget))?;
    scatter.rounds()
}

impl Scatter<'_, '_, '_> {
    fn open(&mut self, population: usize) -> Result<(), Error> {
        let population = self.diverse(population);
        for part in population.chunks(self.size) {
            self.referee.assess(part)?;
        }
        self.members = self.referee.ranked(&self.referee.seen);
        let rest = self.members.split_off(self.good().min(self.members.len()));
        self.fill(rest);
        Ok(())
    }

    fn rounds(&mut self) -> Result<Stop, Error> {
        let usual =
            if self.referee.is_noisy { usize::MAX } else { 5 + self.referee.points() / 1000 };
        let patience = self.settings.count("rebuilds").unwrap_or(usual);
        let share = self.settings.number("improvement");
        let mut pattern = Pattern::new(self.referee, self.referee.best(), 0.15);
        let (mut is_improvable, mut improving) = (share > 0.0, 0);
        let (mut fruitless, mut record) = (0, self.referee.best());
        loop {
            let mut trials = self.combinations();
            // Combinations alone never leave the space that the members span.
            let best = self.referee.best();
            trials.extend((0..self.size.div_ceil(2)).filter_map(|_| self.referee.around(best)));
            self.referee.assess(&[&trials[..], &self.members].concat())?;
            if pattern.base != self.referee.best() {
                pattern.jump(self.referee, self.referee.best());
                is_improvable = share > 0.0;
            }
            while is_improvable && improving as f64 <= share * self.referee.search.spent() as f64 {
                let before = self.referee.search.spent();
                is_improvable = pattern.advance(self.referee)?;
                improving += (self.referee.search.spent() - before).max(self.size as u64);
            }
            trials.push(self.referee.best());
            if self.update(&trials) {
                continue;
            }
            fruitless = if record == self.referee.best() { fruitless + 1 } else { 0 };
            record = self.referee.best();
            if fruitless > patience && !is_improvable {
                return Ok(Stop::Converged);
            }
            self.members.truncate(self.good().min(self.size - 1));
            let pool = self.diverse(4 * self.size);
            self.fill(pool);
            self.referee.assess(&self.members)?;
        }
    }

    /// How many members are chosen for their quality.
    fn good(&self) -> usize {
        (((1.0 - self.settings.number("diverse")) * self.size as f64).round() as usize).max(1)
    }

    fn diverse(&mut self, count: usize) -> Vec<Candidate> {
        let points = self.memory.diverse(self.referee, count);
        points.iter().filter_map(|x| self.referee.search.nearest(x)).collect()
    }

    /// Fills the reference set, each time with the point that is farthest from all members.
    fn fill(&mut self, pool: Vec<Candidate>) {
        let mut pool: Vec<_> =
            pool.into_iter().map(|one| (self.gap(one, &self.members), one)).collect();
        while self.members.len() < self.size {
            let farthest = pool.iter().max_by(|a, b| a.0.total_cmp(&b.0));
            let Some(&(_, new)) = farthest.filter(|(gap, _)| *gap > 0.0) else { break };
            self.members.push(new);
            pool.iter_mut().for_each(|(gap, one)| *gap = gap.min(self.referee.distance(*one, new)));
        }
    }

    fn gap(&self, one: Candidate, others: &[Candidate]) -> f64 {
        others.iter().map(|&other| self.referee.distance(one, other)).fold(f64::INFINITY, f64::min)
    }

    /// Keeps the best of the members and the trials, and says whether any is new.
    fn update(&mut self, trials: &[Candidate]) -> bool {
        let spacing = self.settings.number("spacing") * (1.0 - self.referee.progress()).powi(2);
        let best = self.referee.best();
        self.combined = std::mem::replace(&mut self.members, vec![best]);
        for one in self.referee.ranked(&[&self.combined, trials].concat()) {
            if self.members.len() < self.size && self.gap(one, &self.members) > spacing {
                self.members.push(one);
            }
        }
        // A member that has only been nudged brings nothing new to combine.
        self.members.iter().any(|&one| self.gap(one, &self.combined) > spacing / 2.0)
    }

    /// The combinations of this round that are worth simulating.
    fn combinations(&mut self) -> Vec<Candidate> {
        let most = self.settings.count("candidates").unwrap_or(2 * self.size);
        self.members = self.referee.ranked(&self.members);
        let is_new = |i: usize| !self.combined.contains(&self.members[i]);
        let is_new: Vec<bool> = (0..self.members.len()).map(is_new).collect();
        let pairs =
            (0..is_new.len()).flat_map(|worse| (0..worse).map(move |better| (better, worse)));
        let pairs = pairs.filter(|&(a, b)| is_new[a] || is_new[b]);
        let mut points = Vec::new();
        for (better, worse) in pairs.take(PAIRS_PER_CANDIDATE * most) {
            // Beyond the better, between the two, and beyond the worse.
            for reach in [(-0.7, 0.0), (-0.1, 0.7), (1.0, 1.5)] {
                points.push(self.combine(self.members[better], self.members[worse], reach));
            }
        }
        points.extend((3..=self.members.len()).map(|count| self.centre(count)));
        self.referee.dice.shuffle(&mut points);
        let mut chosen = Vec::new();
        let best = self.referee.best();
        let spread = self.members.iter().map(|&one| self.referee.distance(one, best)).sum::<f64>();
        let reach = TABU_REACH * spread / self.members.len() as f64;
        let tenure = self.settings.number("tenure") as usize;
        for x in self.filtered(points) {
            let Some(one) = self.referee.search.nearest(&x) else { continue };
            let recent = &self.referee.seen[self.referee.seen.len().saturating_sub(tenure)..];
            if self.referee.is_new(one) && self.gap(one, recent).min(self.gap(one, &chosen)) > reach
            {
                chosen.push(one);
            }
            if chosen.len() == most {
                break;
            }
        }
        chosen
    }

    /// A point whose every variable goes a random share of the way from `a` to `b`.
    fn combine(&mut self, a: Candidate, b: Candidate, (from, to): (f64, f64)) -> Vec<f64> {
        let Referee { search, ground, dice, .. } = &mut *self.referee;
        let (a, b) = (search.coordinates(a), search.coordinates(b));
        // Half the points lie on the line through the two, which follows a slanting valley.
        let common = (dice.uniform() < 0.5).then(|| dice.uniform());
        let value = |i: usize| {
            let share = from + (to - from) * common.unwrap_or_else(|| dice.uniform());
            match ground.unordered(i) {
                Some(_) if dice.uniform() < share.clamp(0.2, 0.8) => b[i],
                Some(_) => a[i],
                None if ground.is_integer(i) => {
                    (a[i] + share * (b[i] - a[i]) + dice.uniform()).floor()
                }
                None => a[i] + share * (b[i] - a[i]),
            }
        };
        (0..a.len()).map(value).collect()
    }

    /// The centre of the best few, with the categories of the best.
    fn centre(&self, count: usize) -> Vec<f64> {
        let x = |one: &Candidate| self.referee.search.coordinates(*one);
        let value = |i: usize| match self.referee.ground.unordered(i) {
            Some(_) => x(&self.members[0])[i],
            None => self.members[..count].iter().map(|one| x(one)[i]).sum::<f64>() / count as f64,
        };
        (0..self.referee.ground.ranges.len()).map(value).collect()
    }

    /// The points that might enter the reference set, with the more promising first.
    fn filtered(&mut self, points: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
        let is_stale = self.filter.as_ref().is_none_or(|filter| filter.is_stale(self.referee));
        if self.settings.flag("filter") && is_stale {
            self.filter = Filter::fit(self.referee);
        }
        let Some(filter) = &self.filter else { return points };
        let worst = self.referee.score(self.members[self.members.len() - 1]);
        let (region, risk) = (self.referee.ground.region, self.settings.number("risk"));
        let mut kept = Vec::new();
        for x in points {
            let Some(z) = region.relaxed(&region.scaled(&x), &[]) else { continue };
            let x = region.unscaled(&z);
            if filter.predict(&x, risk) <= worst {
                // A random error keeps a poor model from choosing alone.
                kept.push((filter.predict(&x, self.referee.dice.normal() / 2.0), x));
            }
        }
        kept.sort_by(|a, b| a.0.order(&b.0));
        kept.into_iter().map(|(_, x)| x).collect()
    }
}
