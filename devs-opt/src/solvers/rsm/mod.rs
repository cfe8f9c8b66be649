//! Response surface methodology, after Box and Wilson.
//!
//! Choose it for a smooth objective in a few variables, continuous or whole. It evaluates feasible
//! points only, and guarantees no optimum.
//!
//! 1. A two-level fraction with a centre point gives a plane. While its slope is clear and the
//!    centre shows little curvature, the search follows the path of steepest descent.
//! 2. Otherwise a central composite design gives a quadratic. Its canonical analysis says where to
//!    go: to the minimum, as far as the region and the design's reach allow, or down either side
//!    of a saddle.
//! 3. The design shrinks while its curvature stands out from the noise, and when it does not, the
//!    replications double.
//! 4. A search that has converged starts again elsewhere, while budget remains.

mod descent;
mod fit;
mod step;

use self::descent::Descent;
use super::SolverType;
use super::dice::Dice;
use super::patch::refuses_means;
use super::settings::{Range, Settings, option};
use super::space::Space;
use crate::problem::geometry::{minus, norm};
use crate::{Error, Problem, Search, Stop};

/// Beyond this, finding a fraction takes long and one design takes hundreds of points.
const MOST_VARIABLES: usize = 100;
/// By default the search ends when this many restarts in a row have gained nothing.
const FRUITLESS: usize = 8;

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "rsm",
    description: "Response surface methodology: steepest descent on two-level designs, and then \
                  central composite designs with a canonical analysis",
    options: &[
        option("radius", "0.1", Range::Fraction, "Half the width of the first design, as a share of each range"),
        option("replications", "auto", Range::WholeFrom(1), "The fewest replications of a point; by default 2, or 1 without noise"),
        option("tolerance", "1e-5", Range::Fraction, "The radius at which a descent ends"),
        option("restarts", "auto", Range::WholeFrom(0), "The most further descents; by default until 8 in a row gain nothing"),
    ],
    refusal,
    solve,
};

fn refusal(problem: &Problem) -> Option<String> {
    let variables = problem.variables();
    match variables.iter().find(|variable| variable.unordered().is_some()) {
        Some(variable) => Some(format!("the values of `{}` have no order", variable.name())),
        None if variables.len() > MOST_VARIABLES => {
            Some(format!("it has more than {MOST_VARIABLES} variables"))
        }
        None => refuses_means(problem),
    }
}

fn solve(settings: &Settings, search: &mut Search) -> Result<Stop, Error> {
    let (space, mut dice) = (Space::new(search), Dice::new(search.stream("restarts")));
    let mut starts = search.suggestions().into_iter().skip(1);
    let mut descent = Descent::new(settings, &space, search);
    let (mut best, mut stop) = descent.run(search, search.start(), true)?;
    let (restarts, mut fruitless) = (settings.count("restarts"), 0);
    // In a small region restarts can cost nothing, so the budget does not end them.
    for _ in 0..restarts.unwrap_or(usize::MAX).min(search.remaining() as usize) {
        if stop != Stop::Converged || (restarts.is_none() && fruitless >= FRUITLESS) {
            break;
        }
        let Some(start) = starts.next().or_else(|| space.random(search, &mut dice)) else { break };
        let end;
        (end, stop) = descent.run(search, start, false)?;
        let (winner, _) =
            search.race(&[best, end], 2, descent.reserve.max(4).min(search.remaining()))?;
        let apart = norm(&minus(&space.shares(search, winner), &space.shares(search, best)));
        fruitless = if apart > 0.01 { 0 } else { fruitless + 1 };
        best = winner;
        search.recommend(best);
    }
    Ok(stop)
}
