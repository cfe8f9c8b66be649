//! A distribution with a share of its probability at one value.

use std::fmt;
use std::sync::Arc;

use devs_core::Stream;

use super::{Checked, Distribution, Family};

/// `value` with the probability `share`, and otherwise a draw from `rest`.
#[derive(Debug, PartialEq)]
pub(super) struct PointMass {
    value: f64,
    share: f64,
    rest: Distribution,
}

impl Distribution {
    /// `value` with the probability `share`, and otherwise this distribution.
    pub(crate) fn with_point_mass(self, value: f64, share: f64) -> Checked {
        let is_valid = value.is_finite() && 0.0 < share && share < 1.0;
        let family = Family::PointMass(Arc::new(PointMass { value, share, rest: self }));
        Self::checked(family, is_valid, "a finite value, and a probability between 0 and 1")
    }

    /// The probability of 1, if this is a plain Bernoulli distribution.
    pub(crate) fn as_bernoulli(&self) -> Option<f64> {
        let Family::Bernoulli(p) = self.family else { return None };
        (self.offset == 0.0 && self.truncation.is_none()).then_some(p)
    }
}

impl PointMass {
    /// It takes the same random numbers as its expression does in a model file.
    pub(super) fn sample(&self, stream: &mut Stream) -> f64 {
        if Family::Bernoulli(self.share).sample(stream) == 1.0 {
            self.value
        } else {
            self.rest.sample(stream)
        }
    }

    pub(super) fn quantile(&self, p: f64) -> f64 {
        let of_rest = |p: f64| self.rest.quantile((p / (1.0 - self.share)).min(1.0));
        let through = self.cdf(self.value);
        if p > through {
            of_rest(p - self.share)
        } else if p > through - self.share {
            self.value
        } else {
            of_rest(p)
        }
    }

    pub(super) fn cdf(&self, x: f64) -> f64 {
        self.share * f64::from(x >= self.value) + (1.0 - self.share) * self.rest.cdf(x)
    }

    pub(super) fn support(&self) -> (f64, f64) {
        let (least, greatest) = self.rest.support();
        (least.min(self.value), greatest.max(self.value))
    }
}

impl fmt::Display for PointMass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "if(bernoulli({}), {}, {})", self.share, self.value, self.rest)
    }
}
