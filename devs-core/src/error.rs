//! Everything that can go wrong in building or running a model.

use std::fmt;
use std::sync::Arc;

use crate::{Replication, Time};

/// A fault in a model's structure, in an experiment, or in a run.
///
/// A component is named by its path below the root, such as `line.weld`.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Two components, ports, streams or measures have one name.
    #[error("there are two {what}s named `{path}`: rename one")]
    #[non_exhaustive]
    DuplicateName {
        /// What is named twice.
        what: &'static str,
        /// The path that they share.
        path: String,
    },
    /// A name cannot be part of a path.
    #[error(
        "`{path}` has a {what} named {name:?}: a name must not be empty, or hold a dot or a \
         control character"
    )]
    #[non_exhaustive]
    InvalidName {
        /// What has the name.
        what: &'static str,
        /// The model that holds it.
        path: String,
        /// The name.
        name: String,
    },
    /// The same two ports are coupled twice.
    #[error("the coupling `{from} -> {to}` is made twice: remove one")]
    #[non_exhaustive]
    DoubledCoupling {
        /// The port where it starts.
        from: String,
        /// The port where it ends.
        to: String,
    },
    /// A coupled model uses a component or a port that is not its own or its child's.
    #[error(
        "`{path}` refers to {stranger}, which crosses a level: a coupled model reaches only its \
         own ports and its children's, so pass messages through a port at each level"
    )]
    #[non_exhaustive]
    CrossesLevel {
        /// The coupled model.
        path: String,
        /// What it refers to.
        stranger: String,
    },
    /// A component's output is coupled to its own input.
    #[error(
        "the coupling `{from} -> {to}` loops on itself: a component cannot hear its own output, \
         so keep the value in its state"
    )]
    #[non_exhaustive]
    SelfCoupling {
        /// The port where it starts.
        from: String,
        /// The port where it ends.
        to: String,
    },
    /// A coupled model's input is coupled straight to its output.
    #[error(
        "the coupling `{from} -> {to}` goes from a coupled model's input straight to its output: \
         put a component between them"
    )]
    #[non_exhaustive]
    Feedthrough {
        /// The port where it starts.
        from: String,
        /// The port where it ends.
        to: String,
    },
    /// A name matches nothing.
    #[error("unknown {what} `{name}`: {advice}")]
    #[non_exhaustive]
    Unknown {
        /// What was looked for.
        what: &'static str,
        /// The name given.
        name: String,
        /// The nearest name, or the known ones.
        advice: String,
    },
    /// A model, an experiment, a parameter or an input is wrong in another way.
    /// See [`Error::invalid`].
    #[error("{message}")]
    #[non_exhaustive]
    Invalid {
        /// What is wrong, and what to do.
        message: String,
    },
    /// A model could not be built, for a reason of its own. See [`Error::build`].
    #[error("{0}")]
    #[non_exhaustive]
    Build(Arc<dyn std::error::Error + Send + Sync>),

    /// A duration or a time advance is negative or not a number.
    #[error(
        "{site}: a duration came out as {value}, but it must be a number that is 0 or more. If it \
         is random, truncate its distribution at 0"
    )]
    #[non_exhaustive]
    BadDuration {
        /// Where and when.
        site: Box<Site>,
        /// The duration.
        value: f64,
    },
    /// A model called [`Context::fail`](crate::Context::fail), or broke a rule of the engine.
    #[error("{site}: {message}")]
    #[non_exhaustive]
    Failed {
        /// Where and when.
        site: Box<Site>,
        /// What went wrong.
        message: String,
    },
    /// A model's code panicked.
    #[error("{site}: the model panicked: {message}")]
    #[non_exhaustive]
    Panicked {
        /// Where and when.
        site: Box<Site>,
        /// The panic's message.
        message: String,
    },
    /// Under Classic DEVS, several values reached one atomic model in one step.
    #[error(
        "{site}: several values arrived in one step ({}), but Classic DEVS delivers only one. Use \
         Parallel DEVS, or send them in separate steps",
        values.join(", ")
    )]
    #[non_exhaustive]
    Collision {
        /// The receiver, and when.
        site: Box<Site>,
        /// The values, each with its port.
        values: Vec<String>,
    },
    /// Time stopped advancing: the model is not legitimate.
    #[error(
        "{site}: time has not advanced in {steps} steps: a zero-time loop runs through {}. Give a \
         state in the loop a time advance above 0, or raise the limit on steps at one instant with \
         `--limit instant-steps=N`. The last transitions were:\n  {}",
        quoted(components),
        transitions.join("\n  ")
    )]
    #[non_exhaustive]
    ZeroTimeLoop {
        /// One component in the loop, and when.
        site: Box<Site>,
        /// How many steps were made at this instant.
        steps: u64,
        /// The paths of the components that made the last transitions.
        components: Vec<String>,
        /// The last transitions, one to a line.
        transitions: Vec<String>,
    },
    /// The next event lies beyond [`Time::MAX`].
    #[error(
        "{site}: the next event lies beyond the range of time, which ends at {}. End the run \
         earlier, or use a larger time unit",
        Time::MAX
    )]
    #[non_exhaustive]
    TimeOutOfRange {
        /// The component whose event it is, and the time reached.
        site: Box<Site>,
    },
    /// The run took as many steps as the experiment allows, and had not ended.
    #[error(
        "{site}: the run has not ended after {steps} steps. Give it an end time with `until`, or \
         raise the limit on steps with `--step-limit N`"
    )]
    #[non_exhaustive]
    StepLimit {
        /// The component that was active last, and when.
        site: Box<Site>,
        /// The limit.
        steps: u64,
    },
}

fn quoted(names: &[String]) -> String {
    const MOST_SHOWN: usize = 12;
    let shown: Vec<String> = names.iter().take(MOST_SHOWN).map(|n| format!("`{n}`")).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

impl Error {
    /// An error for wrong input, such as a parameter that a model's builder refuses.
    pub fn invalid(message: impl fmt::Display) -> Error {
        Error::Invalid { message: message.to_string() }
    }

    /// Wraps the error that kept a model from being built.
    pub fn build(cause: impl std::error::Error + Send + Sync + 'static) -> Error {
        Error::Build(Arc::new(cause))
    }

    /// An error for a name that is not among the known ones, with a suggestion.
    pub fn unknown<S: AsRef<str>>(
        what: &'static str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Error {
        Error::Unknown { what, name: name.to_owned(), advice: crate::suggest(name, known) }
    }

    /// Where and when a run failed. It is `None` if the input was refused before that.
    pub fn site(&self) -> Option<&Site> {
        match self {
            Error::BadDuration { site, .. }
            | Error::Failed { site, .. }
            | Error::Panicked { site, .. }
            | Error::Collision { site, .. }
            | Error::ZeroTimeLoop { site, .. }
            | Error::TimeOutOfRange { site }
            | Error::StepLimit { site, .. } => Some(site),
            _ => None,
        }
    }

    /// Whether the input was wrong, as opposed to a run that failed.
    pub fn is_input(&self) -> bool {
        self.site().is_none()
    }
}

/// The component and the moment at which a run failed, with what it takes to replay it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Site {
    pub(crate) path: String,
    pub(crate) time: Time,
    pub(crate) step: u64,
    pub(crate) seed: u64,
    pub(crate) replication: Replication,
}

impl Site {
    /// The component's path.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The model time.
    pub fn time(&self) -> Time {
        self.time
    }

    /// The step, counted from 1. It is 0 before the first.
    pub fn step(&self) -> u64 {
        self.step
    }

    /// The experiment's seed.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The replication.
    pub fn replication(&self) -> Replication {
        self.replication
    }
}

impl fmt::Display for Site {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Site { path, time, step, seed, replication } = self;
        write!(f, "`{path}` at time {time} (step {step}, seed {seed}, ")?;
        write!(f, "replication {}", replication.number())?;
        if replication.family() != 0 {
            write!(f, " of family {}", replication.family())?;
        }
        f.write_str(if replication.is_antithetic() { ", antithetic)" } else { ")" })
    }
}
