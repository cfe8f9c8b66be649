//! The limits on how large a model a file may describe.

use std::cell::Cell;

use crate::reader::{FileError, Place};

pub(super) const MOST_COMPONENTS: u64 = 1_000_000;
/// Ports, couplings, variables and measures, which each component holds for itself.
const MOST_PARTS: u64 = 10_000_000;
/// A coupled component takes several times the memory of an atomic one.
const MOST_COUPLED: u64 = 100_000;
/// Coupling to a port searches its component's ports.
pub(super) const MOST_PORTS: usize = 10_000;
const DEEPEST: u64 = 10_000;
const MOST_EFFORT: u64 = 20_000_000;

/// How large a component is with everything in it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) components: u64,
    pub(super) coupled: u64,
    pub(super) parts: u64,
    pub(super) depth: u64,
    /// The jobs that its limited sources create.
    pub(super) jobs: u64,
    /// The links that its blocks ask for.
    pub(super) links: u64,
}

impl Size {
    /// Adds copies of a component with this many ports. The error says which limit is passed.
    pub(super) fn add(&mut self, inner: Size, ports: usize, copies: u64) -> Result<(), String> {
        let grow =
            |total: &mut u64, each: u64| *total = total.saturating_add(each.saturating_mul(copies));
        grow(&mut self.components, 1 + inner.components);
        grow(&mut self.coupled, inner.coupled);
        grow(&mut self.parts, inner.parts + ports as u64);
        grow(&mut self.jobs, inner.jobs);
        grow(&mut self.links, inner.links);
        self.depth = self.depth.max(inner.depth);
        Err(if self.components > MOST_COMPONENTS {
            format!("hold more than {MOST_COMPONENTS} components")
        } else if self.coupled > MOST_COUPLED {
            format!("hold more than {MOST_COUPLED} coupled components")
        } else if ports > MOST_PORTS {
            format!("have a component with more than {MOST_PORTS} ports")
        } else if self.depth > DEEPEST {
            format!("nest more than {DEEPEST} coupled types")
        } else {
            return self.add_parts(0);
        })
    }

    pub(super) fn add_parts(&mut self, parts: u64) -> Result<(), String> {
        self.parts += parts;
        match self.parts {
            ..=MOST_PARTS => Ok(()),
            _ => {
                Err(format!("hold more than {MOST_PARTS} ports, couplings, variables and measures"))
            }
        }
    }
}

/// The work done on a file, which also bounds loops that make nothing and types that are not used.
#[derive(Debug, Default)]
pub(super) struct Effort(Cell<u64>);

impl Effort {
    pub(super) fn spend(&self, amount: u64, place: &Place) -> Result<(), FileError> {
        self.0.set(self.0.get().saturating_add(amount));
        match self.0.get() {
            ..=MOST_EFFORT => Ok(()),
            _ => Err(place.error(
                "the file's arrays, loops and links are too large to lay out: make them smaller",
            )),
        }
    }
}
