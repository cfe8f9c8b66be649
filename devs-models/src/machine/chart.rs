//! A state machine's table, which all its components share.

use std::sync::Arc;

use devs_core::MeasureKind;
use indexmap::{IndexMap, IndexSet};

use crate::expression::Formula;

/// The position of an expression in [`Program::formulas`].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Term(pub(crate) usize);

/// The states and transitions, which do not depend on the parameters.
#[derive(Debug, Default)]
pub(crate) struct Chart {
    pub(crate) name: String,
    pub(crate) inputs: IndexSet<String>,
    pub(crate) outputs: IndexSet<String>,
    pub(crate) variables: IndexSet<String>,
    pub(crate) measures: IndexMap<String, MeasureKind>,
    /// The value of each measure that is a level.
    pub(crate) levels: Vec<(usize, Term)>,
    pub(crate) states: Vec<State>,
    pub(crate) is_external_first: bool,
    /// Whether every message of a bag may fire a rule, and not just one.
    pub(crate) takes_each: bool,
}

#[derive(Debug)]
pub(crate) struct State {
    pub(crate) name: Arc<str>,
    pub(crate) ta: Option<Term>,
    /// λ: a value for each of some output ports.
    pub(crate) outputs: Vec<(usize, Term)>,
    /// δint does this, and then takes the first branch whose guard holds.
    pub(crate) effect: Effect,
    pub(crate) branches: Vec<Branch>,
    /// δext
    pub(crate) rules: Vec<Rule>,
}

/// Values for some counts and tallies, and then for some variables.
#[derive(Debug, Default)]
pub(crate) struct Effect {
    pub(crate) observations: Vec<(usize, Term)>,
    pub(crate) assignments: Vec<(usize, Term)>,
}

#[derive(Debug)]
pub(crate) struct Branch {
    pub(crate) guard: Option<Term>,
    pub(crate) effect: Effect,
    pub(crate) next: usize,
}

#[derive(Debug)]
pub(crate) struct Rule {
    pub(crate) port: usize,
    pub(crate) value: Option<Term>,
    pub(crate) keep: bool,
    pub(crate) branch: Branch,
}

/// A chart with its expressions compiled for one set of parameters.
#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) chart: Arc<Chart>,
    pub(crate) formulas: Vec<Compiled>,
    pub(crate) purposes: IndexSet<String>,
    /// Names such as `value.size`: the slot that holds the job, and what is read from it. Their
    /// own slots follow the variables'.
    pub(crate) job_parts: IndexSet<(usize, String)>,
}

#[derive(Debug)]
pub(crate) struct Compiled {
    pub(crate) formula: Formula,
    /// Where it stands in the machine's table, such as `states.red.ta`.
    pub(crate) label: Arc<str>,
    /// Its own stream, if it is random.
    pub(crate) purpose: Option<usize>,
}

/// The names of the first slots. The variables follow. Only a rule has the last, `value`.
pub(crate) const GIVEN_NAMES: [&str; 4] = ["now", "elapsed", "phase", "value"];
