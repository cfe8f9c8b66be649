//! One kiosk, by event scheduling and by process interaction.

use std::collections::VecDeque;

use devs::models::events::{Agenda, EventModel, Scheduler};
use devs::models::process::{Pool, Process, Processes};
use devs::{Adapter, Atomic, Context, Harness, Inputs, ports};
use serde::Serialize;

use crate::Fallible;

#[derive(Clone, Copy, Serialize)]
struct Customer {
    number: usize,
    service: f64,
}

// ANCHOR: events
#[derive(Clone, Default, Serialize)]
struct Kiosk {
    queue: VecDeque<Customer>,
    is_busy: bool,
}

ports!(Kiosk { in ARRIVAL: Customer; out SERVED: usize });

#[derive(Clone, Serialize)]
enum Event {
    Start,
    Departure(usize),
}

impl EventModel for Kiosk {
    type Event = Event;

    fn receive(&mut self, x: &Inputs<Self>, list: &mut Agenda<Self, Event>, _: &mut Context<Self>) {
        self.queue.extend(x.get(Self::ARRIVAL));
        list.schedule(0, Event::Start);
    }

    fn handle(&mut self, event: Event, list: &mut Agenda<Self, Event>, _: &mut Context<Self>) {
        match event {
            Event::Start if self.is_busy => {}
            Event::Start => {
                if let Some(customer) = self.queue.pop_front() {
                    self.is_busy = true;
                    list.schedule(customer.service, Event::Departure(customer.number));
                }
            }
            Event::Departure(number) => {
                self.is_busy = false;
                list.send(Self::SERVED, number);
                list.schedule(0, Event::Start);
            }
        }
    }
}
// ANCHOR_END: events

// ANCHOR: process
async fn visit(p: Process<Kiosk>, clerk: Pool, customer: Customer) {
    p.seize(clerk, 1).await;
    p.hold(customer.service).await;
    p.release(clerk, 1).await;
    p.send(Kiosk::SERVED, customer.number).await;
}
// ANCHOR_END: process

/// A kiosk that starts a process for each customer.
fn by_process<F>(visit: fn(Process<Kiosk>, Pool, Customer) -> F) -> Processes<Kiosk>
where
    F: Future<Output = ()> + Send + 'static,
{
    Processes::new(Kiosk::default(), move |p| async move {
        let (door, clerk) = (p.listen(Kiosk::ARRIVAL).await, p.pool("clerk", 1).await);
        loop {
            let customer = p.take(door).await;
            p.spawn("customer", visit(p.clone(), clerk, customer)).await;
        }
    })
}

/// Each customer's time of arrival and length of service.
const MORNING: [(f64, f64); 4] = [(1.0, 4.0), (2.0, 3.0), (4.0, 1.0), (10.0, 2.0)];

/// When the customers leave, with their numbers.
fn departures<M>(kiosk: M, customers: &[(f64, f64)]) -> Fallible<Vec<(f64, usize)>>
where
    M: Atomic + Adapter<Inner = Kiosk>,
{
    let mut kiosk = Harness::new(kiosk)?;
    for (number, &(time, service)) in (1..).zip(customers) {
        kiosk.inject(time, Kiosk::ARRIVAL.adapted(), Customer { number, service })?;
    }
    Ok(kiosk.run_until(1e6)?.take_outputs(Kiosk::SERVED.adapted()))
}

pub(crate) fn run() -> Fallible {
    println!("by events:    {:?}", departures(Scheduler::new(Kiosk::default()), &MORNING)?);
    println!("by processes: {:?}", departures(by_process(visit), &MORNING)?);
    Ok(())
}

#[cfg(test)]
mod solutions {
    use rand::RngExt;

    use super::*;

    fn assert_both_give(customers: &[(f64, f64)], expected: &[(f64, usize)]) -> Fallible {
        assert_eq!(departures(Scheduler::new(Kiosk::default()), customers)?, expected);
        assert_eq!(departures(by_process(visit), customers)?, expected);
        Ok(())
    }

    #[test]
    fn the_morning_goes_as_traced_by_hand() -> Fallible {
        assert_both_give(&MORNING, &[(5.0, 1), (8.0, 2), (9.0, 3), (12.0, 4)])?;
        let mut kiosk = Harness::new(Scheduler::new(Kiosk::default()))?;
        for (number, (time, service)) in (1..).zip(MORNING) {
            kiosk.inject(time, Kiosk::ARRIVAL.adapted(), Customer { number, service })?;
        }
        for (time, waiting, next) in [(4, 2, 5.0), (5, 1, 8.0), (8, 0, 9.0), (10, 0, 12.0)] {
            assert_eq!(kiosk.run_until(time)?.state().state().queue.len(), waiting);
            assert_eq!(kiosk.t_next(), next);
        }
        Ok(())
    }

    #[test]
    fn departures_obey_the_recursion() -> Fallible {
        // Whole numbers, so that many events coincide.
        let mut random = devs::models::teaching::Congruential::new(48_271, 0, (1 << 31) - 1, 1)?;
        let mut draw = |most: f64| (random.random::<f64>() * most).ceil();
        let (mut customers, mut expected) = (Vec::new(), Vec::new());
        let (mut arrival, mut departure) = (0.0_f64, 0.0);
        for number in 1..=500 {
            let service = draw(4.0);
            arrival += draw(5.0);
            departure = arrival.max(departure) + service;
            customers.push((arrival, service));
            expected.push((departure, number));
        }
        assert_both_give(&customers, &expected)
    }

    // ANCHOR: impatient
    async fn impatient_visit(p: Process<Kiosk>, clerk: Pool, customer: Customer) {
        if p.seize_within(clerk, 1, 2.5).await {
            p.hold(customer.service).await;
            p.release(clerk, 1).await;
            p.send(Kiosk::SERVED, customer.number).await;
        }
    }
    // ANCHOR_END: impatient

    #[test]
    fn the_second_customer_gives_up() -> Fallible {
        let served = departures(by_process(impatient_visit), &MORNING)?;
        assert_eq!(served, [(5.0, 1), (6.0, 3), (12.0, 4)]);
        Ok(())
    }
}
