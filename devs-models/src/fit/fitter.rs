//! Checks a sample, fits every family by maximum likelihood, and ranks them by AIC.
//!
//! Choose it for durations, sizes and counts. A true family is rejected about as often as the
//! confidence allows, rounded or not. Acceptance is no proof: few values accept many families.

use devs_core::Error;

use super::describe::Description;
use super::empirical::empirical;
use super::expression::figure;
use super::family::Family;
use super::fitting::{Fit, Fitting};
use super::order::{Homogeneity, Independence, LEAST_VALUES, ranks};
use super::ranking::Ranking;
use super::reading::{are_counts, is_named_as_count};
use super::sample::Sample;

/// Fits distributions to a sample.
///
/// ```
/// use devs_models::fit::{Family, Fitter};
///
/// let calls = [2.0, 0.0, 3.0, 1.0, 4.0, 2.0, 1.0, 2.0, 5.0, 0.0];
/// let fitting = Fitter::new().with_family(Family::Poisson).fit(&calls)?;
/// assert_eq!(fitting.expression(), "poisson(2)");
/// # Ok::<(), devs_core::Error>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Fitter {
    name: String,
    discrete: Option<bool>,
    pub(super) families: Vec<Family>,
    pub(super) threads: Option<usize>,
    pub(super) shift: Option<f64>,
    pub(super) min: Option<f64>,
    pub(super) max: Option<f64>,
    pub(super) confidence: f64,
    pub(super) resamples: Option<u32>,
    pub(super) seed: u64,
}

impl Default for Fitter {
    fn default() -> Fitter {
        Fitter::new()
    }
}

impl Fitter {
    /// Tries every family of the kind that suits the values, at 95% confidence with seed 1.
    pub fn new() -> Fitter {
        Fitter {
            name: "value".to_owned(),
            families: Vec::new(),
            discrete: None,
            threads: None,
            shift: None,
            min: None,
            max: None,
            confidence: 0.95,
            resamples: None,
            seed: 1,
        }
    }

    /// Names the values. A name such as `minutes` or `count` also says what whole numbers are.
    pub fn with_name(self, name: impl Into<String>) -> Fitter {
        Fitter { name: name.into(), ..self }
    }

    /// Tries only this family, and any others given in the same way.
    pub fn with_family(mut self, family: Family) -> Fitter {
        self.families.push(family);
        self
    }

    /// Says whether the values are counts, or measurements.
    pub fn with_discrete(self, is_discrete: bool) -> Fitter {
        Fitter { discrete: Some(is_discrete), ..self }
    }

    /// Says where the families that start at 0 start instead. Otherwise that is estimated, when
    /// the data clearly start above 0.
    pub fn with_shift(self, shift: f64) -> Fitter {
        Fitter { shift: Some(shift), ..self }
    }

    /// Says that no value can be less: the end of a family that has ends. It truncates the others.
    pub fn with_min(self, min: f64) -> Fitter {
        Fitter { min: Some(min), ..self }
    }

    /// Says that no value can be greater, likewise. It is the binomial's number of trials.
    pub fn with_max(self, max: f64) -> Fitter {
        Fitter { max: Some(max), ..self }
    }

    /// Sets one minus the level of each test.
    pub fn with_confidence(self, confidence: f64) -> Fitter {
        Fitter { confidence, ..self }
    }

    /// Sets the most resamples for a family: by default 999 for up to 100 values, and then 199.
    pub fn with_resamples(self, resamples: u32) -> Fitter {
        Fitter { resamples: Some(resamples), ..self }
    }

    /// Seeds the resampling.
    pub fn with_seed(self, seed: u64) -> Fitter {
        Fitter { seed, ..self }
    }

    /// Sets how many families are fitted at once. The result does not depend on it.
    pub fn with_threads(self, threads: usize) -> Fitter {
        Fitter { threads: Some(threads), ..self }
    }

    /// Checks and fits values that are in the order in which they were observed.
    ///
    /// # Errors
    /// There are no values, one is not finite, or the settings contradict them or each other.
    pub fn fit(&self, values: &[f64]) -> Result<Fitting, Error> {
        super::check(values, self.confidence)?;
        let sample = Sample::new(values.to_vec());
        self.check(&sample)?;
        let said = self.discrete.or(self.families.first().map(|family| family.is_discrete()));
        let (is_discrete, mut reason) = match said {
            Some(said) if self.discrete.is_some() => (said, "you asked for it"),
            Some(said) => (said, "the family that you chose is of that kind"),
            None => are_counts(&self.name, &sample),
        };
        let resolution = sample.resolution();
        let mut ranking = Ranking::new(self, &sample, is_discrete);
        let is_open = said.is_none() && sample.is_whole() && !is_named_as_count(&self.name);
        let is_rejected = !ranking.fits.iter().any(Fit::is_accepted);
        // With few distinct values, a flexible continuous family fits anything.
        if is_open && is_rejected && (!is_discrete || sample.cells.len() >= 10) {
            let other = Ranking::new(self, &sample, !is_discrete);
            if other.recommends() {
                ranking = other;
                reason = "the values are whole, and no family of the other kind fits";
            }
        }
        let Ranking { is_discrete, mass, coarse_step, fits, unfitted } = ranking;
        let (level, varies) = (1.0 - self.confidence, sample.cells.len() > 1);
        let is_monotone = values.is_sorted() || values.iter().rev().is_sorted();
        let is_sorted = varies && values.len() >= 5 && is_monotone;
        let ranks =
            (varies && !is_sorted && values.len() >= LEAST_VALUES).then(|| ranks(values, &sample));
        let shuffles = super::stream(self.seed, "shuffles");
        let warning = coarse_step.map(|step| {
            let step = figure(step, 4);
            format!(
                "rounding to {step} is coarse, so each value was fitted as the interval around it"
            )
        });
        let fitting = Fitting {
            name: self.name.clone(),
            n: values.len(),
            conclusion: String::new(),
            expression: String::new(),
            is_discrete,
            reason: reason.to_owned(),
            resolution: (varies && resolution > 0.0).then_some(resolution),
            is_sorted,
            summary: Description::new(&sample, if is_discrete { 1.0 } else { resolution }),
            independence: ranks
                .as_ref()
                .map(|ranks| Independence::new(values, &sample, ranks, level, shuffles)),
            homogeneity: ranks.map(|ranks| Homogeneity::new(&ranks, level)),
            mass,
            fits,
            unfitted,
            empirical: empirical(&sample, is_discrete && sample.is_whole()),
            confidence: self.confidence,
            seed: self.seed,
            warnings: warning.into_iter().collect(),
            values: values.to_vec(),
        };
        Ok(fitting.concluded())
    }

    /// Fits the gaps between time stamps, which may be in any order.
    ///
    /// # Errors
    /// As for [`fit`](Self::fit).
    pub fn fit_gaps(&self, stamps: &[f64]) -> Result<Fitting, Error> {
        super::check(stamps, self.confidence)?;
        self.fit(&super::stamps::gaps(stamps))
    }

    fn check(&self, sample: &Sample) -> Result<(), Error> {
        let (least, greatest) = (figure(sample.min(), 15), figure(sample.max(), 15));
        let mut kinds =
            self.families.iter().map(|family| family.is_discrete()).chain(self.discrete);
        let kind = kinds.next();
        let needed = (1.0 / (1.0 - self.confidence) - 1e-9).ceil() as u32 - 1;
        Err(Error::invalid(if kinds.any(|other| Some(other) != kind) {
            "discrete and continuous families cannot be ranked together: choose one kind".into()
        } else if kind == Some(true) && !sample.is_whole() {
            "not all the values are whole numbers, so no discrete family can apply".into()
        } else if [self.shift, self.min, self.max].iter().flatten().any(|x| !x.is_finite()) {
            "the shift, the minimum and the maximum must be finite numbers".into()
        } else if [self.shift, self.min].iter().flatten().any(|&start| start > sample.min()) {
            format!("the least value is {least}: the shift and the minimum cannot be above it")
        } else if self.max.is_some_and(|max| max < sample.max()) {
            format!("the greatest value is {greatest}: the maximum cannot be below it")
        } else if self.resamples.is_some_and(|count| !(needed..=1_000_000).contains(&count)) {
            format!("at this confidence the resamples must be from {needed} to 1,000,000")
        } else {
            return Ok(());
        }))
    }
}
