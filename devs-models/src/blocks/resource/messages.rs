//! What resources and the blocks that use them say to each other.

use devs_core::Time;
use serde::Serialize;

use crate::job::{ShownTicket, Ticket};

/// A message from a [`Seize`](crate::Seize) or a [`Release`](crate::Release) to a
/// [`Resource`](crate::Resource).
#[derive(Debug, Clone, Serialize)]
pub struct ResourceRequest {
    #[serde(skip)]
    pub(super) call: Call,
    pub(super) job: u64,
    #[serde(flatten)]
    pub(super) action: Action,
}

/// A [`Resource`](crate::Resource)'s answer to a [`ResourceRequest`]. Every block that uses the
/// resource gets it, and all but the one that asked ignore it.
#[derive(Debug, Clone, Serialize)]
pub struct ResourceReply {
    #[serde(skip)]
    pub(super) call: Call,
    pub(super) job: u64,
    #[serde(flatten)]
    pub(super) answer: Answer,
}

/// Names one job's stay at one block. Jobs' own ids may repeat, as each source counts from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Call {
    pub(super) client: usize,
    pub(super) number: u64,
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "action", rename_all = "snake_case")]
pub(super) enum Action {
    /// With one alternative the units are granted when they are free. With more they are offered.
    Seize {
        units: usize,
        priority: f64,
        #[serde(skip)]
        alternatives: usize,
        #[serde(skip)]
        tickets: Vec<ShownTicket>,
    },
    /// Takes up an offer, if it still stands.
    Take,
    /// Another member of the set has served the job.
    Withdraw,
    /// Gives back up to this many units, or all.
    Release {
        units: Option<usize>,
        #[serde(skip)]
        tickets: Vec<ShownTicket>,
        /// Whether tickets that are not the job's own will do.
        #[serde(skip)]
        takes_any: bool,
    },
}

#[derive(Debug, Clone, Serialize)]
#[serde(tag = "answer", rename_all = "snake_case")]
pub(super) enum Answer {
    Queued,
    Offer {
        free: usize,
        preempts: bool,
    },
    Never {
        reason: String,
    },
    Granted {
        /// All that the job now holds here.
        ticket: Ticket,
        #[serde(skip)]
        cost: f64,
    },
    Released {
        units: usize,
        /// The number of such answers that the request gets, one for each holding.
        #[serde(skip)]
        parts: usize,
        /// What is left of the holding.
        #[serde(skip)]
        ticket: Ticket,
        /// How long it was without some of its units.
        #[serde(skip)]
        interrupted: Time,
        #[serde(skip)]
        cost: f64,
    },
    NotHeld {
        resource: String,
    },
}

impl ResourceRequest {
    pub(super) fn is_release(&self) -> bool {
        matches!(self.action, Action::Release { .. })
    }
}
