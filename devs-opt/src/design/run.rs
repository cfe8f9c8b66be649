//! Simulating the points of a design.

use std::collections::HashMap;
use std::sync::Arc;

use devs_core::Replication;

use super::layout::{Layout, Space};
use super::{Design, DesignKind, DesignPoint, Factor, Sweep, invalid};
use crate::estimate::{Moments, t_quantile};
use crate::problem::region::Region;
use crate::readings::Readings;
use crate::{ConstrainedMean, Driver, Error, Observation, Phase, Point, Problem, Stop, Trial};

pub(super) const USUAL_REPLICATIONS: u64 = 10;
/// The trials handed to the threads at a time.
const BATCH: usize = 8192;

pub(super) struct Plan {
    pub(super) factors: Vec<Factor>,
    pub(super) region: Region,
    pub(super) layout: Layout,
    pub(super) replications: u64,
}

/// What the replications of one point gave.
#[derive(Clone, Default)]
struct Record {
    values: Vec<f64>,
    objective: Readings,
    /// The left side of each constraint on a mean.
    sides: Vec<Readings>,
    names: Arc<[String]>,
    measures: Vec<Moments>,
    observations: Vec<Observation>,
}

impl Record {
    fn add(&mut self, problem: &Problem, trial: &Trial, seen: &Observation) -> Result<(), Error> {
        // A replication that failed has no names.
        if self.names.is_empty() && (self.values.is_empty() || !seen.names.is_empty()) {
            self.names = seen.names.clone();
            self.measures = vec![Moments::default(); seen.names.len()];
            self.sides = vec![Readings::default(); problem.means().count()];
        }
        self.values.push(self.objective.read(problem.response(), trial, seen)?);
        for ((_, response), side) in problem.means().zip(&mut self.sides) {
            side.read(response, trial, seen)?;
        }
        for (index, (name, moments)) in self.names.iter().zip(&mut self.measures).enumerate() {
            let is_in_place = seen.names.get(index) == Some(name);
            if let Some(value) = if is_in_place { seen.values[index] } else { seen.get(name) } {
                moments.add(value);
            }
        }
        Ok(())
    }
}

impl Driver {
    /// Simulates a design over the problem's variables, and analyses the response.
    ///
    /// ```
    /// use devs_opt::{Design, DesignKind, Driver, Function, Problem, Variable};
    ///
    /// let cost = Function::new(|trial| {
    ///     let [a, b] = trial.point().numbers() else { unreachable!() };
    ///     3.0 * a + a * b + trial.stream("noise").uniform()
    /// });
    /// let problem = Problem::minimize("objective")
    ///     .with_variable(Variable::continuous("a").with_bounds(0.0, 1.0))
    ///     .with_variable(Variable::integer("b").with_bounds(0.0, 4.0));
    /// let sweep = Driver::new(cost).sweep(&problem, &Design::new(DesignKind::Factorial))?;
    /// assert_eq!(sweep.effect("a").unwrap().estimate().to_string(), "5 ± 0");
    /// assert!(sweep.metamodel().unwrap().expression().ends_with("3 * a + 1 * a * b"));
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Driver::design_points`], before anything is simulated. Or a replication failed.
    /// Work that is stopped early gives what it has, with a warning.
    pub fn sweep(&mut self, problem: &Problem, design: &Design) -> Result<Sweep, Error> {
        let plan = self.plan_sweep(problem, design)?;
        let _span = tracing::info_span!("study", seed = self.seed).entered();
        self.watch_problem(problem);
        let (records, stop) = self.simulate_plan(problem, &plan, design.keeps_observations)?;
        self.failures().check()?;
        if records.iter().flat_map(|record| &record.values).all(|value| value.is_nan()) {
            let never = || Error::NeverObserved(problem.response().name().to_owned());
            return Err(stop.map_or_else(never, Error::Stopped));
        }
        let (mut quantiles, level) = (HashMap::new(), 0.5 + self.confidence / 2.0);
        let mut estimate = |moments: &Moments| {
            moments.estimate(|freedom| {
                *quantiles.entry(freedom).or_insert_with(|| t_quantile(level, freedom))
            })
        };
        let finish = |((x, _), record): (&(Point, _), Record)| DesignPoint {
            x: x.clone(),
            failed: self.failures().count_at(x),
            response: estimate(&record.objective.moments),
            is_unvaried: record.objective.may_hide_rare_event(self, x),
            feasible: (problem.means().zip(&record.sides)).all(|((limit, _), side)| {
                side.moments.n > 0 && limit.slack(side.moments.mean) >= 0.0
            }),
            constraints: (problem.means().zip(&record.sides))
                .map(|((limit, _), side)| {
                    ConstrainedMean::new(limit, estimate(&side.moments), side, self, x)
                })
                .collect(),
            measures: record
                .names
                .iter()
                .cloned()
                .zip(record.measures.iter().map(&mut estimate))
                .collect(),
            values: record.values,
            observations: record.observations,
        };
        let points = plan.layout.points.iter().zip(records).map(finish).collect();
        Ok(Sweep::analyse(self, problem, design, plan, points, stop))
    }

    /// The points that [`Driver::sweep`] would simulate.
    ///
    /// # Errors
    ///
    /// The problem or the design is wrong, a variable lacks a bound, or no point meets the
    /// constraints. Or the design exceeds the budget, 100,000 points or 10,000,000 replications.
    pub fn design_points(&self, problem: &Problem, design: &Design) -> Result<Vec<Point>, Error> {
        Ok(self.plan_sweep(problem, design)?.layout.points.into_iter().map(|(x, _)| x).collect())
    }

    fn plan_sweep(&self, problem: &Problem, design: &Design) -> Result<Plan, Error> {
        self.check_confidence()?;
        design.check()?;
        if problem.variables().is_empty() {
            return invalid("there is nothing to sweep: add a variable");
        }
        let (region, factors) = (problem.region()?, Factor::all(problem)?);
        let (seed, budget, least) = (self.seed, self.remaining(), design.replications.unwrap_or(1));
        let space = Space { factors: &factors, region: &region, seed, budget, replications: least };
        let mut layout = space.lay_out(design)?;
        if layout.points.is_empty() {
            region.start()?;
            return Err(Error::Infeasible(format!(
                "every point of {} breaks a constraint: narrow the bounds, or use the `auto` design, which moves its points to meet them",
                layout.description
            )));
        }
        if design.kind() == DesignKind::Auto {
            layout.description += ", chosen automatically";
        }
        let usual = design.most_replications.unwrap_or(USUAL_REPLICATIONS);
        let replications =
            design.replications.unwrap_or(usual.min(space.most_replications(layout.points.len())));
        Ok(Plan { factors, region, layout, replications })
    }

    fn simulate_plan(
        &mut self,
        problem: &Problem,
        plan: &Plan,
        keeps: bool,
    ) -> Result<(Vec<Record>, Option<Stop>), Error> {
        let (points, each) = (&plan.layout.points, plan.replications as usize);
        let mut records = vec![Record::default(); points.len()];
        let total = points.len() * each;
        self.reporter.begin(Phase::Replicating, total as u64);
        let result = (0..total).step_by(BATCH).try_for_each(|first| {
            let trial = |index: usize| {
                let family = if problem.common_random_numbers() { 0 } else { index / each + 1 };
                let key = Replication::new((index % each) as u64).with_family(family as u64);
                self.trial(&points[index / each].0, key)
            };
            let trials: Vec<Trial> = (first..total.min(first + BATCH)).map(trial).collect();
            self.observe(&trials, |index, seen| {
                let record = &mut records[(first + index) / each];
                record.observations.extend(keeps.then(|| seen.clone()));
                record.add(problem, &trials[index], seen)
            })
        });
        self.reporter.report();
        match result {
            Err(Error::Stopped(stop)) => Ok((records, Some(stop))),
            result => result.map(|()| (records, None)),
        }
    }
}
