//! Decision variables.

use devs_core::Value;

use crate::Error;

/// Whole numbers are exact in an `f64` up to about here.
const LARGEST: f64 = 9e15;

/// A quantity that a solver may choose. It needs both bounds, or a start.
///
/// ```
/// use devs_opt::Variable;
///
/// let tellers = Variable::integer("tellers").with_bounds(1.0, 10.0).with_start(3.0);
/// let rate = Variable::continuous("rate").with_min(0.0).with_start(1.5);
/// assert_eq!((tellers.max(), rate.max()), (10.0, f64::INFINITY));
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Variable {
    name: String,
    integer: bool,
    min: f64,
    max: f64,
    start: Option<f64>,
}

impl Variable {
    /// A real variable with no bounds.
    pub fn continuous(name: impl Into<String>) -> Variable {
        let (min, max) = (f64::NEG_INFINITY, f64::INFINITY);
        Variable { name: name.into(), integer: false, min, max, start: None }
    }

    /// A whole-numbered variable with no bounds.
    pub fn integer(name: impl Into<String>) -> Variable {
        Variable { integer: true, ..Variable::continuous(name) }
    }

    /// Sets the least value allowed.
    #[must_use]
    pub fn with_min(self, min: f64) -> Variable {
        Variable { min, ..self }
    }

    /// Sets the greatest value allowed.
    #[must_use]
    pub fn with_max(self, max: f64) -> Variable {
        Variable { max, ..self }
    }

    /// Sets both bounds.
    #[must_use]
    pub fn with_bounds(self, min: f64, max: f64) -> Variable {
        Variable { min, max, ..self }
    }

    /// Sets where the search begins. The default is the middle of the bounds.
    #[must_use]
    pub fn with_start(self, start: f64) -> Variable {
        Variable { start: Some(start), ..self }
    }

    /// The name, which for a model is that of a parameter.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether only whole numbers are allowed.
    pub fn is_integer(&self) -> bool {
        self.integer
    }

    /// The least value allowed, or −∞.
    pub fn min(&self) -> f64 {
        if self.integer { self.min.ceil() } else { self.min }
    }

    /// The greatest value allowed, or ∞.
    pub fn max(&self) -> f64 {
        if self.integer { self.max.floor() } else { self.max }
    }

    /// The start, if one was given.
    pub fn start(&self) -> Option<f64> {
        self.start
    }

    /// Checks the bounds and the start.
    pub fn check(&self) -> Result<(), Error> {
        let Variable { name, min, max, start, .. } = self;
        let invalid = |advice: &str| Err(Error::Invalid(format!("variable `{name}` {advice}")));
        if min.is_nan() || max.is_nan() || *min == f64::INFINITY || *max == f64::NEG_INFINITY {
            invalid("needs bounds that are numbers")
        } else if start.is_some_and(|start| !start.is_finite()) {
            invalid("needs a `start` that is a finite number")
        } else if min > max {
            invalid(&format!("has `min` = {min} above `max` = {max}"))
        } else if self.min() > self.max() {
            invalid(&format!("is an integer, but there is none from {min} to {max}"))
        } else if start.is_none() && !(min.is_finite() && max.is_finite()) {
            invalid("needs both `min` and `max`, or a `start`")
        } else if self.integer && self.origin().abs() > LARGEST {
            invalid("is an integer, so it must start below 9e15 in size")
        } else {
            Ok(())
        }
    }

    /// The start, or else the middle, within the bounds.
    pub(crate) fn origin(&self) -> f64 {
        self.start.unwrap_or(self.min / 2.0 + self.max / 2.0).clamp(self.min(), self.max())
    }

    pub(crate) fn allows(&self, coordinate: f64) -> bool {
        let is_whole = coordinate.fract() == 0.0 && coordinate.abs() <= LARGEST;
        (self.min..=self.max).contains(&coordinate)
            && coordinate.is_finite()
            && (is_whole || !self.integer)
    }

    pub(crate) fn value(&self, coordinate: f64) -> Value {
        if self.integer {
            Value::Integer(coordinate as i64)
        } else {
            Value::Number(coordinate + 0.0)
        }
    }
}
