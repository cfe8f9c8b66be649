//! Cells that hold a number with a currency or a per cent sign.

use std::borrow::Cow;

use super::numbers::{MINUSES, split_sign};

const SIGNS: [char; 12] = ['$', '€', '£', '¥', '￥', '₹', '₩', '₽', '₺', '₪', '₴', '฿'];
const CODES: &str = "USD EUR GBP JPY CNY CHF CAD AUD NZD SEK NOK DKK PLN CZK HUF RON INR BRL MXN \
    ZAR KRW SGD HKD TRY RUB kr zł Kč Ft lei Rs";

/// Whether the text is a currency, such as `€`, `US$` or `EUR`.
pub(super) fn is_currency(text: &str) -> bool {
    let is_country = |name: &str| name.len() <= 2 && name.bytes().all(|b| b.is_ascii_uppercase());
    text.strip_suffix(SIGNS).is_some_and(is_country) || CODES.split(' ').any(|code| code == text)
}

/// Whether the text is only a sign such as `€` or `%`, which no table has as a column of its own.
pub(super) fn is_symbol(text: &str) -> bool {
    text == "%" || text.strip_suffix(SIGNS) == Some("")
}

/// The cell without its currency or per cent sign, and that symbol, which may be empty.
#[inline]
pub(super) fn split_symbol(cell: &str) -> (Cow<'_, str>, &str) {
    let is_bare =
        matches!(cell.as_bytes(), [b'0'..=b'9' | b'-', b'0'..=b'9' | b'.', .., b'0'..=b'9']);
    let amount = if is_bare { None } else { split_amount(cell) };
    amount.map_or((cell.into(), ""), |(number, symbol)| (number.into(), symbol))
}

/// A negative amount may be written as `-$5`, `$-5`, `($5)`, `$ (5)`, `(5.00)` or `5.00-`.
fn split_amount(cell: &str) -> Option<(String, &str)> {
    let (is_bracketed, cell) = split_brackets(cell);
    let (has_minus, rest) = split_sign(cell);
    let start =
        rest.find(|c: char| c.is_ascii_digit() || ".(".contains(c) || MINUSES.contains(&c))?;
    let end = rest.rfind(|c: char| c.is_ascii_digit() || c == ')')? + 1;
    let (is_number_bracketed, number) = split_brackets(rest.get(start..end)?);
    let symbol = match (&rest[..start], &rest[end..]) {
        // With no fraction, these may be a footnote or a range.
        ("", "") if is_bracketed && number.contains('.') => "",
        ("", "-") if number.contains(['.', ',']) => {
            return Some((format!("-{}", &cell[..cell.len() - 1]), ""));
        }
        ("", "") => return None,
        ("", after) if after.trim() == "%" => "%",
        // With no space, `CAD12` is more likely a code than an amount.
        (side, "") | ("", side) if side.bytes().all(|b| b.is_ascii_alphabetic()) => return None,
        (side, "") | ("", side) if is_currency(side.trim()) => side.trim(),
        _ => return None,
    };
    let sign = if is_bracketed || has_minus || is_number_bracketed { "-" } else { "" };
    Some((format!("{sign}{number}"), symbol))
}

fn split_brackets(text: &str) -> (bool, &str) {
    let inside = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    (inside.is_some(), inside.unwrap_or(text))
}
