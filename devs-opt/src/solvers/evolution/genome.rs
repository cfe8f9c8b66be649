//! Genes, which are shares of the variables' ranges, and the members that carry them.

use crate::solvers::dice::Dice;
use crate::solvers::space::Space;
use crate::{Candidate, Search, Variable};

/// A gene that falls outside its bounds is drawn this many times before it is put on the bound.
const DRAWS: usize = 8;

#[derive(Clone)]
pub(super) struct Member {
    pub(super) candidate: Candidate,
    pub(super) genes: Vec<f64>,
    /// An evolution strategy's step for each gene.
    pub(super) steps: Vec<f64>,
    /// The mean cost at the last ranking, raised above the others' if it breaks a constraint.
    pub(super) cost: f64,
}

/// What one gene may be.
pub(super) struct Locus {
    /// 0, or −∞ where the variable has no bound.
    pub(super) low: f64,
    /// 1, or ∞.
    pub(super) high: f64,
    /// The distance between whole numbers, or 0 for a continuous variable.
    pub(super) cell: f64,
    /// Whether the values are categories with no order.
    pub(super) is_unordered: bool,
    pub(super) is_fixed: bool,
}

impl Locus {
    pub(super) fn is_bounded(&self) -> bool {
        (self.high - self.low).is_finite()
    }

    /// A normal draw, within the bounds.
    pub(super) fn around(&self, centre: f64, deviation: f64, dice: &mut Dice) -> f64 {
        let mut draw = || centre + deviation * dice.normal();
        let inside = (1..DRAWS).map(|_| draw()).find(|gene| (self.low..=self.high).contains(gene));
        inside.unwrap_or_else(draw).clamp(self.low, self.high)
    }

    pub(super) fn gap(&self, a: f64, b: f64) -> f64 {
        if self.is_unordered { f64::from(a != b) } else { (a - b).abs() }
    }
}

pub(super) struct Genome {
    pub(super) loci: Vec<Locus>,
    space: Space,
}

impl Genome {
    pub(super) fn new(search: &Search) -> Genome {
        let space = Space::new(search);
        let locus = |(i, variable): (usize, &Variable)| Locus {
            low: if variable.min() > -1e100 { 0.0 } else { f64::NEG_INFINITY },
            high: if variable.max() < 1e100 { 1.0 } else { f64::INFINITY },
            cell: if variable.is_integer() { space.width(i).recip() } else { 0.0 },
            is_unordered: variable.unordered().is_some(),
            is_fixed: variable.min() == variable.max(),
        };
        Genome { loci: search.problem().variables().iter().enumerate().map(locus).collect(), space }
    }

    /// n, the number of genes that can vary, and at least 1.
    pub(super) fn size(&self) -> f64 {
        self.loci.iter().filter(|locus| !locus.is_fixed).count().max(1) as f64
    }

    pub(super) fn is_discrete(&self) -> bool {
        self.loci.iter().all(|locus| locus.is_fixed || locus.cell > 0.0)
    }

    pub(super) fn member(&self, search: &Search, candidate: Candidate) -> Member {
        let genes = self.space.shares(search, candidate);
        Member { candidate, genes, steps: Vec::new(), cost: f64::INFINITY }
    }

    /// The variables' values, rounded and within their bounds.
    fn values(&self, search: &Search, genes: &[f64]) -> Vec<f64> {
        let value = |(x, variable): (f64, &Variable)| {
            let x = if variable.is_integer() { x.round() } else { x };
            x.clamp(variable.min(), variable.max())
        };
        self.space.values(genes).into_iter().zip(search.problem().variables()).map(value).collect()
    }

    /// The point with these genes, if it is feasible.
    pub(super) fn exact(&self, search: &mut Search, genes: &[f64]) -> Option<Candidate> {
        search.candidate(&self.values(search, genes))
    }

    /// That point, or else a feasible one near it.
    pub(super) fn repaired(&self, search: &mut Search, genes: &[f64]) -> Option<Candidate> {
        self.exact(search, genes).or_else(|| self.space.nearest(search, genes))
    }

    pub(super) fn distance(&self, a: &Member, b: &Member) -> f64 {
        let genes = self.loci.iter().zip(&a.genes).zip(&b.genes);
        genes.map(|((locus, &a), &b)| locus.gap(a, b).powi(2)).sum::<f64>().sqrt()
    }

    /// The mean distance from the others to the first of these members.
    pub(super) fn spread(&self, members: &[Member]) -> f64 {
        let distances = members.iter().map(|member| self.distance(member, &members[0]));
        distances.sum::<f64>() / (members.len().max(2) - 1) as f64
    }

    /// Moves some discrete genes to a neighbouring value, since rounding can undo any small step.
    pub(super) fn nudge(&self, genes: &mut [f64], count: usize, dice: &mut Dice) {
        let is_discrete = |&i: &usize| self.loci[i].cell > 0.0 && !self.loci[i].is_fixed;
        let discrete: Vec<usize> = (0..genes.len()).filter(is_discrete).collect();
        for _ in 0..if discrete.is_empty() { 0 } else { count } {
            let i = discrete[dice.below(discrete.len())];
            let (locus, chance) = (&self.loci[i], dice.uniform());
            let moved = genes[i] + locus.cell.copysign(chance - 0.5);
            genes[i] = if locus.is_unordered { chance } else { moved.clamp(locus.low, locus.high) };
        }
    }
}

/// Each member's fitness: how far its cost is below the worst.
pub(super) fn fitness(members: &[Member]) -> Vec<f64> {
    let costs = || members.iter().map(|member| member.cost);
    let worst = costs().filter(|cost| cost.is_finite()).fold(f64::MIN, f64::max);
    costs().map(|cost| (worst - cost).max(0.0)).collect()
}
