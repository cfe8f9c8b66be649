//! The office by process interaction: what one customer does, from the door to the exit.

use super::Office;
use crate::Job;
use crate::process::{Pool, Process};

pub(super) async fn open(p: Process<Office>) {
    p.with(|office, cx| office.measure(cx)).await;
    let clerks = p.pool("clerks", p.with(|office, _| office.clerks).await).await;
    let door = p.listen(Office::IN).await;
    loop {
        let customer = p.take(door).await;
        p.spawn("customer", visit(p.clone(), clerks, customer)).await;
    }
}

async fn visit(p: Process<Office>, clerks: Pool, customer: Job) {
    p.with(|office, cx| office.arrive(customer, cx)).await;
    p.seize(clerks, 1).await;
    let (customer, service) = p.with(Office::begin).await.expect("this customer has a clerk");
    p.hold(service).await;
    p.with(Office::finish).await;
    p.release(clerks, 1).await;
    p.send(Office::OUT, customer).await;
}
