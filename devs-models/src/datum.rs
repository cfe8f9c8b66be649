//! The values that expressions compute and state machines exchange.

use std::fmt;
use std::sync::Arc;

use devs_core::Value;
use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::Job;
use crate::job::JobFields;

/// Whole numbers up to this size are exact in an `f64`.
pub(crate) const LARGEST_EXACT: f64 = (1u64 << 53) as f64;

/// What a state machine's ports carry and its variables hold.
///
/// It serialises as the bare value, and a job as an object.
///
/// ```
/// use devs_models::{Datum, Job};
///
/// assert_eq!(Datum::from("green").to_string(), "green");
/// assert_eq!(Job::from(Datum::from(Job::new(3))).id(), 3);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Datum {
    /// A number.
    Number(f64),
    /// True or false.
    Bool(bool),
    /// Text.
    Text(Arc<str>),
    /// A job from a process block.
    Job(Job),
    /// A table's cell such as `0:03:25` or `5%`, which is both text and a number. It shows and
    /// serialises as its text.
    Cell(Arc<TableCell>),
}

/// What a [`Datum::Cell`] holds.
#[derive(Debug, Clone, PartialEq)]
pub struct TableCell {
    text: Datum,
    /// A doubt about the number is a fault only for a model that uses it.
    number: Result<f64, String>,
}

impl Datum {
    pub(crate) fn cell(text: &str, number: Result<f64, String>) -> Datum {
        Datum::Cell(Arc::new(TableCell { text: text.into(), number }))
    }

    /// A cell's text, and any other value as it is.
    pub(crate) fn as_written(&self) -> &Datum {
        if let Datum::Cell(cell) = self { &cell.text } else { self }
    }

    /// What `==` gives in an expression. A cell equals both its text and its number.
    #[inline]
    pub(crate) fn equals(&self, other: &Datum) -> Result<bool, String> {
        Ok(match (self, other) {
            (Datum::Cell(a), Datum::Cell(b)) if a.number.is_ok() && b.number.is_ok() => {
                a.number == b.number
            }
            (Datum::Number(number), value @ (Datum::Bool(_) | Datum::Cell(_)))
            | (value @ (Datum::Bool(_) | Datum::Cell(_)), Datum::Number(number)) => {
                *number == value.number()?
            }
            _ => self.as_written() == other.as_written(),
        })
    }

    /// The number, with true as 1 and false as 0.
    #[inline]
    pub(crate) fn number(&self) -> Result<f64, String> {
        match *self {
            Datum::Number(number) => Ok(number),
            Datum::Bool(truth) => Ok(f64::from(truth)),
            Datum::Cell(ref cell) => cell.number.clone(),
            _ => Err(self.unexpected("a number")),
        }
    }

    /// The truth value, with every number but 0 as true.
    pub(crate) fn truth(&self) -> Result<bool, String> {
        match *self {
            Datum::Bool(truth) => Ok(truth),
            Datum::Number(number) if !number.is_nan() => Ok(number != 0.0),
            Datum::Cell(_) => Ok(self.number()? != 0.0),
            _ => Err(self.unexpected("true or false")),
        }
    }

    #[cold]
    pub(crate) fn unexpected(&self, wanted: &str) -> String {
        match self {
            Datum::Text(text) => format!("expected {wanted}, found the text `{text}`"),
            _ => format!("expected {wanted}, found {self}"),
        }
    }
}

/// The number as an integer, if it is exactly one.
pub(crate) fn exact_integer(number: f64) -> Option<i64> {
    (number.fract() == 0.0 && number.abs() <= LARGEST_EXACT).then_some(number as i64)
}

impl fmt::Display for Datum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Datum::Number(number) => number.fmt(f),
            Datum::Bool(truth) => truth.fmt(f),
            Datum::Text(text) => text.fmt(f),
            Datum::Job(job) => write!(f, "job {}", job.id()),
            Datum::Cell(cell) => cell.text.fmt(f),
        }
    }
}

macro_rules! datum_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Datum {
            fn from(source: $source) -> Datum {
                Datum::$variant(source.into())
            }
        }
    )*};
}

datum_from!(f64 => Number, i32 => Number, bool => Bool, &str => Text, Job => Job);

impl From<&Value> for Datum {
    fn from(value: &Value) -> Datum {
        (value.as_f64().map(Datum::Number))
            .or_else(|| value.as_bool().map(Datum::Bool))
            .unwrap_or_else(|| Datum::Text(value.to_string().into()))
    }
}

/// A job stays itself. Any other value makes a new job, whose id is the value if that is a whole
/// number, and otherwise 0.
impl From<Datum> for Job {
    fn from(datum: Datum) -> Job {
        match datum {
            Datum::Job(job) => job,
            Datum::Number(number) => {
                Job::new(exact_integer(number).map_or(0, |id| id.max(0) as u64))
            }
            _ => Job::new(0),
        }
    }
}

impl Serialize for Datum {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Datum::Number(number) => match exact_integer(*number) {
                Some(integer) => serializer.serialize_i64(integer),
                None => serializer.serialize_f64(*number),
            },
            Datum::Bool(truth) => serializer.serialize_bool(*truth),
            Datum::Text(text) => serializer.serialize_str(text),
            Datum::Job(job) => job.serialize(serializer),
            Datum::Cell(cell) => cell.text.serialize(serializer),
        }
    }
}

struct DatumVisitor;

impl<'de> Visitor<'de> for DatumVisitor {
    type Value = Datum;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(r#"a number, text, true, false or a job such as {"id": 1, "priority": 2}"#)
    }

    fn visit_bool<E>(self, truth: bool) -> Result<Datum, E> {
        Ok(truth.into())
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Datum, E> {
        Ok(Datum::Number(integer as f64))
    }

    fn visit_u64<E>(self, integer: u64) -> Result<Datum, E> {
        Ok(Datum::Number(integer as f64))
    }

    fn visit_f64<E>(self, number: f64) -> Result<Datum, E> {
        Ok(number.into())
    }

    fn visit_str<E>(self, text: &str) -> Result<Datum, E> {
        Ok(text.into())
    }

    /// An input with no value is a bare signal.
    fn visit_unit<E>(self) -> Result<Datum, E> {
        Ok(true.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Datum, A::Error> {
        Ok(Job::from(JobFields::deserialize(MapAccessDeserializer::new(map))?).into())
    }
}

impl<'de> Deserialize<'de> for Datum {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Datum, D::Error> {
        deserializer.deserialize_any(DatumVisitor)
    }
}
