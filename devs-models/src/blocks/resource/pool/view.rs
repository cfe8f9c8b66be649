//! A resource's books as traces and the watch for deadlocks see them.

use std::sync::Arc;

use devs_core::{Context, Time};
use serde::{Serialize, Serializer};

use super::{Claim, Pool};
use crate::blocks::listed::Listed;
use crate::blocks::resource::deadlock::{Claimant, Held, Standing};
use crate::blocks::resource::holding::{Holding, Turn};
use crate::blocks::resource::messages::Call;
use crate::blocks::resource::{Resource, ResourceReport};
use crate::job::Ticket;

impl Pool {
    /// What could be part of a deadlock, if anything could. A job that holds nothing matters only
    /// at the head of the queue, which it reaches unless the jobs before it are stuck themselves.
    pub(in crate::blocks::resource) fn report(
        &self,
        cx: &Context<Resource>,
    ) -> Option<ResourceReport> {
        let first = self.entangled.first()?;
        let head = self.queue.keys().next().filter(|head| *head != first);
        let held = |(&number, holding): (&u64, &Holding)| Held {
            number,
            units: holding.held(),
            rank: holding.turn.0,
        };
        let schedule = self.terms.schedule.as_ref();
        let standing = Standing {
            name: Arc::clone(&self.terms.name),
            capacity: schedule.map_or(self.capacity, |schedule| schedule.peak_from(cx.now())),
            is_preemptive: self.terms.is_preemptive(),
            holdings: self.holdings.iter().map(held).collect(),
            waiting: head.into_iter().chain(&self.entangled).map(|&t| self.claimant(t)).collect(),
        };
        Some(ResourceReport::new(self.index, standing))
    }

    fn claimant(&self, turn: Turn) -> Claimant {
        let holds = |tickets: &[Ticket]| tickets.iter().map(|t| (t.issuer, t.number)).collect();
        let rank = turn.0;
        if let Some(Claim::Request(waiter)) = self.queue.get(&turn) {
            let (call, job, units) = (waiter.call, waiter.job, waiter.units);
            let (alternatives, holds) = (waiter.alternatives, holds(&waiter.tickets));
            return Claimant { call, job, units, rank, alternatives, holds };
        }
        // Until it reaches a release, a pre-empted job is not held up here.
        let holding = &self.holdings[&turn.1];
        let (call, holds) = match &holding.release {
            Some(release) => (release.call, holds(&release.tickets)),
            None => (Call { client: self.index, number: turn.1 }, Vec::new()),
        };
        Claimant { call, job: holding.job, units: holding.missing, rank, alternatives: 1, holds }
    }
}

impl Serialize for Pool {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State<Holders, Waiters> {
            phase: &'static str,
            capacity: Option<usize>,
            in_use: usize,
            holders: Holders,
            waiting: Waiters,
        }
        #[derive(Serialize)]
        struct Waiting {
            job: u64,
            units: usize,
            since: Time,
        }
        let waiting = || {
            self.queue.values().filter_map(|claim| match claim {
                Claim::Request(w) => Some(Waiting { job: w.job, units: w.units, since: w.since }),
                Claim::Return => None,
            })
        };
        State {
            phase: match (self.replies.len(), self.in_use, self.capacity) {
                (1.., _, _) => "answering",
                (_, 1.., _) => "busy",
                (_, _, 0) => "closed",
                _ => "idle",
            },
            capacity: (self.capacity != usize::MAX).then_some(self.capacity),
            in_use: self.in_use,
            holders: Listed(self.holdings.len(), || self.holdings.values()),
            waiting: Listed(self.turns.len(), waiting),
        }
        .serialize(serializer)
    }
}
