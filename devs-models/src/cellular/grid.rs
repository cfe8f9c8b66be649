//! The shape of a cell space: its size, neighbourhood and border.

use devs_core::{Error, Limit};

const LONGEST_REACH: usize = 100;

/// Which cells a rule reads, besides the cell itself. A rule gets them in reading order, or in the
/// order of the offsets.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Neighbourhood {
    /// The square of this radius: 8 cells for 1.
    Moore(usize),
    /// The diamond of this radius: 4 cells for 1.
    VonNeumann(usize),
    /// Six cells: a square grid read as a sheared honeycomb, without north-east and south-west.
    Hexagonal,
    /// These steps to the right and down.
    Offsets(Vec<(isize, isize)>),
}

/// What lies beyond the edge.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Border {
    /// The opposite edge: a ring or a torus.
    Wrap,
    /// Cells that stay empty.
    Empty,
    /// The grid's mirror image, so that the first cell outside equals the last one inside.
    Mirror,
}

impl Border {
    pub(crate) const NAMED: [(&str, Border); 3] =
        [("wrap", Border::Wrap), ("empty", Border::Empty), ("mirror", Border::Mirror)];

    /// The position among `size` that stands for `at`.
    #[inline]
    pub(super) fn locate(self, at: isize, size: usize) -> Option<usize> {
        let size = size as isize;
        match self {
            _ if (0..size).contains(&at) => Some(at as usize),
            Border::Wrap => Some(at.rem_euclid(size) as usize),
            Border::Empty => None,
            Border::Mirror => {
                let folded = at.rem_euclid(2 * size);
                Some(folded.min(2 * size - 1 - folded) as usize)
            }
        }
    }
}

/// The shape of a cell space. `x` counts from 0 at the left, and `y` from 0 at the top.
///
/// ```
/// use devs_models::cellular::{Border, Grid, Neighbourhood};
///
/// let field = Grid::new(80, 50)?.with_neighbourhood(Neighbourhood::VonNeumann(1));
/// let road = Grid::new(200, 1)?.with_border(Border::Empty);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Grid {
    pub(super) width: usize,
    pub(super) height: usize,
    pub(super) neighbourhood: Neighbourhood,
    pub(super) border: Border,
}

impl Grid {
    /// A grid that wraps, with the Moore neighbourhood of radius 1. One of height 1 is a line,
    /// where cells have neighbours only to the left and right.
    ///
    /// # Errors
    /// It has no cell, or more than [`Limit::Cells`].
    pub fn new(width: usize, height: usize) -> Result<Grid, Error> {
        let cells = width.saturating_mul(height) as u64;
        let fault = format_args!("a grid cannot be {width} by {height}");
        if cells == 0 {
            return Err(Error::invalid(format_args!("{fault}: give it at least one cell")));
        }
        Limit::Cells
            .admit(cells, format_args!("{fault}: give it fewer cells"))
            .map_err(Error::invalid)?;
        Ok(Grid { width, height, neighbourhood: Neighbourhood::Moore(1), border: Border::Wrap })
    }

    /// Sets which cells a rule reads.
    #[must_use]
    pub fn with_neighbourhood(self, neighbourhood: Neighbourhood) -> Grid {
        Grid { neighbourhood, ..self }
    }

    /// Sets what lies beyond the edge.
    #[must_use]
    pub fn with_border(self, border: Border) -> Grid {
        Grid { border, ..self }
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    pub(crate) fn check(&self, x: usize, y: usize) -> Result<(), Error> {
        if x < self.width && y < self.height {
            return Ok(());
        }
        let (right, bottom) = (self.width - 1, self.height - 1);
        Err(Error::invalid(format_args!(
            "the cell ({x}, {y}) is off the grid, which goes from (0, 0) to ({right}, {bottom})"
        )))
    }

    /// How far the furthest neighbour is, along either axis.
    pub(super) fn reach(&self) -> usize {
        match &self.neighbourhood {
            Neighbourhood::Moore(radius) | Neighbourhood::VonNeumann(radius) => *radius,
            Neighbourhood::Hexagonal => 1,
            Neighbourhood::Offsets(offsets) => {
                let lengths = offsets.iter().map(|(x, y)| x.unsigned_abs().max(y.unsigned_abs()));
                lengths.max().unwrap_or(0)
            }
        }
    }

    pub(crate) fn offsets(&self) -> Result<Vec<(isize, isize)>, Error> {
        let reach = self.reach();
        if !(1..=LONGEST_REACH).contains(&reach) {
            return Err(Error::invalid(format_args!(
                "the neighbourhood has a radius of {reach}: make it from 1 to {LONGEST_REACH}"
            )));
        }
        if let Neighbourhood::Offsets(offsets) = &self.neighbourhood {
            return Ok(offsets.clone());
        }
        let reach = reach as isize;
        let is_neighbour = |&(x, y): &(isize, isize)| match self.neighbourhood {
            _ if (x, y) == (0, 0) || (self.height == 1 && y != 0) => false,
            Neighbourhood::VonNeumann(_) => x.abs() + y.abs() <= reach,
            Neighbourhood::Hexagonal => x != -y,
            _ => true,
        };
        let square = (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| (x, y)));
        Ok(square.filter(is_neighbour).collect())
    }
}
