//! Turns a file's bytes into text, however it was saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::FileError;

/// The text of a file of at most `most_bytes`, as [`decode`] gives it.
pub fn read_text(path: &Path, most_bytes: u64) -> Result<String, FileError> {
    let refuse = |message: String| FileError::in_file(path.display().to_string(), message);
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(most_bytes.saturating_add(1)).read_to_end(&mut bytes))
        .map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => refuse("there is no such file: check the path".into()),
            _ if path.is_dir() => refuse("this is a folder: name a file in it".into()),
            _ => refuse(format!("the file cannot be read: {error}")),
        })?;
    if bytes.len() as u64 > most_bytes {
        return Err(refuse(format!("the file is larger than the limit of {most_bytes} bytes")));
    }
    decode(&bytes).map_err(refuse)
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. Every line of
/// the result ends with `\n` alone.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let marked = Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)));
    let text = match (marked, str::from_utf8(bytes)) {
        (Some((encoding, mark)), _) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| format!("the {} text is damaged: save it as UTF-8", encoding.name()))?,
        (None, Ok(text)) => text.into(),
        (None, Err(_)) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    };
    // Some tools add a second mark, and old ones end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.contains('\0') {
        return Err("this is not a text file in a known encoding: save it as UTF-8 text".into());
    }
    Ok(unix_lines(text))
}

pub(super) fn unix_lines(text: &str) -> String {
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// In UTF-16, every other byte of ASCII text is zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(4096)];
    let zeros = |first| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let is_lopsided = even.max(odd) > head.len() / 8 && even.min(odd) * 8 < even.max(odd);
    is_lopsided.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}
