//! Simulated annealing: a random walk that takes a step up with probability exp(−rise / T).
//!
//! Choose it for an objective with many local optima and a large budget. The temperature T falls
//! with the share of the budget that is spent, so the walk always ends cold. The steps adapt so
//! that about a third are taken. No finite schedule guarantees an optimum.

use super::SolverType;
use super::referee::{CONFIDENCE, FEWEST, MOST, Referee, SELECTION};
use super::settings::{Range, Settings, option};
use super::space::takes_all;
use crate::estimate::Moments;
use crate::{Error, Stop};

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "annealing",
    description: "Simulated annealing: a random walk that takes fewer and fewer steps for the worse",
    options: &[
        option("temperature", "auto", Range::AtLeast(0.0), "The first temperature, in the objective's units"),
        option("cooling", "1e-5", Range::Fraction, "The last temperature, as a share of the first"),
        option("schedule", "geometric", Range::Choice(&["geometric", "linear"]), "How the temperature falls between the two"),
        option("step", "0.3", Range::Above(0.0), "The first step, as a share of each variable's range"),
        option("acceptance", "0.3", Range::Fraction, "The share of steps taken, at which their length aims"),
        FEWEST, MOST, CONFIDENCE, SELECTION,
    ],
    refusal: takes_all,
    solve: |settings, search| Referee::run(settings, search, |referee| solve(settings, referee)),
};

/// The first temperature is a fifth of the mean of this many changes of cost.
const FIRST_CHANGES: u64 = 20;
/// The share of the moves whose length does not adapt, so that categories and far basins stay open.
const LONG_MOVES: f64 = 0.1;

fn solve(settings: &Settings, referee: &mut Referee) -> Result<Stop, Error> {
    let (cooling, acceptance) = (settings.number("cooling"), settings.number("acceptance"));
    let (mut here, mut step) = (referee.best(), settings.number("step"));
    let (mut changes, mut excesses) = (Moments::default(), Moments::default());
    let (mut returns, mut stale) = (0, 0);
    loop {
        let is_long = referee.dice.uniform() < LONG_MOVES;
        let next = if is_long { referee.around(here) } else { referee.neighbour(here, step) };
        let next = next.unwrap_or(here);
        stale = if referee.is_new(next) { 0 } else { stale + 1 };
        referee.assess(&[here, next])?;
        let (from, to) = (referee.score(here), referee.score(next));
        // Outside the constraints on means, the walk anneals how far outside it is.
        let (rise, sizes, given) = match from.violation == to.violation {
            true => (to.cost - from.cost, &mut changes, settings.scaled("temperature")),
            false => (to.violation - from.violation, &mut excesses, None),
        };
        if rise.is_normal() && rise.abs() < 1e300 && sizes.n < FIRST_CHANGES {
            sizes.add(rise.abs());
        }
        let progress = referee.progress();
        let temperature = given.unwrap_or(sizes.mean / 5.0)
            * match settings.choice("schedule") {
                "linear" => 1.0 - (1.0 - cooling) * progress,
                _ => cooling.powf(progress),
            };
        let is_taken = to <= from || rise < -temperature * referee.dice.uniform().ln();
        if !is_long {
            // A step that is lost in the noise is too short, whether or not it is taken.
            let is_short = is_taken || referee.is_noisy && !referee.is_clearly_behind(next, here);
            let aim = if referee.is_noisy { acceptance.sqrt() } else { acceptance };
            step = (step * (0.2 * (f64::from(is_short) - aim)).exp()).clamp(1e-9, 0.5);
        }
        here = if is_taken { next } else { here };
        // A walk that has settled elsewhere goes back to the best, late on or when it is stuck.
        if progress > 0.6 + 0.1 * f64::from(returns) || stale == 200 {
            returns += i32::from(stale != 200);
            here = referee.best();
        }
    }
}
