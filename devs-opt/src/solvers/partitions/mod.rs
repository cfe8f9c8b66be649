//! Shi and Ólafsson's nested partitions, with OCBA.
//!
//! Choose it for a global search over a few variables, above all whole-numbered ones. Every step
//! samples the whole space, so given budget enough it finds the global optimum of a finite problem.
//! Within a budget it guarantees nothing.
//!
//! 1. The most promising region is split into parts along one axis, the axes taking turns.
//! 2. Each part is sampled, and so is all that surrounds the region.
//! 3. Under noise, OCBA shares out replications among the samples and the best point so far.
//! 4. The part that holds the best point is the next region. If that point lies outside, the search
//!    backtracks.
//! 5. A descent ends at a single point or at the width tolerance, once further samples of the
//!    surroundings have failed to beat it. Then another begins. Only the best is followed to the end.
//!
//! Uniform samples hardly ever land beside a small region, so the published method stays in a wrong
//! one. Here the best point stays in the comparison, and some samples are drawn near it.

mod cell;
mod descent;

use super::SolverType;
use super::referee::{CONFIDENCE, FEWEST, MOST, Referee, SELECTION};
use super::settings::{Range, option};
use super::space::takes_all;

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "nested-partitions",
    description: "Shi and Ólafsson's nested partitions: splits the most promising region, samples \
                  everywhere and backtracks, with OCBA sharing out the replications",
    options: &[
        option("parts", "2", Range::WholeFrom(2), "M: the parts into which a region is split"),
        option("samples", "auto", Range::WholeFrom(1), "The points drawn from each part"),
        option("surrounding", "auto", Range::WholeFrom(1), "The points drawn from outside the region"),
        option("local", "0.6", Range::Share, "The share of the points that are drawn near the best; the rest are uniform"),
        option("backtrack", "ancestor", Range::Choice(&["ancestor", "parent", "root"]), "Where to go when the best point lies outside: the smallest enclosing region that holds it, the parent, or the whole space"),
        option("tolerance", "1e-6", Range::Fraction, "The width below which an axis is not split, as a share of its range"),
        option("visits", "auto", Range::WholeFrom(0), "How many more times the smallest region must beat its surroundings"),
        option("restarts", "auto", Range::WholeFrom(0), "The descents in a row without a gain after which the search ends"),
        option("allocation", "ocba", Range::Choice(&["ocba", "equal"]), "How a step's further replications are shared out"),
        option("replications", "auto", Range::WholeFrom(0), "The further replications of a step, beyond each point's fewest"),
        option("increment", "auto", Range::WholeFrom(1), "How many of them OCBA shares out at a time"),
        FEWEST, MOST, CONFIDENCE, SELECTION,
    ],
    refusal: takes_all,
    solve: |settings, search| Referee::run(settings, search, |referee| descent::solve(settings, referee)),
};
