//! Any walk forward and back ends in the state of a run that went straight there.

use devs::debug::Debugger;
use devs::models::{Distribution, Job, Server, Source};
use devs::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::Serialize;

/// Draws a random time at each job. It is `Clone` only if its `T` is.
#[derive(Clone, Serialize)]
struct Delay<T> {
    #[serde(skip)]
    _kind: T,
    left: Time,
    seen: u64,
}

struct Unique;

macro_rules! delay {
    ($($kind:ty),*) => {$(
        ports!(Delay<$kind> { in IN: Job; stream WAIT; tally DRAWN });

        impl Atomic for Delay<$kind> {
            fn time_advance(&self) -> Time {
                self.left
            }
            fn output(&self, _: &mut Outputs<Self>) {}
            fn internal(&mut self, _: &mut Context<Self>) {
                self.left = Time::INFINITY;
            }
            fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
                let wait = cx.stream(Self::WAIT).exponential(1.0);
                cx.tally(Self::DRAWN, wait);
                self.left = cx.duration(wait);
                self.seen += x.get(Self::IN).map(Job::id).sum::<u64>();
            }
        }
    )*};
}

delay!((), Unique);

fn model(is_clone: bool) -> Model {
    Model::new("shop", move |_| {
        let mut shop = Coupled::new("shop");
        let extra = shop.add_injectable_input::<Job>("extra");
        let door = shop.add("door", Source::every(Distribution::exponential(1.0)?));
        let desk = shop.add("desk", Server::new(Distribution::exponential(0.8)?));
        let exit = match is_clone {
            true => shop.add("exit", Delay { _kind: (), left: Time::INFINITY, seen: 0 }).id(),
            false => shop.add("exit", Delay { _kind: Unique, left: Time::INFINITY, seen: 0 }).id(),
        };
        shop.connect(shop.port(extra), desk.port(Server::IN));
        shop.connect(door.port(Source::OUT), desk.port(Server::IN));
        shop.connect(desk.port(Server::OUT), shop.input_of(exit, "in").unwrap());
        Ok(shop)
    })
    .with_experiment(Experiment::new().with_until(1500).with_warmup(100))
}

/// The states, the times and the measures. A wrong stream shows in them after the next draw.
fn everything(root: &RootCoordinator) -> String {
    let total_state = |c| format!("{:?} {} {}", root.state_of(c), root.t_last(c), root.t_next(c));
    let states: Vec<String> = root.structure().components().map(total_state).collect();
    let measures: Vec<_> = root.outcome().measures().map(|measure| measure.value()).collect();
    format!("{} {} {states:?} {measures:?}", root.steps(), root.now())
}

fn moves() -> impl Strategy<Value = String> {
    prop_oneof![
        (0..30u32).prop_map(|n| format!("step {n}")),
        (1001..2500u32).prop_map(|n| format!("step {n}")),
        (0..30u32).prop_map(|n| format!("back {n}")),
        (0..3000u32).prop_map(|n| format!("back {n}")),
        (0..5000u32).prop_map(|n| format!("goto {n}")),
        (0..16_000u32).prop_map(|tenths| format!("until {}", f64::from(tenths) / 10.0)),
        (1..40u32).prop_map(|n| format!("micro {n}")),
        Just("continue".to_owned()),
        Just("reverse".to_owned()),
        Just("break if desk.waiting > 8".to_owned()),
        Just("inject extra 1000".to_owned()),
        Just("restart".to_owned()),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_walk_equals_running_straight_there(
        is_clone: bool,
        is_classic: bool,
        walk in prop::collection::vec(moves(), 1..14),
    ) {
        let formalism = if is_classic { Formalism::Classic } else { Formalism::Parallel };
        let (model, experiment) = (model(is_clone), Experiment::new().with_formalism(formalism));
        prop_assert_eq!(model.start(&experiment).unwrap().try_clone().is_some(), is_clone);
        let mut debugger = Debugger::new(&model, &experiment).unwrap();
        let mut injected: Vec<(u64, Time)> = Vec::new();
        for line in walk.iter().map(String::as_str).chain(["delete", "continue"]) {
            let (step, now) = (debugger.root().steps(), debugger.root().now());
            debugger.execute(line, &mut std::io::sink()).unwrap();
            let reached = debugger.root();
            match line.split_once(' ').unwrap_or((line, "")) {
                ("restart", _) => injected.clear(),
                ("inject", _) => {
                    injected.retain(|&(at, _)| at <= step);
                    injected.push((step, now));
                }
                ("goto", n) if reached.now() < reached.until() => prop_assert_eq!(reached.steps().to_string(), n),
                ("back", n) => prop_assert!(reached.steps().abs_diff(step.saturating_sub(n.parse().unwrap())) <= 1),
                _ => {}
            }

            let mut straight = model.start(&experiment).unwrap();
            for &(at, time) in injected.iter().filter(|(at, _)| *at < reached.steps()) {
                straight.run_steps(at - straight.steps()).unwrap();
                straight.inject_json(time, "extra", &1000.into()).unwrap();
            }
            straight.run_steps(reached.steps() - straight.steps()).unwrap();
            if reached.now() > straight.now() {
                straight.run_until(reached.now()).unwrap();
            }
            prop_assert_eq!(everything(reached), everything(&straight), "after `{}`", line);
        }
        prop_assert_eq!(debugger.root().now(), Time::new(1500.0));
    }
}

#[test]
fn names_are_completed() {
    let debugger = Debugger::new(&model(true), &Experiment::new()).unwrap();
    let complete = |line| debugger.completions(line);
    assert_eq!(complete("re"), (0, vec!["restart".into(), "reverse".into()]));
    assert_eq!(complete("show d"), (5, vec!["desk".into(), "door".into()]));
    assert_eq!(complete("break desk.b").1, ["desk.balk"]);
    assert_eq!(
        complete("break if 3<desk.serv"),
        (11, vec!["desk.served".into(), "desk.servers".into()])
    );
    assert_eq!(complete("inject ").1, ["extra"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_refused_command_changes_nothing(
        line in "(step|back|until|goto|break|show|why|inject|delete|schedule|é|)( (if|at|time|desk|exit.in|extra|-1|1e99|inf|0|`|\"|\\{|==|ñ|\\.)){0,4}",
    ) {
        let mut debugger = Debugger::new(&model(true), &Experiment::new()).unwrap();
        debugger.execute("step 5", &mut std::io::sink()).unwrap();
        let before = everything(debugger.root());
        if debugger.execute(&line, &mut std::io::sink()).is_err() {
            prop_assert_eq!(everything(debugger.root()), before);
        }
    }
}
