//! Space-filling Latin hypercubes.

use devs_core::Stream;

/// The search for a better spread stops after about this many operations.
const EFFORT: usize = 10_000_000;

/// Points in the unit cube, with one in the middle of each of the `count` slices of every axis.
///
/// Exchanges within a column keep that property, and are accepted when they lower Σ 1/d⁸ over all
/// pairs, a smooth stand-in for the least distance.
pub(crate) fn hypercube(count: usize, dimension: usize, stream: &mut Stream) -> Vec<Vec<f64>> {
    let mut pick = |below: usize| ((stream.uniform() * below as f64) as usize).min(below - 1);
    let mut points: Vec<Vec<f64>> =
        (0..count).map(|slice| vec![(slice as f64 + 0.5) / count as f64; dimension]).collect();
    if count < 2 || dimension < 2 {
        return points;
    }
    for axis in 0..dimension {
        (1..count).for_each(|row| exchange(&mut points, [row, pick(row + 1)], axis));
    }
    let size = count * dimension;
    for _ in 0..(30 * size).min(EFFORT / (4 * size)) {
        let (rows, axis) = ([pick(count), pick(count)], pick(dimension));
        let before = crowding(&points, rows);
        exchange(&mut points, rows, axis);
        if crowding(&points, rows) > before {
            exchange(&mut points, rows, axis);
        }
    }
    points
}

fn exchange(points: &mut [Vec<f64>], [a, b]: [usize; 2], axis: usize) {
    (points[a][axis], points[b][axis]) = (points[b][axis], points[a][axis]);
}

fn crowding(points: &[Vec<f64>], rows: [usize; 2]) -> f64 {
    let mut total = 0.0;
    for row in rows {
        for (_, other) in points.iter().enumerate().filter(|&(index, _)| index != row) {
            let square: f64 = other.iter().zip(&points[row]).map(|(a, b)| (a - b) * (a - b)).sum();
            total += 1.0 / ((square * square) * (square * square));
        }
    }
    total
}
