//! Candidates as the systems of a selection procedure.
//!
//! Under common random numbers, a replication that is lucky for one point is lucky for all, so
//! means over different numbers of replications cannot be compared. The field therefore takes from
//! each value what its replication did to all the points that had it. Paired differences stay as
//! they were.

use crate::estimate::Moments;
use crate::select::Systems;
use crate::{Candidate, Error, Search, Sense};

pub(in crate::solvers) struct Field<'s, 'a> {
    search: &'s mut Search<'a>,
    candidates: &'s [Candidate],
    values: Vec<Vec<f64>>,
    moments: Vec<Moments>,
    /// What each replication adds to every cost, once some candidate has had it.
    effects: Vec<f64>,
}

impl<'s, 'a> Field<'s, 'a> {
    pub(in crate::solvers) fn new(search: &'s mut Search<'a>, candidates: &'s [Candidate]) -> Self {
        let values = vec![Vec::new(); candidates.len()];
        let moments = vec![Moments::default(); candidates.len()];
        let mut field = Field { search, candidates, values, moments, effects: Vec::new() };
        field.absorb();
        field
    }

    /// A system's mean cost, up to a term that is the same for all.
    pub(super) fn mean(&self, system: usize) -> f64 {
        self.moments[system].mean
    }

    /// Takes in the new costs, one replication after another.
    fn absorb(&mut self) {
        let costs: Vec<&[f64]> = self.candidates.iter().map(|&c| self.search.costs(c)).collect();
        let mut behind: Vec<usize> = (0..costs.len()).collect();
        loop {
            behind.retain(|&i| self.values[i].len() < costs[i].len());
            let Some(number) = behind.iter().map(|&i| self.values[i].len()).min() else { return };
            if number == self.effects.len() {
                let seasoned = behind.iter().filter(|&&i| self.moments[i].n > 0);
                let surprises = seasoned.map(|&i| costs[i][number] - self.moments[i].mean);
                let effect = surprises.collect::<Moments>().mean;
                self.effects.push(if self.is_paired() { effect } else { 0.0 });
            }
            for &i in &behind {
                if self.values[i].len() == number {
                    let value = costs[i][number] - self.effects[number];
                    self.values[i].push(value);
                    if !value.is_nan() {
                        self.moments[i].add(value);
                    }
                }
            }
        }
    }
}

impl Systems for Field<'_, '_> {
    fn count(&self) -> usize {
        self.candidates.len()
    }

    fn sense(&self) -> Sense {
        Sense::Minimize
    }

    fn is_paired(&self) -> bool {
        self.search.problem().common_random_numbers()
    }

    fn values(&self, system: usize) -> &[f64] {
        &self.values[system]
    }

    fn replicate(&mut self, batch: &[(usize, usize)]) -> Result<(), Error> {
        let batch: Vec<_> = batch.iter().map(|&(i, count)| (self.candidates[i], count)).collect();
        let result = self.search.replicate(&batch);
        self.absorb();
        result
    }
}
