//! Each statistic of a column, from independent values or else from batch means.

use super::Interval;
use super::batches::{Batches, CELLS, Settling};
use super::interval::{Level, sample_quantile};
use super::series::{Cell, is_dependent, stretches};
use crate::readings::Changes;
use crate::{Warning, WarningKind};

/// A series is cut into this many stretches, to count the episodes in which something happens.
const STRETCHES: usize = 80;

pub(super) struct Sample<'a> {
    /// The values after the warm-up. There is at least one.
    pub(super) kept: &'a [f64],
    pub(super) mean: f64,
    pub(super) sd: f64,
    pub(super) level: Level,
    pub(super) is_steady: bool,
}

fn cells(values: &[f64], f: impl Fn(f64) -> f64) -> Vec<Cell> {
    stretches(values, CELLS).map(|values| Cell::of(values.iter().map(|&x| f(x)))).collect()
}

impl Sample<'_> {
    pub(super) fn n(&self) -> u64 {
        self.kept.len() as u64
    }

    fn score(&self, value: f64) -> f64 {
        (value - self.mean) / self.sd.max(f64::MIN_POSITIVE)
    }

    fn half_width(&self, batches: &Batches) -> f64 {
        batches.estimate(self.level).half_width().unwrap_or(f64::NAN)
    }

    /// The half-width of the mean of a function of the values, by batch means.
    fn batched(&self, f: impl Fn(f64) -> f64) -> f64 {
        self.half_width(&Batches::new(&cells(self.kept, f)))
    }

    /// The half-width of the mean, and how `all` the values, the warm-up included, settle.
    pub(super) fn settle(&self, all: &[f64]) -> (f64, Settling) {
        let batches = Batches::new(&cells(self.kept, |x| self.score(x)));
        let span = [0, all.len() - self.kept.len(), all.len()].map(|row| row as f64);
        let mut settling = Settling::new(&cells(all, |x| x), span, &batches);
        settling.batch_means.iter_mut().for_each(|z| *z = self.mean + *z * self.sd.max(0.0));
        (self.half_width(&batches) * self.sd, settling)
    }

    pub(super) fn dependence(&self, correlations: &[f64]) -> Option<Warning> {
        let strongest = correlations.iter().zip(1..).max_by(|a, b| a.0.abs().total_cmp(&b.0.abs()));
        let (r, lag) = strongest.filter(|_| is_dependent(correlations, self.kept.len()))?;
        let message = format!(
            "the values are not independent (their correlation is {r:.3} at lag {lag}), so the \
             intervals do not hold. If they come from one long run, analyse its steady state"
        );
        Some(Warning::new(WarningKind::Correlated, message))
    }

    /// A column of one value is taken for a constant, unless it may be counting events.
    pub(super) fn rare_values(&self, is_binary: bool) -> Option<Warning> {
        let changes: Changes = self.kept.iter().copied().collect();
        let advice = if is_binary && !self.is_steady {
            "use the interval of the proportion, which holds"
        } else {
            "collect values until ten or more are unusual"
        };
        let message = format!(
            "all or nearly all the values are the same, so the interval of the mean may be too \
             narrow: {advice}"
        );
        (changes.are_rare() && (changes.count > 0 || is_binary))
            .then(|| Warning::new(WarningKind::Precision, message))
    }

    /// Batch means cannot judge a `statistic` whose values, those that `is_beyond` picks, come in
    /// only a few episodes of a series.
    pub(super) fn rare_episodes(
        &self,
        statistic: &str,
        is_beyond: impl Fn(f64) -> bool,
    ) -> Option<Warning> {
        if !self.is_steady || self.sd == 0.0 {
            return None;
        }
        let share = |values: &[f64]| Cell::of(values.iter().map(|&x| is_beyond(x).into())).mean();
        let shares: Changes = stretches(self.kept, STRETCHES).map(share).collect();
        let message = format!(
            "the series passes {statistic} too seldom, so that interval may be too narrow. Make \
             the run several times as long"
        );
        shares.are_rare().then(|| Warning::new(WarningKind::Precision, message))
    }

    pub(super) fn variance(&self) -> Interval {
        let variance = self.sd * self.sd;
        if !self.is_steady {
            return self.level.variance(self.n(), variance);
        }
        let half_width = variance * self.batched(|x| self.score(x).powi(2));
        self.level.around(variance, half_width).map(|x| x.max(0.0))
    }

    pub(super) fn proportion(&self, above: f64) -> Interval {
        let (hits, n) = (self.kept.iter().filter(|&&x| x > above).count(), self.kept.len());
        if !self.is_steady || hits == 0 || hits == n {
            return self.level.proportion(hits, n);
        }
        let half_width = self.batched(|x| f64::from(x > above));
        self.level.around(hits as f64 / n as f64, half_width).map(|p| p.clamp(0.0, 1.0))
    }

    /// `scratch` holds the values in any order. In steady state, the interval of the proportion
    /// below the quantile is read back through the data's distribution.
    pub(super) fn quantile(&self, scratch: &mut [f64], p: f64) -> Interval {
        if !self.is_steady {
            return self.level.quantile(scratch, p);
        }
        let value = sample_quantile(scratch, p);
        let half_width =
            self.batched(|x| f64::from(x > value)).max(self.batched(|x| f64::from(x < value)));
        self.level.around(p, half_width).map(|p| sample_quantile(scratch, p))
    }
}
