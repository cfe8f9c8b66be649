//! The flat coordinator: one coordinator over all the simulators.
//!
//! A step costs what its active models cost, and allocates nothing once the buffers have grown.

use super::classic::{Contest, has_one_value};
use super::group::{self, Groups};
use super::id_set::IdSet;
use super::kernel::{Kernel, Node};
use super::layout::{INPUTS, OUTPUTS};
use crate::{Formalism, Structure, Time};

/// Up to this many components, reading every t_next is quicker than keeping a queue.
const MOST_SCANNED: usize = 10;
/// Up to this many ids, sorting by comparison is quicker than through a set.
const MOST_COMPARED: usize = 24;

#[derive(Clone)]
pub(crate) struct Flat {
    active: Vec<u32>,
    sorter: IdSet,
    /// Only Classic DEVS has one.
    contest: Option<Contest>,
}

impl Flat {
    /// Takes over a kernel whose models are initialised.
    pub(crate) fn new(structure: &Structure, kernel: &mut Kernel) -> Flat {
        let is_classic = kernel.services.formalism == Formalism::Classic;
        let size = kernel.nodes.len();
        if is_classic || size > MOST_SCANNED {
            kernel.requeue();
        }
        Flat {
            active: Vec::new(),
            sorter: if size > MOST_COMPARED { IdSet::with_bound(size) } else { IdSet::default() },
            contest: is_classic.then(|| Contest::new(structure)),
        }
    }

    pub(crate) fn next_time(
        &mut self,
        structure: &Structure,
        groups: &Groups,
        kernel: &mut Kernel,
    ) -> Time {
        match &mut self.contest {
            Some(contest) => contest.next_time(structure, groups, kernel),
            None if kernel.is_queued => next_queued(groups, kernel),
            None => kernel.nodes.iter().map(|node| node.t_next).fold(Time::INFINITY, Time::min),
        }
    }

    /// Makes up to `most` steps at times up to `horizon`, and records nothing.
    pub(crate) fn run(
        &mut self,
        structure: &Structure,
        groups: &mut Groups,
        kernel: &mut Kernel,
        (horizon, most): (Time, u64),
    ) {
        if self.contest.is_some() {
            steps(kernel, most, |kernel| self.classic_step(structure, groups, kernel, horizon));
        } else if kernel.is_queued {
            self.run_queued(groups, kernel, horizon, most);
        } else {
            macro_rules! unrolled {
                ($($size:literal)*) => { match kernel.nodes.len() {
                    $($size => self.run_scanned::<$size>(groups, kernel, horizon, most),)*
                    _ => unreachable!("larger models are queued"),
                } };
            }
            unrolled!(1 2 3 4 5 6 7 8 9 10);
        }
    }

    /// The loop for a model of `SIZE` components, so that the scan is straight-line code.
    #[inline(never)]
    fn run_scanned<const SIZE: usize>(
        &mut self,
        groups: &mut Groups,
        kernel: &mut Kernel,
        horizon: Time,
        most: u64,
    ) {
        steps(kernel, most, |kernel| {
            let nodes: &[Node; SIZE] = kernel.nodes.first_chunk().expect("it is the model's size");
            let times = nodes.each_ref().map(|node| node.t_next);
            let time = times[1..].iter().copied().fold(Time::INFINITY, Time::min);
            if time > horizon {
                return false;
            }
            kernel.begin_step(time);
            // A branch for each component lets the processor guess which is next and carry on,
            // where a computed index would make it wait for the latest random draw.
            for id in 1..SIZE {
                if times[id] == time {
                    if (id + 1..SIZE).any(|later| times[later] == time) {
                        collect_by_scan(kernel);
                        self.fire_all(groups, kernel);
                    } else {
                        fire_one(groups, kernel, id as u32, false);
                    }
                    break;
                }
            }
            true
        });
    }

    #[inline(never)]
    fn run_queued(&mut self, groups: &mut Groups, kernel: &mut Kernel, horizon: Time, most: u64) {
        steps(kernel, most, |kernel| self.queued_step(groups, kernel, horizon));
    }

    #[inline(always)]
    fn queued_step(&mut self, groups: &mut Groups, kernel: &mut Kernel, horizon: Time) -> bool {
        let time = next_queued(groups, kernel);
        if time > horizon {
            return false;
        }
        kernel.begin_step(time);
        if kernel.due.is_empty()
            && let Some(id) = kernel.wheel.pop_lone()
        {
            fire_one(groups, kernel, id, true);
            return true;
        }
        kernel.collect_due(time);
        if let [id] = kernel.due[..] {
            kernel.due.clear();
            fire_one(groups, kernel, id, true);
        } else {
            self.fire_all(groups, kernel);
        }
        true
    }

    fn classic_step(
        &mut self,
        structure: &Structure,
        groups: &mut Groups,
        kernel: &mut Kernel,
        horizon: Time,
    ) -> bool {
        let contest = self.contest.as_mut().expect("the formalism is Classic");
        let time = contest.next_time(structure, groups, kernel);
        if time > horizon {
            return false;
        }
        kernel.begin_step(time);
        kernel.collect_due(time);
        contest.admit(structure, kernel);
        let id = contest.pick(structure, kernel);
        group::fire(groups, kernel, id, true);
        while let Some(id) = kernel.receivers.pop() {
            if has_one_value(structure, kernel, id) {
                group::receive(groups, kernel, id, true);
            }
        }
        true
    }

    /// The Parallel DEVS step of the models in `due`.
    #[inline(never)]
    fn fire_all(&mut self, groups: &mut Groups, kernel: &mut Kernel) {
        self.activate_due(kernel);
        kernel.open_convoy();
        group::outputs(groups, &self.active, kernel);
        kernel.close_convoy();
        self.active.append(&mut kernel.receivers);
        group::transitions(groups, &self.active, kernel);
        if kernel.exits.is_empty() {
            kernel.post.clear_pools();
        }
    }

    /// Moves `due` to `active`, in depth-first order, which is the order of a bag.
    fn activate_due(&mut self, kernel: &mut Kernel) {
        self.active.clear();
        std::mem::swap(&mut self.active, &mut kernel.due);
        if self.active.len() <= MOST_COMPARED {
            self.active.sort_unstable();
        } else if !self.active.is_sorted() {
            self.sorter.sort(&mut self.active);
        }
    }

    /// Completes a step that has begun, and records it. The log holds the injected inputs.
    pub(crate) fn recorded_step(
        &mut self,
        structure: &Structure,
        groups: &mut Groups,
        kernel: &mut Kernel,
    ) {
        if kernel.is_queued {
            kernel.collect_due(kernel.services.now);
        } else {
            collect_by_scan(kernel);
        }
        if let Some(contest) = &mut self.contest {
            contest.admit(structure, kernel);
            if kernel.log.sent.is_empty() {
                let id = contest.pick(structure, kernel);
                kernel.nodes[id as usize].flags = Node::IMMINENT;
                kernel.due.push(id);
            }
        }
        self.activate_due(kernel);
        group::outputs(groups, &self.active, kernel);
        route_sent(structure, kernel);
        self.active.append(&mut kernel.receivers);
        self.active.sort_unstable();
        for &id in &self.active {
            let takes_any =
                self.contest.is_none() || kernel.nodes[id as usize].flags == Node::IMMINENT;
            if takes_any || has_one_value(structure, kernel, id) {
                group::recorded_transition(groups, id, kernel);
            }
        }
    }
}

#[inline(always)]
fn steps(kernel: &mut Kernel, most: u64, mut step: impl FnMut(&mut Kernel) -> bool) {
    for _ in 0..most {
        if !step(kernel) || kernel.services.must_pause {
            break;
        }
    }
}

/// The step of a single imminent model.
#[inline(always)]
fn fire_one(groups: &mut Groups, kernel: &mut Kernel, id: u32, is_queued: bool) {
    group::fire(groups, kernel, id, is_queued);
    while let Some(id) = kernel.receivers.pop() {
        group::receive(groups, kernel, id, is_queued);
    }
}

#[inline(always)]
fn next_queued(groups: &Groups, kernel: &mut Kernel) -> Time {
    let later = kernel.next_in_wheel(groups);
    if kernel.due.is_empty() { later } else { kernel.services.now }
}

fn collect_by_scan(kernel: &mut Kernel) {
    for (id, node) in (0..).zip(&mut kernel.nodes) {
        if node.t_next == kernel.services.now {
            node.flags = Node::IMMINENT;
            kernel.due.push(id);
        }
    }
}

/// Delivers the values in the log.
fn route_sent(structure: &Structure, kernel: &mut Kernel) {
    let first_bag = |id: u32, node: &Node| {
        structure.layout(id).map_or(0, |layout| layout.range(INPUTS, node.slot).start as u32)
    };
    for index in 0..kernel.log.sent.len() {
        let sent = kernel.log.sent[index];
        let first_outlet = match structure.layout(sent.from) {
            Some(layout) => layout.range(OUTPUTS, kernel.nodes[sent.from as usize].slot).start,
            None => kernel.routes.first_root_input,
        };
        kernel.services.current = sent.from;
        kernel.route_logged(first_outlet + sent.port as usize, index as u32, first_bag);
    }
}
