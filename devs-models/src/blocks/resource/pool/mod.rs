//! A resource's books: who holds its units and who waits for them.

mod allocate;
mod view;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use devs_core::{Context, Time};

use super::holding::{Holding, Turn};
use super::messages::{Action, Answer, Call};
use super::{Resource, ResourceReply, ResourceRequest, Terms};
use crate::blocks::terms::{Extra, Extras, rank};
use crate::job::Ticket;

#[derive(Debug, Clone)]
pub(super) struct Pool {
    pub(super) terms: Terms,
    /// The resource's index in the run, which its tickets bear.
    pub(super) index: usize,
    pub(super) replies: VecDeque<ResourceReply>,
    extras: Extras,
    capacity: usize,
    next_change: Time,
    in_use: usize,
    arrivals: u64,
    holdings: BTreeMap<u64, Holding>,
    /// The holdings that have units, where those can be taken away.
    exposed: BTreeSet<Turn>,
    /// When the holdings whose jobs are at a release will have made up their time.
    agenda: BTreeSet<(Time, u64)>,
    queue: BTreeMap<Turn, Claim>,
    /// The turn of each request in the queue.
    turns: BTreeMap<Call, Turn>,
    /// The claims of jobs that hold units while they wait, and so can be in a deadlock.
    entangled: BTreeSet<Turn>,
}

#[derive(Debug, Clone)]
enum Claim {
    Request(Waiter),
    /// The holding of the same turn wants back what was taken from it.
    Return,
}

#[derive(Debug, Clone)]
struct Waiter {
    call: Call,
    job: u64,
    units: usize,
    since: Time,
    alternatives: usize,
    tickets: Vec<Ticket>,
    stage: Stage,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// It may go to another member of a set.
    Open,
    Offered,
    Firm,
}

impl Pool {
    pub(super) fn new(terms: Terms) -> Pool {
        let (replies, holdings, exposed, agenda, queue, turns, entangled) = Default::default();
        Pool {
            index: 0,
            extras: terms.extras(),
            capacity: terms.capacity,
            next_change: Time::INFINITY,
            in_use: 0,
            arrivals: 0,
            terms,
            replies,
            holdings,
            exposed,
            agenda,
            queue,
            turns,
            entangled,
        }
    }

    pub(super) fn next_due(&self) -> Time {
        self.agenda.first().map_or(self.next_change, |&(time, _)| time.min(self.next_change))
    }

    pub(super) fn follow_schedule(&mut self, now: Time) {
        if let Some(schedule) = &self.terms.schedule {
            (self.capacity, self.next_change) = schedule.at(now);
        }
    }

    /// Does what is due now. The schedule comes first, so what is freed at closing time stays free.
    pub(super) fn catch_up(&mut self, cx: &mut Context<Resource>) {
        if self.next_due() == cx.now() {
            self.follow_schedule(cx.now());
            self.allocate(cx);
        }
    }

    pub(super) fn handle(&mut self, request: &ResourceRequest, cx: &mut Context<Resource>) {
        let ResourceRequest { call, job, .. } = *request;
        match &request.action {
            &Action::Seize { units, priority, alternatives, ref tickets } => {
                if let Some(reason) = self.impossibility(units, tickets) {
                    return self.reply(call, job, Answer::Never { reason });
                }
                self.arrivals += 1;
                let (turn, since, tickets) =
                    ((rank(priority), self.arrivals), cx.now(), tickets.clone());
                if !tickets.is_empty() {
                    self.entangled.insert(turn);
                }
                let stage = if alternatives > 1 { Stage::Open } else { Stage::Firm };
                let waiter = Waiter { call, job, units, since, alternatives, tickets, stage };
                self.queue.insert(turn, Claim::Request(waiter));
                self.turns.insert(call, turn);
                self.allocate(cx);
                if self.waiter(call).is_some_and(|waiter| waiter.stage == Stage::Open) {
                    self.reply(call, job, Answer::Queued);
                }
            }
            Action::Take => {
                self.waiter(call).into_iter().for_each(|waiter| waiter.stage = Stage::Firm);
                self.allocate(cx);
                if let Some(waiter) = self.waiter(call) {
                    waiter.stage = Stage::Open;
                    self.reply(call, job, Answer::Queued);
                }
            }
            Action::Withdraw => {
                self.dequeue(call);
                self.allocate(cx);
            }
            Action::Release { units, tickets } => {
                let is_live = |(_, holding): &(u64, &Holding)| holding.release.is_none();
                let Some((number, _)) = self.holdings_of(tickets).find(is_live) else {
                    let resource = self.terms.name.to_string();
                    return self.reply(call, job, Answer::NotHeld { resource });
                };
                self.update(number, cx.now(), |holding| {
                    let units = units.map_or(holding.units, |units| units.min(holding.units));
                    holding.job = job;
                    holding.ask_release(call, units, tickets.clone());
                });
                self.allocate(cx);
            }
        }
    }

    fn reply(&mut self, call: Call, job: u64, answer: Answer) {
        self.replies.push_back(ResourceReply { call, job, answer });
    }

    fn holdings_of(&self, tickets: &[Ticket]) -> impl Iterator<Item = (u64, &Holding)> {
        let own = tickets.iter().filter(|ticket| ticket.issuer == self.index);
        own.filter_map(|ticket| Some((ticket.number, self.holdings.get(&ticket.number)?)))
    }

    /// Says why a request can never be met, if it cannot.
    fn impossibility(&self, units: usize, tickets: &[Ticket]) -> Option<String> {
        let held: usize = self.holdings_of(tickets).map(|(_, holding)| holding.units).sum();
        let (name, peak) = (&self.terms.name, self.terms.peak());
        (held.saturating_add(units) > peak).then(|| match held {
            0 => format!("`{name}` never has more than {peak}"),
            _ => format!("it holds {held} of `{name}`, which never has more than {peak}"),
        })
    }

    fn waiter(&mut self, call: Call) -> Option<&mut Waiter> {
        match self.queue.get_mut(self.turns.get(&call)?)? {
            Claim::Request(waiter) => Some(waiter),
            Claim::Return => None,
        }
    }

    fn dequeue(&mut self, call: Call) -> Option<Claim> {
        let turn = self.turns.remove(&call)?;
        self.entangled.remove(&turn);
        self.queue.remove(&turn)
    }

    /// Brings a holding up to `now` and changes it, and keeps the indices in step.
    fn update<T>(
        &mut self,
        number: u64,
        now: Time,
        change: impl FnOnce(&mut Holding) -> T,
    ) -> Option<T> {
        let holding = self.holdings.get_mut(&number)?;
        let turn = holding.turn;
        self.in_use -= holding.held();
        self.exposed.remove(&turn);
        if let Some(due) = holding.due() {
            self.agenda.remove(&(due, number));
        }
        if holding.missing > 0 {
            self.queue.remove(&turn);
            self.entangled.remove(&turn);
        }
        holding.advance(now);
        let result = change(holding);
        self.in_use += holding.held();
        self.agenda.extend(holding.due().map(|due| (due, number)));
        if holding.held() > 0 && self.terms.is_preemptive() {
            self.exposed.insert(turn);
        }
        if holding.missing > 0 {
            self.queue.insert(turn, Claim::Return);
            self.entangled.extend(holding.release.is_some().then_some(turn));
        }
        if holding.units == 0 {
            self.holdings.remove(&number);
        }
        Some(result)
    }

    pub(super) fn record(&self, cx: &mut Context<Resource>) {
        let (busy, on_duty, all) = (self.in_use, self.capacity.max(self.in_use), self.terms.peak());
        cx.level(Resource::QUEUE_LENGTH, self.turns.len() as f64);
        cx.level(Resource::IN_USE, busy as f64);
        cx.share(Resource::UTILIZATION, busy as f64, on_duty as f64);
        if let Some(costs) = &self.terms.costs {
            self.extras.spend(costs.rate(busy, on_duty, self.turns.len()), cx);
        }
        let states =
            [(Extra::Idle, on_duty - busy), (Extra::Busy, busy), (Extra::OffShift, all - on_duty)];
        self.extras.share(&states, all, cx);
    }
}
