//! Ranking a population by a selection procedure, with the constraints on means first.

use super::field::Field;
use super::genome::Member;
use super::run::Run;
use crate::select::Contest;
use crate::solvers::compare::{Score, moments};
use crate::{Candidate, Error, Stop};

/// A mean counts as meeting its constraint if it does so by this many standard errors.
const CAUTION: f64 = 1.0;
/// Within this many, it is in doubt.
const DOUBT: f64 = 3.0;

impl Run<'_, '_> {
    /// The score on all of a candidate's replications, or with no noise on those that all have.
    pub(super) fn score(&self, candidate: Candidate) -> Score {
        let level = if self.pace.is_noisy { usize::MAX } else { 1 };
        self.search.score(candidate, level, CAUTION)
    }

    pub(super) fn is_in_doubt(&self, candidate: Candidate) -> bool {
        self.search.slacks(candidate).any(|slacks| {
            let slack = moments(slacks, usize::MAX);
            slack.n < 3 || slack.mean.abs() < DOUBT * slack.standard_error()
        })
    }

    /// Sorts members, the best first, without simulating.
    pub(super) fn order(&mut self, members: &mut Vec<Member>) -> Result<(), Error> {
        self.hold_contest(members, 0, |_| Ok(())).map(drop)
    }

    /// Sorts members, and says how many of the first survive screening at δ = 0.
    pub(super) fn screen(&mut self, members: &mut Vec<Member>, alpha: f64) -> Result<usize, Error> {
        self.hold_contest(members, 0, |contest| {
            contest.screen(alpha, 0.0);
            Ok(())
        })
    }

    /// Sorts members by a procedure, which the pace may cut short. With no noise it is not needed.
    pub(super) fn rank(
        &mut self,
        members: &mut Vec<Member>,
        procedure: impl FnOnce(&mut Contest) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (cap, before) = (self.pace.cap(self.search), self.search.spent());
        if self.pace.is_noisy && self.search.problem().means().next().is_some() {
            self.settle_doubts(members, cap - cap / 4)?;
        }
        self.hold_contest(members, cap - (self.search.spent() - before), procedure).map(drop)
    }

    /// Replicates the members that may owe their feasibility to luck, the least known first.
    fn settle_doubts(&mut self, members: &[Member], allowance: u64) -> Result<(), Error> {
        let doubtful = members.iter().map(|member| member.candidate).filter(|&one| {
            self.is_in_doubt(one) && self.search.score(one, usize::MAX, -CAUTION).violation == 0.0
        });
        let doubtful: Vec<Candidate> = doubtful.collect();
        let counts = doubtful.iter().map(|&one| self.search.costs(one).len());
        let Some(mut level) = counts.clone().min() else { return Ok(()) };
        let most = 2 * counts.max().unwrap_or(0);
        while level < most && self.search.shortfall(&doubtful, level + 1) <= allowance {
            level += 1;
        }
        self.search.replicate(&doubtful.iter().map(|&one| (one, level)).collect::<Vec<_>>())
    }

    fn hold_contest(
        &mut self,
        members: &mut Vec<Member>,
        cap: u64,
        procedure: impl FnOnce(&mut Contest) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        let mut scored: Vec<(Score, Member)> =
            members.drain(..).map(|member| (self.score(member.candidate), member)).collect();
        scored.sort_by(|a, b| a.0.order(&b.0));
        scored.iter_mut().for_each(|(score, member)| member.cost = score.cost);
        let feasible = scored.partition_point(|(score, _)| score.violation == 0.0);
        let infeasible = scored.split_off(feasible);
        members.extend(scored.into_iter().map(|(_, member)| member));
        let mut survivors = 1;
        if self.pace.is_noisy && feasible > 1 {
            let candidates: Vec<Candidate> = members.iter().map(|one| one.candidate).collect();
            let mut field = Field::new(self.search, &candidates);
            let mut contest = Contest::new(&mut field, cap);
            match procedure(&mut contest) {
                Ok(()) | Err(Error::Stopped(Stop::Budget)) => {}
                Err(error) => return Err(error),
            }
            survivors = contest.survivors();
            let ranking = contest.ranking().into_iter();
            *members =
                ranking.map(|i| Member { cost: field.mean(i), ..members[i].clone() }).collect();
        }
        let worst = members.iter().map(|member| member.cost).reduce(f64::max).unwrap_or(0.0);
        let penalised = |(score, member): (Score, Member)| Member {
            cost: if score.violation < f64::MAX { worst + score.violation } else { f64::INFINITY },
            ..member
        };
        members.extend(infeasible.into_iter().map(penalised));
        Ok(survivors)
    }
}
