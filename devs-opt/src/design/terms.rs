//! The terms of a polynomial in coded factors.

use super::Factor;

/// A factor's column: its coded value, or the contrast of a label with the first label.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Part {
    pub(crate) factor: usize,
    pub(crate) label: Option<usize>,
}

impl Part {
    pub(crate) fn at(self, coded: &[f64]) -> f64 {
        let x = coded[self.factor];
        self.label.map_or(x, |label| f64::from(x == label as f64) - f64::from(x == 0.0))
    }
}

/// A product of parts. The constant has none.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Term(pub(crate) Vec<Part>);

impl Term {
    pub(crate) fn at(&self, coded: &[f64]) -> f64 {
        self.0.iter().map(|part| part.at(coded)).product()
    }

    pub(crate) fn column(&self, points: &[Vec<f64>]) -> Vec<f64> {
        points.iter().map(|coded| self.at(coded)).collect()
    }

    pub(crate) fn is_square(&self) -> bool {
        matches!(self.0[..], [a, b] if a == b)
    }

    pub(super) fn factors(&self) -> impl Iterator<Item = usize> {
        self.0.iter().map(|part| part.factor)
    }

    pub(super) fn name(&self, factors: &[Factor]) -> String {
        let name = |part: &Part| match (&factors[part.factor], part.label) {
            (factor, Some(label)) if !factor.has_ends() => {
                format!("{}[{}]", factor.name(), factor.variable.value(label as f64))
            }
            (factor, _) => factor.name().to_owned(),
        };
        match &self.0[..] {
            [] => "constant".to_owned(),
            [part, _] if self.is_square() => format!("{}^2", name(part)),
            parts => parts.iter().map(name).collect::<Vec<_>>().join("*"),
        }
    }
}

pub(super) fn parts(factors: &[Factor]) -> Vec<Part> {
    let of = |(factor, own): (usize, &Factor)| match own.labels() {
        Some(labels) => {
            (1..labels.len()).map(|label| Part { factor, label: Some(label) }).collect()
        }
        None => vec![Part { factor, label: None }],
    };
    factors.iter().enumerate().flat_map(of).collect()
}

/// The products of up to `order` different factors, lowest order first, from the constant on.
pub(crate) fn products(parts: &[Part], order: usize) -> Vec<Term> {
    let (mut terms, mut next) = (vec![Term::default()], 0);
    while let Some(Term(stem)) = terms.get(next).filter(|term| term.0.len() < order).cloned() {
        let later =
            parts.iter().filter(|part| stem.last().is_none_or(|last| last.factor < part.factor));
        terms.extend(later.map(|&part| Term([&stem[..], &[part]].concat())));
        next += 1;
    }
    terms
}

/// The size of the whole model of order 1 or 2.
pub(super) fn count(factors: &[Factor], order: usize) -> usize {
    let widths = factors.iter().map(|factor| factor.labels().map_or(1, |labels| labels.len() - 1));
    let (mains, pairs) =
        widths.fold((0, 0), |(mains, pairs), own| (mains + own, pairs + mains * own));
    let squares = factors.iter().filter(|factor| factor.has_middle()).count();
    1 + mains + if order > 1 { pairs + squares } else { 0 }
}
