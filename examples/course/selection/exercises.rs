//! The solutions of the lesson's exercises.

use devs::models::Distribution;
use devs::opt::{ComparePlan, bechhofer_constant};
use devs::opt::{Driver, Function, Point, Procedure, ProcedureKind, Scenarios};

use super::*;
use crate::toolroom::exact::{agrees, cost};

// ANCHOR: exact
#[test]
fn the_differences_and_the_choice_agree_with_theory() -> Fallible {
    let others = [cost(1.3, 0.0), cost(1.0, 0.35), cost(1.2, 0.2), cost(1.35, 0.4)];
    let comparison = compare()?;
    assert_eq!(comparison.differences().len(), 4);
    for (difference, other) in comparison.differences().iter().zip(others) {
        assert!(agrees(difference.estimate(), other - cost(1.0, 0.0)));
    }
    assert_eq!(others.iter().filter(|&&other| other < cost(1.2, 0.2) + 2.0).count(), 1);
    assert_eq!(toolroom::study("toolroom-options.toml")?.select()?.best(), "both");
    Ok(())
}
// ANCHOR_END: exact

// ANCHOR: pair
fn one_and_two() -> Scenarios {
    Scenarios::maximize("objective")
        .with_scenario("one", Point::new([("x", 1)]))
        .with_scenario("two", Point::new([("x", 2)]))
}
// ANCHOR_END: pair

// ANCHOR: saving
#[test]
fn common_random_numbers_save_what_the_covariance_says() -> Fallible {
    let power = Function::new(|trial| trial.stream("u").uniform().powf(trial.point().numbers()[0]));
    let plan = ComparePlan::new().with_replications(4000);
    let comparison = Driver::new(power).compare(&one_and_two(), &plan)?;
    // The saving's standard error is under 0.001.
    assert!((comparison.differences()[0].variance_saved().unwrap() - 30.0 / 31.0).abs() < 0.004);
    Ok(())
}
// ANCHOR_END: saving

// ANCHOR: promise
#[test]
fn kn_keeps_its_promise_for_less_than_a_fixed_sample() -> Fallible {
    assert_eq!((3.0 * bechhofer_constant(2, 0.95)?).powi(2).ceil(), 49.0);

    let scenarios = one_and_two().with_common_random_numbers(false);
    let kn = Procedure::from(ProcedureKind::Kn).with_delta(1.0);
    let noise = Distribution::normal(0.0, 3.0)?;
    let (mut right, mut spent) = (0, 0);
    for seed in 0..400 {
        let noise = noise.clone();
        let system = Function::new(move |trial| {
            trial.point().numbers()[0] + noise.sample(&mut trial.stream("noise"))
        });
        let mut driver = Driver::new(system).with_seed(seed).with_threads(1).with_confirm(0);
        let selection = driver.select(&scenarios, &kn)?;
        right += u32::from(selection.best() == "two");
        spent += selection.replications();
    }
    // 95% of 400 is 380, with a standard error of 4.4.
    assert!(right >= 380 - 13, "{right}");
    assert!(spent / 400 < 2 * 49, "{spent}");
    Ok(())
}
// ANCHOR_END: promise
