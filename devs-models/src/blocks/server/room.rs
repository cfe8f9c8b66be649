//! A station's waiting room, from which any job can leave and to which one can return.

use std::collections::{BTreeMap, BTreeSet};

use devs_core::Time;
use serde::Serialize;

use super::Discipline;
use super::settings::Settings;
use crate::Job;
use crate::blocks::Interruption;
use crate::blocks::terms::rank;

/// A job's stay at a station.
#[derive(Debug, Clone, Serialize)]
pub(super) struct Visit {
    #[serde(flatten)]
    pub(super) job: Job,
    /// When it last joined the queue or got a machine.
    pub(super) since: Time,
    /// The service time, once drawn.
    #[serde(skip)]
    pub(super) work: Option<Time>,
    /// The part of the service that is behind it.
    #[serde(skip)]
    pub(super) done: Time,
    /// Its time in the waiting room so far.
    #[serde(skip)]
    pub(super) queued: Time,
    #[serde(skip)]
    pub(super) has_started: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reneges_at: Option<Time>,
    #[serde(skip)]
    arrival: i64,
}

impl Visit {
    pub(super) fn left(&self) -> Time {
        self.work.map_or(Time::INFINITY, |work| work - self.done)
    }

    pub(super) fn interrupt(&mut self, rule: Interruption) {
        if rule == Interruption::Restart {
            self.done = Time::ZERO;
        }
    }
}

/// Priority, work left and order of arrival, as far as the discipline minds them.
type Place = (i64, Time, i64);

#[derive(Debug, Clone)]
pub(super) struct Room {
    visits: BTreeMap<Place, Visit>,
    deadlines: BTreeSet<(Time, Place)>,
    discipline: Discipline,
    is_by_priority: bool,
    arrivals: i64,
}

impl Room {
    pub(super) fn new(settings: &Settings) -> Room {
        let discipline = settings.discipline;
        let is_by_priority =
            discipline == Discipline::Priority || settings.preemption != Interruption::Finish;
        let (visits, deadlines) = Default::default();
        Room { visits, deadlines, discipline, is_by_priority, arrivals: 0 }
    }

    pub(super) fn visit(&mut self, job: Job, now: Time) -> Visit {
        self.arrivals += 1;
        Visit {
            job,
            since: now,
            work: None,
            done: Time::ZERO,
            queued: Time::ZERO,
            has_started: false,
            reneges_at: None,
            arrival: self.arrivals,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.visits.len()
    }

    /// The jobs in the order in which they would be served.
    pub(super) fn in_order(&self) -> impl Iterator<Item = &Visit> {
        self.visits.values()
    }

    pub(super) fn push(&mut self, visit: Visit) {
        let priority = if self.is_by_priority { rank(visit.job.priority()) } else { 0 };
        let place = match self.discipline {
            Discipline::Lifo => (priority, Time::ZERO, -visit.arrival),
            Discipline::ShortestFirst => (priority, visit.left(), visit.arrival),
            Discipline::Fifo | Discipline::Priority => (priority, Time::ZERO, visit.arrival),
        };
        self.deadlines.extend(visit.reneges_at.map(|deadline| (deadline, place)));
        self.visits.insert(place, visit);
    }

    pub(super) fn pop(&mut self) -> Option<Visit> {
        let (place, mut visit) = self.visits.pop_first()?;
        if let Some(deadline) = visit.reneges_at.take() {
            self.deadlines.remove(&(deadline, place));
        }
        Some(visit)
    }

    pub(super) fn next_deadline(&self) -> Time {
        self.deadlines.first().map_or(Time::INFINITY, |&(deadline, _)| deadline)
    }

    /// Takes out a job whose patience ends `now`.
    pub(super) fn pop_impatient(&mut self, now: Time) -> Option<Visit> {
        self.deadlines.first().filter(|(deadline, _)| *deadline <= now)?;
        self.visits.remove(&self.deadlines.pop_first()?.1)
    }

    /// How many visits have begun.
    pub(super) fn arrivals(&self) -> u64 {
        self.arrivals.unsigned_abs()
    }
}
