//! Taking a value from an outlet to the bags at the ends of its routes.

use std::sync::Arc;

use super::kernel::{Kernel, Node};
use super::log::{Arrival, Envelope, Sent};
use super::pool::Letter;
use super::post::grow;
use crate::structure::routes::Stop;

/// Values that are sent one after another to the same several bags, as when one layer of a network
/// feeds all of the next. Each bag takes them in one copy.
///
/// The first has been delivered already, so none of those bags is empty. Any other value for them
/// therefore leaves the inlined path, and has the convoy delivered ahead of it.
#[derive(Clone)]
pub(crate) struct Convoy {
    is_open: bool,
    /// The list of stops that they share, and one outlet that has it.
    list: Stop,
    outlet: usize,
    indices: Vec<u32>,
}

impl Convoy {
    pub(super) const CLOSED: Convoy =
        Convoy { is_open: false, list: Stop::NOWHERE, outlet: 0, indices: Vec::new() };
}

impl Kernel {
    /// Chooses between delivering what the models send and only logging it.
    pub(crate) fn set_recording(&mut self, is_recording: bool) {
        if is_recording != self.shortcuts.is_empty() {
            self.shortcuts =
                if is_recording { Arc::default() } else { Arc::clone(&self.routes.outlets) };
        }
    }

    /// The usual case is one receiver with an empty bag, and only that is inlined into λ.
    #[inline(always)]
    pub(crate) fn send(&mut self, outlet: usize, port: u32, letter: Letter) {
        if let Some(&stop) = self.shortcuts.get(outlet)
            && let Some(bag) = self.post.bags.get_mut(stop.bag as usize)
            && bag.len == 0
            && let Some(node) = self.nodes.get_mut(stop.owner as usize)
            && self.receivers.len() < self.receivers.capacity()
        {
            let before = node.flags;
            if before == 0 {
                self.receivers.push(stop.owner);
            }
            node.flags = before | Node::RECEIVED;
            bag.put_first(letter.index);
        } else {
            self.send_widely(outlet, port, letter);
        }
    }

    #[inline(never)]
    fn send_widely(&mut self, outlet: usize, port: u32, letter: Letter) {
        if self.shortcuts.is_empty() {
            return self.log.sent.push(Sent { from: self.services.current, port, letter });
        }
        let list = self.routes.outlets[outlet];
        if list == self.convoy.list {
            return self.convoy.indices.push(letter.index);
        }
        if !self.convoy.indices.is_empty() {
            self.deliver_convoy();
        }
        self.convoy.list = Stop::NOWHERE;
        let mut done = 0;
        loop {
            let stops = &self.routes.from(outlet)[done..];
            let (bags, overflow) = (&mut self.post.bags[..], &mut self.post.overflow[..]);
            let (nodes, receivers) = (&mut self.nodes[..], &mut self.receivers);
            let mut left = stops;
            while let [stop, rest @ ..] = left
                && let Some(bag) = bags.get_mut(stop.bag as usize)
            {
                if bag.len == 0 {
                    bag.put_first(letter.index);
                    wake(nodes, receivers, stop.owner);
                } else if !bag.put_more(letter.index, overflow) {
                    break;
                }
                left = rest;
            }
            let Some(&rare) = left.first() else { break };
            done += stops.len() - left.len() + 1;
            self.deliver(rare, letter);
        }
        if self.convoy.is_open && list.bag == Stop::SHARED {
            (self.convoy.list, self.convoy.outlet) = (list, outlet);
        }
    }

    /// Lets values that are sent from now on travel together, until `close_convoy`.
    #[inline(always)]
    pub(crate) fn open_convoy(&mut self) {
        self.convoy.is_open = true;
    }

    #[inline(always)]
    pub(crate) fn close_convoy(&mut self) {
        if !self.convoy.indices.is_empty() {
            self.deliver_convoy();
        }
        (self.convoy.is_open, self.convoy.list) = (false, Stop::NOWHERE);
    }

    #[inline(never)]
    fn deliver_convoy(&mut self) {
        let (bags, overflow) = (&mut self.post.bags[..], &mut self.post.overflow);
        for stop in self.routes.from(self.convoy.outlet) {
            bags[stop.bag as usize].put_all(&self.convoy.indices, overflow);
        }
        self.convoy.indices.clear();
    }

    /// Takes a value to one stop. Returns where it ends up, and the value as it arrives.
    #[inline(never)]
    pub(crate) fn deliver(&mut self, mut stop: Stop, mut letter: Letter) -> (Stop, Letter) {
        if stop.bag == Stop::DETOUR {
            let detour = &self.routes.detours[stop.owner as usize];
            for (translation, pool) in &detour.translations {
                letter = translation.apply(&mut self.post.pools, letter, *pool);
            }
            stop = detour.stop;
        }
        if stop.owner == 0 {
            self.exits.push((self.services.now, stop.bag, letter));
            return (stop, letter);
        }
        if stop.bag >= Stop::WIDE {
            stop.bag -= Stop::WIDE;
            if self.post.bags[stop.bag as usize].len == 0 {
                self.post.note_filled(stop.owner, stop.bag);
            }
        }
        let (bag, overflow) = (&mut self.post.bags[stop.bag as usize], &mut self.post.overflow);
        if bag.len == 0 {
            bag.put_first(letter.index);
            wake(&mut self.nodes, &mut self.receivers, stop.owner);
        } else if !bag.put_more(letter.index, overflow) {
            grow(bag, overflow);
            bag.put_more(letter.index, overflow);
        }
        (stop, letter)
    }

    /// Routes a logged value, and logs where it arrives. `first_bag` gives a receiver's.
    pub(crate) fn route_logged(
        &mut self,
        outlet: usize,
        sent: u32,
        first_bag: impl Fn(u32, &Node) -> u32,
    ) {
        let letter = self.log.sent[sent as usize].letter;
        for at in 0..self.routes.from(outlet).len() {
            let (stop, letter) = self.deliver(self.routes.from(outlet)[at], letter);
            let port = stop.bag - first_bag(stop.owner, &self.nodes[stop.owner as usize]);
            let envelope = Envelope { sent, port, letter };
            self.log.arrivals.push(Arrival { to: stop.owner, envelope });
        }
    }
}

/// Marks a model as having input.
#[inline(always)]
fn wake(nodes: &mut [Node], receivers: &mut Vec<u32>, id: u32) {
    let node = &mut nodes[id as usize];
    let before = node.flags;
    node.flags = before | Node::RECEIVED;
    if before == 0 {
        receivers.push(id);
    }
}
