//! The one place through which every replication passes.

mod batches;
mod cluster;
mod guarded;
mod job;
mod policy;
mod pool;
mod progress;
mod watchdog;
mod worker;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use devs_core::Replication;

pub use self::cluster::Cluster;
pub(crate) use self::job::Interrupts;
use self::policy::Policy;
use self::pool::Pool;
use self::progress::Reporter;
pub use self::progress::{Phase, Progress};
use crate::analysis::RunPlan;
use crate::{Error, Identity, Journal, Objective, Observation, Point, Summary, Trial};

const MOST_THREADS: usize = 1024;

/// Runs an objective's replications, and owns the budget, the cache, the threads and the progress
/// events.
///
/// Results depend on the seed alone, never on the number of threads. Work stops at the first
/// replication that fails, in the order asked for, unless it is [to go on](Driver::with_on_failure).
///
/// ```
/// use devs_core::Replication;
/// use devs_opt::{Driver, Function, Point};
///
/// let die = Function::new(|trial| (6.0 * trial.stream("die").uniform()).ceil());
/// let mut driver = Driver::new(die).with_seed(7).with_threads(2).with_budget(10);
/// let throw = (Point::default(), Replication::new(3));
/// let seen = driver.evaluate(&[throw.clone(), throw])?;
/// assert_eq!(seen[0], seen[1]);
/// assert_eq!(driver.replications(), 1);
/// # Ok::<(), devs_opt::Error>(())
/// ```
pub struct Driver {
    pool: Pool,
    cache: HashMap<Trial, Observation>,
    cached_bytes: usize,
    interrupts: Interrupts,
    policy: Policy,
    time_limit: Option<Duration>,
    /// Until it is opened and given to the pool.
    journal: Option<Journal>,
    identity: Identity,
    replications: u64,
    /// The wall time spent on replications that searches and batches asked for.
    pub(crate) simulating: Duration,
    pub(crate) reporter: Reporter,
    pub(crate) seed: u64,
    pub(crate) budget: Option<u64>,
    pub(crate) extensions: Vec<u64>,
    pub(crate) confidence: f64,
    pub(crate) confirm: u64,
    pub(crate) sample_path: Option<u64>,
}

impl Driver {
    /// A driver with a thread for each core, and the objective's own seed.
    pub fn new(objective: impl Objective) -> Driver {
        Driver {
            seed: objective.seed(),
            pool: Pool::new(Arc::new(objective)),
            policy: Policy::default(),
            cache: HashMap::new(),
            cached_bytes: 0,
            interrupts: Interrupts::default(),
            time_limit: None,
            journal: None,
            identity: Identity::new(),
            replications: 0,
            simulating: Duration::ZERO,
            reporter: Reporter::default(),
            budget: None,
            extensions: Vec::new(),
            confidence: 0.95,
            confirm: 30,
            sample_path: None,
        }
    }

    /// Sets the seed from which every stream derives.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Driver {
        Driver { seed, ..self }
    }

    /// Sets the number of threads, the caller's included. 0 leaves it as it is.
    #[must_use]
    pub fn with_threads(mut self, threads: usize) -> Driver {
        if threads > 0 {
            self.pool.threads = Some(threads.min(MOST_THREADS));
        }
        self
    }

    /// Caps the replications that this driver will ever run, apart from extensions and those that
    /// confirm an answer. With no budget a search takes at most 1,000, and other work has no cap.
    #[must_use]
    pub fn with_budget(self, replications: u64) -> Driver {
        Driver { budget: Some(replications), ..self }
    }

    /// Has a search go on from its answer for this many replications beyond the budget. Each call
    /// adds an extension. The search up to there is unchanged, so a [`Journal`] holds all of it,
    /// whereas a solver with a larger budget may take another path from the start.
    ///
    /// ```
    /// use devs_opt::{Auto, Driver, Function, Journal, Problem, Variable};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let path = folder.path().join("miss.journal");
    /// let miss = || Function::new(|trial| (trial.point().numbers()[0] - trial.stream("u").uniform()).powi(2));
    /// let problem = Problem::minimize("objective").with_variable(Variable::continuous("x").with_bounds(0.0, 9.0));
    /// let driver = |journal| Driver::new(miss()).with_budget(1000).with_journal(journal);
    /// let first = driver(Journal::new(&path)).optimize(&problem, &Auto::new())?;
    ///
    /// let journal = Journal::new(&path);
    /// let longer = driver(journal.clone()).with_extension(500).optimize(&problem, &Auto::new())?;
    /// assert!(longer.budget() == 1500 && journal.reused() >= first.replications());
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    #[must_use]
    pub fn with_extension(mut self, replications: u64) -> Driver {
        self.extensions.extend((replications > 0).then_some(replications));
        self
    }

    /// Sets the confidence level of intervals: 0.95 by default.
    #[must_use]
    pub fn with_confidence(self, confidence: f64) -> Driver {
        Driver { confidence, ..self }
    }

    /// Sets how many fresh replications estimate a search's answer: 30 by default.
    #[must_use]
    pub fn with_confirm(self, replications: u64) -> Driver {
        Driver { confirm: replications, ..self }
    }

    /// Makes a search optimise a sample path: at each point the solver sees one fixed number, the
    /// mean of this many replications from number 0 on. The budget counts each of them, and the
    /// answer is still estimated from fresh ones.
    ///
    /// ```
    /// use devs_opt::{Auto, Driver, Function, Problem, Variable};
    ///
    /// let miss = Function::new(|trial| (trial.point().numbers()[0] - trial.stream("u").uniform()).powi(2));
    /// let problem = Problem::minimize("objective").with_variable(Variable::continuous("x").with_bounds(0.0, 9.0));
    /// let answer = Driver::new(miss).with_sample_path(100).with_budget(20_000).optimize(&problem, &Auto::new())?;
    ///
    /// // It finds the mean of 100 uniform numbers.
    /// assert!((answer.x().numbers()[0] - 0.5).abs() < 0.1);
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    #[must_use]
    pub fn with_sample_path(self, replications: u64) -> Driver {
        Driver { sample_path: Some(replications), ..self }
    }

    /// Starts no replication later than this after the work has begun. An answer is still confirmed.
    #[must_use]
    pub fn with_time_limit(self, limit: Duration) -> Driver {
        Driver { time_limit: Some(limit), ..self }
    }

    /// Starts no replication once this flag is set, by any thread or a signal handler.
    #[must_use]
    pub fn with_cancel(mut self, flag: Arc<AtomicBool>) -> Driver {
        self.interrupts.cancel = flag;
        self
    }

    /// Appends each replication to a journal as it finishes, and takes from there those that an
    /// earlier run finished.
    #[must_use]
    pub fn with_journal(self, journal: Journal) -> Driver {
        Driver { journal: Some(journal), ..self }
    }

    /// Adds to the [objective's](Objective::identity) facts that a journal checks.
    #[must_use]
    pub fn with_identity(self, more: Identity) -> Driver {
        Driver { identity: self.identity.and(&more), ..self }
    }

    /// Calls `listener` as each phase begins and ends, and up to 20 times a second between.
    #[must_use]
    pub fn with_progress(mut self, listener: impl FnMut(&Progress) + Send + 'static) -> Driver {
        self.reporter.listener = Some(Box::new(listener));
        self
    }

    /// The replications charged to the budget so far.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// Observes each point in its replication. What was observed before comes from the cache,
    /// and costs nothing.
    ///
    /// # Errors
    ///
    /// A replication failed, or [`Error::Stopped`]. As much of the batch runs as the budget allows.
    pub fn evaluate(&mut self, batch: &[(Point, Replication)]) -> Result<Vec<Observation>, Error> {
        let trials: Vec<Trial> = batch.iter().map(|(point, key)| self.trial(point, *key)).collect();
        let mut observations = Vec::with_capacity(trials.len());
        self.policy.read_nothing();
        self.reporter.begin(Phase::Replicating, trials.len() as u64);
        let result = self.observe(&trials, |_, observation| {
            observations.push(observation.clone());
            Ok(())
        });
        self.reporter.report();
        result.map(|()| observations)
    }

    /// Estimates every measure at a point from replications 0 to `count` − 1, in constant memory.
    /// [`run`](Driver::run) takes a whole plan.
    ///
    /// # Errors
    ///
    /// A setting is wrong, or a replication failed. Work that is stopped after its first
    /// replication gives what it has, with a warning.
    pub fn replicate(&mut self, point: &Point, count: u64) -> Result<Summary, Error> {
        Ok(self.run(point, &RunPlan::new(count))?.into_summary())
    }

    /// Empties the cache.
    pub(crate) fn forget(&mut self) {
        self.cache.clear();
        self.cached_bytes = 0;
    }

    /// Counts fresh replications against the budget.
    pub(crate) fn charge(&mut self, replications: u64) {
        self.replications += replications;
    }

    pub(crate) fn trial(&self, point: &Point, replication: Replication) -> Trial {
        Trial { point: point.clone(), replication, seed: self.seed, slicing: None }
    }

    pub(crate) fn remaining(&self) -> u64 {
        self.budget.map_or(u64::MAX, |budget| budget.saturating_sub(self.replications))
    }

    pub(crate) fn check_confidence(&self) -> Result<(), Error> {
        crate::analysis::check_confidence(self.confidence)
    }
}
