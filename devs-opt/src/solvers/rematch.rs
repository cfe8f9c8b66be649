//! A later leg of a search, whose answer must beat the one that it began with.

use crate::{Candidate, Error, Search, Stop};

/// The share of a leg that decides between the two.
const SHARE: f64 = 0.15;
/// A longer search may stand behind the earlier answer, so it keeps its place in a near tie.
const CONFIDENCE: f64 = 0.8;

impl Search<'_> {
    /// Runs a leg, and goes back to its start unless what it found is shown to be better.
    pub(crate) fn rematch(
        &mut self,
        leg: impl FnOnce(&mut Self) -> Result<Stop, Error>,
    ) -> Result<Stop, Error> {
        let result = self.keeping_back(SHARE, leg);
        let (Ok(stop) | Err(Error::Stopped(stop))) = result else { return result };
        self.defend_start().map(|()| stop)
    }

    /// Spends what is left on a race between the start and the point that is now recommended.
    pub(super) fn defend_start(&mut self) -> Result<(), Error> {
        let (holder, rival) = (self.start(), self.recommended());
        self.recommend(holder);
        if rival != holder && self.beats(rival, holder)? {
            self.recommend(rival);
        }
        Ok(())
    }

    fn beats(&mut self, rival: Candidate, holder: Candidate) -> Result<bool, Error> {
        let (winner, is_sure) = self.race(&[holder, rival], 2, self.remaining())?;
        let violation = |one| self.score(one, usize::MAX, 0.0).violation;
        let is_cheaper = self.difference(holder, rival, usize::MAX).is_positive(CONFIDENCE);
        Ok(winner == rival && (is_sure || is_cheaper || violation(rival) < violation(holder)))
    }
}
