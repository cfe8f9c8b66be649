//! The points that came closest to the answer, and why each lost.

use super::{Candidate, Search, Visit};
use crate::estimate::{Moments, t_quantile};

const RUNNERS_UP: usize = 3;

impl Search<'_> {
    /// The points that are most surely close to the best, and that a user can tell from it.
    pub(super) fn runners_up(&self) -> Vec<Visit> {
        let best = self.recommended();
        let others = (0..self.records.len())
            .map(Candidate)
            .filter(|&one| one != best && !self.has_failed(one));
        let gap = |one: Candidate| (one, self.gap(one, best));
        let mut gaps: Vec<_> = others.filter(|&one| self.looks_feasible(one)).map(gap).collect();
        gaps.retain(|(_, gap)| gap.n > 0);
        // A point with few replications has no variance of its own to trust.
        let freedom: f64 = gaps.iter().map(|(_, gap)| (gap.n - 1) as f64).sum();
        let squares: f64 = gaps.iter().map(|(_, gap)| gap.variance() * (gap.n - 1) as f64).sum();
        let pooled = squares / freedom.max(1.0);
        let bound = |gap: &Moments| gap.mean + 3.0 * (pooled / gap.n as f64).sqrt();
        gaps.sort_by(|a, b| bound(&a.1).total_cmp(&bound(&b.1)));
        let mut chosen = vec![best];
        for (one, _) in gaps {
            if chosen.len() <= RUNNERS_UP && chosen.iter().all(|&other| self.differ(one, other)) {
                chosen.push(one);
            }
        }
        chosen[1..].iter().map(|&one| self.runner_up(one)).collect()
    }

    fn runner_up(&self, candidate: Candidate) -> Visit {
        let mut visit = self.visit(candidate, |freedom| self.quantile(freedom));
        visit.reason = Some(self.why_it_lost(candidate));
        visit
    }

    fn quantile(&self, freedom: u64) -> f64 {
        t_quantile(0.5 + self.driver.confidence / 2.0, freedom)
    }

    fn why_it_lost(&self, candidate: Candidate) -> String {
        let best = self.recommended();
        let mut gap = self.gap(candidate, best);
        let is_ahead = gap.mean < 0.0;
        gap.mean = gap.mean.abs();
        let size = gap.estimate(|freedom| self.quantile(freedom));
        let standing = format!("{} by {size}", if is_ahead { "ahead" } else { "behind" });
        let is_clear = size.half_width().is_some() && !size.covers(0.0);
        let count = |one: Candidate| self.records[one.0].pooled(0).n;
        match self.tightest_constraint(candidate).filter(|_| is_ahead) {
            Some((room, constraint)) if room < 1.0 => {
                format!("{standing}, but not shown to meet {constraint}")
            }
            Some((_, constraint)) if count(candidate) < count(best) => {
                format!("{standing}, but less tested than the answer on {constraint}")
            }
            _ if is_ahead && is_clear => {
                format!("{standing}, but not followed up: try it as the start")
            }
            _ if gap.mean == 0.0 && gap.variance() == 0.0 => "level with the answer".to_owned(),
            _ if is_clear => standing,
            _ if gap.n == 1 => format!("{standing} in the one replication that both had"),
            _ => format!("{standing}, which may be noise"),
        }
    }

    /// The constraint on a mean that has the least room, in half-widths, in words with its estimate.
    fn tightest_constraint(&self, candidate: Candidate) -> Option<(f64, String)> {
        let rooms = self.problem.means().zip(1..).map(|((constraint, _), column)| {
            let mut moments = self.records[candidate.0].pooled(column);
            let slack = moments.mean;
            moments.mean = constraint.left_side(slack);
            let estimate = moments.estimate(|freedom| self.quantile(freedom));
            let room =
                estimate.half_width().map_or(0.0, |half| slack / half.max(f64::MIN_POSITIVE));
            (room, format!("`{}` ({estimate})", constraint.name()))
        });
        rooms.min_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Whether two candidates differ in a whole number, or by a hundredth of a variable's size.
    fn differ(&self, a: Candidate, b: Candidate) -> bool {
        let pairs = self.point(a).coordinates().iter().zip(self.point(b).coordinates());
        let is_apart = |(i, (a, b)): (usize, (&f64, &f64))| {
            let is_continuous = !self.region.variables[i].is_integer();
            !is_continuous && a != b || (a - b).abs() > 0.01 * self.region.scales[i].max(a.abs())
        };
        pairs.enumerate().any(is_apart)
    }
}
