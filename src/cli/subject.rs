//! Finding the model or study that a command is about.

use std::io;
use std::path::Path;

use devs_core::{Experiment, Model, Replication};
use devs_models::ModelFile;
use devs_opt::Cluster;

use super::arguments::{ModelRun, Settings};
use super::failure::Failure;
use super::print;
use crate::study::Study;

/// The models that have names: the built-ins, and the program's own if it has one.
pub(super) struct Models {
    pub(super) own: Option<Model>,
    /// The ranks that hold the same models, if there are several and the command replicates.
    pub(super) cluster: Option<Cluster>,
}

impl Models {
    /// Whether the program has a model of its own that names no revision.
    pub(super) fn is_own_code(&self) -> bool {
        self.own.as_ref().is_some_and(|own| own.revision(&Experiment::new()).is_none())
    }

    pub(super) fn all(&self) -> impl Iterator<Item = Model> {
        let is_hidden =
            |model: &Model| self.own.as_ref().is_some_and(|own| own.name() == model.name());
        self.own.clone().into_iter().chain(devs_models::builtins().filter(move |m| !is_hidden(m)))
    }

    pub(super) fn open(&self, name: Option<&Path>) -> Result<Model, Failure> {
        match (name, &self.own) {
            (None, Some(own)) => Ok(own.clone()),
            (Some(name), Some(own)) if name == Path::new(own.name()) => Ok(own.clone()),
            (Some(path), _) if path.is_file() => {
                let file = ModelFile::open(path)?;
                print::warnings(&mut io::sink(), &file.data_warnings())?;
                Ok(file.model())
            }
            (Some(name), _) => Ok(devs_models::open("", name)?),
            (None, None) => Err(Failure::input(
                "name a model: a file, or a built-in such as `bank`. `devs list` shows them all",
            )),
        }
    }

    /// The model, and the experiment that the flags put over its own.
    pub(super) fn open_run(&self, run: &ModelRun) -> Result<(Model, Experiment), Failure> {
        let model = self.open(run.model.as_deref())?;
        let mut experiment = run.settings.experiment();
        if run.key() != Replication::new(0) || run.replication.is_some() {
            experiment = experiment.with_replication(run.key());
        }
        if let Some(path) = &run.inputs {
            experiment =
                devs_models::read_inputs(path, &model.prepare(&experiment)?)?.or(&experiment);
        }
        Ok((model, experiment))
    }

    /// The study, after any warnings about the data that its model replays.
    pub(super) fn open_study(&self, path: &Path, settings: &Settings) -> Result<Study, Failure> {
        let study = self.read_study(path, settings)?;
        print::warnings(&mut io::sink(), &study.data_warnings())?;
        Ok(study)
    }

    pub(super) fn read_study(&self, path: &Path, settings: &Settings) -> Result<Study, Failure> {
        if !path.exists() && self.all().any(|model| path == Path::new(model.name())) {
            let name = path.display();
            return Err(Failure::input(format_args!(
                "`{name}` is a model, not a study. Write a study file with `model = \"{name}\"`, \
                 `minimize` or `maximize`, and `[variables]`"
            )));
        }
        let mut study = Study::open(path)?.with_experiment(settings.experiment());
        study.program_name = super::output::program();
        Ok(self.own.iter().cloned().fold(study, Study::with_model))
    }
}
