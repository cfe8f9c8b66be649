//! Finds deadlocks, by reducing the graph of who holds what and who waits for what.
//!
//! A job that is not waiting for a resource is taken to release its units in the end. So is one
//! whose request could then be met, and so on. Those that are left can never go on.
//!
//! Within an instant, reports may be out of date. So a deadlock counts only if it still stands when
//! the clock has moved on, by which time every message of that instant has arrived.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use devs_core::Time;
use serde::Serialize;

use super::messages::Call;

/// The most jobs that an error lists.
const MOST_LISTED: usize = 12;

/// What one [`Resource`](crate::Resource) tells another of the jobs that wait for it while they
/// hold units, so that the other can find a deadlock.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ResourceReport {
    resource: usize,
    #[serde(flatten)]
    standing: Option<Arc<Standing>>,
}

#[derive(Debug, PartialEq, Serialize)]
pub(super) struct Standing {
    pub(super) name: Arc<str>,
    /// The most units that it will ever have again.
    #[serde(skip)]
    pub(super) capacity: usize,
    #[serde(skip)]
    pub(super) is_preemptive: bool,
    #[serde(skip)]
    pub(super) holdings: Vec<Held>,
    /// In the order in which they are served.
    pub(super) waiting: Vec<Claimant>,
}

#[derive(Debug, PartialEq)]
pub(super) struct Held {
    pub(super) number: u64,
    pub(super) units: usize,
    pub(super) rank: i64,
}

#[derive(Debug, PartialEq, Serialize)]
pub(super) struct Claimant {
    #[serde(skip)]
    pub(super) call: Call,
    pub(super) job: u64,
    pub(super) units: usize,
    #[serde(skip)]
    pub(super) rank: i64,
    /// The number of resources at which it waits, any of which will do.
    #[serde(skip)]
    pub(super) alternatives: usize,
    /// Each holding's resource and number.
    #[serde(skip)]
    pub(super) holds: Vec<(usize, u64)>,
}

impl ResourceReport {
    pub(super) fn new(resource: usize, standing: Standing) -> ResourceReport {
        ResourceReport { resource, standing: Some(Arc::new(standing)) }
    }

    pub(super) fn nobody(resource: usize) -> ResourceReport {
        ResourceReport { resource, standing: None }
    }

    pub(super) fn resource(&self) -> usize {
        self.resource
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Watch {
    standings: BTreeMap<usize, Arc<Standing>>,
    has_news: bool,
    /// Since when the standings have shown a deadlock.
    suspected: Option<Time>,
}

/// Each stuck job, with the resources that it waits for.
type Stuck<'a> = BTreeMap<Call, (&'a Claimant, Vec<&'a Standing>)>;

impl Watch {
    pub(super) fn note(&mut self, resource: usize, report: Option<ResourceReport>) {
        self.has_news = true;
        match report.and_then(|report| report.standing) {
            Some(standing) => self.standings.insert(resource, standing),
            None => self.standings.remove(&resource),
        };
    }

    pub(super) fn review(&mut self, now: Time) {
        if std::mem::take(&mut self.has_news) {
            self.suspected = (!self.stuck().is_empty()).then_some(now);
        }
    }

    pub(super) fn next_due(&self) -> Time {
        self.suspected.map_or(Time::INFINITY, |time| time + Time::TICK)
    }

    /// The error, if a deadlock has outlasted its instant.
    pub(super) fn confirmed(&mut self, now: Time) -> Option<String> {
        let since = self.suspected.take_if(|since| *since < now)?;
        let stuck = self.stuck();
        let mut jobs: Vec<_> = stuck.values().collect();
        jobs.sort_by_key(|(claimant, _)| (claimant.holds.is_empty(), claimant.job));
        let mut lines: Vec<String> =
            jobs.iter().take(MOST_LISTED).map(|(job, wanted)| self.describe(job, wanted)).collect();
        if jobs.len() > MOST_LISTED {
            lines.push(format!("and {} more", jobs.len() - MOST_LISTED));
        }
        Some(format!(
            "deadlock since time {since}: {}. Seize resources in the same order everywhere, \
             seize all the units of one at once, or add capacity",
            lines.join("; ")
        ))
    }

    fn describe(&self, claimant: &Claimant, wanted: &[&Standing]) -> String {
        let held = claimant.holds.iter().filter_map(|(resource, number)| {
            let standing = self.standings.get(resource)?;
            let held = standing.holdings.iter().find(|held| held.number == *number)?;
            (held.units > 0).then(|| format!("holds {} of `{}` and ", held.units, standing.name))
        });
        let names: Vec<String> =
            wanted.iter().map(|standing| format!("`{}`", standing.name)).collect();
        let (job, units, held) = (claimant.job, claimant.units, held.collect::<String>());
        format!("job {job} {held}waits for {units} of {}", names.join(" or "))
    }

    fn stuck(&self) -> Stuck<'_> {
        let mut stuck = Stuck::new();
        for standing in self.standings.values() {
            for claimant in &standing.waiting {
                stuck.entry(claimant.call).or_insert((claimant, Vec::new())).1.push(standing);
            }
        }
        // A job may yet be served by a resource that has not reported it.
        stuck.retain(|_, (claimant, wanted)| wanted.len() >= claimant.alternatives);
        loop {
            let before = stuck.len();
            let pinned: BTreeSet<(usize, u64)> =
                stuck.values().flat_map(|(claimant, _)| &claimant.holds).copied().collect();
            for (&resource, standing) in &self.standings {
                let is_pinned = |held: &&Held| pinned.contains(&(resource, held.number));
                let pinned: Vec<&Held> = standing.holdings.iter().filter(is_pinned).collect();
                for claimant in &standing.waiting {
                    if stuck.contains_key(&claimant.call) && !standing.can_serve(claimant, &pinned)
                    {
                        break;
                    }
                    stuck.remove(&claimant.call);
                }
            }
            if stuck.len() == before {
                return stuck;
            }
        }
    }
}

impl Standing {
    /// Whether the claimant gets its units though the `pinned` ones never come back. Waiting for a
    /// resource that has closed for good is no deadlock, so that counts too.
    fn can_serve(&self, claimant: &Claimant, pinned: &[&Held]) -> bool {
        let kept = pinned.iter().filter(|held| !(self.is_preemptive && held.rank > claimant.rank));
        let kept: usize = kept.map(|held| held.units).sum();
        claimant.units > self.capacity || kept <= self.capacity - claimant.units
    }
}
