//! Confidence intervals for the differences between scenarios.
//!
//! Choose it to learn by how much a few scenarios differ. Under common random numbers each interval
//! is the paired t interval, and otherwise Welch's. By Bonferroni's inequality they all hold
//! together with at least the stated confidence, as far as the means are normal.

mod comparison;
mod difference;
mod wording;

pub(crate) use self::wording::list;
use devs_core::{Limit, Replication, suggest};

pub use self::comparison::Comparison;
use self::comparison::Sample;
pub use self::difference::{Difference, Verdict};
use self::difference::{Level, estimate};
use crate::limits::admit_replications;
use crate::summary::{Totals, missing_message};
use crate::{Driver, Error, Scenarios, Stop, Warning, WarningKind};

/// Scenarios take turns of this many replications, so that work cut short has some of each.
const TURN: u64 = 256;

/// A scenario's response in each replication, where it had one.
type Responses = Vec<Option<f64>>;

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
    /// differences between their means.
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
        self.watch([scenarios.response()]);
        let (columns, mut warnings) = self.sample(scenarios, plan.replications.unwrap_or(30))?;
        let failures = self.failures().clone();
        failures.check()?;
        warnings.extend(failures.warnings());
        let places = scenarios.iter().map(|(name, x)| (format!("in `{name}`"), x));
        warnings.extend(self.endings().warnings_among(places));
        let mut alone = Level::new(self.confidence);
        let samples = scenarios.iter().zip(columns).map(|((name, x), values)| Sample {
            name: name.to_owned(),
            x: x.clone(),
            failed: failures.count_at(x),
            estimate: estimate(&values, &mut alone),
            values,
        });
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
        let comparison = Comparison {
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
        Ok(Comparison { conclusion: wording::conclusion(&comparison), ..comparison })
    }

    /// Each scenario's responses, and the reasons to doubt them.
    fn sample(
        &mut self,
        scenarios: &Scenarios,
        wanted: u64,
    ) -> Result<(Vec<Responses>, Vec<Warning>), Error> {
        let count = scenarios.iter().len();
        let each = wanted.min(self.remaining() / count as u64);
        if each < 2 {
            return Err(Error::Invalid(match wanted {
                0 | 1 => "an interval takes at least 2 replications of each scenario".to_owned(),
                _ => format!(
                    "the budget is too small: {count} scenarios take at least {}",
                    2 * count
                ),
            }));
        }
        admit_replications(each.saturating_mul(count as u64), "a comparison")?;
        let mut columns = vec![Vec::new(); count];
        let mut totals: Vec<Totals> = scenarios.iter().map(|_| Totals::default()).collect();
        let ran = (0..each).step_by(TURN as usize).try_for_each(|first| {
            scenarios.iter().enumerate().try_for_each(|(at, (_, point))| {
                let family = if scenarios.common_random_numbers() { 0 } else { at as u64 + 1 };
                let key = |number| Replication::new(number).with_family(family);
                let mut trial = self.trial(point, key(first));
                self.stream(trial.clone(), TURN.min(each - first), false, |observation| {
                    trial.replication = key(columns[at].len() as u64);
                    let value = scenarios.response().read(&trial, &observation)?;
                    columns[at].push(Some(value).filter(|value| !value.is_nan()));
                    totals[at].add(&observation);
                    Ok(())
                })
            })
        });
        let least = columns.iter().map(Vec::len).min().unwrap_or(0);
        let stop = match ran {
            Err(Error::Stopped(stop)) if least >= 2 => Some(stop),
            other => other.map(|()| (each < wanted).then_some(Stop::Budget))?,
        };
        let incomplete = stop.map(|stop| {
            let message =
                format!("only {least} of {wanted} replications ran for every scenario: {stop}");
            Warning::new(WarningKind::Incomplete, message)
        });
        // One unstable queue unsettles many measures, and the first says enough.
        let unsettled = scenarios.iter().zip(totals).filter_map(|((name, _), totals)| {
            let summary = totals.finish(self.seed, self.confidence);
            let first = summary.warnings().iter().find(|w| w.kind() == WarningKind::Unsettled)?;
            Some(Warning::new(WarningKind::Unsettled, format!("in `{name}`, {first}")))
        });
        Ok((columns, incomplete.into_iter().chain(unsettled).collect()))
    }
}
