//! Measuring, shortening and escaping users' text.

use std::fmt::{self, Write};

use unicode_width::UnicodeWidthChar;

/// In cells of a fixed-width font. Such fonts seldom go past Cyrillic, and the font that stands in
/// may be wider, so other scripts get two cells.
fn cells(letter: char) -> usize {
    match letter.width().unwrap_or(1) {
        1 if letter >= '\u{530}' && letter != '…' => 2,
        cells => cells,
    }
}

/// The most that a text takes, in pixels. A cell is at most 0.61 of the font's size.
pub(super) fn width(text: &str, font: i32) -> i32 {
    (text.chars().map(cells).sum::<usize>() as i32 * font * 61 + 99) / 100
}

/// Cuts the middle out of a long text, as numbered names differ at their ends.
pub(crate) fn shorten(text: &str, most_cells: usize) -> String {
    if text.chars().map(cells).sum::<usize>() <= most_cells {
        return text.to_owned();
    }
    fn bytes_within(letters: impl Iterator<Item = char>, room: usize) -> usize {
        let mut used = 0;
        let fitting = letters.take_while(|&letter| {
            used += cells(letter);
            used <= room
        });
        fitting.map(char::len_utf8).sum()
    }
    let tail_cells = most_cells / 3;
    let head = bytes_within(text.chars(), most_cells - tail_cells - 1);
    let tail = bytes_within(text.chars().rev(), tail_cells);
    format!("{}…{}", &text[..head], &text[text.len() - tail..])
}

/// Displays a text as XML character data.
pub(crate) struct Xml<'a>(pub(crate) &'a str);

impl fmt::Display for Xml<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            // XML cannot hold these, even escaped.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => f.write_char(' '),
            _ => f.write_char(letter),
        })
    }
}
