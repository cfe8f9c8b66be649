//! Replicating the scenarios of a comparison.

use devs_core::Replication;

use super::comparison::Sample;
use super::difference::{Level, estimate};
use crate::limits::admit_replications;
use crate::readings::Readings;
use crate::summary::Totals;
use crate::{ConstrainedMean, Driver, Error, Observation, Point, Response, Scenarios, Stop};
use crate::{Trial, Warning, WarningKind};

/// Scenarios take turns of this many replications, so that work cut short has some of each.
const TURN: u64 = 256;

/// One response in one scenario.
#[derive(Clone, Default)]
pub(super) struct Column {
    values: Vec<Option<f64>>,
    pub(super) readings: Readings,
}

impl Column {
    fn read(
        &mut self,
        response: &Response,
        trial: &Trial,
        seen: &Observation,
    ) -> Result<(), Error> {
        let value = self.readings.read(response, trial, seen)?;
        self.values.push(Some(value).filter(|value| !value.is_nan()));
        Ok(())
    }
}

/// What one scenario's replications gave.
#[derive(Clone)]
pub(super) struct Record {
    pub(super) objective: Column,
    constraints: Vec<Column>,
}

impl Record {
    pub(super) fn into_sample(
        self,
        (name, x): (&str, &Point),
        scenarios: &Scenarios,
        driver: &Driver,
        level: &mut Level,
    ) -> Sample {
        let judged = scenarios.means().zip(&self.constraints).map(|((constraint, _), column)| {
            let mean = estimate(&column.values, level);
            ConstrainedMean::new(constraint, mean, &column.readings, driver, x)
        });
        let constraints: Vec<ConstrainedMean> = judged.collect();
        Sample {
            name: name.to_owned(),
            x: x.clone(),
            failed: driver.failures().count_at(x),
            estimate: estimate(&self.objective.values, level),
            feasible: constraints.iter().map(ConstrainedMean::feasibility).max(),
            constraints,
            values: self.objective.values,
            constrained_values: self.constraints.into_iter().map(|column| column.values).collect(),
        }
    }
}

impl Driver {
    /// Each scenario's responses, and the reasons to doubt them.
    pub(super) fn sample(
        &mut self,
        scenarios: &Scenarios,
        wanted: u64,
    ) -> Result<(Vec<Record>, Vec<Warning>), Error> {
        let count = scenarios.iter().len();
        let each = wanted.min(self.remaining() / count as u64);
        if each < 2 {
            return Err(Error::Invalid(match wanted {
                0 | 1 => "an interval takes at least 2 replications of each scenario".to_owned(),
                _ => format!(
                    "the budget is too small: {count} scenarios take at least {}",
                    2 * count
                ),
            }));
        }
        admit_replications(each.saturating_mul(count as u64), "a comparison")?;
        let constraints = vec![Column::default(); scenarios.means().count()];
        let mut records = vec![Record { objective: Column::default(), constraints }; count];
        let mut totals: Vec<Totals> = scenarios.iter().map(|_| Totals::default()).collect();
        let ran = (0..each).step_by(TURN as usize).try_for_each(|first| {
            scenarios.iter().enumerate().try_for_each(|(at, (_, point))| {
                let family = if scenarios.common_random_numbers() { 0 } else { at as u64 + 1 };
                let key = |number| Replication::new(number).with_family(family);
                let mut trial = self.trial(point, key(first));
                self.stream(trial.clone(), TURN.min(each - first), false, |observation| {
                    let Record { objective, constraints } = &mut records[at];
                    trial.replication = key(objective.values.len() as u64);
                    objective.read(scenarios.response(), &trial, &observation)?;
                    for ((_, response), column) in scenarios.means().zip(constraints) {
                        column.read(response, &trial, &observation)?;
                    }
                    totals[at].add(&observation);
                    Ok(())
                })
            })
        });
        let least = records.iter().map(|record| record.objective.values.len()).min().unwrap_or(0);
        let stop = match ran {
            Err(Error::Stopped(stop)) if least >= 2 => Some(stop),
            other => other.map(|()| (each < wanted).then_some(Stop::Budget))?,
        };
        let incomplete = stop.map(|stop| {
            let message =
                format!("only {least} of {wanted} replications ran for every scenario: {stop}");
            Warning::new(WarningKind::Incomplete, message)
        });
        // One unstable queue unsettles many measures, and the first says enough.
        let unsettled = scenarios.iter().zip(totals).filter_map(|((name, _), totals)| {
            let summary = totals.finish(self.seed, self.confidence);
            let first = summary.warnings().iter().find(|w| w.kind() == WarningKind::Unsettled)?;
            Some(Warning::new(WarningKind::Unsettled, format!("in `{name}`, {first}")))
        });
        Ok((records, incomplete.into_iter().chain(unsettled).collect()))
    }
}
