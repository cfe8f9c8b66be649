//! The office in plain DEVS: a state, and its four functions.

use devs_core::{Adapter, Atomic, Context, Declaration, Inputs, Outputs, Ports, Time};
use serde::Serialize;

use super::Office;
use crate::Job;

#[derive(Clone, Serialize)]
pub(super) struct Desks {
    phase: &'static str,
    state: Office,
    /// The time left for each customer in service, the shortest first.
    serving: Vec<(Time, Job)>,
}

impl Desks {
    pub(super) fn new(office: Office) -> Desks {
        Desks { phase: "idle", state: office, serving: Vec::new() }
    }

    fn pass(&mut self, elapsed: Time) {
        self.serving.iter_mut().for_each(|(left, _)| *left -= elapsed);
    }

    fn call_customers(&mut self, cx: &mut Context<Office>) {
        while let Some((customer, service)) = self.state.begin(cx) {
            let place = self.serving.partition_point(|&(left, _)| left <= service);
            self.serving.insert(place, (service, customer));
        }
        self.phase = if self.serving.is_empty() { "idle" } else { "busy" };
    }
}

impl Atomic for Desks {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.state.measure(&mut cx.inner());
    }

    fn time_advance(&self) -> Time {
        self.serving.first().map_or(Time::INFINITY, |&(left, _)| left)
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.inner().send(Office::OUT, self.serving[0].1.clone());
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        let (elapsed, _) = self.serving.remove(0);
        self.pass(elapsed);
        self.state.finish(&mut cx.inner());
        self.call_customers(&mut cx.inner());
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.pass(elapsed);
        for customer in x.inner().get(Office::IN) {
            self.state.arrive(customer.clone(), &mut cx.inner());
        }
        self.call_customers(&mut cx.inner());
    }
}

impl Adapter for Desks {
    type Inner = Office;
}

impl Ports for Desks {
    fn declare(&self, declaration: &mut Declaration<Self>) {
        declaration.inner(&self.state);
    }

    fn duplicate(&self) -> Option<Self> {
        Some(self.clone())
    }
}
