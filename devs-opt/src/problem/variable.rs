//! Decision variables.

use devs_core::Value;

use super::categories::Categories;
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
    pub(crate) categories: Option<Categories>,
}

impl Variable {
    /// A real variable with no bounds.
    pub fn continuous(name: impl Into<String>) -> Variable {
        let (min, max) = (f64::NEG_INFINITY, f64::INFINITY);
        Variable { name: name.into(), integer: false, min, max, start: None, categories: None }
    }

    /// A whole-numbered variable with no bounds.
    pub fn integer(name: impl Into<String>) -> Variable {
        Variable { integer: true, ..Variable::continuous(name) }
    }

    /// A choice among these values. Numbers and truth values are put in ascending order, and text
    /// stays as it is given.
    ///
    /// A solver sees an integer, the index of the value, and [`min`](Variable::min),
    /// [`max`](Variable::max) and [`start`](Variable::start) are such indices. Points carry the
    /// value itself.
    ///
    /// ```
    /// use devs_opt::{Problem, Variable};
    ///
    /// let rule = Variable::categorical("rule", ["fifo", "lifo"]).with_start_value("lifo");
    /// let start = Problem::minimize("wait").with_variable(rule).start()?;
    /// assert_eq!((start.to_string().as_str(), start.coordinates()), ("rule = lifo", &[1.0][..]));
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    pub fn categorical(
        name: impl Into<String>,
        values: impl IntoIterator<Item = impl Into<Value>>,
    ) -> Variable {
        let categories = Categories::new(values.into_iter().map(Into::into).collect());
        let indices = Variable::integer(name).with_bounds(0.0, categories.last());
        Variable { categories: Some(categories), ..indices }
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
    pub fn with_bounds(self, min: impl Into<f64>, max: impl Into<f64>) -> Variable {
        Variable { min: min.into(), max: max.into(), ..self }
    }

    /// Sets where the search begins. The default is the middle of the bounds.
    #[must_use]
    pub fn with_start(self, start: f64) -> Variable {
        self.with_start_value(start)
    }

    /// As [`with_start`](Variable::with_start), for a value of any kind.
    #[must_use]
    pub fn with_start_value(self, start: impl Into<Value>) -> Variable {
        let start = match &self.categories {
            Some(categories) => categories.index(&start.into()).map(|index| index as f64),
            None => start.into().as_f64(),
        };
        Variable { start: Some(start.unwrap_or(f64::NAN)), ..self }
    }

    /// The values of a categorical variable, in the order of their indices.
    pub fn values(&self) -> Option<&[Value]> {
        self.categories.as_ref().map(Categories::values)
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
        if let Some(fault) = self.categories.as_ref().and_then(|all| all.fault(self)) {
            invalid(&fault)
        } else if min.is_nan() || max.is_nan() || *min == f64::INFINITY || *max == f64::NEG_INFINITY
        {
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

    /// How many values a categorical variable has, unless they are numbers and so have an order.
    pub(crate) fn unordered(&self) -> Option<usize> {
        self.categories.as_ref().filter(|all| all.numbers.is_none()).map(|all| all.values().len())
    }

    /// The start, or else the middle, within the bounds.
    pub(crate) fn origin(&self) -> f64 {
        let middle = self.min / 2.0 + self.max / 2.0;
        let middle = if self.categories.is_some() { middle.floor() } else { middle };
        self.start.unwrap_or(middle).clamp(self.min(), self.max())
    }

    pub(crate) fn allows(&self, coordinate: f64) -> bool {
        let is_whole = coordinate.fract() == 0.0 && coordinate.abs() <= LARGEST;
        (self.min..=self.max).contains(&coordinate)
            && coordinate.is_finite()
            && (is_whole || !self.integer)
    }

    pub(crate) fn value(&self, coordinate: f64) -> Value {
        if let Some(values) = self.values() {
            values[(coordinate as usize).min(values.len() - 1)].clone()
        } else if self.integer {
            Value::Integer(coordinate as i64)
        } else {
            Value::Number(coordinate + 0.0)
        }
    }
}
