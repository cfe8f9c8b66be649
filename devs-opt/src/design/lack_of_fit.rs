//! Whether the means stray from a fitted surface by more than their noise.
//!
//! The usual F-test needs independent points with one variance, and a simulation has neither. This
//! one has the same ratio, of the residual sum of squares to what noise alone would give, but takes
//! Box's degrees of freedom from the residuals' covariance. With independent points, equal
//! variances and many replications, the two agree.

use nalgebra::DMatrix;
use serde::Serialize;
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::least_squares::LeastSquares;
use super::responses::{ROUNDING, Responses};

/// This many replications are enough to judge the shape of the covariance.
const MOST_COMPARED: usize = 100;

/// The test of a [`Metamodel`](crate::Metamodel) against the noise between replications.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct LackOfFit {
    f: Option<f64>,
    freedom: Option<(f64, f64)>,
    p_value: f64,
    significant: bool,
}

impl LackOfFit {
    /// There is no test of a saturated model, or with one replication.
    pub(super) fn test(fit: &LeastSquares, data: &Responses) -> Option<LackOfFit> {
        let points = data.means.len();
        let spare = points.checked_sub(fit.kept.len()).filter(|&spare| spare > 0)? as f64;
        let least = *data.counts.iter().min().filter(|&&least| least > 1)?;
        let means = DMatrix::from_column_slice(points, 1, &data.means);
        let dust =
            (64.0 * ROUNDING).powi(2) * (means.norm_squared() + data.variances.iter().sum::<f64>());
        let misfit = fit.residuals(means.add_scalar(-means.mean())).norm_squared();
        let (noise, above, below) =
            if data.is_common { correlated(fit, data, least) } else { independent(fit, data) };
        if noise <= dust {
            let significant = misfit > dust;
            return Some(LackOfFit {
                f: None,
                freedom: None,
                p_value: f64::from(!significant),
                significant,
            });
        }
        let above = above.min(spare).max(1.0);
        let below = below.unwrap_or(above * (least - 1) as f64).clamp(1.0, 1e6);
        let f = misfit / noise;
        let p_value = FisherSnedecor::new(above, below).ok()?.sf(f);
        let significant = p_value < 1.0 - data.confidence;
        Some(LackOfFit { f: Some(f), freedom: Some((above, below)), p_value, significant })
    }

    /// The F ratio, unless the residuals have no noise at all.
    pub fn f(&self) -> Option<f64> {
        self.f
    }

    /// The ratio's degrees of freedom, which need not be whole.
    pub fn degrees_of_freedom(&self) -> Option<(f64, f64)> {
        self.freedom
    }

    /// The chance of so large a misfit if the model were right. Without noise it is 0 or 1.
    pub fn p_value(&self) -> f64 {
        self.p_value
    }

    /// Whether the model is rejected at the sweep's confidence.
    pub fn is_significant(&self) -> bool {
        self.significant
    }
}

/// Replications are the subjects of a repeated-measures test, with Huynh and Feldt's correction.
fn correlated(fit: &LeastSquares, data: &Responses, least: u64) -> (f64, f64, Option<f64>) {
    let residuals = fit.residuals(data.deviations.clone());
    let some = residuals.columns(0, residuals.ncols().min(MOST_COMPARED));
    let products = some.tr_mul(&some);
    let plain = products.trace().powi(2) / products.norm_squared();
    let m = (least - 1).min(MOST_COMPARED as u64) as f64;
    let above = match least {
        2 => 1.0,
        _ if plain < m => ((m + 1.0) * plain - 2.0) / (m - plain),
        _ => plain.max(1.0),
    };
    (residuals.norm_squared(), above, None)
}

/// Each point has its own variance. Squares of variances are corrected for their bias.
fn independent(fit: &LeastSquares, data: &Responses) -> (f64, f64, Option<f64>) {
    let mut weighted = fit.basis.clone();
    let (mut noise, mut squares, mut doubt) = (0.0, 0.0, 0.0);
    for (i, (&variance, &count)) in data.variances.iter().zip(&data.counts).enumerate() {
        let leverage = fit.basis.row(i).norm_squared();
        let share = (1.0 - leverage) * variance;
        noise += share;
        squares += (1.0 - 2.0 * leverage) * variance * variance;
        doubt += share * share / (count + 1) as f64;
        weighted.row_mut(i).scale_mut(variance);
    }
    squares += fit.basis.tr_mul(&weighted).norm_squared();
    let whole = noise * noise - 2.0 * doubt;
    (noise, whole / (squares - 2.0 * doubt), Some(whole / doubt))
}
