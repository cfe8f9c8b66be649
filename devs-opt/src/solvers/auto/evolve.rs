//! A population that adapts its covariance (CMA-ES), for as long as it can rank its points.
//!
//! It uses ranks alone, so cliffs, kinks and huge values do it no harm. A fitted quadratic adds one
//! guess to each generation, and where that wins the search moves as fast as Newton's method.

use nalgebra::DVector;

use super::Run;
use super::frame::Frame;
use super::ledger::{Entry, distance};
use super::step::Local;
use super::strategy::Strategy;
use super::surface::{self, MOST_FITTED};
use crate::solvers::compare::Score;
use crate::{Candidate, Error};

const TOLERANCE: f64 = 1e-7;

/// Where a population came to rest.
#[derive(Clone)]
pub(super) struct End {
    pub(super) frame: Frame,
    /// The best point if there is no noise, and else the centre.
    pub(super) candidate: Candidate,
    pub(super) score: Score,
}

impl End {
    /// A point from which no population has run.
    pub(super) fn at(frame: Frame, candidate: Candidate) -> End {
        End { frame, candidate, score: Score::WORST }
    }
}

/// How well the replications of a generation agree on its ranks, and so how many it needs.
struct Clarity {
    agreement: f64,
    replications: usize,
    most: usize,
    /// The agreement below which it needs more.
    least: f64,
}

impl Clarity {
    /// Takes in a generation, and says whether the noise has become too much for ranks.
    fn is_lost(&mut self, entries: &[Entry]) -> bool {
        let [a, b] = [0, 1]
            .map(|half| ranks(&entries.iter().map(|one| one.halves[half]).collect::<Vec<_>>()));
        let centred = |ranks: DVector<f64>| ranks.add_scalar(-ranks.mean());
        let (a, b) = (centred(a), centred(b));
        let correlation = if a == b { 1.0 } else { a.dot(&b) / (a.norm() * b.norm()).max(1e-9) };
        let weight = (entries.len() as f64 / 20.0).min(0.6);
        self.agreement += weight * (correlation - self.agreement);
        if self.agreement > 0.85 {
            self.replications = (self.replications / 2).max(1);
        } else if self.agreement < self.least {
            if self.replications >= self.most {
                return true;
            }
            self.replications *= 2;
            self.agreement += if self.replications > 2 { 0.15 } else { 0.0 };
        }
        false
    }
}

/// From 0 for the best. Ties share their mean rank.
fn ranks(scores: &[Score]) -> DVector<f64> {
    let rank = |own: &Score| {
        scores.iter().map(|other| (1.0 - other.order(own) as i8 as f64) / 2.0).sum::<f64>() - 0.5
    };
    DVector::from_iterator(scores.len(), scores.iter().map(rank))
}

impl Run<'_, '_> {
    /// Searches from a spot until the population converges, is lost in noise, comes to an end that
    /// is `known`, or has taken the search to `limit` replications.
    pub(super) fn evolve(
        &mut self,
        mut frame: Frame,
        growth: usize,
        limit: u64,
        known: &[End],
    ) -> Result<Option<End>, Error> {
        let k = self.chart.dimension();
        let mut strategy = Strategy::new(&self.chart, &frame.centre, growth);
        let size = strategy.size as u64;
        let most = (self.budget / (size * 300)).clamp(2, 8) as usize;
        let mut clarity = Clarity {
            agreement: 0.8,
            replications: 1,
            most,
            least: if self.is_stretched() { 0.1 } else { 0.5 },
        };
        let mut best: Option<(Candidate, Score)> = None;
        let (mut stale, mut flat, mut next_guess, mut wait) = (0, 0, 0, 0);

        for generation in 0.. {
            let period = match self.ledger.is_noisy {
                true if self.is_stretched() => 6,
                true => 3,
                false => 16,
            };
            let is_check = generation % period == if self.ledger.is_noisy { 0 } else { period - 1 };
            let count = clarity.replications.max(1 + usize::from(is_check));
            let limit = if self.ledger.is_noisy { limit } else { self.budget };
            if self.search.spent() + (size + 1) * count as u64 > limit {
                break;
            }
            let mut drawn = strategy.draw(&frame, &mut self.dice);
            let field: Vec<Option<Candidate>> =
                drawn.iter().map(|spot| self.candidate(spot)).collect();
            let centre = self.candidate(&frame.centre).unwrap_or(self.search.recommended());
            let mut field: Vec<Candidate> =
                field.into_iter().map(|one| one.unwrap_or(centre)).collect();
            let guess = (generation >= next_guess).then(|| self.guess(&frame)).flatten();
            field.extend(guess.as_ref().map(|guess| guess.candidate));
            let first = self.observe(&[field], count)?;
            let entries = &self.ledger.entries[first..];
            let scores: Vec<Score> = entries.iter().map(Entry::score).collect();
            let ranked = self.ledger.ranked(first);
            let (leader, last) = (ranked[0], ranked[ranked.len() - 1].score());
            stale += 1;
            if best.is_none_or(|(_, score)| leader.score() < score) {
                (best, stale) = (Some((leader.candidate, leader.score())), 0);
            }
            flat = if leader.score() == last { flat + 1 } else { 0 };
            // Common random numbers can rank differences that no user could ever see.
            let (noise, median) = (&leader.noise[0], ranked[ranked.len() / 2].score());
            let is_slight = count > 1
                && self.ledger.is_noisy
                && median.violation == 0.0
                && median.cost - leader.score().cost < 0.03 * (noise.shared() + noise.own()).sqrt();
            let is_lost = count > 1 && self.ledger.is_noisy && clarity.is_lost(entries);
            let winner = guess.filter(|guess| {
                guess.candidate == leader.candidate
                    && flat == 0
                    && (stale == 0 || self.ledger.is_noisy)
            });
            if generation >= next_guess {
                // A fit that does not pay is tried ever less often.
                wait = if winner.is_some() {
                    0
                } else {
                    (2 * wait + 1).min(4 + surface::terms(k) / 8)
                };
                next_guess = generation + 1 + wait / 2;
            }
            match winner {
                Some(guess) if guess.is_trusted => {
                    frame.centre.v = leader.spot.v.clone();
                    frame.reshape(&self.chart, &guess.shape, 0.3);
                    strategy.forget_path();
                }
                _ => {
                    drawn.extend(entries.get(drawn.len()).map(|guess| guess.spot.clone()));
                    strategy.update(&self.chart, &mut frame, &drawn, &ranks(&scores));
                }
            }
            let Some((candidate, score)) = best else { break };
            let spread = |axis| frame.spread(&self.chart, axis);
            let is_settled = |(i, axis): (usize, &super::chart::Axis)| match axis.is_integer {
                true => stale > 4 && spread(i) * axis.slope(self.chart.u(&frame.centre.v)[i]) < 0.6,
                false => spread(i) < TOLERANCE,
            };
            let widest = (0..self.chart.axes.len()).map(spread).fold(0.0, f64::max);
            let is_repeat = |end: &End| {
                let is_hopeless = !self.ledger.is_noisy
                    && end.score.violation == 0.0
                    && last.violation == 0.0
                    && score.cost - end.score.cost > 30.0 * (last.cost - score.cost)
                    && generation > 8;
                is_hopeless
                    || (widest < 0.01
                        && distance(&end.frame.centre, &frame.centre) < 0.02
                        && (self.ledger.is_noisy || end.score <= score))
            };
            let has_converged = flat > 5
                || (!self.ledger.is_noisy && stale > 20 + 60 * k / strategy.size)
                || (self.chart.axes.iter().enumerate().all(is_settled) && (stale > 4 || k > 0))
                || self.search.runs_off(candidate)
                || known.iter().any(is_repeat);
            if !self.ledger.is_noisy
                && known.iter().all(|end| score < end.score)
                && score < self.record
            {
                self.record = score;
                self.search.recommend(candidate);
            } else if self.ledger.is_noisy && known.is_empty() {
                self.recommend(&frame.centre);
            }
            if has_converged || is_lost || is_slight {
                break;
            }
        }
        frame.centre.v = self.chart.inside(&frame.centre).unwrap_or(frame.centre.v);
        let Some((mut candidate, score)) = best else { return Ok(None) };
        if self.ledger.is_noisy {
            candidate = self.candidate(&frame.centre).unwrap_or(candidate);
        }
        Ok(Some(End { frame, candidate, score }))
    }

    /// The least point of a quadratic through the latest entries.
    fn guess(&mut self, frame: &Frame) -> Option<Guess> {
        let k = Some(self.chart.dimension()).filter(|k| (1..=MOST_FITTED).contains(k))?;
        let terms = surface::terms(k);
        let surfaces = surface::fit(&self.ledger, frame, terms + terms / 2, 20 + 4 * terms)?;
        let radius = 2.5 * (k as f64).sqrt();
        let local = Local { chart: &self.chart, frame, surfaces: &surfaces, radius, caution: 1.0 };
        let step = local.step()?;
        let candidate = self.search.candidate(&local.destination(&step)?)?;
        let cost = &surfaces[0];
        let signal = cost.gradient.norm_squared() + cost.hessian.norm_squared() / 2.0;
        let is_trusted = cost.residual < 0.1 * signal;
        let scale = (step.y.norm() / (k as f64).sqrt()).clamp(0.5, 1.3);
        let shape = super::refine::evened(&step.hessian)? * (scale * scale);
        Some(Guess { candidate, is_trusted, shape })
    }
}

struct Guess {
    candidate: Candidate,
    /// Whether the quadratic explains nearly all that was seen.
    is_trusted: bool,
    /// The covariance that suits the quadratic and the step, in the frame's coordinates.
    shape: nalgebra::DMatrix<f64>,
}
