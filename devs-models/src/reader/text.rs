//! Turns a file's bytes into text, however it was saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use devs_core::Limit;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::FileError;

/// The text of a file whose bytes are within a `limit`, as [`decode`] gives it.
pub fn read_text(path: &Path, limit: Limit) -> Result<String, FileError> {
    let text = read_bytes(path, limit).and_then(|bytes| decode(&bytes));
    text.map_err(|message| FileError::in_file(path.display().to_string(), message))
}

pub(crate) fn read_bytes(path: &Path, limit: Limit) -> Result<Vec<u8>, String> {
    match File::open(path) {
        _ if path.is_dir() => Err("this is a folder: name a file in it".into()),
        Ok(file) => read_all(&file, file.metadata().map_or(0, |found| found.len()), limit),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Err("there is no such file: check the path".into())
        }
        Err(error) => Err(format!("the file cannot be read: {error}")),
    }
}

/// All of a source whose `size` is known, or is given as 0.
pub(crate) fn read_all(source: impl Read, size: u64, limit: Limit) -> Result<Vec<u8>, String> {
    let admit = |size| limit.admit(size, "the file is larger than is allowed: make it smaller");
    admit(size)?;
    let mut bytes = Vec::new();
    let unread = |error: &dyn std::fmt::Display| format!("the file cannot be read: {error}");
    bytes.try_reserve_exact(size as usize).map_err(|error| unread(&error))?;
    source.take(limit.get() + 1).read_to_end(&mut bytes).map_err(|error| unread(&error))?;
    admit(bytes.len() as u64).map(|()| bytes)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. Every line of
/// the result ends with `\n` alone.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    decode_as(bytes.to_vec(), None).map_err(|fault| format!("{fault}: save it as UTF-8 text"))
}

/// As [`decode`], in the `given` encoding unless a mark names another. UTF-8 is not copied.
pub(crate) fn decode_as(
    bytes: Vec<u8>,
    given: Option<&'static Encoding>,
) -> Result<String, String> {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let damaged = |encoding: &'static Encoding| format!("the {} text is damaged", encoding.name());
    let mut text = match marked.or(given).or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) if encoding == UTF_8 => {
            String::from_utf8(bytes).map_err(|_| damaged(UTF_8))?
        }
        Some(encoding) => (encoding.decode_without_bom_handling_and_without_replacement(&bytes))
            .ok_or_else(|| damaged(encoding))?
            .into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|other| {
            WINDOWS_1252.decode_without_bom_handling(other.as_bytes()).0.into_owned()
        }),
    };
    // Some tools add a second mark, and old ones end a file with Ctrl-Z.
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text.truncate(text.trim_end_matches('\u{1a}').len());
    if text.contains('\0') {
        return Err("this is not a text file in a known encoding".into());
    }
    Ok(super::composed(unix_lines(text)))
}

/// Rewrites the line ends in place, since a table can take much of the memory.
pub(super) fn unix_lines(text: impl Into<String>) -> String {
    let text = text.into();
    if !text.contains('\r') {
        return text;
    }
    let (mut bytes, mut kept) = (text.into_bytes(), 0);
    for at in 0..bytes.len() {
        bytes[kept] = match bytes[at..] {
            [b'\r', b'\n', ..] | [b'\r', b'\r', b'\n', ..] => continue,
            [b'\r', ..] => b'\n',
            _ => bytes[at],
        };
        kept += 1;
    }
    bytes.truncate(kept);
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}

/// In UTF-16, every other byte of ASCII text is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let is_lopsided = even.max(odd) > head.len() / 8 && even.min(odd) * 8 < even.max(odd);
    is_lopsided.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}
