//! Coordinates in which a problem looks as much like a round bowl as can be told beforehand.
//!
//! Each numeric variable has an axis u, on which its likely range is about 1. Equalities leave a
//! subspace of those axes, and a position v has a coordinate for each of its dimensions.

use nalgebra::{DMatrix, DVector};

use crate::problem::geometry::{Basis, Row, axis};
use crate::problem::region::Region;

/// An axis with one bound is logarithmic, but linear within this share of the start's distance from
/// the bound, so that the bound can be reached.
const KNEE: f64 = 0.125;
/// The unit of such an axis, as a natural logarithm.
const LOG_UNIT: f64 = 2.5;

pub(super) struct Axis {
    pub(super) variable: usize,
    limits: (f64, f64),
    anchor: f64,
    /// Where a logarithmic axis turns linear.
    knee: Option<f64>,
    unit: f64,
    pub(super) is_integer: bool,
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Axis {
    fn new(region: &Region, index: usize, start: f64, is_in_row: bool) -> Axis {
        let (variable, (min, max)) = (&region.variables[index], limits(region, index));
        // A strict inequality moves a start or a bound of 0 by a hair, which is no guide to size.
        let is_zero =
            |x: f64| x == 0.0 || (x.abs() < 1e-8 && variable.origin() != x && variable.min() != x);
        let size = |x: f64| if is_zero(x) { 1.0 } else { x.abs().max(x.abs().sqrt()) };
        let gap = |bound: f64| match (start - bound).abs() {
            gap if gap > 1e-9 * size(bound) => gap,
            _ => size(bound),
        };
        let range = max - min;
        let is_lopsided = min >= 0.0 && start > min && range > 20.0 * (start - min);
        let (anchor, knee) = match (min.is_finite(), max.is_finite()) {
            _ if is_in_row => (start, None),
            (true, true) if min > 0.0 && max >= 100.0 * min => {
                (min, Some(min.max(1e-6 * range).min(gap(min))))
            }
            (true, true) if is_lopsided => (min, Some(gap(min))),
            (true, false) => (min, Some(KNEE * gap(min))),
            (false, true) => (max, Some(KNEE * gap(max))),
            _ => (start, None),
        };
        let is_integer = variable.is_integer();
        let knee = knee.map(|knee| if is_integer { knee.max(2.0) } else { knee });
        let mut axis = Axis {
            variable: index,
            limits: (min, max),
            anchor,
            knee,
            unit: 1.0,
            is_integer,
            low: 0.0,
            high: 0.0,
        };
        axis.unit = match (axis.u(max) - axis.u(min), knee) {
            (span, None)
                if span < 1e6 * size(start) || variable.start().is_none() && span < 1e100 =>
            {
                span
            }
            (span, Some(_)) if span.is_finite() => span,
            (_, Some(_)) => LOG_UNIT,
            (_, None) => 2.0 * size(start).max(if is_integer { 4.0 } else { 0.0 }),
        };
        Axis { low: axis.u(min), high: axis.u(max), ..axis }
    }

    /// The value at u. Within rounding of an end, it is that end exactly.
    fn x(&self, u: f64) -> f64 {
        match (u - self.low, self.high - u) {
            (-1e-14..=1e-14, _) => self.limits.0,
            (_, -1e-14..=1e-14) => self.limits.1,
            _ => {
                self.anchor
                    + self
                        .knee
                        .map_or(u * self.unit, |knee| knee * (u * self.unit).min(200.0).sinh())
            }
        }
    }

    pub(super) fn u(&self, x: f64) -> f64 {
        self.knee.map_or(x - self.anchor, |knee| ((x - self.anchor) / knee).asinh()) / self.unit
    }

    /// dx/du.
    pub(super) fn slope(&self, u: f64) -> f64 {
        self.unit * self.knee.map_or(1.0, |knee| knee * (u * self.unit).cosh())
    }

    pub(super) fn is_logarithmic(&self) -> bool {
        self.knee.is_some()
    }

    pub(super) fn is_bounded(&self) -> bool {
        self.high - self.low < 1.5
    }
}

/// Whether a constraint ties several variables together, and is not just a bound.
fn is_joint(row: &Row) -> bool {
    row.variables().len() > 1
}

/// A variable's bounds, narrowed by the constraints on it alone.
fn limits(region: &Region, index: usize) -> (f64, f64) {
    let variable = &region.variables[index];
    let own = region.linear().iter().filter(|row| row.normal[index] != 0.0 && !is_joint(row));
    let origin = vec![0.0; region.dimension()];
    own.fold((variable.min(), variable.max()), |(min, max), row| {
        let edge = -row.slack(&origin) / row.normal[index] * region.scales[index];
        if row.normal[index] > 0.0 { (min.max(edge), max) } else { (min, max.min(edge)) }
    })
}

/// A position, and a value's index for each categorical variable.
#[derive(Clone)]
pub(super) struct Spot {
    pub(super) v: DVector<f64>,
    pub(super) choice: Vec<usize>,
}

/// The half-space slack + normal · step ≥ 0, for a step from some position.
#[derive(Clone)]
pub(super) struct Wall {
    pub(super) normal: DVector<f64>,
    pub(super) slack: f64,
}

pub(super) struct Chart<'a> {
    pub(super) region: &'a Region,
    pub(super) axes: Vec<Axis>,
    /// Each categorical variable, and how many values it has.
    pub(super) categories: Vec<(usize, usize)>,
    start: Vec<f64>,
    /// u = origin + basis · v, and the basis is orthonormal. With no equalities it is the identity.
    origin: DVector<f64>,
    basis: DMatrix<f64>,
}

impl<'a> Chart<'a> {
    pub(super) fn new(region: &'a Region, start: &[f64]) -> Chart<'a> {
        let (mut axes, mut categories) = (Vec::new(), Vec::new());
        let linear = region.linear();
        for (index, variable) in region.variables.iter().enumerate() {
            let rows = || linear.iter().filter(|row| row.normal[index] != 0.0);
            let (min, max) = limits(region, index);
            match variable.unordered() {
                _ if min >= max => {}
                Some(count) if rows().next().is_none() => categories.push((index, count)),
                _ => axes.push(Axis::new(region, index, start[index], rows().any(is_joint))),
            }
        }
        let z = region.scaled(start);
        let is_equality = |row: &&Row| {
            let faces = |other: &Row| row.slope(&other.normal) < 1e-12 - 1.0;
            row.is_active(&z) && linear.iter().any(|other| faces(other) && other.is_active(&z))
        };
        let mut held = Basis::default();
        for row in linear.iter().filter(is_equality) {
            let entry = |on: &Axis| row.normal[on.variable] * on.unit / region.scales[on.variable];
            held.add(&axes.iter().map(entry).collect::<Vec<_>>());
        }
        let basis = match held.rank() {
            0 => DMatrix::identity(axes.len(), axes.len()),
            rank => {
                (0..axes.len()).for_each(|i| _ = held.add(&axis(axes.len(), i)));
                let free = &held.units()[rank..];
                DMatrix::from_fn(axes.len(), free.len(), |row, column| free[column][row])
            }
        };
        let origin =
            DVector::from_iterator(axes.len(), axes.iter().map(|on| on.u(start[on.variable])));
        Chart { region, axes, categories, start: start.to_vec(), origin, basis }
    }

    pub(super) fn dimension(&self) -> usize {
        self.basis.ncols()
    }

    pub(super) fn is_discrete(&self) -> bool {
        self.axes.iter().all(|axis| axis.is_integer)
    }

    /// How an axis changes with the position.
    pub(super) fn direction(&self, axis: usize) -> DVector<f64> {
        self.basis.row(axis).transpose()
    }

    pub(super) fn u(&self, v: &DVector<f64>) -> DVector<f64> {
        if self.basis.is_square() { &self.origin + v } else { &self.origin + &self.basis * v }
    }

    /// The position nearest to a point on the axes.
    pub(super) fn v(&self, u: &DVector<f64>) -> DVector<f64> {
        self.within(u - &self.origin)
    }

    /// The part of a step on the axes that keeps the equalities, as a change of position.
    fn within(&self, step: DVector<f64>) -> DVector<f64> {
        if self.basis.is_square() { step } else { self.basis.tr_mul(&step) }
    }

    pub(super) fn spot(&self, x: &[f64]) -> Spot {
        let u = self.axes.iter().map(|axis| axis.u(x[axis.variable]));
        let choice = self.categories.iter().map(|&(index, _)| x[index].round() as usize).collect();
        Spot { v: self.v(&DVector::from_iterator(self.axes.len(), u)), choice }
    }

    /// In the region's own coordinates.
    fn z(&self, spot: &Spot) -> Vec<f64> {
        let mut x = self.start.clone();
        self.axes.iter().zip(&self.u(&spot.v)).for_each(|(axis, &u)| x[axis.variable] = axis.x(u));
        self.categories.iter().zip(&spot.choice).for_each(|(at, &value)| x[at.0] = value as f64);
        self.region.scaled(&x)
    }

    /// The values of a feasible point near a spot.
    pub(super) fn feasible(&self, spot: &Spot) -> Option<Vec<f64>> {
        Some(self.region.unscaled(&self.region.feasible(&self.z(spot), &[])?))
    }

    /// A position near a spot that meets the constraints, but whose integers may be fractional.
    pub(super) fn inside(&self, spot: &Spot) -> Option<DVector<f64>> {
        Some(self.spot(&self.region.unscaled(&self.region.relaxed(&self.z(spot), &[])?)).v)
    }

    /// The bounds and the constraints on variables, as seen from a spot.
    pub(super) fn walls(&self, spot: &Spot) -> Vec<Wall> {
        let (u, z) = (self.u(&spot.v), self.z(spot));
        let bounds = self.axes.iter().enumerate().flat_map(|(i, axis)| {
            let normal = self.direction(i);
            [
                Wall { normal: -&normal, slack: axis.high - u[i] },
                Wall { normal, slack: u[i] - axis.low },
            ]
        });
        let tangents = self.region.tangents(&z);
        let rows = self.region.linear().iter().chain(&tangents).filter_map(|row| {
            let entry = |(on, &u): (&Axis, &f64)| {
                row.normal[on.variable] * on.slope(u) / self.region.scales[on.variable]
            };
            let on_axes = DVector::from_iterator(u.len(), self.axes.iter().zip(&u).map(entry));
            let length = Some(on_axes.norm()).filter(|&length| length > 0.0)?;
            Some(Wall { normal: self.within(on_axes) / length, slack: row.slack(&z) / length })
        });
        bounds
            .chain(rows)
            .filter(|wall| wall.slack.is_finite() && wall.normal.norm() > 1e-8)
            .collect()
    }
}
