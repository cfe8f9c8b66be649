//! Things that end at known times.

use devs_core::Time;
use serde::Serialize;

/// Items with the times at which they end. Those that end together leave as they came.
#[derive(Clone, Serialize)]
pub(super) struct Agenda<T> {
    now: Time,
    /// The next to end is the last.
    items: Vec<(Time, T)>,
}

impl<T> Agenda<T> {
    pub(super) fn new() -> Agenda<T> {
        Agenda { now: Time::ZERO, items: Vec::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.items.len()
    }

    pub(super) fn set_clock(&mut self, now: Time) {
        self.now = now;
    }

    pub(super) fn add(&mut self, duration: Time, item: T) {
        let end = self.now + duration;
        let place = self.items.partition_point(|(other, _)| *other > end);
        self.items.insert(place, (end, item));
    }

    pub(super) fn time_to_next(&self) -> Time {
        self.items.last().map_or(Time::INFINITY, |(end, _)| *end - self.now)
    }

    pub(super) fn next(&self) -> Option<&T> {
        self.items.last().map(|(_, item)| item)
    }

    /// Removes the next item, and moves the clock to its end.
    pub(super) fn finish_next(&mut self) -> Option<T> {
        let (end, item) = self.items.pop()?;
        self.now = end;
        Some(item)
    }
}
