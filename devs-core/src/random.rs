//! Random streams, each derived from the seed, the replication, a component's path and a purpose.

use std::convert::Infallible;

use rand::{Rng, SeedableRng, TryRng};
use rand_xoshiro::Xoroshiro128PlusPlus;
use serde::{Deserialize, Serialize};

/// Says which random numbers a run draws, given the seed.
///
/// Two runs with the same key see the same numbers in every stream, whatever their parameters:
/// these are common random numbers. Another number or another family is independent.
///
/// ```
/// use devs_core::Replication;
///
/// let mirror = Replication::new(7).with_antithetic(true);
/// assert_eq!((mirror.number(), mirror.family()), (7, 0));
/// ```
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Replication {
    family: u64,
    number: u64,
    antithetic: bool,
}

impl Replication {
    /// The replication with this number, counted from 0, in family 0.
    pub const fn new(number: u64) -> Replication {
        Replication { family: 0, number, antithetic: false }
    }

    /// The same number in another family of streams.
    #[must_use]
    pub const fn with_family(self, family: u64) -> Replication {
        Replication { family, ..self }
    }

    /// Whether every uniform number u is replaced by 1 − u.
    #[must_use]
    pub const fn with_antithetic(self, antithetic: bool) -> Replication {
        Replication { antithetic, ..self }
    }

    /// The replication's number.
    pub const fn number(self) -> u64 {
        self.number
    }

    /// The family of streams.
    pub const fn family(self) -> u64 {
        self.family
    }

    /// Whether the streams are mirrored.
    pub const fn is_antithetic(self) -> bool {
        self.antithetic
    }
}

/// A stream of random numbers, from the generator xoroshiro128++.
///
/// A model gets its streams from [`Context::stream`](crate::Context::stream). The numbers for a
/// given seed, replication, path and purpose are the same in every release. A stream implements
/// [`rand::Rng`], so it can drive any distribution of the `rand` 0.10 family.
///
/// ```
/// use devs_core::{Replication, Stream};
///
/// let key = Replication::new(0);
/// let u = Stream::new(1, key, "bank.desk", "service").uniform();
/// let mirrored = Stream::new(1, key.with_antithetic(true), "bank.desk", "service").uniform();
/// assert_eq!(u + mirrored, 1.0);
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stream {
    generator: Xoroshiro128PlusPlus,
    /// All ones in an antithetic stream.
    mirror: u64,
}

impl Stream {
    /// The stream that the component at `path` has for `purpose` in this replication.
    pub fn new(seed: u64, replication: Replication, path: &str, purpose: &str) -> Stream {
        let names = path.split('.').filter(|name| !name.is_empty());
        names.fold(StreamKey::root(seed, replication), StreamKey::child).stream(purpose)
    }

    /// Fills a place until the real stream is derived.
    pub(crate) fn placeholder() -> Stream {
        Stream { generator: Xoroshiro128PlusPlus::from_seed([1; 16]), mirror: 0 }
    }

    /// A uniform number strictly between 0 and 1.
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        // Odd multiples of 2⁻⁵³ are symmetric about one half, so mirroring is exact.
        ((self.next_u64() >> 11) | 1) as i64 as f64 / (1u64 << 53) as f64
    }

    /// An exponential number with this mean, by inversion.
    #[inline]
    pub fn exponential(&mut self, mean: f64) -> f64 {
        -mean * (1.0 - self.uniform()).ln()
    }
}

/// A number that changes when any of the streams is drawn from.
pub(crate) fn digest(streams: &[Stream]) -> u64 {
    streams.iter().fold(0, |digest, stream| digest ^ stream.clone().next_u64())
}

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok((self.next_u64() >> 32) as u32)
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.generator.next_u64() ^ self.mirror)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        for chunk in bytes.chunks_mut(8) {
            chunk.copy_from_slice(&self.next_u64().to_le_bytes()[..chunk.len()]);
        }
        Ok(())
    }
}

/// A 128-bit digest of a seed, a replication and a path. A child's is made from its parent's, so
/// no path is ever spelt out. Changing this derivation changes every user's results.
#[derive(Clone, Copy)]
pub(crate) struct StreamKey {
    lanes: [u64; 2],
    antithetic: bool,
}

impl StreamKey {
    const PURPOSE_MARK: u64 = u64::MAX;

    pub(crate) fn root(seed: u64, replication: Replication) -> StreamKey {
        let lanes = [0x243f_6a88_85a3_08d3, 0x1319_8a2e_0370_7344];
        StreamKey { lanes, antithetic: replication.antithetic }
            .absorb(seed)
            .absorb(replication.family)
            .absorb(replication.number)
    }

    pub(crate) fn child(self, name: &str) -> StreamKey {
        name.as_bytes().chunks(8).fold(self.absorb(name.len() as u64), |key, chunk| {
            key.absorb(chunk.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)))
        })
    }

    pub(crate) fn stream(self, purpose: &str) -> Stream {
        let [low, high] = self.absorb(StreamKey::PURPOSE_MARK).child(purpose).absorb(0).lanes;
        let state = u128::from(high) << 64 | u128::from(low);
        Stream {
            generator: Xoroshiro128PlusPlus::from_seed(state.to_le_bytes()),
            mirror: if self.antithetic { u64::MAX } else { 0 },
        }
    }

    /// One Feistel round over SplitMix64's finaliser, so distinct keys stay distinct.
    fn absorb(self, word: u64) -> StreamKey {
        let [left, right] = self.lanes;
        let mut z = (right ^ word).wrapping_add(0x9e37_79b9_7f4a_7c15);
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        StreamKey { lanes: [right, left ^ z ^ (z >> 31)], ..self }
    }
}
