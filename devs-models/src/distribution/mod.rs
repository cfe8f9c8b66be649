//! Probability distributions.

mod family;
mod point_mass;
mod search;
mod table;
mod tails;
mod truncation;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use devs_core::Stream;

use crate::datum::exact_integer;
use crate::expression::Expression;
use family::Family;
use table::Table;
use truncation::Truncation;
pub(crate) use truncation::rounding;

/// The incomplete gamma function takes time in proportion to the root of its shape.
const LARGEST_SHAPE: f64 = 1e9;
/// The incomplete beta function converges only so far.
const LARGEST_BETA_SHAPE: f64 = 1e5;

/// A probability distribution over numbers, with parameters that have been checked.
///
/// A draw takes one uniform number and grows with it (inversion), which keeps paired and
/// antithetic runs in step. The exceptions are the gamma, the Erlang, the beta, the negative
/// binomial, the Poisson with a mean above 50 and the binomial with more than 50 trials.
///
/// ```
/// use devs_core::{Replication, Stream};
/// use devs_models::Distribution;
///
/// let flight = Distribution::normal(45.0, 12.0)?.truncate(0.0, f64::INFINITY)?;
/// let mut stream = Stream::new(1, Replication::new(0), "base", "flight");
/// assert!(flight.sample(&mut stream) >= 0.0);
/// assert_eq!(flight, "truncate(normal(45, 12), 0)".parse()?);
/// assert!(Distribution::exponential(-1.0).is_err());
/// # Ok::<(), devs_models::DistributionError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Distribution {
    family: Family,
    truncation: Option<Arc<Truncation>>,
    /// Added last, after any truncation.
    offset: f64,
}

/// A distribution was given parameters that it cannot have.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct DistributionError(String);

impl From<DistributionError> for devs_core::Error {
    fn from(error: DistributionError) -> devs_core::Error {
        devs_core::Error::build(error)
    }
}

type Checked = Result<Distribution, DistributionError>;

fn is_positive(number: f64) -> bool {
    number > 0.0 && number.is_finite()
}

impl Distribution {
    fn checked(family: Family, is_valid: bool, need: &str) -> Checked {
        if is_valid {
            Ok(Distribution { family, truncation: None, offset: 0.0 })
        } else {
            Err(DistributionError(format!("`{family}` needs {need}")))
        }
    }

    /// Always the same value. `From<f64>` does the same.
    pub fn constant(value: f64) -> Distribution {
        Distribution { family: Family::Constant(value), truncation: None, offset: 0.0 }
    }

    /// The exponential with this mean, which is one over the rate.
    pub fn exponential(mean: f64) -> Checked {
        Self::checked(Family::Exponential(mean), is_positive(mean), "a finite mean above 0")
    }

    /// Every number from `min` to `max` is as likely as any other.
    pub fn uniform(min: f64, max: f64) -> Checked {
        let is_valid = min <= max && (max - min).is_finite();
        Self::checked(Family::Uniform(min, max), is_valid, "finite bounds with min <= max")
    }

    /// The density rises in a line from `min` to `mode`, and falls to `max`.
    pub fn triangular(min: f64, mode: f64, max: f64) -> Checked {
        let is_valid = min <= mode && mode <= max && (max - min).is_finite();
        let need = "finite values in the order min <= mode <= max";
        Self::checked(Family::Triangular(min, mode, max), is_valid, need)
    }

    /// The normal with this mean and standard deviation.
    pub fn normal(mean: f64, sd: f64) -> Checked {
        let is_valid = mean.is_finite() && sd.is_finite() && sd >= 0.0;
        Self::checked(Family::Normal(mean, sd), is_valid, "a finite mean and an sd of 0 or more")
    }

    /// The distribution whose logarithm is normal with mean `mu` and standard deviation `sigma`.
    pub fn lognormal(mu: f64, sigma: f64) -> Checked {
        let is_valid = mu.is_finite() && sigma.is_finite() && sigma >= 0.0;
        let need = "a finite mu and a sigma of 0 or more";
        Self::checked(Family::Lognormal(mu, sigma), is_valid, need)
    }

    /// The gamma, whose mean is `shape` × `scale`.
    pub fn gamma(shape: f64, scale: f64) -> Checked {
        let is_valid = is_positive(shape) && shape <= LARGEST_SHAPE && is_positive(scale);
        let need = "a shape above 0 and at most 1e9, and a finite scale above 0";
        Self::checked(Family::Gamma(shape, scale), is_valid, need)
    }

    /// The Weibull, with P(X > x) = exp(−(x / `scale`)^`shape`).
    pub fn weibull(shape: f64, scale: f64) -> Checked {
        let is_valid = is_positive(shape) && is_positive(scale);
        Self::checked(Family::Weibull(shape, scale), is_valid, "a finite shape and scale above 0")
    }

    /// The sum of `k` exponentials, each with the mean `scale`.
    pub fn erlang(k: u32, scale: f64) -> Checked {
        Self::erlang_of(k.into(), scale)
    }

    pub(crate) fn erlang_of(k: f64, scale: f64) -> Checked {
        let is_valid = k.fract() == 0.0 && (1.0..=LARGEST_SHAPE).contains(&k) && is_positive(scale);
        let need = "a whole number k from 1 to 1e9, and a finite scale above 0";
        Self::checked(Family::Erlang(k, scale), is_valid, need)
    }

    /// 1 with probability `p`, and otherwise 0.
    pub fn bernoulli(p: f64) -> Checked {
        Self::checked(Family::Bernoulli(p), (0.0..=1.0).contains(&p), "a probability from 0 to 1")
    }

    /// Every whole number from `min` to `max`, both included, is as likely as any other.
    pub fn discrete_uniform(min: i64, max: i64) -> Checked {
        Self::discrete_uniform_of(min as f64, max as f64)
    }

    pub(crate) fn discrete_uniform_of(min: f64, max: f64) -> Checked {
        let is_valid = min <= max && exact_integer(min).and(exact_integer(max)).is_some();
        Self::checked(Family::DiscreteUniform(min, max), is_valid, "whole numbers with min <= max")
    }

    /// The Poisson count with this mean.
    pub fn poisson(mean: f64) -> Checked {
        let is_valid = (0.0..=LARGEST_SHAPE).contains(&mean);
        Self::checked(Family::Poisson(mean), is_valid, "a mean from 0 to 1e9")
    }

    /// The beta with these two shapes, stretched from `min` to `max`. The standard one is on 0 to 1.
    pub fn beta(alpha: f64, beta: f64, min: f64, max: f64) -> Checked {
        let is_shape = |shape| is_positive(shape) && shape <= LARGEST_BETA_SHAPE;
        let is_valid = is_shape(alpha) && is_shape(beta) && is_positive(max - min);
        let need = "shapes above 0 and at most 1e5, and finite bounds with min < max";
        Self::checked(Family::Beta([alpha, beta, min, max]), is_valid, need)
    }

    /// The beta with this range and mode, and the mean (min + 4·mode + max)/6: for a guess where
    /// there are no data.
    pub fn pert(min: f64, mode: f64, max: f64) -> Checked {
        if !(min <= mode && mode <= max && is_positive(max - min)) {
            let need = "finite values in the order min <= mode <= max, with min < max";
            return Err(DistributionError(format!("`pert({min}, {mode}, {max})` needs {need}")));
        }
        let share = (mode - min) / (max - min);
        Distribution::beta(1.0 + 4.0 * share, 5.0 - 4.0 * share, min, max)
    }

    /// The successes in `trials` tries that each succeed with probability `p`.
    pub fn binomial(trials: u32, p: f64) -> Checked {
        Self::binomial_of(trials.into(), p)
    }

    pub(crate) fn binomial_of(trials: f64, p: f64) -> Checked {
        let is_count = trials.fract() == 0.0 && (0.0..=LARGEST_BETA_SHAPE).contains(&trials);
        let need = "a whole number of trials from 0 to 1e5, and a probability from 0 to 1";
        Self::checked(Family::Binomial(trials, p), is_count && (0.0..=1.0).contains(&p), need)
    }

    /// The failures before the first success, where each try succeeds with probability `p`.
    pub fn geometric(p: f64) -> Checked {
        Self::checked(
            Family::Geometric(p),
            0.0 < p && p <= 1.0,
            "a probability above 0 and at most 1",
        )
    }

    /// The failures before that many successes, which need not be a whole number.
    pub fn negative_binomial(successes: f64, p: f64) -> Checked {
        let is_valid =
            is_positive(successes) && successes <= LARGEST_BETA_SHAPE && (1e-9..=1.0).contains(&p);
        let need = "successes above 0 and at most 1e5, and a probability from 1e-9 to 1";
        Self::checked(Family::NegativeBinomial(successes, p), is_valid, need)
    }

    /// Each value, with a chance in proportion to its weight.
    pub fn discrete(values_and_weights: impl IntoIterator<Item = (f64, f64)>) -> Checked {
        Self::tabled(Table::discrete(values_and_weights.into_iter().collect()))
    }

    /// The distribution function that rises in a line from each observation to the next, by the
    /// same amount each time. It never leaves their range.
    pub fn empirical(observations: impl IntoIterator<Item = f64>) -> Checked {
        Self::tabled(Table::empirical(observations.into_iter().collect()))
    }

    /// The distribution function that joins these points of a value and the probability of it or
    /// less, from 0 to 1: for data that come grouped.
    pub fn piecewise(points: impl IntoIterator<Item = (f64, f64)>) -> Checked {
        Self::tabled(Table::piecewise(points.into_iter().collect()))
    }

    fn tabled(table: Result<Table, String>) -> Checked {
        Self::checked(Family::Table(Arc::new(table.map_err(DistributionError)?)), true, "")
    }

    /// This distribution, with `by` added to every value.
    pub fn shift(&self, by: f64) -> Checked {
        match (&self.family, self.offset + by) {
            (Family::Constant(value), _) if by.is_finite() => {
                Ok(Distribution::constant(value + by))
            }
            (_, offset) if offset.is_finite() => Ok(Distribution { offset, ..self.clone() }),
            _ => Err(DistributionError(format!(
                "`{self}` cannot be shifted by {by}: give a finite number"
            ))),
        }
    }

    /// This distribution, given that its value is from `min` to `max`. Either may be infinite.
    ///
    /// Values outside the range never come up: they are not moved to its ends. A value that misses
    /// an end only by rounding, as 0.1 + 0.2 misses 0.3, is inside. The range may lie far out in a
    /// tail.
    pub fn truncate(&self, min: f64, max: f64) -> Checked {
        let refuse = |why| Err(DistributionError(format!("`{self}` from {min} to {max} {why}")));
        if min.is_nan() || max.is_nan() || min > max {
            return refuse("is empty: truncation needs min <= max");
        }
        let [min, max] = [min, max].map(|x| self.point_at(x).unwrap_or(x - self.offset));
        let (min, max) = match &self.truncation {
            Some(earlier) => (min.max(earlier.min), max.min(earlier.max)),
            None => (min, max),
        };
        match Truncation::new(&self.family, min, max) {
            Some(range) => Ok(Distribution { truncation: Some(Arc::new(range)), ..self.clone() }),
            None => refuse("has next to no probability: widen the range"),
        }
    }

    /// The family's value that is shifted to `x`, but for rounding, if it has a chance of its own.
    fn point_at(&self, x: f64) -> Option<f64> {
        self.family.point_near(x - self.offset, rounding(x.abs().max(self.offset.abs())))
    }

    /// The share of the family's probability that truncation keeps. It is 0 in a far tail.
    pub(crate) fn kept_mass(&self) -> f64 {
        self.truncation.as_ref().map_or(1.0, |range| range.mass().unwrap_or(0.0))
    }

    /// Its mu and sigma, if it is a lognormal, which may be shifted or truncated.
    pub(crate) fn as_lognormal(&self) -> Option<(f64, f64)> {
        if let Family::Lognormal(mu, sigma) = self.family { Some((mu, sigma)) } else { None }
    }

    /// Draws a value.
    #[inline]
    pub fn sample(&self, stream: &mut Stream) -> f64 {
        self.offset
            + match (&self.truncation, &self.family) {
                (None, &Family::Exponential(mean)) => stream.exponential(mean),
                (None, &Family::Constant(value)) => value,
                (None, family) => family.sample(stream),
                (Some(range), family) => range.quantile(family, stream.uniform()),
            }
    }

    /// The probability of `x` or less.
    pub fn cdf(&self, x: f64) -> f64 {
        let x = match self.point_at(x) {
            Some(point) if self.offset + point <= x => point,
            Some(point) => point.next_down(),
            None => x - self.offset,
        };
        match &self.truncation {
            Some(range) => range.cdf(&self.family, x),
            None => self.family.cdf(x),
        }
    }

    /// The least value that has the probability `p` or more at or below it. It is NaN unless `p` is
    /// from 0 to 1.
    pub fn quantile(&self, p: f64) -> f64 {
        match (p, &self.truncation) {
            (0.0, _) => self.support().0,
            (1.0, _) => self.support().1,
            _ if !(0.0..1.0).contains(&p) => f64::NAN,
            (_, None) => self.offset + self.family.quantile(p),
            (_, Some(range)) => self.offset + range.quantile(&self.family, p),
        }
    }

    /// The least and the greatest value that can come up.
    pub(crate) fn support(&self) -> (f64, f64) {
        let (min, max) = self.family.support();
        let range = self.truncation.as_ref();
        let (min, max) = range.map_or((min, max), |range| (min.max(range.min), max.min(range.max)));
        (min + self.offset, max + self.offset)
    }
}

impl From<f64> for Distribution {
    fn from(value: f64) -> Distribution {
        Distribution::constant(value)
    }
}

/// As it displays, so that a model can keep one in its state.
impl serde::Serialize for Distribution {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The distribution as a model file spells it.
impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.offset != 0.0 {
            write!(f, "{} + ", self.offset)?;
        }
        match self.truncation.as_deref() {
            None => self.family.fmt(f),
            Some(Truncation { min, max: f64::INFINITY, .. }) => {
                write!(f, "truncate({}, {min})", self.family)
            }
            Some(Truncation { min, max, .. }) => {
                write!(f, "truncate({}, {min}, {max})", self.family)
            }
        }
    }
}

/// Reads a distribution as a model file spells it, or a number.
impl FromStr for Distribution {
    type Err = DistributionError;

    fn from_str(text: &str) -> Checked {
        let formula = Expression::parse(text)
            .and_then(|expression| expression.compile(|name| Err(format!("unknown name `{name}`"))))
            .map_err(|error| DistributionError(error.to_string()))?;
        formula.as_distribution().or_else(|| formula.as_point_mass()).ok_or_else(|| {
            DistributionError(format!("`{text}` is not one distribution, such as `uniform(1, 2)`"))
        })
    }
}
