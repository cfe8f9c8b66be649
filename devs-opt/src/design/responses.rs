//! The mean response at each point, and the error of any weighted sum of those means.

use nalgebra::{DMatrix, DVector};
use statrs::distribution::{ContinuousCDF, StudentsT};

use crate::Estimate;
use crate::estimate::{Moments, t_quantile};

/// Rounding leaves differences of about this size between responses of size 1.
pub(super) const ROUNDING: f64 = 4e-15;

/// Everything is held in units of `unit`, so that no square overflows or vanishes.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Responses {
    pub(super) unit: f64,
    pub(super) means: Vec<f64>,
    pub(super) counts: Vec<u64>,
    /// A row for each point and a column for each replication: (y − ȳ)/√(n(n − 1)), or 0 for a
    /// missing value. The products of two rows sum to the covariance of their means.
    pub(super) deviations: DMatrix<f64>,
    /// The variance of each mean.
    pub(super) variances: Vec<f64>,
    /// Whether the points share random numbers, which correlates their means.
    pub(super) is_common: bool,
    pub(super) confidence: f64,
}

impl Responses {
    /// Each point needs a value. NaN is a missing one.
    pub(super) fn new(values: &[&[f64]], is_common: bool, confidence: f64) -> Responses {
        let largest = values.iter().copied().flatten().fold(0.0, |most: f64, y| most.max(y.abs()));
        let unit = 2f64.powi(largest.log2().floor().clamp(-1000.0, 1000.0) as i32);
        let moments: Vec<Moments> =
            values.iter().map(|row| row.iter().map(|y| y / unit).collect()).collect();
        let replications = values.iter().map(|row| row.len()).max().unwrap_or(0);
        let deviations = DMatrix::from_fn(values.len(), replications, |point, replication| {
            let (n, mean) = (moments[point].n as f64, moments[point].mean);
            let value = values[point].get(replication).filter(|y| !y.is_nan() && n > 1.0);
            value.map_or(0.0, |y| (y / unit - mean) / (n * (n - 1.0)).sqrt())
        });
        Responses {
            unit,
            means: moments.iter().map(|point| point.mean).collect(),
            counts: moments.iter().map(|point| point.n).collect(),
            variances: moments.iter().map(|point| point.standard_error().powi(2)).collect(),
            deviations,
            is_common,
            confidence,
        }
    }

    pub(super) fn is_noisy(&self) -> bool {
        self.variances.iter().any(|&variance| variance > 0.0)
    }

    /// Σ wᵢȳᵢ. Under common random numbers its interval comes from the same sum within each
    /// replication, and otherwise from Welch and Satterthwaite.
    pub(super) fn estimate(&self, weights: &[f64]) -> Estimate {
        self.test(weights).0
    }

    /// The estimate, and the two-sided p-value against 0 if there is an interval.
    pub(super) fn test(&self, weights: &[f64]) -> (Estimate, Option<f64>) {
        let used = || (0..weights.len()).filter(|&i| weights[i].abs() > 1e-13);
        let Some(n) = used().map(|i| self.counts[i]).min() else {
            return (Estimate::of_sum(0.0, None, 0), None);
        };
        let size = |i: usize| self.means[i].abs() + self.variances[i].sqrt();
        let largest = (0..weights.len()).map(size).fold(0.0, f64::max);
        let dust = ROUNDING * largest * used().map(|i| weights[i].abs()).sum::<f64>();
        let cleaned = |value: f64| if value.abs() <= dust { 0.0 } else { value * self.unit };
        let mean = cleaned(accurate_sum(weights.iter().zip(&self.means).map(|(w, y)| w * y)));
        if n < 2 {
            return (Estimate::of_sum(mean, None, n), None);
        }
        let (variance, freedom) = if self.is_common {
            (self.deviations.tr_mul(&DVector::from_column_slice(weights)).norm_squared(), n - 1)
        } else {
            let share = |i: usize| weights[i].powi(2) * self.variances[i];
            let variance: f64 = used().map(share).sum();
            let spread: f64 =
                used().map(|i| (share(i) / variance).powi(2) / (self.counts[i] - 1) as f64).sum();
            (variance, ((1.0 / spread).round() as u64).max(n - 1))
        };
        let error = cleaned(variance.sqrt());
        let p_value = match StudentsT::new(0.0, 1.0, freedom as f64) {
            Ok(t) if (mean / error).is_finite() => 2.0 * t.sf((mean / error).abs()),
            _ => f64::from(mean == 0.0),
        };
        let quantile = t_quantile(0.5 + self.confidence / 2.0, freedom);
        (Estimate::of_sum(mean, Some((error, quantile)), n), Some(p_value))
    }
}

/// Kahan's compensated sum, so that a large design leaves no more rounding than a small one.
fn accurate_sum(terms: impl Iterator<Item = f64>) -> f64 {
    let add = |(sum, lost): (f64, f64), term: f64| {
        let next = sum + (term - lost);
        (next, (next - sum) - (term - lost))
    };
    terms.fold((0.0, 0.0), add).0
}

/// Whether there is an interval, and it leaves out 0.
pub(super) fn is_clear(estimate: &Estimate) -> bool {
    estimate.half_width().is_some() && !estimate.covers(0.0)
}
