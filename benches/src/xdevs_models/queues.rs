//! `mm1` and `ring` for `xdevs`.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::rc::Rc;

use devs_core::Stream;
use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};
use xdevs::simulation::RootCoordinator;

use crate::work::{Counts, MEAN_GAP, MEAN_SERVICE, Seconds, TICKS_PER_UNIT};
use crate::work::{draw, station_stream, stream};

pub fn mm1(customers: u64, seconds: &mut Seconds) -> Counts {
    let result = Rc::new(Cell::new((0, 0.0)));
    let mut model = Coupled::new("mm1");

    let mut component = Component::new("generator");
    let (output, mut gaps) = (component.add_out_port("out"), stream("generator", "interarrival"));
    let sigma = draw(&mut gaps, MEAN_GAP) as f64;
    let generator = Generator { component, output, gaps, left: customers, sigma, arrival: sigma };
    model.add_component(Box::new(generator));

    let mut component = Component::new("server");
    let (input, output) = (component.add_in_port("in"), component.add_out_port("out"));
    let (services, jobs) = (stream("server", "service"), VecDeque::new());
    let sigma = f64::INFINITY;
    model.add_component(Box::new(Server { component, input, output, services, jobs, sigma }));

    let mut component = Component::new("sink");
    let input = component.add_in_port("in");
    model.add_component(Box::new(Sink { component, input, now: 0.0, result: Rc::clone(&result) }));

    model.add_ic("generator", "out", "server", "in");
    model.add_ic("server", "out", "sink", "in");
    seconds.running(|| RootCoordinator::new(model).simulate(f64::INFINITY));
    let (served, total) = result.get();
    Counts::mm1_from_ticks(served, total)
}

pub fn ring(stations: usize, until: i32, seconds: &mut Seconds) -> Counts {
    let report = Rc::new(RefCell::new(Vec::new()));
    let mut root = seconds.building(|| {
        let mut model = Coupled::new("ring");
        let name = |number: usize| format!("s{}", number % stations);
        for number in 0..stations {
            let mut component = Component::new(&name(number));
            model.add_component(Box::new(Station {
                input: component.add_in_port("in"),
                output: component.add_out_port("out"),
                component,
                services: station_stream(number),
                jobs: 1,
                served: 0,
                sigma: f64::INFINITY,
                report: Rc::clone(&report),
            }));
        }
        (0..stations)
            .for_each(|number| model.add_ic(&name(number), "out", &name(number + 1), "in"));
        RootCoordinator::new(model)
    });
    // `simulate` stops before its argument, and the others include it.
    seconds.running(|| root.simulate((i64::from(until) * TICKS_PER_UNIT + 1) as f64));
    Counts::ring(report.take())
}

fn next_service(services: &mut Stream, is_busy: bool, mean: f64) -> f64 {
    if is_busy { draw(services, mean) as f64 } else { f64::INFINITY }
}

struct Generator {
    component: Component,
    output: OutPort<f64>,
    gaps: Stream,
    left: u64,
    sigma: f64,
    arrival: f64,
}

impl Atomic for Generator {
    component_accessors!();

    fn lambda(&self) {
        // SAFETY: this is λ, and the port is the model's own.
        unsafe { self.output.add_value(self.arrival) }
    }

    fn delta_int(&mut self) {
        self.left -= 1;
        self.sigma = next_service(&mut self.gaps, self.left > 0, MEAN_GAP);
        self.arrival += self.sigma;
    }

    fn delta_ext(&mut self, _: f64) {}

    fn ta(&self) -> f64 {
        self.sigma
    }
}

struct Server {
    component: Component,
    input: InPort<f64>,
    output: OutPort<f64>,
    services: Stream,
    jobs: VecDeque<f64>,
    sigma: f64,
}

impl Atomic for Server {
    component_accessors!();

    fn lambda(&self) {
        // SAFETY: this is λ, and the port is the model's own.
        unsafe { self.output.add_value(self.jobs[0]) }
    }

    fn delta_int(&mut self) {
        self.jobs.pop_front();
        self.sigma = next_service(&mut self.services, !self.jobs.is_empty(), MEAN_SERVICE);
    }

    fn delta_ext(&mut self, elapsed: f64) {
        self.sigma = match self.jobs.len() {
            0 => next_service(&mut self.services, true, MEAN_SERVICE),
            _ => self.sigma - elapsed,
        };
        // SAFETY: this is δext, and the port is the model's own.
        for &customer in unsafe { self.input.get_values() } {
            self.jobs.push_back(customer);
        }
    }

    fn ta(&self) -> f64 {
        self.sigma
    }
}

struct Sink {
    component: Component,
    input: InPort<f64>,
    now: f64,
    result: Rc<Cell<(u64, f64)>>,
}

impl Atomic for Sink {
    component_accessors!();

    fn lambda(&self) {}

    fn delta_int(&mut self) {}

    fn delta_ext(&mut self, elapsed: f64) {
        self.now += elapsed;
        // SAFETY: this is δext, and the port is the model's own.
        for arrival in unsafe { self.input.get_values() } {
            self.result.update(|(served, total)| (served + 1, total + (self.now - arrival)));
        }
    }

    fn ta(&self) -> f64 {
        f64::INFINITY
    }
}

struct Station {
    component: Component,
    input: InPort<bool>,
    output: OutPort<bool>,
    services: Stream,
    jobs: u32,
    served: u32,
    sigma: f64,
    report: Rc<RefCell<Vec<u64>>>,
}

impl Atomic for Station {
    component_accessors!();

    fn start(&mut self) {
        self.sigma = next_service(&mut self.services, true, 1.0);
    }

    fn stop(&mut self) {
        self.report.borrow_mut().push(self.served.into());
    }

    fn lambda(&self) {
        // SAFETY: this is λ, and the port is the model's own.
        unsafe { self.output.add_value(true) }
    }

    fn delta_int(&mut self) {
        self.jobs -= 1;
        self.served += 1;
        self.sigma = next_service(&mut self.services, self.jobs > 0, 1.0);
    }

    fn delta_ext(&mut self, elapsed: f64) {
        self.sigma = match self.jobs {
            0 => next_service(&mut self.services, true, 1.0),
            _ => self.sigma - elapsed,
        };
        // SAFETY: this is δext, and the port is the model's own.
        self.jobs += unsafe { self.input.get_values() }.len() as u32;
    }

    fn ta(&self) -> f64 {
        self.sigma
    }
}
