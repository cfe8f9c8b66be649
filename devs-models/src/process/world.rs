//! What the processes of one model share, and what each is waiting for.

use std::any::Any;
use std::collections::{BTreeMap, VecDeque};
use std::pin::Pin;

use devs_core::{Inputs, Ports, Time};

use crate::events::{Agenda, EventId};

pub(super) type Value = Box<dyn Any + Send>;
pub(super) type Body = Pin<Box<dyn Future<Output = ()> + Send>>;
pub(super) type Condition<M> = Box<dyn Fn(&M) -> bool + Send>;
type Listener<M> = Box<dyn Fn(&Inputs<M>, &mut Line) + Send>;

pub(super) struct Task {
    pub(super) name: &'static str,
    /// Absent while it runs.
    pub(super) body: Option<Body>,
    pub(super) wait: Wait,
    /// What its request gives when it resumes.
    pub(super) reply: Option<Value>,
}

#[derive(Clone, Copy)]
pub(super) enum Wait {
    Ready,
    Hold(Time),
    Condition,
    /// With the event at which it gives up.
    Line {
        line: usize,
        deadline: Option<EventId>,
    },
}

/// A resource or a queue: something to wait for, first come first served.
pub(super) struct Line {
    pub(super) name: &'static str,
    /// A resource's. A queue has none.
    pub(super) capacity: Option<usize>,
    /// Free units, or the number of items.
    pub(super) available: usize,
    items: VecDeque<Value>,
    /// Each waiting process, with how much it wants.
    pub(super) waiting: VecDeque<(u64, usize)>,
}

impl Line {
    pub(super) fn put(&mut self, item: Value) {
        self.items.push_back(item);
        self.available += 1;
    }

    fn take(&mut self, amount: usize) -> Option<Value> {
        self.available = self.available.checked_sub(amount)?;
        Some(self.items.pop_front().unwrap_or_else(|| Box::new(())))
    }
}

pub(super) struct World<M> {
    pub(super) model: M,
    /// Each event is the number of a process to resume.
    pub(super) agenda: Agenda<M, u64>,
    pub(super) tasks: BTreeMap<u64, Task>,
    pub(super) running: u64,
    spawned: u64,
    pub(super) lines: Vec<Line>,
    pub(super) listeners: Vec<(usize, Listener<M>)>,
    pub(super) conditions: Vec<(u64, Condition<M>)>,
}

impl<M: Ports> World<M> {
    pub(super) fn new(model: M) -> World<M> {
        World {
            model,
            agenda: Agenda::new(),
            tasks: BTreeMap::new(),
            running: 0,
            spawned: 0,
            lines: Vec::new(),
            listeners: Vec::new(),
            conditions: Vec::new(),
        }
    }

    pub(super) fn spawn(&mut self, name: &'static str, body: Body) {
        self.spawned += 1;
        let task = Task { name, body: Some(body), wait: Wait::Ready, reply: None };
        self.tasks.insert(self.spawned, task);
        self.agenda.schedule(Time::ZERO, self.spawned);
    }

    pub(super) fn add_line(&mut self, name: &'static str, capacity: Option<usize>) -> usize {
        let (items, waiting) = (VecDeque::new(), VecDeque::new());
        self.lines.push(Line { name, capacity, available: capacity.unwrap_or(0), items, waiting });
        self.lines.len() - 1
    }

    pub(super) fn task(&mut self, id: u64) -> &mut Task {
        self.tasks.get_mut(&id).expect("a process is listed until it ends")
    }

    /// Suspends the running process. The result is the reply to its request: none yet.
    pub(super) fn suspend(&mut self, wait: Wait) -> Option<Value> {
        self.task(self.running).wait = wait;
        None
    }

    /// Gives the running process what it wants at once, or puts it in the line.
    pub(super) fn join(&mut self, line: usize, amount: usize, patience: Time) -> Option<Value> {
        if self.lines[line].waiting.is_empty()
            && let Some(value) = self.lines[line].take(amount)
        {
            return Some(value);
        }
        self.lines[line].waiting.push_back((self.running, amount));
        // What other processes free at the last instant is still in time.
        let deadline = (patience != Time::INFINITY)
            .then(|| self.agenda.schedule_with_priority(patience, 1, self.running));
        self.suspend(Wait::Line { line, deadline })
    }

    /// Wakes those at the head of a line for whom there is enough.
    pub(super) fn serve(&mut self, line: usize) {
        while let Some(&(id, amount)) = self.lines[line].waiting.front()
            && let Some(value) = self.lines[line].take(amount)
        {
            self.lines[line].waiting.pop_front();
            self.task(id).reply = Some(value);
            self.wake(id);
        }
    }

    /// Takes a process whose patience has run out from its line.
    pub(super) fn give_up(&mut self, id: u64, line: usize) {
        let waiting = &mut self.lines[line].waiting;
        waiting.iter().position(|&(other, _)| other == id).map(|place| waiting.remove(place));
        self.serve(line);
    }

    pub(super) fn check_conditions(&mut self) {
        let model = &self.model;
        let met: Vec<_> = self.conditions.extract_if(.., |(_, holds)| holds(model)).collect();
        met.into_iter().for_each(|(id, _)| self.wake(id));
    }

    fn wake(&mut self, id: u64) {
        let wait = std::mem::replace(&mut self.task(id).wait, Wait::Ready);
        if let Wait::Line { deadline: Some(deadline), .. } = wait {
            self.agenda.cancel(deadline);
        }
        self.agenda.schedule(Time::ZERO, id);
    }
}
