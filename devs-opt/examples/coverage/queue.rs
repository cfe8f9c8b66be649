//! The M/M/1 queue at 90% load, from an empty start.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, Coupled, Inputs, Model, Outputs, Stream, Time, ports};
use serde::Serialize;

const SERVICE: f64 = 0.9;
/// The long-run mean of the time in the system, and of the number in it.
pub(crate) const MEAN: f64 = SERVICE / (1.0 - SERVICE);

/// Successive times in the system, by Lindley's recursion.
pub(crate) fn times(mut stream: Stream, customers: usize) -> Vec<f64> {
    let mut time = 0.0f64;
    let next = |_| {
        time = (time - stream.exponential(1.0)).max(0.0) + stream.exponential(SERVICE);
        time
    };
    (0..customers).map(next).collect()
}

/// The same queue as a model, with the tally `queue.time` and the level `queue.number`.
pub(crate) fn model() -> Model {
    Model::new("mm1", |_| {
        let mut root = Coupled::new("mm1");
        root.add(
            "queue",
            Queue { arrivals: VecDeque::new(), gap: Time::ZERO, work: Time::INFINITY },
        );
        Ok(root)
    })
}

#[derive(Clone, Serialize)]
struct Queue {
    arrivals: VecDeque<Time>,
    gap: Time,
    work: Time,
}

ports!(Queue { tally TIME; level NUMBER; stream DRAWS });

impl Atomic for Queue {
    fn time_advance(&self) -> Time {
        self.gap.min(self.work)
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, cx: &mut Context<Self>) {
        let elapsed = self.time_advance();
        (self.gap, self.work) = (self.gap - elapsed, self.work - elapsed);
        if self.gap == Time::ZERO {
            self.arrivals.push_back(cx.now());
            self.gap = Time::new(cx.stream(Self::DRAWS).exponential(1.0));
        } else if let Some(arrival) = self.arrivals.pop_front() {
            cx.tally(Self::TIME, (cx.now() - arrival).as_f64());
            self.work = Time::INFINITY;
        }
        if !self.work.is_finite() && !self.arrivals.is_empty() {
            self.work = Time::new(cx.stream(Self::DRAWS).exponential(SERVICE));
        }
        cx.level(Self::NUMBER, self.arrivals.len() as f64);
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
}
