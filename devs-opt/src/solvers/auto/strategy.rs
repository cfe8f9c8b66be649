//! How a ranked generation moves and reshapes its frame: Hansen's CMA-ES, with negative weights for
//! the worst points and a table of probabilities for each categorical variable.

use nalgebra::{DMatrix, DVector};

use super::chart::{Chart, Spot};
use super::frame::{Frame, MOST_COUPLED, Spectrum, apply};
use crate::solvers::dice::Dice;

pub(super) struct Strategy {
    pub(super) size: usize,
    /// The recent steps of the centre, summed to adapt the size and to adapt the shape.
    size_path: DVector<f64>,
    shape_path: DVector<f64>,
    /// How much lying outside the region counts against a point, beside its rank.
    strictness: f64,
    chances: Vec<Vec<f64>>,
}

impl Strategy {
    /// The usual population, `growth` times as large.
    pub(super) fn new(chart: &Chart, start: &Spot, growth: usize) -> Strategy {
        let k = chart.dimension();
        let variables = (k + 2 * chart.categories.len()).max(2) as f64;
        let chances = chart.categories.iter().zip(&start.choice).map(|(&(_, values), &first)| {
            (0..values)
                .map(|value| 0.8 / values as f64 + if value == first { 0.2 } else { 0.0 })
                .collect()
        });
        Strategy {
            size: growth * (4 + (3.0 * variables.ln()) as usize),
            size_path: DVector::zeros(k),
            shape_path: DVector::zeros(k),
            strictness: 0.5,
            chances: chances.collect(),
        }
    }

    pub(super) fn draw(&self, frame: &Frame, dice: &mut Dice) -> Vec<Spot> {
        let k = frame.centre.v.len();
        // Orthogonal directions cover more than independent ones.
        let directions: Vec<DVector<f64>> = (0..self.size.div_ceil(k.max(1)))
            .flat_map(|_| orthonormal(k, self.size.min(k), dice))
            .collect();
        let spot = |index: usize| {
            let length = DVector::from_fn(k, |_, _| dice.normal()).norm();
            let v = directions
                .get(index)
                .map_or(frame.centre.v.clone(), |unit| frame.position(&(unit * length)));
            Spot { v, choice: self.chances.iter().map(|chances| dice.weighted(chances)).collect() }
        };
        (0..self.size).map(spot).collect()
    }

    pub(super) fn forget_path(&mut self) {
        self.size_path.fill(0.0);
        self.shape_path.fill(0.0);
    }

    pub(super) fn update(
        &mut self,
        chart: &Chart,
        frame: &mut Frame,
        drawn: &[Spot],
        ranks: &DVector<f64>,
    ) {
        let (count, k) = (drawn.len(), frame.centre.v.len());
        let outside = |spot: &Spot| {
            let gap = chart
                .inside(spot)
                .map_or(f64::MAX, |inside| apply(&frame.inverse, &(inside - &spot.v)).norm());
            if gap < 1e-6 { 0.0 } else { gap }
        };
        let gaps: Vec<f64> = drawn.iter().map(outside).collect();
        let merit = |i: usize| {
            ranks[i] + self.strictness * gaps.iter().filter(|&&gap| gap < gaps[i]).count() as f64
        };
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| merit(a).total_cmp(&merit(b)));
        let is_astray = outside(&frame.centre) > 0.5 * (k as f64).sqrt();
        self.strictness = (self.strictness * if is_astray { 1.3 } else { 0.9 }).clamp(0.1, 3.0);

        let raw: Vec<f64> =
            (1..=count).map(|place| ((count + 1) as f64 / 2.0 / place as f64).ln()).collect();
        let total = |sign: f64| raw.iter().map(|weight| (sign * weight).max(0.0)).sum::<f64>();
        let weights: Vec<f64> = raw.iter().map(|weight| weight / total(weight.signum())).collect();
        let parents = || order.iter().zip(&weights).filter(|(_, weight)| **weight > 0.0);
        for (variable, chances) in self.chances.iter_mut().enumerate() {
            let floor = 0.15 / (chances.len() * chart.categories.len()) as f64;
            chances.iter_mut().for_each(|chance| *chance = (0.8 * *chance).max(floor));
            parents().for_each(|(&i, weight)| chances[drawn[i].choice[variable]] += 0.2 * weight);
            let likeliest = (0..chances.len()).max_by(|&a, &b| chances[a].total_cmp(&chances[b]));
            frame.centre.choice[variable] = likeliest.unwrap_or(0);
        }
        if k == 0 {
            return;
        }

        let n = k as f64;
        let steps: Vec<DVector<f64>> =
            drawn.iter().map(|spot| frame.local(&spot.v).cap_magnitude(n.sqrt() + 2.5)).collect();
        let shift =
            parents().fold(DVector::zeros(k), |sum, (&i, &weight)| sum + &steps[i] * weight);
        let mass = parents().map(|(_, weight)| *weight * *weight).sum::<f64>().recip();
        let size_rate = (mass + 2.0) / (n + mass + 5.0);
        let shape_rate = (4.0 + mass / n) / (n + 4.0 + 2.0 * mass / n);
        for (path, rate) in [(&mut self.size_path, size_rate), (&mut self.shape_path, shape_rate)] {
            path.axpy((rate * (2.0 - rate) * mass).sqrt(), &shift, 1.0 - rate);
        }
        let expected = n.sqrt() * (1.0 - 1.0 / (4.0 * n) + 1.0 / (21.0 * n * n));
        let damping = 1.0 + size_rate + 2.0 * (((mass - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0);
        let is_flat = ranks.min() == ranks.max();
        let growth =
            (size_rate / damping * (self.size_path.norm() / expected - 1.0)).min(0.7).exp()
                * if is_flat { 1.4 } else { 1.0 };

        // A diagonal has fewer entries to learn, and so learns faster.
        let haste = if k > MOST_COUPLED { (n + 2.0) / 3.0 } else { 1.5 };
        let path_rate = (haste * 2.0 / ((n + 1.3).powi(2) + mass)).min(0.3);
        let rank_rate =
            (haste * 2.0 * (mass - 1.75 + 1.0 / mass) / ((n + 2.0).powi(2) + mass)).min(0.6);
        let mut change = DMatrix::identity(k, k) * -path_rate;
        let path = self.shape_path.cap_magnitude(2.0 * expected);
        change.ger(path_rate, &path, &path, 1.0);
        for (&i, &weight) in order.iter().zip(&weights) {
            let length = if weight < 0.0 { n / steps[i].norm_squared().max(1e-9) } else { 1.0 };
            change.ger(rank_rate * weight * length, &steps[i], &steps[i], 1.0);
        }
        // Where a few variables matter far more than the rest, only their axes should shrink.
        let boost = (0.3 * n).min(0.5 / rank_rate);
        if k <= MOST_COUPLED && boost > 1.0 {
            change.set_diagonal(&change.diagonal().map(|own| (boost * own).exp_m1()));
        }
        let growth = growth.max(growth.sqrt());
        frame.centre.v = frame.position(&shift);
        if let Some(change) = Spectrum::of(change) {
            frame.reshape(
                chart,
                &change.mapped(|change| growth * growth * (1.0 + change).max(0.3)),
                0.3,
            );
        }
    }
}

/// Random unit vectors at right angles to each other.
pub(super) fn orthonormal(dimension: usize, count: usize, dice: &mut Dice) -> Vec<DVector<f64>> {
    let mut units: Vec<DVector<f64>> = Vec::new();
    for _ in 0..count {
        let random = DVector::from_fn(dimension, |_, _| dice.normal());
        units.push(
            units.iter().fold(random, |rest, unit| &rest - unit * unit.dot(&rest)).normalize(),
        );
    }
    units
}
