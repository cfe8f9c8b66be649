//! The running state that both coordinators share.

use super::log::{Arrival, Envelope, Log, Sent};
use super::pool::Letter;
use super::post::Post;
use super::wheel::Wheel;
use crate::run::meter::Meters;
use crate::structure::routes::{Routes, Stop};
use crate::{Formalism, Stream, Time};

/// Where an atomic model is kept.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub(crate) group: u16,
    pub(crate) slot: u32,
}

impl Place {
    pub(crate) const COUPLED: Place = Place { group: u16::MAX, slot: 0 };
}

/// The variables of one simulator or coordinator, in 24 bytes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Node {
    pub(crate) t_last: Time,
    pub(crate) t_next: Time,
    pub(crate) slot: u32,
    pub(crate) group: u16,
    /// Why the model makes a transition in this step.
    pub(crate) flags: u8,
}

impl Node {
    pub(crate) const IMMINENT: u8 = 1;
    pub(crate) const RECEIVED: u8 = 2;

    pub(crate) fn is_atomic(&self) -> bool {
        self.group != Place::COUPLED.group
    }
}

#[derive(Debug, Clone)]
pub(crate) enum Fault {
    BadDuration(f64),
    Failed(String),
    Collision(Vec<String>),
}

/// What a transition reaches through its context.
#[derive(Clone)]
pub(crate) struct Services {
    pub(crate) now: Time,
    /// The component whose code is running, which a panic is charged to.
    pub(crate) current: u32,
    /// Whether the run must pause after this step, for a stop or a fault.
    pub(crate) must_pause: bool,
    pub(crate) is_stopped: bool,
    pub(crate) fault: Option<(u32, Fault)>,
    pub(crate) formalism: Formalism,
    pub(crate) streams: Vec<Stream>,
    pub(crate) meters: Meters,
}

impl Services {
    pub(crate) fn stop(&mut self) {
        (self.must_pause, self.is_stopped) = (true, true);
    }

    /// Keeps the fault of the first component in the model, so that both coordinators report the
    /// same one.
    #[cold]
    pub(crate) fn fail(&mut self, fault: Fault) {
        self.must_pause = true;
        if self.fault.as_ref().is_none_or(|&(id, _)| self.current < id) {
            self.fault = Some((self.current, fault));
        }
    }

    #[cold]
    pub(crate) fn unusual_duration(&mut self, units: f64) -> Time {
        if units >= 0.0 {
            return Time::new(units);
        }
        self.fail(Fault::BadDuration(units));
        Time::INFINITY
    }
}

#[derive(Clone)]
pub(crate) struct Kernel {
    pub(crate) nodes: Vec<Node>,
    pub(crate) services: Services,
    pub(crate) post: Post,
    pub(crate) routes: Routes,
    /// The models that have input in this step and are not imminent.
    pub(crate) receivers: Vec<u32>,
    /// Values that reached the root's outputs, each with its time and port.
    pub(crate) exits: Vec<(Time, u32, Letter)>,
    /// Whether `due` and `wheel` are kept. A coordinator that reads the nodes needs neither.
    pub(crate) is_queued: bool,
    /// The models whose time advance is 0.
    pub(crate) due: Vec<u32>,
    /// Later events. An entry is stale once its model's t_next differs from it.
    pub(crate) wheel: Wheel,
    pub(crate) is_recording: bool,
    pub(crate) log: Log,
    pub(crate) steps: u64,
    /// How many steps had been made when the clock last moved.
    pub(crate) steps_before_instant: u64,
    pub(crate) transitions: u64,
}

impl Kernel {
    pub(crate) fn new(places: &[Place], services: Services, post: Post, routes: Routes) -> Kernel {
        let (t_last, t_next) = (services.now, Time::INFINITY);
        let node = |&Place { group, slot }| Node { t_last, t_next, slot, group, flags: 0 };
        Kernel {
            nodes: places.iter().map(node).collect(),
            services,
            post,
            routes,
            receivers: Vec::new(),
            exits: Vec::new(),
            is_queued: false,
            due: Vec::new(),
            wheel: Wheel::default(),
            is_recording: false,
            log: Log::default(),
            steps: 0,
            steps_before_instant: 0,
            transitions: 0,
        }
    }

    #[inline]
    pub(crate) fn set_clock(&mut self, time: Time) {
        if time != self.services.now {
            self.steps_before_instant = self.steps;
        }
        self.services.now = time;
    }

    #[inline]
    pub(crate) fn begin_step(&mut self, time: Time) {
        self.set_clock(time);
        self.steps += 1;
    }

    /// Sets a model's times after a transition.
    #[inline(always)]
    pub(crate) fn reschedule(&mut self, id: u32, mut advance: Time) {
        if advance < Time::ZERO {
            self.services.fail(Fault::BadDuration(advance.as_f64()));
            advance = Time::INFINITY;
        }
        let now = self.services.now;
        // Neither is negative, so the sum fits in 64 unsigned bits.
        let sum = (now.raw() as u64 + advance.raw() as u64).min(Time::BEYOND.raw() as u64);
        let next = Time::from_raw(sum as i64).max(advance);
        let node = &mut self.nodes[id as usize];
        let before = std::mem::replace(&mut node.t_next, next);
        (node.t_last, node.flags) = (now, 0);
        if self.is_queued {
            if next == now {
                node.flags = Node::IMMINENT;
                self.due.push(id);
            } else if next != Time::INFINITY && next != before {
                self.wheel.push(next, id);
            }
        }
    }

    /// Rebuilds `due` and `wheel` from the nodes, between steps.
    pub(crate) fn requeue(&mut self) {
        self.is_queued = true;
        self.due.clear();
        self.wheel.reset(self.services.now);
        for (id, node) in (0..).zip(&mut self.nodes) {
            if node.t_next == self.services.now {
                node.flags = Node::IMMINENT;
                self.due.push(id);
            } else if node.t_next != Time::INFINITY {
                self.wheel.push(node.t_next, id);
            }
        }
    }

    /// The time of the wheel's first entry that is not stale.
    #[inline]
    pub(crate) fn next_in_wheel(&mut self) -> Time {
        // A timer that is reset again and again would otherwise fill the wheel with stale entries.
        if self.wheel.len() > 2 * self.nodes.len() + 1024 {
            self.requeue();
        }
        while let Some(event) = self.wheel.peek() {
            if self.nodes[event.id as usize].t_next == event.time {
                return event.time;
            }
            self.wheel.pop();
        }
        Time::INFINITY
    }

    /// Moves the models whose events are at `time` from the wheel to `due`.
    #[inline]
    pub(crate) fn collect_due(&mut self, time: Time) {
        while let Some(id) = self.wheel.pop_at(time) {
            let node = &mut self.nodes[id as usize];
            if node.t_next == time && node.flags == 0 {
                node.flags = Node::IMMINENT;
                self.due.push(id);
            }
        }
    }

    /// Sends a value along every route from an outlet.
    #[inline(always)]
    pub(crate) fn route(&mut self, outlet: usize, letter: Letter) {
        let (start, end) = self.routes.spans[outlet];
        for at in start..end {
            let stop = self.routes.stops[at as usize];
            if !self.deliver(stop, letter.index) {
                self.take_detour(stop, letter);
            }
        }
    }

    /// Puts a value in the stop's bag. It is false if the stop is a detour.
    #[inline(always)]
    pub(crate) fn deliver(&mut self, stop: Stop, index: u32) -> bool {
        let Some(is_first) = self.post.put(stop.bag, index) else { return false };
        if is_first {
            let node = &mut self.nodes[stop.owner as usize];
            let before = node.flags;
            node.flags = before | Node::RECEIVED;
            if before == 0 {
                self.receivers.push(stop.owner);
            }
        }
        true
    }

    /// Returns where the detour ends, and the value as it arrives.
    #[inline(never)]
    fn take_detour(&mut self, stop: Stop, mut letter: Letter) -> (Stop, Letter) {
        let detour = &self.routes.detours[stop.owner as usize];
        for (translation, pool) in &detour.translations {
            letter = translation.apply(&mut self.post.pools, letter, *pool);
        }
        let stop = detour.stop;
        if stop.owner == 0 {
            self.exits.push((self.services.now, stop.bag, letter));
        } else {
            self.deliver(stop, letter.index);
        }
        (stop, letter)
    }

    #[cold]
    pub(crate) fn record_output(&mut self, port: usize, letter: Letter) {
        self.log.sent.push(Sent { from: self.services.current, port: port as u32, letter });
    }

    /// Routes a recorded value, and records where it arrives. `first_bag` gives a receiver's.
    pub(crate) fn route_recorded(
        &mut self,
        outlet: usize,
        sent: u32,
        first_bag: impl Fn(u32, &Node) -> u32,
    ) {
        let (start, end) = self.routes.spans[outlet];
        for at in start..end {
            let (mut stop, mut letter) =
                (self.routes.stops[at as usize], self.log.sent[sent as usize].letter);
            if !self.deliver(stop, letter.index) {
                (stop, letter) = self.take_detour(stop, letter);
            }
            let port = stop.bag - first_bag(stop.owner, &self.nodes[stop.owner as usize]);
            let envelope = Envelope { sent, port, letter };
            self.log.arrivals.push(Arrival { to: stop.owner, envelope });
        }
    }
}
