//! Derivatives that the model itself reports.

use std::ops::Range;

use super::path::mean;
use super::{Candidate, FIRST_SAMPLE, Search};
use crate::{Error, Observation, Response, Trial, Variable};

impl Search<'_> {
    /// The cost's derivative in each variable, in each of the samples with these numbers.
    pub(crate) fn derivatives(
        &mut self,
        at: Candidate,
        numbers: Range<u64>,
    ) -> Result<Vec<Vec<f64>>, Error> {
        self.sample(&numbers.clone().map(|number| (at, number)).collect::<Vec<_>>())?;
        // These trials have just run, so the driver's cache holds them.
        let trials: Vec<Trial> = match self.path {
            Some(path) => (0..path.length).map(|number| self.trial(at, number)).collect(),
            None => numbers.clone().map(|number| self.trial(at, FIRST_SAMPLE + number)).collect(),
        };
        let (problem, mut rows) = (self.problem, Vec::<Vec<f64>>::new());
        let sign = problem.sense().sign();
        let mut measures = Vec::new();
        self.driver.observe(&trials, |index, observation| {
            if observation.failure.is_some() {
                rows.push(vec![f64::NAN; problem.variables().len()]);
                return Ok(());
            } else if measures.is_empty() {
                let each =
                    problem.variables().iter().map(|variable| measure(variable, observation));
                measures = each.collect::<Result<_, _>>()?;
            }
            let read = |measure: &Response| Ok(sign * measure.read(&trials[index], observation)?);
            rows.push(measures.iter().map(read).collect::<Result<_, Error>>()?);
            Ok(())
        })?;
        if self.path.is_none() {
            return Ok(rows);
        }
        let means: Vec<f64> =
            (0..problem.variables().len()).map(|i| mean(rows.iter().map(|row| row[i]))).collect();
        Ok(numbers.map(|_| means.clone()).collect())
    }
}

/// The one measure that holds the derivative in a variable.
fn measure(variable: &Variable, observation: &Observation) -> Result<Response, Error> {
    let (name, names) = (variable.name(), observation.names.iter());
    let (own, ending) = (format!("d_{name}"), format!(".d_{name}"));
    match names.filter(|known| **known == own || known.ends_with(&ending)).collect::<Vec<_>>()[..] {
        [only] => Ok(only.as_str().into()),
        [] => Err(Error::Invalid(format!(
            "the model reports no derivative in `{name}`: add a measure `{own}`, or choose another estimator"
        ))),
        [first, second, ..] => Err(Error::Invalid(format!(
            "both `{first}` and `{second}` report the derivative in `{name}`: rename one"
        ))),
    }
}
