//! Arrivals read from a table.

use std::path::PathBuf;
use std::time::Duration;

use devs_core::Time;

use super::clock::Clock;
use super::jobs::{read_job, targets};
use super::times::{Reading, Times, unlike};
use super::{Columns, Dialect, Settled, Sheet, Skipped};
use crate::blocks::Target;
use crate::{FileError, Source};

const TIMES: [&str; 1] = ["time"];
const GAPS: [&str; 2] = ["gap", "interarrival"];

/// How to read arrivals from a table, as a spreadsheet saves it. Each row is a job.
///
/// A column named `time` holds the arrival times, or one named `gap` or `interarrival` the times
/// between arrivals. The columns `class`, `priority` and `cost` set those, and every other column
/// is an attribute, whose name is in lower case with `_` between its words.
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
}

impl ArrivalLog {
    /// The names of the attributes that the columns set.
    pub fn attributes(&self) -> &[String] {
        &self.attributes
    }

    /// What was skipped: the rows that have no time, and other empty cells.
    pub fn warnings(&self) -> &[FileError] {
        &self.warnings
    }

    /// The source of these arrivals.
    pub fn into_source(self) -> Source {
        self.source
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

    /// Sets the time in the table that is time 0 in the model. For dates it is otherwise the first.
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

    /// Reads the file.
    ///
    /// # Errors
    /// The first cell that is wrong, ambiguous or out of order.
    pub fn read(&self) -> Result<ArrivalLog, FileError> {
        let sheet = Sheet::read(&self.path, &self.dialect, Settled::ByKey)?;
        let columns = match &self.column {
            Some((name, _)) => Columns::find(&sheet, &[name]),
            None => Columns::find(&sheet, &[&TIMES[..], &GAPS].concat()),
        }?;
        let (column, are_gaps) = self.time_column(&columns)?;
        let mut targets = targets(&columns, &self.ignored, column)?;
        let (origin, mut times) =
            (self.origin.as_deref().filter(|_| !are_gaps), Times::new(&columns, column));
        if !are_gaps {
            times = times.of_moments(origin);
        }
        let (mut jobs, mut clock, mut zero) = (Vec::new(), Time::ZERO, None);
        let (mut skipped, mut empty) = (Skipped::default(), Skipped::default());
        columns.each(|row| {
            if row.cell(column).is_empty() {
                skipped.add(row, column, 1);
                return Ok(());
            }
            let number = self.time(row.cell(column), &mut times, &mut zero, are_gaps);
            let number = number.map_err(|message| sheet.error(row, column, message))?;
            let time = Time::new(number) + if are_gaps { clock } else { Time::ZERO };
            let fault = match () {
                () if number < 0.0 && are_gaps => "is negative: a gap is 0 or more",
                () if number < 0.0 => {
                    "is before time 0: remove the row, or set an earlier `origin`"
                }
                () if !time.is_finite() => {
                    "is beyond the end of time: use a larger unit, or set `origin`"
                }
                () if time < clock => "is out of order: sort the rows by time",
                () => "",
            };
            if !fault.is_empty() {
                return Err(sheet.error(row, column, format!("`{}` {fault}", row.cell(column))));
            }
            clock = time;
            let unset = targets.iter().filter(|target| row.cell(target.position).is_empty());
            unset.for_each(|target| empty.add(row, target.position, 1));
            jobs.push(read_job(&sheet, row, &mut targets)?.with_created(time));
            Ok(())
        })?;
        if jobs.is_empty() {
            let message =
                "there are no arrivals in this column: check that the file was saved whole";
            return Err(columns.header_error(column, message.to_owned()));
        }
        let warnings = [
            skipped
                .warning(&sheet, |count| format!("rows with no time are skipped: {count} in all")),
            empty.warning(&sheet, |count| format!("empty cells set nothing: {count} in all")),
        ];
        let attributes = targets.iter().filter_map(|column| match &column.target {
            Target::Attribute(name) => Some(name.to_string()),
            _ => None,
        });
        Ok(ArrivalLog {
            jobs: jobs.len(),
            source: Source::of_jobs(jobs),
            attributes: attributes.collect(),
            warnings: warnings.into_iter().flatten().collect(),
        })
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

    /// A cell in the model's time. `zero` keeps the clock that stands for time 0.
    fn time(
        &self,
        cell: &str,
        times: &mut Times,
        zero: &mut Option<Clock>,
        is_gap: bool,
    ) -> Result<f64, String> {
        let origin = self.origin.as_deref().filter(|_| !is_gap);
        let mismatch = || unlike(cell, origin.unwrap_or_default());
        let clock = match times.read(cell)? {
            Some(Reading::Number(time)) => {
                return Ok(time - origin.map_or(Ok(0.0), str::parse).map_err(|_| mismatch())?);
            }
            Some(Reading::Clock(Clock::Stamp { .. })) if is_gap => {
                return Err(format!("`{cell}` is a date, and this column holds lengths of time"));
            }
            Some(Reading::Clock(clock)) => clock,
            None => {
                return Err(format!(
                    "`{cell}` is not a time: write a number, 0:03:25 or 2024-03-01 08:05"
                ));
            }
        };
        if zero.is_none() {
            *zero = match (origin, clock) {
                (Some(origin), _) => times.clock(origin)?,
                (None, Clock::Stamp { .. }) => Some(clock),
                (None, _) => Some(Clock::Duration(0.0)),
            };
        }
        let seconds = zero.and_then(|zero| clock.since(zero)).ok_or_else(mismatch)?;
        let unit = self.unit.ok_or_else(|| {
            format!("to read `{cell}`, give the unit of time, as in `unit = \"minutes\"`")
        })?;
        Ok(seconds / unit.as_secs_f64())
    }
}
