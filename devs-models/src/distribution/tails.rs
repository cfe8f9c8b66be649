//! The logarithms of a family's two tails, which stay exact where the tails round to 0 or to 1.

use std::f64::consts::TAU;

use statrs::function::beta::{beta_reg, ln_beta};
use statrs::function::gamma::{gamma_lr, gamma_ur, ln_gamma};

use super::family::Family;

/// A smaller probability is about to lose digits, so its logarithm comes from a series.
const TINY: f64 = 1e-280;
const MOST_TERMS: u32 = 10_000;

impl Family {
    /// ln P(X ≤ x).
    pub(super) fn ln_cdf(&self, x: f64) -> f64 {
        let (least, greatest) = self.support();
        let count = x.floor();
        match *self {
            _ if x < least || x >= greatest => self.cdf(x).ln(),
            Family::Normal(mean, sd) => ln_normal_above((mean - x) / sd),
            Family::Lognormal(mu, sigma) => ln_normal_above((mu - x.ln()) / sigma),
            Family::Gamma(shape, scale) | Family::Erlang(shape, scale) => {
                ln_gamma_below(shape, x / scale)
            }
            Family::Weibull(shape, scale) if self.cdf(x) < TINY => shape * (x / scale).ln(),
            Family::Poisson(mean) => ln_gamma_above(count + 1.0, mean),
            Family::Beta([alpha, beta, min, max]) => {
                ln_beta_below(alpha, beta, (x - min) / (max - min))
            }
            Family::Binomial(trials, p) => ln_beta_below(trials - count, count + 1.0, 1.0 - p),
            Family::NegativeBinomial(successes, p) => ln_beta_below(successes, count + 1.0, p),
            _ => self.cdf(x).ln(),
        }
    }

    /// ln P(X > x). It is NaN for a table, which does not keep that exactly.
    pub(super) fn ln_above(&self, x: f64) -> f64 {
        let (least, greatest) = self.support();
        let count = x.floor();
        match *self {
            _ if x >= greatest => f64::NEG_INFINITY,
            _ if x < least => 0.0,
            Family::Exponential(mean) => -x / mean,
            Family::Uniform(min, max) => Family::Uniform(-max, -min).ln_cdf(-x),
            Family::Triangular(min, mode, max) => Family::Triangular(-max, -mode, -min).ln_cdf(-x),
            Family::Normal(mean, sd) => ln_normal_above((x - mean) / sd),
            Family::Lognormal(mu, sigma) => ln_normal_above((x.ln() - mu) / sigma),
            Family::Gamma(shape, scale) | Family::Erlang(shape, scale) => {
                ln_gamma_above(shape, x / scale)
            }
            Family::Weibull(shape, scale) => -(x / scale).powf(shape),
            Family::Bernoulli(p) => p.ln(),
            Family::DiscreteUniform(min, max) => ((max - count) / (max - min + 1.0)).ln(),
            Family::Poisson(mean) => ln_gamma_below(count + 1.0, mean),
            Family::Beta([alpha, beta, min, max]) => {
                ln_beta_below(beta, alpha, (max - x) / (max - min))
            }
            Family::Binomial(trials, p) => ln_beta_below(count + 1.0, trials - count, p),
            Family::Geometric(p) => (count + 1.0) * (-p).ln_1p(),
            Family::NegativeBinomial(successes, p) => {
                ln_beta_below(count + 1.0, successes, 1.0 - p)
            }
            _ => f64::NAN,
        }
    }
}

fn ln_normal_above(z: f64) -> f64 {
    ln_or(Family::Normal(0.0, 1.0).cdf(-z), || {
        -0.5 * (z * z + TAU.ln()) - z.ln() + ln_series(|k| (1.0 - 2.0 * k) / (z * z))
    })
}

fn ln_gamma_below(shape: f64, x: f64) -> f64 {
    match x {
        0.0 => f64::NEG_INFINITY,
        f64::INFINITY => 0.0,
        _ => ln_or(gamma_lr(shape, x), || {
            shape * x.ln() - x - ln_gamma(shape + 1.0) + ln_series(|k| x / (shape + k))
        }),
    }
}

fn ln_gamma_above(shape: f64, x: f64) -> f64 {
    match x {
        0.0 => 0.0,
        f64::INFINITY => f64::NEG_INFINITY,
        _ => ln_or(gamma_ur(shape, x), || {
            (shape - 1.0) * x.ln() - x - ln_gamma(shape) + ln_series(|k| (shape - k) / x)
        }),
    }
}

fn ln_beta_below(a: f64, b: f64, x: f64) -> f64 {
    ln_or(beta_reg(a, b, x), || {
        let first = a * x.ln() + b * (-x).ln_1p() - a.ln() - ln_beta(a, b);
        first + ln_series(|k| x * ((a + b + k - 1.0) / (a + k)))
    })
}

fn ln_or(probability: f64, ln_if_tiny: impl FnOnce() -> f64) -> f64 {
    if probability > TINY { probability.ln() } else { ln_if_tiny() }
}

/// ln(1 + r(1) + r(1)·r(2) + …), for ratios r between −1 and 1.
fn ln_series(ratio: impl Fn(f64) -> f64) -> f64 {
    let (mut sum, mut term) = (1.0, 1.0);
    for k in 1..MOST_TERMS {
        term *= ratio(k.into());
        sum += term;
        if term.is_nan() || term.abs() < f64::EPSILON * sum {
            return sum.ln();
        }
    }
    // Terms that fall this slowly have a ratio that hardly changes, so the rest is geometric.
    let last = ratio(MOST_TERMS.into());
    (sum + term * last / (1.0 - last)).ln()
}
