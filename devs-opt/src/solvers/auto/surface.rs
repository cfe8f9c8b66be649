//! A quadratic fitted to the entries near a frame, by Bayesian regression.
//!
//! Slopes, curvatures and interactions each have a prior whose width the data choose (MacKay's
//! evidence updates). So terms that the data cannot carry fade away, and the fit works with fewer
//! points than terms. Blocks are random effects, which take out what common random numbers share.

use std::rc::Rc;

use nalgebra::{DMatrix, DVector};

use super::frame::{Frame, MOST_COUPLED};
use super::ledger::{Entry, Ledger, Noise};

/// Beyond this many dimensions a fit costs more than it saves.
pub(super) const MOST_FITTED: usize = 120;

/// The degrees of freedom that the estimate of noise borrows from the residual.
const BORROWED: f64 = 5.0;

/// level + gradient · y + y · hessian · y / 2, in a frame's coordinates.
pub(super) struct Surface {
    pub(super) level: f64,
    pub(super) gradient: DVector<f64>,
    pub(super) hessian: DMatrix<f64>,
    pub(super) level_error: f64,
    /// The standard error of a typical slope.
    pub(super) slope_error: f64,
    /// The variance of one replication about the surface: noise and lack of fit together.
    pub(super) residual: f64,
    /// The noise alone, unless too little was seen of it.
    pub(super) noise: f64,
    /// The replications that lie far enough out to show the curvature.
    pub(super) evidence: f64,
}

impl Surface {
    pub(super) fn change(&self, y: &DVector<f64>) -> f64 {
        self.gradient.dot(y) + y.dot(&(&self.hessian * y)) / 2.0
    }
}

pub(super) fn terms(dimension: usize) -> usize {
    2 + 3 * dimension + pairs(dimension).count()
}

fn pairs(dimension: usize) -> impl Iterator<Item = (usize, usize)> {
    let coupled = if dimension > MOST_COUPLED { 0 } else { dimension };
    (0..coupled).flat_map(|i| (0..i).map(move |j| (i, j)))
}

struct Near<'a> {
    entry: &'a Entry,
    y: DVector<f64>,
    /// Falls with the distance, as the quadratic's error grows.
    trust: f64,
}

/// The surfaces of the cost and then of each slack, from the last `most` entries. The fit reaches
/// out as far as it must to take in `least` of them.
pub(super) fn fit(
    ledger: &Ledger,
    frame: &Frame,
    least: usize,
    most: usize,
) -> Option<Vec<Surface>> {
    let dimension = frame.centre.v.len();
    let recent = &ledger.entries[ledger.entries.len().saturating_sub(most)..];
    let alike = recent.iter().filter(|entry| entry.spot.choice == frame.centre.choice);
    let mut near: Vec<Near> =
        alike.map(|entry| Near { entry, y: frame.local(&entry.spot.v), trust: 0.0 }).collect();
    let remoteness = |near: &Near| near.y.norm_squared() / dimension as f64;
    let mut sorted: Vec<f64> = near.iter().map(remoteness).collect();
    sorted.sort_by(f64::total_cmp);
    let reach = sorted.get(least.min(sorted.len().saturating_sub(1)))?.max(2.5);
    near.iter_mut().for_each(|near| near.trust = 1.0 / (1.0 + (remoteness(near) / reach).powi(4)));
    let mut noises = vec![Noise::default(); ledger.columns];
    for block in near.chunk_by(|a, b| Rc::ptr_eq(&a.entry.noise, &b.entry.noise)) {
        // Noise varies from place to place, and one far point spoils a block's estimate.
        let trust = block.iter().map(|near| near.trust).fold(1.0, f64::min).powi(2);
        noises.iter_mut().zip(&*block[0].entry.noise).for_each(|(all, own)| all.add(own, trust));
    }
    near.retain(|near| near.trust > 1e-3);
    if near.len() < dimension + 2 {
        return None;
    }
    let columns = noises.iter().enumerate();
    columns.map(|(column, noise)| regress(&near, column, noise)).collect()
}

/// The terms at y, each with about unit variance: a constant, the common curvature, and then the
/// slopes, the curvatures, the interactions, and cubes that keep lopsidedness out of the slopes.
fn features(y: &DVector<f64>) -> impl Iterator<Item = f64> {
    let common = y.norm_squared() / (2.0 * y.len() as f64).sqrt();
    let squares = y.iter().map(|y| y * y / 2f64.sqrt());
    [1.0, common]
        .into_iter()
        .chain(y.iter().copied())
        .chain(squares)
        .chain(pairs(y.len()).map(|(i, j)| y[i] * y[j]))
        .chain(y.iter().map(|y| y.powi(3) / 6f64.sqrt()))
}

fn regress(near: &[Near], column: usize, noise: &Noise) -> Option<Surface> {
    let (k, p) = (near[0].y.len(), terms(near[0].y.len()));
    let values =
        || near.iter().map(|near| near.entry.means[column]).filter(|value| !value.is_nan());
    let (low, high) = (values().reduce(f64::min)?, values().reduce(f64::max)?);
    let (base, scale) =
        (values().next_back()?, Some(high - low).filter(|&range| range > 0.0).unwrap_or(1.0));
    let worst = if column == 0 { high } else { low };
    // A column for each entry: its terms, and then its value.
    let mut table = DMatrix::zeros(p + 1, near.len());
    for (near, mut cells) in near.iter().zip(table.column_iter_mut()) {
        let value = Some(near.entry.means[column]).filter(|value| !value.is_nan()).unwrap_or(worst);
        cells
            .iter_mut()
            .zip(features(&near.y).chain([(value - base) / scale]))
            .for_each(|(cell, term)| *cell = term);
    }
    let sharing = if noise.shared() > 0.0 { (noise.shared() / noise.own()).min(1e8) } else { 0.0 };
    let mut first = 0;
    for block in near.chunk_by(|a, b| a.entry.block == b.entry.block) {
        let mut cells = table.columns_mut(first, block.len());
        let trusts = DVector::from_iterator(block.len(), block.iter().map(|near| near.trust));
        // Generalised least squares: take off the share of the block's mean that is its own luck.
        let luck = 1.0 - (1.0 + trusts.sum() * sharing).sqrt().recip();
        let mean = &cells * &trusts * (luck / trusts.sum());
        for (near, mut cells) in block.iter().zip(cells.column_iter_mut()) {
            cells -= &mean;
            cells *= (near.trust * near.entry.replications as f64).sqrt();
        }
        first += block.len();
    }
    let gram = &table * table.transpose();
    let observed: f64 = near.iter().map(|near| near.trust).sum();
    let weight: f64 = near.iter().map(|near| near.trust * near.entry.replications as f64).sum();
    let own = noise.own() / (scale * scale);
    let belief = noise.freedom().min(3.0);
    let groups = [1..2, 2..2 + k, 2 + k..2 + 2 * k, 2 + 2 * k..p - k, p - k..p];
    let mut prior = DVector::from_fn(p, |term, _| {
        if term == 0 {
            1e12
        } else if term < 2 + 2 * k {
            0.1
        } else {
            0.01 / k as f64
        }
    });
    let mut residual = own.max(1e-6);
    let (mut beta, mut variances) = (DVector::zeros(p), DVector::zeros(p));
    for _ in 0..if p > 100 { 3 } else { 5 } {
        let mut precision = gram.view((0, 0), (p, p)).into_owned();
        (0..p).for_each(|term| {
            precision[(term, term)] =
                precision[(term, term)] * (1.0 + 1e-13) + residual / prior[term]
        });
        let factor = precision.cholesky()?;
        beta = factor.solve(&gram.view((0, p), (p, 1)).column(0));
        variances = inverse_diagonal(factor.l_dirty()) * residual;
        let known =
            variances.zip_map(&prior, |variance, prior| (1.0 - variance / prior).clamp(1e-6, 1.0));
        let misses = (table.rows(0, p).tr_mul(&beta) - table.row(p).transpose()).norm_squared();
        residual =
            ((misses + belief * own) / ((observed - known.sum()).max(0.5) + belief)).max(1e-24);
        let floor = 0.3 * residual / weight;
        for (group, terms) in
            groups.iter().cloned().enumerate().filter(|(_, terms)| !terms.is_empty())
        {
            let (beta, known) = (beta.rows_range(terms.clone()), known.rows_range(terms.clone()));
            let floor = if group >= 3 { 0.1 * floor } else { floor };
            let pooled = (beta.norm_squared() / known.sum()).max(floor);
            // A term leans towards its own size, which screens out variables that do not matter.
            let lean = if group == 3 { 0.0 } else { 0.5 };
            for (i, term) in terms.enumerate() {
                prior[term] = (1.0 - lean) * pooled + lean * (beta[i] * beta[i] + variances[term]);
            }
        }
    }
    let beta = beta * scale;
    let common = 2.0 * beta[1] / (2.0 * k as f64).sqrt();
    let mut hessian =
        DMatrix::from_diagonal(&beta.rows(2 + k, k).map(|own| common + own * 2f64.sqrt()));
    for ((i, j), &term) in pairs(k).zip(beta.iter().skip(2 + 2 * k)) {
        (hessian[(i, j)], hessian[(j, i)]) = (term, term);
    }
    beta.iter().all(|term| term.is_finite()).then(|| Surface {
        level: base + beta[0],
        gradient: beta.rows(2, k).into_owned(),
        hessian,
        level_error: scale * variances[0].sqrt(),
        slope_error: scale * variances.rows(2, k).mean().sqrt(),
        residual: residual * scale * scale,
        noise: (noise.own() * noise.freedom() + BORROWED * residual * scale * scale)
            / (noise.freedom() + BORROWED),
        evidence: near
            .iter()
            .map(|near| {
                near.trust
                    * near.entry.replications as f64
                    * (near.y.norm_squared() / k as f64).min(1.0).powi(2)
            })
            .sum(),
    })
}

/// The diagonal of (L·Lᵀ)⁻¹, from the lower triangle L.
fn inverse_diagonal(lower: &DMatrix<f64>) -> DVector<f64> {
    let size = lower.nrows();
    DVector::from_fn(size, |first, _| {
        let mut column = vec![0.0; size];
        column[first] = 1.0;
        for (i, entries) in lower.as_slice().chunks(size).enumerate().skip(first) {
            let solved = column[i] / entries[i];
            column[i] = solved;
            column[i + 1..]
                .iter_mut()
                .zip(&entries[i + 1..])
                .for_each(|(rest, entry)| *rest -= solved * entry);
        }
        column.iter().map(|entry| entry * entry).sum()
    })
}
