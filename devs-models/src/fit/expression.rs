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
