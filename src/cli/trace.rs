//! `devs trace`.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;
use devs_core::{Engine, Time, TraceError, TraceFormat, Tracer};

use super::arguments::ModelRun;
use super::draft::Draft;
use super::failure::Failure;
use super::print;
use super::subject::Models;

#[derive(Args)]
pub(super) struct Trace {
    /// text, jsonl, csv or vcd [default: by the output file's extension, or else text]
    #[arg(long)]
    format: Option<TraceFormat>,
    /// The same as --format jsonl
    #[arg(long, conflicts_with = "format")]
    json: bool,
    /// Add the abstract simulator's messages; this runs the nested coordinators
    #[arg(long)]
    protocol: bool,
    /// Show only this component and what it holds; repeat it for several
    #[arg(long, value_name = "PATH", value_parser = super::arguments::name)]
    only: Vec<String>,
    /// Leave out the steps before this time
    #[arg(long, value_name = "T")]
    from: Option<Time>,
    /// Stop after the steps at this time
    #[arg(long, value_name = "T")]
    to: Option<Time>,
    /// Keep only the first N items of each list in a state, such as a long queue
    #[arg(long, value_name = "N")]
    abridge: Option<usize>,
    /// In csv, add a row for each model's state at the start and at the end
    #[arg(long)]
    start_and_end: bool,
    /// In jsonl, write an infinite number in a state or a message as "∞" and not as null
    #[arg(long)]
    show_infinity: bool,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    model: ModelRun,
}

pub(super) fn trace(
    models: &Models,
    arguments: &Trace,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (model, mut experiment, input_warnings) = models.read_run(&arguments.model)?;
    print::warnings(out, &input_warnings)?;
    if arguments.protocol {
        if arguments.model.settings.engine == Some(Engine::Flat) {
            return Err(Failure::input(
                "the flat coordinator has no protocol messages: leave out `--engine flat`",
            ));
        }
        experiment = experiment.with_engine(Engine::Nested);
    }
    let output = arguments.output.as_deref();
    let format = arguments.format.or(arguments.json.then_some(TraceFormat::Jsonl));
    let format = format.or_else(|| output?.extension()?.to_str()?.parse().ok()).unwrap_or_default();
    if arguments.protocol && matches!(format, TraceFormat::Csv | TraceFormat::Vcd) {
        return Err(Failure::input("only text and jsonl can hold protocol messages: choose one"));
    }
    if arguments.start_and_end && format != TraceFormat::Csv {
        return Err(Failure::input("`--start-and-end` adds rows to a table: add `--format csv`"));
    }
    if arguments.show_infinity && format != TraceFormat::Jsonl {
        return Err(Failure::input("`--show-infinity` is for JSON Lines: add `--format jsonl`"));
    }
    let tracer = Tracer::new(format)
        .with_protocol(arguments.protocol)
        .with_start_and_end(arguments.start_and_end)
        .with_infinity_shown(arguments.show_infinity);
    let tracer = arguments.abridge.into_iter().fold(tracer, Tracer::with_abridged_lists);
    let tracer = arguments.only.iter().fold(tracer, Tracer::with_only);
    let tracer = arguments.from.into_iter().fold(tracer, Tracer::with_from);
    let tracer = arguments.to.into_iter().fold(tracer, Tracer::with_to);
    let mut root = model.start(&experiment.with_outputs_collected(false))?;
    tracer.check(&root)?;
    let warn = |text: &str| _ = writeln!(io::stderr(), "warning: {text}");
    let Some(path) = output else {
        return Ok(tracer.write_and_warn(&mut root, out, warn).map(drop)?);
    };
    let mut draft = Draft::create(path, &arguments.model.input_files())?;
    match tracer.write_and_warn(&mut root, &mut draft, warn) {
        Err(TraceError::Write(error)) => draft.finish(Err(error)),
        // The trace of a run that failed is whole: it ends with the failure.
        ran => draft.finish(Ok(())).and(ran.map(drop).map_err(Failure::from)),
    }
}
