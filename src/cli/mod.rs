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
mod cluster;
mod compare;
mod completions;
mod contest;
mod data;
mod destination;
mod draft;
mod failure;
mod fit;
mod graph;
mod inputs;
mod limits;
mod new;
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
use std::{panic, thread};

use clap::{CommandFactory, FromArgMatches};
use devs_core::Model;
use devs_opt::Cluster;

use self::arguments::{Arguments, Command};
use self::cluster::Work;
use self::failure::Failure;
use self::subject::Models;

/// Runs the command line on the process's arguments, as the `devs` program does.
///
/// The exit status is 0 for success, 1 for a run that failed and 2 for wrong input. After a signal
/// such as Ctrl-C this does not return: it prints the partial result, and the signal ends the process.
pub fn main() -> ExitCode {
    start(None)
}

/// As [`main`], with your own model. Every command uses it unless it is given another, and
/// `--set` reaches its parameters.
pub fn main_with(model: Model) -> ExitCode {
    start(Some(model))
}

/// Windows gives the main thread an eighth of the stack that the limits on nesting allow for.
fn start(own: Option<Model>) -> ExitCode {
    if cfg!(windows) {
        let own = own.clone();
        if let Ok(thread) = thread::Builder::new().stack_size(8 << 20).spawn(|| interpret(own)) {
            return thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic));
        }
    }
    interpret(own)
}

fn interpret(own: Option<Model>) -> ExitCode {
    let status = parse_and_execute(own);
    signals::die_if_signalled();
    status
}

fn parse_and_execute(own: Option<Model>) -> ExitCode {
    devs_core::quiet_model_panics();
    signals::survive_size_limit();
    let mut models = Models { own, cluster: None };
    let found = grammar(&models).try_get_matches().inspect(limits::install);
    let mut arguments = found.and_then(|found| Arguments::from_arg_matches(&found));
    let note = arguments.as_mut().ok().and_then(|it| models.choose_scenarios(&mut it.command));
    let work = arguments.as_ref().ok().and_then(|arguments| Work::of(&arguments.command));
    let cluster = work.as_ref().map(|_| Cluster::join()).transpose();
    if !Cluster::is_lead() {
        if let (Some(work), Ok(Some(cluster))) = (work, cluster) {
            work.serve(&cluster, &models);
        }
        // Any other status would have the launcher end rank 0 before it has said what is wrong.
        return ExitCode::SUCCESS;
    }
    let result = match (arguments, cluster) {
        (Ok(arguments), Ok(cluster)) => {
            models.cluster = cluster.filter(|cluster| cluster.size() > 1);
            note.iter().for_each(|note| _ = writeln!(io::stderr(), "{note}"));
            execute(arguments.command, &models)
        }
        (_, Err(error)) => Err(error.into()),
        (Err(error), _) => {
            _ = error.print();
            return ExitCode::from(if error.use_stderr() { Failure::WRONG_INPUT } else { 0 });
        }
    };
    result.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn grammar(models: &Models) -> clap::Command {
    let command = limits::offer(Arguments::command());
    match models.own.as_ref().map(Model::description) {
        None | Some("") => command,
        Some(description) => command.about(description.to_owned()),
    }
}

fn execute(command: Command, models: &Models) -> Result<(), Failure> {
    let out = &mut io::BufWriter::new(io::stdout().lock());
    let result = match command {
        Command::New(arguments) => new::new(&arguments, out),
        Command::Completions(shell) => completions::completions(&shell, grammar(models), out),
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
