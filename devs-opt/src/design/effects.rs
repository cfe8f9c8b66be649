//! Main effects, interactions and curvature.

use std::collections::HashMap;

use serde::Serialize;

use super::Factor;
use super::layout::Role;
use super::least_squares::LeastSquares;
use super::metamodel::Surface;
use super::responses::{Responses, is_clear};
use super::terms::{self, Part, Term};
use crate::Estimate;

/// Interactions are estimated only if points × interactions is below this.
const MOST_WORK: usize = 40_000_000;

/// A main effect or an interaction.
///
/// A main effect is the change in the mean response as a factor goes from low to high, or from its
/// first label to another. An interaction is half the change in one factor's effect as another
/// goes from low to high.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct Effect {
    name: String,
    factors: Vec<String>,
    #[serde(flatten)]
    estimate: Estimate,
    p_value: Option<f64>,
    significant: bool,
    aliases: Vec<String>,
}

impl Effect {
    fn new(
        term: &Term,
        factors: &[Factor],
        (estimate, p_value): (Estimate, Option<f64>),
    ) -> Effect {
        Effect {
            name: term.name(factors),
            factors: term.factors().map(|i| factors[i].name().to_owned()).collect(),
            significant: is_clear(&estimate),
            estimate,
            p_value,
            aliases: Vec::new(),
        }
    }

    /// Such as `tellers`, `tellers*rate`, or `rule[lifo]` for one of three labels or more.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The names of its factors: one for a main effect.
    pub fn factors(&self) -> &[String] {
        &self.factors
    }

    /// Its size, with an interval if there were two replications.
    pub fn estimate(&self) -> &Estimate {
        &self.estimate
    }

    /// The chance of so large an estimate if there were no effect, given two replications.
    pub fn p_value(&self) -> Option<f64> {
        self.p_value
    }

    /// Whether it has an interval that leaves out 0.
    pub fn is_significant(&self) -> bool {
        self.significant
    }

    /// The terms that the design cannot tell from it. In a whole fraction the estimate is their sum
    /// with this one, and a leading `-` marks one that is subtracted. The list has all orders for up
    /// to 6 factors, three-factor interactions for up to 16, and two-factor ones beyond.
    pub fn aliases(&self) -> &[String] {
        &self.aliases
    }
}

/// The effects in a whole grid, factorial or fraction: differences of averages, with no model.
pub(super) fn contrasts(
    factors: &[Factor],
    coded: &[Vec<f64>],
    roles: &[Role],
    is_fraction: bool,
    data: &Responses,
) -> Vec<Effect> {
    let is_corner = |x: &Vec<f64>| {
        factors
            .iter()
            .zip(x)
            .all(|(factor, x)| factor.labels().map_or(x.abs() == 1.0, |all| all.len() == 2))
    };
    let is_two_level =
        coded.iter().zip(roles).all(|(x, role)| *role != Role::Plain || is_corner(x));
    let parts = terms::parts(factors);
    let shown = match factors.len() {
        _ if terms::count(factors, 2).saturating_mul(coded.len()) > MOST_WORK => 1,
        count @ ..=5 if is_two_level => count,
        _ => 2,
    };
    let listed = match parts.len() {
        _ if !is_fraction => shown,
        ..=6 => 6,
        7..=16 => 3,
        _ => shown,
    };
    let mut effects: Vec<Effect> = Vec::new();
    let mut owners: HashMap<Vec<i8>, (usize, i8)> = HashMap::new();
    for term in terms::products(&parts, listed).iter().skip(1) {
        // Only a point at the ends of all the term's factors counts.
        let sign = |(x, role): (&Vec<f64>, &Role)| {
            if *role == Role::Plain {
                term.0.iter().map(|part| part.at(x) as i8).product()
            } else {
                0
            }
        };
        let signs: Vec<i8> = coded.iter().zip(roles).map(sign).collect();
        let lead = signs.iter().copied().find(|&sign| sign != 0).unwrap_or(1);
        let key: Vec<i8> = signs.iter().map(|sign| sign * lead).collect();
        if let Some(&(owner, own_lead)) = owners.get(&key) {
            let minus = if own_lead == lead { "" } else { "-" };
            effects[owner].aliases.push(format!("{minus}{}", term.name(factors)));
        } else if term.0.len() <= shown && key.contains(&-1) {
            let half = signs.iter().filter(|&&sign| sign != 0).count() as f64 / 2.0;
            let weights: Vec<f64> = signs.iter().map(|&sign| f64::from(sign) / half).collect();
            owners.extend(is_fraction.then_some((key, (effects.len(), lead))));
            effects.push(Effect::new(term, factors, data.test(&weights)));
        }
    }
    effects
}

/// The effects on the fitted surface, with the other factors at their centres.
pub(super) fn fitted(surface: &Surface) -> Vec<Effect> {
    let factors = &surface.factors;
    let effect = |term: &Term| {
        let is_kin = |other: &Term| other.factors().eq(term.factors());
        if surface.dropped.iter().any(|(other, _)| is_kin(other)) {
            return None;
        }
        // How far a column moves between the levels that are compared.
        let swing = |(own, other): (&Part, &Part)| if own == other { 1.0 } else { 0.5 };
        let amount = |other: &Term| match is_kin(other) {
            true => 2.0 * term.0.iter().zip(&other.0).map(swing).product::<f64>(),
            false => 0.0,
        };
        let absorbed = surface
            .dropped
            .iter()
            .filter(|(_, with)| with.iter().any(|&j| is_kin(&surface.terms[j])));
        let aliases = absorbed.map(|(other, _)| other.name(factors)).collect();
        Some(Effect { aliases, ..Effect::new(term, factors, surface.test(amount)) })
    };
    surface.terms.iter().skip(1).filter(|term| !term.is_square()).filter_map(effect).collect()
}

/// How far the surface through the corners lies above the centre. Regression allows for an
/// integer's centre being off the middle, and for missing corners.
pub(super) fn curvature(
    all: &[Term],
    coded: &[Vec<f64>],
    roles: &[Role],
    data: &Responses,
) -> Option<Estimate> {
    if !roles.contains(&Role::Centre) {
        return None;
    }
    let used: Vec<usize> = (0..roles.len()).filter(|&i| roles[i] != Role::Axial).collect();
    let plain: Vec<&Term> = all.iter().filter(|term| !term.is_square()).collect();
    let column = |term: &&Term| used.iter().map(|&i| term.at(&coded[i])).collect();
    let centre = used.iter().map(|&i| -f64::from(roles[i] == Role::Centre)).collect();
    let fit = LeastSquares::new(used.len(), plain.iter().map(column).chain([centre]));
    let own = fit.kept.iter().position(|&index| index == plain.len())?;
    let mut weights = vec![0.0; roles.len()];
    used.iter().zip(fit.weights.column(own).iter()).for_each(|(&i, weight)| weights[i] = *weight);
    Some(data.estimate(&weights))
}
