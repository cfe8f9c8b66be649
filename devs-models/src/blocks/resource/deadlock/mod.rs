//! The watch for deadlocks among resources.
//!
//! Within an instant, reports may be out of date. So a deadlock counts only if it still stands when
//! the clock has moved on, by which time every message of that instant has arrived.

mod reduce;
mod report;
mod standings;

use std::sync::Arc;

use devs_core::{EndReport, Time};

use reduce::{Assume, Stuck};
pub use report::ResourceReport;
pub(super) use report::{Changes, Claimant, Held, Outlook};
use report::{Summary, Wanted};
pub(super) use standings::Standing;
use standings::Standings;

/// The most jobs that an error or a report lists.
const MOST_LISTED: usize = 12;
/// The share of a run for which jobs must have waited for one another to be warned of.
const LONG_WAIT: f64 = 0.1;
const ADVICE: &str = "Seize resources in the same order everywhere and release them in the reverse \
                      order, seize all the units of one at once, or add capacity";

#[derive(Debug, Clone, Default)]
pub(super) struct Watch {
    standings: Standings,
    needs_review: bool,
    /// Since when the standings have shown a deadlock.
    suspected: Option<Time>,
}

impl Watch {
    pub(super) fn standing(&self, resource: usize) -> Option<&Standing> {
        self.standings.0.get(&resource)
    }

    pub(super) fn note(&mut self, resource: usize, changes: &Changes) {
        self.standings.apply(resource, changes);
        // A new deadlock must take in the resource that has changed.
        self.needs_review |= self.suspected.is_some() || self.standings.may_be_stuck(resource);
    }

    pub(super) fn hear(&mut self, report: &ResourceReport) {
        self.note(report.resource, &report.changes);
    }

    /// The report that passes on changes that were noted here.
    pub(super) fn report(&self, resource: usize, changes: Changes) -> ResourceReport {
        let standing = self.standing(resource).filter(|standing| !standing.waiting.is_empty());
        let summary = standing.map(|standing| {
            let first = standing.waiting.values().take(MOST_LISTED);
            let waiting = first.map(|&Claimant { job, units, .. }| Wanted { job, units }).collect();
            Summary { name: Arc::clone(&standing.outlook.name), waiting }
        });
        ResourceReport { resource, summary, changes }
    }

    pub(super) fn review(&mut self, now: Time) {
        if std::mem::take(&mut self.needs_review) {
            self.suspected = (!self.standings.stuck(Assume::Freed).is_empty()).then_some(now);
        }
    }

    pub(super) fn next_due(&self) -> Time {
        self.suspected.map_or(Time::INFINITY, |time| time + Time::TICK)
    }

    /// The error, if a deadlock has outlasted its instant.
    pub(super) fn confirmed(&mut self, now: Time) -> Option<String> {
        let since = self.suspected.take_if(|since| *since < now)?;
        let jobs = self.describe(&self.standings.stuck(Assume::Freed));
        Some(format!("deadlock since time {since}: {jobs}. {ADVICE}"))
    }

    /// Warns of jobs that have long waited for one another, though a shift or a fork's other branch
    /// might have freed them. `own` is the resource that keeps this watch.
    pub(super) fn at_end(&self, own: usize, start: Time, report: &mut EndReport) {
        let now = report.now();
        let latest = if report.is_at_rest() { now } else { now - (now - start) * LONG_WAIT };
        let stuck_since = |since| self.standings.stuck(Assume::NotFreed { since, now });
        let claimants = self.standings.0.values().flat_map(|standing| standing.waiting.values());
        let mut times: Vec<Time> = claimants.map(|claimant| claimant.since).collect();
        times.retain(|&since| since <= latest);
        times.sort_unstable();
        let first = times.partition_point(|&since| stuck_since(since).is_empty());
        let Some(&since) = times.get(first) else { return };
        let stuck = stuck_since(since);
        // A resource that is stuck by itself gives its own warning.
        let wanted: Vec<usize> = stuck.values().flat_map(|(_, wanted)| wanted).copied().collect();
        if wanted.iter().any(|&resource| resource == own || resource != wanted[0]) {
            report.warn(format_args!(
                "jobs have waited for one another since time {since}, which looks like a deadlock: \
                 {}. The waits and times leave them out. {ADVICE}",
                self.describe(&stuck)
            ));
        }
    }

    fn describe(&self, stuck: &Stuck) -> String {
        let mut jobs: Vec<_> = stuck.values().collect();
        jobs.sort_by_key(|(claimant, _)| (claimant.tickets.is_empty(), claimant.job));
        let listed = jobs.iter().take(MOST_LISTED);
        let mut lines: Vec<String> = listed.map(|(job, at)| self.describe_job(job, at)).collect();
        if jobs.len() > MOST_LISTED {
            lines.push(format!("and {} more", jobs.len() - MOST_LISTED));
        }
        lines.join("; ")
    }

    fn describe_job(&self, claimant: &Claimant, wanted: &[usize]) -> String {
        let held = claimant.tickets.iter().filter_map(|shown| {
            let standing = self.standing(shown.ticket.issuer)?;
            let units = standing.holdings.get(&shown.ticket.number)?.units;
            (units > 0 && !standing.waiting.is_empty())
                .then(|| format!("holds {units} of `{}` and ", standing.outlook.name))
        });
        let held: String = held.take(MOST_LISTED).collect();
        let name = |resource| format!("`{}`", self.standings.0[resource].outlook.name);
        let names: Vec<String> = wanted.iter().map(name).collect();
        format!("job {} {held}waits for {} of {}", claimant.job, claimant.units, names.join(" or "))
    }
}
