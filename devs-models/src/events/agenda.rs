//! The events to come, and the messages about to leave.

use std::collections::{BTreeMap, VecDeque};
use std::fmt;

use devs_core::{Context, Message, Output, Outputs, Ports, Time};

use crate::blocks::batch_size;

/// The most events that may come between an input and its handling.
const MOST_AT_ONE_INSTANT: usize = 1_000_000;
/// The most events or processes that a serialised state lists.
pub(crate) const MOST_SHOWN: usize = 20;

/// Names a scheduled event, to cancel it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
pub struct EventId {
    time: Time,
    priority: i32,
    number: u64,
}

trait Letter<M>: Send {
    fn post(&self, y: &mut Outputs<M>);
    fn boxed_clone(&self) -> Box<dyn Letter<M>>;
}

impl<M: Ports, T: Message> Letter<M> for (Output<M, T>, T) {
    fn post(&self, y: &mut Outputs<M>) {
        y.send(self.0, self.1.clone());
    }

    fn boxed_clone(&self) -> Box<dyn Letter<M>> {
        Box::new(self.clone())
    }
}

/// The future events, of type `E`, of a model of type `M`.
///
/// Events at one time happen by priority, the lowest number first, and then as they were scheduled.
pub struct Agenda<M, E> {
    now: Time,
    events: BTreeMap<EventId, E>,
    scheduled: u64,
    outbox: VecDeque<Box<dyn Letter<M>>>,
    /// How many messages leave in one step.
    batch: usize,
    wrong_delay: Option<Time>,
}

impl<M: Ports, E> Agenda<M, E> {
    /// Schedules an event with priority 0. A negative delay fails the run.
    pub fn schedule(&mut self, delay: impl Into<Time>, event: E) -> EventId {
        self.schedule_with_priority(delay, 0, event)
    }

    /// Schedules an event that goes before those of a higher number at the same time.
    pub fn schedule_with_priority(
        &mut self,
        delay: impl Into<Time>,
        priority: i32,
        event: E,
    ) -> EventId {
        let delay = delay.into();
        self.scheduled += 1;
        let id = EventId { time: self.now + delay, priority, number: self.scheduled };
        if delay < Time::ZERO {
            self.wrong_delay = Some(delay);
        } else {
            self.events.insert(id, event);
        }
        id
    }

    /// Takes an event back, unless it has happened or was cancelled before.
    pub fn cancel(&mut self, id: EventId) -> Option<E> {
        self.events.remove(&id)
    }

    /// Emits a value at this instant. Under Classic DEVS each leaves in a step of its own.
    pub fn send<T: Message>(&mut self, port: Output<M, T>, value: T) {
        self.outbox.push_back(Box::new((port, value)));
    }

    /// The events to come with their times, in the order in which they will happen.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (Time, &E)> {
        self.events.iter().map(|(id, event)| (id.time, event))
    }

    pub(crate) fn new() -> Self {
        let (events, outbox) = (BTreeMap::new(), VecDeque::new());
        Agenda { now: Time::ZERO, events, scheduled: 0, outbox, batch: 1, wrong_delay: None }
    }

    pub(crate) fn duplicate(&self) -> Self
    where
        E: Clone,
    {
        let outbox = self.outbox.iter().map(|letter| letter.boxed_clone()).collect();
        Agenda { events: self.events.clone(), outbox, ..*self }
    }

    /// Begins a transition.
    pub(crate) fn open(&mut self, cx: &Context<M>) {
        (self.now, self.batch) = (cx.now(), batch_size(cx));
    }

    /// Ends a transition.
    pub(crate) fn close(&mut self, cx: &mut Context<M>) {
        if let Some(delay) = self.wrong_delay.take() {
            cx.fail(format_args!("a delay came out as {delay}: it must be 0 or more"));
        }
    }

    pub(crate) fn time_advance(&self) -> Time {
        match self.events.first_key_value() {
            _ if !self.outbox.is_empty() => Time::ZERO,
            Some((first, _)) if first.time.is_finite() => first.time - self.now,
            Some((first, _)) => first.time,
            None => Time::INFINITY,
        }
    }

    pub(crate) fn phase(&self) -> &'static str {
        match self.time_advance() {
            _ if !self.outbox.is_empty() => "sending",
            Time::INFINITY => "passive",
            _ => "active",
        }
    }

    pub(crate) fn output(&self, y: &mut Outputs<M>) {
        self.outbox.iter().take(self.batch).for_each(|letter| letter.post(y));
    }

    /// δint: forgets the messages that have just left, or else gives the event that is due.
    pub(crate) fn advance(&mut self) -> Option<E> {
        let sent = self.outbox.drain(..self.batch.min(self.outbox.len())).len();
        if sent == 0 { self.due() } else { None }
    }

    /// The next of the events that go before an input at this instant, after `handled` of them.
    pub(crate) fn overdue(&mut self, handled: usize, cx: &mut Context<M>) -> Option<E> {
        if handled == MOST_AT_ONE_INSTANT {
            cx.fail(format_args!(
                "time has stopped: {handled} events happened at one instant. Look for a loop of \
                 delays of 0"
            ));
            return None;
        }
        self.due()
    }

    fn due(&mut self) -> Option<E> {
        let first = self.events.first_entry().filter(|first| first.key().time == self.now)?;
        Some(first.remove())
    }
}

impl<M, E: fmt::Debug> fmt::Debug for Agenda<M, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Agenda").field("events", &self.events).finish_non_exhaustive()
    }
}
