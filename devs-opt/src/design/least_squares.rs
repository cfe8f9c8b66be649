//! Least squares that reveals which columns a design can tell apart.

use nalgebra::{DMatrix, DVector};

/// A column is dependent if no more than this share of it is new.
const TOLERANCE: f64 = 1e-7;

/// A QR factorisation that takes columns in order, and drops any that the earlier ones explain.
/// So put the simplest terms first.
pub(crate) struct LeastSquares {
    /// The indices of the columns that were kept.
    pub(crate) kept: Vec<usize>,
    /// Each other column, with the places in `kept` of those that it is confounded with.
    pub(crate) dropped: Vec<(usize, Vec<usize>)>,
    /// Orthonormal columns with the same span.
    pub(crate) basis: DMatrix<f64>,
    /// Column j holds the weight of each response in the j-th coefficient.
    pub(crate) weights: DMatrix<f64>,
}

impl LeastSquares {
    pub(crate) fn new(rows: usize, columns: impl IntoIterator<Item = Vec<f64>>) -> LeastSquares {
        let (mut kept, mut dropped) = (Vec::new(), Vec::new());
        // Each basis vector, and how it is made of the kept columns: a column of R⁻¹.
        let mut basis: Vec<(DVector<f64>, Vec<f64>)> = Vec::new();
        for (index, column) in columns.into_iter().enumerate() {
            let mut rest = DVector::from_vec(column);
            let (size, mut parts) = (rest.norm(), vec![0.0; basis.len()]);
            // The second pass removes what rounding left in the first.
            for (unit, recipe) in basis.iter().chain(&basis) {
                let share = unit.dot(&rest);
                rest.axpy(-share, unit, 1.0);
                parts.iter_mut().zip(recipe).for_each(|(part, amount)| *part += share * amount);
            }
            let new = rest.norm();
            if new > TOLERANCE * size.max(1e-3) && basis.len() < rows {
                let recipe = parts.iter().map(|part| -part / new).chain([1.0 / new]).collect();
                basis.push((rest / new, recipe));
                kept.push(index);
            } else {
                dropped
                    .push((index, (0..parts.len()).filter(|&j| parts[j].abs() > 1e-6).collect()));
            }
        }
        let rank = basis.len();
        let inverse =
            DMatrix::from_fn(rank, rank, |j, i| basis[j].1.get(i).copied().unwrap_or(0.0));
        let basis = DMatrix::from_fn(rows, rank, |row, j| basis[j].0[row]);
        LeastSquares { kept, dropped, weights: &basis * inverse, basis }
    }

    /// The coefficients of the kept columns.
    pub(crate) fn solve(&self, responses: &[f64]) -> Vec<f64> {
        self.weights.tr_mul(&DVector::from_column_slice(responses)).data.into()
    }

    /// What the fit leaves unexplained in each column of responses.
    pub(crate) fn residuals(&self, responses: DMatrix<f64>) -> DMatrix<f64> {
        let fitted = &self.basis * self.basis.tr_mul(&responses);
        responses - fitted
    }
}
