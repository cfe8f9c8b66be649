//! Files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::failure::Failure;
use super::signals;

/// A file that takes its name only when it is complete. A device or a pipe is written directly.
pub(super) struct Draft {
    path: PathBuf,
    /// Opened by the first write, so that a kill during the work leaves nothing behind.
    open: Option<Open>,
}

struct Open {
    writer: BufWriter<File>,
    temporary: Option<TempPath>,
}

impl Open {
    fn new(path: &Path) -> io::Result<Open> {
        let existing = path.metadata().ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return Ok(Open { writer: BufWriter::new(File::create(path)?), temporary: None });
        }
        let folder = resolved(path).parent().map(Path::to_owned).unwrap_or_default();
        // Made as any other file is, so that it gets the usual permissions.
        let made = (tempfile::Builder::new().prefix(".devs-").suffix(".part"))
            .make_in(folder, signals::create_scratch_file);
        let (file, temporary) = made?.into_parts();
        existing.map_or(Ok(()), |found| file.set_permissions(found.permissions()))?;
        Ok(Open { writer: BufWriter::new(file), temporary: Some(temporary) })
    }
}

impl Draft {
    /// Refuses a path that cannot be written, or that would destroy one of the command's inputs.
    pub(super) fn create(path: &Path, inputs: &[PathBuf]) -> Result<Draft, Failure> {
        let name = path.display();
        if inputs.iter().any(|input| resolved(input) == resolved(path)) {
            return Err(Failure::input(format_args!(
                "`{name}` is an input of this command: write to another file"
            )));
        }
        let tried = Open::new(path)
            .map_err(|error| Failure::input(format_args!("`{name}` cannot be written: {error}")))?;
        Ok(Draft { path: path.to_owned(), open: tried.temporary.is_none().then_some(tried) })
    }

    /// Makes these bytes the whole file.
    pub(super) fn save(mut self, bytes: &[u8]) -> Result<(), Failure> {
        let written = self.write_all(bytes);
        self.finish(written)
    }

    /// Gives the file its name, if all was `written`.
    pub(super) fn finish(mut self, written: io::Result<()>) -> Result<(), Failure> {
        let finished = written.and_then(|()| self.flush()).and_then(|()| {
            let Some(Open { writer, temporary: Some(temporary) }) = self.open.take() else {
                return Ok(());
            };
            writer.get_ref().sync_all()?;
            drop(writer);
            Ok(temporary.persist(resolved(&self.path))?)
        });
        finished.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => error.into(),
            _ => Failure::run(format_args!(
                "`{}` could not be written: {error}",
                self.path.display()
            )),
        })
    }

    fn writer(&mut self) -> io::Result<&mut BufWriter<File>> {
        let open = self.open.take().map_or_else(|| Open::new(&self.path), Ok)?;
        Ok(&mut self.open.insert(open).writer)
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer()?.flush()
    }
}

/// The one name of a file, which need not exist yet.
pub(super) fn resolved(path: &Path) -> PathBuf {
    let in_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    fs::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}
