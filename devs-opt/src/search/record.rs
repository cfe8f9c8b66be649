//! What a search knows of one point.

use crate::Point;
use crate::estimate::Moments;
use crate::readings::Extremes;

pub(super) struct Record {
    pub(super) point: Point,
    /// The cost and then each constraint's slack, by replication.
    pub(super) columns: Vec<Vec<f64>>,
    /// On a sample path, what the solver sees in their place.
    pub(super) shown: Vec<Vec<f64>>,
    /// The replications taken before this point was first simulated or recommended.
    pub(super) reached_after: Option<u64>,
    /// The cost in each sample, by rising number.
    pub(super) samples: Vec<(u64, f64)>,
    /// All the columns in those samples.
    pub(super) sampled: Vec<Moments>,
    /// Of each column, over the replications and the samples together.
    pub(super) extremes: Vec<Extremes>,
}

impl Record {
    pub(super) fn is_simulated(&self) -> bool {
        !self.columns[0].is_empty() || !self.samples.is_empty()
    }

    /// The columns as the solver sees them.
    pub(super) fn seen(&self) -> &[Vec<f64>] {
        if self.shown.is_empty() { &self.columns } else { &self.shown }
    }

    /// A column over the replications and the samples together.
    pub(super) fn pooled(&self, column: usize) -> Moments {
        let mut moments = self.sampled.get(column).copied().unwrap_or_default();
        self.columns[column]
            .iter()
            .filter(|value| !value.is_nan())
            .for_each(|&value| moments.add(value));
        moments
    }
}
