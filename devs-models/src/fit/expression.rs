//! Distributions as text to paste into a model, with no more digits than matter.

use super::law::{Law, SHIFT};
use super::sample::Sample;
use crate::Distribution;

/// A number to so many significant digits.
pub(super) fn figure(value: f64, digits: usize) -> String {
    let rounded: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match rounded.abs() {
        0.0 | 1e-5..1e15 | f64::INFINITY => (rounded + 0.0).to_string(),
        _ => format!("{rounded:e}"),
    }
}

pub(super) fn call(
    name: impl std::fmt::Display,
    arguments: impl Iterator<Item = String>,
) -> String {
    format!("{name}({})", arguments.collect::<Vec<_>>().join(", "))
}

/// Rounding moves the distribution function by far less than the sample's own error.
pub(super) fn written(law: &Law, sample: &Sample) -> String {
    let spell = |digits: [usize; 5]| {
        let number = |at: usize| match law.values[at] {
            whole if whole.fract() == 0.0 && whole.abs() < 1e15 => figure(whole, 15),
            value => figure(value, digits[at]),
        };
        let (family, shift) = (law.form.family, law.values[SHIFT]);
        let mut text = call(family, (0..family.parameters().len()).map(number));
        if let Some((min, max)) = law.truncation() {
            let ends = [min, max].into_iter().filter(|&end| end < f64::INFINITY);
            text =
                call("truncate", [text].into_iter().chain(ends.map(|end| figure(end - shift, 15))));
        }
        if shift == 0.0 { text } else { format!("{} + {text}", number(SHIFT)) }
    };
    let (exact, tolerance) = (law.distribution(), (0.05 / sample.n.sqrt()).min(1e-3));
    let probes = [0.0, 0.1, 0.3, 0.5, 0.7, 0.9, 1.0].map(|p| sample.quantile(p));
    let is_faithful = |text: String| match (text.parse::<Distribution>(), &exact) {
        (Ok(read), Ok(exact)) => {
            probes.iter().all(|&x| (read.cdf(x) - exact.cdf(x)).abs() < tolerance)
        }
        _ => false,
    };
    let mut digits = [(4..17).find(|&all| is_faithful(spell([all; 5]))).unwrap_or(17); 5];
    for at in 0..digits.len() {
        let with = |own: usize| std::array::from_fn(|i| if i == at { own } else { digits[i] });
        digits = (4..digits[at]).map(with).find(|&few| is_faithful(spell(few))).unwrap_or(digits);
    }
    spell(digits)
}

/// The data's own distribution, in at most about 30 points.
pub(super) fn empirical(sample: &Sample, are_counts: bool) -> String {
    const MOST: usize = 30;
    const TAIL: [f64; 5] = [0.0, 0.001, 0.005, 0.01, 0.025];
    if sample.cells.len() == 1 {
        return figure(sample.min(), 15);
    }
    let spread = Some(sample.quantile(0.75) - sample.quantile(0.25)).filter(|&spread| spread > 0.0);
    let spread = spread.unwrap_or(sample.range());
    let digits = |x: f64| (4.0 + (x.abs() / spread).log10().ceil().clamp(0.0, 13.0)) as usize;
    let number = |x: f64| figure(x, if are_counts { 15 } else { digits(x) });
    let is_tied = sample.cells.len() as f64 <= sample.n / 5.0;
    if sample.cells.len() <= MOST && (are_counts || is_tied) {
        return call(
            "discrete",
            sample.cells.iter().map(|&(x, count)| format!("{}, {count}", number(x))),
        );
    }
    if sample.n <= MOST as f64 {
        let each = |&(x, count): &(f64, f64)| vec![number(x); count as usize];
        return call("empirical", sample.cells.iter().flat_map(each));
    }
    let tail = || TAIL.into_iter().filter(|&p| p == 0.0 || p * sample.n >= 1.0);
    let shares =
        tail().chain((1..20).map(|i| f64::from(i) / 20.0)).chain(tail().rev().map(|p| 1.0 - p));
    let point = |p: f64| {
        let x = sample.quantile(p);
        format!("{}, {}", number(if are_counts { x.round() } else { x }), figure(p, 4))
    };
    let text = call("piecewise", shares.map(point));
    if are_counts { format!("round({text})") } else { text }
}
