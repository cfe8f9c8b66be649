//! Random networks of tanks and flows, with loops, junctions, and inputs that change them.

use devs_core::{Coupled, Experiment, Formalism, Replication, RootCoordinator};
use devs_core::{Stream, ports};
use devs_models::{Flow, Tank};

use crate::support::FORMALISMS;

const TANKS: usize = 6;
const FLOWS: usize = 12;
const END: f64 = 20.0;
/// Each time that a tank fills or empties, up to one tick of its flows is unaccounted for.
const SLACK: f64 = 1e-5;

struct Plant;
ports!(Plant { in RATE[|_| FLOWS]: f64; in ADD[|_| TANKS]: f64 });

struct Network {
    root: RootCoordinator,
    /// Each tank's capacity, and its initial level with all that is sent to `add`.
    tanks: Vec<(f64, f64)>,
    ends: Vec<[Option<usize>; 2]>,
}

/// Even seeds use whole numbers, which make ties and exact balances common.
fn network(seed: u64, formalism: Formalism) -> Network {
    let mut stream = Stream::new(seed, Replication::new(0), "test", "network");
    let mut up_to = |most: f64| match stream.uniform() * most {
        number if seed.is_multiple_of(2) => number.floor(),
        number => number,
    };
    let mut plant = Coupled::with_ports("plant", Plant);
    let mut experiment = Experiment::new().with_until(END).with_formalism(formalism);
    let (mut children, mut tanks, mut ends) = (Vec::new(), Vec::new(), Vec::new());
    for i in 0..TANKS {
        let capacity = if up_to(4.0) < 1.0 { 0.0 } else { up_to(10.0) };
        let (initial, added) = (up_to(capacity), up_to(10.0) - 5.0);
        let tank =
            plant.add(format!("t{i}"), Tank::new(capacity).unwrap().with_initial(initial).unwrap());
        plant.connect(plant.port(Plant::ADD.at(i)), tank.port(Tank::ADD));
        experiment = experiment.with_input(up_to(END), format!("add{}", i + 1), added);
        children.push(tank);
        tanks.push((capacity, initial + added));
    }
    for i in 0..FLOWS {
        let flow = plant.add(format!("f{i}"), Flow::new(up_to(6.0)).unwrap());
        let [from, to] = [(); 2].map(|()| Some(up_to(7.0) as usize).filter(|&tank| tank < TANKS));
        let to = to.filter(|_| to != from);
        from.into_iter().for_each(|tank| Flow::connect_from(&mut plant, flow, children[tank]));
        to.into_iter().for_each(|tank| Flow::connect_to(&mut plant, flow, children[tank]));
        plant.connect(plant.port(Plant::RATE.at(i)), flow.port(Flow::RATE));
        experiment = experiment.with_input(up_to(END), format!("rate{}", i + 1), up_to(6.0));
        ends.push([from, to]);
    }
    Network { root: RootCoordinator::new(plant, &experiment).unwrap(), tanks, ends }
}

impl Network {
    fn field(&self, path: &str, field: &str) -> f64 {
        let component = self.root.structure().find(path).unwrap();
        self.root.state_of(component).unwrap().to_json()[field].as_f64().unwrap()
    }

    fn level(&self, tank: usize) -> f64 {
        let path = format!("t{tank}");
        let since = self.root.t_last(self.root.structure().find(&path).unwrap());
        self.field(&path, "level") + self.field(&path, "rate") * (self.root.now() - since).as_f64()
    }

    /// No tank is out of bounds, and no flow is held back but by an empty or a full tank.
    fn check_now(&self, seed: u64) {
        let levels: Vec<f64> = (0..TANKS).map(|tank| self.level(tank)).collect();
        for (level, (capacity, _)) in levels.iter().zip(&self.tanks) {
            assert!((-SLACK..capacity + SLACK).contains(level), "seed {seed}");
        }
        for (i, [from, to]) in self.ends.iter().enumerate() {
            let [rate, setting] = ["rate", "setting"].map(|key| self.field(&format!("f{i}"), key));
            let is_starved = from.is_some_and(|tank| levels[tank] == 0.0);
            let is_blocked = to.is_some_and(|tank| levels[tank] == self.tanks[tank].0);
            assert!((0.0..=setting).contains(&rate), "seed {seed}, f{i}");
            assert!(rate > setting - SLACK || is_starved || is_blocked, "seed {seed}, f{i}");
        }
    }

    /// Each tank holds what the flows' own measures say that it should.
    fn check_balance(&self, seed: u64) {
        let outcome = self.root.outcome();
        let value = |path: String| outcome.value(&path).unwrap();
        for (tank, &(_, given)) in self.tanks.iter().enumerate() {
            let moved = |end: usize| {
                let flows = (0..FLOWS).filter(|&flow| self.ends[flow][end] == Some(tank));
                flows.map(|flow| value(format!("f{flow}.volume"))).sum::<f64>()
            };
            let missed = value(format!("t{tank}.shortfall")) - value(format!("t{tank}.spilled"));
            let (level, expected) = (self.level(tank), given + missed + moved(1) - moved(0));
            assert!((level - expected).abs() < SLACK, "seed {seed}, t{tank}: {level}, {expected}");
        }
    }
}

/// Gives the volume of each flow.
fn audit(seed: u64, formalism: Formalism) -> Vec<f64> {
    let mut network = network(seed, formalism);
    for tenth in 1..=10 {
        let reached = network.root.run_until(f64::from(tenth) * END / 10.0);
        reached.unwrap_or_else(|error| panic!("seed {seed} under {formalism}: {error}"));
        network.check_now(seed);
    }
    network.check_balance(seed);
    let outcome = network.root.outcome();
    (0..FLOWS).map(|flow| outcome.value(&format!("f{flow}.volume")).unwrap()).collect()
}

#[test]
fn material_is_conserved_and_flows_run_as_fast_as_they_can_alike_under_both_formalisms() {
    for seed in 0..200 {
        let [parallel, classic] = FORMALISMS.map(|formalism| audit(seed, formalism));
        let agree = parallel.iter().zip(&classic).all(|(a, b)| (a - b).abs() < SLACK);
        assert!(agree, "seed {seed}: {parallel:?} and {classic:?}");
    }
}
