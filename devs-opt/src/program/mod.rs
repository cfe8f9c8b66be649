//! Any outside simulator as an objective, by way of one line of JSON each way.

mod answer;
mod process;
mod session;

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde_json::json;

use self::session::Session;
use crate::{Cause, Error, Evaluator, Identity, Objective, Observation, Point, Trial};

/// Arguments with these endings are part of the program. Any other file may be one that it writes.
const SOURCES: &[&str] = &[
    "py", "r", "jl", "m", "js", "mjs", "ts", "rb", "pl", "lua", "sh", "ps1", "bat", "jar", "toml",
];
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(300);

/// An outside program as an objective.
///
/// It starts once for each worker, with no shell. For each replication it reads a line from its
/// standard input, and writes a line of measures to its standard output:
///
/// ```text
/// {"x":{"tellers":3},"replication":0,"seed":8123456789}
/// {"wait": 4.2, "balked": null}
/// ```
///
/// The seed is below 2⁵³, and depends only on the driver's seed and the
/// [`Replication`](devs_core::Replication). The program should end when its input does. Dropping the
/// driver ends it in any case, with the processes that it started.
///
/// ```no_run
/// use devs_opt::{Auto, Driver, Problem, Program, Variable};
///
/// let program = Program::new("python3").with_arguments(["clinic.py"]);
/// let nurses = Variable::integer("nurses").with_bounds(1.0, 9.0);
/// let problem = Problem::minimize("cost").with_variable(nurses);
/// let answer = Driver::new(program.clone()).optimize(&problem, &Auto::new())?;
/// program.check_ending()?;
/// println!("{}", answer.x());
/// # Ok::<(), devs_opt::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Program {
    name: OsString,
    arguments: Vec<OsString>,
    folder: PathBuf,
    timeout: Duration,
    fixed: Point,
    required: Vec<String>,
    /// An answer that was left over when a process ended. Clones share it.
    surplus: Arc<OnceLock<String>>,
}

impl Program {
    /// The program with this name on the `PATH`, or at this path from its folder.
    pub fn new(name: impl AsRef<OsStr>) -> Program {
        Program {
            name: name.as_ref().to_owned(),
            arguments: Vec::new(),
            folder: PathBuf::new(),
            timeout: DEFAULT_TIMEOUT,
            fixed: Point::default(),
            required: Vec::new(),
            surplus: Arc::default(),
        }
    }

    /// Adds arguments.
    #[must_use]
    pub fn with_arguments(mut self, all: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Program {
        self.arguments.extend(all.into_iter().map(|argument| argument.as_ref().to_owned()));
        self
    }

    /// Sets the folder in which it runs: the current one by default.
    #[must_use]
    pub fn with_folder(self, folder: impl AsRef<Path>) -> Program {
        Program { folder: folder.as_ref().to_owned(), ..self }
    }

    /// Sets how long one answer may take, starting up included: 300 seconds by default.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Program {
        Program { timeout, ..self }
    }

    /// Sets values that `x` holds in every request, unless the point has its own.
    #[must_use]
    pub fn with_fixed(self, fixed: Point) -> Program {
        Program { fixed, ..self }
    }

    /// Names the measures that every answer must have, if only as `null`. The answer's other
    /// fields are then skipped where they are not numbers.
    #[must_use]
    pub fn with_required(self, measures: impl IntoIterator<Item = impl Into<String>>) -> Program {
        Program { required: measures.into_iter().map(Into::into).collect(), ..self }
    }

    /// Finds the executable file, without running it.
    ///
    /// # Errors
    ///
    /// There is none.
    pub fn locate(&self) -> Result<PathBuf, Error> {
        let name = Path::new(&self.name);
        let found = which::which_in(name, std::env::var_os("PATH"), self.absolute_folder());
        found.map_err(|_| {
            let (is_bare, is_there) = (name.iter().count() == 1, self.folder.join(name).is_file());
            let name = name.display();
            let advice = if is_there && is_bare {
                format!(
                    "write `./{name}` for the file in this folder, or name its interpreter first"
                )
            } else if is_there {
                "make the file executable, or name its interpreter first".to_owned()
            } else if name.to_string().contains(' ') {
                "there is no shell, so give the program and each argument apart".to_owned()
            } else if is_bare {
                "it is not on the PATH".to_owned()
            } else {
                format!("there is no such file from {}", self.absolute_folder().display())
            };
            Error::Invalid(format!("the program `{name}` cannot start: {advice}"))
        })
    }

    /// Once the driver is dropped, checks that no process had an answer left over.
    ///
    /// A stray line that looks like an answer puts all later ones out of step. Most are caught as
    /// they come, but one that always stays just ahead shows only at the end.
    ///
    /// # Errors
    ///
    /// An answer was left over, so the results are not to be trusted.
    pub fn check_ending(&self) -> Result<(), Error> {
        self.surplus.get().map_or(Ok(()), |message| Err(Error::OutOfStep(message.clone())))
    }

    /// Where an objective that is a program keeps the complaint that `check_ending` gives.
    pub(crate) fn surplus(objective: &dyn Objective) -> Option<&OnceLock<String>> {
        Some(&(objective as &dyn std::any::Any).downcast_ref::<Program>()?.surplus)
    }

    fn absolute_folder(&self) -> PathBuf {
        std::path::absolute(Path::new(".").join(&self.folder)).unwrap_or(self.folder.clone())
    }

    fn request(&self, trial: &Trial) -> String {
        let fixed = self.fixed.iter().filter(|(name, _)| trial.point.get(name).is_none());
        let pairs = trial.point.iter().chain(fixed);
        let x = Point::new(pairs.map(|(name, value)| (name, value.clone())));
        let seed = (trial.stream("program").uniform() * (1u64 << 52) as f64) as u64;
        json!({"x": x, "replication": trial.replication.number(), "seed": seed}).to_string()
    }
}

impl Objective for Program {
    fn evaluator(&self) -> Box<dyn Evaluator> {
        Box::new(Caller { program: self.clone(), session: None })
    }

    fn identity(&self) -> Identity {
        let words = || [&self.name].into_iter().chain(&self.arguments);
        let command: Vec<_> = words().map(|word| word.to_string_lossy()).collect();
        let is_source = |word: &&OsString| {
            let extension = Path::new(word).extension().map(OsStr::to_ascii_lowercase);
            extension.is_some_and(|found| SOURCES.iter().any(|source| found == *source))
        };
        // An interpreter is left out, so that updating it loses nothing.
        let is_own = !self.arguments.iter().any(|word| is_source(&word));
        let files = words().filter(is_source).chain(is_own.then_some(&self.name));
        let identity = Identity::new()
            .with_limit("timeout", self.timeout.as_secs_f64())
            .with("the command", command.join(" "))
            .with("what is set", format_args!("{{{}}}", self.fixed));
        files.fold(identity, |all, file| {
            all.with_file(format!("`{}`", file.display()), self.folder.join(file))
        })
    }
}

/// One worker's process, which starts again after a failure or an interruption.
struct Caller {
    program: Program,
    session: Option<Session>,
}

impl Evaluator for Caller {
    fn evaluate(
        &mut self,
        trial: &Trial,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<Option<Observation>, Cause> {
        let request = self.program.request(trial);
        let mut session = match self.session.take() {
            Some(session) => session,
            None => Session::start(&self.program)
                .map_err(|why| format!("{why}\n  request: {request}"))?,
        };
        let observation = session.ask(request, &trial.point, is_unwanted)?;
        self.session = observation.is_some().then_some(session);
        Ok(observation)
    }
}
