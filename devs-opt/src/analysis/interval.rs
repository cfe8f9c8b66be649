//! Confidence intervals from independent values: for a mean, a variance, a proportion and a quantile.

use std::fmt;

use serde::Serialize;
use statrs::distribution::{ChiSquared, ContinuousCDF, Normal};

use super::check_confidence;
use crate::Error;
use crate::estimate::{resolved, t_quantile};

/// Which bounds an interval has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Side {
    /// Both, with half the risk beyond each.
    #[default]
    Both,
    /// A lower bound alone: the true value is at least this.
    Lower,
    /// An upper bound alone: the true value is at most this.
    Upper,
}

/// An estimate between its confidence bounds.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Interval {
    value: f64,
    low: Option<f64>,
    high: Option<f64>,
}

impl Interval {
    /// The t interval of a mean, from the size, mean and standard deviation of a sample.
    ///
    /// ```
    /// use devs_opt::analysis::{Interval, Side};
    ///
    /// let interval = Interval::of_mean(200, 2.07, 1.21, 0.9, Side::Both)?;
    /// assert!(interval.covers(1.93) && interval.covers(2.21) && !interval.covers(2.22));
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    ///
    /// # Errors
    /// There are fewer than two values, or a figure is out of its range.
    pub fn of_mean(
        n: u64,
        mean: f64,
        sd: f64,
        confidence: f64,
        side: Side,
    ) -> Result<Interval, Error> {
        check_confidence(confidence)?;
        if n < 2 || !mean.is_finite() || !(0.0..f64::INFINITY).contains(&sd) {
            return Err(Error::Invalid(format!(
                "an interval takes two values or more, a finite mean and a standard deviation of 0 \
                 or more, not {n}, {mean} and {sd}"
            )));
        }
        let level = Level { confidence, side };
        Ok(level.around(mean, level.t(n - 1) * (sd / (n as f64).sqrt())))
    }

    /// The point estimate.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The lower bound, unless none was asked for or the data are too few for one.
    pub fn low(&self) -> Option<f64> {
        self.low
    }

    /// The upper bound, unless none was asked for or the data are too few for one.
    pub fn high(&self) -> Option<f64> {
        self.high
    }

    /// The distance from the estimate to the farther bound, or 0 if there is no bound.
    pub fn half_width(&self) -> f64 {
        let bounds = self.low.into_iter().chain(self.high);
        bounds.map(|bound| (bound - self.value).abs()).fold(0.0, f64::max)
    }

    /// Whether no bound rules `value` out.
    pub fn covers(&self, value: f64) -> bool {
        self.low.is_none_or(|low| low <= value) && self.high.is_none_or(|high| value <= high)
    }

    /// The interval under an increasing function.
    pub(super) fn map(self, mut f: impl FnMut(f64) -> f64) -> Interval {
        let value = f(self.value);
        let [low, high] = [self.low, self.high].map(|x| x.map(&mut f).filter(|x| x.is_finite()));
        Interval { value, low, high }
    }
}

/// The bounds in words, such as `1.93 to 2.21` or `at most 2.18`.
impl fmt::Display for Interval {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let write = |bound| resolved(bound, self.half_width());
        f.pad(&match (self.low.map(write), self.high.map(write)) {
            (Some(low), Some(high)) => format!("{low} to {high}"),
            (Some(low), None) => format!("at least {low}"),
            (None, Some(high)) => format!("at most {high}"),
            (None, None) => "too few values".to_owned(),
        })
    }
}

/// The level that each of several intervals needs, for all to hold together with `confidence`.
/// It assumes nothing of how they depend on each other.
///
/// ```
/// assert!((devs_opt::analysis::bonferroni(0.9, 5) - 0.98).abs() < 1e-12);
/// ```
pub fn bonferroni(confidence: f64, intervals: usize) -> f64 {
    if intervals < 2 { confidence } else { 1.0 - (1.0 - confidence) / intervals as f64 }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Level {
    pub(super) confidence: f64,
    pub(super) side: Side,
}

impl Level {
    pub(super) fn two_sided(confidence: f64) -> Level {
        Level { confidence, side: Side::Both }
    }

    /// The risk beyond each bound.
    fn tail(self) -> f64 {
        let risk = (1.0 - self.confidence) / if self.side == Side::Both { 2.0 } else { 1.0 };
        risk.clamp(f64::EPSILON, 1.0 - f64::EPSILON)
    }

    pub(super) fn t(self, freedom: u64) -> f64 {
        t_quantile(1.0 - self.tail(), freedom)
    }

    pub(super) fn z(self) -> f64 {
        Normal::standard().inverse_cdf(1.0 - self.tail())
    }

    /// NaN is a bound that could not be had.
    fn between(self, value: f64, low: f64, high: f64) -> Interval {
        let low = (self.side != Side::Upper && low.is_finite()).then_some(low);
        let high = (self.side != Side::Lower && high.is_finite()).then_some(high);
        Interval { value, low, high }
    }

    pub(super) fn around(self, value: f64, half_width: f64) -> Interval {
        self.between(value, value - half_width, value + half_width)
    }

    /// The χ² interval, which holds for normal values only.
    pub(super) fn variance(self, n: u64, variance: f64) -> Interval {
        let freedom = (n - 1) as f64;
        let bound = |probability| variance * (freedom / chi_squared_quantile(probability, freedom));
        self.between(variance, bound(1.0 - self.tail()), bound(self.tail()))
    }

    /// Clopper and Pearson's interval, which covers at least as often as it says.
    pub(super) fn proportion(self, hits: usize, n: usize) -> Interval {
        let upper = |hits: usize| match hits == n {
            true => 1.0,
            false => bisect(1.0, |p| Binomial::new(n, p).cdf(hits) < self.tail()),
        };
        self.between(hits as f64 / n as f64, 1.0 - upper(n - hits), upper(hits))
    }

    /// The interval between two order statistics, which holds for any distribution.
    pub(super) fn quantile(self, values: &mut [f64], p: f64) -> Interval {
        let (n, tail) = (values.len(), self.tail());
        let below = Binomial::new(n, p);
        let rank =
            |probability| below.first + below.sums.partition_point(|&sum| sum <= probability);
        let value = sample_quantile(values, p);
        let mut ranked = |index: Option<usize>| match index.filter(|&index| index < n) {
            Some(index) => *values.select_nth_unstable_by(index, f64::total_cmp).1,
            None => f64::NAN,
        };
        let low = ranked(rank(tail).checked_sub(1));
        self.between(value, low, ranked(Some(rank(1.0 - tail))))
    }
}

/// Interpolates between neighbouring order statistics, as spreadsheets do. NaN outside 0 to 1.
pub(super) fn sample_quantile(values: &mut [f64], p: f64) -> f64 {
    if !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }
    let place = p * (values.len() - 1) as f64;
    let (_, &mut below, above) = values.select_nth_unstable_by(place as usize, f64::total_cmp);
    let next = above.iter().copied().reduce(f64::min).unwrap_or(below);
    below + place.fract() * (next - below)
}

pub(super) fn chi_squared_quantile(probability: f64, freedom: f64) -> f64 {
    match ChiSquared::new(freedom) {
        Ok(law) if freedom < 5000.0 => bisect(2.0 * freedom + 200.0, |x| law.cdf(x) > probability),
        // Wilson and Hilferty's cube has seven digits out here.
        _ => {
            let (z, spread) = (Normal::standard().inverse_cdf(probability), 2.0 / (9.0 * freedom));
            freedom * (1.0 - spread + z * spread.sqrt()).powi(3)
        }
    }
}

/// The point between 0 and `high` at which a condition turns true.
fn bisect(mut high: f64, is_past: impl Fn(f64) -> bool) -> f64 {
    let mut low = 0.0;
    for _ in 0..64 {
        let middle = 0.5 * (low + high);
        if is_past(middle) { high = middle } else { low = middle }
    }
    high
}

/// A binomial distribution function, over the counts that have any weight. Summing the terms stays
/// exact for millions of trials, where the incomplete beta function does not converge.
struct Binomial {
    first: usize,
    sums: Vec<f64>,
}

impl Binomial {
    fn new(n: usize, p: f64) -> Binomial {
        let (mean, odds) = (n as f64 * p, p / (1.0 - p).max(f64::EPSILON));
        let reach = 10.0 * (mean * (1.0 - p)).sqrt() + 20.0;
        let (first, last) = ((mean - reach) as usize, n.min((mean + reach) as usize));
        let mut logs = vec![0.0];
        for k in first..last {
            logs.push(logs[k - first] + (odds * (n - k) as f64 / (k + 1) as f64).ln());
        }
        let (peak, mut total) = (logs.iter().copied().fold(0.0, f64::max), 0.0);
        for term in &mut logs {
            total += (*term - peak).exp();
            *term = total;
        }
        Binomial { first, sums: logs.into_iter().map(|sum| sum / total).collect() }
    }

    fn cdf(&self, count: usize) -> f64 {
        count.checked_sub(self.first).map_or(0.0, |index| *self.sums.get(index).unwrap_or(&1.0))
    }
}
