//! A whole cell space as one atomic model.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use devs_core::{Atomic, Context, EndReport, Error, Inputs, Outputs, Stream, Time, ports};
use serde::{Serialize, Serializer};

use super::any_rule::AnyRule;
use super::bits::Bits;
use super::picture::picture;
use super::rule::LifeRule;
use super::space::{Space, Store};
use super::{Cell, Grid, Neighbourhood, Pattern, SetCell};
use crate::blocks::batch_size;

type Fill<C> = Arc<dyn Fn(usize, usize, &mut Stream) -> C + Send + Sync>;

/// A cellular automaton. All its cells change together, once in each period.
///
/// It is passive while the next generation would equal this one. An input that comes at the time of
/// a generation takes effect after it, under either formalism.
///
/// ```
/// use devs_core::Harness;
/// use devs_models::cellular::{Automaton, Border, Grid};
///
/// const TREE: u8 = 1;
/// const FIRE: u8 = 2;
/// let forest = Automaton::new(Grid::new(50, 50)?.with_border(Border::Empty), |cell, around| {
///     match cell {
///         TREE if around.contains(&FIRE) => FIRE,
///         TREE => TREE,
///         _ => 0,
///     }
/// })?;
/// let forest = forest.with_fill(|_, _, random| u8::from(random.uniform() < 0.7));
/// let mut run = Harness::new(forest.with_cell(25, 25, FIRE)?)?;
/// assert!(run.run_until(500)?.state().population() < 100);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Automaton<C> {
    space: Space<C>,
    fill: Option<Fill<C>>,
    period: Time,
    start: Time,
    now: Time,
    next_generation: Time,
    input_cells: Vec<(usize, usize)>,
    /// Each with the value last reported.
    output_cells: Vec<(usize, usize, C)>,
    reports: VecDeque<(usize, C)>,
    /// How many reports leave in one step.
    batch: usize,
    /// Inputs that wait for the generation of this instant.
    orders: Vec<SetCell<C>>,
}

ports!([C: Cell] Automaton<C> {
    /// Gives any cell a value. A model file uses input cells instead.
    in SET: SetCell<C>;
    /// The value for one of the input cells.
    in IN[|automaton| automaton.input_cells.len()]: C;
    /// The population of each generation that differs from the one before.
    out OUT: usize;
    /// The value of one of the output cells, whenever it changes.
    out CELL[|automaton| automaton.output_cells.len()]: C;
    stream FILL;
    /// The cells that are not empty, averaged over time.
    level POPULATION;
    /// Generations in which some cell changed.
    count GENERATIONS;
});

impl Automaton<bool> {
    /// An empty automaton with a rule such as Life's, `B3/S23`: a dead cell with 3 live neighbours
    /// is born, and a live one with 2 or 3 survives. Counts above 9 need commas or ranges, as in
    /// `B34-45/S33-57,60`.
    ///
    /// # Errors
    /// The rule cannot be read, or counts more neighbours than a cell has.
    pub fn life_like(grid: Grid, rule: &str) -> Result<Self, Error> {
        let rule = LifeRule::parse(rule, grid.offsets()?.len())?;
        if grid.neighbourhood == Neighbourhood::Moore(1) && grid.height > 1 {
            return Ok(Automaton::stored(Bits::new(&grid, &rule), grid));
        }
        Automaton::new(grid, move |cell, around: &[bool]| {
            rule.gives_life(cell, around.iter().map(|&alive| usize::from(alive)).sum())
        })
    }

    /// An empty line with one of Wolfram's elementary rules. Bit 4·left + 2·cell + right of the
    /// number is the cell's next value.
    ///
    /// # Errors
    /// The grid is not a line with one neighbour on each side.
    pub fn elementary(grid: Grid, rule: u8) -> Result<Self, Error> {
        if grid.offsets()? != [(-1, 0), (1, 0)] {
            return Err(Error::invalid(
                "an elementary rule needs a line: give the grid a height of 1 and a radius of 1",
            ));
        }
        Automaton::new(grid, move |cell, around: &[bool]| {
            rule >> (4 * u8::from(around[0]) + 2 * u8::from(cell) + u8::from(around[1])) & 1 == 1
        })
    }

    /// Puts a pattern in the middle.
    ///
    /// # Errors
    /// It does not fit.
    pub fn with_pattern(self, pattern: &Pattern) -> Result<Self, Error> {
        let x = (self.grid().width / 2).saturating_sub(pattern.width / 2);
        let y = (self.grid().height / 2).saturating_sub(pattern.height / 2);
        self.with_pattern_at(x, y, pattern)
    }

    /// Puts a pattern with its top left corner at (`x`, `y`).
    ///
    /// # Errors
    /// It does not fit.
    pub fn with_pattern_at(mut self, x: usize, y: usize, pattern: &Pattern) -> Result<Self, Error> {
        let Grid { width, height, .. } = *self.grid();
        if pattern.width > width.saturating_sub(x) || pattern.height > height.saturating_sub(y) {
            return Err(Error::invalid(format_args!(
                "the pattern is {} by {}, and does not fit at ({x}, {y}) in a grid of {width} by \
                 {height}: make the grid larger",
                pattern.width, pattern.height
            )));
        }
        pattern.live.iter().for_each(|(right, down)| self.space.set(x + right, y + down, true));
        Ok(self)
    }

    /// Brings each cell to life with this probability, when a run starts.
    ///
    /// # Errors
    /// It is not from 0 to 1.
    pub fn with_density(self, density: f64) -> Result<Self, Error> {
        match density {
            0.0 => Ok(Automaton { fill: None, ..self }),
            0.0..=1.0 => Ok(self.with_fill(move |_, _, random| random.uniform() < density)),
            _ => Err(Error::invalid(format_args!("the density is {density}: make it from 0 to 1"))),
        }
    }
}

impl<C: Cell> Automaton<C> {
    /// An empty automaton whose `rule` gives a cell's next value from its own and its neighbours'.
    /// The rule must depend on nothing else, since it is called only near a change.
    ///
    /// # Errors
    /// The neighbourhood's radius is not from 1 to 100.
    pub fn new(
        grid: Grid,
        rule: impl Fn(C, &[C]) -> C + Send + Sync + 'static,
    ) -> Result<Self, Error> {
        Ok(Automaton::stored(AnyRule::new(&grid, rule)?, grid))
    }

    fn stored(store: impl Store<C> + 'static, grid: Grid) -> Self {
        Automaton {
            space: Space::new(grid, Box::new(store)),
            fill: None,
            period: Time::from(1),
            start: Time::ZERO,
            now: Time::ZERO,
            next_generation: Time::INFINITY,
            input_cells: Vec::new(),
            output_cells: Vec::new(),
            reports: VecDeque::new(),
            batch: usize::MAX,
            orders: Vec::new(),
        }
    }

    /// Sets the time between generations, in place of 1.
    ///
    /// # Errors
    /// It is not finite and above 0.
    pub fn with_period(self, period: impl Into<Time>) -> Result<Self, Error> {
        Ok(Automaton { period: crate::discrete::checked_period(period.into())?, ..self })
    }

    /// Gives a cell its first value.
    ///
    /// # Errors
    /// It is off the grid.
    pub fn with_cell(mut self, x: usize, y: usize, value: C) -> Result<Self, Error> {
        self.grid().check(x, y)?;
        self.space.set(x, y, value);
        Ok(self)
    }

    /// When a run starts, gives each cell that is still empty the value of `fill(x, y, stream)`.
    #[must_use]
    pub fn with_fill(
        self,
        fill: impl Fn(usize, usize, &mut Stream) -> C + Send + Sync + 'static,
    ) -> Self {
        Automaton { fill: Some(Arc::new(fill)), ..self }
    }

    /// Adds a port to [`IN`](Self::IN), which sets this cell.
    ///
    /// # Errors
    /// It is off the grid.
    pub fn with_input_cell(mut self, x: usize, y: usize) -> Result<Self, Error> {
        self.grid().check(x, y)?;
        self.input_cells.push((x, y));
        Ok(self)
    }

    /// Adds a port to [`CELL`](Self::CELL), which reports this cell. It is taken to be empty
    /// before the run.
    ///
    /// # Errors
    /// It is off the grid.
    pub fn with_output_cell(mut self, x: usize, y: usize) -> Result<Self, Error> {
        self.grid().check(x, y)?;
        self.output_cells.push((x, y, C::default()));
        Ok(self)
    }

    /// The shape of the cell space.
    pub fn grid(&self) -> &Grid {
        &self.space.grid
    }

    /// A cell's value, if it is on the grid.
    pub fn cell(&self, x: usize, y: usize) -> Option<C> {
        (x < self.grid().width && y < self.grid().height).then(|| self.space.get(x, y))
    }

    /// How many cells are not empty.
    pub fn population(&self) -> usize {
        self.space.population()
    }

    /// The whole periods from the start to the last transition.
    fn generation(&self) -> u64 {
        let ticks = |time: Time| time.ticks().unwrap_or(i64::MAX);
        (ticks(self.now - self.start) / ticks(self.period)) as u64
    }

    /// Obeys the orders, and plans what follows from the cells as they then are.
    fn settle(&mut self, cx: &mut Context<Self>) {
        for SetCell { x, y, value } in self.orders.drain(..) {
            match self.space.grid.check(x, y) {
                Ok(()) => self.space.set(x, y, value),
                Err(error) => cx.fail(error),
            }
        }
        self.space.plan();
        self.next_generation = match self.space.is_still() {
            true => Time::INFINITY,
            false => self.start + self.period * (self.generation() + 1),
        };
        self.report();
        cx.level(Self::POPULATION, self.population() as f64);
    }

    fn report(&mut self) {
        for (port, (x, y, reported)) in self.output_cells.iter_mut().enumerate() {
            let value = self.space.get(*x, *y);
            if std::mem::replace(reported, value) != value {
                self.reports.push_back((port, value));
            }
        }
    }
}

impl<C: Cell> Atomic for Automaton<C> {
    fn init(&mut self, cx: &mut Context<Self>) {
        (self.start, self.now, self.batch) = (cx.now(), cx.now(), batch_size(cx));
        if let Some(fill) = self.fill.take() {
            let random = cx.stream(Self::FILL);
            for y in 0..self.grid().height {
                for x in 0..self.grid().width {
                    let value = fill(x, y, random);
                    if value != C::default() && self.space.get(x, y) == C::default() {
                        self.space.set(x, y, value);
                    }
                }
            }
        }
        self.settle(cx);
    }

    fn time_advance(&self) -> Time {
        if self.reports.is_empty() { self.next_generation - self.now } else { Time::ZERO }
    }

    fn output(&self, y: &mut Outputs<Self>) {
        if self.reports.is_empty() {
            y.send(Self::OUT, self.space.next_population());
        }
        for &(port, value) in self.reports.iter().take(self.batch) {
            y.send(Self::CELL.at(port), value);
        }
    }

    fn internal(&mut self, cx: &mut Context<Self>) {
        self.now = cx.now();
        if self.reports.is_empty() {
            self.space.advance();
            cx.count(Self::GENERATIONS);
            self.report();
            self.settle(cx);
        } else {
            self.reports.drain(..self.batch.min(self.reports.len()));
        }
    }

    fn external(&mut self, _: Time, x: &Inputs<Self>, cx: &mut Context<Self>) {
        self.now = cx.now();
        self.orders.extend(x.get(Self::SET));
        for (port, &(column, row)) in self.input_cells.iter().enumerate() {
            let values = x.get(Self::IN.at(port));
            self.orders.extend(values.map(|&value| SetCell::new(column, row, value)));
        }
        if self.now < self.next_generation {
            self.settle(cx);
        }
    }

    /// A pattern that grows is what an automaton is run for, and no sign of an unstable queue.
    fn at_end(&self, report: &mut EndReport) {
        report.varies_over(self.now - self.start);
    }
}

impl<C: Cell> Serialize for Automaton<C> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct State {
            phase: &'static str,
            generation: u64,
            population: usize,
            cells: String,
        }
        let phase = match self.space.is_still() {
            _ if !self.reports.is_empty() => "sending",
            true => "still",
            false => "changing",
        };
        let generation = self.generation() - u64::from(self.now == self.next_generation);
        State { phase, generation, population: self.population(), cells: picture(&self.space) }
            .serialize(serializer)
    }
}

impl<C: Cell> fmt::Debug for Automaton<C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Automaton")
            .field("grid", self.grid())
            .field("population", &self.population())
            .finish_non_exhaustive()
    }
}
