//! The commands and their flags.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand};
use devs_core::{Engine, Experiment, Formalism, Replication, Time, Value};
use devs_models::syntax::composed;
use devs_opt::{OnFailure, Point};

/// Simulate, trace and optimise DEVS models
#[derive(Parser)]
#[command(name = "devs", version)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Start a model file with a study, a copy of a built-in, or a Rust crate
    New(super::new::New),
    /// List the built-in models and studies, the block types, the solvers and the selection procedures
    List(Json),
    /// Show the ports, parameters and measures of a model, a block type, a solver or a procedure
    Describe(Describe),
    /// Validate a model or a study, and warn of likely mistakes
    Check(Check),
    /// Replicate a model, and print each measure with its confidence interval
    Run(super::run::Run),
    /// Estimate the mean, and more, of a column of simulation output
    #[command(alias = "analyse")]
    Analyze(super::analyze::Analyze),
    /// Write the transitions of one run
    Trace(super::trace::Trace),
    /// Step through one run, forward and back, with commands from a terminal or a pipe
    Step(ModelRun),
    /// Write a page that steps through one run, from a model or a saved JSON Lines trace
    View(super::view::View),
    /// Draw a model's components and couplings
    Graph(super::graph::Graph),
    /// Select the best of a study's scenarios, with a guarantee or within a budget
    Select(super::select::Select),
    /// Run a designed experiment over a study's variables, for their effects and a metamodel
    Sweep(super::sweep::Sweep),
    /// Estimate the differences between a study's scenarios
    Compare(super::compare::Compare),
    /// Fit a distribution to a column of data, or a rate table to time stamps
    Fit(super::fit::Fit),
    /// Search for the best values of a study's variables
    #[command(alias = "optimise")]
    Optimize(Optimize),
    /// Run several solvers on a study, several times each at equal budgets, and compare them
    CompareSolvers(super::contest::CompareSolvers),
    /// Print the script that lets a shell complete the commands and flags
    Completions(super::completions::Completions),
}

#[derive(Args, Clone, Copy)]
pub(super) struct Json {
    /// Print JSON, for scripts
    #[arg(long)]
    pub(super) json: bool,
}

#[derive(Args)]
pub(super) struct Describe {
    /// A model file, or a name from `list`
    pub(super) name: Option<PathBuf>,
    #[command(flatten)]
    pub(super) json: Json,
    #[command(flatten)]
    pub(super) settings: Settings,
}

#[derive(Args)]
pub(super) struct Check {
    /// A model file, a study file or a built-in's name
    pub(super) file: Option<PathBuf>,
    #[command(flatten)]
    pub(super) json: Json,
    #[command(flatten)]
    pub(super) settings: Settings,
}

#[derive(Args)]
pub(super) struct Optimize {
    /// A study file, or a built-in study's name
    pub(super) study: PathBuf,
    /// A solver from `list`
    #[arg(long, value_name = "NAME")]
    pub(super) solver: Option<String>,
    /// Set one of the solver's options, which `describe` lists; repeat it for several
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(super) option: Vec<(String, Value)>,
    /// A point worth trying early, such as x=1,y=2; repeat it for several
    #[arg(long, value_name = "NAME=VALUE,..", value_parser = point)]
    pub(super) start: Vec<Point>,
    /// Stop searching after this long, such as 90, 90s, 5m or 2h; the answer is then confirmed
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    pub(super) time_limit: Option<Duration>,
    /// The most replications that the search may take
    #[arg(long, value_name = "N", value_parser = positive_count)]
    pub(super) budget: Option<u64>,
    /// After the budget, go on from the answer for N more replications, so that a journal's search
    /// is kept whole; repeat it to go on again
    #[arg(long, value_name = "N", value_parser = positive_count)]
    pub(super) extend: Vec<u64>,
    /// Fresh replications of the answer, beyond the budget
    #[arg(long, value_name = "N", value_parser = count)]
    pub(super) confirm: Option<u64>,
    #[command(flatten)]
    pub(super) run: super::study_run::StudyRun,
}

#[derive(Args)]
pub(super) struct ManyRuns {
    /// The confidence level of the intervals [default: 0.95]
    #[arg(long, value_name = "P", value_parser = confidence)]
    pub(super) confidence: Option<f64>,
    /// Threads to run replications on; the results do not depend on it [default: one per core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(super) threads: Option<u16>,
    /// Keep each finished replication in this file; the same command then resumes from it
    #[arg(long, value_name = "FILE")]
    pub(super) journal: Option<PathBuf>,
    /// When a replication fails: stop, or continue and report it [default: stop]
    #[arg(long, value_name = "stop|continue")]
    pub(super) on_failure: Option<OnFailure>,
    /// Fail a replication that is still running after this long, such as 90, 90s, 5m or 2h
    #[arg(long, value_name = "SECONDS", value_parser = duration)]
    pub(super) replication_timeout: Option<Duration>,
    #[command(flatten)]
    pub(super) json: Json,
}

/// A model, and how to run it.
#[derive(Args, Default)]
pub(super) struct ModelRun {
    /// A model file, or a built-in model's name
    pub(super) model: Option<PathBuf>,
    /// Run this replication alone, counted from 0
    #[arg(long, value_name = "N", value_parser = count)]
    pub(super) replication: Option<u64>,
    /// The family of random streams, which a failure's report names [default: 0]
    #[arg(long, value_name = "N")]
    pub(super) family: Option<u64>,
    /// Mirror the random numbers; for `run` without --replication, run mirrored pairs
    #[arg(long)]
    pub(super) antithetic: bool,
    /// A table of time, port and value for the root's inputs
    #[arg(long, value_name = "FILE")]
    pub(super) inputs: Option<PathBuf>,
    #[command(flatten)]
    pub(super) settings: Settings,
}

impl ModelRun {
    /// The random numbers of a single run.
    pub(super) fn key(&self) -> Replication {
        let key = Replication::new(self.replication.unwrap_or(0));
        key.with_family(self.family.unwrap_or(0)).with_antithetic(self.antithetic)
    }
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Experiment (each overrides the model's own setting)")]
pub(super) struct Settings {
    /// Set a parameter; repeat it for several
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    pub(super) set: Vec<(String, Value)>,
    /// The time at which the clock starts
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    start_time: Option<Time>,
    /// The end time
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    until: Option<Time>,
    /// The time at the start that the measures leave out
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    pub(super) warmup: Option<Time>,
    /// The seed of every random stream
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// parallel or classic
    #[arg(long)]
    formalism: Option<Formalism>,
    /// flat or nested; both give the same results
    #[arg(long)]
    pub(super) engine: Option<Engine>,
    /// The most steps at one instant, before a zero-time loop is reported
    #[arg(long, value_name = "N", value_parser = positive_count)]
    instant_limit: Option<u64>,
    /// The most steps in one run
    #[arg(long, value_name = "N", value_parser = positive_count)]
    step_limit: Option<u64>,
}

impl Settings {
    pub(super) fn experiment(&self) -> Experiment {
        fn apply<T>(
            to: Experiment,
            value: Option<T>,
            set: fn(Experiment, T) -> Experiment,
        ) -> Experiment {
            value.into_iter().fold(to, set)
        }
        let mut all = Experiment::new();
        for (name, value) in &self.set {
            all = all.with_parameter(name, value.clone());
        }
        all = apply(all, self.start_time, Experiment::with_start);
        all = apply(all, self.until, Experiment::with_until);
        all = apply(all, self.warmup, Experiment::with_warmup);
        all = apply(all, self.seed, Experiment::with_seed);
        all = apply(all, self.formalism, Experiment::with_formalism);
        all = apply(all, self.engine, Experiment::with_engine);
        all = apply(all, self.instant_limit, Experiment::with_instant_limit);
        apply(all, self.step_limit, Experiment::with_step_limit)
    }
}

fn assignment(text: &str) -> Result<(String, Value), &'static str> {
    match text.split_once('=') {
        Some((name, value)) if !name.trim().is_empty() && !value.trim().is_empty() => {
            Ok((composed(name.trim()), Value::parse(&composed(value))))
        }
        _ => Err("write it as NAME=VALUE, such as tellers=3"),
    }
}

/// A name, spelt as it is once read from a file.
pub(super) fn name(text: &str) -> Result<String, std::convert::Infallible> {
    Ok(composed(text))
}

fn point(text: &str) -> Result<Point, &'static str> {
    text.split(',').map(assignment).collect::<Result<Vec<_>, _>>().map(Point::new)
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("s", 1.0), ("m", 60.0), ("h", 3600.0), ("", 1.0)];
    let seconds = units.into_iter().find_map(|(unit, seconds)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
    });
    let seconds = seconds.filter(|&seconds| seconds > 0.0);
    let seconds = seconds.ok_or("give a time above 0, such as 90, 90s, 5m or 2h")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// A whole number, which may be written as 1e6 or 1_000_000.
pub(super) fn count(text: &str) -> Result<u64, &'static str> {
    let whole = Value::parse(&text.replace('_', "")).as_i64();
    whole.and_then(|whole| whole.try_into().ok()).ok_or("give a whole number, 0 or more")
}

pub(super) fn positive_count(text: &str) -> Result<u64, &'static str> {
    count(text).ok().filter(|&count| count > 0).ok_or("give a whole number, 1 or more")
}

pub(super) fn confidence(text: &str) -> Result<f64, &'static str> {
    let level = match text.strip_suffix('%') {
        Some(percent) => percent.trim().parse().map(|percent: f64| percent / 100.0),
        None => text.parse(),
    };
    level
        .ok()
        .filter(|&p| 0.0 < p && p < 1.0)
        .ok_or("give a level between 0 and 1, such as 0.95 or 95%")
}
