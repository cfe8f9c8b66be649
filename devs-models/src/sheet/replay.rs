//! Arrivals read from a table.

use std::path::PathBuf;
use std::time::Duration;

use devs_core::Time;

use super::clock::Clock;
use super::jobs::Jobs;
use super::pairs::Pairs;
use super::timeline::Timeline;
use super::times::Reading;
use super::{Columns, Dialect, Settled, Sheet, Skipped, totals};
use crate::{FileError, Job, Source};

const TIMES: [&str; 1] = ["time"];
const GAPS: [&str; 2] = ["gap", "interarrival"];

/// How to read arrivals from a table, as a spreadsheet saves it. Each row is a job.
///
/// A column named `time` holds the arrival times, or one named `gap` or `interarrival` the times
/// between arrivals. The columns `class`, `priority` and `cost` set those, and every other column
/// is an attribute, whose name is in lower case with `_` between its words. A duration, a
/// date or an amount such as `5%` stays text in [`Job::attribute`], and is a number in an
/// expression and in [`Job::number`].
///
/// ```
/// use std::time::Duration;
///
/// use devs_models::Replay;
///
/// let path = std::env::temp_dir().join("devs-doc-replay.csv");
/// std::fs::write(&path, "Arrived;Class;Order size\n08:05;gold;2,5\n08:20;plain;1\n")?;
/// let minutes = Duration::from_secs(60);
/// let log = Replay::new(path).with_times("arrived").with_unit(minutes).with_origin("08:00").read()?;
/// assert_eq!(log.attributes(), ["order_size"]);
/// let door = log.into_source();
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Replay {
    path: PathBuf,
    /// The column, and whether it holds gaps.
    column: Option<(String, bool)>,
    unit: Option<Duration>,
    origin: Option<String>,
    ignored: Vec<String>,
    dialect: Dialect,
}

/// The arrivals that a [`Replay`] read.
#[derive(Debug, Clone)]
pub struct ArrivalLog {
    source: Source,
    jobs: usize,
    attributes: Vec<String>,
    warnings: Vec<FileError>,
    has_numeric_times: bool,
}

impl ArrivalLog {
    /// The names of the attributes that the columns set.
    pub fn attributes(&self) -> &[String] {
        &self.attributes
    }

    /// What was skipped or sorted, and what may have been misread.
    pub fn warnings(&self) -> &[FileError] {
        &self.warnings
    }

    /// The source of these arrivals. It repeats the warnings at the end of each run.
    pub fn into_source(self) -> Source {
        self.source.with_warnings(self.warnings.iter().map(FileError::in_one_line).collect())
    }

    pub(crate) fn warn(&mut self, warning: FileError) {
        self.warnings.push(warning);
    }

    /// Whether the times were written as numbers, and not as dates or with colons.
    pub(crate) fn has_numeric_times(&self) -> bool {
        self.has_numeric_times
    }

    /// The class of each job that has one.
    pub(crate) fn classes(&self) -> impl Iterator<Item = &str> {
        self.source.listed_jobs().iter().filter_map(crate::Job::class)
    }

    pub(crate) fn jobs(&self) -> usize {
        self.jobs
    }
}

impl Replay {
    /// A replay of the table in this file.
    pub fn new(path: impl Into<PathBuf>) -> Replay {
        Replay {
            path: path.into(),
            column: None,
            unit: None,
            origin: None,
            ignored: Vec::new(),
            dialect: Dialect::new(),
        }
    }

    /// Takes the arrival times from the column with this name, or this number counted from 1.
    #[must_use]
    pub fn with_times(self, column: &str) -> Replay {
        Replay { column: Some((column.to_owned(), false)), ..self }
    }

    /// Takes the times between arrivals from this column. The first is counted from time 0.
    #[must_use]
    pub fn with_gaps(self, column: &str) -> Replay {
        Replay { column: Some((column.to_owned(), true)), ..self }
    }

    /// Sets the model's unit of time, which dates and durations such as `0:03:25` need.
    #[must_use]
    pub fn with_unit(self, unit: Duration) -> Replay {
        Replay { unit: Some(unit), ..self }
    }

    /// Sets the time in the table that is time 0 in the model. For dates it is otherwise the
    /// earliest.
    #[must_use]
    pub fn with_origin(self, origin: &str) -> Replay {
        Replay { origin: Some(origin.to_owned()), ..self }
    }

    /// Leaves these columns unread.
    #[must_use]
    pub fn with_ignored<S: Into<String>>(self, columns: impl IntoIterator<Item = S>) -> Replay {
        Replay { ignored: columns.into_iter().map(Into::into).collect(), ..self }
    }

    /// Says how the table is written, where it leaves a doubt.
    #[must_use]
    pub fn with_dialect(self, dialect: Dialect) -> Replay {
        Replay { dialect, ..self }
    }

    /// Reads the file, and sorts its rows by time.
    ///
    /// # Errors
    /// The first cell that is wrong or ambiguous.
    pub fn read(&self) -> Result<ArrivalLog, FileError> {
        let sheet = Sheet::read(&self.path, &self.dialect, Settled::ByKey)?;
        let columns = match &self.column {
            Some((name, _)) => Columns::find(&sheet, &[name]),
            None => Columns::find(&sheet, &[&TIMES[..], &GAPS].concat()),
        }?;
        let (column, are_gaps) = self.time_column(&columns)?;
        let ignored = self.ignored.iter().map(|name| columns.position(name));
        let ignored = ignored.collect::<Result<Vec<_>, _>>()?;
        let pairs = Pairs::new(&columns, &ignored);
        let mut timeline = match are_gaps {
            true => Timeline::of_gaps(&columns, column, self.unit),
            false => Timeline::of_moments(&pairs, column, self.origin.as_deref(), self.unit),
        }?;
        let total = leave_out_totals(&columns, &mut timeline, are_gaps);
        let mut reader = Jobs::new(&pairs, &timeline, &[&ignored[..], &[column]].concat())?;
        let (mut jobs, mut clock) = (Vec::new(), Time::ZERO);
        for (row, &reading) in timeline.rows().zip(&timeline.readings) {
            let time = arrival_time(
                &timeline,
                reading,
                row.cell(timeline.column),
                are_gaps.then_some(clock),
            );
            clock = time.map_err(|message| sheet.error(&row, timeline.column, message))?;
            jobs.push(reader.read(&row, reading)?.with_created(clock));
        }
        let Some(first) = timeline.rows().next() else {
            let message =
                "there are no arrivals in this column: check that the file was saved whole";
            return Err(columns.header_error(column, message.to_owned()));
        };
        let serials = if are_gaps { None } else { self.serials_warning(&timeline) };
        let sorted = sort(&mut jobs, &pairs, &timeline)?;
        let has_no_dates =
            !are_gaps && timeline.zero.day().is_none() && pairs.is_time_of_day(column);
        let days = pairs.days().filter(|_| has_no_dates);
        let days = days.map(|days| columns.header_error(days, pairs.doubt(days)));
        let warnings = [serials, days, sorted, total, skipped_rows(&columns, timeline.column)];
        Ok(ArrivalLog {
            jobs: jobs.len(),
            source: Source::of_jobs(jobs),
            attributes: reader.attributes(),
            warnings: warnings.into_iter().chain(reader.warnings()).flatten().collect(),
            has_numeric_times: !Clock::is_one(first.cell(timeline.column)),
        })
    }

    fn serials_warning(&self, timeline: &Timeline) -> Option<FileError> {
        let dates = timeline.resembled_dates()?;
        // With an origin, serials serve as they are in a model that counts days.
        let is_sound = self.origin.is_some()
            && self.unit.is_none_or(|unit| Some(unit.as_secs_f64()) == dates.step());
        (!is_sound).then(|| timeline.error(0, |_| dates.doubt(Settled::ByKey)))
    }

    fn time_column(&self, columns: &Columns) -> Result<(usize, bool), FileError> {
        if let Some((name, are_gaps)) = &self.column {
            return Ok((columns.position(name)?, *are_gaps));
        }
        let names = columns.names();
        let find = |known: &[&str]| names.iter().position(|name| known.contains(&name.as_str()));
        let found = find(&TIMES).map(|at| (at, false)).or(find(&GAPS).map(|at| (at, true)));
        found.ok_or_else(|| {
            let message = "no column is named `time` or `gap`: name one so, or give its name or number in `times` or `gaps`";
            columns.header_error(0, message.to_owned())
        })
    }
}

/// A row's time in the model. A gap counts from the `previous` time.
fn arrival_time(
    timeline: &Timeline,
    reading: Reading,
    cell: &str,
    previous: Option<Time>,
) -> Result<Time, String> {
    let number = timeline.time(reading, cell)?;
    let time = Time::new(number) + previous.unwrap_or(Time::ZERO);
    let fault = match () {
        () if number < 0.0 && previous.is_some() => "is negative: a gap is 0 or more".to_owned(),
        () if number < 0.0 => {
            "is before time 0: remove the row, or set an earlier `origin`".to_owned()
        }
        () if time.is_finite() => return Ok(time),
        () => match timeline.resembled_dates() {
            Some(dates) => format!("is beyond the end of time: {}", dates.doubt(Settled::ByKey)),
            None => "is beyond the end of time: use a larger unit, or set `origin`".to_owned(),
        },
    };
    Err(format!("`{cell}` {fault}"))
}

fn leave_out_totals(
    columns: &Columns,
    timeline: &mut Timeline,
    are_gaps: bool,
) -> Option<FileError> {
    // Among a few rising times, the last is often the sum of the others.
    if !are_gaps && timeline.readings.len() < 6 {
        return None;
    }
    let value = |reading: &Reading| {
        reading.number().or_else(|| reading.clock()?.since(Clock::Duration(0.0)))
    };
    let values: Vec<f64> = timeline.readings.iter().map(value).collect::<Option<_>>()?;
    let (count, warning) = totals::count_data(columns, timeline.column, &values);
    timeline.readings.truncate(count);
    warning
}

fn skipped_rows(columns: &Columns, column: usize) -> Option<FileError> {
    let mut skipped = Skipped::default();
    columns
        .rows()
        .filter(|row| row.cell(column).is_empty())
        .for_each(|row| skipped.add(&row, column, 1));
    skipped.warning(columns.sheet, |count| format!("rows with no time are skipped: {count} in all"))
}

/// Sorts jobs that are out of order, and warns of it. Times that seem to start again each day are
/// refused, since sorting would lay the days on top of one another.
fn sort(
    jobs: &mut [Job],
    pairs: &Pairs,
    timeline: &Timeline,
) -> Result<Option<FileError>, FileError> {
    let Some(before) = jobs.windows(2).position(|pair| pair[1].created() < pair[0].created())
    else {
        return Ok(None);
    };
    let say =
        |rest: &str| timeline.error(before + 1, |cell| format!("`{cell}` is out of order{rest}"));
    let has_dates = timeline.zero.day().is_some();
    if let Some(days) = pairs.days().filter(|_| !has_dates) {
        return Err(say(&format!(", and {}. Or sort the rows by time", pairs.doubt(days))));
    }
    if timeline.passes_midnight() {
        return Err(say(", or is on the next day: add a column `date`, or sort the rows by time"));
    }
    jobs.sort_by_key(Job::created);
    let advice = match timeline.zero {
        Reading::Clock(Clock::Duration(_)) => {
            "add a column `date` if they cover several days, or else sort the file"
        }
        _ => "check that the time is right, and sort the file",
    };
    Ok(Some(say(&format!(", so the rows were sorted by time: {advice}"))))
}
