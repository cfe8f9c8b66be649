//! Files that commands write. Each appears whole or not at all.

use std::cell::RefCell;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::Args;
use tempfile::NamedTempFile;

use super::failure::Failure;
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
        [&self.csv, &self.report].iter().any(|own| own.as_deref() == Some(path))
    }

    /// Call it before the work, so that a wrong path costs nothing.
    pub(super) fn open(&self, inputs: &[&Path]) -> Result<OpenFiles, Failure> {
        if self.csv.iter().zip(&self.report).any(|(csv, report)| resolved(csv) == resolved(report))
        {
            return Err(Failure::input("--csv and --report name the same file: give each its own"));
        }
        let open = |path: &Option<PathBuf>| {
            path.as_deref().map(|path| Draft::create(path, inputs)).transpose().map(RefCell::new)
        };
        Ok(OpenFiles { csv: open(&self.csv)?, report: open(&self.report)? })
    }
}

pub(super) struct OpenFiles {
    csv: RefCell<Option<Draft>>,
    report: RefCell<Option<Draft>>,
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
        let Some(mut draft) = self.report.take() else { return Ok(()) };
        let written = draft.write_all(make().with_command(command_line()).html().as_bytes());
        draft.finish(written)
    }
}

/// A file that takes its name only when it is complete. A device or a pipe is written directly.
pub(super) struct Draft {
    path: PathBuf,
    writer: BufWriter<fs::File>,
    temporary: Option<tempfile::TempPath>,
}

impl Draft {
    /// Refuses a path that would destroy one of the command's inputs.
    pub(super) fn create(path: &Path, inputs: &[&Path]) -> Result<Draft, Failure> {
        let (name, real) = (path.display(), path.canonicalize().ok());
        if inputs.iter().any(|input| resolved(input) == resolved(path)) {
            return Err(Failure::input(format_args!(
                "`{name}` is an input of this command: write to another file"
            )));
        }
        let open = || {
            let existing = path.metadata().ok();
            if existing.as_ref().is_some_and(|found| !found.is_file()) {
                return Ok((fs::File::create(path)?, None));
            }
            let folder = real.as_deref().unwrap_or(path).parent().unwrap_or(Path::new(""));
            // Made as any other file is, so that it gets the usual permissions.
            let made = (tempfile::Builder::new().prefix(".devs-").suffix(".part"))
                .make_in(folder, |path| fs::File::create_new(path));
            let (file, temporary) = made.map(NamedTempFile::into_parts)?;
            existing.map_or(Ok(()), |found| file.set_permissions(found.permissions()))?;
            io::Result::Ok((file, Some(temporary)))
        };
        let (file, temporary) = open()
            .map_err(|error| Failure::input(format_args!("`{name}` cannot be written: {error}")))?;
        let path = real.filter(|_| temporary.is_some()).unwrap_or_else(|| path.to_owned());
        Ok(Draft { path, writer: BufWriter::new(file), temporary })
    }

    /// Gives the file its name, if all was `written`.
    pub(super) fn finish(mut self, written: io::Result<()>) -> Result<(), Failure> {
        let finished = written.and_then(|()| self.writer.flush()).and_then(|()| {
            let Some(temporary) = self.temporary else { return Ok(()) };
            self.writer.get_ref().sync_all()?;
            drop(self.writer);
            Ok(temporary.persist(&self.path)?)
        });
        finished.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => error.into(),
            _ => Failure::run(format_args!(
                "`{}` could not be written: {error}",
                self.path.display()
            )),
        })
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// The one name of a file, which need not exist yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// The command as it could be typed again.
fn command_line() -> String {
    let mut words = env::args_os().map(|word| word.to_string_lossy().into_owned());
    let program = words.next().unwrap_or_default();
    let program = Path::new(&program).file_stem().unwrap_or_default().to_string_lossy();
    let quote = |word: String| {
        let is_plain = |letter: char| letter.is_alphanumeric() || "-_./=:,%+@".contains(letter);
        match !word.is_empty() && word.chars().all(is_plain) {
            true => word,
            false if cfg!(windows) => format!("\"{}\"", word.replace('"', "\\\"")),
            false => format!("'{}'", word.replace('\'', r"'\''")),
        }
    };
    [program.into_owned()].into_iter().chain(words.map(quote)).collect::<Vec<_>>().join(" ")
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
