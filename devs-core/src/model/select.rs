//! Classic DEVS's tie-breaking function.

use std::fmt;
use std::sync::Arc;

use crate::{ChildId, Structure};

pub(crate) type SelectFn = Arc<dyn Fn(&Imminent<'_>) -> usize + Send + Sync>;

/// How a coupled model picks one of its imminent children.
#[derive(Clone, Default)]
pub(crate) enum Select {
    #[default]
    AsAdded,
    /// Each child's rank, by position. The lowest wins.
    Ranks(Vec<u32>),
    Function(SelectFn),
}

impl Select {
    pub(crate) fn rank(&self, position: u32) -> u32 {
        if let Select::Ranks(ranks) = self { ranks[position as usize] } else { position }
    }
}

/// The imminent children of a coupled model, in the order in which they were added.
/// See [`Coupled::select_with`](crate::Coupled::select_with).
pub struct Imminent<'a> {
    pub(crate) structure: &'a Structure,
    pub(crate) network: u32,
    pub(crate) ids: &'a [u32],
}

impl Imminent<'_> {
    /// The children's names. There are at least two.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> + DoubleEndedIterator {
        self.ids.iter().map(|&id| self.structure.name(id))
    }

    /// Where a child stands among the imminent ones, if it is imminent.
    pub fn position(&self, child: impl Into<ChildId>) -> Option<usize> {
        let child = child.into();
        let is_child = |&id: &u32| self.structure.position(id) == child.position;
        self.ids.iter().position(is_child).filter(|_| child.network == self.network)
    }
}

impl fmt::Debug for Imminent<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}
