//! The report of a column's analysis, and the words that the command line shares with it.

use devs_opt::analysis::{Findings, Interval, Side};

use super::output_plots as plots;
use super::{Plot, Report, counted, grouped, number, percent};

impl Report {
    /// The report of the `findings` about these `values`, which have this name.
    pub fn analysis(name: &str, values: &[f64], findings: &Findings) -> Report {
        let all: Vec<f64> = values.iter().copied().filter(|value| !value.is_nan()).collect();
        let (kept, estimate) = (all.get(findings.warmup()..).unwrap_or(&[]), findings.estimate());
        let mean = findings.mean().value();
        let mut series = Plot::new("The values in order", "row", name)
            .line("", plots::numbered(&all))
            .rule_y("", mean)
            .caption("Look for a drift, a cycle or long excursions.");
        if findings.warmup() > 0 {
            series = series.rule_x("end of warm-up", findings.warmup() as f64);
        }
        let report = Report::new(format_args!("Analysis of {name}"), conclusion(findings))
            .warnings(findings.warnings())
            .fact("Values", grouped(estimate.n()))
            .fact("Mean", estimate_in(findings.mean()))
            .fact("Standard deviation", number(estimate.sd().unwrap_or(f64::NAN)));
        let report = plots::with_table(report, table(findings))
            .paragraph(notes(findings).join(" "))
            .heading("The data")
            .plot(plots::histogram(name, "values", kept, mean))
            .plot(series)
            .plot(autocorrelation(findings));
        match findings.steady_state() {
            Some(series) => report
                .plot(plots::running_mean(name, "rows after the warm-up", kept, None))
                .heading("Steady state")
                .plot(plots::welch(name, "row", series, estimate))
                .plot(plots::batch_means(name, series, estimate)),
            None => {
                let band = (findings.confidence_each(), findings.side());
                report.plot(plots::running_mean(name, "values", kept, Some(band)))
            }
        }
    }
}

fn autocorrelation(findings: &Findings) -> Plot {
    let lags = findings.correlations();
    let noise = 1.96 / (findings.estimate().n() as f64).sqrt();
    Plot::new("Autocorrelation", "lag", "correlation")
        .bars("", plots::numbered(lags).map(|(lag, r)| (lag - 0.3, lag + 0.3, r)))
        .rule_y("", noise)
        .rule_y("", -noise)
        .caption("With independent values, 19 bars in 20 stay between the lines.")
}

pub(crate) fn conclusion(findings: &Findings) -> String {
    let (mean, level) = (findings.mean(), percent(findings.confidence()));
    let subject =
        if findings.steady_state().is_some() { "The steady-state mean" } else { "The mean" };
    let doubt = if findings.warnings().is_empty() { "" } else { ", but see the warning" };
    let claim = match (findings.estimate().half_width(), findings.side()) {
        (None, _) => return format!("One value, {}, gives no interval.", number(mean.value())),
        (Some(half), Side::Both) => plus_or_minus(mean.value(), half),
        _ => mean.to_string(),
    };
    format!("{subject} is {claim} with {level} confidence{doubt}.")
}

/// To the half-width's third significant digit.
fn plus_or_minus(mean: f64, half: f64) -> String {
    format!("{} ± {}", rounded(mean, 3.0 + digits_above(mean, half)), rounded(half, 3.0))
}

/// An interval's estimate, to the half-width's second significant digit or beyond.
fn estimate_in(interval: Interval) -> String {
    let (value, half) = (interval.value(), interval.half_width());
    match 2.0 + digits_above(value, half) {
        digits if half > 0.0 && digits > 4.0 && (half < 10.0 || value.abs() >= 1e12) => {
            rounded(value, digits)
        }
        _ => number(value),
    }
}

/// How many of a value's digits come before the first of its half-width.
fn digits_above(value: f64, half: f64) -> f64 {
    (value.abs().log10().floor() - half.log10().floor()).clamp(-2.0, 14.0)
}

/// To this many significant digits.
fn rounded(value: f64, digits: f64) -> String {
    let value: f64 = format!("{value:.0$e}", (digits - 1.0) as usize).parse().unwrap_or(value);
    match value.abs() {
        0.0 | 1e-6..1e15 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

pub(crate) fn statistics(findings: &Findings) -> Vec<(String, Interval)> {
    let mut all = vec![("mean".to_owned(), findings.mean())];
    all.extend(findings.variance().map(|found| ("variance".to_owned(), found)));
    all.extend(findings.proportion().map(|(x, found)| (format!("proportion above {x}"), found)));
    all.extend(findings.quantiles().map(|(p, found)| (format!("{p} quantile"), found)));
    all
}

/// The statistics under a head.
pub(crate) fn table(findings: &Findings) -> Vec<[String; 3]> {
    let level = format!("interval ({})", percent(findings.confidence()));
    let head = ["statistic".to_owned(), "estimate".to_owned(), level];
    let row = |(name, found): (String, Interval)| [name, estimate_in(found), found.to_string()];
    [head].into_iter().chain(statistics(findings).into_iter().map(row)).collect()
}

pub(crate) fn notes(findings: &Findings) -> Vec<String> {
    let (mut notes, estimate) = (Vec::new(), findings.estimate());
    if let (Some(sd), [first, ..]) = (estimate.sd(), findings.correlations()) {
        notes.push(format!(
            "The standard deviation is {}, and the lag-1 correlation {first:.2}.",
            number(sd)
        ));
    }
    if estimate.sd() == Some(0.0) {
        notes.push(
            "The values are all equal, so the mean's interval ignores rare events.".to_owned(),
        );
    }
    if findings.warmup() > 0 || findings.steady_state().is_some() {
        notes.push(format!("The warm-up takes {}.", counted(findings.warmup() as u64, "value")));
    }
    let mut unit = "replication";
    if let Some(series) = findings.steady_state() {
        let batches = series.batch_means().len().max(1) as u64;
        let size = counted(estimate.n() / batches, "value");
        notes.push(format!("The mean's interval rests on batch means: {batches} of {size} each."));
        unit = "row";
    } else if findings.variance().is_some() {
        notes.push("The variance's interval holds only if the values are normal.".to_owned());
    }
    if findings
        .quantiles()
        .any(|(_, found)| findings.side() == Side::Both && found.low().and(found.high()).is_none())
    {
        notes.push(
            "A quantile that far out takes more values to be bounded on both sides.".to_owned(),
        );
    }
    notes.extend(joint_note(findings.confidence(), findings.confidence_each()));
    notes.extend(findings.precision().map(|precision| {
        let target = precision.target();
        match precision.needed().map(|needed| counted(needed, unit)) {
            Some(all) if precision.is_reached() => {
                format!("The half-width is already within {target}, which needs about {all}.")
            }
            Some(all) => format!("A half-width of {target} needs about {all} in all."),
            None => format!("These values cannot tell what a half-width of {target} needs."),
        }
    }));
    notes
}

pub(super) fn joint_note(together: f64, each: f64) -> Option<String> {
    (each > together).then(|| {
        let (together, each) = (percent(together), percent((each * 1e6).floor() / 1e6));
        format!("The intervals hold together with {together} confidence: each is at {each}.")
    })
}
