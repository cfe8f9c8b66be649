//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::destination::{are_same, open_stream, resolved, stand_in_for};
use super::failure::Failure;
use super::signals;

/// A file that takes its name only when it is complete. A device, a pipe or a stream such as
/// `/dev/stdout` is written directly.
pub(super) struct Draft {
    path: PathBuf,
    /// Opened by the first write, so that a kill during the work leaves nothing behind.
    open: Option<Open>,
}

struct Open {
    writer: BufWriter<File>,
    ending: Ending,
}

/// How what was written reaches its destination.
enum Ending {
    Direct,
    Rename(TempPath),
    /// Renaming would lose the old file's owner or its other names.
    Copy(TempPath),
}

impl Open {
    fn new(path: &Path) -> io::Result<Open> {
        let old = match path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            found => Some(found?),
        };
        if let Some(old) = &old
            && let Some(stream) = open_stream(path, old)?
        {
            return Ok(Open { writer: BufWriter::new(stream), ending: Ending::Direct });
        }
        let folder = resolved(path).parent().map(Path::to_owned).unwrap_or_default();
        // Made as any other file is, so that it gets the usual permissions.
        let made = (tempfile::Builder::new().prefix(".devs-").suffix(".part"))
            .make_in(folder, signals::create_scratch_file);
        let (file, temporary) = made?.into_parts();
        let can_rename = old.as_ref().is_none_or(|old| stand_in_for(old, &file));
        old.map_or(Ok(()), |old| file.set_permissions(old.permissions()))?;
        let ending = if can_rename { Ending::Rename(temporary) } else { Ending::Copy(temporary) };
        Ok(Open { writer: BufWriter::new(file), ending })
    }

    fn close(self, path: &Path) -> io::Result<()> {
        let file = self.writer.into_inner()?;
        match self.ending {
            Ending::Direct => Ok(()),
            Ending::Rename(temporary) => {
                file.sync_all()?;
                drop(file);
                Ok(temporary.persist(resolved(path))?)
            }
            Ending::Copy(_removed_after) => signals::undisturbed(|| copy_over(file, path)),
        }
    }
}

/// Writes the part beyond the old file's end first, so that a full disk leaves the old file whole.
fn copy_over(mut new: File, path: &Path) -> io::Result<()> {
    let mut old = File::options().write(true).open(path)?;
    let old_length = old.seek(SeekFrom::End(0))?;
    new.seek(SeekFrom::Start(old_length))?;
    if let Err(error) = io::copy(&mut new, &mut old).and_then(|_| old.sync_data()) {
        old.set_len(old_length)?;
        return Err(error);
    }
    old.rewind()?;
    new.rewind()?;
    io::copy(&mut (&new).take(old_length), &mut old)?;
    old.set_len(new.metadata()?.len())?;
    old.sync_all()
}

/// Renaming asks only for the right to change the folder, so the file's own is checked here.
fn check_writable(path: &Path) -> io::Result<()> {
    match path.metadata() {
        Ok(old) if old.is_file() && open_stream(path, &old)?.is_none() => {
            if old.permissions().readonly() {
                return Err(io::Error::other("it is read-only"));
            }
            File::options().write(true).open(path).map(drop)
        }
        _ => Ok(()),
    }
}

impl Draft {
    /// Refuses a path that cannot be written, or that would destroy one of the command's inputs.
    pub(super) fn create(path: &Path, inputs: &[PathBuf]) -> Result<Draft, Failure> {
        let name = path.display();
        if inputs.iter().any(|input| are_same(input, path)) {
            return Err(Failure::input(format_args!(
                "`{name}` is an input of this command: write to another file"
            )));
        }
        check_writable(path).map_err(|error| {
            Failure::run(format_args!(
                "`{name}` cannot be written: {error}. Change its permissions, or write to another file"
            ))
        })?;
        let tried = Open::new(path)
            .map_err(|error| Failure::input(format_args!("`{name}` cannot be written: {error}")))?;
        let is_direct = matches!(tried.ending, Ending::Direct);
        Ok(Draft { path: path.to_owned(), open: is_direct.then_some(tried) })
    }

    /// Makes these bytes the whole file.
    pub(super) fn save(mut self, bytes: &[u8]) -> Result<(), Failure> {
        let written = self.write_all(bytes);
        self.finish(written)
    }

    /// Gives the file its name, if all was `written`.
    pub(super) fn finish(mut self, written: io::Result<()>) -> Result<(), Failure> {
        let finished = written.and_then(|()| self.take_open()?.close(&self.path));
        finished.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => error.into(),
            _ => Failure::run(format_args!(
                "`{}` could not be written: {error}",
                self.path.display()
            )),
        })
    }

    fn take_open(&mut self) -> io::Result<Open> {
        self.open.take().map_or_else(|| Open::new(&self.path), Ok)
    }

    fn writer(&mut self) -> io::Result<&mut BufWriter<File>> {
        let open = self.take_open()?;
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
