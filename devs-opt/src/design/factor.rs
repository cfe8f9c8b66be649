//! A variable as a factor, and its coded units.

use devs_core::Value;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::invalid;
use crate::{Error, Problem, Variable};

const MOST_FACTORS: usize = 120;

/// A variable that a sweep varies.
///
/// In coded units a number runs from −1 at its low level to 1 at its high one.
#[derive(Debug, Clone, PartialEq)]
pub struct Factor {
    pub(super) variable: Variable,
    /// Its place among the problem's variables.
    pub(super) slot: usize,
}

impl Factor {
    /// The variables that have more than one value.
    pub(super) fn all(problem: &Problem) -> Result<Vec<Factor>, Error> {
        let mut factors = Vec::new();
        for (slot, variable) in problem.variables().iter().enumerate() {
            let largest = if variable.is_integer() { 9e15 } else { f64::MAX };
            if variable.min() < -largest || variable.max() > largest {
                return invalid(format!(
                    "variable `{}` needs both `min` and `max` in a sweep: they are its low and high levels",
                    variable.name()
                ));
            } else if variable.min() < variable.max() {
                factors.push(Factor { variable: variable.clone(), slot });
            }
        }
        match factors.len() {
            0 => invalid("there is nothing to sweep: every variable has a single value"),
            1..=MOST_FACTORS => Ok(factors),
            count => invalid(format!("a sweep may have {MOST_FACTORS} factors, not {count}")),
        }
    }

    /// The variable's name.
    pub fn name(&self) -> &str {
        self.variable.name()
    }

    /// The low level: the least number, or the first label.
    pub fn low(&self) -> Value {
        self.variable.value(self.variable.min())
    }

    /// The high level: the greatest number, or the last label.
    pub fn high(&self) -> Value {
        self.variable.value(self.variable.max())
    }

    /// The values, if they are not numbers on a scale.
    pub fn labels(&self) -> Option<&[Value]> {
        self.variable.values().filter(|_| self.listed().is_none())
    }

    fn listed(&self) -> Option<&[f64]> {
        self.variable.categories.as_ref()?.numbers.as_deref()
    }

    /// How many values it can have.
    pub(super) fn count(&self) -> f64 {
        let variable = &self.variable;
        if variable.is_integer() { variable.max() - variable.min() + 1.0 } else { f64::INFINITY }
    }

    /// Whether there is a level between low and high.
    pub(super) fn has_middle(&self) -> bool {
        self.labels().is_none() && self.count() > 2.0
    }

    /// Whether low and high alone can stand for it.
    pub(super) fn has_ends(&self) -> bool {
        self.labels().is_none_or(|labels| labels.len() == 2)
    }

    /// The centre and half the range, in natural units. For labels they code the index as it is.
    pub(super) fn scale(&self) -> (f64, f64) {
        let ends =
            self.low().as_f64().zip(self.high().as_f64()).filter(|_| self.labels().is_none());
        ends.map_or((0.0, 1.0), |(low, high)| (low / 2.0 + high / 2.0, high / 2.0 - low / 2.0))
    }

    /// A value in coded units, or a label's index.
    pub(super) fn code(&self, value: &Value) -> Option<f64> {
        if self.labels().is_some() {
            return self.variable.categories.as_ref()?.index(value).map(|index| index as f64);
        }
        let (number, (centre, half)) = (value.as_f64().filter(|x| x.is_finite())?, self.scale());
        Some(match Some(number) {
            end if end == self.low().as_f64() => -1.0,
            end if end == self.high().as_f64() => 1.0,
            _ => (number - centre) / half,
        })
    }

    /// The coordinate nearest to a coded value.
    pub(super) fn coordinate(&self, coded: f64) -> f64 {
        let (min, max, (centre, half)) = (self.variable.min(), self.variable.max(), self.scale());
        let x = centre + coded * half;
        match self.listed() {
            _ if coded <= -1.0 => min,
            _ if coded >= 1.0 => max,
            Some(numbers) => {
                let gap = |&index: &usize| (numbers[index] - x).abs();
                let inner = (1..numbers.len() - 1).min_by(|a, b| gap(a).total_cmp(&gap(b)));
                inner.unwrap_or(0) as f64
            }
            None if self.variable.is_integer() => x.round().clamp(min, max),
            None => {
                // A level of 0.3 should not read 0.30000000000000004.
                let unit = 10f64.powf(half.log10().floor() - 9.0);
                let digits = ((x.abs() / unit).log10().floor()).clamp(0.0, 16.0) as usize;
                let tidy = if x.abs() < unit {
                    0.0
                } else {
                    format!("{x:.digits$e}").parse().unwrap_or(x)
                };
                tidy.clamp(min, max)
            }
        }
    }

    /// The coordinate at a share of the way through its values, each whole one having an equal part.
    pub(super) fn quantile(&self, share: f64) -> f64 {
        match self.variable.is_integer() {
            true => self.variable.min() + (share * self.count()).floor().min(self.count() - 1.0),
            false => self.coordinate(2.0 * share - 1.0),
        }
    }

    /// How many levels it takes in a grid that asks for `levels`.
    pub(super) fn level_count(&self, levels: u64) -> f64 {
        if self.variable.values().is_some() {
            self.count()
        } else {
            self.count().min(levels as f64)
        }
    }

    /// The coordinates of those levels.
    pub(super) fn levels(&self, levels: u64) -> Vec<f64> {
        let count = self.level_count(levels);
        let level = |index: u64| match count == self.count() {
            true => self.variable.min() + index as f64,
            false => self.coordinate(2.0 * index as f64 / (count - 1.0) - 1.0),
        };
        (0..count as u64).map(level).collect()
    }
}

impl Serialize for Factor {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("name", self.name())?;
        map.serialize_entry("low", &self.low())?;
        map.serialize_entry("high", &self.high())?;
        if let Some(values) = self.variable.values() {
            map.serialize_entry("values", values)?;
        }
        map.end()
    }
}
