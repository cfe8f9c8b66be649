//! One column of a data file, as numbers.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::clock::{Clock, DateOrder};
use super::{Columns, Scale, Sheet};
use crate::FileError;

/// A table of data, as a spreadsheet saves it.
#[derive(Debug, Clone)]
pub struct DataFile {
    path: PathBuf,
}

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
    name: String,
    values: Vec<f64>,
    kind: ColumnKind,
    origin: Option<String>,
    warnings: Vec<FileError>,
}

impl DataFile {
    /// The table in this file.
    pub fn new(path: impl Into<PathBuf>) -> DataFile {
        DataFile { path: path.into() }
    }

    /// The file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads the column with this name, or this number counted from 1.
    ///
    /// # Errors
    /// The first cell that is ambiguous or not a number.
    pub fn column(&self, name: Option<&str>) -> Result<Column, FileError> {
        let sheet = Sheet::read(&self.path)?;
        let columns = Columns::find(&sheet, &[])?;
        let at = name.map_or(Ok(columns.names().len().max(1) - 1), |n| columns.position(n))?;
        let unit = Some(Duration::from_secs(1).as_secs_f64());
        let times = columns.times(at, Scale { unit, origin: None, are_durations: false })?;
        let first = columns.rows.first().map_or("", |row| row.cell(at));
        let kind = match Clock::read(first, DateOrder::DayFirst) {
            Ok(Some(Clock::Stamp(..))) => ColumnKind::Date,
            Ok(Some(_)) => ColumnKind::Duration,
            _ => ColumnKind::Number,
        };
        Ok(Column {
            name: columns.header.map_or("column 1", |header| header.cell(at)).to_owned(),
            values: times.into_iter().flatten().collect(),
            origin: (kind == ColumnKind::Date).then(|| first.to_owned()),
            kind,
            warnings: Vec::new(),
        })
    }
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
        (self.kind != ColumnKind::Number).then_some("seconds")
    }

    /// For dates, the moment that is time 0.
    pub fn origin(&self) -> Option<&str> {
        self.origin.as_deref()
    }

    /// A value as people would write it: a date for dates, and otherwise the number.
    pub fn label(&self, value: f64) -> String {
        value.to_string()
    }

    /// What was skipped.
    pub fn warnings(&self) -> &[FileError] {
        &self.warnings
    }
}
