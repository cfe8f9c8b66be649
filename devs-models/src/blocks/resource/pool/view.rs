//! A resource's books as traces show them.

use devs_core::Time;
use serde::{Serialize, Serializer};

use super::{Claim, Pool};
use crate::blocks::listed::Listed;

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
            waiting: Listed(self.places.len(), waiting),
        }
        .serialize(serializer)
    }
}
