//! What is to be optimised, over which variables, and under which constraints.

mod categories;
mod constraint;
pub(crate) mod geometry;
pub(crate) mod projection;
pub(crate) mod region;
mod variable;

use std::collections::HashSet;

use devs_core::suggest;
use serde::Serialize;

pub(crate) use self::constraint::Side;
pub use self::constraint::{Constraint, Relation, Response};
use self::region::Region;
pub use self::variable::Variable;
use crate::{Error, Point, Warning, WarningKind};

/// Whether less or more is better.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Sense {
    /// Less is better.
    Minimize,
    /// More is better.
    Maximize,
}

impl Sense {
    /// The factor that turns a response into a cost, of which less is better, and back.
    pub(crate) fn sign(self) -> f64 {
        if self == Sense::Maximize { -1.0 } else { 1.0 }
    }
}

/// The search for the point at which a response has its best mean.
///
/// ```
/// use devs_opt::{Constraint, Problem, Relation, Variable};
///
/// let problem = Problem::maximize("served")
///     .with_variable(Variable::integer("day").with_bounds(1.0, 20.0).with_start(4.0))
///     .with_variable(Variable::integer("night").with_bounds(1.0, 20.0).with_start(2.0))
///     .with_constraint(Constraint::linear([("day", 1.0), ("night", 1.0)], Relation::Equal, 20.0));
/// assert_eq!(problem.start()?.numbers().iter().sum::<f64>(), 20.0);
/// # Ok::<(), devs_opt::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Problem {
    sense: Sense,
    response: Response,
    variables: Vec<Variable>,
    constraints: Vec<Constraint>,
    suggestions: Vec<Point>,
    common_random_numbers: bool,
}

impl Problem {
    /// Seeks the best mean of a response, in either sense.
    pub fn new(sense: Sense, response: impl Into<Response>) -> Problem {
        let (response, variables, constraints) = (response.into(), Vec::new(), Vec::new());
        Problem {
            sense,
            response,
            variables,
            constraints,
            suggestions: Vec::new(),
            common_random_numbers: true,
        }
    }

    /// Seeks the least mean of a response.
    pub fn minimize(response: impl Into<Response>) -> Problem {
        Problem::new(Sense::Minimize, response)
    }

    /// Seeks the greatest mean of a response.
    pub fn maximize(response: impl Into<Response>) -> Problem {
        Problem::new(Sense::Maximize, response)
    }

    /// Adds a variable.
    #[must_use]
    pub fn with_variable(mut self, variable: Variable) -> Problem {
        self.variables.push(variable);
        self
    }

    /// Adds a constraint.
    #[must_use]
    pub fn with_constraint(mut self, constraint: Constraint) -> Problem {
        self.constraints.push(constraint);
        self
    }

    /// Adds a point that is worth trying early. Variables that it leaves out are as at the start,
    /// and if it is not feasible a point near it is tried.
    #[must_use]
    pub fn with_suggestion(mut self, point: Point) -> Problem {
        self.suggestions.push(point);
        self
    }

    /// Whether all points draw the same random numbers, which sharpens comparisons. They do by
    /// default; otherwise each point gets its own family of streams.
    #[must_use]
    pub fn with_common_random_numbers(self, common_random_numbers: bool) -> Problem {
        Problem { common_random_numbers, ..self }
    }

    /// Whether less or more is better.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The response whose mean is optimised.
    pub fn response(&self) -> &Response {
        &self.response
    }

    /// The variables, in the order of a point's values.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// The points that are worth trying early.
    pub fn suggestions(&self) -> &[Point] {
        &self.suggestions
    }

    /// The constraints, beyond the variables' bounds.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// Whether all points draw the same random numbers.
    pub fn common_random_numbers(&self) -> bool {
        self.common_random_numbers
    }

    /// The point at which a search begins: the variables' starts, or a feasible point near them.
    ///
    /// # Errors
    ///
    /// A variable or a constraint is wrong, or the feasible region is empty. Nothing is simulated.
    pub fn start(&self) -> Result<Point, Error> {
        let region = self.region()?;
        Ok(region.point(&region.unscaled(&region.start()?)))
    }

    /// Validates the problem as [`Problem::start`] does, and warns if a given start is infeasible.
    pub fn check(&self) -> Result<Vec<Warning>, Error> {
        Ok(self.start_warning(&self.start()?).into_iter().collect())
    }

    pub(crate) fn start_warning(&self, start: &Point) -> Option<Warning> {
        let moved = |(variable, used): (&Variable, &f64)| {
            variable.start().is_some_and(|given| (given - used).abs() > 1e-9 * given.abs().max(1.0))
        };
        self.variables.iter().zip(start.coordinates()).any(moved).then(|| {
            let message = format!("the start is not feasible, so the search begins at {start}");
            Warning::new(WarningKind::StartMoved, message)
        })
    }

    /// Where a solver sees a suggestion, with the `rest` for the variables that it leaves out.
    pub(crate) fn coordinates(&self, suggestion: &Point, rest: &[f64]) -> Result<Vec<f64>, Error> {
        let mut x = rest.to_vec();
        for (name, value) in suggestion.iter() {
            let index =
                self.variables.iter().position(|variable| variable.name() == name).ok_or_else(
                    || {
                        let advice = suggest(name, self.variables.iter().map(Variable::name));
                        Error::Invalid(format!("a suggestion names no variable `{name}`: {advice}"))
                    },
                )?;
            let given = self.variables[index].clone().with_start_value(value.clone()).start();
            x[index] = given.filter(|x| x.is_finite()).ok_or_else(|| {
                Error::Invalid(format!(
                    "a suggestion gives `{name}` the value {value}, which it cannot take"
                ))
            })?;
        }
        Ok(x)
    }

    /// The constraints on means, each with its response.
    pub(crate) fn means(&self) -> impl Iterator<Item = (&Constraint, &Response)> {
        self.constraints.iter().filter_map(Constraint::as_mean)
    }

    pub(crate) fn region(&self) -> Result<Region, Error> {
        if self.variables.is_empty() {
            return Err(Error::Invalid("there is nothing to optimise: add a variable".into()));
        }
        let names: Vec<&str> = self.variables.iter().map(Variable::name).collect();
        let mut known = HashSet::new();
        for variable in &self.variables {
            variable.check()?;
            if !known.insert(variable.name()) {
                let message = format!("there are two variables named `{}`", variable.name());
                return Err(Error::Invalid(message));
            }
        }
        for constraint in &self.constraints {
            if let Some(fault) = fault(constraint, &names, &known) {
                return Err(Error::Invalid(format!("constraint `{}` {fault}", constraint.name())));
            }
        }
        let rest = vec![0.0; names.len()];
        self.suggestions.iter().try_for_each(|point| self.coordinates(point, &rest).map(drop))?;
        Ok(Region::new(&self.variables, &self.constraints))
    }
}

fn fault(constraint: &Constraint, names: &[&str], known: &HashSet<&str>) -> Option<String> {
    match &constraint.side {
        _ if !constraint.bound.is_finite() => Some("needs a finite bound".into()),
        Side::Mean(_) if constraint.relation == Relation::Equal => {
            Some("asks a noisy mean to be exact: give it a lower and an upper bound".into())
        }
        Side::Linear(terms) => terms.iter().find_map(|(name, coefficient)| {
            if !known.contains(name.as_str()) {
                return Some(format!("names no variable `{name}`: {}", suggest(name, names)));
            }
            (!coefficient.is_finite()).then(|| format!("needs a finite coefficient for `{name}`"))
        }),
        _ => None,
    }
}
