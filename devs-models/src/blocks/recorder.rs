//! The block that measures the jobs that pass.

use devs_core::{
    Atomic, Context, Count, Declaration, Input, Inputs, Output, Outputs, Ports, Purpose, Tally,
    Time,
};

use super::outbox::{Outbox, state};
use crate::{Job, Variate};

/// Measures expressions over the jobs that pass, and sends them on at once.
///
/// ```
/// use devs_models::{Recorder, Variate};
///
/// let audit = Recorder::new()
///     .with_count("late", "job.age > 30".parse::<Variate>()?)
///     .with_tally("waited", "job.waited".parse::<Variate>()?);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Recorder {
    records: Vec<Record>,
    leaving: Outbox,
}

#[derive(Debug, Clone)]
struct Record {
    name: String,
    value: Variate,
    is_tally: bool,
}

impl Recorder {
    /// Jobs to measure.
    pub const IN: Input<Recorder, Job> = Input::nth(0);
    /// The same jobs.
    pub const OUT: Output<Recorder, Job> = Output::nth(0);

    /// A recorder whose only measure is `count`, the jobs that passed.
    pub fn new() -> Recorder {
        Recorder::default()
    }

    /// Adds a measure that sums a value over the jobs. A condition counts those that meet it.
    #[must_use]
    pub fn with_count(mut self, name: &str, value: impl Into<Variate>) -> Recorder {
        self.records.push(Record { name: name.to_owned(), value: value.into(), is_tally: false });
        self
    }

    /// Adds a measure that averages a value over the jobs, with its quantiles and maximum.
    #[must_use]
    pub fn with_tally(mut self, name: &str, value: impl Into<Variate>) -> Recorder {
        self.records.push(Record { name: name.to_owned(), value: value.into(), is_tally: true });
        self
    }
}

impl Ports for Recorder {
    fn declare(&self, block: &mut Declaration<Self>) {
        block.injectable_input::<Job>("in");
        block.describe("Jobs to measure.");
        block.output::<Job>("out");
        block.describe("The same jobs.");
        block.count("count");
        block.describe("Jobs that passed.");
        for Record { name, is_tally, .. } in &self.records {
            block.stream(name);
            if *is_tally {
                block.spread(name);
            } else {
                block.count(name);
            }
        }
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Atomic for Recorder {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.leaving.init(cx);
    }

    fn time_advance(&self) -> Time {
        self.leaving.time_advance()
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.leaving.output(Self::OUT, y);
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.leaving.sent();
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for job in x.get(Self::IN) {
            let job = job.received(cx.now());
            cx.count(Count::nth(0));
            for (at, record) in self.records.iter().enumerate() {
                let value = record.value.draw(Purpose::nth(at), Some(&job), cx);
                if record.is_tally {
                    cx.tally(Tally::nth(at + 1), value);
                } else {
                    cx.add(Count::nth(at + 1), value);
                }
            }
            self.leaving.push(job);
        }
    }
}

state!(Recorder, |block| { phase: block.leaving.phase("idle"), leaving: block.leaving });
