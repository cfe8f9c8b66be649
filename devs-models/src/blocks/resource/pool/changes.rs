//! What has changed in a resource's books, for the watch for deadlocks.

use std::collections::BTreeMap;
use std::sync::Arc;

use devs_core::Time;

use super::{Claim, Pool};
use crate::blocks::Interruption;
use crate::blocks::resource::deadlock::{Changes, Claimant, Held, Outlook, Standing};
use crate::blocks::resource::holding::Place;
use crate::blocks::resource::messages::Call;
use crate::job::ShownTicket;

/// What may differ from the last report.
#[derive(Debug, Clone, Default)]
pub(super) struct Unreported {
    pub(super) claims: Vec<Place>,
    /// Each holding that does differ, as it was reported.
    holdings: BTreeMap<u64, Option<Held>>,
}

impl Unreported {
    pub(super) fn note_holding(&mut self, number: u64, before: Option<Held>, after: Option<Held>) {
        let reported = self.holdings.remove(&number).unwrap_or(before);
        if reported != after {
            self.holdings.insert(number, reported);
        }
    }
}

impl Pool {
    /// How the books differ from what was `reported`, if that could matter to a deadlock.
    ///
    /// A job that holds nothing matters only at the head of the queue, which it reaches unless the
    /// jobs before it are stuck themselves.
    pub(in crate::blocks::resource) fn changes(
        &mut self,
        reported: Option<&Standing>,
        now: Time,
    ) -> Option<Changes> {
        let mut places = std::mem::take(&mut self.unreported.claims);
        let old_head = reported.and_then(|standing| standing.waiting.keys().next().copied());
        let head = self.entangled.first().and(self.queue.keys().next().copied());
        head.or(old_head)?;
        places.extend(head.into_iter().chain(old_head));
        places.sort_unstable();
        places.dedup();
        let changed = |place: Place| {
            let matters = head == Some(place) || self.entangled.contains(&place);
            let claimant = matters.then(|| self.claimant(place));
            let old = reported.and_then(|standing| standing.waiting.get(&place));
            (claimant.as_ref() != old).then_some((place, claimant))
        };
        let claims: Vec<_> = places.into_iter().filter_map(changed).collect();
        let numbers = std::mem::take(&mut self.unreported.holdings).into_keys();
        let held = |number| (number, self.holdings.get(&number).and_then(|h| h.as_reported()));
        let holdings: Vec<_> = numbers.map(held).collect();
        let outlook = self.outlook(now);
        let is_same = reported.is_some_and(|standing| standing.outlook == outlook);
        let is_same = is_same && claims.is_empty() && holdings.is_empty();
        (!is_same).then_some(Changes { outlook, holdings, claims })
    }

    fn outlook(&self, now: Time) -> Outlook {
        let schedule = self.terms.schedule.as_ref();
        let takes_units =
            self.terms.shift_end != Interruption::Finish && self.next_change != Time::INFINITY;
        let period = schedule.and_then(|schedule| schedule.period());
        Outlook {
            name: Arc::clone(&self.terms.name),
            capacity: schedule.map_or(self.capacity, |schedule| schedule.peak_from(now)),
            preempts: self.terms.preemption != Interruption::Finish,
            holders_go_first: self.holders_go_first,
            shift_ends_within: takes_units.then_some(period.unwrap_or(Time::INFINITY)),
        }
    }

    fn claimant(&self, place: Place) -> Claimant {
        let number = place.turn.1;
        if let Some(Claim::Request(waiter)) = self.queue.get(&place) {
            return Claimant {
                call: waiter.call,
                job: waiter.job,
                units: waiter.units,
                place,
                since: waiter.since,
                alternatives: waiter.alternatives,
                may_overtake: false,
                tickets: waiter.tickets.clone(),
            };
        }
        // Until it reaches a release, a pre-empted job is not held up here.
        let holding = &self.holdings[&number];
        let first = holding.releases.first();
        let tickets =
            holding.releases.iter().flat_map(|release| release.kept.iter().chain([&release.shown]));
        Claimant {
            call: Call { client: self.index, number },
            job: holding.job,
            units: holding.missing,
            place,
            since: first.map_or(holding.since, |release| release.asked),
            alternatives: 1,
            may_overtake: self.may_overtake.contains(&place),
            // To get units back, it may pre-empt any other holding.
            tickets: tickets.map(|&shown| ShownTicket { is_own: false, ..shown }).collect(),
        }
    }
}
