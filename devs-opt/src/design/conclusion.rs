//! A sweep's result in plain sentences.

use super::responses::is_clear;
use super::{Effect, Sweep};
use crate::Estimate;
use crate::readings::NOISE_CANCELLED;

const MOST_NAMED: usize = 5;

/// Such as `a, b and c`, or `a, b, c, d, e and 7 more`.
pub(super) fn list(names: &[impl AsRef<str>]) -> String {
    let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
    match &names[..] {
        [] => String::new(),
        [only] => (*only).to_owned(),
        all if all.len() > MOST_NAMED + 1 => {
            format!("{} and {} more", all[..MOST_NAMED].join(", "), all.len() - MOST_NAMED)
        }
        [rest @ .., last] => format!("{} and {last}", rest.join(", ")),
    }
}

fn size(estimate: &Estimate) -> f64 {
    estimate.mean().unwrap_or(0.0).abs()
}

/// Among many terms, some leave out 0 by chance. Bonferroni's correction allows for that.
fn is_firm(sweep: &Sweep, p_value: Option<f64>) -> bool {
    let terms = sweep.metamodel.iter().flat_map(|model| &model.surface.terms);
    let tests = sweep.effects.len() + terms.filter(|term| term.is_square()).count();
    p_value.is_some_and(|p| p * (tests as f64) < 1.0 - sweep.confidence)
}

/// The factors that show firmly in any term, the strongest first. A valley has no main effect, but
/// its square counts.
fn influential(sweep: &Sweep) -> Vec<&str> {
    let mut found: Vec<(&str, f64)> = Vec::new();
    for effect in sweep.effects.iter().filter(|effect| is_firm(sweep, effect.p_value())) {
        // An aliased interaction does not say which of its candidates is at work.
        let order = effect.factors().len();
        if order == 1 || effect.aliases().iter().all(|alias| alias.matches('*').count() >= order) {
            found.extend(
                effect.factors().iter().map(|name| (name.as_str(), size(effect.estimate()))),
            );
        }
    }
    for surface in sweep.metamodel.iter().map(|model| &model.surface) {
        for square in surface.terms.iter().filter(|term| term.is_square()) {
            let (estimate, p_value) = surface.test(|term| f64::from(term == square));
            if is_firm(sweep, p_value) {
                found.push((sweep.factors[square.0[0].factor].name(), size(&estimate)));
            }
        }
    }
    found.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut seen = std::collections::HashSet::new();
    found.into_iter().map(|(name, _)| name).filter(|name| seen.insert(*name)).collect()
}

pub(super) fn of(sweep: &Sweep) -> String {
    let largest = |is_main: bool| {
        let some =
            sweep.effects.iter().filter(move |effect| (effect.factors().len() == 1) == is_main);
        some.min_by(|a, b| {
            is_firm(sweep, b.p_value())
                .cmp(&is_firm(sweep, a.p_value()))
                .then(size(b.estimate()).total_cmp(&size(a.estimate())))
        })
    };
    let mut text = match largest(true) {
        None => "These points give no estimate of any factor's effect.".to_owned(),
        Some(main) if main.estimate().half_width().is_none() => format!(
            "The largest main effect is that of {}, {}, but one replication cannot tell it from noise.",
            main.name(),
            main.estimate()
        ),
        Some(_) => verdict(sweep, largest(false).filter(|effect| is_firm(sweep, effect.p_value()))),
    };
    if sweep.curvature.as_ref().is_some_and(is_clear) {
        text += " The response is curved.";
    }
    let is_exact =
        |effect: &Effect| effect.factors().len() == 1 && effect.estimate().sd() == Some(0.0);
    if sweep.common_random_numbers && sweep.data.is_noisy() && sweep.effects.iter().any(is_exact) {
        text += NOISE_CANCELLED;
    }
    let best = &sweep.best;
    let among = match sweep.points.iter().any(|point| !point.feasible) {
        true if best.feasible => " that meets the constraints",
        true => ", though none meets the constraints,",
        false => "",
    };
    format!(
        "{text} The best point seen{among} is {}, where the response is {}.",
        best.x, best.response
    )
}

fn verdict(sweep: &Sweep, interaction: Option<&Effect>) -> String {
    let matter = influential(sweep);
    let is_estimated = |name: &&str| sweep.effects.iter().any(|effect| effect.factors() == [*name]);
    let others =
        sweep.factors.iter().map(|factor| factor.name()).filter(|name| !matter.contains(name));
    let (idle, unknown): (Vec<&str>, Vec<&str>) = others.partition(is_estimated);
    let is_hinted = |name: &&str| {
        sweep.effects.iter().any(|effect| effect.factors() == [*name] && effect.is_significant())
    };
    let (hinted, idle): (Vec<&str>, Vec<&str>) = idle.into_iter().partition(is_hinted);
    let mut text = match &matter[..] {
        [] => "No factor has a clear effect on the response".to_owned(),
        [only] => format!("The response depends on {only}"),
        [first, rest @ ..] => {
            format!("The response depends most on {first}, and then on {}", list(rest))
        }
    };
    if !hinted.is_empty() {
        text += &format!("; {} may matter, or may stand out by chance", list(&hinted));
    }
    if !matter.is_empty() && !idle.is_empty() {
        text += &format!(
            "; {} show{} no clear effect",
            list(&idle),
            if idle.len() == 1 { "s" } else { "" }
        );
    }
    if !unknown.is_empty() {
        text += &format!("; these points cannot single out {}", list(&unknown));
    }
    if let Some(effect) = interaction {
        let or = if effect.aliases().is_empty() { "" } else { " or an alias of it" };
        text += &format!(". The strongest interaction is {}{or}", effect.name());
    }
    text + "."
}
