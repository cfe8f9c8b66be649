//! A descent: one stage after another, until a fresh simplex brings nothing.

use super::run::{Run, Vertex};
use crate::Error;
use crate::problem::geometry::{Row, minus};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    /// End when a stage gains nothing that shows through the noise.
    Explore,
    /// Go on with more and more replications.
    Refine,
}

impl Run<'_, '_> {
    /// Returns the best vertex, and whether more replications would be wasted on it.
    pub(super) fn descend(&mut self, from: Vertex, aim: Aim) -> Result<(Vertex, bool), Error> {
        let mut steps: Vec<f64> = (0..from.z.len()).map(|i| self.first_step(i, &from.z)).collect();
        let mut best = from;
        let (mut holds_integers, mut tries_face) = (false, false);
        let mut idle = 0;
        if aim == Aim::Refine {
            self.level = self.least_level();
            steps.iter_mut().for_each(|step| *step /= 4.0);
        }
        loop {
            let before = self.search.remaining();
            let held = if holds_integers { self.integer_pins(&best) } else { Vec::new() };
            let (simplex, face, is_full) = self.open_stage(&best, &steps, held, tries_face)?;
            let floor = self.level;
            let simplex = self.stage(simplex, &face)?;
            let end = simplex[0].candidate.map_or(best.clone(), |end| self.vertex(end));
            let mut pair = [best, end];
            self.evaluate(&mut pair)?;
            let [last, end] = pair;
            let moved = minus(&end.z, &last.z);
            let has_gained = self.beats(&end, &last) && !self.is_short(&moved, &end.z);
            steps = self.next_steps(&steps, &moved, &simplex);
            // While noise hides differences of several units, integers are as good as continuous.
            let is_coarse = self.is_noisy()
                && (self.region.integers())
                    .any(|i| extent(&simplex, i) * self.region.scales[i] > 2.0);
            holds_integers =
                !is_coarse && (!has_gained || self.region.integers().all(|i| moved[i] == 0.0));
            best = end;
            self.turn = -self.turn;
            self.finalists.extend(best.candidate);
            if aim == Aim::Refine
                && let Some(candidate) = best.candidate
            {
                self.crown(candidate);
            }
            // Stages that only revisit known points cost nothing, so the budget cannot end them.
            idle = if self.search.remaining() == before { idle + 1 } else { 0 };
            if idle > 40 || (self.is_noisy() && !self.affords(floor, 2)) {
                return Ok((best, idle > 40));
            }
            self.level = floor;
            tries_face = has_gained;
            if has_gained || !is_full {
                if self.is_large() {
                    best = self.slide(&best, &steps)?.unwrap_or(best);
                }
                continue;
            }
            if let Some(lower) = self.slide(&best, &steps)? {
                steps = self.next_steps(&steps, &minus(&lower.z, &best.z), &simplex);
                (best, tries_face) = (lower, true);
            } else if !is_coarse && let Some(neighbour) = self.better_neighbour(&best, &steps)? {
                best = neighbour;
            } else if aim == Aim::Explore || (!is_coarse && self.is_settled(&mut best)?) {
                return Ok((best, true));
            } else if self.affords(2 * floor, 6) {
                (self.level, tries_face, holds_integers) = (2 * floor, true, false);
            } else if idle > 0 {
                return Ok((best, false));
            }
        }
    }

    /// The simplex for the next stage, the rows that confine it, and whether it is a full one.
    fn open_stage(
        &mut self,
        base: &Vertex,
        steps: &[f64],
        held: Vec<Row>,
        tries_face: bool,
    ) -> Result<(Vec<Vertex>, Vec<Row>, bool), Error> {
        let full = self.simplex(base, steps, &held)?;
        let pressed = if tries_face { self.pressed_rows(&full) } else { Vec::new() };
        if !pressed.is_empty() {
            let face = [held.clone(), pressed].concat();
            let simplex = self.simplex(base, steps, &face)?;
            if simplex.len() > 1 && simplex.len() < full.len() {
                return Ok((simplex, face, false));
            }
        }
        Ok((full, held, true))
    }

    /// Whether the budget has room for this many simplices at a level.
    pub(super) fn affords(&self, level: usize, simplices: u64) -> bool {
        (level as u64).saturating_mul(simplices * (self.region.dimension() as u64 + 1))
            <= self.spendable()
    }

    /// Whether `a` is better than `b` by more than noise or rounding explains.
    pub(super) fn beats(&self, a: &Vertex, b: &Vertex) -> bool {
        let (Some(one), Some(other)) = (a.candidate, b.candidate) else { return a.score < b.score };
        if a.score.violation != b.score.violation || !b.score.cost.is_finite() {
            return a.score < b.score;
        }
        let noise = self.search.difference(other, one, self.level).standard_error();
        b.score.cost - a.score.cost > 3.0 * noise + 1e-14 * b.score.cost.abs()
    }

    /// The next simplex is as large as the last stage's move, and larger than its final simplex.
    fn next_steps(&self, steps: &[f64], moved: &[f64], simplex: &[Vertex]) -> Vec<f64> {
        let best = &simplex[0].z;
        let first: Vec<f64> = (0..steps.len()).map(|i| self.first_step(i, best)).collect();
        let size = |i: usize| {
            (0.25 * moved[i].abs()).max(2.0 * extent(simplex, i)).max(steps[i] / 16.0) / first[i]
        };
        let mean = (0..steps.len()).map(size).sum::<f64>() / steps.len() as f64;
        let size = mean.clamp(0.0, 1.0).max(100.0 * self.settings.tolerance);
        first.iter().map(|first| first * size).collect()
    }
}

/// How far a simplex reaches from its first vertex along an axis.
fn extent(simplex: &[Vertex], i: usize) -> f64 {
    simplex.iter().map(|vertex| (vertex.z[i] - simplex[0].z[i]).abs()).fold(0.0, f64::max)
}
