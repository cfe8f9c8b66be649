//! A closed loop of servers: what the event queue and the memory layout cost in a large model.

use devs_core::{Atomic, Context, Coupled, Experiment, Inputs, Model, Outputs, Parameter};
use devs_core::{Error, Limit, Time, ports};
use serde::Serialize;

/// A closed loop of FIFO servers with exponential service of mean 1, each starting with one job.
pub fn ring() -> Model {
    Model::new("ring", |params| {
        let stations = params.count("stations")?;
        let fault = "that ring has too many components: lower `stations`";
        Limit::Components.admit(stations as u64, fault).map_err(Error::invalid)?;
        let mut ring = Coupled::new("ring");
        let station = Station { jobs: 1, served: 0, left: Time::INFINITY };
        let first = ring.add("s0", station.clone());
        let mut last = first;
        for number in 1..stations {
            let next = ring.add(format!("s{number}"), station.clone());
            ring.connect(last.port(Station::OUT), next.port(Station::IN));
            last = next;
        }
        ring.connect(last.port(Station::OUT), first.port(Station::IN));
        Ok(ring)
    })
    .with_description("Benchmark: a closed loop of servers, each starting with one job")
    .with_parameter(
        Parameter::integer("stations", 100)
            .with_bounds(2.0, 2e7)
            .with_description("How many servers the loop has"),
    )
    .with_experiment(Experiment::new().with_until(5).with_endless_limit(100_000_000))
}

/// The jobs carry nothing, so a count stands for the queue.
#[derive(Clone, Serialize)]
struct Station {
    jobs: u32,
    served: u32,
    left: Time,
}

ports!(Station { in IN: (); out OUT: (); stream SERVICE });

impl Station {
    fn serve_next(&mut self, cx: &mut Context<Self>) {
        self.left = match self.jobs {
            0 => Time::INFINITY,
            _ => Time::new(cx.stream(Self::SERVICE).exponential(1.0)),
        };
    }
}

impl Atomic for Station {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.serve_next(cx);
    }

    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::OUT, ());
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.jobs -= 1;
        self.served = self.served.saturating_add(1);
        self.serve_next(cx);
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        let was_idle = self.jobs == 0;
        self.jobs += x.get(Self::IN).len() as u32;
        if was_idle { self.serve_next(cx) } else { self.left -= elapsed }
    }
}
