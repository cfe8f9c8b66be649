//! Finds the classes that a file looks for and its jobs do not get.

use std::collections::HashMap;
use std::sync::Arc;

use devs_core::suggest;
use indexmap::{IndexMap, IndexSet};

use crate::expression::Formula;
use crate::reader::{FileError, Place, Written};
use crate::{ArrivalLog, Datum};

#[derive(Default)]
pub(super) struct Classes {
    given: IndexSet<String>,
    /// Whether some block gives a class that depends on a parameter or on the run.
    has_others: bool,
    replayed: Vec<Arc<ArrivalLog>>,
    /// Each with the first component that lists it or tests for it.
    sought: IndexMap<String, (String, Place)>,
}

impl Classes {
    /// Notes a `class` key, as it is written and with its parameters bound.
    pub(super) fn note_given(&mut self, written: &Written, formula: &Formula) {
        let outcomes = written.expression().outcomes();
        self.has_others |= outcomes.contains(&None);
        let known = outcomes.into_iter().chain(formula.outcomes()).flatten();
        self.given.extend(known.map(Datum::to_string));
    }

    pub(super) fn note_replayed(&mut self, log: &Arc<ArrivalLog>) {
        if !self.replayed.iter().any(|known| Arc::ptr_eq(known, log)) {
            self.replayed.push(log.clone());
        }
    }

    pub(super) fn note_sought(&mut self, class: &str, component: &str, place: &Place) {
        // A job with no class has the empty one.
        if !class.is_empty() {
            self.sought
                .entry(class.to_owned())
                .or_insert_with(|| (component.to_owned(), place.clone()));
        }
    }

    /// Jobs may have any class if they `come_from_outside`. It gives at most `most` warnings.
    pub(super) fn warnings(&self, come_from_outside: bool, most: usize) -> Vec<FileError> {
        let replayed = self.replayed.iter().flat_map(|log| log.classes());
        let given: IndexSet<&str> = self.given.iter().map(String::as_str).chain(replayed).collect();
        let plain = |class: &str| class.trim().to_lowercase();
        let unsought = given.iter().filter(|&&class| !self.sought.contains_key(class));
        let unsought: HashMap<String, &str> = unsought.map(|&it| (plain(it), it)).collect();
        let is_complete = !self.has_others && !come_from_outside;
        let warning = |(class, (component, place)): (&String, &(String, Place))| {
            let fault = match unsought.get(&plain(class)) {
                Some(other) => format!("but jobs get `{other}`: spell both the same way"),
                None if !is_complete || given.contains(class.as_str()) => return None,
                None if given.is_empty() => {
                    "but no job has a class: set `class` in a source or an `assign`".to_owned()
                }
                None => format!("which no job gets: {}", suggest(class, &given)),
            };
            Some(place.error(format!("`{component}` looks for the class `{class}`, {fault}")))
        };
        self.sought.iter().filter_map(warning).take(most).collect()
    }
}
