//! One run: the experiment, the root coordinator, and what is measured.

mod advance;
pub(crate) mod backlog;
pub(crate) mod ending;
pub(crate) mod experiment;
mod failure;
mod inject;
pub(crate) mod meter;
pub(crate) mod outcome;
pub(crate) mod panics;
pub(crate) mod root;
mod sketch;
mod start;
pub(crate) mod warning;
