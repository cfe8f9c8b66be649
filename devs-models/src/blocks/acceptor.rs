//! The part of an experimental frame that decides when a run is over.

use devs_core::{Atomic, Context, Error, Inputs, Outputs, Time, ports};
use serde::Serialize;

use crate::{Datum, Job, Variate};

/// Ends the run at a count of jobs, at a time, or when a condition holds: whichever comes first.
///
/// ```
/// use devs_core::{Coupled, Experiment, RootCoordinator};
/// use devs_models::{Acceptor, Source};
///
/// let mut model = Coupled::new("frame");
/// let generator = model.add("generator", Source::every(2.0));
/// let acceptor = model.add("acceptor", Acceptor::new().with_count(5).with_time(60));
/// model.connect(generator.port(Source::OUT), acceptor.port(Acceptor::IN));
///
/// let outcome = RootCoordinator::new(model, &Experiment::new())?.run()?;
/// assert_eq!(outcome.value("acceptor.time"), Some(10.0));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, Serialize)]
pub struct Acceptor {
    phase: Phase,
    count: u64,
    value: Datum,
    #[serde(skip)]
    goal: u64,
    #[serde(skip)]
    deadline: Time,
    #[serde(skip)]
    condition: Option<Variate>,
    #[serde(skip)]
    left: Time,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Phase {
    Watching,
    Done,
}

ports!(Acceptor {
    /// Jobs to count and to test.
    in IN: Job;
    /// A reading to test, which the condition knows as `value`.
    in VALUE: Datum;
    stream CONDITION;
    /// Jobs that arrived.
    count COUNT;
    /// The time at which it ended the run. It is missing if the run ended otherwise.
    tally TIME;
});

impl Acceptor {
    /// What a condition can read besides the clock and the job.
    pub(crate) const NAMES: [&'static str; 2] = ["count", "value"];

    /// An acceptor with no reason yet to end the run.
    pub fn new() -> Acceptor {
        Acceptor {
            phase: Phase::Watching,
            count: 0,
            value: Datum::Number(0.0),
            goal: u64::MAX,
            deadline: Time::INFINITY,
            condition: None,
            left: Time::INFINITY,
        }
    }

    /// Ends the run when this many jobs have arrived, with those of the warm-up.
    #[must_use]
    pub fn with_count(self, count: u64) -> Acceptor {
        Acceptor { goal: count, ..self }
    }

    /// Ends the run when the clock shows this time.
    #[must_use]
    pub fn with_time(self, time: impl Into<Time>) -> Acceptor {
        Acceptor { deadline: time.into(), ..self }
    }

    /// Ends the run when an expression holds, such as `job.age > 30 and count > 100`. It is tested
    /// at each message. `count` is the jobs so far, and `value` the last reading, or 0.
    ///
    /// # Errors
    /// The expression has a fault.
    pub fn with_condition(self, condition: &str) -> Result<Acceptor, Error> {
        Ok(self.with_test(Variate::parse_with(condition, &Acceptor::NAMES)?))
    }

    pub(crate) fn with_test(self, condition: Variate) -> Acceptor {
        Acceptor { condition: Some(condition), ..self }
    }

    fn holds(&self, job: Option<&Job>, cx: &mut Context<Self>) -> bool {
        self.condition.as_ref().is_some_and(|condition| {
            let readings = [Datum::Number(self.count as f64), self.value.clone()];
            condition.holds(Self::CONDITION, job, &readings, cx)
        })
    }

    fn end(&mut self, cx: &mut Context<Self>) {
        if self.phase == Phase::Watching {
            (self.phase, self.left) = (Phase::Done, Time::INFINITY);
            cx.tally(Self::TIME, cx.now().as_f64());
            cx.stop();
        }
    }
}

impl Default for Acceptor {
    fn default() -> Acceptor {
        Acceptor::new()
    }
}

impl Atomic for Acceptor {
    fn init(&mut self, cx: &mut Context<Self>) {
        let deadline = if self.goal == 0 { cx.now() } else { self.deadline.max(cx.now()) };
        self.left = deadline - cx.now();
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.end(cx);
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.left -= elapsed;
        let mut is_over = false;
        for value in x.get(Self::VALUE) {
            self.value = value.clone();
            let job = if let Datum::Job(job) = value { Some(job) } else { None };
            is_over = is_over || self.holds(job, cx);
        }
        for job in x.get(Self::IN) {
            self.count += 1;
            cx.count(Self::COUNT);
            is_over = is_over || self.count >= self.goal || self.holds(Some(job), cx);
        }
        if is_over {
            self.end(cx);
        }
    }
}
