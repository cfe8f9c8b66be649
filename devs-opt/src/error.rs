//! What can go wrong, and what is merely doubtful.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::Trial;

/// Why a replication failed: any error, or a message by way of `.into()`.
pub type Cause = Box<dyn std::error::Error + Send + Sync>;

/// Why replications or a search gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting, the problem or a solver's option is wrong.
    #[error("{0}")]
    Invalid(String),
    /// No point meets the bounds and the constraints on variables.
    #[error("{0}")]
    Infeasible(String),
    /// A replication gave an error, panicked, or measured NaN or infinity.
    #[error(transparent)]
    Failed(#[from] Failure),
    /// The driver [went on](crate::OnFailure) after failures, but no replication succeeded.
    #[error("every replication failed, {} in all. The first was:\n{}", .0.count(), .0.first()[0])]
    AllFailed(crate::Failures),
    /// The journal could not be written. One that is refused is [`Invalid`](Error::Invalid).
    #[error("{0}")]
    Journal(String),
    /// The work stopped before it had anything to report.
    #[error("stopped without a result: {0}")]
    Stopped(Stop),
    /// The objective was missing in every replication of the search.
    #[error(
        "`{0}` had no value in any replication: a tally with no observations is missing, so make the runs longer"
    )]
    NeverObserved(String),
    /// An outside program gave more answers than it had requests.
    #[error("{0}")]
    OutOfStep(String),
    /// A rank of the cluster left before the work was done.
    #[error("{0}")]
    Cluster(String),
}

impl Error {
    /// Whether the input was wrong, as opposed to a run that failed.
    pub fn is_input(&self) -> bool {
        match self {
            Error::Invalid(_) | Error::Infeasible(_) => true,
            Error::Failed(failure) => failure.is_input(),
            Error::AllFailed(_)
            | Error::Journal(_)
            | Error::Cluster(_)
            | Error::Stopped(_)
            | Error::NeverObserved(_)
            | Error::OutOfStep(_) => false,
        }
    }
}

/// A replication that failed, with all that is needed to replay it.
#[derive(Debug)]
pub struct Failure {
    trial: Trial,
    cause: Cause,
    pub(crate) replay: Option<Box<str>>,
}

impl Failure {
    pub(crate) fn new(trial: &Trial, cause: impl Into<Cause>) -> Failure {
        Failure { trial: trial.clone(), cause: cause.into(), replay: None }
    }

    /// Whether the model refused the point or the experiment, in which case no run began.
    pub(crate) fn is_input(&self) -> bool {
        self.cause.downcast_ref().is_some_and(devs_core::Error::is_input)
            || self.cause.downcast_ref().is_some_and(|cause: &Relayed| cause.is_input)
    }

    /// Whether it ends even work that is to go on after failures.
    pub(crate) fn is_fatal(&self) -> bool {
        self.is_input()
            || self.cause.is::<Fatal>()
            || self.cause.downcast_ref().is_some_and(|cause: &Relayed| cause.is_fatal)
    }

    /// Whether the cause is a model's own error, which gives the replication and the seed.
    fn is_models(&self) -> bool {
        self.cause.is::<devs_core::Error>()
            || self.cause.downcast_ref().is_some_and(|cause: &Relayed| cause.is_models)
    }

    pub(crate) fn relayed(&self) -> Relayed {
        Relayed {
            text: self.cause.to_string(),
            is_input: self.is_input(),
            is_fatal: self.is_fatal(),
            is_models: self.is_models(),
        }
    }

    /// The point, the replication and the seed.
    pub fn trial(&self) -> &Trial {
        &self.trial
    }

    /// What went wrong. A model's error downcasts to [`devs_core::Error`], unless it came from
    /// another rank of a [`Cluster`](crate::Cluster), which sends only its text.
    pub fn cause(&self) -> &(dyn std::error::Error + Send + Sync + 'static) {
        &*self.cause
    }

    /// The command that replays it, if the driver [knows one](crate::Driver::with_replay).
    pub fn replay(&self) -> Option<&str> {
        self.replay.as_deref()
    }

    fn explain(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Trial { point, replication, seed, .. } = &self.trial;
        let is_complete = self.is_input() || self.is_models();
        match (is_complete, point.numbers()) {
            (true, []) => return write!(f, "{}", self.cause),
            (true, _) => return write!(f, "at {point}: {}", self.cause),
            (false, _) => {}
        }
        write!(f, "replication {} (seed {seed}", replication.number())?;
        if replication.family() != 0 {
            write!(f, ", family {}", replication.family())?;
        }
        f.write_str(if replication.is_antithetic() { ", antithetic) failed" } else { ") failed" })?;
        if !point.numbers().is_empty() {
            write!(f, " at {point}")?;
        }
        write!(f, ": {}", self.cause)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.explain(f)?;
        write_replay(f, self.replay())
    }
}

pub(crate) fn write_replay(f: &mut fmt::Formatter<'_>, command: Option<&str>) -> fmt::Result {
    command.map_or(Ok(()), |command| write!(f, "\n  replay: {command}"))
}

impl std::error::Error for Failure {}

/// The cause of a failure after which no more replications can run.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Fatal(pub(crate) String);

/// The cause of a failure on another rank.
#[derive(Debug, thiserror::Error, Serialize, Deserialize)]
#[error("{text}")]
pub(crate) struct Relayed {
    text: String,
    is_input: bool,
    is_fatal: bool,
    is_models: bool,
}

/// Why work ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stop {
    /// The solver expects nothing more from going on.
    Converged,
    /// The budget allows no further step.
    Budget,
    /// The time limit passed.
    TimeLimit,
    /// The cancel flag was set.
    Cancelled,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Stop::Converged => "the search converged",
            Stop::Budget => "the budget is spent",
            Stop::TimeLimit => "the time limit passed",
            Stop::Cancelled => "the work was cancelled",
        })
    }
}

/// A reason to doubt a result.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
pub struct Warning {
    kind: WarningKind,
    message: String,
}

/// What a [`Warning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WarningKind {
    /// A measure keeps growing through the run, as an unstable queue's does.
    Unsettled,
    /// A measure had no value in some replications.
    Missing,
    /// Values or batch means that are taken as independent are correlated.
    Correlated,
    /// An interval is wider than was asked for, or rests on too little to be trusted.
    Precision,
    /// Fewer replications ran than were asked for.
    Incomplete,
    /// A design cannot estimate all that it was meant to.
    Design,
    /// The start broke a bound or a constraint, so the search began elsewhere.
    StartMoved,
    /// A setting has no effect, or was changed to fit the budget.
    Setting,
    /// Several scenarios share the best mean.
    Tie,
    /// The answer may break a constraint on a measure's mean.
    Constraint,
    /// The objective seems to improve without limit.
    Unbounded,
    /// Replications failed, and the work went on without them.
    Failed,
    /// A ring of components wait for one another.
    Deadlock,
    /// Runs came to rest while jobs were still held.
    Stranded,
    /// Runs ended with many of their jobs unfinished.
    Unfinished,
    /// Rounding to ticks changed a component's durations.
    Rounding,
    /// A component gave a [warning of its own](devs_core::EndReport::warn).
    Component,
}

impl Warning {
    pub(crate) fn new(kind: WarningKind, message: String) -> Warning {
        Warning { kind, message }
    }

    /// What the warning is about.
    pub fn kind(&self) -> WarningKind {
        self.kind
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
