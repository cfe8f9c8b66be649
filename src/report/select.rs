//! The report of a selection, and the wording that the command shares with it.

use devs_opt::{Selection, Sense, Stage, Standing};

use super::{Interval, Plot, Report, grouped, number, percent};

const MOST_NAMED: usize = 12;
const MOST_ROWS: usize = 200;
/// A plot with a row for each scenario shows this many.
const MOST_PLOTTED: usize = 30;

impl From<&Selection> for Report {
    fn from(selection: &Selection) -> Report {
        let (best, all) = (selection.best(), selection.scenarios());
        let choice = match subset(selection) {
            Some(names) => format!("Of {} scenarios, these are kept: {names}.", all.len()),
            None => format!("Of {} scenarios, `{best}` is selected.", all.len()),
        };
        let extreme = if selection.sense() == Sense::Maximize { "greatest" } else { "least" };
        let title = format!("Selection of the {extreme} {}", selection.response());
        let spent = [selection.replications(), selection.budget()].map(grouped).join(" of ");
        let promise = selection.conclusion().replace('`', "");
        let mut report = Report::new(title, format_args!("{choice} {promise}"))
            .seed(selection.seed())
            .warnings(selection.warnings())
            .fact("Procedure", selection.procedure().name())
            .fact("Replications", spent);
        if let Some(delta) = selection.delta() {
            report = report.fact("Indifference zone", number(delta));
        }
        if let Some(estimate) = selection.objective() {
            report = report.fact("Its objective, in fresh replications", estimate);
        }
        let head = head(selection);
        report = report
            .plot(intervals(selection))
            .plot(allocation(selection))
            .plot(progress(selection))
            .heading("Scenarios")
            .paragraph(format_args!(
                "The streams are {}. These means decided the selection, so they flatter the winner.",
                streams(selection)
            ))
            .table(&head.each_ref().map(String::as_str), all.iter().take(MOST_ROWS).map(row));
        match all.len().saturating_sub(MOST_ROWS) {
            0 => report,
            more => report.paragraph(format_args!("{more} more are left out.")),
        }
    }
}

/// A row for each of the leading scenarios, from its value and the ends of its line.
fn by_scenario(
    selection: &Selection,
    (title, label): (&str, &str),
    figures: impl Fn(&Standing) -> [f64; 3],
) -> Plot {
    let all = selection.scenarios();
    let rows = all.iter().take(MOST_PLOTTED).enumerate().map(|(place, standing)| {
        let ([low, value, high], label) = (figures(standing), standing.name().to_owned());
        Interval { label, value, low, high, highlight: place < selection.subset().len() }
    });
    let part = format!(" (the leading {MOST_PLOTTED})");
    let part = if all.len() > MOST_PLOTTED { &part } else { "" };
    Plot::intervals(format_args!("{title}{part}"), label, rows)
}

fn intervals(selection: &Selection) -> Plot {
    let plot = by_scenario(selection, ("Means", selection.response()), |standing| {
        let (mean, half) = (standing.estimate().mean(), standing.estimate().half_width());
        let (mean, half) = (mean.unwrap_or(f64::NAN), half.unwrap_or(f64::NAN));
        [mean - half, mean, mean + half]
    });
    let overlap = if selection.common_random_numbers() {
        " Under common random numbers, two that overlap may still differ clearly."
    } else {
        ""
    };
    plot.caption(format_args!(
        "Each has its {} interval.{overlap}",
        percent(selection.confidence())
    ))
}

fn allocation(selection: &Selection) -> Plot {
    by_scenario(selection, ("Allocation", "replications"), |standing| {
        [0.0, standing.replications() as f64, standing.replications() as f64]
    })
    .caption("The replications that each scenario was given.")
}

fn progress(selection: &Selection) -> Plot {
    let (stages, at) = (selection.progress().iter(), |stage: &Stage| stage.replications() as f64);
    let plot = if selection.bound().is_some() {
        Plot::new("Progress", "replications", "bound on correct selection")
            .line("", stages.filter_map(|stage| Some((at(stage), stage.bound()?))))
            .rule_y(&percent(selection.confidence()), selection.confidence())
            .caption("Bonferroni's bound, from a t-test of the leader against each rival. A low one proves nothing.")
    } else {
        let start = (0.0, selection.scenarios().len() as f64);
        let left = stages.map(|stage| (at(stage), stage.survivors() as f64));
        Plot::new("Progress", "replications", "scenarios left")
            .steps("", [start].into_iter().chain(left))
            .caption("The scenarios that were still in the running.")
    };
    plot.wide()
}

/// The names in the subset, if it has more than one.
pub(crate) fn subset(selection: &Selection) -> Option<String> {
    match selection.subset() {
        [_] => None,
        all if all.len() <= MOST_NAMED => Some(all.join(", ")),
        all => {
            Some(format!("{} and {} more", all[..MOST_NAMED].join(", "), all.len() - MOST_NAMED))
        }
    }
}

pub(crate) fn streams(selection: &Selection) -> String {
    match selection.procedure() {
        kind if kind.needs_independent_streams() => {
            format!("independent, as {} needs", kind.name())
        }
        _ if selection.common_random_numbers() => "common to all scenarios".to_owned(),
        _ => "independent".to_owned(),
    }
}

pub(crate) fn head(selection: &Selection) -> [String; 5] {
    let interval = format!("± ({})", percent(selection.confidence()));
    ["scenario", "replications", "mean", &interval, "dropped at"].map(str::to_owned)
}

pub(crate) fn row(standing: &Standing) -> [String; 5] {
    let (estimate, replications) = (standing.estimate().to_string(), standing.replications());
    let (mean, half_width) = estimate.split_once(" ± ").unwrap_or((&estimate, "-"));
    let dropped = standing.dropped_at().map_or("-".to_owned(), grouped);
    [standing.name(), &grouped(replications), mean, half_width, &dropped].map(str::to_owned)
}
