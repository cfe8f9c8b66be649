//! From the simulated points to effects, a metamodel and warnings.

use std::sync::Arc;

use super::layout::Role;
use super::metamodel::{candidates, code};
use super::responses::Responses;
use super::run::Plan;
use super::{
    Design, DesignKind, DesignPoint, Metamodel, Stationary, Sweep, conclusion, effects, terms,
};
use crate::readings::{rare_event_warning, two_replications_warning};
use crate::{Driver, Problem, Sense, Stop, Warning, WarningKind};

impl Sweep {
    pub(super) fn analyse(
        driver: &Driver,
        problem: &Problem,
        design: &Design,
        plan: Plan,
        points: Vec<DesignPoint>,
        stop: Option<Stop>,
    ) -> Sweep {
        let Plan { factors, region, layout, replications } = plan;
        // A point with one value has no variance, and would cost every effect its interval.
        let least = points.iter().map(|point| point.response.n()).max().unwrap_or(1).min(2);
        let used: Vec<usize> =
            (0..points.len()).filter(|&i| points[i].response.n() >= least).collect();
        let values: Vec<&[f64]> = used.iter().map(|&i| points[i].values()).collect();
        let data =
            Arc::new(Responses::new(&values, problem.common_random_numbers(), driver.confidence));
        let coded: Vec<Vec<f64>> = used
            .iter()
            .map(|&i| code(&factors, &points[i].x).expect("a design sets every factor"))
            .collect();
        let roles: Vec<Role> = used.iter().map(|&i| layout.points[i].1).collect();

        let is_whole = layout.left_out == 0 && used.len() == points.len();
        let is_two_level = matches!(layout.kind, DesignKind::Factorial | DesignKind::Fractional);
        let has_squares = !is_two_level && design.levels != Some(2);
        let is_rich = match &layout.fraction {
            Some(fraction) if is_two_level => fraction.resolution() >= 5,
            _ if layout.kind == DesignKind::LatinHypercube => {
                used.len() > terms::count(&factors, 2)
            }
            _ => true,
        };
        let order = design.order.map_or(1 + usize::from(is_rich), |order| order as usize);
        let all = (1..=order)
            .rev()
            .find_map(|order| candidates(&factors, used.len(), order, has_squares));
        let all = all.filter(|_| used.len() > 1);
        let best = best(&points, &used, problem.sense());
        let mut metamodel =
            all.as_ref().map(|all| Metamodel::fit(&factors, &coded, all, data.clone()));
        if let Some(model) = &mut metamodel {
            model.stationary_point = Stationary::find(&model.surface, &points[best].x, &region);
        }
        let is_balanced = is_whole && (is_two_level || layout.kind == DesignKind::Grid);
        let effects = match &metamodel {
            _ if is_balanced => {
                effects::contrasts(&factors, &coded, &roles, layout.fraction.is_some(), &data)
            }
            Some(model) => effects::fitted(&model.surface),
            None => Vec::new(),
        };
        let mut sweep = Sweep {
            conclusion: String::new(),
            design: layout.kind,
            description: layout.description,
            response: problem.response().name().to_owned(),
            sense: problem.sense(),
            seed: driver.seed,
            confidence: driver.confidence,
            common_random_numbers: problem.common_random_numbers(),
            replications: points.iter().map(|point| point.values.len() as u64).sum(),
            replications_per_point: replications,
            left_out: layout.left_out,
            balanced: is_balanced,
            fraction: layout.fraction,
            curvature: all.and_then(|all| effects::curvature(&all, &coded, &roles, &data)),
            best: points[best].clone(),
            factors,
            effects,
            metamodel,
            points,
            warnings: Vec::new(),
            failures: driver.failures().clone(),
            used,
            data,
        };
        sweep.warnings = sweep.doubts(stop, roles.contains(&Role::Centre), design);
        sweep.warnings.extend(driver.failures().warnings());
        let others = sweep.points.iter().map(|point| &point.x).filter(|&x| *x != sweep.best.x);
        let places = [&sweep.best.x].into_iter().chain(others).map(|x| (format!("at {x}"), x));
        sweep.warnings.extend(driver.endings().warnings_among(places));
        sweep.conclusion = conclusion::of(&sweep);
        sweep
    }

    fn doubts(&self, stop: Option<Stop>, has_centre: bool, design: &Design) -> Vec<Warning> {
        let mut warnings = Vec::new();
        let mut warn = |kind, message: String| warnings.push(Warning::new(kind, message));
        let (count, each) = (self.points.len(), self.replications_per_point);
        if let Some(stop) = stop {
            warn(
                WarningKind::Incomplete,
                format!(
                    "only {} of {} replications ran: {stop}",
                    self.replications,
                    count as u64 * each
                ),
            );
        }
        if self.left_out > 0 {
            let all = count + self.left_out;
            warn(
                WarningKind::Design,
                format!(
                    "the constraints rule out {} of the design's {all} points; the effects are those of the metamodel, carried to the bounds",
                    self.left_out
                ),
            );
        }
        let missing = self.replications.saturating_sub(
            self.points.iter().map(|point| point.response.n() + point.failed).sum(),
        );
        if missing > 0 {
            warn(
                WarningKind::Missing,
                format!(
                    "the response is missing in {missing} of {} replications; each mean rests on the others",
                    self.replications
                ),
            );
        }
        if self.used.len() < count {
            warn(
                WarningKind::Missing,
                format!(
                    "the analysis leaves out {} of {count} points, which have too few values",
                    count - self.used.len()
                ),
            );
        }
        if self.data.counts.iter().all(|&count| count < 2) {
            warn(
                WarningKind::Design,
                "one value at each point gives no intervals and no tests: run more replications"
                    .into(),
            );
        }
        match self.metamodel.as_ref().map(Metamodel::not_estimable) {
            Some([]) => {}
            Some(lost) => warn(
                WarningKind::Design,
                format!(
                    "these points cannot separate {} from simpler terms, so the metamodel does without",
                    conclusion::list(lost)
                ),
            ),
            None if self.used.len() < 2 => {
                warn(WarningKind::Design, "one point gives no effects and no metamodel".into())
            }
            None => warn(WarningKind::Design, "there are too many terms for a metamodel".into()),
        }
        let wants_centre =
            design.centre == Some(true) || self.design == DesignKind::CentralComposite;
        if wants_centre && self.curvature.is_none() {
            let why = if has_centre {
                "too few corners remain"
            } else {
                "the centre is not among the points"
            };
            warn(WarningKind::Design, format!("there is no test of curvature: {why}"));
        }
        if !self.best.feasible {
            warn(WarningKind::Constraint, "no point meets the constraints on means".into());
        } else {
            let judged = self.best.constraints.iter().filter(|mean| mean.estimate().n() > 1);
            warnings.extend(judged.filter_map(|mean| mean.warning("the best point")));
        }
        // An effect takes its variance from many points, so a few that do not vary do no harm.
        let unvaried = self.points.iter().filter(|point| point.is_unvaried).count();
        if 2 * unvaried > count {
            let place = format!("at {unvaried} of the {count} points");
            warnings.push(rare_event_warning(&self.response, &place, "`replications`"));
        }
        if !self.common_random_numbers && self.data.counts.contains(&2) && self.data.is_noisy() {
            warnings.push(two_replications_warning());
        }
        warnings
    }
}

/// The first point with the best mean, of those that meet the constraints on means if any do.
fn best(points: &[DesignPoint], used: &[usize], sense: Sense) -> usize {
    let sign = sense.sign();
    let cost = |i: usize| points[i].response.mean().map_or(f64::INFINITY, |mean| sign * mean);
    let rank = |&a: &usize, &b: &usize| {
        let standing = |i: usize| (points[i].failed, !points[i].feasible);
        standing(a).cmp(&standing(b)).then(cost(a).total_cmp(&cost(b)))
    };
    used.iter().copied().min_by(rank).unwrap_or(0)
}
