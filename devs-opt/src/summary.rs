//! Replications of one point, folded into estimates as they finish.

use std::collections::HashMap;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use crate::estimate::{Moments, short, t_quantile};
use crate::readings::Changes;
use crate::{Estimate, Failures, Observation, Warning, WarningKind};

/// Each measure's estimate over the replications of one point.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Summary {
    replications: u64,
    pub(crate) transitions: u64,
    seed: u64,
    pub(crate) confidence: f64,
    #[serde(serialize_with = "as_map")]
    pub(crate) measures: Vec<(String, Estimate)>,
    pub(crate) warnings: Vec<Warning>,
    pub(crate) failures: Failures,
}

impl Summary {
    /// How many replications ran, with any that failed.
    pub fn replications(&self) -> u64 {
        self.replications
    }

    /// The transitions of all replications together.
    pub fn transitions(&self) -> u64 {
        self.transitions
    }

    /// The seed that reproduces these figures.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The confidence level of each interval.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// The estimate of the measure with this name.
    pub fn measure(&self, name: &str) -> Option<&Estimate> {
        self.measures().find_map(|(known, estimate)| (known == name).then_some(estimate))
    }

    /// The estimates by name, in the objective's order.
    pub fn measures(&self) -> impl ExactSizeIterator<Item = (&str, &Estimate)> {
        self.measures.iter().map(|(name, estimate)| (name.as_str(), estimate))
    }

    /// Reasons to doubt the estimates.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The replications that failed, if the driver [went on](crate::OnFailure).
    pub fn failures(&self) -> &Failures {
        &self.failures
    }
}

pub(crate) fn as_map<S: Serializer>(
    pairs: &[(String, Estimate)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(name, estimate)| (name, estimate)))
}

/// A [`Summary`] in the making. Unless it keeps the values, its size does not depend on the number
/// of replications.
#[derive(Default)]
pub(crate) struct Totals {
    keeps_values: bool,
    pub(crate) replications: u64,
    pub(crate) failed: u64,
    transitions: u64,
    measures: Vec<Measure>,
    columns: HashMap<String, usize>,
    /// The names last seen, and the column of each.
    layout: (Arc<[String]>, Vec<usize>),
}

#[derive(Default)]
pub(crate) struct Measure {
    pub(crate) name: String,
    pub(crate) values: Moments,
    pub(crate) changes: Changes,
    /// Whether it is no cause for a warning if the measure never has a value.
    may_be_absent: bool,
    kept: Vec<f64>,
    trend: Trend,
}

impl Totals {
    pub(crate) fn new(keeps_values: bool) -> Totals {
        Totals { keeps_values, ..Totals::default() }
    }

    pub(crate) fn measures(&self) -> &[Measure] {
        &self.measures
    }

    /// Each measure's value in each replication, with NaN for a missing one, if they were kept.
    pub(crate) fn take_values(&mut self) -> Vec<Vec<f64>> {
        let count = if self.keeps_values { self.replications as usize } else { 0 };
        let take = |measure: &mut Measure| {
            measure.kept.resize(count, f64::NAN);
            std::mem::take(&mut measure.kept)
        };
        self.measures.iter_mut().map(take).collect()
    }

    pub(crate) fn add(&mut self, observation: &Observation) {
        self.replications += 1;
        self.failed += u64::from(observation.failure.is_some());
        self.transitions = self.transitions.saturating_add(observation.transitions);
        if !Arc::ptr_eq(&self.layout.0, &observation.names) {
            if self.layout.0 != observation.names {
                self.layout.1 = observation.names.iter().map(|name| self.column(name)).collect();
            }
            self.layout.0 = observation.names.clone();
        }
        for (index, &column) in self.layout.1.iter().enumerate() {
            let measure = &mut self.measures[column];
            if let Some(value) = observation.values[index] {
                measure.values.add(value);
                measure.changes.add(value);
                if self.keeps_values {
                    measure.kept.resize(self.replications as usize - 1, f64::NAN);
                    measure.kept.push(value);
                }
            }
            if let Some(&Some(quarters)) = observation.quarters.get(index) {
                measure.trend.add(quarters);
            }
        }
    }

    /// Gives no warning if these measures are missing from every replication.
    pub(crate) fn allow_absent(&mut self, names: &[String]) {
        for &column in names.iter().filter_map(|name| self.columns.get(name)) {
            self.measures[column].may_be_absent = true;
        }
    }

    fn column(&mut self, name: &str) -> usize {
        *self.columns.entry(name.to_owned()).or_insert_with(|| {
            self.measures.push(Measure { name: name.to_owned(), ..Measure::default() });
            self.measures.len() - 1
        })
    }

    pub(crate) fn finish(self, seed: u64, confidence: f64) -> Summary {
        let Totals { replications, failed, transitions, measures, .. } = self;
        let watched = measures.iter().filter(|measure| measure.trend.rise.n > 0).count();
        let unsettled = measures.iter().filter(|measure| measure.trend.keeps_growing(watched));
        let mut warnings = warn(
            WarningKind::Unsettled,
            unsettled,
            |Measure { name, trend, .. }| {
                let [first, .., last] = trend.sums.map(|sum| sum / trend.rise.n as f64);
                format!(
                    "`{name}` does not settle: it averages {} in the first quarter of a run and {} in \
                 the last, so its estimate depends on the run's length. Is a queue unstable?",
                    short(first),
                    short(last)
                )
            },
        );
        let missing = measures.iter().filter(|measure| measure.values.n < replications - failed);
        let missing = missing.filter(|measure| measure.values.n > 0 || !measure.may_be_absent);
        warnings.extend(warn(WarningKind::Missing, missing, |measure| {
            missing_message(&measure.name, measure.values.n, replications - failed)
        }));
        let mut quantiles = HashMap::new();
        let mut quantile = |freedom| {
            *quantiles.entry(freedom).or_insert_with(|| t_quantile(0.5 + confidence / 2.0, freedom))
        };
        let measures = measures.into_iter().map(|m| (m.name, m.values.estimate(&mut quantile)));
        let measures = measures.collect();
        Summary {
            replications,
            transitions,
            seed,
            confidence,
            measures,
            warnings,
            failures: Failures::default(),
        }
    }
}

pub(crate) fn missing_message(name: &str, present: u64, replications: u64) -> String {
    match present {
        0 => format!("`{name}` is missing: no replication observed it"),
        _ => format!(
            "`{name}` is missing in {} of {replications} replications; its estimate rests on the \
             other {present}",
            replications - present
        ),
    }
}

/// A warning for each of the first few measures, and one that counts the rest.
pub(crate) fn warn<M>(
    kind: WarningKind,
    mut measures: impl Iterator<Item = M>,
    message: impl Fn(M) -> String,
) -> Vec<Warning> {
    let mut messages: Vec<String> = measures.by_ref().take(8).map(message).collect();
    if let rest @ 1.. = measures.count() {
        messages.push(format!("the same holds for {rest} more measures"));
    }
    messages.into_iter().map(|message| Warning::new(kind, message)).collect()
}

/// How a measure moves through the four quarters of a run.
///
/// From an empty start an overloaded queue's quarters stand as 1 : 3 : 5 : 7, and those of a queue
/// at full load as 1 : 1.8 : 2.4 : 2.8. A stable queue rises too, but has levelled off by the second.
#[derive(Default)]
struct Trend {
    sums: [f64; 4],
    /// How far the last quarter exceeds [`Trend::GROWTH`] times the second.
    rise: Moments,
    /// The replications that climb in three nearly equal steps.
    straight: u64,
}

impl Trend {
    const GROWTH: f64 = 1.25;

    fn add(&mut self, quarters: [f64; 4]) {
        let [first, second, third, last] = quarters.map(f64::abs);
        self.sums.iter_mut().zip(quarters).for_each(|(sum, quarter)| *sum += quarter);
        self.rise.add(last - Trend::GROWTH * second);
        let step = (last - first) / 3.0;
        let is_even = |climb: f64| (climb - step).abs() < 0.6 * step;
        let is_straight = [second - first, third - second, last - third].into_iter().all(is_even);
        self.straight += u64::from(is_straight && last > 3.5 * first);
    }

    /// The risk of a false alarm is shared among the `watched` measures.
    fn keeps_growing(&self, watched: usize) -> bool {
        let n = self.rise.n;
        // A stable queue's replication looks straight about once in a hundred.
        let all_straight = self.straight == n && 0.01f64.powf(n as f64) * watched as f64 <= 0.2;
        let [first, second, third, last] = self.sums.map(f64::abs);
        let climbs = first < second && second < third && last - third > 0.25 * (third - second);
        n > 0 && climbs && (all_straight || self.rise.is_positive(1.0 - 0.02 / watched as f64))
    }
}
