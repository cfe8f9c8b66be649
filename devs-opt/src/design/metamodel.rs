//! The regression of the mean response on the factors.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use super::least_squares::LeastSquares;
use super::responses::Responses;
use super::terms::{self, Term};
use super::{Factor, LackOfFit, Stationary, expression, invalid};
use crate::summary::as_map;
use crate::{Error, Estimate, Point};

/// A model is fitted only if points × terms² is below this.
const MOST_WORK: f64 = 2e9;

/// A polynomial of first or second order, fitted to the mean at each point by least squares.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Metamodel {
    order: usize,
    expression: String,
    #[serde(serialize_with = "as_map")]
    coefficients: Vec<(String, Estimate)>,
    not_estimable: Vec<String>,
    r_squared: Option<f64>,
    residual_freedom: usize,
    lack_of_fit: Option<LackOfFit>,
    pub(super) stationary_point: Option<Stationary>,
    #[serde(skip)]
    pub(super) surface: Surface,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Surface {
    pub(super) factors: Vec<Factor>,
    pub(super) terms: Vec<Term>,
    pub(super) coefficients: Vec<f64>,
    /// The terms that could not be estimated, each with the indices of those that absorb it.
    pub(super) dropped: Vec<(Term, Vec<usize>)>,
    weights: DMatrix<f64>,
    data: Arc<Responses>,
}

impl Surface {
    pub(super) fn at(&self, coded: &[f64]) -> f64 {
        self.terms.iter().zip(&self.coefficients).map(|(term, size)| size * term.at(coded)).sum()
    }

    /// The sum of the coefficients, each times what `amount` gives for its term.
    pub(super) fn estimate(&self, amount: impl Fn(&Term) -> f64) -> Estimate {
        self.test(amount).0
    }

    /// That estimate, with its p-value against 0.
    pub(super) fn test(&self, amount: impl Fn(&Term) -> f64) -> (Estimate, Option<f64>) {
        let amounts = DVector::from_iterator(self.terms.len(), self.terms.iter().map(amount));
        self.data.test((&self.weights * amounts).as_slice())
    }
}

/// A point in coded units.
pub(super) fn code(factors: &[Factor], point: &Point) -> Result<Vec<f64>, Error> {
    let one = |factor: &Factor| match (factor.name(), point.get(factor.name())) {
        (name, None) => invalid(format!("the point needs a value for `{name}`")),
        (name, Some(value)) => {
            factor.code(value).map_or_else(|| invalid(format!("`{name}` cannot be `{value}`")), Ok)
        }
    };
    factors.iter().map(one).collect()
}

/// The terms to try, simplest first, unless there are too many.
pub(super) fn candidates(
    factors: &[Factor],
    points: usize,
    order: usize,
    has_squares: bool,
) -> Option<Vec<Term>> {
    if points as f64 * (terms::count(factors, order) as f64).powi(2) > MOST_WORK {
        return None;
    }
    let parts = terms::parts(factors);
    let curved =
        parts.iter().filter(|part| order > 1 && has_squares && factors[part.factor].has_middle());
    let squares = curved.map(|&part| Term(vec![part, part]));
    Some(terms::products(&parts, order).into_iter().chain(squares).collect())
}

impl Metamodel {
    pub(super) fn fit(
        factors: &[Factor],
        coded: &[Vec<f64>],
        all: &[Term],
        data: Arc<Responses>,
    ) -> Metamodel {
        let fit = LeastSquares::new(coded.len(), all.iter().map(|term| term.column(coded)));
        let terms: Vec<Term> = fit.kept.iter().map(|&index| all[index].clone()).collect();
        // Fitting the departures from one mean keeps a large constant from blurring the rest.
        let departures: Vec<f64> = data.means.iter().map(|mean| mean - data.means[0]).collect();
        let estimates: Vec<Estimate> =
            fit.weights.column_iter().map(|weights| data.estimate(weights.as_slice())).collect();
        let mut coefficients: Vec<f64> = fit.solve(&departures);
        coefficients[0] += data.means[0];
        for (coefficient, estimate) in coefficients.iter_mut().zip(&estimates) {
            *coefficient *= if estimate.mean() == Some(0.0) { 0.0 } else { data.unit };
        }
        let departures = DMatrix::from_vec(coded.len(), 1, departures);
        let total = departures.add_scalar(-departures.mean()).norm_squared();
        let is_flat = departures.amax() <= 16.0 * super::responses::ROUNDING;
        let unexplained = fit.residuals(departures).norm_squared();
        let lack_of_fit = LackOfFit::test(&fit, &data);
        let dropped =
            fit.dropped.into_iter().map(|(index, with)| (all[index].clone(), with)).collect();
        let surface = Surface {
            factors: factors.to_vec(),
            terms,
            coefficients,
            dropped,
            weights: fit.weights,
            data,
        };
        Metamodel {
            order: surface.terms.iter().map(|term| term.0.len()).max().unwrap_or(1).max(1),
            expression: expression::natural(&surface),
            coefficients: surface
                .terms
                .iter()
                .map(|term| term.name(factors))
                .zip(estimates)
                .collect(),
            not_estimable: surface.dropped.iter().map(|(term, _)| term.name(factors)).collect(),
            r_squared: (!is_flat).then(|| (1.0 - unexplained / total).max(0.0)),
            residual_freedom: coded.len() - surface.terms.len(),
            lack_of_fit,
            stationary_point: None,
            surface,
        }
    }

    /// 1 for a plane, and 2 if there are interactions or squares.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The polynomial in the variables' own units, as a formula for a study file.
    pub fn expression(&self) -> &str {
        &self.expression
    }

    /// Each term's coefficient in coded units. A label's column is 1 for that label, −1 for the
    /// first label and 0 for the rest.
    pub fn coefficients(&self) -> impl ExactSizeIterator<Item = (&str, &Estimate)> {
        self.coefficients.iter().map(|(name, estimate)| (name.as_str(), estimate))
    }

    /// The terms left out because these points cannot tell them from simpler ones.
    pub fn not_estimable(&self) -> &[String] {
        &self.not_estimable
    }

    /// The share of the variation among the points' means that it explains, if they vary.
    pub fn r_squared(&self) -> Option<f64> {
        self.r_squared
    }

    /// Points less terms. At 0 the model is saturated: it meets every mean, right or wrong.
    pub fn degrees_of_freedom(&self) -> usize {
        self.residual_freedom
    }

    /// The test of the model's form. It takes two replications, and more points than terms.
    pub fn lack_of_fit(&self) -> Option<&LackOfFit> {
        self.lack_of_fit.as_ref()
    }

    /// Where a surface with squares is level.
    pub fn stationary_point(&self) -> Option<&Stationary> {
        self.stationary_point.as_ref()
    }

    /// The fitted mean at a point, which may lie between an integer's values.
    ///
    /// # Errors
    ///
    /// The point lacks a factor, or has a value of the wrong kind for it.
    pub fn value(&self, point: &Point) -> Result<f64, Error> {
        Ok(self.surface.at(&code(&self.surface.factors, point)?))
    }

    /// As [`value`](Metamodel::value), with an interval. That covers the noise, and not any error in
    /// the model's form.
    pub fn predict(&self, point: &Point) -> Result<Estimate, Error> {
        let coded = code(&self.surface.factors, point)?;
        Ok(self.surface.estimate(|term| term.at(&coded)))
    }
}
