//! The jobs that a plain server is working on.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use devs_core::Time;
use serde::Serialize;

use crate::Job;

#[derive(Debug, Clone, Serialize)]
pub(super) struct Service {
    #[serde(flatten)]
    job: Job,
    until: Time,
    #[serde(skip)]
    work: Time,
    /// Jobs that end together leave in the order in which they started.
    #[serde(skip)]
    serial: u64,
}

impl Service {
    /// The job as it leaves.
    #[inline]
    pub(super) fn finished(&self) -> Job {
        let mut job = self.job.clone();
        job.add_worked(self.work);
        job
    }
}

/// The service that ends first is the greatest, and so tops the heap.
impl Ord for Service {
    fn cmp(&self, other: &Service) -> Ordering {
        (other.until, other.serial).cmp(&(self.until, self.serial))
    }
}

impl PartialOrd for Service {
    fn partial_cmp(&self, other: &Service) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Service {
    fn eq(&self, other: &Service) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Service {}

/// The services that end next are kept apart, so that λ can read them and a single server never
/// touches the heap.
#[derive(Debug, Clone, Default)]
pub(super) struct InService {
    soonest: Vec<Service>,
    later: BinaryHeap<Service>,
    started: u64,
}

impl InService {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.soonest.len() + self.later.len()
    }

    /// When the next service ends.
    #[inline]
    pub(super) fn next_end(&self) -> Time {
        self.soonest.first().map_or(Time::INFINITY, |service| service.until)
    }

    /// The services that end next, if that is at `time`.
    #[inline]
    pub(super) fn ending_at(&self, time: Time) -> &[Service] {
        if self.next_end() == time { &self.soonest } else { &[] }
    }

    #[inline(always)]
    pub(super) fn start(&mut self, job: Job, now: Time, work: Time) {
        let until = now + work;
        self.started += 1;
        let service = Service { job, until, work, serial: self.started };
        match self.soonest.first() {
            None => self.soonest.push(service),
            Some(first) => self.start_beside(first.until, service),
        }
    }

    #[inline(never)]
    fn start_beside(&mut self, soonest_end: Time, service: Service) {
        if service.until > soonest_end {
            return self.later.push(service);
        }
        if service.until < soonest_end {
            self.later.extend(self.soonest.drain(..));
        }
        self.soonest.push(service);
    }

    /// Removes the services that end next.
    #[inline]
    pub(super) fn finish(&mut self) {
        self.soonest.clear();
        let Some(end) = self.later.peek().map(|service| service.until) else { return };
        while self.later.peek().is_some_and(|service| service.until == end) {
            self.soonest.extend(self.later.pop());
        }
    }

    /// The services in the order in which they end.
    pub(super) fn in_order(&self) -> Vec<&Service> {
        let mut all: Vec<&Service> = self.soonest.iter().chain(&self.later).collect();
        all.sort_unstable_by(|a, b| b.cmp(a));
        all
    }

    pub(super) fn jobs(&self) -> impl Iterator<Item = &Job> {
        self.soonest.iter().chain(&self.later).map(|service| &service.job)
    }

    pub(super) fn started(&self) -> u64 {
        self.started
    }
}
