//! The units that one job holds, and the time that it owes if it was pre-empted.

use std::sync::Arc;

use devs_core::Time;
use serde::Serialize;

use super::deadlock::Held;
use super::messages::Call;
use crate::blocks::Interruption;
use crate::job::{ShownTicket, WorkStart};

/// A priority's rank, and a request's number in order of arrival, which also names its holding.
pub(super) type Turn = (i64, u64);

/// Where a claim stands in a resource's queue.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(super) group: Group,
    pub(super) turn: Turn,
}

/// The parts of a queue, from its front. The first two are used only where holders go first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Group {
    /// Interrupted jobs that have reached a release.
    Leaving,
    /// Other jobs that have seized units here.
    Holders,
    Others,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct Holding {
    pub(super) job: u64,
    pub(super) units: usize,
    /// How many of the units have been taken from it.
    #[serde(skip_serializing_if = "is_zero")]
    pub(super) missing: usize,
    /// Where it claims them back.
    #[serde(skip)]
    pub(super) place: Place,
    /// Units taken at this very instant, which cost the job nothing if that is undone at once.
    #[serde(skip)]
    pub(super) just_taken: usize,
    #[serde(skip)]
    pub(super) rule: Interruption,
    /// There are several only if several branches of a fork each release some units.
    #[serde(skip)]
    pub(super) releases: Vec<PendingRelease>,
    /// The seize, or the last release of some units.
    pub(super) since: Time,
    #[serde(skip)]
    progress: Progress,
}

#[derive(Debug, Clone, Copy, Default)]
struct Progress {
    updated: Time,
    /// For how long it has had all its units.
    done: Time,
    /// How much of that was lost by restarts.
    lost: Time,
    /// The integral of the units held, since the last release.
    unit_time: f64,
}

/// A release that waits until the job has made up its lost time.
#[derive(Debug, Clone)]
pub(super) struct PendingRelease {
    pub(super) call: Call,
    pub(super) job: u64,
    pub(super) units: usize,
    pub(super) shown: ShownTicket,
    /// The job's tickets that are no part of this request.
    pub(super) kept: Arc<[ShownTicket]>,
    /// The number of holdings that the request takes in.
    pub(super) parts: usize,
    pub(super) asked: Time,
}

/// What a piece of work has come to.
pub(super) struct Account {
    pub(super) interrupted: Time,
    pub(super) unit_time: f64,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl PendingRelease {
    fn start(&self) -> WorkStart {
        self.shown.ticket.start
    }
}

impl Holding {
    pub(super) fn new(job: u64, place: Place, now: Time) -> Holding {
        Holding {
            job,
            units: 0,
            missing: 0,
            place,
            just_taken: 0,
            rule: Interruption::Resume,
            releases: Vec::new(),
            since: now,
            progress: Progress { updated: now, ..Progress::default() },
        }
    }

    pub(super) fn held(&self) -> usize {
        self.units - self.missing
    }

    /// The units that no release has asked for yet.
    pub(super) fn releasable(&self) -> usize {
        self.units - self.releases.iter().map(|release| release.units).sum::<usize>()
    }

    pub(super) fn as_reported(&self) -> Option<Held> {
        (self.units > 0).then(|| Held {
            units: self.held(),
            missing: self.missing,
            rank: self.place.turn.0,
        })
    }

    pub(super) fn advance(&mut self, now: Time) {
        let (held, progress) = (self.held(), &mut self.progress);
        let elapsed = now - std::mem::replace(&mut progress.updated, now);
        if elapsed == Time::ZERO {
            return;
        }
        self.just_taken = 0;
        progress.unit_time += held as f64 * elapsed.as_f64();
        if self.missing == 0 {
            progress.done += elapsed;
        } else if self.rule == Interruption::Restart {
            progress.lost = progress.done;
        }
    }

    /// The start of work that begins now.
    pub(super) fn work_start(&self) -> WorkStart {
        WorkStart { time: self.progress.updated, done: self.progress.done }
    }

    fn work_left(&self, release: &PendingRelease) -> Time {
        let work = release.asked - release.start().time;
        let done = self.progress.done - release.start().done.max(self.progress.lost);
        work - done.min(work)
    }

    /// When a release can go ahead, unless it loses units first.
    pub(super) fn due(&self) -> Option<Time> {
        let left = self.releases.iter().map(|release| self.work_left(release)).min()?;
        (left == Time::ZERO || self.missing == 0).then(|| self.progress.updated + left)
    }

    /// Takes out a release whose work is done.
    pub(super) fn finish_work(&mut self) -> Option<(PendingRelease, Account)> {
        let done =
            self.releases.iter().position(|release| self.work_left(release) == Time::ZERO)?;
        let release = self.releases.remove(done);
        self.since = self.progress.updated;
        let whole = self.progress.done - release.start().done;
        let interrupted = self.since - release.start().time - whole;
        let unit_time = std::mem::take(&mut self.progress.unit_time);
        Some((release, Account { interrupted, unit_time }))
    }
}
