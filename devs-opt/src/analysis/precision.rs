//! Target half-widths, and the work that they take.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use super::interval::Level;
use crate::estimate::short;
use crate::{Error, Estimate};

/// How short an interval should be. It parses from `0.15` or `5%`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum HalfWidth {
    /// In the measure's own unit.
    Absolute(f64),
    /// As a share of the mean's size: 0.05 for 5%.
    Relative(f64),
}

impl HalfWidth {
    /// The half-width in the measure's unit, at this mean.
    pub fn at(self, mean: f64) -> f64 {
        match self {
            HalfWidth::Absolute(size) => size,
            HalfWidth::Relative(share) => share * mean.abs(),
        }
    }

    pub(super) fn check(self) -> Result<HalfWidth, Error> {
        let is_valid = self.at(1.0) > 0.0 && self.at(1.0).is_finite();
        is_valid.then_some(self).ok_or_else(|| not_a_half_width(self))
    }
}

fn not_a_half_width(text: impl fmt::Display) -> Error {
    Error::Invalid(format!("a half-width is a number above 0, such as 0.15 or 5%, not `{text}`"))
}

impl FromStr for HalfWidth {
    type Err = Error;

    fn from_str(text: &str) -> Result<HalfWidth, Error> {
        let parsed = match text.trim().strip_suffix('%') {
            Some(percent) => percent.trim().parse().map(|x: f64| HalfWidth::Relative(x / 100.0)),
            None => text.trim().parse().map(HalfWidth::Absolute),
        };
        parsed.map_err(|_| not_a_half_width(text))?.check()
    }
}

impl fmt::Display for HalfWidth {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            HalfWidth::Absolute(size) => f.write_str(&short(size)),
            HalfWidth::Relative(share) => write!(f, "{}%", short(100.0 * share)),
        }
    }
}

/// An interval held against its target.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Precision {
    pub(super) target: HalfWidth,
    pub(super) reached: bool,
    pub(super) needed: Option<u64>,
    /// The target is a share of a mean that may well be 0.
    #[serde(skip)]
    pub(super) is_near_zero: bool,
}

impl Precision {
    /// For independent values: n = ⌈(z·S/h)²⌉, where a value takes `cost` replications.
    pub(super) fn of_sample(
        target: HalfWidth,
        estimate: &Estimate,
        level: Level,
        cost: f64,
    ) -> Precision {
        Precision::new(target, estimate, estimate.sd().map(|sd| level.z() * sd), cost)
    }

    /// For a series of this length, whose half-width falls with the square root of its length.
    pub(super) fn of_series(target: HalfWidth, estimate: &Estimate, length: f64) -> Precision {
        Precision::new(target, estimate, estimate.half_width(), length)
    }

    fn new(target: HalfWidth, estimate: &Estimate, spread: Option<f64>, cost: f64) -> Precision {
        let wanted = target.at(estimate.mean().unwrap_or(0.0));
        let needed =
            spread.map(|spread| if spread == 0.0 { 0.0 } else { (spread / wanted).powi(2) });
        Precision {
            target,
            reached: estimate.half_width().is_some_and(|half| half <= wanted),
            needed: needed
                .map(|n| (n * cost).ceil().max(2.0))
                .filter(|&n| n < 1e18)
                .map(|n| n as u64),
            is_near_zero: matches!(target, HalfWidth::Relative(_)) && estimate.covers(0.0),
        }
    }

    /// What was asked for.
    pub fn target(&self) -> HalfWidth {
        self.target
    }

    /// Whether the interval is that short. In a steady-state run it must also be sound.
    pub fn is_reached(&self) -> bool {
        self.reached
    }

    /// About how many replications the target takes in all, if that can be estimated. In steady
    /// state it is the rows of data, or each run's length in units of time.
    pub fn needed(&self) -> Option<u64> {
        self.needed
    }

    /// Why the target of a measure was missed, when work ended for this `reason`.
    pub(super) fn shortfall(
        &self,
        name: &str,
        estimate: &Estimate,
        reason: &str,
        unit: &str,
    ) -> String {
        let wanted = self.target.at(estimate.mean().unwrap_or(0.0));
        let advice = match (estimate.half_width(), self.needed) {
            (None, _) => "It has too few values for an interval".to_owned(),
            _ if self.is_near_zero => format!("It is {estimate}. {NEAR_ZERO}"),
            (Some(half), Some(needed)) if half > wanted => {
                format!("It is {estimate}, and would take about {needed} {unit}")
            }
            _ => format!("It is {estimate}, but that interval cannot be trusted"),
        };
        format!(
            "the half-width of {} for `{name}` was not reached: {reason}. {advice}",
            self.target
        )
    }
}

pub(super) const NEAR_ZERO: &str =
    "The mean may be 0, and no interval is within a percentage of 0: give an absolute half-width";
