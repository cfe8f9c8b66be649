//! Tables as spreadsheets save them: any encoding, any separator, and either decimal mark.
//!
//! A sheet holds only the file's text. Its layout is found from the first rows, and cells are
//! split off as they are read.

mod amounts;
mod calendar;
mod clock;
mod column;
mod columns;
mod data;
mod dialect;
mod header;
mod inputs;
mod jobs;
mod numbers;
mod pairs;
mod replay;
mod rows;
mod separator;
mod serials;
mod timeline;
mod times;
mod totals;
mod units;

use std::fmt;
use std::io;
use std::path::Path;

pub use column::{Column, ColumnKind};
use columns::Columns;
pub use data::DataFile;
use devs_core::Limit;
use dialect::Settled;
pub use dialect::{DateOrder, Dates, Dialect};
use encoding_rs::Encoding;
pub use inputs::{InputTable, read_inputs, typed_input};
pub use replay::{ArrivalLog, Replay};
use rows::{Row, Rows};
pub(crate) use units::{UNITS, seconds_in};

use crate::FileError;
use crate::reader::{Place, decode_as, read_all, read_bytes};

const ROWS_SAMPLED: usize = 200;
/// How the files start that people mistake for tables of text.
const SIGNATURES: [(&[u8], &str); 4] = [
    (b"PK\x03\x04", "a workbook or an archive"),
    (b"\xd0\xcf\x11\xe0", "a workbook"),
    (b"\x1f\x8b", "a compressed file"),
    (b"%PDF-", "a PDF document"),
];

/// A table with at least one row.
struct Sheet {
    text: Place,
    start: usize,
    separator: u8,
    /// Whether the separator could as well be a single column's decimal comma.
    has_doubtful_comma: bool,
    dialect: Dialect,
    settled: Settled,
}

impl Sheet {
    fn read(path: &Path, dialect: &Dialect, settled: Settled) -> Result<Sheet, FileError> {
        let is_piped = settled == Settled::ByFlag && path == Path::new("-");
        let name = if is_piped { "standard input".to_owned() } else { path.display().to_string() };
        let refuse = |message: String| FileError::in_file(name.clone(), message);
        dialect.check().map_err(refuse)?;
        let encoding = dialect.encoding.as_deref().map(encoding).transpose().map_err(refuse)?;
        let bytes = match is_piped {
            true => read_all(io::stdin().lock(), 0, Limit::DataBytes),
            false => read_bytes(path, Limit::DataBytes),
        };
        let bytes = bytes.map_err(refuse)?;
        if let Some((_, what)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
            return Err(refuse(format!(
                "this is {what}, not text: open it and save the table as CSV"
            )));
        }
        let text = decode_as(bytes, encoding)
            .map_err(|fault| refuse(format!("{fault}: save the table as CSV in UTF-8")))?;
        let lines = text.lines().take(Limit::DataRows.size().saturating_add(1)).count() as u64;
        Limit::DataRows.admit(lines, "the table has too many lines: shorten it").map_err(refuse)?;
        let declared = separator::declared(&text);
        let given = dialect.separator.map(|c| c as u8).or(declared.map(|(separator, _)| separator));
        let (separator, has_doubtful_comma) =
            given.map_or_else(|| separator::find(&text, dialect.decimal), |given| (given, false));
        let (text, start) = (Place::whole(&name, text), declared.map_or(0, |(_, end)| end));
        let sheet =
            Sheet { text, start, separator, has_doubtful_comma, dialect: dialect.clone(), settled };
        match sheet.rows().next().is_some() {
            true => Ok(sheet),
            false => Err(refuse("the file has no rows: check that it was saved whole".to_owned())),
        }
    }

    fn rows(&self) -> Rows<'_> {
        Rows::new(self.text.text(), self.start, self.separator)
    }

    fn check_quotes(&self, row: &Row) -> Result<(), FileError> {
        match row.is_open {
            true => Err(self.error(row, 0, "a quote in this row is never closed: close it")),
            false => Ok(()),
        }
    }

    /// An error that points at a cell, or at the end of a row that lacks it.
    fn error(&self, row: &Row, column: usize, message: impl fmt::Display) -> FileError {
        let raw = self.text.text()[row.bytes.clone()].trim_end();
        let mut cell = raw.len() - raw.trim_start().len()..raw.len();
        let mut from = 0;
        for text in row.cells.iter().take(column + 1) {
            let Some(at) = raw[from..].find(&**text) else { break };
            cell = from + at..from + at + text.len();
            from = cell.end;
        }
        self.text.part(row.bytes.start + cell.start..row.bytes.start + cell.end).error(message)
    }
}

/// A count of cells that were passed over, and the first of them.
#[derive(Default)]
struct Skipped<'a>(Option<(Row<'a>, usize, usize)>);

impl<'a> Skipped<'a> {
    fn add(&mut self, row: &Row<'a>, column: usize, count: usize) {
        self.0.get_or_insert_with(|| (row.clone(), column, 0)).2 += count;
    }

    fn warning(&self, sheet: &Sheet, message: impl Fn(usize) -> String) -> Option<FileError> {
        self.0.as_ref().map(|(row, column, count)| sheet.error(row, *column, message(*count)))
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, String> {
    let spellings = [
        name.to_owned(),
        name.replace(['-', '_'], ""),
        name.replace("cp", "windows-"),
        name.replace("cp", "ms"),
    ];
    let found =
        spellings.iter().find_map(|name| Encoding::for_label_no_replacement(name.as_bytes()));
    found.ok_or_else(|| {
        format!("unknown encoding `{name}`: give one such as utf-8, windows-1250, macintosh or shift_jis")
    })
}
