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
        /// What to paste into a model: the best accepted fit, or else the empirical distribution.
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
        /// The fits by AIC, best first.
        fits: Vec<Fit> as [Fit],
        /// The families that cannot apply.
        unfitted: Vec<Unfitted> as [Unfitted],
        /// The data's own distribution, as an expression of at most about 30 points.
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
        /// The parameters by name, and last any `shift`.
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

impl Fitting {
    /// The accepted fit with the least AIC.
    pub fn best(&self) -> Option<&Fit> {
        self.fits.iter().find(|fit| fit.is_accepted)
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
        if let Some(fit) = best.filter(|_| self.summary.min >= 0.0) {
            let negative = fit.distribution.cdf(-f64::MIN_POSITIVE);
            if negative > 1e-12 {
                cautions.push(format!(
                    "a share of {} of the draws is negative: for a duration, write truncate({}, 0)",
                    figure(negative, 2),
                    fit.expression
                ));
            }
        }
        if let Some(fit) = self.fits.first().filter(|fit| best.is_none() && fit.ks < 0.02) {
            cautions.push(format!(
                "so many values reject even a close fit: {} is within {} of their distribution function",
                fit.expression,
                figure(fit.ks, 2)
            ));
        }
        cautions
    }
}
