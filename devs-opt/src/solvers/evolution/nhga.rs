//! Olguín's two-phase, steady-state genetic algorithm.
//!
//! Choose it for a global search of a rough, noisy function within bounds. It is a heuristic.
//!
//! The first points lie at least ε apart. Each iteration ranks the population by modified SSM, and
//! bears one child, which replaces the worst. The mother is drawn by roulette among the best N_F.
//! The father is the farthest from her of a few drawn among the best N_M. Each gene is normal
//! around the mother's, with standard deviation |mother − father|/χ. A phase that diversifies is
//! followed by one that intensifies.
//!
//! The published method ends there. While budget remains, this one runs both phases again in a box
//! around the best point, which shrinks as that point comes to rest.

use super::genome::{Locus, Member, fitness};
use super::run::Run;
use super::{CAP, CONFIDENCE, FIRST_STAGE, RESERVE, TOLERANCE};
use crate::solvers::SolverType;
use crate::solvers::compare::Score;
use crate::solvers::settings::{Range, Settings, option};
use crate::solvers::space::takes_all;
use crate::{Error, Search, Stop};

/// The search ends after this many cycles in a row that gain nothing, if they had children enough.
const BARREN_CYCLES: usize = 3;

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "nhga",
    description: "Olguín's steady-state genetic algorithm, which diversifies and then intensifies, \
                  and ranks its population by modified SSM",
    options: &[
        option("population", "auto", Range::WholeFrom(2), "N: 15n, or fewer on a small budget"),
        option("spacing", "auto", Range::AtLeast(0.0), "ε: the least distance between the first points, with each range taken as 1"),
        option("children", "auto", Range::WholeFrom(1), "The most children of a phase: 50n², or fewer on a small budget"),
        option("suitors", "5", Range::WholeFrom(1), "How many are drawn, of whom the farthest from the mother is the father"),
        option("diversify_mothers", "0.5", Range::Share, "N_F/N in the first phase"),
        option("diversify_fathers", "1.0", Range::Share, "N_M/N in the first phase"),
        option("diversify_chi", "2.0", Range::Above(0.0), "χ in the first phase: a gene's deviation is |mother − father|/χ"),
        option("diversify_until", "1.0", Range::AtLeast(0.0), "The first phase ends when the mothers are this many ε from the best, on average"),
        option("intensify_mothers", "0.1", Range::Share, "N_F/N in the second phase"),
        option("intensify_fathers", "0.5", Range::Share, "N_M/N in the second phase"),
        option("intensify_chi", "4.0", Range::Above(0.0), "χ in the second phase"),
        option("intensify_until", "0.5", Range::AtLeast(0.0), "The second phase ends when the population is this many ε from the best, on average"),
        option("cycles", "auto", Range::WholeFrom(1), "The most times that both phases run: 1 as published, or while budget remains"),
        CONFIDENCE,
        option("delta", "0.0", Range::AtLeast(0.0), "δ: the least indifference zone; modified SSM widens it to suit the population"),
        FIRST_STAGE, CAP, RESERVE, TOLERANCE,
    ],
    refusal: takes_all,
    solve,
};

struct Phase {
    mothers: f64,
    fathers: f64,
    chi: f64,
    until: f64,
    /// The share of the population whose distance to the best ends the phase.
    watched: f64,
}

impl Phase {
    fn new(settings: &Settings, name: &str, watches_all: bool) -> Phase {
        let [mothers, fathers, chi, until] = ["mothers", "fathers", "chi", "until"]
            .map(|setting| settings.number(&format!("{name}_{setting}")));
        Phase { mothers, fathers, chi, until, watched: if watches_all { 1.0 } else { mothers } }
    }
}

struct Nhga<'s, 'a> {
    run: Run<'s, 'a>,
    /// The best first.
    members: Vec<Member>,
    size: usize,
    spacing: f64,
    children: usize,
    /// The children attempted since the last cycle that gained.
    born: usize,
    suitors: usize,
    alpha: f64,
    delta: f64,
}

fn solve(settings: &Settings, search: &mut Search) -> Result<Stop, Error> {
    let mut run = Run::new(settings, search);
    let (n, points) = (run.genome.size(), run.pace.points());
    let size = settings.count("population");
    let size = size.unwrap_or((0.7 * points.sqrt()).clamp(4.0, 15.0 * n) as usize);
    let widest = settings.scaled("spacing").unwrap_or(run.spacing(size));
    let (members, spacing) = run.found(size, widest)?;
    let children = (50.0 * n * n).min(0.45 * points).ceil() as usize;
    let mut nhga = Nhga {
        run,
        members,
        size,
        spacing,
        children: settings.count("children").unwrap_or(children),
        born: 0,
        suitors: settings.number("suitors") as usize,
        alpha: 1.0 - settings.number("confidence"),
        delta: settings.number("delta"),
    };
    let phases =
        [Phase::new(settings, "diversify", false), Phase::new(settings, "intensify", true)];
    let stop = nhga.cycle(&phases, settings.count("cycles").unwrap_or(usize::MAX))?;
    nhga.members.truncate((size / 4).max(3));
    nhga.run.finish(&nhga.members, stop)
}

impl Nhga<'_, '_> {
    fn cycle(&mut self, phases: &[Phase; 2], cycles: usize) -> Result<Stop, Error> {
        let is_bounded = self.run.genome.loci.iter().all(Locus::is_bounded);
        let (widest, mut width, mut barren) = (self.spacing, 1.0_f64, 0);
        for cycle in 1..=cycles {
            let centre = self.members[0].clone();
            phases.iter().try_for_each(|phase| self.evolve(phase, self.children, self.spacing))?;
            // Too little is left to pay for a new population and its children.
            let level =
                if self.run.pace.is_noisy { self.run.pace.level(self.run.search) } else { 1.0 };
            if (self.run.pace.spare(self.run.search) as f64) < 4.0 * level * self.size as f64
                && cycle < cycles
            {
                self.evolve(&phases[1], usize::MAX, 0.0)?;
                break;
            }
            let best = self.members[0].clone();
            let is_noisy = self.run.pace.is_noisy;
            let moved = self.run.genome.distance(&centre, &best) / self.run.genome.size().sqrt();
            width = (width * if is_noisy { 0.5 } else { 0.25 }).max(3.0 * moved);
            width = if is_bounded { width.min(1.0) } else { width };
            let has_gained = match is_noisy {
                true => moved > 0.0 || !self.run.genome.is_discrete(),
                false => self.run.score(best.candidate) < self.run.score(centre.candidate),
            };
            (barren, self.born) = if has_gained { (0, 0) } else { (barren + 1, self.born) };
            let enough = 2 * BARREN_CYCLES * self.run.patience(self.members.len());
            let is_barren = barren >= BARREN_CYCLES && self.born >= enough;
            let is_done = is_barren || width < self.run.tolerance;
            if is_done || cycle == cycles || self.run.search.runs_off(best.candidate) {
                break;
            }
            let sides = self.run.surroundings(&best, width);
            self.members.truncate(1);
            self.spacing = self.run.populate(&mut self.members, self.size, &sides, widest * width);
            self.run.raise(&self.members[1..], self.size)?;
            self.run.records[1] = Score::WORST;
        }
        Ok(if self.run.affordable() == 0 { Stop::Budget } else { Stop::Converged })
    }

    /// The best `share` of the population, and at least `least`.
    fn best(&self, share: f64, least: usize) -> &[Member] {
        let count = (share * self.members.len() as f64).round() as usize;
        &self.members[..count.max(least).min(self.members.len())]
    }

    fn evolve(&mut self, phase: &Phase, children: usize, spacing: f64) -> Result<(), Error> {
        self.run.idle = 0;
        self.rank(phase)?;
        for _ in 0..children {
            if self.run.genome.spread(self.best(phase.watched, 2)) <= phase.until * spacing
                || self.run.idle > self.run.patience(self.members.len())
                || self.run.affordable() == 0
                || self.run.has_ended(&self.members)
            {
                break;
            }
            self.born += 1;
            let parents = [self.best(phase.mothers, 1).len(), self.best(phase.fathers, 2).len()];
            let (members, suitors) = (&self.members, self.suitors);
            let conceive = |run: &mut Run| conceive(run, members, parents, suitors, phase.chi);
            if let Some(child) = self.run.bear([members, &[]], conceive) {
                self.members.truncate(self.size - 1);
                self.members.insert(0, child);
                self.run.raise(&self.members[..1], self.size)?;
                self.rank(phase)?;
            }
        }
        Ok(())
    }

    fn rank(&mut self, phase: &Phase) -> Result<(), Error> {
        let (alpha, delta, keep) = (self.alpha, self.delta, self.best(phase.mothers, 1).len());
        let round = Some((self.run.pace.level(self.run.search) / 4.0).ceil() as usize);
        self.run
            .rank(&mut self.members, |contest| contest.modified_ssm(alpha, delta, keep, round))?;
        self.run.recommend(&self.members);
        self.run.review(&self.members)
    }
}

fn conceive(
    run: &mut Run,
    ranked: &[Member],
    [mothers, fathers]: [usize; 2],
    suitors: usize,
    chi: f64,
) -> Vec<f64> {
    let Run { genome, dice, .. } = run;
    let mother = &ranked[dice.weighted(&fitness(ranked)[..mothers])];
    // Far more draws than fathers would find the same one.
    let suitors = (0..suitors.min(20 * fathers)).map(|_| &ranked[dice.below(fathers)]);
    let suitors = suitors.map(|suitor| (genome.distance(mother, suitor), suitor));
    let father = suitors.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(mother, |(_, father)| father);
    let gene = |((locus, &hers), &his): ((&Locus, &f64), &f64)| match locus.is_unordered {
        true if dice.uniform() * (1.0 + chi) < 1.0 => his,
        true => hers,
        false => locus.around(hers, (hers - his).abs() / chi, dice),
    };
    genome.loci.iter().zip(&mother.genes).zip(&father.genes).map(gene).collect()
}
