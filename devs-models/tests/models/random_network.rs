//! Model files of random networks of all the job blocks, in which every job can get through.

use std::fmt::Write;

use devs_core::{Replication, Stream};

pub(crate) const JOBS: usize = 12;

/// Each comes back to 4 units for good, or again and again.
const RESOURCES: [&str; 9] = [
    "capacity = 4",
    "capacity = 4, preemption = 'resume'",
    "capacity = 4, preemption = 'restart'",
    "schedule = [[0, 4], [7, 1], [9, 0]], period = 11",
    "schedule = [[0, 4], [4, 1]], period = 9, shift_end = 'resume'",
    "schedule = [[0, 4], [3, 2], [5, 0], [6, 3]], period = 8, shift_end = 'resume'",
    "schedule = [[0, 4], [5, 1], [9, 4], [12, 2], [15, 0], [19, 4]], shift_end = 'restart'",
    "schedule = [[0, 4], [5, 2], [7, 1]], period = 10, shift_end = 'resume', preemption = 'resume'",
    "schedule = [[0, 4], [6, 1], [8, 3]], period = 12, preemption = 'restart'",
];
const POOLS: usize = 3;

/// One choice from each row makes a server.
const SERVER: [&[&str]; 5] = [
    &[
        "servers = 1",
        "servers = 2",
        "servers = inf",
        "schedule = [[0, 3], [4, 0], [6, 1]], period = 9",
        "schedule = [[0, 2], [5, 0], [7, 1]], period = 9, shift_end = 'resume'",
    ],
    &["queue_capacity = inf", "queue_capacity = 0", "queue_capacity = 2"],
    &[
        "discipline = 'fifo'",
        "discipline = 'lifo'",
        "discipline = 'priority'",
        "discipline = 'sjf'",
    ],
    &["preemption = 'none'", "preemption = 'resume'", "preemption = 'restart'"],
    &["patience = inf", "patience = 'job.size * 2.3'"],
];
const FAILURES: [&str; 3] = [
    "failures = []",
    "failures = { uptime = 'uniform(3, 9)', repair = 'uniform(0, 2)' }",
    "failures = { count = 2, repair = 'uniform(0, 2)' }",
];

/// The ports by which jobs leave a part of a network.
type Exits = Vec<String>;

struct Network {
    random: Stream,
    /// Whole times make most events simultaneous.
    has_whole_times: bool,
    resources: Vec<&'static str>,
    components: Vec<String>,
    couplings: Vec<String>,
}

/// The network with this number. Its jobs are made by `door` and end at `exit`.
pub(crate) fn random_network(number: u64, has_whole_times: bool) -> String {
    let random = Stream::new(number, Replication::new(0), "network", "shape");
    let (resources, components, couplings) = Default::default();
    let mut network = Network { random, has_whole_times, resources, components, couplings };
    network.resources = (0..POOLS).map(|_| network.pick(&RESOURCES)).collect();
    let first = network.part(vec!["door.out".into()], 0, 3);
    let exits = network.part(first, 0, 2);
    network.couple(exits, "exit.in");
    let (gap, size) = match has_whole_times {
        true => ("poisson(1)", "discrete_uniform(0, 2)"),
        false => ("exponential(1)", "uniform(0.2, 2)"),
    };
    let mut text = format!(
        "couplings = {:?}\n[components]\nexit = {{ type = 'sink' }}\n\
         door = {{ type = 'source', interarrival = '{gap}', limit = {JOBS}, \
         priority = 'discrete_uniform(1, 3)', attributes = {{ size = '{size}' }} }}\n",
        network.couplings
    );
    for (number, keys) in network.resources.iter().enumerate() {
        writeln!(text, "r{number} = {{ type = 'resource', {keys} }}").unwrap();
    }
    text + &network.components.join("\n")
}

impl Network {
    fn below(&mut self, count: usize) -> usize {
        (self.random.uniform() * count as f64) as usize
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    fn duration(&mut self) -> String {
        let factor = if self.has_whole_times { 1.0 } else { 0.5 + self.random.uniform() };
        format!("'job.size * {factor}'")
    }

    fn couple(&mut self, from: Exits, to: &str) {
        self.couplings.extend(from.iter().map(|port| format!("{port} -> {to}")));
    }

    /// Adds a block that takes the jobs from some ports, and gives its name.
    fn block(&mut self, from: Exits, kind: &str, keys: &str) -> String {
        let name = format!("{kind}{}", self.components.len());
        let comma = if keys.is_empty() { "" } else { "," };
        self.components.push(format!("{name} = {{ type = '{kind}'{comma} {keys} }}"));
        self.couple(from, &format!("{name}.in"));
        name
    }

    fn through(&mut self, from: Exits, kind: &str, keys: &str) -> Exits {
        vec![format!("{}.out", self.block(from, kind, keys))]
    }

    /// A part that seizes only the resources from `free` on. As all jobs so seize in one order,
    /// they have no reason to deadlock.
    fn part(&mut self, from: Exits, free: usize, depth: usize) -> Exits {
        let Some(depth) = depth.checked_sub(1) else { return self.work(from) };
        match self.below(if free < POOLS { 10 } else { 5 }) {
            0 => {
                let router = self.block(from, "router", "conditions = ['job.size > 1']");
                self.branches(&router, free, depth).concat()
            }
            1 => {
                let fork = self.block(from, "fork", "");
                let branches = self.branches(&fork, free, depth);
                self.through(branches.concat(), "join", "")
            }
            2 => {
                let batches = self.through(from, "batch", "size = 2, timeout = 3");
                let batches = self.part(batches, free, depth);
                self.through(batches, "split", "")
            }
            3 => {
                let gate = self.block(from, "gate", "permits = 3");
                let exits = self.part(vec![format!("{gate}.out")], free, depth);
                self.couple(exits.clone(), &format!("{gate}.permit"));
                exits
            }
            4 => {
                let changed = self.through(from, "assign", "priority = '4 - job.priority'");
                self.part(changed, free, depth)
            }
            _ => self.hold(from, free, depth),
        }
    }

    fn branches(&mut self, block: &str, free: usize, depth: usize) -> [Exits; 2] {
        [1, 2].map(|way| self.part(vec![format!("{block}.out{way}")], free, depth))
    }

    fn seize(&mut self, from: Exits, set: &str) -> Exits {
        let units = self.pick(&["2", "3", "'1 + (job.size > 1) + (job.priority == 2)'"]);
        let rule = self.pick(&["first", "round_robin", "most_free"]);
        self.through(from, "seize", &format!("{set}, units = {units}, rule = '{rule}'"))
    }

    /// A part in which jobs hold units, and give them back in one of several ways.
    fn hold(&mut self, from: Exits, free: usize, depth: usize) -> Exits {
        let first = free + self.below(POOLS - free);
        let (set, free) = match first + 1 < POOLS && self.below(4) == 0 {
            true => (format!("resource = ['r{first}', 'r{}']", first + 1), first + 2),
            false => (format!("resource = 'r{first}'"), first + 1),
        };
        let holders = self.seize(from, &set);
        match self.below(6) {
            0 => {
                let fork = self.block(holders, "fork", "");
                let mut branches = self.branches(&fork, free, depth);
                let way = self.below(2);
                branches[way] = self.through(branches[way].clone(), "release", &set);
                self.through(branches.concat(), "join", "")
            }
            1 if depth == 0 => {
                let batches = self.through(holders, "batch", "size = 2, timeout = 3");
                let batches = self.work(batches);
                let batches = self.through(batches, "release", &set);
                self.through(batches, "split", "")
            }
            // With pre-emption, releasing in the order of seizing can be a true deadlock.
            2 if free < POOLS
                && self.resources[first..free].iter().all(|r| !r.contains("preemption")) =>
            {
                let next = format!("resource = 'r{free}'");
                let holders = self.seize(holders, &next);
                let holders = self.work(holders);
                let holders = self.through(holders, "release", &set);
                self.through(holders, "release", &next)
            }
            _ => {
                let holders = self.part(holders, free, depth);
                self.through(holders, "release", &set)
            }
        }
    }

    /// A delay, a server, or a server that blocks on another.
    fn work(&mut self, from: Exits) -> Exits {
        match self.below(5) {
            0 => self.server(from, false).concat(),
            1 => {
                let [served, turned_away] = self.server(from, true);
                [self.server(served, false).concat(), turned_away].concat()
            }
            _ => {
                let keys = format!("duration = {}", self.duration());
                self.through(from, "delay", &keys)
            }
        }
    }

    /// The exits of the jobs that are served, and of those that are not.
    fn server(&mut self, from: Exits, blocks: bool) -> [Exits; 2] {
        let mut keys = SERVER.map(|row| self.pick(row)).join(", ");
        let failures =
            if keys.contains("servers = inf") { FAILURES[0] } else { self.pick(&FAILURES) };
        write!(keys, ", {failures}, blocking = {blocks}, service = {}", self.duration()).unwrap();
        let name = self.block(from, "server", &keys);
        [vec![format!("{name}.out")], vec![format!("{name}.balk"), format!("{name}.renege")]]
    }
}
