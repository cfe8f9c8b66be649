//! The plots of a fitted sample.

use devs_models::Distribution;
use devs_models::fit::{Fit, Fitting};

use crate::report::{Plot, number};

const POINTS: u32 = 200;
pub(super) const EMPIRICAL: &str = "empirical";

/// The mean density over each of many narrow strips, which stays finite where the density does not.
pub(super) fn density(of: &Distribution, from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
    let width = (to - from) / f64::from(POINTS);
    (0..POINTS).map(move |i| {
        let left = from + width * f64::from(i);
        (left + width / 2.0, (of.cdf(left + width) - of.cdf(left)) / width)
    })
}

/// The best three by name, with what is recommended first.
fn leaders(fitting: &Fitting) -> Vec<(&str, Distribution)> {
    let mut fits: Vec<&Fit> = fitting.fits().iter().collect();
    fits.sort_by_key(|fit| !fit.is_recommended());
    let is_empirical = fitting.best().is_none() && !fits.is_empty();
    let empirical = fitting.empirical().parse().ok().filter(|_| is_empirical);
    let fits = fits.into_iter().map(|fit| (fit.name(), fit.distribution().clone()));
    empirical.map(|law| (EMPIRICAL, law)).into_iter().chain(fits).take(3).collect()
}

pub(super) fn of_fits(fitting: &Fitting) -> Vec<Plot> {
    let (name, n, bins) = (fitting.name(), fitting.n() as f64, fitting.summary().histogram());
    let (from, to) = (bins[0].from(), bins[bins.len() - 1].to());
    let mut sorted = fitting.values().to_vec();
    sorted.sort_unstable_by(f64::total_cmp);

    // A point mass has no density, and its bar would dwarf the others.
    let mass = super::mass(fitting);
    let at_mass = |from: f64, to: f64| match mass {
        Some((value, count)) if (from..=to).contains(&value) => count as f64 / n,
        _ => 0.0,
    };
    let bars: Vec<_> = (bins.iter())
        .map(|bin| {
            let share = (bin.count() as f64 / n - at_mass(bin.from(), bin.to())).max(0.0);
            (bin.from(), bin.to(), share / (bin.to() - bin.from()))
        })
        .collect();
    let ceiling = 1.5 * bars.iter().map(|bar| bar.2).fold(0.0, f64::max);
    let height = if fitting.is_discrete() { "probability" } else { "density" };
    let mut histogram =
        Plot::new("Histogram and the best fits", name, height).bars("data", bars).wide();
    if let Some((value, count)) = mass {
        let (share, value) = (number(100.0 * count as f64 / n), number(value));
        histogram =
            histogram.caption(format!("The {share}% of the values at {value} are left out."));
    }
    let shares = sorted.iter().enumerate().map(|(i, &x)| (x, (i + 1) as f64 / n));
    let mut cumulative = Plot::new("Distribution function", name, "share at or below")
        .steps("data", [(sorted[0], 0.0)].into_iter().chain(shares));
    let mut quantiles = Plot::new("Q–Q plot", "fitted quantile", "observed quantile")
        .caption("A good fit lies along the diagonal.")
        .dashed("perfect fit", [sorted[0], sorted[sorted.len() - 1]].map(|x| (x, x)));
    let shown = sorted.len().min(POINTS as usize);
    let ranks = (0..shown).map(|i| i * (sorted.len() - 1) / (shown - 1).max(1));
    for (label, law) in &leaders(fitting) {
        let xs = (0..=POINTS).map(|i| from + (to - from) * f64::from(i) / f64::from(POINTS));
        let by_bin = bins.iter().map(|bin| {
            let (left, right) = (bin.from(), bin.to());
            let share = law.cdf(right) - law.cdf(left) - at_mass(left, right);
            (f64::midpoint(left, right), share / (right - left))
        });
        if fitting.is_discrete() {
            histogram = histogram.line(label, by_bin.clone()).points(label, by_bin);
            cumulative = cumulative.steps(label, xs.map(|x| (x.floor().max(from), law.cdf(x))));
        } else {
            let strip = (to - from) / f64::from(POINTS);
            let is_shown =
                |&(x, y): &(f64, f64)| y <= ceiling && at_mass(x - strip, x + strip) == 0.0;
            histogram = match *label {
                // In narrow strips its density is all steps and spikes.
                EMPIRICAL => histogram.line(label, by_bin),
                _ => histogram.line(label, density(law, from, to).filter(is_shown)),
            };
            cumulative = cumulative.line(label, xs.map(|x| (x, law.cdf(x))));
        }
        let pairs = ranks.clone().map(|i| (law.quantile((i as f64 + 0.5) / n), sorted[i]));
        quantiles = quantiles.points(label, pairs);
    }
    [histogram, cumulative].into_iter().chain(fitting.fits().first().map(|_| quantiles)).collect()
}

pub(super) fn of_order(fitting: &Fitting) -> Vec<Plot> {
    let (name, values) = (fitting.name(), fitting.values());
    let series = Plot::new("The values in order", "observation", name)
        .line("", values.iter().enumerate().map(|(i, &x)| ((i + 1) as f64, x)))
        .wide();
    let Some(test) = fitting.independence() else { return vec![series] };
    let bars = test
        .lag_correlations()
        .iter()
        .zip(1..)
        .map(|(&r, lag)| (f64::from(lag) - 0.3, f64::from(lag) + 0.3, r));
    let limit = 2.0 / (values.len() as f64).sqrt();
    let lags = Plot::new("Lag correlations", "lag", "correlation")
        .caption("Independent values keep about 19 bars in 20 between the lines.")
        .bars("correlation", bars)
        .rule_y("±2/√n", limit)
        .rule_y("±2/√n", -limit);
    let scatter = Plot::new("Each value against the one before", "value before", name)
        .caption("Where the values are independent, the one before tells nothing of the height.")
        .points("", values.windows(2).map(|pair| (pair[0], pair[1])));
    vec![series, lags, scatter]
}
