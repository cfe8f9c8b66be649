//! The block that changes jobs and shared variables.

use std::collections::VecDeque;

use devs_core::{Atomic, Context, Declaration, Error, Input, Inputs, Output, Outputs, Ports, Time};

use super::changes::{Changes, Target, Writer};
use super::outbox::state;
use crate::{Job, Values, Variables, Variate};

/// Changes each job, or shared [`Variables`], and sends the job on at once.
///
/// The changes apply in the order in which they were given, and each sees those before it.
///
/// ```
/// use devs_models::{Assign, Distribution, Variate};
///
/// let weigh = Assign::new()
///     .with_attribute("weight", Distribution::uniform(1.0, 30.0)?)
///     .with_class("if(job.weight > 20, 'heavy', 'light')".parse::<Variate>()?)
///     .with_cost(2.5);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Assign {
    writer: Writer,
    waiting: VecDeque<Job>,
}

impl Assign {
    /// Jobs to change.
    pub const IN: Input<Assign, Job> = Input::nth(0);
    /// New values of the variables. It exists after [`with_variables`](Self::with_variables).
    pub const VALUES: Input<Assign, Values> = Input::nth(1);
    /// The jobs, changed.
    pub const OUT: Output<Assign, Job> = Output::nth(0);
    /// Changes to the variables. It exists after [`with_set`](Self::with_set).
    pub const WRITE: Output<Assign, Values> = Output::nth(1);

    /// A block that changes nothing yet.
    pub fn new() -> Assign {
        Assign::default()
    }

    /// Sets the class. Give fixed text as a [`Datum`](crate::Datum).
    #[must_use]
    pub fn with_class(self, class: impl Into<Variate>) -> Assign {
        self.with(Target::Class, class.into())
    }

    /// Sets the priority.
    #[must_use]
    pub fn with_priority(self, priority: impl Into<Variate>) -> Assign {
        self.with(Target::Priority, priority.into())
    }

    /// Adds to the job's cost.
    #[must_use]
    pub fn with_cost(self, amount: impl Into<Variate>) -> Assign {
        self.with(Target::Cost, amount.into())
    }

    /// Sets an attribute.
    #[must_use]
    pub fn with_attribute(self, name: &str, value: impl Into<Variate>) -> Assign {
        self.with(Target::Attribute(name.into()), value.into())
    }

    /// Lets the block read and set these variables.
    #[must_use]
    pub fn with_variables(mut self, variables: &Variables) -> Assign {
        self.writer.values = variables.values().clone();
        self
    }

    /// Sets a shared variable. All the changes for one job are made as one.
    ///
    /// # Errors
    /// The block's variables have none of this name.
    pub fn with_set(self, name: &str, value: impl Into<Variate>) -> Result<Assign, Error> {
        let target = Target::Variable(self.writer.values.position(name)?, name.into());
        Ok(self.with(target, value.into()))
    }

    pub(crate) fn with_changes(mut self, changes: Changes) -> Assign {
        self.writer.changes = changes;
        self
    }

    fn with(mut self, target: Target, value: Variate) -> Assign {
        self.writer.changes.push(target, value);
        self
    }
}

impl Ports for Assign {
    fn declare(&self, block: &mut Declaration<Self>) {
        block.injectable_input::<Job>("in");
        block.describe("Jobs to change.");
        block.output::<Job>("out");
        block.describe("The jobs, changed.");
        self.writer.declare(block);
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Atomic for Assign {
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
            self.waiting.pop_front();
        }
        self.waiting.extend(x.get(Self::IN).map(|job| job.received(cx.now())));
        while !self.writer.is_busy()
            && let Some(job) = self.waiting.front()
            && self.writer.offer(job.clone(), 0, cx)
        {
            self.waiting.pop_front();
        }
    }
}

state!(Assign, |block| {
    phase: block.writer.phase("idle"),
    waiting: block.waiting,
    leaving: block.writer.leaving,
});
