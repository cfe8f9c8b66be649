//! The resources as their reports describe them, with sums that rule out most deadlocks at once.

use std::collections::{BTreeMap, BTreeSet};

use super::report::{Changes, Claimant, Held, Outlook};
use crate::blocks::resource::holding::Place;

/// One resource.
#[derive(Debug, Clone, Default)]
pub(crate) struct Standing {
    pub(crate) outlook: Outlook,
    pub(super) holdings: BTreeMap<u64, Held>,
    /// In the order in which they are served.
    pub(crate) waiting: BTreeMap<Place, Claimant>,
    /// The units that each of them wants.
    sizes: BTreeSet<(usize, Place)>,
    /// For each holding whose job waits, the resources at which it does.
    waits_at: BTreeMap<u64, Vec<usize>>,
    /// For each resource, the units of this one that the jobs waiting there hold.
    held_at: BTreeMap<usize, usize>,
}

/// By each resource's index.
#[derive(Debug, Clone, Default)]
pub(super) struct Standings(pub(super) BTreeMap<usize, Standing>);

impl Standing {
    /// Changes a holding or where its job waits, and keeps the sums in step.
    fn update(&mut self, number: u64, change: impl FnOnce(&mut Standing)) {
        self.count(number, |sum, units| sum - units);
        change(self);
        self.count(number, |sum, units| sum + units);
    }

    fn count(&mut self, number: u64, apply: fn(usize, usize) -> usize) {
        let Some(held) = self.holdings.get(&number) else { return };
        for &resource in self.waits_at.get(&number).into_iter().flatten() {
            match apply(self.held_at.remove(&resource).unwrap_or(0), held.units) {
                0 => {}
                sum => _ = self.held_at.insert(resource, sum),
            }
        }
    }

    fn end_wait(&mut self, number: u64, resource: usize) {
        let mut places = self.waits_at.remove(&number).unwrap_or_default();
        if let Some(position) = places.iter().position(|&place| place == resource) {
            places.swap_remove(position);
        }
        self.waits_at.extend((!places.is_empty()).then_some((number, places)));
    }

    /// Whether its largest request needs units of jobs that wait at the resources chosen.
    fn depends_on(&self, is_chosen: impl Fn(usize) -> bool) -> bool {
        let Some(&(largest, _)) = self.sizes.last() else { return false };
        let held = self.held_at.iter().filter(|(resource, _)| is_chosen(**resource));
        held.map(|(_, units)| units).sum::<usize>() > self.outlook.capacity.saturating_sub(largest)
    }
}

impl Standings {
    pub(super) fn apply(&mut self, resource: usize, changes: &Changes) {
        let standing = self.0.entry(resource).or_default();
        standing.outlook.clone_from(&changes.outlook);
        for &(number, held) in &changes.holdings {
            standing.update(number, |standing| match held {
                Some(held) => _ = standing.holdings.insert(number, held),
                None => _ = standing.holdings.remove(&number),
            });
        }
        for (place, claimant) in &changes.claims {
            self.remove_claim(resource, *place);
            if let Some(claimant) = claimant {
                self.add_claim(resource, *place, claimant.clone());
            }
        }
    }

    fn add_claim(&mut self, resource: usize, place: Place, claimant: Claimant) {
        for (issuer, number) in claimant.sole_holdings() {
            let begin_wait =
                |at: &mut Standing| at.waits_at.entry(number).or_default().push(resource);
            self.0.entry(issuer).or_default().update(number, begin_wait);
        }
        let standing = self.0.entry(resource).or_default();
        standing.sizes.insert((claimant.units, place));
        standing.waiting.insert(place, claimant);
    }

    fn remove_claim(&mut self, resource: usize, place: Place) {
        let standing = self.0.entry(resource).or_default();
        let Some(claimant) = standing.waiting.remove(&place) else { return };
        standing.sizes.remove(&(claimant.units, place));
        for (issuer, number) in claimant.sole_holdings() {
            self.0.entry(issuer).or_default().update(number, |at| at.end_wait(number, resource));
        }
    }

    /// Whether this resource depends on a ring of resources that depend on one another. If it does
    /// not, no job is stuck there. This looks at no single job.
    pub(super) fn may_be_stuck(&self, resource: usize) -> bool {
        let mut reached = Vec::new();
        let mut suspects = BTreeSet::new();
        let mut open = vec![resource];
        while let Some(next) = open.pop() {
            if !suspects.contains(&next) && self.0[&next].depends_on(|_| true) {
                suspects.insert(next);
                reached.push(next);
                open.extend(self.0[&next].held_at.keys());
            }
        }
        loop {
            let before = suspects.len();
            for suspect in reached.iter().rev() {
                if !self.0[suspect].depends_on(|other| suspects.contains(&other)) {
                    suspects.remove(suspect);
                }
            }
            if suspects.len() == before {
                return suspects.contains(&resource);
            }
        }
    }
}
