//! The step to the least point of a fitted surface, within the constraints and a trust region.

use nalgebra::{DMatrix, DVector};

use super::chart::{Chart, Spot, Wall};
use super::frame::{Frame, Spectrum, apply};
use super::surface::Surface;
use crate::problem::geometry::Row;
use crate::problem::projection::project;

pub(super) struct Step {
    pub(super) y: DVector<f64>,
    /// The Lagrange multiplier of each constraint on a mean.
    pub(super) multipliers: Vec<f64>,
    /// The Lagrangian's curvature.
    pub(super) hessian: DMatrix<f64>,
}

pub(super) struct Local<'a> {
    pub(super) chart: &'a Chart<'a>,
    pub(super) frame: &'a Frame,
    /// The cost's, and then each slack's.
    pub(super) surfaces: &'a [Surface],
    pub(super) radius: f64,
    /// The standard errors by which a constraint on a mean is to hold.
    pub(super) caution: f64,
}

impl Local<'_> {
    pub(super) fn step(&self) -> Option<Step> {
        self.step_within(&[])
    }

    /// The feasible point that a step leads to. Once its integers are rounded, the other variables
    /// move again to suit them.
    pub(super) fn destination(&self, step: &Step) -> Option<Vec<f64>> {
        let Local { chart, frame, .. } = self;
        let at = |y: &DVector<f64>| {
            chart.feasible(&Spot { v: frame.position(y), ..frame.centre.clone() })
        };
        let rounded = at(&step.y)?;
        let integers = || (0..chart.axes.len()).filter(|&axis| chart.axes[axis].is_integer);
        if integers().next().is_none() {
            return Some(rounded);
        }
        let rounded = if self.surfaces.len() == 1 { self.polished(rounded) } else { rounded };
        if chart.is_discrete() {
            return Some(rounded);
        }
        let shift = chart.spot(&rounded).v - &frame.centre.v;
        let pins = integers().map(|axis| chart.direction(axis)).flat_map(|normal| {
            let slack = normal.dot(&shift);
            [Wall { normal: -&normal, slack }, Wall { normal, slack: -slack }]
        });
        let wider = Local { radius: self.radius + 2.0 * (&frame.inverse * &shift).norm(), ..*self };
        wider.step_within(&pins.collect::<Vec<_>>()).and_then(|step| at(&step.y)).or(Some(rounded))
    }

    /// Rounding one variable at a time can miss the quadratic's best whole numbers, so this moves
    /// one or two of them at a time while that clearly gains.
    fn polished(&self, mut x: Vec<f64>) -> Vec<f64> {
        let (Local { chart, frame, .. }, cost) = (self, &self.surfaces[0]);
        let integers = chart.axes.iter().enumerate().filter(|(_, axis)| axis.is_integer);
        let moves = integers.flat_map(|(i, axis)| {
            let step =
                apply(&frame.inverse, &chart.direction(i)) / axis.slope(axis.u(x[axis.variable]));
            [(axis.variable, -1.0, -&step), (axis.variable, 1.0, step)]
        });
        let moves: Vec<(usize, f64, DVector<f64>)> = moves.collect();
        let bends: Vec<DVector<f64>> = moves.iter().map(|one| &cost.hessian * &one.2).collect();
        let mut y = frame.local(&chart.spot(&x).v);
        for _ in 0..3 {
            let slope = &cost.gradient + &cost.hessian * &y;
            let change = |a: usize| {
                slope.dot(&moves[a].2)
                    + bends[a].dot(&moves[a].2) / 2.0
                    + 0.5 * cost.slope_error * moves[a].2.norm()
            };
            let singles: Vec<f64> = (0..moves.len()).map(change).collect();
            let pairs = (0..moves.len()).flat_map(|a| (0..a - a % 2).map(move |b| (a, b)));
            let pairs = pairs.map(|(a, b)| {
                (singles[a] + singles[b] + bends[a].dot(&moves[b].2), [Some(a), Some(b)])
            });
            let mut gains: Vec<_> = (0..moves.len())
                .map(|a| (singles[a], [Some(a), None]))
                .chain(pairs)
                .filter(|one| one.0 < 0.0)
                .collect();
            gains.sort_by(|a, b| a.0.total_cmp(&b.0));
            let moved = gains.iter().find_map(|(_, chosen)| {
                let (mut x, mut y) = (x.clone(), y.clone());
                for (variable, by, step) in chosen.iter().flatten().map(|&a| &moves[a]) {
                    x[*variable] += by;
                    y += step;
                }
                (y.norm() < 1.3 * self.radius && chart.region.contains(&chart.region.scaled(&x)))
                    .then_some((x, y))
            });
            let Some(moved) = moved else { break };
            (x, y) = moved;
        }
        x
    }

    fn step_within(&self, pins: &[Wall]) -> Option<Step> {
        let (cost, slacks) = self.surfaces.split_first()?;
        let walls = self.chart.walls(&self.frame.centre);
        let local =
            |wall: &Wall| Wall { normal: apply(&self.frame.root, &wall.normal), slack: wall.slack };
        let mut walls: Vec<Wall> = walls.iter().chain(pins).map(local).collect();
        walls.retain(|wall| wall.slack < 2.0 * self.radius * wall.normal.norm());
        let mut hessian = cost.hessian.clone();
        let mut step = self.solve(&hessian, &walls)?;
        if step.multipliers.iter().any(|&multiplier| multiplier > 0.0) {
            slacks
                .iter()
                .zip(&step.multipliers)
                .for_each(|(slack, &by)| hessian -= &slack.hessian * by);
            step = self.solve(&hessian, &walls)?;
        }
        Some(step)
    }

    fn solve(&self, hessian: &DMatrix<f64>, walls: &[Wall]) -> Option<Step> {
        let (cost, slacks) = self.surfaces.split_first()?;
        let spectrum = Spectrum::of(hessian.clone())?;
        // Damping keeps slopes that are only noise from carrying the centre about.
        let size = spectrum.values.amax().max(cost.gradient.amax()).max(1e-300);
        let mut damping = (2.0 * cost.slope_error).max(1e-9 * size);
        let mut demand = 1.0;
        for _ in 0..60 {
            // A broken constraint is mended only as far as the trust region allows.
            let means = slacks.iter().map(|slack| {
                let margin = slack.level - self.caution * slack.level_error;
                let reachable = margin.max(-0.8 * self.radius * slack.gradient.norm());
                Wall { normal: slack.gradient.clone(), slack: reachable.max(demand * reachable) }
            });
            let all: Vec<Wall> = means.chain(walls.iter().cloned()).collect();
            // With y = root · w, the least point is the nearest feasible one to the free minimum.
            let root = spectrum.mapped(|curvature| (size / (curvature.max(0.0) + damping)).sqrt());
            let rows: Vec<Row> = all
                .iter()
                .map(|wall| Row::new(apply(&root, &wall.normal).data.into(), -wall.slack))
                .collect();
            let free = &root * &cost.gradient / -size;
            let nearest = project(free.as_slice(), &rows.iter().collect::<Vec<_>>());
            let y = nearest.map(|w| &root * DVector::from_vec(w));
            match y {
                Some(y) if y.norm() <= 1.05 * self.radius => {
                    let pull =
                        spectrum.mapped(|curvature| curvature.max(0.0)) * &y + &cost.gradient;
                    let multipliers = multipliers(&all, slacks.len(), &y, &pull);
                    return Some(Step { y, multipliers, hessian: hessian.clone() });
                }
                Some(y) if damping < 1e3 * size / self.radius => {
                    damping *= (y.norm() / self.radius).max(1.5);
                }
                _ if demand == 0.0 || slacks.is_empty() => return None,
                _ => demand = if demand < 0.1 { 0.0 } else { demand / 2.0 },
            }
        }
        None
    }
}

/// The weights with which the first `count` walls hold back the `pull` at y.
fn multipliers(walls: &[Wall], count: usize, y: &DVector<f64>, pull: &DVector<f64>) -> Vec<f64> {
    let is_active = |wall: &Wall| wall.slack + wall.normal.dot(y) < 1e-7 * wall.normal.norm();
    let mut weights = vec![0.0; walls.len()];
    let mut rest = pull.clone();
    // Non-negative least squares, one wall at a time.
    for _ in 0..if count == 0 { 0 } else { 30 } {
        for (wall, weight) in walls.iter().zip(&mut weights).filter(|(wall, _)| is_active(wall)) {
            let change = (rest.dot(&wall.normal) / wall.normal.norm_squared()).max(-*weight);
            *weight += change;
            rest -= &wall.normal * change;
        }
    }
    weights.truncate(count);
    weights
}
