//! Whether an estimated mean meets its constraint.

use serde::{Serialize, Serializer};

use crate::readings::{Readings, unseen_chance};
use crate::{Constraint, Driver, Estimate, Point, Relation, Warning, WarningKind};

/// What the replications show of a constraint. The order is from best to worst.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Feasibility {
    /// The whole interval of the mean meets the bound.
    Yes,
    /// The interval reaches both sides of the bound, or there is none.
    Undecided,
    /// The whole interval breaks the bound.
    No,
}

/// The mean that a constraint bounds, in one scenario or at one point of a design.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ConstrainedMean {
    #[serde(skip)]
    constraint: String,
    #[serde(flatten)]
    estimate: Estimate,
    feasible: Feasibility,
}

impl ConstrainedMean {
    /// `estimate` is that of the `readings`, which were taken at `point`.
    pub(crate) fn new(
        constraint: &Constraint,
        estimate: Estimate,
        readings: &Readings,
        driver: &Driver,
        point: &Point,
    ) -> ConstrainedMean {
        // An event that was never seen has no known size, and is taken to count as 1.
        let unseen = match readings.may_hide_rare_event(driver, point) {
            true => {
                unseen_chance(readings.moments.n, driver.confidence) * readings.range().max(1.0)
            }
            false => 0.0,
        };
        let feasible = match estimate.mean().zip(estimate.half_width()) {
            Some((mean, half_width)) => judge(constraint, mean, half_width + unseen),
            None => Feasibility::Undecided,
        };
        ConstrainedMean { constraint: constraint.name().to_owned(), estimate, feasible }
    }

    /// The constraint's name.
    pub fn constraint(&self) -> &str {
        &self.constraint
    }

    /// The mean of its response. The interval holds by itself, not jointly with others.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// Whether the mean meets the bound.
    pub fn feasibility(&self) -> Feasibility {
        self.feasible
    }

    /// A warning about `subject`, such as "the best point", unless it meets the bound.
    pub(crate) fn warning(&self, subject: &str) -> Option<Warning> {
        let (verb, advice) = match self.feasible {
            Feasibility::Yes => return None,
            Feasibility::Undecided => ("may break", "Run more replications to decide"),
            Feasibility::No => ("breaks", "Choose another, or relax the bound"),
        };
        let ConstrainedMean { constraint, estimate, .. } = self;
        let message =
            format!("{subject} {verb} `{constraint}`: the estimate is {estimate}. {advice}");
        Some(Warning::new(WarningKind::Constraint, message))
    }
}

fn judge(constraint: &Constraint, mean: f64, margin: f64) -> Feasibility {
    let holds = |left| constraint.relation.holds(left, constraint.bound);
    if holds(mean - margin) && holds(mean + margin) {
        Feasibility::Yes
    } else if holds(mean) || (margin > 0.0 && (mean - constraint.bound).abs() <= margin) {
        Feasibility::Undecided
    } else {
        Feasibility::No
    }
}

impl Relation {
    /// Whether two numbers stand in this relation. Those that differ by rounding alone are equal.
    ///
    /// ```
    /// assert!(devs_opt::Relation::AtMost.holds(0.1 + 0.2, 0.3));
    /// ```
    pub fn holds(self, left: f64, right: f64) -> bool {
        let is_equal = left == right || (left - right).abs() <= 1e-12 * left.abs().min(right.abs());
        match self {
            Relation::Below => left < right && !is_equal,
            Relation::AtMost => left < right || is_equal,
            Relation::Equal => is_equal,
            Relation::AtLeast => left > right || is_equal,
            Relation::Above => left > right && !is_equal,
        }
    }
}

pub(crate) fn by_constraint<S: Serializer>(
    means: &[ConstrainedMean],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(means.iter().map(|mean| (&mean.constraint, mean)))
}
