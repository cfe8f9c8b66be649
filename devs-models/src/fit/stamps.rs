//! Time stamps made ready for a rate: batches, rounding, the time observed, and evenness.

use devs_core::Stream;

use super::change_points::LEAST_ARRIVALS;
use super::sample::Sample;
use super::statistics::{cells_for, chi_square_tail, continuous};
use crate::Distribution;

/// Stamps on a grid that is wider than this share of the period may follow a timetable.
const COARSEST_TICK: f64 = 0.05;

/// The times of arrival events, rising.
pub(super) struct Events {
    pub(super) times: Vec<f64>,
    /// The step of the clock that they were read from, or 0.
    pub(super) step: f64,
    /// The stamps that equal an earlier one.
    pub(super) ties: usize,
    /// The sizes, if there are more ties than the clock's step explains.
    pub(super) batches: Option<Sample>,
}

impl Events {
    pub(super) fn new(stamps: &Sample, period: Option<f64>, mut stream: Stream) -> Events {
        let (mut step, distinct) = (stamps.resolution(), stamps.cells.len() as f64);
        // Single arrivals fill a tick with the chance q = 1 − exp(−rate × step), and the share of
        // gaps that are one tick long estimates q, whether or not there are batches.
        let adjacent = stamps.cells.windows(2).filter(|pair| pair[1].0 - pair[0].0 < 1.5 * step);
        let filled = adjacent.count() as f64 / (distinct - 1.0);
        let mut by_chance =
            if filled > 0.0 { distinct * (-(-filled).ln_1p() / filled - 1.0) } else { 0.0 };
        let ties = stamps.n - distinct;
        // A coarse clock gives ties, and ticks as a period begins. Another grid is a timetable.
        let is_timetable =
            period.filter(|period| step > COARSEST_TICK * period).is_some_and(|period| {
                let ticks = stamps.min().rem_euclid(period) / step;
                (ties == 0.0 && by_chance >= 3.0) || (ticks - ticks.round()).abs() > 0.05
            });
        if is_timetable {
            (step, by_chance) = (0.0, 0.0);
        }
        let are_batches =
            ties > (1.5 * by_chance + 3.0 * (by_chance + 1.0).sqrt()).max(0.02 * stamps.n);
        let mut times = Vec::new();
        for &(time, count) in &stamps.cells {
            // Spreading them over their tick undoes a coarse clock.
            let spread = if by_chance >= 1.0 && !are_batches { step } else { 0.0 };
            let count = if are_batches { 1 } else { count as usize };
            times.extend((0..count).map(|_| time + spread * stream.uniform()));
        }
        times.sort_unstable_by(f64::total_cmp);
        let sizes = || Sample::new(stamps.cells.iter().map(|cell| cell.1).collect());
        Events { times, step, ties: ties as usize, batches: are_batches.then(sizes) }
    }
}

/// The gaps, without the noise of subtraction, so that equal gaps tie.
pub(super) fn gaps(stamps: &[f64]) -> Vec<f64> {
    let mut times = stamps.to_vec();
    times.sort_unstable_by(f64::total_cmp);
    let step = Sample::new(times.clone()).resolution();
    let on_grid = |gap: f64| if step > 0.0 { (gap / step).round() * step } else { gap };
    times.windows(2).map(|pair| on_grid(pair[1] - pair[0])).collect()
}

/// The time that was observed, counted from the table's time 0, and folded if there is a period.
pub(super) struct Window {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) period: Option<f64>,
}

impl Window {
    /// Where the table ends.
    pub(super) fn length(&self) -> f64 {
        self.period.unwrap_or(self.end)
    }

    pub(super) fn phase(&self, time: f64) -> f64 {
        self.period.map_or(time, |period| time.rem_euclid(period))
    }

    /// The phases of these times, rising. Arrivals that come at the same time in every period
    /// would make a step of no width, so they are spread over a `tick` of their clock.
    pub(super) fn phases(&self, times: impl Iterator<Item = f64>, tick: f64) -> Vec<f64> {
        let length = self.length();
        let noise = 1e-8 * length;
        let wraps = |phase: f64| self.period.is_some() && phase > length - noise;
        let phases = times.map(|time| self.phase(time));
        let mut phases: Vec<f64> =
            phases.map(|phase| if wraps(phase) { 0.0 } else { phase }).collect();
        phases.sort_unstable_by(f64::total_cmp);
        // Without a likely tick, they take what a minute is to a day.
        let width =
            if (1e-6..COARSEST_TICK).contains(&(tick / length)) { tick } else { length / 1440.0 };
        for ties in phases.chunk_by_mut(|a, b| b - a < noise) {
            if ties.len() >= LEAST_ARRIVALS && ties[ties.len() - 1] - ties[0] < width {
                let start = ties[ties.len() - 1].min(length - width);
                let gap = width / ties.len() as f64;
                ties.iter_mut().zip(0..).for_each(|(phase, i)| *phase = start + gap * f64::from(i));
            }
        }
        phases.sort_unstable_by(f64::total_cmp);
        phases
    }

    /// The time observed at phases up to this one.
    pub(super) fn exposure(&self, phase: f64) -> f64 {
        let up_to = |time: f64| match self.period {
            Some(period) => (time / period).floor() * phase + self.phase(time).min(phase),
            None => time.min(phase),
        };
        up_to(self.end) - up_to(self.start)
    }
}

/// The p-value that rising shares are uniform: Anderson–Darling for a drift and χ² for ripples,
/// each at half the level.
pub(super) fn evenness(shares: &[f64]) -> f64 {
    let Ok(uniform) = Distribution::uniform(0.0, 1.0) else { return 1.0 };
    let [chi_square, _, a] = continuous(&Sample::new(shares.to_vec()), &uniform);
    // The limit of A² is Σ χ²ⱼ / (j(j + 1)). Its first term rules the tail, where this is used.
    let drift = 3f64.sqrt() * (1.0 + 0.25 / a.max(0.1)) * chi_square_tail(2.0 * a, 1.0);
    let ripples = chi_square_tail(chi_square, cells_for(shares.len() as f64) - 1.0);
    (2.0 * drift.min(ripples)).min(1.0)
}
