//! What a replayed table's other columns set in each job.

use std::collections::HashMap;

use super::clock::{Clock, SECONDS_IN_DAY};
use super::numbers::{Numbers, is_plain_number};
use super::pairs::Pairs;
use super::timeline::Timeline;
use super::times::{Reading, Times, is_value};
use super::{Columns, Row, Skipped};
use crate::blocks::Target;
use crate::variate::JobNames;
use crate::{Datum, FileError, Job, Values};

/// A column holds serial dates, as the times do, if it stays within this many days of them.
const NEAR_DAYS: i64 = 366;

/// Makes a job of each row.
pub(super) struct Jobs<'a> {
    columns: &'a Columns<'a>,
    timeline: &'a Timeline<'a>,
    fields: Vec<Field<'a>>,
    /// Where the times have no date, the day on which time 0 lies.
    first_day: i64,
    empty: Skipped<'a>,
    /// The first spelling of each class, by its lower case.
    classes: HashMap<String, String>,
    respelt: Option<FileError>,
}

struct Field<'a> {
    position: usize,
    target: Target,
    cells: Cells<'a>,
}

/// What most of a column's cells hold.
enum Cells<'a> {
    Text,
    /// Here text is a mistake.
    Numbers(Numbers<'a>),
    /// Durations, dates or amounts, which are both text and numbers.
    Values {
        times: Box<Times<'a>>,
        are_times_of_day: bool,
    },
}

impl<'a> Jobs<'a> {
    /// The `unread` columns set nothing.
    pub(super) fn new(
        pairs: &Pairs<'a>,
        timeline: &'a Timeline<'a>,
        unread: &[usize],
    ) -> Result<Jobs<'a>, FileError> {
        let columns = pairs.columns;
        let field = |(position, target)| {
            let cells = Cells::of(pairs, timeline, position, &target);
            Field { position, target, cells }
        };
        let fields: Vec<Field> = targets(columns, unread)?.into_iter().map(field).collect();
        let first_day = match timeline.zero {
            Reading::Clock(Clock::Stamp { day, .. }) => Some(day),
            _ => timeline.date_column.and_then(|date| earliest_day(columns, date)).or_else(|| {
                let dated =
                    fields.iter().filter(|field| matches!(field.cells, Cells::Values { .. }));
                dated.filter_map(|field| earliest_day(columns, field.position)).min()
            }),
        };
        Ok(Jobs {
            columns,
            timeline,
            fields,
            first_day: first_day.unwrap_or(0),
            empty: Skipped::default(),
            classes: HashMap::new(),
            respelt: None,
        })
    }

    /// The job of a row, whose time is `arrival`.
    pub(super) fn read(&mut self, row: &Row<'a>, arrival: Reading) -> Result<Job, FileError> {
        let mut job = Job::new(0);
        for Field { position, target, cells } in &mut self.fields {
            let cell = row.cell(*position);
            if cell.is_empty() {
                self.empty.add(row, *position, 1);
                continue;
            }
            let value = match cells {
                Cells::Numbers(numbers) => numbers.read(cell).and_then(|number| {
                    let fault =
                        || format!("`{cell}` is not a number: correct it, or empty the cell");
                    number.map(Datum::Number).ok_or_else(fault)
                }),
                Cells::Values { times, are_times_of_day } if is_value(cell) => {
                    let seconds = |clock| {
                        seconds(
                            clock,
                            *are_times_of_day,
                            arrival,
                            self.timeline.zero,
                            self.first_day,
                        )
                    };
                    let number = times.read(row).and_then(|reading| match reading {
                        Some(Reading::Number(number)) => Ok(number),
                        Some(Reading::Clock(clock)) => self.timeline.in_units(seconds(clock), cell),
                        None => Err(format!("`{cell}` is not a number: correct it")),
                    });
                    Ok(Datum::cell(cell, number))
                }
                _ => Ok(match cell.to_lowercase().parse::<bool>() {
                    Ok(truth) if *target != Target::Class => truth.into(),
                    _ => cell.into(),
                }),
            };
            let set = value.and_then(|value| target.set(job, &mut Values::default(), value));
            job = set.map_err(|message| self.columns.sheet.error(row, *position, message))?;
        }
        self.note_class(row);
        Ok(job)
    }

    fn note_class(&mut self, row: &Row) {
        let Some(field) = self.fields.iter().find(|field| field.target == Target::Class) else {
            return;
        };
        let class = row.cell(field.position);
        let first = self.classes.entry(class.to_lowercase()).or_insert_with(|| class.to_owned());
        if first != class && self.respelt.is_none() {
            let message = format!(
                "the classes `{first}` and `{class}` differ only in letter case, and count as two: \
                 write them alike"
            );
            self.respelt = Some(self.columns.sheet.error(row, field.position, message));
        }
    }

    pub(super) fn attributes(&self) -> Vec<String> {
        let name = |field: &Field| match &field.target {
            Target::Attribute(name) => Some(name.to_string()),
            _ => None,
        };
        self.fields.iter().filter_map(name).collect()
    }

    pub(super) fn warnings(&self) -> [Option<FileError>; 2] {
        let empty = |count| format!("empty cells set nothing: {count} in all");
        [self.empty.warning(self.columns.sheet, empty), self.respelt.clone()]
    }
}

fn targets(columns: &Columns, unread: &[usize]) -> Result<Vec<(usize, Target)>, FileError> {
    let mut targets = Vec::new();
    let names = columns.names();
    for (position, name) in names.iter().cloned().enumerate() {
        let target = match name.as_str() {
            _ if !name.is_empty() && names[..position].contains(&name) => {
                let message = format!("two columns are named `{name}`: rename one");
                return Err(columns.header_error(position, message));
            }
            _ if unread.contains(&position) => continue,
            // Row numbers often have no header, and the source numbers the jobs itself.
            "" | "id" => continue,
            "class" => Target::Class,
            "priority" => Target::Priority,
            "cost" => Target::Cost,
            _ if JobNames::fields().any(|field| field == name) => {
                let message = format!(
                    "every job has its own `{name}`: rename this column, or list it in `ignore`"
                );
                return Err(columns.header_error(position, message));
            }
            _ => Target::Attribute(name.into()),
        };
        targets.push((position, target));
    }
    Ok(targets)
}

impl<'a> Cells<'a> {
    fn of(pairs: &Pairs<'a>, timeline: &Timeline, at: usize, target: &Target) -> Cells<'a> {
        let columns = pairs.columns;
        let is_mostly = |test: fn(&str) -> bool| {
            let filled = columns.rows().filter(|row| !row.cell(at).is_empty());
            filled.map(|row| if test(row.cell(at)) { 1 } else { -1 }).sum::<i64>() >= 0
        };
        let times = Times::new(columns, at);
        let (times, are_times_of_day) = match target {
            Target::Class => return Cells::Text,
            Target::Attribute(_) if holds_serials(columns, timeline, at) => {
                (times.with_serials(), false)
            }
            _ if is_mostly(is_plain_number) => return Cells::Numbers(columns.numbers(at)),
            _ if pairs.is_time_of_day(at) => {
                let own_dates =
                    pairs.date_of(at).filter(|&date| Some(date) != timeline.date_column);
                (times.of_moments(None).with_dates(own_dates), true)
            }
            _ if is_mostly(is_value) => (times, false),
            Target::Attribute(_) => return Cells::Text,
            _ => return Cells::Numbers(columns.numbers(at)),
        };
        Cells::Values { times: Box::new(times), are_times_of_day }
    }
}

/// Whether the table's dates are numbers, and all of this column's are dates near the arrivals.
fn holds_serials(columns: &Columns, timeline: &Timeline, at: usize) -> bool {
    if columns.sheet.dialect.dates.and_then(|dates| dates.step()).is_none() {
        return false;
    }
    let mut times = Times::new(columns, at).with_serials();
    let mut filled =
        timeline.rows().zip(&timeline.readings).filter(|(row, _)| !row.cell(at).is_empty());
    filled.all(|(row, arrival)| {
        let day = times.read(&row).ok().flatten().and_then(Reading::day);
        day.zip(arrival.day()).is_some_and(|(day, arrival)| (day - arrival).abs() <= NEAR_DAYS)
    })
}

fn earliest_day(columns: &Columns, at: usize) -> Option<i64> {
    let mut times = Times::new(columns, at);
    columns
        .rows()
        .map_while(|row| match row.cell(at) {
            cell if !is_value(cell) => Some(None),
            _ => times.read(&row).ok()?.and_then(Reading::day).map(Some),
        })
        .flatten()
        .min()
}

/// The length of a duration, or the time from `zero` to a date or a time of day.
fn seconds(
    clock: Clock,
    is_time_of_day: bool,
    arrival: Reading,
    zero: Reading,
    first_day: i64,
) -> f64 {
    let dated = |reading: Reading| match reading.clock() {
        Some(Clock::Stamp { day, second, zone }) => (day, second, zone),
        Some(Clock::Duration(second) | Clock::HoursAndMinutes(second)) => (first_day, second, None),
        None => (first_day, 0.0, None),
    };
    let (arrival_day, arrival_second, arrival_zone) = dated(arrival);
    let moment = match clock {
        Clock::Stamp { day, second, zone } => {
            Clock::Stamp { day, second, zone: zone.or(arrival_zone) }
        }
        Clock::Duration(second) if is_time_of_day => {
            // A call that comes at 23:55 and ends at 0:10 ends on the next day.
            let is_next_day = second < arrival_second - SECONDS_IN_DAY / 2.0;
            Clock::Stamp { day: arrival_day + i64::from(is_next_day), second, zone: arrival_zone }
        }
        Clock::Duration(seconds) | Clock::HoursAndMinutes(seconds) => return seconds,
    };
    let (day, second, zone) = dated(zero);
    moment.since(Clock::Stamp { day, second, zone }).unwrap_or_default()
}
