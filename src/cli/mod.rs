//! The `devs` command line, for the built-in models and for your own.
//!
//! ```no_run
//! use devs::{Coupled, Experiment, Model};
//!
//! fn main() -> std::process::ExitCode {
//!     let model = Model::new("plant", |_| Ok(Coupled::new("plant")));
//!     devs::cli::main_with(model.with_experiment(Experiment::new().with_until(480)))
//! }
//! ```

mod analyze;
mod arguments;
mod catalogue;
mod check;
mod compare;
mod contest;
mod data;
mod failure;
mod fit;
mod graph;
mod optimize;
mod output;
mod print;
mod progress;
mod run;
mod select;
mod signals;
mod step;
mod study_run;
mod subject;
mod sweep;
mod trace;
mod view;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};
use devs_core::Model;

use self::arguments::{Arguments, Command};
use self::failure::Failure;
use self::subject::Models;

/// Runs the command line on the process's arguments, as the `devs` program does.
///
/// The exit status is 0 for success, 1 for a run that failed and 2 for wrong input.
pub fn main() -> ExitCode {
    start(&Models { own: None })
}

/// As [`main`], with your own model. Every command uses it unless it is given another, and
/// `--set` reaches its parameters.
pub fn main_with(model: Model) -> ExitCode {
    start(&Models { own: Some(model) })
}

fn start(models: &Models) -> ExitCode {
    devs_core::quiet_model_panics();
    let mut command = Arguments::command();
    if let Some(model) = models.own.as_ref().filter(|model| !model.description().is_empty()) {
        command = command.about(model.description().to_owned());
    }
    let result =
        match command.try_get_matches().and_then(|found| Arguments::from_arg_matches(&found)) {
            Ok(arguments) => execute(arguments.command, models),
            Err(error) => {
                _ = error.print();
                return ExitCode::from(if error.use_stderr() { Failure::WRONG_INPUT } else { 0 });
            }
        };
    result.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn execute(command: Command, models: &Models) -> Result<(), Failure> {
    let out = &mut io::BufWriter::new(io::stdout().lock());
    let result = match command {
        Command::List(json) => catalogue::list(models, json, out),
        Command::Describe(arguments) => catalogue::describe(models, &arguments, out),
        Command::Check(arguments) => check::check(models, &arguments, out),
        Command::Run(arguments) => run::run(models, &arguments, out),
        Command::Analyze(arguments) => analyze::analyze(&arguments, out),
        Command::Trace(arguments) => trace::trace(models, &arguments, out),
        Command::Step(arguments) => step::step(models, &arguments, out),
        Command::View(arguments) => view::view(models, &arguments, out),
        Command::Fit(arguments) => fit::fit(&arguments, out),
        Command::Graph(arguments) => graph::graph(models, arguments, out),
        Command::Select(arguments) => select::select(models, &arguments, out),
        Command::Sweep(arguments) => sweep::sweep(models, &arguments, out),
        Command::CompareSolvers(arguments) => contest::compare_solvers(models, &arguments, out),
        Command::Compare(arguments) => compare::compare(models, &arguments, out),
        Command::Optimize(arguments) => optimize::optimize(models, &arguments, out),
    };
    let flushed = out.flush();
    result.and(flushed.map_err(Failure::from))
}
