//! DEVStone for `xdevs`.

use std::cell::Cell;
use std::rc::Rc;

use xdevs::modeling::{Atomic, Component, Coupled, InPort, OutPort};
use xdevs::simulation::RootCoordinator;

use crate::work::{Counts, Kind, Seconds};

/// Internals, externals and messages, which each model adds to when the run stops.
type Totals = Rc<Cell<[u64; 3]>>;

pub fn run(kind: Kind, size: usize, seconds: &mut Seconds) -> Counts {
    let totals = Totals::default();
    let mut root = seconds.building(|| RootCoordinator::new(build(kind, size, &totals)));
    seconds.running(|| root.simulate(f64::INFINITY));
    let [internals, externals, messages] = totals.get();
    Counts::Devstone { internals, externals, messages }
}

fn build(kind: Kind, size: usize, totals: &Totals) -> Coupled {
    let inputs: &[&str] =
        if matches!(kind, Kind::Li | Kind::Hi) { &["in1"] } else { &["in1", "in2"] };
    let empty_level = || {
        let mut level = Coupled::new("inner");
        inputs.iter().for_each(|name| _ = level.add_in_port::<u32>(name));
        level.add_out_port::<u32>("out1");
        if kind == Kind::Ho {
            level.add_out_port::<u32>("out2");
        }
        level
    };
    let mut inner = empty_level();
    inner.add_component(Stone::boxed("a1", Some(totals)));
    inner.add_eic("in1", "a1", "in");
    inner.add_eoc("a1", "out", "out1");
    for _ in 1..size {
        let mut level = empty_level();
        level.add_component(Box::new(inner));
        level.add_eic("in1", "inner", "in1");
        level.add_eoc("inner", "out1", "out1");
        match kind {
            Kind::HoMod => add_rows(&mut level, size - 1, totals),
            _ => add_row(&mut level, kind, size - 1, totals),
        }
        inner = level;
    }
    let mut top = Coupled::new("devstone");
    top.add_component(Stone::boxed("seeder", None));
    top.add_component(Box::new(inner));
    inputs.iter().for_each(|input| top.add_ic("seeder", "out", "inner", input));
    top
}

fn add_row(level: &mut Coupled, kind: Kind, len: usize, totals: &Totals) {
    if kind == Kind::Ho {
        level.add_eic("in1", "inner", "in2");
    }
    let mut previous: Option<String> = None;
    for number in 1..=len {
        let name = format!("a{number}");
        level.add_component(Stone::boxed(&name, Some(totals)));
        level.add_eic(if kind == Kind::Ho { "in2" } else { "in1" }, &name, "in");
        if let Some(previous) = previous.as_ref().filter(|_| kind != Kind::Li) {
            level.add_ic(previous, "out", &name, "in");
        }
        if kind == Kind::Ho {
            level.add_eoc(&name, "out", "out2");
        }
        previous = Some(name);
    }
}

fn add_rows(level: &mut Coupled, len: usize, totals: &Totals) {
    let mut above: Vec<String> = Vec::new();
    for (row, len) in (1..).zip(std::iter::once(len).chain((1..=len).rev())) {
        let names: Vec<String> = (1..=len).map(|i| format!("a{row}_{i}")).collect();
        for (i, name) in names.iter().enumerate() {
            level.add_component(Stone::boxed(name, Some(totals)));
            match row {
                1 => level.add_ic(name, "out", "inner", "in2"),
                2 => above.iter().for_each(|above| level.add_ic(name, "out", above, "in")),
                _ => level.add_ic(name, "out", &above[i + 1], "in"),
            }
            if row == 1 || i == 0 {
                level.add_eic("in2", name, "in");
            }
        }
        above = names;
    }
}

/// One that starts active and reports nothing is the seeder.
struct Stone {
    component: Component,
    input: InPort<u32>,
    output: OutPort<u32>,
    sigma: f64,
    counts: [u32; 3],
    totals: Option<Totals>,
}

impl Stone {
    fn boxed(name: &str, totals: Option<&Totals>) -> Box<Stone> {
        let mut component = Component::new(name);
        let (input, output) = (component.add_in_port("in"), component.add_out_port("out"));
        let sigma = if totals.is_some() { f64::INFINITY } else { 0.0 };
        Box::new(Stone { component, input, output, sigma, counts: [0; 3], totals: totals.cloned() })
    }
}

impl Atomic for Stone {
    component_accessors!();

    fn stop(&mut self) {
        if let Some(totals) = &self.totals {
            totals.set(std::array::from_fn(|i| totals.get()[i] + u64::from(self.counts[i])));
        }
    }

    fn lambda(&self) {
        // SAFETY: this is λ, and the port is the model's own.
        unsafe { self.output.add_value(self.counts[2]) }
    }

    fn delta_int(&mut self) {
        self.counts[0] += 1;
        self.sigma = f64::INFINITY;
    }

    fn delta_ext(&mut self, _: f64) {
        self.counts[1] += 1;
        // SAFETY: this is δext, and the port is the model's own.
        self.counts[2] += unsafe { self.input.get_values() }.len() as u32;
        self.sigma = 0.0;
    }

    fn ta(&self) -> f64 {
        self.sigma
    }
}
