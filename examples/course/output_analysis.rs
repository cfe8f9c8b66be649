//! Output analysis: what many weeks of the toolroom say about its backlog.

use devs::Experiment;
use devs::opt::Point;
use devs::opt::analysis::{Analysis, RunPlan};
use devs::report::Report;

use crate::{Fallible, toolroom};

fn weekly_backlogs() -> Fallible<Vec<f64>> {
    let plan = RunPlan::new(300).with_values_kept(true);
    let runs = toolroom::driver(Experiment::new())?.run(&Point::default(), &plan)?;
    let backlog = runs.values().find(|(name, _)| *name == "bench.work_in_progress");
    Ok(backlog.ok_or("the toolroom has no bench")?.1.to_vec())
}

pub(crate) fn run() -> Fallible {
    let weeks = weekly_backlogs()?;
    for n in [3, 10, 30, 100, 300] {
        println!("{n:>3} weeks: {}", Analysis::new().of(&weeks[..n])?.estimate());
    }
    Ok(())
}

pub(crate) fn picture() -> Fallible<Report> {
    let weeks = weekly_backlogs()?;
    Ok(Report::analysis("mean backlog of a week", &weeks, &Analysis::new().of(&weeks)?))
}

#[cfg(test)]
mod exercises;
