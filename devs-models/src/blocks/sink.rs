//! The block where jobs end.

use devs_core::{Atomic, Context, Inputs, Outputs, Time, ports};
use serde::Serialize;

use crate::Job;

/// Takes jobs out of the system, and measures how long they were in it.
///
/// ```
/// let mut model = devs_core::Coupled::new("shop");
/// let exit = model.add("exit", devs_models::Sink::new());
/// ```
#[derive(Debug, Clone, Default, Serialize)]
#[serde(tag = "phase", rename = "passive")]
pub struct Sink {
    count: u64,
}

ports!(Sink {
    /// Jobs that are finished.
    in IN: Job;
    /// Jobs that arrived.
    count COUNT;
    /// The time from a job's creation to its arrival here.
    tally TIME_IN_SYSTEM;
});

impl Sink {
    /// A sink that has seen no job.
    pub fn new() -> Sink {
        Sink::default()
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
            cx.count(Self::COUNT);
            cx.tally(Self::TIME_IN_SYSTEM, job.age(cx.now()).as_f64());
        }
    }
}
