//! What a comparison of solvers found.

use serde::Serialize;

use super::entrant::{Entrant, estimate};
use crate::compare::list;
use crate::estimate::percent;
use crate::{Driver, Failures, Problem, Sense, Solver, Warning, WarningKind};

/// The result of [`Driver::compare_solvers`].
#[derive(Debug, Clone, Serialize)]
pub struct Contest {
    best: Option<String>,
    conclusion: String,
    response: String,
    sense: Sense,
    pub(super) budget: u64,
    confirm: u64,
    pub(super) seed: u64,
    confidence: f64,
    pub(super) checkpoints: Vec<u64>,
    #[serde(rename = "solvers")]
    pub(super) entrants: Vec<Entrant>,
    pub(super) warnings: Vec<Warning>,
    pub(super) failures: Failures,
}

impl Contest {
    /// The solver with the best mean. One whose answers mostly break a constraint comes last.
    pub fn best(&self) -> Option<&Entrant> {
        self.entrants.iter().find(|entrant| Some(&entrant.solver) == self.best.as_ref())
    }

    /// The result in plain words.
    pub fn conclusion(&self) -> &str {
        &self.conclusion
    }

    /// The solvers, in the order given.
    pub fn entrants(&self) -> &[Entrant] {
        &self.entrants
    }

    /// The replications spent at each checkpoint, from 0 to the budget.
    pub fn checkpoints(&self) -> &[u64] {
        &self.checkpoints
    }

    /// The name of the objective.
    pub fn response(&self) -> &str {
        &self.response
    }

    /// Whether less or more was sought.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The replications that each search was allowed.
    pub fn budget(&self) -> u64 {
        self.budget
    }

    /// The fresh replications that judged each point.
    pub fn confirm(&self) -> u64 {
        self.confirm
    }

    /// The seed of the first run.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The confidence level of the intervals.
    pub fn confidence(&self) -> f64 {
        self.confidence
    }

    /// Reasons to doubt the result.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The replications that failed, if the driver [went on](crate::OnFailure).
    pub fn failures(&self) -> &Failures {
        &self.failures
    }

    pub(super) fn new(
        driver: &Driver,
        problem: &Problem,
        solvers: &[&dyn Solver],
        warnings: Vec<Warning>,
    ) -> Contest {
        let label = |(index, solver): (usize, &&dyn Solver)| {
            let name = solver.name();
            match solvers[..index].iter().filter(|other| other.name() == name).count() {
                0 => name.to_owned(),
                earlier => format!("{name} ({})", earlier + 1),
            }
        };
        Contest {
            best: None,
            conclusion: String::new(),
            response: problem.response().name().to_owned(),
            sense: problem.sense(),
            budget: 0,
            confirm: driver.confirm,
            seed: driver.seed,
            confidence: driver.confidence,
            checkpoints: Vec::new(),
            entrants: solvers.iter().enumerate().map(label).map(Entrant::new).collect(),
            warnings,
            failures: Failures::default(),
        }
    }

    pub(super) fn summed_up(mut self) -> Contest {
        for entrant in &mut self.entrants {
            entrant.objective = estimate(entrant.finals(), self.confidence);
            let at = |mark: usize| entrant.runs.iter().filter_map(move |run| run.progress[mark]);
            let marks = 0..self.checkpoints.len();
            entrant.progress = marks.map(|mark| estimate(at(mark), self.confidence)).collect();
            self.warnings.extend(doubts(entrant));
        }
        let sign = self.sense.sign();
        let costs = (self.entrants.iter())
            .filter_map(|entrant| Some((entrant, sign * entrant.objective.mean()?)));
        let standing = |one: &Entrant| (one.is_out(), one.failing_runs());
        let best = costs.min_by(|a, b| standing(a.0).cmp(&standing(b.0)).then(a.1.total_cmp(&b.1)));
        if let Some(best) = best.map(|(best, _)| best.clone()) {
            // The data choose the best, so Bonferroni's bound must cover every pair.
            let count = self.entrants.len();
            let each = 1.0 - (1.0 - self.confidence) / (count * (count - 1) / 2).max(1) as f64;
            for other in self.entrants.iter_mut().filter(|other| other.solver != best.solver) {
                let gaps = other.finals().zip(best.finals()).map(|(a, b)| sign * (a - b));
                other.behind = Some(estimate(gaps, each));
            }
            self.best = Some(best.solver);
        }
        self.conclusion = self.in_words();
        self
    }

    fn in_words(&self) -> String {
        let Some(best) = self.best() else {
            return format!("Nothing can be compared: `{}` is missing everywhere.", self.response);
        };
        let (name, mean) = (&best.solver, best.objective);
        let others = |chosen: fn(&Entrant) -> bool| -> Vec<&str> {
            let rivals = self.entrants.iter().filter(|one| one.behind.is_some() && chosen(one));
            rivals.map(Entrant::solver).collect()
        };
        let out = others(Entrant::is_out);
        let beaten = others(|one| !one.is_out() && one.is_beaten());
        let level = others(|one| !one.is_out() && !one.is_beaten());
        let mut text = match (best.is_out(), self.entrants.len()) {
            (true, _) => return "Most answers of every solver break a constraint.".to_owned(),
            (_, 1) => format!("`{name}` reaches {mean} on average."),
            _ if self.entrants.iter().any(|one| one.failing_runs() > best.failing_runs()) => {
                return format!(
                    "`{name}` has the best mean, {mean}, of those whose answers failed least."
                );
            }
            _ => format!("`{name}` has the best mean, {mean}."),
        };
        let confidence = format!("{} confidence", percent(self.confidence));
        if !beaten.is_empty() {
            text += &format!(" It beats {}, with {confidence}.", list(&beaten));
        }
        if !level.is_empty() {
            text += &format!(" No difference is shown from {}.", list(&level));
        }
        if !out.is_empty() {
            text += &format!(" Most answers of {} break a constraint.", list(&out));
        }
        text
    }
}

fn doubts(entrant: &Entrant) -> impl Iterator<Item = Warning> {
    let (solver, runs) = (&entrant.solver, entrant.runs.len());
    let counts = [
        (WarningKind::Constraint, entrant.broken_runs(), "breaks a constraint"),
        (WarningKind::Failed, entrant.failing_runs(), "has replications that failed"),
        (WarningKind::Missing, runs - entrant.objective.n() as usize, "has no objective"),
    ];
    counts.into_iter().filter(|&(_, count, _)| count > 0).map(move |(kind, count, fault)| {
        Warning::new(kind, format!("the answer of `{solver}` {fault} in {count} of {runs} runs"))
    })
}
