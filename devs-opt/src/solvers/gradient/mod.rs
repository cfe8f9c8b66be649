//! Projected stochastic approximation, with averaging.
//!
//! Choose it for many continuous variables and a smooth objective, above all when common random
//! numbers work well or the model reports its own derivatives. It evaluates feasible points only,
//! and seeks a local optimum without guarantee.
//!
//! Each iteration averages a batch of gradient estimates, steps against them, and projects the
//! step onto the region. No gain needs tuning:
//!
//! - The first step has a set length. After that the gain grows while successive steps agree, and
//!   falls when they turn back, as in Kesten's rule. No step is much longer than the last few.
//! - The batch grows while its standard error exceeds the step that it gives.
//! - The differences narrow with the steps, and widen again when noise takes over.
//!
//! The answer is the better of the last iterate and the average of the later half of them.

mod at_point;
mod estimator;
mod run;

pub use self::at_point::{Gradient, GradientPlan};
pub use self::estimator::Estimator;
use super::SolverType;
use super::patch::refuses_means;
use super::settings::{Range, option};
use crate::Problem;

const ESTIMATORS: Range =
    Range::Choice(&["central", "forward", "simultaneous", "frequency", "reported"]);

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "gradient",
    description: "Projected stochastic approximation with averaging, on differences or on the \
                  derivatives that the model reports",
    options: &[
        option("estimator", "auto", ESTIMATORS, "central, forward, simultaneous, frequency or reported; by default central, or simultaneous if the budget is short"),
        option("step", "0.1", Range::Fraction, "The length of the first step, as a share of the ranges"),
        option("difference", "auto", Range::Fraction, "The step of a difference, as a share of each range; by default it adapts, from 0.05 down"),
        option("replications", "auto", Range::WholeFrom(1), "The estimates in each iteration; by default noise raises them"),
        option("tolerance", "1e-6", Range::Fraction, "The step at which the search ends, as a share of the ranges"),
    ],
    refusal: |problem| refuses_steps(problem).or_else(|| refuses_means(problem)),
    solve: |settings, search| run::Run::new(settings, search).solve(),
};

fn refuses_steps(problem: &Problem) -> Option<String> {
    let variable = problem.variables().iter().find(|variable| variable.is_integer())?;
    Some(format!("`{}` is not continuous", variable.name()))
}
