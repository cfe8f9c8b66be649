//! The tickets by which a job, its members and the copies of it name the units that they hold.
//!
//! A resource alone knows what is really held. A ticket only lets a job ask for it to be released.

use devs_core::Time;
use indexmap::IndexMap;
use serde::Serialize;

use super::Job;

/// A note that one block pins on a job for another to take off, such as units that the job holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
pub(crate) struct Ticket {
    /// The [index](devs_core::Context::index) of the component that it is about.
    pub(crate) issuer: usize,
    pub(crate) number: u64,
    pub(crate) amount: u64,
    #[serde(skip)]
    pub(crate) start: WorkStart,
}

/// Where a job's work with some units began: at the seize, or at its last release of some of them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct WorkStart {
    pub(crate) time: Time,
    /// How long all the units had been in hand by then.
    pub(crate) done: Time,
}

/// A ticket that a job can show, and by what right.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ShownTicket {
    pub(crate) ticket: Ticket,
    /// It is on the job itself, and not on a member or on the first copy of a fork.
    pub(crate) is_own: bool,
    /// Another branch of a fork can show it too.
    pub(crate) is_shared: bool,
}

impl Ticket {
    pub(crate) fn key(&self) -> (usize, u64) {
        (self.issuer, self.number)
    }
}

impl Job {
    pub(crate) fn tickets(&self) -> &[Ticket] {
        self.rest.as_ref().map_or(&[], |rest| &rest.tickets)
    }

    pub(crate) fn tickets_mut(&mut self) -> &mut Vec<Ticket> {
        &mut self.rest_mut().tickets
    }

    /// The job's own tickets and those of its members.
    pub(crate) fn carried_tickets(&self) -> Vec<Ticket> {
        let of_members = self.members().iter().flat_map(Job::carried_tickets);
        self.tickets().iter().copied().chain(of_members).collect()
    }

    /// Every ticket that the job can show, the earliest first.
    pub(crate) fn shown_tickets(&self) -> Vec<ShownTicket> {
        let own = |&ticket| ShownTicket { ticket, is_own: true, is_shared: false };
        if self.branches().is_empty() && self.members().is_empty() {
            return self.tickets().iter().map(own).collect();
        }
        let shared = |&ticket| ShownTicket { ticket, is_own: false, is_shared: true };
        let of_forks = self.branches().iter().flat_map(|branch| &branch.tickets).map(shared);
        let of_members = self.members().iter().flat_map(Job::shown_tickets);
        let of_members = of_members.map(|shown| ShownTicket { is_own: false, ..shown });
        let mut all: IndexMap<(usize, u64), ShownTicket> = IndexMap::new();
        for shown in of_forks.chain(of_members).chain(self.tickets().iter().map(own)) {
            let known = all.entry(shown.ticket.key()).or_insert(shown);
            known.is_own |= shown.is_own;
            known.is_shared |= shown.is_shared;
        }
        all.into_values().filter(|shown| shown.ticket.amount > 0).collect()
    }

    /// Puts a ticket on the job in place of its earlier form, or takes it off if nothing is left.
    pub(crate) fn pin(&mut self, ticket: Ticket) {
        let tickets = self.tickets_mut();
        tickets.retain(|old| old.key() != ticket.key());
        tickets.extend((ticket.amount > 0).then_some(ticket));
    }

    /// Brings every form of a ticket down to what is `left` after a release.
    pub(crate) fn note_release(&mut self, left: Ticket) {
        let is_outdated = |old: &Ticket| old.key() == left.key() && old.amount > left.amount;
        if self.tickets().iter().any(is_outdated) {
            self.pin(left);
        }
        let rest = self.rest_mut();
        // An empty one stays with its fork, so that the join can tell the first copy.
        let of_forks = rest.branches.iter_mut().flat_map(|branch| &mut branch.tickets);
        of_forks.filter(|old| is_outdated(old)).for_each(|old| *old = left);
        rest.members.iter_mut().for_each(|member| member.note_release(left));
    }

    /// Takes on the tickets of a job that is merged into this one, and those of its members.
    pub(crate) fn take_over_tickets(&mut self, other: &Job) {
        self.tickets_mut().extend(other.carried_tickets());
    }
}
