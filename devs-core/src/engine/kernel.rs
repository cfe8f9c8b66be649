//! The running state that both coordinators share.

use std::sync::Arc;

use super::delivery::Convoy;
use super::group::Groups;
use super::log::Log;
use super::pool::Letter;
use super::post::Post;
use super::prefetch::prefetch;
use super::wheel::Wheel;
use crate::rounding::Rounding;
use crate::run::meter::Meters;
use crate::structure::routes::{Routes, Stop};
use crate::{Formalism, Stream, Time};

/// The state of a model with more components than this outgrows the nearer caches.
const MOST_CACHED: usize = 30_000;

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

    #[inline(always)]
    pub(crate) fn elapsed(&self, now: Time) -> Time {
        // An initial elapsed time puts t_last before 0, so this can exceed the range.
        let ticks = now.raw().wrapping_sub(self.t_last.raw()) as u64;
        Time::from_raw(ticks.min(Time::BEYOND.raw() as u64) as i64)
    }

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
    pub(crate) rounding: Rounding,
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

    /// The t_next for a time advance that is negative, or goes beyond the range.
    #[cold]
    fn unusual_advance(&mut self, advance: Time) -> Time {
        if advance >= Time::ZERO {
            return Time::BEYOND;
        }
        self.fail(Fault::BadDuration(advance.as_f64()));
        Time::INFINITY
    }

    #[cold]
    pub(crate) fn unusual_duration(&mut self, units: f64) -> Time {
        if units == 0.0 {
            return Time::ZERO;
        }
        if units > 0.0 {
            self.rounding.note(self.current, units);
            // `Time::new` would count a short one a second time.
            return Time::from_ordinary(units).unwrap_or_else(|| Time::new(units));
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
    /// `routes.outlets`, or nothing while outputs are recorded, so that one test covers both.
    pub(super) shortcuts: Arc<[Stop]>,
    pub(super) convoy: Convoy,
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
            shortcuts: Arc::default(),
            convoy: Convoy::CLOSED,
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
    pub(crate) fn reschedule(&mut self, id: u32, advance: Time, is_queued: bool) {
        let now = self.services.now;
        // Neither is negative in the usual case, so their sum fits in 64 unsigned bits.
        let sum = (now.raw() as u64).wrapping_add(advance.raw() as u64);
        let next = match advance {
            Time::INFINITY => advance,
            _ if advance >= Time::ZERO && sum <= Time::MAX.raw() as u64 => {
                Time::from_raw(sum as i64)
            }
            _ => self.services.unusual_advance(advance),
        };
        let node = &mut self.nodes[id as usize];
        let before = std::mem::replace(&mut node.t_next, next);
        (node.t_last, node.flags) = (now, 0);
        if is_queued {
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
        self.wheel.reset(self.services.now, self.nodes.len());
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
    #[inline(always)]
    pub(crate) fn next_in_wheel(&mut self, groups: &Groups) -> Time {
        // A timer that is reset again and again would otherwise fill the wheel with stale entries.
        if self.wheel.len() > 2 * self.nodes.len() + 1024 {
            self.requeue();
        }
        loop {
            match self.wheel.peek() {
                Some(event) if self.nodes[event.id as usize].t_next == event.time() => {
                    return event.time();
                }
                Some(_) => self.wheel.pop(),
                None if self.refill_wheel(groups) => {}
                None => return Time::INFINITY,
            }
        }
    }

    #[inline(never)]
    fn refill_wheel(&mut self, groups: &Groups) -> bool {
        let has_more = self.wheel.refill();
        if self.nodes.len() > MOST_CACHED {
            self.warm_near_events(groups);
        }
        has_more
    }

    /// Reads what the next events will need. In a large model each of these reads misses the
    /// cache. Here the misses overlap, where the steps would wait for them one after another.
    fn warm_near_events(&self, groups: &Groups) {
        const BATCH: usize = 64;
        for events in self.wheel.near().rchunks(BATCH).take(4) {
            let mut senders = [self.nodes[0]; BATCH];
            for (sender, event) in senders.iter_mut().zip(events) {
                *sender = self.nodes[event.id as usize];
            }
            let mut stops = [Stop::NOWHERE; BATCH];
            for (stop, sender) in stops.iter_mut().zip(&senders[..events.len()]) {
                *stop = groups[sender.group as usize].warm(sender.slot, self);
            }
            for stop in &stops[..events.len()] {
                if let Some(bag) = self.post.bags.get(stop.bag as usize) {
                    let receiver = &self.nodes[stop.owner as usize];
                    prefetch(bag);
                    groups[receiver.group as usize].warm(receiver.slot, self);
                }
            }
        }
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
}
