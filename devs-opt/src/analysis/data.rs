//! The analysis of a column of numbers: independent replications, or one long series.

use std::borrow::Cow;

use super::batches::doubts;
use super::interval::Level;
use super::precision::NEAR_ZERO;
use super::sample::Sample;
use super::series::{self, blocks_of_five, mean_and_sd};
use super::{Findings, HalfWidth, Precision, Side};
use super::{bonferroni, check_confidence, lag_correlations};
use crate::{Error, Estimate, Warning, WarningKind};

const LAGS: usize = 20;

/// What to estimate from a column of numbers. The mean and the variance always are, and so is the
/// proportion of ones if every value is 0 or 1.
///
/// The values are taken as independent, with a warning if their order shows that they are not.
/// For one long run, such as the waits of successive customers, ask for the steady state.
///
/// ```
/// use devs_opt::analysis::{Analysis, Side};
///
/// let times: Vec<f64> = (0..101).map(|i| f64::from(i * 37 % 101)).collect();
/// let findings = Analysis::new().with_quantile(0.9).with_side(Side::Upper).of(&times)?;
/// let (_, ninetieth) = findings.quantiles().next().unwrap();
/// assert_eq!((ninetieth.value(), ninetieth.high()), (90.0, Some(96.0)));
/// # Ok::<(), devs_opt::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Analysis {
    level: Level,
    quantiles: Vec<f64>,
    threshold: Option<f64>,
    half_width: Option<HalfWidth>,
    is_joint: bool,
    is_steady: bool,
    warmup: Option<usize>,
}

impl Default for Analysis {
    fn default() -> Analysis {
        Analysis::new()
    }
}

impl Analysis {
    /// Two-sided intervals at 95%.
    pub fn new() -> Analysis {
        Analysis {
            level: Level::two_sided(0.95),
            quantiles: Vec::new(),
            threshold: None,
            half_width: None,
            is_joint: false,
            is_steady: false,
            warmup: None,
        }
    }

    /// Sets the confidence level.
    pub fn with_confidence(self, confidence: f64) -> Analysis {
        Analysis { level: Level { confidence, ..self.level }, ..self }
    }

    /// Sets which bounds the intervals have.
    pub fn with_side(self, side: Side) -> Analysis {
        Analysis { level: Level { side, ..self.level }, ..self }
    }

    /// Also estimates this quantile, such as 0.9.
    pub fn with_quantile(mut self, probability: f64) -> Analysis {
        self.quantiles.push(probability);
        self
    }

    /// Also estimates the proportion of values above this one.
    pub fn with_proportion_above(self, threshold: f64) -> Analysis {
        Analysis { threshold: Some(threshold), ..self }
    }

    /// Also estimates how many values this half-width takes.
    pub fn with_half_width(self, target: HalfWidth) -> Analysis {
        Analysis { half_width: Some(target), ..self }
    }

    /// Whether all the intervals are to hold together, by Bonferroni's inequality.
    pub fn with_joint(self, is_joint: bool) -> Analysis {
        Analysis { is_joint, ..self }
    }

    /// Whether the values are one long series. MSER-5 then finds its warm-up, and every interval
    /// comes from batch means.
    pub fn with_steady_state(self, is_steady: bool) -> Analysis {
        Analysis { is_steady, ..self }
    }

    /// Deletes this many values from the start, in place of an automatic warm-up.
    pub fn with_warmup(self, values: usize) -> Analysis {
        Analysis { warmup: Some(values), ..self }
    }

    /// Analyses the values, in time linear in their number. NaN is a missing value, and is skipped.
    ///
    /// # Errors
    /// A setting is out of its range, a value is infinite, or no value is left.
    pub fn of(&self, values: &[f64]) -> Result<Findings, Error> {
        self.check(values)?;
        let mut warnings = Vec::new();
        let mut all = Cow::Borrowed(values);
        if let missing @ 1.. = values.iter().filter(|value| value.is_nan()).count() {
            all.to_mut().retain(|value| !value.is_nan());
            let message = format!("missing values were skipped: {missing} of {}", values.len());
            warnings.push(Warning::new(WarningKind::Missing, message));
        }
        let warmup = self.warmup.unwrap_or_else(|| {
            if self.is_steady { 5 * series::warmup(&blocks_of_five(&all)) } else { 0 }
        });
        let Some(kept @ [_, ..]) = all.get(warmup..) else {
            return Err(Error::Invalid(match all.len() {
                0 => "there are no values to analyse".to_owned(),
                n => format!("a warm-up of {warmup} leaves none of the {n} values: shorten it"),
            }));
        };
        let is_binary = all.iter().all(|&value| value == 0.0 || value == 1.0);
        let threshold = self.threshold.or(is_binary.then_some(0.0));
        let intervals = 2 + usize::from(threshold.is_some()) + self.quantiles.len();
        let each = bonferroni(self.level.confidence, if self.is_joint { intervals } else { 1 });
        let (mean, sd) = mean_and_sd(kept);
        let level = Level { confidence: each, ..self.level };
        let sample = Sample { kept, mean, sd, level, is_steady: self.is_steady };

        let correlations = lag_correlations(kept, LAGS.min(kept.len().div_ceil(4)));
        let (half_width, steady_state) = if self.is_steady {
            let (half_width, mut settling) = sample.settle(&all);
            settling.settled |= self.warmup.is_some();
            warnings.extend(doubts(&[("the series".to_owned(), &settling)], false));
            (half_width, Some(settling))
        } else {
            warnings.extend(sample.dependence(&correlations));
            (level.t(sample.n().max(2) - 1) * (sd / (kept.len() as f64).sqrt()), None)
        };
        // Sorted values seldom change either, and the warning of their correlation says enough.
        if warnings.iter().all(|warning| warning.kind() == WarningKind::Missing) {
            warnings.extend(sample.rare_values(is_binary));
        }
        let estimate = Estimate::from_parts(mean, half_width, sample.n(), sd);
        let precision = self.half_width.map(|target| match self.is_steady {
            true => {
                let precision = Precision::of_series(target, &estimate, kept.len() as f64);
                Precision { needed: precision.needed.map(|n| n + warmup as u64), ..precision }
            }
            false => Precision::of_sample(target, &estimate, level, 1.0),
        });
        if precision.is_some_and(|precision| precision.is_near_zero && !precision.reached) {
            warnings.push(Warning::new(WarningKind::Precision, NEAR_ZERO.replacen('T', "t", 1)));
        }
        let mut scratch = if self.quantiles.is_empty() { Vec::new() } else { kept.to_vec() };
        let mut quantiles = Vec::new();
        for &p in &self.quantiles {
            let found = sample.quantile(&mut scratch, p);
            let is_beyond = |x| if p < 0.5 { x <= found.value() } else { x >= found.value() };
            warnings.extend(sample.rare_episodes(&format!("its {p} quantile"), is_beyond));
            quantiles.push((p, found).into());
        }
        if let Some(above) = self.threshold {
            let statistic = format!("the proportion's threshold of {above}");
            warnings.extend(sample.rare_episodes(&statistic, |x| x > above));
        }
        Ok(Findings {
            estimate,
            confidence: self.level.confidence,
            confidence_each: each,
            side: level.side,
            interval: level.around(mean, half_width),
            variance: (kept.len() > 1).then(|| sample.variance()),
            proportion: threshold.map(|above| (above, sample.proportion(above)).into()),
            quantiles,
            precision,
            correlations,
            warmup,
            steady_state,
            warnings,
        })
    }

    fn check(&self, values: &[f64]) -> Result<(), Error> {
        check_confidence(self.level.confidence)?;
        self.half_width.map(HalfWidth::check).transpose()?;
        let problem = if let Some(p) = self.quantiles.iter().find(|&&p| !(p > 0.0 && p < 1.0)) {
            format!("a quantile lies strictly between 0 and 1, such as 0.9, not {p}")
        } else if self.threshold.is_some_and(|threshold| !threshold.is_finite()) {
            "the threshold of a proportion must be a finite number".to_owned()
        } else if let Some(index) = values.iter().position(|value| value.is_infinite()) {
            format!("value {} is infinite, so there is no mean: remove it", index + 1)
        } else {
            return Ok(());
        };
        Err(Error::Invalid(problem))
    }
}
