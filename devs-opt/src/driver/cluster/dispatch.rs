//! Rank 0's thread that gives orders to the other ranks' threads as they come free, and journals
//! what comes back. It simulates nothing, so a long replication on rank 0 keeps no rank waiting.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use crossbeam::channel::{Receiver, select};

use super::link::{Link, read};
use super::wire::{Command, Reply, Results, SentTrial};
use crate::driver::job::Chunk;
use crate::driver::pool::Invitation;
use crate::{Error, Failure, Objective, Observation, Program, Stop};

/// An order aims to last this long, which dwarfs the cost of its two messages.
pub(super) const ORDER_NANOS: u64 = 25_000_000;
const LONGEST_ORDER: u64 = 4096;
/// How soon an order that is no longer wanted is withdrawn.
const TICK: Duration = Duration::from_millis(20);

pub(super) fn lost_rank() -> Error {
    Error::Cluster("a rank left before the work was done: run the same again".into())
}

struct Order {
    rank: usize,
    invitation: Invitation,
    /// The trials whose results have yet to come.
    awaited: VecDeque<u64>,
    is_withdrawn: bool,
}

/// When it is dropped it waits for the ranks to finish, and dismisses them.
pub(super) struct Dispatcher {
    link: Arc<Link>,
    objective: Arc<dyn Objective>,
    /// The rank of each thread that has no order.
    idle: VecDeque<usize>,
    orders: HashMap<u64, Order>,
    issued: u64,
    /// What a replication has lately cost.
    nanos: u64,
    names: Arc<[String]>,
}

impl Dispatcher {
    pub(super) fn new(link: Arc<Link>, objective: Arc<dyn Objective>) -> Dispatcher {
        let (idle, orders, names) = Default::default();
        Dispatcher { link, objective, idle, orders, issued: 0, nanos: ORDER_NANOS, names }
    }

    /// Takes on each rank's threads, in turns, so that a small batch spreads over the ranks.
    pub(super) fn employ(&mut self, threads: &[usize]) {
        for turn in 0..threads.iter().copied().max().unwrap_or(0) {
            self.idle.extend((1..threads.len()).filter(|&rank| turn < threads[rank]));
        }
    }

    /// Works until the invitations end, or a rank leaves.
    pub(super) fn run(mut self, invitations: &Receiver<Invitation>) {
        let (mut current, inbox) = (None, self.link.inbox.clone());
        let tick = crossbeam::channel::tick(TICK);
        loop {
            select! {
                recv(invitations) -> invitation => match invitation {
                    Ok(invitation) => current = Some(invitation),
                    Err(_) => return,
                },
                recv(inbox) -> letter => match letter.ok().and_then(read) {
                    Some((_, Reply::Results(results))) => self.accept(results),
                    _ => return,
                },
                recv(tick) -> _ => self.withdraw_unwanted(),
            }
            while let (Some(invitation), Some(&rank)) = (&current, self.idle.front()) {
                let (job, most) = (&invitation.0, (ORDER_NANOS / self.nanos).min(LONGEST_ORDER));
                match job.interrupts.check().ok().and_then(|()| job.claim(most)) {
                    Some(claimed) => self.issue(rank, invitation, claimed),
                    None => current = None,
                }
            }
        }
    }

    /// Orders those of the trials that are not in the journal.
    fn issue(&mut self, rank: usize, invitation: &Invitation, claimed: Range<u64>) {
        let job = &invitation.0;
        let (mut awaited, mut trials, mut known) = (VecDeque::new(), Vec::new(), Vec::new());
        let (mut scratch, mut point) = (None, None);
        for index in claimed {
            let trial = job.batch.trial(index, &mut scratch);
            match job.journal.as_ref().and_then(|journal| journal.recall(trial).transpose()) {
                Some(outcome) => known.push((index, outcome)),
                None => {
                    awaited.push_back(index);
                    trials.push(SentTrial::new(trial, &mut point));
                }
            }
        }
        if !trials.is_empty() {
            self.idle.pop_front();
            self.issued += 1;
            let (order, ends_at_failure) = (self.issued, job.ends_at_failure);
            self.link.send(rank, &Command::Run { order, ends_at_failure, trials });
            let invitation = invitation.clone();
            self.orders.insert(order, Order { rank, invitation, awaited, is_withdrawn: false });
        }
        hand_over(invitation, known);
    }

    fn accept(&mut self, results: Results) {
        let Some(order) = self.orders.get_mut(&results.order) else { return };
        let (job, mut scratch, mut outcomes) = (&order.invitation.0, None, Vec::new());
        // A scheduler signals every rank, and this one may have heard before rank 0.
        job.interrupts.cancel.fetch_or(results.is_cancelled, Relaxed);
        self.nanos = results.nanos.max(self.nanos / 4).max(1);
        let count = results.outcomes.len().min(order.awaited.len());
        for (sent, index) in results.outcomes.into_iter().zip(order.awaited.drain(..count)) {
            let trial = job.batch.trial(index, &mut scratch);
            let outcome =
                sent.map_err(|cause| Failure::new(trial, cause).into()).and_then(|sent| {
                    let observation = sent.unpack(&mut self.names);
                    job.journal
                        .iter()
                        .try_for_each(|journal| journal.record(trial, &observation))?;
                    Ok(observation)
                });
            outcomes.push((index, outcome));
        }
        if results.is_last
            && let Some(&index) = order.awaited.front()
        {
            let stop = job.interrupts.check().and(Err(Error::Stopped(Stop::Cancelled)));
            outcomes.push((index, stop));
        }
        hand_over(&order.invitation, outcomes);
        if results.is_last {
            self.idle.push_back(order.rank);
            self.orders.remove(&results.order);
        }
    }

    fn withdraw_unwanted(&mut self) {
        for (&number, order) in self.orders.iter_mut().filter(|(_, order)| !order.is_withdrawn) {
            let job = &order.invitation.0;
            let is_wanted = order.awaited.front().is_none_or(|&index| job.wants(index));
            if !is_wanted || job.interrupts.check().is_err() {
                order.is_withdrawn = true;
                self.link.send(order.rank, &Command::Withdraw { order: number });
            }
        }
    }
}

/// Gives the pool some trials' outcomes, as chunks of consecutive ones.
fn hand_over((job, finished): &Invitation, outcomes: Vec<(u64, Result<Observation, Error>)>) {
    let mut chunks: Vec<Chunk> = Vec::new();
    for (index, outcome) in outcomes {
        if chunks.last().is_none_or(|last| last.end() != index) {
            chunks.push(Chunk::at(index));
        }
        let last = chunks.len() - 1;
        job.add(&mut chunks[last], outcome);
    }
    // A pool that has ended the batch no longer listens.
    _ = chunks.into_iter().try_for_each(|chunk| finished.send(chunk).ok());
}

impl Drop for Dispatcher {
    fn drop(&mut self) {
        self.link.announce(&Command::Finish);
        let mut working = self.link.launch.size - 1;
        while working > 0
            && let Some((_, reply)) = self.link.receive()
        {
            match reply {
                Reply::Results(results) => self.accept(results),
                Reply::Finished(complaint) => {
                    working -= 1;
                    if let Some((surplus, text)) = Program::surplus(&*self.objective).zip(complaint)
                    {
                        _ = surplus.set(text);
                    }
                }
                Reply::Ready(_) | Reply::Declined(_) => {}
            }
        }
        for Order { invitation, awaited, .. } in self.orders.values() {
            let first = awaited.front().map(|&index| (index, Err(lost_rank())));
            hand_over(invitation, Vec::from_iter(first));
        }
        self.link.announce(&Command::Dismiss);
        self.link.is_taken.store(false, Relaxed);
    }
}
