//! Who gets units, and who loses them.

use std::ops::Bound;

use devs_core::Context;

use super::{Claim, Pool, Stage};
use crate::blocks::Interruption;
use crate::blocks::resource::Resource;
use crate::blocks::resource::holding::{Holding, Place};
use crate::blocks::resource::messages::{Answer, Call};
use crate::blocks::terms::Extra;
use crate::job::{ShownTicket, Ticket};

/// A holding's number, and how many units to take from it.
type Levy = (u64, usize);

impl Pool {
    /// Takes back what is due, and then meets the claims in turn until one does not fit.
    pub(super) fn allocate(&mut self, cx: &mut Context<Resource>) {
        while let Some(&(due, number)) = self.agenda.first()
            && due == cx.now()
        {
            self.release(number, cx);
        }
        if self.in_use > self.capacity && self.terms.shift_end != Interruption::Finish {
            let levies = self.levies(self.in_use - self.capacity, |_| true, &[]);
            self.take(levies.unwrap_or_default(), self.terms.shift_end, cx);
        }
        // Units on offer are set aside for the moment that it takes to hear back.
        let (mut after, mut on_offer) = (Bound::Unbounded, 0usize);
        while let Some((&place, claim)) = self.queue.range((after, Bound::Unbounded)).next() {
            let turn = place.turn;
            after = Bound::Excluded(place);
            let (units, tickets) = match claim {
                Claim::Request(waiter) => (waiter.units, &waiter.tickets[..]),
                Claim::Return => (self.holdings[&turn.1].missing, &[][..]),
            };
            let taken = self.in_use.saturating_add(on_offer);
            let shortage = taken.saturating_add(units).saturating_sub(self.capacity);
            if shortage > 0 && (on_offer > 0 || self.terms.preemption == Interruption::Finish) {
                break;
            }
            let Some(levies) = self.levies(shortage, |rank| rank > turn.0, tickets) else { break };
            match claim {
                Claim::Request(waiter) if waiter.stage != Stage::Firm => {
                    self.offer(waiter.call, self.capacity.saturating_sub(taken), shortage > 0);
                    on_offer += units;
                }
                Claim::Request(waiter) => {
                    let call = waiter.call;
                    self.take(levies, self.terms.preemption, cx);
                    self.grant(call, place, cx);
                }
                Claim::Return => {
                    self.take(levies, self.terms.preemption, cx);
                    self.give_back(turn.1, cx);
                }
            }
        }
        if on_offer == 0 {
            self.let_interrupted_overtake(cx);
        }
    }

    /// The head of the queue may need the very units that an interrupted job has kept, and that it
    /// keeps until it has had the rest back.
    fn let_interrupted_overtake(&mut self, cx: &mut Context<Resource>) {
        for Place { turn: (_, number), .. } in self.may_overtake.clone() {
            if self.holdings[&number].missing <= self.capacity.saturating_sub(self.in_use) {
                self.give_back(number, cx);
            }
        }
    }

    /// Where to get this many units, from holdings of the ranks allowed and not the job's `own`.
    fn levies(
        &self,
        mut units: usize,
        is_allowed: impl Fn(i64) -> bool,
        own: &[ShownTicket],
    ) -> Option<Vec<Levy>> {
        let is_own =
            |number| own.iter().any(|t| t.is_own && t.ticket.key() == (self.index, number));
        let mut victims = self.exposed.iter().rev().take_while(|turn| is_allowed(turn.0));
        let mut levies = Vec::new();
        while units > 0 {
            let &(_, number) = victims.find(|turn| !is_own(turn.1))?;
            let levy = units.min(self.holdings[&number].held());
            levies.push((number, levy));
            units -= levy;
        }
        Some(levies)
    }

    fn take(&mut self, levies: Vec<Levy>, rule: Interruption, cx: &mut Context<Resource>) {
        for (number, units) in levies {
            self.extras.add(Extra::Preempted, units as f64, cx);
            self.update(number, cx.now(), |holding| {
                if holding.missing == 0 || rule == Interruption::Restart {
                    holding.rule = rule;
                }
                holding.missing += units;
                holding.just_taken += units;
            });
        }
    }

    fn give_back(&mut self, number: u64, cx: &mut Context<Resource>) {
        let undone = self.update(number, cx.now(), |holding| {
            holding.missing = 0;
            std::mem::take(&mut holding.just_taken)
        });
        self.forget_preemptions(undone.unwrap_or(0), cx);
    }

    /// A pre-emption that lasted no time only shows the order of messages, and does not count.
    pub(super) fn forget_preemptions(&self, units: usize, cx: &mut Context<Resource>) {
        if units > 0 {
            self.extras.add(Extra::Preempted, -(units as f64), cx);
        }
    }

    fn offer(&mut self, call: Call, free: usize, preempts: bool) {
        if let Some(waiter) = self.waiter(call).filter(|waiter| waiter.stage == Stage::Open) {
            waiter.stage = Stage::Offered;
            let job = waiter.job;
            self.reply(call, job, Answer::Offer { free, preempts });
        }
    }

    /// A job that holds units here already adds the new ones to them, unless a fork shares those.
    fn grant(&mut self, call: Call, place: Place, cx: &mut Context<Resource>) {
        let Some(Claim::Request(waiter)) = self.dequeue(call) else { return };
        let (now, costs) = (cx.now(), self.terms.costs.unwrap_or_default());
        let earlier = self.sole_holdings(&waiter.tickets).next().map(|(shown, _)| shown.ticket);
        let number = earlier.map_or(place.turn.1, |ticket| ticket.number);
        let holding =
            self.holdings.entry(number).or_insert_with(|| Holding::new(waiter.job, place, now));
        let start = earlier.map_or(holding.work_start(), |ticket| ticket.start);
        let amount = self.update(number, now, |holding| {
            holding.units += waiter.units;
            holding.units as u64
        });
        let (wait, fee) = ((now - waiter.since).as_f64(), costs.per_use * waiter.units as f64);
        cx.tally(Resource::WAIT, wait);
        cx.count(Resource::SEIZED);
        self.extras.charge(fee, cx);
        let ticket = Ticket { issuer: self.index, number, amount: amount.unwrap_or(0), start };
        self.reply(call, waiter.job, Answer::Granted { ticket, cost: fee + costs.waiting * wait });
    }
}
