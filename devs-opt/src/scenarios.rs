//! Named alternatives, to be compared or selected among.

use std::collections::HashSet;

use devs_core::Limit;

use crate::{Constraint, Error, Point, Response, Sense};

/// Named points, and the response by whose mean they are judged.
///
/// ```
/// use devs_opt::{Point, Scenarios};
///
/// let staffing = Scenarios::minimize("desk.wait")
///     .with_scenario("two", Point::new([("tellers", 2)]))
///     .with_scenario("three", Point::new([("tellers", 3)]));
/// assert_eq!(staffing.iter().map(|(name, _)| name).collect::<Vec<_>>(), ["two", "three"]);
/// ```
#[derive(Debug, Clone)]
pub struct Scenarios {
    sense: Sense,
    response: Response,
    named: Vec<(String, Point)>,
    constraints: Vec<Constraint>,
    common_random_numbers: bool,
}

impl Scenarios {
    /// No scenarios yet, to be judged in either sense.
    pub fn new(sense: Sense, response: impl Into<Response>) -> Scenarios {
        let response = response.into();
        Scenarios {
            sense,
            response,
            named: Vec::new(),
            constraints: Vec::new(),
            common_random_numbers: true,
        }
    }

    /// The least mean is the best.
    pub fn minimize(response: impl Into<Response>) -> Scenarios {
        Scenarios::new(Sense::Minimize, response)
    }

    /// The greatest mean is the best.
    pub fn maximize(response: impl Into<Response>) -> Scenarios {
        Scenarios::new(Sense::Maximize, response)
    }

    /// Adds a scenario.
    #[must_use]
    pub fn with_scenario(mut self, name: impl Into<String>, point: Point) -> Scenarios {
        self.named.push((name.into(), point));
        self
    }

    /// Adds a [constraint on a mean](Constraint::mean). A comparison says whether each scenario
    /// meets it. A selection cannot judge it, and warns of that.
    #[must_use]
    pub fn with_constraint(mut self, constraint: Constraint) -> Scenarios {
        self.constraints.push(constraint);
        self
    }

    /// Whether all scenarios draw the same random numbers, which sharpens comparisons. They do by
    /// default, except under a procedure that needs independent streams.
    #[must_use]
    pub fn with_common_random_numbers(self, common_random_numbers: bool) -> Scenarios {
        Scenarios { common_random_numbers, ..self }
    }

    /// Whether less or more is better.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The response whose means are compared.
    pub fn response(&self) -> &Response {
        &self.response
    }

    /// Whether all scenarios draw the same random numbers.
    pub fn common_random_numbers(&self) -> bool {
        self.common_random_numbers
    }

    /// The names and points, in the order added.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Point)> {
        self.named.iter().map(|(name, point)| (name.as_str(), point))
    }

    /// The constraints, each with its response.
    pub(crate) fn means(&self) -> impl Iterator<Item = (&Constraint, &Response)> {
        self.constraints.iter().filter_map(Constraint::as_mean)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.means().count() < self.constraints.len() {
            return Err(Error::Invalid(
                "scenarios have no variables to constrain: use `Constraint::mean`".into(),
            ));
        }
        if self.named.len() < 2 {
            return Err(Error::Invalid("there is nothing to choose: give two scenarios".into()));
        }
        let fault = format_args!("{} scenarios are too many: give fewer", self.named.len());
        Limit::Scenarios.admit(self.named.len() as u64, fault).map_err(Error::Invalid)?;
        let mut seen = HashSet::new();
        match self.iter().find(|(name, _)| !seen.insert(*name)) {
            Some((name, _)) => Err(Error::Invalid(format!("two scenarios are named `{name}`"))),
            None => Ok(()),
        }
    }
}
