//! The canonical analysis of a quadratic surface.

use std::fmt;

use nalgebra::{DMatrix, DVector};
use serde::Serialize;

/// The shape of a quadratic surface where it is level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StationaryKind {
    /// It rises in every direction.
    Minimum,
    /// It falls in every direction.
    Maximum,
    /// It rises in some directions and falls in others.
    Saddle,
    /// It does not curve in some direction, so no one point stands out.
    Ridge,
}

impl fmt::Display for StationaryKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            StationaryKind::Minimum => "minimum",
            StationaryKind::Maximum => "maximum",
            StationaryKind::Saddle => "saddle",
            StationaryKind::Ridge => "ridge",
        })
    }
}

/// The surface c + bᵀx + xᵀBx, seen along the axes of B.
pub(crate) struct Canonical {
    pub(crate) kind: StationaryKind,
    /// Where it is level. On a ridge, the point of the crest nearest to the origin.
    pub(crate) point: Vec<f64>,
    /// Each eigenvalue of B with its direction, in ascending order.
    pub(crate) axes: Vec<(f64, Vec<f64>)>,
}

impl Canonical {
    /// Analyses a quadratic function, unless it is a plane. Differences are exact for it.
    pub(crate) fn of(dimension: usize, surface: impl Fn(&[f64]) -> f64) -> Option<Canonical> {
        let at = |steps: &[(usize, f64)]| {
            let mut x = vec![0.0; dimension];
            steps.iter().for_each(|&(axis, step)| x[axis] += step);
            surface(&x)
        };
        let slope = DVector::from_fn(dimension, |i, _| (at(&[(i, 1.0)]) - at(&[(i, -1.0)])) / 2.0);
        let bend = DMatrix::from_fn(dimension, dimension, |i, j| {
            let along = |sign: f64| at(&[(i, 1.0), (j, sign)]) + at(&[(i, -1.0), (j, -sign)]);
            (along(1.0) - along(-1.0)) / 8.0
        });
        let size = bend.iter().chain(&slope).fold(0.0, |size: f64, x| size.max(x.abs()));
        if dimension == 0 || size == 0.0 || !size.is_finite() {
            return None;
        }
        let eigen = (bend / size).try_symmetric_eigen(f64::EPSILON, 100_000)?;
        let (mut point, mut axes) = (DVector::zeros(dimension), Vec::new());
        for (&value, direction) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
            let value = if value.abs() < 1e-9 { 0.0 } else { value * size };
            if value != 0.0 {
                point -= direction * (direction.dot(&slope) / (2.0 * value));
            }
            axes.push((value, direction.iter().copied().collect()));
        }
        axes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let kind = match (axes[0].0, axes[dimension - 1].0) {
            (0.0, 0.0) => return None,
            (least, most) if least < 0.0 && most > 0.0 => StationaryKind::Saddle,
            (least, _) if least > 0.0 => StationaryKind::Minimum,
            (_, most) if most < 0.0 => StationaryKind::Maximum,
            _ => StationaryKind::Ridge,
        };
        Some(Canonical { kind, point: point.data.into(), axes })
    }
}
