//! `devs compare`.

use std::collections::HashSet;
use std::io::{self, Write};
use std::iter::once;
use std::path::PathBuf;

use clap::Args;
use devs_opt::{ComparePlan, Comparison, Driver};

use super::arguments::positive_count;
use super::failure::Failure;
use super::output::{Cell, FailedColumn, Table};
use super::print::{self, counted};
use super::progress::Meter;
use super::study_run::StudyRun;
use super::subject::Models;
use crate::report::{Report, compare as wording};

#[derive(Args)]
pub(super) struct Compare {
    /// A study file with scenarios, or a built-in study's name
    pub(super) study: PathBuf,
    /// Compare each scenario with this one [default: all pairs]
    #[arg(long, value_name = "NAME", value_parser = super::arguments::name)]
    standard: Option<String>,
    /// Replications of each scenario [default: the experiment's, or 30]
    #[arg(long, value_name = "N", value_parser = positive_count)]
    replications: Option<u64>,
    /// The most replications of all scenarios together
    #[arg(long, value_name = "N", value_parser = positive_count)]
    budget: Option<u64>,
    #[command(flatten)]
    pub(super) run: StudyRun,
}

pub(super) fn compare(
    models: &Models,
    arguments: &Compare,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (study, files) = arguments.run.open(models, &arguments.study)?;
    let plan = arguments.standard.iter().fold(ComparePlan::new(), ComparePlan::with_standard);
    let plan = arguments.replications.into_iter().fold(plan, ComparePlan::with_replications);
    let meter = Meter::start(models);
    let comparison = study.compare_with(&plan, |driver| {
        meter.attach(
            arguments.budget.into_iter().fold(driver, Driver::with_budget),
            &arguments.run.many,
        )
    })?;
    drop(meter);
    let saved = files
        .csv(|table| write_replications(&comparison, table))
        .and(files.report(|| Report::from(&comparison)));
    saved.and(arguments.run.print(&study, (&comparison, comparison.warnings()), explain, out))
}

fn explain(
    comparison: &Comparison,
    time_unit: Option<String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "{}\n", comparison.conclusion().replace(char::is_control, " "))?;
    let spent = counted(comparison.replications(), "replication")
        + &print::failed(comparison.failures().count());
    let facts = [
        ["Objective".to_owned(), wording::objective(comparison)],
        ["Method".to_owned(), wording::method(comparison)],
        ["Simulated".to_owned(), format!("{spent} in all, with seed {}", comparison.seed())],
    ];
    print::table(
        out,
        "",
        facts.into_iter().chain(time_unit.map(|unit| ["Time unit".to_owned(), unit])),
    )?;
    writeln!(out)?;
    print::estimates(out, "scenario", comparison.confidence(), comparison.scenarios())?;
    writeln!(out)?;
    let constraints = wording::constraints(comparison);
    if !constraints.is_empty() {
        print::table(
            out,
            "",
            once(wording::CONSTRAINTS_HEAD.map(str::to_owned)).chain(constraints),
        )?;
        writeln!(out)?;
    }
    let rows = once(wording::HEAD.map(str::to_owned))
        .chain(comparison.differences().iter().map(wording::row));
    match comparison.is_paired() {
        true => print::table(out, "", rows),
        false => print::table(out, "", rows.map(|[pair, mean, _, verdict]| [pair, mean, verdict])),
    }
}

/// A column for each scenario, so that a row holds the values that are paired. Then come the
/// constraints, with a column for each in each scenario.
fn write_replications(comparison: &Comparison, table: &mut Table) -> io::Result<()> {
    let names = || comparison.scenarios().map(|(name, _)| name);
    let column = FailedColumn::of(comparison.failures());
    let failed: Vec<(_, HashSet<_>)> =
        names().map(|name| (name, comparison.failed(name).collect())).collect();
    let constraints = comparison.constraints();
    let (heads, constrained): (Vec<String>, Vec<_>) = constraints
        .map(|(name, mean, values)| (format!("{name}: {}", mean.constraint()), values))
        .unzip();
    let heads = heads.iter().map(String::as_str);
    table.row(once("replication").chain(names()).chain(column.head()).chain(heads))?;
    let columns: Vec<_> = names().filter_map(|name| comparison.values(name)).collect();
    (0..columns.iter().map(|column| column.len()).max().unwrap_or(0)).try_for_each(|number| {
        let cell = |column: &&[Option<f64>]| Cell::from(column.get(number).copied().flatten());
        let failing = failed.iter().filter(|(_, numbers)| numbers.contains(&(number as u64)));
        let failing = failing.map(|(name, _)| *name).collect::<Vec<_>>().join("; ");
        let cells = once(Cell::from(number as u64)).chain(columns.iter().map(cell));
        table.row(cells.chain(column.cell(&*failing)).chain(constrained.iter().map(cell)))
    })
}
