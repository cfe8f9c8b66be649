//! One table of fits: every family of a kind, ranked by AIC, with the one to recommend.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::candidates::Trial;
use super::expression::{call, figure};
use super::family::Family;
use super::fitter::Fitter;
use super::fitting::{Fit, Unfitted};
use super::masses::Mass;
use super::objections;
use super::sample::Sample;

/// No draw goes into a tail that holds less probability than this.
const NEVER: f64 = 1e-16;

pub(super) struct Ranking {
    pub(super) is_discrete: bool,
    /// The value that was taken out before fitting.
    pub(super) mass: Option<f64>,
    /// The step that the values were rounded to, if it is coarse.
    pub(super) coarse_step: Option<f64>,
    pub(super) fits: Vec<Fit>,
    pub(super) unfitted: Vec<Unfitted>,
}

impl Ranking {
    /// Fits the families of one kind, beside a mass if the sample calls for one.
    pub(super) fn new(fitter: &Fitter, sample: &Sample, is_discrete: bool) -> Ranking {
        let mass = Mass::of(sample);
        if !is_discrete {
            return Ranking::beside(mass.as_ref(), fitter, sample, false);
        }
        // A family of counts has masses of its own. One more can only stand below its first value.
        let plain = Ranking::beside(None, fitter, sample, true);
        mass.filter(|mass| !plain.recommends() && mass.value == sample.min())
            .map(|mass| Ranking::beside(Some(&mass), fitter, sample, true))
            .filter(Ranking::recommends)
            .unwrap_or(plain)
    }

    pub(super) fn recommends(&self) -> bool {
        self.fits.iter().any(Fit::is_recommended)
    }

    fn beside(mass: Option<&Mass>, fitter: &Fitter, all: &Sample, is_discrete: bool) -> Ranking {
        let sample = mass.map_or(all, |mass| &mass.rest);
        let mut fitter = fitter.clone();
        let (mut floor, ceiling) = signs(&fitter, sample);
        match mass.map(|mass| mass.value) {
            Some(value) if is_discrete && value + 1.0 == sample.min() => {
                fitter.min = Some(sample.min());
            }
            Some(value) if value == all.min() => floor = floor.max(value),
            // A limit, such as a time-out, has cut the rest off.
            Some(value) if value == all.max() => fitter.max = Some(value),
            _ => {}
        }
        let step = if is_discrete { 1.0 } else { sample.resolution() };
        let trial = Trial::new(&fitter, sample, sample.resolution(), is_discrete);
        let finish = |mut fit: Fit| {
            if fit.is_accepted || fit.is_close() {
                fit = confined(fit, floor, ceiling)?;
                fit.objection = objections::find(&fit, sample, step);
            }
            mass.into_iter().try_fold(fit, |fit, mass| mass.add_to(fit))
        };
        let (mut fits, mut unfitted) = (Vec::new(), Vec::new());
        for result in fit_each(&fitter, &trial, is_discrete) {
            match result {
                Ok(fit) => fits.extend(finish(fit)),
                Err(why) => unfitted.push(why),
            }
        }
        fits.sort_by(|a, b| a.aic.total_cmp(&b.aic));

        // Whoever chooses the families gets one of them despite an objection, with a warning.
        let is_allowed = |fit: &&mut Fit| {
            fit.is_accepted && (fit.objection.is_none() || !fitter.families.is_empty())
        };
        if let Some(best) =
            fits.iter_mut().filter(is_allowed).min_by_key(|fit| fit.objection.is_some())
        {
            best.is_recommended = true;
        }
        let coarse_step = (trial.is_coarse && !fits.is_empty()).then_some(step);
        Ranking { is_discrete, mass: mass.map(|mass| mass.value), coarse_step, fits, unfitted }
    }
}

/// The range that keeps the sample's sign, unless the user has said where the values end.
fn signs(fitter: &Fitter, sample: &Sample) -> (f64, f64) {
    let may_be_negative =
        sample.min() < 0.0 || fitter.min.or(fitter.shift).is_some_and(|x| x < 0.0);
    let may_be_positive = sample.max() > 0.0 || fitter.max.is_some();
    (
        if may_be_negative { f64::NEG_INFINITY } else { 0.0 },
        if may_be_positive { f64::INFINITY } else { 0.0 },
    )
}

/// The fit, truncated if a draw could leave the range.
fn confined(mut fit: Fit, floor: f64, ceiling: f64) -> Option<Fit> {
    let law = &fit.distribution;
    if law.cdf(floor.next_down()) > NEVER || 1.0 - law.cdf(ceiling) > NEVER {
        let ends = [floor, ceiling].into_iter().filter(|&end| end < f64::INFINITY);
        let ends = ends.map(|end| figure(end, 17));
        fit.distribution = law.truncate(floor, ceiling).ok()?;
        fit.expression = call("truncate", [fit.expression].into_iter().chain(ends));
    }
    Some(fit)
}

fn fit_each(fitter: &Fitter, trial: &Trial<'_>, is_discrete: bool) -> Vec<Result<Fit, Unfitted>> {
    let is_wanted = |family: &Family| {
        family.is_discrete() == is_discrete
            && (fitter.families.is_empty() || fitter.families.contains(family))
    };
    let jobs: Vec<_> =
        Family::all().filter(is_wanted).map(|family| (family, OnceLock::new())).collect();
    let next = AtomicUsize::new(0);
    // The slowest families stand last, so they start first.
    let work = || {
        while let Some((family, done)) = jobs.iter().rev().nth(next.fetch_add(1, Ordering::Relaxed))
        {
            done.get_or_init(|| trial.run(*family));
        }
    };
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    thread::scope(|scope| {
        for _ in 1..jobs.len().min(fitter.threads.unwrap_or_else(cores)) {
            // If no thread can be had, this one does the work.
            _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
    jobs.into_iter().filter_map(|job| job.1.into_inner()).flatten().collect()
}
