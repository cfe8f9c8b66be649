//! A block's jobs as a list in its traced state.

use serde::ser::{Serialize, SerializeSeq, Serializer};

/// A list's length, and a function that gives its items.
///
/// A breakpoint or a waveform wants only the length, at every step. Collecting the items first
/// would make each step cost as much as the queue is long.
pub(super) struct Listed<F>(pub(super) usize, pub(super) F);

impl<F: Fn() -> I, I: IntoIterator<Item: Serialize>> Serialize for Listed<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Listed(length, items) = self;
        let mut list = serializer.serialize_seq(Some(*length))?;
        items().into_iter().try_for_each(|item| list.serialize_element(&item))?;
        list.end()
    }
}
