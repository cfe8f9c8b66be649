//! How to replicate one point.

use devs_core::{Replication, suggest};

use super::{HalfWidth, Runs, bonferroni, sequential, steady};
use crate::{Driver, Error, Observation, Point};

/// How many replications to run, and how to turn them into intervals. See [`Driver::run`].
#[derive(Debug, Clone)]
#[must_use]
pub struct RunPlan {
    pub(super) count: u64,
    pub(super) first: Replication,
    pub(super) targets: Vec<(String, HalfWidth)>,
    pub(super) is_antithetic: bool,
    pub(super) is_joint: bool,
    pub(super) is_steady: bool,
    pub(super) finds_warmup: bool,
    pub(super) keeps_values: bool,
}

impl RunPlan {
    /// This many replications. With a target half-width they are the pilot, which is raised to 10
    /// outside steady state.
    pub fn new(replications: u64) -> RunPlan {
        RunPlan {
            count: replications,
            first: Replication::new(0),
            targets: Vec::new(),
            is_antithetic: false,
            is_joint: false,
            is_steady: false,
            finds_warmup: true,
            keeps_values: false,
        }
    }

    /// Numbers the replications on from this one.
    pub fn with_first(self, first: Replication) -> RunPlan {
        RunPlan { first, ..self }
    }

    /// Goes on until this measure's interval is that short, and those of earlier calls too.
    ///
    /// Replications are added, up to the driver's budget or else 100,000. In steady state the runs
    /// get longer instead: one that is k times as long counts as k replications, of 10,000 unless
    /// the driver has a budget.
    pub fn with_half_width(mut self, measure: impl Into<String>, target: HalfWidth) -> RunPlan {
        self.targets.push((measure.into(), target));
        self
    }

    /// Whether every second replication mirrors the random numbers of the one before. The intervals
    /// are then over the means of the pairs.
    pub fn with_antithetic(self, is_antithetic: bool) -> RunPlan {
        RunPlan { is_antithetic, ..self }
    }

    /// Whether the intervals of all measures are to hold together, by Bonferroni's inequality.
    pub fn with_joint(self, is_joint: bool) -> RunPlan {
        RunPlan { is_joint, ..self }
    }

    /// Whether to estimate a model's long-run means. Each measure's warm-up is deleted. One
    /// replication then gives batch means, and several give an interval over replications.
    /// Totals are estimated per unit of time, and percentiles and maxima are left out.
    pub fn with_steady_state(self, is_steady: bool) -> RunPlan {
        RunPlan { is_steady, ..self }
    }

    /// Whether a steady-state run deletes what MSER-5 finds, beyond the experiment's own warm-up.
    /// It does by default.
    pub fn with_automatic_warmup(self, finds_warmup: bool) -> RunPlan {
        RunPlan { finds_warmup, ..self }
    }

    /// Whether to keep each replication's [values](Runs::values), at eight bytes each.
    pub fn with_values_kept(self, keeps_values: bool) -> RunPlan {
        RunPlan { keeps_values, ..self }
    }

    /// The level of each of this many intervals.
    pub(super) fn confidence_each(&self, confidence: f64, intervals: usize) -> f64 {
        bonferroni(confidence, if self.is_joint { intervals } else { 1 })
    }

    fn check(&self, budget: u64) -> Result<(), Error> {
        for (index, (name, target)) in self.targets.iter().enumerate() {
            target.check()?;
            if self.targets[..index].iter().any(|(other, _)| other == name) {
                return Err(Error::Invalid(format!("`{name}` has two half-widths: give it one")));
            }
        }
        let problem = if self.count == 0 {
            "the number of replications must be at least 1"
        } else if self.is_antithetic && self.is_steady {
            "antithetic pairs cannot be combined with a steady-state run: choose one"
        } else if self.is_antithetic && self.count % 2 == 1 {
            "antithetic replications come in pairs: ask for an even number"
        } else if self.is_antithetic && budget < 2 {
            "the budget does not allow one pair of antithetic replications: raise it"
        } else {
            return Ok(());
        };
        Err(Error::Invalid(problem.to_owned()))
    }

    pub(super) fn check_names(&self, seen: &Observation) -> Result<(), Error> {
        let Some((name, _)) = self.targets.iter().find(|(name, _)| seen.position(name).is_none())
        else {
            return Ok(());
        };
        let advice = suggest(name, seen.names.iter());
        Err(Error::Invalid(format!("there is no measure `{name}` to give a half-width: {advice}")))
    }
}

impl Driver {
    /// Estimates every measure at a point, as a plan says.
    ///
    /// ```
    /// use devs_opt::analysis::{HalfWidth, RunPlan};
    /// use devs_opt::{Driver, Function, Point};
    ///
    /// let wait = Function::new(|trial| trial.stream("wait").exponential(2.0));
    /// let plan = RunPlan::new(30).with_half_width("objective", HalfWidth::Absolute(0.05));
    /// let runs = Driver::new(wait).run(&Point::default(), &plan.with_antithetic(true))?;
    /// assert!(runs.summary().measure("objective").unwrap().half_width() <= Some(0.05));
    /// assert!(runs.variance_saved("objective") > Some(0.5));
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A setting is wrong, or a replication failed. Work that is stopped after its first
    /// replication gives what it has, with a warning, and so does a target that is not reached.
    pub fn run(&mut self, point: &Point, plan: &RunPlan) -> Result<Runs, Error> {
        self.check_confidence()?;
        plan.check(self.remaining())?;
        let _span =
            tracing::info_span!("study", seed = self.seed, replications = plan.count).entered();
        self.watch([]);
        self.forget_endings(point);
        let run = if plan.is_steady { steady::run } else { sequential::run };
        let mut runs = run(self, point, plan)?;
        self.failures().check()?;
        if self.endings().is_deterministic(point) == Some(true) {
            runs.unvaried.clear();
        }
        runs.summary.warnings.splice(..0, self.endings().warnings(point));
        runs.summary.warnings.extend(self.failures().warnings());
        runs.summary.failures = self.failures().clone();
        Ok(runs)
    }
}
