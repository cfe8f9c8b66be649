//! Prints the sizes of the batches that each solver asks for, and the speed-up that they allow.
//!
//! `cargo run --release -p devs-opt --example batches -- REPLICATION_MS MESSAGES_MS`

use std::sync::{Arc, Mutex};

use devs_opt::{Driver, Function, Problem, SolverType, Variable};
use tracing::field::{Field, Visit};
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

const VARIABLES: usize = 5;
const BUDGET: u64 = 10_000;
const THREADS: [u64; 3] = [8, 64, 512];

/// Collects the `trials` of the event with which the driver begins each batch.
#[derive(Default)]
struct Sizes(Mutex<Vec<u64>>);

impl Visit for &Sizes {
    fn record_u64(&mut self, field: &Field, size: u64) {
        if field.name() == "trials" && size > 0 {
            self.0.lock().unwrap().push(size);
        }
    }

    fn record_debug(&mut self, _: &Field, _: &dyn std::fmt::Debug) {}
}

impl Subscriber for Sizes {
    fn enabled(&self, metadata: &Metadata<'_>) -> bool {
        metadata.is_event()
    }

    fn event(&self, event: &Event<'_>) {
        event.record(&mut &*self);
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

/// The batch sizes of a search of a noisy bowl, in order of size, unless the solver refuses it.
fn sizes(solver: &SolverType, is_integer: bool) -> Option<Vec<u64>> {
    let bowl = Function::new(|trial| {
        let point = trial.point();
        let height: f64 = point.numbers().iter().map(|x| (x - 7.0).powi(2) / 10.0).sum();
        height + trial.stream(&point.to_string()).exponential(1.0)
    });
    let problem = (0..VARIABLES).fold(Problem::minimize("objective"), |problem, index| {
        let name = format!("x{index}");
        let variable =
            if is_integer { Variable::integer(name) } else { Variable::continuous(name) };
        problem.with_variable(variable.with_bounds(0.0, 40.0))
    });
    let (solver, sizes) = (solver.build(&[]).ok()?, Arc::new(Sizes::default()));
    let mut driver = Driver::new(bowl).with_budget(BUDGET).with_confirm(0).with_threads(1);
    tracing::subscriber::with_default(sizes.clone(), || driver.optimize(&problem, &*solver))
        .ok()?;
    let mut sizes = sizes.0.lock().unwrap().clone();
    sizes.sort();
    Some(sizes)
}

fn main() {
    let arguments: Result<Vec<f64>, _> = std::env::args().skip(1).map(|ms| ms.parse()).collect();
    let Ok(&[replication, messages]) = arguments.as_deref() else {
        return eprintln!("give the milliseconds of a replication, and of a batch's messages");
    };
    println!("| Solver | Batches | Median | Largest | 8 threads | 64 threads | 512 threads |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for solver in SolverType::all() {
        let Some(sizes) = sizes(&solver, false).or_else(|| sizes(&solver, true)) else { continue };
        let (name, count) = (solver.name(), sizes.len());
        print!("| `{name}` | {count} | {} | {} |", sizes[count / 2], sizes[count - 1]);
        let alone = sizes.iter().sum::<u64>() as f64 * replication;
        for threads in THREADS {
            let time = |size: &u64| size.div_ceil(threads) as f64 * (replication + messages);
            print!(" {:.1} |", alone / sizes.iter().map(time).sum::<f64>());
        }
        println!();
    }
}
