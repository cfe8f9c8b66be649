//! The record of one step, from which observers read.

use std::ops::Range;

use super::pool::Letter;
use crate::{SignalKind, Time, TransitionKind};

/// A value that an atomic model emitted, or that was injected into the root.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sent {
    pub(crate) from: u32,
    pub(crate) port: u32,
    pub(crate) letter: Letter,
}

/// A value at a port, on its way or arrived.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Envelope {
    /// Its index among the step's `sent`, which is the order of a bag.
    pub(crate) sent: u32,
    pub(crate) port: u32,
    pub(crate) letter: Letter,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Arrival {
    /// An atomic model, or the root.
    pub(crate) to: u32,
    pub(crate) envelope: Envelope,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Change {
    pub(crate) id: u32,
    pub(crate) kind: TransitionKind,
    pub(crate) elapsed: Time,
    pub(crate) was_due: bool,
}

/// A message of the abstract simulator. `None` is the root coordinator.
#[derive(Debug, Clone)]
pub(crate) struct Note {
    pub(crate) kind: SignalKind,
    pub(crate) from: Option<u32>,
    pub(crate) to: Option<u32>,
    pub(crate) time: Time,
    /// A range of `envelopes`, or of `candidates` for a select.
    pub(crate) contents: Range<usize>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Log {
    /// Whether this describes the latest step.
    pub(crate) is_current: bool,
    pub(crate) time: Time,
    pub(crate) sent: Vec<Sent>,
    pub(crate) arrivals: Vec<Arrival>,
    /// Indices into `arrivals`, sorted by what was sent.
    pub(crate) by_sender: Vec<u32>,
    pub(crate) changes: Vec<Change>,
    pub(crate) notes: Vec<Note>,
    pub(crate) envelopes: Vec<Envelope>,
    pub(crate) candidates: Vec<u32>,
}

impl Log {
    pub(crate) fn begin(&mut self, time: Time) {
        (self.is_current, self.time) = (true, time);
        self.sent.clear();
        self.arrivals.clear();
        self.changes.clear();
        self.notes.clear();
        self.envelopes.clear();
        self.candidates.clear();
    }

    /// Puts the record in depth-first order, which does not depend on the coordinator.
    pub(crate) fn sort(&mut self) {
        self.changes.sort_unstable_by_key(|change| change.id);
        self.arrivals.sort_by_key(|at| (at.to, at.envelope.port, at.envelope.sent));
        self.by_sender.clear();
        self.by_sender.extend(0..self.arrivals.len() as u32);
        self.by_sender.sort_by_key(|&at| self.arrivals[at as usize].envelope.sent);
    }
}
