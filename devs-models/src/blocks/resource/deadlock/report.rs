//! What a resource tells the watch for deadlocks. It tells only what has changed, so that a report
//! costs no more when the queue is long.

use std::sync::Arc;

use devs_core::Time;
use serde::Serialize;

use crate::blocks::resource::holding::Place;
use crate::blocks::resource::messages::Call;
use crate::job::ShownTicket;

/// What one [`Resource`](crate::Resource) tells another of the jobs that wait for it while they
/// hold units, so that the other can find a deadlock.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct ResourceReport {
    pub(super) resource: usize,
    #[serde(flatten)]
    pub(super) summary: Option<Summary>,
    #[serde(skip)]
    pub(super) changes: Changes,
}

/// The front of the queue, for those who read a trace.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub(super) struct Summary {
    pub(super) name: Arc<str>,
    pub(super) waiting: Vec<Wanted>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
pub(super) struct Wanted {
    pub(super) job: u64,
    pub(super) units: usize,
}

/// The changes since the last report, in order. `None` stands for what has gone.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Changes {
    pub(crate) outlook: Outlook,
    pub(crate) holdings: Vec<(u64, Option<Held>)>,
    pub(crate) claims: Vec<(Place, Option<Claimant>)>,
}

/// How a resource may come by units that no job gives back.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Outlook {
    pub(crate) name: Arc<str>,
    /// The most units that it will ever have again.
    pub(crate) capacity: usize,
    pub(crate) preempts: bool,
    /// Units that a shift takes go to no newcomer.
    pub(crate) holders_go_first: bool,
    /// How long it may be until the end of a shift takes units from their holders, if one will.
    pub(crate) shift_ends_within: Option<Time>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Held {
    pub(crate) units: usize,
    /// Those that have been taken from it, besides.
    pub(crate) missing: usize,
    pub(crate) rank: i64,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Claimant {
    pub(crate) call: Call,
    pub(crate) job: u64,
    pub(crate) units: usize,
    pub(crate) place: Place,
    pub(crate) since: Time,
    /// The number of resources at which it waits, any of which will do.
    pub(crate) alternatives: usize,
    /// It need not wait behind a request that cannot be met.
    pub(crate) may_overtake: bool,
    pub(crate) tickets: Vec<ShownTicket>,
}

impl Changes {
    pub(crate) fn followed_by(mut self, later: Changes) -> Changes {
        self.holdings.extend(later.holdings);
        self.claims.extend(later.claims);
        Changes { outlook: later.outlook, ..self }
    }
}

impl Claimant {
    /// The holdings that nobody can release while it waits, each by its resource and number.
    pub(super) fn sole_holdings(&self) -> impl Iterator<Item = (usize, u64)> {
        self.tickets.iter().filter(|shown| !shown.is_shared).map(|shown| shown.ticket.key())
    }
}
