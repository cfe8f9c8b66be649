//! `devs trace`.

use std::fs::File;
use std::io::Write;
use std::path::Path;

use devs_core::{Engine, TraceFormat, Tracer};

use super::arguments::{ModelRun, Trace};
use super::failure::Failure;
use super::subject::Models;

pub(super) fn trace(
    models: &Models,
    arguments: &Trace,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (model, mut experiment) = models.open_run(&arguments.model)?;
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
    let tracer = Tracer::new(format).with_protocol(arguments.protocol);
    let mut root = model.start(&experiment.with_outputs_collected(false))?;
    match output {
        Some(path) => tracer.write(&mut root, create(path, &arguments.model)?)?,
        None => tracer.write(&mut root, out)?,
    };
    Ok(())
}

/// Creates an output file, unless that would destroy one of the command's inputs.
fn create(path: &Path, run: &ModelRun) -> Result<File, Failure> {
    let (name, real) = (path.display(), path.canonicalize().ok());
    let mut inputs = run.model.iter().chain(&run.inputs);
    if real.is_some() && inputs.any(|input| input.canonicalize().ok() == real) {
        return Err(Failure::input(format_args!(
            "`{name}` is an input of this command: write to another file"
        )));
    }
    File::create(path)
        .map_err(|error| Failure::input(format_args!("`{name}` cannot be written: {error}")))
}
