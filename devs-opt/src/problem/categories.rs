//! The values of a categorical variable, and constraints over them.

use std::collections::HashSet;
use std::sync::Arc;

use devs_core::Value;

use super::{Constraint, Side, Variable};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Categories {
    values: Arc<[Value]>,
    /// The values again, if all are finite numbers.
    pub(crate) numbers: Option<Arc<[f64]>>,
}

impl Categories {
    pub(super) fn new(mut values: Vec<Value>) -> Categories {
        let rank = |value: &Value| value.as_f64().or(value.as_bool().map(f64::from));
        if values.iter().all(|value| rank(value).is_some()) {
            values.sort_by(|a, b| rank(a).unwrap_or(0.0).total_cmp(&rank(b).unwrap_or(0.0)));
        }
        let numbers = values.iter().map(|value| value.as_f64().filter(|x| x.is_finite())).collect();
        Categories { values: values.into(), numbers }
    }

    pub(super) fn values(&self) -> &[Value] {
        &self.values
    }

    pub(super) fn last(&self) -> f64 {
        self.values.len() as f64 - 1.0
    }

    pub(crate) fn index(&self, value: &Value) -> Option<usize> {
        let number = value.as_f64();
        self.values
            .iter()
            .position(|own| own == value || number.is_some() && own.as_f64() == number)
    }

    pub(super) fn fault(&self, variable: &Variable) -> Option<String> {
        let mut seen = HashSet::new();
        if self.values.is_empty() {
            Some("needs at least one value".into())
        } else if self.values.iter().any(|value| value.as_f64().is_some_and(f64::is_nan)) {
            Some("has NaN among its values".into())
        } else if let Some(value) = self.values.iter().find(|value| !seen.insert(value.to_string()))
        {
            Some(format!("lists `{value}` twice"))
        } else if (variable.min(), variable.max()) != (0.0, self.last()) {
            Some("is categorical, so it takes no bounds".into())
        } else {
            let is_unknown = variable.start().is_some_and(f64::is_nan);
            is_unknown.then(|| "needs a `start` that is one of its values".into())
        }
    }

    /// What a constraint sees at an index. Joining the values by straight lines gives a search
    /// a slope to follow into the region.
    fn number(&self, index: f64) -> f64 {
        let value = |at: f64| self.values[at.clamp(0.0, self.last()) as usize].as_f64();
        if self.numbers.is_none() && self.values.iter().any(|value| value.as_f64().is_none()) {
            return index;
        }
        let (below, share) = (index.floor(), index - index.floor());
        let [low, high] = [below, below + 1.0].map(|at| value(at).unwrap_or(f64::NAN));
        if share == 0.0 { low } else { low * (1.0 - share) + high * share }
    }
}

/// The constraint as a function of a search's coordinates, in which a listed number is an index.
pub(super) fn on_coordinates(constraint: &Constraint, variables: &[Variable]) -> Constraint {
    let lists: Vec<_> = variables.iter().map(|variable| variable.categories.clone()).collect();
    let function = match &constraint.side {
        _ if lists.iter().all(Option::is_none) => return constraint.clone(),
        Side::Nonlinear(function) => function.clone(),
        Side::Linear(terms) => {
            let slot = |name: &str| variables.iter().position(|variable| variable.name() == name);
            let terms = terms.iter().filter(|(_, weight)| *weight != 0.0);
            let terms: Vec<(usize, f64)> =
                terms.filter_map(|(name, weight)| Some((slot(name)?, *weight))).collect();
            if terms.iter().all(|&(slot, _)| lists[slot].is_none()) {
                return constraint.clone();
            }
            let bound = constraint.bound;
            Arc::new(move |x: &[f64]| {
                let sum: f64 = terms.iter().map(|&(slot, weight)| weight * x[slot]).sum();
                // As for any linear constraint, 0.1 + 0.2 is at most 0.3.
                if (sum - bound).abs() <= 1e-14 * bound.abs() { bound } else { sum }
            })
        }
        Side::Mean(_) => return constraint.clone(),
    };
    let mut converted = constraint.clone();
    converted.side = Side::Nonlinear(Arc::new(move |x: &[f64]| {
        let number = |(&x, list): (&f64, &Option<Categories>)| {
            list.as_ref().map_or(x, |list| list.number(x))
        };
        function(&x.iter().zip(&lists).map(number).collect::<Vec<_>>())
    }));
    converted
}
