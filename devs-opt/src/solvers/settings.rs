//! A solver's options: what each may be, and what a user has set.

use devs_core::{Limit, Value, suggest};
use serde::{Serialize, Serializer};

use crate::Error;

/// The default of an option that the solver works out from the problem and the budget.
const SCALED: &str = "auto";

/// The values that an option may take.
#[derive(Debug, Clone, Copy)]
pub(super) enum Range {
    Above(f64),
    AtLeast(f64),
    /// Strictly between 0 and 1.
    Fraction,
    /// From 0 to 1.
    Share,
    WholeFrom(u32),
    Flag,
    Choice(&'static [&'static str]),
}

/// A setting of a solver.
#[derive(Debug, Clone, Serialize)]
pub struct SolverOption {
    name: &'static str,
    #[serde(serialize_with = "as_value")]
    default: &'static str,
    description: &'static str,
    #[serde(skip)]
    range: Range,
}

/// The default is written as on the command line. `auto` leaves it to the solver.
pub(super) const fn option(
    name: &'static str,
    default: &'static str,
    range: Range,
    description: &'static str,
) -> SolverOption {
    SolverOption { name, default, description, range }
}

fn as_value<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
    Value::parse(text).serialize(serializer)
}

impl SolverOption {
    /// The key under which it is set.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its value when it is not set. The text `auto` means that it is scaled to the problem and the
    /// budget.
    pub fn default(&self) -> Value {
        Value::parse(self.default)
    }

    /// What it does.
    pub fn description(&self) -> &'static str {
        self.description
    }

    fn check(&self, value: &Value) -> Result<(), Error> {
        let number = value.as_f64().filter(|number| number.is_finite()).unwrap_or(f64::NAN);
        let (is_allowed, wanted) = match self.range {
            Range::Above(least) => (number > least, format!("a number above {least}")),
            Range::AtLeast(least) => (number >= least, format!("a number from {least} up")),
            Range::Fraction => (number > 0.0 && number < 1.0, "strictly between 0 and 1".into()),
            Range::Share => ((0.0..=1.0).contains(&number), "a number from 0 to 1".into()),
            Range::WholeFrom(least) => (
                number >= least.into() && number.fract() == 0.0,
                format!("a whole number from {least} up"),
            ),
            Range::Flag => (value.as_bool().is_some(), "true or false".into()),
            Range::Choice(names) => (
                value.as_str().is_some_and(|name| names.contains(&name)),
                format!("one of {}", names.join(", ")),
            ),
        };
        if let Range::WholeFrom(_) = self.range {
            let fault = format_args!("option `{}` cannot be {value}: lower it", self.name);
            Limit::SolverOption.admit(number as u64, fault).map_err(Error::Invalid)?;
        }
        match is_allowed || *value == self.default() {
            true => Ok(()),
            false => {
                Err(Error::Invalid(format!("option `{}` must be {wanted}, not {value}", self.name)))
            }
        }
    }
}

/// A value for each of a solver's options. Asking for one that its table lacks is a bug.
#[derive(Debug, Clone)]
pub(super) struct Settings(Vec<(&'static str, Value)>);

impl Settings {
    pub(super) fn new(
        solver: &str,
        options: &[SolverOption],
        given: &[(&str, Value)],
    ) -> Result<Settings, Error> {
        let mut values: Vec<_> =
            options.iter().map(|option| (option.name, option.default())).collect();
        for (name, value) in given {
            let index =
                options.iter().position(|option| option.name == *name).ok_or_else(|| {
                    let advice = suggest(name, options.iter().map(SolverOption::name));
                    Error::Invalid(format!("solver `{solver}` has no option `{name}`: {advice}"))
                })?;
            options[index].check(value)?;
            values[index].1 = value.clone();
        }
        Ok(Settings(values))
    }

    fn get(&self, name: &str) -> Option<&Value> {
        let (_, value) = self.0.iter().find(|(known, _)| *known == name).expect("the table has it");
        Some(value).filter(|value| value.as_str() != Some(SCALED))
    }

    /// The number, unless it is left to the solver.
    pub(super) fn scaled(&self, name: &str) -> Option<f64> {
        self.get(name)?.as_f64()
    }

    /// A number whose default is not `auto`.
    pub(super) fn number(&self, name: &str) -> f64 {
        self.scaled(name).expect("the default is a number")
    }

    /// A whole number, unless it is left to the solver.
    pub(super) fn count(&self, name: &str) -> Option<usize> {
        self.scaled(name).map(|count| count as usize)
    }

    pub(super) fn flag(&self, name: &str) -> bool {
        self.get(name).and_then(Value::as_bool).unwrap_or(false)
    }

    pub(super) fn choice(&self, name: &str) -> &str {
        self.get(name).and_then(Value::as_str).unwrap_or(SCALED)
    }
}
