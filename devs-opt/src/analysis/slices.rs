//! A run's measures, read at the ends of equal slices of its time.
//!
//! A tally and a level both become sums with weights, and the memory does not depend on the length
//! of the run.

use devs_core::{End, Error, MeasureKind, Outcome, Prepared, Replication, RootCoordinator, Time};
use serde::{Deserialize, Serialize};

use super::series::Cell;
use crate::simulation::STEPS_BETWEEN_LOOKS;

/// The slices of all measures together stay under this number, as far as they can.
const MOST_CELLS: usize = 1 << 22;
pub(super) const FEWEST_SLICES: usize = 20;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Slicing {
    /// How many times the experiment's length to run for.
    pub(crate) stretch: u64,
    pub(crate) count: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Slices {
    pub(super) from: f64,
    pub(super) width: f64,
    pub(super) count: usize,
    /// Whether a later end time would add nothing.
    pub(super) is_over: bool,
    /// Whether rates or staff vary by design. Older journals do not say.
    #[serde(default)]
    pub(super) varies: bool,
    pub(super) tracks: Vec<Track>,
}

/// A measure that has a long-run mean.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Track {
    /// Its place among all the measures.
    pub(super) index: usize,
    pub(super) is_total: bool,
    /// The running total at the start, and at the end of each slice.
    totals: Vec<Cell>,
}

impl Slices {
    /// The slices are incomplete if the run has become unwanted.
    pub(crate) fn record(
        prepared: &Prepared,
        replication: Replication,
        slicing: Slicing,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<(Outcome, Slices), Error> {
        let experiment = prepared.experiment();
        let from = experiment.start() + experiment.warmup();
        let measures = prepared.structure().measures().len().max(1);
        let count = slicing.count.min(MOST_CELLS / measures).max(FEWEST_SLICES) / 10 * 10;
        if experiment.until().is_finite() {
            let span = ((experiment.until() - from) * slicing.stretch).min(Time::MAX - from);
            let (mut root, mut slices) =
                (prepared.start(replication)?, Slices::new(prepared, from));
            slices.fill(&mut root, from, span, count, is_unwanted)?;
            // A model that ends early is sliced again, over the time that it really took.
            if slices.count > count / 2 {
                slices.is_over = !root.next_time().is_finite()
                    || slices.count < count
                    || from + span == Time::MAX;
                return Ok(slices.finish(&root));
            }
        }
        let (mut root, mut slices) = (prepared.start(replication)?, Slices::new(prepared, from));
        slices.fill_to_the_end(&mut root, from, count, is_unwanted)?;
        if !root.next_time().is_finite() {
            // The components report only once the run has found that it is over.
            root.run_steps(1)?;
        }
        Ok(slices.finish(&root))
    }

    fn finish(self, root: &RootCoordinator) -> (Outcome, Slices) {
        let outcome = root.outcome();
        let varies = outcome.ending().varies;
        (outcome, Slices { varies, ..self })
    }

    fn new(prepared: &Prepared, from: Time) -> Slices {
        let tracks =
            prepared.structure().measures().iter().enumerate().filter_map(|(index, info)| {
                let is_total = matches!(info.kind(), MeasureKind::Count | MeasureKind::Integral);
                let has_mean = !matches!(info.kind(), MeasureKind::Quantile | MeasureKind::Maximum);
                has_mean.then(|| Track { index, is_total, totals: vec![Cell::default()] })
            });
        Slices {
            from: from.as_f64(),
            width: 0.0,
            count: 0,
            is_over: true,
            varies: false,
            tracks: tracks.collect(),
        }
    }

    /// Runs through `count` slices of a span, unless the run is stopped.
    fn fill(
        &mut self,
        root: &mut RootCoordinator,
        from: Time,
        span: Time,
        count: usize,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<(), Error> {
        let ticks = i128::from(span.ticks().unwrap_or(0));
        self.width = span.as_f64() / count as f64;
        for slice in 1..=count {
            let end = from + Time::from_ticks((ticks * slice as i128 / count as i128) as i64);
            if reach(root, end, is_unwanted)? != End::Time {
                break;
            }
            self.read(root);
        }
        Ok(())
    }

    /// Runs until the model ends by itself. Neighbouring slices merge whenever there are `most`.
    fn fill_to_the_end(
        &mut self,
        root: &mut RootCoordinator,
        from: Time,
        most: usize,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<(), Error> {
        if reach(root, from, is_unwanted)? != End::Time {
            return Ok(());
        }
        let Some(gap) = (root.next_time() - from).ticks() else { return Ok(()) };
        let mut width = Time::from_ticks((gap / most as i64).max(1));
        loop {
            let end = (from + width * (self.count as u64 + 1)).min(Time::MAX);
            // The slice in which the run ends is not whole, and is left out.
            if reach(root, end, is_unwanted)? != End::Time
                || !root.next_time().is_finite()
                || end == Time::MAX
            {
                self.width = width.as_f64();
                return Ok(());
            }
            self.read(root);
            if self.count == most {
                for Track { totals, .. } in &mut self.tracks {
                    *totals = totals.iter().copied().step_by(2).collect();
                }
                (self.count, width) = (most / 2, width * 2);
            }
        }
    }

    fn read(&mut self, root: &RootCoordinator) {
        let outcome = root.outcome();
        let (measures, elapsed): (Vec<_>, _) =
            (outcome.measures().collect(), root.now().as_f64() - self.from);
        for track in &mut self.tracks {
            let measure = measures[track.index];
            let value = measure.value().unwrap_or(0.0);
            track.totals.push(match measure.weight() {
                Some(weight) => Cell { sum: value * weight, weight },
                None => Cell { sum: value, weight: elapsed },
            });
        }
        self.count += 1;
    }

    /// A track's total between two times, counted from the first slice, to the nearest slice.
    pub(super) fn between(&self, track: usize, from: f64, to: f64) -> Cell {
        let totals = &self.tracks[track].totals;
        let at = |time: f64| totals[((time / self.width).round() as usize).min(self.count)];
        at(to).since(at(from))
    }

    /// Whether slices that were read from a file agree with themselves, and with so many measures.
    pub(crate) fn fit(&self, measures: usize) -> bool {
        let fits = |track: &Track| track.index < measures && track.totals.len() - 1 == self.count;
        self.width >= 0.0 && self.tracks.iter().all(|track| !track.totals.is_empty() && fits(track))
    }

    pub(super) fn span(&self) -> f64 {
        self.width * self.count as f64
    }
}

/// Runs until a time, or gives [`End::Paused`] once the run is unwanted.
fn reach(
    root: &mut RootCoordinator,
    time: Time,
    is_unwanted: &dyn Fn() -> bool,
) -> Result<End, Error> {
    while !is_unwanted() {
        match root.run_towards(time, STEPS_BETWEEN_LOOKS)? {
            End::Paused => {}
            end => return Ok(end),
        }
    }
    Ok(End::Paused)
}
