//! How far data lie from a distribution: χ², Kolmogorov–Smirnov and Anderson–Darling.

use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc;
use statrs::function::gamma::gamma_ur;

use super::sample::Sample;
use crate::Distribution;

/// χ², Kolmogorov–Smirnov and Anderson–Darling, or their p-values.
pub(super) type Three = [f64; 3];

/// The cells of a χ² test: 2·n^0.4, but with five values expected in each.
pub(super) fn cells_for(n: f64) -> f64 {
    (2.0 * n.powf(0.4)).min(n / 5.0).floor().max(2.0)
}

pub(super) fn chi_square_tail(statistic: f64, freedom: f64) -> f64 {
    match statistic {
        f64::INFINITY => 0.0,
        _ if statistic > 0.0 => gamma_ur(freedom / 2.0, statistic / 2.0),
        _ => 1.0,
    }
}

pub(super) fn normal_tails(z: f64) -> f64 {
    erfc(z.abs() / SQRT_2)
}

/// The textbook statistics, with equally likely cells for χ².
pub(super) fn continuous(sample: &Sample, distribution: &Distribution) -> Three {
    let (n, (least, greatest)) = (sample.n, distribution.support());
    let mut counts = vec![0.0; cells_for(n) as usize];
    let (cells, mut under, mut ks, mut sum) = (counts.len(), 0.0, 0.0f64, 0.0);
    for &(x, ties) in &sample.cells {
        let (p, through) = (distribution.cdf(x), under + ties);
        counts[((p * cells as f64) as usize).min(cells - 1)] += ties;
        ks = ks.max(p - under / n).max(through / n - p);
        // A value on an end, as the uniform's estimate puts two, would make the statistic infinite.
        let p = match x {
            _ if x <= least => 0.5 / n,
            _ if x >= greatest => 1.0 - 0.5 / n,
            _ => p.clamp(f64::MIN_POSITIVE, 1.0f64.next_down()),
        };
        sum += ties * ((under + through) * p.ln() + (2.0 * n - under - through) * (-p).ln_1p());
        under = through;
    }
    let expected = n / cells as f64;
    [counts.iter().map(|count| (count - expected).powi(2) / expected).sum(), ks, -n - sum / n]
}

/// The statistics for whole numbers: each value, and each gap between values, is a class.
pub(super) fn discrete(sample: &Sample, cdf: impl Fn(f64) -> f64) -> Three {
    let (mut classes, mut last) = (Vec::new(), f64::NEG_INFINITY);
    for &(x, count) in &sample.cells {
        if x - 1.0 > last {
            classes.push((0.0, cdf(x - 1.0)));
        }
        classes.push((count, cdf(x)));
        last = x;
    }
    classes.push((0.0, 1.0));
    grouped(&classes, sample.n)
}

/// From each class's count and the probability up to its top. The distribution functions are
/// compared only between classes, where rounding has not moved them.
pub(super) fn grouped(classes: &[(f64, f64)], n: f64) -> Three {
    let (mut seen, mut below, mut ks, mut ad) = (0.0, 0.0, 0.0f64, 0.0);
    for pair in classes.windows(2) {
        let ((count, p), next) = (pair[0], pair[1].1);
        seen += count;
        let distance = seen / n - p;
        ks = ks.max(distance.abs());
        ad += n * distance * distance * (next - below) / 2.0 / (p * (1.0 - p)).max(1e-16);
        below = p;
    }
    let least = (1.0 / cells_for(n)).min(0.25);
    let (mut count, mut below, mut chi_square) = (0.0, 0.0, 0.0);
    for (at, &(more, p)) in classes.iter().enumerate() {
        count += more;
        if at + 1 == classes.len() || (p - below >= least && 1.0 - p >= least) {
            chi_square += (count - n * (p - below)).powi(2) / (n * (p - below));
            (count, below) = (0.0, p);
        }
    }
    [chi_square, ks, ad]
}
