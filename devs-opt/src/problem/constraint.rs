//! Responses and constraints.

use std::fmt;
use std::sync::Arc;

use devs_core::suggest;

use crate::{Cause, Error, Failure, Observation, Trial};

type Formula = dyn Fn(&Trial, &Observation) -> Result<Option<f64>, Cause> + Send + Sync;
pub(crate) type Curve = dyn Fn(&[f64]) -> f64 + Send + Sync;

/// A number that each replication gives: a measure, or a function of the measures and the point.
///
/// A measure's name converts into one.
///
/// ```
/// use devs_opt::{Problem, Response};
///
/// let cost = Response::new("cost", |trial, measures| {
///     Ok(measures.get("desk.wait").map(|wait| wait + 0.5 * trial.point().numbers()[0]))
/// });
/// assert_eq!(Problem::minimize(cost).response().name(), "cost");
/// ```
#[derive(Clone)]
pub struct Response {
    name: String,
    formula: Option<Arc<Formula>>,
}

impl Response {
    /// A function of a replication. It gives `None` when a measure that it needs is missing.
    pub fn new(
        name: impl Into<String>,
        formula: impl Fn(&Trial, &Observation) -> Result<Option<f64>, Cause> + Send + Sync + 'static,
    ) -> Response {
        Response { name: name.into(), formula: Some(Arc::new(formula)) }
    }

    /// What results and errors call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The value in one replication, with NaN for a missing one.
    pub(crate) fn read(&self, trial: &Trial, observation: &Observation) -> Result<f64, Error> {
        let name = &self.name;
        let value = match &self.formula {
            _ if observation.failure.is_some() => None,
            Some(formula) => formula(trial, observation).map_err(|why| Failure::new(trial, why))?,
            None => {
                let column = observation.position(name).ok_or_else(|| {
                    let advice = suggest(name, observation.names.iter());
                    Error::Invalid(format!("there is no measure `{name}`: {advice}"))
                })?;
                observation.values[column]
            }
        };
        match value {
            Some(value) if !value.is_finite() => {
                Err(Failure::new(trial, format!("`{name}` is {value}")).into())
            }
            value => Ok(value.unwrap_or(f64::NAN)),
        }
    }
}

impl From<&str> for Response {
    fn from(measure: &str) -> Response {
        Response { name: measure.to_owned(), formula: None }
    }
}

impl fmt::Debug for Response {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Response").field(&self.name).finish()
    }
}

/// How a constraint's left side must stand to its bound.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// `<`
    Below,
    /// `<=`
    AtMost,
    /// `==`
    Equal,
    /// `>=`
    AtLeast,
    /// `>`
    Above,
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Relation::Below => "<",
            Relation::AtMost => "<=",
            Relation::Equal => "==",
            Relation::AtLeast => ">=",
            Relation::Above => ">",
        })
    }
}

/// A condition on the answer.
///
/// No point that breaks a linear or non-linear constraint is ever evaluated. A constraint on a
/// mean can only be judged by simulating, so it binds the answer alone.
///
/// ```
/// use devs_opt::{Constraint, Relation};
///
/// let staff = Constraint::linear([("day", 1.0), ("night", 2.0)], Relation::Equal, 20.0);
/// let disc = Constraint::nonlinear(|x| x[0].hypot(x[1]), Relation::AtMost, 15.0);
/// let service = Constraint::mean("desk.wait", Relation::AtMost, 2.0);
/// assert_eq!(staff.name(), "day + 2 * night == 20");
/// ```
#[derive(Clone)]
pub struct Constraint {
    name: String,
    pub(crate) side: Side,
    pub(crate) relation: Relation,
    pub(crate) bound: f64,
}

#[derive(Clone)]
pub(crate) enum Side {
    Linear(Vec<(String, f64)>),
    Nonlinear(Arc<Curve>),
    Mean(Response),
}

impl Constraint {
    /// Bounds a sum of variables, each given by its name and coefficient.
    pub fn linear(
        terms: impl IntoIterator<Item = (impl Into<String>, f64)>,
        relation: Relation,
        bound: f64,
    ) -> Constraint {
        let terms: Vec<(String, f64)> = terms.into_iter().map(|(x, a)| (x.into(), a)).collect();
        let write =
            |(x, a): &(String, f64)| if *a == 1.0 { x.clone() } else { format!("{a} * {x}") };
        let sum = terms.iter().map(write).collect::<Vec<_>>().join(" + ");
        Constraint::new(&sum, Side::Linear(terms), relation, bound)
    }

    /// Bounds a function of the variables, which it gets in the problem's order. It may be asked
    /// about fractions of integer variables, and where it gives NaN the constraint is broken.
    /// A categorical variable gives its value if all are numbers, and otherwise its index.
    pub fn nonlinear(
        function: impl Fn(&[f64]) -> f64 + Send + Sync + 'static,
        relation: Relation,
        bound: f64,
    ) -> Constraint {
        Constraint::new("g(x)", Side::Nonlinear(Arc::new(function)), relation, bound)
    }

    /// Bounds the mean of a response. It cannot be an equality.
    pub fn mean(response: impl Into<Response>, relation: Relation, bound: f64) -> Constraint {
        let response = response.into();
        Constraint::new(&response.name.clone(), Side::Mean(response), relation, bound)
    }

    fn new(left: &str, side: Side, relation: Relation, bound: f64) -> Constraint {
        Constraint { name: format!("{left} {relation} {bound}"), side, relation, bound }
    }

    /// Sets what results and errors call it.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Constraint {
        Constraint { name: name.into(), ..self }
    }

    /// What results and errors call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The constraint as sign × left ≥ offset. An equality also holds the other way round.
    pub(crate) fn oriented(&self) -> (f64, f64) {
        let gap = 1e-9 * self.bound.abs().max(1.0);
        match self.relation {
            Relation::Below => (-1.0, gap - self.bound),
            Relation::AtMost => (-1.0, -self.bound),
            Relation::Equal | Relation::AtLeast => (1.0, self.bound),
            Relation::Above => (1.0, gap + self.bound),
        }
    }

    /// The room that is left when the left side has this value: negative if there is none.
    pub(crate) fn slack(&self, left: f64) -> f64 {
        let (sign, offset) = self.oriented();
        sign * left - offset
    }

    /// Itself with its response, if it bounds a mean.
    pub(crate) fn as_mean(&self) -> Option<(&Constraint, &Response)> {
        if let Side::Mean(response) = &self.side { Some((self, response)) } else { None }
    }

    /// The value of the left side that leaves this slack.
    pub(crate) fn left_side(&self, slack: f64) -> f64 {
        let (sign, offset) = self.oriented();
        sign * (slack + offset) + 0.0
    }
}

impl fmt::Debug for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Constraint").field(&self.name).finish()
    }
}
