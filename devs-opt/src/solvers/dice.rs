//! The random choices that solvers make.

use std::f64::consts::TAU;

use devs_core::Stream;

pub(crate) struct Dice(Stream);

impl Dice {
    pub(crate) fn new(stream: Stream) -> Dice {
        Dice(stream)
    }

    /// Strictly between 0 and 1.
    pub(crate) fn uniform(&mut self) -> f64 {
        self.0.uniform()
    }

    /// Standard normal, by Box and Muller's method.
    pub(crate) fn normal(&mut self) -> f64 {
        self.0.exponential(2.0).sqrt() * (TAU * self.uniform()).cos()
    }

    /// A whole number below `count`, which is at least 1.
    pub(crate) fn below(&mut self, count: usize) -> usize {
        ((self.uniform() * count as f64) as usize).min(count - 1)
    }

    /// An index, with chances in proportion to the weights. If all are 0, the chances are equal.
    pub(crate) fn weighted(&mut self, weights: &[f64]) -> usize {
        let mut left = self.uniform() * weights.iter().sum::<f64>();
        let passes = |weight: &f64| {
            left -= weight;
            left < 0.0
        };
        weights.iter().position(passes).unwrap_or_else(|| self.below(weights.len()))
    }

    pub(crate) fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).rev().for_each(|last| items.swap(last, self.below(last + 1)));
    }

    /// One number from each of `count` equal parts of (0, 1), in random order.
    pub(crate) fn strata(&mut self, count: usize) -> Vec<f64> {
        let mut shares: Vec<f64> =
            (0..count).map(|part| (part as f64 + self.uniform()) / count as f64).collect();
        self.shuffle(&mut shares);
        shares
    }
}
