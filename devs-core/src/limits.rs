//! How large an input may be before it is refused.

use std::fmt;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::Error;

/// Components, ports and routes are numbered in 32 bits.
const NUMBERED: u64 = 2_000_000_000;
const ANY: u64 = i64::MAX as u64;

macro_rules! limits {
    ($($variant:ident = $name:literal, $default:expr, $ceiling:expr, $about:literal;)*) => {
        /// Something whose size is limited, so that a mistake is refused before it takes all
        /// memory. [`Limits`] changes them.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Limit {
            $(#[doc = $about] $variant,)*
        }

        const ALL: &[Limit] = &[$(Limit::$variant),*];
        const ROWS: &[Row] =
            &[$(Row { name: $name, default: $default, ceiling: $ceiling, about: $about }),*];
        static IN_FORCE: [AtomicU64; ALL.len()] = [$(AtomicU64::new($default)),*];
    };
}

struct Row {
    name: &'static str,
    default: u64,
    ceiling: u64,
    about: &'static str,
}

limits! {
    FileBytes = "file-bytes", 32_000_000, NUMBERED, "Bytes in a model file or a study file";
    FileValues = "file-values", 1_500_000, ANY,
        "Commas, dots, equals signs and opening square brackets in such a file";
    DataBytes = "data-bytes", 500_000_000, ANY, "Bytes in a data table or a pattern file";
    DataRows = "data-rows", 20_000_000, ANY, "Lines in a data table";
    InputRows = "input-rows", 2_000_000, ANY, "Rows in a table of inputs";
    TraceBytes = "trace-bytes", 2_000_000_000, ANY, "Bytes in a saved trace that is viewed";
    LineBytes = "line-bytes", 250_000_000, ANY,
        "Bytes in one line of a trace that is viewed, such as the model's description";
    // Expressions are parsed, compiled and evaluated by recursion.
    ExpressionDepth = "expression-depth", 64, 200,
        "Brackets, calls, signs and powers inside one another";
    Depth = "depth", 20_000, NUMBERED, "Coupled types inside one another in a model file";
    Components = "components", 1_000_000, NUMBERED,
        "Components of a model file or a built-in model, at all levels";
    Coupled = "coupled", 100_000, NUMBERED, "Coupled components of a model file, at all levels";
    Ports = "ports", 10_000, NUMBERED, "Ports, or links of one kind, of a component in a model file";
    Parts = "parts", 10_000_000, NUMBERED,
        "Ports, couplings, variables and measures of a model file, at all levels";
    LayoutSteps = "layout-steps", 20_000_000, ANY,
        "Steps taken to expand a model file's arrays, loops and links";
    Routes = "routes", 50_000_000, NUMBERED, "Routes from outputs to inputs, through all levels";
    PathBytes = "path-bytes", 150_000_000, ANY,
        "Bytes in the paths of all measures, where they are reported";
    Cells = "cells", 100_000_000, NUMBERED, "Cells of a cellular automaton, or of all those in a model file";
    InstantSteps = "instant-steps", 1_000_000, ANY,
        "Steps at one instant; by default at least 1,000 for each component";
    Variables = "variables", 1_000, ANY, "Variables in a study file";
    Scenarios = "scenarios", 100_000, ANY, "Scenarios to compare or select among";
    Differences = "differences", 500_000, ANY, "Pairs of scenarios in a comparison";
    DesignPoints = "design-points", 100_000, NUMBERED, "Points of a designed experiment";
    SolverOption = "solver-option", 1_000_000, 1_000_000_000, "A solver's whole-number option, such as a population";
    Replications = "replications", 10_000_000, ANY,
        "Replications of a search, a sweep, a comparison, a stage of a selection or a confirmation";
    KeptValues = "kept-values", 50_000_000, ANY,
        "Values that a run keeps for a table, a report or a steady-state analysis";
}

impl Limit {
    /// Every limit.
    pub fn all() -> &'static [Limit] {
        ALL
    }

    /// The name that `--limit` takes, such as `design-points`.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// What is counted.
    pub fn description(self) -> &'static str {
        self.row().about
    }

    /// The value in force.
    pub fn get(self) -> u64 {
        IN_FORCE[self as usize].load(Ordering::Relaxed)
    }

    /// The value in force, as a length.
    #[doc(hidden)]
    pub fn size(self) -> usize {
        usize::try_from(self.get()).unwrap_or(usize::MAX)
    }

    /// The end of a refusal: "or raise the limit of … with …".
    #[doc(hidden)]
    pub fn advice(self) -> String {
        match self.get() {
            most if most < self.row().ceiling => {
                format!("or raise the limit of {most} with `--limit {self}=N`")
            }
            most => format!("since `--limit {self}` goes no higher than {most}"),
        }
    }

    /// Refuses an amount above the limit. `fault` says what is wrong and what to do instead.
    #[doc(hidden)]
    pub fn admit(self, amount: u64, fault: impl fmt::Display) -> Result<(), String> {
        if amount <= self.get() { Ok(()) } else { Err(format!("{fault}, {}", self.advice())) }
    }

    /// The value in force, unless it is the default.
    pub(crate) fn changed(self) -> Option<u64> {
        Some(self.get()).filter(|&value| value != self.row().default)
    }

    fn row(self) -> &'static Row {
        &ROWS[self as usize]
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Limit {
    type Err = Error;

    fn from_str(name: &str) -> Result<Limit, Error> {
        let found = ALL.iter().find(|limit| limit.name() == name.replace('_', "-"));
        found.copied().ok_or_else(|| Error::unknown("limit", name, ROWS.iter().map(|row| row.name)))
    }
}

/// A value for every [`Limit`]. They guard the process's memory, so one set holds for all of it.
///
/// ```
/// use devs_core::{Limit, Limits};
///
/// Limits::current().with(Limit::Components, 5_000_000)?.install();
/// assert_eq!(Limit::Components.get(), 5_000_000);
/// assert_eq!(Limits::default().get(Limit::Components), 1_000_000);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Limits([u64; ALL.len()]);

impl Default for Limits {
    fn default() -> Limits {
        Limits(std::array::from_fn(|index| ROWS[index].default))
    }
}

impl Limits {
    /// The limits in force.
    pub fn current() -> Limits {
        Limits(std::array::from_fn(|index| ALL[index].get()))
    }

    /// The value of one.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// Raises or lowers one.
    ///
    /// # Errors
    /// If the value is 0, or more than the stack or the kernel's numbering can take.
    pub fn with(mut self, limit: Limit, value: u64) -> Result<Limits, Error> {
        let ceiling = limit.row().ceiling;
        if !(1..=ceiling).contains(&value) {
            return Err(Error::invalid(format_args!(
                "the limit `{limit}` cannot be {value}: make it from 1 to {ceiling}"
            )));
        }
        self.0[limit as usize] = value;
        Ok(self)
    }

    /// Puts these in force, on every thread.
    pub fn install(&self) {
        IN_FORCE.iter().zip(self.0).for_each(|(slot, value)| slot.store(value, Ordering::Relaxed));
    }
}
