//! The result of fitting a sample.

use serde::Serializer;

use super::describe::Description;
use super::expression::figure;
use super::family::Family;
use super::order::{Homogeneity, Independence};
use crate::Distribution;

record! {
    /// The checks of a sample, and the families fitted to it.
    Fitting {
        /// What the values are called.
        name: String as str,
        /// The number of values.
        n: usize,
        /// The result in plain sentences, with any doubt about the data first.
        conclusion: String as str,
        /// What to paste into a model: the recommended fit, or else the empirical distribution.
        expression: String as str,
        /// Whether the values were taken as counts.
        #[serde(rename = "discrete")]
        is_discrete: bool,
        /// Why they were, or were not.
        reason: String as str,
        /// The step that the values were rounded to, if they show one.
        resolution: Option<f64>,
        /// Whether the values are in order, so that their order cannot be tested.
        #[serde(rename = "sorted")]
        is_sorted: bool,
        /// The summary and the histogram.
        summary: Description as Description,
        /// It is missing for values that are sorted, or fewer than ten.
        independence: Option<Independence> as Option<Independence>,
        /// It is missing for values that are sorted, or fewer than ten.
        homogeneity: Option<Homogeneity> as Option<Homogeneity>,
        /// A value that holds a share of the data by itself, such as 0. Each fit is then that share
        /// and a family for the rest.
        mass: Option<f64>,
        /// The fits by AIC, best first.
        fits: Vec<Fit> as [Fit],
        /// The families that cannot apply.
        unfitted: Vec<Unfitted> as [Unfitted],
        /// The data's own distribution, as a short expression that keeps their mean and variance.
        empirical: String as str,
        /// One minus the level of each test.
        confidence: f64,
        /// The seed of the resampling.
        seed: u64,
        /// What to know before using the result.
        warnings: Vec<String> as [String],
        /// The values, in their own order.
        #[serde(skip)]
        values: Vec<f64> as [f64],
    }
}

record! {
    /// One family's estimates, and its tests.
    Fit {
        /// The family's name, after `shifted_` if its start was estimated too.
        #[serde(rename = "family")]
        name: String as str,
        /// The family.
        #[serde(skip)]
        family: Family,
        /// The distribution as a model file spells it, with no more digits than matter.
        expression: String as str,
        /// The distribution, with all its digits.
        #[serde(skip)]
        distribution: Distribution as Distribution,
        /// The parameters by name, with any `mass_share` first and any `shift` last.
        #[serde(serialize_with = "as_map")]
        params: Vec<(&'static str, f64)> as [(&'static str, f64)],
        /// How many of them were estimated.
        estimated: usize,
        /// The log-likelihood.
        log_likelihood: f64,
        /// Akaike's criterion. Less is better.
        aic: f64,
        /// Pearson's χ².
        chi_square: f64,
        /// Its bootstrap p-value.
        chi_square_p: f64,
        /// The Kolmogorov–Smirnov distance.
        ks: f64,
        /// Its bootstrap p-value.
        ks_p: f64,
        /// The Anderson–Darling A².
        anderson_darling: f64,
        /// Its bootstrap p-value.
        anderson_darling_p: f64,
        /// The verdict of Anderson–Darling alone, since three chances to reject would be too many.
        #[serde(rename = "accepted")]
        is_accepted: bool,
        /// How a fit that is accepted, or close to the data, would change their mean, spread or range.
        #[serde(skip_serializing_if = "Option::is_none")]
        objection: Option<String> as Option<String>,
        /// Whether this is the [best](Fitting::best) fit.
        #[serde(rename = "recommended")]
        is_recommended: bool,
    }
}

record! {
    /// A family that cannot apply to the values.
    Unfitted {
        /// The family.
        family: Family,
        /// Why not.
        reason: String as str,
    }
}

fn as_map<S: Serializer>(pairs: &[(&str, f64)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().copied())
}

impl Fit {
    /// Whether it is so near the data that only a very large sample can reject it.
    pub(super) fn is_close(&self) -> bool {
        self.ks < 0.02
    }
}

impl Fitting {
    /// The accepted fit with the least AIC, of those with no [objection](Fit::objection). If the
    /// families were chosen and each has one, it is the first accepted fit, with a warning.
    pub fn best(&self) -> Option<&Fit> {
        self.fits.iter().find(|fit| fit.is_recommended)
    }

    /// Fills in the expression, the conclusion and the warnings from the rest.
    pub(super) fn concluded(mut self) -> Fitting {
        let is_dependent = self.independence.as_ref().is_some_and(|test| !test.is_independent);
        let is_changing = self.homogeneity.as_ref().is_some_and(|test| !test.is_homogeneous);
        let doubt = match (is_dependent, is_changing) {
            (true, true) => "The values are dependent on their order, and not homogeneous",
            (true, false) => "The values are dependent on those before them",
            (false, true) => "The values are not homogeneous from first to last",
            (false, false) => "",
        };
        let best = self.best().cloned();
        let verdict = match &best {
            Some(fit) => {
                format!("The best fit is {}, which the data do not reject.", fit.expression)
            }
            None if self.summary.min == self.summary.max => {
                format!("Every value is {}: use that constant.", self.empirical)
            }
            None if self.fits.is_empty() => {
                "No family can be fitted: use the empirical distribution.".into()
            }
            None if self.fits.iter().any(Fit::is_accepted) => {
                "Each accepted family would change the data: use the empirical distribution.".into()
            }
            None => "No family fits: use the empirical distribution.".into(),
        };
        self.conclusion = match doubt {
            "" => verdict,
            _ => format!(
                "{doubt}, so independent draws from one distribution may mislead. {verdict}"
            ),
        };
        self.expression = best.as_ref().map_or(&self.empirical, |fit| &fit.expression).clone();
        self.warnings.extend(self.cautions(best.as_ref()));
        self
    }

    fn cautions(&self, best: Option<&Fit>) -> Vec<String> {
        let mut cautions = Vec::new();
        if self.is_sorted {
            cautions.push(
                "the values are sorted, so independence and homogeneity cannot be tested; \
                 if they are time stamps, fit them as arrivals"
                    .to_owned(),
            );
        }
        if self.n < 20 {
            cautions.push("with fewer than 20 values, the tests can reject very little".to_owned());
        }
        if let Some(objection) = best.and_then(|fit| fit.objection.as_ref()) {
            cautions.push(format!(
                "the family that you chose would change the data, since {objection}: \
                 try all the families, or use the empirical distribution"
            ));
        }
        let is_usable = |fit: &&Fit| fit.is_close() && fit.objection.is_none();
        if let Some(fit) = self.fits.first().filter(is_usable).filter(|_| best.is_none()) {
            cautions.push(format!(
                "so many values reject even a close fit: {} is within {} of their distribution function",
                fit.expression,
                figure(fit.ks, 2)
            ));
        }
        cautions
    }
}
