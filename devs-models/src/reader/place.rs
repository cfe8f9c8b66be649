//! Places in a file, and the errors that point at them.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// How much of a long line is shown on each side of a fault, in characters.
const CONTEXT: usize = 70;

pub(super) struct Source {
    name: String,
    pub(super) text: String,
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    pub(super) fn new(name: &str, text: String) -> Arc<Source> {
        Arc::new(Source { name: name.to_owned(), text, line_starts: OnceLock::new() })
    }

    /// The number, from 1, and the extent of the line that holds this byte.
    pub(super) fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        // A long table has a few faults at most, and an index of its lines would be large.
        if self.text.len() > 1 << 24 {
            let (before, after) = self.text.as_bytes().split_at(offset);
            let is_end = |byte: &u8| *byte == b'\n';
            let start = before.iter().rposition(is_end).map_or(0, |end| end + 1);
            let end = offset + after.iter().position(is_end).unwrap_or(after.len());
            return (before.iter().filter(|byte| is_end(byte)).count() + 1, start..end);
        }
        let starts = self.line_starts.get_or_init(|| {
            let later = self.text.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(later).collect()
        });
        let number = starts.partition_point(|&start| start <= offset);
        (number, starts[number - 1]..starts.get(number).map_or(self.text.len(), |next| next - 1))
    }
}

/// A stretch of a file's text.
#[derive(Clone)]
pub struct Place {
    pub(super) source: Arc<Source>,
    pub(super) span: Range<usize>,
}

impl Place {
    /// All of a file's text.
    pub(crate) fn whole(name: &str, text: String) -> Place {
        Place { span: 0..text.len(), source: Source::new(name, text) }
    }

    /// The bytes `span` of the same file.
    pub(crate) fn part(&self, span: Range<usize>) -> Place {
        Place { source: self.source.clone(), span }
    }

    /// The byte of the file at which it starts.
    pub(crate) fn offset(&self) -> usize {
        self.span.start
    }

    pub(crate) fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    /// An error that points here.
    pub fn error(&self, message: impl fmt::Display) -> FileError {
        let text = &self.source.text;
        let start = text.floor_char_boundary(self.span.start);
        let (line, extent) = self.source.line_at(start);
        let end = text.floor_char_boundary(self.span.end).clamp(start, extent.end);
        let (before, after) = (&text[extent.start..start], &text[start..extent.end]);
        let column = before.chars().count() + 1;
        let hidden = (column - 1).saturating_sub(CONTEXT);
        let mut shown = String::from(if hidden > 0 { "…" } else { "" });
        shown.extend(before.chars().skip(hidden).map(printable));
        let indent = shown.chars().count();
        shown.extend(after.chars().take(CONTEXT).map(printable));
        shown.extend(after.chars().nth(CONTEXT).map(|_| '…'));
        let width = text[start..end].chars().take(CONTEXT).count().max(1);
        let mut error = FileError::in_file(self.source.name.clone(), message.to_string());
        error.0.excerpt = Some(Excerpt { line, column, shown, indent, width });
        error
    }

    /// The place of some bytes of the string that is written here. If escapes keep the bytes from
    /// lining up with the file, this is the whole string.
    pub fn within(&self, string: &str, bytes: Range<usize>) -> Place {
        let raw = self.source.text.get(self.span.clone()).unwrap_or_default();
        let quotes = if raw.starts_with("\"\"\"") || raw.starts_with("'''") { 3 } else { 1 };
        let inside = raw.get(..raw.len().saturating_sub(quotes)).unwrap_or_default();
        match inside.strip_suffix(string).filter(|opening| opening.len() <= quotes + 1) {
            Some(opening) => {
                let start = self.span.start + opening.len();
                Place { source: self.source.clone(), span: start + bytes.start..start + bytes.end }
            }
            None => self.clone(),
        }
    }
}

/// Keeps a file's control characters from reaching the terminal.
fn printable(c: char) -> char {
    if c.is_control() { ' ' } else { c }
}

impl fmt::Debug for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}[{:?}]", self.source.name, self.span)
    }
}

/// A fault in a user's file, or a warning about one.
///
/// It displays the file, line and column, what is wrong and what to do, and the line itself:
///
/// ```text
/// bank.toml:12:1: unknown key `servres`: did you mean `servers`?
///    |
/// 12 | servres = 2
///    | ^^^^^^^
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct FileError(Box<Fault>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Fault {
    file: String,
    message: String,
    excerpt: Option<Excerpt>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
struct Excerpt {
    line: usize,
    column: usize,
    shown: String,
    indent: usize,
    width: usize,
}

impl FileError {
    pub(crate) fn in_file(file: String, message: String) -> FileError {
        // A message quotes the user's text, which can be of any length.
        const LONGEST: usize = 600;
        let length = message.chars().count();
        let kept = message.chars().map(printable).enumerate().filter_map(|(at, c)| match at {
            _ if length <= LONGEST || at < LONGEST / 2 || at >= length - LONGEST / 2 => Some(c),
            _ => (at == LONGEST / 2).then_some('…'),
        });
        FileError(Box::new(Fault { file, message: kept.collect(), excerpt: None }))
    }

    /// The file's name, as it was given.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The line, counted from 1, unless the fault concerns the whole file.
    pub fn line(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.line)
    }

    /// The column in characters, counted from 1, unless the fault concerns the whole file.
    pub fn column(&self) -> Option<usize> {
        self.0.excerpt.as_ref().map(|excerpt| excerpt.column)
    }

    /// What is wrong and what to do, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The message with its file and line, and without the excerpt.
    pub fn in_one_line(&self) -> String {
        let line = self.line().map(|line| format!(" at line {line}")).unwrap_or_default();
        format!("in {}{line}, {}", self.file(), self.message())
    }
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Fault { file, message, excerpt } = &*self.0;
        let Some(Excerpt { line, column, shown, indent, width }) = excerpt else {
            return write!(f, "{file}: {message}");
        };
        let margin = " ".repeat(line.to_string().len());
        writeln!(f, "{file}:{line}:{column}: {message}\n{margin} |\n{line} | {shown}")?;
        write!(f, "{margin} | {}{}", " ".repeat(*indent), "^".repeat(*width))
    }
}

impl std::error::Error for FileError {}

impl From<FileError> for devs_core::Error {
    fn from(error: FileError) -> devs_core::Error {
        devs_core::Error::build(error)
    }
}
