//! The accumulators behind measures. Each takes bounded memory.

use std::fmt;

use serde::Serialize;

use super::sketch::Sketch;
use crate::{MeasureInfo, Time};

const TICKS_PER_UNIT: f64 = crate::time::TICKS_PER_UNIT as f64;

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
    /// The sum of the amounts, over the time observed.
    Rate,
    /// The integral of a level over time.
    Integral,
    /// A percentile of a tally's observations, to within 1.6%.
    Quantile,
    /// A tally's greatest observation, or the greatest value that a level held for some time.
    Maximum,
}

impl fmt::Display for MeasureKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl MeasureKind {
    fn is_timed(self) -> bool {
        matches!(self, MeasureKind::Level | MeasureKind::Share | MeasureKind::Integral)
    }

    /// Whether the measure reads a meter that was declared for another.
    pub(crate) fn is_derived(self) -> bool {
        matches!(self, MeasureKind::Quantile | MeasureKind::Maximum)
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
        let ratio = (self.weight != 0.0).then(|| self.sum / self.weight);
        match kind {
            MeasureKind::Count => Some(self.sum),
            MeasureKind::Integral => Some(self.sum / TICKS_PER_UNIT),
            MeasureKind::Rate => {
                (self.weight != 0.0).then(|| self.sum / (self.weight / TICKS_PER_UNIT))
            }
            _ => ratio,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Meter {
    total: Total,
    /// The rates at which the total grew at `since`.
    rates: Total,
    /// How much a level rises in a tick.
    slope: f64,
    since: Time,
    peak: f64,
    kind: MeasureKind,
    /// An index into the extras, or `Meter::PLAIN`.
    extra: u32,
}

impl Meter {
    const PLAIN: u32 = u32::MAX;

    pub(crate) fn new(kind: MeasureKind, start: Time) -> Meter {
        let rates = Total { sum: 0.0, weight: f64::from(u8::from(kind == MeasureKind::Level)) };
        let (total, peak) = (Total::default(), f64::NEG_INFINITY);
        Meter { total, rates, slope: 0.0, since: start, peak, kind, extra: Meter::PLAIN }
    }

    #[inline]
    pub(crate) fn add(&mut self, amount: f64) {
        self.total.sum += amount;
        self.total.weight += 1.0;
    }

    /// `slope` is per model unit.
    #[inline(always)]
    pub(crate) fn hold(&mut self, now: Time, part: f64, whole: f64, slope: f64) {
        if self.slope.to_bits() != 0 {
            self.end_ramp(now);
        } else if now != self.since {
            let ticks = self.ticks_to(now);
            self.total.sum += self.rates.sum * ticks;
            self.total.weight += self.rates.weight * ticks;
            self.peak = if self.rates.sum > self.peak { self.rates.sum } else { self.peak };
        }
        self.rates = Total { sum: part, weight: whole };
        (self.slope, self.since) = (slope / TICKS_PER_UNIT, now);
    }

    #[cold]
    fn end_ramp(&mut self, now: Time) {
        (self.total, self.peak) = (self.integral_to(now), self.peak_to(now));
    }

    #[inline]
    fn ticks_to(&self, time: Time) -> f64 {
        time.raw().wrapping_sub(self.since.raw()) as f64
    }

    #[inline]
    fn integral_to(&self, time: Time) -> Total {
        let ticks = self.ticks_to(time);
        Total {
            sum: self.total.sum + (self.rates.sum + 0.5 * self.slope * ticks) * ticks,
            weight: self.total.weight + self.rates.weight * ticks,
        }
    }

    #[inline]
    fn peak_to(&self, time: Time) -> f64 {
        let highest =
            self.rates.sum + if self.slope > 0.0 { self.slope * self.ticks_to(time) } else { 0.0 };
        if highest > self.peak && time != self.since { highest } else { self.peak }
    }

    /// The total at a time, without disturbing it: looking must not change the rounding.
    pub(crate) fn total_at(&self, time: Time) -> Total {
        match self.kind {
            MeasureKind::Rate => Total { weight: self.ticks_to(time), ..self.total },
            _ => self.integral_to(time),
        }
    }
}

/// What a meter keeps only on request.
#[derive(Debug, Clone, Default)]
struct Extra {
    series: Option<Vec<(Time, f64)>>,
    sketch: Option<Sketch>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Meters {
    pub(crate) meters: Vec<Meter>,
    extras: Vec<Extra>,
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
        if meter.extra != Meter::PLAIN {
            record_extra(meter, &mut self.extras, now, value);
        }
    }

    fn extra(&mut self, index: usize) -> &mut Extra {
        let meter = &mut self.meters[index];
        if meter.extra == Meter::PLAIN {
            meter.extra = self.extras.len() as u32;
            self.extras.push(Extra::default());
        }
        &mut self.extras[meter.extra as usize]
    }

    pub(crate) fn keep_series(&mut self, index: usize) {
        self.extra(index).series = Some(Vec::new());
    }

    pub(crate) fn keep_quantiles(&mut self, index: usize) {
        self.extra(index).sketch = Some(Sketch::default());
    }

    pub(crate) fn series(&self, index: usize) -> Option<&Vec<(Time, f64)>> {
        self.extras.get(self.meters[index].extra as usize)?.series.as_ref()
    }

    pub(crate) fn value(&self, index: usize, info: &MeasureInfo, now: Time) -> Option<f64> {
        let meter = &self.meters[index];
        match info.kind() {
            MeasureKind::Quantile => {
                let sketch = self.extras.get(meter.extra as usize)?.sketch.as_ref()?;
                sketch.percentile(info.percent, meter.total.weight as u64)
            }
            MeasureKind::Maximum => {
                let peak = if meter.kind.is_timed() { meter.peak_to(now) } else { meter.peak };
                (peak > f64::NEG_INFINITY).then_some(peak)
            }
            kind => meter.total_at(now).value(kind),
        }
    }

    /// Forgets what was measured. Levels and shares keep their present values.
    pub(crate) fn restart(&mut self, now: Time, only_timed: bool) {
        for meter in self.meters.iter_mut().filter(|meter| meter.kind.is_timed() || !only_timed) {
            meter.rates.sum += meter.slope * meter.ticks_to(now);
            (meter.total, meter.since, meter.peak) = (Total::default(), now, f64::NEG_INFINITY);
            let Some(Extra { series, sketch }) = self.extras.get_mut(meter.extra as usize) else {
                continue;
            };
            sketch.iter_mut().for_each(|sketch| *sketch = Sketch::default());
            if let Some(series) = series {
                series.clear();
                series.extend(meter.kind.is_timed().then_some((now, meter.rates.sum)));
            }
        }
    }
}

#[inline(never)]
fn record_extra(meter: &mut Meter, extras: &mut [Extra], now: Time, value: f64) {
    let Extra { series, sketch } = &mut extras[meter.extra as usize];
    if let Some(sketch) = sketch {
        meter.peak = if value > meter.peak { value } else { meter.peak };
        sketch.add(value);
    }
    if let Some(series) = series {
        series.push((now, value));
    }
}
