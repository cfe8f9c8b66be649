//! Names with an index, such as `desk[i + 1]`.

use std::ops::Range;

use crate::expression::Binding;
use crate::reader::{FileError, Item, Written};

/// A name, and perhaps an index. With the value 2, `desk[i]` spells `desk2`.
#[derive(Debug, Clone)]
pub(super) struct Indexed {
    pub(super) name: String,
    pub(super) index: Option<Written>,
}

/// The range without the spaces at its ends.
pub(super) fn trimmed(text: &str, bytes: Range<usize>) -> Range<usize> {
    let start = bytes.end - text[bytes.clone()].trim_start().len();
    start..start + text[bytes].trim().len()
}

/// The offsets of the dots that are outside square brackets.
pub(super) fn dots(text: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    text.char_indices().filter_map(move |(at, c)| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        (c == '.' && depth <= 0).then_some(at)
    })
}

impl Indexed {
    /// Reads some bytes of an item's string.
    pub(super) fn read(item: &Item, bytes: Range<usize>) -> Result<Indexed, FileError> {
        let whole = item.text()?;
        let bytes = trimmed(whole, bytes);
        let text = &whole[bytes.clone()];
        Ok(match text.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
            Some((name, _)) => {
                let index = item.part(bytes.start + name.len() + 1..bytes.end - 1).expression()?;
                Indexed { name: name.trim_end().to_owned(), index: Some(index) }
            }
            None => Indexed { name: text.to_owned(), index: None },
        })
    }

    /// The steps of a path such as `shop[2].crew`.
    pub(super) fn path(item: &Item) -> Result<Vec<Indexed>, FileError> {
        let (text, mut start) = (item.text()?, 0);
        let step = |end: usize| Indexed::read(item, std::mem::replace(&mut start, end + 1)..end);
        dots(text).chain([text.len()]).map(step).collect()
    }

    pub(super) fn spell(
        &self,
        bind: impl FnMut(&str) -> Result<Binding, String>,
    ) -> Result<String, FileError> {
        Ok(match &self.index {
            Some(index) => format!("{}{}", self.name, integer(index, bind)?),
            None => self.name.clone(),
        })
    }
}

/// The value of an index or of a bound of a range.
pub(super) fn integer(
    written: &Written,
    bind: impl FnMut(&str) -> Result<Binding, String>,
) -> Result<i64, FileError> {
    match written.number(bind)? {
        number if (number - number.round()).abs() <= 1e-9 => Ok(number.round() as i64),
        number => Err(written.error(format!("an index must be a whole number, not {number}"))),
    }
}
