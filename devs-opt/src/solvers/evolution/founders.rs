//! The first population.

use super::genome::{Locus, Member};
use super::run::Run;
use crate::Error;

/// After this many points in a row that do not fit, the spacing shrinks.
const MISSES: usize = 25;
const SHRINK: f64 = 0.8;
/// After this many draws in a row that give no new point, the region is taken to hold no more.
const MOST_REPEATS: usize = 200;

impl Run<'_, '_> {
    /// Olguín's ε for a population of this size in the unit cube.
    pub(super) fn spacing(&self, size: usize) -> f64 {
        let n = self.genome.size();
        n.powf(n.sqrt().recip()) / 2.0 * (size as f64).powf(-n.recip())
    }

    /// The start, the suggestions and random points `spacing` apart, `size` in all if there is room,
    /// each with its first stage. It also gives the spacing that was kept.
    pub(super) fn found(&mut self, size: usize, spacing: f64) -> Result<(Vec<Member>, f64), Error> {
        let given = self.search.suggestions().into_iter();
        let mut members: Vec<Member> = given.map(|c| self.genome.member(self.search, c)).collect();
        let whole = vec![(0.0, 1.0); self.genome.loci.len()];
        let spacing = self.populate(&mut members, size, &whole, spacing);
        members.truncate(self.affordable().max(1));
        let count = self.pace.first_stage(self.search);
        self.pace.earn(self.search, members.len(), members.len());
        self.bring(&members, count)?;
        self.order(&mut members)?;
        self.recommend(&members);
        self.probe(&members)?;
        Ok((members, spacing))
    }

    /// The box of this width around a member. It holds every category, and the next whole numbers.
    pub(super) fn surroundings(&self, centre: &Member, width: f64) -> Vec<(f64, f64)> {
        let side = |(locus, gene): (&Locus, &f64)| {
            let reach = if locus.is_unordered { 1.0 } else { (width / 2.0).max(locus.cell) };
            ((gene - reach).max(locus.low), (gene + reach).min(locus.high))
        };
        self.genome.loci.iter().zip(&centre.genes).map(side).collect()
    }

    /// Adds uniform points of a box, no two within `spacing`, and gives the spacing that fitted.
    pub(super) fn populate(
        &mut self,
        members: &mut Vec<Member>,
        size: usize,
        sides: &[(f64, f64)],
        mut spacing: f64,
    ) -> f64 {
        let (size, mut misses, mut repeats) = (size.min(self.affordable()), 0, 0);
        while members.len() < size && repeats < MOST_REPEATS {
            let gene = |(low, high): &(f64, f64)| low + (high - low) * self.dice.uniform();
            let genes: Vec<f64> = sides.iter().map(gene).collect();
            let candidate = self.genome.repaired(self.search, &genes);
            let Some(new) = candidate.filter(|&new| members.iter().all(|old| old.candidate != new))
            else {
                repeats += 1;
                continue;
            };
            let new = self.genome.member(self.search, new);
            (misses, repeats) = (misses + 1, 0);
            if members.iter().all(|old| self.genome.distance(old, &new) >= spacing) {
                members.push(new);
                misses = 0;
            } else if misses % MISSES == 0 {
                spacing *= SHRINK;
            }
        }
        spacing
    }
}
