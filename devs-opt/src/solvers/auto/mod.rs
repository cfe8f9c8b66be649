//! The default solver, which chooses its method by what it sees of a problem.
//!
//! 1. A space-filling opening finds places to begin, and shows whether there is noise.
//! 2. A covariance-adapting population descends for as long as its points can be ranked, and begins
//!    again elsewhere if that took little of the budget.
//! 3. Regression in a trust region goes on from there, pooling all its replications.
//! 4. Contests settle the whole numbers and the categories, and check the answer against its rivals.
//!
//! It guarantees nothing beyond what every search does.

mod chart;
mod evolve;
mod frame;
mod lattice;
mod ledger;
mod opening;
mod refine;
mod step;
mod strategy;
mod surface;

use self::chart::{Chart, Spot};
use self::evolve::End;
use self::ledger::{Ledger, distance};
use super::SolverType;
use super::compare::Score;
use super::dice::Dice;
use super::space::takes_all;
use crate::{Candidate, Error, Search, Solver, Stop};

fn tune(_index: usize, default: f64) -> f64 {
    default
}

pub(super) const TYPE: SolverType = SolverType {
    name: "auto",
    description: "The default, with nothing to tune: a population while points can be told apart, \
                  and regression over all replications when they cannot",
    options: &[],
    refusal: takes_all,
    solve: |_, search| Auto.solve(search),
};

/// The default solver, with nothing to tune.
///
/// It takes every kind of variable and constraint. A population finds the way while points can be
/// told apart, and regression over all the replications goes on when they cannot.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Auto;

impl Auto {
    /// The default solver.
    pub fn new() -> Auto {
        Auto
    }
}

impl Solver for Auto {
    fn name(&self) -> &str {
        "auto"
    }

    fn solve(&self, search: &mut Search) -> Result<Stop, Error> {
        let chart = Chart::new(search.region, search.coordinates(search.start()));
        let (ledger, dice) = (Ledger::new(search), Dice::new(search.stream("auto")));
        Run { budget: search.remaining(), record: Score::WORST, search, chart, ledger, dice }
            .solve()
    }
}

struct Run<'s, 'a> {
    search: &'s mut Search<'a>,
    chart: Chart<'a>,
    ledger: Ledger,
    dice: Dice,
    budget: u64,
    /// The best score so far, while there is no noise.
    record: Score,
}

impl Run<'_, '_> {
    fn solve(&mut self) -> Result<Stop, Error> {
        let stop = |is_sure| if is_sure { Stop::Converged } else { Stop::Budget };
        if let Some(all) = self.everything((self.budget as usize / 24).clamp(1, 200)) {
            self.observe(std::slice::from_ref(&all), 2.min(self.budget as usize))?;
            let (best, is_sure) = self.contest(&all, self.search.remaining())?;
            self.search.recommend(best);
            return Ok(stop(is_sure));
        }
        let starts = self.open()?;
        let opener = self.search.recommended();
        self.record = self.ledger.ranked(0)[0].score();
        let (ends, is_done) = self.explore(starts)?;
        if !self.ledger.is_noisy {
            return Ok(stop(is_done));
        }
        let field: Vec<Candidate> = ends.iter().map(|end| end.candidate).chain([opener]).collect();
        let mut best = if ends.len() > 1 {
            self.contest(&field[..ends.len()], self.share(0.06))?.0
        } else {
            field[0]
        };
        let frame = ends.iter().find(|end| end.candidate == best).map(|end| end.frame.clone());
        let mut frame = frame.unwrap_or_else(|| frame::Frame::new(self.spot(best), 0.2));
        self.search.recommend(best);
        if !self.chart.categories.is_empty() {
            best = self.descend(best, None, false, self.search.spent() + self.share(0.15))?.0;
            frame.centre.choice = self.spot(best).choice;
        }
        let has_lattice = self.chart.axes.iter().enumerate().any(|(i, axis)| {
            axis.is_integer
                && frame.spread(&self.chart, i) * axis.slope(self.chart.u(&frame.centre.v)[i]) < 3.0
        }) || !self.chart.categories.is_empty();
        let for_lattice = if !has_lattice {
            0.0
        } else if self.chart.is_discrete() {
            tune(27, 0.3)
        } else {
            0.1
        };
        let variables = (self.chart.axes.iter().filter(|axis| axis.is_integer).count()
            + self.chart.categories.len()) as u64;
        let for_lattice = if self.share(for_lattice) < 30 * variables { 0.0 } else { for_lattice };
        let for_rivals =
            if self.budget < 500 { 0 } else { self.share(tune(28, 0.04)).clamp(40, 400) };
        let refined = self.refine(frame, self.budget - self.share(for_lattice) - for_rivals)?;
        let mut field: Vec<Candidate> =
            refined.iter().flat_map(|it| [Some(it.candidate), it.safer]).flatten().collect();
        let is_unknown = |one: &Candidate| {
            refined.as_ref().is_none_or(|it| {
                let spot = self.spot(*one);
                spot.choice != it.frame.centre.choice
                    || it.frame.local(&spot.v).norm() > tune(37, 3.0) * (spot.v.len() as f64).sqrt()
                    || it.surfaces[0].residual > 2.5 * it.surfaces[0].noise
            })
        };
        let (unknown, known): (Vec<_>, Vec<_>) = [best, opener].into_iter().partition(is_unknown);
        field.extend(unknown);
        let (best, _) = self.challenge(&field, for_rivals.min(self.search.remaining()), 0.99)?;
        self.search.recommend(best);
        let (best, is_sure) = self.descend(best, refined.as_ref(), true, self.budget)?;
        self.search.recommend(best);
        // What is left shows the user how far behind the answer its rivals are.
        let level = (self.search.remaining() as usize / (1 + known.len())).min(30);
        self.search.replicate(
            &known.into_iter().chain([best]).map(|one| (one, level)).collect::<Vec<_>>(),
        )?;
        Ok(stop(is_sure && self.chart.is_discrete()))
    }

    /// Runs populations from one start after another, and says whether more would be idle.
    fn explore(&mut self, starts: Vec<Spot>) -> Result<(Vec<End>, bool), Error> {
        let (mut ends, mut starts) = (Vec::<End>::new(), starts.into_iter());
        for attempt in 0..200 {
            let Some(start) = starts.next().or_else(|| self.hypercube(4).pop()) else { break };
            let before = self.search.spent();
            let is_fitted = self.chart.dimension() <= surface::MOST_FITTED;
            let limit = self.share(if attempt > 0 {
                0.6
            } else if is_fitted {
                tune(29, 0.5)
            } else {
                0.9
            });
            let growth =
                if attempt % 2 == 1 && ends.len() > 1 { 1 << (attempt / 2).min(4) } else { 1 };
            let was_noisy = self.ledger.is_noisy;
            let Some(mut end) = self.evolve(start, growth, limit, &ends)? else { break };
            if self.ledger.is_noisy != was_noisy {
                ends.clear();
            }
            let widest = |run: &Run, end: &End| {
                (0..run.chart.axes.len())
                    .map(|axis| end.frame.spread(&run.chart, axis))
                    .fold(0.0, f64::max)
            };
            let is_rich =
                self.budget as f64 >= tune(33, 150.0) * (self.chart.dimension() + 1) as f64;
            if self.ledger.is_noisy && is_rich && widest(self, &end) > tune(30, 0.05) {
                let allowance = self
                    .share(tune(34, 0.07))
                    .min(tune(35, 100.0) as u64 * surface::terms(self.chart.dimension()) as u64);
                if let Some(refined) =
                    self.refine(end.frame.clone(), self.search.spent() + allowance)?
                {
                    (end.candidate, end.frame) = (refined.candidate, refined.frame);
                }
            }
            if !self.ledger.is_noisy {
                end.candidate = self.descend(end.candidate, None, true, self.budget)?.0;
                let first = self.observe(&[vec![end.candidate]], 1)?;
                end.score = self.ledger.entries[first].score();
                if end.score < self.record {
                    self.record = end.score;
                    self.search.recommend(end.candidate);
                }
            }

            let is_same = |known: &End| match self.ledger.is_noisy {
                true => {
                    known.frame.centre.choice == end.frame.centre.choice
                        && [(known, &end), (&end, known)].iter().all(|(a, b)| {
                            a.frame.local(&b.frame.centre.v).norm()
                                < (a.frame.root.nrows() as f64).sqrt()
                        })
                }
                false => {
                    known.score == end.score
                        || distance(&known.frame.centre, &end.frame.centre) < 0.03
                }
            };
            match ends.iter().position(is_same) {
                Some(known) if !self.ledger.is_noisy && end.score < ends[known].score => {
                    ends[known] = end
                }
                Some(_) => {}
                None => ends.push(end),
            }
            // The more ends there are, the likelier it is that one has been missed.
            if attempt + 1 >= 3 + 2 * ends.len() * ends.len()
                || self.search.runs_off(self.search.recommended())
            {
                return Ok((ends, true));
            }
            let spent = self.search.spent();
            if self.ledger.is_noisy
                && (!is_rich
                    || 2 * spent - before
                        > self.share(if ends.len() > 1 { tune(36, 0.55) } else { tune(31, 0.35) }))
            {
                break;
            }
        }
        Ok((ends, false))
    }

    fn share(&self, of_budget: f64) -> u64 {
        (self.budget as f64 * of_budget) as u64
    }

    fn candidate(&mut self, spot: &Spot) -> Option<Candidate> {
        self.search.candidate(&self.chart.feasible(spot)?)
    }

    fn spot(&self, candidate: Candidate) -> Spot {
        self.chart.spot(self.search.coordinates(candidate))
    }

    fn recommend(&mut self, spot: &Spot) {
        self.candidate(spot).into_iter().for_each(|candidate| self.search.recommend(candidate));
    }

    fn observe(&mut self, blocks: &[Vec<Candidate>], count: usize) -> Result<usize, Error> {
        self.ledger.observe(self.search, &self.chart, blocks, count)
    }
}
