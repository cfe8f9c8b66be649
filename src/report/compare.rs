//! The report of a comparison, and the wording that the terminal shares with it.

use devs_opt::{Comparison, Difference, Feasibility, Verdict};

use super::{Interval, Plot, Report, aim, counted, grouped, percent};

/// How the intervals were made, and with what confidence.
pub(crate) fn method(comparison: &Comparison) -> String {
    let test = match comparison.is_paired() {
        true => "Paired t under common random numbers",
        false => "Welch's t on independent streams",
    };
    let (joint, each) = (comparison.confidence(), comparison.confidence_each());
    match comparison.differences().len() {
        1 => format!("{test}, at {}", percent(joint)),
        count => {
            let digits = 10f64.powf((2.0 - (1.0 - each).log10().floor()).max(4.0));
            let (joint, each) = (percent(joint), percent((each * digits).floor() / digits));
            format!(
                "{test}. The {count} intervals hold together at {joint} (Bonferroni: each at {each})"
            )
        }
    }
}

pub(crate) fn objective(comparison: &Comparison) -> String {
    aim(comparison.response(), comparison.sense())
}

pub(crate) const HEAD: [&str; 4] = ["difference", "mean", "variance saved", "verdict"];

/// A difference under [`HEAD`].
pub(crate) fn row(difference: &Difference) -> [String; 4] {
    let (first, second, estimate) =
        (difference.scenario(), difference.against(), difference.estimate());
    let verdict =
        match (difference.verdict(), difference.replications_needed(), estimate.half_width()) {
            (Verdict::Better, ..) => format!("{first} is better"),
            (Verdict::Worse, ..) => format!("{second} is better"),
            (_, Some(needed), _) => {
                format!("no difference shown; it would take about {} replications", grouped(needed))
            }
            (.., None) => "too many values are missing".to_owned(),
            (.., Some(0.0)) => "no difference shown; the same in every replication".to_owned(),
            _ => "no difference shown".to_owned(),
        };
    let saved =
        difference.variance_saved().map(|share| percent((share * 100.0).floor() / 100.0 + 0.0));
    [format!("{first} - {second}"), estimate.to_string(), saved.unwrap_or("-".to_owned()), verdict]
}

pub(crate) const CONSTRAINTS_HEAD: [&str; 4] = ["scenario", "constraint", "mean", "met"];

/// The rows under [`CONSTRAINTS_HEAD`].
pub(crate) fn constraints(comparison: &Comparison) -> Vec<[String; 4]> {
    let rows = comparison.constraints().map(|(scenario, mean, _)| {
        let verdict = match mean.feasibility() {
            Feasibility::Yes => "yes",
            Feasibility::No => "no",
            _ => "undecided",
        };
        [scenario, mean.constraint(), &mean.estimate().to_string(), verdict].map(str::to_owned)
    });
    rows.collect()
}

impl From<&Comparison> for Report {
    fn from(comparison: &Comparison) -> Report {
        let (name, level) = (comparison.response(), percent(comparison.confidence()));
        let differences = comparison.differences().iter().filter_map(|difference| {
            let [label, ..] = row(difference);
            Interval::around(
                label,
                difference.estimate(),
                difference.verdict() != Verdict::NotShown,
            )
        });
        let differences = Plot::intervals("Differences", name, differences)
            .rule_x("", 0.0)
            .caption("An interval that keeps clear of 0 shows a difference, and is highlighted.");
        let means = comparison.scenarios().filter_map(|(scenario, estimate)| {
            Interval::around(scenario.to_owned(), estimate, comparison.standard() == Some(scenario))
        });
        let means = Plot::intervals("Means", name, means).caption(format_args!(
            "Each interval holds by itself at {level}. Judge by the differences, not by the overlap."
        ));
        let scenarios = comparison.scenarios().map(|(scenario, estimate)| {
            vec![scenario.to_owned(), estimate.to_string(), grouped(estimate.n())]
        });
        let title = format!("Comparison of {}", counted(scenarios.len() as u64, "scenario"));
        let report = Report::new(title, comparison.conclusion())
            .seed(comparison.seed())
            .warnings(comparison.warnings())
            .fact("Objective", objective(comparison))
            .fact("Replications in all", grouped(comparison.replications()));
        let report =
            comparison.standard().iter().fold(report, |all, name| all.fact("Standard", name));
        let mut report = report.plot(differences).plot(means);
        if let rows @ [_, ..] = &constraints(comparison)[..] {
            report = report.heading("Constraints").table(&CONSTRAINTS_HEAD, rows.iter().cloned());
        }
        report
            .heading("Differences")
            .paragraph(format_args!("{}.", method(comparison)))
            .table(
                &HEAD,
                comparison.differences().iter().map(|difference| row(difference).to_vec()),
            )
            .heading("Scenarios")
            .table(&["scenario", "mean", "n"], scenarios)
    }
}
