//! Replications of the bank as an M/M/c queue.

use devs_core::Experiment;
use devs_opt::{Driver, Point, Simulation, Summary, WarningKind};

fn queue(tellers: u32, load: f64, until: i32, replications: u64, seed: u64) -> Summary {
    let experiment = Experiment::new()
        .with_until(until)
        .with_seed(seed)
        .with_parameter("service", format!("exponential({})", load * f64::from(tellers)));
    let bank = Simulation::new(devs_models::builtin("bank").unwrap(), experiment);
    let mut driver = Driver::new(bank).with_confidence(0.999);
    driver.replicate(&Point::new([("tellers", tellers)]), replications).unwrap()
}

/// How many of 40 seeds give a warning that a measure does not settle.
fn alarms(load: f64, until: i32, replications: u64) -> usize {
    let warns = |&seed: &u64| {
        let summary = queue(1, load, until, replications, seed);
        summary.warnings().iter().any(|warning| warning.kind() == WarningKind::Unsettled)
    };
    (0..40).filter(warns).count()
}

#[test]
fn the_interval_covers_erlangs_wait() {
    // M/M/2 at a load ρ waits ρ²/(1 − ρ²) mean services, each 2ρ long.
    let summary = queue(2, 0.5, 20_000, 20, 1);
    assert!(summary.measure("desk.wait").unwrap().covers(1.0 / 3.0), "{summary:?}");
    assert!(summary.transitions() > 20 * 20_000 * 3);
}

#[test]
fn an_unstable_queue_is_pointed_out() {
    for (load, until, replications) in
        [(1.1, 1000, 30), (1.2, 1000, 10), (1.5, 1000, 3), (2.0, 1000, 1)]
    {
        let alarms = alarms(load, until, replications);
        assert!(alarms >= 38, "{alarms} alarms at load {load} with {replications} replications");
    }
}

#[test]
fn a_stable_queue_is_not() {
    for (load, until) in [(0.3, 100), (0.5, 480), (0.8, 480), (0.9, 480), (0.9, 5000)] {
        for replications in [1, 2, 5, 30] {
            // The false alarms allowed are 2% for each run of the study.
            let alarms = alarms(load, until, replications);
            assert!(alarms <= 3, "{alarms} alarms at load {load} with {replications} replications");
        }
    }
}
