//! Cellular automata, in which only the cells near a change cost time.
//!
//! ```
//! use devs_core::Harness;
//! use devs_models::cellular::{Automaton, Grid};
//!
//! let life = Automaton::life_like(Grid::new(1000, 1000)?, "B3/S23")?;
//! let mut run = Harness::new(life.with_pattern_at(0, 0, &"glider".parse()?)?)?;
//! run.run_until(400)?;
//! assert_eq!(run.state().cell(101, 100), Some(true));
//! # Ok::<(), devs_core::Error>(())
//! ```

mod any_rule;
mod automaton;
mod bits;
mod grid;
mod pattern;
mod picture;
mod rule;
mod space;

use devs_core::Message;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub use automaton::Automaton;
pub use grid::{Border, Grid, Neighbourhood};
pub use pattern::Pattern;

/// The state of one cell. The default is the empty cell, and the others make up the population.
pub trait Cell: Message + DeserializeOwned + Copy + PartialEq + Default {
    /// How traces and the viewer show the cell: 0 for the background, or a colour from 1 to 24.
    fn colour(self) -> u8 {
        u8::from(self != Self::default())
    }
}

impl Cell for bool {}

impl Cell for u8 {
    fn colour(self) -> u8 {
        self
    }
}

/// An order to give one cell a value. As JSON it is `{"x": 3, "y": 4, "value": true}`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetCell<C> {
    x: usize,
    #[serde(default)]
    y: usize,
    value: C,
}

impl<C> SetCell<C> {
    /// The order to put `value` in column `x` of row `y`.
    pub fn new(x: usize, y: usize, value: C) -> SetCell<C> {
        SetCell { x, y, value }
    }
}
