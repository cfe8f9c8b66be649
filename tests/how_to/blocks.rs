//! Blocks, coupled in code.

use devs::models::{Distribution, Server, Source};
use devs::{Coupled, Experiment, RootCoordinator};

#[test]
fn two_servers_carry_the_offered_load() -> crate::Fallible {
    // ANCHOR: bank
    let mut bank = Coupled::new("bank");
    let door = bank.add("door", Source::every(Distribution::exponential(1.0)?));
    let desk = bank.add("desk", Server::new(Distribution::uniform(1.0, 2.0)?).with_servers(2));
    bank.connect(door.port(Source::OUT), desk.port(Server::IN));
    // ANCHOR_END: bank

    let outcome = RootCoordinator::new(bank, &Experiment::new().with_until(10_000))?.run()?;
    // The load is 1.5 / 2, and the work of 10,000 arrivals has a standard deviation of 1% of it.
    assert!((outcome.value("desk.utilization").unwrap() - 0.75).abs() < 0.03);
    Ok(())
}
