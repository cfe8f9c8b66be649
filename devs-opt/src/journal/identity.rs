//! What a study's replications depend on, besides their points and random numbers.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use twox_hash::XxHash3_64;

use super::line::digest;

/// A value that begins with this is a digest, which means nothing to a reader.
const DIGEST: char = '#';
const LONGEST_SHOWN: usize = 60;

/// Named facts on which replications depend. A [`Journal`](crate::Journal) keeps them, and is
/// refused once one has changed.
///
/// ```
/// use devs_opt::{Driver, Function, Identity};
///
/// let rate = 0.9;
/// let driver = Driver::new(Function::new(move |trial| trial.stream("wait").exponential(1.0 / rate)))
///     .with_identity(Identity::new().with("the rate", rate));
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Identity(pub(crate) BTreeMap<String, String>, pub(crate) String);

impl Identity {
    /// No facts.
    pub fn new() -> Identity {
        Identity::default()
    }

    pub(crate) fn of(facts: BTreeMap<String, String>) -> Identity {
        Identity(facts, String::new())
    }

    /// Adds a fact. Its name should fit in "… has changed". A long value is kept as a digest.
    pub fn with(mut self, name: impl Into<String>, value: impl Display) -> Identity {
        let value = match value.to_string() {
            long if long.len() > LONGEST_SHOWN => {
                format!("{DIGEST}{:016x}", digest(long.as_bytes()))
            }
            short => short,
        };
        self.0.insert(name.into(), value);
        self
    }

    /// Adds a digest of a file's contents, or the fact that it cannot be read.
    pub fn with_file(self, name: impl Into<String>, path: impl AsRef<Path>) -> Identity {
        match digest_of(path.as_ref()) {
            Ok(digest) => self.with(name, format_args!("{DIGEST}{digest:016x}")),
            Err(_) => self.with(name, DIGEST),
        }
    }

    /// Adds a setting that may change, after which the replications that failed are tried again.
    pub(crate) fn with_limit(mut self, name: &str, value: impl Display) -> Identity {
        self.1 += &format!("{name} {value};");
        self
    }

    pub(crate) fn and(mut self, other: &Identity) -> Identity {
        self.0.extend(other.0.clone());
        self.1 += &other.1;
        self
    }

    /// How the facts have changed since `then`, in words, if they have.
    pub(crate) fn changes(&self, then: &Identity) -> Option<String> {
        let names: BTreeSet<&String> = then.0.keys().chain(self.0.keys()).collect();
        let change = |name: &String| match (then.0.get(name), self.0.get(name)) {
            (then, now) if then == now => None,
            (Some(then), Some(now)) if !then.starts_with(DIGEST) && !now.starts_with(DIGEST) => {
                Some(format!("{name} was {then} and is now {now}"))
            }
            _ => Some(format!("{name} has changed")),
        };
        let changes: Vec<String> = names.into_iter().filter_map(change).take(4).collect();
        (!changes.is_empty()).then(|| changes.join(", "))
    }
}

fn digest_of(path: &Path) -> io::Result<u64> {
    // A pipe or a device may have no end.
    if !path.is_file() {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    let (mut file, mut hasher) = (BufReader::new(File::open(path)?), XxHash3_64::new());
    while let bytes @ [_, ..] = file.fill_buf()? {
        std::hash::Hasher::write(&mut hasher, bytes);
        let length = bytes.len();
        file.consume(length);
    }
    Ok(std::hash::Hasher::finish(&hasher))
}
