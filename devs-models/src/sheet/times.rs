//! Reads a column whose cells are all numbers, all durations or all dates.

use std::cell::OnceCell;

use super::calendar::Date;
use super::clock::{Clock, Fault, time_in_day};
use super::numbers::{Numbers, is_number};
use super::{Columns, DateOrder, Dates, ROWS_SAMPLED, Row};

#[derive(Clone, Copy)]
pub(super) enum Reading {
    Number(f64),
    Clock(Clock),
}

impl Reading {
    pub(super) fn number(self) -> Option<f64> {
        if let Reading::Number(number) = self { Some(number) } else { None }
    }

    pub(super) fn clock(self) -> Option<Clock> {
        if let Reading::Clock(clock) = self { Some(clock) } else { None }
    }

    /// For a date, the days since 1970.
    pub(super) fn day(self) -> Option<i64> {
        if let Reading::Clock(Clock::Stamp { day, .. }) = self { Some(day) } else { None }
    }
}

pub(super) struct Times<'a> {
    columns: &'a Columns<'a>,
    pub(super) column: usize,
    /// The column that has the date of each time of day.
    date_column: Option<usize>,
    /// The kind of date that numbers are.
    serials: Option<Dates>,
    numbers: Numbers<'a>,
    /// A date outside the column that may show the order of day and month.
    origin: Option<&'a str>,
    order: OnceCell<Option<DateOrder>>,
    minutes_first: Option<bool>,
    first: Option<(Reading, String)>,
}

impl<'a> Times<'a> {
    pub(super) fn new(columns: &'a Columns<'a>, column: usize) -> Times<'a> {
        let (numbers, minutes_first) =
            (columns.numbers(column), columns.sheet.dialect.minutes_first);
        Times {
            columns,
            column,
            date_column: None,
            serials: None,
            numbers,
            origin: None,
            order: OnceCell::new(),
            minutes_first,
            first: None,
        }
    }

    /// The cells are moments, so `8:05` is a time of day unless the dialect says otherwise.
    pub(super) fn of_moments(self, origin: Option<&'a str>) -> Times<'a> {
        Times { minutes_first: self.minutes_first.or(Some(false)), origin, ..self }
    }

    /// Numbers are dates, if the dialect says so.
    pub(super) fn with_serials(self) -> Times<'a> {
        let serials = self.columns.sheet.dialect.dates.filter(|&dates| dates != Dates::None);
        Times { serials, ..self }
    }

    /// The cells are times of day on the dates in this column, if there is one.
    pub(super) fn with_dates(self, date_column: Option<usize>) -> Times<'a> {
        if date_column.is_some() { Times { date_column, ..self.with_serials() } } else { self }
    }

    /// It is `None` if the row's cell is no kind of time, and an error if it is unlike the first.
    #[inline]
    pub(super) fn read(&mut self, row: &Row) -> Result<Option<Reading>, String> {
        let cell = row.cell(self.column);
        let reading = match self.date_column {
            Some(date) => Some(self.read_pair(row.cell(date), cell)?),
            None => self.read_cell(cell)?,
        };
        let Some(reading) = reading else { return Ok(None) };
        let (first, written) = self.first.get_or_insert_with(|| (reading, cell.to_owned()));
        let kind = |reading: Reading| match reading {
            Reading::Number(_) => 0,
            Reading::Clock(Clock::Stamp { zone, .. }) => 2 + u8::from(zone.is_some()),
            Reading::Clock(_) => 1,
        };
        match (kind(reading), kind(*first)) {
            (own, first) if own == first => Ok(Some(reading)),
            (2.., 2..) => Err(format!(
                "only one of `{cell}` and `{written}` has a time zone: write them alike"
            )),
            _ => Err(unlike(cell, written)),
        }
    }

    /// As [`read`](Times::read), for text that need not be like the column's cells.
    #[inline]
    pub(super) fn read_cell(&mut self, cell: &str) -> Result<Option<Reading>, String> {
        match (self.numbers.read(cell)?, self.serials) {
            (Some(number), None) => Ok(Some(Reading::Number(number))),
            (Some(number), Some(dates)) => match dates.clock(number) {
                Some(clock) => Ok(Some(Reading::Clock(clock))),
                None => Err(format!(
                    "`{cell}` is no date from the year 1 to 9999: check what `dates` is set to"
                )),
            },
            (None, _) => Ok(self.clock(cell)?.map(Reading::Clock)),
        }
    }

    fn read_pair(&mut self, date: &str, time: &str) -> Result<Reading, String> {
        let Some((second, zone)) = time_in_day(time, &self.columns.sheet.dialect) else {
            return Err(format!("`{time}` is not a time of day: write it as 08:05"));
        };
        match self.read_cell(date)?.and_then(Reading::day) {
            Some(day) => Ok(Reading::Clock(Clock::Stamp { day, second, zone })),
            None => Err(format!(
                "`{time}` has no date beside it: write one in every row, as 2024-03-01"
            )),
        }
    }

    fn clock(&self, cell: &str) -> Result<Option<Clock>, String> {
        let advice =
            |key, values: &[&str], edit| self.columns.sheet.settled.advice(key, values, edit);
        match (Clock::read(cell, || self.order()), self.minutes_first) {
            (Ok(Some(Clock::HoursAndMinutes(seconds))), Some(minutes_first)) => {
                Ok(Some(Clock::Duration(if minutes_first { seconds / 60.0 } else { seconds })))
            }
            (Ok(Some(Clock::HoursAndMinutes(_))), None) => Err(format!(
                "`{cell}` could be hours and minutes, or minutes and seconds: {}",
                advice("clock", &["h:mm", "m:ss"], "write all three")
            )),
            (Ok(clock), _) => Ok(clock),
            (Err(Fault::Order), _) => Err(format!(
                "`{cell}` could have the day or the month first: {}",
                advice("date_order", &["dmy", "mdy"], "write dates as 2024-03-01")
            )),
            (Err(Fault::Impossible), _) if Clock::is_one(cell) => Err(format!(
                "`{cell}` has its day and month in another order than this column: write dates \
                 alike, as 2024-03-01"
            )),
            (Err(Fault::Impossible), _) => Err(format!(
                "`{cell}` is not a time: write a real date as 2024-03-01 08:05, with any zone as +01:00"
            )),
        }
    }

    /// The order that is given, or else that the first telling date shows: in this column, in
    /// the origin, or in the other columns.
    fn order(&self) -> Option<DateOrder> {
        let shown = |cell: &str| Date::split(cell)?.0.shown_order();
        let column = self.date_column.unwrap_or(self.column);
        *self.order.get_or_init(|| {
            (self.columns.sheet.dialect.date_order)
                .or_else(|| self.columns.rows().find_map(|row| shown(row.cell(column))))
                .or_else(|| shown(self.origin?))
                .or_else(|| {
                    let mut rows = self.columns.rows().take(50 * ROWS_SAMPLED);
                    rows.find_map(|row| row.cells.iter().find_map(|cell| shown(cell)))
                })
        })
    }
}

pub(super) fn unlike(cell: &str, other: &str) -> String {
    format!("`{cell}` and `{other}` are not the same kind of time: write them alike")
}

/// Whether a cell is a number, a duration or a date, in some dialect.
pub(super) fn is_value(cell: &str) -> bool {
    is_number(cell) || Clock::is_one(cell)
}
