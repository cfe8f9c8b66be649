//! Arrivals read from a table.

use std::path::PathBuf;
use std::time::Duration;

use devs_core::Time;

use super::{Columns, Row, Scale, Sheet};
use crate::blocks::Target;
use crate::variate::JobNames;
use crate::{Datum, FileError, Job, Source, Values};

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
        Replay { path: path.into(), column: None, unit: None, origin: None, ignored: Vec::new() }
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

    /// Reads the file.
    ///
    /// # Errors
    /// The first cell that is wrong, ambiguous or out of order.
    pub fn read(&self) -> Result<ArrivalLog, FileError> {
        let sheet = Sheet::read(&self.path)?;
        let columns = match &self.column {
            Some((name, _)) if name.parse::<usize>().is_ok() => Columns::find(&sheet, &[]),
            Some((name, _)) => Columns::find(&sheet, &[name]),
            None => Columns::find(&sheet, &[&TIMES[..], &GAPS].concat()),
        }?;
        let (column, are_gaps) = self.time_column(&columns)?;
        let targets = self.targets(&columns, column)?;
        let (unit, origin) = (self.unit.map(|unit| unit.as_secs_f64()), self.origin.as_deref());
        let scale = Scale { unit, origin: origin.filter(|_| !are_gaps), are_durations: are_gaps };
        let (mut jobs, mut clock) = (Vec::new(), Time::ZERO);
        let (mut skipped, mut empty) = (Vec::new(), Vec::new());
        for (row, number) in columns.rows.iter().zip(columns.times(column, scale)?) {
            let Some(number) = number else {
                skipped.push((row, column));
                continue;
            };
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
            let cells = targets.iter().map(|target| (row, target.position));
            empty.extend(cells.filter(|&(row, column)| row.cell(column).is_empty()));
            jobs.push(read_job(&sheet, row, &targets)?.with_created(time));
        }
        if jobs.is_empty() {
            let message =
                "there are no arrivals in this column: check that the file was saved whole";
            return Err(columns.header_error(column, message.to_owned()));
        }
        let warning = |cells: &[(&Row, usize)], what: &str| {
            let &(row, column) = cells.first()?;
            Some(sheet.error(row, column, format!("{what}: {} in all", cells.len())))
        };
        let warnings = [
            warning(&skipped, "rows with no time are skipped"),
            warning(&empty, "empty cells set nothing"),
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

    fn targets(&self, columns: &Columns, time_column: usize) -> Result<Vec<Column>, FileError> {
        let ignored = self.ignored.iter().map(|name| columns.position(name));
        let ignored = ignored.collect::<Result<Vec<_>, _>>()?;
        let mut targets = Vec::new();
        for (position, name) in columns.names().into_iter().enumerate() {
            let target = match name.as_str() {
                _ if position == time_column || ignored.contains(&position) => continue,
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
            let cells = columns.rows.iter().map(|row| row.cell(position)).filter(|c| !c.is_empty());
            let vote = |cell| if columns.sheet.number(cell) == Ok(None) { -1 } else { 1 };
            let is_numeric = match target {
                Target::Class => false,
                Target::Attribute(_) => cells.map(vote).sum::<i64>() >= 0,
                _ => true,
            };
            targets.push(Column { position, target, is_numeric });
        }
        Ok(targets)
    }
}

struct Column {
    position: usize,
    target: Target,
    /// In a column that is mostly numbers, text is a mistake.
    is_numeric: bool,
}

fn read_job(sheet: &Sheet, row: &Row, columns: &[Column]) -> Result<Job, FileError> {
    let mut filled = columns.iter().filter(|column| !row.cell(column.position).is_empty());
    filled.try_fold(Job::new(0), |job, column| {
        let cell = row.cell(column.position);
        let value = match cell.to_lowercase().parse::<bool>() {
            _ if column.is_numeric => sheet.number(cell).and_then(|number| {
                let number = number.and_then(|number| number.parse().ok()).map(Datum::Number);
                number.ok_or_else(|| {
                    format!("`{cell}` is not a number: correct it, or empty the cell")
                })
            }),
            Ok(truth) if column.target != Target::Class => Ok(truth.into()),
            _ => Ok(cell.into()),
        };
        let job = value.and_then(|value| column.target.set(job, &mut Values::default(), value));
        job.map_err(|message| sheet.error(row, column.position, message))
    })
}
