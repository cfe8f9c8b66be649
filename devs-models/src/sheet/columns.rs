//! A sheet as named columns: finds the header, and reads a column of times.

use devs_core::suggest;

use super::clock::{Clock, DateOrder};
use super::{Row, Sheet};
use crate::FileError;

/// The rows of data below a sheet's title and header.
pub(crate) struct Columns<'a> {
    pub(crate) sheet: &'a Sheet,
    pub(crate) header: Option<&'a Row>,
    pub(crate) rows: &'a [Row],
}

/// How to turn clocks and dates into numbers.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale<'a> {
    /// The seconds in one unit of time.
    pub(crate) unit: Option<f64>,
    /// The cell that stands for time 0. For dates it is by default the first one.
    pub(crate) origin: Option<&'a str>,
    /// Whether the cells are lengths of time, and not moments.
    pub(crate) are_durations: bool,
}

/// A column's name as an expression writes it: `Order Size` is `order_size`.
fn plain_name(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

impl Row {
    /// The cell in a column, which is empty if the row ends before it.
    pub(crate) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

impl<'a> Columns<'a> {
    /// The header is the first row with one of the `expected` names, or else the last row above
    /// the data.
    pub(crate) fn find(sheet: &'a Sheet, expected: &[&str]) -> Result<Columns<'a>, FileError> {
        let expected: Vec<String> = expected.iter().map(|name| plain_name(name)).collect();
        let is_named = |row: &Row| row.cells.iter().any(|c| expected.contains(&plain_name(c)));
        let is_value = |cell: &String| {
            sheet.number(cell) != Ok(None) || Clock::read(cell, DateOrder::Unknown) != Ok(None)
        };
        let first = match sheet.rows.iter().position(is_named) {
            Some(header) => header + 1,
            None => sheet.rows.iter().position(|row| row.cells.iter().any(is_value)).unwrap_or(1),
        };
        let (above, rows) = sheet.rows.split_at(first);
        let header = above.last();
        let width = header.map_or(1, |header| header.cells.len());
        let is_data = |row: &&Row| row.cells.len() == width && row.cells.iter().all(is_value);
        if let Some(row) = above.iter().rev().skip(1).find(is_data) {
            return Err(sheet.error(row, 0, "this row of data is above the header: move it below"));
        }
        if let Some(row) = rows.iter().find(|row| row.cells.len() > width) {
            let message = match header {
                Some(_) => {
                    "this row has more cells than the header: name every column, and put quotes \
                    round a cell that holds the separator"
                }
                None => {
                    "the columns have no names, so a separator could be taken for a decimal \
                    comma: add a header row"
                }
            };
            return Err(sheet.error(row, width, message));
        }
        let columns = Columns { sheet, header, rows };
        let names = columns.names();
        match (1..names.len()).find(|&at| !names[at].is_empty() && names[..at].contains(&names[at]))
        {
            Some(at) => Err(columns
                .header_error(at, format!("two columns are named `{}`: rename one", names[at]))),
            None => Ok(columns),
        }
    }

    /// The columns' [plain names](plain_name).
    pub(crate) fn names(&self) -> Vec<String> {
        self.header.iter().flat_map(|row| &row.cells).map(|cell| plain_name(cell)).collect()
    }

    pub(crate) fn header_error(&self, column: usize, message: String) -> FileError {
        self.sheet.error(self.header.unwrap_or(&self.sheet.rows[0]), column, message)
    }

    /// The position of the column with this name, or this number counted from 1.
    pub(crate) fn position(&self, name: &str) -> Result<usize, FileError> {
        let (names, plain) = (self.names(), plain_name(name));
        let numbered = name.parse().ok().filter(|n| (1..=names.len().max(1)).contains(n));
        let found = names.iter().position(|known| *known == plain).or(numbered.map(|n| n - 1));
        found.ok_or_else(|| {
            let advice = match self.header {
                Some(_) => suggest(&plain, names.iter().map(String::as_str)),
                None => "add a header row, or give the column as 1".to_owned(),
            };
            self.header_error(0, format!("there is no column `{name}`: {advice}"))
        })
    }

    /// Each row's time as a plain number, or `None` where the cell is empty.
    pub(crate) fn times(&self, column: usize, scale: Scale) -> Result<Vec<Option<f64>>, FileError> {
        let order = DateOrder::of(self.rows.iter().map(|row| row.cell(column)).chain(scale.origin));
        let Some(first) = self.rows.iter().map(|row| row.cell(column)).find(|c| !c.is_empty())
        else {
            return Ok(vec![None; self.rows.len()]);
        };
        let first_clock = Clock::read(first, order).ok().flatten();
        let number = |cell: &str| {
            Ok::<_, String>(self.sheet.number(cell)?.and_then(|n| n.parse::<f64>().ok()))
        };
        let unlike = |cell: &str, other: &str| {
            format!("`{cell}` and `{other}` are not the same kind of time: write them alike")
        };
        let read = |cell: &str| -> Result<f64, String> {
            let origin = scale.origin.unwrap_or(first);
            let clock = match (number(cell)?, first_clock) {
                (Some(_), Some(_)) => return Err(unlike(cell, first)),
                (Some(time), None) => {
                    let zero = scale.origin.map_or(Ok(0.0), str::parse::<f64>);
                    return zero.map(|zero| time - zero).map_err(|_| unlike(cell, origin));
                }
                (None, _) => Clock::read(cell, order)?.ok_or_else(|| {
                    format!("`{cell}` is not a time: write a number, 0:03:25 or 2024-03-01 08:05")
                })?,
            };
            let zero = match (clock, scale.origin, first_clock) {
                (.., None) => return Err(unlike(cell, first)),
                (Clock::HoursAndMinutes(_), ..) if scale.are_durations => {
                    return Err(format!(
                        "`{cell}` could be hours and minutes, or minutes and seconds: write all three"
                    ));
                }
                (Clock::Stamp(..), ..) if scale.are_durations => {
                    return Err(format!(
                        "`{cell}` is a date, and this column holds lengths of time"
                    ));
                }
                (_, Some(origin), _) => Clock::read(origin, order)?,
                (_, None, Some(Clock::Stamp(..))) => first_clock,
                _ => Some(Clock::Duration(0.0)),
            };
            let seconds =
                zero.and_then(|zero| clock.since(zero)).ok_or_else(|| unlike(cell, origin))?;
            let unit = scale.unit.ok_or_else(|| {
                format!("to read `{cell}`, give the unit of time, as in `unit = \"minutes\"`")
            })?;
            Ok(seconds / unit)
        };
        let time = |row: &Row| match row.cell(column) {
            "" => Ok(None),
            cell => read(cell).map(Some).map_err(|message| self.sheet.error(row, column, message)),
        };
        self.rows.iter().map(time).collect()
    }
}
