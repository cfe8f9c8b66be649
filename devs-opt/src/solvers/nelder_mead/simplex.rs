//! Building a feasible simplex, in the whole region or on a face of it.

use super::run::{Run, Vertex};
use crate::Error;
use crate::problem::geometry::{Basis, Row, along, axis, dot, minus, norm};
use crate::solvers::compare::moments;

/// An edge shows its slope when the difference along it is this many standard errors.
const VISIBLE: f64 = 6.0;

impl Run<'_, '_> {
    /// max{1, τ·|xᵢ|} in scaled coordinates, within half the variable's range.
    pub(super) fn first_step(&self, i: usize, z: &[f64]) -> f64 {
        let (variable, scale) = (&self.region.variables[i], self.region.scales[i]);
        let range = variable.max() - variable.min();
        let step = (self.settings.step * (z[i] * scale).abs()).max(1.0);
        (if range > 0.0 { step.min(range / 2.0) } else { step }) / scale
    }

    /// A scored simplex that has `base` as its first vertex and spans all that `face` leaves of
    /// the region.
    pub(super) fn simplex(
        &mut self,
        base: &Vertex,
        steps: &[f64],
        face: &[Row],
    ) -> Result<Vec<Vertex>, Error> {
        let mut simplex = vec![base.clone()];
        for z in self.corners(&base.z, steps, face) {
            simplex.push(self.place(&z, face));
        }
        self.evaluate(&mut simplex)?;
        if self.noisy.is_none() && self.affords(1, 8) {
            let field: Vec<_> = simplex.iter().filter_map(|vertex| vertex.candidate).collect();
            self.finalists.extend(&field[1..]);
            self.probe(&field[..field.len().min(6)], 2)?;
            self.evaluate(&mut simplex)?;
        }
        self.stretch(&mut simplex, face)?;
        Ok(simplex)
    }

    /// The other vertices: a step along each axis, turned or shortened where it leaves the region.
    fn corners(&self, base: &[f64], steps: &[f64], face: &[Row]) -> Vec<Vec<f64>> {
        let mut steps = steps.to_vec();
        self.region.integers().for_each(|i| steps[i] = steps[i].max(1.0 / self.region.scales[i]));
        // The directions that an edge covers, or in which the region has no extent.
        let mut covered = Basis::spanning(face.iter().map(|row| &row.normal));
        let mut corners = Vec::new();
        for i in (0..base.len()).cycle().take(2 * base.len()) {
            let (_, rest) = covered.split(&axis(base.len(), i));
            if norm(&rest) < 0.5 / (base.len() as f64).sqrt() {
                continue;
            }
            let direction: Vec<f64> = rest.iter().map(|entry| entry / norm(&rest)).collect();
            let length =
                direction.iter().zip(&steps).map(|(d, s)| (d * s).powi(2)).sum::<f64>().sqrt();
            // In a sharp corner both signs leave the region, but the nearest point still moves.
            let [forward, backward] = [self.turn * length, -self.turn * length].map(|step| {
                let mut tries = [1.0, 0.25, 0.01].into_iter();
                let z = tries.find_map(|cut| {
                    self.region.relaxed(&along(base, cut * step, &direction), face)
                });
                z.map(|z| (dot(&minus(&z, base), &direction).abs(), z)).unwrap_or_default()
            });
            let (reach, z) = if backward.0 > 1.001 * forward.0 { backward } else { forward };
            if reach > 1e-8 * length && covered.add(&minus(&z, base)) {
                corners.push(z);
            } else {
                covered.add(&direction);
            }
        }
        corners
    }

    /// Lengthens the edges whose ends the noise hides from each other.
    fn stretch(&mut self, simplex: &mut [Vertex], face: &[Row]) -> Result<(), Error> {
        let base = simplex[0].clone();
        for _ in 0..3 {
            if !self.is_noisy() || !self.affords(self.level, 4) {
                break;
            }
            let noise = self.noise(simplex);
            // Where common random numbers cancel most noise, what is left grows with the edge.
            let own =
                |vertex: &Vertex| Some(moments(self.search.costs(vertex.candidate?), self.level));
            let own = simplex.iter().filter_map(own).map(|cost| cost.standard_error().powi(2));
            if noise * noise < 0.5 * own.sum::<f64>() / simplex.len() as f64 {
                break;
            }
            let mut longer = simplex.to_vec();
            for vertex in &mut longer[1..] {
                if (vertex.score.cost - base.score.cost).abs() < VISIBLE * noise {
                    let edge = minus(&vertex.z, &base.z);
                    let most = |i: usize| self.first_step(i, &base.z) / edge[i].abs();
                    let step = (0..edge.len())
                        .map(most)
                        .fold(self.room(&base.z, &edge).min(2.5), f64::min);
                    if step > 1.5 {
                        *vertex = self.place(&along(&base.z, step, &edge), face);
                    }
                }
            }
            self.evaluate(&mut longer)?;
            simplex.clone_from_slice(&longer);
        }
        Ok(())
    }

    /// The longest step from `from` along `direction` that meets the linear constraints.
    pub(super) fn room(&self, from: &[f64], direction: &[f64]) -> f64 {
        // Rounding tilts a direction that runs along a constraint.
        let least = 1e-9 * norm(direction) + 1e-14 * norm(from);
        let limit = |row: &Row| match -dot(&row.normal, direction) {
            approach if approach > least => row.slack(from).max(0.0) / approach,
            _ => f64::INFINITY,
        };
        self.region.rows.iter().map(limit).fold(f64::INFINITY, f64::min)
    }

    /// The reverses of the rows that are active at a simplex's first vertex and have ∇f·a > 0.
    pub(super) fn pressed_rows(&self, simplex: &[Vertex]) -> Vec<Row> {
        let (base, gradient) = (&simplex[0].z, gradient(simplex));
        let is_pressed = |row: &&Row| row.is_active(base) && dot(&gradient, &row.normal) > 0.0;
        self.region.rows.iter().filter(is_pressed).map(Row::reversed).collect()
    }

    /// A better point on the path of steepest descent, bent to stay in the region.
    ///
    /// In a corner even a full simplex can collapse onto a face that leads nowhere, so a point on
    /// the boundary has to pass this test of the first-order conditions too.
    pub(super) fn slide(&mut self, base: &Vertex, steps: &[f64]) -> Result<Option<Vertex>, Error> {
        let least = 100.0 * self.settings.tolerance;
        let steps = if self.is_noisy() { steps.to_vec() } else { vec![least; steps.len()] };
        if !self.is_large() && !self.region.rows.iter().any(|row| row.slack(&base.z) < least) {
            return Ok(None);
        }
        let held = self.integer_pins(base);
        let simplex = self.simplex(base, &steps, &held)?;
        let gradient = gradient(&simplex);
        let (mut length, mut best) = (norm(&steps) / norm(&gradient), simplex[0].clone());
        while length.is_finite() && self.spendable() >= self.level as u64 {
            let next = self.try_point(&along(&base.z, -length, &gradient), &held)?;
            if next.score >= best.score {
                break;
            }
            (length, best) = (4.0 * length, next);
        }
        let has_moved = !self.is_short(&minus(&best.z, &base.z), &base.z);
        Ok((has_moved && self.beats(&best, &simplex[0])).then_some(best))
    }
}

/// The gradient of the plane through a simplex's costs.
fn gradient(simplex: &[Vertex]) -> Vec<f64> {
    let base = &simplex[0];
    let (mut edges, mut rises) = (Basis::default(), Vec::new());
    for vertex in &simplex[1..] {
        let rise = vertex.score.cost - base.score.cost;
        if rise.is_finite() && edges.add(&minus(&vertex.z, &base.z)) {
            rises.push(rise);
        }
    }
    edges.solve(base.z.len(), &rises)
}
