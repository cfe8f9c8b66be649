//! One descent: a design, a step, and the next design.

use std::collections::HashMap;

use super::fit::Table;
use super::step::{REACH, proposals};
use crate::design::factorial::composite;
use crate::design::fraction::Corners;
use crate::problem::geometry::{along, norm};
use crate::solvers::patch::{Patch, Spread, Stencil, units};
use crate::solvers::settings::Settings;
use crate::solvers::space::Space;
use crate::{Candidate, Error, Search, Stop};

/// Interactions are fitted for at most this many variables.
const MOST_INTERACTING: usize = 15;
/// The widest design covers the whole range.
const WIDEST: f64 = 0.5;
/// The most steps along one path of steepest descent, each twice as long as the last.
const LONGEST_PATH: i32 = 50;

pub(super) struct Descent<'s> {
    settings: &'s Settings,
    space: &'s Space,
    /// Kept for the contest with the best so far.
    pub(super) reserve: u64,
    /// By the number of factors and the resolution.
    fractions: HashMap<(usize, usize), Corners>,
    here: Candidate,
    radius: f64,
    level: usize,
    /// Whether curvature has shown, so that the next design is a composite.
    is_curved: bool,
}

impl<'s> Descent<'s> {
    pub(super) fn new(settings: &'s Settings, space: &'s Space, search: &Search) -> Self {
        let (reserve, here) = ((search.remaining() / 50).min(400), search.start());
        let fractions = HashMap::new();
        Descent {
            settings,
            space,
            reserve,
            fractions,
            here,
            radius: 0.0,
            level: 0,
            is_curved: false,
        }
    }

    /// Descends from a start, and says where and why it ended. A leading descent recommends each
    /// point that it moves to.
    pub(super) fn run(
        &mut self,
        search: &mut Search,
        start: Candidate,
        is_leading: bool,
    ) -> Result<(Candidate, Stop), Error> {
        let is_short = search.remaining() < 20 * (self.space.dimension() as u64 + 2);
        self.level = self.settings.count("replications").unwrap_or(if is_short { 1 } else { 2 });
        (self.here, self.radius, self.is_curved) = (start, self.settings.number("radius"), false);
        let mut idle = 0;
        while self.radius >= self.settings.number("tolerance") && idle < 30 {
            let patch = Patch::new(search, self.here, units(search, self.space, self.radius));
            let stencil = patch.stencil(Spread::Cube).filter(|_| !search.runs_off(self.here));
            let Some(stencil) = stencil else { break };
            let (before, room) = (search.spent(), (&patch, &stencil));
            let (design, has_interactions) = self.design(stencil.dimension(), self.room(search));
            let Some(table) = self.observe(search, room, &design)? else {
                return Ok((self.here, Stop::Budget));
            };
            match (table.points.is_empty(), self.is_curved) {
                (true, _) => break,
                (_, false) => self.follow_plane(search, room, &table)?,
                (_, true) => self.follow_quadratic(search, room, &table, has_interactions)?,
            }
            if is_leading {
                search.recommend(self.here);
            }
            idle = if search.spent() == before { idle + 1 } else { 0 };
        }
        Ok((self.here, Stop::Converged))
    }

    fn room(&self, search: &Search) -> u64 {
        search.remaining().saturating_sub(self.reserve)
    }

    /// The coded points, and whether they can tell interactions apart.
    fn design(&mut self, k: usize, room: u64) -> (Vec<Vec<f64>>, bool) {
        let is_full = k <= 4 || (k <= MOST_INTERACTING && room >= 4 * (k * k) as u64);
        let resolution = if self.is_curved { 4 + usize::from(is_full) } else { 3 };
        let corners = (self.fractions.entry((k, resolution)))
            .or_insert_with(|| Corners::with_resolution(k, resolution));
        match self.is_curved {
            true => (composite(corners, false).into_iter().map(|(x, _)| x).collect(), is_full),
            false => ([corners.rows(), vec![vec![0.0; k]]].concat(), false),
        }
    }

    /// Runs a design, unless the budget has no room for it. The very first is begun in any case, so
    /// that a tiny budget sees something.
    fn observe(
        &mut self,
        search: &mut Search,
        (patch, stencil): (&Patch, &Stencil),
        design: &[Vec<f64>],
    ) -> Result<Option<Table>, Error> {
        let place = |x: &Vec<f64>| patch.nearest(search, &stencil.offset(x));
        let mut points: Vec<Candidate> = design.iter().filter_map(place).collect();
        points.push(self.here);
        points.sort();
        points.dedup();
        let most = (self.room(search) / (points.len() as u64 + 3)) as usize;
        if most < self.level.div_ceil(3) && search.spent() > 0 {
            return Ok(None);
        }
        self.level = self.level.min(most).max(1);
        self.replicate(search, &points)?;
        let code = |point| stencil.coded(&patch.offset(search, point));
        Ok(Some(Table::new(search, &points, self.level, code)))
    }

    fn replicate(&self, search: &mut Search, points: &[Candidate]) -> Result<(), Error> {
        search.replicate(&points.iter().map(|&point| (point, self.level)).collect::<Vec<_>>())
    }

    fn cost(&self, search: &Search, point: Candidate) -> f64 {
        search.score(point, self.level, 0.0).cost
    }

    /// Follows the path of steepest descent while it falls, unless the plane is not to be trusted.
    fn follow_plane(
        &mut self,
        search: &mut Search,
        (patch, stencil): (&Patch, &Stencil),
        table: &Table,
    ) -> Result<(), Error> {
        let (plane, k) = (table.plane(), stencil.dimension());
        let slopes = plane.slopes(&vec![0.0; k]);
        let (steepness, count) = (norm(&slopes), table.points.len() as f64);
        let is_clear = steepness > 2.0 * table.error * (k as f64 / count).sqrt();
        // The centre's distance from the plane through the corners is in the misfit.
        let is_bent = plane.misfit > (2.0 * table.error).max(0.25 * steepness);
        let from = self.here;
        if is_clear && !is_bent {
            let (gradient, zero) = (stencil.gradient(&slopes), vec![0.0; patch.units.len()]);
            for doublings in 0..LONGEST_PATH {
                let length = 2f64.powi(doublings) / norm(&gradient);
                let next = patch.nearest(search, &along(&zero, -length, &gradient));
                let Some(next) = next.filter(|_| self.room(search) >= self.level as u64) else {
                    break;
                };
                self.replicate(search, &[next])?;
                if self.cost(search, next) >= self.cost(search, self.here) {
                    break;
                }
                self.here = next;
            }
        }
        // A short path means that the plane no longer holds beyond its design.
        self.is_curved = norm(&patch.offset(search, self.here)) < 1.5 * REACH;
        if self.here == from {
            self.take_if_clearly_better(search, table);
        }
        Ok(())
    }

    fn take_if_clearly_better(&mut self, search: &Search, table: &Table) {
        let bar = self.cost(search, self.here) - 4.0 * table.error;
        self.here = table.best().filter(|&best| self.cost(search, best) < bar).unwrap_or(self.here);
    }

    /// Takes the quadratic's step, and sets the size and the replications of the next design.
    fn follow_quadratic(
        &mut self,
        search: &mut Search,
        (patch, stencil): (&Patch, &Stencil),
        table: &Table,
        has_interactions: bool,
    ) -> Result<(), Error> {
        let proposals = proposals(search, (patch, stencil), &table.quadratic(has_interactions));
        self.replicate(search, &proposals)?;
        let (from, curvature) = (self.here, table.plane().misfit);
        let by_cost =
            |a: &Candidate, b: &Candidate| self.cost(search, *a).total_cmp(&self.cost(search, *b));
        let best = proposals.iter().copied().min_by(by_cost).unwrap_or(from);
        // A surface that stands out from the noise knows more than one comparison does.
        let doubt = if curvature > 1.5 * table.error { 3.0 * table.error } else { 0.0 };
        let loss = self.cost(search, best) - self.cost(search, from);
        if loss < doubt {
            self.here = best;
        }
        self.take_if_clearly_better(search, table);
        let length = patch.offset(search, self.here).iter().fold(0.0, |most, x| x.abs().max(most));
        if length > 0.9 * REACH && loss < -3.0 * table.error {
            self.radius = (1.5 * self.radius).min(WIDEST.max(self.radius));
            self.is_curved = curvature > 0.02 * -loss;
        } else if curvature >= 4.0 * table.error || loss > 4.0 * table.error {
            self.radius *= if length > 0.5 { 0.7 } else { 0.4 };
        } else {
            self.level *= 2;
            if curvature < 1.5 * table.error {
                self.radius = (1.5 * self.radius).min(WIDEST.max(self.radius));
            }
        }
        if self.level == 2 && table.error < 1e-9 * curvature {
            self.level = self.settings.count("replications").unwrap_or(1);
        }
        Ok(())
    }
}
