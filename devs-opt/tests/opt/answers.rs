//! What an answer says beyond its point.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use devs_opt::{
    Auto, Constraint, Driver, Function, Problem, Relation, Sense, Trial, Variable, WarningKind,
};

use crate::{integers, minimize, noisy, normal, solve, squares};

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

/// A loss of 100 whose chance falls from 0.2 at x = 0 to 0.02 at x = 3.
fn rare_loss(trial: &Trial) -> f64 {
    100.0 * f64::from(trial.stream("loss").uniform() < chance(trial.point().numbers()[0]))
}

fn chance(x: f64) -> f64 {
    0.2 - 0.06 * x
}

#[test]
fn the_interval_and_the_gain_hold_when_the_cost_is_a_rare_event() {
    for (is_common, noise) in [(true, 0.0), (false, 0.0), (true, 0.1), (false, 0.1)] {
        let x = Variable::integer("x").with_bounds(0.0, 3.0).with_start(0.0);
        let problem = minimize([x]).with_common_random_numbers(is_common);
        let (mut missed, mut gains_missed) = (0, 0);
        for seed in 0..200 {
            let cost =
                Function::new(move |trial| rare_loss(trial) + noise * normal(trial, "noise"));
            let mut driver = Driver::new(cost).with_seed(seed).with_threads(1).with_budget(600);
            let answer = driver.optimize(&problem, &Auto::new()).unwrap();
            let truth = 100.0 * chance(answer.x().numbers()[0]);
            missed += u32::from(!answer.objective().unwrap().covers(truth));
            gains_missed += u32::from(answer.gain().is_some_and(|gain| !gain.covers(20.0 - truth)));
        }
        // At 95%, 10 are expected, with a standard deviation of 3.1.
        assert!(
            missed <= 20 && gains_missed <= 20,
            "{is_common}, {noise}: {missed}, {gains_missed}"
        );
    }
}

#[test]
fn a_bound_on_a_rare_event_is_not_taken_as_met_because_the_event_did_not_come() {
    let x = Variable::integer("x").with_bounds(0.0, 3.0);
    // No point meets it: the least mean loss is 2.
    let problem = minimize([x]).with_constraint(Constraint::mean("loss", Relation::AtMost, 1.0));
    for seed in 0..30 {
        let both = Function::measuring(["objective", "loss"], |trial| {
            Ok([Some(trial.point().numbers()[0]), Some(rare_loss(trial))])
        });
        let mut driver = Driver::new(both).with_seed(seed).with_threads(1).with_budget(200);
        let answer = driver.optimize(&problem, &Auto::new()).unwrap();
        assert!(answer.warnings().iter().any(|it| it.kind() == WarningKind::Constraint), "{seed}");
        assert_eq!(answer.objective().unwrap().half_width(), Some(0.0), "the cost has no noise");
    }
}

#[test]
fn a_runner_up_that_looks_cheaper_is_said_to_have_lost_on_the_constraint() {
    let wait = Constraint::mean("wait", Relation::AtMost, 6.0);
    let problem = minimize(integers(4, 1.0, 15.0)).with_constraint(wait);
    let mut cheaper = 0;
    for seed in 0..10 {
        let mut driver = Driver::new(crate::staffing()).with_seed(seed).with_threads(1);
        let answer = driver.optimize(&problem, &Auto::new()).unwrap();
        let cost = |x: &[f64]| x.iter().sum::<f64>();
        for visit in answer.runners_up() {
            let gap = cost(visit.x().numbers()) - cost(answer.x().numbers());
            let reason = visit.reason().unwrap();
            if gap < 0.0 {
                cheaper += 1;
                assert!(reason.starts_with(&format!("ahead by {}", -gap)), "{reason}");
                assert!(reason.contains("`wait <= 6`"), "{reason}");
            } else {
                let expected = if gap > 0.0 { format!("behind by {gap}") } else { "level".into() };
                assert!(reason.starts_with(&expected), "{reason}");
            }
        }
    }
    assert!(cheaper > 0);
}

#[test]
fn a_point_at_which_a_constrained_measure_is_missing_does_not_count_as_feasible() {
    let patchy = Function::measuring(["objective", "wait"], |trial| {
        let x = trial.point().numbers()[0];
        Ok([Some(x), (x > 1.0).then_some(1.0)])
    });
    let wait = Constraint::mean("wait", Relation::AtMost, 2.0);
    let answer =
        solve(patchy, &minimize(integers(1, 0.0, 4.0)).with_constraint(wait), &Auto::new(), 400);
    assert_eq!(answer.history().len(), 5);
    assert!(
        answer.history().iter().all(|visit| visit.is_feasible() == (visit.x().numbers()[0] > 1.0))
    );
}
