//! The solutions of the lesson's exercises.

use devs::models::Distribution;
use devs::opt::analysis::Analysis;
use devs::{Replication, Stream};

use super::*;
use crate::toolroom::exact::{agrees, backlog, cost, edited_cost_study};
use crate::toolroom::exact::{least_cost, speed_and_share};

// ANCHOR: gap
#[test]
fn the_answer_is_near_the_true_optimum() -> Fallible {
    let answer = search()?;
    let (speed, share) = speed_and_share(answer.x());
    assert!(agrees(answer.objective().unwrap(), cost(speed, share)));
    // A loss under the indifference zone of 2 does not matter.
    assert!(cost(speed, share) < least_cost(f64::INFINITY) + 2.0);
    Ok(())
}
// ANCHOR_END: gap

// ANCHOR: curse
#[test]
fn the_best_of_ten_equal_points_flatters_itself() -> Fallible {
    let mut stream = Stream::new(1, Replication::new(0), "exercise", "noise");
    let estimate = Distribution::normal(86.0, 5.0)?;
    let mut best_of_ten =
        || (0..10).map(|_| estimate.sample(&mut stream)).fold(f64::INFINITY, f64::min);
    let claims: Vec<f64> = (0..2000).map(|_| best_of_ten()).collect();
    assert!(agrees(Analysis::new().of(&claims)?.estimate(), 86.0 - 1.539 * 5.0));
    Ok(())
}
// ANCHOR_END: curse

// ANCHOR: limit
#[test]
fn a_limit_on_the_backlog_has_a_price() -> Fallible {
    let limit = "budget = 300\nconstraints = ['bench.work_in_progress <= 0.6']";
    let answer = edited_cost_study(&[("budget = 300", limit)])?.optimize()?;
    let (speed, share) = speed_and_share(answer.x());
    // A hundred weeks near the answer give the backlog with a standard error of about 0.008.
    assert!(backlog(speed, share, 35.0) < 0.63);
    assert!(cost(speed, share) < least_cost(0.6) + 2.0);
    Ok(())
}
// ANCHOR_END: limit
