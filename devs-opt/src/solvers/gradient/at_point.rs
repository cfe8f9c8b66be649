//! The gradient at one point, with intervals.

use serde::Serialize;

use super::estimator::{Estimator, Probe};
use crate::estimate::{Moments, t_quantile};
use crate::solvers::patch::Patch;
use crate::summary::as_map;
use crate::{Driver, Error, Estimate, Failures, Phase, Point, Problem, Search, Variable};

/// Estimates are drawn this many at a time.
const BATCH: u64 = 1024;

/// How [`Driver::gradient`] is to estimate a gradient.
#[derive(Debug, Clone, PartialEq)]
pub struct GradientPlan {
    estimator: Estimator,
    count: u64,
    step: f64,
}

impl GradientPlan {
    /// The mean of `count` independent estimates.
    pub fn new(estimator: Estimator, count: u64) -> GradientPlan {
        GradientPlan { estimator, count, step: 0.01 }
    }

    /// Sets the step of a difference: 0.01 by default. It is a share of the variable's value (of 1
    /// at zero), or of its range if that is less.
    #[must_use]
    pub fn with_step(self, step: f64) -> GradientPlan {
        GradientPlan { step, ..self }
    }

    fn unit(&self, variable: &Variable, x: f64) -> f64 {
        let range = variable.max() - variable.min();
        let size = if x.abs() > 1e-12 * range.min(1.0) { x.abs() } else { 1.0 };
        self.step * size.min(range)
    }
}

/// The slope of a response's mean in each variable. The intervals cover the noise, and not the
/// bias of a finite step.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Gradient {
    #[serde(serialize_with = "as_map")]
    slopes: Vec<(String, Estimate)>,
    replications: u64,
    failures: Failures,
}

impl Gradient {
    /// The slope in the variable with this name. It has no mean if the variable cannot move.
    pub fn slope(&self, variable: &str) -> Option<&Estimate> {
        self.slopes().find_map(|(name, slope)| (name == variable).then_some(slope))
    }

    /// Each variable's name and slope, in the problem's order.
    pub fn slopes(&self) -> impl ExactSizeIterator<Item = (&str, &Estimate)> {
        self.slopes.iter().map(|(name, slope)| (name.as_str(), slope))
    }

    /// The replications that failed, if the driver [went on](crate::OnFailure).
    pub fn failures(&self) -> &Failures {
        &self.failures
    }

    /// The replications that it took.
    pub fn replications(&self) -> u64 {
        self.replications
    }
}

impl Driver {
    /// Estimates the gradient of a problem's response at a point. Variables that the point leaves
    /// out are at their start.
    ///
    /// Only feasible points are simulated: next to a boundary the differences are taken a step
    /// inside it, and under equalities they give the slope along the feasible directions alone.
    ///
    /// ```
    /// use devs_opt::{Driver, Estimator, Function, GradientPlan, Point, Problem, Variable};
    ///
    /// let wait = Function::new(|trial| trial.stream("wait").exponential(trial.point().numbers()[0]).powi(2));
    /// let problem = Problem::minimize("objective").with_variable(Variable::continuous("mean").with_bounds(0.1, 9.0));
    /// let plan = GradientPlan::new(Estimator::Central, 2000);
    /// let gradient = Driver::new(wait).gradient(&problem, &Point::new([("mean", 3.0)]), &plan)?;
    ///
    /// // The mean square is 2·mean², so the slope is 12.
    /// assert!(gradient.slope("mean").unwrap().covers(12.0));
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A variable is not continuous, the point is not feasible, a setting is wrong, a replication
    /// failed, or the driver stopped the work.
    pub fn gradient(
        &mut self,
        problem: &Problem,
        point: &Point,
        plan: &GradientPlan,
    ) -> Result<Gradient, Error> {
        let invalid = |reason: String| Error::Invalid(format!("there is no gradient: {reason}"));
        self.check_confidence()?;
        if plan.count == 0 || !(plan.step > 0.0 && plan.step < 1.0) {
            return Err(invalid("give a count of 1 or more, and a step between 0 and 1".into()));
        } else if let Some(reason) = super::refuses_steps(problem) {
            return Err(invalid(reason));
        }
        let region = problem.region()?;
        let x = problem.coordinates(point, problem.start()?.coordinates())?;
        if !region.contains(&region.scaled(&x)) {
            return Err(invalid(format!("{} breaks a bound or a constraint", region.point(&x))));
        }
        let (variables, confidence) = (problem.variables(), self.confidence);
        let cost = plan.estimator.cost(variables.len()) as u64;
        self.reporter.begin(Phase::Replicating, plan.count.saturating_mul(cost));
        self.watch_problem(problem);
        let mut search = Search::new(self, problem, &region, region.point(&x), None);
        let (at, mut probe) = (search.start(), Probe::new(plan.estimator, &search));
        let units = variables.iter().zip(&x).map(|(variable, &x)| plan.unit(variable, x));
        let patch = Patch::new(&search, at, units.collect());
        let stencil =
            probe.stencil(&patch).ok_or_else(|| invalid("no variable can move".into()))?;
        let can_move = |i: &usize| stencil.directions.iter().any(|way| way[*i].abs() > 1e-12);
        let moving: Vec<usize> = (0..x.len()).filter(can_move).collect();
        let sign = problem.sense().sign();
        let mut slopes = vec![Moments::default(); x.len()];
        for first in (0..plan.count).step_by(BATCH as usize) {
            let count = BATCH.min(plan.count - first) as usize;
            for estimate in probe.estimates(&mut search, at, (&patch, &stencil), count)? {
                moving
                    .iter()
                    .filter(|&&i| !estimate[i].is_nan())
                    .for_each(|&i| slopes[i].add(sign * estimate[i] + 0.0));
            }
        }
        let replications = search.spent();
        self.reporter.report();
        let quantile = |freedom| t_quantile(0.5 + confidence / 2.0, freedom);
        let names = variables.iter().map(|variable| variable.name().to_owned());
        let slopes = names.zip(slopes.iter().map(|slope| slope.estimate(quantile))).collect();
        self.failures().check()?;
        Ok(Gradient { slopes, replications, failures: self.failures().clone() })
    }
}
