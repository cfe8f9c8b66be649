//! Confidence intervals for the differences between scenarios.
//!
//! Choose it to learn by how much a few scenarios differ. Under common random numbers each interval
//! is the paired t interval, and otherwise Welch's. By Bonferroni's inequality they all hold
//! together with at least the stated confidence, as far as the means are normal.

mod comparison;
mod difference;
mod sampling;
mod wording;

use std::collections::BTreeSet;

pub(crate) use self::wording::list;
use devs_core::{Limit, suggest};

pub use self::comparison::Comparison;
use self::comparison::Sample;
use self::difference::Level;
pub use self::difference::{Difference, Verdict};
use crate::readings::{Readings, rare_event_warning, two_replications_warning};
use crate::summary::missing_message;
use crate::{Driver, Error, Scenarios, Warning, WarningKind};

/// Which differences to estimate, and from how many replications.
#[derive(Debug, Clone, Default)]
pub struct ComparePlan {
    replications: Option<u64>,
    standard: Option<String>,
}

impl ComparePlan {
    /// All pairs, from 30 replications of each scenario.
    pub fn new() -> ComparePlan {
        ComparePlan::default()
    }

    /// Sets the replications of each scenario, at least 2.
    #[must_use]
    pub fn with_replications(self, replications: u64) -> ComparePlan {
        ComparePlan { replications: Some(replications), ..self }
    }

    /// Compares each scenario with this one alone, which gives narrower intervals than all pairs.
    #[must_use]
    pub fn with_standard(self, name: impl Into<String>) -> ComparePlan {
        ComparePlan { standard: Some(name.into()), ..self }
    }

    /// This plan, with `defaults` for whatever it does not set.
    #[must_use]
    pub fn or(&self, defaults: &ComparePlan) -> ComparePlan {
        let standard = self.standard.as_ref().or(defaults.standard.as_ref()).cloned();
        ComparePlan { replications: self.replications.or(defaults.replications), standard }
    }

    /// The positions of the scenarios in each difference.
    fn pairs(&self, names: &[&str]) -> Result<Vec<(usize, usize)>, Error> {
        let all = 0..names.len();
        let Some(standard) = &self.standard else {
            let count = names.len() as u64 * (names.len() as u64 - 1) / 2;
            let fault = format_args!(
                "the scenarios make {count} pairs: name a `standard` to compare them with"
            );
            Limit::Differences.admit(count, fault).map_err(Error::Invalid)?;
            return Ok(all.flat_map(|i| (i + 1..names.len()).map(move |j| (i, j))).collect());
        };
        let at = names.iter().position(|name| name == standard).ok_or_else(|| {
            let advice = suggest(standard, names.iter().copied());
            Error::Invalid(format!(
                "there is no scenario `{standard}` to be the standard: {advice}"
            ))
        })?;
        Ok(all.filter(|&i| i != at).map(|i| (i, at)).collect())
    }
}

impl Driver {
    /// Replicates each scenario equally often, as far as the budget allows, and estimates the
    /// differences between their means. It also says whether each meets the scenarios'
    /// [constraints](Scenarios::with_constraint).
    ///
    /// ```
    /// use devs_opt::{ComparePlan, Driver, Function, Point, Scenarios, Verdict};
    ///
    /// let profit = Function::new(|trial| {
    ///     let stock = trial.point().numbers()[0];
    ///     10.0 * trial.stream("demand").exponential(50.0).min(stock) - 3.0 * stock
    /// });
    /// let stocks = Scenarios::maximize("objective")
    ///     .with_scenario("today", Point::new([("stock", 20)]))
    ///     .with_scenario("more", Point::new([("stock", 60)]));
    /// let plan = ComparePlan::new().with_standard("today").with_replications(500);
    /// let comparison = Driver::new(profit).compare(&stocks, &plan)?;
    /// println!("{}", comparison.conclusion());
    /// assert_eq!(comparison.differences()[0].verdict(), Verdict::Better);
    /// # Ok::<(), devs_opt::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// A setting is wrong, a replication failed, or the work was stopped before each scenario had
    /// two replications.
    pub fn compare(
        &mut self,
        scenarios: &Scenarios,
        plan: &ComparePlan,
    ) -> Result<Comparison, Error> {
        scenarios.check()?;
        self.check_confidence()?;
        let names: Vec<&str> = scenarios.iter().map(|(name, _)| name).collect();
        let (pairs, objective) = (plan.pairs(&names)?, scenarios.response().name());
        self.watch(scenarios.means().map(|(_, response)| response).chain([scenarios.response()]));
        let (records, mut warnings) = self.sample(scenarios, plan.replications.unwrap_or(30))?;
        let failures = self.failures().clone();
        failures.check()?;
        warnings.extend(failures.warnings());
        let places = scenarios.iter().map(|(name, x)| (format!("in `{name}`"), x));
        warnings.extend(self.endings().warnings_among(places));
        let mut alone = Level::new(self.confidence);
        let readings: Vec<_> = records.iter().map(|one| one.objective.readings.clone()).collect();
        let samples = scenarios.iter().zip(records);
        let samples =
            samples.map(|(named, one)| one.into_sample(named, scenarios, self, &mut alone));
        let samples: Vec<Sample> = samples.collect();
        let paired = scenarios.common_random_numbers();
        for Sample { name, estimate, values, failed, .. } in &samples {
            let sound = (values.len() as u64).saturating_sub(*failed);
            if estimate.n() < sound {
                let missing = missing_message(objective, estimate.n(), sound);
                let pairs = if paired && estimate.n() > 0 {
                    ", and its differences on whole pairs"
                } else {
                    ""
                };
                warnings.push(Warning::new(
                    WarningKind::Missing,
                    format!("in `{name}`, {missing}{pairs}"),
                ));
            }
        }
        let individual_confidence = 1.0 - (1.0 - self.confidence) / pairs.len() as f64;
        let (mut level, sense) = (Level::new(individual_confidence), scenarios.sense());
        let between = |&(i, j): &(usize, usize)| {
            Difference::new([&samples[i], &samples[j]], paired, sense, &mut level)
        };
        let mut comparison = Comparison {
            conclusion: String::new(),
            objective: objective.to_owned(),
            sense,
            paired,
            standard: plan.standard.clone(),
            confidence: self.confidence,
            individual_confidence,
            seed: self.seed,
            replications: samples.iter().map(|sample| sample.values.len() as u64).sum(),
            differences: pairs.iter().map(between).collect(),
            scenarios: samples,
            warnings,
            failures,
        };
        let unvaried = self.unvaried(&comparison, &readings, &pairs);
        let unvaried: Vec<&str> = unvaried.into_iter().map(|i| names[i]).collect();
        comparison.conclusion = wording::conclusion(&comparison, &unvaried);
        comparison.add_doubts(&unvaried);
        Ok(comparison)
    }

    /// The scenarios in which a rare event could change the leader, or the whole of an interval.
    fn unvaried(
        &self,
        comparison: &Comparison,
        readings: &[Readings],
        pairs: &[(usize, usize)],
    ) -> BTreeSet<usize> {
        let Some(leader) = comparison.leader(|_| true) else { return BTreeSet::new() };
        let point = |i: usize| &comparison.scenarios[i].x;
        let casts_doubt = |&i: &usize| readings[i].casts_doubt(&readings[leader], self, point(i));
        let may_hide = |&i: &usize| readings[i].may_hide_rare_event(self, point(i));
        let in_pairs = pairs.iter().map(|&(i, j)| [i, j]).filter(|pair| pair.iter().all(may_hide));
        (0..readings.len()).filter(casts_doubt).chain(in_pairs.flatten()).collect()
    }
}

impl Comparison {
    fn add_doubts(&mut self, unvaried: &[&str]) {
        if !unvaried.is_empty() {
            let place = format!("of {}", list(unvaried));
            self.warnings.push(rare_event_warning(&self.objective, &place, "`replications`"));
        }
        let is_noisy_pair = |one: &Sample| one.estimate.n() == 2 && one.estimate.sd() > Some(0.0);
        if !self.paired && self.scenarios.iter().any(is_noisy_pair) {
            self.warnings.push(two_replications_warning());
        }
        if let Some(leader) = self.leader(|_| true).map(|i| &self.scenarios[i]) {
            let subject = format!("`{}`, which has the best mean,", leader.name);
            self.warnings.extend(leader.constraints.iter().filter_map(|one| one.warning(&subject)));
        }
    }
}
