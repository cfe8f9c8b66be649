//! Hooke and Jeeves's pattern search.
//!
//! Choose it for a quick local search, above all when the variables hardly interact. It tries a
//! step along each axis, and after a gain leaps on in the direction of the whole move. With no
//! noise it ends where no step of the tolerance helps. That need not be the global optimum.
//!
//! Each axis has its own step, which shrinks only when noise cannot explain why it failed.

use super::SolverType;
use super::referee::{CONFIDENCE, FEWEST, MOST, Referee, SELECTION};
use super::settings::{Range, Settings, option};
use super::space::takes_all;
use crate::problem::geometry::{along, minus};
use crate::{Candidate, Error, Stop};

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "pattern",
    description: "Hooke and Jeeves's pattern search: steps along the axes, and leaps in the \
                  direction that has helped",
    options: &[
        option("step", "0.2", Range::Above(0.0), "The first step, as a share of each variable's range"),
        option("shrink", "0.5", Range::Fraction, "What a failure leaves of a step"),
        option("acceleration", "1.0", Range::AtLeast(0.0), "The length of a leap, in multiples of the last move"),
        option("tolerance", "1e-7", Range::Fraction, "The step at which a search ends, as a share of the range"),
        option("restarts", "0", Range::WholeFrom(0), "The most further searches from random points"),
        FEWEST, MOST, CONFIDENCE, SELECTION,
    ],
    refusal: takes_all,
    solve: |settings, search| Referee::run(settings, search, |referee| solve(settings, referee)),
};

fn solve(settings: &Settings, referee: &mut Referee) -> Result<Stop, Error> {
    let mut from = referee.best();
    for _ in 0..=settings.number("restarts") as usize {
        let mut pattern = Pattern::new(referee, from, settings.number("step"));
        pattern.shrink = settings.number("shrink");
        pattern.acceleration = settings.number("acceleration");
        pattern.tolerance = settings.number("tolerance");
        while pattern.advance(referee)? || referee.sharpen() {}
        from = referee.anywhere().unwrap_or(from);
    }
    Ok(Stop::Converged)
}

/// A search under way, which `scatter` also uses to improve its best point.
pub(super) struct Pattern {
    pub(super) base: Candidate,
    /// The base before the last move, if that is worth following up.
    previous: Option<Candidate>,
    /// Each has the sign of the direction to try first.
    steps: Vec<f64>,
    shrink: f64,
    acceleration: f64,
    tolerance: f64,
}

impl Pattern {
    pub(super) fn new(referee: &Referee, base: Candidate, step: f64) -> Pattern {
        let steps = (0..referee.ground.ranges.len()).map(|i| step * referee.ground.width(i));
        let steps = steps.collect();
        Pattern { base, previous: None, steps, shrink: 0.5, acceleration: 1.0, tolerance: 1e-7 }
    }

    /// Goes on from another point, with steps that suit how far away it is.
    pub(super) fn jump(&mut self, referee: &Referee, to: Candidate) {
        let gaps = minus(referee.search.coordinates(to), referee.search.coordinates(self.base));
        for (step, gap) in self.steps.iter_mut().zip(gaps) {
            *step = if gap.abs() / 2.0 > step.abs() { gap / 2.0 } else { *step };
        }
        (self.base, self.previous) = (to, None);
    }

    /// Leaps and explores once, and says whether there is more to try.
    pub(super) fn advance(&mut self, referee: &mut Referee) -> Result<bool, Error> {
        let (base, steps) = (self.base, self.steps.clone());
        let leap = self.previous.take().and_then(|previous| {
            let [from, to] = [previous, base].map(|one| referee.search.coordinates(one));
            referee.search.nearest(&along(to, self.acceleration, &minus(to, from)))
        });
        referee.challenge(&[leap.unwrap_or(base)], base)?;
        // Under noise, exploring around a worse point costs more than it brings.
        let leap = leap.filter(|&leap| leap != base);
        let is_ahead = leap.is_some_and(|leap| referee.is_better(leap, base));
        let leap = leap.filter(|_| is_ahead || !referee.is_noisy);
        let mut here = leap.unwrap_or(base);
        for i in referee.ground.free.clone() {
            here = self.explore(referee, here, i, leap.is_none() || is_ahead)?;
        }
        if here == base && referee.search.problem().means().next().is_some() {
            here = self.slant(referee, &steps)?;
        }
        referee.challenge(&[here], base)?;
        // Rounding can leave a leap and the steps back from it a hair from the base.
        if referee.is_better(here, base) && self.is_apart(referee, here, base) {
            (self.base, self.previous) = (here, Some(base));
            return Ok(true);
        }
        let is_open = |&i: &usize| match referee.ground.is_integer(i) {
            true => steps[i].abs() >= 1.5 && referee.ground.unordered(i).is_none(),
            false => steps[i].abs() > self.tolerance * referee.ground.width(i),
        };
        Ok(leap.is_some() || referee.ground.free.iter().any(is_open))
    }

    /// A better point in a random direction, or else the base. No axis need lead along a constraint
    /// on a mean.
    fn slant(&mut self, referee: &mut Referee, steps: &[f64]) -> Result<Candidate, Error> {
        for _ in 0..2 * steps.len() {
            let direction: Vec<f64> =
                steps.iter().map(|step| step * referee.dice.normal()).collect();
            let x = along(referee.search.coordinates(self.base), 1.0, &direction);
            let Some(next) = referee.search.nearest(&x) else { continue };
            referee.challenge(&[next], self.base)?;
            if referee.is_better(next, self.base) {
                self.steps = steps.to_vec();
                return Ok(next);
            }
        }
        Ok(self.base)
    }

    fn is_apart(&self, referee: &Referee, a: Candidate, b: Candidate) -> bool {
        let gaps = minus(referee.search.coordinates(a), referee.search.coordinates(b));
        gaps.iter().zip(&self.steps).any(|(gap, step)| gap.abs() > 1e-6 * step.abs())
    }

    /// The first better point along an axis, or else `here`.
    fn explore(
        &mut self,
        referee: &mut Referee,
        here: Candidate,
        i: usize,
        adapts: bool,
    ) -> Result<Candidate, Error> {
        let (x, step) = (referee.search.coordinates(here).to_vec(), self.steps[i]);
        let moves: Vec<f64> = match referee.ground.unordered(i) {
            Some(count) => (0..count).map(|value| value as f64 - x[i]).collect(),
            None => vec![step, -step],
        };
        let (mut tried, mut unclear) = (0, 0);
        for step in moves.into_iter().filter(|&step| step != 0.0) {
            let moved = referee.ground.shifted(&x, i, step);
            let mut ways = referee.ground.exchanges(&moved, i);
            referee.dice.shuffle(&mut ways);
            // Whole numbers must try every exchange before the search may end.
            if !referee.ground.is_integer(i) || step.abs() >= 1.5 {
                ways.truncate(1);
            }
            for way in [moved].into_iter().chain(ways) {
                let Some(next) = referee.search.nearest(&way).filter(|&one| one != here) else {
                    continue;
                };
                referee.challenge(&[next], here)?;
                if referee.is_better(next, here) && self.is_apart(referee, next, here) {
                    let growth = if tried == 0 && adapts { 1.5 } else { 1.0 };
                    self.resize(referee, i, step * growth);
                    return Ok(next);
                }
                tried += 1;
                unclear += usize::from(referee.is_noisy && !referee.is_clearly_behind(next, here));
            }
        }
        let is_short = !referee.ground.is_integer(i) && step.abs() < referee.ground.width(i) / 8.0;
        if adapts {
            let is_lost = tried > 0 && unclear == tried && is_short;
            self.resize(referee, i, step * if is_lost { 1.5 } else { self.shrink });
        }
        Ok(here)
    }

    fn resize(&mut self, referee: &Referee, i: usize, step: f64) {
        let width = referee.ground.width(i);
        let least = if referee.ground.is_integer(i) { 1.0 } else { self.tolerance * width / 2.0 };
        self.steps[i] = step.abs().min(width / 2.0).max(least).copysign(step);
    }
}
