//! Every solver works on a sample path.

use std::sync::{Arc, Mutex};

use devs_opt::{Driver, Function};

use super::{for_every_solver, kinds_of_problem};
use crate::{normal, squares};

/// A bowl whose centre is random, and the replications that it has been asked for.
fn wandering(depth: f64) -> (Function, Arc<Mutex<Vec<u64>>>) {
    let numbers = Arc::new(Mutex::new(Vec::new()));
    let log = numbers.clone();
    let bowl = Function::new(move |trial| {
        log.lock().unwrap().push(trial.replication().number());
        depth * squares(trial.point().numbers(), &[3.0 + normal(trial, "centre"), 4.0, 3.0])
    });
    (bowl, numbers)
}

#[test]
fn the_budget_counts_real_replications_and_the_answer_gets_fresh_ones() {
    for_every_solver(|solver| {
        for problem in kinds_of_problem(solver) {
            for (budget, depth) in
                [(5, 1.0), (9, 1.0), (17, 1.0), (63, 1.0), (333, 0.0), (333, 1.0)]
            {
                let (bowl, numbers) = wandering(depth);
                let driver = Driver::new(bowl).with_threads(1).with_sample_path(5);
                let answer = driver.with_budget(budget).optimize(&problem, solver).unwrap();
                let numbers = numbers.lock().unwrap();
                assert!(answer.replications() <= budget);
                assert_eq!(numbers.len() as u64, answer.replications() + 30);
                let (path, fresh) = numbers.split_at(5 * answer.points());
                assert!(path.chunks(5).all(|one| one == [0, 1, 2, 3, 4]), "{path:?}");
                assert!(fresh.iter().all(|&number| number >= 1_000_000_000), "{fresh:?}");
            }
        }
    });
}

#[test]
fn the_path_is_descended_alike_on_any_number_of_threads() {
    for_every_solver(|solver| {
        let problem = kinds_of_problem(solver).swap_remove(0).with_common_random_numbers(true);
        let run = |threads| {
            let driver = Driver::new(wandering(1.0).0).with_threads(threads).with_sample_path(8);
            driver.with_budget(4000).optimize(&problem, solver).unwrap()
        };
        let answer = run(1);
        // The start loses 17.
        assert!(squares(answer.x().numbers(), &[3.0, 4.0, 3.0]) < 17.0 / 4.0, "{}", answer.x());
        assert!(answer == run(3), "three threads gave another answer");
    });
}
