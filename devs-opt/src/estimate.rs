//! Means and their confidence intervals.

use std::fmt;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, Normal, StudentsT};

/// A mean over independent replications, with the interval Ȳ ± t(n−1)·S/√n.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Estimate {
    mean: Option<f64>,
    half_width: Option<f64>,
    n: u64,
    sd: Option<f64>,
}

impl Estimate {
    /// A mean whose interval does not come from independent values. NaN stands for missing.
    pub(crate) fn from_parts(mean: f64, half_width: f64, n: u64, sd: f64) -> Estimate {
        let [mean, half_width, sd] = [mean, half_width, sd].map(|x| (!x.is_nan()).then_some(x));
        Estimate { mean, half_width, n, sd }
    }

    /// The mean, unless no replication had a value.
    pub fn mean(&self) -> Option<f64> {
        self.mean
    }

    /// Half the interval's width. It takes two values.
    pub fn half_width(&self) -> Option<f64> {
        self.half_width
    }

    /// The number of replications that had a value.
    pub fn n(&self) -> u64 {
        self.n
    }

    /// The sample standard deviation S. It takes two values.
    pub fn sd(&self) -> Option<f64> {
        self.sd
    }

    /// A weighted sum of means, with its standard error and quantile of t if it has them.
    pub(crate) fn of_sum(mean: f64, error: Option<(f64, f64)>, n: u64) -> Estimate {
        let sd = error.map(|(error, _)| error * (n as f64).sqrt());
        Estimate { mean: Some(mean), half_width: error.map(|(error, t)| t * error), n, sd }
    }

    /// Whether there is an interval, and it holds `value`.
    pub fn covers(&self, value: f64) -> bool {
        self.mean.zip(self.half_width).is_some_and(|(mean, half)| (value - mean).abs() <= half)
    }
}

/// `mean ± half-width`, to the half-width's second significant digit.
impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = |size: f64, digits: f64| (digits - 1.0 - size.log10().floor()).max(0.0);
        let text = match (self.mean, self.half_width) {
            (None, _) => "missing".to_owned(),
            (Some(mean), Some(half)) if half > rounding(mean) => {
                match decimals(half, 2.0) as usize {
                    places @ ..=9 if mean.abs() < 1e15 => {
                        format!("{mean:.places$} ± {half:.places$}")
                    }
                    _ => format!("{} ± {half:.1e}", resolved(mean, half)),
                }
            }
            (Some(mean), Some(_)) => format!("{} ± 0", short(mean)),
            (Some(mean), None) => short(mean),
        };
        f.pad(&text)
    }
}

/// The half-width that rounding errors can give a constant of this size. A large number, such as a
/// date in milliseconds, needs all its digits.
fn rounding(mean: f64) -> f64 {
    (1e-12 * mean.abs().min(1e6)).max(f64::EPSILON * mean.abs())
}

/// A confidence level such as `99.9%`, without the noise of its binary fraction.
pub(crate) fn percent(share: f64) -> String {
    format!("{}%", (share * 1e10).round() / 1e8)
}

/// A number to six significant digits, or to the unit if it has more whole digits.
pub(crate) fn short(number: f64) -> String {
    resolved(number, 0.0)
}

/// As [`short`], with more digits if it takes them to reach the second digit of a `margin` above 0.
pub(crate) fn resolved(number: f64, margin: f64) -> String {
    let whole = number.abs().log10().floor() + 1.0;
    let needed = if margin > 0.0 { whole + 1.0 - margin.log10().floor() } else { 0.0 };
    let is_plain = (1e-5..1e15).contains(&number.abs());
    let digits = needed.max(if is_plain { whole } else { 0.0 }).clamp(6.0, 17.0) as usize;
    let rounded: f64 = format!("{number:.0$e}", digits - 1).parse().unwrap_or(number);
    match rounded.abs() {
        0.0 | 1e-5..1e15 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// Welford's running mean and variance.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Moments {
    pub(crate) n: u64,
    pub(crate) mean: f64,
    squares: f64,
}

impl Moments {
    pub(crate) fn add(&mut self, value: f64) {
        self.n += 1;
        let deviation = value - self.mean;
        self.mean += deviation / self.n as f64;
        self.squares += deviation * (value - self.mean);
    }

    /// The sample variance, taken as 0 below two values.
    pub(crate) fn variance(&self) -> f64 {
        if self.n < 2 { 0.0 } else { self.squares / (self.n - 1) as f64 }
    }

    pub(crate) fn standard_error(&self) -> f64 {
        (self.variance() / self.n.max(1) as f64).sqrt()
    }

    /// Whether a one-sided t-test finds the mean above 0.
    pub(crate) fn is_positive(&self, confidence: f64) -> bool {
        self.n > 1
            && self.mean > 0.0
            && self.mean > t_quantile(confidence, self.n - 1) * self.standard_error()
    }

    /// The estimate, given the quantile of t for a number of degrees of freedom.
    pub(crate) fn estimate(&self, quantile: impl FnOnce(u64) -> f64) -> Estimate {
        Estimate {
            mean: (self.n > 0).then_some(self.mean),
            half_width: (self.n > 1).then(|| quantile(self.n - 1) * self.standard_error()),
            n: self.n,
            sd: (self.n > 1).then(|| self.variance().sqrt()),
        }
    }
}

impl FromIterator<f64> for Moments {
    /// Leaves out NaN, which stands for a missing value.
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Moments {
        let mut moments = Moments::default();
        values.into_iter().filter(|value| !value.is_nan()).for_each(|value| moments.add(value));
        moments
    }
}

/// The chance that Student's t exceeds a value.
pub(crate) fn t_tail(value: f64, freedom: u64) -> f64 {
    match StudentsT::new(0.0, 1.0, freedom as f64) {
        Ok(t) if freedom < 10_000 => t.sf(value),
        _ => Normal::standard().sf(value),
    }
}

/// The quantile of Student's t at a probability strictly between 0 and 1.
pub(crate) fn t_quantile(probability: f64, freedom: u64) -> f64 {
    let probability = probability.min(1.0 - f64::EPSILON);
    let v = freedom as f64;
    match StudentsT::new(0.0, 1.0, v) {
        Ok(t) if freedom < 1000 => t.inverse_cdf(probability),
        // Inverting the beta function loses digits out here, where Fisher's series has them all.
        _ => {
            let z = Normal::standard().inverse_cdf(probability);
            let s = z * z;
            let second = ((5.0 * s + 16.0) * s + 3.0) / 96.0;
            let third = (((3.0 * s + 19.0) * s + 17.0) * s - 15.0) / 384.0;
            z * (1.0 + ((s + 1.0) / 4.0 + (second + third / v) / v) / v)
        }
    }
}
