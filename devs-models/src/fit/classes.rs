//! Data counted in classes: a likelihood that rounding does not bias, at a cost that does not
//! grow with the number of values.

use std::f64::consts::PI;

use super::law::Law;
use super::sample::Sample;
use super::search::solve;
use super::statistics::{Three, grouped};

const MOST_CLASSES: usize = 60;

#[derive(Clone)]
pub(super) struct Classes {
    /// Between the classes, so the first and the last are open.
    edges: Vec<f64>,
    pub(super) counts: Vec<f64>,
    pub(super) n: f64,
}

impl Classes {
    /// With a `step`, the edges are those of its grid. The sample needs two distinct values.
    pub(super) fn new(sample: &Sample, step: Option<f64>) -> Classes {
        let (n, mut edges, mut counts) = (sample.n, Vec::new(), Vec::new());
        let each_value = step.filter(|_| sample.cells.len() <= MOST_CLASSES);
        let least = (n / 10.0).clamp(1.0, 10.0).min(n.sqrt() / 3.0);
        // The classes narrow towards the tails, where families differ most.
        let band = |seen: f64| ((1.0 - 2.0 * seen / n).acos() / PI * MOST_CLASSES as f64) as usize;
        let (mut seen, mut closed) = (0.0, 0.0);
        for pair in sample.cells.windows(2) {
            let (x, next) = (pair[0].0, pair[1].0);
            seen += pair[0].1;
            let is_full = band(seen) > band(closed) && (seen - closed).min(n - seen) >= least;
            if is_full || each_value.is_some() || (edges.is_empty() && next == sample.max()) {
                edges.push(step.map_or(f64::midpoint(x, next), |step| x + step / 2.0));
                counts.push(seen - closed);
                closed = seen;
            }
            if let Some(step) = each_value.filter(|step| next - x > 1.5 * step) {
                edges.push(next - step / 2.0);
                counts.push(0.0);
            }
        }
        counts.push(n - closed);
        Classes { edges, counts, n }
    }

    /// The probability up to the top of each class.
    pub(super) fn cumulative(&self, law: &Law) -> Option<Vec<f64>> {
        let tops = self.edges.iter().copied().map(law.cdf()?).chain([1.0]);
        Some(tops.collect::<Vec<_>>()).filter(|tops| tops.iter().all(|p| p.is_finite()))
    }

    fn chances(&self, law: &Law) -> Option<Vec<f64>> {
        let mut below = 0.0;
        let chance = |top: f64| (top - std::mem::replace(&mut below, top)).max(1e-16);
        Some(self.cumulative(law)?.into_iter().map(chance).collect())
    }

    fn log_likelihood(&self, chances: &[f64]) -> f64 {
        self.counts.iter().zip(chances).map(|(count, chance)| count * chance.ln()).sum()
    }

    pub(super) fn statistics(&self, law: &Law) -> Option<Three> {
        let classes: Vec<_> = self.counts.iter().copied().zip(self.cumulative(law)?).collect();
        Some(grouped(&classes, self.n))
    }

    /// Maximises the likelihood of the counts from a law near by: Fisher's scoring, damped.
    pub(super) fn estimate(&self, mut law: Law) -> Option<Law> {
        const NUDGE: f64 = 1e-5;
        let (core, size) =
            ((self.edges[0], self.edges[self.edges.len() - 1]), law.movable().count());
        let (mut chances, mut damping) = (self.chances(&law)?, 1e-6);
        for _ in 0..60 {
            let slopes = |axis: usize| -> Vec<f64> {
                let steps: Vec<f64> = (0..size).map(|i| NUDGE * f64::from(i == axis)).collect();
                let moved = self.chances(&law.moved(&steps, core));
                let pairs = moved.as_ref().unwrap_or(&chances).iter().zip(&chances);
                pairs.map(|(moved, chance)| (moved - chance) / NUDGE).collect()
            };
            let slopes: Vec<Vec<f64>> = (0..size).map(slopes).collect();
            let product = |a: &[f64], b: &[f64]| -> f64 {
                a.iter().zip(b).zip(&chances).map(|((a, b), chance)| a * b / chance).sum()
            };
            let row = |own: &Vec<f64>| -> Vec<f64> {
                let information = slopes.iter().map(|other| self.n * product(own, other));
                information.chain([product(own, &self.counts)]).collect()
            };
            let (rows, height): (Vec<_>, _) =
                (slopes.iter().map(row).collect(), self.log_likelihood(&chances));
            let better = (0..10).find_map(|_| {
                let mut rows = rows.clone();
                for (i, row) in rows.iter_mut().enumerate() {
                    row[i] += damping * (row[i] + 1.0);
                }
                damping *= 10.0;
                let steps = solve(rows);
                let longest = steps.iter().fold(1.0, |most, step| step.abs().max(most));
                let moved = law.moved(&steps.iter().map(|x| x / longest).collect::<Vec<_>>(), core);
                let chances = self.chances(&moved)?;
                let gain = self.log_likelihood(&chances) - height;
                (gain > -1e-6).then_some((moved, chances, gain))
            });
            let Some(better) = better else { break };
            (law, chances, damping) = (better.0, better.1, (damping / 100.0).max(1e-9));
            if better.2 < 2e-3 {
                break;
            }
        }
        Some(law)
    }
}
