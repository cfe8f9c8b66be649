//! Descents from the whole space to a smallest region.

use super::cell::Cell;
use crate::select::Contest;
use crate::solvers::evolution::field::Field;
use crate::solvers::referee::Referee;
use crate::solvers::settings::Settings;
use crate::{Candidate, Error, Stop};

/// The draws allowed for each new point that is wanted from the surroundings.
const DRAWS: usize = 6;
/// Beyond regions of this size, only the descent with the best point goes on.
const ROUGH: f64 = 0.03;

struct Descent<'r, 's, 'a> {
    settings: &'r Settings,
    referee: &'r mut Referee<'s, 'a>,
    /// The whole space, and each region within the one before. The last is the most promising.
    path: Vec<Cell>,
    /// The best point of this descent.
    leader: Candidate,
    /// The steps in a row in which noise hid every difference within the region.
    blurred: usize,
}

pub(super) fn solve(settings: &Settings, referee: &mut Referee) -> Result<Stop, Error> {
    let (mut leader, mut fruitless, mut descents) = (referee.best(), 0, 0);
    // The way to the best point, while it waits to be followed to the end.
    let mut pending = None;
    loop {
        let (record, path) = (referee.best(), vec![Cell::root(referee)]);
        let mut descent = Descent { settings, referee, path, leader, blurred: 0 };
        if !descent.run(ROUGH)? && descent.leader == descent.referee.best() {
            pending = Some(descent.path);
        }
        descents += 1;
        fruitless = if record == referee.best() { fruitless + 1 } else { 0 };
        let usual = if referee.is_noisy { usize::MAX } else { 4 + referee.points() / 1000 };
        let is_last = fruitless >= settings.count("restarts").unwrap_or(usual);
        let is_due = is_last || descents >= 4 || referee.progress() > 0.3 || referee.is_noisy;
        if let Some(path) = pending.take_if(|_| is_due) {
            Descent { settings, leader: referee.best(), referee, path, blurred: 0 }.run(0.0)?;
        }
        if is_last {
            return Ok(Stop::Converged);
        }
        // Under noise the same descent is worth repeating, since the replications have risen.
        let is_afresh = !referee.is_noisy || fruitless % 3 == 2;
        leader = is_afresh.then(|| referee.anywhere()).flatten().unwrap_or(referee.best());
    }
}

impl Descent<'_, '_, '_> {
    /// Descends to the end and says so, unless the region comes to be smaller than `size` first.
    fn run(&mut self, size: f64) -> Result<bool, Error> {
        let n = self.referee.ground.free.len();
        let visits = self.settings.count("visits").unwrap_or(2 + 2 * n);
        let count = self.settings.number("parts").min(self.referee.budget as f64 + 1.0) as usize;
        let mut stays = 0;
        loop {
            let region = self.path[self.path.len() - 1].clone();
            let axis = region.axis(self.referee, self.settings.number("tolerance"));
            let axis = axis.filter(|_| self.blurred <= n);
            if axis.is_none() && stays == visits {
                return Ok(true);
            } else if axis.is_some() && region.size(self.referee) < size {
                return Ok(false);
            }
            let parts = axis.map(|i| region.split(self.referee, i, count)).unwrap_or_default();
            let inside = self.sample_parts(&parts);
            let outside = self.sample_surroundings(&region);
            self.choose([&inside[..], &outside].concat())?;
            let is_behind = |&one: &Candidate| self.referee.is_clearly_behind(one, self.leader);
            if self.referee.is_noisy && axis.is_some_and(|i| !self.referee.ground.is_integer(i)) {
                self.blurred = if inside.iter().any(is_behind) { 0 } else { self.blurred + 1 };
            }
            let x = self.referee.search.coordinates(self.leader).to_vec();
            if !region.holds(&x) {
                self.backtrack(&x);
                (stays, self.blurred) = (0, 0);
            } else if let Some(part) = parts.into_iter().find(|part| part.holds(&x)) {
                self.path.push(part);
            } else {
                stays += 1;
            }
        }
    }

    fn backtrack(&mut self, x: &[f64]) {
        let depth = match self.settings.choice("backtrack") {
            "parent" => self.path.len() - 1,
            "root" => 0,
            _ => self.path.iter().take_while(|cell| cell.holds(x)).count(),
        };
        self.path.truncate(depth);
        if self.path.is_empty() {
            // Where a variable has no bound, the whole space may have to grow.
            self.referee.ground.take_in(x);
            self.path.push(Cell::root(self.referee));
        }
    }

    /// The points to draw from each part: about as many as let the budget pay for a few descents.
    fn samples(&self) -> usize {
        let n = self.referee.ground.free.len().max(1);
        let usual = (self.referee.points() / (40 * n)).isqrt().clamp(1, 12);
        self.settings.count("samples").unwrap_or(usual).min(self.referee.budget as usize)
    }

    fn is_local(&mut self) -> bool {
        self.referee.dice.uniform() < self.settings.number("local")
    }

    fn sample_parts(&mut self, parts: &[Cell]) -> Vec<Candidate> {
        let mut points = Vec::new();
        let draws = (0..self.samples()).flat_map(|_| parts);
        for part in draws.take(self.referee.budget as usize) {
            let like = self.is_local().then_some(self.leader);
            points.extend(part.sample(self.referee, like));
        }
        points
    }

    fn sample_surroundings(&mut self, region: &Cell) -> Vec<Candidate> {
        let wanted = self.settings.count("surrounding").unwrap_or(self.samples() + 1);
        let wanted = if self.path.len() > 1 { wanted.min(self.referee.budget as usize) } else { 0 };
        let (size, mut points) = (region.size(self.referee), Vec::new());
        for _ in 0..wanted {
            let is_local = self.is_local();
            // A known point serves if no new one is found, since under noise it may yet win.
            let mut found = None;
            for _ in 0..DRAWS {
                // Mostly just beyond the region, but at any distance.
                let step = size.powf(1.0 - self.referee.dice.uniform().powi(3));
                let one = match is_local {
                    true => self.referee.neighbour(self.leader, step),
                    false => self.referee.anywhere(),
                };
                found = one
                    .filter(|&one| !region.holds(self.referee.search.coordinates(one)))
                    .or(found);
                if found.is_some_and(|one| self.referee.is_new(one)) {
                    break;
                }
            }
            points.extend(found);
        }
        points
    }

    /// Makes the best of these points the leader, if it beats the leader.
    fn choose(&mut self, mut points: Vec<Candidate>) -> Result<(), Error> {
        points.push(self.leader);
        points.sort_unstable();
        points.dedup();
        let new = points.iter().filter(|&&one| self.referee.is_new(one)).count();
        self.referee.screen(&points)?;
        if self.referee.is_noisy {
            self.allocate(&points, new)?;
        }
        points.retain(|&one| one != self.leader);
        let Some(&top) = self.referee.ranked(&points).first() else { return Ok(()) };
        self.referee.challenge(&[top], self.leader)?;
        if self.referee.is_better(top, self.leader) {
            self.leader = top;
        }
        Ok(())
    }

    /// Shares out a step's further replications among the points that look feasible.
    fn allocate(&mut self, points: &[Candidate], new: usize) -> Result<(), Error> {
        let usual = new * self.referee.least();
        let more = self.settings.count("replications").unwrap_or(usual) as u64;
        let more = more.min(self.referee.spendable());
        let search = &mut *self.referee.search;
        let mut field = points.to_vec();
        field.retain(|&one| search.score(one, usize::MAX, 0.0).violation == 0.0);
        if field.len() < 2 {
            return Ok(());
        } else if self.settings.choice("allocation") == "equal" {
            let each = more as usize / field.len();
            let batch: Vec<_> =
                field.iter().map(|&one| (one, search.costs(one).len() + each)).collect();
            return search.replicate(&batch);
        }
        let increment =
            self.settings.count("increment").unwrap_or((more as usize).div_ceil(3).max(4));
        match Contest::new(&mut Field::new(search, &field), more).ocba(Some(increment)) {
            // That was the step's allowance. The referee sees to the search's.
            Err(Error::Stopped(Stop::Budget)) => Ok(()),
            result => result,
        }
    }
}
