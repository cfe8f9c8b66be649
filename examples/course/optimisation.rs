//! Optimisation: the cheapest speed and share for the toolroom.

use devs::opt::Answer;
use devs::report::Report;

use crate::{Fallible, toolroom};

fn search() -> Fallible<Answer> {
    Ok(toolroom::study("toolroom-cost.toml")?.optimize()?)
}

pub(crate) fn run() -> Fallible {
    let answer = search()?;
    println!("{} costs {}", answer.x(), answer.objective().ok_or("nothing was confirmed")?);
    Ok(())
}

pub(crate) fn picture() -> Fallible<Report> {
    Ok(Report::from(&search()?))
}

#[cfg(test)]
mod exercises;
