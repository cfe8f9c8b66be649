//! The cells in tiles, of which only those near a change are worked out again.

use std::ops::Range;

use super::{Border, Cell, Grid};

/// A rectangle of cells.
#[derive(Debug, Clone)]
pub(super) struct Area {
    pub(super) x: Range<usize>,
    pub(super) y: Range<usize>,
}

/// How a tile will differ in the next generation.
#[derive(Debug, Clone)]
pub(super) struct Change {
    /// Holds every cell that changes.
    pub(super) area: Area,
    /// The whole tile's population afterwards.
    pub(super) population: usize,
}

/// Stores this generation and the next, and knows the rule.
pub(super) trait Store<C>: Send {
    /// A tile's width and height, as powers of two.
    fn tile_shifts(&self) -> (u32, u32);
    fn get(&self, x: usize, y: usize) -> C;
    fn set(&mut self, x: usize, y: usize, cell: C);
    /// Works out a tile's next generation, and leaves the present one as it is.
    fn plan(&mut self, tile: &Area) -> Option<Change>;
    /// Makes the planned cells the present ones, in a part of one tile.
    fn commit(&mut self, area: &Area);
    fn boxed_clone(&self) -> Box<dyn Store<C>>;
}

impl<C> Clone for Box<dyn Store<C>> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

/// The next generation is always planned, since ta and λ depend on it.
#[derive(Clone)]
pub(super) struct Space<C> {
    pub(super) grid: Grid,
    store: Box<dyn Store<C>>,
    shifts: (u32, u32),
    reach: usize,
    columns: usize,
    populations: Vec<usize>,
    population: usize,
    /// The tiles whose plan is out of date, as a list and as flags.
    stale: Vec<usize>,
    is_stale: Vec<bool>,
    planned: Vec<(usize, Change)>,
}

impl<C: Cell> Space<C> {
    pub(super) fn new(grid: Grid, store: Box<dyn Store<C>>) -> Space<C> {
        let shifts = store.tile_shifts();
        let columns = grid.width.div_ceil(1 << shifts.0);
        let tiles = columns * grid.height.div_ceil(1 << shifts.1);
        Space {
            reach: grid.reach(),
            grid,
            store,
            shifts,
            columns,
            populations: vec![0; tiles],
            population: 0,
            // A rule may bring empty space to life, so every tile is looked at once.
            stale: (0..tiles).collect(),
            is_stale: vec![true; tiles],
            planned: Vec::new(),
        }
    }

    pub(super) fn get(&self, x: usize, y: usize) -> C {
        self.store.get(x, y)
    }

    pub(super) fn population(&self) -> usize {
        self.population
    }

    pub(super) fn next_population(&self) -> usize {
        self.planned.iter().fold(self.population, |sum, (tile, change)| {
            sum + change.population - self.populations[*tile]
        })
    }

    pub(super) fn is_still(&self) -> bool {
        self.planned.is_empty()
    }

    /// Changes a cell. [`plan`](Space::plan) must follow.
    pub(super) fn set(&mut self, x: usize, y: usize, cell: C) {
        let old = self.store.get(x, y);
        if old == cell {
            return;
        }
        self.store.set(x, y, cell);
        let tile = (y >> self.shifts.1) * self.columns + (x >> self.shifts.0);
        let (gained, lost) = (cell != C::default(), old != C::default());
        self.populations[tile] = self.populations[tile] + usize::from(gained) - usize::from(lost);
        self.population = self.population + usize::from(gained) - usize::from(lost);
        if self.stale.len() < self.is_stale.len() {
            self.disturb(&Area { x: x..x + 1, y: y..y + 1 });
        }
    }

    pub(super) fn plan(&mut self) {
        self.planned.retain(|&(tile, _)| !self.is_stale[tile]);
        for index in 0..self.stale.len() {
            let tile = self.stale[index];
            self.is_stale[tile] = false;
            let area = self.area(tile);
            self.planned.extend(self.store.plan(&area).map(|change| (tile, change)));
        }
        self.stale.clear();
    }

    /// Moves to the next generation. [`plan`](Space::plan) must follow.
    pub(super) fn advance(&mut self) {
        self.population = self.next_population();
        let mut planned = std::mem::take(&mut self.planned);
        for (tile, change) in planned.drain(..) {
            self.store.commit(&change.area);
            self.populations[tile] = change.population;
            self.disturb(&change.area);
        }
        self.planned = planned;
    }

    /// The cells that are not empty, in reading order.
    pub(super) fn occupied(&self) -> impl Iterator<Item = (usize, usize, C)> {
        let places = (0..self.grid.height).flat_map(move |y| {
            let first = (y >> self.shifts.1) * self.columns;
            let tiles = (first..first + self.columns).filter(|&tile| self.populations[tile] > 0);
            tiles.flat_map(move |tile| self.area(tile).x.map(move |x| (x, y)))
        });
        places.map(|(x, y)| (x, y, self.get(x, y))).filter(|&(.., cell)| cell != C::default())
    }

    fn area(&self, tile: usize) -> Area {
        let span = |at: usize, shift: u32, size: usize| at << shift..size.min((at + 1) << shift);
        Area {
            x: span(tile % self.columns, self.shifts.0, self.grid.width),
            y: span(tile / self.columns, self.shifts.1, self.grid.height),
        }
    }

    /// Marks every tile that reads a cell of this area.
    fn disturb(&mut self, area: &Area) {
        let columns = self.tiles_near(&area.x, self.grid.width, self.shifts.0);
        for rows in self.tiles_near(&area.y, self.grid.height, self.shifts.1) {
            for row in rows {
                for columns in columns.clone() {
                    for tile in columns.map(|column| row * self.columns + column) {
                        if !std::mem::replace(&mut self.is_stale[tile], true) {
                            self.stale.push(tile);
                        }
                    }
                }
            }
        }
    }

    /// Along one axis: the tiles within reach, and those reached across the two edges.
    fn tiles_near(&self, cells: &Range<usize>, size: usize, shift: u32) -> [Range<usize>; 3] {
        let tiles = |from: usize, to: usize| from >> shift..((to.min(size) - 1) >> shift) + 1;
        let (start, end) = (cells.start, cells.end + self.reach);
        let wraps = self.grid.border == Border::Wrap;
        let round_start = (size + start).saturating_sub(self.reach);
        [
            tiles(start.saturating_sub(self.reach), end),
            if wraps && start < self.reach { tiles(round_start, size) } else { 0..0 },
            if wraps && end > size { tiles(0, end - size) } else { 0..0 },
        ]
    }
}
