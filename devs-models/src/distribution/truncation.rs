//! A family's values within a range.

use super::family::Family;
use super::search::invert;

/// Inversion cannot resolve a range that holds less than this share of what it is measured against.
const LEAST_MASS: f64 = 1e-9;

/// A bound and a value that differ by less than this are the same but for rounding, if they were
/// worked out from numbers no larger than `size`. In binary, 4.1 − 0.1 is not quite 4.
pub(crate) fn rounding(size: f64) -> f64 {
    if size.is_finite() { 8.0 * f64::EPSILON * size.abs() } else { 0.0 }
}

#[derive(Debug, PartialEq)]
pub(super) struct Truncation {
    pub(super) min: f64,
    pub(super) max: f64,
    part: Part,
}

/// Where the range lies in the family. The probability of a tail can be too small for an `f64`, so
/// it is kept as its logarithm, with the share of it that is in the range.
#[derive(Debug, PartialEq)]
enum Part {
    /// The family's probability below `min`, and from `min` to `max`.
    Body { below: f64, mass: f64 },
    /// The tail up to `max`.
    LowerTail { ln_tail: f64, share: f64 },
    /// The tail from `min` on.
    UpperTail { ln_tail: f64, share: f64 },
}

impl Truncation {
    /// It gives none if the range has no probability that can be resolved.
    pub(super) fn new(family: &Family, min: f64, max: f64) -> Option<Truncation> {
        let (min, max) = if family.is_whole() { (min.ceil(), max.floor()) } else { (min, max) };
        let below = family.cdf(min.next_down());
        let mass = family.cdf(max) - below;
        if mass >= LEAST_MASS {
            return Some(Truncation { min, max, part: Part::Body { below, mass } });
        }
        let under = if family.point_near(min, 0.0).is_some() { min.next_down() } else { min };
        let is_upper = below > 0.5;
        let (ln_tail, ln_beyond) = match is_upper {
            true => (family.ln_above(under), family.ln_above(max)),
            false => (family.ln_cdf(max), family.ln_cdf(under)),
        };
        let share = -(ln_beyond - ln_tail).exp_m1();
        let part = match is_upper {
            true => Part::UpperTail { ln_tail, share },
            false => Part::LowerTail { ln_tail, share },
        };
        (share >= LEAST_MASS).then_some(Truncation { min, max, part })
    }

    /// The family's probability in the range, unless that is a far tail.
    pub(super) fn mass(&self) -> Option<f64> {
        if let Part::Body { mass, .. } = self.part { Some(mass) } else { None }
    }

    pub(super) fn cdf(&self, family: &Family, x: f64) -> f64 {
        let p = match self.part {
            Part::Body { below, mass } => (family.cdf(x) - below) / mass,
            _ if x.is_nan() => x,
            _ if x >= self.max => 1.0,
            Part::LowerTail { ln_tail, share } => {
                ((family.ln_cdf(x) - ln_tail).exp() - (1.0 - share)) / share
            }
            Part::UpperTail { ln_tail, share } => -(family.ln_above(x) - ln_tail).exp_m1() / share,
        };
        p.clamp(0.0, 1.0)
    }

    pub(super) fn quantile(&self, family: &Family, p: f64) -> f64 {
        let Part::Body { below, mass } = self.part else {
            return invert(self.min, self.max, p, |x| self.cdf(family, x));
        };
        let p = (below + mass * p).clamp(below.next_up(), 1.0f64.next_down());
        family.quantile(p).clamp(self.min, self.max)
    }
}
