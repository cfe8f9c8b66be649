//! Going on after replications fail.

use std::sync::{Mutex, mpsc};
use std::time::Duration;

use devs_opt::analysis::RunPlan;
use devs_opt::{
    ComparePlan, Design, Driver, Error, Function, Journal, OnFailure, Point, Procedure,
    ProcedureKind, Response, Scenarios, Verdict,
};

use crate::{integers, minimize, normal};

fn going_on(objective: Function) -> Driver {
    Driver::new(objective).with_on_failure(OnFailure::Continue)
}

/// The cost is 10·x, but at 0 every fourth replication fails.
fn tempting() -> Function {
    Function::new(|trial| match (trial.point().numbers()[0], trial.replication().number() % 4) {
        (0.0, 3) => f64::NAN,
        (x, _) => 10.0 * x + normal(trial, "noise"),
    })
}

fn scenarios(response: impl Into<Response>) -> Scenarios {
    let add = |all: Scenarios, x| all.with_scenario(format!("s{x}"), Point::new([("x0", x)]));
    (0..3).fold(Scenarios::minimize(response), add)
}

#[test]
fn a_panic_is_counted_charged_and_left_out() {
    let numbers = Function::new(|trial| match trial.replication().number() {
        0 | 7 => panic!("it broke"),
        number => number as f64,
    });
    let mut driver = going_on(numbers).with_budget(10);
    let runs = driver.run(&Point::default(), &RunPlan::new(20)).unwrap();
    let (summary, first) = (runs.summary(), &runs.summary().failures().first()[1]);
    assert_eq!((driver.replications(), summary.failures().count()), (10, 2));
    assert!((summary.measure("objective").unwrap().mean().unwrap() - 38.0 / 8.0).abs() < 1e-12);
    assert!(first.replication().number() == 7 && first.message().contains("it broke"));
}

#[test]
fn nothing_wins_by_failing() {
    for &kind in ProcedureKind::all() {
        let procedure = Procedure::from(kind).with_delta(1.0).with_sigma(1.0).with_first_stage(8);
        let selection = going_on(tempting()).select(&scenarios("objective"), &procedure).unwrap();
        assert_eq!(selection.best(), "s1", "{}", kind.name());
        assert!(!selection.is_guaranteed() && selection.conclusion().contains("void"));
    }
    let comparison =
        going_on(tempting()).compare(&scenarios("objective"), &ComparePlan::new()).unwrap();
    let verdicts: Vec<_> = comparison.differences().iter().map(|one| one.verdict()).collect();
    assert_eq!(verdicts, [Verdict::NotShown, Verdict::NotShown, Verdict::Better]);
    let problem = minimize(integers(1, 0.0, 2.0));
    let sweep = going_on(tempting()).sweep(&problem, &Design::default()).unwrap();
    assert_eq!(sweep.best().x().numbers(), [1.0]);
    let answer = going_on(tempting()).optimize(&problem, &devs_opt::Auto::new()).unwrap();
    assert_eq!(answer.x().numbers(), [1.0]);
}

#[test]
fn a_formula_that_fails_is_a_failure_and_an_unknown_measure_is_wrong_input() {
    let inverse = Response::new("inverse", |trial, _| Ok(Some(-1.0 / trial.point().numbers()[0])));
    let (steady, plan) = (|| going_on(Function::new(|_| 1.0)), ComparePlan::new());
    assert_eq!(steady().compare(&scenarios(inverse), &plan).unwrap().failures().count(), 30);
    assert!(steady().compare(&scenarios("objectiv"), &plan).unwrap_err().is_input());
}

#[test]
fn a_journal_recalls_a_failure_until_a_limit_changes() {
    let folder = tempfile::tempdir().unwrap();
    let reused = |driver: Driver| {
        let journal = Journal::new(folder.path().join("j"));
        let summary = driver.with_journal(journal.clone()).replicate(&Point::new([("x0", 0)]), 8);
        assert_eq!(summary.unwrap().failures().count(), 2);
        journal.reused()
    };
    let patient = || going_on(tempting()).with_replication_timeout(Duration::MAX);
    let drivers = [going_on(tempting()), going_on(tempting()), patient(), patient()];
    assert_eq!(drivers.map(reused), [0, 8, 6, 8]);
}

/// The replications that `is_stuck` picks do not return while the guard lives.
fn stuck_in(is_stuck: fn(u64) -> bool) -> (Driver, mpsc::Sender<()>) {
    let (guard, release) = mpsc::channel();
    let release = Mutex::new(release);
    let objective = Function::new(move |trial| {
        if is_stuck(trial.replication().number()) {
            _ = release.lock().unwrap().recv();
        }
        1.0
    });
    (Driver::new(objective).with_replication_timeout(Duration::from_millis(10)), guard)
}

#[test]
fn a_replication_that_never_returns_is_reported() {
    let (mut driver, _guard) = stuck_in(|number| number == 2);
    let Err(Error::Failed(failure)) = driver.replicate(&Point::default(), 5) else { panic!() };
    assert_eq!(failure.trial().replication().number(), 2);
    assert!(failure.to_string().contains("endless loop"), "{failure}");
}

#[test]
fn work_goes_on_past_a_few_that_never_return_but_not_past_many() {
    let (driver, _guard) = stuck_in(|number| number % 5 == 2);
    let mut driver = driver.with_on_failure(OnFailure::Continue).with_threads(1);
    let summary = driver.replicate(&Point::default(), 5).unwrap();
    assert_eq!((summary.failures().count(), summary.measure("objective").unwrap().n()), (1, 4));
    let error = driver.replicate(&Point::default(), 1000).unwrap_err();
    assert!(!error.is_input() && error.to_string().contains("Too many such runs"), "{error}");
}
