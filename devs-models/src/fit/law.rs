//! A family in the form that is to be fitted, and with values for its parameters.

use std::f64::consts::{SQRT_2, TAU};

use statrs::function::erf::erfc;
use statrs::function::gamma::ln_gamma;

use super::family::Family::{self, *};
use super::family::Role;
use super::sample::Sample;
use crate::{Distribution, DistributionError};

/// From this mean on, Wilson and Hilferty's formula gives a Poisson's probabilities within 1e-6.
const LARGE_POISSON: f64 = 1e4;

/// What is known before the data are seen.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Form {
    pub(super) family: Family,
    /// `None` is to be estimated.
    pub(super) shift: Option<f64>,
    /// These are the ends of a family that has ends, and truncate any other.
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    /// The step that the data were rounded to, or 0.
    pub(super) resolution: f64,
}

impl Form {
    pub(super) fn is_truncated(&self) -> bool {
        let start = self.shift.filter(|_| self.family != Normal).unwrap_or(f64::NEG_INFINITY);
        let is_capped = self.max.is_some() && self.family != Binomial;
        !self.family.has_ends()
            && self.family != Bernoulli
            && (is_capped || self.min.is_some_and(|min| min > start))
    }

    /// The place and role of each parameter that is estimated.
    pub(super) fn unknowns(&self) -> impl Iterator<Item = (usize, Role)> {
        let own = self.family.parameters().iter().enumerate().filter(|(_, own)| match own.0 {
            "min" => self.min.is_none(),
            "max" | "trials" => self.max.is_none(),
            _ => true,
        });
        let role = if self.family.is_discrete() { Role::Whole } else { Role::Least };
        own.map(|(at, own)| (at, own.1)).chain(self.shift.is_none().then_some((SHIFT, role)))
    }

    pub(super) fn with(self, own: &[f64], shift: f64) -> Law {
        let mut values = [0.0, 0.0, 0.0, 0.0, shift];
        values[..own.len()].copy_from_slice(own);
        Law { form: self, values }
    }
}

/// The place of the shift among a law's values.
pub(super) const SHIFT: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Law {
    pub(super) form: Form,
    pub(super) values: [f64; 5],
}

impl Law {
    fn untruncated(&self) -> Result<Distribution, DistributionError> {
        let [a, b, c, d, shift] = self.values;
        let unshifted = match self.form.family {
            Exponential => Distribution::exponential(a),
            Gamma => Distribution::gamma(a, b),
            Erlang => Distribution::erlang_of(a, b),
            Weibull => Distribution::weibull(a, b),
            Lognormal => Distribution::lognormal(a, b),
            Normal => Distribution::normal(a, b),
            Uniform => Distribution::uniform(a, b),
            Triangular => Distribution::triangular(a, b, c),
            Beta => Distribution::beta(a, b, c, d),
            Bernoulli => Distribution::bernoulli(a),
            Poisson => Distribution::poisson(a),
            Geometric => Distribution::geometric(a),
            NegativeBinomial => Distribution::negative_binomial(a, b),
            Binomial => Distribution::binomial_of(a, b),
            DiscreteUniform => Distribution::discrete_uniform_of(a, b),
        };
        unshifted?.shift(shift)
    }

    /// The range of a truncated law.
    pub(super) fn truncation(&self) -> Option<(f64, f64)> {
        let Form { min, max, family, .. } = self.form;
        let start = if family == Normal { f64::NEG_INFINITY } else { self.values[SHIFT] };
        self.form.is_truncated().then(|| (min.unwrap_or(start), max.unwrap_or(f64::INFINITY)))
    }

    pub(super) fn distribution(&self) -> Result<Distribution, DistributionError> {
        let whole = self.untruncated()?;
        self.truncation().map_or(Ok(whole.clone()), |(min, max)| whole.truncate(min, max))
    }

    /// The distribution function, for the tests, which call it very often. The exact one of a
    /// large Poisson takes time in proportion to the root of its mean.
    pub(super) fn cdf(&self) -> Option<impl Fn(f64) -> f64> {
        let (distribution, [mean, .., shift]) = (self.distribution().ok()?, self.values);
        let is_large =
            self.form.family == Poisson && mean >= LARGE_POISSON && !self.form.is_truncated();
        Some(move |x: f64| {
            if !is_large || x < shift {
                return distribution.cdf(x);
            }
            let shape = (x - shift).floor() + 1.0;
            let z = 3.0 * shape.sqrt() * ((mean / shape).cbrt() - 1.0 + 1.0 / (9.0 * shape));
            erfc(z / SQRT_2) / 2.0
        })
    }

    /// The logarithm of the density, or of the mass, for values that the law can take.
    pub(super) fn ln_density(&self) -> impl Fn(f64) -> f64 {
        let ([a, b, c, d, shift], family) = (self.values, self.form.family);
        let mass = self.truncation().map_or(1.0, |(min, max)| {
            let under = if family.is_discrete() { min.ceil() - 0.5 } else { min };
            self.untruncated().map_or(f64::NAN, |whole| whole.cdf(max) - whole.cdf(under))
        });
        let constant = match family {
            Exponential => -a.ln(),
            Gamma | Erlang => -ln_gamma(a) - b.ln(),
            Weibull => a.ln() - b.ln(),
            Lognormal | Normal => -b.ln() - 0.5 * TAU.ln(),
            Uniform => -(b - a).ln(),
            Triangular => (2.0 / (c - a)).ln(),
            Beta => ln_gamma(a + b) - ln_gamma(a) - ln_gamma(b) - (d - c).ln(),
            Bernoulli => 0.0,
            Poisson => -a,
            Geometric => a.ln(),
            NegativeBinomial => a * b.ln() - ln_gamma(a),
            Binomial => ln_gamma(a + 1.0),
            DiscreteUniform => -(b - a + 1.0).ln(),
        } - mass.ln();
        let power = |x: f64, to: f64| if to == 0.0 { 0.0 } else { to * x.ln() };
        move |x| {
            let x = x - shift;
            let varying = match family {
                Exponential => -x / a,
                Gamma | Erlang => power(x / b, a - 1.0) - x / b,
                Weibull => power(x / b, a - 1.0) - (x / b).powf(a),
                Lognormal => -x.ln() - 0.5 * ((x.ln() - a) / b).powi(2),
                Normal => -0.5 * ((x - a) / b).powi(2),
                Triangular if x < b => ((x - a) / (b - a)).ln(),
                Triangular if x > b => ((c - x) / (c - b)).ln(),
                Uniform | DiscreteUniform | Triangular => 0.0,
                Beta => power((x - c) / (d - c), a - 1.0) + power((d - x) / (d - c), b - 1.0),
                Bernoulli => power(a, x) + power(1.0 - a, 1.0 - x),
                Poisson => power(a, x) - ln_gamma(x + 1.0),
                Geometric => power(1.0 - a, x),
                NegativeBinomial => ln_gamma(x + a) - ln_gamma(x + 1.0) + power(1.0 - b, x),
                Binomial => {
                    power(b, x) + power(1.0 - b, a - x) - ln_gamma(x + 1.0) - ln_gamma(a - x + 1.0)
                }
            };
            constant + varying
        }
    }

    pub(super) fn log_likelihood(&self, sample: &Sample) -> f64 {
        sample.n * sample.average(self.ln_density())
    }

    /// The same, with the mean density over the interval that rounds to each value.
    pub(super) fn rounded_log_likelihood(&self, sample: &Sample) -> f64 {
        let Ok(distribution) = self.distribution() else { return f64::NAN };
        let (step, ln_density) = (self.form.resolution, self.ln_density());
        let (least, greatest) = distribution.support();
        let ln_mean_density = |x: f64| {
            match distribution.cdf(x + step / 2.0) - distribution.cdf(x - step / 2.0) {
                // Far out in a tail, the difference has no digits left.
                chance if chance < 1e-12 && least < x && x < greatest => ln_density(x),
                chance => (chance / step).ln(),
            }
        };
        sample.n * sample.average(ln_mean_density)
    }

    /// The places of the parameters that a search can move by degrees.
    pub(super) fn movable(&self) -> impl Iterator<Item = (usize, Role)> {
        self.form.unknowns().filter(|unknown| unknown.1 != Role::Whole)
    }

    /// Takes a step in each movable parameter, on a scale on which it has no bounds. The ends
    /// stay outside `core`.
    pub(super) fn moved(&self, steps: &[f64], core: (f64, f64)) -> Law {
        let mut values = self.values;
        for ((at, role), &step) in self.movable().zip(steps) {
            let value = values[at];
            values[at] = match role {
                Role::Positive => value * step.exp(),
                Role::Chance => value / (value + (1.0 - value) * (-step).exp()),
                Role::Centre => value + step * values[at + 1],
                Role::Least => value - (core.0 - value) * step.exp_m1(),
                Role::Greatest => value + (value - core.1) * step.exp_m1(),
                Role::Mode => value + step * (core.1 - core.0),
                Role::Whole => value,
            };
        }
        if self.form.family == Triangular {
            values[1] = values[1].max(values[0]).min(values[2]);
        }
        Law { values, ..*self }
    }
}
