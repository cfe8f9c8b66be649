//! Finding the model or study that a command is about.

use std::io;
use std::path::Path;

use devs_core::{Experiment, Model, Replication, suggest};
use devs_models::{FileError, InputTable, ModelFile};
use devs_opt::Cluster;

use super::arguments::{Command, ModelRun, Settings};
use super::failure::Failure;
use super::print;
use crate::study::{Builtin, Study};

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

    /// The model, after any warnings about the data that it replays.
    pub(super) fn open(&self, name: Option<&Path>) -> Result<Model, Failure> {
        let (model, warnings) = self.read(name)?;
        print::warnings(&mut io::sink(), &warnings)?;
        Ok(model)
    }

    fn read(&self, name: Option<&Path>) -> Result<(Model, Vec<FileError>), Failure> {
        let model = match (name, &self.own) {
            (None, Some(own)) => own.clone(),
            (Some(name), Some(own)) if name == Path::new(own.name()) => own.clone(),
            (Some(path), _) if path.is_file() => {
                let file = ModelFile::open(path)?;
                return Ok((file.model(), file.data_warnings()));
            }
            (Some(name), _) => devs_models::open("", name)?,
            (None, None) => {
                return Err(Failure::input(
                    "name a model: a file, or a built-in such as `bank`. `devs list` shows them all",
                ));
            }
        };
        Ok((model, Vec::new()))
    }

    /// The model, and the experiment that the flags put over its own, after any warnings about
    /// their data.
    pub(super) fn open_run(&self, run: &ModelRun) -> Result<(Model, Experiment), Failure> {
        let model = self.open(run.model.as_deref())?;
        let (experiment, warnings) = read_experiment(&model, run)?;
        print::warnings(&mut io::sink(), &warnings)?;
        Ok((model, experiment))
    }

    /// As `open_run`, for a command that prints the warnings of its runs. Those include the ones
    /// about the model's data, so only the ones about the inputs are returned.
    pub(super) fn read_run(
        &self,
        run: &ModelRun,
    ) -> Result<(Model, Experiment, Vec<FileError>), Failure> {
        let (model, _) = self.read(run.model.as_deref())?;
        let (experiment, warnings) = read_experiment(&model, run)?;
        Ok((model, experiment, warnings))
    }

    pub(super) fn read_study(&self, path: &Path, settings: &Settings) -> Result<Study, Failure> {
        let study = match self.builtin_study(path) {
            Some(builtin) => builtin.study,
            None => {
                self.refuse_bare_name(path)?;
                self.own.iter().cloned().fold(Study::open(path)?, Study::with_model)
            }
        };
        let mut study = study.with_experiment(settings.experiment());
        study.program_name = super::output::program();
        Ok(study)
    }

    /// The built-in studies, but for those that the program's own model hides.
    pub(super) fn studies(&self) -> impl Iterator<Item = Builtin> {
        Builtin::all().filter(|study| !self.hides(study))
    }

    /// The built-in study of this name, unless a file has the name.
    pub(super) fn builtin_study(&self, path: &Path) -> Option<Builtin> {
        Builtin::find(path.to_str()?).filter(|study| !path.is_file() && !self.hides(study))
    }

    pub(super) fn has_model(&self, name: &Path) -> bool {
        self.all().any(|model| name == Path::new(model.name()))
    }

    fn hides(&self, study: &Builtin) -> bool {
        let own = self.own.as_ref().map(Model::name);
        own.is_some() && [Some(study.name), study.model()].contains(&own)
    }

    /// Lets a built-in model's name stand for its study with scenarios, where the command needs
    /// them. It returns a note that says which.
    pub(super) fn choose_scenarios(&self, command: &mut Command) -> Option<String> {
        let (path, verb) = match command {
            Command::Select(it) => (&mut it.study, "select"),
            Command::Compare(it) => (&mut it.study, "compare"),
            _ => return None,
        };
        let model = self.builtin_study(path).filter(|study| !study.has_scenarios())?.name;
        let suitable = self.studies().filter(|it| it.model() == Some(model) && it.has_scenarios());
        let name = suitable.min_by_key(|study| study.command() != verb)?.name;
        self.builtin_study(Path::new(name))?;
        *path = name.into();
        Some(format!("note: this is `{name}`, a built-in study of `{model}` that has scenarios"))
    }

    /// Explains a word that names neither a file nor a built-in study.
    fn refuse_bare_name(&self, path: &Path) -> Result<(), Failure> {
        let name = path.to_string_lossy();
        if path.exists() || name.contains(['.', '/', '\\']) {
            return Ok(());
        }
        if self.has_model(path) {
            return Err(Failure::input(format_args!(
                "`{name}` is a model, not a study. Write a study file with `model = \"{name}\"`, \
                 `minimize` or `maximize`, and `[variables]`"
            )));
        }
        let advice = match path.with_added_extension("toml").is_file() {
            true => format!("did you mean `{name}.toml`?"),
            false => suggest(&name, self.studies().map(|study| study.name)),
        };
        Err(Failure::input(format_args!(
            "there is no study file or built-in study `{name}`: {advice}"
        )))
    }
}

/// The experiment that the flags give, and the warnings about its table of inputs.
fn read_experiment(model: &Model, run: &ModelRun) -> Result<(Experiment, Vec<FileError>), Failure> {
    let mut experiment = run.settings.experiment();
    if run.key() != Replication::new(0) || run.replication.is_some() {
        experiment = experiment.with_replication(run.key());
    }
    let Some(path) = &run.inputs else { return Ok((experiment, Vec::new())) };
    let inputs = InputTable::read(path, &model.prepare(&experiment)?)?;
    let warnings = inputs.warnings().to_vec();
    Ok((inputs.into_experiment().or(&experiment), warnings))
}
