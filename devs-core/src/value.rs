//! The value of a named parameter.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// The value of a model's parameter or of a decision variable.
///
/// ```
/// use devs_core::Value;
///
/// assert_eq!(Value::parse("3"), Value::from(3));
/// assert_eq!(Value::parse("2.5").as_f64(), Some(2.5));
/// assert_eq!(Value::parse("HOmod").as_str(), Some("HOmod"));
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// True or false.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// A real number.
    Number(f64),
    /// Text, such as one of several choices.
    Text(Arc<str>),
}

impl Value {
    /// Reads what a user typed: a whole number, a real number, `true`, `false`, or else text.
    pub fn parse(text: &str) -> Value {
        let text = text.trim();
        let number = || text.parse().ok().filter(|number: &f64| !number.is_nan());
        (text.parse().map(Value::Integer).ok())
            .or_else(|| number().map(Value::Number))
            .or_else(|| text.parse().map(Value::Bool).ok())
            .unwrap_or_else(|| text.into())
    }

    /// The number, whole or real.
    pub fn as_f64(&self) -> Option<f64> {
        match *self {
            Value::Integer(integer) => Some(integer as f64),
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    /// The number, if it is whole: 3.0 and 1e6 are.
    pub fn as_i64(&self) -> Option<i64> {
        match *self {
            Value::Integer(integer) => Some(integer),
            Value::Number(number) if number.fract() == 0.0 && number.abs() < i64::MAX as f64 => {
                Some(number as i64)
            }
            _ => None,
        }
    }

    /// The truth value, if this is one.
    pub fn as_bool(&self) -> Option<bool> {
        if let Value::Bool(truth) = *self { Some(truth) } else { None }
    }

    /// The text, if this is text.
    pub fn as_str(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Value::Bool(truth) => truth.fmt(f),
            Value::Integer(integer) => integer.fmt(f),
            Value::Number(number) => number.fmt(f),
            Value::Text(text) => text.fmt(f),
        }
    }
}

macro_rules! value_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Value {
            fn from(source: $source) -> Value {
                Value::$variant(source.into())
            }
        }
    )*};
}

value_from!(bool => Bool, i32 => Integer, u32 => Integer, i64 => Integer, f64 => Number);
value_from!(&str => Text, String => Text);
