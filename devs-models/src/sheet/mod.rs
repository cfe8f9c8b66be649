//! Tables as spreadsheets save them: any encoding, any separator, and either decimal mark.

mod clock;
mod columns;
mod data;
mod inputs;
mod replay;

use std::fmt;
use std::ops::Range;
use std::path::Path;

pub(crate) use columns::{Columns, Scale};
pub use data::{Column, ColumnKind, DataFile};
pub use inputs::{read_inputs, typed_input};
pub use replay::{ArrivalLog, Replay};

use crate::FileError;
use crate::reader::{Place, read_text};

const MOST_BYTES: u64 = 1 << 28;
/// Earlier ones win a tie, since they are less likely to be part of a cell.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
const ROWS_SAMPLED: usize = 200;

/// A row that is not blank. Its cells are trimmed, and empty ones at its end are dropped.
pub(crate) struct Row {
    pub(crate) cells: Vec<String>,
    bytes: Range<usize>,
}

pub(crate) struct Sheet {
    text: Place,
    pub(crate) rows: Vec<Row>,
    separator: u8,
    /// Whether some number can only be read with a decimal comma, and likewise with a point.
    shows_comma: bool,
    shows_point: bool,
}

impl Sheet {
    pub(crate) fn read(path: &Path) -> Result<Sheet, FileError> {
        let text = read_text(path, MOST_BYTES)?;
        let score = |&separator: &u8| regularity(&text, separator);
        let mut separator = SEPARATORS.into_iter().rev().max_by_key(score).unwrap_or(b',');
        let mut rows: Vec<Row> = split(&text, separator).collect();
        if is_one_column(&rows, separator) {
            separator = b';';
            rows = split(&text, separator).collect();
        }
        if rows.is_empty() {
            let message = "the file has no rows: check that it was saved whole";
            return Err(FileError::in_file(path.display().to_string(), message.to_owned()));
        }
        let shows = |mark| {
            rows.iter()
                .flat_map(|row| &row.cells)
                .any(|cell| is_decimal(cell, mark) && !is_grouped(cell, mark))
        };
        let (shows_comma, shows_point) = (shows(','), shows('.'));
        let text = Place::whole(&path.display().to_string(), text);
        let sheet = Sheet { text, rows, separator, shows_comma, shows_point };
        // An open quote would swallow every later row.
        let is_open = |row: &&Row| {
            let raw = &sheet.text.text()[row.bytes.clone()];
            raw.trim().contains('\n') && raw.matches('"').count() % 2 == 1
        };
        match sheet.rows.iter().find(is_open) {
            Some(row) => Err(sheet.error(row, 0, "a quote in this row is never closed: close it")),
            None => Ok(sheet),
        }
    }

    /// An error that points at a cell, or at the end of a row that lacks it.
    pub(crate) fn error(&self, row: &Row, column: usize, message: impl fmt::Display) -> FileError {
        let raw = self.text.text()[row.bytes.clone()].trim_end();
        let mut cell = raw.len() - raw.trim_start().len()..raw.len();
        let mut from = 0;
        for text in row.cells.iter().take(column + 1) {
            let Some(at) = raw[from..].find(text.as_str()) else { break };
            cell = from + at..from + at + text.len();
            from = cell.end;
        }
        self.text.part(row.bytes.start + cell.start..row.bytes.start + cell.end).error(message)
    }

    /// A cell's number, written with a decimal point and no grouping. It is `None` if the cell is
    /// not a number, and an error if it could be two.
    pub(crate) fn number(&self, cell: &str) -> Result<Option<String>, String> {
        let cell = cell.replace('−', "-");
        let expects_comma = self.shows_comma || (self.separator == b';' && !self.shows_point);
        let is_ambiguous = (is_grouped(&cell, ',') && (!expects_comma || self.shows_point))
            || (is_grouped(&cell, '.') && self.shows_comma);
        if is_ambiguous {
            let (whole, decimal) = (cell.replace(['.', ','], ""), cell.replace(',', "."));
            return Err(format!(
                "`{cell}` could mean {whole} or {decimal}: use one decimal mark throughout, and no \
                 thousands separator"
            ));
        }
        let plain = if is_decimal(&cell, ',') { cell.replace(',', ".") } else { cell };
        Ok(plain.parse().is_ok_and(f64::is_finite).then_some(plain))
    }
}

fn split(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(separator).has_headers(false).flexible(true);
    let (mut reader, mut record) = (builder.from_reader(text.as_bytes()), csv::StringRecord::new());
    let rows = std::iter::from_fn(move || {
        let start = reader.position().byte() as usize;
        // The text is valid UTF-8 and rows may differ in length, so only its end stops the reader.
        reader.read_record(&mut record).ok().filter(|&has_row| has_row)?;
        let cells =
            record.iter().map(str::trim).filter(|cell| separator != b' ' || !cell.is_empty());
        let mut cells: Vec<String> = cells.map(str::to_owned).collect();
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Some(Row { cells, bytes: start..reader.position().byte() as usize })
    });
    // `#DIV/0!` and `#N/A` are a spreadsheet's errors, and must not pass for comments.
    let is_comment = |cell: &String| cell == "#" || cell.starts_with("# ");
    rows.filter(move |row| row.cells.first().is_some_and(|first| !is_comment(first)))
}

/// Whether the rows are a single column under a header, split at its decimal commas or at the
/// spaces of a title.
fn is_one_column(rows: &[Row], separator: u8) -> bool {
    let is_digits = |cell: &str| !cell.is_empty() && cell.bytes().all(|b| b.is_ascii_digit());
    let is_number = |row: &Row| match &row.cells[..] {
        [whole, fraction] if separator == b',' => {
            is_digits(whole.trim_start_matches(['-', '−'])) && is_digits(fraction)
        }
        [number] => number.replace(',', ".").parse::<f64>().is_ok(),
        _ => false,
    };
    let (above, numbers) = rows.split_at(rows.iter().position(is_number).unwrap_or(0));
    match separator {
        b',' => {
            let is_split = |row: &Row| row.cells.len() > 1;
            above.last().is_some_and(|header| !is_split(header))
                && numbers.iter().any(is_split)
                && numbers.iter().all(|row| is_number(row) || !is_split(row))
        }
        b' ' => !above.is_empty() && numbers.iter().all(|row| row.cells.len() == 1),
        _ => false,
    }
}

/// How many of the first rows this separator splits into clean cells.
fn regularity(text: &str, separator: u8) -> usize {
    let is_clean = |cell: &String| separator != b' ' || !cell.ends_with([',', ';']);
    let rows = split(text, separator).take(ROWS_SAMPLED);
    let has_number =
        |row: &Row| row.cells.iter().any(|cell| cell.replace(',', ".").parse::<f64>().is_ok());
    let score = |row: Row| match row.cells.len() > 1
        && row.cells.iter().all(is_clean)
        && has_number(&row)
    {
        true if separator == b',' && row.cells.iter().any(|cell| starts_with_fraction(cell)) => 2,
        true => 3,
        // A single column may have a separator at the end of each row.
        false
            if row.cells.len() == 1
                && text[row.bytes.clone()].trim_end().ends_with(char::from(separator)) =>
        {
            if has_number(&row) {
                3
            } else {
                1
            }
        }
        false => usize::from(row.cells.len() > 1 && separator != b' '),
    };
    rows.map(score).sum()
}

/// Whether a cell looks like the rest of a row that was split at a decimal comma: `5 button`.
fn starts_with_fraction(cell: &str) -> bool {
    cell.split_once([' ', '\t', ';', '|']).is_some_and(|(digits, _)| digits.parse::<u64>().is_ok())
}

/// Whether a cell is a number with this decimal mark.
fn is_decimal(cell: &str, mark: char) -> bool {
    let other = if mark == ',' { '.' } else { ',' };
    cell.contains(mark)
        && !cell.contains(other)
        && cell.replacen(mark, ".", 1).parse::<f64>().is_ok()
}

/// Whether the mark could also be a thousands separator, as in `1,500`.
fn is_grouped(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['-', '+']).split_once(mark).is_some_and(|(head, tail)| {
        let are_digits = head.bytes().chain(tail.bytes()).all(|byte| byte.is_ascii_digit());
        are_digits && (1..=3).contains(&head.len()) && !head.starts_with('0') && tail.len() == 3
    })
}
