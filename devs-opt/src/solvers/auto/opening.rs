//! The opening: a look at the whole space, which also shows whether there is noise.

use nalgebra::DVector;

use super::Run;
use super::chart::Spot;
use super::ledger::distance;
use crate::{Candidate, Error};

impl Run<'_, '_> {
    /// Good places to begin, the best first and no two close together.
    pub(super) fn open(&mut self) -> Result<Vec<Spot>, Error> {
        let size = self.chart.dimension() + self.chart.categories.len();
        let affordable = (self.budget as f64 * 0.04) as usize;
        let wanted = affordable.clamp(4, 15 * size + 15);
        let mut field = self.search.suggestions();
        let spots =
            self.diagonal(wanted / 3).into_iter().chain(self.hypercube(wanted - wanted / 3));
        for spot in spots {
            field.extend(self.candidate(&spot).filter(|new| !field.contains(new)));
        }
        let count = if self.budget >= 16 { 2 } else { 1 };
        field.truncate((self.budget as usize / count).max(1));
        let first = self.observe(&[field], count)?;
        if !self.ledger.is_noisy && self.budget >= 300 {
            // A rare event takes more than two replications to show.
            let ranked = self.ledger.ranked(first);
            let probes = [0, 1, 3].map(|quarter| ranked[quarter * ranked.len() / 4].candidate);
            let kept = self.ledger.entries.len();
            self.observe(&[probes.into()], (self.budget as usize / 120).clamp(2, 30))?;
            self.ledger.entries.truncate(kept);
        }
        let ranked = self.ledger.ranked(first);
        let mut starts: Vec<Spot> = Vec::new();
        for entry in &ranked {
            let room = 0.15 * (size as f64).sqrt();
            if starts.iter().all(|start| distance(start, &entry.spot) > room) {
                starts.push(entry.spot.clone());
            }
        }
        let mut leaders: Vec<Candidate> =
            ranked.iter().take(1 + wanted / 4).map(|one| one.candidate).collect();
        if self.ledger.is_noisy {
            leaders.push(self.search.start());
            leaders = vec![self.contest(&leaders, self.share(0.03))?.0];
            starts.insert(0, self.spot(leaders[0]));
        }
        self.search.recommend(leaders[0]);
        Ok(starts)
    }

    /// A place on an axis, for a share from 0 to 1. An open end lies up to `reach` from the start.
    pub(super) fn along(&self, axis: usize, share: f64, reach: f64) -> f64 {
        let start = self.chart.u(&DVector::zeros(self.chart.dimension()))[axis];
        let axis = &self.chart.axes[axis];
        let (low, high) = match axis.is_bounded() {
            true => (axis.low, axis.high),
            false => (axis.low.max(start - reach), axis.high.min(start + reach)),
        };
        // The end values of an integer get as large a share as the others.
        let [below, above] =
            [low, high].map(|end| if axis.is_integer { 0.49 / axis.slope(end) } else { 0.0 });
        low - below + share * (high - low + below + above)
    }

    /// Variables are often of one kind, so that the same share of each range is a good guess.
    fn diagonal(&self, most: usize) -> Vec<Spot> {
        let choice = self.spot(self.search.start()).choice;
        let count = most.clamp(2, 9);
        let spot = |step: usize| {
            let share = (step as f64 + 0.5) / count as f64;
            let u = DVector::from_fn(self.chart.axes.len(), |axis, _| self.along(axis, share, 1.0));
            Spot { v: self.chart.v(&u), choice: choice.clone() }
        };
        (0..count).map(spot).collect()
    }

    /// A Latin hypercube. Open ends are tried at several scales, since the start may mislead.
    pub(super) fn hypercube(&mut self, count: usize) -> Vec<Spot> {
        let columns = self.chart.axes.len() + self.chart.categories.len();
        let shares: Vec<Vec<f64>> = (0..columns).map(|_| self.dice.strata(count)).collect();
        let (numeric, categorical) = shares.split_at(self.chart.axes.len());
        let spot = |row: usize| {
            let reach = [1.0, 0.4, 1.0, 1.8][row % 4];
            let u = DVector::from_fn(numeric.len(), |axis, _| {
                self.along(axis, numeric[axis][row], reach)
            });
            let choice = categorical.iter().zip(&self.chart.categories);
            let choice =
                choice.map(|(shares, &(_, values))| (shares[row] * values as f64) as usize);
            Spot { v: self.chart.v(&u), choice: choice.collect() }
        };
        (0..count).map(spot).collect()
    }
}
