//! Ranking and selection: which of a list of scenarios has the best mean.
//!
//! The procedures are methods of a [`Contest`] among any [`Systems`]. [`Driver::select`] holds one
//! among scenarios.

mod allocation;
mod bound;
mod constants;
mod contest;
mod kind;
mod plan;
mod procedure;
mod screening;
mod selection;
mod sequential;
mod stages;
mod verdict;

use std::collections::HashMap;

use devs_core::Replication;

pub use self::constants::{bechhofer_constant, rinott_constant};
pub(crate) use self::contest::{Contest, Systems};
pub use self::kind::ProcedureKind;
pub use self::procedure::Procedure;
pub use self::selection::{Selection, Stage, Standing};
use crate::estimate::{Moments, t_quantile};
use crate::limits::admit_replications;
use crate::readings::{Readings, rare_event_warning};
use crate::samples::Samples;
use crate::search::FIRST_FRESH;
use crate::summary::Totals;
use crate::{
    Driver, Error, Estimate, Failures, Phase, Response, Scenarios, Sense, Stop, WarningKind,
};

struct Sampled<'a> {
    samples: Samples<'a>,
    count: usize,
    sense: Sense,
    is_paired: bool,
}

impl Systems for Sampled<'_> {
    fn count(&self) -> usize {
        self.count
    }

    fn sense(&self) -> Sense {
        self.sense
    }

    fn is_paired(&self) -> bool {
        self.is_paired
    }

    fn values(&self, system: usize) -> &[f64] {
        self.samples.values(system)
    }

    fn has_failed(&self, system: usize) -> bool {
        self.samples.has_failed(system)
    }

    fn casts_doubt(&self, system: usize, leader: usize) -> bool {
        self.samples.casts_doubt(system, leader)
    }

    fn replicate(&mut self, batch: &[(usize, usize)]) -> Result<(), Error> {
        self.samples.replicate(batch)
    }
}

impl Driver {
    /// Selects the scenario with the best mean within the budget, and then estimates it from fresh
    /// replications. The driver's confidence is the probability of correct selection.
    ///
    /// With no budget, OCBA and equal allocation spend 100 replications for each scenario, and at
    /// least 1,000. Modified SSM and iterative subset selection may take 1,000 for each. The others
    /// may take 10,000 for each, and at least a million.
    ///
    /// ```
    /// use devs_opt::{Driver, Function, Point, Procedure, Scenarios};
    ///
    /// let wait = Function::new(|trial| trial.stream("wait").exponential(trial.point().numbers()[0]));
    /// let routes = Scenarios::minimize("objective")
    ///     .with_scenario("bridge", Point::new([("mean", 12)]))
    ///     .with_scenario("tunnel", Point::new([("mean", 9)]));
    /// let selection = Driver::new(wait).select(&routes, &Procedure::new().with_delta(1.0))?;
    /// assert_eq!(selection.best(), "tunnel");
    /// assert!(selection.is_guaranteed());
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A setting is wrong, or the budget does not cover the first stage: then nothing has been
    /// simulated. Or a replication failed, or no scenario ever had a value.
    pub fn select(
        &mut self,
        scenarios: &Scenarios,
        procedure: &Procedure,
    ) -> Result<Selection, Error> {
        self.check_confidence()?;
        admit_replications(self.confirm, "a confirmation")?;
        let (kind, seed, confidence) = (procedure.kind(), self.seed, self.confidence);
        let plan = procedure.plan(scenarios, self.budget.map(|_| self.remaining()))?;
        let _span = tracing::info_span!("study", seed, procedure = kind.name()).entered();
        let is_paired = scenarios.common_random_numbers() && !kind.needs_independent_streams();
        let (response, named) = (scenarios.response(), &plan.entered);
        let points = named.iter().map(|&(_, point)| point.clone()).collect();

        self.watch([response]);
        self.reporter.begin(Phase::Selecting, plan.budget);
        let samples = Samples::new(self, response, points, is_paired);
        let mut systems =
            Sampled { samples, count: named.len(), sense: scenarios.sense(), is_paired };
        let mut contest = Contest::new(&mut systems, plan.budget);
        let result = contest.first_stage(|i| plan.first_stage[i]).and_then(|()| {
            contest.record(None);
            procedure.run(&mut contest, 1.0 - confidence)
        });
        let stop = match result {
            Ok(()) => Stop::Converged,
            Err(Error::Stopped(stop)) if contest.spent() > 0 => stop,
            Err(error) => return Err(error),
        };
        let bound = contest.stages.last().and_then(Stage::bound);
        contest.record(bound);
        let ranking = contest.ranking();
        if contest.entrants[ranking[0]].n() == 0 {
            self.failures().check()?;
            return Err(Error::NeverObserved(response.name().to_owned()));
        }

        let mut estimate = estimator(confidence);
        let standings = ranking.iter().map(|&i| Standing {
            name: named[i].0.to_owned(),
            x: named[i].1.clone(),
            first_stage: plan.first_stage[i],
            replications: contest.entrants[i].tried as u64,
            estimate: estimate(contest.systems.values(i)),
            dropped_at: contest.entrants[i].dropped,
        });
        let kept = ranking.iter().take(contest.survivors.len().clamp(1, procedure.subset_size()));
        let uses_delta = [kind.required(), kind.optional()].concat().contains(&"delta");
        let mut selection = Selection {
            best: named[ranking[0]].0.to_owned(),
            objective: None,
            subset: kept.map(|&i| named[i].0.to_owned()).collect(),
            procedure: kind,
            guaranteed: false,
            conclusion: String::new(),
            bound,
            replications: contest.spent(),
            budget: plan.budget,
            stop,
            response: response.name().to_owned(),
            sense: scenarios.sense(),
            delta: procedure.delta().filter(|_| uses_delta),
            confidence,
            common_random_numbers: is_paired,
            seed,
            scenarios: standings.collect(),
            measures: Vec::new(),
            progress: std::mem::take(&mut contest.stages),
            warnings: plan.warnings,
            failures: Failures::default(),
        };
        selection.judge(&contest, &ranking);
        for (constraint, _) in scenarios.means() {
            let message = format!(
                "a selection does not judge `{}`, so `{}` may break it: compare the scenarios to see",
                constraint.name(),
                selection.best
            );
            selection.warn(WarningKind::Constraint, message);
        }
        self.reporter.report();
        if self.confirm > 0 {
            self.confirm_selection(response, &mut selection)?;
        }
        // A scenario that lost although it looked too good has still lost.
        let kept = selection.scenarios.iter().take(selection.subset.len());
        let places = kept.map(|one| (format!("in `{}`", one.name), &one.x));
        selection.warnings.extend(self.endings().warnings_among(places));
        selection.allow_for(self.failures());
        Ok(selection)
    }

    fn confirm_selection(&mut self, response: &Response, of: &mut Selection) -> Result<(), Error> {
        let (mut totals, mut values) = (Totals::default(), Vec::new());
        let mut readings = Readings::default();
        let first = self.trial(&of.scenarios[0].x, Replication::new(FIRST_FRESH));
        match self.observe_afresh(first, self.confirm, |trial, observation| {
            totals.add(observation);
            values.push(readings.read(response, trial, observation)?);
            Ok(())
        }) {
            Err(Error::Stopped(stop)) => {
                let message = format!("only {} fresh replications ran: {stop}", values.len());
                of.warn(WarningKind::Incomplete, message);
            }
            result => result?,
        }
        let is_warned = of.warnings.iter().any(|warning| warning.kind() == WarningKind::Precision);
        if !is_warned && readings.may_hide_rare_event(self, &of.scenarios[0].x) {
            let place = format!("that confirm `{}`", of.best);
            of.warnings.push(rare_event_warning(response.name(), &place, "`confirm`"));
        }
        if !values.is_empty() {
            let summary = totals.finish(self.seed, self.confidence);
            of.objective = Some(estimator(self.confidence)(&values));
            of.measures = summary.measures;
            of.warnings.extend(summary.warnings);
        }
        Ok(())
    }
}

/// Estimates means from values, and works out each quantile of t once.
fn estimator(confidence: f64) -> impl FnMut(&[f64]) -> Estimate {
    let mut known = HashMap::new();
    move |values| {
        values.iter().copied().collect::<Moments>().estimate(|freedom| {
            *known.entry(freedom).or_insert_with(|| t_quantile(0.5 + confidence / 2.0, freedom))
        })
    }
}
