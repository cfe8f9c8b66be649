//! A service office, written in three styles. Each draws the same service times in the same order,
//! so their results are equal.

mod by_devs;
mod by_events;
mod by_process;

use std::collections::VecDeque;

use devs_core::{Adapter, Child, Context, Coupled, Error, Experiment, Inlet, Model, Outlet};
use devs_core::{Parameter, Params, Time, ports};
use serde::Serialize;

use crate::events::Scheduler;
use crate::process::Processes;
use crate::{Distribution, Job, Sink, Source};

pub(super) fn office() -> Model {
    let mean = |name, default, description| {
        Parameter::number(name, default).with_bounds(1e-6, 1e9).with_description(description)
    };
    Model::new("office", build)
        .with_description("A service office with one queue, in three styles that give one result")
        .with_parameter(
            Parameter::choice("style", ["devs", "events", "process"])
                .with_description("How the office is written"),
        )
        .with_parameter(
            Parameter::integer("clerks", 2)
                .with_bounds(1.0, 1000.0)
                .with_description("Clerks on duty"),
        )
        .with_parameter(mean("interarrival", 5.0, "The mean minutes between customers"))
        .with_parameter(mean("service", 8.0, "The mean minutes that a service takes"))
        .with_experiment(Experiment::new().with_until(480).with_time_unit("min"))
}

fn build(params: &Params) -> Result<Coupled, Error> {
    let mut model = Coupled::new("office");
    let door = model
        .add("door", Source::every(Distribution::exponential(params.number("interarrival")?)?));
    let (clerks, service) = (params.count("clerks")?, params.number("service")?);
    let office = Office { clerks, service, queue: VecDeque::new(), busy: 0 };
    let (entrance, way_out) = match params.text("style")? {
        "events" => doors(model.add("office", Scheduler::new(office))),
        "process" => doors(model.add("office", Processes::new(office, by_process::open))),
        _ => doors(model.add("office", by_devs::Desks::new(office))),
    };
    let exit = model.add("exit", Sink::new());
    model.connect(door.port(Source::OUT), entrance);
    model.connect(way_out, exit.port(Sink::IN));
    Ok(model)
}

fn doors<A: Adapter<Inner = Office>>(office: Child<A>) -> (Inlet<Job>, Outlet<Job>) {
    (office.port(Office::IN.adapted()), office.port(Office::OUT.adapted()))
}

/// The bookkeeping, which is the same in every style. A style says when these things happen.
#[derive(Clone, Serialize)]
struct Office {
    #[serde(skip)]
    clerks: usize,
    #[serde(skip)]
    service: f64,
    queue: VecDeque<Job>,
    busy: usize,
}

ports!(Office {
    /// Customers who arrive.
    in IN: Job;
    /// Customers who have been served.
    out OUT: Job;
    stream SERVICE;
    /// The time from arrival to the start of service.
    tally WAIT;
    /// Customers waiting.
    level QUEUE;
    /// The share of the clerks' time spent serving.
    share UTILISATION;
    /// Customers served.
    count SERVED;
});

impl Office {
    fn arrive(&mut self, customer: Job, cx: &mut Context<Self>) {
        self.queue.push_back(customer);
        self.measure(cx);
    }

    /// Begins a service if there is a customer and a clerk. Returns whose, and how long it takes.
    fn begin(&mut self, cx: &mut Context<Self>) -> Option<(Job, Time)> {
        if self.busy == self.clerks {
            return None;
        }
        let customer = self.queue.pop_front()?;
        self.busy += 1;
        cx.tally(Self::WAIT, customer.age(cx.now()).as_f64());
        self.measure(cx);
        let service = cx.stream(Self::SERVICE).exponential(self.service);
        Some((customer, cx.duration(service)))
    }

    fn finish(&mut self, cx: &mut Context<Self>) {
        self.busy -= 1;
        cx.count(Self::SERVED);
        self.measure(cx);
    }

    fn measure(&self, cx: &mut Context<Self>) {
        cx.level(Self::QUEUE, self.queue.len() as f64);
        cx.share(Self::UTILISATION, self.busy as f64, self.clerks as f64);
    }
}
