//! Running a solver, and confirming what it recommends.

use devs_core::Replication;
use serde::Serialize;

use super::{FIRST_FRESH, Search, Solver};
use crate::estimate::{Moments, t_quantile};
use crate::summary::{Totals, as_map, missing_message};
use crate::{
    Constraint, Driver, Error, Estimate, Phase, Point, Problem, Sense, Stop, Warning, WarningKind,
};

const DEFAULT_BUDGET: u64 = 1000;

/// The point that a search recommends, with estimates from replications that the search never saw.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Answer {
    solver: String,
    x: Point,
    objective: Option<Estimate>,
    replications: u64,
    budget: u64,
    points: usize,
    stop: Stop,
    sense: Sense,
    seed: u64,
    confidence: f64,
    #[serde(serialize_with = "as_map")]
    constraints: Vec<(String, Estimate)>,
    #[serde(serialize_with = "as_map")]
    measures: Vec<(String, Estimate)>,
    warnings: Vec<Warning>,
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

    /// The objective there, unless no replication confirmed it.
    pub fn objective(&self) -> Option<&Estimate> {
        self.objective.as_ref()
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

    fn warn(&mut self, kind: WarningKind, message: String) {
        self.warnings.push(Warning::new(kind, message));
    }

    fn judge(&mut self, constraint: &Constraint, estimate: Estimate) {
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
        self.budget = given.or(Some(self.replications() + DEFAULT_BUDGET));
        let answer = self.search(problem, solver);
        self.budget = given;
        self.confirm(problem, answer?)
    }

    fn search(&mut self, problem: &Problem, solver: &dyn Solver) -> Result<Answer, Error> {
        let region = problem.region()?;
        let start = region.point(&region.unscaled(&region.start()?));
        let (budget, seed, confidence) = (self.remaining(), self.seed, self.confidence);
        let warnings = problem.start_warning(&start).into_iter().collect();
        self.reporter.begin(Phase::Searching, budget);
        let mut search = Search::new(self, problem, &region, start);
        let result = solver.solve(&mut search);
        search.driver.reporter.report();
        let stop = match result {
            Ok(stop) | Err(Error::Stopped(stop)) => stop,
            Err(error) => return Err(error),
        };
        let costs = || search.records.iter().map(|record| &record.columns[0]);
        let points = costs().filter(|costs| !costs.is_empty()).count();
        if points > 0 && costs().flatten().all(|cost| cost.is_nan()) {
            return Err(Error::NeverObserved(problem.response().name().to_owned()));
        }
        let best = search.recommended();
        let mut answer = Answer {
            solver: solver.name().to_owned(),
            x: search.point(best).clone(),
            objective: None,
            replications: budget - search.remaining(),
            budget,
            points,
            stop,
            sense: problem.sense(),
            seed,
            confidence,
            constraints: Vec::new(),
            measures: Vec::new(),
            warnings,
        };
        for (variable, z) in region.variables.iter().zip(region.scaled(answer.x.numbers())) {
            let is_open = if z > 0.0 { variable.max() } else { variable.min() }.is_infinite();
            if is_open && z.abs() > 1e12 {
                let message = format!("`{}` runs off without limit: bound it", variable.name());
                answer.warn(WarningKind::Unbounded, message);
            }
        }
        for ((constraint, _), slacks) in problem.means().zip(search.slacks(best)) {
            if slacks.iter().copied().collect::<Moments>().mean < 0.0 {
                let message =
                    format!("the search found no point that meets `{}`", constraint.name());
                answer.warn(WarningKind::Constraint, message);
            }
        }
        Ok(answer)
    }

    fn confirm(&mut self, problem: &Problem, mut answer: Answer) -> Result<Answer, Error> {
        if self.confirm == 0 {
            return Ok(answer);
        }
        let mut totals = Totals::default();
        let mut objective = Moments::default();
        let mut means = vec![Moments::default(); problem.means().count()];
        let first = self.trial(&answer.x, Replication::new(FIRST_FRESH));
        let result = self.observe_afresh(first, |trial, observation| {
            totals.add(observation);
            let constrained = problem.means().map(|(_, response)| response).zip(&mut means);
            for (response, moments) in constrained.chain([(problem.response(), &mut objective)]) {
                let value = response.read(trial, observation)?;
                if !value.is_nan() {
                    moments.add(value);
                }
            }
            Ok(())
        });
        let summary = totals.finish(self.seed, self.confidence);
        let done = summary.replications();
        if let Err(Error::Stopped(stop)) = result {
            let message =
                format!("{done} of {} replications confirm the answer: {stop}", self.confirm);
            answer.warn(WarningKind::Incomplete, message);
        } else {
            result?;
        }
        if done == 0 {
            return Ok(answer);
        }
        let quantile = |freedom| t_quantile(0.5 + self.confidence / 2.0, freedom);
        answer.objective = Some(objective.estimate(quantile));
        let name = problem.response().name();
        if objective.n < done && summary.measure(name).is_none() {
            answer.warn(WarningKind::Missing, missing_message(name, objective.n, done));
        }
        for ((constraint, _), moments) in problem.means().zip(means) {
            answer.judge(constraint, moments.estimate(quantile));
        }
        answer.measures = summary.measures;
        answer.warnings.extend(summary.warnings);
        Ok(answer)
    }
}
