//! What the order of the values shows: dependence, and a change along the way.
//!
//! Both tests use ranks, so they hold for any distribution, with or without ties.

use devs_core::Stream;

use super::sample::Sample;
use super::statistics::{chi_square_tail, normal_tails};

pub(super) const LEAST_VALUES: usize = 10;
/// Up to this many values, shuffles calibrate the verdict. Beyond it Bonferroni's bound does.
const MOST_SHUFFLED: usize = 1000;

record! {
    /// Whether each value is independent of those before it.
    Independence {
        /// The autocorrelations, from lag 1 on.
        lag_correlations: Vec<f64> as [f64],
        /// The same for the ranks. The test uses the first alone, and all together (Ljung–Box).
        rank_correlations: Vec<f64> as [f64],
        /// The runs above and below the median.
        runs: u64,
        /// The runs that independent values have on average.
        expected_runs: f64,
        /// The p-value of the runs test alone.
        runs_p: f64,
        /// The p-value of the three tests together.
        p_value: f64,
        /// The verdict, which is falsely `false` at most as often as the confidence allows.
        #[serde(rename = "independent")]
        is_independent: bool,
    }
}

record! {
    /// Whether consecutive parts of the data come from one distribution, by Kruskal and Wallis.
    Homogeneity {
        /// The number of parts.
        parts: usize,
        /// H, corrected for ties.
        statistic: f64,
        /// Its p-value.
        p_value: f64,
        /// The verdict.
        #[serde(rename = "homogeneous")]
        is_homogeneous: bool,
    }
}

/// Each value's mid-rank, standardised to mean 0 and variance 1.
pub(super) fn ranks(values: &[f64], sample: &Sample) -> Vec<f64> {
    let mut seen = 0.0;
    let middle = |&(_, ties): &(f64, f64)| {
        seen += ties;
        (seen - ties / 2.0 - sample.n / 2.0, ties)
    };
    let ranks = Sample { cells: sample.cells.iter().map(middle).collect(), n: sample.n };
    let sd = ranks.sd();
    values
        .iter()
        .map(|&x| ranks.cells[sample.cells.partition_point(|cell| cell.0 < x)].0 / sd)
        .collect()
}

fn correlations(standard: &[f64]) -> Vec<f64> {
    let at = |lag: usize| standard.iter().zip(&standard[lag..]).map(|(a, b)| a * b).sum::<f64>();
    (1..=(standard.len() / 5).min(10)).map(|lag| at(lag) / standard.len() as f64).collect()
}

/// The runs, their mean and their p-value. Ties at the median all fall on one side.
fn runs(ranks: &[f64]) -> (f64, f64, f64) {
    let (n, high) = (ranks.len() as f64, ranks.iter().filter(|&&rank| rank > 0.0).count() as f64);
    let runs = ranks.chunk_by(|a, b| (*a > 0.0) == (*b > 0.0)).count() as f64;
    let mean = 1.0 + 2.0 * high * (n - high) / n;
    (runs, mean, normal_tails((runs - mean) / ((mean - 1.0) * (mean - 2.0) / (n - 1.0)).sqrt()))
}

fn least_p(ranks: &[f64]) -> f64 {
    let (n, lags) = (ranks.len() as f64, correlations(ranks));
    let terms = lags.iter().zip(1..).map(|(r, lag)| r * r / (n - f64::from(lag)));
    let together = chi_square_tail(n * (n + 2.0) * terms.sum::<f64>(), lags.len() as f64);
    normal_tails((lags[0] + 1.0 / n) * n.sqrt()).min(together).min(runs(ranks).2)
}

impl Independence {
    pub(super) fn new(
        values: &[f64],
        sample: &Sample,
        ranks: &[f64],
        level: f64,
        mut stream: Stream,
    ) -> Self {
        let least = least_p(ranks);
        let p_value = if ranks.len() > MOST_SHUFFLED {
            (3.0 * least).min(1.0)
        } else {
            let (mut shuffled, mut reached, mut drawn) = (ranks.to_vec(), 1.0, 1.0);
            while drawn < (10.0 / level).max(1000.0) && reached < (2000.0 * level).max(20.0) {
                for i in 1..shuffled.len() {
                    shuffled.swap(i, (stream.uniform() * (i + 1) as f64) as usize);
                }
                reached += f64::from(least_p(&shuffled) <= least * (1.0 + 1e-9));
                drawn += 1.0;
            }
            reached / drawn
        };
        let ((runs, expected_runs, runs_p), mean, sd) = (runs(ranks), sample.mean(), sample.sd());
        Independence {
            lag_correlations: correlations(
                &values.iter().map(|x| (x - mean) / sd).collect::<Vec<_>>(),
            ),
            rank_correlations: correlations(ranks),
            runs: runs as u64,
            expected_runs,
            runs_p,
            p_value,
            is_independent: p_value > level + 1e-12,
        }
    }
}

impl Homogeneity {
    pub(super) fn new(ranks: &[f64], level: f64) -> Homogeneity {
        let (n, parts) = (ranks.len(), (ranks.len() / 5).min(4));
        let term = |part: usize| {
            let ranks = &ranks[part * n / parts..(part + 1) * n / parts];
            ranks.iter().sum::<f64>().powi(2) / ranks.len() as f64
        };
        // Dividing by the ranks' own variance is the correction for ties.
        let statistic = (0..parts).map(term).sum::<f64>() * (n - 1) as f64 / n as f64;
        let p_value = chi_square_tail(statistic, (parts - 1) as f64);
        Homogeneity { parts, statistic, p_value, is_homogeneous: p_value > level }
    }
}
