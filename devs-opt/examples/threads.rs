//! How many more replications a second two threads give than one, for runs of several lengths.
//!
//! `cargo run --release -p devs-opt --example threads`

use std::time::Instant;

use devs_opt::{Driver, Error, Function, Point};

/// The mean wait of this many customers of an M/M/1 queue, by Lindley's recursion.
fn queue(customers: u64) -> Function {
    Function::new(move |trial| {
        let mut stream = trial.stream("queue");
        let (mut wait, mut total) = (0.0f64, 0.0);
        for _ in 0..customers {
            wait = (wait + stream.exponential(0.9) - stream.exponential(1.0)).max(0.0);
            total += wait;
        }
        total / customers as f64
    })
}

/// The least of five timings, in microseconds for each replication.
fn time(customers: u64, threads: usize) -> Result<f64, Error> {
    let replications = 10_000_000 / (customers + 10);
    let mut driver = Driver::new(queue(customers)).with_threads(threads);
    (0..5).try_fold(f64::INFINITY, |least, _| {
        let began = Instant::now();
        driver.replicate(&Point::default(), replications)?;
        Ok(least.min(began.elapsed().as_secs_f64() * 1e6 / replications as f64))
    })
}

fn main() -> Result<(), Error> {
    println!("| One replication, µs | Two threads against one |\n|---|---|");
    for customers in [1, 100, 1000, 100_000] {
        let alone = time(customers, 1)?;
        println!("| {alone:.1} | {:.2} |", alone / time(customers, 2)?);
    }
    Ok(())
}
