//! A plain server's waiting room.

use std::collections::{BTreeMap, VecDeque};

use devs_core::Time;
use serde::Serialize;

use crate::Job;
use crate::blocks::terms::rank;

/// Which waiting job a server takes next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Discipline {
    /// The one that came first.
    #[default]
    Fifo,
    /// The one that came last.
    Lifo,
    /// The one with the lowest priority number, and among those the one that came first.
    Priority,
    /// The one with the least work. Service times are then drawn on arrival.
    ShortestFirst,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct Waiter {
    #[serde(flatten)]
    pub(super) job: Job,
    pub(super) since: Time,
}

#[derive(Debug, Clone)]
pub(super) enum WaitingRoom {
    /// The next job is at the front.
    Line { jobs: VecDeque<Waiter>, is_lifo: bool },
    /// Sorted by rank, and then by order of arrival.
    Ranked { jobs: BTreeMap<(i64, u64), Waiter>, arrivals: u64 },
}

impl WaitingRoom {
    pub(super) fn new(discipline: Discipline) -> WaitingRoom {
        match discipline {
            Discipline::Priority => WaitingRoom::Ranked { jobs: BTreeMap::new(), arrivals: 0 },
            _ => {
                WaitingRoom::Line { jobs: VecDeque::new(), is_lifo: discipline == Discipline::Lifo }
            }
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            WaitingRoom::Line { jobs, .. } => jobs.len(),
            WaitingRoom::Ranked { jobs, .. } => jobs.len(),
        }
    }

    #[inline]
    pub(super) fn push(&mut self, waiter: Waiter) {
        match self {
            WaitingRoom::Line { jobs, is_lifo: false } => jobs.push_back(waiter),
            WaitingRoom::Line { jobs, is_lifo: true } => jobs.push_front(waiter),
            WaitingRoom::Ranked { jobs, arrivals } => {
                *arrivals += 1;
                jobs.insert((rank(waiter.job.priority()), *arrivals), waiter);
            }
        }
    }

    #[inline]
    pub(super) fn pop(&mut self) -> Option<Waiter> {
        match self {
            WaitingRoom::Line { jobs, .. } => jobs.pop_front(),
            WaitingRoom::Ranked { jobs, .. } => jobs.pop_first().map(|(_, waiter)| waiter),
        }
    }

    /// The jobs in the order in which they would be served.
    pub(super) fn in_order(&self) -> Box<dyn Iterator<Item = &Waiter> + '_> {
        match self {
            WaitingRoom::Line { jobs, .. } => Box::new(jobs.iter()),
            WaitingRoom::Ranked { jobs, .. } => Box::new(jobs.values()),
        }
    }
}
