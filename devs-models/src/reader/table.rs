//! TOML tables and their items, with typed getters whose errors point into the file.

use std::collections::HashSet;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use devs_core::{Limit, Value, suggest};

use super::place::Source;
use super::{FileError, Place, Written, read_text, syntax, text};
use crate::Datum;
use crate::expression::Expression;

/// The newest format of model and study files.
const FORMAT: i128 = 1;

/// A table, with its items in the order written.
///
/// ```
/// use devs_models::syntax::Table;
///
/// let file = Table::parse("study.toml", "format = 1\nbudgte = 200")?;
/// let error = file.allow(&["format", "budget"]).unwrap_err();
/// assert_eq!(error.line(), Some(2));
/// assert_eq!(error.message(), "unknown key `budgte`: did you mean `budget`?");
/// # Ok::<(), devs_models::FileError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Table {
    pub(super) place: Place,
    pub(super) items: Vec<Item>,
}

/// A key with its value, or an element of a list with the list's key.
#[derive(Debug, Clone)]
pub struct Item {
    pub(super) key: Arc<str>,
    pub(super) key_place: Place,
    pub(super) place: Place,
    pub(super) content: Content,
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    /// Wide enough for any seed.
    Integer(i128),
    Value(Value),
    List(Vec<Item>),
    Table(Table),
}

impl Table {
    /// The top table of a file, as [`Table::parse`] gives it.
    pub fn read(path: &Path) -> Result<Table, FileError> {
        Table::parse(&path.display().to_string(), &read_text(path, Limit::FileBytes)?)
    }

    /// The top table of a text that errors call `file`. It checks `format`, which is 1 if absent.
    pub fn parse(file: &str, text: &str) -> Result<Table, FileError> {
        let text = super::composed(text::unix_lines(text.trim_start_matches('\u{feff}')));
        // Each key or value takes some hundreds of bytes to parse, however short it is.
        let separators = text.bytes().filter(|byte| b",.=[".contains(byte)).count();
        let fault = "the file holds too many values: use arrays and data files";
        (Limit::FileValues.admit(separators as u64, fault))
            .map_err(|message| FileError::in_file(file.to_owned(), message))?;
        let table = syntax::parse(&Source::new(file, text))?;
        match table.get("format").map(|item| (item, &item.content)) {
            None | Some((_, Content::Integer(FORMAT))) => Ok(table),
            Some((item, Content::Integer(newer))) if *newer > FORMAT => Err(item.error(format!(
                "this version reads format {FORMAT}, not format {newer}: install a newer `devs`"
            ))),
            Some((item, _)) => {
                Err(item.error(format!("unknown format: write `format = {FORMAT}`")))
            }
        }
    }

    /// Refuses any key but these, and suggests the nearest.
    pub fn allow(&self, keys: &[&str]) -> Result<&Table, FileError> {
        match self.items.iter().find(|item| !keys.contains(&item.key())) {
            Some(item) => {
                let key = item.key();
                Err(item.key_error(format!("unknown key `{key}`: {}", suggest(key, keys))))
            }
            None => Ok(self),
        }
    }

    /// The item with this key.
    pub fn get(&self, key: &str) -> Option<&Item> {
        self.items.iter().find(|item| item.key() == key)
    }

    /// The item with this key, which must be there. `example` is a value to suggest.
    pub fn require(&self, key: &str, example: &str) -> Result<&Item, FileError> {
        let missing = || self.place.error(format!("`{key}` is missing: add `{key} = {example}`"));
        self.get(key).ok_or_else(missing)
    }

    /// The item with this key as `read` gives it, as in `table.optional("seed", Item::whole)`.
    pub fn optional<'a, T>(
        &'a self,
        key: &str,
        read: impl FnOnce(&'a Item) -> Result<T, FileError>,
    ) -> Result<Option<T>, FileError> {
        self.get(key).map(read).transpose()
    }

    /// The items of the table with this key, or none if it is absent.
    pub fn entries(&self, key: &str) -> Result<&[Item], FileError> {
        Ok(self.optional(key, Item::table)?.map_or(&[], Table::items))
    }

    /// The elements of the list with this key, or none if it is absent.
    pub fn elements(&self, key: &str) -> Result<&[Item], FileError> {
        Ok(self.optional(key, Item::list)?.unwrap_or_default())
    }

    /// Every item, in the order written.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// Where the table starts.
    pub fn place(&self) -> &Place {
        &self.place
    }
}

impl Item {
    /// The key.
    pub fn key(&self) -> &str {
        &self.key
    }

    /// Where the value is written.
    pub fn place(&self) -> &Place {
        &self.place
    }

    /// Where the key is written.
    pub fn key_place(&self) -> &Place {
        &self.key_place
    }

    /// An error that points at the value.
    pub fn error(&self, message: impl Display) -> FileError {
        self.place.error(message)
    }

    /// An error that points at the key.
    pub fn key_error(&self, message: impl Display) -> FileError {
        self.key_place.error(message)
    }

    /// Some bytes of the string, as an item of their own.
    pub(crate) fn part(&self, bytes: Range<usize>) -> Item {
        let whole = self.as_text().unwrap_or_default();
        let content = Content::Value(Value::Text(whole[bytes.clone()].into()));
        let place = self.place.within(whole, bytes);
        Item { key: self.key.clone(), key_place: self.key_place.clone(), place, content }
    }

    /// The elements of a list or the items of a table, and otherwise none.
    pub(crate) fn children(&self) -> &[Item] {
        self.as_list().or_else(|| self.as_table().map(Table::items)).unwrap_or_default()
    }

    /// Every string in the value, at any depth.
    pub(crate) fn texts(&self) -> Vec<&str> {
        self.children().iter().flat_map(Item::texts).chain(self.as_text()).collect()
    }

    /// The table, if this is one.
    pub fn as_table(&self) -> Option<&Table> {
        if let Content::Table(table) = &self.content { Some(table) } else { None }
    }

    fn expected(&self, wanted: &str) -> FileError {
        let found = match &self.content {
            Content::Integer(integer) => integer.to_string(),
            Content::Value(Value::Text(text)) => format!("the text `{text}`"),
            Content::Value(value) => value.to_string(),
            Content::List(_) => "a list".to_owned(),
            Content::Table(_) => "a table".to_owned(),
        };
        self.error(format!("`{}` needs {wanted} here, not {found}", self.key))
    }

    /// The table.
    pub fn table(&self) -> Result<&Table, FileError> {
        match &self.content {
            Content::Table(table) => Ok(table),
            _ => Err(self.expected("a table, such as `{ key = value }`,")),
        }
    }

    /// The elements of the list.
    pub fn list(&self) -> Result<&[Item], FileError> {
        self.as_list().ok_or_else(|| self.expected("a list in square brackets"))
    }

    /// The elements, if this is a list.
    pub fn as_list(&self) -> Option<&[Item]> {
        if let Content::List(items) = &self.content { Some(items) } else { None }
    }

    /// The text, if this is a string.
    pub fn as_text(&self) -> Option<&str> {
        if let Content::Value(value) = &self.content { value.as_str() } else { None }
    }

    /// The string.
    pub fn text(&self) -> Result<&str, FileError> {
        self.as_text().ok_or_else(|| self.expected("text in quotes"))
    }

    /// The option that the string names.
    pub fn choice<T: Copy>(&self, options: &[(&str, T)]) -> Result<T, FileError> {
        let text = self.text()?;
        options.iter().find(|(name, _)| *name == text).map(|&(_, option)| option).ok_or_else(|| {
            let advice = suggest(text, options.iter().map(|(name, _)| name));
            self.error(format!("unknown {} `{text}`: {advice}", self.key))
        })
    }

    /// The number, text or truth value.
    pub fn value(&self) -> Result<Value, FileError> {
        match &self.content {
            &Content::Integer(integer) => {
                Ok(i64::try_from(integer).map_or(Value::Number(integer as f64), Value::Integer))
            }
            Content::Value(value) => Ok(value.clone()),
            _ => Err(self.expected("a number or text")),
        }
    }

    fn scalar<T>(&self, wanted: &str, get: fn(&Value) -> Option<T>) -> Result<T, FileError> {
        self.value().ok().as_ref().and_then(get).ok_or_else(|| self.expected(wanted))
    }

    /// The truth value.
    pub fn boolean(&self) -> Result<bool, FileError> {
        self.scalar("true or false", Value::as_bool)
    }

    /// The number, which may be infinite and is never NaN.
    pub fn number(&self) -> Result<f64, FileError> {
        self.scalar("a number", Value::as_f64)
    }

    /// The whole number, 0 or more. `1e6` is one.
    pub fn whole(&self) -> Result<u64, FileError> {
        match self.content {
            Content::Integer(integer) if let Ok(whole) = u64::try_from(integer) => Ok(whole),
            _ => self.scalar("a whole number, 0 or more,", |value| value.as_i64()?.try_into().ok()),
        }
    }

    /// The expression in the string, or the number or truth value as an expression.
    pub fn expression(&self) -> Result<Written, FileError> {
        match self.value()? {
            Value::Text(text) => Written::new(self, Expression::parse(&text)),
            value => Written::new(self, Ok(Expression::constant(Datum::from(&value)))),
        }
    }

    /// Like [`Item::expression`], but a string may be plain text: see
    /// [`Expression::parse_or_text`].
    pub fn expression_or_text(&self, known: &HashSet<&str>) -> Result<Written, FileError> {
        match self.as_text() {
            Some(text) => Written::new(self, Expression::parse_or_text(text, known)),
            None => self.expression(),
        }
    }
}
