//! Reads a column whose cells are all numbers, all durations or all dates.

use std::cell::OnceCell;

use super::calendar::Date;
use super::clock::{Clock, Fault};
use super::numbers::{Numbers, is_number};
use super::{Columns, DateOrder};

/// The units of time, in seconds.
pub(crate) const UNITS: [(&str, u64); 5] =
    [("seconds", 1), ("minutes", 60), ("hours", 3_600), ("days", 86_400), ("weeks", 604_800)];

#[derive(Clone, Copy)]
pub(super) enum Reading {
    Number(f64),
    Clock(Clock),
}

pub(super) struct Times<'a> {
    columns: &'a Columns<'a>,
    column: usize,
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

    /// It is `None` if the cell is no kind of time, and an error if it is unlike the first.
    #[inline]
    pub(super) fn read(&mut self, cell: &str) -> Result<Option<Reading>, String> {
        let reading = match self.numbers.read(cell)? {
            Some(number) => Reading::Number(number),
            None => match self.clock(cell)? {
                Some(clock) => Reading::Clock(clock),
                None => return Ok(None),
            },
        };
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

    pub(super) fn clock(&self, cell: &str) -> Result<Option<Clock>, String> {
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

    /// The order that is given, or else that the first telling date shows.
    fn order(&self) -> Option<DateOrder> {
        let shown = |cell: &str| Date::split(cell)?.0.shown_order();
        *self.order.get_or_init(|| {
            (self.columns.sheet.dialect.date_order)
                .or_else(|| self.columns.rows().find_map(|row| shown(row.cell(self.column))))
                .or_else(|| shown(self.origin?))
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
