//! Fully sequential procedures, which drop a system as soon as its lag leaves a narrowing triangle.
//!
//! Choose KN for a guarantee at the least cost, and SSM when some systems have earlier values.
//! Both select the best with probability 1 − α if it leads by δ, and gain from common random
//! numbers. Modified SSM finds the best few, and is a heuristic.

use super::contest::{Contest, Entrant};
use crate::Error;
use crate::estimate::Moments;

/// Up to this many systems, each pair's height is worked out once and kept.
const MOST_TABULATED: usize = 3000;
/// Modified SSM tests each survivor against this many of the leaders.
const MOST_RIVALS: usize = 64;

/// η·f, for `k` systems and `n` values.
fn spread(alpha: f64, k: usize, n: usize) -> f64 {
    let freedom = (n.max(2) - 1) as f64;
    let log = ((k.max(2) - 1) as f64 / (2.0 * alpha)).ln().max(0.0);
    (2.0 * log / freedom).exp_m1() * freedom
}

/// The variance of the first `n` differences. A missing value puts two systems' common random
/// numbers out of step, and they then count as independent.
fn difference_variance(a: &Entrant, b: &Entrant, n: usize, is_paired: bool) -> f64 {
    let (x, y) = (&a.values[..n], &b.values[..n]);
    if is_paired && (a.has_gaps() || b.has_gaps()) {
        return [x, y].iter().map(|x| x.iter().copied().collect::<Moments>().variance()).sum();
    }
    let differences = || x.iter().zip(y).map(|(x, y)| x - y);
    let mean = differences().sum::<f64>() / n as f64;
    differences().map(|d| (d - mean) * (d - mean)).sum::<f64>() / (n.max(2) - 1) as f64
}

/// The heights aᵢⱼ of the triangles, from the initial values alone.
struct Heights {
    /// Each system's number of initial values, and η·f/(2δ) for that number.
    initial: Vec<(usize, f64)>,
    /// A row for each system, with NaN where the height has not been needed yet.
    table: Vec<f64>,
    is_paired: bool,
}

impl Heights {
    fn get(&mut self, entrants: &[Entrant], i: usize, j: usize) -> f64 {
        let (k, (a, b)) = (entrants.len(), (&entrants[i], &entrants[j]));
        if let Some(&known) = self.table.get(i * k + j)
            && !known.is_nan()
            && !(self.is_paired && (a.has_gaps() || b.has_gaps()))
        {
            return known;
        }
        let (n, factor) = std::cmp::min_by_key(self.initial[i], self.initial[j], |pair| pair.0);
        // An infinite factor and no variance make NaN, which `max` turns into 0.
        let height = (factor * difference_variance(a, b, n, self.is_paired)).max(0.0);
        if !self.table.is_empty() {
            (self.table[i * k + j], self.table[j * k + i]) = (height, height);
        }
        height
    }
}

impl Contest<'_> {
    /// At stage r it looks at each survivor's first r values. They are taken `increment` at a time,
    /// which changes no decision.
    pub(crate) fn kn(&mut self, alpha: f64, delta: f64, increment: usize) -> Result<(), Error> {
        self.sequential(alpha, delta, increment, false)
    }

    /// As KN, with each survivor's mean over all its values. Under common random numbers only means
    /// over the same replications are as close as the variance of their differences says, so there
    /// earlier values are used as the stages reach them.
    pub(crate) fn ssm(&mut self, alpha: f64, delta: f64, increment: usize) -> Result<(), Error> {
        self.sequential(alpha, delta, increment, !self.is_paired())
    }

    fn sequential(
        &mut self,
        alpha: f64,
        delta: f64,
        increment: usize,
        has_memory: bool,
    ) -> Result<(), Error> {
        let (k, delta, mut r) = (self.entrants.len(), self.scaled(delta), self.fewest());
        let lambda = delta / 2.0;
        let initial: Vec<usize> =
            self.entrants.iter().map(|entrant| if has_memory { entrant.n() } else { r }).collect();
        let factor = |n| spread(alpha, self.survivors.len(), n) / (2.0 * delta);
        let mut heights = Heights {
            initial: initial.iter().map(|&n| (n, factor(n))).collect(),
            table: vec![f64::NAN; if k <= MOST_TABULATED { k * k } else { 0 }],
            is_paired: self.is_paired(),
        };
        // Each system's sum of its first `counted` values, and r times their mean.
        let (mut sums, mut counted, mut totals) = (vec![0.0; k], vec![0; k], vec![0.0; k]);
        // How far each system is, at least, from the edge of any triangle. Only one that may have
        // reached an edge is compared with the others, which spares most of the k² pairs a stage.
        let mut margins = vec![f64::NEG_INFINITY; k];
        while self.survivors.len() > 1 {
            let mut greatest_gain = f64::NEG_INFINITY;
            for &i in &self.survivors {
                let n = initial[i].max(r);
                sums[i] += self.entrants[i].values[counted[i]..n].iter().sum::<f64>();
                let total = sums[i] * (r as f64 / n as f64);
                greatest_gain = greatest_gain.max(total - totals[i]);
                margins[i] += total - totals[i];
                (counted[i], totals[i]) = (n, total);
            }
            let (narrowing, mut losers) = (r as f64 * lambda, Vec::new());
            for &i in &self.survivors {
                margins[i] -= greatest_gain + lambda;
                if margins[i] > 0.0 {
                    continue;
                }
                margins[i] = f64::INFINITY;
                for &j in self.survivors.iter().filter(|&&j| j != i) {
                    let room = heights.get(&self.entrants, i, j) - narrowing;
                    let margin = room.max(0.0) - (totals[j] - totals[i]);
                    // A tie beyond the tip of the triangle goes to the first of the two.
                    if margin < 0.0 || (margin == 0.0 && room <= 0.0 && j < i) {
                        losers.push(i);
                        break;
                    }
                    margins[i] = margins[i].min(margin);
                }
            }
            self.eliminate(&losers);
            r += 1;
            if self.survivors.len() > 1 && self.fewest() < r {
                self.bring_all(r, r.saturating_add(increment - 1))?;
            }
        }
        Ok(())
    }

    /// Cuts the survivors to `keep`. A round adds `increment` values, or by default a twentieth.
    pub(crate) fn modified_ssm(
        &mut self,
        alpha: f64,
        delta: f64,
        keep: usize,
        increment: Option<usize>,
    ) -> Result<(), Error> {
        let (share, is_paired) = (keep as f64 / self.survivors.len() as f64, self.is_paired());
        while self.survivors.len() > keep {
            let (order, r) = (self.by_mean(self.survivors.clone()), self.fewest());
            let entrant = |place: usize| &self.entrants[order[place]];
            let range = entrant(0).mean() - entrant(order.len() - 1).mean();
            let delta = self.scaled(delta).max(share * range);
            let (mut losers, mut is_open) = (Vec::new(), false);
            for place in (1..order.len()).rev() {
                let is_beaten = (0..place.min(MOST_RIVALS)).any(|rival| {
                    let (a, b) = (entrant(rival), entrant(place));
                    let n = a.n().min(b.n());
                    let variance = difference_variance(a, b, n, is_paired);
                    let height = spread(alpha, order.len(), n) * variance / (2.0 * delta);
                    let room = (height - r as f64 * delta / 2.0).max(0.0);
                    let shared = |of: &Entrant| of.values[..n].iter().sum::<f64>() / n as f64;
                    let is_uneven = is_paired && a.n() != b.n();
                    let lead = if is_uneven { shared(a) - shared(b) } else { a.mean() - b.mean() };
                    is_open |= room > 0.0;
                    r as f64 * lead > room
                });
                if is_beaten && order.len() - losers.len() > keep {
                    losers.push(order[place]);
                }
            }
            self.eliminate(&losers);
            if !is_open {
                self.keep_best(keep);
            } else if self.survivors.len() > keep {
                self.bring_all(r + 1, r.saturating_add(increment.unwrap_or(1 + r / 20)))?;
            }
        }
        Ok(())
    }
}
