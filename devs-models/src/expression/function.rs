//! The functions and distributions that an expression can call.

use devs_core::suggest;

use crate::{Distribution, DistributionError};

/// The most arguments of any function with a fixed number.
pub(super) const MOST_ARGUMENTS: usize = 3;
pub(super) type Arguments = [f64; MOST_ARGUMENTS];

#[derive(Debug)]
pub(super) struct Function {
    /// The call as the manual shows it, which gives the name and the number of arguments.
    signature: &'static str,
    pub(super) action: Action,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Action {
    Pure(fn(Arguments) -> f64),
    /// Combines any number of arguments, two at a time.
    Reduce(fn(f64, f64) -> f64),
    Draw(fn(Arguments) -> Result<Distribution, DistributionError>),
    Truncate,
    If,
}

const fn pure(signature: &'static str, apply: fn(Arguments) -> f64) -> Function {
    Function { signature, action: Action::Pure(apply) }
}

const fn draw(
    signature: &'static str,
    make: fn(Arguments) -> Result<Distribution, DistributionError>,
) -> Function {
    Function { signature, action: Action::Draw(make) }
}

// Unlike `f64::min` and `f64::max`, these do not hide a NaN.
fn least(a: f64, b: f64) -> f64 {
    if a < b || a.is_nan() { a } else { b }
}

fn greatest(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// The remainder, with the sign of the divisor.
pub(super) fn modulo(a: f64, b: f64) -> f64 {
    let remainder = a % b;
    if remainder != 0.0 && (remainder < 0.0) != (b < 0.0) { remainder + b } else { remainder }
}

static FUNCTIONS: &[Function] = &[
    draw("exponential(mean)", |[mean, ..]| Distribution::exponential(mean)),
    draw("uniform(min, max)", |[min, max, _]| Distribution::uniform(min, max)),
    draw("triangular(min, mode, max)", |[a, b, c]| Distribution::triangular(a, b, c)),
    draw("normal(mean, sd)", |[mean, sd, _]| Distribution::normal(mean, sd)),
    draw("lognormal(mu, sigma)", |[mu, sigma, _]| Distribution::lognormal(mu, sigma)),
    draw("gamma(shape, scale)", |[shape, scale, _]| Distribution::gamma(shape, scale)),
    draw("weibull(shape, scale)", |[shape, scale, _]| Distribution::weibull(shape, scale)),
    draw("erlang(k, scale)", |[k, scale, _]| Distribution::erlang_of(k, scale)),
    draw("bernoulli(p)", |[p, ..]| Distribution::bernoulli(p)),
    draw("discrete_uniform(min, max)", |[min, max, _]| Distribution::discrete_uniform_of(min, max)),
    draw("poisson(mean)", |[mean, ..]| Distribution::poisson(mean)),
    Function { signature: "truncate(distribution, min, max)", action: Action::Truncate },
    Function { signature: "if(condition, then, otherwise)", action: Action::If },
    Function { signature: "min(a, b, ...)", action: Action::Reduce(least) },
    Function { signature: "max(a, b, ...)", action: Action::Reduce(greatest) },
    pure("constant(x)", |[x, ..]| x),
    pure("abs(x)", |[x, ..]| x.abs()),
    pure("sign(x)", |[x, ..]| if x == 0.0 { 0.0 } else { x.signum() }),
    pure("floor(x)", |[x, ..]| x.floor()),
    pure("ceil(x)", |[x, ..]| x.ceil()),
    pure("round(x)", |[x, ..]| x.round()),
    pure("sqrt(x)", |[x, ..]| x.sqrt()),
    pure("exp(x)", |[x, ..]| x.exp()),
    pure("ln(x)", |[x, ..]| x.ln()),
    pure("log(x)", |[x, ..]| x.ln()),
    pure("log2(x)", |[x, ..]| x.log2()),
    pure("log10(x)", |[x, ..]| x.log10()),
    pure("sin(x)", |[x, ..]| x.sin()),
    pure("cos(x)", |[x, ..]| x.cos()),
    pure("tan(x)", |[x, ..]| x.tan()),
    pure("asin(x)", |[x, ..]| x.asin()),
    pure("acos(x)", |[x, ..]| x.acos()),
    pure("atan(x)", |[x, ..]| x.atan()),
    pure("sinh(x)", |[x, ..]| x.sinh()),
    pure("cosh(x)", |[x, ..]| x.cosh()),
    pure("tanh(x)", |[x, ..]| x.tanh()),
    pure("atan2(y, x)", |[y, x, _]| y.atan2(x)),
    pure("hypot(x, y)", |[x, y, _]| x.hypot(y)),
    pure("pow(x, y)", |[x, y, _]| x.powf(y)),
    pure("mod(x, y)", |[x, y, _]| modulo(x, y)),
    pure("clamp(x, min, max)", |[x, min, max]| least(greatest(x, min), max)),
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().map(Function::name)
}

pub(super) fn find(name: &str) -> Result<&'static Function, String> {
    (FUNCTIONS.iter().find(|function| function.name() == name))
        .ok_or_else(|| format!("unknown function `{name}`: {}", suggest(name, names())))
}

impl Function {
    fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }

    pub(super) fn is_random(&self) -> bool {
        matches!(self.action, Action::Draw(_))
    }

    pub(super) fn check_count(&self, given: usize) -> Result<(), String> {
        let listed = self.signature.split(',').count();
        let fits = match self.action {
            Action::Reduce(_) => given > 0,
            Action::Truncate => given == listed || given == listed - 1,
            _ => given == listed,
        };
        if fits {
            return Ok(());
        }
        let hint = if given > listed { ", with a point in decimals" } else { "" };
        let plural = if given == 1 { "" } else { "s" };
        let (name, signature) = (self.name(), self.signature);
        Err(format!("`{name}` cannot take {given} argument{plural}: write `{signature}`{hint}"))
    }
}
