//! Runs to a precision, in pairs and in steady state.

use devs_core::Experiment;
use devs_opt::analysis::{HalfWidth, RunPlan, Runs};
use devs_opt::{Driver, Function, Point, Simulation};

use crate::coverage::queue;
use crate::normal;

fn run(mut driver: Driver, plan: &RunPlan) -> Runs {
    driver.run(&Point::default(), plan).unwrap()
}

fn to(half_width: HalfWidth) -> RunPlan {
    RunPlan::new(10).with_half_width("objective", half_width)
}

fn noise() -> Driver {
    Driver::new(Function::new(|trial| normal(trial, "noise")))
}

fn queue(experiment: Experiment) -> Driver {
    Driver::new(Simulation::new(queue::model(), experiment))
}

fn is_reached(runs: &Runs) -> bool {
    runs.targets().all(|(_, precision)| precision.is_reached())
}

#[track_caller]
fn assert_warns(runs: &Runs, words: &str) {
    let warnings = runs.summary().warnings();
    assert!(warnings.iter().any(|warning| warning.to_string().contains(words)), "{warnings:?}");
}

#[test]
fn the_rule_takes_about_the_replications_that_theory_asks_on_any_threads() {
    let plan = to(HalfWidth::Absolute(0.02));
    let runs = run(noise().with_threads(1), &plan);
    // (1.96 / 0.02)² is 9,604, and S² is within 5% at that size.
    assert!((9100..10_100).contains(&runs.summary().replications()) && is_reached(&runs));
    assert_eq!(run(noise().with_threads(5), &plan), runs);
    assert_eq!(
        run(noise(), &RunPlan::new(runs.summary().replications())).summary(),
        runs.summary()
    );
}

#[test]
fn a_target_out_of_reach_ends_with_the_reason() {
    for budget in [1, 7, 500] {
        let runs = run(noise().with_budget(budget), &to(HalfWidth::Absolute(0.001)));
        assert_eq!((runs.summary().replications(), is_reached(&runs)), (budget, false));
        assert_warns(&runs, "was not reached: the budget is spent");
    }
    assert_warns(&run(noise(), &to(HalfWidth::Relative(0.05))), "give an absolute half-width");
    let never = Driver::new(Function::measuring(["objective"], |_| Ok([None])));
    assert_warns(&run(never, &to(HalfWidth::Absolute(1.0))), "never observed it");
}

#[test]
fn a_pilot_with_no_variance_does_not_end_the_run() {
    let rare = Function::new(|trial| f64::from(trial.replication().number() % 200 == 199));
    let runs = run(Driver::new(rare), &to(HalfWidth::Relative(0.5)));
    assert!(runs.summary().measure("objective").unwrap().covers(0.005) && is_reached(&runs));
    let constant = run(Driver::new(Function::new(|_| 4.0)), &to(HalfWidth::Absolute(0.1)));
    assert!(is_reached(&constant));
    assert_warns(&constant, "the same in all 1000");
}

#[test]
fn pairs_save_what_theory_says() {
    let waits = || Driver::new(Function::new(|trial| trial.stream("wait").exponential(1.0)));
    let plan = RunPlan::new(100_000).with_antithetic(true);
    let runs = run(waits(), &plan);
    // Mirrored exponentials have the correlation 1 − π²/6. Its standard error here is 0.003.
    assert!((runs.variance_saved("objective").unwrap() - 0.6449).abs() < 0.01);
    assert_eq!(runs.summary().measure("objective").unwrap().n(), 50_000);
    assert_eq!(run(waits().with_budget(7), &plan).summary().replications(), 6);
    assert!(waits().run(&Point::default(), &RunPlan::new(3).with_antithetic(true)).is_err());
}

#[test]
fn slices_add_up_to_the_plain_measures() {
    let experiment = Experiment::new().with_until(3000).with_warmup(700);
    for count in [1, 4] {
        let plan = RunPlan::new(count).with_automatic_warmup(false);
        let plain = run(queue(experiment.clone()), &plan);
        let sliced = run(queue(experiment.clone()), &plan.with_steady_state(true));
        assert_eq!(sliced.summary().transitions(), plain.summary().transitions());
        for (name, estimate) in plain.summary().measures() {
            let mean = sliced.summary().measure(name).unwrap().mean().unwrap();
            assert!((mean - estimate.mean().unwrap()).abs() < 1e-9, "{name}");
        }
    }
}

#[test]
fn a_steady_run_grows_within_its_budget_on_any_threads() {
    let driver = || queue(Experiment::new().with_until(1000));
    let plan = RunPlan::new(4)
        .with_steady_state(true)
        .with_half_width("queue.number", HalfWidth::Absolute(1.0));
    let runs = run(driver().with_threads(1), &plan);
    assert!(is_reached(&runs) && runs.steady_state("queue.number").unwrap().end() > 5000.0);
    assert_eq!(run(driver().with_threads(3), &plan), runs);
    let mut poor = driver().with_budget(20);
    assert_warns(&poor.run(&Point::default(), &plan).unwrap(), "the budget is spent");
    assert!(poor.replications() <= 20);
    assert!(noise().run(&Point::default(), &RunPlan::new(1).with_steady_state(true)).is_err());
}

#[test]
fn a_run_that_ends_by_itself_is_sliced_over_its_real_length() {
    for until in [f64::INFINITY, 1e9] {
        let experiment =
            Experiment::new().with_until(until).with_end_condition(|root| root.steps() >= 20_000);
        let plan = RunPlan::new(1)
            .with_steady_state(true)
            .with_half_width("queue.time", HalfWidth::Absolute(0.01));
        let runs = run(queue(experiment), &plan);
        // A customer takes two steps, and 10,000 of them arrive in 10,000 ± 100.
        assert!((9600.0..10_400.0).contains(&runs.steady_state("queue.time").unwrap().end()));
        assert_warns(&runs, "ends by itself");
    }
}
