//! The replications that failed, when the work goes on without them.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::str::FromStr;

use devs_core::{Replication, suggest};
use serde::Serialize;

use crate::error::write_replay;
use crate::{Error, Point, Trial, Warning, WarningKind};

const MOST_LISTED: usize = 3;

/// What a [`Driver`](crate::Driver) does when a replication fails. Wrong input always stops it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum OnFailure {
    /// Ends the work with [`Error::Failed`].
    #[default]
    Stop,
    /// Charges it to the budget, leaves it out of the estimates, and counts it in the result's
    /// [`Failures`] and warnings.
    Continue,
}

impl FromStr for OnFailure {
    type Err = Error;

    fn from_str(name: &str) -> Result<OnFailure, Error> {
        match name {
            "stop" => Ok(OnFailure::Stop),
            "continue" => Ok(OnFailure::Continue),
            _ => Err(Error::Invalid(format!(
                "`{name}` is not a way to meet a failure: {}",
                suggest(name, ["stop", "continue"])
            ))),
        }
    }
}

/// The replications that failed in one piece of work, fresh ones included.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub struct Failures {
    count: u64,
    pub(crate) tried: u64,
    first: Vec<FailedReplication>,
    #[serde(skip)]
    by_point: HashMap<Point, HashSet<Replication>>,
}

/// One of the [`Failures`].
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct FailedReplication {
    x: Point,
    replication: u64,
    family: u64,
    antithetic: bool,
    seed: u64,
    message: String,
    replay: Option<String>,
}

impl Failures {
    /// How many failed.
    pub fn count(&self) -> u64 {
        self.count
    }

    /// The first few, in the order in which they were asked for.
    pub fn first(&self) -> &[FailedReplication] {
        &self.first
    }

    /// Those that failed at a point, in no order.
    pub fn at(&self, point: &Point) -> impl Iterator<Item = Replication> {
        self.by_point.get(point).into_iter().flatten().copied()
    }

    pub(crate) fn count_at(&self, point: &Point) -> u64 {
        self.by_point.get(point).map_or(0, |failed| failed.len() as u64)
    }

    pub(crate) fn add(
        &mut self,
        trial: &Trial,
        message: &str,
        replay: impl FnOnce() -> Option<String>,
    ) {
        let Trial { point, replication, seed, .. } = trial;
        self.count += 1;
        self.by_point.entry(point.clone()).or_default().insert(*replication);
        if self.first.len() < MOST_LISTED {
            self.first.push(FailedReplication {
                x: point.clone(),
                replication: replication.number(),
                family: replication.family(),
                antithetic: replication.is_antithetic(),
                seed: *seed,
                message: message.to_owned(),
                replay: replay(),
            });
        }
    }

    pub(crate) fn absorb(&mut self, later: Failures) {
        self.count += later.count;
        self.tried += later.tried;
        self.first.extend(later.first);
        self.first.truncate(MOST_LISTED);
        for (point, failed) in later.by_point {
            self.by_point.entry(point).or_default().extend(failed);
        }
    }

    /// Refuses work in which nothing succeeded.
    pub(crate) fn check(&self) -> Result<(), Error> {
        match self.count > 0 && self.count == self.tried {
            true => Err(Error::AllFailed(self.clone())),
            false => Ok(()),
        }
    }

    /// The count, and then each of the first few.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Warning> {
        let Failures { count, tried, first, .. } = self;
        let listed = if *count > first.len() as u64 {
            format!(". The first {} follow", first.len())
        } else {
            String::new()
        };
        let head = (*count > 0).then(|| {
            format!(
                "{count} of {tried} replications failed. The estimates rest on the other {}, and \
                 may be biased, since runs that fail are seldom typical{listed}",
                tried - count
            )
        });
        let messages = head.into_iter().chain(first.iter().map(ToString::to_string));
        messages.map(|message| Warning::new(WarningKind::Failed, message))
    }
}

impl FailedReplication {
    /// Where it failed.
    pub fn x(&self) -> &Point {
        &self.x
    }

    /// Which random numbers it drew.
    pub fn replication(&self) -> Replication {
        Replication::new(self.replication).with_family(self.family).with_antithetic(self.antithetic)
    }

    /// The seed of those numbers.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// What went wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The command that replays it, if the driver [knows one](crate::Driver::with_replay).
    pub fn replay(&self) -> Option<&str> {
        self.replay.as_deref()
    }
}

impl fmt::Display for FailedReplication {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        write_replay(f, self.replay())
    }
}
