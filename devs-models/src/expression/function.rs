//! The functions and distributions that an expression can call.

use devs_core::suggest;

use crate::{Distribution, DistributionError};

/// The most arguments of any function with a fixed number.
pub(super) const MOST_ARGUMENTS: usize = 4;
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
    /// A distribution that takes a list of any length.
    Tabled(fn(Vec<f64>) -> Result<Distribution, DistributionError>),
    Shift,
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

const fn tabled(
    signature: &'static str,
    make: fn(Vec<f64>) -> Result<Distribution, DistributionError>,
) -> Function {
    Function { signature, action: Action::Tabled(make) }
}

fn pairs(list: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    list.as_chunks().0.iter().map(|&[first, second]| (first, second))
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
    draw("uniform(min, max)", |[min, max, ..]| Distribution::uniform(min, max)),
    draw("triangular(min, mode, max)", |[a, b, c, _]| Distribution::triangular(a, b, c)),
    draw("normal(mean, sd)", |[mean, sd, ..]| Distribution::normal(mean, sd)),
    draw("lognormal(mu, sigma)", |[mu, sigma, ..]| Distribution::lognormal(mu, sigma)),
    draw("gamma(shape, scale)", |[shape, scale, ..]| Distribution::gamma(shape, scale)),
    draw("weibull(shape, scale)", |[shape, scale, ..]| Distribution::weibull(shape, scale)),
    draw("erlang(k, scale)", |[k, scale, ..]| Distribution::erlang_of(k, scale)),
    draw("bernoulli(p)", |[p, ..]| Distribution::bernoulli(p)),
    draw("discrete_uniform(min, max)", |[min, max, ..]| {
        Distribution::discrete_uniform_of(min, max)
    }),
    draw("poisson(mean)", |[mean, ..]| Distribution::poisson(mean)),
    draw("beta(alpha, beta, min, max)", |arguments| match arguments {
        [alpha, beta, f64::INFINITY, f64::INFINITY] => Distribution::beta(alpha, beta, 0.0, 1.0),
        [alpha, beta, min, max] => Distribution::beta(alpha, beta, min, max),
    }),
    draw("pert(min, mode, max)", |[min, mode, max, _]| Distribution::pert(min, mode, max)),
    draw("binomial(trials, p)", |[trials, p, ..]| Distribution::binomial_of(trials, p)),
    draw("geometric(p)", |[p, ..]| Distribution::geometric(p)),
    draw("negative_binomial(successes, p)", |[s, p, ..]| Distribution::negative_binomial(s, p)),
    tabled("discrete(value, weight, ...)", |list| Distribution::discrete(pairs(&list))),
    tabled("piecewise(value, probability, ...)", |list| Distribution::piecewise(pairs(&list))),
    tabled("empirical(x, ...)", Distribution::empirical),
    Function { signature: "shift(distribution, by)", action: Action::Shift },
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
    pure("atan2(y, x)", |[y, x, ..]| y.atan2(x)),
    pure("hypot(x, y)", |[x, y, ..]| x.hypot(y)),
    pure("pow(x, y)", |[x, y, ..]| x.powf(y)),
    pure("mod(x, y)", |[x, y, ..]| modulo(x, y)),
    pure("clamp(x, min, max)", |[x, min, max, _]| least(greatest(x, min), max)),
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
        matches!(self.action, Action::Draw(_) | Action::Tabled(_))
    }

    pub(super) fn check_count(&self, given: usize) -> Result<(), String> {
        let listed = self.signature.split(',').count();
        let fits = match self.action {
            Action::Reduce(_) => given > 0,
            // The arguments before the dots repeat as a group.
            Action::Tabled(_) => given > 0 && given.is_multiple_of(listed - 1),
            Action::Draw(_) if self.name() == "beta" => given == 2 || given == listed,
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
