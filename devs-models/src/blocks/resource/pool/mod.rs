//! A resource's books: who holds its units and who waits for them.

mod allocate;
mod changes;
mod release;
mod view;

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use devs_core::{Context, Time};

use super::holding::{Group, Holding, Place, Turn};
use super::messages::{Action, Answer, Call};
use super::{Resource, ResourceReply, ResourceRequest, Terms};
use crate::blocks::Interruption;
use crate::blocks::terms::{Extra, Extras, rank};
use crate::job::ShownTicket;
use changes::Unreported;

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
    queue: BTreeMap<Place, Claim>,
    /// The place of each request in the queue.
    places: BTreeMap<Call, Place>,
    /// The claims of interrupted jobs that keep some units, which no request can take from them.
    may_overtake: BTreeSet<Place>,
    /// Whether the claims of jobs that have seized units here go before all others.
    holders_go_first: bool,
    /// The claims of jobs that hold units while they wait, and so can be in a deadlock.
    entangled: BTreeSet<Place>,
    unreported: Unreported,
}

#[derive(Debug, Clone)]
enum Claim {
    Request(Waiter),
    /// The holding of the same place wants back what was taken from it.
    Return,
}

#[derive(Debug, Clone)]
struct Waiter {
    call: Call,
    job: u64,
    units: usize,
    since: Time,
    alternatives: usize,
    tickets: Vec<ShownTicket>,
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
        Pool {
            index: 0,
            extras: terms.extras(),
            capacity: terms.capacity,
            next_change: Time::INFINITY,
            in_use: 0,
            arrivals: 0,
            terms,
            replies: VecDeque::new(),
            holdings: BTreeMap::new(),
            exposed: BTreeSet::new(),
            agenda: BTreeSet::new(),
            queue: BTreeMap::new(),
            places: BTreeMap::new(),
            may_overtake: BTreeSet::new(),
            holders_go_first: false,
            entangled: BTreeSet::new(),
            unreported: Unreported::default(),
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
                let (since, tickets) = (cx.now(), tickets.clone());
                let stage = if alternatives > 1 { Stage::Open } else { Stage::Firm };
                let waiter = Waiter { call, job, units, since, alternatives, tickets, stage };
                self.enqueue((rank(priority), self.arrivals), waiter);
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
            &Action::Release { units, ref tickets, takes_any } => {
                self.ask_release(request, units, tickets, takes_any, cx);
            }
        }
    }

    fn reply(&mut self, call: Call, job: u64, answer: Answer) {
        self.replies.push_back(ResourceReply { call, job, answer });
    }

    /// The holdings here that a job has to itself, each with its ticket.
    fn sole_holdings<'a>(
        &self,
        tickets: &'a [ShownTicket],
    ) -> impl Iterator<Item = (&'a ShownTicket, &Holding)> {
        self.holdings_of(tickets).filter(|(shown, _)| shown.is_own && !shown.is_shared)
    }

    fn holdings_of<'a>(
        &self,
        tickets: &'a [ShownTicket],
    ) -> impl Iterator<Item = (&'a ShownTicket, &Holding)> {
        let here = tickets.iter().filter(|shown| shown.ticket.issuer == self.index);
        here.filter_map(|shown| Some((shown, self.holdings.get(&shown.ticket.number)?)))
    }

    /// Says why a request can never be met, if it cannot.
    fn impossibility(&self, units: usize, tickets: &[ShownTicket]) -> Option<String> {
        let held: usize = self.sole_holdings(tickets).map(|(_, holding)| holding.units).sum();
        let (name, peak) = (&self.terms.name, self.terms.peak());
        (held.saturating_add(units) > peak).then(|| match held {
            0 => format!("`{name}` never has more than {peak}"),
            _ => format!("it holds {held} of `{name}`, which never has more than {peak}"),
        })
    }

    fn waiter(&mut self, call: Call) -> Option<&mut Waiter> {
        match self.queue.get_mut(self.places.get(&call)?)? {
            Claim::Request(waiter) => Some(waiter),
            Claim::Return => None,
        }
    }

    fn enqueue(&mut self, turn: Turn, waiter: Waiter) {
        let goes_first =
            self.holders_go_first && self.holdings_of(&waiter.tickets).next().is_some();
        let place = Place { group: if goes_first { Group::Holders } else { Group::Others }, turn };
        if !waiter.tickets.is_empty() {
            self.entangled.insert(place);
            self.unreported.claims.push(place);
        }
        self.places.insert(waiter.call, place);
        self.queue.insert(place, Claim::Request(waiter));
    }

    fn dequeue(&mut self, call: Call) -> Option<Claim> {
        let place = self.places.remove(&call)?;
        if self.entangled.remove(&place) {
            self.unreported.claims.push(place);
        }
        self.queue.remove(&place)
    }

    /// Brings a holding up to `now` and changes it, and keeps the indices in step.
    fn update<T>(
        &mut self,
        number: u64,
        now: Time,
        change: impl FnOnce(&mut Holding) -> T,
    ) -> Option<T> {
        let holding = self.holdings.get_mut(&number)?;
        let (turn, before) = (holding.place.turn, holding.as_reported());
        self.in_use -= holding.held();
        self.exposed.remove(&turn);
        if let Some(due) = holding.due() {
            self.agenda.remove(&(due, number));
        }
        if holding.missing > 0 {
            self.queue.remove(&holding.place);
            self.may_overtake.remove(&holding.place);
            self.entangled.remove(&holding.place);
            self.unreported.claims.push(holding.place);
        }
        holding.advance(now);
        let result = change(holding);
        self.in_use += holding.held();
        self.agenda.extend(holding.due().map(|due| (due, number)));
        if holding.held() > 0 && self.terms.is_preemptive() {
            self.exposed.insert(turn);
        }
        if holding.missing > 0 {
            holding.place.group = match (self.holders_go_first, holding.releases.is_empty()) {
                (true, false) => Group::Leaving,
                (true, true) => Group::Holders,
                (false, _) => Group::Others,
            };
            self.queue.insert(holding.place, Claim::Return);
            if holding.held() > 0 && self.terms.preemption == Interruption::Finish {
                self.may_overtake.insert(holding.place);
            }
            if !holding.releases.is_empty() {
                self.entangled.insert(holding.place);
                self.unreported.claims.push(holding.place);
            }
        }
        self.unreported.note_holding(number, before, holding.as_reported());
        if holding.units == 0 {
            self.holdings.remove(&number);
        }
        Some(result)
    }

    pub(super) fn record(&self, cx: &mut Context<Resource>) {
        let (busy, on_duty, all) = (self.in_use, self.capacity.max(self.in_use), self.terms.peak());
        cx.level(Resource::QUEUE_LENGTH, self.places.len() as f64);
        cx.level(Resource::IN_USE, busy as f64);
        if all != usize::MAX {
            cx.share(Resource::UTILIZATION, busy as f64, on_duty as f64);
        }
        if let Some(costs) = &self.terms.costs {
            self.extras.spend(costs.rate(busy, on_duty, self.places.len()), cx);
        }
        let states =
            [(Extra::Idle, on_duty - busy), (Extra::Busy, busy), (Extra::OffShift, all - on_duty)];
        self.extras.share(&states, all, cx);
    }
}
