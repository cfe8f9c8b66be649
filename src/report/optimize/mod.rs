//! The report of a search.

mod plots;

use devs_opt::{Answer, Estimate, Point, Sense, Visit, WarningKind};

use super::{Report, counted, grouped, percent};
use crate::diagram::shorten;

/// The headline names this many variables, and as many have a plot.
const MOST_VARIABLES: usize = 12;
/// Of a variable's value, as on the terminal.
const DIGITS: usize = 7;
const LONGEST_OBJECTIVE: usize = 160;

impl From<&Answer> for Report {
    fn from(answer: &Answer) -> Report {
        let sense = if answer.sense() == Sense::Maximize { "maximum" } else { "minimum" };
        let title =
            format!("Search for the {sense} of {}", shorten(answer.response(), LONGEST_OBJECTIVE));
        let spent = format!("{} of {}", grouped(answer.replications()), grouped(answer.budget()));
        let mut report = Report::new(title, conclusion(answer))
            .seed(answer.seed())
            .warnings(answer.warnings())
            .fact("Solver", answer.solver())
            .fact("Replications", spent)
            .fact("Simulated", counted(answer.points() as u64, "point"))
            .fact("Stopped because", answer.stop())
            .fact("Confidence", percent(answer.confidence()))
            .plot(plots::progress(answer))
            .heading("The answer and the runners-up");
        report = rivals(report, answer).heading("Where the search looked");
        for index in 0..answer.x().numbers().len().min(MOST_VARIABLES) {
            report = plots::along(answer, index).into_iter().fold(report, Report::plot);
        }
        let level = percent(answer.confidence());
        let tables: [(_, Vec<_>); 2] = [
            ("Constraint", answer.constraints().collect()),
            ("Measure", answer.measures().collect()),
        ];
        for (kind, estimates) in tables.into_iter().filter(|(_, all)| !all.is_empty()) {
            let rows = estimates.iter().map(|(name, is)| [name.to_string(), is.to_string()]);
            report = (report.heading(format_args!("{kind}s at the answer")))
                .table(&[kind, &format!("Mean, with its {level} interval")], rows);
        }
        report
    }
}

/// What to do, and what comes of it.
fn conclusion(answer: &Answer) -> String {
    let warnings = answer.warnings();
    let is_doubtful = warnings.iter().any(|warning| warning.kind() == WarningKind::Constraint);
    let is_worse = answer.gain().is_some_and(|gain| is_clear(gain) && gain.mean() < Some(0.0));
    let setting = setting(answer.x());
    let advice = if is_doubtful {
        format!("The best point found is {setting}, but it is not shown to meet the constraints.")
    } else if is_worse && answer.constraints().len() == 0 {
        format!("Keep the start. The search ended at {setting}.")
    } else if answer.x() == answer.start() {
        format!("Keep {setting}, as at the start.")
    } else {
        format!("Set {setting}.")
    };
    let Some(objective) = answer.objective() else {
        return format!("{advice} The objective there was not estimated afresh.");
    };
    let gain = match answer.gain() {
        Some(gain) if is_worse => format!(", which is worse than at the start: the gain is {gain}"),
        Some(gain) if is_clear(gain) => format!(": a gain of {gain} over the start"),
        Some(gain) => format!(". It is not shown to beat the start: the gain is {gain}"),
        None => String::new(),
    };
    let doubt = if warnings.is_empty() { "" } else { " See the warnings." };
    format!("{advice} The objective there is {objective}{gain}.{doubt}")
}

fn is_clear(gain: &Estimate) -> bool {
    gain.half_width().is_some() && !gain.covers(0.0)
}

fn setting(point: &Point) -> String {
    let named = Point::new(point.iter().take(MOST_VARIABLES).map(|(name, is)| (name, is.clone())));
    match point.iter().len().saturating_sub(MOST_VARIABLES) {
        0 => format!("{named:.DIGITS$}"),
        rest => format!("{named:.DIGITS$} and {rest} more, as in the table"),
    }
}

fn value(point: &Point, name: &str) -> String {
    let alone = Point::new(point.get(name).map(|value| ("", value.clone())));
    format!("{alone:.DIGITS$}").trim_start_matches(" = ").to_owned()
}

fn rivals(report: Report, answer: &Answer) -> Report {
    let runners_up = answer.runners_up();
    let points: Vec<&Point> =
        [answer.x(), answer.start()].into_iter().chain(runners_up.iter().map(Visit::x)).collect();
    let places: Vec<String> =
        (0..runners_up.len()).map(|i| format!("Runner-up {}", i + 1)).collect();
    let head: Vec<&str> =
        ["", "Answer", "Start"].into_iter().chain(places.iter().map(|s| &**s)).collect();
    let row = |name: &str, cell: &dyn Fn(&Point) -> String| -> Vec<String> {
        [name.to_owned()].into_iter().chain(points.iter().map(|point| cell(point))).collect()
    };
    let seen = |point: &Point, show: fn(&Visit) -> String| {
        let visit = answer.history().iter().find(|visit| visit.x() == point);
        visit.filter(|visit| visit.objective().n() > 0).map_or("-".to_owned(), show)
    };
    let variables = answer.x().iter().map(|(name, _)| row(name, &|point| value(point, name)));
    let figures = [
        row("Objective in the search", &|point| seen(point, |it| it.objective().to_string())),
        row("Replications in the search", &|point| seen(point, |it| grouped(it.objective().n()))),
    ];
    let reasons = places.iter().zip(runners_up.iter().filter_map(Visit::reason));
    reasons.fold(report.table(&head, variables.chain(figures)), |report, (place, reason)| {
        report.paragraph(format_args!("{place} is {reason}."))
    })
}
