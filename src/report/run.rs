//! The report of a model's replications, and the words that the command line shares with it.

use devs_opt::Estimate;
use devs_opt::analysis::{Runs, Side};

use super::analysis::joint_note;
use super::output_plots as plots;
use super::{Interval, Plot, Report, counted, grouped, number, percent};

const MOST_PLOTTED: usize = 12;
const MOST_NAMED: usize = 4;

/// The plots of single replications need a plan that
/// [keeps their values](devs_opt::analysis::RunPlan::with_values_kept).
impl From<&Runs> for Report {
    fn from(runs: &Runs) -> Report {
        let summary = runs.summary();
        let title = if end(runs).is_some() { "Steady state" } else { "Replications" };
        let mut report = Report::new(title, conclusion(runs))
            .seed(summary.seed())
            .warnings(summary.warnings())
            .fact("Replications", grouped(summary.replications()))
            .fact("Transitions", grouped(summary.transitions()));
        if let Some(end) = end(runs) {
            report = report.fact("End time", number(end));
        }
        report = plots::with_table(report, table(runs));
        report = notes(runs).into_iter().fold(report, Report::paragraph);
        let ranked = by_interest(runs);
        if ranked.len() > 1 {
            report = report.plot(relative_intervals(&ranked));
        }
        if ranked.len() > MOST_PLOTTED {
            report = report.paragraph(format_args!("The first {MOST_PLOTTED} of these follow."));
        }
        let plotted = ranked.into_iter().take(MOST_PLOTTED);
        plotted.fold(report, |report, (name, estimate)| section(report, runs, name, estimate))
    }
}

fn section(mut report: Report, runs: &Runs, name: &str, estimate: &Estimate) -> Report {
    let values = runs.values().find(|(other, _)| *other == name).map_or(&[][..], |found| found.1);
    let (unit, size) = if runs.is_antithetic() { ("pairs", 2) } else { ("replications", 1) };
    let present =
        |group: &[f64]| group.iter().copied().filter(|x| !x.is_nan()).reduce(f64::midpoint);
    let values: Vec<f64> = values.chunks_exact(size).filter_map(present).collect();
    let (series, mean) = (runs.steady_state(name), estimate.mean().unwrap_or(f64::NAN));
    if series.is_some() || values.len() > 1 {
        report = report.heading(name);
    }
    if let Some(series) = series {
        report = report.plot(plots::welch(name, "time", series, estimate));
        if !series.batch_means().is_empty() {
            report = report.plot(plots::batch_means(name, series, estimate));
        }
    }
    if values.len() > 1 {
        report = report.plot(plots::histogram(name, unit, &values, mean));
    }
    if values.len() > 2 && series.is_none() {
        let widths = plots::running(&values, runs.confidence_each(), Side::Both);
        let widths =
            widths.into_iter().filter_map(|(n, found)| Some((n, found.high()? - found.value())));
        let plot = Plot::new("Precision", unit, "half-width")
            .line("", widths.filter(|&(n, _)| n >= 5.0 || values.len() < 10))
            .caption(format_args!("Halving the interval takes four times the {unit}."));
        let target = runs.targets().filter(|(other, _)| *other == name);
        report = report
            .plot(target.fold(plot, |plot, (_, it)| plot.rule_y("target", it.target().at(mean))));
    }
    report
}

/// The half-width as a percentage of the mean.
fn spread(estimate: &Estimate) -> f64 {
    estimate.half_width().zip(estimate.mean()).map_or(0.0, |(half, mean)| 100.0 * half / mean.abs())
}

/// The measures that vary: those with a target, and then the least precise.
fn by_interest(runs: &Runs) -> Vec<(&str, &Estimate)> {
    // An estimate is written with a half-width of 0 if only rounding errors make it more.
    let varies = |it: &Estimate| spread(it) > 0.0 && !it.to_string().ends_with("± 0");
    let mut all: Vec<_> = runs.summary().measures().filter(|(_, it)| varies(it)).collect();
    all.sort_by(|a, b| spread(b.1).total_cmp(&spread(a.1)));
    all.sort_by_key(|(name, _)| runs.targets().all(|(target, _)| target != *name));
    all
}

fn relative_intervals(measures: &[(&str, &Estimate)]) -> Plot {
    let row = |&(name, estimate): &(&str, &Estimate)| {
        let high = spread(estimate).min(100.0);
        Interval { label: name.to_owned(), value: 0.0, low: -high, high, highlight: true }
    };
    Plot::intervals("Intervals", "per cent of the mean", measures.iter().map(row))
        .caption("Each interval around its own mean, cut at 100%. Constant measures are left out.")
        .wide()
}

fn conclusion(runs: &Runs) -> String {
    let summary = runs.summary();
    let (count, level) =
        (counted(summary.replications(), "replication"), percent(summary.confidence()));
    let Some(&(name, estimate)) = by_interest(runs).first() else {
        let sentence = format!("After {count}, no measure has an interval wider than 0.");
        return [vec![sentence], verdicts(runs)].concat().join(" ");
    };
    let role = if runs.targets().len() == 0 { ", the least precise measure," } else { "" };
    let opening = end(runs).map_or(format!("After {count}"), |_| "In steady state".to_owned());
    let is_rate = runs.steady_state(name).is_some_and(|series| series.is_per_unit_time());
    let rate = if is_rate { " per unit of time" } else { "" };
    let doubt = if summary.warnings().is_empty() { "" } else { ", but see the warnings" };
    let sentence =
        format!("{opening}, {name}{role} is {estimate}{rate} with {level} confidence{doubt}.");
    [vec![sentence], verdicts(runs)].concat().join(" ")
}

/// The time at which a steady-state run ended.
pub(crate) fn end(runs: &Runs) -> Option<f64> {
    runs.summary().measures().find_map(|(name, _)| Some(runs.steady_state(name)?.end()))
}

/// The estimates under a head. The last column is empty for plain replications.
pub(crate) fn table(runs: &Runs) -> Vec<[String; 5]> {
    let level = format!("± ({})", percent(runs.summary().confidence()));
    let head = match (end(runs), runs.summary().replications()) {
        (Some(_), 1) => ["batches", "warm-up"],
        (Some(_), _) => ["n", "warm-up"],
        _ if runs.is_antithetic() => ["pairs", "variance saved"],
        _ => ["n", ""],
    };
    let row = |(name, estimate): (&str, &Estimate)| {
        let (text, series) = (estimate.to_string(), runs.steady_state(name));
        let (mean, half_width) = text.split_once(" ± ").unwrap_or((&text, "-"));
        let saved =
            runs.variance_saved(name).map(|share| percent((100.0 * share).round() / 100.0 + 0.0));
        let last = saved.or(series.map(|series| number(series.warmup()))).unwrap_or_default();
        let rate = if series.is_some_and(|it| it.is_per_unit_time()) { " / time" } else { "" };
        [format!("{name}{rate}"), mean.into(), half_width.into(), estimate.n().to_string(), last]
    };
    let head = ["measure", "mean", &level, head[0], head[1]].map(str::to_owned);
    [head].into_iter().chain(runs.summary().measures().map(row)).collect()
}

/// Whether each target was reached.
pub(crate) fn verdicts(runs: &Runs) -> Vec<String> {
    let verdicts = runs.targets().map(|(name, precision)| {
        let verdict = if precision.is_reached() { "was reached" } else { "was not reached" };
        format!("The half-width of {} for {name} {verdict}.", precision.target())
    });
    verdicts.collect()
}

/// How the intervals were made, where that is not the plain way.
pub(crate) fn notes(runs: &Runs) -> Vec<String> {
    let summary = runs.summary();
    let method = match (end(runs), summary.replications()) {
        (Some(_), 1) => Some("Steady state by batch means. Totals are per unit of time."),
        (Some(_), _) => {
            Some("Steady state by replication with deletion. Totals are per unit of time.")
        }
        _ if runs.is_antithetic() => Some(
            "The intervals are over the means of antithetic pairs. The saving is against as many \
             independent replications.",
        ),
        _ => None,
    };
    let joint = joint_note(summary.confidence(), runs.confidence_each());
    method.map(str::to_owned).into_iter().chain(joint).chain(unvaried_note(runs)).collect()
}

fn unvaried_note(runs: &Runs) -> Option<String> {
    let names = match runs.unvaried() {
        [] => return None,
        all if all.len() <= MOST_NAMED => all.join(", "),
        all => format!("{} and {} more", all[..MOST_NAMED].join(", "), all.len() - MOST_NAMED),
    };
    Some(format!("These hardly varied, so their intervals do not allow for a rare event: {names}."))
}
