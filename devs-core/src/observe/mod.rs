//! Watching a run.

pub(crate) mod read;
pub(crate) mod selection;
pub(crate) mod shown;
pub(crate) mod signal;
pub(crate) mod step;

use std::ops::ControlFlow;

use crate::Step;

/// Sees each step of a run, once it is complete. A closure is an observer.
///
/// A run with no observer records nothing, and pays nothing for this.
///
/// ```
/// use std::ops::ControlFlow;
/// use devs_core::{Coupled, Experiment, RootCoordinator, Step};
///
/// let mut root = RootCoordinator::new(Coupled::new("model"), &Experiment::new())?;
/// root.run_observed(&mut |step: &Step| {
///     for transition in step.transitions() {
///         println!("{} {}: {}", step.time(), transition.component(), transition.state());
///     }
///     ControlFlow::Continue(())
/// })?;
/// # Ok::<(), devs_core::Error>(())
/// ```
pub trait Observer {
    /// Looks at a step. `Break` pauses the run, which can then go on.
    fn observe(&mut self, step: &Step<'_>) -> ControlFlow<()>;
}

impl<F: FnMut(&Step<'_>) -> ControlFlow<()>> Observer for F {
    fn observe(&mut self, step: &Step<'_>) -> ControlFlow<()> {
        self(step)
    }
}

/// An observer that passes a run to the `tracing` crate.
///
/// Each transition is a `DEBUG` event with the target `devs::transition`. Each message of the
/// nested coordinators is a `TRACE` event with the target `devs::protocol`.
///
/// ```
/// use devs_core::{Coupled, Experiment, RootCoordinator, TracingObserver};
///
/// let mut root = RootCoordinator::new(Coupled::new("model"), &Experiment::new())?;
/// root.run_observed(&mut TracingObserver::new())?;
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct TracingObserver;

impl TracingObserver {
    /// The observer.
    pub fn new() -> TracingObserver {
        TracingObserver
    }
}

impl Observer for TracingObserver {
    fn observe(&mut self, step: &Step<'_>) -> ControlFlow<()> {
        for signal in step.signals() {
            tracing::trace!(target: "devs::protocol", step = step.number(), "{signal}");
        }
        for transition in step.transitions() {
            tracing::debug!(
                target: "devs::transition",
                step = step.number(),
                time = %step.time(),
                model = %transition.component(),
                kind = %transition.kind(),
                elapsed = %transition.elapsed(),
                state = %transition.state(),
                next = %transition.t_next(),
            );
        }
        ControlFlow::Continue(())
    }
}
