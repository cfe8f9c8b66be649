//! Failures, missing values and flattering estimates.

use devs_opt::{Driver, Error, Function};

use super::{for_every_solver, kinds_of_problem};
use crate::{noisy, solve, squares};

#[test]
fn a_failure_is_reported_with_its_point_replication_and_seed() {
    for_every_solver(|solver| {
        for bad in [None, Some(f64::NAN), Some(f64::INFINITY), Some(f64::NEG_INFINITY)] {
            // The slope leads to the cliff.
            let cliff =
                Function::measuring(["objective"], move |trial| match trial.point().numbers()[0] {
                    x if x < 2.0 => Ok([Some(-x)]),
                    _ => Ok([Some(bad.ok_or("it broke")?)]),
                });
            let mut driver = Driver::new(cliff).with_seed(4).with_threads(1);
            let result = driver.optimize(&kinds_of_problem(solver)[0], solver);
            let Err(Error::Failed(failure)) = result else { panic!("{bad:?} gave no failure") };
            let (trial, message) = (failure.trial(), failure.to_string());
            assert!(trial.point().numbers()[0] >= 2.0, "{message}");
            let replication = format!("replication {} (seed 4", trial.replication().number());
            assert!(message.contains(&replication), "{message}");
            assert!(message.contains(&trial.point().to_string()), "{message}");
        }
    });
}

#[test]
fn a_point_with_no_observations_is_never_the_best() {
    let observed_up_to = |most: f64| {
        Function::measuring(["objective"], move |trial| {
            let x = trial.point().numbers();
            Ok([(x[0] <= most).then(|| 1.0 + squares(x, &[6.0, 2.0, 2.0]))])
        })
    };
    for_every_solver(|solver| {
        for problem in kinds_of_problem(solver) {
            let answer = solve(observed_up_to(4.0), &problem, solver, 400);
            let x = answer.x();
            assert!(x.numbers()[0] <= 4.0 && x != answer.start(), "it ended at {x}");
            let mut driver = Driver::new(observed_up_to(f64::NEG_INFINITY)).with_budget(200);
            let never = driver.optimize(&problem, solver).map(|answer| answer.x().clone());
            assert!(matches!(never, Err(Error::NeverObserved(_))), "{never:?}");
        }
    });
}

#[test]
fn the_estimate_is_not_flattered_by_the_search() {
    for_every_solver(|solver| {
        // With common random numbers all points would be tied, and none could look best.
        let problem = &kinds_of_problem(solver)[0];
        let estimate = |seed| {
            let driver = Driver::new(noisy(|_| 0.0, 1.0)).with_seed(seed).with_threads(1);
            let answer = driver.with_budget(100).optimize(problem, solver).unwrap();
            answer.objective().unwrap().mean().unwrap()
        };
        // Every point has mean 0. 40 × 30 fresh values have a standard error of 0.029.
        let mean = (0..40).map(estimate).sum::<f64>() / 40.0;
        assert!(mean.abs() < 4.0 * 0.029, "the estimates average {mean}");
    });
}
