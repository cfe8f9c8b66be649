use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use devs_core::Replication;
use devs_opt::analysis::RunPlan;
use devs_opt::{Auto, Driver, Error, Function, Phase, Point, Stop, WarningKind};

use crate::{minimize, noisy, normal, starting_at};

fn nowhere() -> Point {
    Point::default()
}

fn numbered(value: impl Fn(u64) -> f64 + Send + Sync + 'static) -> Function {
    Function::new(move |trial| value(trial.replication().number()))
}

#[test]
fn half_widths_match_the_tables_of_t() {
    for (n, confidence, t) in [
        (2, 0.95, 12.706_204_7),
        (10, 0.95, 2.262_157_2),
        (20, 0.90, 1.729_132_8),
        (30, 0.99, 2.756_385_9),
        (1001, 0.95, 1.962_339_1),
    ] {
        let mut driver = Driver::new(numbered(|i| i as f64)).with_confidence(confidence);
        let estimate = *driver.replicate(&nowhere(), n).unwrap().measure("objective").unwrap();
        // The numbers 0 to n − 1 have the sample variance n(n + 1)/12.
        let error = ((n + 1) as f64 / 12.0).sqrt();
        assert_eq!(estimate.mean(), Some((n - 1) as f64 / 2.0));
        assert!((estimate.half_width().unwrap() / error - t).abs() < 1e-6, "{n}");
    }
}

#[test]
fn intervals_cover_at_their_nominal_rate() {
    let covers = |&seed: &u64| {
        let mut driver = Driver::new(noisy(|_| 7.0, 2.0)).with_seed(seed).with_threads(1);
        driver.replicate(&nowhere(), 5).unwrap().measure("objective").unwrap().covers(7.0)
    };
    // The count is binomial with mean 1,900 and standard deviation 9.7; this allows four of those.
    assert!((1861..=1939).contains(&(0..2000).filter(covers).count()));
}

#[test]
fn threads_change_nothing() {
    let run = |threads| {
        let mut driver = Driver::new(noisy(|_| 0.0, 1.0)).with_threads(threads);
        driver.replicate(&nowhere(), 50_000).unwrap()
    };
    assert_eq!(run(1), run(2));
    assert_eq!(run(1), run(7));
}

#[test]
fn a_replication_can_be_replayed_alone() {
    let mut driver = Driver::new(noisy(|_| 0.0, 1.0));
    let all: Vec<_> = (0..8).map(|i| (nowhere(), Replication::new(i))).collect();
    let fifth = driver.evaluate(&all).unwrap()[5].get("objective");
    let plan = RunPlan::new(1).with_first(Replication::new(5));
    let alone = driver.run(&nowhere(), &plan).unwrap().summary().clone();
    let estimate = alone.measure("objective").unwrap();
    assert_eq!((estimate.mean(), estimate.half_width(), estimate.n()), (fifth, None, 1));
}

#[test]
fn a_missing_value_is_never_zero() {
    let objective = Function::measuring(["some", "none"], |trial| {
        Ok([(trial.replication().number() % 2 == 0).then_some(4.0), None])
    });
    let summary = Driver::new(objective).replicate(&nowhere(), 10).unwrap();
    let json = serde_json::to_value(&summary).unwrap();
    assert_eq!(json["replications"], 10);
    assert_eq!(
        (&json["measures"]["some"]["mean"], &json["measures"]["some"]["n"]),
        (&4.0.into(), &5.into())
    );
    assert!(json["measures"]["none"]["mean"].is_null());
    assert_eq!(json["measures"]["none"]["n"], 0);
    let kinds: Vec<_> = summary.warnings().iter().map(|warning| warning.kind()).collect();
    assert_eq!(kinds, [WarningKind::Missing; 2]);
}

#[test]
fn the_first_failure_is_reported_on_any_number_of_threads() {
    type Fault = fn() -> f64;
    let faults: [(Fault, &str); 4] = [
        (|| f64::NAN, "is NaN"),
        (|| f64::INFINITY, "is inf"),
        (|| f64::NEG_INFINITY, "is -inf"),
        (|| panic!("no tellers"), "no tellers"),
    ];
    for (fault, cause) in faults {
        for threads in [1, 2, 5] {
            let objective = numbered(move |number| {
                // Later replications fail sooner than the first that does.
                std::thread::sleep(Duration::from_millis(if number == 17 { 20 } else { 0 }));
                if number >= 17 { fault() } else { 1.0 }
            });
            let mut driver = Driver::new(objective).with_seed(9).with_threads(threads);
            let error = driver.replicate(&Point::new([("x", 3)]), 500).unwrap_err();
            let message = error.to_string();
            assert!(message.starts_with("replication 17 (seed 9) failed at x = 3"), "{message}");
            assert!(message.contains(cause) && !error.is_input(), "{message}");
        }
    }
}

#[test]
fn the_budget_is_a_hard_cap_and_the_cache_is_free() {
    let calls = Arc::new(AtomicU64::new(0));
    let counter = calls.clone();
    let counted = numbered(move |_| counter.fetch_add(1, Relaxed) as f64);
    let mut driver = Driver::new(counted).with_budget(10);
    let batch = |count| (0..count).map(|i| (nowhere(), Replication::new(i))).collect::<Vec<_>>();
    assert_eq!(driver.evaluate(&batch(6)).unwrap(), driver.evaluate(&batch(6)).unwrap());
    assert_eq!(calls.load(Relaxed), 6);
    assert!(matches!(driver.evaluate(&batch(11)), Err(Error::Stopped(Stop::Budget))));
    assert!(driver.evaluate(&batch(10)).is_ok());
    assert_eq!((calls.load(Relaxed), driver.replications()), (10, 10));
}

fn cancelling_after(calls: u64) -> Driver {
    let (flag, count) = (Arc::new(AtomicBool::new(false)), AtomicU64::new(0));
    let setter = flag.clone();
    let objective = Function::new(move |trial| {
        setter.store(count.fetch_add(1, Relaxed) + 1 >= calls, Relaxed);
        trial.point().numbers().iter().map(|x| x * x).sum::<f64>() + normal(trial, "noise")
    });
    Driver::new(objective).with_cancel(flag).with_threads(1)
}

#[test]
fn cancelled_work_gives_what_it_has() {
    let summary = cancelling_after(40).replicate(&nowhere(), u64::MAX).unwrap();
    assert_eq!(summary.replications(), 40);
    assert_eq!(summary.warnings()[0].kind(), WarningKind::Incomplete);
    let problem = minimize(starting_at(&[50.0, 50.0]));
    let answer = cancelling_after(60).optimize(&problem, &Auto::new()).unwrap();
    assert_eq!((answer.stop(), answer.replications()), (Stop::Cancelled, 60));
    assert!(answer.objective().is_none() && answer.x().numbers() != [50.0, 50.0]);
}

#[test]
fn an_answer_is_confirmed_after_the_time_limit() {
    let mut driver = Driver::new(noisy(|x| x[0], 1.0)).with_time_limit(Duration::ZERO);
    let answer = driver.optimize(&minimize(starting_at(&[1.0])), &Auto::new()).unwrap();
    assert_eq!((answer.stop(), answer.objective().unwrap().n()), (Stop::TimeLimit, 30));
}

#[test]
fn progress_reports_the_start_and_end_of_each_phase() {
    let events = Arc::new(Mutex::new(Vec::new()));
    let log = events.clone();
    let mut driver = Driver::new(noisy(|x| x[0] * x[0], 1.0))
        .with_budget(200)
        .with_progress(move |now| log.lock().unwrap().push((now.phase(), now.done(), now.total())));
    let answer = driver.optimize(&minimize(starting_at(&[3.0])), &Auto::new()).unwrap();
    let events = events.lock().unwrap();
    // Five replications are kept for the start, to measure the gain.
    assert_eq!(events[0], (Phase::Searching, 0, 195));
    assert!(events.contains(&(Phase::Searching, answer.replications() - 5, 195)));
    assert!(events.contains(&(Phase::Confirming, 30, 30)));
    assert_eq!(events.last(), Some(&(Phase::Confirming, 5, 5)));
}

#[test]
fn wrong_settings_are_refused() {
    let driver = || Driver::new(noisy(|_| 0.0, 1.0));
    assert!(driver().replicate(&nowhere(), 0).unwrap_err().is_input());
    for confidence in [0.0, 1.0, 95.0, f64::NAN] {
        assert!(
            driver().with_confidence(confidence).replicate(&nowhere(), 2).unwrap_err().is_input()
        );
    }
    let problem = minimize(starting_at(&[0.0]));
    assert!(driver().with_budget(0).optimize(&problem, &Auto::new()).unwrap_err().is_input());
}
