//! The messages of the abstract simulator.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::engine::log::Note;
use crate::{Component, Data, Endpoint, Step, Time};

/// What a [`Signal`] says.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum SignalKind {
    /// (i, t), going down: initialise.
    #[serde(rename = "i")]
    Init,
    /// (*, t), going down: you are imminent.
    #[serde(rename = "*")]
    Star,
    /// (y, t), going up: an output.
    #[serde(rename = "y")]
    Output,
    /// (x, t), going down: an input. In Parallel DEVS an imminent model gets one even if it is empty.
    #[serde(rename = "x")]
    Input,
    /// (done, t_next), going up: the transition is made.
    #[serde(rename = "done")]
    Done,
    /// Not a message: a coordinator's select chose among several imminent children.
    #[serde(rename = "select")]
    Select,
}

impl fmt::Display for SignalKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            SignalKind::Init => "i",
            SignalKind::Star => "*",
            SignalKind::Output => "y",
            SignalKind::Input => "x",
            SignalKind::Done => "done",
            SignalKind::Select => "select",
        })
    }
}

/// A protocol message between the nested simulators and coordinators. It displays as a line such
/// as `(*, 2.5) line -> line.weld`.
#[derive(Debug, Clone, Copy)]
pub struct Signal<'a> {
    pub(super) step: Step<'a>,
    pub(super) note: &'a Note,
}

impl<'a> Signal<'a> {
    /// What it says.
    pub fn kind(self) -> SignalKind {
        self.note.kind
    }

    /// The model whose simulator or coordinator sent it, or `None` for the root coordinator.
    pub fn from(self) -> Option<Component<'a>> {
        self.note.from.map(|id| self.step.component(id))
    }

    /// The receiver, likewise. For a select it is the child that was chosen.
    pub fn to(self) -> Option<Component<'a>> {
        self.note.to.map(|id| self.step.component(id))
    }

    /// The time that it carries: the sender's t_next in a `Done`, and otherwise the present.
    pub fn time(self) -> Time {
        self.note.time
    }

    /// The bag of an input, on the receiver's ports, or of an output, on the sender's.
    pub fn values(self) -> impl Iterator<Item = (Endpoint<'a>, Data<'a>)> {
        let is_input = self.kind() == SignalKind::Input;
        let owner = if is_input { self.to() } else { self.from() };
        owner.filter(|_| self.kind() != SignalKind::Select).into_iter().flat_map(move |owner| {
            let envelopes = self.step.log().envelopes[self.note.contents.clone()].iter();
            envelopes
                .map(move |value| (owner.end(is_input, value.port), self.step.data(value.letter)))
        })
    }

    /// The imminent children that a select chose among.
    pub fn candidates(self) -> impl Iterator<Item = Component<'a>> {
        let is_select = self.kind() == SignalKind::Select;
        let ids = if is_select { self.note.contents.clone() } else { 0..0 };
        self.step.log().candidates[ids].iter().map(move |&id| self.step.component(id))
    }
}

impl fmt::Display for Signal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = |end: Option<Component<'_>>| match end {
            Some(component) => component.structure.label(component.id),
            None => "root coordinator".to_owned(),
        };
        let (from, to) = (label(self.from()), label(self.to()));
        if self.kind() == SignalKind::Select {
            let names: Vec<&str> = self.candidates().map(Component::name).collect();
            return write!(f, "select in {from} picks {to} from {{{}}}", names.join(", "));
        }
        write!(f, "({}, {}) {from} -> {to}", self.kind(), self.time())?;
        for (position, (end, value)) in self.values().enumerate() {
            write!(f, "{} {} = {value}", if position == 0 { ":" } else { "," }, end.port().name())?;
        }
        Ok(())
    }
}
