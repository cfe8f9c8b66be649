//! Single replications of a solver's own choosing, for methods that want new ones at every step.

use super::{Candidate, FIRST_FRESH, FIRST_SAMPLE, Search};
use crate::estimate::Moments;
use crate::{Error, Stop};

impl Search<'_> {
    /// Each candidate's cost and then its slacks in the sample with that number, in one parallel
    /// batch. Under common random numbers, candidates share the streams of a number.
    ///
    /// Samples are apart from [`Search::costs`].
    pub(crate) fn sample(&mut self, batch: &[(Candidate, u64)]) -> Result<Vec<Vec<f64>>, Error> {
        if batch.iter().any(|&(_, number)| number >= FIRST_FRESH - FIRST_SAMPLE) {
            return Err(Error::Stopped(Stop::Budget));
        }
        if self.path.is_some() {
            return self.sample_path(batch);
        }
        let (problem, spent) = (self.problem, self.simulated());
        let trial = |&(one, number): &(Candidate, u64)| self.trial(one, FIRST_SAMPLE + number);
        let trials: Vec<_> = batch.iter().map(trial).collect();
        let sign = problem.sense().sign();
        let mut samples = Vec::with_capacity(batch.len());
        self.driver.observe(&trials, |index, observation| {
            let (trial, (candidate, number)) = (&trials[index], batch[index]);
            let mut sample = vec![sign * problem.response().read(trial, observation)?];
            for (constraint, response) in problem.means() {
                sample.push(constraint.slack(response.read(trial, observation)?));
            }
            let record = &mut self.records[candidate.0];
            record.reached_after.get_or_insert(spent + index as u64);
            if let Err(place) = record.samples.binary_search_by_key(&number, |&(number, _)| number)
            {
                record.samples.insert(place, (number, sample[0]));
                for (extremes, &value) in record.extremes.iter_mut().zip(&sample) {
                    *extremes = extremes.with(value);
                }
                let columns = &mut record.sampled;
                columns.resize(sample.len(), Moments::default());
                let present = columns.iter_mut().zip(&sample).filter(|(_, value)| !value.is_nan());
                present.for_each(|(column, &value)| column.add(value));
            }
            samples.push(sample);
            Ok(())
        })?;
        Ok(samples)
    }
}
