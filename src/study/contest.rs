//! Compares solvers on a study's problem.

use devs_opt::{Contest, ContestPlan, Driver, Solver, SolverType};

use super::subject::Subject;
use super::{Error, Study};

impl Study {
    /// Compares the named solvers, or with no names all that take the problem, on the file's
    /// [`driver`](Study::driver) as `adjust` leaves it. The file's own solver keeps its options.
    ///
    /// ```
    /// use devs::opt::ContestPlan;
    /// use devs::study::Study;
    ///
    /// let text = "format = 1\nminimize = '(x - 2)^2 + normal(0, 0.1)'\nvariables.x = { start = 0 }";
    /// let (study, plan) = (Study::parse("bowl.toml", text)?, ContestPlan::new().with_runs(3));
    /// let contest =
    ///     study.compare_solvers(&["auto", "nelder-mead"], &plan, |driver| driver.with_budget(200))?;
    /// assert_eq!(contest.entrants()[1].runs().len(), 3);
    /// # Ok::<(), devs::study::Error>(())
    /// ```
    pub fn compare_solvers(
        &self,
        names: &[&str],
        plan: &ContestPlan,
        adjust: impl FnOnce(Driver) -> Driver,
    ) -> Result<Contest, Error> {
        let problem = self.problem()?;
        let all: Vec<&str> = SolverType::all().iter().map(SolverType::name).collect();
        let built = (if names.is_empty() { &all } else { names }.iter())
            .map(|&name| self.clone().with_solver(name).solver())
            .collect::<Result<Vec<_>, _>>()?;
        let mut solvers: Vec<&dyn Solver> = built.iter().map(Box::as_ref).collect();
        solvers.retain(|solver| !names.is_empty() || solver.refusal(&problem).is_none());
        Subject::new(self)?.drive(adjust, |driver| driver.compare_solvers(&problem, &solvers, plan))
    }
}
