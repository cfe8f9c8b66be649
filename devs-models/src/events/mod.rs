//! Event scheduling: a model is a routine for each kind of event, which schedules further events.
//!
//! ```
//! use devs_core::{Context, Harness, Inputs, ports};
//! use devs_models::events::{Agenda, EventId, EventModel, Scheduler};
//! use serde::Serialize;
//!
//! /// Barks when it has not been fed for 5 units.
//! #[derive(Clone, Default, Serialize)]
//! struct Watchdog { hunger: Option<EventId> }
//! ports!(Watchdog { in FOOD: (); out BARK: () });
//!
//! #[derive(Clone, Serialize)]
//! enum Event { Hunger }
//!
//! impl EventModel for Watchdog {
//!     type Event = Event;
//!
//!     fn handle(&mut self, _: Event, agenda: &mut Agenda<Self, Event>, _: &mut Context<Self>) {
//!         agenda.send(Self::BARK, ());
//!     }
//!
//!     fn receive(&mut self, _: &Inputs<Self>, agenda: &mut Agenda<Self, Event>, _: &mut Context<Self>) {
//!         if let Some(old) = self.hunger.replace(agenda.schedule(5, Event::Hunger)) {
//!             agenda.cancel(old);
//!         }
//!     }
//! }
//!
//! let mut run = Harness::new(Scheduler::new(Watchdog::default()))?;
//! run.inject(1, Watchdog::FOOD.adapted(), ())?.inject(3, Watchdog::FOOD.adapted(), ())?;
//! assert_eq!(run.run_until(20)?.take_outputs(Watchdog::BARK.adapted()), [(8.0, ())]);
//! # Ok::<(), devs_core::Error>(())
//! ```

mod agenda;

use std::fmt;

use devs_core::{Adapter, Atomic, Context, Declaration, Inputs, Message, Outputs, Ports, Time};
use serde::{Serialize, Serializer};

pub(crate) use agenda::MOST_SHOWN;
pub use agenda::{Agenda, EventId};

/// A model written as event routines. Declare its ports, streams and measures with
/// [`ports!`](devs_core::ports), and run it in a [`Scheduler`].
#[allow(unused_variables)]
pub trait EventModel: Ports + Serialize + Send {
    /// What can happen, usually an enum.
    type Event: Message;

    /// Schedules the first events.
    fn start(&mut self, agenda: &mut Agenda<Self, Self::Event>, cx: &mut Context<Self>) {}

    /// The routine for an event whose time has come.
    fn handle(
        &mut self,
        event: Self::Event,
        agenda: &mut Agenda<Self, Self::Event>,
        cx: &mut Context<Self>,
    );

    /// The routine for input. It runs after the events that are due at the same instant.
    fn receive(
        &mut self,
        x: &Inputs<Self>,
        agenda: &mut Agenda<Self, Self::Event>,
        cx: &mut Context<Self>,
    ) {
    }
}

/// The atomic model that runs an [`EventModel`], one event in each internal transition. Its ports
/// are the model's, [`adapted`](devs_core::Input::adapted).
pub struct Scheduler<M: EventModel> {
    model: M,
    agenda: Agenda<M, M::Event>,
}

impl<M: EventModel> Scheduler<M> {
    /// The model in its initial state, with an empty agenda.
    pub fn new(model: M) -> Self {
        Scheduler { model, agenda: Agenda::new() }
    }

    /// The model's present state.
    pub fn state(&self) -> &M {
        &self.model
    }
}

impl<M: EventModel> Adapter for Scheduler<M> {
    type Inner = M;
}

impl<M: EventModel> Ports for Scheduler<M> {
    fn declare(&self, declaration: &mut Declaration<Self>) {
        declaration.inner(&self.model);
    }

    fn duplicate(&self) -> Option<Self> {
        Some(Scheduler { model: self.model.duplicate()?, agenda: self.agenda.duplicate() })
    }
}

impl<M: EventModel> Atomic for Scheduler<M> {
    fn init(&mut self, cx: &mut Context<Self>) {
        let cx = &mut cx.inner();
        self.agenda.open(cx);
        self.model.start(&mut self.agenda, cx);
        self.agenda.close(cx);
    }

    fn time_advance(&self) -> Time {
        self.agenda.time_advance()
    }

    fn output(&self, y: &mut Outputs<Self>) {
        self.agenda.output(&mut y.inner());
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        let cx = &mut cx.inner();
        self.agenda.open(cx);
        if let Some(event) = self.agenda.advance() {
            self.model.handle(event, &mut self.agenda, cx);
        }
        self.agenda.close(cx);
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        let cx = &mut cx.inner();
        self.agenda.open(cx);
        for handled in 0.. {
            let Some(event) = self.agenda.overdue(handled, cx) else { break };
            self.model.handle(event, &mut self.agenda, cx);
        }
        self.model.receive(&x.inner(), &mut self.agenda, cx);
        self.agenda.close(cx);
    }
}

impl<M: EventModel> Serialize for Scheduler<M> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State<'a, M, E> {
            phase: &'static str,
            state: &'a M,
            scheduled: usize,
            agenda: Vec<(Time, &'a E)>,
        }
        let (phase, scheduled) = (self.agenda.phase(), self.agenda.iter().len());
        let agenda = self.agenda.iter().take(MOST_SHOWN).collect();
        State { phase, state: &self.model, scheduled, agenda }.serialize(serializer)
    }
}

impl<M: EventModel + fmt::Debug> fmt::Debug for Scheduler<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scheduler").field("model", &self.model).finish_non_exhaustive()
    }
}
