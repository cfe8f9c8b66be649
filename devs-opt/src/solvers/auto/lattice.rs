//! Contests among whole-numbered and categorical neighbours.

use super::Run;
use super::refine::Refined;
use crate::solvers::compare::Score;
use crate::{Candidate, Error};

impl Run<'_, '_> {
    /// Every feasible point, if the variables are discrete and there are at most `most`.
    pub(super) fn everything(&mut self, most: usize) -> Option<Vec<Candidate>> {
        let variables = &self.chart.region.variables;
        let counts = variables.iter().map(|variable| match variable.max() - variable.min() {
            range if variable.is_integer() || range == 0.0 => range + 1.0,
            _ => f64::INFINITY,
        });
        let counts: Vec<f64> = counts.collect();
        let total = Some(counts.iter().product::<f64>()).filter(|&total| total <= 2e4)?;
        let points = (0..total as usize).map(|mut rest| {
            let digit = |(variable, &count): (&crate::Variable, &f64)| {
                let digit = rest % count as usize;
                rest /= count as usize;
                variable.min() + digit as f64
            };
            variables.iter().zip(&counts).map(digit).collect::<Vec<f64>>()
        });
        let region = self.chart.region;
        let feasible: Vec<_> =
            points.filter(|x| region.contains(&region.scaled(x))).take(most + 1).collect();
        let all = feasible.iter().take(if feasible.len() > most { 0 } else { most });
        Some(all.filter_map(|x| self.search.candidate(x)).collect::<Vec<_>>())
            .filter(|all| !all.is_empty())
    }

    /// Points that differ in one category, in one whole number by one, or in two of them.
    fn neighbours(&mut self, centre: Candidate, with_integers: bool) -> Vec<Candidate> {
        let x = self.search.coordinates(centre).to_vec();
        let moved = |changes: &[(usize, f64)]| {
            let mut x = x.clone();
            changes.iter().for_each(|&(variable, by)| x[variable] += by);
            x
        };
        let mut points = Vec::new();
        for &(variable, values) in &self.chart.categories {
            points
                .extend((0..values).map(|value| moved(&[(variable, value as f64 - x[variable])])));
        }
        let integers = self.chart.axes.iter().filter(|axis| axis.is_integer && with_integers);
        let moves: Vec<(usize, f64)> =
            integers.flat_map(|axis| [(axis.variable, 1.0), (axis.variable, -1.0)]).collect();
        points.extend(moves.iter().map(|&one| moved(&[one])));
        let mut pairs: Vec<[(usize, f64); 2]> = moves
            .iter()
            .take(60)
            .flat_map(|&a| moves.iter().filter(move |b| b.0 < a.0).map(move |&b| [a, b]))
            .collect();
        self.dice.shuffle(&mut pairs);
        let all = points.into_iter().chain(pairs.iter().map(|pair| moved(pair)));
        let feasible = all.filter_map(|x| self.search.candidate(&x)).filter(|&one| one != centre);
        feasible.take(300).collect()
    }

    /// Moves to better neighbours until there is none, or the search has taken `limit`
    /// replications. It says whether the neighbours were all shown to be no better.
    pub(super) fn descend(
        &mut self,
        mut here: Candidate,
        guide: Option<&Refined>,
        with_integers: bool,
        limit: u64,
    ) -> Result<(Candidate, bool), Error> {
        for round in 0..1000 {
            let mut field = self.neighbours(here, with_integers);
            let room = limit.saturating_sub(self.search.spent());
            if let Some(guide) = guide {
                field.sort_by_cached_key(|&one| Ranked(self.predicted(guide, one)));
            }
            let is_whole = field.len() as u64 <= room / if self.ledger.is_noisy { 24 } else { 1 };
            let is_whole = is_whole || {
                field.truncate((room / if self.ledger.is_noisy { 24 } else { 2 }) as usize);
                false
            };
            if field.is_empty() {
                return Ok((here, is_whole));
            }
            field.insert(0, here);
            let (winner, is_sure) = match guide.filter(|guide| guide.surfaces.len() == 1) {
                Some(_) => self.challenge(&field, room * 2 / 3, 0.9)?,
                None => self.contest(&field, room / 2)?,
            };
            if winner == here && (is_sure || room < 48 || round > 8) {
                return Ok((here, is_sure && is_whole));
            }
            here = winner;
            if self.ledger.is_noisy {
                self.search.recommend(here);
            }
        }
        Ok((here, false))
    }

    /// What the quadratic expects of a point. It knows nothing of other categories, so they lead.
    fn predicted(&self, guide: &Refined, candidate: Candidate) -> Score {
        let spot = self.spot(candidate);
        let y = guide.frame.local(&spot.v);
        let shortfall = |slack: &super::surface::Surface| {
            (-slack.level - slack.change(&y) - 2.0 * slack.level_error).max(0.0)
        };
        match spot.choice == guide.frame.centre.choice {
            true => Score {
                violation: guide.surfaces[1..].iter().map(shortfall).sum::<f64>() + 0.0,
                cost: guide.surfaces[0].change(&y),
            },
            false => Score { violation: 0.0, cost: f64::NEG_INFINITY },
        }
    }

    /// The best of a field, and whether that is sure. Ties go to the earlier.
    pub(super) fn contest(
        &mut self,
        field: &[Candidate],
        allowance: u64,
    ) -> Result<(Candidate, bool), Error> {
        if self.ledger.is_noisy {
            let level = (allowance as usize / (field.len() * (2 + field.len().ilog2() as usize)))
                .clamp(2, 24);
            return self.search.race(field, level, allowance);
        }
        let first = self.observe(&[field.to_vec()], 1)?;
        Ok((self.ledger.ranked(first)[0].candidate, true))
    }

    /// As [`Run::contest`], but the first holds its place unless it is clearly beaten, since more
    /// evidence stands behind it than a contest can gather.
    pub(super) fn challenge(
        &mut self,
        field: &[Candidate],
        allowance: u64,
        confidence: f64,
    ) -> Result<(Candidate, bool), Error> {
        let (holder, (winner, is_sure)) = (field[0], self.contest(field, allowance / 2)?);
        if winner == holder || !self.ledger.is_noisy {
            return Ok((winner, is_sure));
        }
        let level = self.search.costs(holder).len() + allowance as usize / 4;
        self.search.replicate(&[(holder, level), (winner, level)])?;
        let is_beaten = match [holder, winner].map(|one| self.search.verdict(one, usize::MAX)) {
            [Some(false), _] => true,
            [_, Some(true)] => {
                self.search.difference(holder, winner, usize::MAX).is_positive(confidence)
            }
            _ => false,
        };
        Ok((if is_beaten { winner } else { holder }, is_sure))
    }
}

#[derive(PartialEq)]
struct Ranked(Score);
impl Eq for Ranked {}
impl PartialOrd for Ranked {
    fn partial_cmp(&self, other: &Ranked) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}
impl Ord for Ranked {
    fn cmp(&self, other: &Ranked) -> std::cmp::Ordering {
        self.0.order(&other.0)
    }
}
