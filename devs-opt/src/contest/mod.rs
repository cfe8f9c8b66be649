//! Compares solvers on one problem: several runs of each, at equal budgets.
//!
//! Choose it to learn which solver suits a kind of problem, and what budget is enough. In each run
//! all solvers have one seed, and their points are judged on the same fresh replications, so
//! differences are paired. Runs are independent, so an interval over runs allows for the luck of
//! the search and for that of the judging. The intervals are t intervals: they are approximate
//! when a solver fails badly now and then.

mod entrant;
mod judge;
mod result;

use std::collections::HashSet;
use std::time::Instant;

pub use self::entrant::{Attempt, Entrant};
use self::judge::Judge;
pub use self::result::Contest;
use crate::limits::admit_replications;
use crate::{Driver, Error, Problem, Solver, Stop, Warning, WarningKind};

const MOST_CHECKPOINTS: u64 = 1000;

/// How [`Driver::compare_solvers`] runs the solvers.
#[derive(Debug, Clone)]
pub struct ContestPlan {
    runs: u64,
    checkpoints: u64,
}

impl Default for ContestPlan {
    fn default() -> ContestPlan {
        ContestPlan { runs: 10, checkpoints: 10 }
    }
}

impl ContestPlan {
    /// Ten runs of each solver, judged at each tenth of the budget.
    pub fn new() -> ContestPlan {
        ContestPlan::default()
    }

    /// Sets how many times each solver searches: at least 2.
    #[must_use]
    pub fn with_runs(self, runs: u64) -> ContestPlan {
        ContestPlan { runs, ..self }
    }

    /// Sets at how many equal steps of the budget a search is judged, its end included.
    #[must_use]
    pub fn with_checkpoints(self, checkpoints: u64) -> ContestPlan {
        ContestPlan { checkpoints, ..self }
    }

    /// The replications spent at each checkpoint, from 0 to the budget.
    fn marks(&self, budget: u64) -> Vec<u64> {
        let steps = u128::from(self.checkpoints.min(budget));
        (0..=steps).map(|step| (u128::from(budget) * step / steps) as u64).collect()
    }
}

impl Driver {
    /// Lets each solver search several times, each time with this driver's whole budget, and
    /// judges every recommended point on as many fresh replications as confirm an answer.
    ///
    /// Run r, counted from 0, has the driver's seed plus r. When the cancel flag or the time limit
    /// stops the work, the result holds the searches that were finished and judged.
    ///
    /// ```
    /// use devs_opt::{Auto, ContestPlan, Driver, Function, Problem, SolverType, Variable};
    ///
    /// let bowl = Function::new(|trial| {
    ///     (trial.point().numbers()[0] - 3.0).powi(2) + trial.stream("noise").uniform()
    /// });
    /// let x = Variable::continuous("x").with_start(0.0);
    /// let problem = Problem::minimize("objective").with_variable(x);
    /// let simplex = SolverType::find("nelder-mead")?.build(&[])?;
    /// let plan = ContestPlan::new().with_runs(5);
    /// let mut driver = Driver::new(bowl).with_budget(300);
    /// let contest = driver.compare_solvers(&problem, &[&Auto::new(), &*simplex], &plan)?;
    /// println!("{}", contest.conclusion());
    /// assert!(contest.entrants().iter().all(|entrant| entrant.objective().mean() < Some(1.0)));
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A setting or the problem is wrong, or a solver refuses the problem: then nothing has been
    /// simulated. Or a replication failed, or the work stopped before any search was judged.
    pub fn compare_solvers(
        &mut self,
        problem: &Problem,
        solvers: &[&dyn Solver],
        plan: &ContestPlan,
    ) -> Result<Contest, Error> {
        self.check_contest(problem, solvers, plan)?;
        let warnings = problem.check()?;
        let mut contest = Contest::new(self, problem, solvers, warnings);
        let (seed, budget) = (self.seed, self.budget);
        let result = self.hold(&mut contest, problem, solvers, plan);
        (self.seed, self.budget) = (seed, budget);
        self.reporter.set_task(None);
        let done: usize = contest.entrants.iter().map(|entrant| entrant.runs.len()).sum();
        match result {
            Err(Error::Stopped(stop)) if done > 0 => {
                let wanted = plan.runs.saturating_mul(solvers.len() as u64);
                let message = format!("{done} of {wanted} searches were finished: {stop}");
                contest.warnings.push(Warning::new(WarningKind::Incomplete, message));
            }
            result => result?,
        }
        let mut seen = HashSet::new();
        let answers = contest.entrants.iter().flat_map(|entrant| &entrant.runs).map(|run| &run.x);
        let places = answers.filter(|&x| seen.insert(x)).map(|x| (format!("at the answer {x}"), x));
        contest.warnings.extend(self.endings().warnings_among(places));
        contest.warnings.extend(contest.failures.warnings());
        Ok(contest.summed_up())
    }

    fn check_contest(
        &self,
        problem: &Problem,
        solvers: &[&dyn Solver],
        plan: &ContestPlan,
    ) -> Result<(), Error> {
        let faults = [
            (solvers.is_empty(), "name at least one solver"),
            (plan.runs < 2, "`runs` must be at least 2, since one run gives no interval"),
            (
                !(1..=MOST_CHECKPOINTS).contains(&plan.checkpoints),
                &format!("`checkpoints` must be from 1 to {MOST_CHECKPOINTS}"),
            ),
            (self.confirm == 0, "`confirm` must be at least 1: fresh replications judge the runs"),
        ];
        if let Some((_, fault)) = faults.into_iter().find(|&(is_so, _)| is_so) {
            return Err(Error::Invalid(fault.to_owned()));
        }
        let searches = plan.runs.saturating_mul(solvers.len() as u64);
        admit_replications(searches.saturating_mul(self.confirm), "judging the solvers")?;
        let refusals = solvers.iter().filter_map(|&solver| problem.check_solver(solver).err());
        let refusals: Vec<String> = refusals.map(|error| error.to_string()).collect();
        if refusals.is_empty() { Ok(()) } else { Err(Error::Invalid(refusals.join("\n"))) }
    }

    /// Every solver has its first run before any has its second, so an early stop leaves pairs.
    fn hold(
        &mut self,
        contest: &mut Contest,
        problem: &Problem,
        solvers: &[&dyn Solver],
        plan: &ContestPlan,
    ) -> Result<(), Error> {
        let allowance = self.budget.map(|_| self.remaining());
        for run in 0..plan.runs {
            self.seed = contest.seed.wrapping_add(run);
            let mut judge = Judge::new(problem);
            for (&solver, entrant) in solvers.iter().zip(&mut contest.entrants) {
                let task = format!("{}, run {} of {}", entrant.solver, run + 1, plan.runs);
                self.reporter.set_task(Some(task));
                // What a rival left in the cache would be free.
                self.forget();
                self.budget = allowance.map(|more| self.replications().saturating_add(more));
                let (began, simulated) = (Instant::now(), self.simulating);
                let confirm = std::mem::take(&mut self.confirm);
                let answer = self.optimize(problem, solver);
                self.confirm = confirm;
                let (answer, took) = (answer?, began.elapsed());
                let own = took.saturating_sub(self.simulating - simulated);
                if let stop @ (Stop::Cancelled | Stop::TimeLimit) = answer.stop() {
                    return Err(Error::Stopped(stop));
                }
                contest.budget = answer.budget();
                contest.checkpoints = plan.marks(answer.budget());
                entrant.runs.push(judge.attempt(self, &answer, &contest.checkpoints)?);
                contest.failures.absorb(self.failures().clone());
                entrant.seconds += took.as_secs_f64();
                entrant.own_seconds += own.as_secs_f64();
                let runaways = answer.warnings().iter();
                for warning in runaways.filter(|one| one.kind() == WarningKind::Unbounded) {
                    if !contest.warnings.contains(warning) {
                        contest.warnings.push(warning.clone());
                    }
                }
            }
        }
        Ok(())
    }
}
