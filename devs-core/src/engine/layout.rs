//! Where the bags, routes, streams and meters of a group's models lie in the kernel's arrays.

use std::any::TypeId;
use std::collections::HashMap;
use std::ops::Range;

use super::pool::Pool;
use crate::Interface;
use crate::model::handle::PortKey;
use crate::model::interface::Side;
use crate::model::message::MessageType;

/// Each model of a group has `len` consecutive items, starting from `base`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Stride {
    base: usize,
    len: usize,
}

impl Stride {
    fn allot(total: &mut usize, len: usize, models: usize) -> Stride {
        let base = *total;
        *total += len * models;
        Stride { base, len }
    }

    #[inline]
    pub(crate) fn range(self, slot: usize) -> Range<usize> {
        let start = self.base + slot * self.len;
        start..start + self.len
    }

    #[inline]
    pub(crate) fn locate(self, slot: usize, item: u32) -> Option<usize> {
        ((item as usize) < self.len).then(|| self.range(slot).start + item as usize)
    }
}

#[derive(Debug, Clone, Copy)]
struct PortEntry {
    first: u32,
    len: u32,
    pool: u32,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct PortTable {
    stride: Stride,
    entries: Box<[PortEntry]>,
}

impl PortTable {
    #[inline]
    pub(crate) fn range(&self, slot: usize) -> Range<usize> {
        self.stride.range(slot)
    }

    /// The port's bag or outlet, and the pool of its values.
    #[inline(always)]
    pub(crate) fn locate(&self, slot: usize, key: PortKey) -> (usize, u32) {
        let Some(entry) = self.entries.get(key.entry as usize) else { undeclared("port") };
        let element = match key.element {
            PortKey::SINGLE => 0,
            element if element < entry.len => element,
            element => outside_array(element, entry.len),
        };
        (self.range(slot).start + (entry.first + element) as usize, entry.pool)
    }

    /// The pool of the port at a position.
    pub(crate) fn pool(&self, port: u32) -> u32 {
        self.entries[self.entries.partition_point(|entry| entry.first + entry.len <= port)].pool
    }
}

#[cold]
pub(crate) fn undeclared(what: &str) -> ! {
    panic!("it used a {what} that it has not declared")
}

#[cold]
fn outside_array(index: u32, len: u32) -> ! {
    panic!("it used index {index} of an array of {len} ports")
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Layout {
    pub(crate) inputs: PortTable,
    pub(crate) outputs: PortTable,
    pub(crate) streams: Stride,
    pub(crate) meters: Stride,
}

/// How much of everything the whole model needs.
#[derive(Default)]
pub(crate) struct Extent {
    pub(crate) bags: usize,
    pub(crate) outlets: usize,
    pub(crate) streams: usize,
    pub(crate) meters: usize,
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
        let inputs = Stride::allot(&mut self.bags, interface.inputs().len(), models);
        let outputs = Stride::allot(&mut self.outlets, interface.outputs().len(), models);
        Layout {
            inputs: self.table(inputs, &interface.inputs),
            outputs: self.table(outputs, &interface.outputs),
            streams: Stride::allot(&mut self.streams, interface.purposes.len(), models),
            meters: Stride::allot(&mut self.meters, interface.measures.len(), models),
        }
    }

    fn table(&mut self, stride: Stride, side: &Side) -> PortTable {
        let entries = side.entries.iter().map(|entry| {
            // An empty array has no values, and so no pool.
            let port = side.ports.get(entry.first as usize).filter(|_| entry.len > 0);
            let pool = port.map_or(u32::MAX, |port| self.pool(port.message));
            PortEntry { first: entry.first, len: entry.len, pool }
        });
        PortTable { stride, entries: entries.collect() }
    }
}
