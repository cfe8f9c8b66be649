//! The life of a rank other than 0: it runs the orders that come, each on one of its threads.

use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use crossbeam::channel;

use super::dispatch::ORDER_NANOS;
use super::link::Link;
use super::wire::{Command, Greeting, Reply, Results, pack};
use crate::driver::job::{Batch, Interrupts, Job};
use crate::driver::worker::Worker;
use crate::{Driver, Point, Program};

/// An order that lasts longer than was thought sends what it has this often, for the journal.
const REPORT_PERIOD: Duration = Duration::from_nanos(2 * ORDER_NANOS);

pub(super) fn serve(link: &Arc<Link>, greeting: Greeting, driver: Driver) {
    link.send(0, &Reply::Ready(greeting));
    let (queue, orders) = channel::unbounded::<(u64, Arc<Job>)>();
    let (mut threads, mut jobs) = (Vec::new(), HashMap::<u64, Weak<Job>>::new());
    let withdraw = |job: &Weak<Job>| job.upgrade().into_iter().for_each(|job| job.end_at(0));
    let interrupts = Interrupts { cancel: driver.interrupts.cancel.clone(), deadline: None };
    while let Some((_, command)) = link.receive() {
        match command {
            Command::Start { threads: count } => {
                let spawn = |_| {
                    let (link, orders) = (link.clone(), orders.clone());
                    let work = move |mut worker| {
                        orders.iter().for_each(|(order, job)| run(&mut worker, &link, order, &job));
                    };
                    driver.pool.caller.spawn(work).ok()
                };
                // If the system refuses a thread, those that exist do the work.
                threads.extend((0..count).map_while(spawn));
            }
            Command::Run { order, ends_at_failure, trials } => {
                let mut point = Point::default();
                let trials = trials.into_iter().map(|trial| trial.unpack(&mut point)).collect();
                let mut job = Job::new(Batch::List(trials), interrupts.clone());
                (job.ends_at_failure, job.timeout) = (ends_at_failure, driver.pool.timeout);
                let job = Arc::new(job);
                if threads.is_empty() {
                    run(&mut Worker::new(driver.pool.caller.objective.clone()), link, order, &job);
                    continue;
                }
                jobs.retain(|_, job| job.strong_count() > 0);
                jobs.insert(order, Arc::downgrade(&job));
                _ = queue.send((order, job));
            }
            Command::Withdraw { order } => jobs.get(&order).into_iter().for_each(withdraw),
            Command::Finish | Command::Dismiss => break,
        }
    }
    jobs.values().for_each(withdraw);
    drop(queue);
    threads.into_iter().for_each(|thread| _ = thread.join());
    let surplus = Program::surplus(driver.pool.objective()).and_then(|surplus| surplus.get());
    link.send(0, &Reply::Finished(surplus.cloned()));
    link.receive::<Command>();
}

pub(super) fn decline(link: &Link, reason: String) {
    link.send(0, &Reply::Declined(reason));
    // Rank 0 can only tell it to finish, and then dismiss it.
    link.receive::<Command>();
    link.send(0, &Reply::Finished(None));
    link.receive::<Command>();
}

fn run(worker: &mut Worker, link: &Link, order: u64, job: &Job) {
    let (mut results, mut reported, mut is_last) = (Vec::new(), Instant::now(), false);
    while !is_last {
        let chunk = worker.run_chunk(job);
        is_last = chunk.as_ref().is_none_or(|chunk| !job.wants(chunk.end()));
        results.extend(chunk.into_iter().flat_map(|chunk| chunk.results));
        if is_last || reported.elapsed() >= REPORT_PERIOD {
            let outcomes = pack(std::mem::take(&mut results));
            let (nanos, is_cancelled) = (worker.nanos, job.interrupts.cancel.load(Relaxed));
            link.send(
                0,
                &Reply::Results(Results { order, outcomes, nanos, is_last, is_cancelled }),
            );
            reported = Instant::now();
        }
    }
}
