use devs_core::*;

use crate::parts::*;

#[test]
fn every_event_at_the_end_time_runs_and_none_after() {
    for experiment in every_way() {
        let model = recorded(&[(5.0, &[1]), (0.0, &[2]), (0.0, &[3]), (1e-9, &[4])]);
        let mut root = RootCoordinator::new(model, &experiment.with_until(5)).unwrap();
        let outcome = root.run().unwrap();
        assert_eq!(bags(&root, "sink"), [(5.0, vec![1]), (5.0, vec![2]), (5.0, vec![3])]);
        assert_eq!((outcome.end(), outcome.time()), (End::Time, Time::new(5.0)));
        assert!(root.step().unwrap().is_none());
    }
}

#[test]
fn ten_tenths_are_simultaneous_with_one() {
    let mut model = recorded(&[(0.1, &[7][..]); 10]);
    model.add("whole", script(&[(1.0, &[])]));
    let outcome = RootCoordinator::new(model, &Experiment::new()).unwrap().run().unwrap();
    assert_eq!((outcome.steps(), outcome.end()), (10, End::Passive));
}

fn a_feeds_b(a: Script, b: Script) -> (Coupled, [Child<Script>; 2]) {
    let mut model = Coupled::new("top");
    let children = [model.add("a", a), model.add("b", b)];
    model.connect(children[0].port(Script::OUT), children[1].port(Script::IN));
    (model, children)
}

fn tie() -> (Coupled, [Child<Script>; 2]) {
    a_feeds_b(script(&[(2.0, &[1])]), script(&[(2.0, &[]), (3.0, &[])]))
}

#[test]
fn input_at_a_models_own_event_is_one_confluent_transition() {
    for experiment in both_engines(Formalism::Parallel) {
        let lines = trace(&mut RootCoordinator::new(tie().0, &experiment).unwrap());
        assert_eq!(lines, ["2 a internal 2", "2 b confluent 2", "5 b internal 3"]);
    }
}

#[test]
fn classic_gives_the_model_that_was_not_picked_its_whole_elapsed_time() {
    for experiment in both_engines(Formalism::Classic) {
        let lines = trace(&mut RootCoordinator::new(tie().0, &experiment).unwrap());
        assert_eq!(lines, ["2 a internal 2", "2 b external 2", "2 b internal 0", "5 b internal 3"]);
    }
}

#[test]
fn select_is_an_order_or_a_function() {
    let b_first = ["2 b internal 2", "2 a internal 2", "2 b external 0", "5 b internal 3"];
    for experiment in both_engines(Formalism::Classic) {
        let (mut by_order, [_, b]) = tie();
        by_order.select([b]);
        let (mut by_function, [_, b]) = tie();
        by_function.select_with(move |imminent| imminent.position(b).unwrap());
        for model in [by_order, by_function] {
            assert_eq!(trace(&mut RootCoordinator::new(model, &experiment).unwrap()), b_first);
        }
    }
}

#[test]
fn ignored_inputs_leave_the_next_event_where_it_was() {
    for experiment in every_way() {
        let (model, _) = a_feeds_b(script(&[(0.007, &[1][..]); 1000]), script(&[(10.0, &[])]));
        let outcome = RootCoordinator::new(model, &experiment).unwrap().run().unwrap();
        assert_eq!((outcome.time(), outcome.transitions()), (Time::new(10.0), 2001));
    }
}

#[test]
fn a_bag_is_ordered_by_position_and_then_as_sent() {
    for experiment in both_engines(Formalism::Parallel) {
        let mut inner = Coupled::with_ports("inner", Shell);
        let deep = inner.add("deep", script(&[(1.0, &[3, 4])]));
        inner.connect_with(deep.port(Script::OUT), inner.port(Shell::OUT), |value| value * 10);
        let mut model = Coupled::new("top");
        // The first is scheduled last, and the couplings are made backwards.
        let first = model.add("first", script(&[(0.5, &[]), (0.5, &[2, 1])]));
        let inner = model.add("inner", inner);
        let sink = model.add("sink", Recorder::default()).port(Recorder::IN);
        let last = model.add("last", script(&[(1.0, &[5])]));
        model.connect(last.port(Script::OUT), sink);
        model.connect_with(inner.port(Shell::OUT), sink, |value| value + 1);
        model.connect(first.port(Script::OUT), sink);
        let mut root = RootCoordinator::new(model, &experiment).unwrap();
        root.run().unwrap();
        assert_eq!(bags(&root, "sink"), [(1.0, vec![2, 1, 31, 41, 5])]);
    }
}

fn open_model() -> Coupled<Shell> {
    let mut model = Coupled::with_ports("open", Shell);
    let source = model.add("source", script(&[(1.0, &[1]), (2.0, &[2])]));
    let sink = model.add("sink", Recorder::default());
    model.connect(model.port(Shell::IN), sink.port(Recorder::IN));
    model.connect(source.port(Script::OUT), sink.port(Recorder::IN));
    model.connect(source.port(Script::OUT), model.port(Shell::OUT));
    model
}

#[test]
fn inputs_are_injected_and_outputs_collected() {
    for experiment in every_way() {
        let is_classic = experiment.formalism() == Formalism::Classic;
        let mut root =
            RootCoordinator::new(open_model(), &experiment.with_input(3, "in", 9)).unwrap();
        root.run_until(2).unwrap();
        root.inject(2.5, Shell::IN, 8).unwrap();
        assert!(root.inject(1.5, Shell::IN, 0).unwrap_err().to_string().contains("from 2 on"));
        assert!(root.inject(4, Recorder::IN, 0).is_err());
        assert!(root.inject_json(4, "in", &"nine".into()).unwrap_err().to_string().contains("i32"));
        root.run().unwrap();
        let at_three = if is_classic { vec![vec![9], vec![2]] } else { vec![vec![9, 2]] };
        let seen: Vec<_> = bags(&root, "sink").into_iter().map(|bag| bag.1).collect();
        assert_eq!(seen, [vec![vec![1], vec![8]], at_three].concat());
        assert_eq!(root.take_outputs(Shell::OUT).unwrap(), [(1.into(), 1), (3.into(), 2)]);
        assert_eq!(root.take_outputs(Shell::OUT).unwrap(), []);
    }
}

#[test]
fn the_experiment_sets_the_start_and_the_initial_total_state() {
    for experiment in every_way() {
        let experiment = (experiment.with_start(100).with_elapsed("source", 4))
            .with_state("source", |source: &mut Script| source.left[0].1 = vec![42]);
        let mut root = RootCoordinator::new(recorded(&[(5.0, &[1])]), &experiment).unwrap();
        assert_eq!(trace(&mut root), ["101 source internal 5", "101 sink external 1"]);
        assert_eq!(bags(&root, "sink"), [(101.0, vec![42])]);
    }
}

#[test]
fn a_run_ends_by_request_or_condition_and_can_go_on() {
    for experiment in every_way() {
        let stopper = actor(1, |cx| {
            if cx.now() == Time::new(3.0) {
                cx.stop();
            }
            Time::new(1.0)
        });
        let experiment = experiment.with_end_condition(|root| root.steps() == 7);
        let mut root = RootCoordinator::new(two_deep(stopper), &experiment).unwrap();
        assert_eq!(root.run_to_condition(|root| root.steps() == 2).unwrap(), End::Condition);
        for (end, time) in [(End::Stopped, 3), (End::Condition, 7)] {
            let outcome = root.run().unwrap();
            assert_eq!((outcome.end(), outcome.time()), (end, time.into()));
            assert!(root.step().unwrap().is_none());
            root.resume();
        }
        assert_eq!(root.run_until(9.5).unwrap(), End::Time);
        assert_eq!((root.now(), root.steps(), root.next_time()), (9.5.into(), 9, 10.into()));
    }
}

#[test]
fn a_timer_that_is_reset_endlessly_still_fires_once() {
    #[derive(serde::Serialize)]
    struct Watchdog(Time);
    ports!(Watchdog { in KICK: i32 });
    impl Atomic for Watchdog {
        fn time_advance(&self) -> Time {
            self.0
        }
        fn output(&self, _: &mut Outputs<Self>) {}
        fn internal(&mut self, _: &mut Context<Self>) {
            self.0 = Time::INFINITY;
        }
        fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
    }
    for experiment in every_way() {
        let mut model = Coupled::new("top");
        let kicker = model.add("kicker", script(&[(1.0, &[0][..]); 500]));
        for number in 0..20 {
            let dog = model.add(format!("dog{number}"), Watchdog(Time::new(1e6)));
            model.connect(kicker.port(Script::OUT), dog.port(Watchdog::KICK));
        }
        let mut root = RootCoordinator::new(model, &experiment).unwrap();
        assert!(root.try_clone().is_none(), "a watchdog is not `Clone`");
        let outcome = root.run().unwrap();
        assert_eq!((outcome.time(), outcome.transitions()), (1_000_500.into(), 500 * 21 + 20));
    }
}
