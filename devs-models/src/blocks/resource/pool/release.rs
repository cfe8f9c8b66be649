//! How units come back.

use std::collections::BTreeMap;
use std::sync::Arc;

use devs_core::Context;

use super::{Claim, Pool};
use crate::blocks::Interruption;
use crate::blocks::resource::holding::PendingRelease;
use crate::blocks::resource::messages::Answer;
use crate::blocks::resource::{Resource, ResourceRequest};
use crate::job::{ShownTicket, Ticket};

impl Pool {
    /// Books a release, which goes ahead once the job has made up any lost time.
    ///
    /// Jobs that were merged may each have brought a holding. Those make up their time side by
    /// side, since one may be waiting for the units of another.
    pub(super) fn ask_release(
        &mut self,
        &ResourceRequest { call, job, .. }: &ResourceRequest,
        units: Option<usize>,
        tickets: &[ShownTicket],
        takes_any: bool,
        cx: &mut Context<Resource>,
    ) {
        let chosen = self.choose_holdings(tickets, units.unwrap_or(usize::MAX), takes_any);
        if chosen.is_empty() {
            let resource = self.terms.name.to_string();
            return self.reply(call, job, Answer::NotHeld { resource });
        }
        if tickets.last().is_some_and(|latest| latest.ticket.issuer != self.index) {
            self.put_holders_first(cx);
        }
        let is_chosen =
            |ticket: Ticket| ticket.issuer == self.index && chosen.contains_key(&ticket.number);
        let kept: Arc<[_]> =
            tickets.iter().copied().filter(|shown| !is_chosen(shown.ticket)).collect();
        let (parts, asked) = (chosen.len(), cx.now());
        for (number, (shown, units)) in chosen {
            let kept = Arc::clone(&kept);
            self.update(number, asked, |holding| {
                holding.job = job;
                holding.releases.push(PendingRelease {
                    call,
                    job,
                    units,
                    shown,
                    kept,
                    parts,
                    asked,
                });
            });
        }
        self.allocate(cx);
    }

    /// How many units to release of which holdings, by their numbers. A job gives back what it has
    /// to itself before what it shares, and that before what is not its own.
    fn choose_holdings(
        &self,
        tickets: &[ShownTicket],
        mut wanted: usize,
        takes_any: bool,
    ) -> BTreeMap<u64, (ShownTicket, usize)> {
        let mut allowed: Vec<_> =
            self.holdings_of(tickets).filter(|(shown, _)| shown.is_own || takes_any).collect();
        allowed.sort_by_key(|(shown, _)| (!shown.is_own, shown.is_shared));
        let mut chosen = BTreeMap::new();
        for (&shown, holding) in allowed {
            let units = wanted.min(holding.releasable());
            wanted -= units;
            chosen.extend((units > 0).then_some((shown.ticket.number, (shown, units))));
        }
        chosen
    }

    /// Jobs wait for their units here while they hold others that they seized later. A newcomer
    /// that passed one of them could go on to wait for those, and then neither would ever move.
    fn put_holders_first(&mut self, cx: &Context<Resource>) {
        let only_shifts_interrupt =
            self.terms.is_preemptive() && self.terms.preemption == Interruption::Finish;
        if self.holders_go_first || !only_shifts_interrupt {
            return;
        }
        self.holders_go_first = true;
        for place in self.queue.keys().copied().collect::<Vec<_>>() {
            if let Claim::Request(waiter) = &self.queue[&place] {
                if let Some(Claim::Request(waiter)) = self.dequeue(waiter.call) {
                    self.enqueue(place.turn, waiter);
                }
            } else {
                self.update(place.turn.1, cx.now(), |_| ());
            }
        }
    }

    /// Carries out a release that is due.
    pub(super) fn release(&mut self, number: u64, cx: &mut Context<Resource>) {
        let (issuer, rate) = (self.index, self.terms.costs.map_or(0.0, |costs| costs.busy));
        let done = self.update(number, cx.now(), |holding| {
            let (PendingRelease { call, job, units, parts, .. }, account) =
                holding.finish_work()?;
            let undone = units.min(holding.just_taken);
            holding.just_taken -= undone;
            holding.missing -= units.min(holding.missing);
            holding.units -= units;
            let (amount, start) = (holding.units as u64, holding.work_start());
            let ticket = Ticket { issuer, number, amount, start };
            let (interrupted, cost) = (account.interrupted, rate * account.unit_time);
            Some((call, job, Answer::Released { units, parts, ticket, interrupted, cost }, undone))
        });
        if let Some((call, job, answer, undone)) = done.flatten() {
            self.forget_preemptions(undone, cx);
            self.reply(call, job, answer);
        }
    }
}
