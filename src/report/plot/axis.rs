//! An axis that takes any data: none, one value, or a range of any size.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use crate::diagram::shorten;

pub(super) const LONGEST_NAME: usize = 34;

#[derive(Debug, Clone)]
pub(super) struct Axis {
    /// The ends, as logarithms if the axis is logarithmic.
    low: f64,
    high: f64,
    is_log: bool,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// Holds `values` with a `margin` (a share of their range) and about `ticks` ticks. Data
    /// that begin at zero, as counts and densities do, may `stand` on the axis.
    pub(super) fn around(
        values: &[f64],
        is_log: bool,
        stands: bool,
        margin: f64,
        ticks: usize,
    ) -> Axis {
        let scaled = values.iter().map(|&value| if is_log { value.log10() } else { value });
        let scaled = scaled.filter(|value| value.abs() < 1e300);
        let low = scaled.clone().reduce(f64::min).unwrap_or(0.0);
        let high = scaled.reduce(f64::max).unwrap_or(1.0);
        let size = low.abs().max(high.abs());
        let (low, high) = match high - low {
            _ if size < 1e-300 => (-1.0, 1.0),
            span if span <= 1e-12 * size => (low - 0.1 * size, high + 0.1 * size),

            span if low == 0.0 && !is_log && stands => (0.0, high + margin * span),
            span => (low - margin * span, high + margin * span),
        };
        let is_whole = !is_log && values.iter().all(|value| value.fract() == 0.0);
        let ticks = match is_log {
            true => log_ticks(low, high, ticks),
            false => {
                linear_ticks(low, high, ticks, if is_whole && high - low > 1.0 { 1.0 } else { 0.0 })
            }
        };
        Axis { low, high, is_log, ticks }
    }

    /// Row i lies at −i, so the first is on top.
    pub(super) fn of_rows(names: &[String]) -> Axis {
        let ticks = names.iter().enumerate();
        let ticks = ticks.map(|(row, name)| (-(row as f64), shorten(name, LONGEST_NAME))).collect();
        Axis { low: 0.4 - names.len() as f64, high: 0.6, is_log: false, ticks }
    }

    /// As [`Axis::of_rows`], with room above each row for a name.
    pub(super) fn of_unnamed_rows(count: usize) -> Axis {
        let ticks = (0..count).map(|row| (-(row as f64), String::new())).collect();
        Axis { low: 0.6 - count as f64, high: 0.7, is_log: false, ticks }
    }

    pub(super) fn tick_count(&self) -> usize {
        self.ticks.len()
    }

    pub(super) fn longest_label(&self) -> usize {
        let width = |(_, label): &(f64, String)| unicode_width::UnicodeWidthStr::width(&**label);
        self.ticks.iter().map(width).max().unwrap_or(0)
    }
}

/// Round values from `low` to `high`, at least `finest` apart, with their labels.
pub(super) fn linear_ticks(low: f64, high: f64, most: usize, finest: f64) -> Vec<(f64, String)> {
    let least = ((high - low) / most as f64).max(finest);
    let power = least.log10().floor();
    let factor = [1.0, 2.0, 5.0].into_iter().find(|factor| factor * 10f64.powf(power) >= least);
    let (factor, power) = factor.map_or((1.0, power + 1.0), |factor| (factor, power));
    let step = factor * 10f64.powf(power);
    let size = low.abs().max(high.abs());
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if size < 1e7 && power >= -6.0 => format!("{value:.*}", (-power).max(0.0) as usize),
        _ => format!("{value:.*e}", (value.abs().log10().floor() - power).max(0.0) as usize),
    };
    let values = (0..=most).map(|tick| ((low / step).ceil() + tick as f64) * step);
    values.take_while(|&value| value <= high + 1e-9 * step).map(|at| (at, label(at))).collect()
}

fn log_ticks(low: f64, high: f64, most: usize) -> Vec<(f64, String)> {
    let span = high - low;
    if span < 1.0 {
        return linear_ticks(10f64.powf(low), 10f64.powf(high), most, 0.0);
    }
    let factors: &[f64] = if 3.0 * span <= most as f64 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let powers = (low.floor() as i32..=high as i32).step_by((span / most as f64) as usize + 1);
    let values = powers.flat_map(|power| factors.iter().map(move |by| by * 10f64.powi(power)));
    let shown = values.filter(|value| (low..=high).contains(&value.log10()));
    shown.map(|value| (value, crate::report::number(value))).collect()
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        let value = if self.is_log { value.max(0.0).log10() } else { *value };
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        from + (share * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let wanted = self.ticks.iter().filter(|_| !hint.weight().allow_light_points());
        wanted.map(|(value, _)| *value).collect()
    }

    fn range(&self) -> Range<f64> {
        let plain = |end: f64| if self.is_log { 10f64.powf(end) } else { end };
        plain(self.low)..plain(self.high)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|(at, _)| at == value);
        tick.map(|(_, label)| label.replace(char::is_control, " ")).unwrap_or_default()
    }
}
