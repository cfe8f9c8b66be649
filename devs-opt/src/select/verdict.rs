//! What a selection promises, and the reasons to doubt it.

use super::contest::Contest;
use super::{ProcedureKind, Selection};
use crate::estimate::{percent, short};
use crate::readings::rare_event_warning;
use crate::{Failures, Stop, Warning, WarningKind};

/// A warning names this many scenarios at most.
const MOST_NAMED: usize = 5;

impl Selection {
    /// Fills in the guarantee, the conclusion and the warnings.
    pub(super) fn judge(&mut self, contest: &Contest, ranking: &[usize]) {
        let entrants = || ranking.iter().map(|&i| &contest.entrants[i]);
        let named = |is_meant: &dyn Fn(&super::contest::Entrant) -> bool| {
            let meant = entrants().zip(&self.scenarios).filter(|(entrant, _)| is_meant(entrant));
            listed(meant.map(|(_, standing)| standing.name()).collect())
        };
        let best = contest.entrants[ranking[0]].mean();
        let tied = named(&|entrant| entrant.mean() == best)
            .filter(|_| entrants().skip(1).any(|entrant| entrant.mean() == best));
        let lost = named(&|entrant| entrant.is_given_up() || entrant.n() == 0);
        let gappy = named(&|entrant| entrant.has_gaps());
        // Bechhofer's procedure is told the variance, and so does not rest on the sample's.
        let estimates_variance = self.procedure != ProcedureKind::Bechhofer;
        let doubtful = ranking
            .iter()
            .zip(&self.scenarios)
            .filter(|&(&i, _)| estimates_variance && contest.systems.casts_doubt(i, ranking[0]));
        let unvaried = listed(doubtful.map(|(_, standing)| standing.name()).collect());
        let (name, response) = (self.procedure.name(), self.response.clone());

        let obstacle = match (self.stop, contest.needed) {
            (Stop::Converged, _) if let Some(names) = &unvaried => Some(format!(
                "the objective hardly varied in {names}, so the chance of a correct choice is unknown"
            )),
            (Stop::Converged, _) if !self.procedure.has_guarantee() => {
                Some(format!("`{name}` is a heuristic"))
            }
            (Stop::Converged, _) if lost.is_some() => {
                Some("some scenarios had too few values to be judged".to_owned())
            }
            (Stop::Converged, _) if gappy.is_some() && self.common_random_numbers => Some(
                "missing values put the common random numbers out of step (turn them off, or \
                 give the objective a value in every replication)"
                    .to_owned(),
            ),
            (Stop::Converged, _) => None,
            (Stop::Budget, Some(needed)) => Some(format!(
                "the budget ran out first. `{name}` needs {} replications, so OCBA shared out the \
                 {} allowed",
                if needed < u64::MAX { short(needed as f64) } else { "over 1e19".to_owned() },
                self.budget
            )),
            (Stop::Budget, None) => Some(format!(
                "the budget ran out first, with {} of {} scenarios left",
                contest.survivors.len(),
                ranking.len()
            )),
            (stop, _) => Some(format!("{stop} before `{name}` had finished")),
        };
        self.guaranteed = obstacle.is_none();
        self.conclusion = match obstacle {
            Some(obstacle) => format!("There is no guarantee: {obstacle}.{}", self.estimated()),
            None => self.promise(),
        };

        if self.stop != Stop::Converged {
            let advice = match self.stop {
                Stop::Budget if self.delta.is_some() => ": raise `budget` or `delta`",
                Stop::Budget => ": raise `budget`",
                _ => "",
            };
            let message = format!("`{name}` did not finish, since {}{advice}", self.stop);
            self.warn(WarningKind::Incomplete, message);
        }
        if let Some(names) = unvaried {
            let setting = match self.procedure {
                ProcedureKind::Equal => "`budget`",
                _ => "`first_stage` and `budget`",
            };
            self.warnings.push(rare_event_warning(&response, &format!("of {names}"), setting));
        }
        if let Some(names) = gappy {
            let message = format!(
                "`{response}` was missing in some replications of {names}: the means leave those out"
            );
            self.warn(WarningKind::Missing, message);
        }
        if let Some(names) = lost {
            self.warn(WarningKind::Missing, format!("there were too few values to judge {names}"));
        }
        if let Some(names) = tied {
            self.warn(WarningKind::Tie, format!("{names} have exactly the same mean"));
        }
    }

    /// Withdraws the guarantee if replications failed.
    pub(super) fn allow_for(&mut self, failures: &Failures) {
        self.failures = failures.clone();
        let failing = self.scenarios.iter().filter(|one| failures.count_at(&one.x) > 0);
        let Some(names) = listed(failing.map(|one| one.name()).collect()) else { return };
        (self.guaranteed, self.bound) = (false, None);
        let rule = match failures.count_at(&self.scenarios[0].x) {
            0 => "Scenarios that failed rank last",
            _ => "The selected scenario is itself among them",
        };
        self.conclusion = format!("The guarantee is void: replications of {names} failed. {rule}.");
        self.warnings.extend(failures.warnings());
    }

    fn promise(&self) -> String {
        let outcome = match self.procedure {
            ProcedureKind::Screening => "the subset holds the best scenario",
            _ => "the best scenario is selected",
        };
        let lead = self.delta.map(|delta| format!("it leads by {} or more and ", short(delta)));
        let known =
            if self.procedure == ProcedureKind::Bechhofer { " with that `sigma`" } else { "" };
        format!(
            "Guaranteed: {outcome} with probability at least {}, if {}the replications are \
             normally distributed{known}.",
            percent(self.confidence),
            lead.unwrap_or_default(),
        )
    }

    /// A low bound is not put into words: equal scenarios give 75% on average, for a true 50%.
    fn estimated(&self) -> String {
        match self.bound {
            None => String::new(),
            Some(bound) if bound < self.confidence => format!(
                " These replications do not show with {} confidence that the choice is correct.",
                percent(self.confidence)
            ),
            Some(bound) => {
                // Rounded down, and never to certainty.
                let chance = (bound * 1000.0).floor().min(999.0) / 10.0;
                format!(" The chance of a correct choice is estimated at {chance}% or more.")
            }
        }
    }

    pub(super) fn warn(&mut self, kind: WarningKind, message: String) {
        self.warnings.push(Warning::new(kind, message));
    }
}

fn listed(names: Vec<&str>) -> Option<String> {
    let mut shown: Vec<_> = names.iter().take(MOST_NAMED).map(|name| format!("`{name}`")).collect();
    if names.len() > MOST_NAMED {
        shown.push(format!("{} more", names.len() - MOST_NAMED));
    }
    let last = shown.pop()?;
    Some(if shown.is_empty() { last } else { format!("{} and {last}", shown.join(", ")) })
}
