//! `devs optimize`.

use std::io::{self, Write};

use devs_opt::{Answer, Driver};

use super::arguments::Optimize;
use super::failure::Failure;
use super::print::{self, counted};
use super::progress::Meter;
use super::subject::Models;
use crate::report::Report;
use crate::study::Study;

pub(super) fn optimize(
    models: &Models,
    arguments: &Optimize,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let study = models.open_study(&arguments.study, &arguments.settings)?;
    let study = arguments.solver.iter().fold(study, Study::with_solver);
    let files = arguments.files.open(&[&arguments.study])?;
    let meter = Meter::start();
    let answer = study.optimize_with(|driver| {
        let driver = arguments.budget.into_iter().fold(driver, Driver::with_budget);
        let driver = arguments.confirm.into_iter().fold(driver, Driver::with_confirm);
        meter.attach(driver, &arguments.many)
    })?;
    drop(meter);
    let time_unit = study.time_unit();
    if arguments.many.json.json {
        print::json(out, &print::WithUnit { result: &answer, time_unit: time_unit.as_deref() })?;
    } else {
        explain(&answer, time_unit, out)?;
    }
    files.report(|| Report::from(&answer))?;
    Ok(print::warnings(out, answer.warnings())?)
}

fn explain(answer: &Answer, time_unit: Option<String>, out: &mut dyn Write) -> io::Result<()> {
    let confidence = answer.confidence();
    let objective = match answer.objective() {
        None => "not estimated, since `confirm` is 0".to_owned(),
        Some(estimate) if estimate.half_width().is_none() => {
            format!("{estimate}, from {}", counted(estimate.n(), "fresh replication"))
        }
        Some(estimate) => {
            let fresh = counted(estimate.n(), "fresh replication");
            format!("{estimate} at {} confidence, from {fresh}", print::percent(confidence))
        }
    };
    let search = format!(
        "{} with seed {}: {} at {}, of a budget of {}",
        answer.solver(),
        answer.seed(),
        counted(answer.replications(), "replication"),
        counted(answer.points() as u64, "point"),
        indicatif::HumanCount(answer.budget()),
    );
    let lines = [
        ["Best point".to_owned(), answer.x().to_string()],
        ["Objective".to_owned(), objective],
        ["Search".to_owned(), search],
        ["Stopped".to_owned(), answer.stop().to_string()],
    ];
    print::table(
        out,
        "",
        lines.into_iter().chain(time_unit.map(|unit| ["Time unit".to_owned(), unit])),
    )?;
    if answer.constraints().len() > 0 {
        writeln!(out)?;
        print::estimates(out, "constraint", confidence, answer.constraints())?;
    }
    if answer.measures().len() > 0 {
        writeln!(out)?;
        print::estimates(out, "measure", confidence, answer.measures())?;
    }
    Ok(())
}
