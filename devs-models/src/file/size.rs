//! The limits on how large a model a file may describe.

use devs_core::Limit;

/// How large a component is with everything in it.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) components: u64,
    pub(super) coupled: u64,
    pub(super) parts: u64,
    /// Known only as blocks are built, so it is 0 in every layout.
    pub(super) cells: u64,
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
        admit(Limit::Components, self.components, "hold", "components")?;
        admit(Limit::Coupled, self.coupled, "hold", "coupled components")?;
        admit(Limit::Ports, ports as u64, "have a component with", "ports")?;
        admit(Limit::Depth, self.depth, "nest", "coupled types")?;
        self.add_parts(0)
    }

    pub(super) fn add_parts(&mut self, parts: u64) -> Result<(), String> {
        self.parts = self.parts.saturating_add(parts);
        admit(Limit::Parts, self.parts, "hold", "ports, couplings, variables and measures")
    }

    /// Adds what only a built block can tell.
    pub(super) fn add_built(&mut self, parts: u64, cells: u64) -> Result<(), String> {
        self.cells = self.cells.saturating_add(cells);
        admit(Limit::Cells, self.cells, "hold", "cells")?;
        self.add_parts(parts)
    }
}

/// Every copy keeps its own names, so long ones count as parts.
pub(super) fn parts_in_names(names: impl IntoIterator<Item = impl AsRef<str>>) -> u64 {
    names.into_iter().map(|name| name.as_ref().len() as u64 / 50).sum()
}

fn admit(limit: Limit, amount: u64, verb: &str, what: &str) -> Result<(), String> {
    limit.admit(amount, format_args!("{verb} more than {} {what}: make it smaller", limit.get()))
}
