//! Bonferroni's bound on the chance that the leader is the best.

use super::contest::{Contest, Entrant};
use crate::estimate::t_tail;

impl Contest<'_> {
    /// There is none while a variance is unknown, or may be 0 by luck.
    pub(super) fn bound(&self) -> Option<f64> {
        let leader = self.leader().filter(|_| self.fewest() > 1)?;
        if self.survivors.iter().any(|&i| self.systems.casts_doubt(i, leader)) {
            return None;
        }
        let rivals = self.survivors.iter().filter(|&&i| i != leader);
        let upsets = rivals.map(|&i| self.upset(&self.entrants[leader], &self.entrants[i]));
        Some((1.0 - upsets.sum::<f64>()).max(0.0))
    }

    /// The chance of so large a lead if the rival were as good.
    ///
    /// The degrees of freedom are those of the smaller sample. Welch's are too many when a large
    /// variance happens to look small, as it often does in two or three values.
    fn upset(&self, best: &Entrant, rival: &Entrant) -> f64 {
        let squared_error = |one: &Entrant| one.moments.variance() / one.n() as f64;
        let mut variance = squared_error(best) + squared_error(rival);
        // Common random numbers usually help, and that is left as a reserve. Harm must be counted.
        if self.is_paired() {
            variance += (-2.0 * covariance(best, rival)).max(0.0) / best.n().max(rival.n()) as f64;
        }
        let freedom = best.n().min(rival.n()) as u64 - 1;
        match variance {
            0.0 => 0.0,
            _ => t_tail((best.mean() - rival.mean()) / variance.sqrt(), freedom),
        }
    }
}

/// Over the replications that both have.
fn covariance(a: &Entrant, b: &Entrant) -> f64 {
    let products = a.values.iter().zip(&b.values).map(|(x, y)| (x - a.mean()) * (y - b.mean()));
    products.sum::<f64>() / (a.n().min(b.n()) - 1) as f64
}
