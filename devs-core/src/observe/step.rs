//! What happened in one step.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::engine::log::{Arrival, Change, Log, Sent};
use crate::engine::pool::Letter;
use crate::{Component, Data, Endpoint, RootCoordinator, Signal, Time};

/// Which transition function ran.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum TransitionKind {
    /// δint.
    Internal,
    /// δext.
    External,
    /// δcon.
    Confluent,
}

impl fmt::Display for TransitionKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            TransitionKind::Internal => "internal",
            TransitionKind::External => "external",
            TransitionKind::Confluent => "confluent",
        })
    }
}

/// One cycle of the root coordinator. Its lists are in the components' depth-first order, on
/// either coordinator.
#[derive(Debug, Clone, Copy)]
pub struct Step<'a> {
    pub(crate) root: &'a RootCoordinator,
}

impl<'a> Step<'a> {
    /// The step's number, counted from 1.
    pub fn number(self) -> u64 {
        self.root.steps()
    }

    /// The model time.
    pub fn time(self) -> Time {
        self.log().time
    }

    /// The run, as this step left it.
    pub fn root(self) -> &'a RootCoordinator {
        self.root
    }

    /// The atomic models that were imminent when the step began. In Classic DEVS that includes
    /// those that select passed over, and finding them reads every component.
    pub fn imminent(self) -> Vec<Component<'a>> {
        let (changes, nodes) = (&self.log().changes, &self.root.run.kernel.nodes);
        let mut ids: Vec<u32> = changes.iter().filter(|c| c.was_due).map(|c| c.id).collect();
        if self.root.formalism() == crate::Formalism::Classic {
            let due = (0..).zip(nodes).filter(|(_, n)| n.is_atomic() && n.t_next == self.time());
            let unchanged = |id: &u32| changes.binary_search_by_key(id, |c| c.id).is_err();
            ids.extend(due.map(|(id, _)| id).filter(unchanged));
            ids.sort_unstable();
        }
        ids.into_iter().map(|id| self.component(id)).collect()
    }

    /// Every value that was injected or emitted, whether or not it went anywhere. Injected ones
    /// come first.
    pub fn emissions(self) -> impl ExactSizeIterator<Item = Emission<'a>> {
        (0..self.log().sent.len()).map(move |index| Emission { step: self, index })
    }

    /// Every value that reached an atomic model or left the root, by receiver and port, and then
    /// in the order of the bag.
    pub fn deliveries(self) -> impl ExactSizeIterator<Item = Delivery<'a>> {
        self.log().arrivals.iter().map(move |arrival| Delivery { step: self, arrival })
    }

    /// The transitions.
    pub fn transitions(self) -> impl ExactSizeIterator<Item = Transition<'a>> {
        self.log().changes.iter().map(move |change| Transition { step: self, change })
    }

    /// The messages between the nested coordinators, as they were delivered. The flat coordinator
    /// has none.
    pub fn signals(self) -> impl ExactSizeIterator<Item = Signal<'a>> {
        self.log().notes.iter().map(move |note| Signal { step: self, note })
    }

    pub(super) fn log(self) -> &'a Log {
        &self.root.run.kernel.log
    }

    pub(super) fn component(self, id: u32) -> Component<'a> {
        self.root.structure().component(id)
    }

    pub(super) fn data(self, letter: Letter) -> Data<'a> {
        self.root.run.kernel.post.data(letter)
    }
}

/// One atomic model's transition.
#[derive(Debug, Clone, Copy)]
pub struct Transition<'a> {
    step: Step<'a>,
    change: &'a Change,
}

impl<'a> Transition<'a> {
    /// The model.
    pub fn component(self) -> Component<'a> {
        self.step.component(self.change.id)
    }

    /// Which function ran.
    pub fn kind(self) -> TransitionKind {
        self.change.kind
    }

    /// How long the model had been in its previous state.
    pub fn elapsed(self) -> Time {
        self.change.elapsed
    }

    /// The bag that the model received.
    pub fn inputs(self) -> impl ExactSizeIterator<Item = Delivery<'a>> {
        let (step, id) = (self.step, self.change.id);
        let arrivals = &step.log().arrivals;
        let own = arrivals.partition_point(|a| a.to < id)..arrivals.partition_point(|a| a.to <= id);
        arrivals[own].iter().map(move |arrival| Delivery { step, arrival })
    }

    /// What the model emitted just before.
    pub fn outputs(self) -> impl ExactSizeIterator<Item = Emission<'a>> {
        let (step, id) = (self.step, self.change.id);
        let sent = &step.log().sent;
        let own = sent.partition_point(|s| s.from < id)..sent.partition_point(|s| s.from <= id);
        own.map(move |index| Emission { step, index })
    }

    /// The state afterwards.
    pub fn state(self) -> Data<'a> {
        self.step.root.state_of(self.component()).expect("only atomic models make transitions")
    }

    /// The time of the model's next event.
    pub fn t_next(self) -> Time {
        self.step.root.t_next(self.component())
    }
}

/// A value as it was emitted by an atomic model, or injected into the root.
#[derive(Debug, Clone, Copy)]
pub struct Emission<'a> {
    step: Step<'a>,
    index: usize,
}

impl<'a> Emission<'a> {
    /// The position among the step's [`emissions`](Step::emissions).
    pub fn index(self) -> usize {
        self.index
    }

    /// The model's output, or the root's input.
    pub fn from(self) -> Endpoint<'a> {
        let Sent { from, port, .. } = self.step.log().sent[self.index];
        self.step.component(from).end(from == 0, port)
    }

    /// The value, before any translation.
    pub fn value(self) -> Data<'a> {
        self.step.data(self.step.log().sent[self.index].letter)
    }

    /// Where the value arrived.
    pub fn deliveries(self) -> impl ExactSizeIterator<Item = Delivery<'a>> {
        let Log { arrivals, by_sender, .. } = self.step.log();
        let sent = |&at: &u32| arrivals[at as usize].envelope.sent as usize;
        let own = by_sender.partition_point(|at| sent(at) < self.index)
            ..by_sender.partition_point(|at| sent(at) <= self.index);
        by_sender[own]
            .iter()
            .map(move |&at| Delivery { step: self.step, arrival: &arrivals[at as usize] })
    }
}

/// A line such as `source.out = 7 -> desk.in, meter.in (as 14)`.
impl fmt::Display for Emission<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.from(), self.value())?;
        for (position, delivery) in self.deliveries().enumerate() {
            write!(f, "{} {}", if position == 0 { " ->" } else { "," }, delivery.to())?;
            if delivery.arrival.envelope.letter != self.step.log().sent[self.index].letter {
                write!(f, " (as {})", delivery.value())?;
            }
        }
        if self.deliveries().len() == 0 { f.write_str(" -> nowhere") } else { Ok(()) }
    }
}

/// A value as it reached an atomic model, or left the root.
#[derive(Debug, Clone, Copy)]
pub struct Delivery<'a> {
    step: Step<'a>,
    arrival: &'a Arrival,
}

impl<'a> Delivery<'a> {
    /// Where the value came from.
    pub fn emission(self) -> Emission<'a> {
        Emission { step: self.step, index: self.arrival.envelope.sent as usize }
    }

    /// The model's input, or the root's output.
    pub fn to(self) -> Endpoint<'a> {
        let Arrival { to, envelope } = *self.arrival;
        self.step.component(to).end(to != 0, envelope.port)
    }

    /// The value, after any translation.
    pub fn value(self) -> Data<'a> {
        self.step.data(self.arrival.envelope.letter)
    }
}
