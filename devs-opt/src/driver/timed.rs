//! A limit on the wall time of each replication.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::{Cause, Evaluator, Identity, Objective, Observation, Trial};

/// Shared by a driver and its workers. It holds nanoseconds, or 0 for no limit.
#[derive(Clone, Default)]
pub(super) struct Timeout(Arc<AtomicU64>);

impl Timeout {
    pub(super) fn set(&self, limit: Duration) {
        self.0.store(limit.as_nanos().clamp(1, u64::MAX.into()) as u64, Relaxed);
    }

    fn get(&self) -> Option<Duration> {
        Some(Duration::from_nanos(self.0.load(Relaxed))).filter(|limit| !limit.is_zero())
    }
}

/// An objective or an evaluator whose replications fail when they overrun.
pub(super) struct Timed<T>(pub(super) T, pub(super) Timeout);

/// The objective that a driver was given, from the one that its pool holds.
pub(crate) fn untimed(objective: &dyn Objective) -> &dyn Objective {
    let timed = (objective as &dyn Any).downcast_ref::<Timed<Box<dyn Objective>>>();
    timed.map_or(objective, |timed| &*timed.0)
}

impl Objective for Timed<Box<dyn Objective>> {
    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(Timed(self.0.evaluator(), self.1.clone()))
    }

    fn seed(&self) -> u64 {
        self.0.seed()
    }

    fn identity(&self) -> Identity {
        self.0.identity().with_limit("seconds", self.1.get().unwrap_or_default().as_secs_f64())
    }
}

impl Evaluator for Timed<Box<dyn Evaluator>> {
    fn evaluate(
        &mut self,
        trial: &Trial,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<Option<Observation>, Cause> {
        let Some(limit) = self.1.get() else { return self.0.evaluate(trial, is_unwanted) };
        let began = Instant::now();
        match self.0.evaluate(trial, &|| is_unwanted() || began.elapsed() >= limit)? {
            None if !is_unwanted() => Err(format!(
                "it was still running after {} s: look for a runaway, or raise the replication timeout",
                limit.as_secs_f64()
            )
            .into()),
            seen => Ok(seen),
        }
    }
}
