//! What a selection among many scenarios costs, beside the same replications with no selection.

use std::time::Instant;

use devs_core::Replication;
use devs_opt::{Driver, Function, Point, Procedure, Scenarios};

use crate::trial::Fallible;

/// An objective that costs next to nothing, so that the bookkeeping shows.
fn driver() -> Driver {
    let cheap = Function::new(|trial| trial.point().numbers()[0] + trial.stream("noise").uniform());
    Driver::new(cheap).with_threads(1).with_confirm(0)
}

pub fn report(k: u32, rounds: u32) -> Fallible<()> {
    let none = Scenarios::maximize("objective").with_common_random_numbers(false);
    let scenarios = (0..k).fold(none, |all, i| {
        all.with_scenario(i.to_string(), Point::new([("mean", 0.1 * f64::from(i) / f64::from(k))]))
    });
    println!("\nselection among {k} scenarios");
    for procedure in [Procedure::new().with_delta(0.05), Procedure::new()] {
        let (mut selecting, mut bare, mut count) = (f64::INFINITY, f64::INFINITY, 0);
        for _ in 0..rounds {
            let start = Instant::now();
            let selection = driver().select(&scenarios, &procedure)?;
            selecting = selecting.min(start.elapsed().as_secs_f64());
            count = selection.replications();
            let same = selection.scenarios().iter().flat_map(|standing| {
                (0..standing.replications()).map(|n| (standing.x().clone(), Replication::new(n)))
            });
            let (batch, start) = (same.collect::<Vec<_>>(), Instant::now());
            driver().evaluate(&batch)?;
            bare = bare.min(start.elapsed().as_secs_f64());
        }
        let (name, each) = (procedure.kind().name(), selecting * 1e6 / count as f64);
        println!(
            "  {name:<5}{count:>8} replications {each:>6.2} µs each  {:.2} times one plain batch",
            selecting / bare
        );
    }
    Ok(())
}
