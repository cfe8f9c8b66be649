//! The end of a search, where a point that was only lucky loses its place.

use super::Referee;
use crate::{Error, Stop};

impl Referee<'_, '_> {
    /// Races the best and its nearest rivals on what is left of the budget.
    pub(super) fn close(&mut self, stop: Stop) -> Result<Stop, Error> {
        let best = self.best();
        let size = (self.search.remaining() as usize / (3 * self.cap())).clamp(2, 40);
        let mut field = self.ranked(&self.seen);
        field.retain(|&one| one != best);
        if self.is_noisy {
            // A point that looks good on a few replications has shown less than one with many.
            field.truncate(4 * size);
            field.sort_by_key(|&one| 2 * self.search.costs(one).len() < self.cap());
        }
        field.insert(0, best);
        field.truncate(size);
        if self.search.remaining() > 20 && !self.is_noisy {
            self.probe(&field[..field.len().min(4)], 3)?;
        }
        if !self.is_noisy || self.reserve == 0 {
            return Ok(stop);
        }
        // Simulation output is skewed, so a t-test on a handful of replications is overconfident.
        let level = self.cap().max((self.search.remaining() as usize / 4 / field.len()).min(10));
        if self.search.shortfall(&field, self.cap()) > self.search.remaining() {
            return Ok(Stop::Budget);
        }
        let (winner, is_sure) = self.search.race(&field, level, self.search.remaining())?;
        self.search.recommend(winner);
        Ok(if is_sure { stop } else { Stop::Budget })
    }
}
