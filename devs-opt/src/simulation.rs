//! A model as an objective.

use std::collections::HashMap;
use std::sync::Arc;

use devs_core::{End, Experiment, Measure, MeasureKind, Model, Prepared};

use crate::analysis::slices::Slices;
use crate::{Cause, Evaluator, Identity, Objective, Observation, Point, Trial};

/// A worker keeps the models of this many points, or fewer if they are large.
const KEPT_POINTS: usize = 4096;
const KEPT_COMPONENTS: usize = 30_000;
/// A long run looks this often whether it is still wanted.
pub(crate) const STEPS_BETWEEN_LOOKS: u64 = 1 << 14;

/// A model under an experiment, as an objective. A point sets the model's parameters.
///
/// Each worker builds and validates the model once for a point, and copies it for each replication.
/// The driver's seed is the experiment's, unless it is given another.
///
/// ```
/// use devs_core::{Coupled, Experiment, Model};
/// use devs_opt::{Driver, Point, Simulation};
///
/// let model = Model::new("empty", |_| Ok(Coupled::new("empty")));
/// let simulation = Simulation::new(model, Experiment::new().with_until(480).with_seed(7));
/// let summary = Driver::new(simulation).replicate(&Point::default(), 30)?;
/// assert_eq!((summary.replications(), summary.seed()), (30, 7));
/// # Ok::<(), devs_opt::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Simulation {
    model: Model,
    experiment: Experiment,
}

impl Simulation {
    /// The model, with `experiment` over its own.
    pub fn new(model: Model, experiment: Experiment) -> Simulation {
        Simulation { model, experiment }
    }
}

impl Objective for Simulation {
    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(Runner {
            simulation: self.clone(),
            kept: HashMap::new(),
            components: 0,
            names: Arc::default(),
        })
    }

    fn seed(&self) -> u64 {
        // A wrong experiment is reported by the first replication.
        self.model.experiment(&self.experiment).map_or(self.experiment.seed(), |full| full.seed())
    }

    fn identity(&self) -> Identity {
        let Simulation { model, experiment } = self;
        let full = model.experiment(experiment).unwrap_or_else(|_| experiment.clone());
        let inputs = full.inputs().map(|(time, port, value)| format!("{time} {port} {value}; "));
        let identity = Identity::new()
            .with("the model", model.revision(experiment).unwrap_or(model.name().into()))
            .with_limit("steps", full.step_limit())
            .with_limit("steps at an instant", full.instant_limit().unwrap_or(0))
            .with("the formalism", full.formalism())
            .with("the start time", full.start())
            .with("the end time", full.until())
            .with("the warm-up", full.warmup())
            .with("the table of inputs", format_args!("#{}", inputs.collect::<String>()));
        let defaults = model.parameters().iter().map(|it| (it.name(), it.default()));
        let values = defaults.chain(full.parameters());
        values.fold(identity, |all, (name, value)| all.with(format!("`{name}`"), value))
    }
}

struct Runner {
    simulation: Simulation,
    /// By point and seed.
    kept: HashMap<(Point, u64), Ready>,
    /// Of all the kept models together.
    components: usize,
    /// The latest model's measures, which the next is likely to share.
    names: Arc<[String]>,
}

struct Ready {
    prepared: Prepared,
    names: Arc<[String]>,
}

impl Runner {
    fn ready(&mut self, trial: &Trial) -> Result<&Ready, devs_core::Error> {
        let key = (trial.point.clone(), trial.seed);
        if !self.kept.contains_key(&key) {
            if self.kept.len() >= KEPT_POINTS || self.components > KEPT_COMPONENTS {
                self.kept.clear();
                self.components = 0;
            }
            let ready = self.prepare(trial)?;
            self.components += ready.prepared.structure().components().len();
            self.kept.insert(key.clone(), ready);
        }
        Ok(&self.kept[&key])
    }

    fn prepare(&mut self, trial: &Trial) -> Result<Ready, devs_core::Error> {
        let Simulation { model, experiment } = &self.simulation;
        let set = |experiment: Experiment, (name, value): (&str, &devs_core::Value)| {
            experiment.with_parameter(name, value.clone())
        };
        let experiment = trial.point.iter().fold(experiment.clone().with_seed(trial.seed), set);
        let prepared = model.prepare(&experiment)?;
        prepared.structure().admit_measure_paths()?;
        let names = || prepared.structure().measures().iter().map(|measure| measure.name());
        if !self.names.iter().eq(names()) {
            self.names = names().map(str::to_owned).collect();
        }
        Ok(Ready { prepared, names: self.names.clone() })
    }
}

impl Evaluator for Runner {
    fn evaluate(
        &mut self,
        trial: &Trial,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<Option<Observation>, Cause> {
        let ready = self.ready(trial)?;
        let (outcome, slices) = match trial.slicing {
            Some(slicing) => {
                let (outcome, slices) =
                    Slices::record(&ready.prepared, trial.replication, slicing, is_unwanted)?;
                if is_unwanted() {
                    return Ok(None);
                }
                (outcome, Some(Box::new(slices)))
            }
            None => {
                let mut root = ready.prepared.start(trial.replication)?;
                while root.run_steps(STEPS_BETWEEN_LOOKS)? == End::Paused {
                    if is_unwanted() {
                        return Ok(None);
                    }
                }
                (root.outcome(), None)
            }
        };
        let mut ending = outcome.ending().clone();
        let shares = outcome.measures().filter(|measure| measure.kind() == MeasureKind::Share);
        let empty = shares.filter(|share| share.value().is_none());
        ending.empty_shares = empty.map(|share| share.name().to_owned()).collect();
        // Where rates or staff vary by design, a rise through the quarters shows no instability.
        let quarters = |measure| quarters(measure).filter(|_| !ending.varies);
        Ok(Some(Observation {
            names: ready.names.clone(),
            values: outcome.measures().map(Measure::value).collect(),
            quarters: outcome.measures().map(quarters).collect(),
            slices,
            ending: Some(Box::new(ending)),
            failure: None,
            transitions: outcome.transitions(),
        }))
    }
}

/// A mean's quarters. A count is a total, which is not expected to settle.
fn quarters(measure: Measure) -> Option<[f64; 4]> {
    let [a, b, c, d] = measure.quarters().filter(|_| {
        matches!(measure.kind(), MeasureKind::Tally | MeasureKind::Level | MeasureKind::Share)
    })?;
    Some([a?, b?, c?, d?])
}
