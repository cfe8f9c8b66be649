//! A solver's view of the driver.

mod answer;
mod derivatives;
mod failing;
mod history;
mod legs;
mod path;
mod rare;
mod record;
mod runners_up;
mod sample;
mod verdict;

use std::collections::HashMap;

use devs_core::{Replication, Stream};

pub use self::answer::Answer;
pub use self::history::Visit;
use self::legs::Legs;
use self::path::Path;
use self::record::Record;
use crate::limits::LARGEST_BATCH;
use crate::problem::region::Region;
use crate::readings::Extremes;
use crate::{Driver, Error, Point, Problem, Stop, Trial};

/// A search numbers its replications below this, and the answer is confirmed from here on.
pub(crate) const FIRST_FRESH: u64 = 1_000_000_000;
/// Samples are numbered from here, apart from the replications that a point has in sequence.
const FIRST_SAMPLE: u64 = 500_000_000;

/// A method of search.
///
/// A solver only asks a [`Search`] for replications and says which point it recommends. The
/// [`Driver`] does the rest: the budget, the threads, stopping, and the answer's interval.
///
/// ```
/// use devs_opt::{Driver, Error, Function, Problem, Search, Solver, Stop, Variable};
///
/// /// Walks the first variable upwards while that helps.
/// struct Climb;
///
/// impl Solver for Climb {
///     fn name(&self) -> &str {
///         "climb"
///     }
///
///     fn solve(&self, search: &mut Search) -> Result<Stop, Error> {
///         let mut here = search.start();
///         while let Some(next) = search.candidate(&[search.point(here).coordinates()[0] + 1.0]) {
///             search.replicate(&[(here, 1), (next, 1)])?;
///             if search.costs(next)[0] >= search.costs(here)[0] {
///                 break;
///             }
///             search.recommend(next);
///             here = next;
///         }
///         Ok(Stop::Converged)
///     }
/// }
///
/// let valley = Function::new(|trial| (trial.point().numbers()[0] - 4.0).abs());
/// let problem = Problem::minimize("objective").with_variable(Variable::integer("x").with_start(0.0));
/// assert_eq!(Driver::new(valley).optimize(&problem, &Climb)?.x().numbers(), [4.0]);
/// # Ok::<(), Error>(())
/// ```
pub trait Solver: Send + Sync {
    /// What results call it.
    fn name(&self) -> &str;

    /// Why this solver cannot take a problem, such as "`rule` is categorical". By default it can.
    fn refusal(&self, problem: &Problem) -> Option<String> {
        _ = problem;
        None
    }

    /// Searches, and says why it ended. Errors from `search` are to be passed on: when the driver
    /// stops the work, the answer is the last point recommended. It is called again for each
    /// [extension](Driver::with_extension), when candidates may have replications already.
    fn solve(&self, search: &mut Search) -> Result<Stop, Error>;
}

/// A feasible point that a [`Search`] knows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Candidate(usize);

/// What a [`Solver`] works with. Only feasible points become candidates, and costs are always to
/// be minimised.
pub struct Search<'a> {
    driver: &'a mut Driver,
    problem: &'a Problem,
    pub(crate) region: &'a Region,
    records: Vec<Record>,
    known: HashMap<Point, Candidate>,
    /// The driver's count of replications when the search began.
    began_at: u64,
    /// How many of the first records are the start and the suggestions.
    suggested: usize,
    /// Each recommendation, and the replications taken before it.
    trail: Vec<(u64, Candidate)>,
    path: Option<Path>,
    legs: Legs,
}

impl<'a> Search<'a> {
    pub(crate) fn new(
        driver: &'a mut Driver,
        problem: &'a Problem,
        region: &'a Region,
        start: Point,
        sample_path: Option<u64>,
    ) -> Self {
        let (records, known, trail) = (Vec::new(), HashMap::new(), Vec::new());
        let (began_at, path) = (driver.replications(), sample_path.map(Path::new));
        let (suggested, legs) = (0, Legs::first());
        let mut search = Search {
            driver,
            problem,
            region,
            records,
            known,
            began_at,
            suggested,
            trail,
            path,
            legs,
        };
        let start = search.register(start);
        search.recommend(start);
        for suggestion in problem.suggestions() {
            let x = problem.coordinates(suggestion, search.coordinates(start));
            _ = x.ok().and_then(|x| search.nearest(&x));
        }
        search.suggested = search.records.len();
        search
    }

    /// The problem to solve.
    pub fn problem(&self) -> &'a Problem {
        self.problem
    }

    /// The replications that the budget still allows. On a [sample path](Driver::with_sample_path)
    /// a whole path counts as one, here and wherever a solver meets replications.
    pub fn remaining(&self) -> u64 {
        let real = self.driver.remaining();
        self.path.map_or(real, |path| (real / path.length).saturating_sub(path.counted_repeats))
    }

    /// The replications that the search has taken, or its present
    /// [extension](Driver::with_extension).
    pub fn spent(&self) -> u64 {
        let real = self.simulated() - self.legs.began_after;
        self.path.map_or(real, |path| real / path.length + path.counted_repeats)
    }

    /// The replications that have really run.
    fn simulated(&self) -> u64 {
        self.driver.replications() - self.began_at
    }

    /// Random numbers for the solver's own choices, apart from those of any replication.
    pub fn stream(&self, purpose: &str) -> Stream {
        let key = Replication::new(self.legs.number).with_family(u64::MAX);
        Stream::new(self.driver.seed, key, "solver", purpose)
    }

    /// The feasible point at which to begin. In an extension, it is the answer so far.
    pub fn start(&self) -> Candidate {
        self.legs.start
    }

    /// The candidate at these [coordinates](Point::coordinates), if they are feasible.
    pub fn candidate(&mut self, x: &[f64]) -> Option<Candidate> {
        let region = self.region;
        let is_feasible = x.len() == region.dimension() && region.contains(&region.scaled(x));
        is_feasible.then(|| self.register(region.point(x)))
    }

    fn register(&mut self, point: Point) -> Candidate {
        *self.known.entry(point).or_insert_with_key(|point| {
            let columns = vec![Vec::new(); 1 + self.problem.means().count()];
            self.records.push(Record {
                point: point.clone(),
                shown: if self.path.is_some() { columns.clone() } else { Vec::new() },
                extremes: vec![Extremes::NONE; columns.len()],
                columns,
                reached_after: None,
                samples: Vec::new(),
                sampled: Vec::new(),
            });
            Candidate(self.records.len() - 1)
        })
    }

    /// A candidate's point.
    pub fn point(&self, candidate: Candidate) -> &Point {
        &self.records[candidate.0].point
    }

    pub(crate) fn coordinates(&self, candidate: Candidate) -> &[f64] {
        self.point(candidate).coordinates()
    }

    /// The start, and then the problem's suggestions, each made feasible.
    pub fn suggestions(&self) -> Vec<Candidate> {
        [self.start()]
            .into_iter()
            .chain((1..self.suggested).map(Candidate).filter(|&one| one != self.start()))
            .collect()
    }

    /// A feasible candidate near these values, with its integers rounded, if one is found.
    pub fn nearest(&mut self, x: &[f64]) -> Option<Candidate> {
        let region = self.region;
        let z = Some(x)
            .filter(|x| x.len() == region.dimension())
            .and_then(|x| region.feasible(&region.scaled(x), &[]))?;
        Some(self.register(region.point(&region.unscaled(&z))))
    }

    /// Whether a candidate has gone absurdly far where it has no bound.
    pub(crate) fn runs_off(&self, candidate: Candidate) -> bool {
        self.region.scaled(self.coordinates(candidate)).iter().any(|z| z.abs() > 1e13)
    }

    /// Brings each candidate up to its number of replications, in one parallel batch.
    ///
    /// # Errors
    ///
    /// A replication failed, or the driver stopped the work. What ran before that is kept.
    pub fn replicate(&mut self, batch: &[(Candidate, usize)]) -> Result<(), Error> {
        if self.path.is_some() { self.replicate_path(batch) } else { self.simulate(batch) }
    }

    fn trial(&self, candidate: Candidate, number: u64) -> Trial {
        let family = if self.problem.common_random_numbers() { 0 } else { candidate.0 + 1 };
        self.driver
            .trial(self.point(candidate), Replication::new(number).with_family(family as u64))
    }

    fn simulate(&mut self, batch: &[(Candidate, usize)]) -> Result<(), Error> {
        let (mut trials, mut owners) = (Vec::<Trial>::new(), Vec::new());
        let mut planned = HashMap::new();
        // One trial beyond the budget is enough to be told that it is spent.
        let most =
            usize::try_from(self.driver.remaining()).map_or(usize::MAX, |n| n.saturating_add(1));
        let mut is_cut = false;
        for &(candidate, count) in batch {
            let have =
                planned.entry(candidate).or_insert(self.records[candidate.0].columns[0].len());
            let end = count.min(FIRST_SAMPLE as usize).min(have.saturating_add(most));
            is_cut |= end < count;
            for number in *have..end {
                trials.push(self.trial(candidate, number as u64));
                owners.push(candidate);
                if trials.len() == LARGEST_BATCH {
                    self.observe(&std::mem::take(&mut trials), &std::mem::take(&mut owners))?;
                }
            }
            *have = end.max(*have);
        }
        self.observe(&trials, &owners)?;
        if is_cut { Err(Error::Stopped(Stop::Budget)) } else { Ok(()) }
    }

    fn observe(&mut self, trials: &[Trial], owners: &[Candidate]) -> Result<(), Error> {
        let (problem, spent) = (self.problem, self.simulated());
        let sign = problem.sense().sign();
        self.driver.observe(trials, |index, observation| {
            let (trial, record) = (&trials[index], &mut self.records[owners[index].0]);
            record.reached_after.get_or_insert(spent + index as u64);
            let columns = &mut record.columns;
            columns[0].push(sign * problem.response().read(trial, observation)?);
            for ((constraint, response), column) in problem.means().zip(&mut columns[1..]) {
                column.push(constraint.slack(response.read(trial, observation)?));
            }
            for (extremes, column) in record.extremes.iter_mut().zip(columns) {
                *extremes = extremes.with(column[column.len() - 1]);
            }
            Ok(())
        })
    }

    /// A candidate's cost in each replication so far: the response, negated when maximising.
    /// NaN stands for a missing value.
    pub fn costs(&self, candidate: Candidate) -> &[f64] {
        &self.records[candidate.0].seen()[0]
    }

    /// For each constraint on a mean, the candidate's slack in each replication so far. The
    /// constraint holds if the mean slack is not negative.
    pub fn slacks(&self, candidate: Candidate) -> impl Iterator<Item = &[f64]> {
        self.records[candidate.0].seen()[1..].iter().map(Vec::as_slice)
    }

    /// Makes this the answer, should the search end now. At first the start is.
    pub fn recommend(&mut self, candidate: Candidate) {
        let spent = self.simulated();
        if self.trail.last().is_some_and(|&(_, last)| last == candidate) {
            return;
        }
        self.records[candidate.0].reached_after.get_or_insert(spent);
        self.trail.push((spent, candidate));
        self.driver.reporter.set_best(&self.records[candidate.0].point);
    }

    /// The candidate that was last recommended.
    pub fn recommended(&self) -> Candidate {
        self.trail.last().map_or(self.start(), |&(_, last)| last)
    }
}
