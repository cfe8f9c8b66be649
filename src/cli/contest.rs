//! `devs compare-solvers`.

use std::io::{self, Write};
use std::iter::once;
use std::path::PathBuf;

use clap::Args;
use devs_opt::{Contest, ContestPlan, Driver};

use super::arguments::positive_count;
use super::draft::Draft;
use super::failure::Failure;
use super::output::{Cell, FailedColumn, Table};
use super::print;
use super::progress::Meter;
use super::study_run::StudyRun;
use super::subject::Models;
use crate::report::{Report, contest as wording};

#[derive(Args)]
pub(super) struct CompareSolvers {
    /// A study file with variables, or a built-in study's name
    pub(super) study: PathBuf,
    /// Solvers from `list`, with commas between [default: all that take the problem]
    #[arg(long, alias = "solver", value_name = "NAMES", value_delimiter = ',')]
    solvers: Vec<String>,
    /// Searches by each solver, on different seeds [default: 10]
    #[arg(long, value_name = "N", value_parser = positive_count)]
    runs: Option<u64>,
    /// The most replications that each search may take
    #[arg(long, value_name = "N", value_parser = positive_count)]
    budget: Option<u64>,
    /// Fresh replications that judge each recommended point
    #[arg(long, value_name = "N", value_parser = positive_count)]
    confirm: Option<u64>,
    /// Judge each search at this many equal steps of its budget [default: 10]
    #[arg(long, value_name = "N", value_parser = positive_count)]
    checkpoints: Option<u64>,
    /// Write the progress curves as a picture
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    pub(super) run: StudyRun,
}

pub(super) fn compare_solvers(
    models: &Models,
    arguments: &CompareSolvers,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let StudyRun { files, many, .. } = &arguments.run;
    let names: Vec<&str> = arguments.solvers.iter().map(|name| name.trim()).collect();
    let plan = arguments.runs.into_iter().fold(ContestPlan::new(), ContestPlan::with_runs);
    let plan = arguments.checkpoints.into_iter().fold(plan, ContestPlan::with_checkpoints);
    if arguments.plot.as_deref().is_some_and(|path| files.include(path)) {
        return Err(Failure::input("--plot names another output's file: give each its own"));
    }
    let (study, files) = arguments.run.open(models, &arguments.study)?;
    let inputs = arguments.run.input_files(&arguments.study);
    let plot = arguments.plot.as_deref().map(|path| Draft::create(path, &inputs)).transpose()?;
    let meter = Meter::start(models);
    let contest = study.compare_solvers(&names, &plan, |driver| {
        let driver = arguments.budget.into_iter().fold(driver, Driver::with_budget);
        meter.attach(arguments.confirm.into_iter().fold(driver, Driver::with_confirm), many)
    })?;
    drop(meter);
    let saved =
        files.csv(|table| write_runs(&contest, table)).and(files.report(|| Report::from(&contest)));
    let saved =
        saved.and(plot.map_or(Ok(()), |draft| match Report::from(&contest).plots().next() {
            Some(svg) => draft.save(svg.as_bytes()),
            None => draft.finish(Err(io::Error::other("there is nothing to draw"))),
        }));
    saved.and(arguments.run.print(&study, (&contest, contest.warnings()), explain, out))
}

fn explain(contest: &Contest, time_unit: Option<String>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}\n", contest.conclusion().replace(char::is_control, " "))?;
    let unit = time_unit.map(|unit| ["Time unit".to_owned(), unit]);
    print::table(out, "", wording::facts(contest).into_iter().chain(unit))?;
    writeln!(out)?;
    let rows = contest.entrants().iter().map(|entrant| wording::row(contest, entrant));
    print::table(out, "", once(wording::HEAD.map(str::to_owned)).chain(rows))
}

/// A row for each search: its answer, and its objective at each checkpoint.
fn write_runs(contest: &Contest, table: &mut Table) -> io::Result<()> {
    let runs =
        || contest.entrants().iter().flat_map(|by| by.runs().iter().map(move |run| (by, run)));
    let variables = runs().take(1).flat_map(|(_, run)| run.x().iter().map(|(name, _)| name));
    let marks: Vec<_> = contest.checkpoints().iter().map(|at| format!("after_{at}")).collect();
    let head = ["solver", "seed", "replications", "objective", "half_width", "feasible"];
    let column = FailedColumn::of(contest.failures());
    table.row(
        head.into_iter()
            .chain(variables)
            .chain(marks.iter().map(String::as_str))
            .chain(column.head()),
    )?;
    runs().try_for_each(|(entrant, run)| {
        let figures: [Cell; 6] = [
            entrant.solver().into(),
            run.seed().into(),
            run.replications().into(),
            run.objective().mean().into(),
            run.objective().half_width().into(),
            u64::from(!run.breaks_constraint()).into(),
        ];
        let values = run.x().iter().map(|(_, value)| value.into());
        table.row(
            figures
                .into_iter()
                .chain(values)
                .chain(run.progress().iter().map(|&y| y.into()))
                .chain(column.cell(run.failed())),
        )
    })
}
