//! The accumulators behind measures. Each takes constant memory.

use std::fmt;

use serde::Serialize;

use crate::Time;

/// How a measure turns what it is told into one number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MeasureKind {
    /// The sum of the amounts.
    Count,
    /// The mean of the observations.
    Tally,
    /// The mean over time.
    Level,
    /// The integral of a part over the integral of a whole.
    Share,
}

impl fmt::Display for MeasureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl MeasureKind {
    fn is_timed(self) -> bool {
        matches!(self, MeasureKind::Level | MeasureKind::Share)
    }
}

/// A sum and its weight: observations and their number, or two integrals over ticks.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Total {
    pub(crate) sum: f64,
    pub(crate) weight: f64,
}

impl Total {
    pub(crate) fn since(self, earlier: Total) -> Total {
        Total { sum: self.sum - earlier.sum, weight: self.weight - earlier.weight }
    }

    pub(crate) fn value(self, kind: MeasureKind) -> Option<f64> {
        match kind {
            MeasureKind::Count => Some(self.sum),
            _ => (self.weight != 0.0).then(|| self.sum / self.weight),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Meter {
    total: Total,
    /// The rates at which the total has grown since `since`.
    rates: Total,
    since: Time,
    kind: MeasureKind,
    /// An index into the series, or `Meter::NO_SERIES`.
    series: u32,
}

impl Meter {
    const NO_SERIES: u32 = u32::MAX;

    pub(crate) fn new(kind: MeasureKind, start: Time) -> Meter {
        let rates = Total { sum: 0.0, weight: f64::from(u8::from(kind == MeasureKind::Level)) };
        Meter { total: Total::default(), rates, since: start, kind, series: Meter::NO_SERIES }
    }

    #[inline]
    pub(crate) fn add(&mut self, amount: f64) {
        self.total.sum += amount;
        self.total.weight += 1.0;
    }

    #[inline]
    pub(crate) fn hold(&mut self, now: Time, part: f64, whole: f64) {
        self.total = self.total_at(now);
        (self.rates, self.since) = (Total { sum: part, weight: whole }, now);
    }

    /// The total at a time, without disturbing it: looking must not change the rounding.
    #[inline]
    pub(crate) fn total_at(&self, time: Time) -> Total {
        let ticks = time.raw().wrapping_sub(self.since.raw()) as f64;
        Total {
            sum: self.total.sum + self.rates.sum * ticks,
            weight: self.total.weight + self.rates.weight * ticks,
        }
    }
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Meters {
    pub(crate) meters: Vec<Meter>,
    series: Vec<Vec<(Time, f64)>>,
}

impl Meters {
    #[inline(always)]
    pub(crate) fn record(
        &mut self,
        index: usize,
        now: Time,
        value: f64,
        update: impl FnOnce(&mut Meter),
    ) {
        let meter = &mut self.meters[index];
        update(meter);
        if meter.series != Meter::NO_SERIES {
            append(&mut self.series[meter.series as usize], now, value);
        }
    }

    pub(crate) fn keep_series(&mut self, index: usize) {
        self.meters[index].series = self.series.len() as u32;
        self.series.push(Vec::new());
    }

    pub(crate) fn series(&self, index: usize) -> Option<&Vec<(Time, f64)>> {
        self.series.get(self.meters[index].series as usize)
    }

    /// Forgets what was measured. Levels and shares keep their present values.
    pub(crate) fn restart(&mut self, now: Time, only_timed: bool) {
        for meter in self.meters.iter_mut().filter(|meter| meter.kind.is_timed() || !only_timed) {
            (meter.total, meter.since) = (Total::default(), now);
            if let Some(series) = self.series.get_mut(meter.series as usize) {
                series.clear();
                series.extend(meter.kind.is_timed().then_some((now, meter.rates.sum)));
            }
        }
    }
}

#[cold]
fn append(series: &mut Vec<(Time, f64)>, now: Time, value: f64) {
    series.push((now, value));
}
