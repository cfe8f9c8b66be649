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

/// Gives each value to a spread and a rate, and starts a level at it that then rises by 1 a unit.
#[derive(serde::Serialize)]
struct Gauge {}

ports!(Gauge { in IN: f64; spread SIZE; rate FLOW; peak HEIGHT; integral AREA });

impl Atomic for Gauge {
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, _: &mut Context<Self>) {}

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for &value in x.get(Self::IN) {
            cx.tally(Self::SIZE, value);
            cx.add(Self::FLOW, value);
            cx.ramp(Self::HEIGHT, value, 1.0);
            cx.ramp(Self::AREA, value, 1.0);
        }
    }
}

#[test]
fn rates_peaks_and_ramps_start_again_after_the_warm_up() -> Result<(), Error> {
    let mut gauge = Harness::with_experiment(Gauge {}, &Experiment::new().with_warmup(2))?;
    // The 100 is held for no time, so it is no peak.
    gauge
        .inject(0, Gauge::IN, 5.0)?
        .inject(4, Gauge::IN, 100.0)?
        .inject(4, Gauge::IN, 2.0)?
        .run_until(6)?;
    // The level goes from 7 to 9, and then from 2 to 4.
    for (name, expected) in [
        ("area", 22.0),
        ("height", 5.5),
        ("height_max", 9.0),
        ("flow", 25.5),
        ("size_max", 100.0),
        ("size_p50", 2.0),
    ] {
        assert!(
            (gauge.value(name).unwrap() - expected).abs() < 1e-9,
            "{name}: {:?}",
            gauge.value(name)
        );
    }
    let mut idle = Harness::new(Gauge {})?;
    assert_eq!(
        ["size_p90", "size_max"].map(|name| idle.run_until(1).unwrap().value(name)),
        [None; 2]
    );
    Ok(())
}

#[test]
fn percentiles_are_near_the_order_statistics() -> Result<(), Error> {
    type Draw = fn(&mut Stream) -> f64;
    let draws: [(Draw, f64); 4] = [
        (|s| s.exponential(3.0), 0.016),
        (|s| (s.exponential(1e4) - 9e3).min(0.0), 0.016),
        (|s| (20.0 * s.uniform() - 10.0).exp(), 0.016),
        (|s| (s.uniform() * 40.0).floor() * 0.1, 0.0),
    ];
    for ((draw, tolerance), count) in draws.into_iter().flat_map(|d| [1, 7, 5000].map(|n| (d, n))) {
        let mut stream = Stream::new(1, Replication::new(0), "", "values");
        let mut values: Vec<f64> = (0..count).map(|_| draw(&mut stream)).collect();
        let mut gauge = Harness::new(Gauge {})?;
        values.iter().try_for_each(|&value| gauge.inject(1, Gauge::IN, value).map(drop))?;
        gauge.run_until(1)?;
        values.sort_by(f64::total_cmp);
        for percent in [50, 90, 95] {
            let exact = values[(values.len() * percent).div_ceil(100) - 1];
            let found = gauge.value(&format!("size_p{percent}")).unwrap();
            assert!((found - exact).abs() <= tolerance * exact.abs(), "{found} for {exact}");
        }
    }
    Ok(())
}
