//! Comparing points that have different numbers of replications.

use super::Referee;
use crate::Candidate;
use crate::estimate::t_quantile;
use crate::solvers::compare::{Score, moments};

/// Beyond this many degrees of freedom, the t-test's threshold hardly changes.
const MOST_FREEDOM: usize = 60;
/// Points that agree in this many replications are taken to be the same.
const TIED: u64 = 4;
/// A gap of this many standard errors is more than noise.
const CLEAR: f64 = 2.0;

impl Referee<'_, '_> {
    fn level(&self) -> usize {
        if self.is_noisy { usize::MAX } else { self.least() }
    }

    /// How good a point looks. Under common random numbers its cost is measured from the best's,
    /// which takes out the luck of the replications that it happens to have.
    pub(in crate::solvers) fn score(&self, one: Candidate) -> Score {
        // A continuous search would otherwise end on the wrong side of a constraint half the time.
        let caution = f64::from(self.ground.has_continuous());
        let score = self.search.score(one, self.level(), caution);
        if !self.is_noisy || !self.search.problem().common_random_numbers() {
            return score;
        }
        let gap = self.search.difference(one, self.best(), usize::MAX);
        let base = moments(self.search.costs(self.best()), usize::MAX).mean;
        if gap.n == 0 { score } else { Score { cost: base + gap.mean, ..score } }
    }

    pub(in crate::solvers) fn is_better(&self, one: Candidate, other: Candidate) -> bool {
        self.score(one) < self.score(other)
    }

    /// Best first, with ties in the order given.
    pub(in crate::solvers) fn ranked(&self, points: &[Candidate]) -> Vec<Candidate> {
        let mut scored: Vec<_> = points.iter().map(|&one| (self.score(one), one)).collect();
        scored.sort_by(|a, b| a.0.order(&b.0));
        scored.into_iter().map(|(_, one)| one).collect()
    }

    /// Whether a t-test shows a point to be no better than its rival.
    pub(super) fn is_beaten(&mut self, one: Candidate, rival: Candidate) -> bool {
        let (ratio, freedom) = self.lag(one, rival);
        let freedom = (freedom as usize).clamp(1, MOST_FREEDOM);
        while self.thresholds.len() < freedom {
            self.thresholds.push(t_quantile(self.confidence, self.thresholds.len() as u64 + 1));
        }
        self.search.costs(one).len() >= self.least() && ratio > self.thresholds[freedom - 1]
    }

    /// Whether noise cannot explain why a point looks no better than its rival.
    pub(in crate::solvers) fn is_clearly_behind(&self, one: Candidate, rival: Candidate) -> bool {
        if self.is_noisy { self.lag(one, rival).0 > CLEAR } else { !self.is_better(one, rival) }
    }

    /// By how many standard errors a point is behind its rival, and the degrees of freedom.
    fn lag(&self, one: Candidate, rival: Candidate) -> (f64, u64) {
        let [own, other] = [one, rival].map(|one| moments(self.search.costs(one), usize::MAX));
        if own.n == 0 || other.n == 0 {
            let is_lost = own.n == 0 && self.search.costs(one).len() as u64 >= TIED;
            return (if is_lost { f64::INFINITY } else { 0.0 }, 1);
        }
        let cost = if self.search.problem().common_random_numbers() {
            let gap = self.search.difference(one, rival, usize::MAX);
            (in_errors(gap.mean, gap.standard_error(), gap.n), gap.n.saturating_sub(1))
        } else {
            let (n, m) = (own.n as f64, other.n as f64);
            let squares = own.variance() * (n - 1.0) + other.variance() * (m - 1.0);
            let error = (squares / (n + m - 2.0).max(1.0) * (1.0 / n + 1.0 / m)).sqrt();
            (in_errors(own.mean - other.mean, error, own.n), own.n + other.n - 2)
        };
        // A lower cost is no help to a point that breaks a constraint by more than its rival.
        let is_rival_feasible = self.search.score(rival, usize::MAX, 0.0).violation == 0.0;
        let mut lag = Some(cost).filter(|_| is_rival_feasible);
        for (slacks, rivals) in self.search.slacks(one).zip(self.search.slacks(rival)) {
            let slack = moments(slacks, usize::MAX);
            let excess = moments(rivals, usize::MAX).mean.min(0.0) - slack.mean;
            let ratio = in_errors(excess, slack.standard_error(), slack.n);
            if excess > 0.0 && lag.is_none_or(|(most, _)| ratio > most) {
                lag = Some((ratio, slack.n.saturating_sub(1)));
            }
        }
        lag.unwrap_or((0.0, 1))
    }
}

fn in_errors(gap: f64, error: f64, count: u64) -> f64 {
    match gap == 0.0 && error == 0.0 {
        true if count >= TIED => f64::INFINITY,
        true => 0.0,
        false => gap / error,
    }
}
