//! What many short runs cost through the driver, on one thread and on two.

use std::time::Instant;

use devs_core::Experiment;
use devs_opt::{Driver, Point, Simulation, Summary};

use crate::trial::Fallible;

pub fn report(rounds: u32, shrink: u64) -> Fallible<()> {
    for (until, count) in [(480, 10_000 / shrink), (1, 500_000 / shrink)] {
        let mut best = [f64::INFINITY; 2];
        for _ in 0..rounds {
            let (alone, paired) = (replicate(until, count, 1)?, replicate(until, count, 2)?);
            if alone.1 != paired.1 {
                return Err("one thread and two gave different results".into());
            }
            best = [best[0].min(alone.0), best[1].min(paired.0)];
        }
        let [alone, paired] = best.map(|seconds| seconds * 1e6 / count as f64);
        println!("\n{count} replications of bank to t = {until}\n  one thread and two agree");
        println!("  1 thread  {alone:>9.2} µs each");
        println!("  2 threads {paired:>9.2} µs each  {:.2} times as fast", alone / paired);
    }
    Ok(())
}

fn replicate(until: i32, count: u64, threads: usize) -> Fallible<(f64, Summary)> {
    let bank = Simulation::new(devs_models::builtin("bank")?, Experiment::new().with_until(until));
    let start = Instant::now();
    let summary = Driver::new(bank).with_threads(threads).replicate(&Point::default(), count)?;
    Ok((start.elapsed().as_secs_f64(), summary))
}
