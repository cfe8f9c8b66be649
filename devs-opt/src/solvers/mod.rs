//! The solvers, and their catalogue.

mod compare;
mod nelder_mead;

use devs_core::{Value, suggest};
use serde::Serialize;

pub use self::nelder_mead::NelderMead;
use crate::{Error, Search, Solver, Stop};

/// The default solver, with nothing to tune.
///
/// It runs [`NelderMead`] from the start and from a few random points, with first steps that suit
/// the variables' ranges, and refines the best of what those searches find.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Auto;

impl Auto {
    /// The default solver.
    pub fn new() -> Auto {
        Auto
    }
}

impl Solver for Auto {
    fn name(&self) -> &str {
        "auto"
    }

    fn solve(&self, search: &mut Search) -> Result<Stop, Error> {
        NelderMead::for_auto().solve(search)
    }
}

type Options<'a> = &'a [(&'a str, Value)];

/// An entry in the catalogue of solvers, from which files and the command line choose by name.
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
    options: Vec<SolverOption>,
    #[serde(skip)]
    build: fn(Options) -> Result<Box<dyn Solver>, Error>,
}

/// A setting of a solver.
#[derive(Debug, Clone, Serialize)]
pub struct SolverOption {
    name: &'static str,
    default: Value,
    description: &'static str,
}

impl SolverType {
    /// Every solver, the default first.
    pub fn all() -> Vec<SolverType> {
        vec![
            SolverType {
                name: "auto",
                description: "The default, with nothing to tune: simplex searches from several \
                              starts, and then a contest among their answers",
                options: Vec::new(),
                build: |_| Ok(Box::new(Auto)),
            },
            SolverType {
                name: "nelder-mead",
                description: "Brea's linearly constrained simplex: a local search that evaluates \
                              feasible points only, and replicates more as it closes in",
                options: NelderMead::options(),
                build: |options| {
                    let set = |solver: NelderMead, (name, value): &(&str, Value)| {
                        solver.with_option(name, value.clone())
                    };
                    Ok(Box::new(options.iter().try_fold(NelderMead::new(), set)?))
                },
            },
        ]
    }

    /// The solver with this name.
    pub fn find(name: &str) -> Result<SolverType, Error> {
        SolverType::all().into_iter().find(|solver| solver.name == name).ok_or_else(|| {
            let advice = suggest(name, SolverType::all().iter().map(SolverType::name));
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
        &self.options
    }

    /// The solver, with these of its settings changed.
    pub fn build(&self, options: &[(&str, Value)]) -> Result<Box<dyn Solver>, Error> {
        let is_known = |name: &str| self.options.iter().any(|option| option.name == name);
        match options.iter().find(|(name, _)| !is_known(name)) {
            Some((name, _)) => Err(unknown_option(self.name, name, &self.options)),
            None => (self.build)(options),
        }
    }
}

fn unknown_option(solver: &str, name: &str, options: &[SolverOption]) -> Error {
    let advice = suggest(name, options.iter().map(SolverOption::name));
    Error::Invalid(format!("solver `{solver}` has no option `{name}`: {advice}"))
}

impl SolverOption {
    /// The key under which it is set.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its value when it is not set.
    pub fn default(&self) -> &Value {
        &self.default
    }

    /// What it does.
    pub fn description(&self) -> &'static str {
        self.description
    }
}
