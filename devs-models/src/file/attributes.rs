//! Finds the attributes that a file's expressions read and nothing in it sets.

use devs_core::suggest;
use indexmap::{IndexMap, IndexSet};

use crate::reader::{FileError, Written};
use crate::variate::JobNames;

#[derive(Default)]
pub(super) struct Attributes {
    set: IndexSet<String>,
    /// Each with the first expression that reads it.
    read: IndexMap<String, Written>,
}

impl Attributes {
    pub(super) fn note_set(&mut self, name: &str) {
        self.set.insert(name.to_owned());
    }

    pub(super) fn note_read(&mut self, written: &Written) {
        for name in written.expression().names().into_iter().filter_map(JobNames::attribute) {
            self.read.entry(name.to_owned()).or_insert_with(|| written.clone());
        }
    }

    pub(super) fn check(&self) -> Result<(), FileError> {
        let Some((name, written)) = self.read.iter().find(|(name, _)| !self.set.contains(*name))
        else {
            return Ok(());
        };
        let advice = suggest(name, self.set.iter().map(String::as_str).chain(JobNames::fields()));
        let message = format!("no source or `assign` sets the attribute `{name}`: {advice}");
        Err(written.name_error(&format!("job.{name}"), message))
    }
}
