//! Sample-path optimisation: to the solver, every replication of a point is the mean of the same
//! fixed ones.

use super::{Candidate, FIRST_SAMPLE, Search};
use crate::estimate::Moments;
use crate::{Error, Stop};

/// Asking again about a point simulates nothing. After this many repeats for each point they are
/// counted as if they did, or a solver that replicates until its budget is spent would never end.
const FREE_REPEATS: u64 = 64;

#[derive(Clone, Copy)]
pub(super) struct Path {
    /// The real replications behind each value.
    pub(super) length: u64,
    free_repeats: u64,
    pub(super) counted_repeats: u64,
}

impl Path {
    pub(super) fn new(length: u64) -> Path {
        Path { length, free_repeats: 0, counted_repeats: 0 }
    }
}

impl Search<'_> {
    pub(super) fn replicate_path(&mut self, batch: &[(Candidate, usize)]) -> Result<(), Error> {
        let wanted = batch.iter().filter(|(_, count)| *count > 0).map(|&(one, _)| one);
        let result = self.walk(wanted);
        for &(candidate, count) in batch {
            let Some(means) = self.path_means(candidate) else { continue };
            let have = self.costs(candidate).len().max(1);
            let end = have + self.repeat(count.min(FIRST_SAMPLE as usize).saturating_sub(have));
            let columns = self.records[candidate.0].shown.iter_mut().zip(means);
            columns.for_each(|(column, mean)| column.resize(end, mean));
        }
        let is_cut = batch.iter().any(|&(one, count)| self.costs(one).len() < count);
        result.and(if is_cut { Err(Error::Stopped(Stop::Budget)) } else { Ok(()) })
    }

    pub(super) fn sample_path(
        &mut self,
        batch: &[(Candidate, u64)],
    ) -> Result<Vec<Vec<f64>>, Error> {
        let before = self.spent();
        self.walk(batch.iter().map(|&(one, _)| one))?;
        let repeats = batch.len().saturating_sub((self.spent() - before) as usize);
        if self.repeat(repeats) < repeats {
            return Err(Error::Stopped(Stop::Budget));
        }
        Ok(batch.iter().filter_map(|&(one, _)| self.path_means(one)).collect())
    }

    /// Runs the path at each new point, but begins none that the budget cannot finish.
    fn walk(&mut self, points: impl Iterator<Item = Candidate>) -> Result<(), Error> {
        let (room, Some(path)) = (self.remaining(), self.path) else { return Ok(()) };
        let mut seen = std::collections::HashSet::new();
        let new = points.filter(|&one| !self.has_path(one) && seen.insert(one));
        let new: Vec<_> = new.map(|one| (one, path.length as usize)).collect();
        let allowed = room.min(new.len() as u64);
        self.path = Some(Path { free_repeats: path.free_repeats + FREE_REPEATS * allowed, ..path });
        self.simulate(&new[..allowed as usize])?;
        if allowed < new.len() as u64 { Err(Error::Stopped(Stop::Budget)) } else { Ok(()) }
    }

    fn has_path(&self, candidate: Candidate) -> bool {
        let have = self.records[candidate.0].columns[0].len() as u64;
        self.path.is_some_and(|path| have >= path.length)
    }

    /// The mean cost and slacks, once the whole path has run. Missing values are left out.
    fn path_means(&self, candidate: Candidate) -> Option<Vec<f64>> {
        let columns = self.records[candidate.0].columns.iter();
        self.has_path(candidate)
            .then(|| columns.map(|column| mean(column.iter().copied())).collect())
    }

    /// Takes as many of these repeats as are allowed.
    fn repeat(&mut self, wanted: usize) -> usize {
        let (room, Some(path)) = (self.remaining(), &mut self.path) else { return wanted };
        let free = path.free_repeats.min(wanted as u64);
        let counted = room.min(wanted as u64 - free);
        path.free_repeats -= free;
        path.counted_repeats += counted;
        (free + counted) as usize
    }
}

/// The mean of those that are not missing, and NaN if all are.
pub(super) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let moments: Moments = values.collect();
    if moments.n > 0 { moments.mean } else { f64::NAN }
}
