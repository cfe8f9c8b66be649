//! Simulating points in blocks, and what that shows of the noise.
//!
//! The points of a block share their replications, so common random numbers sharpen the differences
//! within it. Each block has new ones, so the search does not fit itself to a few lucky samples.

use std::rc::Rc;

use nalgebra::DVector;

use super::chart::{Chart, Spot};
use crate::estimate::Moments;
use crate::solvers::compare::Score;
use crate::{Candidate, Error, Search};

/// One point of a block.
pub(super) struct Entry {
    pub(super) candidate: Candidate,
    pub(super) spot: Spot,
    pub(super) block: u64,
    /// What the whole block shows of each column.
    pub(super) noise: Rc<[Noise]>,
    pub(super) replications: usize,
    /// The cost and then each constraint's slack, or NaN where all values are missing.
    pub(super) means: Vec<f64>,
    /// The scores in the even and in the odd replications.
    pub(super) halves: [Score; 2],
}

impl Entry {
    pub(super) fn score(&self) -> Score {
        score(&self.means)
    }
}

fn score(means: &[f64]) -> Score {
    match means.iter().any(|mean| mean.is_nan()) {
        true => Score::WORST,
        false => Score {
            violation: means[1..].iter().map(|slack| (-slack).max(0.0)).sum::<f64>() + 0.0,
            cost: means[0] + 0.0,
        },
    }
}

/// Sums of squares, from which come the variances of one replication.
#[derive(Clone, Copy, Default)]
pub(super) struct Noise {
    own_squares: f64,
    own_freedom: f64,
    shared_squares: f64,
    shared_freedom: f64,
}

impl Noise {
    /// The part that differs from point to point.
    pub(super) fn own(&self) -> f64 {
        self.own_squares / self.own_freedom.max(1e-300)
    }

    pub(super) fn freedom(&self) -> f64 {
        self.own_freedom
    }

    /// The part that the points of a block share.
    pub(super) fn shared(&self) -> f64 {
        (self.shared_squares / self.shared_freedom.max(1e-300)).max(0.0)
    }

    pub(super) fn add(&mut self, other: &Noise, weight: f64) {
        self.own_squares += weight * other.own_squares;
        self.own_freedom += weight * other.own_freedom;
        self.shared_squares += weight * other.shared_squares;
        self.shared_freedom += weight * other.shared_freedom;
    }

    /// Two-way analysis of variance of a table of points by replications.
    fn of(table: &[Vec<f64>]) -> Noise {
        let [first, _, ..] = table else { return Noise::default() };
        let (points, count) = (table.len() as f64, first.len() as f64);
        let centres: Vec<f64> = table.iter().map(|row| row.iter().sum::<f64>() / count).collect();
        let (mut own, mut shared) = (0.0, 0.0);
        for replication in 0..first.len() {
            let effects: Moments =
                table.iter().zip(&centres).map(|(row, centre)| row[replication] - centre).collect();
            own += effects.variance() * (points - 1.0);
            shared += effects.mean * effects.mean - effects.variance() / points;
        }
        let size = table.iter().flatten().fold(0.0, |most: f64, value| most.max(value.abs()));
        let beyond_rounding = |squares: f64| {
            if squares.abs() <= (1e-13 * size).powi(2) * points * count { 0.0 } else { squares }
        };
        Noise {
            own_squares: beyond_rounding(own),
            own_freedom: (points - 1.0) * (count - 1.0),
            shared_squares: beyond_rounding(shared),
            shared_freedom: count - 1.0,
        }
    }
}

pub(super) struct Ledger {
    pub(super) entries: Vec<Entry>,
    /// The cost and the slacks.
    pub(super) columns: usize,
    /// Whether a replication has ever changed how two points compare.
    pub(super) is_noisy: bool,

    next: u64,
}

impl Ledger {
    pub(super) fn new(search: &Search) -> Ledger {
        let columns = 1 + search.problem().means().count();
        Ledger { entries: Vec::new(), columns, is_noisy: false, next: 1 }
    }

    /// Simulates blocks in one batch, and gives the index of the first new entry.
    ///
    /// Until noise shows, every block begins with the same replication. That makes all entries
    /// comparable, and a point that comes up again free.
    pub(super) fn observe(
        &mut self,
        search: &mut Search,
        chart: &Chart,
        blocks: &[Vec<Candidate>],
        count: usize,
    ) -> Result<usize, Error> {
        let (first, mut batch, mut labels) = (self.entries.len(), Vec::new(), Vec::new());
        for block in blocks {
            let mut numbers: Vec<u64> = (self.next..).take(count).collect();
            self.next += count as u64;
            if !self.is_noisy {
                numbers[0] = 0;
            }
            labels.push(numbers[0]);
            batch.extend(block.iter().flat_map(|&one| numbers.iter().map(move |&n| (one, n))));
        }
        let samples = search.sample(&batch)?;
        let mut samples = samples.chunks(count);
        for (block, label) in blocks.iter().zip(labels) {
            let samples: Vec<&[Vec<f64>]> = samples.by_ref().take(block.len()).collect();
            let noise: Rc<[Noise]> =
                (0..self.columns).map(|column| self.noise(block, &samples, column)).collect();
            for (&candidate, samples) in block.iter().zip(samples) {
                let means = |skip: usize, step: usize| -> Vec<f64> {
                    let some = || samples.iter().skip(skip.min(count - 1)).step_by(step);
                    let mean = |column: usize| some().map(|one| one[column]).collect::<Moments>();
                    (0..self.columns)
                        .map(mean)
                        .map(|of| if of.n > 0 { of.mean } else { f64::NAN })
                        .collect()
                };
                self.entries.push(Entry {
                    candidate,
                    spot: chart.spot(search.coordinates(candidate)),
                    block: label,
                    noise: noise.clone(),
                    replications: if self.is_noisy { count } else { 1 },
                    means: means(0, if self.is_noisy { 1 } else { count }),
                    halves: [score(&means(0, 2)), score(&means(1, 2))],
                });
            }
        }
        Ok(first)
    }

    fn noise(&mut self, block: &[Candidate], samples: &[&[Vec<f64>]], column: usize) -> Noise {
        let distinct =
            (0..block.len()).filter(|&i| samples[i].len() > 1 && !block[..i].contains(&block[i]));
        let mut table: Vec<Vec<f64>> =
            distinct.map(|i| samples[i].iter().map(|one| one[column]).collect()).collect();
        let is_patchy = |row: &Vec<f64>| row.iter().any(|value| value.is_nan() != row[0].is_nan());
        self.is_noisy |= table.iter().any(is_patchy);
        table.retain(|row| row.iter().all(|value| !value.is_nan()));
        let noise = Noise::of(&table);
        self.is_noisy |= noise.own() > 0.0 || (column > 0 && noise.shared() > 0.0);
        noise
    }

    /// The entries from `first` on, the best first.
    pub(super) fn ranked(&self, first: usize) -> Vec<&Entry> {
        let mut entries: Vec<&Entry> = self.entries[first..].iter().collect();
        entries.sort_by(|a, b| a.score().order(&b.score()));
        entries
    }
}

/// The distance between two spots, with a different category counting as a whole range.
pub(super) fn distance(a: &Spot, b: &Spot) -> f64 {
    let gap: DVector<f64> = &a.v - &b.v;
    (gap.norm_squared() + a.choice.iter().zip(&b.choice).filter(|(a, b)| a != b).count() as f64)
        .sqrt()
}
