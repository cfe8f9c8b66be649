//! One thread's share of a job.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Instant;

use super::guarded::Guarded;
use super::job::{Chunk, Job};
use super::watchdog::Watchdog;
use crate::{Error, Evaluator, Failure, Objective, Observation, Stop, Trial};

/// A chunk of trials aims to last this long, which dwarfs the cost of handing it over.
const CHUNK_NANOS: u64 = 500_000;
const STACK_BYTES: usize = 16 << 20;

/// Starts a thread that can run replications, and traces as this one does.
pub(super) fn spawn_thread(
    work: impl FnOnce() + Send + 'static,
) -> std::io::Result<JoinHandle<()>> {
    let dispatch = tracing::dispatcher::get_default(Clone::clone);
    let thread = thread::Builder::new().name("devs-worker".into()).stack_size(STACK_BYTES);
    thread.spawn(move || tracing::dispatcher::with_default(&dispatch, work))
}

pub(super) struct Worker {
    pub(super) objective: Arc<dyn Objective>,
    evaluator: Guarded,
    /// Takes the evaluator's place when replications have a timeout.
    watchdog: Watchdog,
    /// What a replication has lately cost.
    pub(super) nanos: u64,
    /// Of the present chunk. Those that a journal holds say nothing of the cost.
    simulated: u64,
}

impl Worker {
    pub(super) fn new(objective: Arc<dyn Objective>) -> Worker {
        let (evaluator, watchdog) = (Guarded::new(objective.clone()), Watchdog::default());
        Worker { objective, evaluator, watchdog, nanos: CHUNK_NANOS, simulated: 0 }
    }

    /// Starts a thread with a worker of its own, for the same objective.
    pub(super) fn spawn(
        &self,
        work: impl FnOnce(Worker) + Send + 'static,
    ) -> std::io::Result<JoinHandle<()>> {
        let worker = Worker::new(self.objective.clone());
        spawn_thread(move || work(worker))
    }

    /// Claims the next few trials and runs them.
    pub(super) fn run_chunk(&mut self, job: &Job) -> Option<Chunk> {
        let claimed = job.claim(CHUNK_NANOS / self.nanos)?;
        let (began, count) = (Instant::now(), claimed.end - claimed.start);
        let (mut chunk, mut scratch) = (Chunk::at(claimed.start), None);
        chunk.results.reserve(count as usize);
        for index in claimed.take_while(|&index| job.wants(index)) {
            let trial = job.batch.trial(index, &mut scratch);
            let outcome = job.interrupts.check().and_then(|()| self.observe(trial, job, index));
            job.add(&mut chunk, outcome);
        }
        let elapsed = began.elapsed().as_nanos() as u64;
        if let Some(nanos) = elapsed.checked_div(std::mem::take(&mut self.simulated)) {
            self.nanos = nanos.max(self.nanos / 4).max(1);
        }
        (chunk.error.is_some() || !chunk.results.is_empty()).then_some(chunk)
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
        self.simulated += 1;
        let (number, parent) = (trial.replication.number(), &job.span);
        let is_unwanted = || !job.wants(index) || job.interrupts.check().is_err();
        let _span =
            tracing::debug_span!(parent: parent, "replication", number, point = %trial.point)
                .entered();
        let result = match job.timeout {
            Some(limit) => self.watchdog.evaluate(&self.objective, trial, &is_unwanted, limit),
            None => self.evaluator.evaluate(trial, &is_unwanted),
        };
        let Some(observation) = result.map_err(|cause| Failure::new(trial, cause))? else {
            return job.interrupts.check().and(Err(Error::Stopped(Stop::Cancelled)));
        };
        let unusable = observation.iter().find_map(|(name, value)| {
            value.filter(|value| !value.is_finite()).map(|value| format!("`{name}` is {value}"))
        });
        unusable.map_or(Ok(observation), |message| Err(Failure::new(trial, message).into()))
    }
}
