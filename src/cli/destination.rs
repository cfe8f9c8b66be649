//! What the path of an output stands for: a link's target, an open stream, or someone's file.

use std::fs::{self, File, Metadata};
use std::io;
use std::iter;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// The one name of a file, which need not exist yet.
pub(super) fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).ok().or_else(|| links(path).last()).unwrap_or_else(|| path.to_owned())
}

/// Whether both paths lead to one file, by any kind of link.
pub(super) fn are_same(a: &Path, b: &Path) -> bool {
    resolved(a) == resolved(b)
        || a.metadata().is_ok_and(|a| b.metadata().is_ok_and(|b| system::are_same(&a, &b)))
}

/// Opens a device, a pipe or a stream that the process was given. `None` for an ordinary file.
pub(super) fn open_stream(path: &Path, found: &Metadata) -> io::Result<Option<File>> {
    if let Some(stream) = system::standard_stream(found) {
        return Ok(Some(stream));
    }
    let is_descriptor =
        links(path).filter_map(|link| Some(link.parent()?.to_owned())).any(|folder| {
            folder == Path::new("/dev/fd")
                || (folder.starts_with("/proc") && folder.ends_with("fd"))
        });
    if found.is_file() && !is_descriptor {
        return Ok(None);
    }
    File::options().write(true).append(found.is_file()).open(path).map(Some)
}

/// The path and each link's target in turn, with their folders resolved.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let in_real_folder = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    let target = move |link: &PathBuf| in_real_folder(&link.parent()?.join(link.read_link().ok()?));
    iter::successors(in_real_folder(path), target).take(MOST_LINKS)
}

pub(super) use system::stand_in_for;

#[cfg(unix)]
mod system {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::{MetadataExt, fchown};

    pub(super) fn are_same(a: &Metadata, b: &Metadata) -> bool {
        (a.dev(), a.ino()) == (b.dev(), b.ino())
    }

    /// Standard output or error, if it is this file. Opened anew, it would have a position of its
    /// own, and the two would write over each other.
    pub(super) fn standard_stream(found: &Metadata) -> Option<File> {
        let streams =
            [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
        let mut streams = streams.into_iter().flatten().map(File::from);
        streams.find(|stream| stream.metadata().is_ok_and(|own| are_same(&own, found)))
    }

    /// Gives a new file the owner of an old one. False if it still cannot take that one's place.
    pub(in crate::cli) fn stand_in_for(old: &Metadata, new: &File) -> bool {
        let owner = |file: &Metadata| (file.uid(), file.gid());
        old.nlink() <= 1
            && (new.metadata().is_ok_and(|new| owner(&new) == owner(old))
                || fchown(new, Some(old.uid()), Some(old.gid())).is_ok())
    }
}

#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata};

    pub(super) fn are_same(_: &Metadata, _: &Metadata) -> bool {
        false
    }

    pub(super) fn standard_stream(_: &Metadata) -> Option<File> {
        None
    }

    pub(in crate::cli) fn stand_in_for(_: &Metadata, _: &File) -> bool {
        true
    }
}
