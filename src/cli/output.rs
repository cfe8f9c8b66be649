//! The table and the report that a command writes beside its result.

use std::cell::RefCell;
use std::env;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;

use super::destination::are_same;
use super::draft::Draft;
use super::failure::Failure;
use crate::replay::shell_line;
use crate::report::Report;

#[derive(Args)]
pub(super) struct Files {
    /// Write the figures behind the result as a table
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write the result with its plots, as one offline page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
}

impl Files {
    pub(super) fn are_wanted(&self) -> bool {
        self.csv.is_some() || self.report.is_some()
    }

    pub(super) fn include(&self, path: &Path) -> bool {
        self.csv.iter().chain(&self.report).any(|own| are_same(own, path))
    }

    /// Call it before the work, so that a wrong path costs nothing.
    pub(super) fn open(&self, inputs: &[PathBuf]) -> Result<OpenFiles, Failure> {
        if self.csv.iter().zip(&self.report).any(|(csv, report)| are_same(csv, report)) {
            return Err(Failure::input("--csv and --report name the same file: give each its own"));
        }
        let open = |path: &Option<PathBuf>| {
            path.as_deref().map(|path| Draft::create(path, inputs)).transpose().map(RefCell::new)
        };
        Ok(OpenFiles { csv: open(&self.csv)?, report: open(&self.report)?, time_unit: None })
    }
}

pub(super) struct OpenFiles {
    csv: RefCell<Option<Draft>>,
    report: RefCell<Option<Draft>>,
    /// For the report to name.
    pub(super) time_unit: Option<String>,
}

impl OpenFiles {
    /// Has `fill` write the table, if one was asked for.
    pub(super) fn csv(
        &self,
        fill: impl FnOnce(&mut Table) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let Some(mut draft) = self.csv.take() else { return Ok(()) };
        let mut table = Table::new(&mut draft);
        let filled = fill(&mut table).and_then(|()| table.0.flush());
        drop(table);
        draft.finish(filled)
    }

    /// Writes the report, if one was asked for.
    pub(super) fn report(&self, make: impl FnOnce() -> Report) -> Result<(), Failure> {
        let Some(draft) = self.report.take() else { return Ok(()) };
        let report = self.time_unit.iter().fold(make(), Report::with_time_unit);
        draft.save(report.with_command(command_line()).to_html().as_bytes())
    }
}

/// The command as it could be typed again.
fn command_line() -> String {
    let words = env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    shell_line([program_name()].into_iter().chain(words))
}

/// The program as it is typed once it is on the path.
pub(super) fn program_name() -> String {
    let program = program();
    let name = Path::new(&program).file_name().map_or("devs".into(), |name| name.to_string_lossy());
    name.strip_suffix(env::consts::EXE_SUFFIX).unwrap_or(&name).to_owned()
}

/// The program as it was called, which therefore works from this folder.
pub(super) fn program() -> String {
    env::args_os().next().map_or("devs".into(), |name| name.to_string_lossy().into_owned())
}

pub(super) struct Table<'a>(csv::Writer<&'a mut dyn Write>);

impl<'a> Table<'a> {
    fn new(out: &'a mut dyn Write) -> Table<'a> {
        Table(csv::WriterBuilder::new().flexible(true).from_writer(out))
    }

    pub(super) fn row(&mut self, cells: impl IntoIterator<Item: Into<Cell>>) -> io::Result<()> {
        Ok(self.0.write_record(cells.into_iter().map(|cell| cell.into().0))?)
    }
}

/// A table's last column, which it has only if replications failed.
pub(super) struct FailedColumn(bool);

impl FailedColumn {
    pub(super) fn of(failures: &devs_opt::Failures) -> FailedColumn {
        FailedColumn(failures.count() > 0)
    }

    pub(super) fn head<'a>(&self) -> Option<&'a str> {
        self.0.then_some("failed")
    }

    pub(super) fn cell(&self, value: impl Into<Cell>) -> Option<Cell> {
        self.0.then(|| value.into())
    }
}

/// A number with all its digits, nothing for a missing one, or text that stays text.
#[derive(Clone)]
pub(super) struct Cell(String);

impl From<&str> for Cell {
    fn from(text: &str) -> Cell {
        Cell(devs_core::spreadsheet_text(text))
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Cell {
        Cell(match number.abs() {
            size if size.is_nan() => String::new(),
            0.0 | 1e-6..1e16 => number.to_string(),
            _ => format!("{number:e}"),
        })
    }
}

impl From<Option<f64>> for Cell {
    fn from(number: Option<f64>) -> Cell {
        number.unwrap_or(f64::NAN).into()
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Cell {
        Cell(count.to_string())
    }
}

impl From<&devs_core::Value> for Cell {
    fn from(value: &devs_core::Value) -> Cell {
        value.as_str().map_or_else(|| Cell(value.to_string()), Cell::from)
    }
}
