//! A sheet as named columns.

use devs_core::suggest;

use super::numbers::Numbers;
use super::rows::{Row, Rows};
use super::{ROWS_SAMPLED, Sheet, header};
use crate::FileError;

/// The rows of data below a sheet's title and header.
pub(super) struct Columns<'a> {
    pub(super) sheet: &'a Sheet,
    pub(super) header: Option<Row<'a>>,
    pub(super) width: usize,
    /// The byte at which the data start.
    pub(super) start: usize,
}

/// A column's name as an expression writes it: `Order Size` is `order_size`.
pub(super) fn plain_name(name: &str) -> String {
    let words = name.split(|c: char| !c.is_alphanumeric() && c != '_');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

impl<'a> Columns<'a> {
    /// The `expected` names or numbers help to tell the header from a title.
    pub(super) fn find(sheet: &'a Sheet, expected: &[&str]) -> Result<Columns<'a>, FileError> {
        let (header, start) = header::find(sheet, expected)?;
        let mut columns = Columns { sheet, header, width: 0, start };
        // After a comma, one cell too many may be the end of a number.
        let is_strict = b", ".contains(&sheet.separator);
        let mut widths: Vec<usize> =
            columns.rows().take(ROWS_SAMPLED).map(|row| row.width).collect();
        widths.sort_unstable();
        let usual =
            if is_strict { widths.get(widths.len().saturating_sub(1) / 2) } else { widths.last() };
        columns.width = match &columns.header {
            Some(header) if is_strict => header.cells.len(),
            Some(header) => header.width,
            None => usual.copied().unwrap_or(1),
        };
        match columns.rows().next() {
            Some(row) if sheet.has_doubtful_comma && !expected.contains(&"2") => {
                let edit = "add a header row";
                let advice = sheet.settled.advice("decimal", &["comma", "point"], edit);
                let line = row.cells.join(",");
                Err(sheet.error(
                    &row,
                    0,
                    format!("`{line}` could be one number or two columns: {advice}"),
                ))
            }
            _ => Ok(columns),
        }
    }

    pub(super) fn rows(&self) -> Rows<'a> {
        Rows::new(self.sheet.text.text(), self.start, self.sheet.separator)
    }

    pub(super) fn numbers(&self, column: usize) -> Numbers<'a> {
        Numbers::new(self.sheet, self.rows(), column)
    }

    /// Visits each row that fits the header.
    pub(super) fn each(
        &self,
        mut visit: impl FnMut(&Row<'a>) -> Result<(), FileError>,
    ) -> Result<(), FileError> {
        let (mut rows, mut row) = (self.rows(), Row::default());
        while rows.read(&mut row) {
            self.sheet.check_quotes(&row)?;
            if row.cells.len() > self.width {
                let other = if self.header.is_some() { "header" } else { "others" };
                let message = format!(
                    "this row has more cells than the {other}: name every column, and put quotes \
                     round a cell that holds the separator"
                );
                return Err(self.sheet.error(&row, self.width, message));
            }
            visit(&row)?;
        }
        Ok(())
    }

    /// A column's name as the header writes it, which may be empty.
    pub(super) fn name(&self, column: usize) -> &str {
        self.header.as_ref().map_or("", |header| header.cell(column))
    }

    /// The columns' [plain names](plain_name).
    pub(super) fn names(&self) -> Vec<String> {
        (0..self.width).map(|column| plain_name(self.name(column))).collect()
    }

    pub(super) fn header_error(&self, column: usize, message: String) -> FileError {
        let row = self.header.clone().or_else(|| self.rows().next());
        self.sheet.error(&row.unwrap_or_default(), column, message)
    }

    /// The position of the column with this name, or this number counted from 1.
    pub(super) fn position(&self, name: &str) -> Result<usize, FileError> {
        let (names, name, plain) = (self.names(), name.trim(), plain_name(name));
        let all = |test: &dyn Fn(usize) -> bool| (0..self.width).filter(|&at| test(at)).collect();
        let matches: [Vec<usize>; 3] = [
            all(&|at| self.name(at) == name),
            all(&|at| !plain.is_empty() && names[at] == plain),
            all(&|at| name.parse() == Ok(at + 1)),
        ];
        match matches.iter().find(|found| !found.is_empty()).map(Vec::as_slice) {
            Some(&[only]) => Ok(only),
            Some(&[first, second, ..]) => Err(self.header_error(
                second,
                format!(
                    "two columns are named `{name}`: rename one, or give the number {} or {}",
                    first + 1,
                    second + 1
                ),
            )),
            _ => {
                let advice = match (&self.header, self.width) {
                    (Some(_), _) => {
                        suggest(&plain, names.iter().map(String::as_str).filter(|n| !n.is_empty()))
                    }
                    (None, 1) => "add a header row, or give the column as 1".to_owned(),
                    (None, width) => {
                        format!("add a header row, or give a number from 1 to {width}")
                    }
                };
                Err(self.header_error(0, format!("there is no column `{name}`: {advice}")))
            }
        }
    }
}
