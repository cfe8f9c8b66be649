//! An ordered set of small integers, whose operations cost the same however sparse it is.

/// A tree of 64-bit words: a bit is set when the word below it has any bit set.
#[derive(Debug, Clone, Default)]
pub(super) struct IdSet {
    levels: Vec<Vec<u64>>,
}

impl IdSet {
    pub(super) fn with_bound(bound: usize) -> IdSet {
        let words = |&bits: &usize| (bits > 1).then(|| bits.div_ceil(64));
        let sizes = std::iter::successors(Some(bound.div_ceil(64).max(1)), words);
        IdSet { levels: sizes.map(|size| vec![0; size]).collect() }
    }

    #[inline]
    pub(super) fn insert(&mut self, id: u32) {
        let mut at = id as usize;
        for level in &mut self.levels {
            let word = &mut level[at / 64];
            let before = *word;
            *word = before | 1 << (at % 64);
            if before != 0 {
                break;
            }
            at /= 64;
        }
    }

    #[inline]
    pub(super) fn remove(&mut self, id: u32) {
        let mut at = id as usize;
        for level in &mut self.levels {
            let word = &mut level[at / 64];
            *word &= !(1 << (at % 64));
            if *word != 0 {
                break;
            }
            at /= 64;
        }
    }

    /// The least member that is `from` or more.
    #[inline]
    pub(super) fn first_from(&self, from: u32) -> Option<u32> {
        let mut at = from as usize;
        for (height, level) in self.levels.iter().enumerate() {
            let later = level.get(at / 64)? >> (at % 64);
            if later != 0 {
                let descend =
                    |at: usize, level: &Vec<u64>| at * 64 + level[at].trailing_zeros() as usize;
                let found = at + later.trailing_zeros() as usize;
                return Some(self.levels[..height].iter().rev().fold(found, descend) as u32);
            }
            at = at / 64 + 1;
        }
        None
    }

    /// Sorts distinct ids in linear time. The set must be empty, and is left so.
    pub(super) fn sort(&mut self, ids: &mut Vec<u32>) {
        ids.drain(..).for_each(|id| self.insert(id));
        let mut from = 0;
        while let Some(first) = self.first_from(from) {
            let mut word = std::mem::take(&mut self.levels[0][first as usize / 64]);
            self.remove(first);
            from = first & !63;
            while word != 0 {
                ids.push(from + word.trailing_zeros());
                word &= word - 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use rand::RngExt;

    use super::IdSet;
    use crate::{Replication, Stream};

    #[test]
    fn agrees_with_a_btree() {
        let mut random = Stream::new(1, Replication::new(0), "", "id set");
        for bound in [1, 64, 65, 4096, 300_000] {
            let (mut set, mut tree) = (IdSet::with_bound(bound as usize), BTreeSet::new());
            for _ in 0..3000 {
                let id = random.random_range(0..bound);
                assert_eq!(set.first_from(id), tree.range(id..).next().copied());
                if random.random_bool(0.5) {
                    set.insert(id);
                    tree.insert(id);
                } else if let Some(next) = set.first_from(id) {
                    set.remove(next);
                    tree.remove(&next);
                }
            }
            let mut ids: Vec<u32> = tree.iter().rev().copied().collect();
            let mut sorter = IdSet::with_bound(bound as usize);
            sorter.sort(&mut ids);
            assert!(ids.iter().eq(&tree));
            assert_eq!(sorter.first_from(0), None);
        }
    }
}
