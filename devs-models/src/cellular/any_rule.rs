//! The store for any cell type and any rule.

use std::sync::Arc;

use devs_core::Error;

use super::space::{Area, Change, Store};
use super::{Cell, Grid};

pub(super) struct AnyRule<C, F> {
    shape: Arc<Shape>,
    rule: Arc<F>,
    cells: Vec<C>,
    next: Vec<C>,
    neighbours: Vec<C>,
}

struct Shape {
    grid: Grid,
    reach: usize,
    offsets: Vec<(isize, isize)>,
    /// The offsets as distances in the vector, for cells away from the border.
    strides: Vec<isize>,
    is_flat: bool,
}

impl<C: Cell, F> AnyRule<C, F> {
    pub(super) fn new(grid: &Grid, rule: F) -> Result<Self, Error> {
        let offsets = grid.offsets()?;
        let cells = vec![C::default(); grid.width * grid.height];
        let neighbours = vec![C::default(); offsets.len()];
        let shape = Shape {
            grid: grid.clone(),
            reach: grid.reach(),
            strides: offsets.iter().map(|(x, y)| y * grid.width as isize + x).collect(),
            is_flat: offsets.iter().all(|&(_, y)| y == 0),
            offsets,
        };
        Ok(AnyRule {
            shape: shape.into(),
            rule: rule.into(),
            next: cells.clone(),
            cells,
            neighbours,
        })
    }

    #[inline]
    fn gather(&mut self, x: usize, y: usize) {
        let Shape { grid, reach, offsets, strides, is_flat } = &*self.shape;
        let is_inner = |at: usize, size: usize| at >= *reach && at + reach < size;
        if is_inner(x, grid.width) && (*is_flat || is_inner(y, grid.height)) {
            for (neighbour, &stride) in self.neighbours.iter_mut().zip(strides) {
                *neighbour = self.cells[(y * grid.width + x).wrapping_add_signed(stride)];
            }
            return;
        }
        for (neighbour, (right, down)) in self.neighbours.iter_mut().zip(offsets) {
            let column = grid.border.locate(x as isize + right, grid.width);
            let place = column.zip(grid.border.locate(y as isize + down, grid.height));
            *neighbour = place.map_or(C::default(), |(x, y)| self.cells[y * grid.width + x]);
        }
    }
}

impl<C: Cell, F: Fn(C, &[C]) -> C + Send + Sync + 'static> Store<C> for AnyRule<C, F> {
    fn tile_shifts(&self) -> (u32, u32) {
        if self.shape.grid.height == 1 { (4, 0) } else { (3, 3) }
    }

    fn get(&self, x: usize, y: usize) -> C {
        self.cells[y * self.shape.grid.width + x]
    }

    fn set(&mut self, x: usize, y: usize, cell: C) {
        self.cells[y * self.shape.grid.width + x] = cell;
    }

    fn plan(&mut self, tile: &Area) -> Option<Change> {
        let (mut left, mut right, mut top, mut bottom) = (usize::MAX, 0, usize::MAX, 0);
        let mut population = 0;
        for y in tile.y.clone() {
            for x in tile.x.clone() {
                self.gather(x, y);
                let at = y * self.shape.grid.width + x;
                let next = (self.rule)(self.cells[at], &self.neighbours);
                self.next[at] = next;
                population += usize::from(next != C::default());
                if next != self.cells[at] {
                    (left, right) = (left.min(x), right.max(x + 1));
                    (top, bottom) = (top.min(y), y + 1);
                }
            }
        }
        (right > 0).then_some(Change { area: Area { x: left..right, y: top..bottom }, population })
    }

    fn commit(&mut self, area: &Area) {
        for first in area.y.clone().map(|y| y * self.shape.grid.width) {
            let row = first + area.x.start..first + area.x.end;
            self.cells[row.clone()].copy_from_slice(&self.next[row]);
        }
    }

    fn boxed_clone(&self) -> Box<dyn Store<C>> {
        Box::new(AnyRule {
            shape: Arc::clone(&self.shape),
            rule: Arc::clone(&self.rule),
            cells: self.cells.clone(),
            next: self.next.clone(),
            neighbours: self.neighbours.clone(),
        })
    }
}
