//! A model's long-run means: batch means of one run, or replication with deletion.
//!
//! MSER-5 finds each measure's warm-up, on the series averaged over the replications. To reach a
//! precision, the same replications are run again for longer, so that each is a trial like any other.

use std::sync::Arc;

use super::batches::{Batches, CELLS, MOST_BATCHES, Settling, doubts};
use super::interval::Level;
use super::series::{self, Cell};
use super::slices::{FEWEST_SLICES, Slices, Slicing};
use super::{Precision, RunPlan, Runs};
use crate::estimate::Moments;
use crate::limits::admit_values;
use crate::summary::Totals;
use crate::{Driver, Error, Observation, Point, Stop, Trial, WarningKind};

const DEFAULT_BUDGET: u64 = 10_000;
/// The slices of one measure, over all replications.
const SHARED_SLICES: u64 = 1 << 18;
/// A measure that drifts in this many ever longer runs is given up.
const MOST_UNSETTLED: u32 = 6;
/// A measure that has not varied, or has no value, may be waiting for a rare event.
const PATIENCE: u64 = 32;

pub(super) fn run(driver: &mut Driver, point: &Point, plan: &RunPlan) -> Result<Runs, Error> {
    let mut left = driver.budget.map_or(DEFAULT_BUDGET, |_| driver.remaining());
    let count = match plan.count {
        1 => CELLS,
        many => ((SHARED_SLICES / many) as usize).clamp(FEWEST_SLICES, CELLS / 4),
    };
    let (mut stretch, mut unsettled, mut transitions, mut last) = (1, 0, 0, None);
    let (mut runs, reason) = loop {
        let first =
            Trial { slicing: Some(Slicing { stretch, count }), ..driver.trial(point, plan.first) };
        let mut round = Round { expected: plan.count.min(driver.remaining()), ..Round::default() };
        let stop = match driver
            .stream(first, plan.count, false, |seen| round.add(plan, seen, &mut transitions))
        {
            Err(Error::Stopped(stop)) if last.is_some() || !round.runs.is_empty() => Some(stop),
            result => result.map(|()| None)?,
        };
        if let Some(stop) = stop {
            let mut runs = last.unwrap_or_else(|| round.analyse(driver, point, plan));
            runs.warn_if_cut(plan.count, stop);
            break (runs, stop.to_string());
        }
        if round.runs.is_empty() {
            let runs = last.ok_or_else(|| Error::AllFailed(driver.failures().clone()))?;
            break (runs, "every longer run failed".to_owned());
        }
        left = left.saturating_sub(stretch * plan.count);
        let runs = round.analyse(driver, point, plan);
        let drifts = |(name, _): (&str, _)| runs.steady_state(name).is_some_and(|it| !it.settled);
        unsettled = if runs.targets().any(drifts) { unsettled + 1 } else { 0 };
        let Some(factor) = growth(&runs, last.as_ref(), stretch) else {
            break (runs, "longer runs never observed it".to_owned());
        };
        let next = ((stretch as f64 * factor).ceil() as u64).min(left / plan.count);
        if round.runs.iter().any(|run| run.is_over) {
            break (runs, "the model ends by itself, so its runs cannot be made longer".to_owned());
        } else if unsettled >= MOST_UNSETTLED {
            break (runs, "ever longer runs did not settle".to_owned());
        } else if next <= stretch {
            break (runs, Stop::Budget.to_string());
        }
        (stretch, last) = (next, Some(runs));
    };
    runs.summary.transitions = transitions;
    runs.warn_of_shortfalls(&reason, "units of time in each run");
    Ok(runs)
}

/// How many times as long the next runs should be, if any target asks for more.
fn growth(runs: &Runs, last: Option<&Runs>, stretch: u64) -> Option<f64> {
    let factor = |(name, precision): (&str, &Precision)| {
        let (estimate, series) = (runs.summary.measure(name)?, runs.steady_state(name)?);
        if estimate.mean().is_none() || estimate.half_width() == Some(0.0) {
            return (stretch < PATIENCE).then_some(4.0);
        }
        let wanted =
            precision.needed.filter(|_| series.settled).map_or(2.0, |n| n as f64 / series.end);
        // The first run to pass the test of correlation tends to be an unusually calm one.
        let was_sound =
            last.and_then(|last| last.steady_state(name)).is_some_and(Settling::is_sound);
        let is_marginal = (1..MOST_BATCHES).contains(&series.batch_means.len()) && !was_sound;
        // Few, long steps give chance few occasions to stop on a variance that is too low.
        (!precision.reached || is_marginal).then_some((1.2 * wanted).clamp(2.0, 8.0))
    };
    runs.targets().filter_map(factor).reduce(f64::max)
}

/// The replications at one length.
#[derive(Default)]
struct Round {
    /// The measures that have a long-run mean.
    names: Arc<[String]>,
    runs: Vec<Slices>,
    /// For each replication in turn, whether it failed and so has no slices.
    failed: Vec<bool>,
    /// The replications that are to run.
    expected: u64,
}

impl Round {
    fn add(
        &mut self,
        plan: &RunPlan,
        mut seen: Observation,
        transitions: &mut u64,
    ) -> Result<(), Error> {
        self.failed.push(seen.failure.is_some());
        if seen.failure.is_some() {
            return Ok(());
        }
        let slices = seen.slices.take().ok_or_else(|| {
            Error::Invalid(
                "a steady state takes a model that runs through time: use a `Simulation`".into(),
            )
        })?;
        if self.runs.is_empty() {
            plan.check_names(&seen)?;
            // Each slice holds a sum and a weight.
            admit_values(self.expected, 2 * slices.count * slices.tracks.len(), "a steady state")?;
            self.names =
                slices.tracks.iter().map(|track| seen.names[track.index].clone()).collect();
            if let Some((name, _)) =
                plan.targets.iter().find(|(name, _)| !self.names.contains(name))
            {
                return Err(Error::Invalid(format!(
                    "`{name}` is a percentile or a maximum, which has no steady-state interval: \
                     give the half-width to a mean"
                )));
            }
        }
        if slices.tracks.len() != self.names.len() {
            return Err(Error::Invalid(
                "the replications do not have the same measures: is the journal damaged?".into(),
            ));
        }
        *transitions = transitions.saturating_add(seen.transitions);
        self.runs.push(*slices);
        Ok(())
    }

    fn analyse(&self, driver: &Driver, point: &Point, plan: &RunPlan) -> Runs {
        let series: Vec<Series> =
            (0..self.names.len()).map(|track| self.series(track, plan)).collect();
        let mut totals = Totals::new(plan.keeps_values);
        for &is_failed in &self.failed {
            if is_failed {
                totals.add(&Observation::failed(""));
                continue;
            }
            let index = (totals.replications - totals.failed) as usize;
            let values =
                series.iter().map(|series| Some(series.values[index]).filter(|x| !x.is_nan()));
            totals.add(&Observation::new(self.names.clone(), values));
        }
        let mut runs = Runs::new(driver, point, plan, totals);
        let level = Level::two_sided(runs.confidence_each());
        let observed =
            self.names.iter().zip(&series).filter(|(_, series)| !series.batches.mean.is_nan());
        let named: Vec<_> =
            observed.map(|(name, series)| (format!("`{name}`"), &series.settling)).collect();
        runs.summary.warnings.extend(doubts(&named, self.runs.iter().any(|run| run.varies)));
        for (index, Series { batches, settling, .. }) in series.into_iter().enumerate() {
            let (name, estimate) = &mut runs.summary.measures[index];
            if self.runs.len() == 1 {
                *estimate = batches.estimate(level);
                runs.unvaried.extend((estimate.sd() == Some(0.0)).then(|| name.clone()));
            } else if let Some((mean, sd)) = estimate.mean().zip(estimate.sd()) {
                *estimate = batches.estimate_from(mean, estimate.n(), sd, level);
            }
            let (name, estimate) = (name.clone(), *estimate);
            if let Some((_, target)) = plan.targets.iter().find(|(other, _)| *other == name) {
                let mut precision = Precision::of_series(*target, &estimate, settling.end);
                precision.reached &= settling.is_sound();
                precision.needed = precision.needed.filter(|_| settling.settled);
                runs.precision.insert(name.clone(), precision);
                if estimate.half_width() == Some(0.0) {
                    let message = format!(
                        "`{name}` never varied: it is constant, or depends on an event too rare to \
                         have happened"
                    );
                    runs.warn(WarningKind::Precision, message);
                }
            }
            runs.steady_state.insert(name, settling);
        }
        runs
    }

    fn series(&self, track: usize, plan: &RunPlan) -> Series {
        // Runs that end by themselves differ in length, and are averaged as far as all of them go.
        let shortest = self.runs.iter().min_by(|a, b| a.span().total_cmp(&b.span()));
        let Slices { from, width, count, ref tracks, .. } = *shortest.unwrap_or(&self.runs[0]);
        let pooled = |slice: usize| {
            let (from, to) = (width * slice as f64, width * (slice + 1) as f64);
            self.runs.iter().map(|run| run.between(track, from, to)).sum()
        };
        let cells: Vec<Cell> = (0..count).map(pooled).collect();
        let blocks: Vec<Cell> = cells.chunks(5).map(|block| block.iter().copied().sum()).collect();
        let deleted = if plan.finds_warmup { 5 * series::warmup(&blocks) } else { 0 };
        let (warmup, span) = (width * deleted as f64, width * count as f64);
        let batches = Batches::new(&cells[deleted..]);
        let mut settling = Settling::new(&cells, [from, from + warmup, from + span], &batches);
        settling.per_unit_time = tracks[track].is_total;
        if self.runs.len() > 1 {
            // Replications are independent however short they are, so only a drift matters.
            let is_suspect = !settling.settled || !plan.finds_warmup;
            settling.settled = !(is_suspect && self.drifts(track, warmup, span, &batches));
            (settling.long_enough, settling.lag_1_correlation) = (true, None);
            settling.batch_means.clear();
        }
        let values = self.runs.iter().map(|run| run.between(track, warmup, run.span()).mean());
        Series { values: values.collect(), batches, settling }
    }

    /// Whether the two halves of what is kept differ, by a t-test over the replications at 1%, or
    /// their average is too smooth to be noise.
    fn drifts(&self, track: usize, from: f64, to: f64, batches: &Batches) -> bool {
        let middle = from.midpoint(to);
        let rise = |run: &Slices| {
            run.between(track, middle, to).mean() - run.between(track, from, middle).mean()
        };
        let is_significant = |sign: f64| {
            self.runs.iter().map(|run| sign * rise(run)).collect::<Moments>().is_positive(0.995)
        };
        !batches.passed
            && (batches.correlation > 0.95 || is_significant(1.0) || is_significant(-1.0))
    }
}

struct Series {
    /// Each replication's mean after the warm-up.
    values: Vec<f64>,
    batches: Batches,
    settling: Settling,
}
