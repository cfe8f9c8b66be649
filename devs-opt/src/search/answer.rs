//! What a search found.

use serde::Serialize;

use super::history::{History, Visit};
use crate::summary::as_map;
use crate::{Constraint, Estimate, Failures, Point, Sense, Stop, Warning, WarningKind};

/// The point that a search recommends, with estimates from replications that the search never saw.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Answer {
    pub(super) solver: String,
    pub(super) x: Point,
    pub(super) objective: Option<Estimate>,
    pub(super) response: String,
    pub(super) start: Point,
    pub(super) gain: Option<Estimate>,
    pub(super) runners_up: Vec<Visit>,
    #[serde(skip)]
    pub(super) history: History,
    pub(super) replications: u64,
    pub(super) budget: u64,
    pub(super) points: usize,
    pub(super) stop: Stop,
    pub(super) sense: Sense,
    pub(super) seed: u64,
    pub(super) confidence: f64,
    #[serde(serialize_with = "as_map")]
    pub(super) constraints: Vec<(String, Estimate)>,
    #[serde(serialize_with = "as_map")]
    pub(super) measures: Vec<(String, Estimate)>,
    pub(super) warnings: Vec<Warning>,
    pub(super) failures: Failures,
}

impl Answer {
    /// The solver's name.
    pub fn solver(&self) -> &str {
        &self.solver
    }

    /// The recommended point.
    pub fn x(&self) -> &Point {
        &self.x
    }

    /// The objective there, unless no replication confirmed it. Like that of the gain and of each
    /// constraint, its interval is widened if the fresh replications missed a rare outcome that
    /// the search saw.
    pub fn objective(&self) -> Option<&Estimate> {
        self.objective.as_ref()
    }

    /// The name of the objective.
    pub fn response(&self) -> &str {
        &self.response
    }

    /// The point at which the search began.
    pub fn start(&self) -> &Point {
        &self.start
    }

    /// How much better the answer is than the start, from fresh replications of both. There is none
    /// if the answer is the start or was not confirmed, or if the budget is under 40.
    pub fn gain(&self) -> Option<&Estimate> {
        self.gain.as_ref()
    }

    /// The next best points that the search saw, the best first.
    pub fn runners_up(&self) -> &[Visit] {
        &self.runners_up
    }

    /// Every point that the search simulated or recommended, in order.
    pub fn history(&self) -> &[Visit] {
        &self.history.visits
    }

    /// Each point that the solver recommended, with the replications that it had taken by then.
    pub fn trail(&self) -> impl ExactSizeIterator<Item = (u64, &Visit)> {
        self.history.trail.iter().map(|&(spent, index)| (spent, &self.history.visits[index]))
    }

    /// The replications that the search took, without those that confirmed the answer.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// The replications that the search was allowed.
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// How many different points were simulated.
    pub fn points(&self) -> usize {
        self.points
    }

    /// Why the search ended.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// Whether less or more was sought.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The seed that reproduces this answer.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The confidence level of each interval.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// Each constraint on a mean by name, with the estimate of its response at the answer.
    pub fn constraints(&self) -> impl ExactSizeIterator<Item = (&str, &Estimate)> {
        self.constraints.iter().map(|(name, estimate)| (name.as_str(), estimate))
    }

    /// Every measure at the answer.
    pub fn measures(&self) -> impl ExactSizeIterator<Item = (&str, &Estimate)> {
        self.measures.iter().map(|(name, estimate)| (name.as_str(), estimate))
    }

    /// Reasons to doubt the answer.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The replications that failed, if the driver [went on](crate::OnFailure).
    pub fn failures(&self) -> &Failures {
        &self.failures
    }

    pub(super) fn warn(&mut self, kind: WarningKind, message: String) {
        self.warnings.push(Warning::new(kind, message));
    }

    pub(super) fn judge(&mut self, constraint: &Constraint, estimate: Estimate) {
        let slack = estimate.mean().map_or(f64::NEG_INFINITY, |mean| constraint.slack(mean));
        let margin = estimate.half_width().unwrap_or(0.0);
        let name = constraint.name();
        if slack < margin {
            let verdict = if slack < -margin { "breaks" } else { "may break" };
            let message = format!("the answer {verdict} `{name}`: the estimate is {estimate}");
            self.warn(WarningKind::Constraint, message);
        }
        self.constraints.push((name.to_owned(), estimate));
    }
}
