//! What the replications of a plan found.

use std::collections::BTreeMap;

use devs_core::Replication;
use serde::Serialize;

use super::{Precision, RunPlan, Settling};
use crate::summary::Totals;
use crate::{Driver, Point, Stop, Summary, Warning, WarningKind};

/// The result of [`Driver::run`].
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Runs {
    #[serde(flatten)]
    pub(super) summary: Summary,
    confidence_each: f64,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) precision: BTreeMap<String, Precision>,
    antithetic: bool,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) variance_saved: BTreeMap<String, f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) steady_state: BTreeMap<String, Settling>,
    #[serde(skip)]
    pub(super) unvaried: Vec<String>,
    #[serde(skip)]
    first: Replication,
    #[serde(skip)]
    values: Vec<Vec<f64>>,
}

impl Runs {
    pub(super) fn new(driver: &Driver, point: &Point, plan: &RunPlan, mut totals: Totals) -> Runs {
        totals.allow_absent(driver.endings().empty_shares(point));
        let confidence_each = plan.confidence_each(driver.confidence, totals.measures().len());
        let unvaried = totals.measures().iter().filter(|measure| measure.changes.are_rare());
        let unvaried = unvaried.map(|measure| measure.name.clone()).collect();
        let values = totals.take_values();
        let mut summary = totals.finish(driver.seed, confidence_each);
        summary.confidence = driver.confidence;
        Runs {
            summary,
            confidence_each,
            precision: BTreeMap::new(),
            antithetic: plan.is_antithetic,
            variance_saved: BTreeMap::new(),
            steady_state: BTreeMap::new(),
            unvaried,
            first: plan.first,
            values,
        }
    }

    pub(super) fn warn(&mut self, kind: WarningKind, message: String) {
        self.summary.warnings.push(Warning::new(kind, message));
    }

    pub(super) fn warn_if_cut(&mut self, count: u64, stop: Stop) {
        let done = self.summary.replications();
        if done < count {
            let message = format!("only {done} of {count} replications ran: {stop}");
            self.warn(WarningKind::Incomplete, message);
        }
    }

    /// Warns of each target that is not reached.
    pub(super) fn warn_of_shortfalls(&mut self, reason: &str, unit: &str) {
        for (name, precision) in self.precision.iter().filter(|(_, target)| !target.reached) {
            let estimate = self.summary.measure(name);
            let message =
                estimate.map(|estimate| precision.shortfall(name, estimate, reason, unit));
            self.summary
                .warnings
                .extend(message.map(|text| Warning::new(WarningKind::Precision, text)));
        }
    }

    /// The estimates and the warnings. An estimate's `n` counts the independent values behind it:
    /// replications, pairs or batches.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    pub(crate) fn into_summary(self) -> Summary {
        self.summary
    }

    /// The level of each interval, which is above the summary's if they are joint.
    pub fn confidence_each(&self) -> f64 {
        self.confidence_each
    }

    /// Each measure that had a target half-width, and how it fared.
    pub fn targets(&self) -> impl ExactSizeIterator<Item = (&str, &Precision)> {
        self.precision.iter().map(|(name, precision)| (name.as_str(), precision))
    }

    /// Whether the replications came in antithetic pairs.
    pub fn is_antithetic(&self) -> bool {
        self.antithetic
    }

    /// The share of a mean's variance that antithetic pairs saved, against as many independent
    /// replications. It is negative if they did harm, and absent if the measure did not vary.
    pub fn variance_saved(&self, measure: &str) -> Option<f64> {
        self.variance_saved.get(measure).copied()
    }

    /// A measure's warm-up and batches, in a steady-state run.
    pub fn steady_state(&self, measure: &str) -> Option<&Settling> {
        self.steady_state.get(measure)
    }

    /// The measures that were the same in all or nearly all replications, although random numbers
    /// were drawn. Most are constant by construction, so there is no warning. But if one hangs on a
    /// rare event, its interval is too narrow.
    pub fn unvaried(&self) -> &[String] {
        &self.unvaried
    }

    /// The replications that ran, in order.
    pub fn replications(&self) -> impl Iterator<Item = Replication> {
        (0..self.summary.replications()).map(|index| {
            let number = if self.antithetic { index / 2 } else { index };
            Replication::new(self.first.number().wrapping_add(number))
                .with_family(self.first.family())
                .with_antithetic(self.first.is_antithetic() != (self.antithetic && index % 2 == 1))
        })
    }

    /// Each measure's value in each replication, with NaN for a missing one. The slices are empty
    /// unless the plan [kept](RunPlan::with_values_kept) the values.
    pub fn values(&self) -> impl ExactSizeIterator<Item = (&str, &[f64])> {
        self.summary.measures().zip(&self.values).map(|((name, _), values)| (name, &values[..]))
    }
}
