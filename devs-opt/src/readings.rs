//! A response's values at one point, and whether they vary enough to give a variance.
//!
//! Thirty replications usually miss an event of one in a hundred. Their variance is then 0, and any
//! confidence that rests on it is false.

use crate::estimate::Moments;
use crate::uses::Uses;
use crate::{Driver, Error, Observation, Point, Response, Trial, Warning, WarningKind};

/// For a difference with no variance between responses that do vary. That is usually so by
/// construction, as when a parameter only adds a cost, so it is a remark and not a warning.
pub(crate) const NOISE_CANCELLED: &str = " Common random numbers left an interval with no width, \
    which does not allow for a rare event.";

/// How often the values of a series differ from the one before.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Changes {
    pub(crate) count: u64,
    values: u64,
    last: Option<f64>,
}

impl Changes {
    pub(crate) fn add(&mut self, value: f64) {
        self.values += 1;
        self.count += u64::from(self.last.replace(value).is_some_and(|last| last != value));
    }

    /// Whether nearly all the values are the same, with fewer than about ten unusual ones.
    pub(crate) fn are_rare(&self) -> bool {
        self.values > 1 && self.count < (self.values / 3).clamp(1, 20)
    }
}

impl FromIterator<f64> for Changes {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Changes {
        let mut changes = Changes::default();
        values.into_iter().for_each(|value| changes.add(value));
        changes
    }
}

/// The least and the greatest of some values.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extremes(pub(crate) f64, pub(crate) f64);

impl Extremes {
    pub(crate) const NONE: Extremes = Extremes(f64::INFINITY, f64::NEG_INFINITY);

    /// NaN changes nothing.
    pub(crate) fn with(self, value: f64) -> Extremes {
        Extremes(self.0.min(value), self.1.max(value))
    }

    pub(crate) fn map(self, change: impl Fn(f64) -> f64) -> Extremes {
        if self.0 > self.1 {
            self
        } else {
            Extremes::NONE.with(change(self.0)).with(change(self.1))
        }
    }

    pub(crate) fn size(self) -> f64 {
        if self.0 > self.1 { 0.0 } else { self.0.abs().max(self.1.abs()) }
    }
}

impl Default for Extremes {
    fn default() -> Extremes {
        Extremes::NONE
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Readings {
    pub(crate) moments: Moments,
    changes: Changes,
    extremes: Extremes,
    uses: Uses,
}

impl Readings {
    /// Adds the response in one more replication, and gives it, with NaN for a missing one.
    pub(crate) fn read(
        &mut self,
        response: &Response,
        trial: &Trial,
        observation: &Observation,
    ) -> Result<f64, Error> {
        let value = self.uses.watch(|| response.read(trial, observation))?;
        if !value.is_nan() {
            self.moments.add(value);
            self.changes.add(value);
            self.extremes = self.extremes.with(value);
        }
        Ok(value)
    }

    pub(crate) fn range(&self) -> f64 {
        let Extremes(low, high) = self.extremes;
        if low > high { 0.0 } else { high - low }
    }

    /// Whether the values hardly vary, although random numbers may feed them.
    pub(crate) fn may_hide_rare_event(&self, driver: &Driver, point: &Point) -> bool {
        let is_deterministic = || driver.endings().is_deterministic(point) == Some(true);
        self.changes.are_rare()
            && (self.uses.random_numbers || (self.uses.measures && !is_deterministic()))
    }

    /// Whether a rare event puts in doubt that `leader`, which may be these readings, is the best.
    ///
    /// A model often has an idle measure, such as the wait at far too many servers. That does no
    /// harm in a scenario that trails by more than the unseen events could make up.
    pub(crate) fn casts_doubt(&self, leader: &Readings, driver: &Driver, point: &Point) -> bool {
        self.may_hide_rare_event(driver, point) && {
            let is_model = driver.endings().is_deterministic(point).is_some();
            let gap = (self.moments.mean - leader.moments.mean).abs();
            let chance = unseen_chance(self.moments.n, driver.confidence);
            let reach = chance * self.range().max(leader.range());
            !is_model || self.uses.random_numbers || gap <= reach
        }
    }
}

/// The greatest chance that an event can have, at this confidence, if none of `n` replications saw
/// it. At 95% it is about 3/n.
pub(crate) fn unseen_chance(n: u64, confidence: f64) -> f64 {
    1.0 - (1.0 - confidence).powf(1.0 / n as f64)
}

/// `place` is a phrase such as "of `lean`", and `setting` is what gives more replications.
pub(crate) fn rare_event_warning(response: &str, place: &str, setting: &str) -> Warning {
    let message = format!(
        "`{response}` was the same in all or nearly all replications {place}. If it hangs on a rare \
         event, the intervals are too narrow: raise {setting} until the event is seen ten times or more"
    );
    Warning::new(WarningKind::Precision, message)
}

/// For Welch's intervals, whose degrees of freedom rest on the samples' variances.
pub(crate) fn two_replications_warning() -> Warning {
    let message = "two replications on independent streams give intervals that are too narrow if \
                   the variances differ: run four or more";
    Warning::new(WarningKind::Precision, message.to_owned())
}
