//! The nearest point of a polyhedron, by Goldfarb and Idnani's dual method.
//!
//! It takes in one broken row at a time, and lets go of any row whose multiplier falls to zero on
//! the way. So when a row is added, it can go on from where it was.

use super::geometry::{Basis, DEPENDENT, Row, along, minus, norm};

/// Each new start gains 13 digits, so this many span every size of number.
const RESTARTS: usize = 25;

/// The point nearest to `from` at which all rows hold, or `None` if there is none.
pub(crate) fn project(from: &[f64], rows: &[&Row]) -> Option<Vec<f64>> {
    Projection::of(from).onto(rows)
}

pub(super) struct Projection {
    from: Vec<f64>,
    z: Vec<f64>,
    /// The normal and the multiplier of each row that holds `z` back.
    active: Vec<(Vec<f64>, f64)>,
    /// Of those normals.
    basis: Basis,
}

impl Projection {
    pub(super) fn of(from: &[f64]) -> Projection {
        let basis = Basis::default();
        Projection { from: from.to_vec(), z: from.to_vec(), active: Vec::new(), basis }
    }

    /// The point that is projected.
    pub(super) fn target(&self) -> &[f64] {
        &self.from
    }

    /// The nearest point at which all rows hold. They must imply those of any earlier call.
    pub(super) fn onto(&mut self, rows: &[&Row]) -> Option<Vec<f64>> {
        self.onto_with_restarts(rows, RESTARTS)
    }

    fn onto_with_restarts(&mut self, rows: &[&Row], restarts: usize) -> Option<Vec<f64>> {
        for _ in 0..20 * (rows.len() + 5) {
            let broken = rows.iter().filter(|row| !row.holds(&self.z));
            let broken = broken.map(|&row| (row, row.slack(&self.z)));
            let Some((row, _)) = broken.min_by(|a, b| a.1.total_cmp(&b.1)) else {
                return Some(self.z.clone());
            };
            let mut multiplier = 0.0;
            loop {
                let (coordinates, direction) = self.basis.split(&row.normal);
                let weights = self.basis.weights(coordinates);
                let length = norm(&direction);
                let full = (length > DEPENDENT).then(|| -row.slack(&self.z) / (length * length));
                let blocking = (0..self.active.len()).filter(|&i| weights[i] > 1e-12);
                let blocking = blocking.map(|i| (i, self.active[i].1 / weights[i]));
                let blocking = blocking.min_by(|a, b| a.1.total_cmp(&b.1));
                let blocking = blocking.filter(|&(_, step)| full.is_none_or(|full| step < full));
                let Some(step) = blocking.map(|(_, step)| step).or(full) else {
                    // After a long way, rounding alone can break the other side of an equality.
                    let way = norm(&minus(&self.z, &self.from));
                    let left =
                        restarts.checked_sub(1).filter(|_| row.slack(&self.z) > -1e-13 * way)?;
                    return Projection::of(&self.z).onto_with_restarts(rows, left);
                };
                if full.is_some() {
                    self.z = along(&self.z, step, &direction);
                }
                for ((_, held), weight) in self.active.iter_mut().zip(&weights) {
                    *held -= step * weight;
                }
                multiplier += step;
                let Some((leaving, _)) = blocking else { break };
                self.release(leaving)?;
            }
            if self.basis.add(&row.normal) {
                self.active.push((row.normal.clone(), multiplier));
            }
        }
        None
    }

    /// Lets go of an active row. It fails if rounding has made the others dependent.
    fn release(&mut self, index: usize) -> Option<()> {
        self.active.remove(index);
        self.basis.truncate(index);
        self.active[index..].iter().all(|(normal, _)| self.basis.add(normal)).then_some(())
    }
}
