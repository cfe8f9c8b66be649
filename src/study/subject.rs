//! A study joined to its model or program, or to neither if the objective is a formula alone.

use devs_core::{Experiment, Model, Parameter, Value, suggest};
use devs_models::FileError;
use devs_models::syntax::{Item, Place, locate};
use devs_opt::{Driver, Function, Point, Program, Simulation};

use super::file::StudyFile;
use super::scope::Scope;
use super::{Error, Study};
use crate::replay::Replay;

pub(super) struct Subject<'a> {
    study: &'a Study,
    pub(super) file: &'a StudyFile,
    model: Option<Model>,
    program: Option<Program>,
    /// The overrides, over the file's own settings.
    experiment: Experiment,
}

impl<'a> Subject<'a> {
    pub(super) fn new(study: &'a Study) -> Result<Subject<'a>, Error> {
        let file = &study.file;
        let model = match (&file.model, &study.model) {
            (Some(item), own) if own.as_ref().map(Model::name) != item.as_text() => {
                let opened = devs_models::open(&study.folder, item.text()?);
                Some(opened.map_err(|error| located(error, item.place()))?)
            }
            (_, own) => own.clone().filter(|_| file.program.is_none()),
        };
        let experiment = study.overrides.or(&file.experiment);
        let program = super::program::prepare(file, &study.folder, &experiment)?;
        let subject = Subject { study, file, model, program, experiment };
        file.set.iter().try_for_each(|item| subject.parameter(item).map(drop))?;
        for (name, _) in study.overrides.parameters() {
            let known: Vec<&str> = match &subject.model {
                Some(model) => model.parameters().iter().map(Parameter::name).collect(),
                None => file.set.iter().map(Item::key).collect(),
            };
            let is_variable = file.variables.iter().any(|variable| variable.item.key() == name);
            if !known.contains(&name) && !is_variable {
                return Err(devs_core::Error::unknown("parameter", name, known).into());
            }
        }
        for item in file.variables.iter().map(|variable| &variable.item) {
            if subject.experiment.parameters().any(|(name, _)| name == item.key()) {
                let name = item.key();
                let message = format!("`{name}` is a variable, so it cannot also be set: drop one");
                return Err(item.key_error(message).into());
            }
        }
        Ok(subject)
    }

    /// The model's parameter that an item's key names, if there is a model.
    pub(super) fn parameter(&self, item: &Item) -> Result<Option<&Parameter>, FileError> {
        let Some(model) = &self.model else { return Ok(None) };
        let (name, all) = (item.key(), model.parameters());
        all.iter().find(|parameter| parameter.name() == name).map(Some).ok_or_else(|| {
            let advice = suggest(name, all.iter().map(Parameter::name));
            item.key_error(format!("`{}` has no parameter `{name}`: {advice}", model.name()))
        })
    }

    pub(super) fn time_unit(&self) -> Option<String> {
        Some(self.model.as_ref()?.experiment(&self.experiment).ok()?.time_unit()?.to_owned())
    }

    /// The replications of the experiment, which are 1 unless it or the model says otherwise.
    pub(super) fn replications(&self) -> u64 {
        let full = self.model.as_ref().and_then(|model| model.experiment(&self.experiment).ok());
        full.as_ref().unwrap_or(&self.experiment).replications()
    }

    pub(super) fn is_formula(&self) -> bool {
        self.model.is_none() && self.program.is_none()
    }

    /// The names of a point's values, and the fixed parameters. It has no measures yet.
    pub(super) fn scope(&self, inputs: impl IntoIterator<Item = impl Into<String>>) -> Scope {
        let declared = self.model.iter().flat_map(|model| model.parameters());
        let defaults = declared.map(|parameter| (parameter.name(), parameter.default()));
        let fixed = defaults.chain(self.experiment.parameters());
        Scope::new(inputs.into_iter().map(Into::into).collect(), fixed, !self.is_formula())
    }

    /// Builds the model at a point, and gives the names of its measures. A value that it refuses
    /// is blamed on the one of `items` that has it, or on `[set]`.
    pub(super) fn measures(&self, point: &Point, items: &[Item]) -> Result<Vec<String>, Error> {
        let Some(model) = &self.model else {
            return Ok(super::program::measures(self.file, &self.experiment));
        };
        let set = |all: Experiment, (name, value): (&str, &Value)| {
            all.with_parameter(name, value.clone())
        };
        let experiment = point.iter().fold(self.experiment.clone(), set);
        let prepared = model.prepare(&experiment).map_err(|error| {
            let message = error.to_string();
            let is_blamed = |item: &&Item| {
                let in_force = experiment.parameters().find(|(name, _)| *name == item.key());
                message.contains(&format!("`{}`", item.key()))
                    && item
                        .value()
                        .ok()
                        .is_none_or(|value| in_force.is_some_and(|set| *set.1 == value))
            };
            match items.iter().chain(&self.file.set).find(is_blamed) {
                Some(item) => located(error, item.place()),
                None => error.into(),
            }
        })?;
        prepared.structure().admit_measure_paths()?;
        Ok(prepared.structure().measures().iter().map(|info| info.name().to_owned()).collect())
    }

    /// Does some work with the driver as `adjust` leaves it, and sees any program out.
    pub(super) fn drive<T>(
        &self,
        adjust: impl FnOnce(Driver) -> Driver,
        work: impl FnOnce(&mut Driver) -> Result<T, devs_opt::Error>,
    ) -> Result<T, Error> {
        let result = work(&mut adjust(self.driver()))?;
        self.program.iter().try_for_each(Program::check_ending)?;
        Ok(result)
    }

    pub(super) fn driver(&self) -> Driver {
        let mut driver = match &self.model {
            Some(model) => Driver::new(Simulation::new(model.clone(), self.experiment.clone())),
            None if let Some(program) = &self.program => {
                Driver::new(program.clone()).with_seed(self.experiment.seed())
            }
            // The formula is the problem's response, and needs no measures.
            None => Driver::new(Function::measuring([""; 0], |_| Ok([])))
                .with_seed(self.experiment.seed()),
        };
        if let Some(budget) = self.file.budget {
            driver = driver.with_budget(budget);
        }
        if let Some(limit) = self.file.time_limit {
            driver = driver.with_time_limit(limit);
        }
        if let Some(confirm) = self.file.confirm {
            driver = driver.with_confirm(confirm);
        }
        if let Some(replications) = self.file.sample_path {
            driver = driver.with_sample_path(replications);
        }
        if let Some(confidence) = self.file.confidence {
            driver = driver.with_confidence(confidence);
        }
        if let Some(limit) = self.file.replication_timeout {
            driver = driver.with_replication_timeout(limit);
        }
        if let Some(replay) = self.replay() {
            driver = replay.attach(driver);
        }
        driver.with_on_failure(self.file.on_failure).with_identity(self.study.identity())
    }

    /// Only a model can be stepped through. A program's failure shows its request instead.
    fn replay(&self) -> Option<Replay> {
        let named = self.file.model.as_ref().and_then(Item::as_text);
        let named = named.filter(|&name| self.study.model.as_ref().map(Model::name) != Some(name));
        let file = |name| Some(locate(&self.study.folder, name)).filter(|path| path.is_file());
        Some(Replay {
            program: self.study.program_name.clone(),
            name: named.map(|name| file(name).unwrap_or_else(|| name.into())),
            model: self.model.clone()?,
            overrides: self.experiment.clone(),
            inputs: None,
        })
    }
}

/// Points a model's error at the study, unless it already points into the model's file.
fn located(error: devs_core::Error, place: &Place) -> Error {
    match error {
        devs_core::Error::Build { .. } => error.into(),
        _ => place.error(error).into(),
    }
}
