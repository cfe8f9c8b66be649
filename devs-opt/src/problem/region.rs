//! The feasible region, and ways into it.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;
use std::sync::Arc;

use devs_core::{Replication, Stream};

use super::categories::on_coordinates;
use super::geometry::{Row, along, axis, dot};
use super::projection::{Projection, project};
use super::{Constraint, Relation, Side, Variable};
use crate::driver::Interrupts;
use crate::{Error, Point};

/// The branches tried in rounding a point during a search, and in finding the first one.
const BRANCHES: usize = 200;
const START_BRANCHES: usize = 20_000;
/// With no more variables than this, projecting afresh for each branch costs little.
const FEW_VARIABLES: usize = 24;

/// The points that meet the bounds and the constraints on variables.
///
/// It works in scaled coordinates z = x / scale, in which every variable has about the same size.
/// The scales are powers of two, so bounds and whole numbers convert exactly.
pub(crate) struct Region {
    pub(crate) variables: Vec<Variable>,
    pub(crate) scales: Vec<f64>,
    /// The linear constraints and then the bounds. An equality is two opposite rows.
    pub(crate) rows: Vec<Row>,
    linear_rows: usize,
    constraints: Vec<Constraint>,
    names: Arc<[String]>,
    /// Once these end the work, no point is moved into the region any more, since that is slow.
    interrupts: Interrupts,
    /// Whether a branch goes on from its parent's projection. That is far quicker with many
    /// variables, but rounds differently, so it would move the points of a seeded design.
    resumes: bool,
}

impl Region {
    pub(super) fn new(variables: &[Variable], constraints: &[Constraint]) -> Region {
        let scale = |variable: &Variable| {
            let (size, range) = (variable.origin().abs().max(1.0), variable.max() - variable.min());
            let size = if range > 0.0 { size.min(range) } else { size };
            2f64.powi(size.log2().floor().clamp(-900.0, 900.0) as i32)
        };
        let scales: Vec<f64> = variables.iter().map(scale).collect();
        let constraints: Vec<Constraint> =
            constraints.iter().map(|constraint| on_coordinates(constraint, variables)).collect();
        let slots: HashMap<&str, usize> = variables.iter().map(Variable::name).zip(0..).collect();
        let mut rows = Vec::new();
        for constraint in &constraints {
            let Side::Linear(terms) = &constraint.side else { continue };
            let (sign, offset) = constraint.oriented();
            let mut normal = vec![0.0; variables.len()];
            for (name, coefficient) in terms {
                let slot = slots[name.as_str()];
                normal[slot] += sign * scales[slot] * coefficient;
            }
            let row = Row::new(normal, offset);
            rows.extend((constraint.relation == Relation::Equal).then(|| row.reversed()));
            rows.push(row);
        }
        let mut region = Region {
            variables: variables.to_vec(),
            scales,
            linear_rows: rows.len(),
            rows,
            constraints: (constraints.iter().filter(|c| !matches!(c.side, Side::Mean(_))).cloned())
                .collect(),
            names: variables.iter().map(|variable| variable.name().to_owned()).collect(),
            interrupts: Interrupts::default(),
            resumes: false,
        };
        for (i, variable) in variables.iter().enumerate() {
            let (min, max) = (variable.min(), variable.max());
            let lower = min.is_finite().then(|| region.at_least(i, min));
            let upper = max.is_finite().then(|| region.at_least(i, max).reversed());
            region.rows.extend(lower.into_iter().chain(upper));
        }
        region
    }

    /// The region for a search, which moves thousands of points into it.
    pub(crate) fn for_search(self, interrupts: Interrupts) -> Region {
        Region { interrupts, resumes: self.dimension() > FEW_VARIABLES, ..self }
    }

    pub(crate) fn dimension(&self) -> usize {
        self.variables.len()
    }

    /// The rows of the linear constraints, without the bounds.
    pub(crate) fn linear(&self) -> &[Row] {
        &self.rows[..self.linear_rows]
    }

    /// The rows that stand in for all the non-linear constraints near `z`.
    pub(crate) fn tangents(&self, z: &[f64]) -> Vec<Row> {
        self.constraints
            .iter()
            .filter_map(|constraint| self.tangent(constraint, z))
            .flatten()
            .collect()
    }

    /// The indices of the integer variables.
    pub(crate) fn integers(&self) -> impl Iterator<Item = usize> {
        (0..self.dimension()).filter(|&i| self.variables[i].is_integer())
    }

    pub(crate) fn unscaled(&self, z: &[f64]) -> Vec<f64> {
        z.iter().zip(&self.scales).map(|(z, scale)| z * scale).collect()
    }

    pub(crate) fn scaled(&self, x: &[f64]) -> Vec<f64> {
        x.iter().zip(&self.scales).map(|(x, scale)| x / scale).collect()
    }

    pub(crate) fn point(&self, x: &[f64]) -> Point {
        let values = self.variables.iter().zip(x).map(|(variable, &x)| variable.value(x));
        let is_indexed = self.variables.iter().any(|variable| variable.values().is_some());
        Point::with_names(self.names.clone(), values.collect(), is_indexed.then(|| x.to_vec()))
    }

    /// The row xᵢ ≥ bound.
    fn at_least(&self, i: usize, bound: f64) -> Row {
        Row::new(axis(self.dimension(), i), bound / self.scales[i])
    }

    /// Rows that hold these variables at their values in `z`.
    pub(crate) fn pins(&self, z: &[f64], pinned: impl IntoIterator<Item = usize>) -> Vec<Row> {
        let rows = pinned.into_iter().map(|i| self.at_least(i, z[i] * self.scales[i]));
        rows.flat_map(|row| [row.reversed(), row]).collect()
    }

    pub(crate) fn contains(&self, z: &[f64]) -> bool {
        self.variables.iter().zip(self.unscaled(z)).all(|(variable, x)| variable.allows(x))
            && self.rows[..self.linear_rows].iter().all(|row| row.holds(z))
            && self.broken_curves(z).next().is_none()
    }

    /// The indices of the non-linear constraints that `z` breaks.
    fn broken_curves(&self, z: &[f64]) -> impl Iterator<Item = usize> {
        (0..self.constraints.len()).filter(move |&i| {
            let constraint = &self.constraints[i];
            self.curve_slack(constraint, z).is_some_and(|slack| match constraint.relation {
                _ if slack.is_nan() => true,
                Relation::Equal => slack.abs() > 1e-10 * constraint.bound.abs().max(1.0),
                _ => slack < 0.0,
            })
        })
    }

    fn curve_slack(&self, constraint: &Constraint, z: &[f64]) -> Option<f64> {
        let Side::Nonlinear(function) = &constraint.side else { return None };
        Some(constraint.slack(function(&self.unscaled(z))))
    }

    /// The rows that stand in for a non-linear constraint near `z`.
    fn tangent(&self, constraint: &Constraint, z: &[f64]) -> Option<Vec<Row>> {
        let slack = self.curve_slack(constraint, z)?;
        let slope = |i: usize| {
            let step = 1e-7 * z[i].abs().max(1.0);
            [step, -step].into_iter().find_map(|step| {
                let moved = self.curve_slack(constraint, &along(z, step, &axis(z.len(), i)))?;
                Some((moved - slack) / step).filter(|slope| slope.is_finite())
            })
        };
        let gradient: Vec<f64> = (0..z.len()).map(slope).collect::<Option<_>>()?;
        let is_equality = constraint.relation == Relation::Equal;
        // Aiming a hair inside lets an inequality end up holding exactly.
        let terms = gradient.iter().zip(z).map(|(slope, z)| slope.abs() * (z.abs() + 0.01));
        let margin = if is_equality { 0.0 } else { 1e-11 * terms.sum::<f64>() };
        let offset = dot(&gradient, z) - slack + margin;
        let row = Row::new(gradient, offset);
        Some(if is_equality { vec![row.reversed(), row] } else { vec![row] })
    }

    fn clamped(&self, mut z: Vec<f64>) -> Vec<f64> {
        for ((z, variable), scale) in z.iter_mut().zip(&self.variables).zip(&self.scales) {
            *z = z.clamp(variable.min() / scale, variable.max() / scale);
        }
        z
    }

    /// A point near `z` that meets every constraint and the `extra` rows, but may be fractional.
    pub(crate) fn relaxed(&self, z: &[f64], extra: &[Row]) -> Option<Vec<f64>> {
        self.relaxed_by(&mut Projection::of(z), &Vec::from_iter(extra))
    }

    fn relaxed_by(&self, projection: &mut Projection, extra: &[&Row]) -> Option<Vec<f64>> {
        let z = projection.target();
        let mut nearest = self.clamped(z.to_vec());
        let rows = || self.rows.iter().chain(extra.iter().copied());
        if !z.iter().all(|z| z.abs() < 1e100) {
            return None;
        } else if !self.linear().iter().chain(extra.iter().copied()).all(|row| row.holds(&nearest))
        {
            self.interrupts.check().ok()?;
            nearest = self.clamped(projection.onto(&rows().collect::<Vec<_>>())?);
        }
        // Newton's method on the curved constraints, keeping each that has been met on the way.
        let mut met = BTreeSet::new();
        for _ in 0..60 {
            let broken: Vec<usize> = self.broken_curves(&nearest).collect();
            if broken.is_empty() {
                return Some(nearest);
            }
            self.interrupts.check().ok()?;
            met.extend(broken);
            let tangents = met.iter().map(|&i| self.tangent(&self.constraints[i], &nearest));
            let tangents = tangents.collect::<Option<Vec<_>>>()?.concat();
            nearest =
                self.clamped(project(&nearest, &rows().chain(&tangents).collect::<Vec<_>>())?);
        }
        None
    }

    /// A feasible point near `z` that meets the `extra` rows.
    pub(crate) fn feasible(&self, z: &[f64], extra: &[Row]) -> Option<Vec<f64>> {
        self.branch(z, extra, BRANCHES).ok()
    }

    /// Rounds by depth-first branching. The error says whether every branch was tried.
    fn branch(&self, target: &[f64], extra: &[Row], most: usize) -> Result<Vec<f64>, bool> {
        // A node holds each integer variable's range, as far as branching has narrowed it.
        let mut open = vec![Vec::<(usize, bool, Rc<Row>)>::new()];
        // A node that directly follows its parent only adds a row to the parent's projection.
        let mut latest = None;
        for _ in 0..most {
            let cuts = open.pop().ok_or(true)?;
            let rows: Vec<&Row> = extra.iter().chain(cuts.iter().map(|cut| &*cut.2)).collect();
            let mut projection = latest.take().unwrap_or_else(|| Projection::of(target));
            let Some(z) = self.relaxed_by(&mut projection, &rows) else { continue };
            let mut rounded = z.clone();
            self.integers().for_each(|i| rounded[i] = self.rounded(i, z[i]));
            let rounded = self.nudged(rounded);
            if self.contains(&rounded) {
                return Ok(rounded);
            }
            let gap = |i: usize| (rounded[i] - z[i]).abs() * self.scales[i];
            let worst = self.integers().max_by(|&i, &j| gap(i).total_cmp(&gap(j)));
            let Some(i) = worst.filter(|&i| gap(i) > 0.0) else { continue };
            let (floor, is_up) = ((z[i] * self.scales[i]).floor(), rounded[i] > z[i]);
            for up in [!is_up, is_up] {
                let mut cuts = cuts.clone();
                cuts.retain(|&(j, side, _)| (j, side) != (i, up));
                let row = self.at_least(i, floor + f64::from(up));
                cuts.push((i, up, Rc::new(if up { row } else { row.reversed() })));
                open.push(cuts);
            }
            latest = self.resumes.then_some(projection);
        }
        Err(false)
    }

    fn rounded(&self, i: usize, z: f64) -> f64 {
        (z * self.scales[i]).round() / self.scales[i]
    }

    /// Moves a point that rounding has left just outside an inequality to just inside it, so that
    /// a model may rely on the constraint exactly.
    fn nudged(&self, z: Vec<f64>) -> Vec<f64> {
        let (linear, bounds) = self.rows.split_at(self.linear_rows);
        let faces = |a: &Row, b: &Row| a.slope(&b.normal) < 1e-12 - 1.0 && b.is_active(&z);
        let can_tighten = |row: &Row| {
            row.variables().any(|i| !self.variables[i].is_integer())
                && row.is_active(&z)
                && !linear.iter().any(|other| faces(row, other))
        };
        // A single term is compared exactly, but a sum depends on the order of its terms.
        let doubt = |row: &Row| f64::from(row.variables().len() > 1) * 1e-15 * row.magnitude(&z);
        let is_at_risk = linear.iter().any(|row| can_tighten(row) && row.slack(&z) < doubt(row));
        if !is_at_risk || !linear.iter().all(|row| row.holds(&z)) {
            return z;
        }
        let tighten =
            |row: &Row| row.shifted(f64::from(can_tighten(row)) * 3e-13 * row.magnitude(&z));
        let rows: Vec<Row> =
            linear.iter().map(tighten).chain(self.pins(&z, self.integers())).collect();
        let Some(mut inside) = project(&z, &rows.iter().chain(bounds).collect::<Vec<_>>()) else {
            return z;
        };
        self.integers().for_each(|i| inside[i] = z[i]);
        Some(self.clamped(inside)).filter(|inside| self.contains(inside)).unwrap_or(z)
    }

    /// A uniform point of the bounds, taken no further than `reach` from `centre` on each axis.
    pub(crate) fn random(&self, centre: &[f64], reach: f64, stream: &mut Stream) -> Vec<f64> {
        let low = self.clamped(centre.iter().map(|z| z - reach).collect());
        let high = self.clamped(centre.iter().map(|z| z + reach).collect());
        low.iter().zip(high).map(|(low, high)| low + (high - low) * stream.uniform()).collect()
    }

    /// A feasible point near the variables' starts.
    pub(crate) fn start(&self) -> Result<Vec<f64>, Error> {
        let origin: Vec<f64> = self.variables.iter().map(Variable::origin).collect();
        let origin = self.scaled(&origin);
        if self.contains(&origin) {
            return Ok(origin);
        }
        let is_linear = self.constraints.iter().all(|c| matches!(c.side, Side::Linear(_)));
        let is_empty = match self.branch(&origin, &[], START_BRANCHES) {
            Ok(start) => return Ok(start),
            Err(is_exhausted) => is_exhausted && is_linear,
        };
        // Newton's method and a cut-off branching can both miss what another origin finds.
        let mut stream = Stream::new(0, Replication::new(0), "", "start");
        let tries = if is_empty { 0 } else { 300 };
        let found = (0..tries).find_map(|attempt| {
            let z = self.random(&origin, 2f64.powi(attempt % 12), &mut stream);
            self.branch(&z, &[], 40).ok()
        });
        found.ok_or_else(|| {
            let names: Vec<String> =
                self.constraints.iter().map(|c| format!("`{}`", c.name())).collect();
            let names = names.join(" and ");
            let whole = if self.integers().next().is_some() { ", in whole numbers," } else { "" };
            Error::Infeasible(match is_empty {
                true => format!("no point within the bounds{whole} meets {names}: loosen a bound or a constraint"),
                false => format!("found no point within the bounds{whole} that meets {names}: if there is one, give it as the `start`"),
            })
        })
    }
}
