//! The conditions under which a model is run.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use crate::choice::choice;
use crate::{Atomic, Error, Replication, RootCoordinator, Time, Value};

choice!(
    /// What happens when several models are imminent.
    Formalism, "formalism" {
        /// All of them emit, receivers get bags, and δcon settles input at the moment of an event.
        #[default]
        Parallel = "parallel",
        /// Select picks one at each level, and a receiver gets one value in each step.
        Classic = "classic"
    }
);

choice!(
    /// Which coordinators run the model. Both give the same trace.
    Engine, "engine" {
        /// One coordinator over all the simulators, tuned for speed.
        #[default]
        Flat = "flat",
        /// The abstract simulator: a coordinator for each coupled model, exchanging messages that
        /// observers can see.
        Nested = "nested"
    }
);

pub(crate) type Condition = Arc<dyn Fn(&RootCoordinator) -> bool + Send + Sync>;
/// Changes an initial state. It is false if the state has another type.
pub(crate) type Adjustment = Arc<dyn Fn(&mut dyn Any) -> bool + Send + Sync>;

/// The conditions of a run, kept apart from the model: its start and end, its random numbers, its
/// parameters and its inputs.
///
/// Every setting is optional, so that one experiment can override another with
/// [`or`](Experiment::or).
///
/// ```
/// use devs_core::{Experiment, Time};
///
/// let day = Experiment::new().with_until(480).with_warmup(30).with_seed(7);
/// let week = Experiment::new().with_until(2400).or(&day);
/// assert_eq!((week.until(), week.seed()), (Time::new(2400.0), 7));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Experiment {
    formalism: Option<Formalism>,
    engine: Option<Engine>,
    start: Option<Time>,
    until: Option<Time>,
    warmup: Option<Time>,
    seed: Option<u64>,
    replication: Option<Replication>,
    replications: Option<u64>,
    pub(crate) instant_limit: Option<u64>,
    step_limit: Option<u64>,
    pub(crate) endless_limit: Option<u64>,
    pub(crate) collects_outputs: Option<bool>,
    pub(crate) condition: Option<Condition>,
    pub(crate) time_unit: Option<Arc<str>>,
    parameters: Vec<(String, Value)>,
    pub(crate) inputs: Vec<(Time, String, serde_json::Value)>,
    pub(crate) states: Vec<(String, Adjustment)>,
    pub(crate) elapsed: Vec<(String, Time)>,
    pub(crate) series: Vec<String>,
}

macro_rules! settings {
    ($($(#[$doc:meta])* $field:ident, $setter:ident($argument:ty): $type:ty = $default:expr;)*) => {
        impl Experiment {$(
            $(#[$doc])*
            pub fn $setter(mut self, $field: $argument) -> Experiment {
                self.$field = Some($field.into());
                self
            }

            #[doc = concat!("What [`", stringify!($setter), "`](Self::", stringify!($setter), ")")]
            /// set, or else the default.
            pub fn $field(&self) -> $type {
                self.$field.unwrap_or($default)
            }
        )*}
    };
}

settings! {
    /// Sets the formalism. The default is Parallel DEVS.
    formalism, with_formalism(Formalism): Formalism = Formalism::Parallel;
    /// Sets the coordinators. The default is the flat one.
    engine, with_engine(Engine): Engine = Engine::Flat;
    /// Sets the time at which the run starts. The default is 0.
    start, with_start(impl Into<Time>): Time = Time::ZERO;
    /// Sets the end time: every event at it happens, and none after it. By default there is none.
    until, with_until(impl Into<Time>): Time = Time::INFINITY;
    /// Sets how long after the start the measures restart. Events at that very moment belong to
    /// the warm-up. By default there is none.
    warmup, with_warmup(impl Into<Time>): Time = Time::ZERO;
    /// Sets the seed. The default is 1.
    seed, with_seed(u64): u64 = 1;
    /// Sets which replication a single run is. The default is number 0.
    replication, with_replication(Replication): Replication = Replication::new(0);
    /// Sets how many replications a study of this experiment makes. The default is 1.
    replications, with_replications(u64): u64 = 1;
}

impl Experiment {
    /// An experiment with nothing set.
    pub fn new() -> Experiment {
        Experiment::default()
    }

    /// Fails a run that takes more steps than this at one instant. The default is a million, or
    /// 1,000 for each component if that is more.
    pub fn with_instant_limit(mut self, steps: u64) -> Experiment {
        self.instant_limit = Some(steps);
        self
    }

    /// What [`with_instant_limit`](Self::with_instant_limit) set, if it was called.
    pub fn instant_limit(&self) -> Option<u64> {
        self.instant_limit
    }

    /// Fails a run that has not ended after this many steps. By default there is no limit.
    pub fn with_step_limit(mut self, steps: u64) -> Experiment {
        self.step_limit = Some(steps);
        self
    }

    /// Sets the step limit for a run that has neither an end time nor a limit of its own, so that
    /// a model which never goes passive cannot run for ever by mistake. A
    /// [`Model`](crate::Model)'s runs have ten million by default, and other runs have none.
    pub fn with_endless_limit(mut self, steps: u64) -> Experiment {
        self.endless_limit = Some(steps);
        self
    }

    /// The limit on steps that applies.
    pub fn step_limit(&self) -> u64 {
        let endless = self.endless_limit.filter(|_| !self.until().is_finite());
        self.step_limit.or(endless).unwrap_or(u64::MAX)
    }

    /// Ends the run after the first step that makes this condition true.
    pub fn with_end_condition(
        mut self,
        condition: impl Fn(&RootCoordinator) -> bool + Send + Sync + 'static,
    ) -> Experiment {
        self.condition = Some(Arc::new(condition));
        self
    }

    /// Sets whether the root's outputs are kept for
    /// [`take_outputs`](RootCoordinator::take_outputs). They are by default, except in the
    /// replications of a [`Prepared`](crate::Prepared) model.
    pub fn with_outputs_collected(mut self, is_collected: bool) -> Experiment {
        self.collects_outputs = Some(is_collected);
        self
    }

    /// Names the unit of time, such as `minutes`, for reports to show. It converts nothing.
    pub fn with_time_unit(mut self, unit: impl AsRef<str>) -> Experiment {
        self.time_unit = Some(unit.as_ref().replace(char::is_control, " ").into());
        self
    }

    /// The unit of time, if it is named.
    pub fn time_unit(&self) -> Option<&str> {
        self.time_unit.as_deref()
    }

    /// Sets a parameter of a [`Model`](crate::Model).
    pub fn with_parameter(
        mut self,
        name: impl Into<String>,
        value: impl Into<Value>,
    ) -> Experiment {
        let name = name.into();
        self.parameters.retain(|(other, _)| *other != name);
        self.parameters.push((name, value.into()));
        self
    }

    /// The parameters that have been set.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.parameters.iter().map(|(name, value)| (name.as_str(), value))
    }

    /// Adds an input to the root, given as JSON.
    /// See [`RootCoordinator::inject_json`].
    pub fn with_input(
        mut self,
        time: impl Into<Time>,
        port: impl Into<String>,
        value: impl Into<serde_json::Value>,
    ) -> Experiment {
        self.inputs.push((time.into(), port.into(), value.into()));
        self
    }

    /// The inputs that have been added: each one's time, port and value.
    pub fn inputs(&self) -> impl Iterator<Item = (Time, &str, &serde_json::Value)> {
        self.inputs.iter().map(|(time, port, value)| (*time, port.as_str(), value))
    }

    /// Changes the initial state of the atomic model at `path`, before its `init`.
    pub fn with_state<M: Atomic>(
        mut self,
        path: impl Into<String>,
        change: impl Fn(&mut M) + Send + Sync + 'static,
    ) -> Experiment {
        let adjust = move |state: &mut dyn Any| state.downcast_mut().map(&change).is_some();
        self.states.push((path.into(), Arc::new(adjust)));
        self
    }

    /// Sets how long the atomic model at `path` has been in its initial state at the start.
    pub fn with_elapsed(mut self, path: impl Into<String>, elapsed: impl Into<Time>) -> Experiment {
        self.elapsed.push((path.into(), elapsed.into()));
        self
    }

    /// Keeps the whole [series](crate::Measure::series) of the measure at `path`.
    pub fn with_series(mut self, path: impl Into<String>) -> Experiment {
        self.series.push(path.into());
        self
    }

    /// This experiment, with `defaults` for whatever it leaves unset. Inputs, initial states and
    /// series add to those of `defaults`.
    pub fn or(&self, defaults: &Experiment) -> Experiment {
        fn both<T: Clone>(first: &[T], second: &[T]) -> Vec<T> {
            [first, second].concat()
        }
        let merged = Experiment {
            formalism: self.formalism.or(defaults.formalism),
            engine: self.engine.or(defaults.engine),
            start: self.start.or(defaults.start),
            until: self.until.or(defaults.until),
            warmup: self.warmup.or(defaults.warmup),
            seed: self.seed.or(defaults.seed),
            replication: self.replication.or(defaults.replication),
            replications: self.replications.or(defaults.replications),
            instant_limit: self.instant_limit.or(defaults.instant_limit),
            step_limit: self.step_limit.or(defaults.step_limit),
            endless_limit: self.endless_limit.or(defaults.endless_limit),
            collects_outputs: self.collects_outputs.or(defaults.collects_outputs),
            condition: self.condition.clone().or_else(|| defaults.condition.clone()),
            time_unit: self.time_unit.clone().or_else(|| defaults.time_unit.clone()),
            parameters: defaults.parameters.clone(),
            inputs: both(&defaults.inputs, &self.inputs),
            states: both(&defaults.states, &self.states),
            elapsed: both(&defaults.elapsed, &self.elapsed),
            series: both(&defaults.series, &self.series),
        };
        self.parameters()
            .fold(merged, |merged, (name, value)| merged.with_parameter(name, value.clone()))
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let (start, warmup, until) = (self.start(), self.warmup(), self.until());
        let is_duration = |time: Time| time.is_finite() && time >= Time::ZERO;
        let problem = if !is_duration(start) {
            format!("the start time is {start}: make it 0 or more, and finite")
        } else if !is_duration(warmup) {
            format!("the warm-up is {warmup}: make it 0 or more, and finite")
        } else if until < start {
            format!("the end time, {until}, is before the start, {start}: make `until` later")
        } else if until == Time::BEYOND {
            format!("the end time is beyond {}, the range of time: use a larger unit", Time::MAX)
        } else if warmup > Time::ZERO && start + warmup >= until {
            format!(
                "the warm-up of {warmup} leaves nothing to measure before the end time, {until}: \
                 shorten `warmup` or make `until` later"
            )
        } else {
            return Ok(());
        };
        Err(Error::invalid(problem))
    }
}

impl fmt::Debug for Experiment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Experiment")
            .field("formalism", &self.formalism())
            .field("engine", &self.engine())
            .field("start", &self.start())
            .field("until", &self.until())
            .field("warmup", &self.warmup())
            .field("seed", &self.seed())
            .field("parameters", &self.parameters)
            .finish_non_exhaustive()
    }
}
