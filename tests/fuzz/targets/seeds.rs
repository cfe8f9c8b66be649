//! Gathers seeds and words from the examples, the tests and the book.

use std::fs;
use std::path::{Path, PathBuf};

pub(super) fn paths(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap_or_else(|error| panic!("{folder}: {error}"));
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub(super) fn text(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The text of the files with this extension.
pub(super) fn files(folders: &[&str], extension: &str) -> Vec<String> {
    let all = folders.iter().flat_map(|folder| paths(folder));
    all.filter(|path| path.extension().is_some_and(|found| found == extension))
        .map(|path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned())
        .collect()
}

/// Each stretch of the text between `open` and `close`.
pub(super) fn between(text: &str, open: &str, close: &str) -> Vec<String> {
    let mut rest = text;
    let next = || {
        let (inside, after) = rest.split_once(open)?.1.split_once(close)?;
        rest = after;
        Some(inside.to_owned())
    };
    std::iter::from_fn(next).collect()
}

/// The string literals of a Rust file, near enough.
pub(super) fn literals(path: impl AsRef<Path>) -> Vec<String> {
    let unescape = |text: &String| {
        let escapes = [("\\n", "\n"), ("\\r", "\r"), ("\\t", "\t"), ("\\\n", ""), ("\0", "\"")];
        escapes.iter().fold(text.clone(), |text, (from, to)| text.replace(from, to))
    };
    between(&text(path).replace("\\\"", "\0"), "\"", "\"").iter().map(unescape).collect()
}

/// The model and study files among the examples and built-ins, and those in the tests and the book.
pub(super) fn toml() -> Vec<String> {
    let mut all =
        files(&["examples/models", "examples/studies", "devs-models/src/builtin"], "toml");
    for source in files(&["devs-models/tests/models", "tests/study", "tests/cli"], "rs") {
        all.extend(between(&source, "r#\"", "\"#"));
    }
    for page in files(&["book/src"], "md") {
        all.extend(between(&page, "```toml\n", "```"));
    }
    all
}

pub(super) fn bytes(texts: impl IntoIterator<Item = String>) -> Vec<Vec<u8>> {
    let mut all: Vec<_> = texts.into_iter().map(String::into_bytes).collect();
    all.sort();
    all.dedup();
    all
}
