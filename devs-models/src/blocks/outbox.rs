//! The jobs that a block is about to send.

use std::collections::VecDeque;

use devs_core::{Context, Output, Outputs, Ports, Time};
use serde::Serialize;

use super::batch_size;
use crate::Job;

/// Items that leave at once: together in Parallel DEVS, and one in each step in Classic DEVS.
#[derive(Debug, Clone, Serialize)]
#[serde(transparent)]
pub(super) struct Outbox<T = Job> {
    items: VecDeque<T>,
    #[serde(skip)]
    per_step: usize,
}

/// A job, and which of several outputs it leaves by.
#[derive(Debug, Clone, Serialize)]
pub(super) struct Routed {
    #[serde(rename = "port", serialize_with = "port_name")]
    pub(super) way: usize,
    pub(super) job: Job,
}

fn port_name<S: serde::Serializer>(way: &usize, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&format_args!("out{}", way + 1))
}

impl<T> Default for Outbox<T> {
    fn default() -> Self {
        Outbox { items: VecDeque::new(), per_step: 1 }
    }
}

impl<T> Outbox<T> {
    pub(super) fn init<M: Ports>(&mut self, cx: &Context<M>) {
        self.per_step = batch_size(cx);
    }

    #[inline]
    pub(super) fn push(&mut self, item: T) {
        self.items.push_back(item);
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.items.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &T> {
        self.items.iter()
    }

    #[inline]
    pub(super) fn time_advance(&self) -> Time {
        if self.is_empty() { Time::INFINITY } else { Time::ZERO }
    }

    /// What the next output holds.
    #[inline]
    pub(super) fn next(&self) -> impl ExactSizeIterator<Item = &T> {
        self.items.iter().take(self.per_step)
    }

    /// Forgets what the last output held.
    #[inline]
    pub(super) fn sent(&mut self) {
        self.forget(self.items.len().min(self.per_step));
    }

    #[inline]
    pub(super) fn forget(&mut self, count: usize) {
        for _ in 0..count {
            self.items.pop_front();
        }
    }

    /// `sending`, or `otherwise` if there is nothing to send.
    pub(super) fn phase(&self, otherwise: &'static str) -> &'static str {
        if self.is_empty() { otherwise } else { "sending" }
    }
}

impl Outbox {
    /// λ of a block whose jobs all leave by one port.
    #[inline]
    pub(super) fn output<M: Ports>(&self, port: Output<M, Job>, y: &mut Outputs<M>) {
        self.next().for_each(|job| y.send(port, job.clone()));
    }
}

/// Implements `Serialize` as a map of the entries given, the first of which is the phase.
macro_rules! state {
    ($block:ty, |$this:ident| { $($key:ident: $value:expr),+ $(,)? }) => {
        impl serde::Serialize for $block {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                use serde::ser::SerializeMap;
                let ($this, mut map) = (self, serializer.serialize_map(None)?);
                $(map.serialize_entry(stringify!($key), &$value)?;)+
                map.end()
            }
        }
    };
}

pub(super) use state;
