//! Parses TOML into tables that remember where everything was written.

use std::ops::Range;
use std::sync::Arc;

use devs_core::Value;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::place::Source;
use super::table::Content;
use super::{FileError, Item, Place, Table};

const DEEPEST: usize = 64;

pub(super) fn parse(source: &Arc<Source>) -> Result<Table, FileError> {
    let converter = Converter { source, depth: 0 };
    let (root, errors) = DeTable::parse_recoverable(&source.text);
    let faults = errors.iter().filter(|error| !is_accented_key(error, &source.text));
    match faults.min_by_key(|error| error.span().map(|span| span.start)) {
        Some(error) => Err(converter.explain(error)),
        None => converter.table(root.get_ref(), converter.place(0..0)),
    }
}

/// TOML wants quotes around `café`, but the key is clear without them.
fn is_accented_key(error: &toml::de::Error, text: &str) -> bool {
    let is_letter = |c: char| c.is_alphanumeric() || matches!(c, '\u{300}'..='\u{36f}');
    let Some(span) = error.span() else { return false };
    let start = text.floor_char_boundary(span.start);
    let flagged = &text[start..text.ceil_char_boundary(span.end.max(start + 1))];
    error.message().starts_with("invalid unquoted key")
        && !flagged.is_ascii()
        && flagged.chars().all(is_letter)
}

struct Converter<'a> {
    source: &'a Arc<Source>,
    depth: usize,
}

impl Converter<'_> {
    fn place(&self, span: Range<usize>) -> Place {
        Place { source: self.source.clone(), span }
    }

    fn table(&self, table: &DeTable<'_>, place: Place) -> Result<Table, FileError> {
        let mut items = (table.iter())
            .map(|(key, value)| {
                self.item(&key.get_ref()[..].into(), &self.place(key.span()), value)
            })
            .collect::<Result<Vec<_>, _>>()?;
        items.sort_by_key(|item| item.key_place.span.start);
        Ok(Table { place, items })
    }

    fn item(
        &self,
        key: &Arc<str>,
        key_place: &Place,
        value: &Spanned<DeValue<'_>>,
    ) -> Result<Item, FileError> {
        let place = self.place(value.span());
        if self.depth == DEEPEST {
            return Err(
                place.error(format!("tables and lists are nested more than {DEEPEST} deep"))
            );
        }
        let inner = Converter { source: self.source, depth: self.depth + 1 };
        let content = match value.get_ref() {
            DeValue::String(text) => Content::Value(Value::from(&text[..])),
            DeValue::Boolean(truth) => Content::Value(Value::from(*truth)),
            DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
                .map(Content::Integer)
                .map_err(|_| place.error("this number is too large"))?,
            DeValue::Float(float) => (float.as_str().parse().ok())
                .filter(|number: &f64| !number.is_nan())
                .map(|number| Content::Value(number.into()))
                .ok_or_else(|| place.error(format!("`{key}` is not a number")))?,
            DeValue::Datetime(_) => {
                return Err(place.error("dates and times of day are not read: give a number"));
            }
            DeValue::Array(values) => Content::List(
                values.iter().map(|v| inner.item(key, key_place, v)).collect::<Result<_, _>>()?,
            ),
            DeValue::Table(table) => Content::Table(inner.table(table, place.clone())?),
        };
        Ok(Item { key: key.clone(), key_place: key_place.clone(), place, content })
    }

    /// The parser's message, with the likely cause where the line shows one.
    fn explain(&self, error: &toml::de::Error) -> FileError {
        let place = self.place(error.span().unwrap_or(0..0));
        let line = &self.source.text[self.source.line_at(place.span.start).1];
        let value = line.split_once('=').map_or("", |(_, value)| value.trim());
        let has_decimal_comma = (value.split_once(',')).is_some_and(|(whole, rest)| {
            whole.parse::<f64>().is_ok() && rest.starts_with(|c: char| c.is_ascii_digit())
        });
        let advice = if error.message().contains("duplicate") {
            "give each name once"
        } else if line.contains(['“', '”', '„', '‘', '’']) {
            "replace the curly quotes with straight ones"
        } else if line.contains(['\u{a0}', '\u{202f}', '\u{200b}', '\u{feff}', '\u{3000}']) {
            "the line holds an invisible character or a non-breaking space, so type it again"
        } else if line.starts_with("```") {
            "remove the Markdown fence around the file"
        } else if has_decimal_comma {
            "write decimals with a point, as in 1.5, and thousands with no comma"
        } else if line.contains('\\') && !line.is_ascii() {
            "put text with a backslash in single quotes, or save the file as UTF-8 if it is garbled"
        } else if line.contains('\\') {
            "write a path with `/`, or put it in single quotes"
        } else if line.trim_start().starts_with(['/', ';', '%']) {
            "start a comment with `#`"
        } else if !value.is_empty() && !value.starts_with(['"', '\'', '[', '{']) {
            "write a number such as 0.5, or put text and expressions in quotes"
        } else {
            return place.error(format!("invalid TOML: {}", error.message()));
        };
        place.error(format!("invalid TOML ({}): {advice}", error.message()))
    }
}
