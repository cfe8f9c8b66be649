//! The arguments that name a column of a data file, and the warnings about such files.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};
use devs_models::{Column, DataFile, Dialect, FileError};
use serde::Serialize;
use serde_json::{Value, json};

use super::failure::Failure;
use super::print;

const HEADING: &str = "Data file (found from the file, unless it is ambiguous)";

#[derive(Args)]
pub(super) struct Data {
    /// A table as a spreadsheet saves it, or - for standard input
    #[arg(value_name = "DATA")]
    data: PathBuf,
    /// The column's name, or its number from 1 [default: the only numeric one]
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// What durations and dates become [default: seconds; for dates, hours or days]
    #[arg(long, value_enum, ignore_case = true, help_heading = HEADING)]
    unit: Option<Unit>,
    /// A code page other than UTF-8, UTF-16 and Windows-1252, such as windows-1250
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,
    /// comma, semicolon, tab, space, bar, none, or the character itself
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    separator: Option<String>,
    /// The decimal mark; the other one then separates thousands
    #[arg(long, value_name = "point|comma", help_heading = HEADING)]
    decimal: Option<String>,
    /// The order in dates such as 01/02/2024
    #[arg(long, value_name = "dmy|mdy|ymd", help_heading = HEADING)]
    date_order: Option<String>,
    /// What a time such as 3:25 means
    #[arg(long, value_name = "h:mm|m:ss", help_heading = HEADING)]
    clock: Option<String>,
    /// Read numbers as dates: a spreadsheet's serials, or seconds or milliseconds since 1970
    #[arg(long, value_name = "serial|epoch|epoch_ms|none", help_heading = HEADING)]
    dates: Option<String>,
    /// With none, a last row is data even if it is the sum or the mean of the others
    #[arg(long, value_name = "find|none", help_heading = HEADING)]
    totals: Option<String>,
    /// The first full row names the columns, even if it holds numbers
    #[arg(long, conflicts_with = "no_header", help_heading = HEADING)]
    header: bool,
    /// Every row is data
    #[arg(long, help_heading = HEADING)]
    no_header: bool,
}

/// Each is its length in seconds.
#[derive(Clone, Copy, ValueEnum)]
enum Unit {
    #[value(aliases = ["s", "sec", "second"])]
    Seconds = 1,
    #[value(aliases = ["min", "minute"])]
    Minutes = 60,
    #[value(aliases = ["h", "hour"])]
    Hours = 3_600,
    #[value(aliases = ["d", "day"])]
    Days = 86_400,
    #[value(alias = "week")]
    Weeks = 604_800,
}

impl Data {
    pub(super) fn path(&self) -> &Path {
        &self.data
    }

    /// The caller shows the column's warnings with its own.
    pub(super) fn read(&self) -> Result<Column, Failure> {
        let mut dialect = Dialect::new();
        for (key, text) in [
            ("encoding", &self.encoding),
            ("separator", &self.separator),
            ("decimal", &self.decimal),
            ("date_order", &self.date_order),
            ("clock", &self.clock),
            ("dates", &self.dates),
            ("totals", &self.totals),
        ] {
            let Some(text) = text else { continue };
            dialect = dialect.with_written(key, text).map_err(Failure::input)?;
        }
        if self.header || self.no_header {
            dialect = dialect.with_header(self.header);
        }
        let unit = self.unit.map(|unit| Duration::from_secs(unit as u64));
        let file = DataFile::new(&self.data).with_dialect(dialect);
        Ok(unit.into_iter().fold(file, DataFile::with_unit).column(self.column.as_deref())?)
    }
}

/// Prints a result as JSON, with the warnings about its data added to its own `warnings`.
pub(super) fn json_with_warnings(
    out: &mut dyn Write,
    result: &impl Serialize,
    added: impl ExactSizeIterator<Item = Value>,
) -> io::Result<()> {
    if added.len() == 0 {
        return print::json(out, result);
    }
    let mut result = serde_json::to_value(result)?;
    if let Some(warnings) = result.get_mut("warnings").and_then(Value::as_array_mut) {
        warnings.extend(added);
    }
    print::json(out, &result)
}

/// A warning for a result whose warnings are text.
pub(super) fn warning_text(warning: &FileError) -> Value {
    warning.in_one_line().into()
}

/// A warning for a result whose warnings each have a kind.
pub(super) fn warning_object(warning: &FileError) -> Value {
    json!({ "kind": "data", "message": warning.in_one_line() })
}
