//! The search for a fraction with few short words in its defining relation.
//!
//! A column is a product of base factors, held as a set of bits, and a word is a set of columns
//! whose product is the identity. The search adds a column at a time, and keeps a beam of the
//! unlike designs with the least aberration so far.

use std::collections::HashSet;

/// Words are counted up to this length.
const LONGEST: usize = 17;
const EFFORT: usize = 4_000_000;
const WIDEST_BEAM: usize = 48;

#[derive(Clone)]
pub(super) struct Columns {
    pub(super) columns: Vec<u32>,
    /// `subsets[j][c]` counts the sets of j columns whose product is c.
    subsets: Vec<Vec<u64>>,
}

impl Columns {
    /// These columns, over `base` factors, with room for `count` in all.
    pub(super) fn new(
        base: usize,
        count: usize,
        columns: impl IntoIterator<Item = u32>,
    ) -> Columns {
        let mut subsets = vec![vec![0; 1 << base]; count.min(LONGEST).min(base + 4) + 1];
        subsets[0][0] = 1;
        columns.into_iter().fold(Columns { columns: Vec::new(), subsets }, Columns::with)
    }

    fn with(mut self, column: u32) -> Columns {
        for length in (1..self.subsets.len()).rev() {
            let (shorter, longer) = self.subsets.split_at_mut(length);
            for (product, count) in longer[0].iter_mut().enumerate() {
                *count = count.saturating_add(shorter[length - 1][product ^ column as usize]);
            }
        }
        self.columns.push(column);
        self
    }

    /// The number of words of each length, from 1.
    pub(super) fn pattern(&self) -> Vec<u64> {
        self.subsets[1..].iter().map(|counts| counts[0]).collect()
    }

    fn pattern_with(&self, column: u32) -> Vec<u64> {
        let count = |pair: &[Vec<u64>]| pair[1][0].saturating_add(pair[0][column as usize]);
        self.subsets.windows(2).map(count).collect()
    }

    /// Equal for designs that differ only in the names of their factors.
    fn signature(&self) -> u64 {
        let mix = |hash: u64, count: u64| {
            (hash ^ count).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
        };
        let of = |product: usize| self.subsets.iter().map(|counts| counts[product]).fold(1, mix);
        (0..self.subsets[0].len()).map(of).fold(0, u64::wrapping_add)
    }
}

/// `count` columns over `base` factors, of which the first are the base factors themselves.
pub(super) fn search(base: usize, count: usize) -> Vec<u32> {
    let products = || (1..1u32 << base).filter(|column| column.count_ones() > 1);
    let odd: Vec<u32> = products().filter(|column| column.count_ones() % 2 == 1).collect();
    let all: Vec<u32> = products().collect();
    let units = || (0..base).map(|factor| 1 << factor);
    // Products of an odd number of factors make no word of length 3. Only they fill half the runs
    // at resolution IV, and the best start does not lead to them.
    let starts = match count <= base + odd.len() {
        true => {
            [(Columns::new(base, count, units()), &all), (Columns::new(base, count, units()), &odd)]
        }
        false => [
            (Columns::new(base, count, units()), &all),
            (Columns::new(base, count, units().chain(odd.iter().copied())), &all),
        ],
    };
    let found = starts.into_iter().filter_map(|(start, pool)| grow(start, pool, count));
    let mut columns = found.min_by_key(Columns::pattern).map_or(Vec::new(), |best| best.columns);
    columns[base..].sort_unstable();
    columns
}

fn grow(start: Columns, pool: &[u32], count: usize) -> Option<Columns> {
    let steps = count - start.columns.len();
    let cost = steps.max(1) * start.subsets.len() * start.subsets[0].len();
    let (width, mut beam) = ((EFFORT / cost).clamp(1, WIDEST_BEAM), vec![start]);
    for _ in 0..steps {
        let mut offers = Vec::new();
        for (parent, design) in beam.iter().enumerate() {
            let free = pool.iter().filter(|&&column| design.subsets[1][column as usize] == 0);
            let mut own: Vec<_> =
                free.map(|&column| (design.pattern_with(column), parent, column)).collect();
            own.sort_unstable();
            // Most columns with one pattern give the same design.
            let alike = own.chunk_by(|a, b| a.0 == b.0);
            offers.extend(alike.flat_map(|alike| [&alike[0], &alike[alike.len() - 1]]).cloned());
        }
        offers.sort_unstable();
        offers.dedup();
        let mut seen = HashSet::new();
        let children = offers
            .iter()
            .take(8 * width)
            .map(|(_, parent, column)| beam[*parent].clone().with(*column));
        beam = children.filter(|child| seen.insert(child.signature())).take(width).collect();
    }
    beam.into_iter().next()
}
