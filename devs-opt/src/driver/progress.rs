//! Reports on long work.

use std::time::{Duration, Instant};

use crate::Point;

/// The part of the work that is under way.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Replications that were asked for directly.
    #[default]
    Replicating,
    /// A solver's search, which may end before its budget does.
    Searching,
    /// A selection among scenarios, which may end before its budget does.
    Selecting,
    /// Fresh replications of the answer.
    Confirming,
}

/// How far the work has come.
#[derive(Debug, Clone, Default)]
pub struct Progress {
    phase: Phase,
    done: u64,
    total: u64,
    best: Option<Point>,
    task: Option<String>,
}

impl Progress {
    /// The part of the work that is under way.
    pub fn phase(&self) -> Phase {
        self.phase
    }

    /// The replications finished in this phase.
    pub fn done(&self) -> u64 {
        self.done
    }

    /// The most replications that this phase will take.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// The point that the solver would recommend now.
    pub fn best(&self) -> Option<&Point> {
        self.best.as_ref()
    }

    /// Which of several searches is under way, such as `auto, run 3 of 10`.
    pub fn task(&self) -> Option<&str> {
        self.task.as_deref()
    }
}

pub(super) type Listener = Box<dyn FnMut(&Progress) + Send>;

/// Tells the listener of each phase's start and end, and of the work between at a readable rate.
#[derive(Default)]
pub(crate) struct Reporter {
    pub(super) listener: Option<Listener>,
    progress: Progress,
    last: Option<Instant>,
}

impl Reporter {
    const INTERVAL: Duration = Duration::from_millis(50);

    pub(crate) fn begin(&mut self, phase: Phase, total: u64) {
        let best = self.progress.best.take().filter(|_| phase == Phase::Confirming);
        self.progress = Progress { phase, done: 0, total, best, task: self.progress.task.take() };
        self.report();
    }

    pub(crate) fn set_best(&mut self, best: &Point) {
        self.progress.best = Some(best.clone());
    }

    pub(crate) fn set_task(&mut self, task: Option<String>) {
        self.progress.task = task;
    }

    pub(super) fn advance(&mut self) {
        self.progress.done += 1;
        if self.last.is_some_and(|last| last.elapsed() >= Reporter::INTERVAL) {
            self.report();
        }
    }

    pub(crate) fn report(&mut self) {
        if let Some(listener) = &mut self.listener {
            listener(&self.progress);
            self.last = Some(Instant::now());
        }
    }
}
