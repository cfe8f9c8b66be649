//! Each family's sampler, distribution function and quantile.

use std::f64::consts::SQRT_2;
use std::fmt;
use std::sync::Arc;

use devs_core::Stream;
use rand_distr::Distribution as _;
use statrs::distribution::ContinuousCDF as _;
use statrs::function::beta::beta_reg;
use statrs::function::erf::{erfc, erfc_inv};
use statrs::function::gamma::{gamma_lr, gamma_ur};

use super::point_mass::PointMass;
use super::search::invert;
use super::table::Table;

/// Up to this mean, adding up the Poisson's terms is cheap.
const SMALL_POISSON: f64 = 50.0;
/// A search by halving needs every whole number up to here to be an `f64`.
const LARGEST_COUNT: f64 = 1e15;
/// Up to this many stages, an Erlang is drawn stage by stage, which mirrors in antithetic runs.
const SMALL_ERLANG: f64 = 16.0;

/// A family with its parameters, in the order of the constructor's arguments.
#[derive(Debug, Clone, PartialEq)]
pub(super) enum Family {
    Constant(f64),
    Exponential(f64),
    Uniform(f64, f64),
    Triangular(f64, f64, f64),
    Normal(f64, f64),
    Lognormal(f64, f64),
    Gamma(f64, f64),
    Weibull(f64, f64),
    Erlang(f64, f64),
    Bernoulli(f64),
    DiscreteUniform(f64, f64),
    Poisson(f64),
    /// Two shapes, and the ends of the range.
    Beta([f64; 4]),
    Binomial(f64, f64),
    Geometric(f64),
    NegativeBinomial(f64, f64),
    Table(Arc<Table>),
    PointMass(Arc<PointMass>),
}

impl Family {
    pub(super) fn sample(&self, stream: &mut Stream) -> f64 {
        match *self {
            Family::Erlang(k, scale) if k <= SMALL_ERLANG => {
                -scale * (0..k as u32).map(|_| 1.0 - stream.uniform()).product::<f64>().ln()
            }
            Family::Gamma(shape, scale) | Family::Erlang(shape, scale) => {
                rand_distr::Gamma::new(shape, scale).map_or(f64::NAN, |gamma| gamma.sample(stream))
            }
            Family::Poisson(mean) if mean > SMALL_POISSON => {
                rand_distr::Poisson::new(mean).map_or(f64::NAN, |poisson| poisson.sample(stream))
            }
            Family::Beta([alpha, beta, min, max]) => rand_distr::Beta::new(alpha, beta)
                .map_or(f64::NAN, |beta| min + (max - min) * beta.sample(stream)),
            Family::Binomial(trials, p) if trials > SMALL_POISSON => {
                rand_distr::Binomial::new(trials as u64, p)
                    .map_or(f64::NAN, |binomial| binomial.sample(stream) as f64)
            }
            // A Poisson whose mean has a gamma distribution.
            Family::NegativeBinomial(successes, p) if p < 1.0 => {
                let mean = Family::Gamma(successes, (1.0 - p) / p).sample(stream);
                Family::Poisson(mean).sample(stream)
            }
            Family::PointMass(ref mass) => mass.sample(stream),
            _ => self.quantile(stream.uniform()),
        }
    }

    /// The least x with P(X ≤ x) ≥ p, for p strictly between 0 and 1.
    pub(super) fn quantile(&self, p: f64) -> f64 {
        match *self {
            Family::Constant(value) => value,
            Family::Exponential(mean) => -mean * (-p).ln_1p(),
            Family::Uniform(min, max) => min + p * (max - min),
            Family::Triangular(min, mode, max) if p * (max - min) < mode - min => {
                min + (p * (max - min)).sqrt() * (mode - min).sqrt()
            }
            Family::Triangular(min, mode, max) => {
                (max - ((1.0 - p) * (max - min)).sqrt() * (max - mode).sqrt()).max(min)
            }
            Family::Normal(mean, sd) => mean - sd * SQRT_2 * erfc_inv(2.0 * p),
            Family::Lognormal(mu, sigma) => Family::Normal(mu, sigma).quantile(p).exp(),
            Family::Gamma(shape, scale) | Family::Erlang(shape, scale) => {
                let gamma = statrs::distribution::Gamma::new(shape, 1.0);
                self.refined(gamma.map_or(f64::NAN, |gamma| scale * gamma.inverse_cdf(p)), p)
            }
            Family::Weibull(shape, scale) => scale * (-(-p).ln_1p()).powf(shape.recip()),
            Family::Bernoulli(chance) => f64::from(p > 1.0 - chance),
            Family::DiscreteUniform(min, max) => (min + (p * (max - min + 1.0)).floor()).min(max),
            Family::Poisson(mean) if mean <= SMALL_POISSON => {
                let (mut count, mut term) = (0.0, (-mean).exp());
                let mut rest = p - term;
                // Rounding can leave a rest that no term covers.
                while rest > 0.0 && (count < mean || term > f64::EPSILON) {
                    count += 1.0;
                    term *= mean / count;
                    rest -= term;
                }
                count
            }
            Family::Geometric(chance) => (((-p).ln_1p() / (-chance).ln_1p()).ceil() - 1.0).max(0.0),
            Family::Table(ref table) => table.quantile(p),
            Family::PointMass(ref mass) => mass.quantile(p),
            Family::Beta([_, _, min, max]) => {
                let halve = |(under, over): (f64, f64), _| match f64::midpoint(under, over) {
                    middle if self.cdf(middle) < p => (middle, over),
                    middle => (under, middle),
                };
                self.refined((0..64).fold((min, max), halve).1, p)
            }
            Family::Binomial(trials, chance) if trials <= SMALL_POISSON && chance < 0.999 => {
                let (mut count, mut term) = (0.0, (1.0 - chance).powf(trials));
                let mut rest = p - term;
                while rest > 0.0 && count < trials {
                    term *= (trials - count) / (count + 1.0) * chance / (1.0 - chance);
                    count += 1.0;
                    rest -= term;
                }
                count
            }
            Family::Poisson(_) | Family::Binomial(..) | Family::NegativeBinomial(..) => {
                let (mut under, mut over) = (-1.0, 0.0);
                while self.cdf(over) < p && over < LARGEST_COUNT {
                    (under, over) = (over, 2.0 * over + 1.0);
                }
                while over - under > 1.0 {
                    let middle = f64::midpoint(under, over).floor();
                    *(if self.cdf(middle) < p { &mut under } else { &mut over }) = middle;
                }
                over
            }
        }
    }

    /// A quantile from a search that stops at a fixed distance, which is too far near 0.
    fn refined(&self, rough: f64, p: f64) -> f64 {
        if (self.cdf(rough) - p).abs() <= 1e-6 * p {
            return rough;
        }
        let (least, greatest) = self.support();
        invert(least, greatest, p, |x| self.cdf(x))
    }

    /// P(X ≤ x).
    pub(super) fn cdf(&self, x: f64) -> f64 {
        let (least, greatest) = self.support();
        match *self {
            _ if x.is_nan() => x,
            _ if x >= greatest => 1.0,
            _ if x < least => 0.0,
            Family::Constant(_) => f64::NAN,
            Family::Exponential(mean) => -(-x / mean).exp_m1(),
            Family::Uniform(min, max) => (x - min) / (max - min),
            Family::Triangular(min, mode, max) if x < mode => {
                (x - min) / (max - min) * ((x - min) / (mode - min))
            }
            Family::Triangular(min, mode, max) => {
                1.0 - (max - x) / (max - min) * ((max - x) / (max - mode))
            }
            Family::Normal(mean, sd) => 0.5 * erfc((mean - x) / (sd * SQRT_2)),
            Family::Lognormal(mu, sigma) => Family::Normal(mu, sigma).cdf(x.ln()),
            Family::Gamma(shape, scale) | Family::Erlang(shape, scale) => match x / scale {
                0.0 => 0.0,
                f64::INFINITY => 1.0,
                scaled => gamma_lr(shape, scaled),
            },
            Family::Weibull(shape, scale) => -(-(x / scale).powf(shape)).exp_m1(),
            Family::Bernoulli(chance) => 1.0 - chance,
            Family::DiscreteUniform(min, max) => (x.floor() - min + 1.0) / (max - min + 1.0),
            // So far out, the rest of the probability is below the precision of an `f64`.
            Family::Poisson(mean) if x > 100.0 + 10.0 * mean => 1.0,
            Family::Poisson(mean) => gamma_ur(x.floor() + 1.0, mean),

            Family::Beta([alpha, beta, min, max]) => beta_reg(alpha, beta, (x - min) / (max - min)),
            Family::Binomial(trials, p) => beta_reg(trials - x.floor(), x.floor() + 1.0, 1.0 - p),
            Family::Geometric(p) => -((x.floor() + 1.0) * (-p).ln_1p()).exp_m1(),
            Family::NegativeBinomial(..) if x > LARGEST_COUNT => 1.0,
            Family::NegativeBinomial(successes, p) => beta_reg(successes, x.floor() + 1.0, p),
            Family::Table(ref table) => table.cdf(x),
            Family::PointMass(ref mass) => mass.cdf(x),
        }
    }

    pub(super) fn support(&self) -> (f64, f64) {
        match *self {
            Family::Constant(value) | Family::Normal(value, 0.0) => (value, value),
            Family::Lognormal(mu, 0.0) => (mu.exp(), mu.exp()),
            Family::Poisson(0.0)
            | Family::Binomial(_, 0.0)
            | Family::Geometric(1.0)
            | Family::NegativeBinomial(_, 1.0) => (0.0, 0.0),
            Family::Binomial(trials, 1.0) => (trials, trials),
            Family::Binomial(trials, _) => (0.0, trials),
            Family::Table(ref table) => table.support(),
            Family::PointMass(ref mass) => mass.support(),
            Family::Beta([_, _, min, max]) => (min, max),
            Family::Uniform(min, max)
            | Family::Triangular(min, _, max)
            | Family::DiscreteUniform(min, max) => (min, max),
            Family::Normal(..) => (f64::NEG_INFINITY, f64::INFINITY),
            Family::Bernoulli(_) => (0.0, 1.0),
            _ => (0.0, f64::INFINITY),
        }
    }

    /// The value within `distance` of x that may have a chance of its own, if there is one.
    pub(super) fn point_near(&self, x: f64, distance: f64) -> Option<f64> {
        let nearest = match *self {
            Family::Constant(value) => value,
            Family::Table(ref table) => table.first_point_from(x - distance)?,
            _ if self.is_whole() => x.round(),
            _ => return None,
        };
        ((nearest - x).abs() <= distance).then_some(nearest)
    }

    pub(super) fn is_whole(&self) -> bool {
        matches!(
            self,
            Family::Bernoulli(_)
                | Family::DiscreteUniform(..)
                | Family::Poisson(_)
                | Family::Binomial(..)
                | Family::Geometric(_)
                | Family::NegativeBinomial(..)
        )
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Family::Constant(value) => write!(f, "{value}"),
            Family::Exponential(mean) => write!(f, "exponential({mean})"),
            Family::Uniform(min, max) => write!(f, "uniform({min}, {max})"),
            Family::Triangular(min, mode, max) => write!(f, "triangular({min}, {mode}, {max})"),
            Family::Normal(mean, sd) => write!(f, "normal({mean}, {sd})"),
            Family::Lognormal(mu, sigma) => write!(f, "lognormal({mu}, {sigma})"),
            Family::Gamma(shape, scale) => write!(f, "gamma({shape}, {scale})"),
            Family::Weibull(shape, scale) => write!(f, "weibull({shape}, {scale})"),
            Family::Erlang(k, scale) => write!(f, "erlang({k}, {scale})"),
            Family::Bernoulli(p) => write!(f, "bernoulli({p})"),
            Family::DiscreteUniform(min, max) => write!(f, "discrete_uniform({min}, {max})"),
            Family::Poisson(mean) => write!(f, "poisson({mean})"),
            Family::Beta([alpha, beta, 0.0, 1.0]) => write!(f, "beta({alpha}, {beta})"),
            Family::Beta([alpha, beta, min, max]) => {
                write!(f, "beta({alpha}, {beta}, {min}, {max})")
            }
            Family::Binomial(trials, p) => write!(f, "binomial({trials}, {p})"),
            Family::Geometric(p) => write!(f, "geometric({p})"),
            Family::NegativeBinomial(successes, p) => {
                write!(f, "negative_binomial({successes}, {p})")
            }
            Family::Table(table) => table.fmt(f),
            Family::PointMass(mass) => mass.fmt(f),
        }
    }
}
