//! The ellipsoid from which points are drawn.

use nalgebra::{DMatrix, DVector, SymmetricEigen};

use super::chart::{Chart, Spot};

/// With more dimensions than this there is too little data to learn how they interact.
pub(super) const MOST_COUPLED: usize = 24;

/// A position is centre + root · y, where y has unit variance in each coordinate. The root is
/// symmetric, which keeps y as close to the variables' own axes as it can be.
#[derive(Clone)]
pub(super) struct Frame {
    pub(super) centre: Spot,
    pub(super) root: DMatrix<f64>,
    pub(super) inverse: DMatrix<f64>,
}

impl Frame {
    pub(super) fn new(centre: Spot, spread: f64) -> Frame {
        let identity = DMatrix::identity(centre.v.len(), centre.v.len());
        Frame { centre, root: &identity * spread, inverse: identity / spread }
    }

    pub(super) fn position(&self, y: &DVector<f64>) -> DVector<f64> {
        &self.centre.v + apply(&self.root, y)
    }

    pub(super) fn local(&self, v: &DVector<f64>) -> DVector<f64> {
        apply(&self.inverse, &(v - &self.centre.v))
    }

    /// The standard deviation along one of the chart's axes.
    pub(super) fn spread(&self, chart: &Chart, axis: usize) -> f64 {
        apply(&self.root, &chart.direction(axis)).norm()
    }

    /// Gives y this covariance, and then takes that as the unit. No axis is left much wider than
    /// its range, nor an integer's narrower than `least` whole numbers.
    pub(super) fn reshape(&mut self, chart: &Chart, local: &DMatrix<f64>, least: f64) {
        let is_diagonal = local.nrows() > MOST_COUPLED;
        let mut covariance = match is_diagonal {
            true => DMatrix::from_diagonal(
                &local.diagonal().zip_map(&self.root.diagonal(), |c, r| c * r * r),
            ),
            false => &self.root * local * &self.root,
        };
        let u = chart.u(&self.centre.v);
        for (i, axis) in chart.axes.iter().enumerate() {
            let direction = chart.direction(i);
            let length = direction.norm_squared();
            let along = sparse_product(&covariance, &direction);
            let variance = direction.dot(&along);
            let most = match axis.is_bounded() || axis.is_logarithmic() {
                true => 0.35,
                false => 2.0 + self.centre.v.norm(),
            };
            let least = if axis.is_integer {
                least / axis.slope(u[i].clamp(axis.low, axis.high))
            } else {
                0.0
            };
            let wanted = variance.min(most * most).max(least * least);
            if length < 1e-12 {
                continue;
            }
            if wanted < variance {
                add_square(&mut covariance, (wanted - variance) / (variance * variance), &along);
            } else if wanted > variance {
                add_square(&mut covariance, (wanted - variance) / (length * length), &direction);
            }
        }
        if let Some(spectrum) = Spectrum::of(covariance) {
            let floor = (spectrum.values.iter().copied().fold(0.0, f64::max) * 1e-18).max(1e-40);
            self.root = spectrum.mapped(|variance| variance.max(floor).sqrt());
            self.inverse = spectrum.mapped(|variance| variance.max(floor).sqrt().recip());
        }
    }
}

/// matrix · vector, for a frame's matrix or one from [`Spectrum::mapped`]. A large one is diagonal.
pub(super) fn apply(matrix: &DMatrix<f64>, vector: &DVector<f64>) -> DVector<f64> {
    if matrix.nrows() > MOST_COUPLED {
        matrix.diagonal().component_mul(vector)
    } else {
        matrix * vector
    }
}

/// matrix · vector, at a cost that follows the vector's entries other than 0.
fn sparse_product(matrix: &DMatrix<f64>, vector: &DVector<f64>) -> DVector<f64> {
    let mut product = DVector::zeros(matrix.nrows());
    for (column, &entry) in matrix.column_iter().zip(vector).filter(|(_, entry)| **entry != 0.0) {
        product.axpy(entry, &column, 1.0);
    }
    product
}

/// Adds weight · vector · vectorᵀ, at such a cost too.
fn add_square(matrix: &mut DMatrix<f64>, weight: f64, vector: &DVector<f64>) {
    for (index, &entry) in vector.iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
        matrix.column_mut(index).axpy(weight * entry, vector, 1.0);
    }
}

/// A symmetric matrix by its eigenvalues. One of over [`MOST_COUPLED`] rows is taken as diagonal.
pub(super) struct Spectrum {
    pub(super) values: DVector<f64>,
    vectors: Option<DMatrix<f64>>,
}

impl Spectrum {
    pub(super) fn of(matrix: DMatrix<f64>) -> Option<Spectrum> {
        if !matrix.iter().all(|entry| entry.is_finite()) {
            return None;
        } else if matrix.nrows() > MOST_COUPLED || matrix.nrows() < 2 {
            return Some(Spectrum { values: matrix.diagonal(), vectors: None });
        }
        let eigen = SymmetricEigen::try_new(matrix, f64::EPSILON, 10_000)?;
        Some(Spectrum { values: eigen.eigenvalues, vectors: Some(eigen.eigenvectors) })
    }

    /// The matrix with the same eigenvectors and other eigenvalues.
    pub(super) fn mapped(&self, map: impl Fn(f64) -> f64) -> DMatrix<f64> {
        let diagonal = DMatrix::from_diagonal(&self.values.map(map));
        match &self.vectors {
            Some(vectors) => vectors * diagonal * vectors.transpose(),
            None => diagonal,
        }
    }
}
