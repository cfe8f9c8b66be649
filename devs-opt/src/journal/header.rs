//! A journal's first line, which says what its replications are replications of.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::Identity;
use super::line::{field, seal};

const FORMAT: u64 = 1;
/// How every journal begins, whatever its format.
pub(super) const OPENING: &[u8] = br#"{"kind":"journal","format":"#;

pub(super) fn line(identity: &Identity) -> Vec<u8> {
    let mut line = Vec::new();
    field(&mut line, "kind", &"journal");
    field(&mut line, "format", &FORMAT);
    field(&mut line, "version", &env!("CARGO_PKG_VERSION"));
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

pub(super) fn read(line: &[u8]) -> Option<Identity> {
    #[derive(Deserialize)]
    struct Header {
        format: u64,
        of: BTreeMap<String, String>,
    }
    let header: Header = serde_json::from_slice(line).ok()?;
    (header.format == FORMAT).then_some(Identity::of(header.of))
}
