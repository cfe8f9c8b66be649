//! A box of the partition, and feasible samples of it.

use crate::Candidate;
use crate::problem::geometry::{Row, axis};
use crate::solvers::referee::Referee;

/// Each variable's range. For whole numbers its ends lie halfway between two of them.
#[derive(Clone)]
pub(super) struct Cell {
    ranges: Vec<(f64, f64)>,
    /// The axis whose turn it is to be split.
    turn: usize,
}

impl Cell {
    /// The whole space, as far as it is known.
    pub(super) fn root(referee: &Referee) -> Cell {
        let range = |(i, &(low, high)): (usize, &(f64, f64))| match referee.ground.is_integer(i) {
            true => ((low + 0.5).floor() - 0.5, (high - 0.5).ceil() + 0.5),
            false => (low, high),
        };
        Cell { ranges: referee.ground.ranges.iter().enumerate().map(range).collect(), turn: 0 }
    }

    pub(super) fn holds(&self, x: &[f64]) -> bool {
        self.ranges.iter().zip(x).all(|(&(low, high), x)| (low..=high).contains(x))
    }

    fn width(&self, i: usize) -> f64 {
        self.ranges[i].1 - self.ranges[i].0
    }

    /// The geometric mean of its widths, as shares of the whole space's.
    pub(super) fn size(&self, referee: &Referee) -> f64 {
        let free = &referee.ground.free;
        let logs = free.iter().map(|&i| (self.width(i) / referee.ground.width(i)).max(1e-16).ln());
        (logs.sum::<f64>() / free.len().max(1) as f64).exp()
    }

    /// The next axis that is wide enough to split.
    pub(super) fn axis(&self, referee: &Referee, tolerance: f64) -> Option<usize> {
        let is_wide = |&i: &usize| {
            // Narrower than this, rounding could leave a part as wide as the whole.
            let resolution = 1e-14 * self.ranges[i].0.abs();
            let is_whole = referee.ground.is_integer(i);
            let least = if is_whole { 1.5 } else { tolerance * referee.ground.width(i) };
            self.width(i) > least.max(resolution)
        };
        (self.turn..self.ranges.len()).chain(0..self.turn).find(is_wide)
    }

    pub(super) fn split(&self, referee: &Referee, i: usize, count: usize) -> Vec<Cell> {
        let ((low, high), is_whole) = (self.ranges[i], referee.ground.is_integer(i));
        let count = if is_whole { count.min(self.width(i) as usize) } else { count };
        let cut = |part: usize| match self.width(i) * part as f64 / count as f64 {
            _ if part == count => high,
            offset if is_whole => low + offset.round(),
            offset => low + offset,
        };
        let part = |part: usize| {
            let mut ranges = self.ranges.clone();
            ranges[i] = (cut(part), cut(part + 1));
            Cell { ranges, turn: i + 1 }
        };
        (0..count).map(part).collect()
    }

    /// A feasible point of the cell, if one is found. One that is drawn `like` a point differs from
    /// it on the axis just split and on few others.
    pub(super) fn sample(
        &self,
        referee: &mut Referee,
        like: Option<Candidate>,
    ) -> Option<Candidate> {
        let (n, region) = (self.ranges.len(), referee.ground.region);
        let like = like.map(|one| referee.search.coordinates(one));
        let value = |(i, &(low, high)): (usize, &(f64, f64))| match like {
            Some(x) if i + 1 != self.turn && referee.dice.uniform() > 0.5 / n as f64 => x[i],
            _ if region.variables[i].is_integer() => {
                (low + (high - low) * referee.dice.uniform()).round()
            }
            _ => low + (high - low) * referee.dice.uniform(),
        };
        let x: Vec<f64> = self.ranges.iter().enumerate().map(value).collect();
        referee.search.candidate(&x).or_else(|| {
            let walls = self.ranges.iter().enumerate().flat_map(|(i, &(low, high))| {
                let inset = if region.variables[i].is_integer() { 0.5 } else { 0.0 };
                let wall = |at: f64| Row::new(axis(n, i), at / region.scales[i]);
                [wall(low + inset), wall(high - inset).reversed()]
            });
            let z = region.feasible(&region.scaled(&x), &walls.collect::<Vec<_>>())?;
            referee.search.candidate(&region.unscaled(&z))
        })
    }
}
