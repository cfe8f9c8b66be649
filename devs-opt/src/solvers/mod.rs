//! The solvers, and their catalogue.

mod annealing;
mod auto;
mod compare;
mod dice;
mod evolution;
mod gradient;
mod nelder_mead;
mod partitions;
mod patch;
mod pattern;
mod random;
mod referee;
mod rematch;
mod rsm;
mod scatter;
mod settings;
mod space;
mod tabu;

use devs_core::{Value, suggest};
use serde::Serialize;

pub use self::auto::Auto;
pub use self::gradient::{Estimator, Gradient, GradientPlan};
use self::settings::Settings;
pub use self::settings::SolverOption;
use crate::{Error, Problem, Search, Solver, Stop};

#[rustfmt::skip]
const CATALOGUE: &[SolverType] = &[
    auto::TYPE,

    nelder_mead::TYPE,
    evolution::NHGA,
    evolution::ISS_ES,
    evolution::GENETIC,
    scatter::TYPE,
    partitions::TYPE,
    random::TYPE,
    pattern::TYPE,
    annealing::TYPE,
    tabu::TYPE,

    rsm::TYPE,
    gradient::TYPE,
];

/// An entry in the catalogue of solvers, from which they are chosen by name.
///
/// ```
/// use devs_opt::SolverType;
///
/// let solver = SolverType::find("nelder-mead")?.build(&[("tolerance", 0.01.into())])?;
/// assert_eq!(solver.name(), "nelder-mead");
/// # Ok::<(), devs_opt::Error>(())
/// ```
#[derive(Debug, Clone, Serialize)]
pub struct SolverType {
    name: &'static str,
    description: &'static str,
    options: &'static [SolverOption],
    #[serde(skip)]
    refusal: fn(&Problem) -> Option<String>,
    #[serde(skip)]
    solve: fn(&Settings, &mut Search) -> Result<Stop, Error>,
}

impl SolverType {
    /// Every solver, the default first.
    pub fn all() -> Vec<SolverType> {
        CATALOGUE.to_vec()
    }

    /// The solver with this name.
    pub fn find(name: &str) -> Result<SolverType, Error> {
        CATALOGUE.iter().find(|solver| solver.name == name).cloned().ok_or_else(|| {
            let advice = suggest(name, CATALOGUE.iter().map(SolverType::name));
            Error::Invalid(format!("there is no solver `{name}`: {advice}"))
        })
    }

    /// The name by which it is chosen.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What it does, in a sentence.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// Its settings.
    pub fn options(&self) -> &[SolverOption] {
        self.options
    }

    /// The solver, with these of its settings changed.
    pub fn build(&self, options: &[(&str, Value)]) -> Result<Box<dyn Solver>, Error> {
        Ok(Box::new(Built(self.clone(), Settings::new(self.name, self.options, options)?)))
    }
}

struct Built(SolverType, Settings);

impl Solver for Built {
    fn name(&self) -> &str {
        self.0.name
    }

    fn refusal(&self, problem: &Problem) -> Option<String> {
        (self.0.refusal)(problem)
    }

    fn solve(&self, search: &mut Search) -> Result<Stop, Error> {
        (self.0.solve)(&self.1, search)
    }
}

impl Problem {
    /// Checks that a solver takes this problem. The error says why not, and names those that do.
    pub fn check_solver(&self, solver: &dyn Solver) -> Result<(), Error> {
        let Some(reason) = solver.refusal(self) else { return Ok(()) };
        let able = CATALOGUE.iter().filter(|other| (other.refusal)(self).is_none());
        let able: Vec<&str> = able.map(SolverType::name).collect();
        Err(Error::Invalid(format!(
            "solver `{}` cannot take this problem: {reason}. These can: {}",
            solver.name(),
            able.join(", ")
        )))
    }
}
