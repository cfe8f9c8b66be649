//! Comparing candidates on equal numbers of replications.

use std::cmp::Ordering;

use crate::estimate::Moments;
use crate::{Candidate, Error, Search};

/// The confidence with which a race drops a candidate.
const SURE: f64 = 0.995;
/// Candidates that agree in this many replications are taken to be the same.
const SURELY_TIED: usize = 16;

/// How good a candidate looks. Meeting the constraints on means comes before the cost.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Score {
    pub(super) violation: f64,
    pub(super) cost: f64,
}

impl Score {
    pub(super) const WORST: Score = Score { violation: f64::INFINITY, cost: f64::INFINITY };

    pub(super) fn order(&self, other: &Score) -> Ordering {
        self.violation.total_cmp(&other.violation).then(self.cost.total_cmp(&other.cost))
    }
}

/// The moments of the first `level` values.
pub(super) fn moments(values: &[f64], level: usize) -> Moments {
    values.iter().take(level).copied().collect()
}

impl Search<'_> {
    /// The score on the first `level` replications. A mean meets its constraint only if it does so
    /// by `caution` standard errors.
    pub(super) fn score(&self, candidate: Candidate, level: usize, caution: f64) -> Score {
        let cost = moments(self.costs(candidate), level);
        let violation = |slacks| match moments(slacks, level) {
            Moments { n: 0, .. } => f64::MAX,
            slack => (caution * slack.standard_error() - slack.mean).max(0.0),
        };
        let violation = self.slacks(candidate).map(violation).sum::<f64>() + 0.0;
        if cost.n == 0 { Score::WORST } else { Score { violation, cost: cost.mean + 0.0 } }
    }

    /// The paired differences of cost, a − b.
    pub(super) fn difference(&self, a: Candidate, b: Candidate, level: usize) -> Moments {
        self.costs(a).iter().zip(self.costs(b)).take(level).map(|(a, b)| a - b).collect()
    }

    /// Whether more replications could change how these two compare. Noise that common random
    /// numbers cancel does not count.
    pub(super) fn is_noisy(&self, a: Candidate, b: Candidate) -> bool {
        let size = [a, b].map(|one| moments(self.costs(one), usize::MAX));
        let size: f64 = size.iter().map(|cost| cost.mean.abs() + cost.variance().sqrt()).sum();
        let varies = |values: &[f64]| values.iter().any(|v| v.to_bits() != values[0].to_bits());
        let is_patchy = |costs: &[f64]| varies(costs) && costs.iter().any(|cost| cost.is_nan());
        self.difference(a, b, usize::MAX).variance().sqrt() > 1e-12 * size
            || [a, b].iter().any(|&one| self.slacks(one).any(varies) || is_patchy(self.costs(one)))
    }

    /// Whether the constraints on means surely hold, or surely do not.
    pub(super) fn verdict(&self, candidate: Candidate, level: usize) -> Option<bool> {
        let mut verdict = Some(true);
        for slacks in self.slacks(candidate) {
            let excess: Moments = slacks.iter().take(level).map(|slack| -slack).collect();
            let slack = moments(slacks, level);
            if slack.n == 0 || excess.is_positive(SURE) {
                return Some(false);
            } else if !slack.is_positive(SURE) && (slack.variance() > 0.0 || slack.mean < 0.0) {
                verdict = None;
            }
        }
        verdict
    }

    /// The replications needed to bring all of these to `level`.
    pub(super) fn shortfall(&self, field: &[Candidate], level: usize) -> u64 {
        field.iter().map(|&one| level.saturating_sub(self.costs(one).len()) as u64).sum()
    }

    /// Picks the best of a field that is not empty, spending at most `allowance`, and says whether
    /// the others were all shown to be no better. Ties go to the earlier.
    ///
    /// Replications double from `level`. A paired t-test drops candidates, and the worst go too
    /// when the allowance cannot carry them all.
    pub(super) fn race(
        &mut self,
        entrants: &[Candidate],
        mut level: usize,
        allowance: u64,
    ) -> Result<(Candidate, bool), Error> {
        let mut field: Vec<Candidate> = Vec::new();
        entrants.iter().for_each(|one| field.extend((!field.contains(one)).then_some(one)));
        let floor = self.remaining().saturating_sub(allowance);
        let (mut reached, mut is_fair) = (0, true);
        while field.len() > 1 {
            while self.shortfall(&field, level) > self.remaining() - floor {
                level -= level.div_ceil(16);
            }
            if level <= reached {
                return Ok((field[0], false));
            }
            self.replicate(&field.iter().map(|&one| (one, level)).collect::<Vec<_>>())?;
            let mut ranked: Vec<_> =
                field.iter().map(|&c| (self.score(c, level, 0.0), c)).collect();
            ranked.sort_by(|a, b| a.0.order(&b.0));
            field = ranked.iter().map(|&(_, one)| one).collect();
            self.drop_beaten(&mut field, level);
            (reached, level) = (level, 2 * level);
            while field.len() > 2 && self.shortfall(&field, level) > (self.remaining() - floor) / 2
            {
                field.pop();
                is_fair = false;
            }
        }
        Ok((field[0], is_fair))
    }

    /// Drops from a ranked field those that are surely infeasible, or surely no better than one
    /// that is surely feasible.
    fn drop_beaten(&self, field: &mut Vec<Candidate>, level: usize) {
        let leader = field[0];
        let champion = field.iter().copied().find(|&one| self.verdict(one, level) == Some(true));
        let loses_to = |one: Candidate, champion: Candidate| {
            let gap = self.difference(one, champion, level);
            let is_tied = gap.n == 0 || (gap.mean == 0.0 && gap.variance() == 0.0);
            one != champion && (gap.is_positive(SURE) || (is_tied && level >= SURELY_TIED))
        };
        field.retain(|&one| {
            let is_out = self.verdict(one, level) == Some(false)
                || champion.is_some_and(|champion| loses_to(one, champion));
            one == leader || !is_out
        });
    }
}
