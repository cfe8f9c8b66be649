//! The default solver, which chooses its method by what it sees of a problem.
//!
//! 1. A space-filling opening finds places to begin, and shows whether there is noise.
//! 2. A covariance-adapting population descends for as long as its points can be ranked, and begins
//!    again from any lead that a look along each axis gives, or elsewhere if the budget allows.
//! 3. Regression in a trust region goes on from there, pooling all its replications.
//! 4. Contests settle the whole numbers and the categories, and check the answer against its rivals.
//!
//! It guarantees nothing beyond what every search does. Its constants were tuned on the problems of
//! the example `trials`, which shows what a change to one of them does.

mod chart;
mod evolve;
mod explore;
mod frame;
mod lattice;
mod ledger;
mod opening;
mod refine;
mod scan;
mod step;
mod strategy;
mod surface;

use self::chart::{Chart, Spot};
use self::explore::WIDE;
use self::frame::Frame;
use self::ledger::Ledger;
use super::SolverType;
use super::compare::Score;
use super::dice::Dice;
use super::space::takes_all;
use crate::{Candidate, Error, Search, Solver, Stop};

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
        let (budget, record) = (search.remaining(), Score::WORST);
        let mut run =
            Run { search, chart, ledger, dice, budget, record, reached: Reached::Nothing };
        let (mut result, mut before) = (run.solve(), 0);
        loop {
            before += run.search.spent();
            if !run.search.extend(&result) {
                return result;
            }
            run.budget = run.search.remaining();
            result = run.go_on(before);
        }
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
    reached: Reached,
}

/// What an extension goes on from.
enum Reached {
    Nothing,
    /// Every point of a small space.
    Field(Vec<Candidate>),
    /// The surroundings of the best point.
    Frame(Frame),
}

fn stop(is_sure: bool) -> Stop {
    if is_sure { Stop::Converged } else { Stop::Budget }
}

impl Run<'_, '_> {
    fn solve(&mut self) -> Result<Stop, Error> {
        if let Some(all) = self.everything((self.budget as usize / 24).clamp(1, 200)) {
            self.observe(std::slice::from_ref(&all), 2.min(self.budget as usize))?;
            return self.race_all(all);
        }
        let starts = self.open()?;
        self.record = self.ledger.ranked(0)[0].score();
        self.search_from(starts.into_iter().map(|at| Frame::new(at, WIDE)).collect())
    }

    /// An extension of a search that took `before` replications, with all that those showed.
    fn go_on(&mut self, before: u64) -> Result<Stop, Error> {
        let best = self.search.start();
        match &self.reached {
            Reached::Nothing => self.solve(),
            Reached::Field(all) => self.race_all(all.clone()),
            // Too few replications to find a better basin are better spent on this one.
            Reached::Frame(frame) if self.ledger.is_noisy && 2 * self.budget < before => {
                // Races stand behind a discrete answer, and a short fit knows less than they did.
                let is_raced = self.chart.is_discrete();
                self.budget -= if is_raced { self.share(0.3) } else { 0 };
                let is_sure = self.settle(best, best, frame.clone())?;
                if is_raced {
                    self.search.defend_start()?;
                }
                Ok(stop(is_sure && self.search.recommended() == best))
            }
            Reached::Frame(frame) => self.search_from(vec![frame.clone()]),
        }
    }

    fn race_all(&mut self, all: Vec<Candidate>) -> Result<Stop, Error> {
        self.reached = Reached::Field(all.clone());
        let (best, is_sure) = self.contest(&all, self.search.remaining())?;
        self.search.recommend(best);
        Ok(stop(is_sure))
    }

    fn search_from(&mut self, starts: Vec<Frame>) -> Result<Stop, Error> {
        let opener = self.search.recommended();
        let (ends, is_done) = self.explore(starts)?;
        if !self.ledger.is_noisy {
            let best = ends.into_iter().min_by(|a, b| a.score.order(&b.score));
            best.into_iter().for_each(|best| self.reached = Reached::Frame(best.frame));
            return Ok(stop(is_done));
        }
        let field: Vec<Candidate> = ends.iter().map(|end| end.candidate).collect();
        let best = match field[..] {
            [] => opener,
            [only] => only,
            _ => self.contest(&field, self.share(0.06))?.0,
        };
        let frame = ends.into_iter().find(|end| end.candidate == best).map(|end| end.frame);
        let frame = frame.unwrap_or_else(|| Frame::new(self.spot(best), WIDE));
        self.search.recommend(best);
        self.settle(best, opener, frame).map(stop)
    }

    /// Refines the best end under noise, and says whether the answer is sure.
    fn settle(
        &mut self,
        mut best: Candidate,
        opener: Candidate,
        mut frame: Frame,
    ) -> Result<bool, Error> {
        if !self.chart.categories.is_empty() {
            best = self.descend(best, None, false, self.search.spent() + self.share(0.15))?.0;
            frame.centre.choice = self.spot(best).choice;
        }
        let for_lattice = self.lattice_reserve(&frame);
        let for_rivals = if self.budget < 500 { 0 } else { self.share(0.04).clamp(40, 400) };
        let refined = self.refine(frame.clone(), self.budget - for_lattice - for_rivals)?;
        self.reached = Reached::Frame(refined.as_ref().map_or(frame, |it| it.frame.clone()));
        let mut field: Vec<Candidate> =
            refined.iter().flat_map(|it| [Some(it.candidate), it.safer]).flatten().collect();
        let is_unknown = |one: &Candidate| {
            refined.as_ref().is_none_or(|it| {
                let spot = self.spot(*one);
                spot.choice != it.frame.centre.choice
                    || it.frame.local(&spot.v).norm() > 3.0 * (spot.v.len() as f64).sqrt()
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
        Ok(is_sure && self.chart.is_discrete())
    }

    /// The replications kept back for contests, where the frame spans few whole numbers.
    fn lattice_reserve(&self, frame: &Frame) -> u64 {
        let Chart { axes, categories, .. } = &self.chart;
        let u = self.chart.u(&frame.centre.v);
        let integers = || (0..axes.len()).filter(|&i| axes[i].is_integer);
        let is_coarse = |i: usize| frame.spread(&self.chart, i) * axes[i].slope(u[i]) < 3.0;
        let reserve = self.share(if self.chart.is_discrete() { 0.3 } else { 0.1 });
        let is_enough = reserve >= 30 * (integers().count() + categories.len()) as u64;
        if is_enough && (integers().any(is_coarse) || !categories.is_empty()) { reserve } else { 0 }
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
