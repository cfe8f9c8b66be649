//! The design, and its size, for a user who names none.

use super::layout::{Layout, Space};
use super::run::USUAL_REPLICATIONS;
use super::{Design, DesignKind, terms};
use crate::Error;

const USUAL_POINTS: u64 = 150;
/// Points give way to the budget only once the replications have fallen this far.
const FEW_REPLICATIONS: u64 = 5;

impl Space<'_> {
    /// The points that the budget has room for.
    fn room(&self, design: &Design) -> u64 {
        let few = design.most_replications.unwrap_or(USUAL_REPLICATIONS).min(FEW_REPLICATIONS);
        let least = terms::count(self.factors, 1) as u64 + 1;
        let mut rooms =
            (1..=few).rev().map(|each| self.budget / design.replications.unwrap_or(each));
        rooms.find(|&room| room > least).unwrap_or(self.budget / self.replications)
    }

    pub(super) fn usual_levels(&self, design: &Design) -> u64 {
        let ranges = self.factors.iter().filter(|factor| factor.variable.values().is_none());
        let most = match ranges.count() {
            ..=1 => 21,
            2 => 11,
            _ => 5,
        };
        let fits = |levels: u64, room: u64| self.grid_size(levels) <= room as f64;
        let room = self.room(design);
        let usual = (3..=most).rev().find(|&levels| fits(levels, room.min(USUAL_POINTS)));
        usual.unwrap_or(if fits(3, room) { 3 } else { 2 })
    }

    pub(super) fn usual_points(&self, design: &Design) -> u64 {
        let wanted = (2 * terms::count(self.factors, 2) as u64).min(USUAL_POINTS);
        wanted.max(10 * self.factors.len() as u64).max(20).min(self.room(design)).max(2)
    }

    pub(super) fn choose(&self, design: &Design) -> Result<Layout, Error> {
        let room = self.room(design).min(USUAL_POINTS);
        let second_order = terms::count(self.factors, 2) as u64;
        let (levels, points) = (self.usual_levels(design), self.usual_points(design));
        let is_listed = self.factors.iter().all(|factor| factor.variable.values().is_some());
        let most_in_grid = if is_listed { self.room(design).min(1000) } else { room };
        let first = if self.grid_size(levels.max(3)) <= most_in_grid as f64 {
            self.grid(levels)
        } else if 4 * room >= 5 * second_order {
            self.hypercube(points, false)
        } else {
            let fraction =
                |least| self.two_level(&Design::new(DesignKind::Fractional).with_resolution(least));
            let clear =
                fraction(4).ok().filter(|layout| layout.points.len() as u64 <= self.room(design));
            clear.map_or_else(|| fraction(3), Ok)
        }?;
        // Constraints may leave too little of a regular design, as an equality does.
        let kept = first.points.len();
        let is_thin = first.left_out > 2 * kept || (kept as u64) < second_order;
        if first.left_out == 0 || !is_thin {
            return Ok(first);
        }
        let repaired = self.hypercube(points, true)?;
        Ok(if repaired.points.len() > kept { repaired } else { first })
    }
}
