//! The M/M/1 queue as three bare atomic models: what one step costs in a tiny model.

use std::collections::VecDeque;

use devs_core::{
    Atomic, Context, Coupled, Experiment, Inputs, Model, Outputs, Parameter, Time, ports,
};
use serde::Serialize;

const MEAN_GAP: f64 = 1.0;
const MEAN_SERVICE: f64 = 0.9;

/// A generator, a FIFO server at 90% load and a sink. The mean time in the system tends to 9.
pub fn mm1() -> Model {
    Model::new("mm1", |params| {
        let mut queue = Coupled::new("mm1");
        let left = params.count("customers")?;
        let generator =
            queue.add("generator", Generator { left, gap: Time::ZERO, arrival: Time::ZERO });
        let server = queue.add("server", Server { jobs: VecDeque::new(), left: Time::INFINITY });
        let sink = queue.add("sink", Sink {});
        queue.connect(generator.port(Generator::OUT), server.port(Server::IN));
        queue.connect(server.port(Server::OUT), sink.port(Sink::IN));
        Ok(queue)
    })
    .with_description("Benchmark: the M/M/1 queue at 90% load, from three bare atomic models")
    .with_parameter(
        Parameter::integer("customers", 100_000)
            .with_bounds(0.0, f64::INFINITY)
            .with_description("How many customers arrive"),
    )
    // It always ends, after the last customer.
    .with_experiment(Experiment::new().with_endless_limit(u64::MAX))
}

/// A customer is known by its time of arrival.
type Customer = Time;

#[derive(Clone, Serialize)]
struct Generator {
    left: usize,
    gap: Time,
    arrival: Customer,
}

ports!(Generator { out OUT: Customer; stream INTERARRIVAL });

impl Atomic for Generator {
    fn init(&mut self, cx: &mut Context<Self>) {
        self.gap = match self.left {
            0 => Time::INFINITY,
            _ => Time::new(cx.stream(Self::INTERARRIVAL).exponential(MEAN_GAP)),
        };
        self.arrival = cx.now() + self.gap;
    }

    fn time_advance(&self) -> Time {
        self.gap
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::OUT, self.arrival);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.left -= 1;
        self.init(cx);
    }

    fn external(&mut self, _: Time, _: &Inputs<Self>, _: &mut Context<Self>) {}
}

#[derive(Clone, Serialize)]
struct Server {
    /// The first is in service.
    jobs: VecDeque<Customer>,
    left: Time,
}

ports!(Server { in IN: Customer; out OUT: Customer; stream SERVICE });

impl Server {
    fn serve_next(&mut self, cx: &mut Context<Self>) {
        self.left = match self.jobs.len() {
            0 => Time::INFINITY,
            _ => Time::new(cx.stream(Self::SERVICE).exponential(MEAN_SERVICE)),
        };
    }
}

impl Atomic for Server {
    fn time_advance(&self) -> Time {
        self.left
    }

    fn output(&self, y: &mut Outputs<Self>) {
        y.send(Self::OUT, self.jobs[0]);
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.jobs.pop_front();
        self.serve_next(cx);
    }

    fn external(&mut self, elapsed: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        let was_idle = self.jobs.is_empty();
        for &customer in x.get(Self::IN) {
            self.jobs.push_back(customer);
        }
        if was_idle { self.serve_next(cx) } else { self.left -= elapsed }
    }
}

#[derive(Clone, Serialize)]
struct Sink {}

ports!(Sink {
    in IN: Customer;
    /// From arrival to the end of service.
    tally TIME_IN_SYSTEM;
});

impl Atomic for Sink {
    fn time_advance(&self) -> Time {
        Time::INFINITY
    }

    fn output(&self, _: &mut Outputs<Self>) {}

    fn internal(&mut self, _: &mut Context<Self>) {}

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        for &arrival in x.get(Self::IN) {
            cx.tally(Self::TIME_IN_SYSTEM, (cx.now() - arrival).as_f64());
        }
    }
}
