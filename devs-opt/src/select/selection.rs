//! The result of a selection.

use serde::Serialize;

use super::ProcedureKind;
use crate::summary::as_map;
use crate::{Estimate, Failures, Point, Sense, Stop, Warning};

/// The scenario that a procedure selected, what is promised of it, and how the others fared.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Selection {
    pub(super) best: String,
    pub(super) objective: Option<Estimate>,
    pub(super) subset: Vec<String>,
    pub(super) procedure: ProcedureKind,
    pub(super) guaranteed: bool,
    pub(super) conclusion: String,
    pub(super) bound: Option<f64>,
    pub(super) replications: u64,
    pub(super) budget: u64,
    pub(super) stop: Stop,
    pub(super) response: String,
    pub(super) sense: Sense,
    pub(super) delta: Option<f64>,
    pub(super) confidence: f64,
    pub(super) common_random_numbers: bool,
    pub(super) seed: u64,
    pub(super) scenarios: Vec<Standing>,
    #[serde(serialize_with = "as_map")]
    pub(super) measures: Vec<(String, Estimate)>,
    pub(super) progress: Vec<Stage>,
    pub(super) warnings: Vec<Warning>,
    pub(super) failures: Failures,
}

impl Selection {
    /// The name of the selected scenario. Of a subset, it is the one with the best mean.
    pub fn best(&self) -> &str {
        &self.best
    }

    /// Its response in fresh replications, unless there were none.
    pub fn objective(&self) -> Option<&Estimate> {
        self.objective.as_ref()
    }

    /// Every measure in those fresh replications.
    pub fn measures(&self) -> impl ExactSizeIterator<Item = (&str, &Estimate)> {
        self.measures.iter().map(|(name, estimate)| (name.as_str(), estimate))
    }

    /// The scenarios that were kept, best first. Only screening, modified SSM and iterative subset
    /// selection keep more than one.
    pub fn subset(&self) -> &[String] {
        &self.subset
    }

    /// The procedure that ran.
    pub fn procedure(&self) -> ProcedureKind {
        self.procedure
    }

    /// Whether the procedure has a guarantee, ran to its end and saw values that vary enough.
    pub fn is_guaranteed(&self) -> bool {
        self.guaranteed
    }

    /// What is guaranteed, or why nothing is, in plain words.
    pub fn conclusion(&self) -> &str {
        &self.conclusion
    }

    /// After OCBA or equal allocation, Bonferroni's bound on the probability of correct selection.
    /// It comes from a t-test of the leader against each rival, so a wrong choice has a bound of 95%
    /// or more in about 5% of selections at most. There is none if the values hardly varied, unless
    /// no random number feeds them.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// The selection's own replications, without the fresh ones.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// The replications that it was allowed.
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// [`Stop::Converged`] if the procedure ran to its end, or else what cut it short.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The name of the response.
    pub fn response(&self) -> &str {
        &self.response
    }

    /// Whether less or more was sought.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The indifference zone, if the procedure used one.
    pub fn delta(&self) -> Option<f64> {
        self.delta
    }

    /// The probability of correct selection that was asked for, and the level of each interval.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// Whether the scenarios drew the same random numbers.
    pub fn common_random_numbers(&self) -> bool {
        self.common_random_numbers
    }

    /// The seed that reproduces this selection.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Every scenario: the survivors by their means, and then the others by theirs.
    pub fn scenarios(&self) -> &[Standing] {
        &self.scenarios
    }

    /// How the selection went on.
    pub fn progress(&self) -> &[Stage] {
        &self.progress
    }

    /// Reasons to doubt the selection.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The replications that failed, if the driver [went on](crate::OnFailure).
    pub fn failures(&self) -> &Failures {
        &self.failures
    }
}

/// How one scenario fared in a [`Selection`].
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Standing {
    pub(super) name: String,
    pub(super) x: Point,
    pub(super) first_stage: usize,
    pub(super) replications: u64,
    #[serde(flatten)]
    pub(super) estimate: Estimate,
    pub(super) dropped_at: Option<u64>,
}

impl Standing {
    /// The scenario's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What it sets.
    pub fn x(&self) -> &Point {
        &self.x
    }

    /// The size of its first stage.
    pub fn first_stage(&self) -> usize {
        self.first_stage
    }

    /// Its replications, with any that had no value.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// Its mean in those replications. They decided the selection, so they flatter the winner.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// The replications of all scenarios together when it was dropped, if it was.
    pub fn dropped_at(&self) -> Option<u64> {
        self.dropped_at
    }
}

/// A moment in a [`Selection`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct Stage {
    pub(super) replications: u64,
    pub(super) survivors: usize,
    pub(super) bound: Option<f64>,
}

impl Stage {
    /// The replications of all scenarios so far.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// How many scenarios were left.
    pub fn survivors(&self) -> usize {
        self.survivors
    }

    /// [`Selection::bound`] as it stood.
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }
}
