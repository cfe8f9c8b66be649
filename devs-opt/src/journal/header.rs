//! A journal's first line, which says what its replications are replications of.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Identity;
use super::line::{field, seal};
use crate::maths;

const FORMAT: u64 = 1;
/// How every journal begins, whatever its format.
pub(super) const OPENING: &[u8] = br#"{"kind":"journal","format":"#;

pub(super) fn line(identity: &Identity) -> Vec<u8> {
    let mut line = Vec::new();
    field(&mut line, "kind", &"journal");
    field(&mut line, "format", &FORMAT);
    field(&mut line, "version", &env!("CARGO_PKG_VERSION"));
    field(&mut line, "maths", &maths::digest());
    field(&mut line, "of", &identity.0);
    seal(&mut line);
    line
}

/// Why a line, sound or not, is the header of a format that this version cannot read.
pub(super) fn other_format(line: &[u8]) -> Option<String> {
    let rest = line.strip_prefix(OPENING)?;
    let digits = &rest[..rest.iter().position(|&byte| byte == b',')?];
    let format = str::from_utf8(digits).ok()?.parse::<u64>().ok().filter(|&it| it > FORMAT)?;
    Some(format!("has format {format}, and this version reads {FORMAT}: install a newer `devs`"))
}

#[derive(Deserialize)]
pub(super) struct Header {
    format: u64,
    /// The digest of the maths library, which the earliest journals lack.
    maths: Option<String>,
    of: BTreeMap<String, String>,
}

impl Header {
    pub(super) fn read(line: &[u8]) -> Option<Header> {
        serde_json::from_slice(line).ok().filter(|header: &Header| header.format == FORMAT)
    }

    /// Why work with this identity cannot go on from the journal, if it cannot.
    pub(super) fn refusal(&self, identity: &Identity) -> Option<String> {
        if let Some(changes) = identity.changes(&Identity::of(self.of.clone())) {
            return Some(format!(
                "belongs to another study: {changes}. Undo that to resume, or name a new file"
            ));
        }
        let conflict = maths::conflict(&maths::digest(), self.maths.as_ref()?)?;
        Some(format!("was begun with {conflict}"))
    }
}
