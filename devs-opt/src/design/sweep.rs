//! What a sweep found.

use std::sync::Arc;

use serde::Serialize;

use super::responses::Responses;
use super::{DesignKind, Effect, Factor, Fraction, Metamodel};
use crate::feasibility::by_constraint;
use crate::summary::as_map;
use crate::{ConstrainedMean, Estimate, Failures, Observation, Point, Sense, Warning};

/// A point of a design, with what its replications gave.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct DesignPoint {
    pub(super) x: Point,
    pub(super) response: Estimate,
    pub(super) feasible: bool,
    #[serde(serialize_with = "by_constraint", skip_serializing_if = "Vec::is_empty")]
    pub(super) constraints: Vec<ConstrainedMean>,
    pub(super) failed: u64,
    #[serde(serialize_with = "as_map")]
    pub(super) measures: Vec<(String, Estimate)>,
    /// Whether the response may hang on an event that these replications seldom or never saw.
    #[serde(skip)]
    pub(super) is_unvaried: bool,
    #[serde(skip)]
    pub(super) values: Vec<f64>,
    #[serde(skip)]
    pub(super) observations: Vec<Observation>,
}

impl DesignPoint {
    /// The value of every variable.
    pub fn x(&self) -> &Point {
        &self.x
    }

    /// The mean response.
    pub fn objective(&self) -> &Estimate {
        &self.response
    }

    /// Whether its estimates meet every constraint on a mean.
    pub fn is_feasible(&self) -> bool {
        self.feasible
    }

    /// The mean that each such constraint bounds.
    pub fn constraints(&self) -> &[ConstrainedMean] {
        &self.constraints
    }

    /// How many of its replications failed.
    pub fn failed(&self) -> u64 {
        self.failed
    }

    /// Every measure.
    pub fn measures(&self) -> impl ExactSizeIterator<Item = (&str, &Estimate)> {
        self.measures.iter().map(|(name, estimate)| (name.as_str(), estimate))
    }

    /// The response in each replication, with NaN for a missing one.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Each replication's measures, if the design [kept them](crate::Design::with_observations).
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }
}

/// The result of [`Driver::sweep`](crate::Driver::sweep). Each interval holds by itself, not
/// jointly with the others.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Sweep {
    pub(super) conclusion: String,
    pub(super) design: DesignKind,
    pub(super) description: String,
    pub(super) response: String,
    pub(super) sense: Sense,
    pub(super) seed: u64,
    pub(super) confidence: f64,
    pub(super) common_random_numbers: bool,
    pub(super) replications: u64,
    pub(super) replications_per_point: u64,
    pub(super) left_out: usize,
    pub(super) balanced: bool,
    pub(super) factors: Vec<Factor>,
    pub(super) fraction: Option<Fraction>,
    pub(super) effects: Vec<Effect>,
    pub(super) curvature: Option<Estimate>,
    pub(super) metamodel: Option<Metamodel>,
    pub(super) best: DesignPoint,
    pub(super) points: Vec<DesignPoint>,
    pub(super) warnings: Vec<Warning>,
    pub(super) failures: Failures,
    /// The indices of the points that have enough values to be in `data`.
    #[serde(skip)]
    pub(super) used: Vec<usize>,
    #[serde(skip)]
    pub(super) data: Arc<Responses>,
}

impl Sweep {
    /// Which factors matter and the best point seen, in plain sentences. Unlike the intervals, it
    /// allows for the number of terms that were tested.
    pub fn conclusion(&self) -> &str {
        &self.conclusion
    }

    /// The kind of design that ran, which is never `Auto`.
    pub fn design(&self) -> DesignKind {
        self.design
    }

    /// The design in words, such as `a grid of 5 × 3 levels`.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The name of the response.
    pub fn response(&self) -> &str {
        &self.response
    }

    /// Whether less or more is better.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The seed that reproduces the sweep.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The confidence level of each interval.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// Whether all points drew the same random numbers.
    pub fn common_random_numbers(&self) -> bool {
        self.common_random_numbers
    }

    /// The replications of all points together.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// The replications planned for each point.
    pub fn replications_per_point(&self) -> u64 {
        self.replications_per_point
    }

    /// How many of the design's points break a constraint on variables, and were not simulated.
    pub fn left_out(&self) -> usize {
        self.left_out
    }

    /// Whether it is a grid, factorial or fraction with every point present. Effects are then
    /// differences of averages, and otherwise they are read from the metamodel.
    pub fn is_balanced(&self) -> bool {
        self.balanced
    }

    /// The variables that have more than one value.
    pub fn factors(&self) -> &[Factor] {
        &self.factors
    }

    /// The fraction, if the corners are one.
    pub fn fraction(&self) -> Option<&Fraction> {
        self.fraction.as_ref()
    }

    /// The main effects, and then the interactions.
    pub fn effects(&self) -> &[Effect] {
        &self.effects
    }

    /// The effect with this name.
    pub fn effect(&self, name: &str) -> Option<&Effect> {
        self.effects.iter().find(|effect| effect.name() == name)
    }

    /// The corners' mean less the centre's, if there is a centre. The response is curved if the
    /// interval leaves out 0.
    pub fn curvature(&self) -> Option<&Estimate> {
        self.curvature.as_ref()
    }

    /// The fitted surface, unless there is only one point or there are too many terms.
    pub fn metamodel(&self) -> Option<&Metamodel> {
        self.metamodel.as_ref()
    }

    /// The point with the best mean, among those that meet the constraints on means if any do,
    /// and among those that failed least.
    /// Picking it flatters its estimate a little.
    pub fn best(&self) -> &DesignPoint {
        &self.best
    }

    /// The points that were simulated, in the design's order.
    pub fn points(&self) -> &[DesignPoint] {
        &self.points
    }

    /// The average response over the points that `is_wanted` picks, such as those at one level of a
    /// factor, if there are any.
    pub fn average(&self, is_wanted: impl Fn(&Point) -> bool) -> Option<Estimate> {
        let picks: Vec<f64> =
            self.used.iter().map(|&i| f64::from(is_wanted(&self.points[i].x))).collect();
        let count: f64 = picks.iter().sum();
        let weights: Vec<f64> = picks.iter().map(|pick| pick / count).collect();
        (count > 0.0).then(|| self.data.estimate(&weights))
    }

    /// Reasons to doubt the result.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The replications that failed, if the driver [went on](crate::OnFailure).
    pub fn failures(&self) -> &Failures {
        &self.failures
    }
}
