//! The plots of a search.

use devs_opt::{Answer, Estimate, Sense, Visit};

use crate::report::Plot;

fn mean(visit: &Visit) -> f64 {
    visit.objective().mean().unwrap_or(f64::NAN)
}

/// The worst objective that a plot has room for. One very bad point would flatten all the rest.
#[derive(Clone, Copy)]
struct Edge {
    /// What turns the objective into a cost.
    sign: f64,
    cost: f64,
}

impl Edge {
    /// Three times as far from the best point as the best three quarters of the points reach.
    fn of(answer: &Answer) -> Edge {
        let sign = if answer.sense() == Sense::Maximize { -1.0 } else { 1.0 };
        let mut costs: Vec<f64> = answer.history().iter().map(|visit| sign * mean(visit)).collect();
        costs.retain(|cost| !cost.is_nan());
        costs.sort_by(f64::total_cmp);
        let quartile = costs.get(costs.len().saturating_sub(1) * 3 / 4);
        let cost = match costs.first().zip(quartile) {
            Some((best, quartile)) if quartile > best => best + 3.0 * (quartile - best),
            _ => f64::INFINITY,
        };
        let seen = answer.trail().last().map(|(_, visit)| mean(visit));
        Edge { sign, cost }.holding(seen).holding(answer.objective().and_then(Estimate::mean))
    }

    fn holding(self, objective: Option<f64>) -> Edge {
        Edge { cost: objective.map_or(self.cost, |it| self.cost.max(self.sign * it)), ..self }
    }

    fn hides(self, objective: f64) -> bool {
        self.sign * objective > self.cost
    }

    fn clamp(self, objective: f64) -> f64 {
        if self.hides(objective) { self.sign * self.cost } else { objective }
    }
}

/// Adds every point of the search, at its `place` on the x axis.
fn cloud(plot: Plot, answer: &Answer, edge: Edge, place: impl Fn(&Visit) -> f64) -> Plot {
    let (hidden, shown): (Vec<&Visit>, _) =
        answer.history().iter().partition(|visit| edge.hides(mean(visit)));
    let (feasible, broken): (Vec<&Visit>, _) = shown.iter().partition(|visit| visit.is_feasible());
    let at = |visit: &Visit| (place(visit), mean(visit));
    plot.crosses("breaks a constraint", broken.into_iter().map(at))
        .points("points tried", feasible.into_iter().map(at))
        .off_scale("worse, off the scale", hidden.into_iter().map(&place), edge.sign * edge.cost)
}

pub(super) fn progress(answer: &Answer) -> Plot {
    // The gain is the way from the start to the answer, so both must be in view.
    let start = answer.trail().next().map(|(_, visit)| mean(visit));
    let edge = Edge::of(answer).holding(start);
    let trail = answer.trail().map(|(at, visit)| (at as f64, edge.clamp(mean(visit))));
    let mut trail: Vec<_> = trail.filter(|(_, mean)| !mean.is_nan()).collect();
    trail.extend(trail.last().map(|&(_, last)| (answer.replications() as f64, last)));
    let plot = Plot::new("Progress", "replications", "objective").caption(
        "These means come from the search's own replications, so the best of them tend to look \
         better than they are.",
    );
    let mut plot = cloud(plot, answer, edge, |visit| visit.reached_after() as f64)
        .points("the start", start.map(|start| (0.0, start)))
        .steps("recommended", trail);
    let fresh = answer.objective().and_then(Estimate::mean);
    if let Some(fresh) = fresh {
        plot = plot.rule_y("the answer, on fresh replications", fresh);
    }
    let heights = || answer.history().iter().map(|visit| edge.clamp(mean(visit))).chain(fresh);
    let (low, high) = (heights().fold(f64::MAX, f64::min), heights().fold(f64::MIN, f64::max));
    // A logarithmic axis spreads out the low values, which are the good ones only in a minimum.
    let is_steep = answer.sense() == Sense::Minimize && low > 0.0 && high > 20.0 * low;
    if is_steep { plot.log_y() } else { plot }
}

/// The objective against one variable, unless that is not a number.
pub(super) fn along(answer: &Answer, index: usize) -> Option<Plot> {
    let (name, best) = answer.x().iter().nth(index)?;
    let plot = Plot::new(format_args!("Against {name}"), name, "objective");
    let plot = cloud(plot, answer, Edge::of(answer), |visit| visit.x().numbers()[index]);
    Some(plot.rule_x("the answer", best.as_f64()?))
}
