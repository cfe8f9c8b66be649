//! Cells that hold a number, with either decimal mark, any thousands separator, and any currency
//! or per cent sign.

use super::amounts::split_symbol;
use super::rows::{Row, Rows};
use super::{ROWS_SAMPLED, Sheet};

pub(super) const MINUSES: [char; 4] = ['-', '−', '–', '‑'];
const GROUP_MARKS: [char; 8] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// Reads the numbers of one column.
pub(super) struct Numbers<'a> {
    sheet: &'a Sheet,
    rows: Rows<'a>,
    column: usize,
    /// Once needed, the decimal marks with which to read `1.234` and `1,234`.
    settled: [Option<Option<char>>; 2],
    plain: String,
    /// The first symbol that the column has shown, and its first number above 1 without one.
    symbol: Option<String>,
    bare: Option<f64>,
}

impl<'a> Numbers<'a> {
    pub(super) fn new(sheet: &'a Sheet, rows: Rows<'a>, column: usize) -> Numbers<'a> {
        Numbers {
            sheet,
            rows,
            column,
            settled: [None; 2],
            plain: String::new(),
            symbol: None,
            bare: None,
        }
    }

    /// It is `None` if the cell is not a finite number, and an error if it could be two, or if its
    /// symbol does not suit the cells before it.
    pub(super) fn read(&mut self, cell: &str) -> Result<Option<f64>, String> {
        let (digits, symbol) = split_symbol(cell);
        let decimal = self.decimal(&digits, symbol)?;
        let direct = if decimal == Some(',') { None } else { cell.parse().ok() };
        let number = direct.or_else(|| self.rewritten(&digits, symbol, decimal)?.parse().ok());
        let Some(number) = number.filter(|number: &f64| number.is_finite()) else {
            return Ok(None);
        };
        self.check_symbol(number, symbol).map(|()| Some(number))
    }

    /// As [`read`](Numbers::read), with every digit: written with a point and no grouping. Each
    /// cell may have its own symbol.
    pub(super) fn exact(&mut self, cell: &str) -> Result<Option<String>, String> {
        let (digits, symbol) = split_symbol(cell);
        let decimal = self.decimal(&digits, symbol)?;
        let plain = self.rewritten(&digits, symbol, decimal);
        Ok(plain.filter(|plain| plain.parse().is_ok_and(f64::is_finite)).map(str::to_owned))
    }

    fn check_symbol(&mut self, number: f64, symbol: &str) -> Result<(), String> {
        if symbol.is_empty() {
            self.bare = self.bare.or(Some(number).filter(|number| number.abs() > 1.0));
        } else if let first = self.symbol.get_or_insert_with(|| symbol.to_owned())
            && first != symbol
        {
            return Err(format!(
                "this column has both `{first}` and `{symbol}`: convert its cells to one of them"
            ));
        }
        match (self.symbol.as_deref(), self.bare) {
            (Some("%"), Some(bare)) => Err(format!(
                "beside cells with `%`, {bare} could mean {bare}%: give every cell the sign"
            )),
            _ => Ok(()),
        }
    }

    fn rewritten(&mut self, digits: &str, symbol: &str, decimal: Option<char>) -> Option<&str> {
        let mut marks = [',', '.'].into_iter().filter(|&mark| decimal.is_none_or(|d| d == mark));
        let is_number = marks.any(|mark| rewrite(digits, mark, &mut self.plain));
        // Dividing by 100 would round twice, and so miss the number that 0.07 is read as.
        self.plain.push_str(if symbol == "%" { "e-2" } else { "" });
        is_number.then_some(&self.plain)
    }

    /// The cell's decimal mark, unless the cell shows that by itself.
    fn decimal(&mut self, cell: &str, symbol: &str) -> Result<Option<char>, String> {
        let given = self.sheet.dialect.decimal;
        let Some(mark) = doubtful_mark(cell).filter(|_| given.is_none()) else { return Ok(given) };
        let slot = usize::from(mark == ',');
        let settled = self.settled[slot].unwrap_or_else(|| self.settle(mark, symbol));
        self.settled[slot] = Some(settled);
        settled.map(Some).ok_or_else(|| {
            let (whole, decimal) = (cell.replace(mark, ""), cell.replace(',', "."));
            let edit = "use one decimal mark throughout, and no thousands separator";
            let advice = self.sheet.settled.advice("decimal", &["point", "comma"], edit);
            format!("`{cell}` could mean {whole} or {decimal}: {advice}")
        })
    }

    /// The column's other cells decide, or else the other columns, or else the currency or the
    /// separator.
    fn settle(&self, mark: char, symbol: &str) -> Option<char> {
        let (mut own, mut all) = (Evidence::default(), Evidence::default());
        let (mut rows, mut row, mut seen) = (self.rows.clone(), Row::default(), 0);
        let (mut plain, mut has_hundreds) = (String::new(), false);
        while rows.read(&mut row) && (seen < ROWS_SAMPLED || own.decimal(mark).is_none()) {
            let cell = row.cell(self.column);
            own.note(cell, &mut plain);
            let (digits, _) = split_symbol(cell);
            has_hundreds |= digits.len() == 3 && are_digits(&digits);
            if seen < ROWS_SAMPLED {
                row.cells.iter().for_each(|cell| all.note(cell, &mut plain));
            }
            seen += 1;
        }
        if let Some(shown) = [own, all].into_iter().find(|shown| *shown != Evidence::default()) {
            return shown.decimal(mark);
        }
        if mark == ',' && ["$", "£", "¥", "₹"].contains(&symbol) {
            return Some('.');
        }
        // Beside 987, a bare 1.234 may well be the next thousand.
        let is_decimal = match (self.sheet.separator, mark) {
            (b',', _) => mark == '.',
            (b';', _) => mark == ',' && !has_hundreds,
            _ => mark == '.' && !has_hundreds,
        };
        is_decimal.then_some(mark)
    }
}

/// How cells that have only one reading use the point, at index 0, and the comma.
#[derive(Clone, Copy, Default, PartialEq)]
struct Evidence {
    is_decimal: [bool; 2],
    groups: [bool; 2],
}

impl Evidence {
    fn note(&mut self, cell: &str, plain: &mut String) {
        let cell = &*split_symbol(cell).0;
        if doubtful_mark(cell).is_some() {
            return;
        }
        for (at, mark, other) in [(0, '.', ','), (1, ',', '.')] {
            if rewrite(cell, mark, plain) {
                self.is_decimal[at] |= cell.contains(mark);
                self.groups[1 - at] |= cell.contains(other);
            }
        }
    }

    /// The decimal mark of a cell in which `mark` stands before three digits.
    fn decimal(self, mark: char) -> Option<char> {
        let (at, other) = if mark == '.' { (0, ',') } else { (1, '.') };
        match (self.is_decimal[at], self.groups[at]) {
            (true, false) if !self.is_decimal[1 - at] => Some(mark),
            (false, false) if self.groups[1 - at] => Some(mark),
            (false, true) => Some(other),
            _ => None,
        }
    }
}

pub(super) fn are_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the cell is a number, with or without a currency or a per cent sign.
pub(super) fn is_number(cell: &str) -> bool {
    is_plain_number(&split_symbol(cell).0)
}

/// Whether the cell is a number with a currency, a per cent sign or an accountant's minus.
pub(super) fn is_amount(cell: &str) -> bool {
    is_number(cell) && !is_plain_number(cell)
}

/// Whether the cell is a number with one decimal mark or the other, and no symbol.
pub(super) fn is_plain_number(cell: &str) -> bool {
    ['.', ','].into_iter().any(|mark| rewrite(cell, mark, &mut String::new()))
}

/// Whether it is negative, and the rest.
pub(super) fn split_sign(cell: &str) -> (bool, &str) {
    match cell.strip_prefix(MINUSES) {
        Some(rest) => (true, rest),
        None => (false, cell.strip_prefix('+').unwrap_or(cell)),
    }
}

/// The mark in a cell such as `1,500`, where it could also separate thousands.
#[inline]
fn doubtful_mark(cell: &str) -> Option<char> {
    let at = cell.len().checked_sub(4)?;
    let mark = Some(char::from(cell.as_bytes()[at])).filter(|mark| matches!(mark, '.' | ','))?;
    (is_first_group(split_sign(&cell[..at]).1) && are_digits(&cell[at + 1..])).then_some(mark)
}

fn is_first_group(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && !digits.starts_with('0') && are_digits(digits)
}

/// Writes the cell into `plain` as Rust would, if it is a number with this decimal mark.
fn rewrite(cell: &str, decimal: char, plain: &mut String) -> bool {
    let (is_negative, rest) = split_sign(cell);
    let find = |text: &str, [a, b]: [u8; 2]| text.bytes().position(|byte| byte == a || byte == b);
    let (digits, exponent) = rest.split_at(find(rest, *b"eE").unwrap_or(rest.len()));
    let (whole, fraction) = match find(digits, [decimal as u8; 2]) {
        Some(at) => (&digits[..at], &digits[at + 1..]),
        None => (digits, ""),
    };
    if !are_digits(fraction) || whole.len() + fraction.len() == 0 {
        return false;
    }
    plain.clear();
    plain.extend(is_negative.then_some('-'));
    match whole.chars().find(|c| !c.is_ascii_digit()) {
        None => plain.push_str(whole),
        Some(mark) if exponent.is_empty() && is_grouped(whole, mark) => {
            plain.extend(whole.split(mark));
        }
        Some(_) => return false,
    }
    if !fraction.is_empty() {
        plain.push('.');
        plain.push_str(fraction);
    }
    let Some(power) = exponent.get(1..) else { return true };
    let (is_negative, power) = split_sign(power);
    plain.extend([if is_negative { "e-" } else { "e" }, power]);
    !power.is_empty() && are_digits(power)
}

/// Whether these are digits in threes, or in the Indian way: 12,34,567.
fn is_grouped(whole: &str, mark: char) -> bool {
    let mut groups = whole.split(mark);
    let has = |group: &str, length| group.len() == length && are_digits(group);
    GROUP_MARKS.contains(&mark)
        && groups.next().is_some_and(is_first_group)
        && groups.next_back().is_some_and(|last| has(last, 3))
        && (groups.clone().all(|group| has(group, 3))
            || (mark == ',' && whole.find(mark) < Some(3) && groups.all(|group| has(group, 2))))
}
