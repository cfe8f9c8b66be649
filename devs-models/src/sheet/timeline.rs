//! Turns a table's times into a model's: it finds time 0, and converts to the model's unit.

use std::time::Duration;

use super::calendar::Date;
use super::clock::{Clock, SECONDS_IN_DAY};
use super::pairs::Pairs;
use super::times::{Reading, Times, unlike};
use super::{Columns, Dates, Row, Settled};
use crate::FileError;

/// The column that says when each row happens.
pub(super) struct Timeline<'a> {
    columns: &'a Columns<'a>,
    pub(super) column: usize,
    /// The dates that belong to the column's times of day.
    pub(super) date_column: Option<usize>,
    /// One for each of the [`rows`](Self::rows), and all of one kind.
    pub(super) readings: Vec<Reading>,
    /// The reading that is time 0.
    pub(super) zero: Reading,
    unit: Option<Duration>,
}

impl<'a> Timeline<'a> {
    /// A column of the times between one row and the next.
    pub(super) fn of_gaps(
        columns: &'a Columns<'a>,
        column: usize,
        unit: Option<Duration>,
    ) -> Result<Timeline<'a>, FileError> {
        let timeline = Timeline::read(columns, &mut Times::new(columns, column), unit)?;
        match timeline.zero {
            Reading::Clock(Clock::Stamp { .. }) => Err(timeline.error(0, |cell| {
                format!("`{cell}` is a date, and this column holds lengths of time")
            })),
            _ => Ok(timeline),
        }
    }

    /// A column of moments. Time 0 is the `origin`, or else the earliest date.
    pub(super) fn of_moments(
        pairs: &Pairs<'a>,
        named: usize,
        origin: Option<&'a str>,
        unit: Option<Duration>,
    ) -> Result<Timeline<'a>, FileError> {
        let columns = pairs.columns;
        let column = pairs.time_of(named).unwrap_or(named);
        let date_column = pairs.date_of(column);
        // The times of a single day count from its midnight, as they do with no date.
        let has_dated_origin =
            origin.is_some_and(|origin| !origin.contains(':') || Date::split(origin).is_some());
        let joined =
            date_column.filter(|&date| column != named || has_dated_origin || pairs.varies(date));
        let mut times =
            Times::new(columns, column).of_moments(origin).with_serials().with_dates(joined);
        let mut timeline = Timeline { date_column, ..Timeline::read(columns, &mut times, unit)? };
        if let Some(origin) = origin.filter(|_| !timeline.readings.is_empty()) {
            let zero = times.read_cell(origin).map_err(|message| timeline.error(0, |_| message))?;
            timeline.zero = timeline
                .origin(zero, origin)
                .ok_or_else(|| timeline.error(0, |cell| unlike(cell, origin)))?;
        }
        Ok(timeline)
    }

    fn read(
        columns: &'a Columns<'a>,
        times: &mut Times,
        unit: Option<Duration>,
    ) -> Result<Timeline<'a>, FileError> {
        let (column, mut readings) = (times.column, Vec::new());
        columns.each(|row| {
            let cell = row.cell(column);
            if !cell.is_empty() {
                let unread = || {
                    format!("`{cell}` is not a time: write a number, 0:03:25 or 2024-03-01 08:05")
                };
                let reading = times.read(row).and_then(|reading| reading.ok_or_else(unread));
                readings
                    .push(reading.map_err(|message| columns.sheet.error(row, column, message))?);
            }
            Ok(())
        })?;
        let clocks = readings.iter().filter_map(|reading| reading.clock());
        let zero = match clocks.reduce(|a, b| if b.since(a) < Some(0.0) { b } else { a }) {
            Some(earliest @ Clock::Stamp { .. }) => Reading::Clock(earliest),
            Some(_) => Reading::Clock(Clock::Duration(0.0)),
            None => Reading::Number(0.0),
        };
        Ok(Timeline { columns, column, date_column: None, readings, zero, unit })
    }

    /// The origin as a reading of the column's kind. A time of day is on the earliest date.
    fn origin(&self, read: Option<Reading>, written: &str) -> Option<Reading> {
        match (self.zero.clock(), read?.clock()) {
            (None, _) => written.parse().ok().map(Reading::Number),
            (Some(Clock::Stamp { day, zone, .. }), Some(Clock::Duration(second))) => {
                Some(Reading::Clock(Clock::Stamp { day, second, zone }))
            }
            (Some(zero), origin) => {
                origin.filter(|origin| origin.since(zero).is_some()).map(Reading::Clock)
            }
        }
    }

    /// The rows that have a time.
    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'a>> {
        self.columns.rows().filter(|row| !row.cell(self.column).is_empty())
    }

    /// An error about the cell of the reading with this index.
    pub(super) fn error(&self, index: usize, message: impl FnOnce(&str) -> String) -> FileError {
        let row = self.rows().nth(index).unwrap_or_default();
        self.columns.sheet.error(&row, self.column, message(row.cell(self.column)))
    }

    /// One of the readings in the model's time.
    pub(super) fn time(&self, reading: Reading, cell: &str) -> Result<f64, String> {
        match (reading, self.zero) {
            (Reading::Number(time), Reading::Number(zero)) => Ok(time - zero),
            _ => {
                let clocks = reading.clock().zip(self.zero.clock());
                self.in_units(
                    clocks.and_then(|(clock, zero)| clock.since(zero)).unwrap_or(0.0),
                    cell,
                )
            }
        }
    }

    /// The seconds that a cell stands for, in the model's unit.
    pub(super) fn in_units(&self, seconds: f64, cell: &str) -> Result<f64, String> {
        let unit = self.unit.ok_or_else(|| match self.columns.sheet.settled {
            Settled::InTheFile => {
                format!("to read `{cell}`, give the model a `time_unit` such as \"minutes\"")
            }
            _ => format!("to read `{cell}`, give the unit of time, as in `unit = \"minutes\"`"),
        })?;
        Ok(seconds / unit.as_secs_f64())
    }

    /// The kind of date that the column looks like, if it was read as plain numbers.
    pub(super) fn resembled_dates(&self) -> Option<Dates> {
        let numbers = self.readings.iter().filter_map(|reading| reading.number());
        Dates::resembled_by(numbers).filter(|_| self.columns.sheet.dialect.dates.is_none())
    }

    /// Whether the times go backward only by more than half a day, as they do at midnight.
    pub(super) fn passes_midnight(&self) -> bool {
        let step = |pair: &[Reading]| match (pair[0].clock()?, pair[1].clock()?) {
            (Clock::Duration(before), Clock::Duration(after)) if before <= SECONDS_IN_DAY => {
                Some(after - before)
            }
            _ => None,
        };
        let mut falls =
            self.readings.windows(2).filter_map(step).filter(|&step| step < 0.0).peekable();
        falls.peek().is_some() && falls.all(|step| step < -SECONDS_IN_DAY / 2.0)
    }
}
