//! `devs run`.

use std::collections::HashSet;
use std::io::{self, Write};

use clap::Args;
use devs_core::{Experiment, Model, Time};
use devs_models::FileError;
use devs_opt::analysis::{HalfWidth, RunPlan, Runs};
use devs_opt::{Driver, Point, Simulation};

use super::arguments::{ManyRuns, ModelRun, positive_count};
use super::data::{json_with_warnings, warning_object};
use super::failure::Failure;
use super::output::{Cell, FailedColumn, Files, Table, program};
use super::print::{self, counted};
use super::progress::Meter;
use super::subject::Models;
use crate::replay::Replay;
use crate::report::{Report, run};

/// The pilot of a run to a precision, unless the model or a flag asks for another.
const PILOT: u64 = 30;

#[derive(Args)]
pub(super) struct Run {
    /// How many replications to run; with --half-width, how many to begin with
    #[arg(long, value_name = "N", value_parser = positive_count, conflicts_with = "replication")]
    replications: Option<u64>,
    /// Go on until a measure's interval is this short, such as desk.wait=0.1 or desk.wait=5%;
    /// repeat it for several
    #[arg(long, value_name = "MEASURE=H", value_parser = target, conflicts_with = "replication")]
    half_width: Vec<(String, HalfWidth)>,
    /// The most replications; a steady-state run k times as long counts as k [default with
    /// --half-width: 100,000, or 10,000 in steady state]
    #[arg(long, value_name = "N", value_parser = positive_count)]
    budget: Option<u64>,
    /// Estimate long-run means: find and delete the warm-up, unless --warmup gives it, and use
    /// batch means if there is one replication
    #[arg(long)]
    steady_state: bool,
    /// Make the intervals of all measures hold together (Bonferroni)
    #[arg(long)]
    joint: bool,
    #[command(flatten)]
    files: Files,
    #[command(flatten)]
    pub(super) many: ManyRuns,
    #[command(flatten)]
    pub(super) model: ModelRun,
}

fn target(text: &str) -> Result<(String, HalfWidth), String> {
    let (name, size) = (text.rsplit_once('=').filter(|(name, _)| !name.trim().is_empty()))
        .ok_or("write it as MEASURE=H, such as desk.wait=0.1 or desk.wait=5%")?;
    Ok((
        devs_models::syntax::composed(name.trim()),
        size.parse().map_err(|error| format!("{error}"))?,
    ))
}

impl Run {
    fn plan(&self, experiment: &Experiment) -> RunPlan {
        let fewest = if self.half_width.is_empty() || self.steady_state { 1 } else { PILOT };
        let usual = experiment.replications().max(fewest);
        let in_pairs = self.model.antithetic && self.model.replication.is_none();
        let usual = usual.next_multiple_of(1 + u64::from(in_pairs));
        let count = self.model.replication.map(|_| 1).or(self.replications).unwrap_or(usual);
        let plan = RunPlan::new(count)
            .with_first(self.model.key().with_antithetic(self.model.antithetic && !in_pairs))
            .with_antithetic(in_pairs)
            .with_joint(self.joint)
            .with_steady_state(self.steady_state)
            .with_automatic_warmup(self.model.settings.warmup.is_none())
            .with_values_kept(self.files.are_wanted());
        self.half_width.iter().fold(plan, |plan, (name, size)| plan.with_half_width(name, *size))
    }
}

pub(super) fn run(models: &Models, arguments: &Run, out: &mut dyn Write) -> Result<(), Failure> {
    let (model, overrides, input_warnings) = models.read_run(&arguments.model)?;
    print::warnings(out, &input_warnings)?;
    let experiment = model.experiment(&overrides)?;
    let mut inputs = arguments.model.input_files();
    inputs.extend(arguments.many.journal.clone());
    let files = arguments.files.open(&inputs)?;
    let meter = Meter::start(models);
    let driver = Driver::new(Simulation::new(model.clone(), overrides.clone()));
    let ModelRun { model: name, inputs, .. } = &arguments.model;
    let (name, inputs) = (name.clone(), inputs.clone());
    let driver =
        Replay { program: program(), name, model: model.clone(), overrides, inputs }.attach(driver);
    let driver = arguments.budget.into_iter().fold(driver, Driver::with_budget);
    let plan = arguments.plan(&experiment);
    let runs = meter.attach(driver, &arguments.many).run(&Point::default(), &plan)?;
    drop(meter);
    let saved = files.csv(|table| rows(table, &runs)).and(files.report(|| {
        let report = Report::from(&runs).warnings(&input_warnings).fact("Model", model.name());
        experiment.time_unit().into_iter().fold(report, |report, unit| report.fact("Time in", unit))
    }));
    saved.and(
        explain(arguments, &model, &experiment, &runs, &input_warnings, out).map_err(Failure::from),
    )
}

fn explain(
    arguments: &Run,
    model: &Model,
    experiment: &Experiment,
    runs: &Runs,
    input_warnings: &[FileError],
    out: &mut dyn Write,
) -> io::Result<()> {
    let summary = runs.summary();
    if arguments.many.json.json {
        let result = print::WithUnit { result: runs, time_unit: experiment.time_unit() };
        json_with_warnings(out, &result, input_warnings.iter().map(warning_object))?;
    } else {
        let which = match arguments.model.replication {
            Some(number) => format!("replication {number}"),
            None => {
                counted(summary.replications(), "replication")
                    + &print::failed(summary.failures().count())
            }
        };
        let transitions = counted(summary.transitions(), "transition");
        let (name, seed, horizon) = (model.name(), summary.seed(), horizon(experiment, runs));
        writeln!(out, "{name}: {which}{horizon}, seed {seed}, {transitions}\n")?;
        if summary.measures().len() == 0 {
            writeln!(out, "The model has no measures. The `trace` command shows what it does.")?;
        } else {
            print::table(out, "", run::table(runs))?;
            let mut notes = [run::verdicts(runs), run::notes(runs)].concat();
            let is_single = summary.replications() == 1 && !arguments.steady_state;
            if is_single && arguments.model.replication.is_none() {
                notes.push("One replication gives no interval: try --replications 30.".to_owned());
            }
            if !notes.is_empty() {
                writeln!(out, "\n{}", notes.join("\n"))?;
            }
        }
    }
    print::warnings(out, summary.warnings())
}

fn rows(table: &mut Table, runs: &Runs) -> io::Result<()> {
    let keys = 1 + usize::from(runs.is_antithetic());
    let names = runs.values().map(|(name, _)| name);
    let failed: HashSet<_> = runs.summary().failures().at(&Point::default()).collect();
    let column = FailedColumn::of(runs.summary().failures());
    table.row(
        ["replication", "antithetic"].into_iter().take(keys).chain(names).chain(column.head()),
    )?;
    runs.replications().enumerate().try_for_each(|(row, key)| {
        let cells = [key.number(), key.is_antithetic().into()].map(Cell::from);
        let values = runs.values().map(|(_, values)| Cell::from(values[row]));
        table.row(
            cells
                .into_iter()
                .take(keys)
                .chain(values)
                .chain(column.cell(u64::from(failed.contains(&key)))),
        )
    })
}

fn horizon(experiment: &Experiment, runs: &Runs) -> String {
    // A steady-state run may have been made longer.
    let (from, until) = (experiment.start() + experiment.warmup(), experiment.until());
    let stretch = run::end(runs).map_or(1.0, |end| (end - from.as_f64()) / (until - from).as_f64());
    let until = Some(from + (until - from) * (stretch.round() as u64).max(1));
    let until = until.filter(|until| until.is_finite());
    let warmup = Some(experiment.warmup()).filter(|&warmup| warmup > Time::ZERO);
    let until = match (until, experiment.time_unit()) {
        (Some(until), Some(unit)) => Some(format!(" to {until} {unit}")),
        (None, Some(unit)) => Some(format!(", time in {unit}")),
        (until, None) => until.map(|until| format!(" to time {until}")),
    };
    until.into_iter().chain(warmup.map(|warmup| format!(", warm-up {warmup}"))).collect()
}
