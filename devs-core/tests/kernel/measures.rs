use devs_core::*;

use crate::parts::*;

/// The values 2, 4 and 9 arrive at times 2, 4 and 8.
fn start(experiment: &Experiment) -> RootCoordinator {
    RootCoordinator::new(recorded(&[(2.0, &[2]), (2.0, &[4]), (4.0, &[9])]), experiment).unwrap()
}

fn values(outcome: &Outcome) -> Vec<Option<f64>> {
    outcome.measures().map(Measure::value).collect()
}

#[test]
fn measures_close_at_the_end_time() {
    for experiment in every_way() {
        let outcome = start(&experiment.with_until(10)).run().unwrap();
        let names: Vec<_> = outcome.measures().map(Measure::name).collect();
        assert_eq!(names, ["sink.seen", "sink.value", "sink.last", "sink.of_ten"]);
        // The area is 2·2 + 4·4 + 9·2 = 38, and the share has no whole before time 2.
        assert_eq!(values(&outcome), [3.0, 5.0, 38.0 / 10.0, 38.0 / 80.0].map(Some));
    }
}

#[test]
fn measures_restart_after_the_events_at_the_end_of_the_warm_up() {
    for experiment in every_way() {
        let experiment = experiment.with_until(10).with_warmup(4).with_series("sink.last");
        let outcome = start(&experiment).run().unwrap();
        assert_eq!(values(&outcome), [1.0, 9.0, 34.0 / 6.0, 34.0 / 60.0].map(Some));
        let level = outcome.measure("sink.last").unwrap();
        assert_eq!(level.series().unwrap(), [(4.into(), 4.0), (8.into(), 9.0)]);
        assert_eq!(level.quarters().unwrap(), [4.0, 4.0, 8.5 / 1.5, 9.0].map(Some));
        assert_eq!(outcome.measure("sink.value").unwrap().series(), None);
    }
}

#[test]
fn what_was_not_observed_is_missing_and_never_zero() {
    let outcome = start(&Experiment::new().with_until(1)).run().unwrap();
    assert_eq!(values(&outcome), [Some(0.0), None, Some(0.0), None]);
    assert_eq!(outcome.measure("sink.value").unwrap().observations(), Some(0));
    let within_warm_up = start(&Experiment::new().with_warmup(50)).run().unwrap();
    assert_eq!(values(&within_warm_up), [None; 4]);
}

#[test]
fn running_in_parts_equals_running_at_once() {
    for experiment in every_way() {
        let experiment = experiment.with_until(10).with_warmup(3.3);
        let mut in_parts = start(&experiment);
        for time in [0.0, 2.0, 3.3, 3.7, 4.0, 7.1] {
            in_parts.run_until(time).unwrap();
            in_parts.outcome();
        }
        assert_eq!(in_parts.run().unwrap(), start(&experiment).run().unwrap());
    }
}
