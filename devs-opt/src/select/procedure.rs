//! A procedure with its settings.

use std::collections::BTreeMap;

use super::ProcedureKind;
use super::contest::Contest;
use crate::{Error, Scenarios, Warning};

/// How to select among scenarios. Unless a type is chosen, it is KN when there is an indifference
/// zone, and OCBA otherwise. The probability of correct selection and the budget are the driver's.
///
/// ```
/// use devs_opt::{Procedure, ProcedureKind};
///
/// assert_eq!(Procedure::new().with_delta(0.1).kind(), ProcedureKind::Kn);
/// let rinott = Procedure::from(ProcedureKind::Rinott).with_delta(0.1).with_first_stage(30);
/// assert_eq!(rinott.delta(), Some(0.1));
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Procedure {
    kind: Option<ProcedureKind>,
    pub(super) delta: Option<f64>,
    pub(super) sigma: Option<f64>,
    pub(super) first_stage: Option<usize>,
    pub(super) first_stages: BTreeMap<String, usize>,
    pub(super) keep: Option<usize>,
    pub(super) increment: Option<usize>,
    /// Each with its reason.
    pub(super) excluded: BTreeMap<String, String>,
}

impl From<ProcedureKind> for Procedure {
    fn from(kind: ProcedureKind) -> Procedure {
        Procedure::new().with_kind(kind)
    }
}

impl Procedure {
    /// Nothing chosen yet.
    pub fn new() -> Procedure {
        Procedure::default()
    }

    /// Chooses the type.
    #[must_use]
    pub fn with_kind(self, kind: ProcedureKind) -> Procedure {
        Procedure { kind: Some(kind), ..self }
    }

    /// Sets the indifference zone: the least difference of means that is worth detecting.
    #[must_use]
    pub fn with_delta(self, delta: f64) -> Procedure {
        Procedure { delta: Some(delta), ..self }
    }

    /// Sets the known standard deviation of one replication, for Bechhofer's procedure.
    #[must_use]
    pub fn with_sigma(self, sigma: f64) -> Procedure {
        Procedure { sigma: Some(sigma), ..self }
    }

    /// Sets the replications with which every scenario starts. By default they are 10 for OCBA,
    /// modified SSM and iterative subset selection, 20 for the others, and fewer on a small budget.
    #[must_use]
    pub fn with_first_stage(self, replications: usize) -> Procedure {
        Procedure { first_stage: Some(replications), ..self }
    }

    /// Gives one scenario a first stage of its own.
    #[must_use]
    pub fn with_first_stage_of(mut self, scenario: impl Into<String>, size: usize) -> Procedure {
        self.first_stages.insert(scenario.into(), size);
        self
    }

    /// Sets how many scenarios modified SSM and iterative subset selection keep: 1 by default.
    #[must_use]
    pub fn with_keep(self, scenarios: usize) -> Procedure {
        Procedure { keep: Some(scenarios), ..self }
    }

    /// Sets the replications of a round: in all for OCBA, and for each survivor otherwise.
    #[must_use]
    pub fn with_increment(self, replications: usize) -> Procedure {
        Procedure { increment: Some(replications), ..self }
    }

    /// Leaves a scenario out, with a warning that gives the reason, such as "it is over budget".
    #[must_use]
    pub fn with_excluded(mut self, scenario: impl Into<String>, reason: impl Into<String>) -> Self {
        self.excluded.insert(scenario.into(), reason.into());
        self
    }

    /// These settings, and those of `other` where there are none. A first stage for all scenarios
    /// replaces all of the other's.
    #[must_use]
    pub fn or(&self, other: &Procedure) -> Procedure {
        let mut first_stages = self.first_stages.clone();
        for (name, &size) in other.first_stages.iter().filter(|_| self.first_stage.is_none()) {
            first_stages.entry(name.clone()).or_insert(size);
        }
        Procedure {
            kind: self.kind.or(other.kind),
            delta: self.delta.or(other.delta),
            sigma: self.sigma.or(other.sigma),
            first_stage: self.first_stage.or(other.first_stage),
            first_stages,
            keep: self.keep.or(other.keep),
            increment: self.increment.or(other.increment),
            excluded: other.excluded.clone().into_iter().chain(self.excluded.clone()).collect(),
        }
    }

    /// The kind, chosen or by default.
    pub fn kind(&self) -> ProcedureKind {
        let usual = if self.delta.is_some() { ProcedureKind::Kn } else { ProcedureKind::Ocba };
        self.kind.unwrap_or(usual)
    }

    /// The indifference zone, if there is one.
    pub fn delta(&self) -> Option<f64> {
        self.delta
    }

    /// Validates the settings for these scenarios and a budget, without simulating. It warns of
    /// any that the procedure does not read, and of a first stage that the budget shortens.
    pub fn check(&self, scenarios: &Scenarios, budget: Option<u64>) -> Result<Vec<Warning>, Error> {
        Ok(self.plan(scenarios, budget)?.warnings)
    }

    /// How many scenarios the answer may hold.
    pub(super) fn subset_size(&self) -> usize {
        match self.kind() {
            ProcedureKind::Screening => usize::MAX,
            ProcedureKind::ModifiedSsm | ProcedureKind::Iss => self.keep.unwrap_or(1),
            _ => 1,
        }
    }

    /// All that follows the first stage.
    pub(super) fn run(&self, contest: &mut Contest, alpha: f64) -> Result<(), Error> {
        let (delta, keep) = (self.delta.unwrap_or(0.0), self.subset_size());
        let step = self.increment.unwrap_or(1);
        match self.kind() {
            ProcedureKind::Kn => contest.kn(alpha, delta, step),
            ProcedureKind::Ssm => contest.ssm(alpha, delta, step),
            ProcedureKind::ModifiedSsm => contest.modified_ssm(alpha, delta, keep, self.increment),
            ProcedureKind::Iss => contest.iterative_subset(alpha, delta, keep, step),
            ProcedureKind::Ocba => contest.ocba(self.increment),
            ProcedureKind::Equal => contest.equal(),
            ProcedureKind::Rinott => contest.rinott(alpha, delta),
            ProcedureKind::Etss => contest.etss(alpha, delta),
            ProcedureKind::Nsgs => contest.nsgs(alpha, delta),
            ProcedureKind::Bechhofer => contest.bechhofer(alpha, delta, self.sigma.unwrap_or(0.0)),
            ProcedureKind::Screening => {
                contest.screen(alpha, delta);
                Ok(())
            }
        }
    }
}
