//! The plots of a designed experiment.

use devs_core::Value;
use devs_opt::{Estimate, Factor, Metamodel, Point, Sweep};

use super::words;
use crate::report::{Interval, Plot};

const MOST_EFFECTS: usize = 20;
const MOST_FACTORS: usize = 6;
const MOST_INTERACTIONS: usize = 2;
const MOST_LEVELS: usize = 60;
const STEPS: u32 = 40;

/// The low end, the mean and the high end, with NaN for what is unknown.
fn ends(estimate: &Estimate) -> [f64; 3] {
    let (mean, half) =
        (estimate.mean().unwrap_or(f64::NAN), estimate.half_width().unwrap_or(f64::NAN));
    [mean - half, mean, mean + half]
}

fn interval(label: String, estimate: &Estimate, highlight: bool) -> Interval {
    let [low, value, high] = ends(estimate);
    Interval { label, value, low, high, highlight }
}

fn curve(plot: Plot, label: &str, along: &[(f64, Estimate)]) -> Plot {
    let along = || along.iter().map(|(x, estimate)| (*x, ends(estimate)));
    plot.band(label, along().map(|(x, [low, _, high])| (x, low, high)))
        .line(label, along().map(|(x, [_, mean, _])| (x, mean)))
}

fn place(point: &Point, factor: &Factor) -> f64 {
    point.get(factor.name()).and_then(Value::as_f64).unwrap_or(f64::NAN)
}

fn range(factor: &Factor) -> (f64, f64) {
    [factor.low(), factor.high()].map(|end| end.as_f64().unwrap_or(f64::NAN)).into()
}

/// `base` with these factors moved.
fn moved(base: &Point, changes: &[(&Factor, Value)]) -> Point {
    Point::new(base.iter().map(|(name, value)| {
        let change = changes.iter().find(|(factor, _)| factor.name() == name);
        (name, change.map_or(value, |change| &change.1).clone())
    }))
}

/// The factors, from the one with the largest effect of any kind.
fn ranked(sweep: &Sweep) -> Vec<&Factor> {
    let size = |factor: &Factor| {
        let square = format!("{}^2", factor.name());
        let squares = sweep
            .metamodel()
            .into_iter()
            .flat_map(Metamodel::coefficients)
            .filter(|(name, _)| *name == square);
        let main = sweep.effects().iter().filter(|effect| effect.factors() == [factor.name()]);
        let sizes = main.map(|effect| effect.estimate()).chain(squares.map(|(_, size)| size));
        sizes.filter_map(Estimate::mean).map(f64::abs).fold(0.0, f64::max)
    };
    let mut factors: Vec<_> = sweep.factors().iter().map(|factor| (size(factor), factor)).collect();
    factors.sort_by(|a, b| b.0.total_cmp(&a.0));
    factors.into_iter().map(|(_, factor)| factor).collect()
}

/// The values at which to draw a factor: the design's own if it is balanced.
fn levels(sweep: &Sweep, factor: &Factor) -> Vec<Value> {
    let (low, high) = range(factor);
    let mut numbers: Vec<f64> = match factor.labels() {
        Some(labels) => return labels.iter().take(MOST_LEVELS).cloned().collect(),
        None if !sweep.is_balanced() => (0..=STEPS)
            .map(|step| f64::from(step) / f64::from(STEPS))
            .map(|t| low * (1.0 - t) + high * t)
            .collect(),
        None => sweep.points().iter().map(|point| place(point.x(), factor)).collect(),
    };
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    let (last, count) = (numbers.len() - 1, numbers.len().min(10 * MOST_LEVELS));
    (0..count).map(|i| numbers[i * last / (count - 1).max(1)].into()).collect()
}

/// A factorial's centre has every factor in the middle, so it is no level of one alone.
fn skips_centre(sweep: &Sweep) -> bool {
    sweep.curvature().is_some() && sweep.factors().len() > 1
}

/// The response with these factors set: averaged over the rest, or fitted at the best point.
fn response(sweep: &Sweep, set: &[(&Factor, Value)]) -> Option<Estimate> {
    if !sweep.is_balanced() {
        return sweep.metamodel()?.predict(&moved(sweep.best().x(), set)).ok();
    }
    let is_left_out = |point: &Point| {
        let is_inner = |factor: &Factor| {
            place(point, factor) > range(factor).0 && place(point, factor) < range(factor).1
        };
        skips_centre(sweep) && sweep.factors().iter().any(is_inner)
    };
    sweep.average(|point| {
        !is_left_out(point)
            && set.iter().all(|(factor, value)| match value.as_f64() {
                Some(number) => place(point, factor) == number,
                None => point.get(factor.name()) == Some(value),
            })
    })
}

fn caption(sweep: &Sweep, shown: usize) -> &'static str {
    match (sweep.is_balanced(), sweep.factors().len() > shown) {
        (true, true) => "Means over the other factors, with their intervals.",
        (true, false) => "Means, with their intervals.",
        (false, true) => {
            "The metamodel and its interval, with the other factors as at the best point."
        }
        (false, false) => "The metamodel, with its interval.",
    }
}

/// The response along one factor: once, or at each of another's levels.
fn profile(sweep: &Sweep, factor: &Factor, by: Option<&Factor>) -> Plot {
    let name = factor.name();
    let title = by.map_or(format!("Response against {name}"), |by| {
        format!("Interaction of {name} and {}", by.name())
    });
    let series: Vec<Option<(&Factor, Value)>> = match by {
        None => vec![None],
        Some(by) => {
            let values = by.labels().map_or(vec![by.low(), by.high()], <[Value]>::to_vec);
            values.into_iter().take(MOST_FACTORS).map(|value| Some((by, value))).collect()
        }
    };
    let (mut plot, mut rows) = (Plot::new(&title, name, "response"), Vec::new());
    for other in series {
        let label =
            other.as_ref().map_or(String::new(), |(by, value)| format!("{} = {value}", by.name()));
        let at = |level: Value| {
            let set: Vec<_> = other.iter().cloned().chain([(factor, level.clone())]).collect();
            Some((level, response(sweep, &set)?))
        };
        let along = levels(sweep, factor).into_iter().filter_map(at);
        if factor.labels().is_some() {
            let comma = if by.is_some() { ", " } else { "" };
            rows.extend(
                along.map(|(level, mean)| interval(format!("{level}{comma}{label}"), &mean, false)),
            );
            continue;
        }
        let along: Vec<_> =
            along.filter_map(|(level, mean)| Some((level.as_f64()?, mean))).collect();
        plot = curve(plot, &label, &along);
        if sweep.is_balanced() {
            plot = plot.points(&label, along.iter().map(|(x, mean)| (*x, ends(mean)[1])));
        }
    }
    if factor.labels().is_some() {
        plot = Plot::intervals(title, "response", rows);
    } else if !sweep.is_balanced() && sweep.factors().len() == 1 {
        let seen = sweep
            .points()
            .iter()
            .map(|point| (place(point.x(), factor), ends(point.objective())[1]));
        plot = plot.points("simulated", seen);
    }
    plot.caption(caption(sweep, 1 + usize::from(by.is_some())))
}

pub(super) fn of_effects(sweep: &Sweep) -> Vec<Plot> {
    let all = words::effects(sweep, usize::MAX);
    let rows = all.iter().take(MOST_EFFECTS).map(|effect| {
        interval(effect.name().to_owned(), effect.estimate(), effect.is_significant())
    });
    let title = if all.len() > MOST_EFFECTS { "The leading effects" } else { "Effects" };
    let overview = Plot::intervals(title, "change in the response", rows).rule_x("", 0.0).wide();
    let mut plots =
        vec![overview.caption("An interval that crosses the dashed line at 0 may be noise.")];
    let is_estimated =
        |factor: &&Factor| all.iter().any(|effect| effect.factors() == [factor.name()]);
    let factors = ranked(sweep).into_iter().filter(is_estimated).take(MOST_FACTORS);
    plots.extend(factors.map(|factor| profile(sweep, factor, None)));
    let mut pairs: Vec<&[String]> = Vec::new();
    for effect in all.iter().filter(|effect| effect.factors().len() == 2) {
        if pairs.len() < MOST_INTERACTIONS
            && !pairs.contains(&effect.factors())
            && (pairs.is_empty() || effect.is_significant())
        {
            pairs.push(effect.factors());
        }
    }
    for names in pairs {
        let mut pair = ranked(sweep);
        pair.retain(|factor| names.iter().any(|name| name == factor.name()));
        pair.sort_by_key(|factor| factor.labels().is_some());
        plots.push(profile(sweep, pair[0], Some(pair[1])));
    }
    plots
}

pub(super) fn of_metamodel(sweep: &Sweep, model: &Metamodel) -> Vec<Plot> {
    let (best, mut plots) = (sweep.best().x(), Vec::new());
    let value = |point: &Point| model.value(point).unwrap_or(f64::NAN);
    let numeric: Vec<&Factor> =
        ranked(sweep).into_iter().filter(|factor| factor.labels().is_none()).collect();
    if let [x, y, ..] = numeric[..] {
        let at = |point: &Point| (place(point, x), place(point, y));
        let rest = if sweep.factors().len() > 2 {
            " The other factors are as at the best point."
        } else {
            ""
        };
        let mut places: Vec<_> = sweep.points().iter().map(|point| at(point.x())).collect();
        places.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        places.dedup();
        let plot = Plot::new("Response contours", x.name(), y.name())
            .contours(range(x), range(y), |a, b| {
                value(&moved(best, &[(x, a.into()), (y, b.into())]))
            })
            .points("design points", places)
            .points("best seen", [at(best)])
            .caption(format_args!(
                "The metamodel: the stronger the purple, the higher the response.{rest}"
            ));
        let level = model.stationary_point().filter(|point| point.is_inside());
        plots.push(level.into_iter().fold(plot, |plot, point| {
            plot.points(&format!("fitted {}", point.kind()), [at(point.x())])
        }));
    }
    let pairs: Vec<(f64, f64)> =
        sweep.points().iter().map(|point| (value(point.x()), ends(point.objective())[1])).collect();
    let all = || pairs.iter().flat_map(|&(fitted, seen)| [fitted, seen]);
    let diagonal = [all().fold(f64::INFINITY, f64::min), all().fold(f64::NEG_INFINITY, f64::max)];
    let plot = Plot::new("Predicted against observed", "predicted", "observed mean")
        .points("", pairs.iter().copied());
    plots.push(
        plot.dashed("", diagonal.map(|end| (end, end)))
            .caption("A good metamodel keeps the points near the line."),
    );
    plots
}
