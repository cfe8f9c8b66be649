//! Scatter search with tabu memory and a metamodel filter, the kind of search in OptQuest.
//!
//! Choose it for a global search over variables of mixed kinds, with constraints of any kind. It
//! simulates feasible points only, and guarantees no optimum.
//!
//! 1. A population is spread over the ranges, favouring the parts that have been visited least.
//! 2. The reference set takes its best points, and those farthest from them.
//! 3. Each pair with a new member is combined, between the two and beyond each. So are the best
//!    three, the best four and so on, at their centres. Infeasible results are repaired.
//! 4. Points that are tabu are dropped, and so are those that a regression expects to be poor.
//! 5. The rest are simulated with a few neighbours of the best, which pattern search then improves.
//! 6. The best points that lie far enough apart form the next reference set. When none is new,
//!    its worse part is rebuilt from diverse points.

mod filter;
mod memory;
mod run;

use super::SolverType;
use super::referee::{CONFIDENCE, FEWEST, MOST, Referee, SELECTION};
use super::settings::{Range, option};
use super::space::takes_all;

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "scatter",
    description: "Scatter search: combines a reference set of good and diverse points, with tabu \
                  memory and a metamodel that filters out poor candidates",
    options: &[
        option("population", "auto", Range::WholeFrom(2), "The diverse points from which the first reference set is chosen"),
        option("reference", "auto", Range::WholeFrom(2), "The size of the reference set"),
        option("diverse", "0.5", Range::Share, "The share of it that is chosen for diversity, at first and in a rebuild"),
        option("subranges", "4", Range::WholeFrom(1), "The parts of each range whose visits are counted"),
        option("candidates", "auto", Range::WholeFrom(1), "The most combinations simulated in a round"),
        option("spacing", "0.05", Range::Share, "The least distance between members, as a share of the ranges; it falls to 0 as the budget is spent"),
        option("tenure", "50", Range::WholeFrom(0), "How many of the latest points make their surroundings tabu"),
        option("filter", "true", Range::Flag, "Whether a metamodel filters the combinations"),
        option("risk", "1.0", Range::AtLeast(0.0), "By how many of the metamodel's errors a candidate must trail the worst member to be dropped"),
        option("improvement", "0.3", Range::Share, "The share of the replications for pattern search from the best point"),
        option("rebuilds", "auto", Range::WholeFrom(0), "The rebuilds in a row without a gain after which the search ends"),
        FEWEST, MOST, CONFIDENCE, SELECTION,
    ],
    refusal: takes_all,
    solve: |settings, search| Referee::run(settings, search, |referee| run::solve(settings, referee)),
};
