//! A setting of the decision variables.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use devs_core::Value;
use serde::{Serialize, Serializer};

/// Named values at which an objective is evaluated: a solver's candidate, or a scenario.
///
/// Clones share their storage. The default point sets nothing.
///
/// ```
/// use devs_opt::Point;
///
/// let point = Point::new([("tellers", 3), ("seats", 12)]);
/// assert_eq!(point.to_string(), "tellers = 3, seats = 12");
/// assert_eq!(point.numbers(), [3.0, 12.0]);
/// ```
#[derive(Clone, Default)]
pub struct Point(Arc<Coordinates>);

#[derive(Default)]
struct Coordinates {
    names: Arc<[String]>,
    values: Vec<Value>,
    numbers: Vec<f64>,
    /// The coordinates in a search, where they differ from the numbers.
    indexed: Option<Vec<f64>>,
}

impl Point {
    /// A point from its names and values.
    pub fn new(pairs: impl IntoIterator<Item = (impl Into<String>, impl Into<Value>)>) -> Point {
        let (names, values): (Vec<String>, _) =
            pairs.into_iter().map(|(name, value)| (name.into(), value.into())).unzip();
        Point::with_names(names.into(), values, None)
    }

    pub(crate) fn with_names(
        names: Arc<[String]>,
        values: Vec<Value>,
        indexed: Option<Vec<f64>>,
    ) -> Point {
        // Adding zero turns −0 into 0, so that equal points hash alike.
        let numbers = values.iter().map(|value| value.as_f64().unwrap_or(f64::NAN) + 0.0).collect();
        Point(Arc::new(Coordinates { names, values, numbers, indexed }))
    }

    /// The value with this name.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.iter().find_map(|(known, value)| (known == name).then_some(value))
    }

    /// The names and values, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, &Value)> {
        self.0.names.iter().map(String::as_str).zip(&self.0.values)
    }

    /// The values as numbers, in order. One that is not a number is NaN.
    pub fn numbers(&self) -> &[f64] {
        &self.0.numbers
    }

    /// Where a solver sees the point: its [`numbers`](Point::numbers), except that a problem's
    /// categorical variable has the index of its value.
    pub fn coordinates(&self) -> &[f64] {
        self.0.indexed.as_ref().unwrap_or(&self.0.numbers)
    }
}

impl PartialEq for Point {
    fn eq(&self, other: &Point) -> bool {
        let same = |(a, b): (&Value, &Value)| match (a, b) {
            (Value::Number(a), Value::Number(b)) => (a + 0.0).to_bits() == (b + 0.0).to_bits(),
            _ => a == b,
        };
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.values.iter().zip(&other.0.values).all(same)
                && self.0.names == other.0.names)
    }
}

impl Eq for Point {}

impl Hash for Point {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for (value, number) in self.0.values.iter().zip(self.numbers()) {
            match value.as_str() {
                Some(text) => text.hash(state),
                None => number.to_bits().hash(state),
            }
        }
    }
}

/// A precision, as in `{:.7}`, is the most significant digits of a number that is not whole.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let decimals = f.precision().map(|digits| digits.saturating_sub(1));
        let rounded = |x: f64| match decimals.filter(|_| x.fract() != 0.0 || x.abs() >= 1e15) {
            Some(decimals) => format!("{x:.decimals$e}").parse().unwrap_or(x),
            None => x,
        };
        self.iter().enumerate().try_for_each(|(index, (name, value))| {
            write!(f, "{}{name} = ", if index == 0 { "" } else { ", " })?;
            match *value {
                Value::Number(x) if x != 0.0 && !(1e-6..1e15).contains(&x.abs()) => {
                    write!(f, "{:e}", rounded(x))
                }
                Value::Number(x) => write!(f, "{}", rounded(x)),
                _ => write!(f, "{value}"),
            }
        })
    }
}

impl fmt::Debug for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// A map from names to values, with whole numbers written as integers.
impl Serialize for Point {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}
