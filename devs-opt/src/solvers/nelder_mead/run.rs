//! One whole search: descents from one or more starts, and then the refinement of the best.

use devs_core::Stream;

use super::NelderMead;
use super::descent::Aim;
use crate::problem::geometry::Row;
use crate::problem::region::Region;
use crate::solvers::compare::Score;
use crate::{Candidate, Error, Search, Stop};

/// The shares of the budget after which a noisy search tries no further start, and that it keeps
/// for the final contest.
const EXPLORATION: f64 = 0.25;
const CONTEST: f64 = 0.06;

#[derive(Clone)]
pub(super) struct Vertex {
    /// Scaled coordinates. Those of integers may be fractional.
    pub(super) z: Vec<f64>,
    /// The feasible point that stands for `z`, if one was found.
    pub(super) candidate: Option<Candidate>,
    pub(super) score: Score,
}

pub(super) struct Run<'a, 'b> {
    pub(super) settings: &'a NelderMead,
    pub(super) search: &'a mut Search<'b>,
    pub(super) region: &'b Region,
    pub(super) stream: Stream,
    pub(super) budget: u64,
    /// The replications on which vertices are now compared.
    pub(super) level: usize,
    /// Whether replications differ in how they rank points. `None` until that has been tried.
    pub(super) noisy: Option<bool>,
    /// The part of the budget that is kept for later.
    pub(super) reserve: u64,
    /// The sign of a new simplex's steps. It alternates, or noise would let the search drift.
    pub(super) turn: f64,
    /// Where stages have ended.
    pub(super) finalists: Vec<Candidate>,
    /// The recommended point's score, and the replications behind it.
    leader: (Score, usize),
}

impl<'a, 'b> Run<'a, 'b> {
    pub(super) fn new(settings: &'a NelderMead, search: &'a mut Search<'b>) -> Self {
        Run {
            settings,
            region: search.region,
            stream: search.stream("nelder-mead"),
            budget: search.remaining(),
            search,
            level: settings.replications as usize,
            noisy: None,
            reserve: 0,
            turn: 1.0,
            finalists: Vec::new(),
            leader: (Score::WORST, 0),
        }
    }

    pub(super) fn solve(mut self) -> Result<Stop, Error> {
        let start = self.search.start();
        let ends = self.explore(start)?;
        let mut best = self.search.recommended();
        if !self.is_noisy() {
            // Noise can hide in two replications, or at the start.
            let other = if best == start { self.finalists.first().copied() } else { None };
            let pair = [best, other.unwrap_or(start)];
            let level = (self.budget / 100).min(self.search.remaining() / 2).min(12) as usize;
            self.probe(&pair, level)?;
        }
        if !self.is_noisy() {
            return Ok(if self.search.remaining() == 0 { Stop::Budget } else { Stop::Converged });
        }
        best = self.search.race(&ends, 4 * self.least_level(), self.budget / 16)?.0;
        self.crown(best);
        self.reserve = self.share(CONTEST);
        self.finalists = vec![best];
        let (end, is_settled) = self.descend(self.vertex(best), Aim::Refine)?;
        let latest = self.finalists.iter().rev().take(6).copied();
        let field: Vec<Candidate> = end.candidate.into_iter().chain(latest).collect();
        if is_settled {
            self.crown(field[0]);
            return Ok(Stop::Converged);
        }
        let (winner, _) = self.search.race(&field, self.level, self.search.remaining())?;
        self.crown(winner);
        Ok(Stop::Budget)
    }

    /// Descends from the start and from random points, and returns where each descent ended.
    fn explore(&mut self, start: Candidate) -> Result<Vec<Candidate>, Error> {
        let origin = self.vertex(start);
        let (mut ends, mut from) = (Vec::new(), origin.clone());
        for restart in 0..=self.settings.restarts as u64 {
            self.level = self.least_level();
            let (end, _) = self.descend(from, Aim::Explore)?;
            ends.extend(end.candidate);
            let spent = self.budget - self.search.remaining();
            let allowed = if self.is_noisy() { self.share(EXPLORATION) } else { self.budget };
            // Stop when another descent will not fit, or all keep ending at one place.
            let agree = ends.len() >= 4 && ends.iter().all(|&other| self.is_near(other, &end));
            if agree || spent + spent / (restart + 1) / 2 > allowed || restart > spent {
                break;
            }
            let reach = |i: usize| self.first_step(i, &origin.z) * 10.0;
            let is_bounded = self.region.variables.iter().all(|v| (v.max() - v.min()).is_finite());
            let widest = (0..origin.z.len()).map(reach).fold(0.0, f64::max);
            let reach = if is_bounded { widest } else { widest / 5.0 };
            let z = self.region.random(&origin.z, reach, &mut self.stream);
            from = self.place(&z, &[]);
            if from.candidate.is_none() {
                from = end;
            }
        }
        Ok(ends)
    }

    fn is_near(&self, candidate: Candidate, vertex: &Vertex) -> bool {
        let close = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e3 * self.settings.tolerance;
        self.vertex(candidate).z.iter().zip(&vertex.z).all(close)
    }

    pub(super) fn share(&self, share: f64) -> u64 {
        (self.budget as f64 * share) as u64
    }

    /// The replications that may be spent before the reserve.
    pub(super) fn spendable(&self) -> u64 {
        self.search.remaining().saturating_sub(self.reserve)
    }

    pub(super) fn is_noisy(&self) -> bool {
        self.noisy == Some(true)
    }

    /// Whether there are too many variables for a simplex alone, and no noise to spoil a gradient.
    pub(super) fn is_large(&self) -> bool {
        self.region.dimension() - self.region.integers().count() > 10 && !self.is_noisy()
    }

    /// It takes two replications to measure noise.
    pub(super) fn least_level(&self) -> usize {
        (self.settings.replications as usize).max(if self.is_noisy() { 2 } else { 1 })
    }

    /// Replicates these candidates to learn whether the objective is noisy.
    pub(super) fn probe(&mut self, field: &[Candidate], level: usize) -> Result<(), Error> {
        self.search.replicate(&field.iter().map(|&one| (one, level)).collect::<Vec<_>>())?;
        self.noisy = Some(field.iter().any(|&one| self.search.is_noisy(one, field[0])));
        if self.is_noisy() {
            self.level = self.level.max(2);
            self.reserve = self.share(CONTEST);
        }
        Ok(())
    }

    pub(super) fn vertex(&self, candidate: Candidate) -> Vertex {
        let z = self.region.scaled(self.search.point(candidate).coordinates());
        Vertex { z, candidate: Some(candidate), score: Score::WORST }
    }

    /// A vertex as near to `z` as the region and the rows of `face` allow, not yet scored.
    pub(super) fn place(&mut self, z: &[f64], face: &[Row]) -> Vertex {
        let relaxed = self.region.relaxed(z, face);
        let feasible = relaxed.as_ref().and_then(|z| self.region.feasible(z, face));
        let candidate = feasible.and_then(|z| self.search.candidate(&self.region.unscaled(&z)));
        Vertex { z: relaxed.unwrap_or_else(|| z.to_vec()), candidate, score: Score::WORST }
    }

    /// Scores these vertices at the present level, in one batch.
    pub(super) fn evaluate(&mut self, vertices: &mut [Vertex]) -> Result<(), Error> {
        let level = self.level;
        let batch: Vec<_> = vertices.iter().filter_map(|v| Some((v.candidate?, level))).collect();
        let result = self.search.replicate(&batch);
        // Staying a standard error inside a constraint on a mean leaves the answer likely to hold.
        let caution =
            if self.region.integers().count() < self.region.dimension() { 1.0 } else { 0.0 };
        for vertex in vertices {
            let Some(candidate) = vertex.candidate else { continue };
            vertex.score = self.search.score(candidate, level, caution);
            let (best, behind) = self.leader;
            let is_leader = candidate == self.search.recommended();
            let is_complete = self.search.costs(candidate).len() >= level;
            if is_complete && level >= behind && (is_leader || vertex.score < best) {
                self.search.recommend(candidate);
                self.leader = (vertex.score, level);
            }
        }
        result
    }

    /// Places and scores one vertex.
    pub(super) fn try_point(&mut self, z: &[f64], face: &[Row]) -> Result<Vertex, Error> {
        let mut vertices = [self.place(z, face)];
        self.evaluate(&mut vertices)?;
        let [vertex] = vertices;
        Ok(vertex)
    }

    /// Recommends a candidate that has won on more than its score.
    pub(super) fn crown(&mut self, candidate: Candidate) {
        let level = self.search.costs(candidate).len();
        self.search.recommend(candidate);
        self.leader = (self.search.score(candidate, level, 0.0), level);
    }
}
