//! The units that one job holds, and the time that it owes if it was pre-empted.

use devs_core::Time;
use serde::Serialize;

use super::messages::Call;
use crate::blocks::Interruption;
use crate::job::Ticket;

/// A priority's rank, and a request's number in order of arrival, which also names its holding.
pub(super) type Turn = (i64, u64);

#[derive(Debug, Clone, Serialize)]
pub(super) struct Holding {
    pub(super) job: u64,
    pub(super) units: usize,
    /// How many of the units have been taken from it.
    #[serde(skip_serializing_if = "is_zero")]
    pub(super) missing: usize,
    #[serde(skip)]
    pub(super) turn: Turn,
    /// Units taken at this very instant, which cost the job nothing if that is undone at once.
    #[serde(skip)]
    pub(super) just_taken: usize,
    #[serde(skip)]
    pub(super) rule: Interruption,
    #[serde(skip)]
    pub(super) release: Option<PendingRelease>,
    /// The start of the work: the seize, or the last release of some units.
    since: Time,
    #[serde(skip)]
    progress: Progress,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Progress {
    updated: Time,
    done: Time,
    pub(super) interrupted: Time,
    /// The integral of the units held.
    pub(super) unit_time: f64,
}

/// A release that waits until the job has made up its lost time.
#[derive(Debug, Clone)]
pub(super) struct PendingRelease {
    pub(super) call: Call,
    pub(super) units: usize,
    pub(super) tickets: Vec<Ticket>,
    work: Time,
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

impl Holding {
    pub(super) fn new(job: u64, turn: Turn, now: Time) -> Holding {
        Holding {
            job,
            units: 0,
            missing: 0,
            turn,
            just_taken: 0,
            rule: Interruption::Resume,
            release: None,
            since: now,
            progress: Progress { updated: now, ..Progress::default() },
        }
    }

    pub(super) fn held(&self) -> usize {
        self.units - self.missing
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
        } else {
            progress.interrupted += elapsed;
            if self.rule == Interruption::Restart {
                progress.done = Time::ZERO;
            }
        }
    }

    pub(super) fn ask_release(&mut self, call: Call, units: usize, tickets: Vec<Ticket>) {
        let work = self.progress.updated - self.since;
        self.release = Some(PendingRelease { call, units, tickets, work });
    }

    /// When its release can go ahead, unless it loses units first.
    pub(super) fn due(&self) -> Option<Time> {
        let (work, Progress { updated, done, .. }) = (self.release.as_ref()?.work, self.progress);
        (done >= work || self.missing == 0).then(|| updated + (work - done.min(work)))
    }

    /// Ends the present piece of work, and returns its account.
    pub(super) fn close_account(&mut self) -> Progress {
        self.since = self.progress.updated;
        std::mem::replace(
            &mut self.progress,
            Progress { updated: self.since, ..Default::default() },
        )
    }
}
