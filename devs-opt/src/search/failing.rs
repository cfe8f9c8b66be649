//! Keeping a point that failed from being the answer.
//!
//! To a solver a failed replication is a missing value, so a point whose bad runs fail looks good.

use super::{Answer, Candidate, FIRST_SAMPLE, Search};
use crate::estimate::Moments;
use crate::{Failures, WarningKind};

/// Points with this many replications are preferred.
const ENOUGH: u64 = 5;

impl Search<'_> {
    pub(super) fn has_failed(&self, candidate: Candidate) -> bool {
        self.driver.failures().count_at(self.point(candidate)) > 0
    }

    /// Replaces a recommended point that failed by the best that got further without failing.
    /// Where a replication fails at every point none has, and the recommendation stands.
    pub(super) fn shun_failures(&mut self) {
        let failed = self.driver.failures().at(self.point(self.recommended()));
        let place = |number| if number < FIRST_SAMPLE { number } else { 0 };
        let Some(sound) = failed.map(|key| place(key.number())).min() else { return };
        let all = (0..self.records.len()).map(|i| (Candidate(i), self.records[i].pooled(0)));
        let rivals: Vec<_> =
            all.filter(|&(one, cost)| cost.n > sound && !self.has_failed(one)).collect();
        // A point with few replications may be lucky in its mean, and in not having failed.
        let fullest = rivals.iter().map(|(_, cost)| cost.n).max().unwrap_or(0);
        let rank = |&(one, cost): &(Candidate, Moments)| {
            ((!self.looks_feasible(one), cost.n < fullest.min(ENOUGH)), cost.mean)
        };
        let best = rivals.iter().min_by(|a, b| {
            let (a, b) = (rank(a), rank(b));
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        });
        best.into_iter().for_each(|&(best, _)| self.recommend(best));
    }
}

impl Answer {
    pub(super) fn allow_for(&mut self, failures: &Failures) {
        if let own @ 1.. = failures.count_at(&self.x) {
            let message = format!(
                "the answer itself failed in {own} of its replications, so it may only seem the \
                 best: mend the model, or rule the point out with a bound or a constraint"
            );
            self.warn(WarningKind::Failed, message);
        }
        self.warnings.extend(failures.warnings());
        self.failures = failures.clone();
    }
}
