//! Why a fit that passes its test may still be unfit for a model.
//!
//! The tests compare distribution functions, and hardly see a tail or a tie. A queue feels the
//! mean and the variance, and a block refuses a value out of range, so those are compared too.

use super::expression::figure;
use super::fitting::Fit;
use super::masses;
use super::sample::Sample;
use crate::Distribution;

/// A true family expects more values than this beyond an end of the data once in 1,000 samples.
const MOST_BEYOND: f64 = 7.0;

/// How the fit would change the data, which were rounded to `step`, if it would.
pub(super) fn find(fit: &Fit, sample: &Sample, step: f64) -> Option<String> {
    let (law, is_discrete) = (&fit.distribution, fit.family.is_discrete());
    if let Some(&at) = masses::find(sample).first().filter(|_| !is_discrete) {
        return Some(format!("it has no mass at {}", figure(sample.cells[at].0, 15)));
    }
    // The mean's size is that of the values, so that data around 0 have one too.
    let size = sample.average(f64::abs) / sample.sd();
    let (mean, sd) = standard_moments(law, is_discrete, sample);
    let mean_allowance = (2.0 / sample.n.sqrt() / size).clamp(0.02, 0.04);
    let sd_allowance = (2.0 / sample.n).sqrt().clamp(0.1, 0.2);
    for (name, error, allowance) in
        [("mean", mean / size, mean_allowance), ("sd", sd - 1.0, sd_allowance)]
    {
        if error.is_nan() || error.abs() > allowance {
            let side = if error < 0.0 { "low" } else { "high" };
            return Some(format!("its {name} is {}% too {side}", figure(100.0 * error.abs(), 2)));
        }
    }
    let (least, greatest) = law.support();
    let beyond = law.cdf(sample.min() - step / 2.0).max(1.0 - law.cdf(sample.max() + step / 2.0));
    if sample.n * beyond > MOST_BEYOND {
        Some("it often leaves the data's range".into())
    } else if least > sample.min() + step || greatest < sample.max() - step {
        Some("it cannot give all of the values".into())
    } else {
        None
    }
}

/// The law's mean and standard deviation, on the scale on which the sample's are 0 and 1.
///
/// It sums over strips between quantiles, which hold ever less probability towards the tails.
fn standard_moments(law: &Distribution, is_discrete: bool, sample: &Sample) -> (f64, f64) {
    let (centre, unit, step) = (sample.mean(), sample.sd(), f64::from(is_discrete));
    let chances = (-250..=250).map(|i| 1.0 / (1.0 + (f64::from(-i) / 10.0).exp()));
    let mut edges = chances.map(|p| law.quantile(p)).filter(|edge| edge.is_finite()).peekable();
    let mut from = edges.peek().copied().unwrap_or(f64::NAN);
    let (mut below, mut first, mut second) = (0.0, 0.0, 0.0);
    for edge in edges {
        let through = law.cdf(edge);
        if through > below {
            let middle = (f64::midpoint(from, edge) - centre) / unit;
            first += (through - below) * middle;
            second += (through - below) * middle * middle;
            (from, below) = (edge + step, through);
        }
    }
    (first, (second - first * first).sqrt())
}
