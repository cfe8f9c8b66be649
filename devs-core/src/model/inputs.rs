//! The input of an external or confluent transition.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;

use crate::engine::layout::{INPUTS, Layout};
use crate::engine::pool::wrong_type;
use crate::engine::post::{BagSlot, Post};
use crate::{Input, InputArray, Message, Ports};

/// The bag x: what reached the input ports of a model of type `M` in this step.
pub struct Inputs<'a, M> {
    post: &'a Post,
    layout: &'a Layout,
    id: u32,
    first_bag: usize,
    model: PhantomData<fn(M)>,
}

impl<'a, M: Ports> Inputs<'a, M> {
    #[inline(always)]
    pub(crate) fn open(post: &'a mut Post, layout: &'a Layout, id: u32, slot: u32) -> Self {
        let bags = layout.range_of::<M>(INPUTS, slot);
        post.open_bags(id, bags.clone());
        Inputs { post, layout, id, first_bag: bags.start, model: PhantomData }
    }

    /// The values on one port, ordered by their senders' depth-first position in the model, and
    /// then as they were sent.
    #[inline(always)]
    pub fn get<T: Message>(&self, port: Input<M, T>) -> Bag<'a, T> {
        let Inputs { post, layout, .. } = *self;
        let slot = &post.bags[self.first_bag + layout.port::<M>(INPUTS, port.0)];
        Bag { post, layout, slot, entry: port.0.entry, next: 0, of: PhantomData }
    }

    /// The values on all the ports of an array, each with its port's index, in the order of the
    /// ports. It costs what the values cost, however long the array is.
    pub fn across<T: Message>(
        &self,
        ports: InputArray<M, T>,
    ) -> impl Iterator<Item = (usize, &'a T)> {
        let Inputs { post, layout, id, first_bag, .. } = *self;
        let all = first_bag..first_bag + layout.range(INPUTS, 0).len();
        let array = layout.inputs_of(ports.0.entry);
        let in_use = post.bags_in_use(id, all).map(move |bag| bag - first_bag);
        let first = array.start;
        in_use.filter(move |port| array.contains(port)).flat_map(move |port| {
            self.get(ports.at(port - first)).map(move |value| (port - first, value))
        })
    }

    /// Whether any value reached this port.
    #[inline(always)]
    pub fn has<T: Message>(&self, port: Input<M, T>) -> bool {
        self.get(port).slot.len > 0
    }
}

impl<'a, M: crate::Adapter> Inputs<'a, M> {
    /// The same bag, for the value that the adapter wraps.
    #[inline(always)]
    pub fn inner(&self) -> Inputs<'a, M::Inner> {
        let Inputs { post, layout, id, first_bag, .. } = *self;
        Inputs { post, layout, id, first_bag, model: PhantomData }
    }
}

impl<M> fmt::Debug for Inputs<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inputs").finish_non_exhaustive()
    }
}

/// An iterator over the values on one input port.
pub struct Bag<'a, T> {
    post: &'a Post,
    layout: &'a Layout,
    slot: &'a BagSlot,
    entry: u32,
    next: u32,
    of: PhantomData<&'a T>,
}

impl<'a, T: Message> Iterator for Bag<'a, T> {
    type Item = &'a T;

    #[inline(always)]
    fn next(&mut self) -> Option<&'a T> {
        if self.next == self.slot.len {
            return None;
        }
        let index = self.post.nth_in_bag(self.slot, self.next);
        self.next += 1;
        let pool = self.post.pools.get(self.layout.pool(INPUTS, self.entry) as usize);
        let value = pool.and_then(|pool| pool.values()?.get(index? as usize));
        Some(value.unwrap_or_else(|| wrong_type::<T>()))
    }

    #[inline(always)]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = (self.slot.len - self.next) as usize;
        (left, Some(left))
    }

    #[inline(always)]
    fn count(self) -> usize {
        self.len()
    }
}

impl<T: Message> ExactSizeIterator for Bag<'_, T> {}

impl<T: Message> FusedIterator for Bag<'_, T> {}

impl<T> Clone for Bag<'_, T> {
    fn clone(&self) -> Self {
        Bag { ..*self }
    }
}

impl<T: Message + fmt::Debug> fmt::Debug for Bag<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
