//! Values in their order: lag correlations, Welch's moving average and MSER-5. Each is linear in
//! the length of the series.

use std::iter::Sum;
use std::ops::Range;

use super::interval::chi_squared_quantile;

/// Differences below this share of a value are rounding. The share is less for a large value, such
/// as a date, whose real differences may be small beside it.
pub(super) fn rounding_share(value: f64) -> f64 {
    (1e-6 / value.abs()).clamp(1e-12, 1e-9)
}

/// A stretch of a series: a sum, and the observations or the time that it is a sum over.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(into = "[u64; 2]", from = "[u64; 2]")]
pub(super) struct Cell {
    pub(super) sum: f64,
    pub(super) weight: f64,
}

// A journal holds a cell's bits, since JSON has no word for a number that is not finite.
impl From<Cell> for [u64; 2] {
    fn from(cell: Cell) -> [u64; 2] {
        [cell.sum, cell.weight].map(f64::to_bits)
    }
}

impl From<[u64; 2]> for Cell {
    fn from([sum, weight]: [u64; 2]) -> Cell {
        Cell { sum: f64::from_bits(sum), weight: f64::from_bits(weight) }
    }
}

impl Cell {
    /// NaN if the cell is empty.
    pub(super) fn mean(self) -> f64 {
        if self.weight > 0.0 { self.sum / self.weight } else { f64::NAN }
    }

    pub(super) fn since(self, earlier: Cell) -> Cell {
        Cell { sum: self.sum - earlier.sum, weight: self.weight - earlier.weight }
    }

    pub(super) fn of(values: impl Iterator<Item = f64>) -> Cell {
        values.map(|sum| Cell { sum, weight: 1.0 }).sum()
    }
}

impl Sum for Cell {
    fn sum<I: Iterator<Item = Cell>>(cells: I) -> Cell {
        cells.fold(Cell::default(), |a, b| Cell { sum: a.sum + b.sum, weight: a.weight + b.weight })
    }
}

/// Cuts a series into `count` stretches of nearly one length, or into single items if it is shorter.
pub(super) fn stretches<T>(items: &[T], count: usize) -> impl Iterator<Item = &[T]> {
    let count = count.min(items.len());
    let edge = move |index: usize| (index as u64 * items.len() as u64 / count as u64) as usize;
    (0..count).map(move |index| &items[edge(index)..edge(index + 1)])
}

/// The mean and the sample standard deviation, at any magnitude. NaN where values are too few.
pub(super) fn mean_and_sd(values: &[f64]) -> (f64, f64) {
    let (n, first) = (values.len() as f64, values.first().copied().unwrap_or(f64::NAN));
    let largest = values.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
    // Scaling by a power of two rounds nothing.
    let unit = largest.log2().floor().min(1023.0).exp2();
    let (scale, origin) = (1.0 / unit, first / unit);
    let mean = origin + values.iter().map(|value| value * scale - origin).sum::<f64>() / n;
    let squares: f64 = values.iter().map(|value| (value * scale - mean).powi(2)).sum();
    (mean * unit, (squares / (n - 1.0)).sqrt() * unit)
}

/// The correlation of a series with itself at lags 1 to `lags`, or as far as its length allows.
/// A constant series has none: all are 0.
///
/// ```
/// let zigzag = [1.0, -1.0, 1.0, -1.0];
/// let found = devs_opt::analysis::lag_correlations(&zigzag, 2);
/// assert!((found[0] + 0.75).abs() < 1e-12 && (found[1] - 0.5).abs() < 1e-12);
/// ```
pub fn lag_correlations(values: &[f64], lags: usize) -> Vec<f64> {
    const BLOCK: usize = 4096;
    let (n, (mean, sd)) = (values.len(), mean_and_sd(values));
    let mut sums = vec![0.0; lags.min(n.saturating_sub(1))];
    if sd == 0.0 {
        return sums;
    }
    let mut scores = Vec::new();
    for start in (0..n).step_by(BLOCK) {
        scores.clear();
        scores.extend(values[start..].iter().take(BLOCK + sums.len()).map(|x| (x - mean) / sd));
        for (index, score) in scores.iter().enumerate().take(BLOCK) {
            sums.iter_mut()
                .zip(&scores[index + 1..])
                .for_each(|(sum, later)| *sum += score * later);
        }
    }
    sums.into_iter().map(|sum| sum / (n - 1) as f64).collect()
}

/// Whether `n` values with these lag correlations are dependent, by the first lag or by Ljung and
/// Box's test of the first ten. Independent values fail about once in a hundred.
pub(super) fn is_dependent(correlations: &[f64], n: usize) -> bool {
    let size = n as f64;
    let terms = correlations.iter().zip(1..).map(|(r, lag)| r * r / (size - f64::from(lag)));
    [1, 10.min(n / 5)].into_iter().filter(|&lags| lags > 0).any(|lags| {
        size * (size + 2.0) * terms.clone().take(lags).sum::<f64>()
            > chi_squared_quantile(0.995, lags as f64)
    })
}

/// Welch's moving average: each value is averaged with `window` neighbours on either side, or with
/// as many as there are before it. The last `window` values have no average.
///
/// ```
/// let smooth = devs_opt::analysis::moving_average(&[0.0, 3.0, 3.0, 6.0, 0.0], 1);
/// assert_eq!(smooth, [0.0, 2.0, 4.0, 3.0]);
/// ```
pub fn moving_average(values: &[f64], window: usize) -> Vec<f64> {
    let (mut from, mut to, mut sum) = (0, 0, 0.0);
    let average = |index: usize| {
        let reach = window.min(index);
        let (start, end) = (index - reach, index + reach + 1);
        if end > values.len() {
            return None;
        }
        sum += values[to..end].iter().sum::<f64>() - values[from..start].iter().sum::<f64>();
        (from, to) = (start, end);
        Some(sum / (end - start) as f64)
    };
    (0..values.len().saturating_sub(window)).map_while(average).collect()
}

/// How many values to delete as a warm-up, by MSER-5: the multiple of five, up to half the series,
/// that leaves the mean with the smallest standard error. An answer near half means that the series
/// may not have settled.
///
/// ```
/// let series: Vec<f64> = (0..200).map(|i| if i < 30 { 9.0 } else { f64::from(i % 3) }).collect();
/// assert_eq!(devs_opt::analysis::mser5(&series), 30);
/// ```
pub fn mser5(values: &[f64]) -> usize {
    let blocks = blocks_of_five(values);
    5 * mser(&blocks, blocks.len() / 2).0
}

/// The blocks hold standard scores, so that no offset hides their differences.
pub(super) fn blocks_of_five(values: &[f64]) -> Vec<Cell> {
    let (mean, sd) = mean_and_sd(values);
    let score = |value: &f64| (value - mean) / sd.max(f64::MIN_POSITIVE);
    values.chunks_exact(5).map(|block| Cell::of(block.iter().map(score))).collect()
}

/// The blocks to delete as a warm-up.
///
/// MSER also deletes everything up to a queue's longest busy period, if that comes early, and so
/// biases both the mean and its interval downwards. A transient is strongest at its start. Where
/// the deleted part instead crosses the mean, and then strays further, but not far beyond what the
/// rest of the series does, the search is repeated in its first half.
pub(super) fn warmup(blocks: &[Cell]) -> usize {
    let mut most = blocks.len() / 2;
    loop {
        let (deleted, mean) = mser(blocks, most);
        let strays = |range: Range<usize>| {
            blocks[range].iter().map(move |block| block.mean() - mean).filter(|x| !x.is_nan())
        };
        let peak = |range| strays(range).map(f64::abs).fold(0.0, f64::max);
        let power = |range| Cell::of(strays(range).map(|x| x * x)).mean();
        most = deleted / 2;
        let is_excursion = strays(0..most).any(|x| x < 0.0)
            && strays(0..most).any(|x| x > 0.0)
            && power(most..deleted) > 1.5 * power(0..most)
            && peak(most..deleted) < 3.0 * peak(deleted..blocks.len());
        if !is_excursion {
            return deleted;
        }
    }
}

/// The blocks that MSER deletes, up to `most`, and the mean of the rest.
fn mser(blocks: &[Cell], most: usize) -> (usize, f64) {
    let unit = blocks.iter().fold(f64::MIN_POSITIVE, |most, block| block.mean().abs().max(most));
    let rounding = rounding_share(unit);
    let (mut weight, mut mean, mut squares) = (0.0, 0.0, 0.0);
    let mut best = (0, 0.0, f64::INFINITY);
    for (index, block) in blocks.iter().enumerate().rev() {
        if block.weight > 0.0 {
            let value = block.mean() / unit;
            let deviation = value - mean;
            weight += block.weight;
            mean += deviation * block.weight / weight;
            squares += block.weight * deviation * (value - mean);
        }
        let error = (squares / weight + rounding * rounding) / weight;
        if index <= most && error <= best.2 {
            best = (index, mean * unit, error);
        }
    }
    (best.0, best.1)
}
