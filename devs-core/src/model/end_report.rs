//! What an atomic model says about its state when a run ends.

use std::fmt;

use crate::Time;

/// Collects what a model reports in [`Atomic::at_end`](crate::Atomic::at_end).
///
/// A measure such as a wait counts only the jobs that got through, so jobs that are left behind
/// make it look better. From these reports the run warns of that, in
/// [`Outcome::warnings`](crate::Outcome::warnings).
///
/// ```
/// # use devs_core::*;
/// /// Never opens.
/// #[derive(Clone, serde::Serialize)]
/// struct Lock { boats: usize }
/// ports!(Lock {});
///
/// impl Atomic for Lock {
///     fn at_end(&self, report: &mut EndReport) {
///         report.jobs_held(self.boats);
///     }
///     // ...
/// #   fn time_advance(&self) -> Time { Time::INFINITY }
/// #   fn output(&self, _: &mut Outputs<Self>) {}
/// #   fn internal(&mut self, _: &mut Context<Self>) {}
/// #   fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
/// }
///
/// let mut canal = Coupled::new("canal");
/// canal.add("lock", Lock { boats: 3 });
/// let outcome = RootCoordinator::new(canal, &Experiment::new())?.run()?;
/// assert!(outcome.warnings()[0].message().contains("3 in `lock`"));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug)]
pub struct EndReport {
    now: Time,
    is_at_rest: bool,
    /// The component that is reporting.
    pub(crate) current: u32,
    pub(crate) messages: Vec<(u32, String)>,
    pub(crate) held: Vec<(u32, u64)>,
    pub(crate) created: u64,
    pub(crate) most_received: u64,
    pub(crate) waits: Vec<Wait>,
    pub(crate) longest_variation: Time,
}

/// One component cannot go on until another does.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wait {
    pub(crate) waiter: usize,
    pub(crate) blocker: usize,
    pub(crate) since: Time,
}

impl EndReport {
    pub(crate) fn new(now: Time, is_at_rest: bool) -> EndReport {
        EndReport {
            now,
            is_at_rest,
            current: 0,
            messages: Vec::new(),
            held: Vec::new(),
            created: 0,
            most_received: 0,
            waits: Vec::new(),
            longest_variation: Time::ZERO,
        }
    }

    /// The time at which the run ended.
    pub fn now(&self) -> Time {
        self.now
    }

    /// Whether nothing could happen any more: every model is passive, and no input waits.
    pub fn is_at_rest(&self) -> bool {
        self.is_at_rest
    }

    /// Gives a warning of the model's own. Say what is wrong and what to do. The run adds the
    /// component's path, and makes one warning of the same words from several components.
    pub fn warn(&mut self, message: impl fmt::Display) {
        self.messages.push((self.current, message.to_string()));
    }

    /// Says how many unfinished jobs are here, waiting or being worked on.
    ///
    /// The run warns if it has come to rest with any, or if it ended with at least ten that are
    /// more than a fifth of all jobs.
    pub fn jobs_held(&mut self, count: usize) {
        match self.held.last_mut() {
            Some((id, held)) if *id == self.current => *held = held.saturating_add(count as u64),
            _ if count > 0 => self.held.push((self.current, count as u64)),
            _ => {}
        }
    }

    /// Says how many jobs this model has brought into the run, as a source does.
    pub fn jobs_created(&mut self, count: u64) {
        self.created = self.created.saturating_add(count);
    }

    /// Says how often a job has arrived here.
    ///
    /// Where no job has left or none was created, as in a closed network, the largest such count
    /// stands for all jobs.
    pub fn jobs_received(&mut self, count: u64) {
        self.most_received = self.most_received.max(count);
    }

    /// Says that the component with this [index](crate::Context::index) cannot go on until this one
    /// does, and since when. The run warns of a ring of such components, which is a deadlock.
    pub fn holds_up(&mut self, index: usize, since: Time) {
        self.waits.push(Wait { waiter: index, blocker: self.current as usize, since });
    }

    /// Says that the model changes by design, as when its rates or staff vary. `span` is the period if
    /// they repeat, and otherwise how long they went on changing.
    ///
    /// If that is more than an eighth of the run, its measures are not expected to settle.
    pub fn varies_over(&mut self, span: Time) {
        self.longest_variation = self.longest_variation.max(span);
    }
}
