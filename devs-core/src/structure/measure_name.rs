//! A measure's path, spelt out only when it is read: in a deep model, the paths together grow with
//! the square of the depth.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, OnceLock};

use serde::{Serialize, Serializer};

use super::{Structure, TreeEntry};
use crate::{Error, Limit};

/// The components' names, which the measures of an outcome need after their structure has gone.
pub(super) struct Owners {
    pub(super) tree: Vec<TreeEntry>,
    pub(super) names: String,
}

impl Owners {
    fn path(&self, mut id: u32, own: &str) -> String {
        let mut names = vec![own];
        while id != 0 {
            let (before, entry) = (self.tree[id as usize - 1], self.tree[id as usize]);
            names.push(&self.names[before.name_end as usize..entry.name_end as usize]);
            id = entry.parent;
        }
        names.reverse();
        names.join(".")
    }
}

#[derive(Clone)]
pub(crate) struct MeasureName {
    own: Arc<str>,
    owner: Option<(Arc<Owners>, u32)>,
    path: OnceLock<Box<str>>,
}

impl MeasureName {
    pub(crate) fn new(own: &str) -> MeasureName {
        MeasureName { own: own.into(), owner: None, path: OnceLock::new() }
    }

    pub(super) fn set_owner(&mut self, owners: &Arc<Owners>, id: u32) {
        self.owner = Some((Arc::clone(owners), id));
    }

    pub(crate) fn as_str(&self) -> &str {
        match &self.owner {
            Some((owners, id)) => self.path.get_or_init(|| owners.path(*id, &self.own).into()),
            None => &self.own,
        }
    }
}

impl Structure {
    /// Refuses a model whose measures' paths would be too long together to spell out.
    #[doc(hidden)]
    pub fn admit_measure_paths(&self) -> Result<(), Error> {
        let (mut lengths, mut total) = (vec![0; self.tree.len()], 0u64);
        for id in 1..self.len() {
            let length = lengths[self.entry(id).parent as usize] + self.name(id).len() as u64 + 1;
            lengths[id as usize] = length;
            let own = self.interface(id).measures().iter();
            total =
                total.saturating_add(own.map(|measure| length + measure.name().len() as u64).sum());
        }
        let fault = format_args!(
            "the paths of the model's measures take {total} bytes: nest it less deeply or shorten \
             its names"
        );
        Limit::PathBytes.admit(total, fault).map_err(Error::invalid)
    }
}

impl PartialEq for MeasureName {
    fn eq(&self, other: &MeasureName) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for MeasureName {}

impl Hash for MeasureName {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl fmt::Debug for MeasureName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl Serialize for MeasureName {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}
