//! `devs check`.

use std::io::Write;

use devs_models::{FileError, ModelFile};
use serde::Serialize;
use serde_json::json;

use super::arguments::Check;
use super::failure::Failure;
use super::print::{self, counted};
use super::subject::Models;
use crate::study::Study;

#[derive(Serialize)]
struct Warning {
    message: String,
    file: Option<String>,
    line: Option<usize>,
    column: Option<usize>,
    #[serde(skip)]
    text: String,
}

impl From<FileError> for Warning {
    fn from(warning: FileError) -> Warning {
        let (message, file) = (warning.message().to_owned(), Some(warning.file().to_owned()));
        Warning {
            message,
            file,
            line: warning.line(),
            column: warning.column(),
            text: warning.to_string(),
        }
    }
}

impl From<String> for Warning {
    fn from(message: String) -> Warning {
        Warning { text: message.clone(), message, file: None, line: None, column: None }
    }
}

pub(super) fn check(
    models: &Models,
    arguments: &Check,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let file = arguments.file.as_deref();
    let is_builtin_study = |name| models.builtin_study(name).is_some() && !models.has_model(name);
    let (name, kind, warnings): (_, _, Vec<Warning>) = match file {
        Some(path) if Study::is_study_file(path) || is_builtin_study(path) => {
            let warnings = models.read_study(path, &arguments.settings)?.check()?;
            (path.display().to_string(), "study", warnings.into_iter().map(Warning::from).collect())
        }
        Some(path) if path.is_file() => {
            let file = ModelFile::open(path)?;
            file.model().start(&arguments.settings.experiment())?;
            (
                path.display().to_string(),
                "model",
                file.warnings().into_iter().map(Warning::from).collect(),
            )
        }
        name => {
            const MOST_WARNINGS: usize = 200;
            let model = models.open(name)?;
            let root = model.start(&arguments.settings.experiment())?;
            let loose = root.structure().unconnected_ports().take(MOST_WARNINGS);
            let warn = |port| format!("the port `{port}` is not connected").into();
            (model.name().to_owned(), "model", loose.map(warn).collect())
        }
    };
    if arguments.json.json {
        return Ok(print::json(out, &json!({"name": name, "kind": kind, "warnings": warnings}))?);
    }
    print::warnings(out, &warnings.iter().map(|warning| &warning.text).collect::<Vec<_>>())?;
    Ok(match warnings.len() as u64 {
        0 => writeln!(out, "{name} is a valid {kind}"),
        count => writeln!(out, "{name} is a valid {kind}, with {}", counted(count, "warning")),
    }?)
}
