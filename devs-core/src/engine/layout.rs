//! Where the bags, outlets, streams and meters of a group's models lie in the kernel's arrays.

use std::any::TypeId;
use std::collections::HashMap;
use std::ops::Range;

use super::pool::Pool;
use crate::model::handle::PortKey;
use crate::model::interface::Side;
use crate::model::message::MessageType;
use crate::{Interface, Ports};

/// Indices into [`Ports::COUNTS`].
pub(crate) const INPUTS: usize = 0;
pub(crate) const OUTPUTS: usize = 1;
pub(crate) const STREAMS: usize = 2;
pub(crate) const METERS: usize = 3;

const NO_POOL: u32 = u32::MAX;

/// Each model of a group has `len` consecutive items, starting from `base`.
#[derive(Debug, Clone, Copy, Default)]
struct Stride {
    base: usize,
    len: usize,
}

#[derive(Debug, Clone, Copy)]
struct PortEntry {
    first: u32,
    len: u32,
    pool: u32,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Layout {
    strides: [Stride; 4],
    ports: [Box<[PortEntry]>; 2],
    /// A copy of the first entries' pools, one pointer nearer.
    first_pools: [[u32; 4]; 2],
}

impl Layout {
    /// The items of one family that belong to the model in a slot.
    pub(crate) fn range(&self, family: usize, slot: u32) -> Range<usize> {
        self.range_of::<()>(family, slot)
    }

    /// As `range`, but the arithmetic folds away where `M` has constant counts.
    #[inline(always)]
    pub(crate) fn range_of<M: Ports>(&self, family: usize, slot: u32) -> Range<usize> {
        let len = self.len::<M>(family);
        let start = if len == 0 { 0 } else { self.strides[family].base + slot as usize * len };
        start..start + len
    }

    #[inline(always)]
    fn len<M: Ports>(&self, family: usize) -> usize {
        M::COUNTS.map_or(self.strides[family].len, |counts| counts[family])
    }

    /// The position of a stream or a measure among the model's own.
    #[inline(always)]
    pub(crate) fn item<M: Ports>(&self, family: usize, item: u32) -> usize {
        if item as usize >= self.len::<M>(family) {
            undeclared(family)
        }
        item as usize
    }

    /// The position of a port among the model's own.
    #[inline(always)]
    pub(crate) fn port<M: Ports>(&self, family: usize, key: PortKey) -> usize {
        if M::COUNTS.is_some() {
            return self.item::<M>(family, key.entry);
        }
        let Some(entry) = self.ports[family].get(key.entry as usize) else { undeclared(family) };
        match key.element {
            PortKey::SINGLE => entry.first as usize,
            element if element < entry.len => (entry.first + element) as usize,
            element => outside_array(element, entry.len),
        }
    }

    /// The positions of the input ports that one declaration made.
    pub(crate) fn inputs_of(&self, entry: u32) -> Range<usize> {
        let Some(entry) = self.ports[INPUTS].get(entry as usize) else { undeclared(INPUTS) };
        entry.first as usize..(entry.first + entry.len) as usize
    }

    /// The pool of the ports that one declaration made. With no such declaration, it is no pool.
    #[inline(always)]
    pub(crate) fn pool(&self, family: usize, entry: u32) -> u32 {
        match self.first_pools[family].get(entry as usize) {
            Some(&pool) => pool,
            None => self.ports[family].get(entry as usize).map_or(NO_POOL, |entry| entry.pool),
        }
    }
}

#[cold]
fn undeclared(family: usize) -> ! {
    let what = ["an input port", "an output port", "a stream", "a measure"][family];
    panic!("it used {what} that it has not declared")
}

#[cold]
fn outside_array(index: u32, len: u32) -> ! {
    panic!("it used index {index} of an array of {len} ports")
}

/// How much of everything the whole model needs.
#[derive(Default)]
pub(crate) struct Extent {
    /// By family.
    pub(crate) totals: [usize; 4],
    pub(crate) pools: Vec<fn() -> Pool>,
    pools_by_type: HashMap<TypeId, u32>,
}

impl Extent {
    pub(crate) fn pool(&mut self, message: MessageType) -> u32 {
        *self.pools_by_type.entry(message.id).or_insert_with(|| {
            self.pools.push(message.new_pool);
            self.pools.len() as u32 - 1
        })
    }

    pub(crate) fn allot(&mut self, interface: &Interface, models: usize) -> Layout {
        let Interface { inputs, outputs, purposes, .. } = interface;
        let lens = [inputs.ports.len(), outputs.ports.len(), purposes.len(), interface.meters()];
        let strides = std::array::from_fn(|family| {
            let base = self.totals[family];
            self.totals[family] += lens[family] * models;
            Stride { base, len: lens[family] }
        });
        let ports = [self.entries(inputs), self.entries(outputs)];
        let pool = |side: usize, at: usize| ports[side].get(at).map_or(NO_POOL, |entry| entry.pool);
        let first_pools = [INPUTS, OUTPUTS].map(|side| std::array::from_fn(|at| pool(side, at)));
        Layout { strides, ports, first_pools }
    }

    fn entries(&mut self, side: &Side) -> Box<[PortEntry]> {
        let entries = side.entries.iter().map(|entry| {
            // An empty array has no values, and so no pool.
            let port = side.ports.get(entry.first as usize).filter(|_| entry.len > 0);
            let pool = port.map_or(NO_POOL, |port| self.pool(port.message));
            PortEntry { first: entry.first, len: entry.len, pool }
        });
        entries.collect()
    }
}
