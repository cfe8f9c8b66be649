//! The interval for the difference between two means.

use std::collections::HashMap;

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::Sample;
use crate::estimate::{Moments, t_quantile};
use crate::{Estimate, Sense};

/// The normal quantile that gives a test a power of 80%.
const POWER: f64 = 0.841_621;

/// One scenario's mean less another's.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Difference {
    scenario: String,
    against: String,
    #[serde(flatten)]
    estimate: Estimate,
    degrees_of_freedom: Option<f64>,
    verdict: Verdict,
    variance_saved: Option<f64>,
    replications_needed: Option<u64>,
}

/// What an interval shows of one scenario against another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// The whole interval is on the good side of 0.
    Better,
    /// The whole interval is on the bad side of 0.
    Worse,
    /// The interval holds 0, or too many values are missing. The means may still differ.
    NotShown,
}

/// The quantiles of t for two-sided intervals at one confidence.
pub(super) struct Level(f64, HashMap<u64, f64>);

impl Level {
    pub(super) fn new(confidence: f64) -> Level {
        Level((0.5 + confidence / 2.0).min(1.0 - f64::EPSILON), HashMap::new())
    }

    fn quantile(&mut self, freedom: f64) -> f64 {
        match StudentsT::new(0.0, 1.0, freedom) {
            Ok(t) if freedom < 1000.0 && freedom.fract() > 0.0 => t.inverse_cdf(self.0),
            _ => *self.1.entry(freedom as u64).or_insert_with_key(|&v| t_quantile(self.0, v)),
        }
    }
}

/// A power of two near the largest value. Measured in it, no square overflows or vanishes.
fn scale<'a>(values: impl Iterator<Item = &'a Option<f64>>) -> f64 {
    let largest = values.flatten().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
    largest.log2().floor().min(1023.0).exp2()
}

fn moments(values: &[Option<f64>], scale: f64) -> Moments {
    values.iter().flatten().map(|value| value / scale).collect()
}

pub(super) fn estimate(values: &[Option<f64>], level: &mut Level) -> Estimate {
    let scale = scale(values.iter());
    Spread::of(moments(values, scale)).estimate(scale, level)
}

/// What an interval is made of, with NaN for what too few values leave unknown.
struct Spread {
    mean: f64,
    error: f64,
    freedom: f64,
    n: u64,
}

impl Spread {
    fn of(moments: Moments) -> Spread {
        let given = |least, value| if moments.n >= least { value } else { f64::NAN };
        let (error, freedom) = (moments.standard_error(), moments.n as f64 - 1.0);
        Spread {
            mean: given(1, moments.mean),
            error: given(2, error),
            freedom: given(2, freedom),
            n: moments.n,
        }
    }

    /// Welch's interval, with Satterthwaite's degrees of freedom.
    fn between(first: Spread, second: Spread) -> Spread {
        let error = first.error.hypot(second.error);
        let part = |own: &Spread| (own.error / error).powi(4) / own.freedom;
        let freedom = match error {
            0.0 => first.freedom + second.freedom,
            _ => 1.0 / (part(&first) + part(&second)),
        };
        Spread { mean: first.mean - second.mean, error, freedom, n: first.n.min(second.n) }
    }

    fn estimate(&self, scale: f64, level: &mut Level) -> Estimate {
        let quantile =
            if self.freedom.is_nan() { f64::NAN } else { level.quantile(self.freedom.max(1.0)) };
        let (error, n) = (self.error * scale, self.n);
        Estimate::from_parts(self.mean * scale, quantile * error, n, error * (n as f64).sqrt())
    }
}

impl Difference {
    pub(super) fn new(
        [first, second]: [&Sample; 2],
        paired: bool,
        sense: Sense,
        level: &mut Level,
    ) -> Difference {
        let scale = scale(first.values.iter().chain(&second.values));
        let (mut spread, variance_saved) = if paired {
            let pairs = first.values.iter().zip(&second.values).filter_map(|(a, b)| a.zip(*b));
            let pairs = pairs.map(|(a, b)| (a / scale, b / scale));
            let of = |part: fn((f64, f64)) -> f64| pairs.clone().map(part).collect::<Moments>();
            let (together, apart) =
                (of(|(a, b)| a - b), of(|p| p.0).variance() + of(|p| p.1).variance());
            (Spread::of(together), (apart > 0.0).then(|| 1.0 - together.variance() / apart))
        } else {
            let [a, b] = [first, second].map(|sample| Spread::of(moments(&sample.values, scale)));
            (Spread::between(a, b), None)
        };
        // What rounding alone can do is no difference.
        if spread.mean.abs().max(spread.error) <= 4.0 * f64::EPSILON && !spread.error.is_nan() {
            (spread.mean, spread.error) = (0.0, 0.0);
        }
        let estimate = spread.estimate(scale, level);
        let verdict = match (spread.mean > 0.0) == (sense == Sense::Maximize) {
            _ if estimate.half_width().is_none() || estimate.covers(0.0) => Verdict::NotShown,
            // It may lead only because its bad runs are the ones that failed.
            true if first.failed > second.failed => Verdict::NotShown,
            false if second.failed > first.failed => Verdict::NotShown,
            true => Verdict::Better,
            false => Verdict::Worse,
        };
        let ran = first.values.len().min(second.values.len()) as f64;
        let z = level.quantile(1e9);
        // The second term is Guenther's allowance for estimating the variance.
        let needed = ran * ((z + POWER) * spread.error / spread.mean).powi(2) + z * z / 2.0;
        let is_known =
            verdict == Verdict::NotShown && needed < 1e15 && first.failed == second.failed;
        Difference {
            scenario: first.name.clone(),
            against: second.name.clone(),
            estimate,
            degrees_of_freedom: Some(spread.freedom).filter(|freedom| !freedom.is_nan()),
            verdict,
            variance_saved,
            replications_needed: is_known.then(|| round_up(needed.max(ran + 1.0))),
        }
    }

    /// The scenario that the verdict is about.
    pub fn scenario(&self) -> &str {
        &self.scenario
    }

    /// The scenario whose mean is subtracted.
    pub fn against(&self) -> &str {
        &self.against
    }

    /// The difference. Its `n` counts whole pairs, or without pairing the smaller sample.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// Those of the t interval. Welch's are fractional.
    pub fn degrees_of_freedom(&self) -> Option<f64> {
        self.degrees_of_freedom
    }

    /// What the interval shows.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The share of the difference's variance that common random numbers removed. It is negative
    /// if they did harm.
    pub fn variance_saved(&self) -> Option<f64> {
        self.variance_saved
    }

    /// If no difference is shown, roughly how many replications of each scenario would show one of
    /// the observed size, four times in five.
    pub fn replications_needed(&self) -> Option<u64> {
        self.replications_needed
    }
}

/// To two significant digits, since it rests on a noisy estimate.
fn round_up(count: f64) -> u64 {
    let count = count.ceil() as u64;
    count.next_multiple_of(10u64.pow(count.ilog10().saturating_sub(1)))
}
