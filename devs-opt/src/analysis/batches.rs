//! Batch means: an interval for the mean of one long, correlated series.
//!
//! A test of lag-1 correlation on a few batches has little power, and passes most readily in just
//! the runs whose mean and variance are too low. So the test is made on 80 batches or more, and the
//! interval on batches eight times as long as those that passed. Its t quantile is then raised for
//! the skewness of the batch means, by the first term of the Cornish–Fisher expansion.

use serde::Serialize;

use super::interval::Level;
use super::series::{
    Cell, lag_correlations, mean_and_sd, moving_average, rounding_share, stretches,
};
use crate::estimate::short;
use crate::summary::warn;
use crate::{Estimate, Warning, WarningKind};

/// A series is held as at most this many cells, which every number of batches divides.
pub(super) const CELLS: usize = 5120;
const TESTED: [usize; 5] = [1280, 640, 320, 160, 80];
const FEWEST_TESTED: usize = 80;
pub(super) const MOST_BATCHES: usize = 40;
const MOST_CORRELATION: f64 = 0.2;
/// A sample understates skewness, most of all in a run that missed the long tail.
const SKEWNESS_ALLOWANCE: f64 = 1.5;

pub(super) struct Batches {
    pub(super) mean: f64,
    /// Each batch's deviation from the mean, scaled by its weight.
    deviations: Vec<f64>,
    /// The skewness of the mean itself.
    skewness: f64,
    /// The lag-1 correlation of the last batches tested.
    pub(super) correlation: f64,
    pub(super) passed: bool,
}

impl Batches {
    pub(super) fn new(cells: &[Cell]) -> Batches {
        let cells: Vec<Cell> = cells.iter().copied().filter(|cell| cell.weight > 0.0).collect();
        let total: Cell = cells.iter().copied().sum();
        let mean = total.mean();
        let rounding = rounding_share(mean) * mean.abs();
        // Batches of a tally differ in their observations, so the mean is a ratio of two sums.
        let deviations = |count: usize| -> Vec<f64> {
            let usual = total.weight / count.min(cells.len()) as f64;
            let batches = stretches(&cells, count).map(|cells| cells.iter().copied().sum::<Cell>());
            let all = batches.map(|batch| (batch.sum - mean * batch.weight) / usual);
            all.map(|x| if x.abs() <= rounding { 0.0 } else { x }).collect()
        };
        let counts = TESTED.map(|count| count.min(cells.len()));
        let correlations =
            counts.map(|count| *lag_correlations(&deviations(count), 1).first().unwrap_or(&0.0));
        // Noise can hide a slow drift from short batches, so longer ones must not contradict them.
        let is_plain = |at: usize| correlations[at] * (counts[at] as f64).sqrt() > 3.0;
        let passes = |&at: &usize| {
            correlations[at] <= MOST_CORRELATION
                && !(at + 1..counts.len())
                    .any(|at| correlations[at] > MOST_CORRELATION && is_plain(at))
        };
        let passing = (0..counts.len()).find(passes);
        let last = passing.unwrap_or(counts.len() - 1);
        let count = (counts[last] / 8).clamp(10, MOST_BATCHES);
        Batches {
            mean,
            deviations: deviations(count),
            skewness: SKEWNESS_ALLOWANCE * skewness_of_mean(&deviations(4 * count)),
            correlation: correlations[last],
            passed: passing.is_some() && cells.len() >= FEWEST_TESTED,
        }
    }

    /// Its `n` is the number of batches.
    pub(super) fn estimate(&self, level: Level) -> Estimate {
        self.estimate_from(
            self.mean,
            self.deviations.len() as u64,
            mean_and_sd(&self.deviations).1,
            level,
        )
    }

    /// The interval of this series' mean, from `n` independent parts of it.
    pub(super) fn estimate_from(&self, mean: f64, n: u64, sd: f64, level: Level) -> Estimate {
        if n < 2 {
            return Estimate::from_parts(mean, f64::NAN, n, f64::NAN);
        }
        let quantile = level.t(n - 1) + self.skewness.abs() * (2.0 * level.z().powi(2) + 1.0) / 6.0;
        Estimate::from_parts(mean, quantile * sd / (n as f64).sqrt(), n, sd)
    }

    pub(super) fn means(&self) -> Vec<f64> {
        self.deviations.iter().map(|deviation| self.mean + deviation).collect()
    }
}

fn skewness_of_mean(values: &[f64]) -> f64 {
    let (n, (mean, sd)) = (values.len() as f64, mean_and_sd(values));
    let cubes: f64 = values.iter().map(|value| ((value - mean) / sd).powi(3)).sum();
    if sd > 0.0 { cubes / n.powf(1.5) } else { 0.0 }
}

/// How a series reached its steady state. Positions are rows of data, or times of a model.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Settling {
    pub(super) warmup: f64,
    pub(super) end: f64,
    pub(super) settled: bool,
    pub(super) long_enough: bool,
    pub(super) lag_1_correlation: Option<f64>,
    pub(super) batch_means: Vec<f64>,
    pub(super) per_unit_time: bool,
    #[serde(skip)]
    pub(super) welch: Vec<(f64, f64)>,
}

impl Settling {
    /// Of a series whose `cells` cover the positions `from` to `end`, and whose `batches` begin
    /// at `warmup`.
    pub(super) fn new(
        cells: &[Cell],
        [from, warmup, end]: [f64; 3],
        batches: &Batches,
    ) -> Settling {
        let points: Vec<Cell> =
            stretches(cells, 640).map(|cells| cells.iter().copied().sum()).collect();
        let smooth = |part: fn(&Cell) -> f64| {
            moving_average(&points.iter().map(part).collect::<Vec<_>>(), points.len() / 40)
        };
        let step = (end - from) / points.len() as f64;
        let averages = smooth(|cell| cell.sum).into_iter().zip(smooth(|cell| cell.weight));
        let welch = averages.zip(0..).map(|((sum, weight), index)| {
            (from + step * (f64::from(index) + 0.5), Cell { sum, weight }.mean())
        });
        Settling {
            warmup,
            end,
            // MSER deletes all that it may of a series that drifts.
            settled: batches.passed || warmup - from < 0.45 * (end - from),
            long_enough: batches.passed,
            lag_1_correlation: Some(batches.correlation),
            batch_means: batches.means(),
            per_unit_time: false,
            welch: welch.filter(|point| point.1.is_finite()).collect(),
        }
    }

    /// Where the warm-up ends.
    pub fn warmup(&self) -> f64 {
        self.warmup
    }

    /// Where the series ends.
    pub fn end(&self) -> f64 {
        self.end
    }

    /// Whether the series settled and was long enough, so that its interval can be trusted.
    pub fn is_sound(&self) -> bool {
        self.settled && self.long_enough
    }

    /// The batch means behind the interval. There are none if it comes from replications.
    pub fn batch_means(&self) -> &[f64] {
        &self.batch_means
    }

    /// Whether the measure is a total, such as a count, and so is estimated per unit of time.
    pub fn is_per_unit_time(&self) -> bool {
        self.per_unit_time
    }

    /// Welch's moving average over a twentieth of the series, as positions and values.
    pub fn welch(&self) -> &[(f64, f64)] {
        &self.welch
    }
}

/// The warnings for series, each given with the words that name it. `varies` says that they come
/// from a model whose rates or staff vary by design.
pub(super) fn doubts(all: &[(String, &Settling)], varies: bool) -> Vec<Warning> {
    let advice = match varies {
        true => {
            "The model's rates or staff vary by design: run it for many of their periods, or \
             replicate it without a steady state"
        }
        false => "Make the run longer, or look for an unstable queue",
    };
    let unsettled = all.iter().filter(|(_, series)| !series.settled);
    let mut warnings = warn(WarningKind::Unsettled, unsettled, |(name, _)| {
        format!(
            "{name} does not settle: it still drifts half-way through, so its estimate depends on \
             the run's length. {advice}"
        )
    });
    let brief = all.iter().filter(|(_, series)| series.settled && !series.long_enough);
    warnings.extend(warn(WarningKind::Correlated, brief, |(name, series)| {
        let reason = match series.lag_1_correlation.filter(|&r| r > MOST_CORRELATION) {
            Some(r) => format!("stay correlated ({} at lag 1)", short((r * 100.0).round() / 100.0)),
            None => "are too few to test for correlation".to_owned(),
        };
        format!(
            "the run is too short for {name}: its batch means {reason}, so the interval may be too \
             narrow. Make the run several times as long"
        )
    }));
    warnings
}
