//! Independent replications or antithetic pairs: a fixed number, or as many as a precision takes.
//!
//! After a pilot, the rule estimates n = ⌈(z·S/h)²⌉ and runs to n/2. From then on it estimates
//! again and runs to the full n, or at least one more, until the interval is short enough. Every
//! decision rests on whole rounds, so the threads have no say in it.

use devs_core::Replication;

use super::interval::Level;
use super::{HalfWidth, Precision, RunPlan, Runs};
use crate::limits::admit_values;
use crate::summary::{Measure, Totals};
use crate::{Driver, Error, Observation, Point, Stop, WarningKind};

const DEFAULT_BUDGET: u64 = 100_000;
const SMALLEST_PILOT: u64 = 10;
/// A measure that hardly varies may be waiting for a rare event. It gets this many replications.
const PATIENCE: u64 = 1000;

pub(super) fn run(driver: &mut Driver, point: &Point, plan: &RunPlan) -> Result<Runs, Error> {
    let unit = 1 + u64::from(plan.is_antithetic);
    let (pilot, cap) = match (plan.targets.is_empty(), driver.budget) {
        (true, _) => (plan.count, u64::MAX),
        (false, budget) => (
            plan.count.max(SMALLEST_PILOT * unit),
            budget.map_or(DEFAULT_BUDGET.max(plan.count), |_| driver.remaining()) / unit * unit,
        ),
    };
    let singles = Totals::new(plan.keeps_values);
    let mut tally = Tally {
        plan,
        confidence: driver.confidence,
        singles,
        pairs: Totals::default(),
        held: None,
        expected: pilot.min(driver.remaining()),
    };
    let mut goal = pilot;
    let stop = loop {
        let done = tally.singles.replications;
        let first = Replication::new(plan.first.number().wrapping_add(done / unit))
            .with_family(plan.first.family())
            .with_antithetic(plan.first.is_antithetic());
        let first = driver.trial(point, first);
        match driver.stream(first, goal - done, plan.is_antithetic, |seen| tally.add(seen)) {
            Err(Error::Stopped(stop)) if tally.singles.replications > 0 => break stop,
            result => result?,
        }
        match tally.next_goal(done == 0) {
            None => break Stop::Converged,
            Some(_) if goal >= cap => break Stop::Budget,
            Some(next) => goal = next.min(cap).next_multiple_of(unit),
        }
    };
    Ok(tally.finish(driver, point, stop))
}

struct Tally<'a> {
    plan: &'a RunPlan,
    confidence: f64,
    singles: Totals,
    pairs: Totals,
    /// The first of a pair, until its partner comes.
    held: Option<Observation>,
    /// The replications that are sure to run.
    expected: u64,
}

impl Tally<'_> {
    fn add(&mut self, seen: Observation) -> Result<(), Error> {
        if self.singles.replications == self.singles.failed && seen.failure.is_none() {
            self.plan.check_names(&seen)?;
        }
        if self.plan.keeps_values {
            let count = self.expected.max(self.singles.replications + 1);
            admit_values(count, seen.values.len(), "a table or a report")?;
        }
        self.singles.add(&seen);
        match self.held.take() {
            Some(first) => self.pairs.add(&pair_mean(first, &seen)),
            None => self.held = self.plan.is_antithetic.then_some(seen),
        }
        Ok(())
    }

    fn level(&self) -> Level {
        Level::two_sided(self.plan.confidence_each(self.confidence, self.singles.measures().len()))
    }

    /// Each target's measure over single replications, and its precision.
    fn targets(&self) -> impl Iterator<Item = (&Measure, Precision)> {
        let independent = if self.plan.is_antithetic { &self.pairs } else { &self.singles };
        let judge = move |(name, target): &(String, HalfWidth)| {
            let is_it = |measure: &&Measure| measure.name == *name;
            let values = independent.measures().iter().find(is_it).map(|found| found.values);
            let (values, level) = (values.unwrap_or_default(), self.level());
            let cost = self.singles.replications as f64 / values.n as f64;
            let estimate = values.estimate(|freedom| level.t(freedom));
            let precision = Precision::of_sample(*target, &estimate, level, cost);
            Some((self.singles.measures().iter().find(is_it)?, precision))
        };
        self.plan.targets.iter().filter_map(judge)
    }

    /// The replications to have after the next round, if there is to be one.
    fn next_goal(&self, is_pilot: bool) -> Option<u64> {
        let done = self.singles.replications;
        let goal = |(measure, precision): (&Measure, Precision)| {
            if hardly_varies(measure) && done < PATIENCE {
                return Some(PATIENCE.min(2 * done));
            }
            if precision.reached || measure.values.n == 0 {
                return None;
            }
            // An estimate of n that divides by a mean near 0 is worth little.
            let most = if precision.is_near_zero { 4 * done } else { u64::MAX };
            let needed = precision.needed.unwrap_or(2 * done).min(most);
            Some((needed / if is_pilot { 2 } else { 1 }).max(done + 1))
        };
        self.targets().filter_map(goal).max()
    }

    fn finish(self, driver: &Driver, point: &Point, stop: Stop) -> Runs {
        let (level, done) = (self.level(), self.singles.replications);
        let precision =
            self.targets().map(|(measure, found)| (measure.name.clone(), found)).collect();
        let thin =
            self.targets().filter(|(measure, found)| found.reached && hardly_varies(measure));
        let thin: Vec<String> = thin.map(|(measure, _)| thin_message(measure)).collect();
        let mut runs = Runs::new(driver, point, self.plan, self.singles);
        if self.plan.is_antithetic {
            for (name, estimate) in &mut runs.summary.measures {
                let pairs = self.pairs.measures().iter().find(|measure| measure.name == *name);
                let pairs = pairs.map(|measure| measure.values).unwrap_or_default();
                if let Some(sd) = estimate.sd().filter(|&sd| sd > 0.0 && pairs.n > 1) {
                    let ratio = pairs.standard_error().powi(2) * estimate.n() as f64 / (sd * sd);
                    runs.variance_saved.insert(name.clone(), 1.0 - ratio);
                }
                *estimate = pairs.estimate(|freedom| level.t(freedom));
            }
        }
        runs.precision = precision;
        runs.warn_if_cut(self.plan.count, stop);
        let reason = match stop {
            Stop::Converged => format!("{done} replications never observed it"),
            _ => format!("{stop} after {done} replications"),
        };
        runs.warn_of_shortfalls(&reason, "replications");
        thin.into_iter().for_each(|message| runs.warn(WarningKind::Precision, message));
        runs
    }
}

/// Whether the variance rests on fewer than about ten unusual values.
fn hardly_varies(measure: &Measure) -> bool {
    measure.values.n < SMALLEST_PILOT || measure.changes.are_rare()
}

fn thin_message(Measure { name, values, changes, .. }: &Measure) -> String {
    let n = values.n;
    match changes.count {
        0 => format!(
            "`{name}` was the same in all {n} replications: it is constant, or depends on an event \
             too rare to have happened in them"
        ),
        _ => format!(
            "`{name}` rests on only a few unusual values among {n}, so its interval may be too \
             narrow: ask for a smaller half-width"
        ),
    }
}

/// Where one of the two has no value, the other stands for the pair.
fn pair_mean(mut first: Observation, second: &Observation) -> Observation {
    if first.failure.is_some() {
        return second.clone();
    }
    let is_aligned = first.names == second.names;
    for (index, value) in first.values.iter_mut().enumerate() {
        let other = if is_aligned { second.values[index] } else { second.get(&first.names[index]) };
        *value = value.zip(other).map(|(a, b)| a.midpoint(b)).or(*value).or(other);
    }
    first
}
