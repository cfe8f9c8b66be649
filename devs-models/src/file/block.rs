//! A block that has been built from its keys.

use std::cell::OnceCell;

use devs_core::{Atomic, ChildId, Coupled, Interface};

use super::size::parts_in_names;

/// An atomic model of any type, ready to be copied into coupled ones.
pub(super) struct Block {
    original: Box<dyn Original>,
    /// Worked out only for a block that is copied, since many are built just to be checked.
    measures: OnceCell<u64>,
    other_parts: u64,
    pub(super) cells: u64,
}

trait Original {
    fn add_copy(&self, parent: &mut Coupled, name: &str) -> ChildId;
    fn interface(&self) -> Interface;
}

impl<A: Atomic + Clone> Original for A {
    fn add_copy(&self, parent: &mut Coupled, name: &str) -> ChildId {
        parent.add(name, self.clone()).id()
    }

    fn interface(&self) -> Interface {
        Interface::of(self)
    }
}

impl Block {
    pub(super) fn new(atomic: impl Atomic + Clone) -> Block {
        Block { original: Box::new(atomic), measures: OnceCell::new(), other_parts: 0, cells: 0 }
    }

    /// For what it holds many of, besides ports and measures.
    pub(super) fn with_parts(self, parts: usize) -> Block {
        Block { other_parts: parts as u64, ..self }
    }

    pub(super) fn with_cells(self, cells: usize) -> Block {
        Block { cells: cells as u64, ..self }
    }

    /// The parts of each copy that its plan does not tell.
    pub(super) fn parts(&self) -> u64 {
        let measures = self.measures.get_or_init(|| {
            let interface = self.original.interface();
            let names = interface.measures().iter().map(|measure| measure.name());
            names.len() as u64 + parts_in_names(names)
        });
        measures.saturating_add(self.other_parts)
    }

    pub(super) fn add_copy(&self, parent: &mut Coupled, name: &str) -> ChildId {
        self.original.add_copy(parent, name)
    }
}
