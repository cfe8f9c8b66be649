//! The abstract simulator, as the textbooks give it.
//!
//! Each atomic model has a simulator and each coupled model a coordinator. Each of these keeps
//! t_last and t_next, and they talk only to their parent and children:
//!
//! | Message | Direction | Meaning |
//! |---|---|---|
//! | (i, t) | down | initialise |
//! | (*, t) | down | you are imminent: compute your output |
//! | (y, t) | up | here is my output |
//! | (x, t) | down | here is your input: make your transition |
//! | (done, t_next) | up | I have finished, and my next event is at t_next |
//!
//! In Parallel DEVS every (y, t) has come up before any (x, t) goes down, and an imminent model
//! with no input gets an empty bag. In Classic DEVS (*, t) goes to the one child that select picks,
//! whose simulator makes δint at once, and each coordinator passes the output on as it comes.
//!
//! Messages wait on an agenda and not on the call stack, so depth is no limit.

use std::collections::BTreeMap;

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::classic::has_one_value;
use super::group::{self, Groups, group_of};
use super::kernel::{Kernel, Node};
use super::layout::INPUTS;
use super::log::{Arrival, Envelope, Note};
use crate::model::network::Wire;
use crate::structure::Wiring;
use crate::structure::routes::Stop;
use crate::{Formalism, SignalKind, Structure, Time};

type Bag = Vec<Envelope>;

enum Message {
    Init,
    Star,
    Y(Bag),
    X(Bag),
    Done,
}

/// A simulator or coordinator by its model's id, or `None` for the root coordinator.
type Address = Option<u32>;

/// What a coordinator remembers within a step.
#[derive(Default)]
struct Pending {
    /// How many children have yet to answer.
    awaited: usize,
    /// The children that were sent (*, t).
    imminent: Vec<u32>,
    /// Input for each child, gathered from internal and input couplings.
    mail: BTreeMap<u32, Bag>,
    /// The coupled model's own output.
    output: Bag,
}

/// One exchange of messages, from the root coordinator's first to the answer that it gets.
pub(crate) struct Nested<'a> {
    structure: &'a Structure,
    groups: &'a mut Groups,
    kernel: &'a mut Kernel,
    elapsed: &'a [(u32, Time)],
    is_classic: bool,
    pending: BTreeMap<u32, Pending>,
    agenda: Vec<(Address, Address, Message)>,
}

impl<'a> Nested<'a> {
    pub(crate) fn new(
        structure: &'a Structure,
        groups: &'a mut Groups,
        kernel: &'a mut Kernel,
    ) -> Self {
        let is_classic = kernel.services.formalism == Formalism::Classic;
        let (pending, agenda) = (BTreeMap::new(), Vec::new());
        Nested { structure, groups, kernel, elapsed: &[], is_classic, pending, agenda }
    }

    /// The root coordinator starts the run. `elapsed` is sorted by id.
    pub(crate) fn initialise(mut self, elapsed: &'a [(u32, Time)]) {
        self.elapsed = elapsed;
        self.exchange(Message::Init);
    }

    /// The root coordinator's cycle, in a step that has begun. The log holds the injected inputs.
    pub(crate) fn step(mut self) {
        let input = self.sent_since(0);
        if self.is_classic {
            self.exchange(if input.is_empty() { Message::Star } else { Message::X(input) });
        } else {
            if self.is_imminent(0) {
                self.exchange(Message::Star);
            }
            self.exchange(Message::X(input));
        }
    }

    fn simulator(&mut self, id: u32, message: Message) {
        match message {
            Message::Init => {
                let elapsed = initial_elapsed(self.elapsed, id);
                group_of(self.groups, self.kernel, id).init(id, elapsed, self.kernel);
                self.answer(id, Message::Done);
            }
            Message::Star => {
                let before = self.kernel.log.sent.len();
                group::outputs(self.groups, &[id], self.kernel);
                self.answer(id, Message::Y(self.sent_since(before)));
                self.kernel.nodes[id as usize].flags = Node::IMMINENT;
                if self.is_classic {
                    self.transition(id);
                }
            }
            Message::X(bag) => {
                self.fill_bags(id, bag);
                if !self.is_classic || has_one_value(self.structure, self.kernel, id) {
                    self.transition(id);
                } else {
                    self.answer(id, Message::Done);
                }
            }
            Message::Y(_) | Message::Done => unreachable!("a simulator has no children"),
        }
    }

    /// δint if the model is imminent, δext if it has input, and δcon if both. Then
    /// t_last = t and t_next = t + ta(s).
    fn transition(&mut self, id: u32) {
        group::recorded_transition(self.groups, id, self.kernel);
        self.answer(id, Message::Done);
    }

    fn coordinator(&mut self, id: u32, wiring: &Wiring, from: Address, message: Message) {
        let mut pending = self.pending.remove(&id).unwrap_or_default();
        let mut is_collecting = false;
        match message {
            Message::Init => {
                pending.awaited = wiring.children().len();
                wiring.children().for_each(|child| self.send(id, child, Message::Init));
            }
            Message::Star => {
                pending.imminent = wiring.children().filter(|&c| self.is_imminent(c)).collect();
                if self.is_classic {
                    pending.imminent = vec![self.select(id, wiring, &pending.imminent)];
                }
                pending.awaited = pending.imminent.len();
                pending.imminent.iter().for_each(|&child| self.send(id, child, Message::Star));
            }
            Message::Y(bag) => {
                let position = self.structure.position(from.expect("output comes from a child"));
                self.couple(wiring, NodeIndex::new(position as usize + 1), bag, &mut pending);
                if self.is_classic {
                    if !pending.output.is_empty() {
                        self.answer(id, Message::Y(std::mem::take(&mut pending.output)));
                    }
                    self.send_mail(id, &mut pending);
                } else {
                    is_collecting = true;
                    pending.awaited -= 1;
                    if pending.awaited == 0 {
                        self.answer(id, Message::Y(std::mem::take(&mut pending.output)));
                    }
                }
            }
            Message::X(bag) => {
                self.couple(wiring, NodeIndex::new(0), bag, &mut pending);
                for &child in &pending.imminent {
                    pending.mail.entry(child).or_default();
                }
                self.send_mail(id, &mut pending);
            }
            Message::Done => pending.awaited -= 1,
        }
        if pending.awaited > 0 || is_collecting {
            self.pending.insert(id, pending);
        } else {
            update_times(self.kernel, id, wiring);
            self.answer(id, Message::Done);
        }
    }

    /// Takes a bag along the couplings from a node, through their translation functions.
    fn couple(&mut self, wiring: &Wiring, from: NodeIndex, bag: Bag, pending: &mut Pending) {
        let mut edges: Vec<_> = wiring.graph.edges(from).collect();
        edges.sort_unstable_by_key(EdgeRef::id);
        for envelope in bag {
            self.kernel.services.current = self.kernel.log.sent[envelope.sent as usize].from;
            for edge in edges.iter().filter(|edge| edge.weight().from == envelope.port) {
                let Wire { to: port, translation, .. } = *edge.weight();
                let letter = match wiring.translations.get(translation as usize) {
                    Some((z, pool)) => z.apply(&mut self.kernel.post.pools, envelope.letter, *pool),
                    None => envelope.letter,
                };
                let bag = match edge.target().index() {
                    0 => &mut pending.output,
                    _ => pending.mail.entry(wiring.id(edge.target())).or_default(),
                };
                bag.push(Envelope { port, letter, ..envelope });
            }
        }
    }

    fn send_mail(&mut self, id: u32, pending: &mut Pending) {
        pending.awaited += pending.mail.len();
        for (child, bag) in std::mem::take(&mut pending.mail) {
            self.send(id, child, Message::X(bag));
        }
    }

    fn select(&mut self, id: u32, wiring: &Wiring, imminent: &[u32]) -> u32 {
        self.kernel.services.current = id;
        let chosen = self.structure.select(wiring, imminent);
        if imminent.len() > 1 {
            let log = &mut self.kernel.log;
            let contents = log.candidates.len()..log.candidates.len() + imminent.len();
            log.candidates.extend(imminent);
            let (kind, time) = (SignalKind::Select, log.time);
            log.notes.push(Note { kind, from: Some(id), to: Some(chosen), time, contents });
        }
        chosen
    }

    fn is_imminent(&self, id: u32) -> bool {
        self.kernel.nodes[id as usize].t_next == self.kernel.services.now
    }

    fn send(&mut self, from: u32, child: u32, message: Message) {
        self.agenda.push((Some(from), Some(child), message));
    }

    fn answer(&mut self, from: u32, message: Message) {
        let parent = (from != 0).then(|| self.structure.entry(from).parent);
        self.agenda.push((Some(from), parent, message));
    }

    /// Sends a message to the top coordinator, and delivers all that follow from it, depth first.
    fn exchange(&mut self, first: Message) {
        self.agenda.push((None, Some(0), first));
        while let Some((from, to, message)) = self.agenda.pop() {
            self.note(from, to, &message);
            let waiting = self.agenda.len();
            match (to, message) {
                (Some(id), message) => match self.structure.wiring(id) {
                    Some(wiring) => self.coordinator(id, wiring, from, message),
                    None => self.simulator(id, message),
                },
                (None, Message::Y(bag)) => bag.into_iter().for_each(|envelope| {
                    self.kernel.exits.push((self.kernel.log.time, envelope.port, envelope.letter));
                    self.kernel.log.arrivals.push(Arrival { to: 0, envelope });
                }),
                (None, _) => {}
            }
            self.agenda[waiting..].reverse();
        }
    }

    fn sent_since(&self, first: usize) -> Bag {
        let sent = (first as u32..).zip(&self.kernel.log.sent[first..]);
        sent.map(|(sent, value)| Envelope { sent, port: value.port, letter: value.letter })
            .collect()
    }

    fn fill_bags(&mut self, id: u32, mut bag: Bag) {
        let layout = self.structure.layout(id).expect("a simulator's model is atomic");
        let bags = layout.range(INPUTS, self.kernel.nodes[id as usize].slot);
        bag.sort_by_key(|envelope| envelope.sent);
        for envelope in bag {
            self.kernel.deliver(Stop::at(id, &bags, envelope.port), envelope.letter);
            self.kernel.log.arrivals.push(Arrival { to: id, envelope });
        }
        self.kernel.receivers.clear();
    }

    /// Records a message for observers.
    fn note(&mut self, from: Address, to: Address, message: &Message) {
        let Kernel { log, nodes, .. } = &mut *self.kernel;
        let (kind, time, bag): (_, _, &[Envelope]) = match message {
            Message::Init => (SignalKind::Init, log.time, &[]),
            Message::Star => (SignalKind::Star, log.time, &[]),
            Message::Y(bag) => (SignalKind::Output, log.time, bag),
            Message::X(bag) => (SignalKind::Input, log.time, bag),
            Message::Done => (SignalKind::Done, nodes[from.unwrap_or(0) as usize].t_next, &[]),
        };
        let contents = log.envelopes.len()..log.envelopes.len() + bag.len();
        log.envelopes.extend(bag);
        log.notes.push(Note { kind, from, to, time, contents });
    }
}

/// A coordinator's t_last is the latest among its children, and its t_next the earliest.
fn update_times(kernel: &mut Kernel, id: u32, wiring: &Wiring) {
    let children = || wiring.children().map(|child| kernel.nodes[child as usize]);
    let t_last = children().map(|child| child.t_last).max().unwrap_or(kernel.services.now);
    let t_next = children().map(|child| child.t_next).min().unwrap_or(Time::INFINITY);
    let node = &mut kernel.nodes[id as usize];
    (node.t_last, node.t_next) = (t_last, t_next);
}

/// Readies a kernel, between steps, for the nested coordinators or for the flat one, to which
/// coupled models must look passive.
pub(crate) fn set_coordinator_times(structure: &Structure, kernel: &mut Kernel, is_nested: bool) {
    kernel.is_queued = false;
    kernel.due.clear();
    for id in (0..structure.len()).rev() {
        match structure.wiring(id) {
            Some(wiring) if is_nested => update_times(kernel, id, wiring),
            Some(_) => kernel.nodes[id as usize].t_next = Time::INFINITY,
            None => kernel.nodes[id as usize].flags = 0,
        }
    }
}

/// The last elapsed time that was set for a model, in a list sorted by id.
pub(crate) fn initial_elapsed(elapsed: &[(u32, Time)], id: u32) -> Time {
    let up_to = &elapsed[..elapsed.partition_point(|&(other, _)| other <= id)];
    up_to.last().filter(|last| last.0 == id).map_or(Time::ZERO, |last| last.1)
}
