//! What an answer says beyond its point.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use devs_opt::{Auto, Driver, Function, Problem, Sense, Variable};

use crate::{integers, minimize, noisy, solve, squares};

#[test]
fn the_gain_covers_the_true_one_in_either_sense() {
    let mut covered = 0;
    for seed in 0..200 {
        let (sense, sign) = [(Sense::Minimize, 1.0), (Sense::Maximize, -1.0)][seed as usize % 2];
        let x = Variable::integer("x").with_bounds(0.0, 9.0).with_start(0.0);
        let problem =
            Problem::new(sense, "objective").with_variable(x).with_common_random_numbers(false);
        let objective = noisy(move |x| sign * squares(x, &[6.0]), 3.0);
        let mut driver = Driver::new(objective).with_seed(seed).with_threads(1).with_budget(200);
        let answer = driver.optimize(&problem, &Auto::new()).unwrap();
        covered +=
            u32::from(answer.gain().unwrap().covers(36.0 - squares(answer.x().numbers(), &[6.0])));
    }
    // 190 are expected, with a standard deviation of 3.1.
    assert!((180..200).contains(&covered), "{covered}");
}

#[test]
fn only_the_confirmation_lies_beyond_the_budget() {
    let calls = Arc::new(AtomicU64::new(0));
    let count = calls.clone();
    let objective = Function::new(move |trial| {
        count.fetch_add(1, Ordering::Relaxed);
        squares(trial.point().numbers(), &[3.0, 4.0]) + 9.0 * trial.stream("noise").uniform()
    });
    let answer = solve(objective, &minimize(integers(2, 0.0, 50.0)), &Auto::new(), 400);
    assert_eq!(calls.load(Ordering::Relaxed), answer.replications() + 30);
    let in_history: u64 = answer.history().iter().map(|visit| visit.objective().n()).sum();
    assert_eq!(in_history + answer.gain().unwrap().n(), answer.replications());
}

#[test]
fn the_trail_leads_to_the_answer_and_its_neighbours_come_next() {
    let valley = noisy(|x| (x[0] - 3.2).powi(2), 0.0);
    let answer = solve(valley, &minimize(integers(1, 0.0, 20.0)), &Auto::new(), 400);
    let trail: Vec<_> = answer.trail().map(|(_, visit)| visit.x()).collect();
    assert_eq!([trail[0], trail[trail.len() - 1]], [answer.start(), answer.x()]);
    assert!(answer.history().is_sorted_by_key(|visit| visit.reached_after()));
    let next = &answer.runners_up()[..2];
    assert_eq!([next[0].x().numbers(), next[1].x().numbers()], [[4.0], [2.0]]);
    assert!((next[0].behind().mean().unwrap() - 0.6).abs() < 1e-9);
}
