//! Extending a search: each extension is a further leg, from where the one before ended.
//!
//! Solvers plan for their budgets, so a larger budget takes another path from the start. A leg
//! knows nothing of those after it, so a journal answers for all of the earlier ones.

use std::collections::VecDeque;

use super::{Candidate, Search};
use crate::{Error, Stop};

pub(super) struct Legs {
    /// Of the present leg, from 0.
    pub(super) number: u64,
    /// The replications that the search had taken when it began.
    pub(super) began_after: u64,
    pub(super) start: Candidate,
    /// The budgets of those to come.
    pub(super) later: VecDeque<u64>,
}

impl Legs {
    pub(super) fn first() -> Legs {
        Legs { number: 0, began_after: 0, start: Candidate(0), later: VecDeque::new() }
    }
}

impl Search<'_> {
    /// Begins the next leg, if there is one and the last was not interrupted. To a solver it is a
    /// new search, which starts at the answer so far and has some replications for nothing.
    pub(crate) fn extend(&mut self, last: &Result<Stop, Error>) -> bool {
        let (Ok(Stop::Budget | Stop::Converged) | Err(Error::Stopped(Stop::Budget))) = last else {
            return false;
        };
        let Some(more) = self.legs.later.pop_front() else { return false };
        if last.is_err() {
            self.salvage();
        }
        self.shun_failures();
        self.driver.budget = self.driver.budget.map(|end| end.saturating_add(more));
        self.legs.number += 1;
        (self.legs.began_after, self.legs.start) = (self.simulated(), self.recommended());
        self.path.iter_mut().for_each(|path| path.counted_repeats = 0);
        true
    }

    /// Does some work with a share of the remaining replications kept from it.
    pub(crate) fn keeping_back<T>(&mut self, share: f64, work: impl FnOnce(&mut Self) -> T) -> T {
        let (whole, kept) = (self.driver.budget, (self.driver.remaining() as f64 * share) as u64);
        self.driver.budget = whole.map(|end| end - kept);
        let later = std::mem::take(&mut self.legs.later);
        let result = work(self);
        (self.driver.budget, self.legs.later) = (whole, later);
        result
    }
}
