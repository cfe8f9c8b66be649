//! What a search saw on its way.

use std::collections::HashMap;

use serde::Serialize;

use super::{Candidate, Search};
use crate::estimate::{Moments, t_quantile};
use crate::{Estimate, Point};

/// A point that a search simulated or recommended.
///
/// Its estimate comes from the search's own replications. That flatters the points that looked
/// best, and points with different numbers of replications saw different random numbers.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Visit {
    x: Point,
    objective: Estimate,
    behind: Estimate,
    reached_after: u64,
    feasible: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reason: Option<String>,
}

impl Visit {
    /// The point.
    pub fn x(&self) -> &Point {
        &self.x
    }

    /// The objective, over all the replications that the search gave this point.
    pub fn objective(&self) -> &Estimate {
        &self.objective
    }

    /// How much worse than the answer it was, in the replications that both had.
    pub fn behind(&self) -> &Estimate {
        &self.behind
    }

    /// The replications that the search had taken when it came to this point.
    pub fn reached_after(&self) -> u64 {
        self.reached_after
    }

    /// Whether those replications meet the constraints on means.
    pub fn is_feasible(&self) -> bool {
        self.feasible
    }

    /// Why a [runner-up](super::Answer::runners_up) is not the answer, in words.
    pub fn reason(&self) -> Option<&str> {
        self.reason.as_deref()
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct History {
    pub(super) visits: Vec<Visit>,
    /// When each of the visits was recommended.
    pub(super) trail: Vec<(u64, usize)>,
}

impl Search<'_> {
    pub(super) fn history(&self) -> History {
        let mut quantiles = HashMap::new();
        let mut quantile = |freedom| {
            let level = 0.5 + self.driver.confidence / 2.0;
            *quantiles.entry(freedom).or_insert_with(|| t_quantile(level, freedom))
        };
        let mut seen: Vec<Candidate> = (0..self.records.len()).map(Candidate).collect();
        seen.retain(|one| self.records[one.0].reached_after.is_some());
        seen.sort_by_key(|one| self.records[one.0].reached_after);
        let place: HashMap<Candidate, usize> = seen.iter().copied().zip(0..).collect();
        History {
            visits: seen.iter().map(|&one| self.visit(one, &mut quantile)).collect(),
            trail: self.trail.iter().map(|(spent, one)| (*spent, place[one])).collect(),
        }
    }

    pub(super) fn visit(
        &self,
        candidate: Candidate,
        mut quantile: impl FnMut(u64) -> f64,
    ) -> Visit {
        let sign = self.problem.sense().sign();
        let mut values = self.records[candidate.0].pooled(0);
        values.mean = sign * values.mean + 0.0;
        Visit {
            x: self.point(candidate).clone(),
            objective: values.estimate(&mut quantile),
            behind: self.gap(candidate, self.recommended()).estimate(quantile),
            reached_after: self.records[candidate.0].reached_after.unwrap_or(0),
            feasible: self.looks_feasible(candidate),
            reason: None,
        }
    }

    /// The differences of cost, a − b, in the replications and samples that both have.
    pub(super) fn gaps(&self, a: Candidate, b: Candidate) -> impl Iterator<Item = f64> {
        let others = &self.records[b.0].samples;
        let sampled = self.records[a.0].samples.iter().filter_map(|(number, cost)| {
            Some(cost - others[others.binary_search_by_key(number, |other| other.0).ok()?].1)
        });
        let [ours, theirs] = [a, b].map(|one| &self.records[one.0].columns[0]);
        ours.iter().zip(theirs).map(|(a, b)| a - b).chain(sampled)
    }

    pub(super) fn gap(&self, a: Candidate, b: Candidate) -> Moments {
        self.gaps(a, b).collect()
    }

    /// Recommends the best point seen, if the solver was stopped before it had judged any.
    pub(super) fn salvage(&mut self) {
        let seen =
            (0..self.records.len()).map(|index| (Candidate(index), self.records[index].pooled(0)));
        let seen = seen
            .filter(|&(one, cost)| self.trail.len() == 1 && cost.n > 0 && self.looks_feasible(one));
        let fullest = seen.clone().map(|(_, cost)| cost.n).max().unwrap_or(0);
        let best = seen
            .filter(|(_, cost)| 2 * cost.n >= fullest)
            .min_by(|a, b| a.1.mean.total_cmp(&b.1.mean));
        best.into_iter().for_each(|(best, _)| self.recommend(best));
    }

    pub(super) fn looks_feasible(&self, candidate: Candidate) -> bool {
        let record = &self.records[candidate.0];
        let mut slacks = (1..record.columns.len()).map(|column| record.pooled(column));
        !record.is_simulated() || slacks.all(|slack| slack.n > 0 && slack.mean >= 0.0)
    }
}
