//! Fields of a state that change between transitions.

use serde::{Serialize, Serializer};

use crate::{Data, Selection, Shown, Time, Value};

/// A field that changes linearly with time, from [`Declaration::ramp`](crate::Declaration::ramp).
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Ramp {
    pub(crate) field: String,
    pub(crate) rate: Rate,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Rate {
    Field(String),
    /// The bits of an `f64`, which can be hashed as the rest of an interface can.
    Constant(u64),
}

impl Ramp {
    pub(crate) fn new(field: &str, rate: &Value) -> Ramp {
        let constant = rate.as_f64().filter(|rate| rate.is_finite());
        let rate = constant
            .map_or_else(|| Rate::Field(rate.to_string()), |it| Rate::Constant(it.to_bits()));
        Ramp { field: field.to_owned(), rate }
    }

    /// Moves the field on in `shown`, which is some of `state`. It stays if it or its rate is
    /// absent, or is not a finite number.
    pub(crate) fn advance(&self, shown: &mut Shown, state: Data<'_>, elapsed: Time) {
        if let Some(field) = shown.at_mut(&keys(&self.field))
            && let Some(value) = field.number().filter(|value| value.is_finite())
            && let Some(rate) = self.rate.of(state).filter(|rate| rate.is_finite() && *rate != 0.0)
        {
            *field = Shown::Real(value + rate * elapsed.as_f64());
        }
    }
}

impl Rate {
    fn of(&self, state: Data<'_>) -> Option<f64> {
        match self {
            Rate::Constant(bits) => Some(f64::from_bits(*bits)),
            Rate::Field(name) => {
                let keys = keys(name);
                state.read(&Selection::path(&keys)).at(&keys)?.number()
            }
        }
    }
}

fn keys(name: &str) -> Vec<&str> {
    name.split('.').collect()
}

impl Serialize for Rate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Rate::Field(name) => serializer.serialize_str(name),
            Rate::Constant(bits) => serializer.serialize_f64(f64::from_bits(*bits)),
        }
    }
}
