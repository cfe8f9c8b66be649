//! Selection: the best of five plans for the toolroom.

use devs::opt::Comparison;
use devs::report::Report;

use crate::{Fallible, toolroom};

fn compare() -> Fallible<Comparison> {
    Ok(toolroom::study("toolroom-options.toml")?.compare()?)
}

pub(crate) fn run() -> Fallible {
    println!("{}", compare()?.conclusion());
    let selection = toolroom::study("toolroom-options.toml")?.select()?;
    println!("`{}` is selected after {} weeks.", selection.best(), selection.replications());
    Ok(())
}

pub(crate) fn picture() -> Fallible<Report> {
    Ok(Report::from(&compare()?))
}

#[cfg(test)]
mod exercises;
