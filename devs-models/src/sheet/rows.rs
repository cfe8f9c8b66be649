//! Splits text into rows of cells, one row at a time and without copying it.

use std::borrow::Cow;
use std::ops::Range;

/// A row that is not blank. Its cells are trimmed, and empty ones at its end are dropped.
#[derive(Debug, Clone, Default)]
pub(super) struct Row<'a> {
    pub(super) cells: Vec<Cow<'a, str>>,
    /// The number of cells, with the empty ones at its end.
    pub(super) width: usize,
    pub(super) bytes: Range<usize>,
    /// Whether a quote in it is never closed.
    pub(super) is_open: bool,
    /// The blank rows just above it.
    pub(super) blanks: usize,
}

impl Row<'_> {
    /// The cell in a column, which is empty if the row ends before it.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }
}

/// The rows from some byte on, without blank rows and comments.
#[derive(Clone)]
pub(super) struct Rows<'a> {
    text: &'a str,
    at: usize,
    separator: u8,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, at: usize, separator: u8) -> Rows<'a> {
        Rows { text, at, separator }
    }

    /// As `next`, into a row whose memory is used again.
    pub(super) fn read(&mut self, row: &mut Row<'a>) -> bool {
        row.blanks = 0;
        while self.at < self.text.len() {
            let (start, rest) = (self.at, &self.text[self.at..]);
            if rest.starts_with("# ") {
                self.at += rest.find('\n').map_or(rest.len(), |end| end + 1);
                continue;
            }
            row.cells.clear();
            row.is_open = false;
            while self.read_cell(row) {}
            (row.width, row.bytes) = (row.cells.len(), start..self.at.min(self.text.len()));
            while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
            match &row.cells[..] {
                [] => row.blanks += 1,
                [only] if is_comment(only) => {}
                _ => return true,
            }
        }
        false
    }

    /// Adds a cell to the row, and tells whether another follows.
    fn read_cell(&mut self, row: &mut Row<'a>) -> bool {
        let (bytes, separator) = (self.text.as_bytes(), self.separator);
        let tab = if separator == b' ' { b'\t' } else { separator };
        let end_from = |from: usize| {
            let ends = |&byte: &u8| byte == separator || byte == b'\n' || byte == tab;
            bytes[from..].iter().position(ends).map_or(bytes.len(), |length| from + length)
        };
        let start = self.at + bytes[self.at..].iter().take_while(|&&byte| byte == b' ').count();
        let mut end = end_from(start);
        let mut cell = Cow::Borrowed(trim(&self.text[start..end]));
        let is_quoted = bytes.get(start) == Some(&b'"');
        if is_quoted {
            match closing_quote(self.text, start + 1) {
                Some(close) if trim(&self.text[close + 1..end_from(close)]).is_empty() => {
                    let inside = trim(&self.text[start + 1..close]);
                    end = end_from(close);
                    cell = match inside.contains('"') {
                        true => inside.replace("\"\"", "\"").into(),
                        false => inside.into(),
                    };
                }
                close => row.is_open |= close.is_none_or(|at| bytes[start..at].contains(&b'\n')),
            }
        }
        if separator != b' ' || is_quoted || !cell.is_empty() {
            row.cells.push(cell);
        }
        self.at = end + 1;
        bytes.get(end).is_some_and(|&byte| byte != b'\n')
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Row<'a>;

    fn next(&mut self) -> Option<Row<'a>> {
        let mut row = Row::default();
        self.read(&mut row).then_some(row)
    }
}

/// `#DIV/0!` and `#N/A` are a spreadsheet's errors, and must not pass for comments.
fn is_comment(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|rest| {
        rest.is_empty()
            || rest.starts_with(' ')
            || rest.chars().filter(|c| c.is_lowercase()).count() > 2
    })
}

fn closing_quote(text: &str, mut from: usize) -> Option<usize> {
    loop {
        let at = from + text[from..].find('"')?;
        if !text[at + 1..].starts_with('"') {
            return Some(at);
        }
        from = at + 2;
    }
}

#[inline]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => cell,
        _ => cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}')),
    }
}
