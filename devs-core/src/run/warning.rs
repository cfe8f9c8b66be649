//! Reasons to doubt the measures of one run.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A reason to doubt the measures of one run, from [`Outcome::warnings`](crate::Outcome::warnings).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RunWarning {
    kind: RunWarningKind,
    component: String,
    message: String,
}

/// What a [`RunWarning`] is about.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RunWarningKind {
    /// A ring of components wait for one another.
    Deadlock,
    /// The run came to rest while jobs were still held.
    Stranded,
    /// The run ended with many of its jobs unfinished.
    Unfinished,
    /// Rounding to ticks changed a component's durations.
    Rounding,
    /// A component gave a [warning of its own](crate::EndReport::warn).
    Component,
}

impl RunWarning {
    pub(super) fn new(kind: RunWarningKind, component: String, message: String) -> RunWarning {
        RunWarning { kind, component, message }
    }

    /// What it is about.
    pub fn kind(&self) -> RunWarningKind {
        self.kind
    }

    /// The path of the component that it concerns most.
    pub fn component(&self) -> &str {
        &self.component
    }

    /// What is wrong, and what to do.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for RunWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
