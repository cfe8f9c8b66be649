//! Batches on their way to the pool and back: the budget, the cache and the journal.

use std::collections::HashSet;
use std::time::Instant;

use super::job::{Batch, Interrupts};
use crate::{Driver, Error, Observation, Phase, Stop, Trial};

/// The cache is emptied when it has grown to about this size.
const CACHE_BYTES: usize = 128 << 20;

impl Driver {
    /// Gives `deliver` the observations of `count` replications from `first` on, or of as many as
    /// can be had, past the cache. A stretched run is charged as that many replications.
    pub(crate) fn stream(
        &mut self,
        first: Trial,
        count: u64,
        in_pairs: bool,
        mut deliver: impl FnMut(Observation) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let cost = first.stretch();
        let (allowed, interrupts) = (count.min(self.remaining() / cost), self.begin()?);
        let batch = match in_pairs {
            true => Batch::Pairs(first, allowed - allowed % 2),
            false => Batch::Series(first, allowed),
        };
        self.reporter.begin(Phase::Replicating, allowed);
        let journal = self.pool.journal.clone();
        let result = self.pool.run(batch, interrupts, |trial, result| {
            let observation = self.policy.admit(trial, result, journal.as_deref())?;
            self.replications += cost;
            self.reporter.advance();
            deliver(observation)
        });
        self.reporter.report();
        result
            .map_err(|error| self.policy.annotate(error))
            .and_then(|()| within_budget(allowed, count))
    }

    /// Gives `deliver` each trial's index and observation, in order, for as many as can be had.
    pub(crate) fn observe(
        &mut self,
        trials: &[Trial],
        mut deliver: impl FnMut(usize, &Observation) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let interrupts = self.begin()?;
        interrupts.check()?;
        if self.cached_bytes > CACHE_BYTES {
            self.forget();
        }
        let mut seen = HashSet::new();
        let new =
            trials.iter().filter(|&trial| !self.cache.contains_key(trial) && seen.insert(trial));
        let mut new: Vec<Trial> = new.cloned().collect();
        let wanted = new.len() as u64;
        let allowed = wanted.min(self.remaining());
        new.truncate(allowed as usize);
        let began = Instant::now();
        let journal = self.pool.journal.clone();
        let result = self.pool.run(Batch::List(new), interrupts, |trial, result| {
            let mut observation = self.policy.admit(trial, result, journal.as_deref())?;
            observation.quarters = Vec::new();
            self.cached_bytes += 256 + size_of_val(&observation.values[..]);
            self.cache.insert(trial.clone(), observation);
            self.replications += 1;
            self.reporter.advance();
            Ok(())
        });
        self.simulating += began.elapsed();
        let observations = trials.iter().map_while(|trial| self.cache.get(trial));
        observations
            .enumerate()
            .try_for_each(|(index, observation)| deliver(index, observation))
            .map_err(|error| self.policy.annotate(error))?;
        result
            .map_err(|error| self.policy.annotate(error))
            .and_then(|()| within_budget(allowed, wanted))
    }

    /// Replicates an answer outside the budget, the cache and the time limit.
    pub(crate) fn observe_afresh(
        &mut self,
        first: Trial,
        count: u64,
        mut deliver: impl FnMut(&Trial, &Observation) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let interrupts = Interrupts { deadline: None, ..self.begin()? };
        self.reporter.begin(Phase::Confirming, count);
        let journal = self.pool.journal.clone();
        let result = self.pool.run(Batch::Series(first, count), interrupts, |trial, result| {
            let seen = self.policy.admit(trial, result, journal.as_deref())?;
            self.reporter.advance();
            deliver(trial, &seen)
        });
        self.reporter.report();
        result.map_err(|error| self.policy.annotate(error))
    }

    /// The interrupts for a batch. The first call opens the journal and starts the clock.
    pub(crate) fn begin(&mut self) -> Result<Interrupts, Error> {
        if let Some(journal) = &self.journal {
            let seconds = self.pool.timeout.unwrap_or_default().as_secs_f64();
            let identity = self.pool.objective().identity().with_limit("seconds", seconds);
            let identity =
                identity.and(&self.identity).with_limit("stops", self.pool.ends_at_failure);
            self.pool.journal = Some(journal.open(identity, self.seed)?);
            self.journal = None;
        }
        if let Some(limit) = self.time_limit.take() {
            self.interrupts.deadline = Instant::now().checked_add(limit);
        }
        Ok(self.interrupts.clone())
    }
}

fn within_budget(allowed: u64, wanted: u64) -> Result<(), Error> {
    if allowed < wanted { Err(Error::Stopped(Stop::Budget)) } else { Ok(()) }
}
