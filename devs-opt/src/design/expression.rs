//! A fitted surface as a formula in the variables' own units.

use std::collections::HashMap;

use devs_core::Value;

use super::Factor;
use super::metamodel::Surface;
use super::terms::{Part, Term};

const DIGITS: usize = 7;

/// Multiplying out a narrow range far from 0 would cancel the printed digits, so it is measured
/// from its centre.
fn origin(factor: &Factor) -> f64 {
    let (centre, half) = factor.scale();
    if centre.abs() > 20.0 * half { centre } else { 0.0 }
}

pub(super) fn natural(surface: &Surface) -> String {
    // Each coefficient, and the size of what was added up to give it.
    let mut sums: HashMap<Term, (f64, f64)> = HashMap::new();
    let mut order = surface.terms.clone();
    for (term, &coefficient) in surface.terms.iter().zip(&surface.coefficients) {
        let mut pieces = vec![(Vec::new(), coefficient)];
        for &part in &term.0 {
            let factor = &surface.factors[part.factor];
            let (centre, half) = factor.scale();
            let shift = (origin(factor) - centre) / half;
            let split = |(parts, size): (Vec<Part>, f64)| {
                [([&parts[..], &[part]].concat(), size / half), (parts, size * shift)]
            };
            pieces = pieces.into_iter().flat_map(split).collect();
        }
        for (parts, size) in pieces {
            let sum = sums.entry(Term(parts.clone())).or_default();
            *sum = (sum.0 + size, sum.1 + size.abs());
            order.push(Term(parts));
        }
    }
    let variation =
        surface.coefficients[1..].iter().fold(0.0, |most: f64, size| most.max(size.abs()));
    let mut text = String::new();
    for term in order {
        let Some((size, _)) = sums.remove(&term).filter(|(size, gross)| size.abs() > 1e-12 * gross)
        else {
            continue;
        };
        // A large constant needs more digits, or its rounding would swamp the rest.
        let is_large = term.0.is_empty() && variation > 0.0;
        let extra =
            if is_large { (size.abs() / variation).log10().clamp(0.0, 9.0) as usize } else { 0 };
        text += match (text.is_empty(), size < 0.0) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let rounded = format!("{:.*e}", DIGITS + extra - 1, size.abs());
        text += &number(rounded.parse().unwrap_or(size.abs()));
        for part in &term.0[usize::from(term.is_square())..] {
            text += &format!(" * {}", column(&surface.factors[part.factor], part.label));
        }
        text += if term.is_square() { "^2" } else { "" };
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

fn number(x: f64) -> String {
    if (1e-5..1e15).contains(&x.abs()) { x.to_string() } else { format!("{x:e}") }
}

fn column(factor: &Factor, label: Option<usize>) -> String {
    let name = factor.name();
    let is = |index: usize| match factor.variable.value(index as f64) {
        Value::Text(text) if text.contains('\'') => format!("{name} == \"{text}\""),
        Value::Text(text) => format!("{name} == '{text}'"),
        value => format!("{name} == {value}"),
    };
    match (label, origin(factor)) {
        (Some(label), _) if factor.has_ends() => format!("if({}, 1, -1)", is(label)),
        (Some(label), _) => format!("if({}, 1, if({}, -1, 0))", is(label), is(0)),
        (None, 0.0) => name.to_owned(),
        (None, centre) => {
            format!("({name} {} {})", if centre < 0.0 { '+' } else { '-' }, number(centre.abs()))
        }
    }
}
