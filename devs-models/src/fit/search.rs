//! Small maximisers for likelihoods. A NaN counts as the worst value.

fn or_worst(value: f64) -> f64 {
    if value.is_nan() { f64::NEG_INFINITY } else { value }
}

/// Scans the range, in case of several peaks, and closes in on the best by golden section.
pub(super) fn peak(from: f64, to: f64, tolerance: f64, height: impl Fn(f64) -> f64) -> f64 {
    const SHARE: f64 = 0.381_966_011_250_105;
    let at = |x: f64| (x, or_worst(height(x)));
    let step = (to - from) / 8.0;
    let scan = (0..=8).map(|i| at(from + step * f64::from(i)));
    let mut best = scan.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((from, 0.0));
    let (mut low, mut high) = ((best.0 - step).max(from), (best.0 + step).min(to));
    while high - low > tolerance {
        let far = if high - best.0 > best.0 - low { high } else { low };
        let mut other = at(best.0 + SHARE * (far - best.0));
        if other.1 > best.1 {
            std::mem::swap(&mut best, &mut other);
        }
        *(if other.0 < best.0 { &mut low } else { &mut high }) = other.0;
    }
    best.0
}

/// Nelder and Mead's simplex from the origin, until its heights agree within `tolerance`.
pub(super) fn summit(
    dimensions: usize,
    tolerance: f64,
    height: impl Fn(&[f64]) -> f64,
) -> Vec<f64> {
    let at = |x: Vec<f64>| (or_worst(height(&x)), x);
    let corner = |axis| at((0..dimensions).map(|i| f64::from(i == axis)).collect());
    let between = |from: &[f64], to: &[f64], share: f64| {
        at(from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect())
    };
    let mut simplex: Vec<_> = (0..=dimensions).map(corner).collect();
    for _ in 0..400 {
        simplex.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (best, worst) = (simplex[0].clone(), &simplex[dimensions]);
        if !best.0.is_finite() || best.0 - worst.0 < tolerance {
            break;
        }
        let mean = |i: usize| simplex[..dimensions].iter().map(|point| point.1[i]).sum::<f64>();
        let centre: Vec<f64> = (0..dimensions).map(|i| mean(i) / dimensions as f64).collect();
        let mut next = between(&centre, &worst.1, -1.0);
        if next.0 > best.0 {
            next =
                Some(between(&centre, &worst.1, -2.0)).filter(|far| far.0 > next.0).unwrap_or(next);
        } else if next.0 <= simplex[dimensions - 1].0 {
            next = between(&centre, &worst.1, 0.5);
        }
        if next.0 > worst.0 {
            simplex[dimensions] = next;
        } else {
            simplex[1..].iter_mut().for_each(|point| *point = between(&best.1, &point.1, 0.5));
        }
    }
    simplex.swap_remove(0).1
}

/// Solves a small positive definite system, given as rows that end in their right-hand side.
pub(super) fn solve(mut rows: Vec<Vec<f64>>) -> Vec<f64> {
    for i in 0..rows.len() {
        let pivot: Vec<f64> = rows[i].iter().map(|entry| entry / rows[i][i]).collect();
        for row in &mut rows {
            let factor = row[i];
            row.iter_mut().zip(&pivot).for_each(|(entry, by)| *entry -= factor * by);
        }
        rows[i] = pivot;
    }
    rows.iter().map(|row| row[rows.len()]).collect()
}
