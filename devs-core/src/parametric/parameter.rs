//! Named parameters, and their values in one run.

use std::sync::Arc;

use serde::Serialize;

use crate::{Error, Experiment, Value};

/// What values a parameter takes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ParameterKind {
    /// A real number.
    Number,
    /// A whole number.
    Integer,
    /// True or false.
    Bool,
    /// One of a list of words.
    Choice,
    /// Anything: the model checks it.
    Any,
}

/// A named parameter of a [`Model`](crate::Model), with its default.
///
/// ```
/// use devs_core::Parameter;
///
/// let tellers = Parameter::integer("tellers", 2)
///     .with_bounds(1, 20)
///     .with_description("Tellers on duty");
/// assert_eq!(tellers.bounds(), (1.0, 20.0));
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
#[must_use]
pub struct Parameter {
    name: String,
    kind: ParameterKind,
    default: Value,
    description: String,
    #[serde(skip_serializing_if = "is_unbounded")]
    min: f64,
    #[serde(skip_serializing_if = "is_unbounded")]
    max: f64,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    choices: Vec<String>,
}

fn is_unbounded(bound: &f64) -> bool {
    bound.is_infinite()
}

impl Parameter {
    /// A real number.
    pub fn number(name: impl Into<String>, default: f64) -> Parameter {
        Parameter { kind: ParameterKind::Number, ..Parameter::any(name, default) }
    }

    /// A whole number.
    pub fn integer(name: impl Into<String>, default: i64) -> Parameter {
        Parameter { kind: ParameterKind::Integer, ..Parameter::any(name, default) }
    }

    /// True or false.
    pub fn bool(name: impl Into<String>, default: bool) -> Parameter {
        Parameter { kind: ParameterKind::Bool, ..Parameter::any(name, default) }
    }

    /// One of several words, in any case. The first is the default.
    pub fn choice<S: Into<String>>(
        name: impl Into<String>,
        choices: impl IntoIterator<Item = S>,
    ) -> Parameter {
        let choices: Vec<String> = choices.into_iter().map(Into::into).collect();
        let any = Parameter::any(name, choices.first().map_or("", String::as_str));
        Parameter { kind: ParameterKind::Choice, choices, ..any }
    }

    /// A value of any kind, which the model's builder checks.
    pub fn any(name: impl Into<String>, default: impl Into<Value>) -> Parameter {
        Parameter {
            name: name.into(),
            kind: ParameterKind::Any,
            default: default.into(),
            description: String::new(),
            min: f64::NEG_INFINITY,
            max: f64::INFINITY,
            choices: Vec::new(),
        }
    }

    /// Says what the parameter means.
    pub fn with_description(mut self, description: impl Into<String>) -> Parameter {
        self.description = description.into();
        self
    }

    /// Refuses numbers below `min` or above `max`. Either may be infinite.
    #[doc(alias = "with_range")]
    pub fn with_bounds(self, min: impl Into<f64>, max: impl Into<f64>) -> Parameter {
        Parameter { min: min.into(), max: max.into(), ..self }
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What values it takes.
    pub fn kind(&self) -> ParameterKind {
        self.kind
    }

    /// The value when an experiment sets none.
    pub fn default(&self) -> &Value {
        &self.default
    }

    /// What it means, or an empty string.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The least and the greatest number allowed.
    pub fn bounds(&self) -> (f64, f64) {
        (self.min, self.max)
    }

    /// The words of a choice.
    pub fn choices(&self) -> &[String] {
        &self.choices
    }

    /// The value in this parameter's own form, if it is allowed.
    fn accept(&self, value: &Value) -> Result<Value, Error> {
        let (accepted, wanted) = match self.kind {
            ParameterKind::Number => {
                (value.as_f64().filter(|number| !number.is_nan()).map(Value::Number), "a number")
            }
            ParameterKind::Integer => (value.as_i64().map(Value::Integer), "a whole number"),
            ParameterKind::Bool => (value.as_bool().map(Value::Bool), "`true` or `false`"),
            ParameterKind::Any => (Some(value.clone()), ""),
            ParameterKind::Choice => return self.choose(&value.to_string()),
        };
        let accepted = accepted.ok_or_else(|| refusal(&self.name, value, wanted))?;
        let wanted = match (accepted.as_f64(), self.bounds()) {
            (Some(number), (min, max)) if number < min || number > max => match (min, max) {
                (min, f64::INFINITY) => format!("at least {min}"),
                (f64::NEG_INFINITY, max) => format!("at most {max}"),
                (min, max) => format!("from {min} to {max}"),
            },
            _ => return Ok(accepted),
        };
        Err(refusal(&self.name, value, &wanted))
    }

    fn choose(&self, word: &str) -> Result<Value, Error> {
        let exact = self.choices.iter().find(|choice| *choice == word);
        let choice = exact.or_else(|| self.choices.iter().find(|c| c.eq_ignore_ascii_case(word)));
        choice.map(|choice| choice.as_str().into()).ok_or_else(|| {
            let advice = crate::suggest(word, &self.choices);
            Error::invalid(format_args!(
                "the parameter `{}` cannot be `{word}`: {advice}",
                self.name
            ))
        })
    }
}

fn refusal(name: &str, value: &Value, wanted: &str) -> Error {
    Error::invalid(format_args!("the parameter `{name}` is `{value}`, but it must be {wanted}"))
}

/// The value of each of a [`Model`](crate::Model)'s parameters, checked against its declaration.
///
/// Each getter fails if the parameter was not declared, or has another kind of value.
#[derive(Debug, Clone)]
pub struct Params {
    declared: Arc<Vec<Parameter>>,
    values: Vec<Value>,
}

impl Params {
    pub(super) fn new(declared: &Arc<Vec<Parameter>>, set: &Experiment) -> Result<Params, Error> {
        let values = declared.iter().map(|parameter| parameter.accept(&parameter.default));
        let mut params =
            Params { declared: Arc::clone(declared), values: values.collect::<Result<_, _>>()? };
        for (name, value) in set.parameters() {
            let position = params.position(name)?;
            params.values[position] = declared[position].accept(value)?;
        }
        Ok(params)
    }

    /// Each parameter's name and value, as declared.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.declared.iter().map(Parameter::name).zip(&self.values)
    }

    /// A value of any kind.
    pub fn value(&self, name: &str) -> Result<&Value, Error> {
        Ok(&self.values[self.position(name)?])
    }

    /// A real number.
    pub fn number(&self, name: &str) -> Result<f64, Error> {
        self.read(name, Value::as_f64, "a number")
    }

    /// A whole number. For a size or an index, see [`count`](Self::count).
    pub fn integer(&self, name: &str) -> Result<i64, Error> {
        self.read(name, Value::as_i64, "a whole number")
    }

    /// A whole number that is not negative.
    pub fn count(&self, name: &str) -> Result<usize, Error> {
        self.read(name, |value| value.as_i64()?.try_into().ok(), "a whole number, 0 or more")
    }

    /// True or false.
    pub fn bool(&self, name: &str) -> Result<bool, Error> {
        self.read(name, Value::as_bool, "`true` or `false`")
    }

    /// Text, such as the word of a choice.
    pub fn text(&self, name: &str) -> Result<&str, Error> {
        self.read(name, Value::as_str, "text")
    }

    fn read<'a, T>(
        &'a self,
        name: &str,
        convert: impl FnOnce(&'a Value) -> Option<T>,
        wanted: &str,
    ) -> Result<T, Error> {
        let value = self.value(name)?;
        convert(value).ok_or_else(|| refusal(name, value, wanted))
    }

    fn position(&self, name: &str) -> Result<usize, Error> {
        let names = || self.declared.iter().map(Parameter::name);
        names()
            .position(|other| other == name)
            .ok_or_else(|| Error::unknown("parameter", name, names()))
    }
}
