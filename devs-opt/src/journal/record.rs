//! A replication and its measures, as one line.

use std::sync::Arc;

use devs_core::Ending;
use serde::Deserialize;

use super::line::field;
use crate::analysis::slices::Slices;
use crate::{Observation, Trial};

/// What follows a record's key. It cannot occur inside the key, where quotes in text are escaped
/// and a point's values are never objects.
const AFTER_KEY: &[u8] = br#"},"measures":"#;

/// The start of a trial's line, by which it is found.
pub(super) fn key(trial: &Trial) -> Vec<u8> {
    let mut line = Vec::with_capacity(1024);
    let replication = trial.replication;
    field(&mut line, "replication", &replication.number());
    field(&mut line, "seed", &trial.seed);
    if replication.family() != 0 {
        field(&mut line, "family", &replication.family());
    }
    if replication.is_antithetic() {
        field(&mut line, "antithetic", &true);
    }
    if let Some(slicing) = &trial.slicing {
        field(&mut line, "stretch", &slicing.stretch);
        field(&mut line, "parts", &slicing.count);
    }
    field(&mut line, "x", &trial.point);
    line
}

/// The key with which a line begins, if it is a record.
pub(super) fn key_of(line: &[u8]) -> Option<&[u8]> {
    let end = line.windows(AFTER_KEY.len()).position(|window| window == AFTER_KEY)?;
    line.starts_with(br#"{"replication":"#).then(|| &line[..=end])
}

/// Adds an observation to its key. `measures` numbers the line that lists their names.
pub(super) fn complete(line: &mut Vec<u8>, measures: usize, observation: &Observation) {
    field(line, "measures", &measures);
    field(line, "values", &observation.values);
    field(line, "transitions", &observation.transitions);
    if observation.quarters.iter().any(Option::is_some) {
        // Bits are exact even where a number is not finite, and far quicker to write.
        let bits = |quarters: &Option<[f64; 4]>| quarters.map(|four| four.map(f64::to_bits));
        field(line, "quarters", &observation.quarters.iter().map(bits).collect::<Vec<_>>());
    }
    if let Some(slices) = &observation.slices {
        field(line, "slices", slices);
    }
    if let Some(ending) = &observation.ending {
        field(line, "ending", ending);
    }
}

/// Adds a failure to its key, with the limits that were in force.
pub(super) fn fail(line: &mut Vec<u8>, why: &str, limits: &str) {
    field(line, "measures", &());
    field(line, "failure", &why);
    field(line, "limits", &limits);
}

pub(super) enum Record {
    Observed(Observation),
    Failed { why: String, limits: String },
}

#[derive(Deserialize)]
struct Fields {
    stretch: Option<u64>,
    measures: Option<usize>,
    values: Option<Vec<Option<f64>>>,
    transitions: Option<u64>,
    #[serde(default)]
    quarters: Vec<Option<[u64; 4]>>,
    slices: Option<Box<Slices>>,
    ending: Option<Box<Ending>>,
    failure: Option<String>,
    limits: Option<String>,
}

/// The record in a line, if its parts fit together.
pub(super) fn read(line: &[u8], lists: &[Arc<[String]>]) -> Option<Record> {
    let Fields {
        stretch,
        measures,
        values,
        transitions,
        quarters,
        slices,
        ending,
        failure,
        limits,
    } = serde_json::from_slice(line).ok()?;
    let Some(list) = measures else {
        return Some(Record::Failed { why: failure?, limits: limits? });
    };
    let (names, values, transitions) = (lists.get(list)?.clone(), values?, transitions?);
    let is_sound = values.len() == names.len()
        && [0, names.len()].contains(&quarters.len())
        && slices.as_ref().is_none_or(|slices| stretch.is_some() && slices.fit(names.len()));
    let floats = |four: Option<[u64; 4]>| four.map(|four| four.map(f64::from_bits));
    let quarters = quarters.into_iter().map(floats).collect();
    let observation =
        Observation { names, values, quarters, slices, ending, transitions, failure: None };
    is_sound.then_some(Record::Observed(observation))
}
