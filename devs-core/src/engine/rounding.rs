//! How much rounding to ticks changes each component's durations.
//!
//! Only a duration of under 500 ticks can change by 0.1%. So nothing is counted until a component
//! rounds one. From then on all of its durations are, until their total shows that it was chance.

use std::collections::BTreeMap;

use crate::Time;
use crate::time::TICKS_PER_UNIT;

const SHORT_TICKS: f64 = 500.0;
/// The mean change, as a share of the mean duration, above which a run warns.
const NOTABLE: f64 = 1e-3;
/// A few short durations may be the chance end of a run of long ones.
const FEWEST_DURATIONS: u64 = 20;

#[derive(Debug, Clone)]
pub(crate) struct Rounding {
    /// Durations below this many units must be given to [`note`](Rounding::note).
    pub(crate) threshold: f64,
    watched: BTreeMap<u32, Sums>,
}

/// In ticks.
#[derive(Debug, Clone, Default)]
struct Sums {
    count: u64,
    exact: f64,
    change: f64,
}

impl Rounding {
    const USUAL_THRESHOLD: f64 = SHORT_TICKS / TICKS_PER_UNIT as f64;

    pub(crate) fn new() -> Rounding {
        Rounding { threshold: Rounding::USUAL_THRESHOLD, watched: BTreeMap::new() }
    }

    pub(crate) fn note(&mut self, id: u32, units: f64) {
        let exact = units * TICKS_PER_UNIT as f64;
        let change = (exact - exact.round()).abs();
        // A whole number of ticks may be off in its last bits.
        let starts_watch = exact < SHORT_TICKS && change > 1e-9 * exact;
        if !exact.is_finite() || !(starts_watch || self.watched.contains_key(&id)) {
            return;
        }
        let sums = self.watched.entry(id).or_default();
        sums.count += 1;
        sums.exact += exact;
        sums.change += change;
        if sums.change < NOTABLE / 10.0 * sums.exact {
            self.watched.remove(&id);
        }
        self.threshold =
            if self.watched.is_empty() { Rounding::USUAL_THRESHOLD } else { f64::INFINITY };
    }

    /// The components whose durations changed notably in a run of this length, each with the share.
    pub(crate) fn notable(&self, length: Time) -> impl Iterator<Item = (u32, f64)> {
        let length = length.as_f64() * TICKS_PER_UNIT as f64;
        self.watched.iter().filter_map(move |(&id, sums)| {
            let is_no_chance = sums.count >= FEWEST_DURATIONS || sums.change > NOTABLE * length;
            let share = sums.change / sums.exact;
            (is_no_chance && share > NOTABLE).then_some((id, share))
        })
    }
}
