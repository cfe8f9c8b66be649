//! What the terminal and the report both say of a sweep.

use devs_opt::{DesignPoint, Effect, Metamodel, Sense, Stationary, StationaryKind, Sweep};

use crate::report::number;

const MOST_ALIASES: usize = 7;

type Lines = Vec<(&'static str, String)>;

pub(crate) fn streams(sweep: &Sweep) -> &'static str {
    if sweep.common_random_numbers() { "common" } else { "independent" }
}

/// At most this many effects: the main ones and then the interactions, each from the largest.
pub(crate) fn effects(sweep: &Sweep, most: usize) -> Vec<&Effect> {
    let size = |effect: &Effect| effect.estimate().mean().unwrap_or(0.0).abs();
    let mut effects: Vec<&Effect> = sweep.effects().iter().collect();
    let is_joint = |effect: &Effect| effect.factors().len() > 1;
    effects.sort_by(|a, b| is_joint(a).cmp(&is_joint(b)).then(size(b).total_cmp(&size(a))));
    effects.truncate(most);
    effects
}

/// All the points in order, or the best few if there are more than `most`.
pub(crate) fn points(sweep: &Sweep, most: usize) -> Vec<&DesignPoint> {
    let mut points: Vec<&DesignPoint> = sweep.points().iter().collect();
    if points.len() > most {
        let sign = if sweep.sense() == Sense::Maximize { -1.0 } else { 1.0 };
        let cost = |point: &DesignPoint| {
            point.objective().mean().map_or(f64::INFINITY, |mean| sign * mean)
        };
        points.sort_by(|a, b| {
            b.is_feasible().cmp(&a.is_feasible()).then(cost(a).total_cmp(&cost(b)))
        });
        points.truncate(most / 3);
    }
    points
}

/// The levels between which a main effect is the change.
pub(crate) fn levels(sweep: &Sweep, effect: &Effect) -> String {
    let factor = sweep.factors().iter().find(|factor| effect.factors() == [factor.name()]);
    factor.map_or(String::new(), |factor| {
        let label = effect.name()[factor.name().len()..]
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'));
        format!("{} to {}", factor.low(), label.map_or(factor.high().to_string(), str::to_owned))
    })
}

/// The aliases of the lowest orders, which are the likely ones.
pub(crate) fn aliases(effect: &Effect) -> String {
    let (all, order) = (effect.aliases(), |alias: &String| alias.matches('*').count() + 1);
    let highest = all.first().map_or(0, order).max(effect.factors().len() + 1);
    let shown = all.iter().take_while(|alias| order(alias) <= highest).take(MOST_ALIASES).count();
    match all.len() - shown {
        0 => all.join(", "),
        rest => format!("{} and {rest} more", all[..shown].join(", ")),
    }
}

pub(crate) fn fraction(sweep: &Sweep) -> Lines {
    let Some(fraction) = sweep.fraction() else { return Vec::new() };
    let (generators, words) = (fraction.generators(), fraction.defining_relation());
    let rest = if words.len() > 1 && words.len() == generators.len() {
        ", and their products"
    } else {
        ""
    };
    let lines = [
        ("Letters", fraction.letters().join(", ")),
        ("Generators", generators.join(", ")),
        ("Defining relation", format!("I = {}{rest}", words.join(" = "))),
    ];
    lines.into_iter().filter(|(_, text)| !text.is_empty()).collect()
}

pub(crate) fn metamodel(sweep: &Sweep) -> Lines {
    let Some(model) = sweep.metamodel() else { return Vec::new() };
    let order = if model.order() == 1 { "first" } else { "second" };
    let fit = match (model.r_squared(), model.degrees_of_freedom()) {
        (None, _) => "the response is the same at every point".to_owned(),
        (_, 0) => "saturated, so it meets every mean whether or not it is right".to_owned(),
        (Some(share), _) => format!("R² = {share:.4}"),
    };
    let mut lines =
        vec![("Fit", format!("{order} order; {fit}")), ("Lack of fit", lack_of_fit(model))];
    lines.extend(sweep.curvature().map(|curvature| {
        let verdict = match (curvature.half_width(), curvature.covers(0.0)) {
            (None, _) => "not tested",
            (_, true) => "none shows",
            (_, false) => "clear",
        };
        ("Curvature", format!("{verdict}: the corners less the centre are {curvature}"))
    }));
    if let Some(point) = model.stationary_point() {
        let values: Vec<String> = point.axes().map(|(value, _)| value.to_string()).collect();
        lines.extend([("Stationary point", stationary(point)), ("Eigenvalues", values.join(", "))]);
    }
    lines
}

fn lack_of_fit(model: &Metamodel) -> String {
    let Some(test) = model.lack_of_fit() else {
        let need = if model.degrees_of_freedom() == 0 {
            "more points than terms"
        } else {
            "two replications"
        };
        return format!("not tested, which takes {need}");
    };
    let evidence = match (test.f(), test.p_value()) {
        (None, _) => "no noise in the residuals".to_owned(),
        (Some(f), ..1e-4) => format!("F = {}, p < 0.0001", number(f)),
        (Some(f), p) => format!("F = {}, p = {p:.4}", number(f)),
    };
    match test.is_significant() {
        true => format!("clear ({evidence}): take the formula as a rough guide only"),
        false => format!("none shows ({evidence})"),
    }
}

fn stationary(point: &Stationary) -> String {
    let is_doubtful = !point.is_clear() && point.kind() != StationaryKind::Ridge;
    format!(
        "a {}{} {} the region, at {}, predicted {}",
        point.kind(),
        if is_doubtful { " (or a ridge, within the noise)" } else { "" },
        if point.is_inside() { "inside" } else { "outside" },
        point.x(),
        point.objective(),
    )
}
