//! One column of a data file, as numbers.

use super::calendar;
use crate::FileError;

/// What a column's cells hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnKind {
    /// Plain numbers.
    Number,
    /// Lengths of time, such as `0:03:25`.
    Duration,
    /// Dates, with or without a time of day.
    Date,
}

/// The values of one column, in the order of the rows. All are finite, and there is at least one.
#[derive(Debug, Clone)]
pub struct Column {
    pub(super) name: String,
    pub(super) values: Vec<f64>,
    pub(super) kind: ColumnKind,
    /// By name, and in seconds.
    pub(super) unit: Option<(String, f64)>,
    /// As text, and in local seconds since 1970.
    pub(super) origin: Option<(String, i64)>,
    pub(super) warnings: Vec<FileError>,
}

impl Column {
    /// The name as the header writes it, or `column 2`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values, without the empty cells.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// As [`values`](Column::values), without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// What the cells held.
    pub fn kind(&self) -> ColumnKind {
        self.kind
    }

    /// The unit that durations and dates were converted to, such as `minutes`.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_ref().map(|(name, _)| name.as_str())
    }

    /// For dates, the moment that is time 0: the midnight before the earliest.
    pub fn origin(&self) -> Option<&str> {
        self.origin.as_ref().map(|(written, _)| written.as_str())
    }

    /// A value as people would write it: for dates a date, to the second and in the first
    /// row's time zone, and otherwise the number.
    pub fn label(&self, value: f64) -> String {
        let date =
            self.origin.as_ref().zip(self.unit.as_ref()).and_then(|((_, zero), (_, unit))| {
                let seconds = Some(value * unit).filter(|seconds| seconds.abs() < 1e12)?;
                calendar::written(zero + seconds.round() as i64)
            });
        date.unwrap_or_else(|| value.to_string())
    }

    /// What was skipped.
    pub fn warnings(&self) -> &[FileError] {
        &self.warnings
    }
}
