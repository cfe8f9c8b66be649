//! Procedures that work out how many replications they need, and then take them.
//!
//! Choose one when the replications must be known ahead, or should run in one large batch. All need
//! independent streams. Bechhofer's, Rinott's and NSGS select the best with probability 1 − α if
//! it leads by δ. ETSS is a heuristic.

use super::constants::{any_of, bechhofer, rinott};
use super::contest::Contest;
use crate::{Error, Stop};

impl Contest<'_> {
    /// One stage, for systems whose standard deviations are all `sigma`.
    pub(super) fn bechhofer(&mut self, alpha: f64, delta: f64, sigma: f64) -> Result<(), Error> {
        let h = bechhofer(self.entrants.len(), alpha);
        let needed = (h * (sigma / delta)).powi(2).ceil() as usize;
        self.last_stage(self.survivors.iter().map(|&i| (i, needed)).collect())
    }

    pub(super) fn rinott(&mut self, alpha: f64, delta: f64) -> Result<(), Error> {
        let (h, delta) = (self.rinott_constant(alpha), self.scaled(delta));
        self.second_stage(h, |_| delta)
    }

    /// Rinott's procedure, with a wider zone for a system that trails by more than δ.
    pub(super) fn etss(&mut self, alpha: f64, delta: f64) -> Result<(), Error> {
        let (h, delta) = (self.rinott_constant(alpha), self.scaled(delta));
        let best = self.leader().map_or(0.0, |leader| self.entrants[leader].mean());
        self.second_stage(h, |mean| delta.max(best - mean))
    }

    /// Screening and then Rinott's procedure, with half of α each.
    pub(super) fn nsgs(&mut self, alpha: f64, delta: f64) -> Result<(), Error> {
        let h = self.rinott_constant(alpha / 2.0);
        self.screen(alpha / 2.0, delta);
        let delta = self.scaled(delta);
        self.second_stage(h, |_| delta)
    }

    fn rinott_constant(&self, alpha: f64) -> f64 {
        let (k, n0) = (self.survivors.len().max(2), self.fewest().max(2));
        if self.survivors.iter().all(|&i| self.entrants[i].n() == n0) {
            rinott(k, alpha, n0)
        } else {
            rinott(2, any_of(1.0 / (k - 1) as f64, alpha), n0)
        }
    }

    /// `zone` gives a system's indifference zone from its mean.
    fn second_stage(&mut self, h: f64, zone: impl Fn(f64) -> f64) -> Result<(), Error> {
        let needs = self.survivors.iter().map(|&i| {
            let moments = &self.entrants[i].moments;
            (i, (h * moments.variance().sqrt() / zone(moments.mean)).powi(2).ceil() as usize)
        });
        self.last_stage(needs.collect())
    }

    /// A stage that the cap cannot pay for guarantees nothing, so OCBA spends what there is.
    fn last_stage(&mut self, needs: Vec<(usize, usize)>) -> Result<(), Error> {
        if self.survivors.len() < 2 {
            return Ok(());
        }
        let cost = self.cost(&needs);
        if cost > self.remaining() {
            self.needed = Some(self.spent().saturating_add(cost as u64));
            self.bring_all(2, 5)?;
            self.ocba(None)?;
            return Err(Error::Stopped(Stop::Budget));
        }
        self.bring(needs)?;
        self.keep_best(1);
        Ok(())
    }
}
