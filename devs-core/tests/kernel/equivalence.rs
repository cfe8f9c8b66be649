//! The two coordinators, and the flat one's recorded and unrecorded paths, on random hierarchies.

use std::ops::ControlFlow;

use devs_core::*;
use rand::RngExt;
use rand::seq::SliceRandom;
use serde::Serialize;

/// Its state is a hash of all that has happened to it, in order, and that drives what it does.
#[derive(Clone, Serialize)]
struct Hasher {
    history: u64,
    left: Time,
    most_sent: u64,
}

ports!(Hasher { in IN[|_| 2]: u64; out OUT[|_| 2]: u64; stream WAIT; level PHASE });

impl Hasher {
    fn absorb(&mut self, word: u64) {
        self.history = (self.history ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29);
    }

    fn choose_wait(&mut self, cx: &mut Context<Self>) {
        cx.level(Self::PHASE, (self.history % 7) as f64);
        self.left = match self.history % 8 {
            0 => Time::ZERO,
            1 => Time::INFINITY,
            2 => Time::new(cx.stream(Self::WAIT).exponential(0.3)),
            other => Time::new(0.1) * (other - 2),
        };
    }
}

impl Atomic for Hasher {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        for n in 0..((self.history >> 8) % 4).min(self.most_sent) {
            y.send(Self::OUT.at((self.history >> (20 + n)) as usize % 2), self.history ^ n);
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.absorb(1);
        self.choose_wait(cx);
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.absorb(elapsed.ticks().unwrap() as u64);
        for port in 0..2 {
            self.absorb(2);
            x.get(Self::IN.at(port)).for_each(|&value| self.absorb(value));
        }
        if self.history.is_multiple_of(3) { self.left -= elapsed } else { self.choose_wait(cx) }
    }
}

struct Net;

ports!(Net { in IN[|_| 2]: u64; out OUT[|_| 2]: u64 });

fn random_net(random: &mut Stream, depth: u32, width: usize, is_classic: bool) -> Coupled<Net> {
    let mut net = Coupled::with_ports("net", Net);
    // The coupled model itself comes first, and then its children.
    let mut sources = vec![[0, 1].map(|i| net.port(Net::IN.at(i)))];
    let mut targets = vec![[0, 1].map(|i| net.port(Net::OUT.at(i)))];
    let mut children = Vec::new();
    for number in 0..random.random_range(1..=width) {
        let name = format!("c{number}");
        let child = if depth > 0 && random.random_bool(0.4) {
            net.add(name, random_net(random, depth - 1, width, is_classic)).id()
        } else {
            let left = Time::new(0.1) * random.random_range(1..4);
            let most_sent = if is_classic { 1 } else { 3 };
            let child = net.add(name, Hasher { history: random.random(), left, most_sent });
            net.set_elapsed(child, Time::new(0.1) * random.random_range(0..2));
            child.id()
        };
        sources.push(["out1", "out2"].map(|port| net.output_of(child, port).unwrap()));
        targets.push(["in1", "in2"].map(|port| net.input_of(child, port).unwrap()));
        children.push(child);
    }
    let chance = 0.7 / children.len() as f64;
    for (from, to) in (0..sources.len()).flat_map(|a| (0..targets.len()).map(move |b| (a, b))) {
        for source in sources[from].into_iter().filter(|_| from != to) {
            for target in targets[to] {
                if !random.random_bool(chance) {
                    continue;
                }
                match random.random_bool(0.3).then(|| random.random::<u64>()) {
                    Some(key) => {
                        net.connect_with(source, target, move |v: &u64| v.rotate_left(3) ^ key)
                    }
                    None => net.connect(source, target),
                }
                // Two routes to one model would end most Classic runs at once.
                if is_classic && random.random_bool(0.99) {
                    break;
                }
            }
        }
    }
    children.shuffle(random);
    match random.random_range(0..3) {
        0 => net.select(children.into_iter().step_by(2)),
        1 => net.select_with(|imminent| {
            imminent.names().flat_map(str::bytes).map(usize::from).sum::<usize>()
                % imminent.names().len()
        }),
        _ => {}
    }
    net
}

fn describe(step: &Step) -> String {
    let emissions = step.emissions().map(|e| format!("{} {}", e.from(), e.value()));
    let deliveries =
        step.deliveries().map(|d| format!("{} {} {}", d.emission().index(), d.to(), d.value()));
    let transitions = step.transitions().map(|t| {
        let (inputs, outputs) = (t.inputs().len(), t.outputs().len());
        format!(
            "{} {} {} {inputs} {outputs} {} {}",
            t.component(),
            t.kind(),
            t.elapsed(),
            t.state(),
            t.t_next()
        )
    });
    let lines: Vec<String> = emissions.chain(deliveries).chain(transitions).collect();
    format!("{} {} {:?} {lines:#?}", step.number(), step.time(), step.imminent())
}

/// All that can be seen of a run when it has ended.
fn ending(mut root: RootCoordinator, result: Result<Outcome, Error>) -> String {
    let outputs = [0, 1].map(|i| root.take_outputs(Net::OUT.at(i)).unwrap());
    let total_state = |c| format!("{:?} {} {}", root.state_of(c), root.t_last(c), root.t_next(c));
    let states: Vec<String> = root.structure().components().map(total_state).collect();
    format!("{result:?} {outputs:?} {states:#?}")
}

fn traced(mut root: RootCoordinator) -> (Vec<String>, String) {
    let mut steps = Vec::new();
    let result = root.run_observed(&mut |step: &Step| {
        steps.push(describe(step));
        ControlFlow::Continue(())
    });
    (steps, ending(root, result))
}

fn compare_on_random_hierarchies(formalism: Formalism) {
    const CASES: u64 = 300;
    let (mut completed, mut large, mut steps_compared) = (0, 0, 0);
    for case in 0..CASES {
        let random = &mut Stream::new(case, Replication::new(0), "", "hierarchy");
        let (depth, width) = [(0, 5), (2, 3), (3, 5), (1, 14)][case as usize % 4];
        let blueprint =
            Blueprint::new(random_net(random, depth, width, formalism == Formalism::Classic))
                .unwrap();
        let mut experiment =
            Experiment::new().with_formalism(formalism).with_until(3).with_warmup(0.5);
        for _ in 0..8 {
            let (time, port) =
                (Time::new(0.1) * random.random_range(0..30), random.random_range(1..=2));
            experiment = experiment.with_input(time, format!("in{port}"), random.random::<u64>());
        }
        let start = |engine| {
            let experiment = experiment.clone().with_instant_limit(600).with_engine(engine);
            blueprint.try_clone().unwrap().start(&experiment).unwrap()
        };

        let (expected_steps, expected) = traced(start(Engine::Nested));
        let (steps, flat) = traced(start(Engine::Flat));
        steps.iter().zip(&expected_steps).for_each(|(a, b)| assert_eq!(a, b, "case {case}"));
        assert_eq!(flat, expected, "case {case}, recorded");

        let mut unrecorded = start(Engine::Flat);
        let result = unrecorded.run();
        completed += u64::from(result.is_ok());
        assert_eq!(ending(unrecorded, result), expected, "case {case}, unrecorded");

        // Stop and start, change paths and coordinators, and carry on from a snapshot each time.
        let mut mixed = start(Engine::Flat);
        for tenths in (1..30).step_by(4) {
            _ = mixed.run_until(mixed.now().max(Time::new(0.1) * tenths));
            mixed.set_engine(if tenths % 3 == 0 { Engine::Nested } else { Engine::Flat });
            _ = mixed.step();
            _ = mixed.run_steps(2);
            mixed = mixed.try_clone().unwrap();
        }
        let result = mixed.run();
        assert_eq!(ending(mixed, result), expected, "case {case}, mixed");

        large += u64::from(blueprint.structure().components().len() > 30);
        steps_compared += steps.len();
    }
    // The comparison must not be empty: most runs get to their end, and some are large.
    assert!(completed > CASES / 2 && large > CASES / 10, "{completed} completed, {large} large");
    assert!(steps_compared > 15_000, "{steps_compared}");
}

#[test]
fn the_coordinators_agree_under_parallel_devs() {
    compare_on_random_hierarchies(Formalism::Parallel);
}

#[test]
fn the_coordinators_agree_under_classic_devs() {
    compare_on_random_hierarchies(Formalism::Classic);
}

/// Neighbours that mostly feed the same ports, which the flat coordinator serves in one copy. Some
/// reach a port twice, some translate, and some feed one port alone.
fn layers(random: &mut Stream) -> Coupled<Net> {
    let mut hasher = || Hasher { history: random.random(), left: Time::new(0.1), most_sent: 3 };
    let mut inner = Coupled::with_ports("inner", Net);
    let receivers = ["a", "b", "c"].map(|name| inner.add(name, hasher()));
    for (entry, receiver) in [(0, 0), (0, 1), (0, 2), (1, 1)] {
        inner.connect(inner.port(Net::IN.at(entry)), receivers[receiver].port(Hasher::IN.at(0)));
    }
    let mut net = Coupled::with_ports("net", Net);
    let senders: Vec<_> = (0..14).map(|n| net.add(format!("s{n}"), hasher())).collect();
    let inner = net.add("inner", inner);
    let [wide, narrow] = [0, 1].map(|entry| inner.port(Net::IN.at(entry)));
    let mut kind = 0;
    for out in senders.iter().flat_map(|one| [0, 1].map(|i| one.port(Hasher::OUT.at(i)))) {
        kind = if random.random_bool(0.2) { random.random_range(0..6) } else { kind };
        match kind {
            0 => [wide, narrow].into_iter().for_each(|to| net.connect(out, to)),
            1 => net.connect(out, narrow),
            2 => net.connect_with(out, wide, |value: &u64| !value),
            _ => net.connect(out, wide),
        }
    }
    net
}

#[test]
fn bags_keep_their_order_when_neighbours_feed_the_same_ports() {
    for case in 0..100 {
        let run = |engine| {
            let net = layers(&mut Stream::new(case, Replication::new(0), "", "layers"));
            let experiment = Experiment::new().with_until(1).with_engine(engine);
            let mut root = RootCoordinator::new(net, &experiment).unwrap();
            let outcome = root.run().unwrap();
            ending(root, Ok(outcome))
        };
        assert_eq!(run(Engine::Flat), run(Engine::Nested), "case {case}");
    }
}
