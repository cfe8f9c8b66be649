//! One response at a fixed list of points, replicated as far as a method asks.

use std::collections::HashMap;

use devs_core::Replication;

use crate::readings::Readings;
use crate::{Driver, Error, Point, Response, Stop};

pub(crate) struct Samples<'a> {
    pub(crate) driver: &'a mut Driver,
    response: &'a Response,
    points: Vec<Point>,
    values: Vec<Vec<f64>>,
    readings: Vec<Readings>,
    common_random_numbers: bool,
}

impl<'a> Samples<'a> {
    pub(crate) fn new(
        driver: &'a mut Driver,
        response: &'a Response,
        points: Vec<Point>,
        common_random_numbers: bool,
    ) -> Samples<'a> {
        let values = vec![Vec::new(); points.len()];
        let readings = vec![Readings::default(); points.len()];
        Samples { driver, response, points, values, readings, common_random_numbers }
    }

    /// Brings each point up to its number of replications, in one parallel batch. If the driver
    /// stops the work, what ran before that is kept.
    pub(crate) fn replicate(&mut self, batch: &[(usize, usize)]) -> Result<(), Error> {
        let (mut trials, mut owners, mut planned) = (Vec::new(), Vec::new(), HashMap::new());
        // One trial beyond the budget is enough to be told that it is spent.
        let most = usize::try_from(self.remaining()).map_or(usize::MAX, |n| n.saturating_add(1));
        let mut is_cut = false;
        for &(index, count) in batch {
            let have = planned.entry(index).or_insert(self.values[index].len());
            let end = count.min(have.saturating_add(most));
            is_cut |= end < count;
            let family = if self.common_random_numbers { 0 } else { index as u64 + 1 };
            for number in *have..end {
                let key = Replication::new(number as u64).with_family(family);
                trials.push(self.driver.trial(&self.points[index], key));
                owners.push(index);
            }
            *have = end.max(*have);
        }
        self.driver.observe(&trials, |index, observation| {
            let owner = owners[index];
            let value = self.readings[owner].read(self.response, &trials[index], observation)?;
            self.values[owner].push(value);
            Ok(())
        })?;
        if is_cut { Err(Error::Stopped(Stop::Budget)) } else { Ok(()) }
    }

    /// The response in each replication so far, with NaN for a missing value.
    pub(crate) fn values(&self, index: usize) -> &[f64] {
        &self.values[index]
    }

    /// Whether a point's values vary too little to show that `leader` is the best.
    pub(crate) fn casts_doubt(&self, index: usize, leader: usize) -> bool {
        self.readings[index].casts_doubt(&self.readings[leader], self.driver, &self.points[index])
    }

    pub(crate) fn has_failed(&self, index: usize) -> bool {
        let failures = self.driver.failures();
        failures.count() > 0 && failures.count_at(&self.points[index]) > 0
    }

    /// The replications that the budget still allows.
    pub(crate) fn remaining(&self) -> u64 {
        self.driver.remaining()
    }
}
