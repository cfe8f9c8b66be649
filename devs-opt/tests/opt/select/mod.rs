//! Ranking and selection, among normal systems whose means are known.

mod chance;
mod constants;
mod guarantees;
mod pitfalls;
mod rules;

use devs_opt::{Driver, Function, Point, Procedure, ProcedureKind, Scenarios, Selection, Sense};

use crate::normal;

/// Scenarios named `0`, `1`, … from their means and standard deviations, on independent streams.
fn systems(sense: Sense, all: impl IntoIterator<Item = (f64, f64)>) -> Scenarios {
    let none = Scenarios::new(sense, "objective").with_common_random_numbers(false);
    all.into_iter().enumerate().fold(none, |all, (i, (mean, sd))| {
        all.with_scenario(i.to_string(), Point::new([("mean", mean), ("sd", sd), ("i", i as f64)]))
    })
}

fn value(trial: &devs_opt::Trial) -> f64 {
    trial.point().numbers()[0] + trial.point().numbers()[1] * normal(trial, "noise")
}

fn driver(seed: u64) -> Driver {
    Driver::new(Function::new(value)).with_seed(seed).with_threads(1).with_confirm(0)
}

/// Every procedure, with what it needs for systems of about this scale.
fn procedures(scale: f64) -> impl Iterator<Item = Procedure> {
    let settings = move |&kind| Procedure::from(kind).with_delta(0.5 * scale).with_sigma(scale);
    ProcedureKind::all().iter().map(settings)
}

/// The scenarios' replications, in the order of their numbers.
fn counts(selection: &Selection) -> Vec<u64> {
    let mut all: Vec<_> = selection.scenarios().iter().collect();
    all.sort_by_key(|standing| standing.name().parse::<usize>().unwrap());
    all.iter().map(|standing| standing.replications()).collect()
}
