//! Estimates recommended points from replications that no search saw.

use std::collections::HashMap;

use devs_core::Replication;

use super::Attempt;
use super::entrant::estimate;
use crate::search::FIRST_FRESH;
use crate::{Answer, Driver, Error, Estimate, Point, Problem};

/// The judge of one run of every solver. It simulates no point twice.
pub(super) struct Judge<'a> {
    problem: &'a Problem,
    scores: HashMap<Point, Score>,
}

#[derive(Clone, Copy)]
struct Score {
    objective: Estimate,
    breaks_constraint: bool,
    failed: u64,
}

impl<'a> Judge<'a> {
    pub(super) fn new(problem: &'a Problem) -> Judge<'a> {
        Judge { problem, scores: HashMap::new() }
    }

    pub(super) fn attempt(
        &mut self,
        driver: &mut Driver,
        answer: &Answer,
        checkpoints: &[u64],
    ) -> Result<Attempt, Error> {
        let held_at = |mark: u64| {
            let so_far = answer.trail().take_while(|&(spent, _)| mark > 0 && spent <= mark);
            so_far.last().map_or(answer.start(), |(_, visit)| visit.x())
        };
        let progress = (checkpoints.iter())
            .map(|&mark| Ok(self.score(driver, held_at(mark))?.objective.mean()))
            .collect::<Result<_, Error>>()?;
        let Score { objective, breaks_constraint, failed } = self.score(driver, answer.x())?;
        Ok(Attempt {
            seed: answer.seed(),
            x: answer.x().clone(),
            objective,
            breaks_constraint,
            failed,
            replications: answer.replications(),
            stop: answer.stop(),
            progress,
        })
    }

    fn score(&mut self, driver: &mut Driver, point: &Point) -> Result<Score, Error> {
        if let Some(&score) = self.scores.get(point) {
            return Ok(score);
        }
        let problem = self.problem;
        let (mut values, mut slacks) = (Vec::new(), vec![Vec::new(); problem.means().count()]);
        let first = driver.trial(point, Replication::new(FIRST_FRESH));
        let mut failed = 0;
        driver.observe_afresh(first, driver.confirm, |trial, observation| {
            failed += u64::from(observation.failure.is_some());
            values.push(problem.response().read(trial, observation)?);
            for ((constraint, response), column) in problem.means().zip(&mut slacks) {
                column.push(constraint.slack(response.read(trial, observation)?));
            }
            Ok(())
        })?;
        let breaks_constraint = slacks.into_iter().any(|column| {
            let slack = estimate(column, driver.confidence);
            slack.mean() < Some(0.0) && !slack.covers(0.0)
        });
        let score =
            Score { objective: estimate(values, driver.confidence), breaks_constraint, failed };
        self.scores.insert(point.clone(), score);
        Ok(score)
    }
}
