//! The plots that the reports of replications and of a column share.

use devs_opt::Estimate;
use devs_opt::analysis::{Interval, Settling, Side};

use super::{Plot, Report};

/// Adds a table whose first row is its head. Columns with no name are left out.
pub(super) fn with_table<const N: usize>(report: Report, rows: Vec<[String; N]>) -> Report {
    let head: Vec<&str> =
        rows[0].iter().map(String::as_str).filter(|name| !name.is_empty()).collect();
    report.table(&head, rows[1..].iter().map(|row| &row[..head.len()]))
}

pub(super) fn numbered(values: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    values.iter().enumerate().map(|(index, &value)| ((index + 1) as f64, value))
}

pub(super) fn histogram(name: &str, counted: &str, values: &[f64], mean: f64) -> Plot {
    let low = values.iter().copied().fold(f64::INFINITY, f64::min);
    let range = values.iter().copied().fold(low, f64::max) - low;
    let bins = (2.0 * (values.len() as f64).cbrt()).ceil().clamp(1.0, 60.0);
    // Each bar must hold equally many whole numbers, or the picture has false teeth.
    let (from, width) = match values.iter().all(|value| value.fract() == 0.0) {
        true => (low - 0.5, ((range + 1.0) / bins).ceil()),
        false if range > 0.0 => (low, range / bins),
        false => (low - 0.05 * low.abs(), 0.1 * low.abs()),
    };
    let mut heights = vec![0.0; bins as usize];
    for value in values {
        heights[(((value - from) / width) as usize).min(bins as usize - 1)] += 1.0;
    }
    let bars = numbered(&heights).filter(|bar| bar.1 > 0.0);
    Plot::new("Histogram", name, counted)
        .bars(
            "",
            bars.map(|(bin, height)| (from + (bin - 1.0) * width, from + bin * width, height)),
        )
        .rule_x("mean", mean)
}

/// The interval from the first n values, for a few hundred values of n.
pub(super) fn running(values: &[f64], confidence: f64, side: Side) -> Vec<(f64, Interval)> {
    let (mut mean, mut squares, mut points) = (0.0, 0.0, Vec::new());
    let step = values.len().div_ceil(300);
    for (index, (n, value)) in numbered(values).enumerate() {
        let deviation = value - mean;
        mean += deviation / n;
        squares += deviation * (value - mean);
        if (values.len() - 1 - index).is_multiple_of(step) && index >= step {
            let sd = (squares / (n - 1.0)).sqrt();
            points
                .extend(Interval::of_mean(n as u64, mean, sd, confidence, side).map(|it| (n, it)));
        }
    }
    points
}

/// `band` is the confidence and the side, if the values are independent.
pub(super) fn running_mean(
    name: &str,
    counted: &str,
    values: &[f64],
    band: Option<(f64, Side)>,
) -> Plot {
    let (confidence, side) = band.unwrap_or((0.5, Side::Both));
    let points = running(values, confidence, side);
    let mut plot = Plot::new("Running mean", counted, name);
    if band.is_some() {
        // The first intervals are so wide that they would flatten the rest.
        let sections = points
            .iter()
            .filter(|(n, _)| *n >= 4.0)
            .map(|(n, it)| (*n, it.low().unwrap_or(it.value()), it.high().unwrap_or(it.value())));
        plot = plot.band("", sections).caption("The mean of the values so far, with its interval.");
    }
    plot.line("", points.iter().map(|(n, found)| (*n, found.value())))
}

fn with_interval(plot: Plot, estimate: &Estimate, xs: [f64; 2]) -> Plot {
    let [mean, half] = [estimate.mean(), estimate.half_width()].map(|x| x.unwrap_or(f64::NAN));
    let label = "mean and interval";
    plot.band(label, xs.map(|x| (x, mean - half, mean + half))).dashed(label, xs.map(|x| (x, mean)))
}

pub(super) fn welch(name: &str, position: &str, series: &Settling, estimate: &Estimate) -> Plot {
    let plot = Plot::new("Welch's moving average", position, name)
        .line("moving average", series.welch().iter().copied())
        .rule_x("end of warm-up", series.warmup())
        .caption("After the warm-up, the curve should wander about a level.");
    with_interval(plot, estimate, [series.warmup(), series.end()])
}

pub(super) fn batch_means(name: &str, series: &Settling, estimate: &Estimate) -> Plot {
    let plot = Plot::new("Batch means", "batch", name)
        .points("batch mean", numbered(series.batch_means()))
        .caption("Neighbouring batches should not resemble each other.");
    with_interval(plot, estimate, [0.5, series.batch_means().len() as f64 + 0.5])
}
