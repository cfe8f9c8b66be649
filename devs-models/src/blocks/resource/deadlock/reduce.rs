//! Finds the jobs that are stuck, by reducing the graph of who holds what and who waits for what.
//!
//! A job that is not waiting for a resource is taken to release its units in the end. So is one
//! whose request could then be met, and so on. Those that are left can never go on.

use std::collections::{BTreeMap, BTreeSet};

use devs_core::Time;

use super::report::Claimant;
use super::standings::{Standing, Standings};
use crate::blocks::resource::holding::Group;
use crate::blocks::resource::messages::Call;

/// Each stuck job, with the resources that it waits for.
pub(super) type Stuck<'a> = BTreeMap<Call, (&'a Claimant, Vec<usize>)>;

/// The end of a shift or another branch of a fork may free a waiting job's units, or may not.
#[derive(Debug, Clone, Copy)]
pub(super) enum Assume {
    /// They will. What is still stuck is sure to be.
    Freed,
    /// They will not, if the job has waited from `since` or before to `now`, through all shifts.
    NotFreed { since: Time, now: Time },
}

impl Assume {
    fn may_be_stuck(self, claimant: &Claimant, at: &Standing) -> bool {
        let Assume::NotFreed { since, now } = self else { return true };
        let has_seen_all = |shifts| now - claimant.since >= shifts;
        claimant.since <= since && at.outlook.shift_ends_within.is_none_or(has_seen_all)
    }

    fn is_freed(self) -> bool {
        matches!(self, Assume::Freed)
    }
}

/// The holdings of one resource that stuck jobs keep.
#[derive(Default)]
struct Kept {
    numbers: BTreeSet<u64>,
    units_by_rank: BTreeMap<i64, usize>,
}

impl Standings {
    pub(super) fn stuck(&self, assume: Assume) -> Stuck<'_> {
        let mut stuck = Stuck::new();
        for (&resource, standing) in &self.0 {
            for claimant in standing.waiting.values().filter(|c| assume.may_be_stuck(c, standing)) {
                stuck.entry(claimant.call).or_insert((claimant, Vec::new())).1.push(resource);
            }
        }
        // A job may yet be served by a resource that has not reported it.
        stuck.retain(|_, (claimant, wanted)| wanted.len() >= claimant.alternatives);
        loop {
            let before = stuck.len();
            let mut all_kept = self.kept_by(&stuck, assume);
            for (&resource, standing) in &self.0 {
                let kept = all_kept.remove(&resource).unwrap_or_default();
                let mut is_blocked = false;
                for claimant in standing.waiting.values() {
                    let has_turn = !is_blocked || claimant.may_overtake;
                    if has_turn && standing.can_serve(resource, claimant, &kept, assume) {
                        stuck.remove(&claimant.call);
                    }
                    is_blocked |= stuck.contains_key(&claimant.call);
                }
            }
            if stuck.len() == before {
                return stuck;
            }
        }
    }

    fn kept_by(&self, stuck: &Stuck, assume: Assume) -> BTreeMap<usize, Kept> {
        let mut all: BTreeMap<usize, Kept> = BTreeMap::new();
        let tickets = stuck.values().flat_map(|(claimant, _)| &claimant.tickets);
        for shown in tickets.filter(|shown| !(shown.is_shared && assume.is_freed())) {
            let (resource, number) = shown.ticket.key();
            let kept = all.entry(resource).or_default();
            if let Some(held) = self.0.get(&resource).and_then(|at| at.holdings.get(&number))
                && kept.numbers.insert(number)
            {
                // A run may end between shifts, while units are away that will come back.
                let away = if assume.is_freed() { 0 } else { held.missing };
                *kept.units_by_rank.entry(held.rank).or_default() += held.units + away;
            }
        }
        all
    }
}

impl Standing {
    /// Whether the claimant gets its units though the `kept` ones never come back. Waiting for a
    /// resource that has closed for good is no deadlock, so that counts too.
    fn can_serve(&self, resource: usize, claimant: &Claimant, kept: &Kept, assume: Assume) -> bool {
        let (rank, number) = claimant.place.turn;
        let Some(mut spare) = self.outlook.capacity.checked_sub(claimant.units) else {
            return true;
        };
        if !assume.is_freed() && kept.numbers.contains(&number) {
            // What an interrupted job wants back is counted among the kept units already.
            spare = self.outlook.capacity;
        }
        let kept_up_to =
            |rank: i64| -> usize { kept.units_by_rank.range(..=rank).map(|e| e.1).sum() };
        if assume.is_freed() && self.outlook.shift_ends_within.is_some() {
            match claimant.place.group {
                Group::Leaving => return true,
                Group::Others if self.outlook.holders_go_first => {}
                _ => return kept_up_to(rank) <= spare,
            }
        }
        if !self.outlook.preempts {
            return kept_up_to(i64::MAX) <= spare;
        }
        // A job does not pre-empt itself.
        let own = claimant.tickets.iter().filter(|shown| shown.is_own).map(|shown| shown.ticket);
        let own = own.filter(|own| own.issuer == resource && kept.numbers.contains(&own.number));
        let own = own.map(|own| self.holdings[&own.number]).filter(|own| own.rank > rank);
        kept_up_to(rank) + own.map(|own| own.units).sum::<usize>() <= spare
    }
}
