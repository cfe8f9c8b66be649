//! Regression in a trust region, for when single points can no longer be told apart.
//!
//! No point gets many replications. Instead all the points so far are pooled into one quadratic,
//! and the frame is kept just wide enough in each direction for its curvature to show: wider, and
//! the quadratic would be wrong; narrower, and the slope would drown in noise.

use nalgebra::{DMatrix, DVector};

use super::Run;
use super::chart::Spot;
use super::frame::{Frame, Spectrum};
use super::step::{Local, Step};
use super::strategy::orthonormal;
use super::surface::{self, MOST_FITTED, Surface};
use crate::{Candidate, Error};

/// The standard errors by which the answer meets a constraint on a mean.
const CAUTION: f64 = 1.5;

/// The quadratic's least point, and its surfaces for ranking that point's neighbours.
pub(super) struct Refined {
    pub(super) candidate: Candidate,
    /// The least point that is further inside the constraints on means.
    pub(super) safer: Option<Candidate>,
    pub(super) frame: Frame,
    pub(super) surfaces: Vec<Surface>,
}

impl Run<'_, '_> {
    /// Goes on from a frame until the search has taken `limit` replications.
    pub(super) fn refine(
        &mut self,
        mut frame: Frame,
        limit: u64,
    ) -> Result<Option<Refined>, Error> {
        let (k, began) = (self.chart.dimension(), self.search.spent());
        let allowance = limit.saturating_sub(began) as usize;
        if !(1..=MOST_FITTED).contains(&k) || allowance < 2 * (k + 2) {
            return Ok(None);
        }
        let terms = surface::terms(k);
        let points = (6 * terms).max(400).max(40 * (k + 2));
        let count = allowance.div_ceil(points).max(if allowance < 30 * (k + 2) { 1 } else { 2 });
        let blocks = allowance / (count * (k + 2));
        let rounds =
            if terms > 100 { 30.0 } else { 60.0 } * (allowance as f64 / self.budget as f64).sqrt();
        let at_once = blocks.div_ceil(rounds as usize + 1);

        frame.reshape(&self.chart, &DMatrix::identity(k, k), self.least());
        let (mut refined, mut made, mut simplex) = (None, 0, Vec::new());
        for round in 0.. {
            let count = if round % 3 == 0 { count.max(2) } else { count };
            let mut room = limit.saturating_sub(self.search.spent()) as usize / count;
            let mut batch = Vec::new();
            while batch.len() < at_once && room > k && made < 4 * blocks {
                // Mirrored pairs of simplices keep the curvature out of the slopes.
                simplex = match made % 2 {
                    0 => self.simplex(k),
                    _ => simplex.iter().map(|y: &DVector<f64>| -y).collect(),
                };
                // The centre shows the curvature, but adds nothing to the slopes.
                let has_centre = room > k + 1 && (made < blocks / 4 || made % 3 == 0);
                let spots =
                    simplex.iter().map(|y| Spot { v: frame.position(y), ..frame.centre.clone() });
                let spots: Vec<Spot> =
                    spots.chain(has_centre.then(|| frame.centre.clone())).collect();
                let mut block: Vec<Candidate> =
                    spots.iter().filter_map(|spot| self.candidate(spot)).collect();
                block.sort();
                block.dedup();
                room -= block.len();
                batch.push(block);
                made += 1;
            }
            if batch.is_empty() {
                break;
            }
            self.observe(&batch, count)?;
            let Some(surfaces) = surface::fit(&self.ledger, &frame, k + 2, 4 * points) else {
                continue;
            };
            let radius = (k as f64).sqrt();
            let local = Local {
                chart: &self.chart,
                frame: &frame,
                surfaces: &surfaces,
                radius,
                caution: CAUTION,
            };
            let Some(step) = local.step() else { continue };
            let careful = Local { caution: 3.0 * CAUTION, ..local };
            let safer =
                (surfaces.len() > 1).then(|| careful.destination(&careful.step()?)).flatten();
            let safer = safer.and_then(|x| self.search.candidate(&x));
            let candidate = local.destination(&step).and_then(|x| self.search.candidate(&x));
            let pooled = surfaces[0].evidence + 0.1 * allowance as f64;
            let shape = self.shape(&surfaces, &step, pooled, count);
            let fitted_in = frame.clone();
            let is_coarse = |(i, axis): (usize, &super::chart::Axis)| {
                axis.is_integer
                    && axis.slope(axis.low) * (axis.high - axis.low) < 3.5
                    && frame.spread(&self.chart, i) > 0.0
            };
            frame.centre.v =
                match candidate.filter(|_| self.chart.axes.iter().enumerate().any(is_coarse)) {
                    Some(one) => self.spot(one).v,
                    None => frame.position(&step.y),
                };
            frame.centre.v = self.chart.inside(&frame.centre).unwrap_or(fitted_in.centre.v.clone());
            shape.into_iter().for_each(|shape| frame.reshape(&self.chart, &shape, self.least()));
            if let Some(candidate) = candidate {
                self.search.recommend(candidate);
                refined = Some(Refined { candidate, safer, frame: fitted_in, surfaces });
            }
        }
        Ok(refined)
    }

    /// The least spread of an integer. With many of them, each point changes only a few.
    fn least(&self) -> f64 {
        (1.5 / (self.chart.axes.iter().filter(|axis| axis.is_integer).count() as f64).sqrt())
            .clamp(0.35, 0.75)
    }

    /// A regular simplex about the origin, turned at random, with unit variance each way.
    fn simplex(&mut self, k: usize) -> Vec<DVector<f64>> {
        let units = orthonormal(k, k, &mut self.dice);
        let n = k as f64;
        let sum = units.iter().fold(DVector::zeros(k), |sum, unit| sum + unit);
        let shift = &sum * ((1.0 - (n + 1.0).sqrt()) / n);
        units.iter().map(|unit| unit * (n + 1.0).sqrt() + &shift).chain([-sum]).collect()
    }

    /// The next frame's covariance, in this one's coordinates.
    fn shape(
        &self,
        surfaces: &[Surface],
        step: &Step,
        pooled: f64,
        count: usize,
    ) -> Option<DMatrix<f64>> {
        let k = step.y.len() as f64;
        let prices = || [1.0].into_iter().chain(step.multipliers.iter().copied());
        let weighed = |variance: &dyn Fn(usize) -> f64| {
            prices()
                .enumerate()
                .map(|(column, price)| price * price * variance(column))
                .sum::<f64>()
        };
        let residual = weighed(&|column| surfaces[column].residual);
        let noise = weighed(&|column| surfaces[column].noise);
        // Bias and variance balance where the curvature falls as the cube root of the sample.
        let visible = 3.0 * noise.sqrt() / pooled.cbrt() / k.powf(0.25);
        // While there is far to go, the frame stays as wide as the steps.
        let wanted = visible.max(0.5 * -surfaces[0].change(&step.y) / k).max(1e-300);
        let mut hessian = step.hessian.clone();
        for (slack, price) in surfaces[1..].iter().zip(&step.multipliers) {
            hessian.ger(0.1 * price * price / wanted, &slack.gradient, &slack.gradient, 1.0);
        }
        let misfit = (residual - 2.0 * noise) / count as f64;
        let is_wrong = misfit > 0.3 * surfaces[0].gradient.norm_squared() && misfit > 0.0;
        let most: f64 = if is_wrong { 0.7 } else { 1.4 };
        let spectrum = Spectrum::of(hessian)?;
        Some(spectrum.mapped(|curvature| {
            (wanted / curvature.abs().max(1e-3 * wanted)).powf(0.4).clamp(0.5, most)
        }))
    }
}

/// A covariance of the same volume under which this curvature is more alike in all directions.
pub(super) fn evened(hessian: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let spectrum = Spectrum::of(hessian.clone())?;
    let floor = (spectrum.values.amax() * 1e-3).max(1e-300);
    let typical = spectrum.values.map(|curvature| curvature.abs().max(floor).ln()).mean().exp();
    Some(
        spectrum
            .mapped(|curvature| (typical / curvature.abs().max(floor)).powf(0.4).clamp(0.4, 2.5)),
    )
}
