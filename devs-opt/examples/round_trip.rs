//! Measures what it costs a batch to send work to another rank and have the result back.
//!
//! `mpirun -n 2 target/release/examples/round_trip`, built with `--features mpi`.

use std::thread::sleep;
use std::time::{Duration, Instant};

use devs_opt::{Cluster, Driver, Error, Function, Point};

const BATCHES: usize = 101;

/// The least and the median time of a batch of this many replications. Other work on the machine
/// disturbs the first less.
fn times(driver: &mut Driver, size: usize) -> Result<[Duration; 2], Error> {
    let mut times = Vec::new();
    for _ in 0..BATCHES {
        let began = Instant::now();
        driver.replicate(&Point::default(), size as u64)?;
        times.push(began.elapsed());
    }
    times.sort();
    Ok([times[0], times[BATCHES / 2]])
}

fn main() -> Result<(), Error> {
    let cluster = Cluster::join()?;
    for length in [1, 10, 100].map(Duration::from_millis) {
        // Sleeping needs no core, so what a batch of one for each rank adds is the messages.
        let nap = Function::new(move |_| {
            sleep(length);
            0.0
        });
        if let Some(mut driver) = cluster.share(Driver::new(nap).with_threads(1)) {
            let (alone, spread) = (times(&mut driver, 1)?, times(&mut driver, cluster.size())?);
            let [least, median] = [0, 1].map(|which| spread[which].saturating_sub(alone[which]));
            println!(
                "replications of {length:?}: messages add {least:.2?} at best, {median:.2?} as a rule"
            );
        }
    }
    Ok(())
}
