//! Finds the column of dates that belongs to a column of times of day.
//!
//! `0:09:30` may be a time of day or a duration, and a date may be a birthday. So the columns'
//! names must agree, or the times must rise within each date.

use super::clock::{Clock, time_in_day};
use super::columns::plain_name;
use super::times::is_value;
use super::{Columns, DateOrder, Dates, Dialect, ROWS_SAMPLED, Row};

const DATE_WORDS: &str = "date datum fecha data weekday day dia día jour tag dag giorno";
const TIME_WORDS: &str =
    "timeofday timestamp time clock uhrzeit zeit hour hora heure ora tijd tid godzina";
/// What a time of day may be the time of.
const EVENTS: &str = "start started begin end ended finish finished stop arrival arrived departure \
    departed in out checkin checkout opened closed created answered due at local utc";
/// What a duration may be the length of.
const SPANS: &str = "duration length wait service talk hold handl process repair travel cycle lead \
    elapsed total response down";

/// So many steps in one direction are no chance.
const MANY_STEPS: usize = 8;

/// What a table's first rows show of its dates and times of day.
pub(super) struct Pairs<'a> {
    pub(super) columns: &'a Columns<'a>,
    sample: Vec<Row<'a>>,
    /// The columns that may tell the day, and those of them that hold dates without a time.
    open: Vec<usize>,
    dates: Vec<usize>,
}

impl<'a> Pairs<'a> {
    pub(super) fn new(columns: &'a Columns<'a>, ignored: &[usize]) -> Pairs<'a> {
        let dialect = &columns.sheet.dialect;
        let is_open = |at: &usize| !ignored.contains(at) && dialect.dates != Some(Dates::None);
        let open: Vec<usize> = (0..columns.width).filter(is_open).collect();
        let sample = columns.rows().take(ROWS_SAMPLED).collect();
        let mut pairs = Pairs { columns, sample, open, dates: Vec::new() };
        let holds_dates = |at: &usize| pairs.holds(*at, |cell| is_bare_date(cell, dialect));
        pairs.dates = pairs.open.iter().copied().filter(holds_dates).collect();
        pairs
    }

    /// The column of dates for these times, if they are times of day.
    pub(super) fn date_of(&self, time: usize) -> Option<usize> {
        if self.dates.is_empty() || !self.holds_times(time) {
            return None;
        }
        let mut nearest = self.dates.clone();
        nearest.sort_by_key(|&date| date.abs_diff(time));
        let first = |test: &dyn Fn(usize) -> bool| nearest.iter().copied().find(|&date| test(date));
        first(&|date| self.are_named_alike(date, time))
            .or_else(|| first(&|date| self.subject(date, DATE_WORDS).is_empty()))
            .or_else(|| {
                // Times that are in order as they stand need no date.
                let seconds = self.columns.rows().filter_map(|row| self.second(&row, time));
                first(&|date| date + 1 == time || self.rises_within(date, time, MANY_STEPS))
                    .filter(|_| !seconds.is_sorted())
            })
    }

    /// The column of times of day for these dates, if they are dates without a time.
    pub(super) fn time_of(&self, date: usize) -> Option<usize> {
        let others = (0..self.columns.width).filter(|_| self.dates.contains(&date));
        let named = others.filter(|&time| self.are_named_alike(date, time));
        named
            .chain([date + 1])
            .find(|&time| self.is_time_of_day(time) && self.date_of(time) == Some(date))
    }

    /// Whether a column holds times of day, and not durations.
    pub(super) fn is_time_of_day(&self, time: usize) -> bool {
        if !self.holds_times(time) {
            return false;
        }
        if self.holds(time, |cell| cell.contains(['m', 'M'])) {
            return true;
        }
        let subject = self.subject(time, TIME_WORDS);
        let any_date = |test: &dyn Fn(usize) -> bool| self.dates.iter().any(|&date| test(date));
        let is_event = subject.is_empty()
            || EVENTS.split(' ').any(|event| {
                subject.strip_suffix("at").unwrap_or(&subject) == event || subject == event
            })
            || any_date(&|date| self.are_named_alike(date, time));
        let is_short = self.sample.iter().all(|row| self.second(row, time) < Some(3600.0));
        let is_rising =
            |pairs| any_date(&|date| self.rises_within(date, time, pairs) && self.varies(date));
        match is_event {
            _ if SPANS.split(' ').any(|span| subject.contains(span)) => false,
            true => !is_short || is_rising(1),
            false => is_rising(MANY_STEPS),
        }
    }

    /// A column with a name such as `day` or `date` that changes. Times that were read without it
    /// may be those of several days.
    pub(super) fn days(&self) -> Option<usize> {
        self.open.iter().copied().find(|&at| {
            // In English, `data` and `tag` are no dates.
            let is_other =
                ["", "data", "tag"].contains(&plain_name(self.columns.name(at)).as_str());
            !is_other && self.subject(at, DATE_WORDS).is_empty() && self.varies(at)
        })
    }

    /// What to say of times that were read without the column of [`days`](Self::days).
    pub(super) fn doubt(&self, days: usize) -> String {
        let edit = "write dates there as 2024-03-01, and times as 08:05";
        let is_serial = |cell: &str| cell.parse().is_ok_and(|day| Dates::Serial.is_likely(day));
        let advice = match self.holds(days, is_serial) {
            true => self.columns.sheet.settled.advice("dates", &["serial"], edit),
            false => edit.to_owned(),
        };
        let name = self.columns.name(days);
        format!(
            "column `{name}` is not read as dates, so all the times count as one day's: {advice}"
        )
    }

    /// Whether the column has two different cells.
    pub(super) fn varies(&self, at: usize) -> bool {
        let mut filled = self.columns.rows().filter(|row| !row.cell(at).is_empty());
        filled.next().is_some_and(|first| filled.any(|row| row.cell(at) != first.cell(at)))
    }

    fn holds(&self, at: usize, test: impl Fn(&str) -> bool) -> bool {
        let cells = self.sample.iter().map(|row| row.cell(at));
        let mut values = cells.filter(|cell| test(cell) || is_value(cell)).peekable();
        values.peek().is_some() && values.all(&test)
    }

    fn holds_times(&self, at: usize) -> bool {
        self.holds(at, |cell| time_in_day(cell, &self.columns.sheet.dialect).is_some())
    }

    fn second(&self, row: &Row, time: usize) -> Option<f64> {
        time_in_day(row.cell(time), &self.columns.sheet.dialect).map(|(second, _)| second)
    }

    /// Whether the times change at least this often within a date, and nearly always upward. Many
    /// changes downward do as well, since a log may have its newest row first.
    fn rises_within(&self, date: usize, time: usize, fewest: usize) -> bool {
        let same_date =
            self.sample.windows(2).filter(|rows| rows[0].cell(date) == rows[1].cell(date));
        let steps = same_date
            .filter_map(|rows| Some(self.second(&rows[1], time)? - self.second(&rows[0], time)?));
        let rises: Vec<bool> = steps.filter(|&step| step != 0.0).map(|step| step > 0.0).collect();
        let mostly = |up| 10 * rises.iter().filter(|&&rise| rise == up).count() >= 9 * rises.len();
        rises.len() >= fewest && (mostly(true) || rises.len() >= MANY_STEPS && mostly(false))
    }

    fn are_named_alike(&self, date: usize, time: usize) -> bool {
        self.subject(date, DATE_WORDS) == self.subject(time, TIME_WORDS)
    }

    /// A column's name without one of these words or a remark: `order` for `Order date (UTC)`.
    fn subject(&self, at: usize, words: &str) -> String {
        let name = self.columns.name(at).split(['(', '[']).next().unwrap_or_default();
        let name = plain_name(name).replace('_', "");
        let rest =
            words.split(' ').find_map(|word| name.strip_suffix(word).or(name.strip_prefix(word)));
        rest.unwrap_or(&name).to_owned()
    }
}

/// Whether the cell is a date with no time, or with the midnight that some programs add to one.
fn is_bare_date(cell: &str, dialect: &Dialect) -> bool {
    let is_midnight = |order| {
        matches!(Clock::read(cell, || Some(order)), Ok(Some(Clock::Stamp { second: 0.0, .. })))
    };
    let is_serial = |day: u32| Dates::Serial.is_likely(day.into());
    [DateOrder::DayFirst, DateOrder::MonthFirst, DateOrder::YearFirst].into_iter().any(is_midnight)
        || dialect.dates == Some(Dates::Serial) && cell.parse().is_ok_and(is_serial)
}
