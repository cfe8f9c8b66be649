//! What flows through the process blocks.

use devs_core::Time;
use serde::{Deserialize, Serialize};

/// A customer, part or order on its way through the process blocks.
///
/// ```
/// use devs_core::Time;
/// use devs_models::Job;
///
/// let urgent = Job::new(7).with_created(2.5).with_priority(-1.0);
/// assert_eq!(urgent.created(), Some(Time::new(2.5)));
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "crate::Datum")]
pub struct Job {
    id: u64,
    /// Infinite until the job reaches a block.
    created: Time,
    #[serde(skip_serializing_if = "is_zero")]
    priority: f64,
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

impl Job {
    /// A job of priority 0. Its time in the system starts when it first reaches a block.
    #[inline]
    pub fn new(id: u64) -> Job {
        Job { id, created: Time::INFINITY, priority: 0.0 }
    }

    /// Sets when the job entered the system.
    #[inline]
    #[must_use]
    pub fn with_created(self, created: impl Into<Time>) -> Job {
        Job { created: created.into(), ..self }
    }

    /// Sets the priority. The lowest number is served first.
    #[inline]
    #[must_use]
    pub fn with_priority(self, priority: f64) -> Job {
        Job { priority, ..self }
    }

    /// The job's number. Each source counts from 1.
    #[inline]
    pub fn id(&self) -> u64 {
        self.id
    }

    /// When the job entered the system, if it has.
    #[inline]
    pub fn created(&self) -> Option<Time> {
        self.created.is_finite().then_some(self.created)
    }

    /// The priority.
    #[inline]
    pub fn priority(&self) -> f64 {
        self.priority
    }

    /// A block's own copy of a job that reaches it `now`.
    #[inline]
    pub(crate) fn received(&self, now: Time) -> Job {
        Job { created: self.created.min(now), ..self.clone() }
    }

    /// The time spent in the system until `now`.
    #[inline]
    pub(crate) fn age(&self, now: Time) -> Time {
        now - self.created.min(now)
    }
}
