//! The input of an external or confluent transition.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;

use crate::engine::layout::Layout;
use crate::engine::pool::Pool;
use crate::engine::post::Post;
use crate::{Input, Message};

/// The bag x: what reached the input ports of a model of type `M` in this step.
pub struct Inputs<'a, M> {
    post: &'a Post,
    layout: &'a Layout,
    slot: usize,
    model: PhantomData<fn(M)>,
}

impl<'a, M> Inputs<'a, M> {
    #[inline]
    pub(crate) fn new(post: &'a Post, layout: &'a Layout, slot: usize) -> Self {
        Inputs { post, layout, slot, model: PhantomData }
    }

    /// The values on one port, ordered by their senders' depth-first position in the model, and
    /// then as they were sent.
    #[inline]
    pub fn get<T: Message>(&self, port: Input<M, T>) -> Bag<'a, T> {
        let (bag, pool) = self.layout.inputs.locate(self.slot, port.0);
        Bag { post: self.post, bag, pool, next: 0, len: self.post.bags[bag].len, of: PhantomData }
    }

    /// Whether any value reached this port.
    #[inline]
    pub fn has<T: Message>(&self, port: Input<M, T>) -> bool {
        !self.get(port).is_empty()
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
    bag: usize,
    pool: u32,
    next: u32,
    len: u32,
    of: PhantomData<&'a T>,
}

impl<T> Bag<'_, T> {
    /// Whether no value is left.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.next == self.len
    }
}

impl<'a, T: Message> Iterator for Bag<'a, T> {
    type Item = &'a T;

    #[inline]
    fn next(&mut self) -> Option<&'a T> {
        if self.next == self.len {
            return None;
        }
        let index = self.post.nth_in_bag(self.bag, self.next);
        self.next += 1;
        Some(&Pool::values(&self.post.pools[self.pool as usize])[index as usize])
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = (self.len - self.next) as usize;
        (left, Some(left))
    }

    #[inline]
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
