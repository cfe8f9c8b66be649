//! A report's table as HTML.

use std::fmt::{self, Display, Formatter};

use unicode_width::UnicodeWidthStr;

use super::counted;
use crate::diagram::Xml;

const MOST_ROWS: usize = 500;
/// Text wraps, and stays readable in a column of this many letters.
const NARROWEST_TEXT: usize = 16;
/// The widths of a letter and of a cell's padding, in rem.
const LETTER: f64 = 0.54;
const PADDING: f64 = 0.8;

pub(super) struct Table<'a> {
    pub(super) head: &'a [String],
    pub(super) rows: &'a [Vec<String>],
}

impl Table<'_> {
    fn cells(&self, column: usize) -> impl Iterator<Item = &String> {
        self.rows.iter().take(MOST_ROWS).filter_map(move |row| row.get(column))
    }

    fn is_numeric(&self, column: usize) -> bool {
        let is_figure = |cell: &String| {
            let signs = |letter: char| "-−+±<>[(≥≤ ".contains(letter);
            cell.trim_start_matches(signs).chars().next().is_none_or(|first| first.is_ascii_digit())
        };
        column > 0 && self.cells(column).all(is_figure)
    }

    /// About the least width at which the columns fit side by side, in rem.
    fn least_width(&self) -> f64 {
        let width = |(column, name): (usize, &String)| {
            let longest = self.cells(column).map(|cell| cell.width()).max().unwrap_or(0);
            let cells = if self.is_numeric(column) { longest } else { longest.min(NARROWEST_TEXT) };
            let letters = name.split(' ').map(str::width).fold(cells, usize::max);
            LETTER * letters as f64 + PADDING
        };
        self.head.iter().enumerate().map(width).sum()
    }
}

impl Display for Table<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let class = |column| if self.is_numeric(column) { " class=\"figure\"" } else { "" };
        let classes: Vec<&str> = (0..self.head.len()).map(class).collect();
        // The style sheet compares the room with this size, and stacks the cells if it is less.
        writeln!(f, "<div class=\"room\" style=\"font-size: {:.1}rem\">", self.least_width())?;
        write!(f, "<div class=\"table\"><table>\n<tr>")?;
        for (name, class) in self.head.iter().zip(&classes) {
            write!(f, "<th{class}>{}</th>", Xml(name))?;
        }
        writeln!(f, "</tr>")?;
        for row in self.rows.iter().take(MOST_ROWS) {
            write!(f, "<tr>")?;
            for ((cell, class), name) in row.iter().zip(&classes).zip(self.head) {
                write!(f, "<td data-name=\"{}\"{class}>{}</td>", Xml(name), Xml(cell))?;
            }
            writeln!(f, "</tr>")?;
        }
        writeln!(f, "</table></div></div>")?;
        match self.rows.len().saturating_sub(MOST_ROWS) {
            0 => Ok(()),
            rest => writeln!(f, "<p>The JSON output has {}.</p>", counted(rest as u64, "more row")),
        }
    }
}
