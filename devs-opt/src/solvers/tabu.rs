//! Tabu search: a walk that always moves to the best neighbour that is allowed, even a worse one.
//!
//! Choose it for integer and categorical variables with local optima. For a number of moves after
//! a variable has changed, it may not change back, unless that gives the best point so far. When
//! the walk brings no gain it resumes from the best with shorter steps, or one time in four from a random
//! point. It guarantees no optimum.

use std::collections::{HashSet, VecDeque};

use super::SolverType;
use super::referee::{CONFIDENCE, FEWEST, MOST, Referee, SELECTION};
use super::settings::{Range, Settings, option};
use super::space::takes_all;
use crate::{Candidate, Error, Stop};

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "tabu",
    description: "Tabu search: moves to the best neighbour, even a worse one, and may not undo \
                  its latest moves",
    options: &[
        option("neighbours", "auto", Range::WholeFrom(1), "The neighbours drawn for each move"),
        option("tenure", "auto", Range::WholeFrom(0), "For how many moves a change may not be undone"),
        option("aspiration", "true", Range::Flag, "Whether a tabu move is allowed if it gives the best point so far"),
        option("step", "0.2", Range::Above(0.0), "The first step, as a share of each variable's range"),
        option("patience", "auto", Range::WholeFrom(1), "The moves without a gain after which the walk resumes elsewhere"),
        FEWEST, MOST, CONFIDENCE, SELECTION,
    ],
    refusal: takes_all,
    solve: |settings, search| Referee::run(settings, search, |referee| solve(settings, referee)),
};

/// A variable, and the direction in which it moves or else the category that it takes.
type Change = (usize, f64);

fn changes(referee: &Referee, from: Candidate, to: Candidate) -> Vec<Change> {
    let [from, to] = [from, to].map(|one| referee.search.coordinates(one));
    let change = |i: usize| match referee.ground.unordered(i) {
        Some(_) => (i, to[i]),
        None => (i, (to[i] - from[i]).signum()),
    };
    (0..from.len()).filter(|&i| from[i] != to[i]).map(change).collect()
}

fn solve(settings: &Settings, referee: &mut Referee) -> Result<Stop, Error> {
    let n = referee.ground.free.len();
    let usual = (2 * n).min(referee.points().isqrt() / 2).max(3);
    let count = settings.count("neighbours").unwrap_or(usual).min(referee.budget as usize);
    let tenure = settings.count("tenure").unwrap_or(n.isqrt());
    let patience = settings.count("patience").unwrap_or(3 + tenure);
    let (first_step, aspires) = (settings.number("step"), settings.flag("aspiration"));
    let (mut here, mut step, mut fine_step) = (referee.best(), first_step, first_step);
    let (mut tabu, mut walked) = (VecDeque::<Vec<Change>>::new(), HashSet::new());
    let (mut fruitless, mut resumptions) = (0, 0);
    loop {
        let mut near: Vec<_> = (0..count).filter_map(|_| referee.neighbour(here, step)).collect();
        let is_allowed = |referee: &Referee, one: Candidate| {
            let is_tabu = |change: &Change| tabu.iter().any(|undoing| undoing.contains(change));
            !walked.contains(&one) && !changes(referee, here, one).iter().any(is_tabu)
        };
        near.retain(|&one| aspires || is_allowed(referee, one));
        let record = referee.best();
        referee.assess(&near)?;
        let has_gained = referee.best() != record;
        let may_enter =
            |&one: &Candidate| has_gained && one == referee.best() || is_allowed(referee, one);
        let next = referee.ranked(&near).into_iter().find(may_enter);
        tabu.push_front(next.map(|next| changes(referee, next, here)).unwrap_or_default());
        tabu.truncate(tenure);
        let is_downhill = next.is_some_and(|next| referee.is_better(next, here));
        walked.insert(here);
        here = next.unwrap_or(here);
        fine_step = if has_gained { (1.2 * step).min(first_step) } else { fine_step };
        step = if has_gained { fine_step } else { step };
        // A walk from a random point needs time to come down before it can set a record.
        fruitless = if has_gained { 0 } else { fruitless + if is_downhill { 1 } else { 2 } };
        if fruitless >= 2 * patience {
            (fruitless, resumptions) = (0, resumptions + 1);
            tabu.clear();
            walked.clear();
            let least = if referee.is_noisy { 0.05 } else { 1e-7 } * first_step;
            fine_step = if fine_step < least { first_step } else { fine_step / 2.0 };
            (here, step) = match resumptions % 4 {
                0 => (referee.anywhere().unwrap_or(here), first_step),
                _ => (referee.best(), fine_step),
            };
        }
    }
}
