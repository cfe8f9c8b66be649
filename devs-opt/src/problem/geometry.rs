//! Half-spaces, orthonormal bases, and the nearest point of a polyhedron.

/// A unit vector whose part outside a span is shorter than this lies in the span.
const DEPENDENT: f64 = 1e-9;
/// Each new start of a projection gains 13 digits, so this many span every size of number.
const RESTARTS: usize = 25;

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

/// The half-space normal · z ≥ offset, with a normal of length 1, or else 0.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub(crate) normal: Vec<f64>,
    offset: f64,
}

impl Row {
    pub(crate) fn new(mut normal: Vec<f64>, offset: f64) -> Row {
        let length = Some(norm(&normal)).filter(|&length| length > 0.0).unwrap_or(1.0);
        normal.iter_mut().for_each(|entry| *entry /= length);
        Row { normal, offset: offset / length }
    }

    /// The other side of the same plane. With both, the plane alone is left.
    pub(crate) fn reversed(&self) -> Row {
        Row { normal: self.normal.iter().map(|entry| -entry).collect(), offset: -self.offset }
    }

    /// The half-space that lies this far inside.
    pub(crate) fn shifted(&self, margin: f64) -> Row {
        Row { normal: self.normal.clone(), offset: self.offset + margin }
    }

    pub(crate) fn slack(&self, z: &[f64]) -> f64 {
        dot(&self.normal, z) - self.offset
    }

    /// The size of the terms of the slack, to which its rounding error is proportional.
    pub(crate) fn magnitude(&self, z: &[f64]) -> f64 {
        let terms = self.normal.iter().zip(z).map(|(a, z)| (a * z).abs());
        terms.sum::<f64>() + self.offset.abs() + 0.01
    }

    pub(crate) fn holds(&self, z: &[f64]) -> bool {
        self.slack(z) >= -1e-13 * self.magnitude(z)
    }

    pub(crate) fn is_active(&self, z: &[f64]) -> bool {
        self.slack(z) <= 1e-9 + 1e-13 * self.magnitude(z)
    }
}

/// Independent vectors, factored by Gram–Schmidt.
#[derive(Default)]
pub(crate) struct Basis {
    units: Vec<Vec<f64>>,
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
            for (unit, coordinate) in self.units.iter().zip(&mut coordinates) {
                let part = dot(unit, &rest);
                rest.iter_mut().zip(unit).for_each(|(rest, unit)| *rest -= part * unit);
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
            self.units.push(rest.iter().map(|entry| entry / length).collect());
        }
        is_new
    }

    /// The weights on the added vectors that give these coordinates on the units.
    fn weights(&self, mut coordinates: Vec<f64>) -> Vec<f64> {
        for (last, column) in self.triangle.iter().enumerate().rev() {
            coordinates[last] /= column[last];
            (0..last).for_each(|i| coordinates[i] -= column[i] * coordinates[last]);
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

/// The point nearest to `from` at which all rows hold, or `None` if there is none.
///
/// This is Goldfarb and Idnani's dual method: it takes in one broken row at a time, and lets go of
/// any row whose multiplier falls to zero on the way.
pub(crate) fn project(from: &[f64], rows: &[&Row]) -> Option<Vec<f64>> {
    project_again(from, rows, RESTARTS)
}

fn project_again(from: &[f64], rows: &[&Row], restarts: usize) -> Option<Vec<f64>> {
    let mut z = from.to_vec();
    let (mut active, mut basis) = (Vec::<(&Row, f64)>::new(), Basis::default());
    for _ in 0..20 * (rows.len() + 5) {
        let broken = rows.iter().filter(|row| !row.holds(&z));
        let Some(&row) = broken.min_by(|a, b| a.slack(&z).total_cmp(&b.slack(&z))) else {
            return Some(z);
        };
        let mut multiplier = 0.0;
        loop {
            let (coordinates, direction) = basis.split(&row.normal);
            let weights = basis.weights(coordinates);
            let length = norm(&direction);
            let full = (length > DEPENDENT).then(|| -row.slack(&z) / (length * length));
            let blocking = (0..active.len()).filter(|&i| weights[i] > 1e-12);
            let blocking = blocking.map(|i| (i, active[i].1 / weights[i]));
            let blocking = blocking.min_by(|a, b| a.1.total_cmp(&b.1));
            let blocking = blocking.filter(|&(_, step)| full.is_none_or(|full| step < full));
            let Some(step) = blocking.map(|(_, step)| step).or(full) else {
                // After a long way, rounding alone can break the other side of an equality.
                let is_rounding = row.slack(&z) > -1e-13 * norm(&minus(&z, from));
                let left = restarts.checked_sub(1).filter(|_| is_rounding)?;
                return project_again(&z, rows, left);
            };
            if full.is_some() {
                z = along(&z, step, &direction);
            }
            active.iter_mut().zip(&weights).for_each(|((_, held), weight)| *held -= step * weight);
            multiplier += step;
            let Some((leaving, _)) = blocking else { break };
            active.remove(leaving);
            basis = Basis::spanning(active.iter().map(|(row, _)| &row.normal));
            if basis.rank() < active.len() {
                return None;
            }
        }
        if basis.add(&row.normal) {
            active.push((row, multiplier));
        }
    }
    None
}
