//! The bags of the atomic models' input ports.

use std::ops::Range;

use super::pool::{Letter, Pool};
use crate::Data;

/// Pool indices of the values on one input port. The first lies in the bag itself, since most bags
/// never hold more. The rest lie in a region of `Post::overflow`, which the bag keeps for next time.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct BagSlot {
    pub(crate) len: u32,
    first: u32,
    region: u32,
    region_len: u32,
}

impl BagSlot {
    #[inline(always)]
    pub(crate) fn put_first(&mut self, index: u32) {
        (self.len, self.first) = (1, index);
    }

    /// Adds a value after the first. It is false if the bag is empty, or must grow.
    #[inline(always)]
    pub(crate) fn put_more(&mut self, index: u32, overflow: &mut [u32]) -> bool {
        let at = self.len.wrapping_sub(1);
        if at >= self.region_len {
            return false;
        }
        overflow[(self.region + at) as usize] = index;
        self.len += 1;
        true
    }

    /// Adds values after the first.
    #[inline(always)]
    pub(crate) fn put_all(&mut self, indices: &[u32], overflow: &mut Vec<u32>) {
        let held = self.len as usize - 1;
        while held + indices.len() > self.region_len as usize {
            grow(self, overflow);
        }
        overflow[self.region as usize + held..][..indices.len()].copy_from_slice(indices);
        self.len += indices.len() as u32;
    }
}

#[derive(Clone)]
pub(crate) struct Post {
    pub(crate) pools: Vec<Pool>,
    pub(crate) bags: Vec<BagSlot>,
    pub(crate) overflow: Vec<u32>,
    /// For each wide model that has had input, by its id: which of its bags hold values.
    filled: Vec<Vec<u32>>,
}

impl Post {
    /// A model with this many input ports is *wide*. Looking into all its bags would cost more than
    /// the step itself, so those that hold values are listed.
    pub(crate) const WIDE: usize = 32;
    /// A zero-time loop that doubles its messages would take all memory long before the limit on
    /// steps caught it.
    const MOST_VALUES: usize = 1 << 26;

    pub(crate) fn new(pools: Vec<Pool>, bags: usize) -> Post {
        Post {
            pools,
            bags: vec![BagSlot::default(); bags],
            overflow: Vec::new(),
            filled: Vec::new(),
        }
    }

    #[inline(always)]
    pub(crate) fn nth_in_bag(&self, bag: &BagSlot, n: u32) -> Option<u32> {
        if n == 0 {
            Some(bag.first)
        } else {
            self.overflow.get((bag.region + n - 1) as usize).copied()
        }
    }

    /// Notes that a bag of a wide model has got its first value.
    pub(crate) fn note_filled(&mut self, id: u32, bag: u32) {
        if self.filled.len() <= id as usize {
            self.filled.resize_with(id as usize + 1, Vec::new);
        }
        self.filled[id as usize].push(bag);
    }

    /// Readies the `bags` of a model for its transition.
    #[inline(always)]
    pub(crate) fn open_bags(&mut self, id: u32, bags: Range<usize>) {
        if bags.len() >= Post::WIDE {
            self.filled[id as usize].sort_unstable();
        }
    }

    /// Those of a receiver's `bags` that may hold values. They are in order once they are open.
    #[inline(always)]
    pub(crate) fn bags_in_use(&self, id: u32, bags: Range<usize>) -> impl Iterator<Item = usize> {
        let (all, listed) = match bags.len() {
            ..Post::WIDE => (bags, &[][..]),
            _ => (0..0, &self.filled[id as usize][..]),
        };
        all.chain(listed.iter().map(|&bag| bag as usize))
    }

    #[inline(always)]
    pub(crate) fn empty_bags(&mut self, id: u32, bags: Range<usize>) {
        match bags.len() {
            1 => self.bags[bags.start].len = 0,
            ..Post::WIDE => self.bags[bags].iter_mut().for_each(|bag| bag.len = 0),
            _ => self.filled[id as usize].drain(..).for_each(|bag| self.bags[bag as usize].len = 0),
        }
    }

    pub(crate) fn clear_pools(&mut self) {
        self.pools.iter_mut().for_each(Pool::clear);
    }

    pub(crate) fn data(&self, letter: Letter) -> Data<'_> {
        self.pools[letter.pool as usize].data(letter.index)
    }
}

#[cold]
pub(crate) fn grow(bag: &mut BagSlot, overflow: &mut Vec<u32>) {
    let (start, len) = (overflow.len(), (bag.region_len as usize * 2).max(3));
    assert!(
        start + len <= Post::MOST_VALUES,
        "tens of millions of values were sent in one step: look for a loop that multiplies them"
    );
    overflow.extend_from_within(bag.region as usize..(bag.region + bag.region_len) as usize);
    overflow.resize(start + len, 0);
    (bag.region, bag.region_len) = (start as u32, len as u32);
}
