//! What a run measured.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use super::ending::Ending;
use super::meter::{Meters, Total};
use crate::structure::MeasureTable;
use crate::{MeasureInfo, MeasureKind, RunWarning, Time};

/// Why a run is not going on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum End {
    /// The clock reached the end time.
    Time,
    /// A condition came true.
    Condition,
    /// A component asked to [`stop`](crate::Context::stop).
    Stopped,
    /// Every model is passive, and there is no end time to go on to.
    Passive,
    /// The run has not ended: it is between steps, or an observer halted it.
    Paused,
}

impl fmt::Display for End {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            End::Time => "the end time was reached",
            End::Condition => "the end condition came true",
            End::Stopped => "a component stopped the run",
            End::Passive => "every model is passive",
            End::Paused => "the run is paused",
        })
    }
}

/// The times at which the measures restart or are sampled, and the samples.
#[derive(Debug, Clone, Default)]
pub(crate) struct Milestones {
    /// The end of the warm-up, until the clock has passed it.
    warmup: Option<Time>,
    /// The ends of the first three quarters that the clock has yet to pass, latest first.
    quarters: Vec<Time>,
    /// Every meter's total at each quarter that has been passed.
    totals: Vec<Total>,
    until: Time,
}

impl Milestones {
    pub(crate) fn new(start: Time, warmup: Time, until: Time) -> Milestones {
        let from = start + warmup;
        let quarter = (until - from).ticks().map(|ticks| Time::from_ticks(ticks / 4));
        let quarter = quarter.filter(|&quarter| quarter > Time::ZERO);
        Milestones {
            warmup: (warmup > Time::ZERO).then_some(from),
            quarters: quarter.map_or(Vec::new(), |q| [3, 2, 1].map(|n| from + q * n).into()),
            totals: Vec::new(),
            until,
        }
    }

    /// The next one. Events at that very time come before it.
    pub(crate) fn next(&self) -> Time {
        self.warmup.or(self.quarters.last().copied()).unwrap_or(Time::INFINITY)
    }

    /// Deals with the milestones before `time`.
    pub(crate) fn pass(&mut self, time: Time, meters: &mut Meters) {
        if let Some(end) = self.warmup.take_if(|end| *end < time) {
            meters.restart(end, false);
        }
        while let Some(end) = self.quarters.pop_if(|end| *end < time) {
            self.totals.extend(meters.meters.iter().map(|meter| meter.total_at(end)));
        }
    }

    pub(crate) fn read(&self, table: &MeasureTable, meters: &Meters, now: Time) -> Vec<Reading> {
        let count = meters.meters.len();
        let is_complete = now == self.until && self.totals.len() == 3 * count;
        let read = |(&index, info): (&usize, &MeasureInfo)| {
            if self.warmup.is_some() {
                return Reading::default();
            }
            let total = meters.meters[index].total_at(now);
            let after = |quarters: usize| match quarters {
                0 => Total::default(),
                4 => total,
                _ => self.totals[(quarters - 1) * count + index],
            };
            let quarter = |n: usize| after(n + 1).since(after(n)).value(info.kind());
            Reading {
                value: meters.value(index, info, now),
                weight: total.weight,
                quarters: (is_complete && !info.kind().is_derived())
                    .then(|| std::array::from_fn(quarter)),
                series: meters
                    .series(index)
                    .filter(|_| !info.kind().is_derived())
                    .map(|series| series.as_slice().into()),
            }
        };
        table.meters.iter().zip(&table.infos).map(read).collect()
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Reading {
    value: Option<f64>,
    weight: f64,
    quarters: Option<[Option<f64>; 4]>,
    series: Option<Box<[(Time, f64)]>>,
}

/// The counts and measures of one run, closed at the time that it has reached.
#[derive(Debug, Clone)]
pub struct Outcome {
    pub(crate) end: End,
    pub(crate) time: Time,
    pub(crate) steps: u64,
    pub(crate) transitions: u64,
    pub(crate) table: Arc<MeasureTable>,
    pub(crate) readings: Vec<Reading>,
    pub(crate) ending: Ending,
}

impl Outcome {
    /// Why the run ended.
    pub fn end(&self) -> End {
        self.end
    }

    /// The time at which it ended.
    pub fn time(&self) -> Time {
        self.time
    }

    /// The number of cycles of the root coordinator.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The number of transitions, warm-up included. A confluent one counts once.
    pub fn transitions(&self) -> u64 {
        self.transitions
    }

    /// Every measure, in the order of [`Structure::measures`](crate::Structure::measures).
    pub fn measures(&self) -> impl ExactSizeIterator<Item = Measure<'_>> {
        self.table.infos.iter().zip(&self.readings).map(|(info, reading)| Measure { info, reading })
    }

    /// The measure at a path, such as `desk.wait`.
    pub fn measure(&self, path: &str) -> Option<Measure<'_>> {
        self.measures().find(|measure| measure.name() == path)
    }

    /// The value of the measure at a path, unless there is no such measure or it is missing.
    pub fn value(&self, path: &str) -> Option<f64> {
        self.measure(path)?.value()
    }

    /// Reasons to doubt the measures, from what the components [report](crate::Atomic::at_end).
    /// A run that has not ended has none.
    pub fn warnings(&self) -> Vec<RunWarning> {
        self.ending.all_warnings()
    }

    /// What the warnings are drawn from.
    #[doc(hidden)]
    pub fn ending(&self) -> &Ending {
        &self.ending
    }
}

impl PartialEq for Outcome {
    fn eq(&self, other: &Outcome) -> bool {
        let counts = |of: &Outcome| (of.end, of.time, of.steps, of.transitions);
        counts(self) == counts(other)
            && self.readings == other.readings
            && self.table.infos == other.table.infos
    }
}

/// One measure of one run, from the end of the warm-up on.
#[derive(Debug, Clone, Copy)]
pub struct Measure<'a> {
    info: &'a MeasureInfo,
    reading: &'a Reading,
}

impl<'a> Measure<'a> {
    /// The path, such as `desk.wait`.
    pub fn name(self) -> &'a str {
        self.info.name()
    }

    /// The kind.
    pub fn kind(self) -> MeasureKind {
        self.info.kind()
    }

    /// The value. It is missing for a tally with no observations, for a level over no time, and
    /// for every measure of a run that ended within its warm-up.
    pub fn value(self) -> Option<f64> {
        self.reading.value
    }

    /// How many observations a tally has had.
    pub fn observations(self) -> Option<u64> {
        (self.kind() == MeasureKind::Tally).then_some(self.reading.weight as u64)
    }

    /// What a mean was taken over: a tally's observations, the time of a level or a rate, or the
    /// integral of a share's whole. Two readings of one run thus give the mean between them.
    pub fn weight(self) -> Option<f64> {
        match self.kind() {
            MeasureKind::Tally => Some(self.reading.weight),
            MeasureKind::Level | MeasureKind::Share | MeasureKind::Rate => {
                Some(self.reading.weight / crate::time::TICKS_PER_UNIT as f64)
            }
            _ => None,
        }
    }

    /// The value over each quarter of the time from the warm-up to the experiment's end time, if
    /// the run ended there. A measure that keeps rising through them does not settle.
    pub fn quarters(self) -> Option<[Option<f64>; 4]> {
        self.reading.quarters
    }

    /// Each observation, amount or new level with its time, if the experiment
    /// [asked](crate::Experiment::with_series) for that. A share gives its part.
    pub fn series(self) -> Option<&'a [(Time, f64)]> {
        self.reading.series.as_deref()
    }
}
