//! Random search: independent points from all over the ranges.
//!
//! Choose it as a baseline, or for a few variables and a very rough objective. Given budget enough
//! it comes as near as you like to the global optimum, but the budget needed grows exponentially
//! with the variables.

use super::SolverType;
use super::referee::{CONFIDENCE, FEWEST, MOST, Referee, SELECTION};
use super::settings::{Range, Settings, option};
use super::space::takes_all;
use crate::{Error, Stop};

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "random",
    description: "Random search: points from all over the ranges, as a baseline",
    options: &[
        option("sampling", "uniform", Range::Choice(&["uniform", "latin"]), "Whether the points of a batch are independent, or form a Latin hypercube"),
        option("batch", "16", Range::WholeFrom(1), "The points that are simulated together"),
        option("local", "0.0", Range::Share, "The share of the points that are drawn near the best"),
        FEWEST, MOST, CONFIDENCE, SELECTION,
    ],
    refusal: takes_all,
    solve: |settings, search| Referee::run(settings, search, |referee| solve(settings, referee)),
};

fn solve(settings: &Settings, referee: &mut Referee) -> Result<Stop, Error> {
    let (local, is_latin) = (settings.number("local"), settings.choice("sampling") == "latin");
    loop {
        let room = referee.spendable() as usize / (2 * referee.least());
        let size = (settings.number("batch") as usize).min(room.max(1));
        let strata = (0..referee.ground.ranges.len()).map(|_| referee.dice.strata(size));
        let strata: Vec<Vec<f64>> = strata.collect();
        let draw = |place: usize| {
            if referee.dice.uniform() < local {
                referee.around(referee.best())
            } else if is_latin {
                referee.search.nearest(&referee.ground.at(strata.iter().map(|axis| axis[place])))
            } else {
                referee.anywhere()
            }
        };
        let points: Vec<_> = (0..size).filter_map(draw).collect();
        referee.assess(&points)?;
    }
}
