//! A comparison's conclusion in plain words.

use super::{Comparison, Difference, Sample, Verdict};
use crate::estimate::percent;
use crate::readings::NOISE_CANCELLED;
use crate::{Estimate, Feasibility, Sense};

const MOST_NAMES: usize = 5;

/// `unvaried` names the scenarios whose variance cannot be trusted.
pub(super) fn conclusion(comparison: &Comparison, unvaried: &[&str]) -> String {
    let mut text = feasibility(comparison) + &finding(comparison);
    if !unvaried.is_empty() {
        text += &format!(
            " The objective hardly varied in {}, so a rare event could overturn this.",
            list(unvaried)
        );
    } else if comparison.differences.iter().any(|one| one.variance_saved() == Some(1.0)) {
        text += NOISE_CANCELLED;
    }
    let failing = names(comparison, |sample| sample.failed > 0);
    if !failing.is_empty() {
        text += &format!(
            " Replications of {} failed, and no scenario counts as better than one that failed less.",
            list(&failing)
        );
    }
    text
}

fn names(comparison: &Comparison, is_meant: impl Fn(&Sample) -> bool) -> Vec<&str> {
    comparison.scenarios.iter().filter(|one| is_meant(one)).map(|one| &*one.name).collect()
}

fn extreme(comparison: &Comparison) -> &'static str {
    if comparison.sense == Sense::Maximize { "highest" } else { "lowest" }
}

/// What comes before the finding, if there are constraints.
fn feasibility(comparison: &Comparison) -> String {
    let (bound, each) = match &comparison.scenarios[0].constraints[..] {
        [] => return String::new(),
        [only] => (format!("`{}`", only.constraint()), "it"),
        _ => ("a constraint".to_owned(), "them all"),
    };
    let with = |verdict| names(comparison, |sample| sample.feasible == Some(verdict));
    let (breaking, undecided) = (with(Feasibility::No), with(Feasibility::Undecided));
    if breaking.is_empty() && undecided.is_empty() {
        return "Every scenario meets the constraints. ".to_owned();
    }
    let mut text = String::new();
    let breaks = if breaking.len() == 1 { "breaks" } else { "break" };
    for (names, verb) in [(breaking, breaks), (undecided, "may break")] {
        if !names.is_empty() {
            text += &format!("{} {verb} {bound}. ", list(&names));
        }
    }
    text += &match comparison.leader(|sample| sample.feasible == Some(Feasibility::Yes)) {
        Some(best) => format!(
            "Of the scenarios that meet {each}, `{}` has the {} mean.",
            comparison.scenarios[best].name,
            extreme(comparison)
        ),
        None => format!("No scenario is shown to meet {each}."),
    };
    text + " By the objective alone: "
}

fn finding(comparison: &Comparison) -> String {
    let level = format!("{} confidence", percent(comparison.confidence));
    let best = extreme(comparison);
    let leader = comparison.leader(|_| true).map(|i| &*comparison.scenarios[i].name);
    let among = if comparison.failures.count() > 0 { " of those that failed least" } else { "" };
    let differences = comparison.differences();
    if differences.iter().all(|difference| difference.estimate().half_width().is_none()) {
        let objective = comparison.response();
        return format!(
            "Nothing can be compared, since `{objective}` is missing in too many replications."
        );
    }
    if let [only] = differences {
        return of_two(only, comparison.response(), &level);
    }
    if differences.iter().all(|difference| difference.verdict() == Verdict::NotShown) {
        let among = comparison
            .standard()
            .map_or("between any two scenarios".to_owned(), |name| format!("from `{name}`"));
        return format!("No difference is shown {among}, at {level}.");
    }
    let pivot = comparison.standard().or(leader).unwrap_or_default();
    let [mut better, mut worse, mut open] = [const { Vec::new() }; 3];
    for difference in differences {
        let (other, is_turned) = match (difference.scenario(), difference.against()) {
            (other, against) if against == pivot => (other, false),
            (scenario, other) if scenario == pivot => (other, true),
            _ => continue,
        };
        match (difference.verdict(), is_turned) {
            (Verdict::NotShown, _) => open.push(other),
            (Verdict::Better, false) | (Verdict::Worse, true) => better.push(other),
            _ => worse.push(other),
        }
    }
    if better.is_empty() && open.is_empty() {
        return format!("`{pivot}` is better than every other scenario, with {level}.");
    }
    let are =
        |names: &[&str]| format!("{} {}", list(names), if names.len() == 1 { "is" } else { "are" });
    let clauses = [
        (!better.is_empty()).then(|| format!("{} better", are(&better))),
        (!worse.is_empty()).then(|| format!("{} worse", are(&worse))),
        (!open.is_empty()).then(|| format!("no difference is shown for {}", list(&open))),
    ];
    let clauses = clauses.into_iter().flatten().collect::<Vec<_>>().join("; ");
    match comparison.standard() {
        Some(_) => format!("Against `{pivot}`, with {level}: {clauses}."),
        None => {
            format!("`{pivot}` has the {best} mean{among}. Against it, with {level}: {clauses}.")
        }
    }
}

fn of_two(difference: &Difference, objective: &str, level: &str) -> String {
    let (first, second, estimate) =
        (difference.scenario(), difference.against(), difference.estimate());
    let (mean, half_width) = (estimate.mean().unwrap_or(0.0), estimate.half_width().unwrap_or(0.0));
    let size = Estimate::from_parts(mean.abs(), half_width, estimate.n(), f64::NAN);
    let shown = |winner, loser, is_lower| {
        let side = if is_lower { "lower" } else { "higher" };
        format!(
            "`{winner}` is better than `{loser}`: its `{objective}` is {side} by {size}, with {level}."
        )
    };
    let unshown = format!("No difference is shown between `{first}` and `{second}`");
    match (difference.verdict(), difference.replications_needed()) {
        (Verdict::Better, _) => shown(first, second, mean < 0.0),
        (Verdict::Worse, _) => shown(second, first, mean > 0.0),
        _ if half_width == 0.0 && mean == 0.0 => {
            format!("{unshown}: `{objective}` was the same in all {} replications.", estimate.n())
        }
        (_, needed) => {
            let more = needed.map(|n| {
                format!(" About {n} replications of each would show a difference of that size.")
            });
            format!(
                "{unshown}: their `{objective}` differs by {estimate}, with {level}.{}",
                more.unwrap_or_default()
            )
        }
    }
}

pub(crate) fn list(names: &[&str]) -> String {
    let mut quoted: Vec<String> = names.iter().map(|name| format!("`{name}`")).collect();
    if names.len() > MOST_NAMES + 1 {
        quoted.truncate(MOST_NAMES);
        quoted.push(format!("{} others", names.len() - MOST_NAMES));
    }
    match quoted.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => quoted.concat(),
    }
}
