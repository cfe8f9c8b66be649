//! Screening, which drops the systems that are clearly worse than another.
//!
//! Choose it to shorten a long list cheaply. It needs independent streams, and takes any numbers of
//! values. One screening keeps the best with probability 1 − α if that leads by δ, which may be 0.
//! Iterative subset selection repeats it until few are left, and is a heuristic.

use std::collections::HashMap;

use super::constants::any_of;
use super::contest::Contest;
use crate::Error;
use crate::estimate::t_quantile;

impl Contest<'_> {
    /// Screens once, and gives the largest allowance Wᵢⱼ − δ that any two survivors could have.
    pub(crate) fn screen(&mut self, alpha: f64, delta: f64) -> f64 {
        let rivals = self.survivors.len().max(2) - 1;
        let (level, delta) = (1.0 - any_of(1.0 / rivals as f64, alpha), self.scaled(delta));
        let (mut quantiles, mut losers, mut widest) = (HashMap::new(), Vec::new(), 0.0_f64);
        // A system that is behind another and less precise can drop none that the other cannot.
        let mut front: Vec<(f64, f64)> = Vec::new();
        for i in self.by_mean(self.survivors.clone()) {
            let moments = &self.entrants[i].moments;
            let freedom = moments.n.max(2) - 1;
            let t = *quantiles.entry(freedom).or_insert_with(|| t_quantile(level, freedom));
            let width = t.max(0.0) * moments.standard_error();
            let beats = |&(mean, other): &(f64, f64)| {
                moments.mean < mean - (width.hypot(other) - delta).max(0.0)
            };
            if front.iter().any(beats) {
                losers.push(i);
            } else {
                widest = widest.max(width);
            }
            if front.last().is_none_or(|last| width < last.1) {
                front.push((moments.mean, width));
            }
        }
        self.eliminate(&losers);
        widest.hypot(widest) - delta
    }

    /// Cuts the survivors to at most `keep`, giving them `increment` more values a round.
    pub(crate) fn iterative_subset(
        &mut self,
        alpha: f64,
        delta: f64,
        keep: usize,
        increment: usize,
    ) -> Result<(), Error> {
        let surplus = self.survivors.len().saturating_sub(keep).max(1);
        let alpha = any_of(1.0 / surplus as f64, alpha);
        while self.survivors.len() > keep {
            if self.screen(alpha, delta / 2.0) <= 0.0 {
                // With no allowance left, the survivors are exact ties.
                self.keep_best(keep);
            } else if self.survivors.len() > keep {
                let n = self.fewest();
                self.bring_all(n + 1, n.saturating_add(increment))?;
            }
        }
        Ok(())
    }
}
