//! Designed experiments: what drives the toolroom's backlog.

use devs::opt::Sweep;
use devs::report::Report;

use crate::{Fallible, toolroom};

fn factorial() -> Fallible<Sweep> {
    Ok(toolroom::study("toolroom-factors.toml")?.sweep()?)
}

pub(crate) fn run() -> Fallible {
    for effect in factorial()?.effects() {
        println!("{:<26}{}", effect.name(), effect.estimate());
    }
    Ok(())
}

pub(crate) fn picture() -> Fallible<Report> {
    Ok(Report::from(&factorial()?))
}

#[cfg(test)]
mod exercises;
