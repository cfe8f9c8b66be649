//! The metamodel: a quadratic regression on the recent points nearest to the best.

use crate::Candidate;
use crate::design::least_squares::LeastSquares;
use crate::problem::geometry::dot;
use crate::solvers::compare::{Score, moments};
use crate::solvers::referee::Referee;

/// Interactions are fitted for up to this many variables.
const MOST_COUPLED: usize = 8;
/// Beyond this many terms a fit costs more than it saves.
const MOST_TERMS: usize = 130;

#[derive(Clone, Copy)]
enum Term {
    Constant,
    Slope(usize),
    Category(usize, f64),
    Product(usize, usize),
}

pub(super) struct Filter {
    /// How many points had been simulated at the time of the fit.
    seen: usize,
    centre: Vec<f64>,
    spreads: Vec<f64>,
    terms: Vec<Term>,
    /// The coefficients and the residual error of the cost, and then of each slack.
    fits: Vec<(Vec<f64>, f64)>,
}

impl Filter {
    /// The model with as many kinds of term as the points can carry, if they can carry the slopes.
    pub(super) fn fit(referee: &Referee) -> Option<Filter> {
        let (search, best) = (&*referee.search, referee.best());
        let terms = terms(referee)?;
        let recent = referee.seen.iter().rev().take(10 * terms.len());
        let mut near: Vec<(f64, Candidate)> =
            recent.map(|&one| (referee.distance(one, best), one)).collect();
        near.retain(|&(_, one)| referee.score(one).violation < f64::MAX);
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.truncate(5 * terms.len());
        let points: Vec<&[f64]> = near.iter().map(|&(_, one)| search.coordinates(one)).collect();
        let centre = search.coordinates(best).to_vec();
        let spread = |i: usize| {
            points.iter().fold(1e-300, |most: f64, x| most.max((x[i] - centre[i]).abs()))
        };
        let spreads = (0..centre.len()).map(spread).collect();
        let mut filter =
            Filter { seen: referee.seen.len(), centre, spreads, terms, fits: Vec::new() };
        let column = |&term: &Term| points.iter().map(|x| filter.value(term, x)).collect();
        let squares = LeastSquares::new(points.len(), filter.terms.iter().map(column));
        filter.terms = squares.kept.iter().map(|&index| filter.terms[index]).collect();
        let freedom = points.len().checked_sub(filter.terms.len()).filter(|&left| left > 1)?;
        let rows: Vec<Vec<f64>> = points.iter().map(|x| filter.row(x)).collect();
        let means = |&(_, one): &(f64, Candidate)| -> Vec<f64> {
            let slacks = search.slacks(one).map(|slacks| moments(slacks, usize::MAX).mean);
            [referee.score(one).cost].into_iter().chain(slacks).collect()
        };
        let means: Vec<Vec<f64>> = near.iter().map(means).collect();
        for column in 0..means[0].len() {
            let values: Vec<f64> = means.iter().map(|means| means[column]).collect();
            let coefficients = squares.solve(&values);
            let misses =
                rows.iter().zip(values).map(|(row, y)| (y - dot(row, &coefficients)).powi(2));
            let error = (misses.sum::<f64>() / freedom as f64).sqrt();
            filter.fits.push((coefficients, error));
        }
        Some(filter)
    }

    /// Whether enough points have come since to pay for another fit, which costs the terms cubed.
    pub(super) fn is_stale(&self, referee: &Referee) -> bool {
        referee.seen.len() - self.seen > self.terms.len().pow(2) / 60
    }

    fn value(&self, term: Term, x: &[f64]) -> f64 {
        let local = |i: usize| (x[i] - self.centre[i]) / self.spreads[i];
        match term {
            Term::Constant => 1.0,
            Term::Slope(i) => local(i),
            Term::Category(i, value) => f64::from(x[i].round() == value),
            Term::Product(i, j) => local(i) * local(j),
        }
    }

    fn row(&self, x: &[f64]) -> Vec<f64> {
        self.terms.iter().map(|&term| self.value(term, x)).collect()
    }

    /// The score of `x` if it does better than predicted by `luck` times the model's error.
    pub(super) fn predict(&self, x: &[f64], luck: f64) -> Score {
        let row = self.row(x);
        let excess = |(slack, error): &(Vec<f64>, f64)| (-dot(&row, slack) - luck * error).max(0.0);
        let violation = self.fits[1..].iter().map(excess).sum::<f64>() + 0.0;
        Score { violation, cost: dot(&row, &self.fits[0].0) - luck * self.fits[0].1 }
    }
}

fn terms(referee: &Referee) -> Option<Vec<Term>> {
    let ground = &referee.ground;
    let (mut slopes, mut ordered) = (vec![Term::Constant], Vec::new());
    for &i in &ground.free {
        match ground.unordered(i) {
            Some(count) => slopes.extend((1..count).map(|value| Term::Category(i, value as f64))),
            None => ordered.push(i),
        }
    }
    slopes.extend(ordered.iter().map(|&i| Term::Slope(i)));
    let squares = ordered.iter().map(|&i| Term::Product(i, i)).collect();
    let coupled = if ordered.len() > MOST_COUPLED { &[] } else { &ordered[..] };
    let pairs =
        (0..coupled.len()).flat_map(|i| (0..i).map(move |j| Term::Product(coupled[i], coupled[j])));
    let most = (2 * referee.seen.len() / 3).min(MOST_TERMS);
    let mut terms = Vec::new();
    for kind in [slopes, squares, pairs.collect()] {
        if terms.len() + kind.len() > most {
            break;
        }
        terms.extend(kind);
    }
    Some(terms).filter(|terms| !terms.is_empty())
}
