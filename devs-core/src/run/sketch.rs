//! Quantiles in bounded memory.
//!
//! Observations fall into bins that are 1/64 of a power of two wide, and a quantile is the mean of
//! its bin. So it is within 1.6% of the true order statistic, and exact when the bin holds one
//! distinct value, as it does for whole numbers up to 64 and for most of a small sample.

const BINS_PER_OCTAVE: usize = 64;
/// Magnitudes outside these powers of two share the end bins.
const LEAST_KEY: usize = (1023 - 32) * BINS_PER_OCTAVE;
const GREATEST_KEY: usize = (1023 + 64) * BINS_PER_OCTAVE;

#[derive(Debug, Clone, Copy, Default)]
struct Bin {
    count: u64,
    /// The first value, and the sum of the others' distances from it, which is 0 if all are equal.
    first: f64,
    excess: f64,
}

impl Bin {
    #[inline]
    fn add(&mut self, value: f64) {
        self.first = if self.count == 0 { value } else { self.first };
        self.count += 1;
        self.excess += value - self.first;
    }
}

/// The bins of one sign, from the least magnitude seen to the greatest.
#[derive(Debug, Clone, Default)]
struct Side {
    first_key: usize,
    bins: Vec<Bin>,
}

impl Side {
    #[inline]
    fn add(&mut self, value: f64) {
        let key = ((value.abs().to_bits() >> 46) as usize).clamp(LEAST_KEY, GREATEST_KEY);
        if key.wrapping_sub(self.first_key) >= self.bins.len() {
            self.extend_to(key);
        }
        self.bins[key - self.first_key].add(value);
    }

    #[cold]
    fn extend_to(&mut self, key: usize) {
        // Small values turn up an octave at a time, so leave room for several.
        let floor = key - 3 * BINS_PER_OCTAVE;
        if self.bins.is_empty() {
            self.first_key = floor;
        } else if key < self.first_key {
            self.bins.splice(..0, std::iter::repeat_n(Bin::default(), self.first_key - floor));
            self.first_key = floor;
        }
        let len = (key - self.first_key + 1).next_multiple_of(BINS_PER_OCTAVE);
        self.bins.resize(len.max(self.bins.len()), Bin::default());
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Sketch {
    positive: Side,
    zero: Bin,
    negative: Side,
}

impl Sketch {
    #[inline]
    pub(crate) fn add(&mut self, value: f64) {
        match value {
            0.0 => self.zero.count += 1,
            _ if value > 0.0 => self.positive.add(value),
            _ => self.negative.add(value),
        }
    }

    /// The least observation with at least this percentage of all `count` at or below it.
    pub(crate) fn percentile(&self, percent: u8, count: u64) -> Option<f64> {
        let mut above = count - (count * u64::from(percent)).div_ceil(100);
        let mut from_the_top =
            self.positive.bins.iter().rev().chain([&self.zero]).chain(&self.negative.bins);
        let bin = from_the_top
            .find(|bin| above.checked_sub(bin.count).map(|left| above = left).is_none())?;
        Some(bin.first + bin.excess / bin.count as f64)
    }
}
