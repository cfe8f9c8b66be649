//! Random networks of the flow blocks neither lose nor double a job.

use std::fmt::Write;

use devs_core::{Experiment, Replication, Stream};

use crate::flow::file;
use crate::support::{FORMALISMS, model, run, sent};

/// Builds a network in which every piece gives back the jobs that it is given.
struct Network {
    stream: Stream,
    couplings: String,
    components: String,
    count: usize,
    /// The pieces that add 1 to `tally` each have a recorder.
    recorders: Vec<String>,
}

impl Network {
    fn pick(&mut self, options: usize) -> usize {
        (self.stream.uniform() * options as f64) as usize
    }

    /// Adds a block that is fed by these ports, and gives its name.
    fn add(&mut self, from: &[String], keys: &str) -> String {
        self.count += 1;
        let name = format!("b{}", self.count);
        writeln!(self.components, "{name} = {{ type = {keys} }}").unwrap();
        from.iter().for_each(|port| write!(self.couplings, "{port} -> {name}.in,").unwrap());
        name
    }

    fn then(&mut self, from: &[String], keys: &str) -> Vec<String> {
        vec![self.add(from, keys) + ".out"]
    }

    fn branches(&mut self, from: &[String], keys: &str, depth: usize) -> Vec<String> {
        let name = self.add(from, keys);
        (1..=2).flat_map(|way| self.piece(&[format!("{name}.out{way}")], depth - 1)).collect()
    }

    /// Whole-number delays make most events simultaneous.
    fn piece(&mut self, from: &[String], depth: usize) -> Vec<String> {
        match if depth == 0 { self.pick(3) } else { 3 + self.pick(7) } {
            0 => self.then(from, "'delay', duration = 'discrete_uniform(0, 2)'"),
            1 => self.then(from, "'server', service = 'discrete_uniform(0, 1)'"),
            2 => {
                let added = self
                    .then(from, "'assign', variables = 'shared', set = { tally = 'tally + 1' }");
                let recorder = self.add(&added, "'recorder'");
                self.recorders.push(format!("{recorder}.count"));
                vec![recorder + ".out"]
            }
            3 => self.branches(from, "'router', weights = [1, 2]", depth),
            4 => self.branches(from, "'router', rule = 'round_robin', outputs = 2", depth),
            5 => self.branches(
                from,
                "'router', variables = 'shared', conditions = ['tally % 2']",
                depth,
            ),
            6 => {
                let copies = self.branches(from, "'fork', outputs = 2", depth);
                self.then(&copies, "'join'")
            }
            7 => {
                let batches =
                    self.then(from, "'batch', size = 3, matching = 'job.id % 2', timeout = 2");
                let batches = self.piece(&batches, depth - 1);
                self.then(&batches, "'split'")
            }
            8 => {
                let gate = self.add(from, "'gate', permits = 2");
                let inside = self.piece(&[format!("{gate}.out")], depth - 1);
                let left = self.then(&inside, "'recorder'");
                write!(self.couplings, "{} -> {gate}.permit,", left[0]).unwrap();
                left
            }
            _ => {
                let middle = self.piece(from, depth - 1);
                self.piece(&middle, depth - 1)
            }
        }
    }
}

#[test]
fn every_job_leaves_once_with_its_cost() {
    for seed in 0..60 {
        let mut network = Network {
            stream: Stream::new(seed, Replication::new(0), "test", "network"),
            couplings: String::new(),
            components: "shared = { type = 'variables', initial = { tally = 0 } }\n".to_owned(),
            count: 0,
            recorders: Vec::new(),
        };
        let source = "'source', interarrival = 'discrete_uniform(0, 2)', batch = 'poisson(2)', limit = 40, cost = 'job.id'";
        let jobs = network.then(&[], source);
        let jobs = network.piece(&jobs, 4);
        let last = network.add(&jobs, "'recorder', counts = { kept = 'job.cost == job.id', adds_up = 'job.waited + job.worked == job.age' }");
        let text = file(&network.couplings, &network.components);
        let model = model(&text);
        for formalism in FORMALISMS {
            // A maximum counts only values that last, so the run goes on past the last job.
            let experiment = Experiment::new().with_seed(seed).with_until(10_000);
            let experiment = experiment.with_formalism(formalism);
            let left = sent(&model, &experiment, &format!("{last}.out"));
            let mut ids: Vec<u64> =
                left.iter().map(|(_, job)| job["id"].as_u64().unwrap()).collect();
            ids.sort_unstable();
            assert_eq!(ids, Vec::from_iter(1..=40), "{text}");
            let outcome = run(&model, &experiment);
            let value = |measure: &str| outcome.value(measure).unwrap();
            assert_eq!(
                [value(&format!("{last}.kept")), value(&format!("{last}.adds_up"))],
                [40.0; 2],
                "{text}"
            );
            let added: f64 = network.recorders.iter().map(|count| value(count)).sum();
            assert_eq!(value("shared.tally_max"), added, "{text}");
        }
    }
}

#[test]
fn the_formalisms_agree_when_no_two_arrivals_meet() {
    let example = |name: &str| crate::support::in_crate(&format!("../examples/models/{name}.toml"));
    for name in ["orders", "checkouts"] {
        let model = devs_models::ModelFile::open(example(name)).unwrap().model();
        let [parallel, classic] = FORMALISMS.map(|formalism| {
            let outcome = run(&model, &Experiment::new().with_formalism(formalism));
            ["exit.count", "exit.time_in_system_max"].map(|measure| outcome.value(measure).unwrap())
        });
        assert!(parallel[0] > 50.0);
        assert_eq!(parallel, classic, "{name}");
    }
}
