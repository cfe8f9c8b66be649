//! What the names in a study's formulas stand for.

use std::cell::Cell;
use std::collections::BTreeMap;

use devs_core::{Value, suggest};
use devs_models::syntax::{Binding, Expression, Formula, Linear, Slots, Written};
use devs_models::{Datum, FileError};
use devs_opt::{Cause, Observation, Point, Trial};

use super::copies::Reading;

/// A parameter may be written in terms of others, to this depth.
const DEEPEST_PARAMETER: usize = 32;

pub(super) struct Scope {
    /// The names of a point's values, which are the first slots.
    inputs: Vec<String>,
    /// The inputs and the fixed parameters.
    bindings: BTreeMap<String, Binding>,
    measures: Vec<String>,
    has_model: bool,
}

impl Scope {
    /// A later one of the `fixed` values overrides an earlier one of the same name.
    pub(super) fn new<'a>(
        inputs: Vec<String>,
        fixed: impl Iterator<Item = (&'a str, &'a Value)>,
        has_model: bool,
    ) -> Scope {
        let slots =
            inputs.iter().enumerate().map(|(slot, name)| (name.clone(), Binding::Slot(slot)));
        let mut bindings: BTreeMap<String, Binding> = slots.collect();
        let mut unbound: BTreeMap<&str, &Value> = fixed.collect();
        unbound.retain(|name, _| !bindings.contains_key(*name));
        for _ in 0..DEEPEST_PARAMETER {
            unbound.retain(|name, value| {
                let binding = bind_parameter(value, &bindings);
                binding.map(|binding| bindings.insert((*name).to_owned(), binding)).is_none()
            });
        }
        // What is left is plain text.
        let texts =
            unbound.into_iter().map(|(name, text)| (name.into(), Binding::Constant(text.into())));
        bindings.extend(texts);
        Scope { inputs, bindings, measures: Vec::new(), has_model }
    }

    pub(super) fn with_measures(self, measures: Vec<String>) -> Scope {
        Scope { measures, ..self }
    }

    pub(super) fn inputs(&self) -> impl Iterator<Item = &String> {
        self.inputs.iter()
    }

    pub(super) fn knows(&self, name: &str) -> bool {
        self.bindings.contains_key(name) || Reading::of(name, &self.measures).is_some()
    }

    pub(super) fn compile(&self, written: &Written) -> Result<Term, FileError> {
        let mut measures = Vec::new();
        let formula = written.compile(|name| {
            if let Some(binding) = self.bindings.get(name) {
                return Ok(binding.clone());
            } else if let Some(reading) = Reading::of(name, &self.measures) {
                measures.push(reading);
                return Ok(Binding::Slot(self.inputs.len() + measures.len() - 1));
            }
            let advice = match name.contains('.') {
                true if !self.has_model => "a measure needs a `model` or a `command`".to_owned(),
                true if name.contains("[*]") && !name.ends_with(')') => {
                    format!("put it in `sum`, `mean`, `min` or `max`, as in `sum({name})`")
                }
                true if let Some((_, path)) = name.trim_end_matches(')').split_once('(') => {
                    suggest(&path.replace("[*]", "1"), &self.measures)
                }
                true => suggest(name, &self.measures),
                false => suggest(name, self.bindings.keys().chain(&self.measures)),
            };
            Err(format!("there is no measure, variable or parameter `{name}`: {advice}"))
        })?;
        if formula.as_constant().is_some() {
            formula.number(&(), None).map_err(|error| written.locate(&error))?;
        }
        Ok(Term { formula, inputs: self.inputs.len(), measures })
    }
}

/// A number, or text that is an expression over the names bound so far.
fn bind_parameter(value: &Value, bound: &BTreeMap<String, Binding>) -> Option<Binding> {
    let Some(text) = value.as_str() else { return Some(Binding::Constant(value.into())) };
    let expression = Expression::parse(text).ok()?;
    let formula = expression.compile(|name| bound.get(name).cloned().ok_or_else(String::new));
    formula.ok().map(Binding::Formula)
}

/// A compiled formula. Its slots are a point's values, and then the measures that it names.
pub(super) struct Term {
    formula: Formula,
    inputs: usize,
    measures: Vec<Reading>,
}

impl Term {
    /// Whether it takes a replication to know its value.
    pub(super) fn is_random(&self) -> bool {
        !self.measures.is_empty() || self.formula.is_random()
    }

    pub(super) fn constant(&self) -> Option<f64> {
        self.formula.as_constant().and_then(|_| self.formula.number(&(), None).ok())
    }

    pub(super) fn linear(&self) -> Option<Linear> {
        self.formula.linear(self.inputs)
    }

    /// The value at these values of the variables, or NaN if it has none.
    pub(super) fn at(&self, x: &(impl Slots + ?Sized)) -> f64 {
        self.formula.number(x, None).unwrap_or(f64::NAN)
    }

    /// The value in a scenario, whose parameters may be text, if it has one.
    pub(super) fn at_point(&self, point: &Point) -> Option<f64> {
        self.formula.number(&Parameters(point), None).ok().filter(|value| !value.is_nan())
    }

    /// The value in a replication, unless a measure that it comes to need is missing.
    pub(super) fn observe(
        &self,
        trial: &Trial,
        observation: &Observation,
        purpose: &str,
    ) -> Result<Option<f64>, Cause> {
        let slots = Replicated { term: self, trial, observation, lacks: Cell::new(false) };
        // The driver takes a formula that asks for no stream to be free of noise.
        let mut stream = self.formula.is_random().then(|| trial.stream(purpose));
        match self.formula.number(&slots, stream.as_mut()) {
            _ if slots.lacks.get() => Ok(None),
            value => Ok(Some(value?)),
        }
    }
}

struct Parameters<'a>(&'a Point);

impl Slots for Parameters<'_> {
    fn get(&self, slot: usize) -> Option<Datum> {
        self.0.iter().nth(slot).map(|(_, value)| value.into())
    }
}

struct Replicated<'a> {
    term: &'a Term,
    trial: &'a Trial,
    observation: &'a Observation,
    lacks: Cell<bool>,
}

impl Slots for Replicated<'_> {
    fn get(&self, slot: usize) -> Option<Datum> {
        let Some(measure) = slot.checked_sub(self.term.inputs) else {
            return Parameters(self.trial.point()).get(slot);
        };
        let value = self.term.measures[measure].value(self.observation);
        self.lacks.set(self.lacks.get() || value.is_none());
        value.map(Datum::Number)
    }
}
