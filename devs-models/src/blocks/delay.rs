//! The block that holds every job for a time.

use std::collections::BTreeMap;

use devs_core::{
    Atomic, Context, Count, Declaration, EndReport, Input, Inputs, Level, Output, Outputs, Ports,
    Purpose, Time,
};

use super::batch_size;
use super::held::report_jobs;
use super::listed::Listed;
use super::outbox::state;
use crate::{Job, Values, Variables, Variate};

/// Holds each job for a time of its own. There is no queue, and jobs may overtake.
///
/// ```
/// use devs_models::{Delay, Variate};
///
/// let walk = Delay::new("job.distance / 80".parse::<Variate>()?);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Delay {
    duration: Variate,
    values: Values,
    /// By the time at which each leaves, and then by arrival.
    held: BTreeMap<(Time, u64), Job>,
    arrived: u64,
    now: Time,
    per_step: usize,
}

impl Delay {
    /// Jobs to hold.
    pub const IN: Input<Delay, Job> = Input::nth(0);
    /// New values of the variables. It exists after [`with_variables`](Self::with_variables).
    pub const VALUES: Input<Delay, Values> = Input::nth(1);
    /// Jobs whose time is up.
    pub const OUT: Output<Delay, Job> = Output::nth(0);
    const DURATION: Purpose<Delay> = Purpose::nth(0);
    const JOBS: Level<Delay> = Level::nth(0);
    const COUNT: Count<Delay> = Count::nth(1);

    /// A delay whose duration is worked out as each job comes.
    pub fn new(duration: impl Into<Variate>) -> Delay {
        let (duration, values, held) = (duration.into(), Values::default(), BTreeMap::new());
        Delay { duration, values, held, arrived: 0, now: Time::ZERO, per_step: 1 }
    }

    /// Lets the duration read these variables.
    #[must_use]
    pub fn with_variables(self, variables: &Variables) -> Delay {
        Delay { values: variables.values().clone(), ..self }
    }

    fn next_end(&self) -> Time {
        self.held.first_key_value().map_or(Time::INFINITY, |(&(end, _), _)| end)
    }

    fn leaving(&self) -> impl Iterator<Item = &Job> {
        self.held.range(..=(self.next_end(), u64::MAX)).take(self.per_step).map(|(_, job)| job)
    }
}

impl Ports for Delay {
    fn declare(&self, block: &mut Declaration<Self>) {
        block.injectable_input::<Job>("in");
        block.describe("Jobs to hold.");
        self.values.declare_input(block);
        block.output::<Job>("out");
        block.describe("Jobs whose time is up.");
        block.stream("duration");
        block.peak("jobs");
        block.describe("The number of jobs held.");
        block.count("count");
        block.describe("Jobs that left.");
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Atomic for Delay {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.per_step = batch_size(cx);
    }

    fn time_advance(&self) -> Time {
        self.next_end() - self.now
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.leaving().for_each(|job| y.send(Self::OUT, job.clone()));
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.now = cx.now();
        for _ in 0..self.leaving().count() {
            self.held.pop_first();
            cx.count(Self::COUNT);
        }
        cx.level(Self::JOBS, self.held.len() as f64);
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.now = cx.now();
        self.values.follow(Self::VALUES, x, cx);
        for job in x.get(Self::IN) {
            let mut job = job.received(self.now);
            let duration = self.duration.number(Self::DURATION, Some(&job), self.values.all(), cx);
            let duration = cx.duration(duration);
            job.add_worked(duration);
            self.arrived += 1;
            self.held.insert((self.now + duration, self.arrived), job);
        }
        cx.level(Self::JOBS, self.held.len() as f64);
    }

    fn at_end(&self, report: &mut EndReport) {
        report_jobs(report, self.held.values());
        report.jobs_received(self.arrived);
    }
}

#[derive(serde::Serialize)]
struct Held<'a> {
    job: &'a Job,
    until: Time,
}

state!(Delay, |delay| {
    phase: if delay.held.is_empty() { "idle" } else { "holding" },
    held: Listed(delay.held.len(), || {
        delay.held.iter().map(|(&(until, _), job)| Held { job, until })
    }),
});
