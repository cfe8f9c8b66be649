//! The office by event scheduling: what happens at an arrival, at a start and at a departure.

use devs_core::{Context, Inputs};
use serde::Serialize;

use super::Office;
use crate::Job;
use crate::events::{Agenda, EventModel};

#[derive(Clone, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Event {
    Start,
    Departure(Job),
}

impl EventModel for Office {
    type Event = Event;

    fn start(&mut self, _: &mut Agenda<Self, Event>, cx: &mut Context<Self>) {
        self.measure(cx);
    }

    fn receive(
        &mut self,
        x: &Inputs<Self>,
        agenda: &mut Agenda<Self, Event>,
        cx: &mut Context<Self>,
    ) {
        for customer in x.get(Self::IN) {
            self.arrive(customer.clone(), cx);
            agenda.schedule(0, Event::Start);
        }
    }

    fn handle(&mut self, event: Event, agenda: &mut Agenda<Self, Event>, cx: &mut Context<Self>) {
        match event {
            Event::Start => {
                if let Some((customer, service)) = self.begin(cx) {
                    agenda.schedule(service, Event::Departure(customer));
                }
            }
            Event::Departure(customer) => {
                self.finish(cx);
                agenda.send(Self::OUT, customer);
                agenda.schedule(0, Event::Start);
            }
        }
    }
}
