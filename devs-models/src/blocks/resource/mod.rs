//! Resources that jobs share, and the blocks that seize and release them, all by messages.

mod client;
mod deadlock;
mod holding;
mod messages;
mod pool;
mod release;
mod seize;
mod wiring;

use std::sync::Arc;

use devs_core::{Atomic, Context, Count, Declaration, EndReport, Error, Input, Inputs};
use devs_core::{Level, Output, Outputs, Ports, Share, Tally, Time};
use serde::{Serialize, Serializer};

use super::terms::{Extra, Extras};
use super::{Costs, Interruption, Schedule, batch_size};
pub use deadlock::ResourceReport;
use deadlock::{Changes, Watch};
pub use messages::{ResourceReply, ResourceRequest};
use pool::Pool;
pub use release::Release;
pub use seize::{Seize, SetRule};
pub use wiring::Resources;

/// Identical units, such as mechanics or berths, that jobs hold from a [`Seize`] to a [`Release`].
///
/// Requests are met strictly by priority and then in order of arrival: none overtakes one that
/// needs more units than are free. [`Resources`] shows how to wire it.
#[derive(Debug, Clone)]
pub struct Resource {
    pool: Pool,
    watch: Watch,
    /// What the next report will tell.
    unsent: Option<Changes>,
    start: Time,
    batch: usize,
    left: Time,
}

/// What a resource is set to do.
#[derive(Debug, Clone)]
struct Terms {
    name: Arc<str>,
    capacity: usize,
    schedule: Option<Schedule>,
    shift_end: Interruption,
    preemption: Interruption,
    costs: Option<Costs>,
}

impl Terms {
    fn peak(&self) -> usize {
        self.schedule.as_ref().map_or(self.capacity, Schedule::peak)
    }

    fn is_preemptive(&self) -> bool {
        self.preemption != Interruption::Finish
            || (self.shift_end != Interruption::Finish && self.schedule.is_some())
    }

    fn extras(&self) -> Extras {
        let has_states = self.schedule.is_some() && self.peak() != usize::MAX;
        Extras::new(
            Resource::FIXED_MEASURES,
            &[
                (Extra::Preempted, self.is_preemptive()),
                (Extra::Cost, self.costs.is_some()),
                (Extra::Idle, has_states),
                (Extra::Busy, has_states),
                (Extra::OffShift, has_states),
            ],
        )
    }
}

impl Resource {
    /// Requests from [`Seize::REQUEST`] and [`Release::REQUEST`].
    pub const REQUEST: Input<Resource, ResourceRequest> = Input::nth(0);
    /// Other resources' reports. This one then finds the deadlocks among them all.
    pub const WATCH: Input<Resource, ResourceReport> = Input::nth(1);
    /// Answers, for [`Seize::REPLY`] and [`Release::REPLY`].
    pub const REPLY: Output<Resource, ResourceReply> = Output::nth(0);
    /// Who waits here while holding units, for one other resource's [`Resource::WATCH`].
    pub const REPORT: Output<Resource, ResourceReport> = Output::nth(1);

    const WAIT: Tally<Resource> = Tally::nth(0);
    const QUEUE_LENGTH: Level<Resource> = Level::nth(1);
    const UTILIZATION: Share<Resource> = Share::nth(2);
    const IN_USE: Level<Resource> = Level::nth(3);
    const SEIZED: Count<Resource> = Count::nth(4);
    const FIXED_MEASURES: u8 = 5;

    /// A resource with this many units. `usize::MAX` is unlimited, and has no `utilization`.
    pub fn new(capacity: usize) -> Resource {
        let (shift_end, preemption) = Default::default();
        let name = "resource".into();
        let terms = Terms { name, capacity, schedule: None, shift_end, preemption, costs: None };
        Resource {
            pool: Pool::new(terms),
            watch: Watch::default(),
            unsent: None,
            start: Time::ZERO,
            batch: 1,
            left: Time::INFINITY,
        }
    }

    fn with(self, change: impl FnOnce(&mut Terms)) -> Resource {
        let mut terms = self.pool.terms.clone();
        change(&mut terms);
        Resource { pool: Pool::new(terms), ..self }
    }

    /// Sets the name that errors call it by. [`Resources::add`] does so.
    #[must_use]
    pub fn with_name(self, name: &str) -> Resource {
        self.with(|terms| terms.name = name.into())
    }

    /// Sets the capacity from each time on. Before the first it is 0.
    ///
    /// # Errors
    /// The schedule is empty, or its times are not finite and rising.
    pub fn with_schedule<T: Into<Time>>(
        self,
        schedule: impl IntoIterator<Item = (T, usize)>,
    ) -> Result<Resource, Error> {
        Ok(self.following(Schedule::new(schedule)?))
    }

    /// Sets a schedule that starts again every `period`. Its last entry lasts until its first.
    ///
    /// # Errors
    /// As [`Resource::with_schedule`], or the period ends before the last entry starts.
    pub fn with_repeating_schedule<T: Into<Time>>(
        self,
        schedule: impl IntoIterator<Item = (T, usize)>,
        period: impl Into<Time>,
    ) -> Result<Resource, Error> {
        Ok(self.following(Schedule::new(schedule)?.repeating(period.into())?))
    }

    pub(crate) fn following(self, schedule: Schedule) -> Resource {
        self.with(|terms| (terms.capacity, terms.schedule) = (0, Some(schedule)))
    }

    /// Sets what becomes of holders when the schedule drops below the units in use. By default
    /// they keep them until they release them.
    ///
    /// Otherwise a holder gets its units back in its old turn. Without pre-emption there are two
    /// exceptions, since jobs would block each other. One that has kept some of its units passes a
    /// request that cannot be met. And once any job has come to release units here while it holds
    /// others that it seized later, no newcomer passes a job that has seized units here.
    #[must_use]
    pub fn with_shift_end(self, rule: Interruption) -> Resource {
        self.with(|terms| terms.shift_end = rule)
    }

    /// Lets a request take just the units that it lacks from jobs with a higher priority number:
    /// the least urgent first, and among those the latest.
    ///
    /// A job's work is the time from its seize until it reaches a [`Release`]. One that was short of
    /// units meanwhile stays there until it has had them all for that long: in total if it resumes,
    /// and at a stretch if it restarts.
    #[must_use]
    pub fn with_preemption(self, rule: Interruption) -> Resource {
        self.with(|terms| terms.preemption = rule)
    }

    /// Sets the costs, and adds the measure `cost`.
    #[must_use]
    pub fn with_costs(self, costs: Costs) -> Resource {
        self.with(|terms| terms.costs = Some(costs))
    }

    /// The most units that it ever has.
    pub(crate) fn peak(&self) -> usize {
        self.pool.terms.peak()
    }

    fn begin(&mut self, cx: &mut Context<Self>) {
        if let Some(deadlock) = self.watch.confirmed(cx.now()) {
            cx.fail(deadlock);
        }
        self.pool.catch_up(cx);
    }

    fn end(&mut self, cx: &mut Context<Self>) {
        self.pool.record(cx);
        if let Some(changes) = self.pool.changes(self.watch.standing(cx.index()), cx.now()) {
            self.watch.note(cx.index(), &changes);
            self.unsent =
                self.unsent.take().into_iter().chain([changes]).reduce(Changes::followed_by);
        }
        self.watch.review(cx.now());
        self.plan(cx.now());
    }

    fn plan(&mut self, now: Time) {
        self.left = match self.unsent.is_some() || !self.pool.replies.is_empty() {
            true => Time::ZERO,
            false => self.pool.next_due().min(self.watch.next_due()) - now,
        };
    }

    /// How many replies go in the next step, beside any report.
    fn sendable(&self) -> usize {
        self.pool.replies.len().min(self.batch - usize::from(self.unsent.is_some()))
    }
}

impl Ports for Resource {
    fn declare(&self, resource: &mut Declaration<Self>) {
        resource.input::<ResourceRequest>("request");
        resource.describe("Requests from the blocks that seize and release it.");
        resource.input::<ResourceReport>("watch");
        resource.describe("Other resources' reports, in which it looks for a deadlock.");
        resource.output::<ResourceReply>("reply");
        resource.describe("Answers to the requests.");
        resource.output::<ResourceReport>("report");
        resource.describe("Who waits here while holding units.");
        resource.spread("wait");
        resource.describe("The time from a request to its grant.");
        resource.peak("queue_length");
        resource.describe("Requests waiting. One for a set waits at each member.");
        resource.share("utilization");
        resource
            .describe("Units in use over units on duty. A unit is on duty until it is released.");
        resource.peak("in_use");
        resource.describe("Units that jobs hold.");
        resource.count("seized");
        resource.describe("Requests granted.");
        self.pool.terms.extras().declare(resource);
    }

    fn duplicate(&self) -> Option<Resource> {
        Some(self.clone())
    }
}

impl Atomic for Resource {
    fn init(&mut self, cx: &mut Context<Self>) {
        (self.batch, self.pool.index) = (batch_size(cx), cx.index());
        self.start = cx.now();
        self.pool.follow_schedule(cx.now());
        self.end(cx);
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        if let Some(changes) = &self.unsent {
            y.send(Self::REPORT, self.watch.report(self.pool.index, changes.clone()));
        }
        for reply in self.pool.replies.iter().take(self.sendable()) {
            y.send(Self::REPLY, reply.clone());
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        let sent = self.sendable();
        self.pool.replies.drain(..sent);
        if self.unsent.take().is_some() || sent > 0 {
            return self.plan(cx.now());
        }
        self.begin(cx);
        self.end(cx);
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.begin(cx);
        x.get(Self::WATCH).for_each(|report| self.watch.hear(report));
        // Units that come back now are free for the requests that come with them.
        for is_release in [true, false] {
            for request in x.get(Self::REQUEST).filter(|r| r.is_release() == is_release) {
                self.pool.handle(request, cx);
            }
        }
        self.end(cx);
    }

    /// The jobs that wait are counted where they are, at a [`Seize`] or a [`Release`].
    fn at_end(&self, report: &mut EndReport) {
        if let Some(schedule) = &self.pool.terms.schedule {
            report.varies_over(schedule.varies_over(report.now()));
        }
        self.watch.at_end(self.pool.index, self.start, report);
    }
}

impl Serialize for Resource {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.pool.serialize(serializer)
    }
}
