//! Brea's simplex search for a noisy function under linear constraints.
//!
//! Choose it for a local search over a few continuous variables. It evaluates feasible points
//! only, and guarantees no optimum.
//!
//! 1. A full feasible simplex is built along the axes, with steps max{1, τ·|xᵢ|}.
//! 2. Reflection and expansion are cut at the first constraint that they meet. Contraction is
//!    inward only.
//! 3. When every vertex lies on the same r independent constraints, n + 1 − r vertices are kept.
//! 4. A stage ends when the longest edge is under the tolerance. The next runs in the intersection
//!    of the active constraints against which the estimated gradient presses.
//! 5. The search ends when a stage on a full simplex ends where the one before it did.
//!
//! Under noise, replications double when the vertices cannot be told apart, a shrink replicates
//! the best vertex again, and the end of the budget goes to a contest among the stages' answers.
//! Integers are rounded to a feasible point, and their neighbours are tried. A point beyond a
//! non-linear constraint is moved back onto it. Points that meet the constraints on means rank
//! before those that do not.

mod descent;
mod lattice;
mod run;
mod simplex;
mod stage;

use super::SolverType;
use super::settings::{Range, Settings, option};
use super::space::takes_all;

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "nelder-mead",
    description: "Brea's linearly constrained simplex: a local search that evaluates feasible \
                  points only, and replicates more as it closes in",
    options: &[
        option("step", "1.0", Range::Above(0.0), "τ: the first step along an axis is max{1, τ·|x|}"),
        option("reflection", "0.95", Range::Above(0.0), "How far the worst vertex is reflected through the centroid"),
        option("expansion", "2.0", Range::Above(1.0), "How far it goes when the reflection is the best so far"),
        option("contraction", "0.5", Range::Fraction, "What a contraction leaves of its distance from the centroid"),
        option("shrink", "0.5", Range::Fraction, "What a shrink leaves of each edge"),
        option("tolerance", "1e-6", Range::Fraction, "The edge at which a stage ends, relative to each variable's size"),
        option("replications", "1", Range::WholeFrom(1), "The fewest replications of a point; noise raises them"),
        option("restarts", "0", Range::WholeFrom(0), "The most further searches from random points"),
    ],
    refusal: takes_all,
    solve: |settings, search| run::Run::new(&NelderMead::new(settings), search).solve(),
};

struct NelderMead {
    step: f64,
    reflection: f64,
    expansion: f64,
    contraction: f64,
    shrink: f64,
    tolerance: f64,
    replications: f64,
    restarts: f64,
}

impl NelderMead {
    fn new(settings: &Settings) -> NelderMead {
        NelderMead {
            step: settings.number("step"),
            reflection: settings.number("reflection"),
            expansion: settings.number("expansion"),
            contraction: settings.number("contraction"),
            shrink: settings.number("shrink"),
            tolerance: settings.number("tolerance"),
            replications: settings.number("replications"),
            restarts: settings.number("restarts"),
        }
    }
}
