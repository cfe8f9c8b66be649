//! Where the direct searches look, and their moves from one feasible point to another.

use super::Referee;
use crate::problem::region::Region;
use crate::solvers::space::Space;
use crate::{Candidate, Search};

/// The variables' ranges. An open end moves away whenever the best point comes near it.
pub(in crate::solvers) struct Ground<'a> {
    pub(in crate::solvers) region: &'a Region,
    /// Every whole number has a cell of width 1 around it.
    pub(in crate::solvers) ranges: Vec<(f64, f64)>,
    /// The variables that can take more than one value.
    pub(in crate::solvers) free: Vec<usize>,
}

impl<'a> Ground<'a> {
    pub(super) fn new(search: &Search<'a>) -> Ground<'a> {
        let (space, region) = (Space::new(search), search.region);
        let [low, high] = [0.0, 1.0].map(|end| space.values(&vec![end; space.dimension()]));
        let is_free = |&i: &usize| region.variables[i].min() < region.variables[i].max();
        let free = (0..space.dimension()).filter(is_free).collect();
        Ground { region, ranges: low.into_iter().zip(high).collect(), free }
    }

    pub(super) fn has_continuous(&self) -> bool {
        self.free.iter().any(|&i| !self.is_integer(i))
    }

    pub(in crate::solvers) fn is_integer(&self, i: usize) -> bool {
        self.region.variables[i].is_integer()
    }

    /// How many values a variable has, if they have no order.
    pub(in crate::solvers) fn unordered(&self, i: usize) -> Option<usize> {
        self.region.variables[i].unordered()
    }

    pub(in crate::solvers) fn width(&self, i: usize) -> f64 {
        self.ranges[i].1 - self.ranges[i].0
    }

    pub(in crate::solvers) fn take_in(&mut self, x: &[f64]) {
        for &i in &self.free {
            let (variable, width) = (&self.region.variables[i], self.width(i));
            let (low, high) = &mut self.ranges[i];
            if variable.min() <= -1e100 && x[i] < *low + width / 5.0 {
                *low = x[i] - width;
            }
            if variable.max() >= 1e100 && x[i] > *high - width / 5.0 {
                *high = x[i] + width;
            }
        }
    }

    /// The root mean square of the differences, as shares of the ranges.
    pub(in crate::solvers) fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        let gap = |&i: &usize| match self.unordered(i) {
            Some(_) => f64::from(a[i] != b[i]) / 4.0,
            None => ((a[i] - b[i]) / self.width(i)).powi(2),
        };
        (self.free.iter().map(gap).sum::<f64>() / self.free.len().max(1) as f64).sqrt()
    }

    /// The values at these shares of the ranges.
    pub(in crate::solvers) fn at(&self, shares: impl IntoIterator<Item = f64>) -> Vec<f64> {
        self.ranges.iter().zip(shares).map(|((low, high), u)| low + u * (high - low)).collect()
    }

    /// `x` with one variable moved within its bounds, by at least 1 if it is whole.
    pub(in crate::solvers) fn shifted(&self, x: &[f64], i: usize, step: f64) -> Vec<f64> {
        let (variable, mut x) = (&self.region.variables[i], x.to_vec());
        let step =
            if self.is_integer(i) { step.abs().round().max(1.0).copysign(step) } else { step };
        x[i] = (x[i] + step).clamp(variable.min(), variable.max());
        x
    }

    /// The ways to mend a linear constraint that `x` breaks by moving one variable other than `i`.
    pub(in crate::solvers) fn exchanges(&self, x: &[f64], i: usize) -> Vec<Vec<f64>> {
        let z = self.region.scaled(x);
        let mut ways = Vec::new();
        for row in self.region.linear().iter().filter(|row| !row.holds(&z)) {
            for &j in self.free.iter().filter(|&&j| j != i && row.normal[j] != 0.0) {
                let way =
                    self.shifted(x, j, -row.slack(&z) / row.normal[j] * self.region.scales[j]);
                ways.extend((way[j] != x[j]).then_some(way));
            }
        }
        ways
    }
}

impl Referee<'_, '_> {
    pub(in crate::solvers) fn distance(&self, a: Candidate, b: Candidate) -> f64 {
        self.ground.distance(self.search.coordinates(a), self.search.coordinates(b))
    }

    /// A uniform point of the ranges, moved into the region if it lies outside.
    pub(in crate::solvers) fn anywhere(&mut self) -> Option<Candidate> {
        self.search.nearest(&self.ground.at(std::iter::repeat_with(|| self.dice.uniform())))
    }

    /// A neighbour at any distance from a hundredth to a half of the ranges.
    pub(in crate::solvers) fn around(&mut self, from: Candidate) -> Option<Candidate> {
        let step = 0.5 * 0.02f64.powf(self.dice.uniform());
        self.neighbour(from, step)
    }

    /// A random point that differs from `from` in one variable or a few, by about `step` of their
    /// ranges. Where that breaks a linear constraint, another variable makes up for it.
    pub(in crate::solvers) fn neighbour(
        &mut self,
        from: Candidate,
        step: f64,
    ) -> Option<Candidate> {
        let mut x = self.search.coordinates(from).to_vec();
        let mut free = self.ground.free.clone();
        while !free.is_empty() {
            let i = free.swap_remove(self.dice.below(free.len()));
            if let Some(count) = self.ground.unordered(i) {
                x[i] = ((x[i] as usize + 1 + self.dice.below(count - 1)) % count) as f64;
            } else {
                let step = step * self.ground.width(i) * self.dice.normal();
                let moved = self.ground.shifted(&x, i, step);
                x = if moved == x { self.ground.shifted(&x, i, -step) } else { moved };
            }
            let mut ways = self.ground.exchanges(&x, i);
            if !ways.is_empty() {
                x = ways.swap_remove(self.dice.below(ways.len()));
            }
            if self.dice.uniform() < 0.6 {
                break;
            }
        }
        self.search.nearest(&x).filter(|&one| one != from)
    }
}
