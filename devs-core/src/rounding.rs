//! How much rounding to ticks changes each component's durations.
//!
//! Only a duration of under 500 ticks can change by 0.1%. So nothing is counted until a component
//! rounds one. From then on all of its durations are, until their total shows that it was chance.

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::Time;
use crate::time::TICKS_PER_UNIT;

const SHORT_TICKS: f64 = 500.0;
pub(crate) const SHORT: f64 = SHORT_TICKS / TICKS_PER_UNIT as f64;
/// The mean change, as a share of the mean duration, above which a run warns.
const NOTABLE: f64 = 1e-3;
/// A few short durations may be the chance end of a run of long ones.
const FEWEST_DURATIONS: u64 = 20;

#[derive(Debug, Clone)]
pub(crate) struct Rounding {
    /// Durations below this many units must be given to [`note`](Rounding::note).
    pub(crate) threshold: f64,
    watched: BTreeMap<u32, Sums>,
    pub(crate) unattributed: Unattributed,
}

/// In ticks.
#[derive(Debug, Clone, Copy, Default)]
struct Sums {
    count: u64,
    exact: f64,
    change: f64,
}

impl Sums {
    fn of(units: f64) -> Sums {
        let exact = units * TICKS_PER_UNIT as f64;
        Sums { count: 1, exact, change: (exact - exact.round()).abs() }
    }

    fn add(&mut self, other: Sums) {
        self.count += other.count;
        self.exact += other.exact;
        self.change += other.change;
    }
}

impl Rounding {
    pub(crate) fn new() -> Rounding {
        Rounding {
            threshold: SHORT,
            watched: BTreeMap::new(),
            unattributed: Unattributed::default(),
        }
    }

    pub(crate) fn note(&mut self, id: u32, units: f64) {
        let one @ Sums { exact, change, .. } = Sums::of(units);
        // A whole number of ticks may be off in its last bits.
        let starts_watch = exact < SHORT_TICKS && change > 1e-9 * exact;
        if !exact.is_finite() || !(starts_watch || self.watched.contains_key(&id)) {
            return;
        }
        let sums = self.watched.entry(id).or_default();
        sums.add(one);
        if sums.change < NOTABLE / 10.0 * sums.exact {
            self.watched.remove(&id);
        }
        self.threshold = if self.watched.is_empty() { SHORT } else { f64::INFINITY };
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

/// The short times that [`Time::new`] has rounded. It is not told which model calls it, so it adds
/// them up for the thread, and a run takes those that fall within its steps.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Unattributed(Sums);

thread_local! {
    static ON_THIS_THREAD: Cell<Unattributed> = Cell::default();
}

impl Unattributed {
    #[cold]
    pub(crate) fn note(units: f64) {
        let mut all = ON_THIS_THREAD.get();
        all.0.add(Sums::of(units));
        ON_THIS_THREAD.set(all);
    }

    /// Has the thread count on from these sums, and gives those that it had.
    pub(crate) fn swap_in(self) -> Unattributed {
        ON_THIS_THREAD.replace(self)
    }

    /// The share by which they changed, if some model's durations must have changed notably. Its
    /// long durations were not seen, but together they are no longer than the run.
    pub(crate) fn notable(self, length: Time, models: usize) -> Option<f64> {
        let Sums { count, exact, change } = self.0;
        let all_durations = length.as_f64() * TICKS_PER_UNIT as f64 * models as f64;
        let is_notable = count >= FEWEST_DURATIONS && change > NOTABLE * exact.max(all_durations);
        is_notable.then(|| change / exact)
    }
}
