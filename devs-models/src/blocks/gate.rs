//! The block that holds jobs until a signal or a condition lets them through.

use std::collections::VecDeque;

use devs_core::{
    Atomic, Context, Count, Declaration, EndReport, Error, Input, Inputs, Level, Output, Outputs,
    Ports, Purpose, Tally, Time,
};

use super::changes::{Changes, Target, Writer};
use super::held::report_jobs;
use super::listed::Listed;
use super::outbox::state;
use crate::{Job, Values, Variables, Variate};

/// Holds jobs in order. The first passes when the gate is open or has a permit, and its condition
/// holds.
///
/// Any job on `OPEN`, `CLOSE` or `PERMIT` is a signal. A permit lets one job through a closed gate,
/// and is kept until it is used. `OPEN` and `CLOSE` at one instant open the gate for that instant.
///
/// ```
/// use devs_models::{Gate, Variables};
///
/// let kanban = Gate::closed().with_permits(3);
///
/// let shop = Variables::new().with_variable("stock", 10);
/// let take = Gate::open()
///     .with_variables(&shop)
///     .with_condition(shop.expression("stock >= job.size")?)
///     .with_set("stock", shop.expression("stock - job.size")?)?;
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Gate {
    is_open: bool,
    /// When each signal last came.
    opened: Option<Time>,
    closed: Option<Time>,
    permits: u64,
    condition: Option<Variate>,
    writer: Writer,
    /// Each with the time at which it came.
    waiting: VecDeque<(Time, Job)>,
    /// Whether the first job was offered on a permit.
    uses_permit: bool,
}

impl Gate {
    /// Jobs to hold.
    pub const IN: Input<Gate, Job> = Input::nth(0);
    /// Opens the gate.
    pub const OPEN: Input<Gate, Job> = Input::nth(1);
    /// Closes the gate.
    pub const CLOSE: Input<Gate, Job> = Input::nth(2);
    /// Gives the gate one permit.
    pub const PERMIT: Input<Gate, Job> = Input::nth(3);
    /// New values of the variables. It exists after [`with_variables`](Self::with_variables).
    pub const VALUES: Input<Gate, Values> = Input::nth(4);
    /// Jobs that pass.
    pub const OUT: Output<Gate, Job> = Output::nth(0);
    /// Changes to the variables. It exists after [`with_set`](Self::with_set).
    pub const WRITE: Output<Gate, Values> = Output::nth(1);
    const CONDITION: Purpose<Gate> = Purpose::nth(0);
    const WAIT: Tally<Gate> = Tally::nth(0);
    const QUEUE_LENGTH: Level<Gate> = Level::nth(1);
    const COUNT: Count<Gate> = Count::nth(2);

    /// A gate that starts closed.
    pub fn closed() -> Gate {
        let (writer, waiting) = (Writer::default(), VecDeque::new());
        Gate {
            is_open: false,
            opened: None,
            closed: None,
            permits: 0,
            condition: None,
            writer,
            waiting,
            uses_permit: false,
        }
    }

    /// A gate that starts open.
    pub fn open() -> Gate {
        Gate { is_open: true, ..Gate::closed() }
    }

    /// Starts with this many permits.
    #[must_use]
    pub fn with_permits(self, permits: u64) -> Gate {
        Gate { permits, ..self }
    }

    /// Lets the first job pass only if this holds. It is tested whenever the gate has input, so
    /// the clock alone does not make it true.
    #[must_use]
    pub fn with_condition(self, condition: impl Into<Variate>) -> Gate {
        Gate { condition: Some(condition.into()), ..self }
    }

    /// Lets the block read and set these variables.
    #[must_use]
    pub fn with_variables(mut self, variables: &Variables) -> Gate {
        self.writer.values = variables.values().clone();
        self
    }

    /// Sets a shared variable as a job passes. The test of the condition and the changes are made
    /// as one, so two jobs cannot both take the last item of a stock.
    ///
    /// # Errors
    /// The block's variables have none of this name.
    pub fn with_set(mut self, name: &str, value: impl Into<Variate>) -> Result<Gate, Error> {
        let target = Target::Variable(self.writer.values.position(name)?, name.into());
        self.writer.changes.push(target, value.into());
        Ok(self)
    }

    pub(crate) fn with_changes(mut self, changes: Changes) -> Gate {
        self.writer.changes = changes;
        self
    }

    fn let_through(&mut self, cx: &mut Context<Self>) {
        let is_open = self.is_open || self.opened == Some(cx.now());
        while !self.writer.is_busy()
            && (is_open || self.permits > 0)
            && let Some((since, job)) = self.waiting.front()
        {
            let mut job = job.clone();
            job.add_waited(cx.now() - *since);
            let values = self.writer.values.all();
            if self
                .condition
                .as_ref()
                .is_some_and(|c| !c.holds(Self::CONDITION, Some(&job), values, cx))
            {
                break;
            }
            self.uses_permit = !is_open;
            if self.writer.offer(job, 1, cx) {
                self.first_passed(cx);
            }
        }
    }

    fn first_passed(&mut self, cx: &mut Context<Self>) {
        if let Some((since, _)) = self.waiting.pop_front() {
            self.permits -= u64::from(self.uses_permit);
            cx.tally(Self::WAIT, (cx.now() - since).as_f64());
            cx.count(Self::COUNT);
        }
    }
}

impl Ports for Gate {
    fn declare(&self, block: &mut Declaration<Self>) {
        for (port, description) in [
            ("in", "Jobs to hold."),
            ("open", "Any job or value here opens the gate."),
            ("close", "Any job or value here closes the gate."),
            ("permit", "Any job or value here lets one job through the closed gate, now or later."),
        ] {
            block.injectable_input::<Job>(port);
            block.describe(description);
        }
        block.output::<Job>("out");
        block.describe("Jobs that pass.");
        block.stream("condition");
        block.spread("wait");
        block.describe("The time for which a job was held.");
        block.peak("queue_length");
        block.describe("The number of jobs held.");
        block.count("count");
        block.describe("Jobs that passed.");
        self.writer.declare(block);
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Atomic for Gate {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.writer.leaving.init(cx);
    }

    fn time_advance(&self) -> Time {
        self.writer.time_advance()
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.writer.output(Self::OUT, Self::WRITE, y);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.writer.internal(cx);
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        if self.writer.follow(Self::VALUES, x, cx) {
            self.first_passed(cx);
        }
        let (now, opens, closes) = (cx.now(), x.has(Self::OPEN), x.has(Self::CLOSE));
        self.waiting.extend(x.get(Self::IN).map(|job| (now, job.received(now))));
        self.permits = self.permits.saturating_add(x.get(Self::PERMIT).len() as u64);
        self.opened = opens.then_some(now).or(self.opened);
        self.closed = closes.then_some(now).or(self.closed);
        self.is_open = (opens || self.is_open) && self.closed != Some(now);
        self.let_through(cx);
        cx.level(Self::QUEUE_LENGTH, self.waiting.len() as f64);
    }

    fn at_end(&self, report: &mut EndReport) {
        report_jobs(report, self.waiting.iter().map(|(_, job)| job));
    }
}

state!(Gate, |gate| {
    phase: gate.writer.phase(if gate.is_open { "open" } else { "closed" }),
    permits: gate.permits,
    waiting: Listed(gate.waiting.len(), || gate.waiting.iter().map(|(_, job)| job)),
    leaving: gate.writer.leaving,
});
