//! Finds the header below a table's title, from its first rows.

use super::columns::plain_name;
use super::rows::{Row, Rows};
use super::separator::counts;
use super::times::is_value;
use super::units::is_row_of_units;
use super::{ROWS_SAMPLED, Sheet};
use crate::FileError;

const MISSING: [&str; 13] =
    ["na", "n/a", "n.a.", "nan", "null", "none", "missing", "inf", "infinity", "∞", "?", ".", ""];

/// Whether a cell stands where a number would: `NA`, `-`, `inf` or a spreadsheet's `#DIV/0!`.
pub(super) fn is_missing(cell: &str) -> bool {
    let word = cell.trim_start_matches(['-', '+', '−', '–', '—']);
    let is_error = cell.len() > 2 && cell.starts_with('#') && !cell.contains(char::is_lowercase);
    !cell.is_empty() && (is_error || MISSING.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

/// A value, or a failed attempt at one, which must not pass for a name.
pub(super) fn is_datum(cell: &str) -> bool {
    let is_mistyped = cell.starts_with(|c: char| c.is_ascii_digit())
        && cell.chars().filter(|c| c.is_alphabetic()).count() < 2;
    is_value(cell) || is_missing(cell) || is_mistyped
}

fn has_data(row: &Row) -> bool {
    row.cells.iter().any(|cell| is_datum(cell))
}

/// The header, and the byte at which the data start. The header is the row with one of the
/// `expected` names, or else the last row of names above the data. A row of units between the two
/// is skipped.
pub(super) fn find<'a>(
    sheet: &'a Sheet,
    expected: &[&str],
) -> Result<(Option<Row<'a>>, usize), FileError> {
    let rows: Vec<Row> = sheet.rows().take(ROWS_SAMPLED).collect();
    if sheet.dialect.header == Some(false) {
        return Ok((None, rows[0].bytes.start));
    }
    let data: Vec<&Row> = rows.iter().filter(|row| has_data(row)).collect();
    let is_usual =
        |test: &dyn Fn(&Row) -> bool| 2 * data.iter().filter(|r| test(r)).count() > data.len();
    let width = (1..).take_while(|&n| is_usual(&|row| row.cells.len() >= n)).last().unwrap_or(1);
    let valued: Vec<usize> =
        (0..width).filter(|&at| is_usual(&|row| is_datum(row.cell(at)))).collect();
    let is_typical = |row: &Row| {
        has_data(row)
            && valued.iter().all(|&at| is_datum(row.cell(at)))
            && !row.cell(0).ends_with(':')
    };
    let first = rows.iter().position(is_typical).unwrap_or(rows.len());
    let is_wide = |row: &Row| row.cells.len() >= width;

    let expected: Vec<String> = expected.iter().map(|name| plain_name(name)).collect();
    let is_named = |row: &Row| {
        row.cells
            .iter()
            .any(|cell| !cell.is_empty() && !is_value(cell) && expected.contains(&plain_name(cell)))
    };
    let named = rows[..first].iter().rposition(|row| is_named(row) && is_wide(row));
    let named = named.or_else(|| rows.iter().position(|row| is_named(row) && is_wide(row)));
    let plain = || rows[..first].iter().rposition(|row| !has_data(row));
    let at = match (named, sheet.dialect.header) {
        (Some(at), _) => Some(at),
        (None, Some(true)) => {
            plain().filter(|&at| is_wide(&rows[at])).or(rows.iter().position(is_wide))
        }
        (None, _) if is_from_pandas(&rows) => Some(0),
        (None, _) => {
            rows[..first].iter().rposition(|row| !has_data(row) && is_wide(row)).or_else(plain)
        }
    };
    let Some(at) = at else {
        // Only a lone cell is surely a title: a wider row may be data with a fault.
        let start =
            rows[..first].iter().position(|row| row.cells.len() > 1 || width == 1).unwrap_or(first);
        let start = rows.get(start).unwrap_or(&rows[0]).bytes.start;
        return Ok((commented(sheet, start, width), start));
    };
    let heads_units = |row: &Row| width > 1 && is_wide(row) && !has_data(row);
    let is_below_names =
        named.is_none() && at > 0 && is_row_of_units(&rows[at], &[]) && heads_units(&rows[at - 1]);
    let at = at - usize::from(is_below_names);
    let (mut header, below) = (rows[at].clone(), &rows[at + 1..]);
    let is_data = |row: &&Row| row.cells.len() == width && row.cells.iter().all(|c| is_value(c));
    if let Some(row) = rows[..at].iter().find(is_data).filter(|_| width > 1 || named.is_some()) {
        return Err(sheet.error(row, 0, "this row of data is above the header: move it below"));
    }
    let units = below.first().filter(|row| at + 1 < first && is_row_of_units(row, &valued));
    let start = units.unwrap_or(&header).bytes.end;
    // R leaves the column of row names out of the header.
    let is_quoted = |row: &Row| sheet.text.text()[row.bytes.clone()].starts_with('"');
    let has_row_names = header.width + 1 == width
        && (below.iter().all(is_quoted) && is_quoted(&header)
            || b" \t".contains(&sheet.separator)
                && counts(below)
                && (width > 2 || is_named(&header)));
    if has_row_names {
        header.cells.insert(0, "".into());
        header.width += 1;
    }
    let is_title = header.cells.len() == 1 && width > 1 && !is_named(&header)
        || sheet.separator == b' '
            && header.cells.len() > width
            && named.is_none()
            && below.iter().all(|row| row.cells.len() <= width)
            && !below.is_empty();
    Ok((Some(header).filter(|_| !is_title), start))
}

/// pandas heads columns that have no names with their numbers from 0, and numbers the rows too.
fn is_from_pandas(rows: &[Row]) -> bool {
    let mut names = rows[0].cells.iter().skip(1).enumerate();
    rows[0].cell(0).is_empty()
        && names.all(|(at, name)| name.parse() == Ok(at))
        && rows.get(1).is_some_and(|row| row.cell(0) == "0")
}

/// A header that is written as a comment just above the data, as NumPy's is.
fn commented(sheet: &Sheet, data: usize, width: usize) -> Option<Row<'_>> {
    let above = sheet.text.text()[..data].strip_suffix('\n')?;
    let line = above.rfind('\n').map_or(0, |end| end + 1);
    let names =
        above[line..].starts_with("# ").then(|| Rows::new(above, line + 2, sheet.separator));
    names?.next().filter(|row| row.cells.len() == width && !has_data(row))
}
