//! What the commands on a study share: their flags, and the way that they print a result.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use devs_opt::Warning;
use serde::Serialize;

use super::arguments::{ManyRuns, Settings};
use super::failure::Failure;
use super::inputs::named_by;
use super::output::{Files, OpenFiles};
use super::print;
use super::subject::Models;
use crate::study::Study;

#[derive(Args)]
pub(super) struct StudyRun {
    #[command(flatten)]
    pub(super) files: Files,
    #[command(flatten)]
    pub(super) many: ManyRuns,
    #[command(flatten)]
    pub(super) settings: Settings,
}

impl StudyRun {
    pub(super) fn open(&self, models: &Models, path: &Path) -> Result<(Study, OpenFiles), Failure> {
        let study = models.read_study(path, &self.settings)?;
        let mut files = self.files.open(&self.input_files(path))?;
        files.time_unit = self.files.are_wanted().then(|| study.time_unit()).flatten();
        Ok((study, files))
    }

    pub(super) fn input_files(&self, study: &Path) -> Vec<PathBuf> {
        named_by(study, &self.settings).into_iter().chain(self.many.journal.clone()).collect()
    }

    /// Prints a result as JSON, or has `explain` print it with the study's unit of time.
    pub(super) fn print<T: Serialize>(
        &self,
        study: &Study,
        (result, warnings): (&T, &[Warning]),
        explain: fn(&T, Option<String>, &mut dyn Write) -> io::Result<()>,
        out: &mut dyn Write,
    ) -> Result<(), Failure> {
        let unit = study.time_unit();
        match self.many.json.json {
            true => print::json(out, &print::WithUnit { result, time_unit: unit.as_deref() })?,
            false => explain(result, unit, out)?,
        }
        Ok(print::warnings(out, warnings)?)
    }
}
