//! Study files: what to optimise, over which variables, and with what budget.
//!
//! ```
//! use devs::study::Study;
//!
//! let text = r#"
//!     format = 1
//!     model = "bank"
//!     minimize = "desk.wait + 0.5 * tellers"
//!     variables.tellers = { min = 1, max = 10, integer = true }
//! "#;
//! let study = Study::parse("staffing.toml", text)?;
//! let answer = study.optimize_with(|driver| driver.with_threads(2).with_budget(500))?;
//! assert_eq!(answer.x().to_string(), "tellers = 3");
//! # Ok::<(), devs::study::Error>(())
//! ```

mod builtin;
mod compare;
mod contest;
mod copies;
mod file;
mod problem;
mod program;
mod scenarios;
mod scope;
mod select;
mod subject;
mod sweep;

use std::path::{Path, PathBuf};

use devs_core::{Experiment, Model, Value};
use devs_models::FileError;
use devs_models::syntax::Table;
use devs_opt::{Answer, Driver, Identity, Point, Problem, Scenarios, Solver, SolverType};

pub(crate) use self::builtin::Builtin;
use self::file::StudyFile;
use self::subject::Subject;

/// Why a study could not be read or run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The study file has a fault.
    #[error(transparent)]
    File(#[from] FileError),
    /// The model has a fault, or refuses a setting.
    #[error(transparent)]
    Model(#[from] devs_core::Error),
    /// A setting of the search is wrong, or a replication failed.
    #[error(transparent)]
    Search(#[from] devs_opt::Error),
}

impl Error {
    /// Whether the input was wrong, as opposed to a run that failed.
    pub fn is_input(&self) -> bool {
        match self {
            Error::File(_) => true,
            Error::Model(error) => error.is_input(),
            Error::Search(error) => error.is_input(),
        }
    }
}

/// A study file, with whatever overrides it.
///
/// Reading checks the file by itself. Its names are checked against the model by
/// [`check`](Study::check), and by every other call before it simulates anything.
#[derive(Debug, Clone)]
pub struct Study {
    file: StudyFile,
    folder: PathBuf,
    model: Option<Model>,
    solver: Option<String>,
    options: Vec<(String, Value)>,
    suggestions: Vec<Point>,
    overrides: Experiment,
    /// What a command that replays a failure begins with.
    pub(crate) program_name: String,
}

impl Study {
    /// Reads a file in UTF-8, UTF-16 or Windows-1252.
    pub fn open(path: impl AsRef<Path>) -> Result<Study, Error> {
        Study::new(path.as_ref(), &Table::read(path.as_ref())?)
    }

    /// Reads the text of the file at `path`, which names it in errors and locates its model.
    pub fn parse(path: impl AsRef<Path>, text: &str) -> Result<Study, Error> {
        Study::new(path.as_ref(), &Table::parse(&path.as_ref().display().to_string(), text)?)
    }

    fn new(path: &Path, table: &Table) -> Result<Study, Error> {
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let file = StudyFile::read(table, &folder)?;
        Ok(Study {
            file,
            folder,
            model: None,
            solver: None,
            options: Vec::new(),
            suggestions: Vec::new(),
            overrides: Experiment::new(),
            program_name: "devs".to_owned(),
        })
    }

    /// Whether the file at `path` is meant as a study, and not as a model. One that cannot be read
    /// is not.
    #[doc(hidden)]
    pub fn is_study_file(path: impl AsRef<Path>) -> bool {
        Table::read(path.as_ref()).is_ok_and(|table| file::is_study(&table))
    }

    /// Supplies the model, for a file whose `model` is absent or is this model's name.
    #[must_use]
    pub fn with_model(self, model: Model) -> Study {
        Study { model: Some(model), ..self }
    }

    /// Chooses the solver. The file's options apply only if it names the same one.
    #[must_use]
    pub fn with_solver(self, name: impl Into<String>) -> Study {
        Study { solver: Some(name.into()), ..self }
    }

    /// Sets one of the solver's options, over any that the file gives.
    #[must_use]
    pub fn with_solver_option(mut self, name: impl Into<String>, value: impl Into<Value>) -> Study {
        let name = name.into();
        self.options.retain(|(earlier, _)| *earlier != name);
        self.options.push((name, value.into()));
        self
    }

    /// Adds a point that is worth trying early, after the file's `starts`.
    #[must_use]
    pub fn with_suggestion(mut self, point: Point) -> Study {
        self.suggestions.push(point);
        self
    }

    /// Overrides the file's `seed`, `[set]` and `[experiment]` with whatever this experiment sets.
    #[must_use]
    pub fn with_experiment(self, experiment: Experiment) -> Study {
        Study { overrides: experiment.or(&self.overrides), ..self }
    }

    /// Validates the study against its model without simulating, and returns likely mistakes in
    /// both.
    pub fn check(&self) -> Result<Vec<FileError>, Error> {
        let subject = Subject::new(self)?;
        let solver = self.solver()?;
        let mut warnings =
            self.file.model_file(&self.folder).map_or(Vec::new(), |file| file.warnings());
        if !self.file.scenarios.is_empty() {
            let scenarios = subject.scenarios()?;
            warnings.extend(subject.check_selection(&scenarios)?);
        }
        if self.file.scenarios.is_empty() || !self.file.variables.is_empty() {
            let (problem, doubts) = subject.problem()?;
            self.check_solver(&problem, &*solver)?;
            warnings.extend(doubts);
        }
        subject.check_design()?;
        Ok(warnings)
    }

    /// What was skipped in the data files that the model replays.
    pub fn data_warnings(&self) -> Vec<FileError> {
        self.file.model_file(&self.folder).map_or(Vec::new(), |file| file.data_warnings())
    }

    /// Searches as the file says, on every core.
    pub fn optimize(&self) -> Result<Answer, Error> {
        self.optimize_with(|driver| driver)
    }

    /// Searches with the file's [`driver`](Study::driver) as `adjust` leaves it. That is the place
    /// for threads, progress, a cancel flag, and another budget or confidence.
    pub fn optimize_with(&self, adjust: impl FnOnce(Driver) -> Driver) -> Result<Answer, Error> {
        let (subject, solver) = (Subject::new(self)?, self.solver()?);
        let problem = self.with_suggestions(subject.problem()?.0);
        self.check_solver(&problem, &*solver)?;
        subject.drive(adjust, |driver| driver.optimize(&problem, &*solver))
    }

    /// The objective, the variables and the constraints.
    pub fn problem(&self) -> Result<Problem, Error> {
        Ok(self.with_suggestions(Subject::new(self)?.problem()?.0))
    }

    /// A refusal is shown at the file's `solver`, unless another was chosen.
    fn check_solver(&self, problem: &Problem, solver: &dyn Solver) -> Result<(), Error> {
        problem.check_solver(solver).map_err(|error| match self.solver {
            None => self.file.place("solver").error(error).into(),
            Some(_) => error.into(),
        })
    }

    fn with_suggestions(&self, problem: Problem) -> Problem {
        self.suggestions.iter().cloned().fold(problem, Problem::with_suggestion)
    }

    /// A driver for the model, with the study's seed, budget, `confirm` and confidence.
    pub fn driver(&self) -> Result<Driver, Error> {
        Ok(Subject::new(self)?.driver())
    }

    /// The unit of time, if the study has a model and that or the study names one.
    pub fn time_unit(&self) -> Option<String> {
        Subject::new(self).ok()?.time_unit()
    }

    /// The solver, with its options.
    pub fn solver(&self) -> Result<Box<dyn Solver>, Error> {
        let (written, options) = &self.file.solver;
        let chosen = self.solver.as_deref().map_or(Ok(written.clone()), SolverType::find)?;
        let is_overridden = |name: &String| self.options.iter().any(|(other, _)| other == name);
        let applies = |name| chosen.name() == written.name() && !is_overridden(name);
        let options = options.iter().filter(|(name, _)| applies(name)).chain(&self.options);
        let options: Vec<_> = options.map(|(name, value)| (name.as_str(), value.clone())).collect();
        Ok(chosen.build(&options)?)
    }

    /// What a journal checks of the study itself. The objective adds its own.
    fn identity(&self) -> Identity {
        Identity::new()
            .with("the study", self.file.table.digest(&self.folder, file::OPEN_TO_CHANGE))
    }

    /// The objective and the scenarios, in the order written.
    pub fn scenarios(&self) -> Result<Scenarios, Error> {
        Subject::new(self)?.scenarios()
    }
}
