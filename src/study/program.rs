//! A study's `command`: an outside program in place of a model.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use devs_core::{Experiment, Time};
use devs_models::FileError;
use devs_models::syntax::{Item, Table, locate};
use devs_opt::{Point, Program};

use super::file::StudyFile;

/// Reads `command` and `timeout`.
pub(super) fn read(file: &Table, folder: &Path) -> Result<Option<Program>, FileError> {
    let Some(command) = file.get("command") else {
        let stray = |item: &Item| Err(item.key_error("`timeout` applies only to a `command`"));
        return file.get("timeout").map_or(Ok(None), stray);
    };
    if file.get("model").is_some() {
        return Err(command.key_error("give `model` or `command`, not both"));
    }
    let advice = || {
        command.error(
            "list the program and its arguments, as in `command = [\"python3\", \"sim.py\"]`",
        )
    };
    let words = command.list().map_err(|_| advice())?.iter().map(Item::text);
    let words: Vec<&str> = words.collect::<Result<_, _>>()?;
    let (name, arguments) =
        words.split_first().filter(|(name, _)| !name.is_empty()).ok_or_else(advice)?;
    // Reading composed the accents, which a file's name may not have.
    let spelt = |word: &&str| {
        let path = locate(folder, word);
        match path == folder.join(word) {
            true => OsString::from(word),
            false => Path::new(".").join(path.strip_prefix(folder).unwrap_or(&path)).into(),
        }
    };
    let program = Program::new(spelt(name)).with_arguments(arguments.iter().map(spelt));
    Ok(Some(file.optional("timeout", seconds)?.into_iter().fold(program, Program::with_timeout)))
}

pub(super) fn seconds(item: &Item) -> Result<Duration, FileError> {
    match item.number()? {
        seconds if seconds > 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err(item.error(format!("`{}` must be a number of seconds above 0", item.key()))),
    }
}

/// The file's program, told where to run, what is fixed and what the formulas need of it.
pub(super) fn prepare(
    file: &StudyFile,
    folder: &Path,
    experiment: &Experiment,
) -> Result<Option<Program>, FileError> {
    let Some(program) = file.program.clone() else { return Ok(None) };
    if experiment.until().is_finite() || experiment.warmup() != Time::ZERO {
        let advice = "put the value in `[set]`, which the program gets in `x`";
        let message = format!("a program is not told `until` or `warmup`: {advice}");
        return Err(file.place("command").error(message));
    }
    let fixed = Point::new(experiment.parameters().map(|(name, value)| (name, value.clone())));
    let measures = measures(file, experiment);
    let program = program.with_folder(folder).with_required(measures).with_fixed(fixed);
    program.locate().map_err(|error| file.place("command").error(error))?;
    Ok(Some(program))
}

/// Until a program answers, every name that the study gives no value is taken for its measure.
pub(super) fn measures(file: &StudyFile, experiment: &Experiment) -> Vec<String> {
    let is_given = |name: &str| {
        experiment.parameters().any(|(fixed, _)| fixed == name)
            || file.variables.iter().any(|variable| variable.item.key() == name)
            || file.scenarios.iter().any(|(_, point)| point.get(name).is_some())
    };
    let names = file.names().filter(|name| file.program.is_some() && !is_given(name));
    names.map(str::to_owned).collect()
}
