//! What an analysis of a column found.

use serde::Serialize;

use super::{Interval, Precision, Settling, Side};
use crate::{Estimate, Warning};

/// The result of an [`Analysis`](super::Analysis).
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Findings {
    #[serde(flatten)]
    pub(super) estimate: Estimate,
    pub(super) confidence: f64,
    pub(super) confidence_each: f64,
    pub(super) side: Side,
    pub(super) interval: Interval,
    pub(super) variance: Option<Interval>,
    pub(super) proportion: Option<Located>,
    pub(super) quantiles: Vec<Located>,
    pub(super) precision: Option<Precision>,
    pub(super) correlations: Vec<f64>,
    pub(super) warmup: usize,
    pub(super) steady_state: Option<Settling>,
    pub(super) warnings: Vec<Warning>,
}

/// An interval, with the threshold or the probability that it is at.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(super) struct Located {
    at: f64,
    #[serde(flatten)]
    interval: Interval,
}

impl From<(f64, Interval)> for Located {
    fn from((at, interval): (f64, Interval)) -> Located {
        Located { at, interval }
    }
}

impl Findings {
    /// The number, mean and standard deviation of the values after the warm-up, and the distance
    /// from the mean to a bound.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// The confidence that was asked for.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// The level of each interval, which is higher if they are joint.
    pub fn confidence_each(&self) -> f64 {
        self.confidence_each
    }

    /// Which bounds the intervals have.
    pub fn side(&self) -> Side {
        self.side
    }

    /// The interval of the mean.
    pub fn mean(&self) -> Interval {
        self.interval
    }

    /// The variance, which takes two values. Outside steady state, its interval holds only if the
    /// values are normal.
    pub fn variance(&self) -> Option<Interval> {
        self.variance
    }

    /// The threshold, and the proportion of values above it.
    pub fn proportion(&self) -> Option<(f64, Interval)> {
        self.proportion.map(|found| (found.at, found.interval))
    }

    /// Each probability that was asked for, with its quantile.
    pub fn quantiles(&self) -> impl ExactSizeIterator<Item = (f64, Interval)> {
        self.quantiles.iter().map(|found| (found.at, found.interval))
    }

    /// The mean's interval against the target half-width.
    pub fn precision(&self) -> Option<&Precision> {
        self.precision.as_ref()
    }

    /// The correlations at lags 1, 2 and so on, up to 20 or a quarter of the values.
    pub fn correlations(&self) -> &[f64] {
        &self.correlations
    }

    /// How many values were deleted from the start.
    pub fn warmup(&self) -> usize {
        self.warmup
    }

    /// The batch means and Welch's average, if the values are one long series.
    pub fn steady_state(&self) -> Option<&Settling> {
        self.steady_state.as_ref()
    }

    /// Reasons to doubt the intervals.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}
