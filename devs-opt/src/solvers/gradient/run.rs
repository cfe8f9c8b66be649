//! The iterations of stochastic approximation.

use super::estimator::{Estimator, Probe};
use crate::estimate::Moments;
use crate::problem::geometry::{along, dot, norm};
use crate::solvers::patch::{Patch, units};
use crate::solvers::settings::Settings;
use crate::solvers::space::Space;
use crate::{Candidate, Error, Search, Stop};

/// The widest difference, as a share of each range.
const WIDEST: f64 = 0.05;
/// Central differences are the default if the budget allows this many of them.
const FEWEST_CENTRAL: u64 = 20;
/// What is seen in this many iterations in a row is believed.
const IN_A_ROW: usize = 3;

/// Lengths are in shares of the variables' ranges.
pub(super) struct Run<'s, 'a> {
    settings: &'s Settings,
    search: &'s mut Search<'a>,
    space: Space,
    probe: Probe,
    /// Kept for the contest at the end.
    reserve: u64,
    /// The step for a unit of gradient, once one has been seen.
    gain: Option<f64>,
    last_step: Vec<f64>,
    longest_step: f64,
    difference: f64,
    batch: f64,
    /// The iterations in a row that showed no noise, and that hardly moved.
    quiet: usize,
    still: usize,
    /// Each point at which a gradient was found, with the number of estimates there.
    iterates: Vec<(Candidate, usize)>,
}

/// The mean of a batch of estimates.
struct Slope {
    mean: Vec<f64>,
    error: f64,
}

impl<'s, 'a> Run<'s, 'a> {
    pub(super) fn new(settings: &'s Settings, search: &'s mut Search<'a>) -> Self {
        let (space, budget) = (Space::new(search), search.remaining());
        let is_short = budget < FEWEST_CENTRAL * Estimator::Central.cost(space.dimension()) as u64;
        let estimator = match settings.choice("estimator") {
            "forward" => Estimator::Forward,
            "simultaneous" => Estimator::Simultaneous,
            "frequency" => Estimator::Frequency,
            "reported" => Estimator::Reported,
            "auto" if is_short => Estimator::Simultaneous,
            _ => Estimator::Central,
        };
        Run {
            probe: Probe::new(estimator, search),
            reserve: (budget / 25).clamp(3, 600).min(budget / 3),
            gain: None,
            last_step: vec![0.0; space.dimension()],
            longest_step: settings.number("step"),
            difference: settings.scaled("difference").unwrap_or(WIDEST),
            batch: 2.0,
            quiet: 0,
            still: 0,
            iterates: Vec::new(),
            settings,
            search,
            space,
        }
    }

    pub(super) fn solve(mut self) -> Result<Stop, Error> {
        let mut here = self.search.start();
        let (mut idle, mut misses) = (0, 0);
        let stop = loop {
            if self.still >= IN_A_ROW || idle > 50 || misses > 20 || self.search.runs_off(here) {
                break Stop::Converged;
            }
            let patch = self.patch(here, self.difference);
            let Some(stencil) = self.probe.stencil(&patch) else { break Stop::Converged };
            let Some(count) = self.count(stencil.dimension()) else { break Stop::Budget };
            let before = self.search.spent();
            let estimates = self.probe.estimates(self.search, here, (&patch, &stencil), count)?;
            idle = if self.search.spent() == before { idle + 1 } else { 0 };
            if estimates.is_empty() {
                misses += 1;
                here = self.retreat(here);
                continue;
            }
            misses = 0;
            self.iterates.push((here, estimates.len()));
            self.search.recommend(here);
            here = self.step(here, &self.slope(&estimates), estimates.len());
        };
        self.conclude(here)?;
        Ok(stop)
    }

    fn patch(&self, at: Candidate, share: f64) -> Patch {
        Patch::new(self.search, at, units(self.search, &self.space, share))
    }

    /// How many estimates the next iteration takes, if the budget allows one. The first is begun
    /// in any case, so that a tiny budget sees something.
    fn count(&self, dimension: usize) -> Option<usize> {
        let room = self.search.remaining().saturating_sub(self.reserve);
        let room = (room / self.probe.estimator.cost(dimension) as u64) as usize;
        let own = if self.quiet >= IN_A_ROW { 1 } else { self.batch as usize };
        let own = own.min((room / 8).max(own / 2));
        let count = self.settings.count("replications").unwrap_or(own).min(room);
        (count > 0 || self.search.spent() == 0).then_some(count.max(1))
    }

    fn slope(&self, estimates: &[Vec<f64>]) -> Slope {
        let column = |i: usize| estimates.iter().map(|g| g[i] * self.space.width(i)).collect();
        let columns: Vec<Moments> = (0..self.space.dimension()).map(column).collect();
        let errors: Vec<f64> = columns.iter().map(Moments::standard_error).collect();
        Slope { mean: columns.iter().map(|column| column.mean).collect(), error: norm(&errors) }
    }

    /// Takes the projected step, and adapts the gain, the batch and the differences to it.
    fn step(&mut self, here: Candidate, slope: &Slope, count: usize) -> Candidate {
        let size = norm(&slope.mean);
        let first = (size > 0.0).then(|| self.longest_step / size);
        let mut gain = self.gain.or(first).unwrap_or(0.0);
        let widths = (0..self.space.dimension()).map(|i| self.space.width(i)).collect();
        let (patch, zero) = (Patch::new(self.search, here, widths), vec![0.0; slope.mean.len()]);
        let (next, step) = loop {
            let next = patch.nearest(self.search, &along(&zero, -gain, &slope.mean));
            let step = next.map(|next| (next, patch.offset(self.search, next)));
            match step.filter(|(_, step)| norm(step) <= 1.01 * self.longest_step) {
                Some(found) => break found,
                None if gain * size > 1e-15 && gain.is_finite() => gain /= 2.0,
                None => break (here, zero),
            }
        };
        let (length, blur) = (norm(&step), gain * slope.error);
        let is_noisy = blur > 0.7 * length;
        let lengths = length * norm(&self.last_step);
        let agreement = if lengths > 0.0 { dot(&step, &self.last_step) / lengths } else { 0.0 };
        let trust = if is_noisy { 0.25 } else { 0.5 };
        self.gain = Some(gain * (1.0 + trust * agreement)).filter(|&gain| gain > 0.0);
        self.last_step = step;

        let tolerance = self.settings.number("tolerance");
        self.longest_step = (2.0 * length).max(0.8 * self.longest_step).max(10.0 * tolerance);
        self.still = if length.max(blur) < tolerance { self.still + 1 } else { 0 };
        if count > 1 {
            self.quiet = if slope.error <= 1e-9 * size { self.quiet + 1 } else { 0 };
            self.batch = if is_noisy { 1.25 * count as f64 + 0.5 } else { self.batch };
        }
        if self.settings.scaled("difference").is_none() {
            // A single estimate of unknown noise gives no ground for narrowing.
            let is_known = count > 1 || self.quiet >= IN_A_ROW;
            let wanted = if is_known { length.max(10.0 * blur) } else { WIDEST };
            let wanted = wanted.clamp(0.6 * self.difference, 1.5 * self.difference);
            self.difference = wanted.clamp(1e-7, WIDEST);
            // Wide differences can balance where the gradient does not.
            self.still *= usize::from(
                size == 0.0 || !is_known || self.difference <= 100.0 * tolerance.max(1e-7),
            );
        }
        next
    }

    /// Where to go on from a point at which the objective is missing.
    fn retreat(&mut self, here: Candidate) -> Candidate {
        self.gain = self.gain.map(|gain| gain / 2.0);
        self.batch += 1.0;
        self.last_step.fill(0.0);
        match self.iterates.last() {
            Some(&(last, _)) => last,
            None => self.space.random(self.search, &mut self.probe.dice).unwrap_or(here),
        }
    }

    /// Recommends the average of the later iterates, unless the last or the start proves better.
    fn conclude(&mut self, last: Candidate) -> Result<(), Error> {
        let later = &self.iterates[self.iterates.len() / 2..];
        let total: f64 = later.iter().map(|&(_, count)| count as f64).sum();
        let add = |sum: Vec<f64>, &(point, count): &(Candidate, usize)| {
            along(&sum, count as f64 / total, self.search.coordinates(point))
        };
        let mean = later.iter().fold(vec![0.0; self.space.dimension()], add);
        let average = later.first().and_then(|_| self.search.nearest(&mean)).unwrap_or(last);
        let mut field = vec![average, last, self.search.recommended(), self.search.start()];
        let allowance = self.reserve.min(self.search.remaining());
        field.truncate((allowance as usize).max(1));
        let level = (allowance as usize / field.len()).min(if self.quiet >= IN_A_ROW {
            1
        } else {
            usize::MAX
        });
        self.search.replicate(&field.iter().map(|&one| (one, level)).collect::<Vec<_>>())?;
        let cost = |one: Candidate| self.search.score(one, level, 0.0);
        let best =
            field.iter().copied().min_by(|&a, &b| cost(a).order(&cost(b))).unwrap_or(average);
        let gap = self.search.difference(average, best, level);
        let is_beaten = gap.n == 0 || gap.mean > 2.0 * gap.standard_error();
        self.search.recommend(if is_beaten { best } else { average });
        Ok(())
    }
}
