//! What one replication of a case study costs, in customers of the hand-written M/M/1 loop.

use std::hint::black_box;

use devs_core::{Experiment, Replication};

use crate::hand;
use crate::trial::Fallible;
use crate::work::{Seconds, Work};

const REPLICATIONS: u64 = 100;
const CUSTOMERS: u64 = 1_000_000;

pub fn report(name: &str, rounds: u32) -> Fallible<()> {
    let prepared = devs_models::builtin(name)?.prepare(&Experiment::new())?;
    let (mut replication, mut customer, mut transitions) = (f64::INFINITY, f64::INFINITY, 0);
    for _ in 0..rounds {
        let (mut ours, mut theirs) = (Seconds::default(), Seconds::default());
        let run = |number| Ok(prepared.start(Replication::new(number))?.run()?.transitions());
        transitions = ours.running(|| (0..REPLICATIONS).map(run).sum::<Fallible<u64>>())?;
        black_box(hand::run(Work::Mm1 { customers: CUSTOMERS }, &mut theirs));
        replication = replication.min(ours.run / REPLICATIONS as f64);
        customer = customer.min(theirs.run / CUSTOMERS as f64);
    }
    println!("\n{name}, one replication of {} transitions", transitions / REPLICATIONS);
    println!(
        "  devs {:>9.3} ms, the time of {:.0} customers in the hand loop",
        replication * 1e3,
        replication / customer
    );
    Ok(())
}
