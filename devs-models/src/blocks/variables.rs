//! Variables that several blocks share, by messages alone.
//!
//! Every reader keeps a copy of the latest version. A writer proposes the next version, and the
//! owner takes the first proposal and sends it to everyone. A writer that lost works its change
//! out again from the new version, so no update is lost.

use std::sync::Arc;

use devs_core::{
    Atomic, Context, Declaration, Error, Input, Inputs, Level, Output, Outputs, Ports, Time,
};
use serde::{Serialize, Serializer};

use super::outbox::state;
use crate::{Datum, Variate};

/// Owns named values that an [`Assign`](crate::Assign) or a [`Gate`](crate::Gate) changes, and
/// that these, a [`Router`](crate::Router) and a [`Delay`](crate::Delay) read.
///
/// A job leaves the block that changed a variable only when every reader has the new value.
/// Each variable that starts as a number or a truth value is measured: its mean over time, and
/// its maximum.
///
/// ```
/// use devs_core::Coupled;
/// use devs_models::{Assign, Variables};
///
/// let shop = Variables::new().with_variable("wip", 0);
/// let enter = Assign::new().with_variables(&shop).with_set("wip", shop.expression("wip + 1")?)?;
///
/// let mut model = Coupled::new("model");
/// let (shop, enter) = (model.add("shop", shop), model.add("enter", enter));
/// model.connect(enter.port(Assign::WRITE), shop.port(Variables::WRITE));
/// model.connect(shop.port(Variables::VALUES), enter.port(Assign::VALUES));
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Variables {
    values: Values,
    /// The positions of the variables that have a measure.
    measured: Vec<usize>,
    is_sending: bool,
}

/// One version of a block of [`Variables`], as its messages carry it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Values {
    version: u64,
    /// The index of the component that proposed this version.
    writer: usize,
    names: Arc<[Arc<str>]>,
    values: Arc<[Datum]>,
}

impl Values {
    /// The value of a variable.
    pub fn get(&self, name: &str) -> Option<&Datum> {
        self.position(name).ok().map(|at| &self.values[at])
    }

    pub(crate) fn names(&self) -> Vec<&str> {
        self.names.iter().map(|name| &**name).collect()
    }

    pub(crate) fn position(&self, name: &str) -> Result<usize, Error> {
        let position = self.names.iter().position(|known| **known == *name);
        position.ok_or_else(|| Error::unknown("variable", name, self.names()))
    }

    #[inline]
    pub(super) fn all(&self) -> &[Datum] {
        &self.values
    }

    pub(super) fn set(&mut self, position: usize, value: Datum) {
        Arc::make_mut(&mut self.values)[position] = value;
    }

    /// Marks this copy as a writer's proposal for the next version.
    pub(super) fn proposed_by(self, writer: usize) -> Values {
        Values { version: self.version + 1, writer, ..self }
    }

    pub(super) fn writer(&self) -> usize {
        self.writer
    }

    /// Takes in the latest version on a reader's port, which exists only if there are variables.
    /// Returns whether one came.
    #[inline]
    pub(super) fn follow<M: Ports>(
        &mut self,
        port: Input<M, Values>,
        x: &Inputs<M>,
        cx: &mut Context<M>,
    ) -> bool {
        if self.names.is_empty() {
            return false;
        }
        let Some(latest) = x.get(port).last() else { return false };
        if latest.names != self.names {
            cx.fail(MIXED_UP);
            return false;
        }
        self.clone_from(latest);
        true
    }

    /// Declares a reader's port, if there are variables.
    pub(super) fn declare_input<M>(&self, block: &mut Declaration<M>) {
        if !self.names.is_empty() {
            block.input::<Values>("values");
            block.describe("Each new version of the shared variables.");
        }
    }
}

const MIXED_UP: &str =
    "these are other variables than the block was built with: check its couplings";

/// A map from each name to its value.
impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.names.iter().map(|name| &**name).zip(self.all()))
    }
}

impl Variables {
    /// Changes that the writers propose.
    pub const WRITE: Input<Variables, Values> = Input::nth(0);
    /// Each new version, for every reader and writer.
    pub const VALUES: Output<Variables, Values> = Output::nth(0);

    /// A block with no variables yet.
    pub fn new() -> Variables {
        Variables::default()
    }

    /// Adds a variable, or gives one another initial value.
    #[must_use]
    pub fn with_variable(mut self, name: &str, initial: impl Into<Datum>) -> Variables {
        let Values { names, values, .. } = &self.values;
        match self.values.position(name) {
            Ok(position) => self.values.set(position, initial.into()),
            Err(_) => {
                let names = names.iter().cloned().chain([name.into()]).collect();
                let values = values.iter().cloned().chain([initial.into()]).collect();
                self.values = Values { names, values, ..self.values };
            }
        }
        let all = self.values.all();
        self.measured = (0..all.len()).filter(|&at| all[at].number().is_ok()).collect();
        self
    }

    /// Reads an expression over these variables, `now` and `job.NAME`, for a block that is given
    /// these variables.
    ///
    /// # Errors
    /// The expression is wrong, or has an unknown name.
    pub fn expression(&self, text: &str) -> Result<Variate, Error> {
        Variate::parse_with(text, &self.values.names())
    }

    pub(crate) fn values(&self) -> &Values {
        &self.values
    }

    fn measure(&self, cx: &mut Context<Self>) {
        for (meter, &at) in self.measured.iter().enumerate() {
            match self.values.values[at].number() {
                Ok(number) => cx.level(Level::nth(meter), number),
                Err(fault) => cx.fail(format!("for `{}`, {fault}", self.values.names[at])),
            }
        }
    }
}

impl Ports for Variables {
    fn declare(&self, block: &mut Declaration<Self>) {
        block.input::<Values>("write");
        block.describe("Changes that the writers propose.");
        block.output::<Values>("values");
        block.describe("Each new version, for every reader and writer.");
        for &at in &self.measured {
            block.peak(&self.values.names[at]);
            block.describe("The variable's mean over time.");
        }
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl Atomic for Variables {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.measure(cx);
    }

    fn time_advance(&self) -> Time {
        if self.is_sending { Time::ZERO } else { Time::INFINITY }
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::VALUES, self.values.clone());
    }

    fn internal(&mut self, _: &mut Context<Self>) {
        self.is_sending = false;
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        let next = self.values.version + 1;
        match x.get(Self::WRITE).find(|proposal| proposal.version == next) {
            Some(proposal) if proposal.names != self.values.names => cx.fail(MIXED_UP),
            Some(proposal) => {
                self.values.clone_from(proposal);
                self.is_sending = true;
                self.measure(cx);
            }
            None => {}
        }
    }
}

state!(Variables, |block| {
    phase: if block.is_sending { "sending" } else { "idle" },
    values: block.values,
});
