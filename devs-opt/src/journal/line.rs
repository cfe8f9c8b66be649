//! A journal's lines: JSON objects whose last field is a checksum of what comes before it.

use std::io::Write;

use twox_hash::XxHash3_64;

const SEAL: &[u8] = br#","sum":""#;
/// The seal, sixteen digits, a quote, a brace and the line's end.
const SEAL_BYTES: usize = SEAL.len() + 19;

pub(super) fn digest(bytes: &[u8]) -> u64 {
    XxHash3_64::oneshot(bytes)
}

/// Closes an object that has been left open, and ends its line.
pub(super) fn seal(line: &mut Vec<u8>) {
    let sum = digest(line);
    line.extend(SEAL);
    _ = writeln!(line, "{sum:016x}\"}}");
}

/// The open object of a line that is whole and sound.
pub(super) fn unseal(line: &[u8]) -> Option<&[u8]> {
    let (open, seal) = line.split_at_checked(line.len().checked_sub(SEAL_BYTES)?)?;
    let digits = seal.strip_prefix(SEAL)?.strip_suffix(b"\"}\n")?;
    (digits == format!("{:016x}", digest(open)).as_bytes()).then_some(open)
}

/// Appends `,"name":value`.
pub(super) fn field(line: &mut Vec<u8>, name: &str, value: &impl serde::Serialize) {
    _ = write!(line, "{}\"{name}\":", if line.is_empty() { '{' } else { ',' });
    serde_json::to_writer(line, value).expect("plain data serialises");
}
