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

#[derive(Clone)]
pub(crate) struct Post {
    pub(crate) pools: Vec<Pool>,
    pub(crate) bags: Vec<BagSlot>,
    overflow: Vec<u32>,
}

impl Post {
    /// A zero-time loop that doubles its messages would take all memory long before the limit on
    /// steps caught it.
    const MOST_VALUES: usize = 1 << 26;

    pub(crate) fn new(pools: Vec<Pool>, bags: usize) -> Post {
        Post { pools, bags: vec![BagSlot::default(); bags], overflow: Vec::new() }
    }

    #[inline]
    pub(crate) fn nth_in_bag(&self, bag: usize, n: u32) -> u32 {
        let bag = &self.bags[bag];
        if n == 0 { bag.first } else { self.overflow[(bag.region + n - 1) as usize] }
    }

    /// Puts a value in a bag, and tells whether it is the first there. It is `None` if there is
    /// no such bag.
    #[inline(always)]
    pub(crate) fn put(&mut self, bag: u32, index: u32) -> Option<bool> {
        let bag = self.bags.get_mut(bag as usize)?;
        let before = bag.len;
        if before == 0 {
            bag.first = index;
        } else {
            if before > bag.region_len {
                grow(bag, &mut self.overflow);
            }
            self.overflow[(bag.region + before - 1) as usize] = index;
        }
        bag.len = before + 1;
        Some(before == 0)
    }

    #[inline]
    pub(crate) fn empty_bags(&mut self, bags: Range<usize>) {
        match &mut self.bags[bags] {
            [only] => only.len = 0,
            several => several.iter_mut().for_each(|bag| bag.len = 0),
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
fn grow(bag: &mut BagSlot, overflow: &mut Vec<u32>) {
    let (start, len) = (overflow.len(), (bag.region_len as usize * 2).max(3));
    assert!(
        start + len <= Post::MOST_VALUES,
        "tens of millions of values were sent in one step: look for a loop that multiplies them"
    );
    overflow.extend_from_within(bag.region as usize..(bag.region + bag.region_len) as usize);
    overflow.resize(start + len, 0);
    (bag.region, bag.region_len) = (start as u32, len as u32);
}
