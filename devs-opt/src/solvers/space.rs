//! The unit cube over a problem's ranges, for solvers that sample or divide the whole space.

use super::dice::Dice;
use crate::{Candidate, Problem, Search, Variable};

/// An open end is put this many times the start's size away from it.
const REACH: f64 = 2.0;

/// Shares from 0 to 1 of each variable's range. Every whole number has an equal part of its axis.
/// Where a variable has no bound, the range ends near its start, and shares may go beyond it.
pub(super) struct Space {
    low: Vec<f64>,
    width: Vec<f64>,
}

impl Space {
    pub(super) fn new(search: &Search) -> Space {
        let start = search.coordinates(search.start());
        let range = |(variable, &start): (&Variable, &f64)| {
            let reach = REACH * start.abs().max(if variable.is_integer() { 5.0 } else { 1.0 });
            let end = |bound: f64, open: f64| if bound.abs() < 1e100 { bound } else { open };
            let margin = if variable.is_integer() { 0.5 } else { 0.0 };
            let low = end(variable.min(), start - reach) - margin;
            (low, end(variable.max(), start + reach) + margin - low)
        };
        let (low, width) = search.problem().variables().iter().zip(start).map(range).unzip();
        Space { low, width }
    }

    pub(super) fn dimension(&self) -> usize {
        self.low.len()
    }

    /// A variable's range. It is 0 for a continuous one that is fixed.
    pub(super) fn width(&self, variable: usize) -> f64 {
        self.width[variable]
    }

    pub(super) fn shares(&self, search: &Search, candidate: Candidate) -> Vec<f64> {
        let x = search.coordinates(candidate).iter().zip(&self.low).zip(&self.width);
        x.map(|((x, low), &width)| if width > 0.0 { (x - low) / width } else { 0.5 }).collect()
    }

    /// The variables' values, not yet rounded or repaired.
    pub(super) fn values(&self, shares: &[f64]) -> Vec<f64> {
        shares
            .iter()
            .zip(&self.low)
            .zip(&self.width)
            .map(|((u, low), width)| low + u * width)
            .collect()
    }

    /// A feasible point near these shares.
    pub(super) fn nearest(&self, search: &mut Search, shares: &[f64]) -> Option<Candidate> {
        search.nearest(&self.values(shares))
    }

    /// A uniform point of the cube, moved into the region if it lies outside.
    pub(super) fn random(&self, search: &mut Search, dice: &mut Dice) -> Option<Candidate> {
        self.nearest(search, &self.low.iter().map(|_| dice.uniform()).collect::<Vec<_>>())
    }
}

/// The refusal of a solver that takes any problem.
pub(super) fn takes_all(_: &Problem) -> Option<String> {
    None
}
