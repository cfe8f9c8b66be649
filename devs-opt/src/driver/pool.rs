//! Threads that run a batch of trials and hand back the observations in order.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam::channel::{self, Receiver, Sender};

use super::cluster::Crew;
use super::job::{Batch, Chunk, Interrupts, Job};
use super::worker::Worker;
use crate::journal::Store;
use crate::{Error, Failure, Objective, Observation, Trial};

/// A batch shorter than this is done before another thread has woken.
const SHARED_NANOS: u64 = 60_000;
/// And one shorter than this, on each thread, before another rank has answered.
const REMOTE_NANOS: u64 = 500_000;

pub(super) type Invitation = (Arc<Job>, Sender<Chunk>);

/// The calling thread, and helper threads that start when first needed and live until the drop.
pub(super) struct Pool {
    /// `None` is one for each core.
    pub(super) threads: Option<usize>,
    /// The other ranks of a cluster.
    pub(super) crew: Option<Crew>,
    pub(super) journal: Option<Arc<Store>>,
    /// Whether the trials after one that fails are left unrun.
    pub(super) ends_at_failure: bool,
    /// For each replication.
    pub(super) timeout: Option<Duration>,
    pub(super) caller: Worker,
    helpers: Vec<JoinHandle<()>>,
    invitations: (Sender<Invitation>, Receiver<Invitation>),
}

impl Pool {
    pub(super) fn new(objective: Arc<dyn Objective>) -> Pool {
        Pool {
            threads: None,
            crew: None,
            journal: None,
            ends_at_failure: true,
            timeout: None,
            caller: Worker::new(objective),
            helpers: Vec::new(),
            invitations: channel::unbounded(),
        }
    }

    pub(super) fn objective(&self) -> &dyn Objective {
        &*self.caller.objective
    }

    /// Gives `deliver` each trial's result in the batch's order, up to the first error.
    pub(super) fn run(
        &mut self,
        batch: Batch,
        interrupts: Interrupts,
        mut deliver: impl FnMut(&Trial, Result<Observation, Failure>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let length = batch.len();
        self.crew.iter().try_for_each(Crew::check)?;
        tracing::debug!(trials = length, "batch");
        let (local, remote) = self.threads_for(length);
        let threads = local + remote;
        let mut job = Job::new(batch, interrupts);
        (job.journal, job.threads) = (self.journal.clone(), threads);
        (job.ends_at_failure, job.timeout) = (self.ends_at_failure, self.timeout);
        let job = Arc::new(job);
        let finished = self.invite(&job, local as usize - 1);
        let (mut delivered, mut early, mut scratch) = (0, BTreeMap::new(), None);
        let result = (|| {
            while delivered < length {
                let Some(Chunk { results, error, .. }) = early.remove(&delivered) else {
                    let chunk = (finished.try_recv().ok())
                        .or_else(|| self.caller.run_chunk(&job))
                        .or_else(|| finished.recv().ok());
                    early.extend(chunk.map(|chunk| (chunk.start, chunk)));
                    continue;
                };
                for result in results {
                    deliver(job.batch.trial(delivered, &mut scratch), result)?;
                    delivered += 1;
                }
                error.map_or(Ok(()), Err)?;
            }
            Ok(())
        })();
        job.end_at(0);
        result
    }

    /// How many threads a batch is worth, here and on other ranks.
    fn threads_for(&mut self, length: u64) -> (u64, u64) {
        let cores = || thread::available_parallelism().map_or(1, usize::from);
        let own = *self.threads.get_or_insert_with(cores) as u64;
        let nanos = length.saturating_mul(self.caller.nanos);
        let local = if nanos >= SHARED_NANOS { length.clamp(1, own) } else { 1 };
        let crew = self.crew.as_ref().filter(|_| nanos / own >= REMOTE_NANOS);
        (local, crew.map_or(0, |crew| length.saturating_sub(local).min(crew.threads as u64)))
    }

    /// Asks helpers to join in, and returns the channel on which their chunks come.
    fn invite(&mut self, job: &Arc<Job>, wanted: usize) -> Receiver<Chunk> {
        let others = job.threads as usize - 1;
        if others == 0 {
            return channel::never();
        }
        // If the system refuses a thread, those that exist do the work.
        while self.helpers.len() < wanted
            && let Ok(helper) = self.spawn()
        {
            self.helpers.push(helper);
        }
        // The bound keeps fast helpers from piling up observations.
        let (sender, finished) = channel::bounded(64 * others);
        if let Some(crew) = self.crew.as_ref().filter(|_| others > wanted) {
            crew.invite((job.clone(), sender.clone()));
        }
        for _ in 0..wanted.min(self.helpers.len()) {
            // The pool holds a receiver, so this cannot fail.
            let _ = self.invitations.0.send((job.clone(), sender.clone()));
        }
        finished
    }

    fn spawn(&self) -> std::io::Result<JoinHandle<()>> {
        let invitations = self.invitations.1.clone();
        self.caller.spawn(move |mut worker| {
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
        self.crew = None;
        for helper in self.helpers.drain(..) {
            let _ = helper.join();
        }
    }
}
