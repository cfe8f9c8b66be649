//! Going on after replications fail.

use devs_opt::{Driver, Error, Function, OnFailure};

use super::{for_every_solver, kinds_of_problem};
use crate::squares;

fn going_on(objective: Function, threads: usize) -> Driver {
    let driver = Driver::new(objective).with_on_failure(OnFailure::Continue);
    driver.with_budget(300).with_threads(threads)
}

/// The slope leads over a cliff at 4, beyond which runs fail in three ways.
fn cliff() -> Function {
    Function::measuring(["objective"], |trial| match trial.point().numbers() {
        x if x[0] <= 4.0 => Ok([Some(squares(x, &[6.0, 2.0, 2.0]))]),
        x if x[0] <= 5.0 => Err("it broke".into()),
        x => Ok([Some(if x[0] <= 6.0 { f64::NEG_INFINITY } else { f64::NAN })]),
    })
}

#[test]
fn a_point_that_fails_is_never_the_answer_on_any_threads() {
    for_every_solver(|solver| {
        for problem in kinds_of_problem(solver) {
            let answer = going_on(cliff(), 1).optimize(&problem, solver).unwrap();
            let (x, failures) = (answer.x(), answer.failures());
            assert!(x.numbers()[0] <= 4.0 && answer.replications() <= 300, "it ended at {x}");
            assert!(failures.first().iter().all(|failed| failed.x().numbers()[0] > 4.0));
            assert!(answer.runners_up().iter().all(|visit| visit.x().numbers()[0] <= 4.0));
            let again = going_on(cliff(), 3).optimize(&problem, solver).unwrap();
            assert_eq!((again.x(), again.failures()), (x, failures));
        }
    });
}

#[test]
fn a_search_in_which_all_fail_is_an_error() {
    for_every_solver(|solver| {
        let mut driver = going_on(Function::new(|_| f64::NAN), 1);
        let result = driver.optimize(&kinds_of_problem(solver)[0], solver);
        let Err(Error::AllFailed(failures)) = result else { panic!("{result:?}") };
        assert_eq!(failures.count(), driver.replications());
    });
}
