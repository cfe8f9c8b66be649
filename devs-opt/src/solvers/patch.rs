//! The region near a point, for methods that lay a small design there and take a projected step.

use super::space::Space;
use crate::problem::geometry::{Basis, Row, along, axis, dot, minus, norm};
use crate::problem::projection::project;
use crate::{Candidate, Problem, Search, Variable};

/// Less than this is rounding.
const NOTHING: f64 = 1e-9;

/// Offsets from a candidate, with each variable in a unit of its own. A unit of 0 holds it fixed.
pub(super) struct Patch {
    origin: Vec<f64>,
    pub(super) units: Vec<f64>,
    /// The bounds and constraints on offsets. A curved constraint is taken as its tangent.
    pub(super) rows: Vec<Row>,
    is_box: bool,
}

/// Which coded points a design uses.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Spread {
    /// Those from −1 to 1 along one direction at a time.
    Axes,
    /// The whole cube.
    Cube,
}

/// Room for a design: a centre, and orthogonal directions of one length that keep every equality.
pub(super) struct Stencil {
    centre: Vec<f64>,
    pub(super) directions: Vec<Vec<f64>>,
    length: f64,
}

impl Patch {
    pub(super) fn new(search: &Search, at: Candidate, units: Vec<f64>) -> Patch {
        let (region, origin) = (search.region, search.coordinates(at).to_vec());
        let (z, stretch) = (region.scaled(&origin), region.scaled(&units));
        let tangents = region.tangents(&z);
        let on_offsets = |row: &Row| {
            let normal = row.normal.iter().zip(&stretch).map(|(a, stretch)| a * stretch).collect();
            Row::new(normal, if row.is_active(&z) { 0.0 } else { -row.slack(&z) })
        };
        let rows = region.rows.iter().chain(&tangents).map(on_offsets).collect();
        Patch { origin, units, rows, is_box: tangents.is_empty() && region.linear().is_empty() }
    }

    /// The feasible point nearest to an offset, by the patch's own measure of distance.
    pub(super) fn nearest(&self, search: &mut Search, offset: &[f64]) -> Option<Candidate> {
        let inside = (!self.is_box).then(|| project(offset, &Vec::from_iter(&self.rows))).flatten();
        let steps = inside.as_deref().unwrap_or(offset).iter().zip(&self.units);
        let x: Vec<f64> = steps.zip(&self.origin).map(|((v, unit), x)| x + v * unit).collect();
        search.nearest(&x)
    }

    pub(super) fn offset(&self, search: &Search, candidate: Candidate) -> Vec<f64> {
        let steps = minus(search.coordinates(candidate), &self.origin);
        steps
            .iter()
            .zip(&self.units)
            .map(|(x, &unit)| if unit > 0.0 { x / unit } else { 0.0 })
            .collect()
    }

    /// Room for a design of length 1, moved inwards and shrunk as far as the region demands, so
    /// that it keeps its balance. There is none if the region is a single point.
    pub(super) fn stencil(&self, spread: Spread) -> Option<Stencil> {
        let (free, origin) = (self.free_directions(), vec![0.0; self.origin.len()]);
        let reach = |row: &Row| {
            let parts = free.iter().map(|direction| row.slope(direction).abs());
            let parts = parts.filter(|&part| part > NOTHING);
            if spread == Spread::Cube { parts.sum() } else { parts.fold(0.0, f64::max) }
        };
        let reaches: Vec<f64> = self.rows.iter().map(reach).collect();
        let fit = |length: f64| {
            let rows = self.rows.iter().zip(&reaches);
            let rows: Vec<Row> = rows.map(|(row, reach)| row.shifted(length * reach)).collect();
            let centre = project(&origin, &Vec::from_iter(&rows))?;
            let directions = free.iter().map(|unit| along(&origin, length, unit)).collect();
            let is_near = norm(&centre) <= 2.0 * (free.len() as f64).sqrt();
            is_near.then_some(Stencil { centre, directions, length })
        };
        (0..40).take_while(|_| !free.is_empty()).find_map(|halvings| fit(0.5f64.powi(halvings)))
    }

    /// An orthonormal basis of the directions in which there is room.
    fn free_directions(&self) -> Vec<Vec<f64>> {
        let (count, origin) = (self.origin.len(), vec![0.0; self.origin.len()]);
        let axes = (0..count).filter(|&i| self.units[i] > 0.0).map(|i| axis(count, i));
        if self.is_box {
            return axes.collect();
        }
        // A row that no feasible direction leaves is an equality, however it was written.
        let active: Vec<&Row> = self.rows.iter().filter(|row| row.slack(&origin) <= 0.0).collect();
        let is_equality =
            |normal: &&Vec<f64>| project(normal, &active).is_none_or(|way| norm(&way) < NOTHING);
        let mut basis = Basis::spanning(active.iter().map(|row| &row.normal).filter(is_equality));
        let equalities = basis.rank();
        axes.for_each(|axis| _ = basis.add(&axis));
        basis.units()[equalities..].to_vec()
    }
}

impl Stencil {
    pub(super) fn dimension(&self) -> usize {
        self.directions.len()
    }

    /// The offset of a coded point.
    pub(super) fn offset(&self, coded: &[f64]) -> Vec<f64> {
        self.combine(self.centre.clone(), coded, 1.0)
    }

    pub(super) fn coded(&self, offset: &[f64]) -> Vec<f64> {
        let (way, area) = (minus(offset, &self.centre), self.length.powi(2));
        self.directions.iter().map(|direction| dot(direction, &way) / area).collect()
    }

    /// The gradient with respect to offsets, from the slopes in coded units.
    pub(super) fn gradient(&self, slopes: &[f64]) -> Vec<f64> {
        self.combine(vec![0.0; self.centre.len()], slopes, self.length.powi(-2))
    }

    fn combine(&self, from: Vec<f64>, weights: &[f64], factor: f64) -> Vec<f64> {
        let parts = weights.iter().zip(&self.directions).filter(|(weight, _)| **weight != 0.0);
        parts.fold(from, |sum, (weight, direction)| along(&sum, factor * weight, direction))
    }
}

/// A share of each variable's range, as units for a patch. A design of that size fits between the
/// bounds, and reaches an integer's neighbours.
pub(super) fn units(search: &Search, space: &Space, share: f64) -> Vec<f64> {
    let unit = |(i, variable): (usize, &Variable)| {
        let unit = share * space.width(i);
        let unit = if variable.is_integer() { unit.round().max(1.0) } else { unit };
        unit.min((variable.max() - variable.min()) / 2.0)
    };
    search.problem().variables().iter().enumerate().map(unit).collect()
}

/// The refusal of a solver that follows the objective's slope alone.
pub(super) fn refuses_means(problem: &Problem) -> Option<String> {
    let (constraint, _) = problem.means().next()?;
    Some(format!("`{}` is a constraint on a mean", constraint.name()))
}
