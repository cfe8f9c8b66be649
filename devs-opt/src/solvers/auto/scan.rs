//! A look along each axis, over its whole range.
//!
//! A threshold that is never reached leaves a plateau, on which no local method has a slope to
//! follow. Changing one variable at a time keeps what the others have gained, and with common
//! random numbers it takes few replications to see the change.

use super::Run;
use super::chart::Spot;
use crate::{Candidate, Error};

impl Run<'_, '_> {
    /// How many places to try on each axis, and the replications of each.
    fn stops(&self) -> (usize, usize) {
        let (count, axes) = (1 + usize::from(self.ledger.is_noisy), self.chart.axes.len().max(1));
        ((self.share(0.07) as usize / (count * axes)).min(24), count)
    }

    pub(super) fn can_scan(&self) -> bool {
        self.chart.axes.len() > 1 && self.stops().0 >= 5 && self.search.spent() < self.share(0.75)
    }

    /// A point that differs from `here` on one axis and is clearly better, if one is found.
    pub(super) fn scan(&mut self, here: Candidate) -> Result<Option<Candidate>, Error> {
        let (stops, count) = self.stops();
        let (centre, mut field) = (self.spot(here), vec![here]);
        let start = self.chart.u(&self.spot(self.search.start()).v);
        for axis in 0..self.chart.axes.len() {
            let shares = self.dice.strata(stops - 1);
            let places = shares.iter().map(|&share| self.along(axis, share, 0.6));
            for place in places.chain([start[axis]]).collect::<Vec<_>>() {
                let mut u = self.chart.u(&centre.v);
                u[axis] = place;
                let spot = Spot { v: self.chart.v(&u), choice: centre.choice.clone() };
                field.extend(self.candidate(&spot).filter(|new| !field.contains(new)));
            }
        }
        let first = self.observe(&[field], count)?;
        let ranked = self.ledger.ranked(first).into_iter().map(|entry| entry.candidate);
        let ahead = ranked.take_while(|&one| one != here).take(3);
        let field: Vec<Candidate> = [here].into_iter().chain(ahead).collect();
        // So far apart, these points would only mislead a fit.
        self.ledger.entries.truncate(first);
        if field.len() == 1 {
            return Ok(None);
        }
        let (winner, _) = self.challenge(&field, self.share(0.05).min(200), 0.9)?;
        Ok((winner != here).then_some(winner))
    }
}
