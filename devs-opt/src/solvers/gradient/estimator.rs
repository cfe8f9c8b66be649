//! Ways to estimate a gradient from a few replications.

use std::f64::consts::PI;
use std::ops::Range;
use std::rc::Rc;

use crate::problem::geometry::axis;
use crate::solvers::dice::Dice;
use crate::solvers::patch::{Patch, Spread, Stencil};
use crate::{Candidate, Error, Search};

/// How a gradient in n variables is estimated. The points of one estimate share their random
/// numbers, unless the problem turns that off.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Estimator {
    /// A step up each axis: n + 1 replications, and a bias in proportion to the step.
    Forward,
    /// A step each way along each axis: 2n replications, and exact for a quadratic.
    Central,
    /// Spall's simultaneous perturbation, a step each way along a random diagonal: 2 replications,
    /// with each slope as noise in the others.
    Simultaneous,
    /// Each variable oscillates at its own frequency along a series of 2n replications, and its
    /// slope is the response at that frequency. Exact for a quadratic, and every replication
    /// tells of every slope.
    Frequency,
    /// The model measures the objective's derivative in each variable `x`, under the name `d_x` or
    /// `component.d_x`: 1 replication.
    Reported,
}

impl Estimator {
    /// The replications of one estimate.
    pub(super) fn cost(self, dimension: usize) -> usize {
        match self {
            Estimator::Forward => dimension + 1,
            Estimator::Central | Estimator::Frequency => 2 * dimension,
            Estimator::Simultaneous => 2,
            Estimator::Reported => 1,
        }
    }

    /// The coded points of one estimate.
    fn design(self, k: usize, dice: &mut Dice) -> Vec<Vec<f64>> {
        let both_ways = |row: Vec<f64>| [row.iter().map(|x| -x).collect(), row];
        // Squares and products of odd frequencies fall on even ones, so curvature adds no bias.
        let wave =
            |t: usize, i: usize| (PI * ((2 * i + 1) * (2 * t + 1)) as f64 / (4 * k) as f64).cos();
        match self {
            Estimator::Forward => (0..=k).map(|i| axis(k, i)).collect(),
            Estimator::Central => (0..k).flat_map(|i| both_ways(axis(k, i))).collect(),
            Estimator::Simultaneous => {
                both_ways((0..k).map(|_| [-1.0, 1.0][dice.below(2)]).collect()).into()
            }
            Estimator::Frequency => {
                (0..2 * k).map(|t| (0..k).map(|i| wave(t, i)).collect()).collect()
            }
            Estimator::Reported => Vec::new(),
        }
    }

    /// The slopes in coded units.
    fn slopes(self, design: &[Vec<f64>], costs: &[f64]) -> Vec<f64> {
        let (k, base) = (design[0].len(), costs[costs.len() - 1]);
        let slope = |i: usize| {
            let contrast: f64 = design.iter().zip(costs).map(|(x, y)| x[i] * (y - base)).sum();
            contrast / design.iter().map(|x| x[i] * x[i]).sum::<f64>()
        };
        (0..k).map(slope).collect()
    }
}

/// Draws estimates, each from random numbers that no earlier one used.
pub(super) struct Probe {
    pub(super) estimator: Estimator,
    pub(super) dice: Dice,
    drawn: u64,
}

impl Probe {
    pub(super) fn new(estimator: Estimator, search: &Search) -> Probe {
        Probe { estimator, dice: Dice::new(search.stream("perturbations")), drawn: 0 }
    }

    pub(super) fn stencil(&self, patch: &Patch) -> Option<Stencil> {
        let is_axial = matches!(self.estimator, Estimator::Forward | Estimator::Central);
        patch.stencil(if is_axial { Spread::Axes } else { Spread::Cube })
    }

    /// Up to `count` independent estimates of the cost's gradient, per unit of each variable.
    /// Those that meet a missing value are left out.
    pub(super) fn estimates(
        &mut self,
        search: &mut Search,
        at: Candidate,
        (patch, stencil): (&Patch, &Stencil),
        count: usize,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let numbers = self.drawn..self.drawn + count as u64;
        self.drawn = numbers.end;
        let mut estimates = match self.estimator {
            Estimator::Reported => search.derivatives(at, numbers)?,
            _ => self.differences(search, (patch, stencil), numbers)?,
        };
        estimates.retain(|estimate| estimate.iter().all(|slope| slope.is_finite()));
        Ok(estimates)
    }

    fn differences(
        &mut self,
        search: &mut Search,
        (patch, stencil): (&Patch, &Stencil),
        numbers: Range<u64>,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let (mut designs, mut batch) = (Vec::new(), Vec::new());
        let (mut design, mut points) = (Rc::new(Vec::new()), None::<Vec<Candidate>>);
        for number in numbers {
            if design.is_empty() || self.estimator == Estimator::Simultaneous {
                design = self.estimator.design(stencil.dimension(), &mut self.dice).into();
                points = design.iter().map(|x| patch.nearest(search, &stencil.offset(x))).collect();
            }
            if let Some(points) = &points {
                batch.extend(points.iter().map(|&point| (point, number)));
                designs.push(design.clone());
            }
        }
        let costs: Vec<f64> = search.sample(&batch)?.iter().map(|sample| sample[0]).collect();
        let estimate = |(design, costs): (&Rc<Vec<Vec<f64>>>, &[f64])| {
            let gradient = stencil.gradient(&self.estimator.slopes(design, costs));
            let each = gradient.iter().zip(&patch.units);
            each.map(|(slope, &unit)| if unit > 0.0 { slope / unit } else { 0.0 }).collect()
        };
        Ok(designs.iter().zip(costs.chunks(design.len().max(1))).map(estimate).collect())
    }
}
