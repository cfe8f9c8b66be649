//! What a design saw, and the polynomials fitted to it.

use crate::design::least_squares::LeastSquares;
use crate::estimate::Moments;
use crate::solvers::compare::moments;
use crate::{Candidate, Search};

/// The factors of a term. The constant has none.
type Term = Vec<usize>;

/// The points of a design at which the objective was observed.
pub(super) struct Table {
    pub(super) points: Vec<Candidate>,
    /// Where the points really lie, after rounding and repair.
    coded: Vec<Vec<f64>>,
    pub(super) means: Vec<f64>,
    /// The standard error of one mean, without the noise that all the points share.
    pub(super) error: f64,
}

impl Table {
    pub(super) fn new(
        search: &Search,
        points: &[Candidate],
        level: usize,
        code: impl Fn(Candidate) -> Vec<f64>,
    ) -> Table {
        let cost = |point: Candidate| moments(search.costs(point), level);
        let points: Vec<Candidate> =
            points.iter().copied().filter(|&one| cost(one).n > 0).collect();
        let means: Vec<f64> = points.iter().map(|&point| cost(point).mean).collect();
        let scatter = |number: usize| {
            let deviation = |(&point, mean): (&Candidate, &f64)| search.costs(point)[number] - mean;
            points.iter().zip(&means).map(deviation).collect::<Moments>().variance()
        };
        let variance = (0..level).map(scatter).sum::<f64>() / (level - 1).max(1) as f64;
        let coded = points.iter().map(|&point| code(point)).collect();
        Table { points, coded, means, error: (variance / level as f64).sqrt() }
    }

    /// The point with the least mean.
    pub(super) fn best(&self) -> Option<Candidate> {
        let best = (0..self.points.len()).min_by(|&a, &b| self.means[a].total_cmp(&self.means[b]));
        best.map(|index| self.points[index])
    }

    pub(super) fn plane(&self) -> Polynomial {
        self.fit(Vec::new())
    }

    pub(super) fn quadratic(&self, has_interactions: bool) -> Polynomial {
        let k = self.coded[0].len();
        let pairs = (0..k).flat_map(|i| (0..i).map(move |j| vec![i, j]));
        self.fit((0..k).map(|i| vec![i, i]).chain(pairs.filter(|_| has_interactions)).collect())
    }

    /// Fits a plane and these further terms, leaving out any that the points cannot tell apart.
    fn fit(&self, further: Vec<Term>) -> Polynomial {
        let slopes = (0..self.coded[0].len()).map(|i| vec![i]);
        let terms: Vec<Term> = [Vec::new()].into_iter().chain(slopes).chain(further).collect();
        let column = |term: &Term| self.coded.iter().map(|x| product(term, x)).collect();
        let squares = LeastSquares::new(self.means.len(), terms.iter().map(column));
        let rises: Vec<f64> = self.means.iter().map(|mean| mean - self.means[0]).collect();
        let kept = squares.kept.iter().map(|&index| terms[index].clone());
        let mut fitted =
            Polynomial { terms: kept.zip(squares.solve(&rises)).collect(), misfit: 0.0 };
        let residuals = self.coded.iter().zip(&rises).map(|(x, y)| (y - fitted.at(x)).powi(2));
        let freedom = (rises.len() - squares.kept.len()).max(1);
        fitted.misfit = (residuals.sum::<f64>() / freedom as f64).sqrt();
        fitted
    }
}

/// A fitted surface, up to a constant.
pub(super) struct Polynomial {
    terms: Vec<(Term, f64)>,
    /// The standard deviation of the means about it.
    pub(super) misfit: f64,
}

impl Polynomial {
    pub(super) fn at(&self, coded: &[f64]) -> f64 {
        self.terms.iter().map(|(term, size)| size * product(term, coded)).sum()
    }

    pub(super) fn slopes(&self, coded: &[f64]) -> Vec<f64> {
        let mut slopes = vec![0.0; coded.len()];
        for (term, size) in &self.terms {
            match term[..] {
                [i] => slopes[i] += size,
                [i, j] => {
                    slopes[i] += size * coded[j];
                    slopes[j] += size * coded[i];
                }
                _ => {}
            }
        }
        slopes
    }
}

fn product(term: &[usize], coded: &[f64]) -> f64 {
    term.iter().map(|&i| coded[i]).product()
}
