//! Threads that run a batch of trials and hand back the observations in order.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::thread::{self, JoinHandle};
use std::time::Instant;

use crossbeam::channel::{self, Receiver, Sender};
use devs_core::Replication;

use crate::journal::Store;
use crate::{Error, Evaluator, Failure, Objective, Observation, Stop, Trial};

/// A chunk of trials aims to last this long, which dwarfs the cost of handing it over.
const CHUNK_NANOS: u64 = 500_000;
/// A batch shorter than this is done before another thread has woken.
const SHARED_NANOS: u64 = 60_000;
const STACK_BYTES: usize = 16 << 20;

pub(super) enum Batch {
    List(Vec<Trial>),
    /// This many replications of a trial, numbered on from its own.
    Series(Trial, u64),
    /// As a series, with each replication followed by its antithetic partner. Both are counted.
    Pairs(Trial, u64),
}

impl Batch {
    fn len(&self) -> u64 {
        match self {
            Batch::List(trials) => trials.len() as u64,
            Batch::Series(_, count) | Batch::Pairs(_, count) => *count,
        }
    }

    /// The trial at `index`. A series writes it into `scratch`, which spares a clone for each.
    fn trial<'a>(&'a self, index: u64, scratch: &'a mut Option<Trial>) -> &'a Trial {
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
pub(super) struct Interrupts {
    pub(super) cancel: Arc<AtomicBool>,
    pub(super) deadline: Option<Instant>,
}

impl Interrupts {
    pub(super) fn check(&self) -> Result<(), Error> {
        if self.cancel.load(Relaxed) {
            Err(Error::Stopped(Stop::Cancelled))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Error::Stopped(Stop::TimeLimit))
        } else {
            Ok(())
        }
    }
}

struct Job {
    batch: Batch,
    interrupts: Interrupts,
    journal: Option<Arc<Store>>,
    threads: u64,
    span: tracing::Span,
    /// The first trial that no worker has claimed.
    next: AtomicU64,
    /// Trials from here on are not wanted. All before it still run, so the failure that is
    /// reported is the first in the batch, whichever thread fails soonest.
    end: AtomicU64,
}

struct Chunk {
    start: u64,
    observations: Vec<Observation>,
    /// Why the trial after the last observation has none.
    error: Option<Error>,
}

struct Worker {
    objective: Arc<dyn Objective>,
    evaluator: Option<Box<dyn Evaluator>>,
    /// What a replication has lately cost.
    nanos: u64,
}

impl Worker {
    fn new(objective: Arc<dyn Objective>) -> Worker {
        Worker { objective, evaluator: None, nanos: CHUNK_NANOS }
    }

    /// Claims the next few trials and runs them.
    fn run_chunk(&mut self, job: &Job) -> Option<Chunk> {
        let end = job.end.load(Relaxed);
        // Chunks shrink towards the end of the batch, so that threads finish together.
        let size = |start: u64| (CHUNK_NANOS / self.nanos).min((end - start) / job.threads / 2);
        let claim = |start: u64| (start < end).then(|| start + size(start).max(1));
        let start = job.next.fetch_update(Relaxed, Relaxed, claim).ok()?;
        let count = size(start).max(1);
        let began = Instant::now();
        let mut scratch = None;
        let mut observations = Vec::with_capacity(count as usize);
        let error =
            (start..start + count).take_while(|&i| i < job.end.load(Relaxed)).find_map(|i| {
                let trial = job.batch.trial(i, &mut scratch);
                let result = job.interrupts.check().and_then(|()| self.observe(trial, job, i));
                let error = result.map(|observation| observations.push(observation)).err()?;
                job.end.fetch_min(i, Relaxed);
                Some(error)
            });
        self.nanos = (began.elapsed().as_nanos() as u64 / count).max(self.nanos / 4).max(1);
        (error.is_some() || !observations.is_empty()).then_some(Chunk {
            start,
            observations,
            error,
        })
    }

    fn observe(&mut self, trial: &Trial, job: &Job, index: u64) -> Result<Observation, Error> {
        let Some(journal) = &job.journal else { return self.simulate(trial, job, index) };
        if let Some(known) = journal.recall(trial)? {
            return Ok(known);
        }
        let observation = self.simulate(trial, job, index)?;
        journal.record(trial, &observation).map(|()| observation)
    }

    fn simulate(&mut self, trial: &Trial, job: &Job, index: u64) -> Result<Observation, Error> {
        let (number, parent) = (trial.replication.number(), &job.span);
        let is_unwanted = || index >= job.end.load(Relaxed) || job.interrupts.check().is_err();
        let _span =
            tracing::debug_span!(parent: parent, "replication", number, point = %trial.point)
                .entered();
        let result = catch_unwind(AssertUnwindSafe(|| {
            self.evaluator
                .get_or_insert_with(|| self.objective.evaluator())
                .evaluate_unless(trial, &is_unwanted)
        }));
        let result = result.unwrap_or_else(|panic| {
            self.evaluator = None;
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(format!("the objective panicked: {text}").into())
        });
        let Some(observation) = result.map_err(|cause| Failure::new(trial, cause))? else {
            return job.interrupts.check().and(Err(Error::Stopped(Stop::Cancelled)));
        };
        let unusable = observation.iter().find_map(|(name, value)| {
            value.filter(|value| !value.is_finite()).map(|value| format!("`{name}` is {value}"))
        });
        unusable.map_or(Ok(observation), |message| Err(Failure::new(trial, message).into()))
    }
}

type Invitation = (Arc<Job>, Sender<Chunk>);

/// The calling thread, and helper threads that start when first needed and live until the drop.
pub(super) struct Pool {
    pub(super) threads: usize,
    pub(super) journal: Option<Arc<Store>>,
    caller: Worker,
    helpers: Vec<JoinHandle<()>>,
    invitations: (Sender<Invitation>, Receiver<Invitation>),
}

impl Pool {
    pub(super) fn new(objective: Arc<dyn Objective>) -> Pool {
        Pool {
            threads: thread::available_parallelism().map_or(1, usize::from),
            journal: None,
            caller: Worker::new(objective),
            helpers: Vec::new(),
            invitations: channel::unbounded(),
        }
    }

    pub(super) fn objective(&self) -> &dyn Objective {
        &*self.caller.objective
    }

    /// Gives `deliver` the observations in the batch's order, up to the first error.
    pub(super) fn run(
        &mut self,
        batch: Batch,
        interrupts: Interrupts,
        mut deliver: impl FnMut(&Trial, Observation) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let length = batch.len();
        let is_long = length.saturating_mul(self.caller.nanos) >= SHARED_NANOS;
        let threads = if is_long { length.clamp(1, self.threads as u64) } else { 1 };
        let (next, end, span) = (0.into(), length.into(), tracing::Span::current());
        let journal = self.journal.clone();
        let job = Arc::new(Job { batch, interrupts, journal, threads, span, next, end });
        let finished = self.invite(&job);
        let (mut delivered, mut early, mut scratch) = (0, BTreeMap::new(), None);
        let result = (|| {
            while delivered < length {
                let Some(Chunk { observations, error, .. }) = early.remove(&delivered) else {
                    let chunk = (finished.try_recv().ok())
                        .or_else(|| self.caller.run_chunk(&job))
                        .or_else(|| finished.recv().ok());
                    early.extend(chunk.map(|chunk| (chunk.start, chunk)));
                    continue;
                };
                for observation in observations {
                    deliver(job.batch.trial(delivered, &mut scratch), observation)?;
                    delivered += 1;
                }
                error.map_or(Ok(()), Err)?;
            }
            Ok(())
        })();
        job.end.store(0, Relaxed);
        result
    }

    /// Asks helpers to join in, and returns the channel on which their chunks come.
    fn invite(&mut self, job: &Arc<Job>) -> Receiver<Chunk> {
        let wanted = job.threads as usize - 1;
        if wanted == 0 {
            return channel::never();
        }
        // If the system refuses a thread, those that exist do the work.
        while self.helpers.len() < wanted
            && let Ok(helper) = self.spawn()
        {
            self.helpers.push(helper);
        }
        // The bound keeps fast helpers from piling up observations.
        let (sender, finished) = channel::bounded(64 * wanted);
        for _ in 0..wanted.min(self.helpers.len()) {
            // The pool holds a receiver, so this cannot fail.
            let _ = self.invitations.0.send((job.clone(), sender.clone()));
        }
        finished
    }

    fn spawn(&self) -> std::io::Result<JoinHandle<()>> {
        let mut worker = Worker::new(self.caller.objective.clone());
        let invitations = self.invitations.1.clone();
        let dispatch = tracing::dispatcher::get_default(Clone::clone);
        thread::Builder::new().name("devs-worker".into()).stack_size(STACK_BYTES).spawn(move || {
            let _subscriber = tracing::dispatcher::set_default(&dispatch);
            for (job, finished) in invitations {
                while worker.run_chunk(&job).is_some_and(|chunk| finished.send(chunk).is_ok()) {}
            }
        })
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        // Closing the channel ends the helpers, and joining them drops their evaluators.
        self.invitations = channel::unbounded();
        for helper in self.helpers.drain(..) {
            let _ = helper.join();
        }
    }
}
