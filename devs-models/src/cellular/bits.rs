//! The store for Life-like rules on the eight nearest cells: 64 cells to a word, counted by adders.

use std::array::from_fn;

use super::rule::LifeRule;
use super::space::{Area, Change, Store};
use super::{Border, Grid};

/// A tile is one word wide and this many rows high.
const ROWS: usize = 16;
/// A tile's rows, with one above and one below.
type Window = [u64; ROWS + 2];

/// Words lie column by column, so that a tile's are together and its loops use vector instructions.
#[derive(Clone)]
pub(super) struct Bits {
    width: usize,
    height: usize,
    border: Border,
    /// The words in a column: the height, rounded up to whole tiles.
    stride: usize,
    words: Vec<u64>,
    next: Vec<u64>,
    terms: Vec<Term>,
}

/// A count of neighbours that gives life. Each field is all zeros or all ones.
#[derive(Clone)]
struct Term {
    digits: [u64; 4],
    is_birth: u64,
    is_survival: u64,
}

/// The low and high digits of a sum of three, in each of 64 places.
#[inline(always)]
fn add(a: u64, b: u64, c: u64) -> (u64, u64) {
    (a ^ b ^ c, (a & b) | ((a ^ b) & c))
}

impl Bits {
    pub(super) fn new(grid: &Grid, rule: &LifeRule) -> Bits {
        let all = |is_set: bool| if is_set { u64::MAX } else { 0 };
        let terms = (0..=8).map(|count| Term {
            digits: from_fn(|digit| all(count >> digit & 1 == 1)),
            is_birth: all(rule.gives_life(false, count)),
            is_survival: all(rule.gives_life(true, count)),
        });
        let terms = terms.filter(|term| term.is_birth | term.is_survival != 0).collect();
        let Grid { width, height, border, .. } = *grid;
        let stride = height.next_multiple_of(ROWS);
        let words = vec![0; stride * width.div_ceil(64)];
        Bits { width, height, border, stride, next: words.clone(), words, terms }
    }

    #[inline(always)]
    fn word(&self, x: usize, y: usize) -> usize {
        x / 64 * self.stride + y
    }

    /// The words that hold the column `x`, beside a tile.
    #[inline(always)]
    fn window(&self, x: usize, tile: &Area) -> Window {
        let beyond = |y: isize| {
            self.border.locate(y, self.height).map_or(0, |y| self.words[self.word(x, y)])
        };
        let mut window = [0; ROWS + 2];
        window[1..=ROWS].copy_from_slice(&self.words[self.word(x, tile.y.start)..][..ROWS]);
        window[0] = beyond(tile.y.start as isize - 1);
        window[tile.y.len() + 1] = beyond(tile.y.end as isize);
        window
    }

    /// The column `x`, which may be beyond the border, in the lowest bit of each word.
    #[inline(always)]
    fn column(&self, x: isize, tile: &Area) -> Window {
        let Some(x) = self.border.locate(x, self.width) else { return [0; ROWS + 2] };
        let mut window = self.window(x, tile);
        window.iter_mut().for_each(|word| *word = *word >> (x % 64) & 1);
        window
    }
}

impl Store<bool> for Bits {
    fn tile_shifts(&self) -> (u32, u32) {
        (u64::BITS.ilog2(), ROWS.ilog2())
    }

    fn get(&self, x: usize, y: usize) -> bool {
        self.words[self.word(x, y)] >> (x % 64) & 1 == 1
    }

    fn set(&mut self, x: usize, y: usize, cell: bool) {
        let at = self.word(x, y);
        self.words[at] = self.words[at] & !(1 << (x % 64)) | u64::from(cell) << (x % 64);
    }

    fn plan(&mut self, tile: &Area) -> Option<Change> {
        let last_bit = tile.x.len() - 1;
        let middle = self.window(tile.x.start, tile);
        let mut west = self.column(tile.x.start as isize - 1, tile);
        let mut east = self.column(tile.x.end as isize, tile);
        let (mut low, mut high) = ([0; ROWS + 2], [0; ROWS + 2]);
        for row in 0..ROWS + 2 {
            west[row] |= middle[row] << 1;
            east[row] = east[row] << last_bit | middle[row] >> 1;
            (low[row], high[row]) = add(west[row], middle[row], east[row]);
        }
        let mut count = [[0; ROWS]; 4];
        for row in 0..ROWS {
            let (west, east) = (west[row + 1], east[row + 1]);
            let (ones, carry) = add(low[row], west ^ east, low[row + 2]);
            let (twos, fours) = add(high[row], west & east, high[row + 2]);
            (count[0][row], count[1][row]) = (ones, twos ^ carry);
            (count[2][row], count[3][row]) = (fours ^ (twos & carry), fours & twos & carry);
        }
        let (mut next, inside) = ([0; ROWS], u64::MAX >> (63 - last_bit));
        for Term { digits, is_birth, is_survival } in &self.terms {
            for row in 0..ROWS {
                let differs = (count[0][row] ^ digits[0])
                    | (count[1][row] ^ digits[1])
                    | (count[2][row] ^ digits[2])
                    | (count[3][row] ^ digits[3]);
                let alive = middle[row + 1];
                next[row] |= !differs & (alive & is_survival | !alive & is_birth & inside);
            }
        }
        let rows = tile.y.len();
        next[rows..].fill(0);
        let flips = |row: usize| next[row] ^ middle[row + 1];
        let flipped = (0..rows).fold(0, |all, row| all | flips(row));
        let top = (0..rows).find(|&row| flips(row) != 0)?;
        let bottom = (0..rows).rfind(|&row| flips(row) != 0)?;
        let (x, y) = (tile.x.start, tile.y.start);
        let first = self.word(x, y);
        self.next[first..][..ROWS].copy_from_slice(&next);
        let x = x + flipped.trailing_zeros() as usize..x + flipped.ilog2() as usize + 1;
        let population = next.iter().map(|word| word.count_ones()).sum::<u32>() as usize;
        Some(Change { area: Area { x, y: y + top..y + bottom + 1 }, population })
    }

    fn commit(&mut self, area: &Area) {
        let first = self.word(area.x.start, area.y.start / ROWS * ROWS);
        self.words[first..][..ROWS].copy_from_slice(&self.next[first..][..ROWS]);
    }

    fn boxed_clone(&self) -> Box<dyn Store<bool>> {
        Box::new(self.clone())
    }
}
