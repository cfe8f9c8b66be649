//! A model with named parameters: what the command line runs and a solver varies.

pub(crate) mod parameter;

use std::fmt;
use std::sync::Arc;

use crate::run::panics::guard;
use crate::{Blueprint, Coupled, Error, Experiment, Parameter, Params, Replication};
use crate::{RootCoordinator, Structure};

/// The steps after which a run with no end time fails, unless the model sets another number.
const ENDLESS_LIMIT: u64 = 10_000_000;

type FromParams<T> = Arc<dyn Fn(&Params) -> Result<T, Error> + Send + Sync>;

/// A family of coupled models: named parameters, a function that builds a member from their
/// values, and a default experiment.
///
/// Model files, built-in models and your own Rust models all take this form.
///
/// ```
/// use devs_core::{Coupled, Experiment, Model, Parameter};
///
/// let model = Model::new("line", |params| {
///     let mut line = Coupled::new("line");
///     for station in 0..params.count("stations")? {
///         line.add(format!("station{station}"), Coupled::new("station"));
///     }
///     Ok(line)
/// })
/// .with_parameter(Parameter::integer("stations", 2).with_bounds(1, 50))
/// .with_experiment(Experiment::new().with_until(100));
///
/// let root = model.start(&Experiment::new().with_parameter("stations", 5))?;
/// assert_eq!(root.structure().root().children().count(), 5);
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Model {
    name: String,
    description: String,
    parameters: Arc<Vec<Parameter>>,
    build: FromParams<Blueprint>,
    defaults: FromParams<Experiment>,
    revision: Option<FromParams<String>>,
}

impl Model {
    /// A model that `build` makes from the parameters' values. It must give the same model for the
    /// same values: randomness belongs in the components' streams. To refuse the values, return
    /// [`Error::invalid`], and to pass on an error of another type, use [`Error::build`].
    pub fn new<P>(
        name: impl Into<String>,
        build: impl Fn(&Params) -> Result<Coupled<P>, Error> + Send + Sync + 'static,
    ) -> Model {
        Model {
            name: name.into(),
            description: String::new(),
            parameters: Arc::default(),
            build: Arc::new(move |params| Blueprint::new(build(params)?)),
            defaults: Arc::new(|_| Ok(Experiment::new())),
            revision: None,
        }
    }

    /// Says what the model is.
    pub fn with_description(mut self, description: impl Into<String>) -> Model {
        self.description = description.into();
        self
    }

    /// Declares a parameter, in place of any of the same name.
    pub fn with_parameter(mut self, parameter: Parameter) -> Model {
        let parameters = Arc::make_mut(&mut self.parameters);
        match parameters.iter_mut().find(|other| other.name() == parameter.name()) {
            Some(other) => *other = parameter,
            None => parameters.push(parameter),
        }
        self
    }

    /// Sets the default experiment. A run with no end time fails after ten million steps, unless
    /// the experiment has [another limit](Experiment::with_endless_limit).
    pub fn with_experiment(self, experiment: Experiment) -> Model {
        self.with_experiment_from(move |_| Ok(experiment.clone()))
    }

    /// Sets a default experiment that depends on the parameters.
    pub fn with_experiment_from(
        mut self,
        experiment: impl Fn(&Params) -> Result<Experiment, Error> + Send + Sync + 'static,
    ) -> Model {
        self.defaults = Arc::new(experiment);
        self
    }

    /// Names the version of the model's code and data, as in `with_revision(|_| "2".into())`.
    /// Saved results are not reused once it changes.
    pub fn with_revision(
        mut self,
        revision: impl Fn(&Params) -> String + Send + Sync + 'static,
    ) -> Model {
        self.revision = Some(Arc::new(move |params| Ok(revision(params))));
        self
    }

    /// The revision under these settings, if the model names one and the settings are valid.
    pub fn revision(&self, overrides: &Experiment) -> Option<String> {
        self.guarded(self.revision.as_ref()?, &self.resolve(overrides).ok()?.0).ok()
    }

    /// The model's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What the model is, or an empty string.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The parameters, as declared.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The experiment that a run would use: `overrides`, over the model's defaults.
    ///
    /// # Errors
    /// If a parameter is unknown or has a wrong value, or the settings do not fit together.
    pub fn experiment(&self, overrides: &Experiment) -> Result<Experiment, Error> {
        Ok(self.resolve(overrides)?.1)
    }

    /// Builds and initialises one run.
    ///
    /// # Errors
    /// If the parameters, the model or the experiment are wrong, or a model fails in its `init`.
    pub fn start(&self, overrides: &Experiment) -> Result<RootCoordinator, Error> {
        let (params, experiment) = self.resolve(overrides)?;
        self.build(&params)?.start_as(&experiment, experiment.replication())
    }

    /// Builds and validates the model once, for many replications.
    ///
    /// # Errors
    /// If the parameters, the model or the experiment are wrong.
    pub fn prepare(&self, overrides: &Experiment) -> Result<Prepared, Error> {
        let (params, mut experiment) = self.resolve(overrides)?;
        experiment.collects_outputs.get_or_insert(false);
        let blueprint = self.build(&params)?;
        Ok(Prepared { model: self.clone(), params, experiment, blueprint })
    }

    fn resolve(&self, overrides: &Experiment) -> Result<(Params, Experiment), Error> {
        let mut params = Params::new(&self.parameters, overrides)?;
        let defaults = self.guarded(&self.defaults, &params)?;
        let mut experiment = overrides.or(&defaults);
        experiment.endless_limit.get_or_insert(ENDLESS_LIMIT);
        if defaults.parameters().next().is_some() {
            params = Params::new(&self.parameters, &experiment)?;
        }
        experiment.validate()?;
        Ok((params, experiment))
    }

    fn build(&self, params: &Params) -> Result<Blueprint, Error> {
        self.guarded(&self.build, params)
    }

    fn guarded<T>(&self, function: &FromParams<T>, params: &Params) -> Result<T, Error> {
        guard(|| function(params)).unwrap_or_else(|message| {
            Err(Error::invalid(format_args!("building `{}` panicked: {message}", self.name)))
        })
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("name", &self.name)
            .field("parameters", &self.parameters)
            .finish_non_exhaustive()
    }
}

/// A [`Model`] with its parameters and experiment fixed, from which replications start cheaply.
///
/// ```
/// use devs_core::{Coupled, Experiment, Model, Replication};
///
/// let model = Model::new("empty", |_| Ok(Coupled::new("empty")));
/// let prepared = model.prepare(&Experiment::new().with_until(10))?;
/// for number in 0..100 {
///     prepared.start(Replication::new(number))?.run()?;
/// }
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug)]
pub struct Prepared {
    model: Model,
    params: Params,
    experiment: Experiment,
    blueprint: Blueprint,
}

impl Prepared {
    /// The components, ports, couplings and measures.
    pub fn structure(&self) -> &Structure {
        self.blueprint.structure()
    }

    /// The experiment, with the model's defaults filled in.
    pub fn experiment(&self) -> &Experiment {
        &self.experiment
    }

    /// The value of every parameter.
    pub fn params(&self) -> &Params {
        &self.params
    }

    /// Initialises one replication, from a copy of the model or else by building it again.
    ///
    /// # Errors
    /// If the experiment does not fit the model, or a model fails in its `init`.
    pub fn start(&self, replication: Replication) -> Result<RootCoordinator, Error> {
        let blueprint =
            self.blueprint.try_clone().map_or_else(|| self.model.build(&self.params), Ok)?;
        blueprint.start_as(&self.experiment, replication)
    }
}
