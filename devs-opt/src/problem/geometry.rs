//! Vectors, half-spaces and orthonormal bases.

/// A unit vector whose part outside a span is shorter than this lies in the span.
pub(super) const DEPENDENT: f64 = 1e-9;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub(crate) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// from + step × direction
pub(crate) fn along(from: &[f64], step: f64, direction: &[f64]) -> Vec<f64> {
    from.iter().zip(direction).map(|(from, direction)| from + step * direction).collect()
}

/// a − b
pub(crate) fn minus(a: &[f64], b: &[f64]) -> Vec<f64> {
    along(a, -1.0, b)
}

pub(crate) fn axis(dimension: usize, index: usize) -> Vec<f64> {
    (0..dimension).map(|i| f64::from(i == index)).collect()
}

/// The entries of a vector that are not 0, each with its index. A bound has one, and most
/// constraints have a few, however many variables there are.
#[derive(Debug, Clone)]
struct Sparse(Vec<(usize, f64)>);

impl Sparse {
    fn of(vector: &[f64]) -> Sparse {
        Sparse(vector.iter().copied().enumerate().filter(|&(_, entry)| entry != 0.0).collect())
    }

    /// The terms of the dot product with `z`.
    fn products(&self, z: &[f64]) -> impl Iterator<Item = f64> {
        self.0.iter().map(|&(i, entry)| entry * z[i])
    }
}

/// The half-space normal · z ≥ offset, with a normal of length 1, or else 0.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub(crate) normal: Vec<f64>,
    terms: Sparse,
    offset: f64,
}

impl Row {
    pub(crate) fn new(mut normal: Vec<f64>, offset: f64) -> Row {
        let length = Some(norm(&normal)).filter(|&length| length > 0.0).unwrap_or(1.0);
        normal.iter_mut().for_each(|entry| *entry /= length);
        Row { terms: Sparse::of(&normal), normal, offset: offset / length }
    }

    /// The other side of the same plane. With both, the plane alone is left.
    pub(crate) fn reversed(&self) -> Row {
        let normal: Vec<f64> = self.normal.iter().map(|entry| -entry).collect();
        Row { terms: Sparse::of(&normal), normal, offset: -self.offset }
    }

    /// The half-space that lies this far inside.
    pub(crate) fn shifted(&self, margin: f64) -> Row {
        Row { offset: self.offset + margin, ..self.clone() }
    }

    /// The indices of the variables that it depends on.
    pub(crate) fn variables(&self) -> impl ExactSizeIterator<Item = usize> {
        self.terms.0.iter().map(|&(i, _)| i)
    }

    /// normal · direction
    pub(crate) fn slope(&self, direction: &[f64]) -> f64 {
        self.terms.products(direction).sum()
    }

    pub(crate) fn slack(&self, z: &[f64]) -> f64 {
        self.slope(z) - self.offset
    }

    /// The size of the terms of the slack, to which its rounding error is proportional.
    pub(crate) fn magnitude(&self, z: &[f64]) -> f64 {
        self.terms.products(z).map(f64::abs).sum::<f64>() + self.offset.abs() + 0.01
    }

    pub(crate) fn holds(&self, z: &[f64]) -> bool {
        let slack = self.slack(z);
        slack >= 0.0 || slack >= -1e-13 * self.magnitude(z)
    }

    pub(crate) fn is_active(&self, z: &[f64]) -> bool {
        self.slack(z) <= 1e-9 + 1e-13 * self.magnitude(z)
    }
}

/// Independent vectors, factored by Gram–Schmidt.
#[derive(Default)]
pub(crate) struct Basis {
    units: Vec<Vec<f64>>,
    /// The units again.
    sparse: Vec<Sparse>,
    /// Each vector that was added, in terms of the units up to its own.
    triangle: Vec<Vec<f64>>,
}

impl Basis {
    pub(crate) fn spanning<'a>(vectors: impl IntoIterator<Item = &'a Vec<f64>>) -> Basis {
        let mut basis = Basis::default();
        vectors.into_iter().for_each(|vector| _ = basis.add(vector));
        basis
    }

    /// Orthonormal vectors whose first few span what the first few added vectors do.
    pub(crate) fn units(&self) -> &[Vec<f64>] {
        &self.units
    }

    pub(crate) fn rank(&self) -> usize {
        self.units.len()
    }

    /// A vector's coordinates on the units, and its part outside their span.
    pub(crate) fn split(&self, vector: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut coordinates, mut rest) = (vec![0.0; self.rank()], vector.to_vec());
        // A second pass removes what rounding left in the first.
        for _ in 0..2 {
            for (unit, coordinate) in self.sparse.iter().zip(&mut coordinates) {
                let part: f64 = unit.products(&rest).sum();
                unit.0.iter().for_each(|&(i, entry)| rest[i] -= part * entry);
                *coordinate += part;
            }
        }
        (coordinates, rest)
    }

    /// Adds a vector, unless it depends on those before.
    pub(crate) fn add(&mut self, vector: &[f64]) -> bool {
        let (mut coordinates, rest) = self.split(vector);
        let length = norm(&rest);
        let is_new = length > DEPENDENT * norm(vector);
        if is_new {
            coordinates.push(length);
            self.triangle.push(coordinates);
            let unit: Vec<f64> = rest.iter().map(|entry| entry / length).collect();
            self.sparse.push(Sparse::of(&unit));
            self.units.push(unit);
        }
        is_new
    }

    /// Keeps only the first few vectors that were added.
    pub(super) fn truncate(&mut self, rank: usize) {
        self.units.truncate(rank);
        self.sparse.truncate(rank);
        self.triangle.truncate(rank);
    }

    /// The weights on the added vectors that give these coordinates on the units.
    pub(super) fn weights(&self, mut coordinates: Vec<f64>) -> Vec<f64> {
        for (last, column) in self.triangle.iter().enumerate().rev() {
            if coordinates[last] != 0.0 {
                coordinates[last] /= column[last];
                (0..last).for_each(|i| coordinates[i] -= column[i] * coordinates[last]);
            }
        }
        coordinates
    }

    /// The shortest vector whose products with the added vectors are these.
    pub(crate) fn solve(&self, dimension: usize, products: &[f64]) -> Vec<f64> {
        let (mut solution, mut coordinates) = (vec![0.0; dimension], Vec::new());
        for ((column, unit), product) in self.triangle.iter().zip(&self.units).zip(products) {
            let coordinate = (product - dot(column, &coordinates)) / column[coordinates.len()];
            solution = along(&solution, coordinate, unit);
            coordinates.push(coordinate);
        }
        solution
    }
}
