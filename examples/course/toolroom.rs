//! The repair toolroom that the lessons on experiments share.

use std::path::{Path, PathBuf};

use devs::Experiment;
use devs::opt::{Driver, Simulation};
use devs::study::Study;

use crate::Fallible;

/// The file at this path in the repository.
pub(crate) fn file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub(crate) fn driver(experiment: Experiment) -> Fallible<Driver> {
    let model = devs::models::open(file("examples/course"), "toolroom.toml")?;
    Ok(Driver::new(Simulation::new(model, experiment)))
}

pub(crate) fn study(name: &str) -> Fallible<Study> {
    Ok(Study::open(file("examples/course").join(name))?)
}

#[cfg(test)]
pub(crate) mod exact;
