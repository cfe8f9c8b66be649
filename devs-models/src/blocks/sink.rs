//! The block where jobs end.

use devs_core::{Atomic, Context, Count, Declaration, Input, Inputs, Outputs, Ports, Tally, Time};
use serde::Serialize;

use crate::Job;

/// `count`, `time_in_system`, `throughput` and `cost`, for all jobs and again for each class.
const METERS: usize = 4;

/// Takes jobs out of the system, and measures how long they were in it and what they cost.
///
/// ```
/// let mut model = devs_core::Coupled::new("shop");
/// let exit = model.add("exit", devs_models::Sink::new().with_classes(["gold", "plain"]));
/// ```
#[derive(Debug, Clone, Default, Serialize)]
#[serde(tag = "phase", rename = "passive")]
pub struct Sink {
    count: u64,
    #[serde(skip)]
    classes: Vec<String>,
}

impl Sink {
    /// Jobs that are finished.
    pub const IN: Input<Sink, Job> = Input::nth(0);

    /// A sink that has seen no job.
    pub fn new() -> Sink {
        Sink::default()
    }

    /// Also gives every measure for each of these classes, as in `gold_time_in_system`.
    #[must_use]
    pub fn with_classes<S: Into<String>>(self, classes: impl IntoIterator<Item = S>) -> Sink {
        Sink { classes: classes.into_iter().map(Into::into).collect(), ..self }
    }
}

impl Ports for Sink {
    fn declare(&self, block: &mut Declaration<Self>) {
        block.injectable_input::<Job>("in");
        block.describe("Jobs that are finished.");
        let classes = self.classes.iter().map(|class| format!("{class}_"));
        for prefix in [String::new()].into_iter().chain(classes) {
            block.count(&format!("{prefix}count"));
            block.describe("Jobs that arrived.");
            block.spread(&format!("{prefix}time_in_system"));
            block.describe("The time from a job's creation to its arrival here.");
            block.rate(&format!("{prefix}throughput"));
            block.describe("Jobs that arrived in each unit of time.");
            block.count(&format!("{prefix}cost"));
            block.describe("The sum of the costs that the jobs ran up.");
        }
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

#[inline(always)]
fn measure(job: &Job, first: usize, cx: &mut Context<Sink>) {
    cx.count(Count::nth(first));
    cx.tally(Tally::nth(first + 1), job.age(cx.now()).as_f64());
    cx.count(Count::nth(first + 2));
    if job.cost() != 0.0 {
        cx.add(Count::nth(first + 3), job.cost());
    }
}

impl Atomic for Sink {
    #[inline]
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, _: &mut Context<Self>) {}

    #[inline]
    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for job in x.get(Self::IN) {
            self.count += 1;
            measure(job, 0, cx);
            if let Some(at) = self.classes.iter().position(|class| Some(&**class) == job.class()) {
                measure(job, (at + 1) * METERS, cx);
            }
        }
    }
}
