//! The result of a comparison.

use serde::Serialize;

use super::Difference;
use crate::feasibility::by_constraint;
use crate::{ConstrainedMean, Estimate, Failures, Feasibility, Point, Sense, Warning};

/// What [`Driver::compare`](crate::Driver::compare) found.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Comparison {
    pub(super) conclusion: String,
    pub(super) objective: String,
    pub(super) sense: Sense,
    pub(super) paired: bool,
    pub(super) standard: Option<String>,
    pub(super) confidence: f64,
    pub(super) individual_confidence: f64,
    pub(super) seed: u64,
    pub(super) replications: u64,
    pub(super) scenarios: Vec<Sample>,
    pub(super) differences: Vec<Difference>,
    pub(super) warnings: Vec<Warning>,
    pub(super) failures: Failures,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(super) struct Sample {
    pub(super) name: String,
    #[serde(skip)]
    pub(super) x: Point,
    pub(super) failed: u64,
    #[serde(flatten)]
    pub(super) estimate: Estimate,
    /// The worst of the constraints', if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) feasible: Option<Feasibility>,
    #[serde(serialize_with = "by_constraint", skip_serializing_if = "Vec::is_empty")]
    pub(super) constraints: Vec<ConstrainedMean>,
    #[serde(skip)]
    pub(super) values: Vec<Option<f64>>,
    #[serde(skip)]
    pub(super) constrained_values: Vec<Vec<Option<f64>>>,
}

impl Comparison {
    /// What was shown, in a plain sentence or two.
    pub fn conclusion(&self) -> &str {
        &self.conclusion
    }

    /// The name of the response that was compared.
    pub fn response(&self) -> &str {
        &self.objective
    }

    /// Whether less or more is better.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// Whether the scenarios drew common random numbers, so that the intervals are paired.
    pub fn is_paired(&self) -> bool {
        self.paired
    }

    /// The scenario with which the others were compared, unless all pairs were.
    pub fn standard(&self) -> Option<&str> {
        self.standard.as_deref()
    }

    /// The confidence with which all the differences' intervals hold together.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// The confidence of each difference's interval by itself.
    pub fn confidence_each(&self) -> f64 {
        self.individual_confidence
    }

    /// The seed that reproduces these figures.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The replications of all scenarios together.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// Each scenario's mean. These intervals hold one at a time, and their overlap shows nothing.
    pub fn scenarios(&self) -> impl ExactSizeIterator<Item = (&str, &Estimate)> {
        self.scenarios.iter().map(|sample| (sample.name.as_str(), &sample.estimate))
    }

    /// A scenario's response in each replication, where it had one.
    pub fn values(&self, scenario: &str) -> Option<&[Option<f64>]> {
        self.scenarios
            .iter()
            .find(|sample| sample.name == scenario)
            .map(|sample| &sample.values[..])
    }

    /// For each scenario and each of the constraints: the scenario's name, the constrained mean,
    /// and the values behind that, replication by replication.
    pub fn constraints(&self) -> impl Iterator<Item = (&str, &ConstrainedMean, &[Option<f64>])> {
        self.scenarios.iter().flat_map(|sample| {
            let both = sample.constraints.iter().zip(&sample.constrained_values);
            both.map(|(mean, values)| (sample.name.as_str(), mean, &values[..]))
        })
    }

    /// The numbers of a scenario's replications that failed, in no order.
    pub fn failed(&self, scenario: &str) -> impl Iterator<Item = u64> {
        let sample = self.scenarios.iter().find(|sample| sample.name == scenario);
        sample.into_iter().flat_map(|sample| self.failures.at(&sample.x)).map(|key| key.number())
    }

    /// The differences, in the order of the scenarios.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }

    /// Reasons to doubt the result.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The replications that failed, if the driver [went on](crate::OnFailure).
    pub fn failures(&self) -> &Failures {
        &self.failures
    }

    /// The position of the best mean, among the wanted scenarios that failed least.
    pub(super) fn leader(&self, is_wanted: impl Fn(&Sample) -> bool) -> Option<usize> {
        let sign = self.sense.sign();
        let wanted = self.scenarios.iter().enumerate().filter(|(_, sample)| is_wanted(sample));
        let costs =
            wanted.filter_map(|(i, one)| Some((i, one.failed, sign * one.estimate.mean()?)));
        costs.min_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2))).map(|(i, ..)| i)
    }
}
