//! Many runs of a DEVS model: replications with confidence intervals, and optimisation.
//!
//! An [`Objective`] maps a [`Point`] and a replication to measures. A model is one by way of
//! [`Simulation`], and a closure by way of [`Function`]. The [`Driver`] runs replications on its
//! threads, within a budget. It gives a [`Summary`] of one point, or lets a [`Solver`] search a
//! [`Problem`] and gives an [`Answer`]. Results depend on the seed alone.
//!
//! ```
//! use devs_opt::{Auto, Driver, Function, Point, Problem, Variable};
//!
//! // A stall buys papers at 3 and sells them at 10. Demand is exponential with mean 50.
//! let profit = Function::new(|trial| {
//!     let stock = trial.point().numbers()[0];
//!     10.0 * trial.stream("demand").exponential(50.0).min(stock) - 3.0 * stock
//! });
//! let mut driver = Driver::new(profit).with_seed(1).with_budget(20_000);
//!
//! let today = driver.replicate(&Point::new([("stock", 20)]), 100)?;
//! println!("20 papers earn {}", today.measure("objective").unwrap());
//!
//! let stock = Variable::integer("stock").with_bounds(0.0, 200.0).with_start(20.0);
//! let answer = driver.optimize(&Problem::maximize("objective").with_variable(stock), &Auto::new())?;
//! println!("{} earns {}", answer.x(), answer.objective().unwrap());
//!
//! // The best stock is 50·ln(10/3), or 60.
//! assert!((50.0..=70.0).contains(&answer.x().numbers()[0]));
//! # Ok::<(), devs_opt::Error>(())
//! ```

pub mod analysis;
mod compare;
mod contest;
mod design;
mod driver;
mod endings;
mod error;
mod estimate;
mod failures;
mod feasibility;
mod journal;
mod limits;
mod maths;
mod objective;
mod point;
mod problem;
mod program;
mod readings;
mod samples;
mod scenarios;
mod search;
mod select;
mod simulation;
mod solvers;
mod summary;
mod uses;

pub use compare::{ComparePlan, Comparison, Difference, Verdict};
pub use contest::{Attempt, Contest, ContestPlan, Entrant};
pub use design::{
    Design, DesignKind, DesignPoint, Effect, Factor, Fraction, LackOfFit, Metamodel, Stationary,
    StationaryKind, Sweep,
};
pub use driver::{Cluster, Driver, Phase, Progress};
pub use error::{Cause, Error, Failure, Stop, Warning, WarningKind};
pub use estimate::Estimate;
pub use failures::{FailedReplication, Failures, OnFailure};
pub use feasibility::{ConstrainedMean, Feasibility};
pub use journal::{Identity, Journal};
pub use objective::{Evaluator, Function, Objective, Observation, Trial};
pub use point::Point;
pub use problem::{Constraint, Problem, Relation, Response, Sense, Variable};
pub use program::Program;
pub use scenarios::Scenarios;
pub use search::{Answer, Candidate, Search, Solver, Visit};
pub use select::{
    Procedure, ProcedureKind, Selection, Stage, Standing, bechhofer_constant, rinott_constant,
};
pub use simulation::Simulation;
pub use solvers::{Auto, SolverOption, SolverType};
pub use solvers::{Estimator, Gradient, GradientPlan};
pub use summary::Summary;
