//! `devs select`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use devs_opt::{Driver, Procedure, ProcedureKind, Selection};
use serde_json::json;

use super::arguments::{Json, count, positive_count};
use super::failure::Failure;
use super::output::{Cell, FailedColumn, Table};
use super::print::{self, counted};
use super::progress::Meter;
use super::study_run::StudyRun;
use super::subject::Models;
use crate::report::Report;
use crate::report::select::{head, row, streams, subset};

/// The most scenarios that are shown for people.
const MOST_ROWS: usize = 40;

#[derive(Args)]
pub(super) struct Select {
    /// A study file with scenarios, or a built-in study's name
    pub(super) study: PathBuf,
    /// A procedure from `list` [default: kn with a delta, and ocba without]
    #[arg(long, value_name = "NAME")]
    procedure: Option<String>,
    /// The least difference of means that is worth detecting; --confidence is the chance of doing so
    #[arg(long, value_name = "D", allow_negative_numbers = true)]
    delta: Option<f64>,
    /// The known standard deviation of one replication, for bechhofer
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    sigma: Option<f64>,
    /// The replications with which every scenario starts, or the one named; it may be repeated
    #[arg(long, value_name = "[SCENARIO=]N", value_parser = first_stage)]
    first_stage: Vec<(Option<String>, usize)>,
    /// How many scenarios modified-ssm and iss keep [default: 1]
    #[arg(long, value_name = "N", value_parser = size)]
    keep: Option<usize>,
    /// The replications of a round: in all for ocba, and for each survivor otherwise
    #[arg(long, value_name = "N", value_parser = size)]
    increment: Option<usize>,
    /// The most replications that the selection may take
    #[arg(long, value_name = "N", value_parser = positive_count)]
    budget: Option<u64>,
    /// Fresh replications of the selected scenario, beyond the budget
    #[arg(long, value_name = "N", value_parser = count)]
    confirm: Option<u64>,
    #[command(flatten)]
    pub(super) run: StudyRun,
}

fn size(text: &str) -> Result<usize, &'static str> {
    positive_count(text).map(|size| size.try_into().unwrap_or(usize::MAX))
}

fn first_stage(text: &str) -> Result<(Option<String>, usize), &'static str> {
    match text.rsplit_once('=') {
        Some((scenario, number)) => {
            Ok((Some(devs_models::syntax::composed(scenario)), size(number)?))
        }
        None => Ok((None, size(text)?)),
    }
}

impl Select {
    fn procedure(&self) -> Result<Procedure, devs_opt::Error> {
        let kind = self.procedure.as_deref().map(ProcedureKind::find).transpose()?;
        let mut all = kind.map(Procedure::from).unwrap_or_default();
        all = self.delta.into_iter().fold(all, Procedure::with_delta);
        all = self.sigma.into_iter().fold(all, Procedure::with_sigma);
        all = self.keep.into_iter().fold(all, Procedure::with_keep);
        all = self.increment.into_iter().fold(all, Procedure::with_increment);
        Ok(self.first_stage.iter().fold(all, |all, (scenario, size)| match scenario {
            Some(scenario) => all.with_first_stage_of(scenario, *size),
            None => all.with_first_stage(*size),
        }))
    }
}

pub(super) fn select(models: &Models, flags: &Select, out: &mut dyn Write) -> Result<(), Failure> {
    let (study, files) = flags.run.open(models, &flags.study)?;
    let study = study.with_procedure(flags.procedure()?);
    let meter = Meter::start(models);
    let selection = study.select_with(|driver| {
        let capped = flags.budget.into_iter().fold(driver, Driver::with_budget);
        meter.attach(flags.confirm.into_iter().fold(capped, Driver::with_confirm), &flags.run.many)
    })?;
    drop(meter);
    let saved = files
        .csv(|table| tabulate(&selection, table))
        .and(files.report(|| Report::from(&selection)));
    saved.and(flags.run.print(&study, (&selection, selection.warnings()), explain, out))
}

fn explain(selection: &Selection, unit: Option<String>, out: &mut dyn Write) -> io::Result<()> {
    let work = format!(
        "{} with seed {}: {}, of a budget of {}",
        selection.procedure().name(),
        selection.seed(),
        counted(selection.replications(), "replication"),
        crate::report::grouped(selection.budget()),
    );
    let lines = [
        ("Selected", Some(selection.best().to_owned())),
        ("Subset", subset(selection)),
        (
            "Objective",
            selection.objective().map(|it| print::fresh_estimate(it, selection.confidence())),
        ),
        ("Procedure", Some(work)),
        ("Failed", print::failure_count(selection.failures())),
        ("Streams", Some(streams(selection))),
        ("Time unit", unit),
    ];
    print::table(out, "", lines.into_iter().filter_map(|(name, text)| Some([name.into(), text?])))?;
    writeln!(out, "\n{}\n", selection.conclusion())?;
    let shown = selection.scenarios().iter().take(MOST_ROWS).map(row);
    print::table(out, "", [head(selection)].into_iter().chain(shown))?;
    match selection.scenarios().len().saturating_sub(MOST_ROWS) {
        0 => Ok(()),
        more => writeln!(out, "… {more} more, which --csv and --json give"),
    }
}

fn tabulate(selection: &Selection, table: &mut Table) -> io::Result<()> {
    let column = FailedColumn::of(selection.failures());
    let head = ["scenario", "kept", "replications", "n", "mean", "half_width", "sd", "dropped_at"];
    table.row(head.into_iter().chain(column.head()))?;
    selection.scenarios().iter().enumerate().try_for_each(|(place, standing)| {
        let estimate = standing.estimate();
        let cells = [
            Cell::from(standing.name()),
            u64::from(place < selection.subset().len()).into(),
            standing.replications().into(),
            estimate.n().into(),
            estimate.mean().into(),
            estimate.half_width().into(),
            estimate.sd().into(),
            standing.dropped_at().map_or("".into(), Cell::from),
        ];
        let failed = selection.failures().at(standing.x()).count() as u64;
        table.row(cells.into_iter().chain(column.cell(failed)))
    })
}

pub(super) fn describe(kind: ProcedureKind, json: Json, out: &mut dyn Write) -> io::Result<()> {
    if json.json {
        let entry = json!({
            "name": kind.name(),
            "description": kind.description(),
            "guarantee": kind.has_guarantee(),
            "independent_streams": kind.needs_independent_streams(),
            "required": kind.required(),
            "optional": kind.optional(),
        });
        return print::json(out, &entry);
    }
    writeln!(out, "{}: {}\n", kind.name(), kind.description())?;
    let promise = match kind {
        ProcedureKind::Screening => "the subset holds the best, with probability `confidence`",
        _ if kind.has_guarantee() => {
            "the best, with probability `confidence`, if it leads by `delta`"
        }
        _ => "none: it is a heuristic",
    };
    let streams =
        if kind.needs_independent_streams() { "independent" } else { "as the study says" };
    let (required, optional) = (kind.required().join(", "), kind.optional().join(", "));
    let lines =
        [["Guarantee", promise], ["Streams", streams], ["Needs", &required], ["Takes", &optional]];
    let filled = lines.into_iter().filter(|line| !line[1].is_empty());
    print::table(out, "  ", filled.map(|line| line.map(str::to_owned)))
}
