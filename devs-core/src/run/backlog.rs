//! The jobs that runs leave unfinished, and the warnings about them.

use serde::{Deserialize, Serialize};

use crate::{RunWarning, RunWarningKind};

/// Fewer unfinished jobs than this are what any queue ends with.
const MANY_JOBS: f64 = 10.0;
const LARGE_SHARE: f64 = 0.2;
/// How many of the fullest components a run keeps, and how many a warning names.
pub(super) const MOST_KEPT: usize = 16;
const MOST_NAMED: usize = 5;

/// The unfinished jobs of one run, or the sums over several. It is public for `devs-opt`.
#[doc(hidden)]
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Backlog {
    pub(super) all: u64,
    pub(super) held: u64,
    pub(super) by_component: Vec<(String, u64)>,
}

impl Backlog {
    /// Adds another run's.
    pub fn add(&mut self, other: &Backlog) {
        self.all = self.all.saturating_add(other.all);
        self.held = self.held.saturating_add(other.held);
        for (path, count) in &other.by_component {
            let has_room = self.by_component.len() < 4 * MOST_KEPT;
            match self.by_component.iter_mut().find(|(known, _)| known == path) {
                Some((_, sum)) => *sum = sum.saturating_add(*count),
                None if has_room => self.by_component.push((path.clone(), *count)),
                None => {}
            }
        }
    }

    /// Whether runs like this one could add up to a warning that needs the components' names.
    pub(super) fn is_near_warning(&self) -> bool {
        self.held as f64 >= MANY_JOBS / 2.0
            && self.held as f64 > LARGE_SHARE / 2.0 * self.all as f64
    }

    /// The warning, if these are the sums over so many runs that came to rest.
    pub fn stranded(&self, runs: u64) -> Option<RunWarning> {
        let (fullest, places) = self.places(runs)?;
        let jobs = if self.held == runs { "job" } else { "jobs" };
        let message = format!(
            "the run came to rest with {} {jobs} still held{}: {places}. The waits and times leave \
             out what never gets through, and so look too good. See what these jobs wait for, \
             such as staff who have left or a batch that never fills",
            mean(self.held, runs),
            on_average(runs),
        );
        Some(RunWarning::new(RunWarningKind::Stranded, fullest, message))
    }

    /// The warning, if these are the sums over so many runs that were cut off.
    pub fn unfinished(&self, runs: u64) -> Option<RunWarning> {
        let share = self.held as f64 / self.all as f64;
        if (self.held as f64) < MANY_JOBS * runs as f64 || share <= LARGE_SHARE {
            return None;
        }
        let (fullest, places) = self.places(runs)?;
        let message = format!(
            "the run ended with {} of {} jobs unfinished ({:.0}%){}: {places}. The waits and times \
             leave them out, and so look too good. Run until they finish, or add capacity",
            mean(self.held, runs),
            mean(self.all, runs),
            100.0 * share,
            on_average(runs),
        );
        Some(RunWarning::new(RunWarningKind::Unfinished, fullest, message))
    }

    /// The fullest component, and the fullest few in words.
    fn places(&self, runs: u64) -> Option<(String, String)> {
        let mut sorted: Vec<_> = self.by_component.iter().collect();
        sorted.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        let named = sorted.iter().take(MOST_NAMED);
        let mut places: Vec<String> =
            named.map(|(path, count)| format!("{} in `{path}`", mean(*count, runs))).collect();
        if sorted.len() > MOST_NAMED {
            places.push("and the rest elsewhere".to_owned());
        }
        Some((sorted.first()?.0.clone(), places.join(", ")))
    }
}

fn mean(sum: u64, runs: u64) -> String {
    let mean = sum as f64 / runs as f64;
    if mean >= 10.0 || mean.fract() == 0.0 {
        format!("{mean:.0}")
    } else if mean >= 0.1 {
        format!("{mean:.1}")
    } else {
        "under 0.1".to_owned()
    }
}

fn on_average(runs: u64) -> &'static str {
    if runs > 1 { " on average" } else { "" }
}
