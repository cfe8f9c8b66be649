//! Time stamps made ready for a rate: batches, rounding, the time observed, and evenness.

use devs_core::Stream;

use super::sample::Sample;
use super::statistics::{cells_for, chi_square_tail, continuous};
use crate::Distribution;

/// The times of arrival events, rising.
pub(super) struct Events {
    pub(super) times: Vec<f64>,
    /// The stamps that equal an earlier one.
    pub(super) ties: usize,
    /// The sizes, if there are more ties than the clock's step explains.
    pub(super) batches: Option<Sample>,
}

impl Events {
    pub(super) fn new(stamps: &Sample, mut stream: Stream) -> Events {
        let (step, distinct) = (stamps.resolution(), stamps.cells.len() as f64);
        // Single arrivals fill a tick with the chance q = 1 − exp(−rate × step), and the share of
        // gaps that are one tick long estimates q, whether or not there are batches.
        let adjacent = stamps.cells.windows(2).filter(|pair| pair[1].0 - pair[0].0 < 1.5 * step);
        let filled = adjacent.count() as f64 / (distinct - 1.0);
        let by_chance =
            if filled > 0.0 { distinct * (-(-filled).ln_1p() / filled - 1.0) } else { 0.0 };
        let ties = stamps.n - distinct;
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
        Events { times, ties: ties as usize, batches: are_batches.then(sizes) }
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
