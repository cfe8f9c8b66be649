//! A batch of trials, as the workers that share it see it.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::time::{Duration, Instant};

use devs_core::Replication;

use crate::journal::Store;
use crate::{Error, Failure, Observation, Stop, Trial};

pub(super) enum Batch {
    List(Vec<Trial>),
    /// This many replications of a trial, numbered on from its own.
    Series(Trial, u64),
    /// As a series, with each replication followed by its antithetic partner. Both are counted.
    Pairs(Trial, u64),
}

impl Batch {
    pub(super) fn len(&self) -> u64 {
        match self {
            Batch::List(trials) => trials.len() as u64,
            Batch::Series(_, count) | Batch::Pairs(_, count) => *count,
        }
    }

    /// The trial at `index`. A series writes it into `scratch`, which spares a clone for each.
    pub(super) fn trial<'a>(&'a self, index: u64, scratch: &'a mut Option<Trial>) -> &'a Trial {
        match self {
            Batch::List(trials) => &trials[index as usize],
            Batch::Series(first, _) | Batch::Pairs(first, _) => {
                let (index, is_mirror) = match self {
                    Batch::Pairs(..) => (index / 2, index % 2 == 1),
                    _ => (index, false),
                };
                let (key, trial) =
                    (first.replication, scratch.get_or_insert_with(|| first.clone()));
                trial.replication = Replication::new(key.number().wrapping_add(index))
                    .with_family(key.family())
                    .with_antithetic(key.is_antithetic() != is_mirror);
                trial
            }
        }
    }
}

/// What ends a batch from outside. It is checked before each replication.
#[derive(Clone, Default)]
pub(crate) struct Interrupts {
    pub(super) cancel: Arc<AtomicBool>,
    pub(super) deadline: Option<Instant>,
}

impl Interrupts {
    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.cancel.load(Relaxed) {
            Err(Error::Stopped(Stop::Cancelled))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Error::Stopped(Stop::TimeLimit))
        } else {
            Ok(())
        }
    }
}

pub(super) struct Job {
    pub(super) batch: Batch,
    pub(super) interrupts: Interrupts,
    pub(super) journal: Option<Arc<Store>>,
    /// Whether the trials after one that fails are unwanted.
    pub(super) ends_at_failure: bool,
    /// For each replication.
    pub(super) timeout: Option<Duration>,
    pub(super) threads: u64,
    pub(super) span: tracing::Span,
    /// The first trial that no worker has claimed.
    next: AtomicU64,
    /// Trials from here on are not wanted. All before it still run, so the failure that is
    /// reported is the first in the batch, whichever thread fails soonest.
    end: AtomicU64,
}

impl Job {
    /// A job for one thread, with no journal, that ends at a failure.
    pub(super) fn new(batch: Batch, interrupts: Interrupts) -> Job {
        Job {
            end: batch.len().into(),
            batch,
            interrupts,
            journal: None,
            ends_at_failure: true,
            timeout: None,
            threads: 1,
            span: tracing::Span::current(),
            next: 0.into(),
        }
    }

    /// Takes the next trials: at least one, and otherwise no more than `most`.
    pub(super) fn claim(&self, most: u64) -> Option<Range<u64>> {
        let end = self.end.load(Relaxed);
        // Chunks shrink towards the end of the batch, so that threads finish together.
        let after = |start: u64| start + most.min((end - start) / self.threads / 2).max(1);
        let claim = |start: u64| (start < end).then(|| after(start));
        let start = self.next.fetch_update(Relaxed, Relaxed, claim).ok()?;
        Some(start..after(start))
    }

    pub(super) fn wants(&self, index: u64) -> bool {
        index < self.end.load(Relaxed)
    }

    pub(super) fn end_at(&self, index: u64) {
        self.end.fetch_min(index, Relaxed);
    }

    /// Adds the outcome of a chunk's next trial, and ends the batch there if that calls for it.
    pub(super) fn add(&self, chunk: &mut Chunk, outcome: Result<Observation, Error>) {
        let index = chunk.end();
        let is_last = match outcome {
            Ok(observation) => return chunk.results.push(Ok(observation)),
            Err(Error::Failed(failure)) => {
                chunk.results.push(Err(failure));
                self.ends_at_failure
            }
            Err(error) => {
                chunk.error = Some(error);
                true
            }
        };
        if is_last {
            self.end_at(index);
        }
    }
}

/// What came of some consecutive trials.
pub(super) struct Chunk {
    pub(super) start: u64,
    pub(super) results: Vec<Result<Observation, Failure>>,
    /// Why the trial after the last result has none. It is never a [`Failure`].
    pub(super) error: Option<Error>,
}

impl Chunk {
    pub(super) fn at(start: u64) -> Chunk {
        Chunk { start, results: Vec::new(), error: None }
    }

    pub(super) fn end(&self) -> u64 {
        self.start + self.results.len() as u64
    }
}
