//! An expression together with its place in a file.

use std::fmt::Display;

use super::{FileError, Item, Place};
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
