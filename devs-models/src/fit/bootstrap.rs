//! P-values by parametric bootstrap: draw from the fitted law, fit again, and measure again.
//!
//! A small sample is drawn value by value and rounded as the data were. A large or coarsely
//! rounded one is tested in classes, whose counts are drawn for the full n at once. Resampling
//! stops once so many Anderson–Darling statistics have reached the observed one that the family
//! cannot be rejected, which leaves the test's size as it was.

use devs_core::Stream;
use rand_distr::{Binomial, Distribution as _};

use super::classes::Classes;
use super::estimate::estimate;
use super::law::Law;
use super::sample::Sample;
use super::statistics::{Three, continuous, discrete};
use crate::Distribution;

pub(super) struct Bootstrap {
    pub(super) stream: Stream,
    pub(super) resamples: u32,
    pub(super) level: f64,
}

pub(super) fn statistics(law: &Law, sample: &Sample) -> Option<Three> {
    Some(if law.form.family.is_discrete() {
        discrete(sample, law.cdf()?)
    } else {
        continuous(sample, &law.distribution().ok()?)
    })
}

impl Bootstrap {
    pub(super) fn by_value(self, law: &Law, sample: &Sample, observed: Three) -> Option<Three> {
        let (distribution, step) = (law.distribution().ok()?, law.form.resolution);
        let round = |x: f64| match sample.min() + step * ((x - sample.min()) / step).round() {
            _ if step == 0.0 => x,
            near_zero if near_zero.abs() < step / 10.0 => 0.0,
            rounded => rounded,
        };
        self.p_values(observed, |stream| {
            let again = if law.form.family.is_discrete() {
                draw_counts(&distribution, sample.n, stream)
            } else {
                let draws = (0..sample.n as usize).map(|_| round(distribution.sample(stream)));
                Sample::new(draws.collect())
            };
            statistics(&estimate(law.form, &again), &again)
        })
    }

    pub(super) fn by_class(self, law: &Law, classes: &Classes, observed: Three) -> Option<Three> {
        let (tops, mut again) = (classes.cumulative(law)?, classes.clone());
        self.p_values(observed, |stream| {
            let (mut left, mut below) = (classes.n, 0.0);
            for (count, &top) in again.counts.iter_mut().zip(&tops) {
                *count = share(left, (top - below) / (1.0 - below), stream);
                (left, below) = (left - *count, top);
            }
            again.statistics(&again.estimate(*law)?)
        })
    }

    /// A resample that cannot be fitted is drawn again, since the data could be.
    fn p_values(
        mut self,
        observed: Three,
        mut resample: impl FnMut(&mut Stream) -> Option<Three>,
    ) -> Option<Three> {
        let most = f64::from(self.resamples);
        let enough = (2.0 * self.level * (most + 1.0)).max(20.0);
        let (mut drawn, mut reached) = (0.0, [0.0; 3]);
        for _ in 0..4 * self.resamples {
            let Some(again) = resample(&mut self.stream).filter(|all| !all[2].is_nan()) else {
                continue;
            };
            drawn += 1.0;
            for (count, (again, observed)) in reached.iter_mut().zip(again.iter().zip(observed)) {
                *count += f64::from(*again >= observed - 1e-9 * (1.0 + observed));
            }
            if reached[2] >= enough || drawn >= most {
                return Some(reached.map(|count| (count + 1.0) / (drawn + 1.0)));
            }
        }
        None
    }
}

fn share(of: f64, chance: f64, stream: &mut Stream) -> f64 {
    Binomial::new(of as u64, chance.clamp(0.0, 1.0)).map_or(0.0, |law| law.sample(stream) as f64)
}

/// Draws n whole numbers by halving their range, in time that grows only with the distinct values.
fn draw_counts(distribution: &Distribution, n: f64, stream: &mut Stream) -> Sample {
    let (least, greatest) = (distribution.support().0, distribution.quantile(1.0 - 1e-12));
    let (mut cells, mut parts) = (Vec::new(), vec![((least - 1.0, 0.0), (greatest, 1.0), n)]);
    while let Some((under, top, count)) = parts.pop() {
        // Beyond 2⁵³, two numbers more than 1 apart may have none between them.
        let middle = f64::midpoint(under.0, top.0).floor();
        if !(under.0 < middle && middle < top.0) {
            cells.push((top.0, count));
            continue;
        }
        let middle = (middle, distribution.cdf(middle));
        let lower = share(count, (middle.1 - under.1) / (top.1 - under.1), stream);
        let halves = [(middle, top, count - lower), (under, middle, lower)];
        parts.extend(halves.into_iter().filter(|half| half.2 > 0.0));
    }
    Sample { cells, n }
}
