//! The budget, and answers that depend on the seed alone.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use devs_opt::{Constraint, Driver, Problem, Relation, Stop};

use super::{boxed, for_every_solver, kinds_of_problem};
use crate::{minimize, noisy, solve, squares};

fn bowl(x: &[f64]) -> f64 {
    squares(x, &[2.0, 3.0, 2.5])
}

#[test]
fn every_budget_is_kept_even_when_all_candidates_are_equal() {
    for_every_solver(|solver| {
        for problem in kinds_of_problem(solver) {
            for budget in [1, 2, 3, 4, 5, 7, 11, 16, 25, 40, 41, 67, 300] {
                for (depth, sigma) in [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)] {
                    let calls = Arc::new(AtomicU64::new(0));
                    let counter = calls.clone();
                    let counted = move |x: &[f64]| {
                        counter.fetch_add(1, Relaxed);
                        depth * bowl(x)
                    };
                    let answer = solve(noisy(counted, sigma), &problem, solver, budget);
                    assert_eq!(calls.load(Relaxed), answer.replications() + 30, "of {budget}");
                }
            }
        }
    });
}

#[test]
fn threads_do_not_change_the_answer() {
    for_every_solver(|solver| {
        for (problem, is_common) in
            kinds_of_problem(solver).into_iter().zip([false, true].repeat(2))
        {
            let problem = problem.with_common_random_numbers(is_common);
            let run = |threads| {
                let driver = Driver::new(noisy(bowl, 1.0)).with_budget(600);
                driver.with_threads(threads).optimize(&problem, solver).unwrap()
            };
            let (one, three) = (run(1), run(3));
            assert!(one == three, "{} on one thread, and {} on three", one.x(), three.x());
        }
    });
}

#[test]
fn maximising_mirrors_minimising() {
    for_every_solver(|solver| {
        for less in kinds_of_problem(solver) {
            let more = Problem::maximize("objective").with_common_random_numbers(false);
            let more = less.variables().iter().cloned().fold(more, Problem::with_variable);
            let least = solve(noisy(bowl, 1.0), &less, solver, 400);
            let most = solve(noisy(|x| -bowl(x), -1.0), &more, solver, 400);
            assert_eq!(least.x(), most.x());
            let [least, most] = [least, most].map(|a| a.objective().unwrap().mean().unwrap());
            assert_eq!(least, -most);
        }
    });
}

#[test]
fn a_cancelled_search_ends_at_once_with_an_answer() {
    for_every_solver(|solver| {
        let (flag, calls) = (Arc::new(AtomicBool::new(false)), AtomicU64::new(0));
        let cancel = flag.clone();
        let cancelling = move |x: &[f64]| {
            cancel.store(calls.fetch_add(1, Relaxed) >= 9, Relaxed);
            bowl(x)
        };
        let mut driver = Driver::new(noisy(cancelling, 1.0)).with_threads(1).with_cancel(flag);
        let answer = driver.optimize(&kinds_of_problem(solver)[0], solver).unwrap();
        assert_eq!((answer.stop(), answer.replications()), (Stop::Cancelled, 10));
    });
}

#[test]
fn a_search_that_is_cancelled_between_replications_stops_moving_points_into_the_region() {
    const VARIABLES: usize = 12;
    for_every_solver(|solver| {
        for moment in [100, 1000, 5000] {
            let (flag, calls) = (Arc::new(AtomicBool::new(false)), Arc::new(AtomicU64::new(0)));
            let (cancel, counter) = (flag.clone(), calls.clone());
            let radius = move |x: &[f64]| {
                cancel.store(counter.fetch_add(1, Relaxed) >= moment, Relaxed);
                squares(x, &[0.0; VARIABLES])
            };
            let ball = Constraint::nonlinear(radius, Relation::AtMost, 1.0);
            let problem = minimize(boxed(VARIABLES, -9.0, 9.0, 0.0)).with_constraint(ball);
            if solver.refusal(&problem).is_some() {
                return;
            }
            let driver = Driver::new(noisy(bowl, 1.0)).with_threads(1).with_budget(20_000);
            let answer = driver.with_cancel(flag).optimize(&problem, solver).unwrap();
            let Some(late) = calls.load(Relaxed).checked_sub(moment + 1) else { continue };
            assert_eq!(answer.stop(), Stop::Cancelled);
            // Moving one point takes over 100 calls, and looking at one takes a single call.
            assert!(late < 2000, "{late} calls came after call {moment}");
        }
    });
}
