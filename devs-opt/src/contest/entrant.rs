//! One solver's runs, and their summary.

use std::time::Duration;

use serde::Serialize;

use crate::estimate::{Moments, t_quantile};
use crate::{Estimate, Point, Stop};

/// One search by one solver, as fresh replications judge it.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Attempt {
    pub(super) seed: u64,
    pub(super) x: Point,
    pub(super) objective: Estimate,
    pub(super) breaks_constraint: bool,
    pub(super) failed: u64,
    pub(super) replications: u64,
    pub(super) stop: Stop,
    pub(super) progress: Vec<Option<f64>>,
}

impl Attempt {
    /// The seed that repeats this search, when `confirm` is 0.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The point recommended at the end.
    pub fn x(&self) -> &Point {
        &self.x
    }

    /// The objective there.
    pub fn objective(&self) -> &Estimate {
        &self.objective
    }

    /// Whether that point is shown to break a constraint on a mean.
    pub fn breaks_constraint(&self) -> bool {
        self.breaks_constraint
    }

    /// How many of the fresh replications at that point failed.
    pub fn failed(&self) -> u64 {
        self.failed
    }

    /// The replications that the search took.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// Why the search ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The objective at the point recommended at each [checkpoint](super::Contest::checkpoints).
    pub fn progress(&self) -> &[Option<f64>] {
        &self.progress
    }
}

/// A solver's part in a [`Contest`](super::Contest). Each estimate's `n` counts runs.
#[derive(Debug, Clone, Serialize)]
pub struct Entrant {
    pub(super) solver: String,
    pub(super) objective: Estimate,
    pub(super) behind: Option<Estimate>,
    pub(super) seconds: f64,
    pub(super) own_seconds: f64,
    pub(super) progress: Vec<Estimate>,
    pub(super) runs: Vec<Attempt>,
}

impl Entrant {
    pub(super) fn new(solver: String) -> Entrant {
        Entrant {
            solver,
            objective: Moments::default().estimate(|_| 0.0),
            behind: None,
            seconds: 0.0,
            own_seconds: 0.0,
            progress: Vec::new(),
            runs: Vec::new(),
        }
    }

    /// The solver's name, with a number if an earlier solver has the same.
    pub fn solver(&self) -> &str {
        &self.solver
    }

    /// The mean objective of its answers.
    pub fn objective(&self) -> &Estimate {
        &self.objective
    }

    /// How much worse its answers are than the [best](super::Contest::best) solver's, run by run.
    /// The intervals of all solvers hold together. The best has none.
    pub fn behind(&self) -> Option<&Estimate> {
        self.behind.as_ref()
    }

    /// Whether the whole interval of [`behind`](Entrant::behind) lies above 0.
    pub fn is_beaten(&self) -> bool {
        self.behind.is_some_and(|gap| gap.half_width().is_some() && gap.mean() > gap.half_width())
    }

    /// The mean objective at each [checkpoint](super::Contest::checkpoints).
    pub fn progress(&self) -> &[Estimate] {
        &self.progress
    }

    /// Its searches, in order.
    pub fn runs(&self) -> &[Attempt] {
        &self.runs
    }

    /// The wall time of all its searches, without the judging. No seed reproduces it.
    pub fn time(&self) -> Duration {
        Duration::from_secs_f64(self.seconds)
    }

    /// The part of that [time](Entrant::time) in which no replication was running.
    pub fn own_time(&self) -> Duration {
        Duration::from_secs_f64(self.own_seconds)
    }

    /// Each run's final objective, with NaN for a missing one.
    pub(super) fn finals(&self) -> impl Iterator<Item = f64> {
        self.runs.iter().map(|run| run.objective.mean().unwrap_or(f64::NAN))
    }

    pub(super) fn failing_runs(&self) -> usize {
        self.runs.iter().filter(|run| run.failed > 0).count()
    }

    pub(super) fn broken_runs(&self) -> usize {
        self.runs.iter().filter(|run| run.breaks_constraint).count()
    }

    /// An answer on a constraint's edge is flagged now and then by chance, but not most times.
    pub(super) fn is_out(&self) -> bool {
        2 * self.broken_runs() > self.runs.len()
    }
}

/// The mean of the values that are not NaN, with its t interval.
pub(super) fn estimate(values: impl IntoIterator<Item = f64>, confidence: f64) -> Estimate {
    let moments: Moments = values.into_iter().collect();
    moments.estimate(|freedom| t_quantile(0.5 + confidence / 2.0, freedom))
}
