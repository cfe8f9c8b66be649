//! The README and the book say what the product does.
//!
//! `BOOK_PAGE=TEXT` runs the commands of only those pages whose paths hold that text, and
//! `BOOK_REWRITE=1` writes what the commands print into the pages.

mod code;
mod commands;
mod console;
mod links;
mod page;
mod pattern;

use std::fs;
use std::path::{Path, PathBuf};

use crate::{CHECKOUT, Folder};

/// Every file in a folder, at any depth, in order.
fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

/// A folder with a copy of `examples`, in which a page's commands may write.
fn scratch() -> Folder {
    let folder = Folder::with(&[]);
    for file in files(&Path::new(CHECKOUT).join("examples")) {
        let copy = folder.0.path().join(file.strip_prefix(CHECKOUT).unwrap());
        fs::create_dir_all(copy.parent().unwrap()).unwrap();
        fs::copy(file, copy).unwrap();
    }
    folder
}

#[track_caller]
fn assert_none(faults: &[String]) {
    assert!(faults.is_empty(), "\n{}\n", faults.join("\n"));
}
