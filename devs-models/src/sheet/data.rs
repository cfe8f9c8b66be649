//! Reads one column of a data file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::clock::{Clock, SECONDS_IN_DAY};
use super::columns::plain_name;
use super::header::is_missing;
use super::numbers::is_number;
use super::pairs::Pairs;
use super::times::{Reading, Times, is_value};
use super::units::is_unit;
use super::{Column, ColumnKind, Columns, Dates, Dialect, Row, Settled, Sheet, Skipped};
use super::{ROWS_SAMPLED, UNITS, calendar, totals};
use crate::FileError;
use crate::fit::time_stamp_evidence;

/// The names of columns whose numbers are moments, whatever their order.
const STAMP_NAMES: [&str; 7] =
    ["time", "date", "datetime", "timestamp", "epoch", "arrival", "arrived"];

/// A table of data, as a spreadsheet saves it.
///
/// The encoding, the separator, the decimal mark and the header are found from the file. Nothing
/// ambiguous is guessed: it is an error, which a [`Dialect`] settles.
///
/// ```
/// use std::time::Duration;
///
/// use devs_models::DataFile;
///
/// let path = std::env::temp_dir().join("devs-doc-data.csv");
/// std::fs::write(&path, "Calls in May\nWait;Talk\n1,5;0:03:30\n0,25;0:01:15\n")?;
/// let calls = DataFile::new(path).with_unit(Duration::from_secs(60));
/// assert_eq!(calls.column(Some("wait"))?.values(), [1.5, 0.25]);
/// assert_eq!(calls.column(Some("talk"))?.values(), [3.5, 1.25]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct DataFile {
    path: PathBuf,
    dialect: Dialect,
    unit: Option<Duration>,
}

impl DataFile {
    /// The table in this file, or on standard input if the path is `-`.
    pub fn new(path: impl Into<PathBuf>) -> DataFile {
        DataFile { path: path.into(), dialect: Dialect::new(), unit: None }
    }

    /// Says how the table is written, where it leaves a doubt.
    #[must_use]
    pub fn with_dialect(self, dialect: Dialect) -> DataFile {
        DataFile { dialect, ..self }
    }

    /// Sets what durations and dates are converted to. Otherwise durations are in seconds, dates
    /// in days, and dates with times in hours. Plain numbers are never converted.
    #[must_use]
    pub fn with_unit(self, unit: Duration) -> DataFile {
        DataFile { unit: Some(unit), ..self }
    }

    /// The file's path.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads the column with this name in any case, or this number counted from 1, or else the
    /// only column of values. A column of dates and its column of times of day are read as one.
    ///
    /// # Errors
    /// The first cell that is ambiguous or not a number.
    pub fn column(&self, name: Option<&str>) -> Result<Column, FileError> {
        let sheet = Sheet::read(&self.path, &self.dialect, Settled::ByFlag)?;
        let columns = Columns::find(&sheet, name.as_slice())?;
        let pairs = Pairs::new(&columns, &[]);
        let at = name.map_or_else(|| only_column(&pairs), |name| columns.position(name))?;
        let time_column = pairs.time_of(at);
        let date_column = match time_column {
            Some(_) => Some(at),
            // One date adds nothing to its times.
            None => {
                pairs.date_of(at).filter(|&date| pairs.is_time_of_day(at) && pairs.varies(date))
            }
        };
        let times =
            Times::new(&columns, time_column.unwrap_or(at)).with_serials().with_dates(date_column);
        let (mut column, first) = read(&columns, times)?;
        if first.day().is_none() {
            let (count, warning) = totals::count_data(&columns, at, &column.values);
            column.values.truncate(count);
            column
                .warnings
                .extend(warning.into_iter().chain(unread_dates(&pairs, at, &column, first)));
        }
        let usual = match first {
            _ if self.unit == Some(Duration::ZERO) => {
                return Err(columns.header_error(at, "the unit of time must be above 0".into()));
            }
            Reading::Number(_) => {
                let message = "this column holds plain numbers, so the unit converts nothing";
                column.warnings.extend(self.unit.map(|_| columns.header_error(at, message.into())));
                return Ok(column);
            }
            Reading::Clock(Clock::Stamp { day, .. }) => {
                let earliest = column.values.iter().copied().fold(f64::INFINITY, f64::min);
                let days = (earliest / SECONDS_IN_DAY).floor();
                column.values.iter_mut().for_each(|value| *value -= days * SECONDS_IN_DAY);
                let zero = (day + days as i64) * SECONDS_IN_DAY as i64;
                column.origin = Some((calendar::written(zero).unwrap_or_default(), zero));
                column.kind = ColumnKind::Date;
                let are_days = column.values.iter().all(|value| value % SECONDS_IN_DAY == 0.0);
                if are_days || time_column.is_some() { SECONDS_IN_DAY } else { 3600.0 }
            }
            Reading::Clock(_) => {
                column.kind = ColumnKind::Duration;
                1.0
            }
        };
        let unit = self.unit.map_or(usual, |unit| unit.as_secs_f64());
        column.values.iter_mut().for_each(|value| *value /= unit);
        let named = UNITS.iter().find(|&&(_, seconds)| seconds as f64 == unit);
        let name = named.map_or_else(|| format!("units of {unit} s"), |(name, _)| name.to_string());
        Ok(Column { unit: Some((name, unit)), ..column })
    }
}

/// The column, with times in seconds and dates from the first one's midnight, and its first cell.
fn read(columns: &Columns, mut times: Times) -> Result<(Column, Reading), FileError> {
    let at = times.column;
    let (sheet, name) = (columns.sheet, quoted(columns, at));
    let refuse = |row: &Row, column, message: &str| {
        let line = sheet.error(row, column, "").line().unwrap_or(1);
        sheet.error(
            row,
            column,
            format!("row {line}, column {}: {message}", quoted(columns, column)),
        )
    };
    let (mut values, mut first) = (Vec::new(), None);
    let (mut empty, mut summaries) = (Skipped::default(), Skipped::default());
    let mut since_summary = 0;
    columns.each(|row| {
        let cell = row.cell(at);
        // In a single column, an empty cell is a blank line.
        let blanks = if columns.width == 1 && first.is_some() { row.blanks } else { 0 };
        if cell.is_empty() || blanks > 0 {
            empty.add(row, at, blanks + usize::from(cell.is_empty()));
        }
        if sheet.separator == b' ' && row.cells.len() < columns.width {
            let message = "this row lacks a cell, and spaces do not show which: separate the \
                           cells with commas or tabs";
            return Err(refuse(row, row.cells.len() - 1, message));
        }
        if cell.is_empty() {
            return Ok(());
        }
        since_summary += 1;
        if let Some(label) = row.cells.iter().position(|cell| totals::is_label(cell)) {
            summaries.add(row, label, 1);
            since_summary = 0;
        }
        let reading =
            times.read(row).and_then(|read| read.ok_or_else(|| not_a_number(cell, sheet)));
        let reading = reading.map_err(|message| refuse(row, at, &message))?;
        values.push(match (reading, *first.get_or_insert(reading)) {
            (Reading::Number(number), _) => number,
            (Reading::Clock(clock), Reading::Clock(Clock::Stamp { day, zone, .. })) => {
                clock.since(Clock::Stamp { day, second: 0.0, zone }).unwrap_or_default()
            }
            (Reading::Clock(clock), _) => clock.since(Clock::Duration(0.0)).unwrap_or_default(),
        });
        Ok(())
    })?;
    // In a column of labels, a word such as `mean` that is frequent is one label among others.
    if let Some((row, label, count)) = &summaries.0
        && (*count <= 4 && since_summary <= 4 || has_values(columns, *label))
    {
        let message =
            format!("`{}` sums up other rows, and is not data: remove the row", row.cell(*label));
        return Err(refuse(row, *label, &message));
    }
    let Some(first) = first else {
        let message = format!("column {name} has no values: check that the file was saved whole");
        return Err(columns.header_error(at, message));
    };
    let warning = empty.warning(sheet, |count| match count {
        1 => format!("1 empty cell in column {name} is skipped"),
        _ => format!("{count} empty cells in column {name} are skipped, the first here"),
    });
    let name = match columns.name(at) {
        "" => format!("column {}", at + 1),
        name => name.to_owned(),
    };
    let (kind, warnings) = (ColumnKind::Number, warning.into_iter().collect());
    Ok((Column { name, values, kind, unit: None, origin: None, warnings }, first))
}

/// A warning that the column's numbers look like dates, or that its times of day lack theirs.
fn unread_dates(pairs: &Pairs, at: usize, column: &Column, first: Reading) -> Option<FileError> {
    let columns = pairs.columns;
    let (sheet, name) = (columns.sheet, columns.name(at));
    if first.clock().is_some() {
        let days = pairs.is_time_of_day(at).then(|| pairs.days())??;
        return Some(columns.header_error(days, pairs.doubt(days)));
    }
    let dates = Dates::resembled_by(column.values.iter().copied())
        .filter(|_| sheet.dialect.dates.is_none())?;
    // Prices and counts can be as large as serials.
    let are_stamps = STAMP_NAMES.contains(&plain_name(name).as_str())
        || time_stamp_evidence(name, &column.values).is_some();
    are_stamps.then(|| columns.header_error(at, dates.doubt(sheet.settled)))
}

fn quoted(columns: &Columns, at: usize) -> String {
    match columns.name(at) {
        "" => (at + 1).to_string(),
        name => format!("`{name}`"),
    }
}

fn not_a_number(cell: &str, sheet: &Sheet) -> String {
    let unit = cell.trim_start_matches(|c: char| c.is_ascii_digit() || "-., ".contains(c));
    let fault = match sheet.dialect.decimal {
        _ if is_missing(cell) => "is not a finite number: empty the cell to skip it",
        Some('.') if is_number(cell) && cell.contains(',') => {
            "is not a number with a decimal point"
        }
        Some(',') if is_number(cell) && cell.contains('.') => {
            "is not a number with a decimal comma"
        }
        _ if is_number(cell) => "is too large a number: correct it",
        _ if unit != cell && is_unit(unit) => "is not a number: leave its unit to the header",
        _ if totals::is_label(cell) => "is not a number: remove the rows that sum up the others",
        _ => "is not a number: correct it, or empty the cell to skip it",
    };
    format!("`{cell}` {fault}")
}

/// Whether at least half of the column's first cells are values.
fn has_values(columns: &Columns, at: usize) -> bool {
    let rows = columns.rows().take(50 * ROWS_SAMPLED);
    let filled = rows.filter(|row| !row.cell(at).is_empty() && !is_missing(row.cell(at)));
    let votes: Vec<bool> = filled.take(ROWS_SAMPLED).map(|row| is_value(row.cell(at))).collect();
    !votes.is_empty() && 2 * votes.iter().filter(|&&vote| vote).count() >= votes.len()
}

fn only_column(pairs: &Pairs) -> Result<usize, FileError> {
    let columns = pairs.columns;
    let mut found: Vec<usize> = (0..columns.width).filter(|&at| has_values(columns, at)).collect();
    // R and pandas number the rows in a first column that has no name.
    if found.len() > 1 && columns.header.is_some() && columns.name(0).is_empty() {
        found.retain(|&at| at > 0);
    }
    let list =
        |all: &[usize]| all.iter().map(|&at| quoted(columns, at)).collect::<Vec<_>>().join(", ");
    let message = match found[..] {
        [only] => return Ok(only),
        [date, time] | [time, date] if pairs.time_of(date) == Some(time) => return Ok(time),
        [] if columns.width == 1 => return Ok(0),
        [] => format!(
            "no column holds numbers: check the separator, or give `--column` with one of {}",
            list(&Vec::from_iter(0..columns.width))
        ),
        _ => format!("several columns hold numbers: give `--column` with one of {}", list(&found)),
    };
    Err(columns.header_error(0, message))
}
