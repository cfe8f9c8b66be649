//! The work that laying out a file takes, in steps of some tens of bytes or a few operators.
//!
//! Arrays and loops read the same text again and again, so each reading costs by its length.

use std::cell::Cell;

use devs_core::Limit;

use crate::reader::{FileError, Item, Place};

/// A component that is laid out on its own, before its text and its ports.
pub(super) const COMPONENT: u64 = 16;
pub(super) const COUPLING: u64 = 4;
/// A block's request for a link, or one of a link's couplings.
pub(super) const LINK: u64 = 8;
/// One turn of a loop, before its text.
pub(super) const TURN: u64 = 6;

/// The work done on a file, which also bounds loops that make nothing and types that are not used.
#[derive(Debug, Default)]
pub(super) struct Effort(Cell<u64>);

impl Effort {
    pub(super) fn spend(&self, amount: u64, place: &Place) -> Result<(), FileError> {
        self.0.set(self.0.get().saturating_add(amount));
        let fault =
            "the file's arrays, loops and links are too large to lay out: make them smaller";
        Limit::LayoutSteps.admit(self.0.get(), fault).map_err(|message| place.error(message))
    }
}

/// The steps that copying a text takes.
pub(super) fn of_text(text: &str) -> u64 {
    text.len() as u64 / 16
}

/// The steps that making a grid takes.
pub(super) fn of_cells(cells: u64) -> u64 {
    cells / 64
}

/// The steps that reading an item takes, with all that is in it.
pub(super) fn of_item(item: &Item) -> u64 {
    let text = item.as_text().unwrap_or_default();
    let words = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).count();
    let signs = text.chars().filter(|c| !c.is_alphanumeric() && !c.is_whitespace()).count();
    let own = words.max(signs).max(1) as u64 + of_text(item.key()) + of_text(text);
    own + item.children().iter().map(of_item).sum::<u64>()
}
