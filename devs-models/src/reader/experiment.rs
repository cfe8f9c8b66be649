//! The `[experiment]` table of model and study files.

use devs_core::{Engine, Experiment, Formalism};

use super::{FileError, Item, Table};
use crate::expression::Binding;

const KEYS: &[&str] = &[
    "until",
    "warmup",
    "replications",
    "seed",
    "start",
    "formalism",
    "engine",
    "time_unit",
    "step_limit",
    "instant_limit",
];

/// The experiment that a table sets. `bind` gives the names in its expressions their values.
pub fn read_experiment(
    table: &Table,
    mut bind: impl FnMut(&str) -> Result<Binding, String>,
) -> Result<Experiment, FileError> {
    let mut experiment = Experiment::new();
    for item in table.allow(KEYS)?.items() {
        // An expression's numbers would round a large seed.
        let mut whole = || item.whole().or_else(|_| item.expression()?.whole(&mut bind));
        experiment = match item.key() {
            "formalism" => experiment.with_formalism(item.parse::<Formalism>()?),
            "engine" => experiment.with_engine(item.parse::<Engine>()?),
            "time_unit" => experiment.with_time_unit(item.text()?),
            "seed" => experiment.with_seed(whole()?),
            "step_limit" => experiment.with_step_limit(whole()?),
            "instant_limit" => experiment.with_instant_limit(whole()?),
            "replications" => match whole()? {
                0 | u64::MAX => {
                    return Err(item.error("`replications` must be 1 or more, and finite"));
                }
                replications => experiment.with_replications(replications),
            },
            "start" => experiment.with_start(item.expression()?.time(&mut bind)?),
            "warmup" => experiment.with_warmup(item.expression()?.time(&mut bind)?),
            _ => experiment.with_until(item.expression()?.time(&mut bind)?),
        };
    }
    Ok(experiment)
}

impl Item {
    /// The string, read as a `T`.
    pub fn parse<T: std::str::FromStr<Err: std::fmt::Display>>(&self) -> Result<T, FileError> {
        self.text()?.parse().map_err(|error| self.error(error))
    }
}
