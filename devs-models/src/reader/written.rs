//! An expression together with its place in a file.

use std::fmt::Display;

use devs_core::Time;

use super::{FileError, Item, Place};
use crate::Datum;
use crate::expression::{Binding, Expression, ExpressionError, Formula, Relation};

/// An expression from a file, whose errors point into that file.
#[derive(Debug, Clone)]
pub struct Written {
    expression: Expression,
    item: Item,
}

fn place_in(item: &Item, offset: usize) -> Place {
    let Some(text) = item.as_text() else { return item.place().clone() };
    let mut rest = text.get(offset..).unwrap_or_default();
    rest = rest.split(|c: char| !c.is_alphanumeric() && !"_.".contains(c)).next().unwrap_or(rest);
    item.place().within(text, offset..offset + rest.len())
}

impl Written {
    pub(super) fn new(
        item: &Item,
        parsed: Result<Expression, ExpressionError>,
    ) -> Result<Written, FileError> {
        let expression = parsed.map_err(|error| place_in(item, error.offset()).error(error))?;
        Ok(Written { expression, item: item.clone() })
    }

    /// The expression.
    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    /// Where it is written.
    pub fn place(&self) -> &Place {
        self.item.place()
    }

    /// The key that it is written under.
    pub fn key(&self) -> &str {
        self.item.key()
    }

    /// [`Expression::compile`], with errors in the file.
    pub fn compile(
        &self,
        bind: impl FnMut(&str) -> Result<Binding, String>,
    ) -> Result<Formula, FileError> {
        self.expression.compile(bind).map_err(|error| self.locate(&error))
    }

    /// The value, which must not be random.
    pub fn constant(
        &self,
        bind: impl FnMut(&str) -> Result<Binding, String>,
    ) -> Result<Datum, FileError> {
        self.compile(bind)?.value(&(), None).map_err(|error| self.locate(&error))
    }

    /// The number, which must not be random or NaN.
    pub fn number(
        &self,
        bind: impl FnMut(&str) -> Result<Binding, String>,
    ) -> Result<f64, FileError> {
        match self.constant(bind)?.number() {
            Ok(number) if !number.is_nan() => Ok(number),
            Ok(_) => {
                Err(self.error(format!("`{}` is not a number: check its formula", self.key())))
            }
            Err(message) => Err(self.error(message)),
        }
    }

    /// The whole number, 0 or more. Infinity gives `u64::MAX`.
    pub fn whole(
        &self,
        bind: impl FnMut(&str) -> Result<Binding, String>,
    ) -> Result<u64, FileError> {
        let number = self.number(bind)?;
        // Arithmetic such as 0.1 * 30 leaves a trace of rounding.
        if number < 0.0 || (number - number.round()).abs() > 1e-9 {
            let key = self.key();
            return Err(
                self.error(format!("`{key}` needs a whole number, 0 or more, not {number}"))
            );
        }
        Ok(number.round() as u64)
    }

    /// The time, which must be 0 or more, and within the range of time unless it is infinite.
    pub fn time(
        &self,
        bind: impl FnMut(&str) -> Result<Binding, String>,
    ) -> Result<Time, FileError> {
        let (key, number) = (self.key(), self.number(bind)?);
        match Time::new(number) {
            _ if number < 0.0 => {
                Err(self.error(format!("`{key}` needs a time of 0 or more, not {number}")))
            }
            time if time.is_finite() || time == Time::INFINITY => Ok(time),
            _ => Err(self.error(format!("time ends at {}: use a larger unit", Time::MAX))),
        }
    }

    /// [`Expression::split_comparison`], with both sides still in their place.
    pub fn split_comparison(&self) -> Option<(Written, Relation, Written)> {
        let (left, relation, right) = self.expression.split_comparison()?;
        let side = |expression| Written { expression, item: self.item.clone() };
        Some((side(left), relation, side(right)))
    }

    /// Places an error that came from evaluating this expression.
    pub fn locate(&self, error: &ExpressionError) -> FileError {
        place_in(&self.item, error.offset()).error(error)
    }

    /// An error that points at the whole expression.
    pub fn error(&self, message: impl Display) -> FileError {
        self.item.error(message)
    }

    /// An error that points at the first use of a name.
    pub fn name_error(&self, name: &str, message: impl Display) -> FileError {
        place_in(&self.item, self.expression.offset_of(name).unwrap_or(0)).error(message)
    }
}
