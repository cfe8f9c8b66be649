//! The procedures by name, and what each needs and promises.

use devs_core::suggest;
use serde::{Serialize, Serializer};

use crate::Error;

/// A method of selection.
///
/// ```
/// use devs_opt::ProcedureKind;
///
/// assert_eq!(ProcedureKind::find("kn")?, ProcedureKind::Kn);
/// assert_eq!(ProcedureKind::Bechhofer.required(), ["delta", "sigma"]);
/// # Ok::<(), devs_opt::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProcedureKind {
    /// Kim and Nelson's fully sequential procedure.
    Kn,
    /// Optimal computing budget allocation.
    Ocba,
    /// Rinott's two stages.
    Rinott,
    /// Bechhofer's single stage, for a known and common standard deviation.
    Bechhofer,
    /// Chen and Kelton's enhanced two-stage selection.
    Etss,
    /// Screening to a subset that holds the best.
    Screening,
    /// Screening and then Rinott's second stage, by Nelson, Swann, Goldsman and Song.
    Nsgs,
    /// Sequential selection with memory.
    Ssm,
    /// Olguín's variant of SSM, for the best few.
    ModifiedSsm,
    /// Buchholz and Thümmler's iterative subset selection.
    Iss,
    /// The same number of replications for every scenario.
    Equal,
}

use ProcedureKind::{
    Bechhofer, Equal, Etss, Iss, Kn, ModifiedSsm, Nsgs, Ocba, Rinott, Screening, Ssm,
};

impl ProcedureKind {
    /// Every procedure.
    pub fn all() -> &'static [ProcedureKind] {
        &[Kn, Ocba, Rinott, Bechhofer, Etss, Screening, Nsgs, Ssm, ModifiedSsm, Iss, Equal]
    }

    /// The procedure with this name, or an error that suggests one.
    pub fn find(name: &str) -> Result<ProcedureKind, Error> {
        let all = || Self::all().iter().copied();
        all().find(|kind| kind.name() == name).ok_or_else(|| {
            let advice = suggest(name, all().map(Self::name));
            Error::Invalid(format!("there is no procedure `{name}`: {advice}"))
        })
    }

    /// Its name in study files and on the command line.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    /// What it does, in a line.
    pub fn description(self) -> &'static str {
        self.words().1
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Kn => ("kn", "Drops scenarios as the evidence comes in; the default with `delta`"),
            Ocba => ("ocba", "Spends a budget on the close contenders; the default otherwise"),
            Rinott => ("rinott", "Two stages, the second sized by each scenario's variance"),
            Bechhofer => ("bechhofer", "One stage, for a known and common standard deviation"),
            Etss => ("etss", "Rinott's two stages, with less for the scenarios that trail"),
            Screening => ("screening", "One stage, which leaves a subset that holds the best"),
            Nsgs => ("nsgs", "Screening, and then Rinott's second stage for the survivors"),
            Ssm => ("ssm", "As KN, making full use of first stages of unequal size"),
            ModifiedSsm => ("modified-ssm", "Drops scenarios until the best few are left"),
            Iss => ("iss", "Screens again and again, until a small subset is left"),
            Equal => ("equal", "Spends a budget evenly; the baseline"),
        }
    }

    /// The settings that it cannot do without.
    pub fn required(self) -> &'static [&'static str] {
        match self {
            Bechhofer => &["delta", "sigma"],
            Kn | Rinott | Etss | Nsgs | Ssm | ModifiedSsm => &["delta"],
            Ocba | Screening | Iss | Equal => &[],
        }
    }

    /// The other settings that it reads.
    pub fn optional(self) -> &'static [&'static str] {
        match self {
            Kn | Ssm | Ocba => &["first_stage", "increment"],
            Rinott | Etss | Nsgs => &["first_stage"],
            Screening => &["delta", "first_stage"],
            ModifiedSsm => &["first_stage", "keep", "increment"],
            Iss => &["delta", "first_stage", "keep", "increment"],
            Bechhofer | Equal => &[],
        }
    }

    /// Whether it guarantees a probability of correct selection, or is a heuristic.
    pub fn has_guarantee(self) -> bool {
        matches!(self, Kn | Rinott | Bechhofer | Screening | Nsgs | Ssm)
    }

    /// Whether each scenario gets random numbers of its own, whatever the scenarios ask for.
    pub fn needs_independent_streams(self) -> bool {
        matches!(self, Rinott | Bechhofer | Etss | Screening | Nsgs | Iss)
    }

    /// OCBA and equal allocation spend theirs. For the others it only keeps a hopeless case finite.
    pub(super) fn default_budget(self, scenarios: u64) -> u64 {
        match self {
            Ocba | Equal => (100 * scenarios).max(1000),
            ModifiedSsm | Iss => 1000 * scenarios,
            _ => (10_000 * scenarios).max(1_000_000),
        }
    }

    pub(super) fn default_first_stage(self) -> usize {
        match self {
            Bechhofer | Equal => 1,
            Ocba | ModifiedSsm | Iss => 10,
            _ => 20,
        }
    }
}

/// Its name.
impl Serialize for ProcedureKind {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
