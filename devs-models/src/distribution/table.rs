//! Distributions given by a table.

use std::fmt;

/// Values in rising order, each with the probability of it or less.
#[derive(Debug, PartialEq)]
pub(super) struct Table {
    values: Vec<f64>,
    cumulative: Vec<f64>,
    /// Whether the distribution function is a line between values, and not a step.
    pub(super) is_linear: bool,
    /// The call that made it.
    name: &'static str,
    arguments: Vec<f64>,
}

impl Table {
    pub(super) fn discrete(pairs: Vec<(f64, f64)>) -> Result<Table, String> {
        let total: f64 = pairs.iter().map(|pair| pair.1).sum();
        if !(total > 0.0 && total.is_finite())
            || pairs.iter().any(|&(x, weight)| !x.is_finite() || weight < 0.0)
        {
            return Err(
                "`discrete` needs finite values, and weights of 0 or more that are not all 0"
                    .into(),
            );
        }
        let arguments = pairs.iter().flat_map(|&(value, weight)| [value, weight]).collect();
        let mut pairs: Vec<_> = pairs.into_iter().filter(|pair| pair.1 > 0.0).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut sum = 0.0;
        let (values, mut cumulative): (Vec<f64>, Vec<f64>) = (pairs.into_iter())
            .map(|(value, weight)| {
                sum += weight;
                (value, (sum / total).min(1.0))
            })
            .unzip();
        cumulative[values.len() - 1] = 1.0;
        Ok(Table { values, cumulative, is_linear: false, name: "discrete", arguments })
    }

    pub(super) fn empirical(mut values: Vec<f64>) -> Result<Table, String> {
        if values.len() < 2 || values.iter().any(|value| !value.is_finite()) {
            return Err("`empirical` needs at least two finite observations".into());
        }
        values.sort_by(f64::total_cmp);
        let cumulative =
            (0..values.len()).map(|rank| rank as f64 / (values.len() - 1) as f64).collect();
        Ok(Table {
            arguments: values.clone(),
            values,
            cumulative,
            is_linear: true,
            name: "empirical",
        })
    }

    pub(super) fn piecewise(points: Vec<(f64, f64)>) -> Result<Table, String> {
        let arguments: Vec<f64> = points.iter().flat_map(|&(value, p)| [value, p]).collect();
        let (values, cumulative): (Vec<f64>, Vec<f64>) = points.into_iter().unzip();
        let spans_all = cumulative.first() == Some(&0.0) && cumulative.last() == Some(&1.0);
        if !(spans_all
            && values.is_sorted()
            && cumulative.is_sorted()
            && arguments.iter().all(|x| x.is_finite()))
        {
            return Err(
                "`piecewise` needs rising values, with probabilities that rise from 0 to 1".into(),
            );
        }
        Ok(Table { values, cumulative, is_linear: true, name: "piecewise", arguments })
    }

    pub(super) fn quantile(&self, p: f64) -> f64 {
        let at = self.cumulative.partition_point(|&so_far| so_far < p).min(self.values.len() - 1);
        if !self.is_linear || at == 0 {
            return self.values[at];
        }
        let share = (p - self.cumulative[at - 1]) / (self.cumulative[at] - self.cumulative[at - 1]);
        self.values[at - 1] + share * (self.values[at] - self.values[at - 1])
    }

    /// For x from the least value up to, but not including, the greatest.
    pub(super) fn cdf(&self, x: f64) -> f64 {
        let above =
            self.values.partition_point(|&value| value <= x).clamp(1, self.values.len() - 1);
        let (low, high) = (self.cumulative[above - 1], self.cumulative[above]);
        let share = (x - self.values[above - 1]) / (self.values[above] - self.values[above - 1]);
        if self.is_linear { low + share * (high - low) } else { low }
    }

    /// The first listed value that is x or more, if the distribution function steps there.
    pub(super) fn first_point_from(&self, x: f64) -> Option<f64> {
        let at = self.values.partition_point(|&value| value < x);
        let value = *self.values.get(at)?;
        (!self.is_linear || self.values.get(at + 1) == Some(&value)).then_some(value)
    }

    pub(super) fn support(&self) -> (f64, f64) {
        (self.values[0], self.values[self.values.len() - 1])
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arguments: Vec<String> = self.arguments.iter().map(f64::to_string).collect();
        write!(f, "{}({})", self.name, arguments.join(", "))
    }
}
