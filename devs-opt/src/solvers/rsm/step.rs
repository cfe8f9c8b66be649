//! Where a fitted quadratic says to go.

use super::fit::Polynomial;
use crate::design::quadratic::Canonical;
use crate::problem::geometry::{Row, along, axis, dot, norm};
use crate::problem::projection::project;
use crate::solvers::patch::{Patch, Stencil};
use crate::{Candidate, Search};

/// A step goes at most this many of the patch's units in each variable.
pub(super) const REACH: f64 = 2.0;

/// The surface's least feasible point within reach, and then a point down each side of a saddle.
pub(super) fn proposals(
    search: &mut Search,
    (patch, stencil): (&Patch, &Stencil),
    surface: &Polynomial,
) -> Vec<Candidate> {
    let (k, n) = (stencil.dimension(), patch.units.len());
    let here = stencil.coded(&vec![0.0; n]);
    let slopes = surface.slopes(&here);
    let plane = || (0..k).map(|i| (0.0, axis(k, i))).collect();
    let axes = Canonical::of(k, |x| surface.at(x)).map_or_else(plane, |shape| shape.axes);
    let size = axes.iter().fold(norm(&slopes), |size, (bend, _)| bend.abs().max(size));
    if !size.is_normal() {
        return Vec::new();
    }
    // With each axis bent upwards and stretched by its curvature, the surface is a round bowl, and
    // its least feasible point is the one nearest to its bottom.
    let way = |direction: &[f64], length: f64| stencil.offset(&along(&here, length, direction));
    let stretch = |bend: f64| (bend.abs() / size).max(1e-6).powf(-0.5);
    let ways: Vec<Vec<f64>> = axes.iter().map(|(bend, axis)| way(axis, stretch(*bend))).collect();
    let fall = |(bend, axis): &(f64, Vec<f64>)| -dot(&slopes, axis) * stretch(*bend) / (2.0 * size);
    let bottom: Vec<f64> = axes.iter().map(fall).collect();
    let stretched = |row: &Row| {
        let normal: Vec<f64> = ways.iter().map(|way| row.slope(way)).collect();
        (norm(&normal) > 1e-9).then(|| Row::new(normal, -row.slack(&vec![0.0; n])))
    };
    let least = |limits: &[Row]| {
        let rows: Vec<Row> = patch.rows.iter().chain(limits).filter_map(stretched).collect();
        let weights = project(&bottom, &Vec::from_iter(&rows))?;
        Some(ways.iter().zip(weights).fold(vec![0.0; n], |sum, (way, w)| along(&sum, w, way)))
    };
    let limits = |i: usize, low: f64, high: f64| {
        [Row::new(axis(n, i), low), Row::new(axis(n, i), high).reversed()]
    };
    let mut rows: Vec<Row> = (0..n).flat_map(|i| limits(i, -REACH, REACH)).collect();
    let mut best = least(&rows).and_then(|offset| patch.nearest(search, &offset));
    // Rounding the integers moves the best values of the others.
    if let Some(rounded) = best.filter(|_| (1..n).contains(&search.region.integers().count())) {
        let offset = patch.offset(search, rounded);
        rows.extend(search.region.integers().flat_map(|i| limits(i, offset[i], offset[i])));
        best = least(&rows).and_then(|offset| patch.nearest(search, &offset)).or(best);
    }
    let (bend, steepest) = &axes[0];
    let sides = [REACH, -REACH].into_iter().filter(|_| *bend < 0.0);
    let sides = sides.filter_map(|length| patch.nearest(search, &way(steepest, length)));
    best.into_iter().chain(sides).collect()
}
