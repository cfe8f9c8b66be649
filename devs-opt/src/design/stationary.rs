//! The stationary point of a fitted surface.

use devs_core::Value;
use serde::Serialize;

use super::StationaryKind;
use super::metamodel::Surface;
use super::quadratic::Canonical;
use super::responses::is_clear;
use super::terms::Term;
use crate::problem::region::Region;
use crate::{Estimate, Point};

/// Where a second-order [`Metamodel`](crate::Metamodel) is level, with its canonical analysis.
///
/// Factors that have no square term stay at their values in the best point seen.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Stationary {
    kind: StationaryKind,
    x: Point,
    response: Estimate,
    inside: bool,
    clear: bool,
    axes: Vec<Axis>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
struct Axis {
    eigenvalue: Estimate,
    direction: Point,
}

impl Stationary {
    pub(super) fn find(surface: &Surface, best: &Point, region: &Region) -> Option<Stationary> {
        let factors = &surface.factors;
        let squares = surface.terms.iter().filter(|term| term.is_square());
        let curved: Vec<usize> = squares.map(|term| term.0[0].factor).collect();
        // With a term missing, the shape would be an accident of which one was dropped.
        if surface
            .dropped
            .iter()
            .any(|(term, _)| !term.is_square() && term.factors().all(|i| curved.contains(&i)))
        {
            return None;
        }
        let held = super::metamodel::code(factors, best).ok()?;
        let embed = |x: &[f64], sign: f64| {
            let mut coded = held.clone();
            curved.iter().zip(x).for_each(|(&i, x)| coded[i] = sign * x);
            coded
        };
        let varying = |x: &[f64]| {
            let coded = embed(x, 1.0);
            let terms = surface.terms.iter().zip(&surface.coefficients).skip(1);
            terms.map(|(term, size)| size * term.at(&coded)).sum()
        };
        let canonical = Canonical::of(curved.len(), varying)?;
        let coded = embed(&canonical.point, 1.0);
        let mut values: Vec<(&str, Value)> =
            best.iter().map(|(name, value)| (name, value.clone())).collect();
        let mut nearest = best.coordinates().to_vec();
        for &i in &curved {
            let (centre, half) = factors[i].scale();
            let x = centre + coded[i] * half;
            // Digits below a millionth of the range mean nothing.
            let digits = (6.0 + (x.abs() / half).log10().floor()).min(16.0);
            let x = if digits < 0.0 {
                0.0
            } else {
                format!("{x:.*e}", digits as usize).parse().unwrap_or(x)
            };
            values[factors[i].slot].1 = x.into();
            nearest[factors[i].slot] = factors[i].coordinate(coded[i]);
        }
        let axis = |(_, direction): &(f64, Vec<f64>)| {
            let [ahead, behind, centre] = [1.0, -1.0, 0.0].map(|sign| embed(direction, sign));
            let bend = |term: &Term| (term.at(&ahead) + term.at(&behind)) / 2.0 - term.at(&centre);
            let names = curved.iter().map(|&i| factors[i].name());
            Axis {
                eigenvalue: surface.estimate(bend),
                direction: Point::new(names.zip(direction.iter().copied())),
            }
        };
        let axes: Vec<Axis> = canonical.axes.iter().map(axis).collect();
        let is_settled = |axis: &Axis| is_clear(&axis.eigenvalue);
        Some(Stationary {
            kind: canonical.kind,
            x: Point::new(values),
            response: surface.estimate(|term| term.at(&coded)),
            inside: canonical.point.iter().all(|x| x.abs() <= 1.0 + 1e-9)
                && region.contains(&region.scaled(&nearest)),
            clear: match canonical.kind {
                StationaryKind::Saddle => is_settled(&axes[0]) && is_settled(&axes[axes.len() - 1]),
                _ => axes.iter().all(is_settled),
            },
            axes,
        })
    }

    /// The shape of the fitted surface.
    pub fn kind(&self) -> StationaryKind {
        self.kind
    }

    /// The point, with integers left unrounded.
    pub fn x(&self) -> &Point {
        &self.x
    }

    /// The fitted response there.
    pub fn objective(&self) -> &Estimate {
        &self.response
    }

    /// Whether it meets the bounds and the constraints on variables.
    pub fn is_inside(&self) -> bool {
        self.inside
    }

    /// Whether the eigenvalues' intervals settle the kind. If not, it may be a ridge.
    pub fn is_clear(&self) -> bool {
        self.clear
    }

    /// Each eigenvalue in coded units with its direction, in ascending order. The intervals take
    /// the directions as known.
    pub fn axes(&self) -> impl ExactSizeIterator<Item = (&Estimate, &Point)> {
        self.axes.iter().map(|axis| (&axis.eigenvalue, &axis.direction))
    }
}
