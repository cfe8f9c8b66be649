//! What the driver evaluates: a point and a replication go in, and measures come out.

use std::any::Any;
use std::sync::Arc;

use devs_core::{Ending, Replication, Stream};

use crate::analysis::slices::{Slices, Slicing};
use crate::uses::Uses;
use crate::{Cause, Identity, Point};

/// Maps a point and a replication to measures.
///
/// [`Simulation`](crate::Simulation) does so for a model, and [`Function`] for a closure. The
/// measures must depend on the [`Trial`] alone, or results will vary with the number of threads.
pub trait Objective: Any + Send + Sync {
    /// The state of one worker. It is made when the worker gets its first trial.
    fn evaluator(&self) -> Box<dyn Evaluator>;

    /// The seed of a driver that is given none.
    fn seed(&self) -> u64 {
        1
    }

    /// What the measures depend on besides the trial, for a [`Journal`](crate::Journal) to check.
    fn identity(&self) -> Identity {
        Identity::new()
    }
}

impl<O: Objective + ?Sized> Objective for Arc<O> {
    fn evaluator(&self) -> Box<dyn Evaluator> {
        O::evaluator(self)
    }

    fn seed(&self) -> u64 {
        O::seed(self)
    }

    fn identity(&self) -> Identity {
        O::identity(self)
    }
}

/// One worker's share of an [`Objective`], such as a prepared model.
pub trait Evaluator: Send {
    /// Runs one replication. A long one should ask `is_unwanted` now and then, and give up with
    /// `None` once it is true: the work was cancelled, ran out of time or failed elsewhere.
    fn evaluate(
        &mut self,
        trial: &Trial,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<Option<Observation>, Cause>;
}

/// One replication at one point.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Trial {
    pub(crate) point: Point,
    pub(crate) replication: Replication,
    pub(crate) seed: u64,
    /// Asks a model for its measures slice by slice, for steady-state analysis.
    pub(crate) slicing: Option<Slicing>,
}

impl Trial {
    /// Where the objective is evaluated.
    pub fn point(&self) -> &Point {
        &self.point
    }

    /// Which random numbers it draws.
    pub fn replication(&self) -> Replication {
        Uses::note_random_numbers();
        self.replication
    }

    /// The seed of the whole study.
    pub fn seed(&self) -> u64 {
        Uses::note_random_numbers();
        self.seed
    }

    /// How many times the experiment's length it runs for: 1, except in a steady-state run.
    #[doc(hidden)]
    pub fn stretch(&self) -> u64 {
        self.slicing.map_or(1, |slicing| slicing.stretch)
    }

    /// This replication's stream for a purpose. It is the same at every point.
    pub fn stream(&self, purpose: &str) -> Stream {
        Stream::new(self.seed(), self.replication(), "", purpose)
    }
}

/// The measures of one replication.
#[derive(Debug, Clone, PartialEq)]
pub struct Observation {
    pub(crate) names: Arc<[String]>,
    pub(crate) values: Vec<Option<f64>>,
    /// Each measure's means over the quarters of the run. Empty if there are none.
    pub(crate) quarters: Vec<Option<[f64; 4]>>,
    pub(crate) slices: Option<Box<Slices>>,
    /// What a model reported at the end of the run.
    pub(crate) ending: Option<Box<Ending>>,
    pub(crate) transitions: u64,
    pub(crate) failure: Option<Arc<str>>,
}

impl Observation {
    /// Measures from their names, which replications should share, and their values in the same
    /// order. `None` is a missing value, and so is any that `values` leaves out.
    pub fn new(names: Arc<[String]>, values: impl IntoIterator<Item = Option<f64>>) -> Observation {
        let values = values.into_iter().chain(std::iter::repeat(None)).take(names.len()).collect();
        Observation {
            names,
            values,
            quarters: Vec::new(),
            slices: None,
            ending: None,
            transitions: 0,
            failure: None,
        }
    }

    /// What stands for a replication that failed: it has no measures.
    pub(crate) fn failed(message: &str) -> Observation {
        Observation { failure: Some(message.into()), ..Observation::new(Arc::default(), []) }
    }

    /// Why there are no measures, if the replication failed and the driver [went on](crate::OnFailure).
    pub fn failure(&self) -> Option<&str> {
        self.failure.as_deref()
    }

    /// The value of a measure, unless it is missing or unknown.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.values[self.position(name)?]
    }

    /// The measures by name, in the objective's order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, Option<f64>)> {
        Uses::note_measures();
        self.names.iter().map(String::as_str).zip(self.values.iter().copied())
    }

    /// The transitions that the run took, or 0 if the objective is not a model.
    pub fn transitions(&self) -> u64 {
        self.transitions
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        Uses::note_measures();
        self.names.iter().position(|known| known == name)
    }
}

type Body = dyn Fn(&Trial, &Arc<[String]>) -> Result<Observation, Cause> + Send + Sync;

/// A Rust closure as an objective.
///
/// ```
/// use devs_opt::{Driver, Function, Point};
///
/// let wait = Function::new(|trial| trial.stream("wait").exponential(trial.point().numbers()[0]));
/// let summary = Driver::new(wait).replicate(&Point::new([("mean", 2.0)]), 1000)?;
/// assert!(summary.measure("objective").unwrap().covers(2.0));
/// # Ok::<(), devs_opt::Error>(())
/// ```
pub struct Function {
    names: Arc<[String]>,
    body: Arc<Body>,
}

impl Function {
    /// A closure with one measure, named `objective`.
    pub fn new(body: impl Fn(&Trial) -> f64 + Send + Sync + 'static) -> Function {
        Function::measuring(["objective"], move |trial| Ok([Some(body(trial))]))
    }

    /// A closure that can fail, and gives a value or `None` for each of these measures.
    pub fn measuring<V: IntoIterator<Item = Option<f64>>>(
        names: impl IntoIterator<Item = impl Into<String>>,
        body: impl Fn(&Trial) -> Result<V, Cause> + Send + Sync + 'static,
    ) -> Function {
        Function {
            names: names.into_iter().map(Into::into).collect(),
            body: Arc::new(move |trial, names| Ok(Observation::new(names.clone(), body(trial)?))),
        }
    }
}

impl Objective for Function {
    fn evaluator(&self) -> Box<dyn Evaluator> {
        // A copy of the names for each worker keeps threads off one reference count.
        Box::new(Function { names: self.names.to_vec().into(), body: self.body.clone() })
    }
}

impl Evaluator for Function {
    fn evaluate(
        &mut self,
        trial: &Trial,
        _: &dyn Fn() -> bool,
    ) -> Result<Option<Observation>, Cause> {
        let mut uses = Uses::default();
        let mut observation = uses.watch(|| (self.body)(trial, &self.names))?;
        if !uses.random_numbers && !self.names.is_empty() {
            observation.ending.get_or_insert_default().is_deterministic = true;
        }
        Ok(Some(observation))
    }
}
