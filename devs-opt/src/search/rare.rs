//! Rare outcomes that a search saw, and that the few fresh replications missed.
//!
//! Thirty replications often miss an event of one in fifty, and their t interval then claims far
//! too much. After n replications without an outcome, its chance may still be 1 − α^(1/n), which
//! is about 3/n at 95%. So the interval grows by that share of what the outcome would change.

use super::{Candidate, Search};
use crate::Estimate;
use crate::estimate::{Moments, t_quantile};
use crate::readings::{Extremes, unseen_chance};

/// What a search saw of a quantity that is then estimated afresh.
pub(super) struct Seen {
    /// At the point in question.
    here: Extremes,
    /// The narrowest range at any point where the quantity varied, or 0 if it never did.
    step: f64,
    /// Differences below this come from rounding.
    resolution: f64,
}

impl Seen {
    /// `size` is that of the values from which the quantity is computed.
    fn new(here: Extremes, all: impl Iterator<Item = (Extremes, f64)>, size: f64) -> Seen {
        let ranges = all.map(|(Extremes(low, high), size)| (high - low, size));
        let varied = ranges.filter(|&(range, size)| range > 1e-9 * size).map(|(range, _)| range);
        Seen { here, step: varied.reduce(f64::min).unwrap_or(0.0), resolution: 1e-9 * size }
    }

    /// The estimate from fresh replications, with room for an outcome that they missed.
    pub(super) fn estimate(&self, fresh: &Moments, confidence: f64) -> Estimate {
        let plain = fresh.estimate(|freedom| t_quantile(0.5 + confidence / 2.0, freedom));
        let (Some(half_width), Some(sd)) = (plain.half_width(), plain.sd()) else { return plain };
        let farthest = (fresh.mean - self.here.0).max(self.here.1 - fresh.mean);
        // Ordinary noise puts no value this far from the others.
        let ordinary = 3.0 * t_quantile(0.9995, fresh.n - 1) * sd + self.resolution;
        let missed = if farthest > ordinary {
            farthest
        } else if sd <= self.resolution {
            self.step
        } else {
            return plain;
        };
        let chance = unseen_chance(fresh.n, confidence);
        Estimate::from_parts(fresh.mean, half_width + chance * missed, fresh.n, sd)
    }
}

/// What a search saw of each quantity that its answer states.
pub(super) struct Sightings {
    pub(super) objective: Seen,
    /// The response of each constraint on a mean.
    pub(super) constraints: Vec<Seen>,
    pub(super) gain: Seen,
}

impl Search<'_> {
    pub(super) fn sightings(&self) -> Sightings {
        let sign = self.problem.sense().sign();
        let constraints = self.problem.means().zip(1..).map(|((constraint, _), column)| {
            self.seen_in(column, |slack| constraint.left_side(slack), constraint.bound.abs())
        });
        Sightings {
            objective: self.seen_in(0, |cost| sign * cost, 0.0),
            constraints: constraints.collect(),
            gain: self.seen_of_gain(),
        }
    }

    /// `response` turns a column's value back into the response, by way of a number of this size.
    fn seen_in(&self, column: usize, response: impl Fn(f64) -> f64, size: f64) -> Seen {
        let here = self.records[self.recommended().0].extremes[column].map(response);
        let all = self.records.iter().map(|record| record.extremes[column]);
        Seen::new(here, all.map(|one| (one, one.size() + size)), here.size() + size)
    }

    /// Common random numbers can make a gain exact, so it is differences that must have varied.
    fn seen_of_gain(&self) -> Seen {
        let (start, best) = (Candidate(0), self.recommended());
        let costs = |one: Candidate| self.records[one.0].extremes[0];
        let size = |a: Candidate, b: Candidate| costs(a).size() + costs(b).size();
        let gaps = |a, b| self.gaps(a, b).fold(Extremes::NONE, Extremes::with);
        let pairs = (0..self.records.len()).flat_map(|i| [start, best].map(|b| (Candidate(i), b)));
        let here = match self.problem.common_random_numbers() {
            true => gaps(start, best),
            false => Extremes(costs(start).0 - costs(best).1, costs(start).1 - costs(best).0),
        };
        Seen::new(here, pairs.map(|(a, b)| (gaps(a, b), size(a, b))), size(start, best))
    }
}
