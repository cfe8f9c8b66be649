//! Procedures that spend a fixed budget: OCBA, and equal allocation as its baseline.
//!
//! Choose OCBA when time is what is limited, or no indifference zone suggests itself. It gives
//! replications to the systems that are close to the leader or noisy. Both are heuristics.

use super::contest::Contest;
use crate::Error;

/// The bound is recorded each time that the replications have grown by this factor.
const RECORD_GROWTH: f64 = 1.03;

impl Contest<'_> {
    /// Spends all that the cap allows, `increment` replications at a time.
    pub(crate) fn ocba(&mut self, increment: Option<usize>) -> Result<(), Error> {
        // A round's arithmetic grows with the systems, so its replications must too.
        let usual = (self.survivors.len() / 4).max(self.remaining() / 2000).max(20);
        let increment = increment.unwrap_or(usual.min(self.remaining().div_ceil(5)));
        self.spend(|contest| {
            let more = increment.min(contest.remaining());
            let counts = || contest.survivors.iter().map(|&i| contest.entrants[i].n());
            let weights = contest.ocba_weights();
            let scale = (counts().sum::<usize>() + more) as f64 / weights.iter().sum::<f64>();
            let lacks = weights.iter().zip(counts()).map(|(w, n)| (w * scale - n as f64).max(0.0));
            let shares = share(more, &lacks.collect::<Vec<_>>());
            let totals = counts().zip(shares).map(|(n, more)| n + more);
            contest.bring(contest.survivors.iter().copied().zip(totals).collect()).map(|()| true)
        })
    }

    /// Gives every system the same number of values, as many as the cap allows.
    pub(super) fn equal(&mut self) -> Result<(), Error> {
        self.spend(|contest| {
            let n = contest.fewest();
            if contest.remaining() < contest.survivors.len() {
                return Ok(false);
            }
            contest.bring_all(n + 1, n + 1 + n / 8).map(|()| true)
        })
    }

    /// Repeats a round while it says that it ran, and records the bound as it goes.
    fn spend(&mut self, round: impl Fn(&mut Self) -> Result<bool, Error>) -> Result<(), Error> {
        let (mut next_record, mut result) = (0.0, Ok(true));
        while matches!(result, Ok(true)) && self.remaining() > 0 && self.survivors.len() > 1 {
            if self.spent() as f64 >= next_record {
                self.record(self.bound());
                next_record = self.spent() as f64 * RECORD_GROWTH;
            }
            result = round(self);
        }
        self.record(self.bound());
        match result {
            // To spend the cap is these procedures' whole plan.
            Err(Error::Stopped(crate::Stop::Budget)) if self.remaining() == 0 => Ok(()),
            result => result.map(drop),
        }
    }

    /// The survivors' shares of all replications, up to a factor.
    fn ocba_weights(&self) -> Vec<f64> {
        let all = || self.survivors.iter().map(|&i| &self.entrants[i].moments);
        let usual = all().map(|moments| moments.variance()).sum::<f64>() / all().len() as f64;
        let Some(leader) = self.leader().filter(|_| usual > 0.0) else {
            return vec![1.0; self.survivors.len()];
        };
        // Equal values so far may be luck, as with a rare event, so no variance is taken for 0.
        let variance = |i: usize| match &self.entrants[i].moments {
            moments if moments.variance() > 0.0 => moments.variance(),
            moments => usual / moments.n as f64,
        };
        let squared_error = |i: usize| variance(i) / self.entrants[i].n() as f64;
        let (best, best_error) = (self.entrants[leader].mean(), squared_error(leader));
        let (mut weights, mut squares) = (Vec::with_capacity(all().len()), 0.0);
        for &i in &self.survivors {
            // A gap of under a tenth of its standard error is a tie.
            let least = (squared_error(i) + best_error) / 100.0;
            let gap = (best - self.entrants[i].mean()).powi(2).max(least);
            let weight = if i == leader { 0.0 } else { variance(i) / gap };
            squares += weight / gap;
            weights.push(weight);
        }
        weights[self.survivors.partition_point(|&i| i < leader)] =
            (variance(leader) * squares).sqrt();
        weights
    }
}

/// Splits `total` in proportion to the weights, by largest remainders. Weights that say nothing
/// count as equal.
pub(super) fn share(total: usize, weights: &[f64]) -> Vec<usize> {
    let sum: f64 = weights.iter().sum();
    let part =
        |weight: f64| if sum.is_normal() { weight / sum } else { 1.0 / weights.len() as f64 };
    let exact: Vec<f64> = weights.iter().map(|&weight| part(weight) * total as f64).collect();
    let mut shares: Vec<usize> = exact.iter().map(|&exact| exact as usize).collect();
    let left = total.saturating_sub(shares.iter().sum());
    let mut order: Vec<(f64, usize)> =
        (0..shares.len()).map(|i| (exact[i] - shares[i] as f64, i)).collect();
    if left < order.len() {
        order.select_nth_unstable_by(left, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    }
    order.iter().take(left).for_each(|&(_, i)| shares[i] += 1);
    shares
}
