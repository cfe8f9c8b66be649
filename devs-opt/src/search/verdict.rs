//! Running a solver, and confirming what it recommends.

use devs_core::{Limit, Replication};

use super::rare::{Seen, Sightings};
use super::{Answer, Candidate, FIRST_FRESH, FIRST_SAMPLE, Search, Solver};
use crate::estimate::Moments;
use crate::limits::admit_replications;
use crate::summary::{Totals, missing_message};
use crate::{Driver, Error, Failures, Phase, Problem, Stop, WarningKind};

const DEFAULT_BUDGET: u64 = 1000;

impl Driver {
    /// Searches within the budget, and then estimates the answer from fresh replications,
    /// numbered from 1,000,000,000. The crate's front page has an example.
    ///
    /// # Errors
    ///
    /// The problem or a setting is wrong, or the feasible region is empty: then nothing has been
    /// simulated. Or a replication failed.
    pub fn optimize(&mut self, problem: &Problem, solver: &dyn Solver) -> Result<Answer, Error> {
        self.check_confidence()?;
        if self.remaining() == 0 {
            return Err(Error::Invalid("the budget must allow at least 1 replication".into()));
        }
        let _span =
            tracing::info_span!("study", seed = self.seed, solver = solver.name()).entered();
        let given = self.budget;
        let end = given.unwrap_or(self.replications() + DEFAULT_BUDGET);
        let budget = end - self.replications();
        let path = self.sample_path.unwrap_or(1);
        if !(1..=budget.min(FIRST_SAMPLE)).contains(&path) {
            return Err(Error::Invalid(format!(
                "a sample path takes from 1 replication to the budget of {budget}, not {path}: \
                 change `sample_path`, or raise the budget"
            )));
        }
        // The start's fresh replications, which measure the gain, come out of the budget.
        let for_start = Some(self.confirm.min((budget / 40).max((budget / 20).min(5))));
        let for_start = for_start.filter(|&count| count > 1 && budget - count >= path).unwrap_or(0);
        self.budget = Some(end - for_start);
        self.watch_problem(problem);
        let result = self.search(problem, solver);
        self.budget = given;
        let (answer, seen) = result?;
        let budget = budget.saturating_add(self.extended());
        let (mut answer, values) = self.confirm(problem, Answer { budget, ..answer }, &seen)?;
        if answer.x != answer.start && values.len() as u64 >= for_start && for_start > 0 {
            self.measure_gain(problem, &mut answer, &values[..for_start as usize], &seen.gain)?;
        }
        answer.warnings.extend(self.endings().warnings(&answer.x));
        answer.allow_for(self.failures());
        Ok(answer)
    }

    /// Pairs the answer's first fresh `values` with the start's.
    fn measure_gain(
        &mut self,
        problem: &Problem,
        answer: &mut Answer,
        values: &[f64],
        seen: &Seen,
    ) -> Result<(), Error> {
        let family = u64::from(!problem.common_random_numbers());
        let first = self.trial(&answer.start, Replication::new(FIRST_FRESH).with_family(family));
        let sign = -problem.sense().sign();
        let mut gains = Vec::new();
        let result = self.observe_afresh(first, values.len() as u64, |trial, observation| {
            gains.push(sign * (values[gains.len()] - problem.response().read(trial, observation)?));
            Ok(())
        });
        self.charge(gains.len() as u64);
        answer.replications += gains.len() as u64;
        let gain = seen.estimate(&gains.into_iter().collect(), self.confidence);
        answer.gain = Some(gain).filter(|gain| gain.n() > 0);
        result.or_else(|error| if let Error::Stopped(_) = error { Ok(()) } else { Err(error) })
    }

    /// A search keeps every replication, so a larger budget than the limit is cut down to it.
    fn search(
        &mut self,
        problem: &Problem,
        solver: &dyn Solver,
    ) -> Result<(Answer, Sightings), Error> {
        admit_replications(self.confirm, "a confirmation")?;
        admit_replications(self.sample_path.unwrap_or(0), "a sample path")?;
        if !self.extensions.is_empty() {
            let whole = self.remaining().saturating_add(self.extended());
            admit_replications(whole, "a search with its extensions")?;
        }
        let (budget, limit) = (self.budget, Limit::Replications);
        if self.remaining() <= limit.get() {
            return self.search_within_budget(problem, solver);
        }
        self.budget = Some(self.replications().saturating_add(limit.get()));
        let result = self.search_within_budget(problem, solver);
        self.budget = budget;
        let (mut answer, seen) = result?;
        if answer.stop == Stop::Budget {
            let message = format!(
                "the budget was cut to the replications that a search may keep: accept this answer, {}",
                limit.advice()
            );
            answer.warn(WarningKind::Setting, message);
        }
        Ok((answer, seen))
    }

    fn extended(&self) -> u64 {
        self.extensions.iter().fold(0, |sum, &more| sum.saturating_add(more))
    }

    fn search_within_budget(
        &mut self,
        problem: &Problem,
        solver: &dyn Solver,
    ) -> Result<(Answer, Sightings), Error> {
        let region = problem.region()?;
        problem.check_solver(solver)?;
        let start = region.point(&region.unscaled(&region.start()?));
        let interrupts = self.begin()?;
        let region = region.for_search(interrupts.clone());
        let (budget, seed, confidence) =
            (self.remaining() + self.extended(), self.seed, self.confidence);
        let warnings = problem.start_warning(&start).into_iter().collect();
        self.reporter.begin(Phase::Searching, budget);
        let sample_path = self.sample_path;
        let mut search = Search::new(self, problem, &region, start, sample_path);
        search.legs.later = search.driver.extensions.iter().copied().collect();
        let mut result = solver.solve(&mut search);
        while search.extend(&result) {
            result = search.rematch(|search| solver.solve(search));
        }
        search.driver.reporter.report();
        // A solver that is refused new points may think that it has converged.
        let stop = match result.and_then(|stop| interrupts.check().map(|()| stop)) {
            Ok(stop) => stop,
            Err(Error::Stopped(stop)) => {
                search.salvage();
                stop
            }
            Err(error) => return Err(error),
        };
        search.driver.failures().check()?;
        search.shun_failures();
        let points = search.records.iter().filter(|record| record.is_simulated()).count();
        if points > 0 && search.records.iter().all(|record| record.pooled(0).n == 0) {
            return Err(Error::NeverObserved(problem.response().name().to_owned()));
        }
        let best = search.recommended();
        let mut answer = Answer {
            solver: solver.name().to_owned(),
            x: search.point(best).clone(),
            objective: None,
            response: problem.response().name().to_owned(),
            start: search.point(Candidate(0)).clone(),
            gain: None,
            runners_up: search.runners_up(),
            history: search.history(),
            replications: search.simulated(),
            budget,
            points,
            stop,
            sense: problem.sense(),
            seed,
            confidence,
            constraints: Vec::new(),
            measures: Vec::new(),
            warnings,
            failures: Failures::default(),
        };
        for (variable, z) in region.variables.iter().zip(region.scaled(answer.x.coordinates())) {
            let is_open = if z > 0.0 { variable.max() } else { variable.min() }.is_infinite();
            if is_open && z.abs() > 1e12 {
                let message = format!("`{}` runs off without limit: bound it", variable.name());
                answer.warn(WarningKind::Unbounded, message);
            }
        }
        for ((constraint, _), column) in problem.means().zip(1..) {
            let slacks = search.records.iter().map(|record| record.pooled(column));
            if slacks
                .filter(|slack| slack.n > 0)
                .map(|slack| slack.mean)
                .reduce(f64::max)
                .is_some_and(|most| most < 0.0)
            {
                let message =
                    format!("the search found no point that meets `{}`", constraint.name());
                answer.warn(WarningKind::Constraint, message);
            }
        }
        Ok((answer, search.sightings()))
    }

    /// The answer with its estimates, and the objective in each fresh replication.
    fn confirm(
        &mut self,
        problem: &Problem,
        mut answer: Answer,
        seen: &Sightings,
    ) -> Result<(Answer, Vec<f64>), Error> {
        let mut values = Vec::new();
        if self.confirm == 0 {
            return Ok((answer, values));
        }
        let mut totals = Totals::default();

        let mut means = vec![Moments::default(); problem.means().count()];
        let first = self.trial(&answer.x, Replication::new(FIRST_FRESH));
        let result = self.observe_afresh(first, self.confirm, |trial, observation| {
            totals.add(observation);
            values.push(problem.response().read(trial, observation)?);
            for ((_, response), moments) in problem.means().zip(&mut means) {
                let value = response.read(trial, observation)?;
                if !value.is_nan() {
                    moments.add(value);
                }
            }
            Ok(())
        });
        let done = totals.replications - totals.failed;
        let summary = totals.finish(self.seed, self.confidence);
        if let Err(Error::Stopped(stop)) = result {
            let message =
                format!("{done} of {} replications confirm the answer: {stop}", self.confirm);
            answer.warn(WarningKind::Incomplete, message);
        } else {
            result?;
        }
        if values.is_empty() {
            return Ok((answer, values));
        }
        let objective: Moments = values.iter().copied().collect();
        answer.objective = Some(seen.objective.estimate(&objective, self.confidence));
        let name = problem.response().name();
        if objective.n < done && summary.measure(name).is_none() {
            answer.warn(WarningKind::Missing, missing_message(name, objective.n, done));
        }
        for (((constraint, _), moments), seen) in problem.means().zip(means).zip(&seen.constraints)
        {
            answer.judge(constraint, seen.estimate(&moments, self.confidence));
        }
        answer.measures = summary.measures;
        answer.warnings.extend(summary.warnings);
        Ok((answer, values))
    }
}
