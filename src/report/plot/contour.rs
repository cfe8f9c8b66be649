//! The contours of a function of two variables, from its values on a grid.

use super::Xy;
use super::axis::linear_ticks;

const CELLS: usize = 60;

#[derive(Debug, Clone)]
pub(super) struct Field {
    pub(super) ranges: [Xy; 2],
    /// By row, with `CELLS + 1` values each way.
    heights: Vec<f64>,
}

/// One height of a [`Field`].
pub(super) struct Level {
    pub(super) label: String,
    /// The pieces of the contour.
    pub(super) segments: Vec<[Xy; 2]>,
    /// Outlines that together cover what lies higher.
    pub(super) above: Vec<Vec<Xy>>,
}

impl Field {
    pub(super) fn sample(xs: Xy, ys: Xy, height: impl Fn(f64, f64) -> f64) -> Field {
        let mut field = Field { ranges: [xs, ys], heights: Vec::new() };
        let nodes = (0..=CELLS).flat_map(|row| (0..=CELLS).map(move |column| (column, row)));
        field.heights = nodes.map(|node| field.place(node)).map(|(x, y)| height(x, y)).collect();
        field
    }

    fn place(&self, (column, row): (usize, usize)) -> Xy {
        let along = |(from, to): Xy, step: usize| from + (to - from) * step as f64 / CELLS as f64;
        (along(self.ranges[0], column), along(self.ranges[1], row))
    }

    /// Round heights, from the lowest. A flat field has none.
    pub(super) fn levels(&self) -> Vec<Level> {
        let heights = || self.heights.iter().copied().filter(|height| height.is_finite());
        let low = heights().fold(f64::INFINITY, f64::min);
        let high = heights().fold(f64::NEG_INFINITY, f64::max);
        if high - low <= 1e-12 * low.abs().max(high.abs()) || high < low {
            return Vec::new();
        }
        let ticks = linear_ticks(low, high, 14, 0.0).into_iter();
        ticks.map(|(height, label)| self.level(height, label)).collect()
    }

    /// Marching squares. Whole cells in a row join into one rectangle, which keeps the page small.
    fn level(&self, level: f64, label: String) -> Level {
        let (mut segments, mut above) = (Vec::new(), Vec::new());
        for row in 0..CELLS {
            let mut whole_from = None;
            for column in 0..=CELLS {
                let corners =
                    |left, right| [(left, row), (right, row), (right, row + 1), (left, row + 1)];
                let cell = corners(column, column + 1);
                let (outline, cuts) =
                    if column < CELLS { self.clip(cell, level) } else { Default::default() };
                if cuts.is_empty() && !outline.is_empty() {
                    whole_from.get_or_insert(column);
                    continue;
                }
                if let Some(left) = whole_from.take() {
                    above.push(corners(left, column).map(|node| self.place(node)).into());
                }
                segments.extend(cuts.as_chunks::<2>().0);
                above.extend((!outline.is_empty()).then_some(outline));
            }
        }
        Level { label, segments, above }
    }

    /// The part of a cell that lies above a level, and where the level cuts the cell's sides.
    fn clip(&self, corners: [(usize, usize); 4], level: f64) -> (Vec<Xy>, Vec<Xy>) {
        let rises = corners.map(|(column, row)| self.heights[row * (CELLS + 1) + column] - level);
        let (mut outline, mut cuts) = (Vec::new(), Vec::new());
        for here in (0..4).filter(|_| rises.iter().all(|rise| rise.is_finite())) {
            let next = (here + 1) % 4;
            let (from, to) = (self.place(corners[here]), self.place(corners[next]));
            outline.extend((rises[here] > 0.0).then_some(from));
            if (rises[here] > 0.0) != (rises[next] > 0.0) {
                let share = rises[here] / (rises[here] - rises[next]);
                let cut = (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
                outline.push(cut);
                cuts.push(cut);
            }
        }
        (outline, cuts)
    }
}
