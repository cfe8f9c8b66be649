//! The classical genetic algorithm, with a choice of codings and operators.
//!
//! Choose it for rough functions of many discrete choices, or to compare operators. It is a
//! heuristic.
//!
//! Each generation keeps an elite, and replaces the rest by children. Two parents are selected,
//! crossed and mutated for each. Under noise, OCBA shares out a generation's replications.

use super::genome::{Locus, Member, fitness};
use super::gray::Gray;
use super::run::Run;
use super::{CAP, FIRST_STAGE, RESERVE, TOLERANCE};
use crate::estimate::Moments;
use crate::solvers::SolverType;
use crate::solvers::dice::Dice;
use crate::solvers::settings::{Range, Settings, option};
use crate::solvers::space::takes_all;
use crate::{Error, Search, Stop};

/// Intermediate crossover reaches this share of the parents' distance beyond each.
const OVERSHOOT: f64 = 0.25;
/// Unless it is set, a normal mutation's deviation lies between the population's and this.
const WIDE: f64 = 0.3;

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "genetic",
    description: "A generational genetic algorithm, with real or Gray-coded genes and a choice of \
                  selection, crossover and mutation",
    options: &[
        option("population", "auto", Range::WholeFrom(2), "The members of a generation"),
        option("elite", "auto", Range::WholeFrom(0), "How many of the best live on: by default a fifth"),
        option("coding", "real", Range::Choice(&["real", "gray"]), "Whether genes are numbers, or strings of bits"),
        option("bits", "16", Range::WholeFrom(1), "The bits of a continuous variable in Gray's code, of which at most 52 are used"),
        option("selection", "tournament", Range::Choice(&["roulette", "sigma", "tournament"]), "How parents are drawn"),
        option("tournament", "3", Range::WholeFrom(1), "How many are drawn for a tournament"),
        option("crossover", "auto", Range::Choice(&["point", "uniform", "intermediate"]), "By default intermediate for real genes, and point for bits"),
        option("cuts", "1", Range::WholeFrom(1), "The cuts of a point crossover"),
        option("crossover_rate", "0.9", Range::Share, "The chance that a child has two parents"),
        option("mutation", "auto", Range::Choice(&["uniform", "normal", "bit-flip"]), "By default normal for real genes, and bit-flip for bits"),
        option("mutation_rate", "auto", Range::Share, "The chance that a gene or a bit mutates: by default 1 over their number, and at most a half"),
        option("deviation", "auto", Range::Above(0.0), "A normal mutation's standard deviation, as a share of the range"),
        option("generations", "auto", Range::WholeFrom(1), "The most generations: by default, as many as the budget allows"),
        FIRST_STAGE, CAP, RESERVE, TOLERANCE,
    ],
    refusal: takes_all,
    solve,
};

fn solve(settings: &Settings, search: &mut Search) -> Result<Stop, Error> {
    let mut run = Run::new(settings, search);
    let operators = Operators::new(settings, &run)?;
    let scaled = (0.8 * run.pace.points().sqrt()).clamp(4.0, 20.0 + 5.0 * run.genome.size());
    let least = settings.count("elite").map_or(0, |elite| 2 * elite);
    let size = settings.count("population").unwrap_or(least.max(scaled as usize));
    let elite = settings.count("elite").unwrap_or(size.div_ceil(5));
    if elite >= size {
        return Err(Error::Invalid(format!(
            "solver `genetic` needs an `elite` ({elite}) smaller than its `population` ({size})"
        )));
    }
    let (mut members, _) = run.found(size, 0.0)?;
    let mut generations = 0..settings.count("generations").unwrap_or(usize::MAX);
    let stop = loop {
        run.rank(&mut members, |contest| contest.ocba(None))?;
        run.recommend(&members);
        run.review(&members)?;
        let is_stalled = run.idle > 4 * run.patience(members.len());
        if run.affordable() == 0 {
            break Stop::Budget;
        } else if is_stalled || run.has_ended(&members) || generations.next().is_none() {
            break Stop::Converged;
        }
        let (chances, spreads) = (operators.chances(&members), spreads(&members));
        let mut children = Vec::new();
        // A region with fewer points than the population would never yield that many.
        for _ in 0..(size - elite).min(run.affordable()).min(4 * members.len()) {
            let conceive = |run: &mut Run| operators.conceive(run, &members, &chances, &spreads);
            let child = run.bear([&members, &children], conceive);
            children.extend(child);
        }
        run.raise(&children, size)?;
        members.truncate(size - children.len());
        members.splice(..0, children);
    };
    members.truncate(elite.max(3));
    run.finish(&members, stop)
}

/// Each gene's standard deviation in the population.
fn spreads(members: &[Member]) -> Vec<f64> {
    let moments = |i: usize| members.iter().map(|member| member.genes[i]).collect::<Moments>();
    (0..members[0].genes.len()).map(|i| moments(i).variance().sqrt()).collect()
}

struct Operators<'a> {
    settings: &'a Settings,
    gray: Gray,
    is_gray: bool,
    crossover: &'a str,
    mutation: &'a str,
}

impl<'a> Operators<'a> {
    fn new(settings: &'a Settings, run: &Run) -> Result<Operators<'a>, Error> {
        let is_gray = settings.choice("coding") == "gray";
        let choice = |name, real, gray| match settings.choice(name) {
            "auto" if is_gray => gray,
            "auto" => real,
            chosen => chosen,
        };
        let mutation = choice("mutation", "normal", "bit-flip");
        let open = run.genome.loci.iter().position(|locus| !locus.is_bounded());
        if let Some(open) = open.filter(|_| is_gray || mutation != "normal") {
            return Err(Error::Invalid(format!(
                "solver `genetic` needs both bounds of `{}`, unless `coding` is real and \
                 `mutation` is normal",
                run.search.problem().variables()[open].name()
            )));
        }
        let gray = Gray::new(&run.genome.loci, settings.number("bits") as usize);
        let crossover = choice("crossover", "intermediate", "point");
        Ok(Operators { settings, gray, is_gray, crossover, mutation })
    }

    /// The roulette's weights. Sigma scaling gives 1 + (f − mean)/2σ, and at least a tenth.
    fn chances(&self, ranked: &[Member]) -> Vec<f64> {
        let fitness = fitness(ranked);
        let all: Moments = fitness.iter().copied().collect();
        let scaled = |f: &f64| (1.0 + (f - all.mean) / (2.0 * all.variance().sqrt())).max(0.1);
        match self.settings.choice("selection") {
            "sigma" => fitness.iter().map(scaled).collect(),
            _ => fitness,
        }
    }

    fn select(&self, chances: &[f64], dice: &mut Dice) -> usize {
        if self.settings.choice("selection") != "tournament" {
            return dice.weighted(chances);
        }
        // The best rank of k uniform draws, by inverting its distribution.
        let share = 1.0 - dice.uniform().powf(self.settings.number("tournament").recip());
        ((share * chances.len() as f64) as usize).min(chances.len() - 1)
    }

    fn conceive(
        &self,
        run: &mut Run,
        ranked: &[Member],
        chances: &[f64],
        spreads: &[f64],
    ) -> Vec<f64> {
        let (loci, dice) = (&run.genome.loci, &mut run.dice);
        let [mother, father] = [(); 2].map(|()| &ranked[self.select(chances, dice)].genes);
        let genes = if dice.uniform() > self.settings.number("crossover_rate") {
            mother.clone()
        } else if self.crossover == "intermediate" {
            let parents = loci.iter().zip(mother).zip(father);
            parents.map(|((locus, &hers), &his)| blend(locus, hers, his, dice)).collect()
        } else if self.is_gray {
            self.gray.decode(&self.cross(
                &self.gray.encode(mother),
                &self.gray.encode(father),
                dice,
            ))
        } else {
            self.cross(mother, father, dice)
        };
        let genes = self.mutate(loci, genes, spreads, dice);
        if self.is_gray { self.gray.decode(&self.gray.encode(&genes)) } else { genes }
    }

    /// Point or uniform crossover.
    fn cross<T: Copy>(&self, mother: &[T], father: &[T], dice: &mut Dice) -> Vec<T> {
        let (mut cuts, mut is_hers) = (self.settings.number("cuts"), true);
        let pick = |i: usize| {
            if self.crossover == "uniform" {
                is_hers = dice.uniform() < 0.5;
            } else if i > 0 && dice.uniform() * ((mother.len() - i) as f64) < cuts {
                (cuts, is_hers) = (cuts - 1.0, !is_hers);
            }
            if is_hers { mother[i] } else { father[i] }
        };
        (0..mother.len()).map(pick).collect()
    }

    fn mutate(
        &self,
        loci: &[Locus],
        genes: Vec<f64>,
        spreads: &[f64],
        dice: &mut Dice,
    ) -> Vec<f64> {
        let rate = |count: usize| {
            self.settings.scaled("mutation_rate").unwrap_or(1.0 / count.max(2) as f64)
        };
        if self.mutation == "bit-flip" {
            let mut string = self.gray.encode(&genes);
            let rate = rate(string.len());
            string.iter_mut().for_each(|bit| *bit ^= dice.uniform() < rate);
            return self.gray.decode(&string);
        }
        let (rate, deviation) = (rate(genes.len()), self.settings.scaled("deviation"));
        let gene = |((locus, gene), spread): ((&Locus, f64), &f64)| {
            if dice.uniform() > rate {
                return gene;
            } else if self.mutation == "uniform" || locus.is_unordered {
                return dice.uniform();
            }
            // Evenly in the logarithm, so that both a fine step and a leap have their chance.
            let drawn = WIDE * (spread.max(1e-9) / WIDE).powf(dice.uniform());
            locus.around(gene, deviation.unwrap_or(drawn.max(*spread).max(0.7 * locus.cell)), dice)
        };
        loci.iter().zip(genes).zip(spreads).map(gene).collect()
    }
}

/// A gene between the parents', or a little beyond. A category is one parent's.
fn blend(locus: &Locus, hers: f64, his: f64, dice: &mut Dice) -> f64 {
    let share = dice.uniform();
    let share =
        if locus.is_unordered { share.round() } else { share + OVERSHOOT * (2.0 * share - 1.0) };
    (hers + share * (his - hers)).clamp(locus.low, locus.high)
}
