//! A journal's lines: JSON objects whose last field is a checksum of what comes before it.

use std::io::Write;

use twox_hash::XxHash3_64;

const SEAL: &[u8] = br#","sum":""#;
const SUM_DIGITS: usize = 16;

pub(super) fn digest(bytes: &[u8]) -> u64 {
    XxHash3_64::oneshot(bytes)
}

/// Closes an object that has been left open, and ends its line.
pub(super) fn seal(line: &mut Vec<u8>) {
    let sum = digest(line);
    line.extend(SEAL);
    _ = writeln!(line, "{sum:016x}\"}}");
}

/// The open object of a line that is whole and sound. A copy may have gained Windows line ends.
pub(super) fn unseal(line: &[u8]) -> Option<&[u8]> {
    let rest = line.strip_suffix(b"\"}\n").or_else(|| line.strip_suffix(b"\"}\r\n"))?;
    let (rest, digits) = rest.split_last_chunk::<SUM_DIGITS>()?;
    let open = rest.strip_suffix(SEAL)?;
    (digits == format!("{:016x}", digest(open)).as_bytes()).then_some(open)
}

/// Appends `,"name":value`.
pub(super) fn field(line: &mut Vec<u8>, name: &str, value: &impl serde::Serialize) {
    _ = write!(line, "{}\"{name}\":", if line.is_empty() { '{' } else { ',' });
    serde_json::to_writer(line, value).expect("plain data serialises");
}
