//! A stage: the moves of one simplex, until it is small or lost in the noise.

use super::run::{Run, Vertex};
use crate::Error;
use crate::problem::geometry::{Basis, Row, along, minus};
use crate::solvers::compare::moments;

/// Vertices within this many standard errors of each other cannot be ranked.
const BLURRED: f64 = 1.5;
/// Within a stage the replications grow by at most this factor.
const MOST_GROWTH: usize = 4;

impl Run<'_, '_> {
    /// Returns the final simplex, best first.
    pub(super) fn stage(
        &mut self,
        mut simplex: Vec<Vertex>,
        face: &[Row],
    ) -> Result<Vec<Vertex>, Error> {
        let ceiling = MOST_GROWTH * self.level;
        simplex.sort_by(|a, b| a.score.order(&b.score));
        let (mut level_moves, mut idle_moves) = (0, 0);
        // In many dimensions a simplex flattens and crawls, so it is renewed early.
        let most = if self.is_large() { 5 * simplex.len() } else { usize::MAX };
        for iteration in 0..most {
            self.collapse(&mut simplex);
            let (best, worst) = (&simplex[0], &simplex[simplex.len() - 1]);
            level_moves = if best.score == worst.score { level_moves + 1 } else { 0 };
            let is_small = simplex
                .iter()
                .enumerate()
                .all(|(i, a)| simplex[..i].iter().all(|b| self.is_short(&minus(&a.z, &b.z), &a.z)));
            let is_poor = self.is_noisy() && self.spendable() < 2 * self.level as u64;
            if is_small || is_poor || level_moves > 2 || idle_moves > 20 * simplex.len() {
                break;
            }
            let _span =
                tracing::debug_span!("iteration", iteration, replications = self.level).entered();
            let before = self.search.remaining();
            if !self.is_blurred(&simplex) {
                if self.reshape(&mut simplex, face)? {
                    self.shrink(&mut simplex, face, ceiling)?;
                }
            } else if 2 * self.level <= ceiling && self.affords(2 * self.level, 3) {
                self.level *= 2;
                self.evaluate(&mut simplex)?;
            } else {
                self.settle(&mut simplex, face)?;
                break;
            }
            idle_moves = if self.search.remaining() == before { idle_moves + 1 } else { 0 };
            simplex.sort_by(|a, b| a.score.order(&b.score));
        }
        Ok(simplex)
    }

    /// Whether an edge near `z` is under the tolerance, which for an integer is half a unit.
    pub(super) fn is_short(&self, edge: &[f64], z: &[f64]) -> bool {
        edge.iter().enumerate().all(|(i, length)| match self.region.variables[i].is_integer() {
            true => length.abs() * self.region.scales[i] <= 0.5,
            false => length.abs() <= self.settings.tolerance + 1e-14 * z[i].abs(),
        })
    }

    /// Keeps the best n + 1 − r vertices, when all lie on the same r independent constraints.
    fn collapse(&self, simplex: &mut Vec<Vertex>) {
        let is_shared = |row: &&Row| simplex.iter().all(|vertex| row.is_active(&vertex.z));
        let shared = self.region.rows.iter().filter(is_shared).map(|row| &row.normal);
        let rank = Basis::spanning(shared).rank();
        simplex.truncate(self.region.dimension() + 1 - rank);
    }

    /// Replaces the worst vertex by reflection, expansion or contraction. Returns whether all
    /// failed.
    fn reshape(&mut self, simplex: &mut [Vertex], face: &[Row]) -> Result<bool, Error> {
        let settings = self.settings;
        let Some((worst, rest)) = simplex.split_last_mut() else { return Ok(false) };
        let centroid = centroid(rest);
        let direction = minus(&centroid, &worst.z);
        let room = self.room(&centroid, &direction);
        let at = |step: f64| along(&centroid, step.min(room), &direction);
        let reflected = self.try_point(&at(settings.reflection), face)?;
        if reflected.score < rest[0].score && room > settings.reflection {
            let expanded = self.try_point(&at(settings.expansion), face)?;
            *worst = if expanded.score < reflected.score { expanded } else { reflected };
        } else if reflected.score < rest[rest.len() - 1].score {
            *worst = reflected;
        } else {
            let contracted = self.try_point(&at(-settings.contraction), face)?;
            if contracted.score >= worst.score {
                return Ok(true);
            }
            *worst = contracted;
        }
        Ok(false)
    }

    fn shrink(
        &mut self,
        simplex: &mut [Vertex],
        face: &[Row],
        ceiling: usize,
    ) -> Result<(), Error> {
        let best = simplex[0].z.clone();
        for vertex in &mut simplex[1..] {
            let z = along(&best, self.settings.shrink, &minus(&vertex.z, &best));
            *vertex = self.place(&z, face);
        }
        // The best vertex may owe its place to luck, so it is replicated again with the new ones.
        let raised = self.level + self.level.div_ceil(4);
        if self.is_noisy() && raised <= ceiling && self.affords(raised, 2) {
            self.level = raised;
        }
        self.evaluate(simplex)
    }

    /// Where noise hides the best vertex, the centroid is the likelier to be near the optimum.
    fn settle(&mut self, simplex: &mut Vec<Vertex>, face: &[Row]) -> Result<(), Error> {
        let middle = self.try_point(&centroid(simplex), face)?;
        let margin = BLURRED * self.noise(simplex);
        let best = simplex[0].score;
        if middle.score.violation <= best.violation && middle.score.cost < best.cost + margin {
            simplex.insert(0, middle);
        }
        Ok(())
    }

    /// The standard error of a difference between the first vertex and another, pooled.
    pub(super) fn noise(&self, simplex: &[Vertex]) -> f64 {
        let Some(first) = simplex[0].candidate else { return 0.0 };
        let others = simplex[1..].iter().filter_map(|vertex| vertex.candidate);
        let errors = others.map(|other| self.search.difference(other, first, self.level));
        let squares: f64 = errors.map(|gap| gap.standard_error().powi(2)).sum();
        (squares / (simplex.len() - 1).max(1) as f64).sqrt()
    }

    /// Whether a constraint's slacks are noisy, and differ among the vertices by no more than that.
    /// Shrinking would then close in on a vertex that was merely lucky.
    fn slacks_blur(&self, simplex: &[Vertex], constraint: usize) -> bool {
        let slacks = |vertex: &Vertex| self.search.slacks(vertex.candidate?).nth(constraint);
        let Some(first) = slacks(&simplex[0]) else { return false };
        simplex[1..].iter().filter_map(slacks).all(|other| {
            let gaps: Vec<f64> = first.iter().zip(other).map(|(a, b)| a - b).collect();
            let gap = moments(&gaps, self.level);
            gap.mean.abs() < 2.0 * BLURRED * gap.standard_error()
        })
    }

    /// Whether noise hides the order of the costs, or on which side of a constraint each vertex is.
    fn is_blurred(&self, simplex: &[Vertex]) -> bool {
        if !self.is_noisy() {
            return false;
        }
        let costs = simplex.iter().map(|vertex| vertex.score.cost);
        let (best, worst) = (simplex[0].score, simplex[simplex.len() - 1].score);
        let straddles = |constraint: usize| {
            let slacks =
                simplex.iter().filter_map(|v| self.search.slacks(v.candidate?).nth(constraint));
            let slacks: Vec<_> = slacks.map(|slacks| moments(slacks, self.level)).collect();
            let error = slacks.first().map_or(0.0, |slack| slack.standard_error());
            slacks.iter().all(|slack| (slack.mean - slack.standard_error()).abs() < 0.1 * error)
                || (best.violation != worst.violation && self.slacks_blur(simplex, constraint))
        };
        let constraints = self.search.problem().means().count();
        let range = costs.clone().fold(f64::MIN, f64::max) - costs.fold(f64::MAX, f64::min);
        (best.violation == worst.violation && range <= BLURRED * self.noise(simplex))
            || (0..constraints).any(straddles)
    }
}

fn centroid(vertices: &[Vertex]) -> Vec<f64> {
    // Summing offsets from one vertex keeps a shared coordinate, such as a bound, exact.
    let (first, share) = (&vertices[0].z, 1.0 / vertices.len() as f64);
    vertices.iter().fold(first.clone(), |sum, vertex| along(&sum, share, &minus(&vertex.z, first)))
}
