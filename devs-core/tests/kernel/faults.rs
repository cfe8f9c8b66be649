use devs_core::*;

use crate::parts::*;

/// The error of a run, which must be the same on both coordinators, stepped or not.
fn failure(formalism: Formalism, settings: &Experiment, model: impl Fn() -> Coupled) -> Error {
    let mut errors = Vec::new();
    for experiment in both_engines(formalism) {
        let start = || RootCoordinator::new(model(), &experiment.or(settings)).unwrap();
        let (mut root, mut stepped) = (start(), start());
        errors.push(root.run().unwrap_err());
        errors.push(root.run().unwrap_err());
        errors.extend(
            std::iter::repeat_with(|| stepped.step().map(|step| step.unwrap().number()))
                .find_map(Result::err),
        );
    }
    assert!(errors.iter().all(|error| error.to_string() == errors[0].to_string()), "{errors:#?}");
    assert!(!errors[0].is_input());
    errors.remove(0)
}

fn failure_of(act: fn(&mut Context<Actor>) -> Time) -> Error {
    let settings = Experiment::new().with_seed(77).with_replication(Replication::new(4));
    let error = failure(Formalism::Parallel, &settings, || two_deep(actor(2.5, act)));
    let text = error.to_string();
    assert!(text.starts_with("`shop.part` at time 2.5 (step 1, seed 77, replication 4)"), "{text}");
    error
}

#[test]
fn a_bad_duration_gives_the_component_time_value_and_seed() {
    let value = |act| match failure_of(act) {
        error @ Error::BadDuration { value, .. } if error.to_string().contains("truncate") => value,
        other => panic!("{other}"),
    };
    assert_eq!(value(|cx| cx.duration(-3.25)), -3.25);
    assert_eq!(value(|cx| cx.duration(-1e-12)), -1e-12);
    assert_eq!(value(|_| Time::new(1.0) - Time::new(3.0)), -2.0);
    assert!(value(|cx| cx.duration(f64::NAN)).is_nan());
    assert!(value(|_| Time::new(f64::NAN)).is_nan());
}

#[test]
fn a_panic_or_a_failure_names_the_component_and_leaves_its_state() {
    assert!(failure_of(|_| panic!("no {}", "fuel")).to_string().contains("panicked: no fuel"));
    let error = failure_of(|cx| {
        cx.fail("the tank is dry");
        Time::ZERO
    });
    assert!(error.to_string().ends_with(": the tank is dry"));
    let forged = failure_of(|cx| Time::new(cx.stream(Purpose::nth(2)).uniform()));
    assert!(forged.to_string().contains("a stream that it has not declared"));

    let mut root =
        RootCoordinator::new(two_deep(actor(1, |_| panic!())), &Experiment::new()).unwrap();
    assert!(root.run().is_err());
    assert_eq!(root.state::<Actor>("shop.part").unwrap().wait, Time::new(1.0));
}

#[test]
fn a_panic_in_a_translation_or_a_select_is_an_error_too() {
    let model = |formalism| {
        let mut model = Coupled::new("top");
        let [a, b] = ["a", "b"].map(|name| model.add(name, script(&[(1.0, &[0])])));
        model.connect_with(b.port(Script::OUT), a.port(Script::IN), |value| 1 / value);
        if formalism == Formalism::Classic {
            model.select_with(|_| 2);
        }
        model
    };
    for (formalism, path) in [(Formalism::Parallel, "b"), (Formalism::Classic, "top")] {
        let error = failure(formalism, &Experiment::new(), || model(formalism));
        assert!(matches!(error, Error::Panicked { .. }));
        assert_eq!(error.site().unwrap().path(), path);
    }
}

#[test]
fn a_port_used_with_another_type_is_an_error() {
    #[derive(serde::Serialize)]
    struct Forger;
    ports!(Forger { out OUT: u8 });
    impl Atomic for Forger {
        fn time_advance(&self) -> Time {
            Time::ZERO
        }
        fn output(&self, y: &mut Outputs<Self>) {
            y.send(Self::OUT, 1);
            y.send(Output::<Self, String>::nth(0), "text".into());
        }
        fn internal(&mut self, _: &mut Context<Self>) {}
        fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
    }
    let error = failure(Formalism::Parallel, &Experiment::new(), || two_deep(Forger));
    assert!(error.to_string().contains("declared another type"), "{error}");
}

fn ping_pong() -> Coupled {
    let mut model = Coupled::new("top");
    model.add("bystander", script(&[(1.0, &[]), (50.0, &[])]));
    let ping = model.add("ping", actor(3, |_| Time::INFINITY));
    let pong = model.add("pong", actor(Time::INFINITY, |_| Time::INFINITY));
    model.connect(ping.port(Actor::OUT), pong.port(Actor::IN));
    model.connect(pong.port(Actor::OUT), ping.port(Actor::IN));
    model
}

#[test]
fn a_zero_time_loop_names_its_components_and_last_transitions() {
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        for limit in [5, 256, 257, 3000] {
            let error = failure(formalism, &Experiment::new().with_instant_limit(limit), ping_pong);
            let Error::ZeroTimeLoop { site, steps, components, transitions, .. } = error else {
                panic!("{error}")
            };
            assert_eq!((site.time(), steps, site.step()), (3.into(), limit, limit + 1));
            assert_eq!(components, ["ping", "pong"]);
            assert!(
                transitions.last().unwrap().starts_with(&format!("step {}: `pong`", limit + 1))
            );
        }
    }
    let error = RootCoordinator::new(ping_pong(), &Experiment::new()).unwrap().run().unwrap_err();
    assert!(matches!(error, Error::ZeroTimeLoop { steps: 1_000_000, .. }));
}

#[test]
fn the_limit_counts_one_instant_and_not_the_run() {
    let mut steps = [(0.0, &[][..]); 3000];
    steps.iter_mut().step_by(300).for_each(|step| step.0 = 1.0);
    for experiment in every_way() {
        let mut root = RootCoordinator::new(recorded(&steps), &experiment.with_instant_limit(300));
        assert_eq!(root.as_mut().unwrap().run().unwrap().steps(), 3000);
    }
}

#[test]
fn classic_refuses_two_values_in_one_step() {
    let error = failure(Formalism::Classic, &Experiment::new(), || recorded(&[(1.0, &[7, 8])]));
    let text = error.to_string();
    assert!(
        text.starts_with("`sink` at time 1") && text.contains("7 on `in`, 8 on `in`"),
        "{text}"
    );
    assert!(text.contains("Parallel DEVS"));
}

#[test]
fn an_event_beyond_the_range_is_harmless_until_it_is_reached() {
    let model = || recorded(&[(9e9, &[1]), (9e9, &[2])]);
    for experiment in every_way() {
        let mut root = RootCoordinator::new(model(), &experiment.with_until(9.2e9)).unwrap();
        assert_eq!(root.run().unwrap().steps(), 1);
    }
    for formalism in [Formalism::Parallel, Formalism::Classic] {
        let error = failure(formalism, &Experiment::new(), model);
        assert!(matches!(&error, Error::TimeOutOfRange { site, .. } if site.path() == "source"));
    }
}

#[test]
fn a_run_with_no_end_stops_at_its_limit() {
    let endless = || two_deep(actor(1, |_| Time::new(1.0)));
    let error = failure(Formalism::Parallel, &Experiment::new().with_step_limit(1000), endless);
    assert_eq!(error.site().unwrap().time(), Time::new(1000.0));
}

#[test]
fn an_experiment_that_makes_no_sense_is_refused() {
    let new = Experiment::new;
    for (experiment, text) in [
        (new().with_until(-1), "before the start"),
        (new().with_until(1e12), "beyond"),
        (new().with_until(f64::NAN), "NaN"),
        (new().with_until(10).with_warmup(10), "nothing to measure"),
        (new().with_warmup(-1), "warm-up is -1"),
        (new().with_elapsed("source", 2), "longer than its initial state"),
        (new().with_elapsed("source", -1), "elapsed time of `source` is -1"),
        (new().with_state("source", |_: &mut Recorder| {}), "another type than `Script`"),
        (new().with_series("sink.valeu"), "did you mean `sink.value`"),
        (new().with_parameter("n", 1), "already built"),
    ] {
        let error = RootCoordinator::new(recorded(&[(1.0, &[])]), &experiment).unwrap_err();
        assert!(error.to_string().contains(text), "{error}");
    }
}
