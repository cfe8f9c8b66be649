//! How machines fail.

use devs_core::{Context, Time};

use super::Server;
use crate::Variate;
use crate::blocks::Interruption;

/// A way in which each machine of a [`Server`] fails, on its own, and how long the repair takes.
///
/// A machine does not age while it is being repaired, and its job stays on it.
///
/// ```
/// use devs_models::{Distribution, Failure, Interruption, Server};
///
/// let jam = Failure::after_busy_time(Distribution::exponential(90.0)?, 4.0);
/// let new_blade = Failure::after_count(500.0, 10.0);
/// let saw = Server::new(1.5)
///     .with_failure(jam.with_interruption(Interruption::Restart))
///     .with_failure(new_blade);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Failure {
    pub(super) clock: Clock,
    life: Variate,
    repair: Variate,
    pub(super) interruption: Interruption,
}

/// What uses up a machine's life.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Clock {
    Time,
    BusyTime,
    /// Each service takes one tick of the life.
    Count,
}

impl Failure {
    /// Fails this long after its last repair, whether it is idle, busy or off shift.
    pub fn after_time(uptime: impl Into<Variate>, repair: impl Into<Variate>) -> Failure {
        Failure::new(Clock::Time, uptime.into(), repair.into())
    }

    /// Fails once it has worked for this long.
    pub fn after_busy_time(uptime: impl Into<Variate>, repair: impl Into<Variate>) -> Failure {
        Failure::new(Clock::BusyTime, uptime.into(), repair.into())
    }

    /// Fails as it finishes this many services. The number is rounded up, to at least 1.
    pub fn after_count(services: impl Into<Variate>, repair: impl Into<Variate>) -> Failure {
        Failure::new(Clock::Count, services.into(), repair.into())
    }

    fn new(clock: Clock, life: Variate, repair: Variate) -> Failure {
        Failure { clock, life, repair, interruption: Interruption::Resume }
    }

    /// Sets what becomes of the job in service. By default it resumes after the repair.
    #[must_use]
    pub fn with_interruption(self, interruption: Interruption) -> Failure {
        Failure { interruption, ..self }
    }

    pub(super) fn draw_life(&self, cx: &mut Context<Server>) -> Time {
        let life = self.life.draw(Server::FAILURE, None, cx);
        match self.clock {
            Clock::Time | Clock::BusyTime => cx.duration(life),
            Clock::Count if life >= 0.0 => Time::TICK * (life.ceil() as u64).clamp(1, 1 << 60),
            Clock::Count => {
                cx.fail(format_args!("a machine cannot fail after {life} services"));
                Time::INFINITY
            }
        }
    }

    pub(super) fn draw_repair(&self, cx: &mut Context<Server>) -> Time {
        let repair = self.repair.draw(Server::REPAIR, None, cx);
        cx.duration(repair)
    }
}
