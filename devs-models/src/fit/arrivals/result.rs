//! The result of fitting time stamps.

use devs_core::{Error, Time};

use crate::fit::expression::figure;
use crate::fit::sample::Sample;
use crate::{Distribution, RateTable};

record! {
    /// A rate table, and the checks behind it.
    ArrivalFit {
        /// The number of stamps.
        n: usize,
        /// The result in plain sentences.
        conclusion: String as str,
        /// The lines to paste into a `source`.
        #[serde(rename = "source")]
        keys: String as str,
        /// The stamp that is time 0 in the table.
        origin: f64,
        /// The time after which the table starts again.
        period: Option<f64>,
        /// Arrivals per unit of time, over all the time observed. A batch is one arrival.
        mean_rate: f64,
        /// The p-value of the test that the stamps spread evenly.
        p_value: f64,
        /// Whether they do, and no change point stands out either.
        #[serde(rename = "constant")]
        is_constant: bool,
        /// The steps of the table.
        #[serde(rename = "rates")]
        steps: Vec<RateStep> as [RateStep],
        /// The stamps that equal an earlier one.
        ties: usize,
        /// The distribution of batch sizes, if the clock's step cannot explain the ties.
        batch: Option<String> as Option<String>,
        /// The gaps' coefficient of variation once the rate is allowed for: 1 if they are Poisson.
        gap_variation: f64,
        /// The level of the intervals.
        confidence: f64,
        /// The seed.
        seed: u64,
        /// What to know before using the result.
        warnings: Vec<String> as [String],
        /// The table that the keys spell.
        #[serde(skip)]
        table: RateTable as RateTable,
        /// The times of the arrivals, rising, on the stamps' own clock.
        #[serde(skip)]
        times: Vec<f64> as [f64],
    }
}

record! {
    /// A stretch of time with one rate.
    RateStep {
        /// When it starts, counted from the origin.
        from: f64,
        /// When it ends.
        to: f64,
        /// The arrivals in it.
        count: usize,
        /// How long it was observed, over all periods.
        exposure: f64,
        /// Arrivals per unit of time, or 0 if it was never observed.
        rate: f64,
        /// The low end of the rate's interval.
        low: f64,
        /// The high end, unless it was never observed.
        high: Option<f64>,
    }
}

impl RateStep {
    pub(super) fn new(
        (from, to): (f64, f64),
        count: usize,
        exposure: f64,
        confidence: f64,
    ) -> Self {
        let per_time = |count: f64| (exposure > 0.0).then(|| count / exposure);
        let bound = |shape: usize, p: f64| {
            per_time(Distribution::gamma(shape as f64, 1.0).map_or(0.0, |gamma| gamma.quantile(p)))
        };
        let rate = per_time(count as f64).unwrap_or(0.0);
        let low = bound(count, (1.0 - confidence) / 2.0).unwrap_or(0.0);
        RateStep {
            from,
            to,
            count,
            exposure,
            rate,
            low,
            high: bound(count + 1, (1.0 + confidence) / 2.0),
        }
    }
}

/// A time to a thousandth of `width`.
fn time(time: f64, width: f64) -> String {
    figure(time, (4.0 + (time.abs() / width).log10().floor().clamp(0.0, 13.0)) as usize)
}

/// The table, rounded as its keys spell it.
pub(super) fn table(steps: &[RateStep], period: Option<f64>) -> Result<(RateTable, String), Error> {
    let narrowest = steps.iter().map(|step| step.to - step.from).fold(f64::INFINITY, f64::min);
    let rows: Vec<_> =
        steps.iter().map(|step| (time(step.from, narrowest), figure(step.rate, 4))).collect();
    let read = |text: &str| text.parse().unwrap_or(f64::NAN);
    let times: Vec<Time> =
        rows.iter().map(|row| read(&row.0)).chain(period).map(Time::new).collect();
    check_clock(&times, narrowest)?;
    let table = RateTable::new(times.into_iter().zip(rows.iter().map(|row| read(&row.1))))?;
    let table = period.into_iter().try_fold(table, RateTable::with_period)?;
    let rows: Vec<String> = rows.iter().map(|(from, rate)| format!("[{from}, {rate}]")).collect();
    let lines: Vec<String> = rows.chunks(6).map(|line| line.join(", ")).collect();
    let period =
        period.map(|period| format!("\nperiod = {}", figure(period, 15))).unwrap_or_default();
    Ok((table, format!("rates = [{}]{period}", lines.join(",\n         "))))
}

/// Whether a model's clock can tell the steps' times, and the period after them, apart.
fn check_clock(times: &[Time], narrowest: f64) -> Result<(), Error> {
    Err(Error::invalid(if !times.iter().all(|time| time.is_finite()) {
        format!(
            "the table's times go beyond the range of a model's clock, which ends at {}: \
             give them in a larger unit",
            figure(Time::MAX.as_f64(), 2)
        )
    } else if !times.is_sorted_by(|a, b| a < b) {
        format!(
            "a step of the table lasts {}, which is less than the tick of a model's clock, 1e-9: \
             give the times in a smaller unit, or choose a wider interval",
            figure(narrowest, 2)
        )
    } else {
        return Ok(());
    }))
}

impl ArrivalFit {
    /// Fills in the conclusion, the batch's key and the warnings from the rest.
    pub(super) fn concluded(mut self) -> ArrivalFit {
        let clock = |time: f64| Time::new(time - self.origin);
        let gaps =
            self.times.windows(2).map(|pair| self.table.expected(clock(pair[0]), clock(pair[1])));
        let gaps = Sample::new(gaps.collect());
        self.gap_variation = if gaps.mean() > 0.0 { gaps.sd() / gaps.mean() } else { 0.0 };
        self.conclusion = self.course();
        if let Some(batch) = &self.batch {
            self.keys += &format!("\nbatch = \"{batch}\"");
            self.conclusion += " Arrivals come in batches, and the rates count batches.";
        }
        // For exponential gaps, the coefficient's standard error is 1/√n.
        if (self.gap_variation - 1.0).abs() > (3.0 / gaps.n.sqrt()).max(0.1) {
            let how = if self.gap_variation < 1.0 { "regular" } else { "bunched" };
            self.conclusion = format!(
                "The arrivals are more {how} than Poisson arrivals, so a rate table may mislead. {}",
                self.conclusion
            );
            self.warnings.push(format!(
                "the gaps' coefficient of variation is {}, not 1: fit the gaps, or give a period",
                figure(self.gap_variation, 2)
            ));
        }
        if self
            .period
            .is_some_and(|period| self.times[self.times.len() - 1] - self.times[0] < period)
        {
            self.warnings
                .push("the stamps cover less than one period, so part of it is unseen".into());
        }
        if self.times.len() < 20 {
            self.warnings.push("with fewer than 20 arrivals, a change can hardly show".into());
        }
        self
    }

    fn course(&self) -> String {
        let rate = |step: &RateStep| figure(step.rate, 3);
        let mean = figure(self.mean_rate, 4);
        match &self.steps[..] {
            _ if self.is_constant => {
                format!("The rate is constant as far as the data show, at {mean}.")
            }
            [_] => format!("The rate is not constant, and its mean is {mean}."),
            [before, after] if self.period.is_none() && before.rate > 0.0 => format!(
                "The rate is not constant: it {} from {} to {} at {}, to {}% of what it was.",
                if after.rate < before.rate { "falls" } else { "rises" },
                rate(before),
                rate(after),
                time(self.origin + after.from, 10.0 * after.from),
                figure(100.0 * after.rate / before.rate, 2),
            ),
            steps => {
                let by_rate = |a: &&RateStep, b: &&RateStep| a.rate.total_cmp(&b.rate);
                let [low, high] = [steps.iter().min_by(by_rate), steps.iter().max_by(by_rate)]
                    .map(|step| step.map(rate).unwrap_or_default());
                format!(
                    "The rate is not constant: in {} steps it ranges from {low} to {high}.",
                    steps.len()
                )
            }
        }
    }
}
