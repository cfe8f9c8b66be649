//! Fits and tests one family, in its plain form and where the data call for it a shifted one.

use super::bootstrap::{Bootstrap, statistics};
use super::classes::Classes;
use super::estimate::{LARGEST_SHAPE, estimate, inside, refine_for_rounding};
use super::expression::{figure, written};
use super::family::Family::{self, *};
use super::fitter::Fitter;
use super::fitting::{Fit, Unfitted};
use super::law::{Form, Law, SHIFT};
use super::sample::Sample;
use super::statistics::Three;

/// Beyond this many values, or distinct counts, the tests are made in classes.
const MOST_BY_VALUE: f64 = 500.0;
/// The log-likelihood that an estimated shift must gain. Chance gains it once in 20 at most.
const CLEAR_GAIN: f64 = 3.0;
const NOT_FOUND: &str = "no finite estimate exists for these values";

pub(super) struct Trial<'a> {
    fitter: &'a Fitter,
    sample: &'a Sample,
    resolution: f64,
    /// Whether rounding would bias the plain estimates.
    pub(super) is_coarse: bool,
    classes: Option<Classes>,
}

impl<'a> Trial<'a> {
    pub(super) fn new(
        fitter: &'a Fitter,
        sample: &'a Sample,
        resolution: f64,
        counts: bool,
    ) -> Self {
        let most_ties = sample.cells.iter().map(|cell| cell.1).fold(0.0, f64::max);
        let is_heaped = resolution > 0.0 && most_ties >= (sample.n / 10.0).max(10.0);
        let has_ties = sample.cells.len() as f64 <= sample.n / 2.0;
        let is_coarse = !counts && (is_heaped || (has_ties && resolution > sample.sd() / 4.0));
        let step = if counts { Some(1.0) } else { is_coarse.then_some(resolution) };
        let classes = (sample.cells.len() > 1).then(|| Classes::new(sample, step));
        Trial { fitter, sample, resolution, is_coarse, classes }
    }

    pub(super) fn run(&self, family: Family) -> Vec<Result<Fit, Unfitted>> {
        let (&Fitter { shift, min, max, .. }, sample) = (self.fitter, self.sample);
        let known = Some(shift.filter(|_| family.starts_at_zero()).unwrap_or(0.0));
        let form = Form { family, shift: known, min, max, resolution: self.resolution };
        let is_free = shift.or(min).or(max).is_none();
        let is_share = sample.min() >= 0.0 && (0.01..=1.0).contains(&sample.max());
        let starts_late = sample.n * sample.min() > CLEAR_GAIN * (sample.mean() - sample.min());
        let (plain, shifted) = match family {
            Beta if is_free && is_share => {
                (Form { min: Some(0.0), max: Some(1.0), ..form }, Some(form))
            }
            Exponential | Gamma | Weibull | Lognormal | Poisson | Geometric | NegativeBinomial
                if is_free && starts_late && sample.n >= 10.0 =>
            {
                (form, Some(Form { shift: None, ..form }))
            }
            _ => (form, None),
        };
        let plain = self.estimate(plain);
        let to_beat = plain.as_ref().map_or(f64::NEG_INFINITY, |plain| plain.1 + CLEAR_GAIN);
        let is_clear = |fit: &(Law, f64)| fit.1 > to_beat && fit.0.values[SHIFT] >= 0.0;
        let shifted = shifted.and_then(|form| self.estimate(form).ok()).filter(is_clear);
        let forms = [(family.to_string(), plain)].into_iter();
        (forms.chain(shifted.map(|fit| (format!("shifted_{family}"), Ok(fit)))))
            .map(|(name, fit)| {
                let tested = fit.and_then(|(law, height)| {
                    self.test(name, law, height).ok_or_else(|| NOT_FOUND.to_owned())
                });
                tested.map_err(|reason| Unfitted { family, reason })
            })
            .collect()
    }

    /// Why the form cannot apply, if it cannot.
    fn obstacle(&self, form: Form) -> Option<String> {
        let (sample, family, unknowns) = (self.sample, form.family, form.unknowns().count());
        let start = form.shift.unwrap_or(sample.min());
        let excess = sample.sd().powi(2) - (sample.mean() - start);
        let distinct = sample.cells.len();
        Some(match family {
            _ if distinct == 1 => "the values are all the same".into(),
            _ if sample.n < unknowns as f64 + 2.0 => format!("it needs {} values", unknowns + 2),
            _ if family.is_discrete() && !(sample.is_whole() && start.fract() == 0.0) => {
                "it takes only whole numbers".into()
            }
            _ if !family.is_discrete() && distinct <= unknowns + usize::from(self.is_coarse) => {
                format!("{distinct} distinct values are too few to test it")
            }
            _ if family.starts_at_zero() && sample.min() < start => {
                format!("it has no values below {}, unless it is shifted", figure(start, 15))
            }
            Bernoulli if sample.max() > start + 1.0 => "it takes only 0 and 1".into(),
            Erlang | Binomial if form.is_truncated() => "it is not fitted in truncated form".into(),
            Binomial if form.max.is_none() && excess >= 0.0 => {
                "the variance is not below the mean".into()
            }
            NegativeBinomial if excess <= 0.0 && !form.is_truncated() => {
                "the variance is not above the mean".into()
            }
            _ if self.resolution == 0.0 && inside(form, sample).is_some() => {
                "a value lies exactly on its end, where the density is 0 or infinite".into()
            }
            _ => return None,
        })
    }

    /// The law, and its log-likelihood.
    fn estimate(&self, form: Form) -> Result<(Law, f64), String> {
        self.obstacle(form).map_or(Ok(()), Err)?;
        let mut law = estimate(form, self.sample);
        if matches!(form.family, Gamma | Erlang | Beta) && law.values[0] >= LARGEST_SHAPE {
            return Err("the values vary too little for their size: it would be the normal".into());
        }
        if self.is_coarse {
            law = refine_for_rounding(law, self.sample);
        }
        law.distribution().map_err(|_| "its estimates lie outside the range that it can take")?;
        let height = if self.is_coarse {
            law.rounded_log_likelihood(self.sample)
        } else {
            law.log_likelihood(inside(form, self.sample).as_ref().unwrap_or(self.sample))
        };
        if height.is_finite() { Ok((law, height)) } else { Err(NOT_FOUND.into()) }
    }

    /// About how many terms it takes to draw and test a resample value by value.
    fn resample_size(&self, law: &Law) -> Option<f64> {
        if !law.form.family.is_discrete() {
            return Some(self.sample.n);
        }
        // A law that is wider than the data gives more distinct counts than they have.
        let distribution = law.distribution().ok()?;
        let width = distribution.quantile(0.999) - distribution.quantile(0.001);
        // Each probability of a Poisson is a sum of about that many terms, however few are drawn.
        let terms = if law.form.family == Poisson { width } else { width.min(self.sample.n) };
        Some(terms.max(self.sample.cells.len() as f64))
    }

    /// The statistics to show, and the p-values.
    fn measure(&self, law: &Law, bootstrap: Bootstrap) -> Option<(Three, Three)> {
        let (sample, classes) = (self.sample, self.classes.as_ref()?);
        let shown = if self.is_coarse { classes.statistics(law) } else { statistics(law, sample) }?;
        if self.resample_size(law)? <= MOST_BY_VALUE && !self.is_coarse && !law.form.is_truncated()
        {
            return Some((shown, bootstrap.by_value(law, sample, shown)?));
        }
        // The open classes hide an outlier. If one has pulled the estimates further than chance
        // and rounding can, they are the ones to judge, since they are the ones that get used.
        // Estimates that allow for the rounding are always the ones to judge.
        let grouped = classes.estimate(*law)?;
        let tops = classes.cumulative(law)?.into_iter().zip(classes.cumulative(&grouped)?);
        let apart = tops.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        let most_ties = sample.cells.iter().map(|cell| cell.1).fold(0.0, f64::max);
        let is_pulled = apart > 2.0 / sample.n.sqrt() + most_ties / sample.n;
        let observed =
            classes.statistics(if is_pulled || self.is_coarse { law } else { &grouped })?;
        Some((shown, bootstrap.by_class(&grouped, classes, observed)?))
    }

    fn test(&self, name: String, law: Law, log_likelihood: f64) -> Option<Fit> {
        let level = 1.0 - self.fitter.confidence;
        let usual = if self.sample.n <= 100.0 { 999 } else { 199 };
        let resamples =
            self.fitter.resamples.unwrap_or(((10.0 / level).round() as u32 - 1).max(usual));
        let stream = super::stream(self.fitter.seed, &name);
        let (shown, p) = self.measure(&law, Bootstrap { stream, resamples, level })?;
        let [chi_square, ks, anderson_darling] = shown;
        let estimated = law.form.unknowns().count();
        let own = law.form.family.parameters().iter().map(|own| own.0).zip(law.values);
        let shift = (law.form.shift != Some(0.0)).then_some(("shift", law.values[SHIFT]));
        shown.iter().all(|statistic| statistic.is_finite()).then_some(Fit {
            name,
            family: law.form.family,
            expression: written(&law, self.sample),
            distribution: law.distribution().ok()?,
            params: own.chain(shift).collect(),
            estimated,
            log_likelihood,
            aic: 2.0 * (estimated as f64 - log_likelihood),
            chi_square,
            chi_square_p: p[0],
            ks,
            ks_p: p[1],
            anderson_darling,
            anderson_darling_p: p[2],
            is_accepted: p[2] > level + 1e-12,
            objection: None,
            is_recommended: false,
        })
    }
}
