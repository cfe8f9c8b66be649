//! Finds what separates a table's cells, from its first rows.

use super::ROWS_SAMPLED;
use super::amounts::is_symbol;
use super::clock::Clock;
use super::numbers::is_amount;
use super::rows::{Row, Rows};
use super::times::is_value;

/// Earlier ones win a tie, since they are less likely to be part of a cell.
const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];
/// The separator of a single column.
pub(super) const NONE: u8 = b'\n';

/// The separator that Excel's `sep=;` line names, and the byte after that line.
pub(super) fn declared(text: &str) -> Option<(u8, usize)> {
    let line = text.lines().next()?;
    let (key, rest) = line.trim_start_matches('"').split_at_checked(4)?;
    let separator = rest.bytes().next().filter(|b| b.is_ascii() && !b.is_ascii_alphanumeric())?;
    key.eq_ignore_ascii_case("sep=").then_some((separator, line.len()))
}

/// The separator, and whether it is a comma that could as well be the decimal mark.
pub(super) fn find(text: &str, decimal: Option<char>) -> (u8, bool) {
    let sample = |separator| Rows::new(text, 0, separator).take(ROWS_SAMPLED).collect::<Vec<_>>();
    // Beside decimal commas, a comma separates only cells that are quoted.
    let has_quotes = text.bytes().take(1 << 16).any(|byte| byte == b'"');
    let allowed = |&separator: &u8| separator != b',' || decimal != Some(',') || has_quotes;
    let score = |&separator: &u8| -> usize {
        sample(separator).iter().map(|row| regularity(row, separator)).sum()
    };
    let best = SEPARATORS.into_iter().filter(allowed).rev().max_by_key(score);
    match best.filter(|best| score(best) > 0) {
        None => (NONE, false),
        Some(best @ (b',' | b' ')) => match is_one_column(text, &sample(best)) {
            Some(true) => (NONE, false),
            None if best == b',' && decimal == Some(',') => (NONE, false),
            found => (best, found.is_none() && best == b',' && decimal.is_none()),
        },
        Some(best) => (best, false),
    }
}

/// How much a row speaks for the separator that split it.
fn regularity(row: &Row, separator: u8) -> usize {
    let has_value = row.cells.iter().any(|cell| is_value(cell));
    // What is left of another separator, or of a number split at its decimal comma: `5 button`.
    let is_torn = |cell: &str| match separator {
        b' ' => {
            is_symbol(cell)
                || cell.ends_with([',', ';'])
                || (cell.contains([',', ';']) && !is_value(cell))
        }
        b',' => {
            let head = cell.split_once([' ', '\t', ';', '|']);
            head.is_some_and(|(digits, _)| digits.parse::<u64>().is_ok())
                && !Clock::is_one(cell)
                && !is_amount(cell)
        }
        _ => false,
    };
    match (separator, row.cells.iter().any(|cell| is_torn(cell))) {
        _ if row.width < 2 => 0,
        (b' ', is_torn) => 3 * usize::from(has_value && !is_torn),
        _ if !has_value => 1,
        (_, is_torn) => 3 - usize::from(is_torn),
    }
}

/// Whether the rows are a single column, split at its decimal commas or inside its dates or its
/// title. It is `None` if nothing tells.
fn is_one_column(text: &str, rows: &[Row]) -> Option<bool> {
    let line = |row: &Row| text[row.bytes.clone()].trim();
    let is_whole = |row: &Row| is_value(line(row)) || (row.width == 1 && is_value(row.cell(0)));
    let Some(first) = rows.iter().position(is_whole) else { return Some(false) };
    let (above, data) = rows.split_at(first);
    let split: Vec<&Row> = data.iter().filter(|row| row.width > 1 && is_whole(row)).collect();
    let others = rows.iter().filter(|row| row.width > 1 && !is_whole(row));
    let others = others.filter(|row| row.cells.iter().any(|cell| is_value(cell))).count();
    // In `3/18/24, 9:02 AM`, the comma may also stand between a date's column and a time's.
    let is_date_and_time = |row: &Row| {
        Clock::is_one(row.cell(0))
            && line(row).strip_prefix(row.cell(0)).is_some_and(|rest| rest.starts_with(','))
    };
    let is_spaced_date = |row: &&Row| line(row).contains(' ') && Clock::is_one(line(row));
    // A title or a footer may hold a number, but among the data such a row shows columns.
    let has_columns = data.windows(2).any(|pair| {
        pair[0].width > 1 && !is_whole(&pair[0]) && pair[0].cells.iter().all(|cell| is_value(cell))
    });
    let header = above.last();
    match split.first() {
        _ if has_columns || others >= data.iter().filter(|row| is_whole(row)).count() => {
            Some(false)
        }
        // Commas at the ends of rows stand before empty cells.
        _ if data.iter().any(|row| is_whole(row) && line(row).ends_with(',')) => Some(false),
        None => Some(true),
        Some(row) if is_date_and_time(row) && header.is_some_and(|names| names.width == 2) => {
            Some(false)
        }
        Some(_) if split.iter().all(is_spaced_date) => Some(true),
        Some(row) if header.is_some_and(|header| header.width == row.width) => Some(false),
        Some(_) if data.len() > 4 && split.len() == data.len() && counts(data) => Some(false),
        Some(_) if header.is_some_and(|header| header.width == 1) => Some(true),
        Some(_) => {
            let is_padded = |row: &&Row| row.cell(1).len() > 1 && row.cell(1).starts_with('0');
            let is_ragged = data.iter().any(|row| row.width == 1 && is_whole(row));
            (is_ragged || split.iter().any(is_padded)).then_some(true)
        }
    }
}

/// Whether the first column numbers the rows.
pub(super) fn counts(rows: &[Row]) -> bool {
    let number = |row: &Row| row.cell(0).parse::<u32>().ok().map(u64::from);
    rows.windows(2).all(|pair| number(&pair[0]).is_some_and(|n| number(&pair[1]) == Some(n + 1)))
}
