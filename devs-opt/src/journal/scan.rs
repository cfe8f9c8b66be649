//! Reading a journal through once, to check it and to learn where its records lie.

use std::collections::HashMap;
use std::io::{self, BufRead, Read};
use std::sync::Arc;

use serde::Deserialize;

use super::header::{self, Header, OPENING};
use super::line::{digest, unseal};
use super::record;

/// No line is longer. The longest hold the slices of a steady-state run.
const LONGEST_LINE: u64 = 512 << 20;

#[derive(Default)]
pub(super) struct Contents {
    /// Absent if the file was cut off before its first line was whole.
    pub(super) header: Option<Header>,
    /// Each record's first byte and length, by the digest of its key.
    pub(super) places: HashMap<u64, (u64, u32)>,
    /// The lists of measures' names, in order.
    pub(super) lists: Vec<Arc<[String]>>,
    /// The bytes up to the end of the last sound line.
    pub(super) length: u64,
}

pub(super) enum Fault {
    Unreadable(io::Error),
    Foreign,
    OtherFormat(String),
    /// At this line, counted from 1.
    Damaged(u64),
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Fault {
        Fault::Unreadable(error)
    }
}

pub(super) fn scan(mut file: impl BufRead) -> Result<Contents, Fault> {
    let mut line = Vec::new();
    file.by_ref().take(OPENING.len() as u64).read_to_end(&mut line)?;
    if !OPENING.starts_with(without_zeros(&line)) {
        return Err(Fault::Foreign);
    }
    let mut contents = Contents::default();
    for number in 1.. {
        file.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line)?;
        if let Some(reason) = header::other_format(&line).filter(|_| number == 1) {
            return Err(Fault::OtherFormat(reason));
        }
        if unseal(&line).is_none() {
            let is_last = only_zeros(&mut file)?;
            // A header is on the disk before any record, so one with an end was not torn.
            return match (number, is_last) {
                (1, _) if line.starts_with(&[0]) && !is_last => Err(Fault::Foreign),
                (1, true) if line.ends_with(b"\n") => Err(Fault::Damaged(1)),
                (_, true) => Ok(contents),
                (_, false) => Err(Fault::Damaged(number)),
            };
        }
        contents.add(&line).ok_or(Fault::Damaged(number))?;
        line.clear();
    }
    unreachable!("a file has an end")
}

impl Contents {
    fn add(&mut self, line: &[u8]) -> Option<()> {
        #[derive(Deserialize)]
        struct List {
            measures: usize,
            names: Vec<String>,
        }
        if self.header.is_none() {
            self.header = Some(Header::read(line)?);
        } else if let Some(key) = record::key_of(line) {
            // Damage must be found now, before anything is cut from the file or added to it.
            record::read(line, &self.lists)?;
            self.places.insert(digest(key), (self.length, line.len() as u32));
        } else {
            let list: List = serde_json::from_slice(line).ok()?;
            self.lists.push((list.measures == self.lists.len()).then_some(list.names)?.into());
        }
        self.length += line.len() as u64;
        Some(())
    }
}

/// After a power cut, a file's last bytes can read as zeros.
fn without_zeros(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)]
}

fn only_zeros(file: impl BufRead) -> io::Result<bool> {
    Ok(file.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_none())
}
