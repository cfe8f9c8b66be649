//! Integer variables: a rounded simplex can end beside the best point, so neighbours are tried.

use super::run::{Run, Vertex};
use crate::problem::geometry::{Row, along, minus};
use crate::{Candidate, Error};

/// The most pairs of variables that are moved together.
const MOST_PAIRS: usize = 2500;

impl Run<'_, '_> {
    /// Rows that hold every integer variable where it is.
    pub(super) fn integer_pins(&self, vertex: &Vertex) -> Vec<Row> {
        self.region.pins(&vertex.z, self.region.integers())
    }

    /// The feasible point nearest to `centre` in which these integers have moved by these units.
    /// If a constraint requires it, continuous variables give way; to a single move, all do.
    fn neighbour(&mut self, centre: &[f64], moves: &[(usize, f64)]) -> Option<Vertex> {
        let mut z = centre.to_vec();
        moves.iter().for_each(|&(i, units)| z[i] += units / self.region.scales[i]);
        if !self.region.contains(&z) {
            let held =
                if let [(i, _)] = *moves { vec![i] } else { self.region.integers().collect() };
            if held.len() == z.len() {
                return None;
            }
            z = self.region.feasible(&z, &self.region.pins(&z, held))?;
        }
        let candidate = self.search.candidate(&self.region.unscaled(&z))?;
        Some(self.vertex(candidate))
    }

    /// The neighbours that differ by one unit in one integer, or in the value of one category.
    fn near_ring(&mut self, centre: &[f64]) -> Vec<Vertex> {
        let region = self.region;
        let steps = |i: usize| match region.variables[i].unordered() {
            Some(count) => (0..count).map(|to| to as f64 - centre[i] * region.scales[i]).collect(),
            None => vec![1.0, -1.0],
        };
        let moves = region.integers().flat_map(|i| steps(i).into_iter().map(move |by| (i, by)));
        moves
            .filter(|&(_, by)| by != 0.0)
            .filter_map(|one| self.neighbour(centre, &[one]))
            .collect()
    }

    /// Those that differ in two, or as many of them at random as the budget has room for.
    fn far_ring(&mut self, centre: &[f64]) -> Vec<Vertex> {
        let region = self.region;
        let pairs = region.integers().flat_map(|i| region.integers().map(move |j| (i, j)));
        let mut moves: Vec<_> = (pairs.filter(|(i, j)| i < j))
            .flat_map(|(i, j)| {
                [(1.0, -1.0), (-1.0, 1.0), (1.0, 1.0), (-1.0, -1.0)].map(|(a, b)| [(i, a), (j, b)])
            })
            .map(|pair| (self.stream.uniform(), pair))
            .collect();
        moves.sort_by(|a, b| a.0.total_cmp(&b.0));
        let parts = if self.is_noisy() { 3 } else { 1 };
        let room =
            (self.spendable() / parts / self.level as u64).min(4 * MOST_PAIRS as u64) as usize;
        moves.iter().filter_map(|(_, pair)| self.neighbour(centre, pair)).take(room).collect()
    }

    /// A point that scores better than `centre` and has other integers, if one is near.
    pub(super) fn better_neighbour(
        &mut self,
        centre: &Vertex,
        steps: &[f64],
    ) -> Result<Option<Vertex>, Error> {
        if self.region.integers().next().is_none() {
            return Ok(None);
        }
        let mut centres = [centre.clone()];
        self.evaluate(&mut centres)?;
        let [centre] = centres;
        for ring in [Run::near_ring, Run::far_ring] {
            let mut ring = ring(self, &centre.z);
            ring.truncate((self.spendable() / self.level as u64).max(1) as usize);
            for part in ring.chunks_mut(2 * centre.z.len()) {
                self.evaluate(part)?;
                let best = part.iter().min_by(|a, b| a.score.order(&b.score));
                let is_better = |best: &&Vertex| match self.is_noisy() {
                    true => self.beats(best, &centre),
                    false => best.score < centre.score,
                };
                if let Some(best) = best.filter(is_better) {
                    return self.press_on(&centre, best.clone()).map(Some);
                }
            }
        }
        self.better_when_adjusted(&centre, steps)
    }

    /// Doubles a move that helped, for as long as it helps.
    fn press_on(&mut self, from: &Vertex, mut best: Vertex) -> Result<Vertex, Error> {
        while self.spendable() >= self.level as u64 {
            let next = self.try_point(&along(&from.z, 2.0, &minus(&best.z, &from.z)), &[])?;
            let Some(candidate) = next.candidate.filter(|_| next.score < best.score) else { break };
            best = Vertex { score: next.score, ..self.vertex(candidate) };
        }
        Ok(best)
    }

    /// A neighbour may be better only once the continuous variables have followed it.
    fn better_when_adjusted(
        &mut self,
        centre: &Vertex,
        steps: &[f64],
    ) -> Result<Option<Vertex>, Error> {
        if self.region.integers().count() == self.region.dimension() {
            return Ok(None);
        }
        let level = self.level;
        let wide = |i: usize| steps[i].max(self.first_step(i, &centre.z) / 8.0);
        let steps: Vec<f64> = (0..steps.len()).map(wide).collect();
        for neighbour in self.near_ring(&centre.z) {
            if !self.affords(level, 10) {
                break;
            }
            let pins = self.integer_pins(&neighbour);
            let simplex = self.simplex(&neighbour, &steps, &pins)?;
            let end = self.stage(simplex, &pins)?.swap_remove(0);
            let mut pair = [centre.clone(), end.candidate.map_or(end, |end| self.vertex(end))];
            self.evaluate(&mut pair)?;
            let is_better = self.beats(&pair[1], &pair[0]);
            self.level = level;
            let [_, end] = pair;
            if is_better {
                return self.press_on(centre, end).map(Some);
            }
        }
        Ok(None)
    }

    /// Races an all-integer point against its neighbours. Returns whether it beat them all; if
    /// another wins, that takes its place.
    pub(super) fn is_settled(&mut self, best: &mut Vertex) -> Result<bool, Error> {
        if self.region.integers().count() < self.region.dimension() {
            return Ok(false);
        }
        let rings = [vec![best.clone()], self.near_ring(&best.z), self.far_ring(&best.z)].concat();
        let field: Vec<Candidate> = rings.iter().filter_map(|vertex| vertex.candidate).collect();
        // Simulation output is skewed, so a t-test on a handful of replications is overconfident.
        let level = (self.budget / 20 / field.len().max(1) as u64).clamp(3, 30) as usize;
        let level = level.max(self.level);
        if field.is_empty() || self.search.shortfall(&field, level) > self.spendable() {
            return Ok(false);
        }
        let allowance = self.search.shortfall(&field, level).max(self.spendable() / 3);
        let (winner, is_sure) = self.search.race(&field, level, allowance)?;
        self.crown(winner);
        self.finalists.push(winner);
        *best = self.vertex(winner);
        if winner != field[0] {
            // On fewer replications the old point would win its place back.
            self.level = level;
        }
        Ok(is_sure && winner == field[0])
    }
}
