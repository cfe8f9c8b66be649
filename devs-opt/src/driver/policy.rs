//! What becomes of a replication that fails.

use std::time::Duration;

use crate::endings::Endings;
use crate::journal::Store;
use crate::{
    Driver, Error, Failure, Failures, Observation, OnFailure, Point, Problem, Response, Trial,
};

type Replay = Box<dyn Fn(&Trial) -> String + Send>;

#[derive(Default)]
pub(super) struct Policy {
    pub(super) on_failure: OnFailure,
    replay: Option<Replay>,
    /// What the work reads from each observation. Reading can fail as a run can.
    responses: Vec<Response>,
    failures: Failures,
    /// These outlast a piece of work, as the cached observations do that they belong to.
    endings: Endings,
}

impl Policy {
    /// Takes delivery of a replication, in the order asked for, and so alike on any threads.
    pub(super) fn admit(
        &mut self,
        trial: &Trial,
        mut result: Result<Observation, Failure>,
        journal: Option<&Store>,
    ) -> Result<Observation, Error> {
        self.failures.tried += 1;
        if let Some(ending) = result.as_mut().ok().and_then(|seen| seen.ending.take()) {
            self.endings.add(&trial.point, &ending);
        }
        if self.on_failure == OnFailure::Stop {
            let seen = result?;
            // Only a journal that is shared with a driver that goes on can give a failed one.
            return seen
                .failure
                .clone()
                .map_or(Ok(seen), |why| Err(Failure::new(trial, &*why).into()));
        }
        let mut seen = match result {
            Ok(seen) => seen,
            Err(failure) => {
                let failed = excuse(failure.into())?;
                journal.map_or(Ok(()), |journal| journal.record(trial, &failed))?;
                failed
            }
        };
        if let Some(error) = self.responses.iter().find_map(|one| one.read(trial, &seen).err()) {
            seen = excuse(error)?;
        }
        if let Some(message) = seen.failure() {
            self.failures.add(trial, message, || self.replay.as_ref().map(|replay| replay(trial)));
        }
        Ok(seen)
    }

    /// For work that hands on whole observations, each of which shows its own failure.
    pub(super) fn read_nothing(&mut self) {
        self.responses.clear();
    }

    /// Adds the command that replays it to a failure that ends the work.
    pub(super) fn annotate(&self, mut error: Error) -> Error {
        if let (Error::Failed(failure), Some(replay)) = (&mut error, &self.replay)
            && !failure.is_input()
        {
            failure.replay = Some(replay(failure.trial()).into());
        }
        error
    }
}

fn excuse(error: Error) -> Result<Observation, Error> {
    match error {
        Error::Failed(failure) if !failure.is_fatal() => {
            Ok(Observation::failed(&failure.to_string()))
        }
        other => Err(other),
    }
}

impl Driver {
    /// Chooses between stopping at the first replication that fails, the default, and going on.
    ///
    /// ```
    /// use devs_opt::{Driver, Function, OnFailure, Point};
    ///
    /// let brittle = Function::new(|trial| 1.0 / (trial.replication().number() % 10) as f64);
    /// let mut driver = Driver::new(brittle).with_on_failure(OnFailure::Continue);
    /// let summary = driver.replicate(&Point::default(), 30)?;
    /// assert_eq!((summary.failures().count(), summary.measure("objective").unwrap().n()), (3, 27));
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    #[must_use]
    pub fn with_on_failure(mut self, on_failure: OnFailure) -> Driver {
        self.policy.on_failure = on_failure;
        self.pool.ends_at_failure = on_failure == OnFailure::Stop;
        self.forget();
        self
    }

    /// Fails a replication that is still running after this long. A model is ended between its
    /// steps, and a program is killed. A closure or a transition that does not return within a
    /// further second is left behind on its thread, which runs until it does or the process ends.
    #[must_use]
    pub fn with_replication_timeout(mut self, limit: Duration) -> Driver {
        self.pool.timeout = Some(limit);
        self
    }

    /// Has each failure that is reported carry a command that replays it.
    #[must_use]
    pub fn with_replay(mut self, command: impl Fn(&Trial) -> String + Send + 'static) -> Driver {
        self.policy.replay = Some(Box::new(command));
        self
    }

    /// Begins a piece of work that reads these responses, and a new count of failures.
    pub(crate) fn watch<'a>(&mut self, responses: impl IntoIterator<Item = &'a Response>) {
        self.policy.responses = responses.into_iter().cloned().collect();
        self.policy.failures = Failures::default();
        if self.policy.on_failure != OnFailure::Stop {
            // What is cached was admitted for other responses, and would not be counted.
            self.forget();
        }
    }

    pub(crate) fn watch_problem(&mut self, problem: &Problem) {
        self.watch(problem.means().map(|(_, response)| response).chain([problem.response()]));
    }

    /// Those since the work began.
    pub(crate) fn failures(&self) -> &Failures {
        &self.policy.failures
    }

    /// How the runs at each point have ended.
    pub(crate) fn endings(&self) -> &Endings {
        &self.policy.endings
    }

    pub(crate) fn forget_endings(&mut self, point: &Point) {
        self.policy.endings.forget(point);
    }
}
