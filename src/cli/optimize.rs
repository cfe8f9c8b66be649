//! `devs optimize`.

use std::collections::HashMap;
use std::io::{self, Write};

use devs_opt::{Answer, Driver, WarningKind};

use super::arguments::Optimize;
use super::failure::Failure;
use super::output::{Cell, FailedColumn, Table};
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
    let (study, files) = arguments.run.open(models, &arguments.study)?;
    let study = arguments.solver.iter().fold(study, Study::with_solver);
    let study = (arguments.option.iter().cloned())
        .fold(study, |study, (name, value)| study.with_solver_option(name, value));
    let study = arguments.start.iter().cloned().fold(study, Study::with_suggestion);
    let meter = Meter::start(models);
    let answer = study.optimize_with(|driver| {
        let driver = arguments.budget.into_iter().fold(driver, Driver::with_budget);
        let driver = arguments.extend.iter().copied().fold(driver, Driver::with_extension);
        let driver = arguments.confirm.into_iter().fold(driver, Driver::with_confirm);
        let driver = arguments.time_limit.into_iter().fold(driver, Driver::with_time_limit);
        meter.attach(driver, &arguments.run.many)
    })?;
    drop(meter);
    let saved =
        files.csv(|table| history(&answer, table)).and(files.report(|| Report::from(&answer)));
    saved.and(arguments.run.print(&study, (&answer, answer.warnings()), explain, out))
}

fn explain(answer: &Answer, time_unit: Option<String>, out: &mut dyn Write) -> io::Result<()> {
    let confidence = answer.confidence();
    let objective = match answer.objective() {
        None if is_cut_short(answer) => unconfirmed(answer),
        None => "not estimated, since `confirm` is 0".to_owned(),
        Some(estimate) => print::fresh_estimate(estimate, confidence),
    };
    let search = format!(
        "{} with seed {}: {} at {}, of a budget of {}",
        answer.solver(),
        answer.seed(),
        counted(answer.replications(), "replication"),
        counted(answer.points() as u64, "point"),
        indicatif::HumanCount(answer.budget()),
    );
    let gain = answer.gain().map(|gain| format!("{gain} over the start{}", at_start(answer)));
    let lines = [
        ("Best point", Some(print::point(answer.x()))),
        ("Objective", Some(objective)),
        ("Gain", gain),
        ("Search", Some(search)),
        ("Failed", print::failure_count(answer.failures())),
        ("Stopped", Some(answer.stop().to_string())),
        ("Time unit", time_unit),
    ];
    print::table(out, "", lines.into_iter().filter_map(|(name, is)| Some([name.to_owned(), is?])))?;
    let runners_up = answer.runners_up().iter().map(|visit| {
        [
            visit.reason().unwrap_or_default().to_owned(),
            counted(visit.objective().n(), "replication"),
            print::point(visit.x()),
        ]
    });
    print::section(out, "Runners-up, by the search's own replications", runners_up)?;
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

fn is_cut_short(answer: &Answer) -> bool {
    answer.warnings().iter().any(|warning| warning.kind() == WarningKind::Incomplete)
}

/// The search's own figure, which flatters the point because it was chosen on it.
fn unconfirmed(answer: &Answer) -> String {
    let seen = answer.trail().last().map(|(_, visit)| visit.objective());
    match seen.filter(|estimate| estimate.n() > 0) {
        Some(estimate) => format!(
            "not confirmed; the search saw {estimate} in {}, which may flatter it",
            counted(estimate.n(), "replication")
        ),
        None => "not estimated, since the work was cancelled".to_owned(),
    }
}

fn at_start(answer: &Answer) -> String {
    if answer.start().numbers().len() > 4 {
        String::new()
    } else {
        format!(" ({})", print::point(answer.start()))
    }
}

/// A row for each point of the search, in order.
fn history(answer: &Answer, table: &mut Table) -> io::Result<()> {
    let variables = answer.x().iter().map(|(name, _)| name);
    let figures = ["objective", "half_width", "n", "feasible", "recommended_after"];
    let column = FailedColumn::of(answer.failures());
    table
        .row(["reached_after"].into_iter().chain(variables).chain(figures).chain(column.head()))?;
    let recommended: HashMap<_, _> = answer.trail().map(|(at, visit)| (visit.x(), at)).collect();
    answer.history().iter().try_for_each(|visit| {
        let objective = visit.objective();
        let figures: [Cell; 5] = [
            objective.mean().into(),
            objective.half_width().into(),
            objective.n().into(),
            u64::from(visit.is_feasible()).into(),
            recommended.get(visit.x()).map(|&at| at as f64).into(),
        ];
        let values = visit.x().iter().map(|(_, value)| value.into());
        let failed = column.cell(answer.failures().at(visit.x()).count() as u64);
        table.row(
            [visit.reached_after().into()].into_iter().chain(values).chain(figures).chain(failed),
        )
    })
}
