//! Buchholz and Thümmler's evolution strategy, with iterative subset selection.
//!
//! Choose it for a noisy function whose variables matter on different scales, since each member
//! learns a step for each. It is a heuristic.
//!
//! Each of λ children has a parent drawn uniformly. Its steps are the parent's times
//! exp(u/√(2n) + uⱼ/√(2√n)), and each variable moves by its step times a standard normal number.
//! Iterative subset selection then cuts the parents and children, or the children alone, to μ.
//! Screening keeps an elite of at most ω, and the answer is selected from that.

use super::genome::{Locus, Member, fitness};
use super::run::Run;
use super::{CAP, CONFIDENCE, FIRST_STAGE, RESERVE, TOLERANCE};
use crate::estimate::Moments;
use crate::solvers::SolverType;
use crate::solvers::settings::{Range, Settings, option};
use crate::solvers::space::takes_all;
use crate::{Error, Search, Stop};

/// An infeasible child is drawn this many times before it is moved into the region.
const DRAWS: usize = 10;
/// A stalled population has its steps cut by this factor, and ends after so many cuts in a row.
const CUT: f64 = 0.2;
const MOST_CUTS: usize = 3;
/// Under noise, the least step starts at this share of the first step.
const FLOOR: f64 = 0.5;

#[rustfmt::skip]
pub(super) const TYPE: SolverType = SolverType {
    name: "iss-es",
    description: "Buchholz and Thümmler's evolution strategy, which adapts a step for each \
                  variable and picks survivors by iterative subset selection",
    options: &[
        option("parents", "auto", Range::WholeFrom(1), "μ: 20, or fewer on a small budget"),
        option("children", "auto", Range::WholeFrom(1), "λ: 5 with `plus`, and 5μ with `comma`"),
        option("survival", "plus", Range::Choice(&["plus", "comma"]), "Whether parents compete with their children, (μ + λ), or die, (μ, λ)"),
        option("elite", "3", Range::WholeFrom(1), "ω: the most points from which the answer is selected"),
        option("step", "auto", Range::Above(0.0), "The first step, as a share of each range"),
        option("least_step", "auto", Range::AtLeast(0.0), "The least step: by default, under noise, one that falls to 0 as the budget is spent"),
        option("recombination", "none", Range::Choice(&["none", "discrete", "intermediate"]), "Whether a child starts from one parent, from either of two in each gene, or midway between two"),
        option("mating", "uniform", Range::Choice(&["uniform", "fitness"]), "Whether parents have equal chances, or chances by their lead over the worst"),
        option("opening", "random", Range::Choice(&["random", "spread"]), "Whether the first points are uniform, or also kept apart"),
        option("generations", "auto", Range::WholeFrom(1), "The most generations: by default, as many as the budget allows"),
        CONFIDENCE,
        option("delta", "auto", Range::AtLeast(0.0), "δ: the indifference zone; by default a tenth of the deviation of the parents' means"),
        FIRST_STAGE, CAP, RESERVE, TOLERANCE,
    ],
    refusal: takes_all,
    solve,
};

/// μ and λ.
fn sizes(settings: &Settings, points: f64) -> Result<(usize, usize), Error> {
    let (parents, children) = (settings.count("parents"), settings.count("children"));
    let scaled = |share: f64| (share * points.sqrt()).clamp(1.0, 20.0).round() as usize;
    if settings.choice("survival") == "plus" {
        let parents = parents.unwrap_or(scaled(0.25));
        return Ok((parents, children.unwrap_or((2 * parents).min(5))));
    }
    let parents = parents.or(children.map(|count| count.div_ceil(5))).unwrap_or(scaled(0.12));
    match children.unwrap_or(5 * parents) {
        children if children > parents => Ok((parents, children)),
        children => Err(Error::Invalid(format!(
            "solver `iss-es` needs more `children` ({children}) than `parents` ({parents}) when \
             `survival` is comma"
        ))),
    }
}

fn solve(settings: &Settings, search: &mut Search) -> Result<Stop, Error> {
    let mut run = Run::new(settings, search);
    let (mu, lambda) = sizes(settings, run.pace.points())?;
    let alpha = 1.0 - settings.number("confidence");
    let step = settings.scaled("step").unwrap_or(0.3 / run.genome.size().sqrt());
    let spacing = if settings.choice("opening") == "spread" { run.spacing(mu) } else { 0.0 };
    let (mut parents, _) = run.found(mu.max(2), spacing)?;
    parents.iter_mut().for_each(|parent| parent.steps = vec![step; parent.genes.len()]);
    run.order(&mut parents)?;
    let (mut elite, mut cuts) = (Vec::new(), 0);
    let mut generations = 0..settings.count("generations").unwrap_or(usize::MAX);
    let stop = loop {
        // A lone parent cannot show noise, so the losers take part.
        run.probe(&parents)?;
        parents.truncate(mu);
        renew_elite(&mut run, &mut elite, &parents, settings.number("elite") as usize, alpha)?;
        run.review(&parents)?;
        cuts = if run.idle == 0 { 0 } else { cuts };
        if run.idle > (cuts + 1) * run.patience(mu.max(lambda)) {
            parents.iter_mut().flat_map(|parent| &mut parent.steps).for_each(|step| *step *= CUT);
            cuts += 1;
        }
        let is_still = parents[0].steps.iter().all(|&step| step < run.tolerance) && mu == 1;
        let is_spent = cuts > MOST_CUTS || is_still;
        if run.affordable() == 0 {
            break Stop::Budget;
        } else if is_spent || run.has_ended(&parents) || generations.next().is_none() {
            break Stop::Converged;
        }
        // Noise hides the gain of any small step, and selection would then let the steps dwindle.
        let left = if run.pace.is_noisy { 1.0 - run.pace.progress(run.search) } else { 0.0 };
        let least = settings.scaled("least_step").unwrap_or(FLOOR * step * left);
        let mut field = breed(&mut run, settings, &parents, lambda, least);
        run.raise(&field, mu + lambda)?;
        // Parents also fill the places that too few children would leave empty.
        let is_plus = settings.choice("survival") == "plus";
        let staying = if is_plus { mu } else { mu.saturating_sub(field.len()) };
        let costs = parents.iter().map(|parent| parent.cost).filter(|cost| cost.is_finite());
        let delta = 0.1 * costs.collect::<Moments>().variance().sqrt();
        let delta = settings.scaled("delta").unwrap_or(delta);
        field.extend(parents.into_iter().take(staying));
        let round = (run.pace.level(run.search) / 8.0).ceil() as usize;
        run.rank(&mut field, |contest| contest.iterative_subset(alpha, delta, mu, round))?;
        parents = field;
    };
    run.finish(&elite, stop)
}

/// Screens the elite and the parents together at δ = 0, and keeps the best that survive.
fn renew_elite(
    run: &mut Run,
    elite: &mut Vec<Member>,
    parents: &[Member],
    most: usize,
    alpha: f64,
) -> Result<(), Error> {
    elite.retain(|old| parents.iter().all(|parent| parent.candidate != old.candidate));
    elite.extend_from_slice(parents);
    let survivors = run.screen(elite, alpha)?;
    run.recommend(elite);
    elite.truncate(survivors.clamp(1, most));
    Ok(())
}

fn breed(
    run: &mut Run,
    settings: &Settings,
    parents: &[Member],
    count: usize,
    least: f64,
) -> Vec<Member> {
    let is_biased = settings.choice("mating") == "fitness";
    let chances = if is_biased { fitness(parents) } else { vec![1.0; parents.len()] };
    let recombination = settings.choice("recombination");
    let mut children = Vec::new();
    for _ in 0..count.min(run.affordable()) {
        let mut steps = Vec::new();
        let child = run.bear([parents, &children], |run| {
            let mut child = parents[run.dice.weighted(&chances)].clone();
            if recombination != "none" {
                let mate = &parents[run.dice.weighted(&chances)];
                recombine(run, &mut child, mate, recombination == "intermediate");
            }
            steps = mutate_steps(run, &child.steps, least);
            mutate(run, &child.genes, &steps)
        });
        children.extend(child.map(|child| Member { steps, ..child }));
    }
    children
}

/// Steps are always averaged, which steadies their adaptation.
fn recombine(run: &mut Run, child: &mut Member, mate: &Member, is_intermediate: bool) {
    for (i, locus) in run.genome.loci.iter().enumerate() {
        child.steps[i] = child.steps[i].midpoint(mate.steps[i]);
        if is_intermediate && !locus.is_unordered {
            child.genes[i] = child.genes[i].midpoint(mate.genes[i]);
        } else if run.dice.uniform() < 0.5 {
            child.genes[i] = mate.genes[i];
        }
    }
}

fn mutate_steps(run: &mut Run, steps: &[f64], least: f64) -> Vec<f64> {
    let n = run.genome.size();
    let common = run.dice.normal() / (2.0 * n).sqrt();
    // With steps of this many cells, about one child in four changes some whole number.
    let cells = 0.5 / (2.0 * (n + 1.0).ln()).sqrt();
    let step = |(locus, step): (&Locus, &f64)| {
        let step = step * (common + run.dice.normal() / (2.0 * n.sqrt()).sqrt()).exp();
        let least = if locus.is_unordered { 0.25 / n } else { least.max(cells * locus.cell) };
        step.max(least).min(locus.high - locus.low)
    };
    run.genome.loci.iter().zip(steps).map(step).collect()
}

/// A category's step is its chance of being drawn anew.
fn mutate(run: &mut Run, genes: &[f64], steps: &[f64]) -> Vec<f64> {
    let mut moved = Vec::new();
    for _ in 0..DRAWS {
        let gene = |((locus, &gene), &step): ((&Locus, &f64), &f64)| match locus.is_unordered {
            true if run.dice.uniform() < step => run.dice.uniform(),
            true => gene,
            false => locus.around(gene, step, &mut run.dice),
        };
        moved = run.genome.loci.iter().zip(genes).zip(steps).map(gene).collect();
        if run.genome.exact(run.search, &moved).is_some() {
            break;
        }
    }
    moved
}
