//! The families that can be fitted.

use std::fmt;
use std::str::FromStr;

use devs_core::{Error, suggest};

/// A family of distributions. It parses from, and displays as, its name in a model file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// `exponential(mean)`
    Exponential,
    /// `gamma(shape, scale)`
    Gamma,
    /// `erlang(k, scale)`
    Erlang,
    /// `weibull(shape, scale)`
    Weibull,
    /// `lognormal(mu, sigma)`
    Lognormal,
    /// `normal(mean, sd)`
    Normal,
    /// `uniform(min, max)`
    Uniform,
    /// `triangular(min, mode, max)`
    Triangular,
    /// `beta(alpha, beta, min, max)`
    Beta,
    /// `bernoulli(p)`
    Bernoulli,
    /// `poisson(mean)`
    Poisson,
    /// `geometric(p)`
    Geometric,
    /// `negative_binomial(successes, p)`
    NegativeBinomial,
    /// `binomial(trials, p)`
    Binomial,
    /// `discrete_uniform(min, max)`
    DiscreteUniform,
}

/// How a search may move a parameter.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Positive,
    Chance,
    /// It moves in units of the parameter after it.
    Centre,
    Least,
    Mode,
    Greatest,
    Whole,
}

use Family::*;
use Role::*;

type Parameters = &'static [(&'static str, Role)];

/// In the order of the variants.
const FAMILIES: [(Family, &str, Parameters); 15] = [
    (Exponential, "exponential", &[("mean", Positive)]),
    (Gamma, "gamma", &[("shape", Positive), ("scale", Positive)]),
    (Erlang, "erlang", &[("k", Whole), ("scale", Positive)]),
    (Weibull, "weibull", &[("shape", Positive), ("scale", Positive)]),
    (Lognormal, "lognormal", &[("mu", Centre), ("sigma", Positive)]),
    (Normal, "normal", &[("mean", Centre), ("sd", Positive)]),
    (Uniform, "uniform", &[("min", Least), ("max", Greatest)]),
    (Triangular, "triangular", &[("min", Least), ("mode", Mode), ("max", Greatest)]),
    (Beta, "beta", &[("alpha", Positive), ("beta", Positive), ("min", Least), ("max", Greatest)]),
    (Bernoulli, "bernoulli", &[("p", Chance)]),
    (Poisson, "poisson", &[("mean", Positive)]),
    (Geometric, "geometric", &[("p", Chance)]),
    (NegativeBinomial, "negative_binomial", &[("successes", Positive), ("p", Chance)]),
    (Binomial, "binomial", &[("trials", Whole), ("p", Chance)]),
    (DiscreteUniform, "discrete_uniform", &[("min", Whole), ("max", Whole)]),
];

impl Family {
    /// Every family, the continuous ones first.
    pub fn all() -> impl Iterator<Item = Family> {
        FAMILIES.iter().map(|row| row.0)
    }

    /// Whether its values are whole numbers.
    pub fn is_discrete(self) -> bool {
        self as usize >= Bernoulli as usize
    }

    pub(super) fn parameters(self) -> Parameters {
        FAMILIES[self as usize].2
    }

    /// Whether both its ends are among its parameters.
    pub(super) fn has_ends(self) -> bool {
        matches!(self, Uniform | Triangular | Beta | DiscreteUniform)
    }

    /// Whether it starts at 0, unless it is shifted.
    pub(super) fn starts_at_zero(self) -> bool {
        !self.has_ends() && self != Normal
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(FAMILIES[*self as usize].1)
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(name: &str) -> Result<Family, Error> {
        let plain = name.trim().to_lowercase().replace(['-', ' '], "_");
        FAMILIES.iter().find(|row| row.1 == plain).map(|row| row.0).ok_or_else(|| {
            let hint = suggest(&plain, FAMILIES.map(|row| row.1));
            Error::invalid(format!("there is no family `{name}`: {hint}"))
        })
    }
}

impl serde::Serialize for Family {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
