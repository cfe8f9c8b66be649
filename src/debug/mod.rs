//! The debugger behind `devs step`: it goes through a run in either direction, by commands.
//!
//! ```
//! use devs::Experiment;
//! use devs::debug::Debugger;
//!
//! let bank = devs::models::builtin("bank")?;
//! let mut debugger = Debugger::new(&bank, &Experiment::new())?;
//! let mut text = Vec::new();
//! for command in ["break if desk.waiting >= 3", "continue", "why desk", "back 2"] {
//!     debugger.execute(command, &mut text)?;
//! }
//! assert!(String::from_utf8(text)?.contains("stopped at breakpoint 1"));
//! println!("The run is at time {}.", debugger.root().now());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod breakpoint;
mod change;
mod command;
mod condition;
mod history;
mod inspect;
mod reading;
mod report;
mod travel;
mod why;

use std::collections::VecDeque;
use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use devs_core::{Error, Experiment, Model, RootCoordinator, Time};

use self::breakpoint::Breakpoint;
use self::command::{COMMANDS, Command, HELP_ON_BREAKPOINTS, first_word};
use self::history::History;
use self::report::States;

/// Why a command was not carried out. A fault in the model is not one of these: the debugger
/// stops at it and [keeps it](Debugger::fault).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DebugError {
    /// The command is wrong.
    #[error(transparent)]
    Command(#[from] Error),
    /// Its answer could not be written.
    #[error(transparent)]
    Write(#[from] io::Error),
}

struct Fault {
    error: Error,
    /// A limit is met between steps, and any other fault inside one.
    is_in_step: bool,
}

/// One run, under the control of commands such as `step 3`, `back` and `why`. `help` lists them.
///
/// Going back restores everything, streams and measures included. It starts from a snapshot if
/// the models are `Clone`, and otherwise replays the run from its start.
pub struct Debugger {
    history: History,
    root: RootCoordinator,
    start: Time,
    /// The states at the present step, once a report has needed them.
    states: Option<States>,
    /// The report of the latest step, which the start lacks.
    told: Option<String>,
    /// The protocol messages of the coming step that `micro` has yet to tell.
    untold: VecDeque<String>,
    fault: Option<Fault>,
    breakpoints: Vec<Breakpoint>,
    breakpoints_made: u64,
    is_finished: bool,
}

impl Debugger {
    /// Starts the run that the experiment describes, and waits before its first step.
    ///
    /// # Errors
    /// If the model or the experiment is wrong, or a model fails in its `init`.
    pub fn new(model: &Model, experiment: &Experiment) -> Result<Debugger, Error> {
        let history = History::new(model.prepare(experiment)?);
        let root = history.resume(|_| false)?;
        Ok(Debugger {
            history,
            start: root.now(),
            root,
            states: None,
            told: None,
            untold: VecDeque::new(),
            fault: None,
            breakpoints: Vec::new(),
            breakpoints_made: 0,
            is_finished: false,
        })
    }

    /// Lets a flag pause a long command, from any thread or a signal handler. Each command
    /// clears it as it begins.
    #[must_use]
    pub fn with_interrupt(mut self, flag: Arc<AtomicBool>) -> Debugger {
        self.history.interrupt = flag;
        self
    }

    /// The run, where the commands have left it.
    pub fn root(&self) -> &RootCoordinator {
        &self.root
    }

    /// The fault at which the run stands, if it does.
    pub fn fault(&self) -> Option<&Error> {
        self.fault.as_ref().map(|fault| &fault.error)
    }

    /// Whether `quit` has been given.
    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Carries out one line, and writes the answer.
    ///
    /// # Errors
    /// If the command is wrong, in which case nothing has changed, or the output fails.
    pub fn execute(&mut self, line: &str, out: &mut dyn Write) -> Result<(), DebugError> {
        self.history.interrupt.store(false, Ordering::Relaxed);
        let (command, steps) = (Command::parse(line)?, self.root.steps());
        let structure = self.root.structure();
        match command {
            Command::Micro(count) => self.micro(count, out)?,
            Command::Break(text) => self.add_breakpoint(text, out)?,
            Command::Breakpoints => self.list_breakpoints(out)?,
            Command::Delete(number) => self.delete_breakpoints(number, out)?,
            Command::Tree(path) => inspect::tree(&self.root, structure.find(path)?, out)?,
            Command::Show(path) => inspect::show(&self.root, structure.find(path)?, out)?,
            Command::Schedule(most) => inspect::schedule(&mut self.root, most as usize, out)?,
            Command::Measures(path) => inspect::measures(&self.root, structure.find(path)?, out)?,
            Command::Where => self.tell_position(out)?,
            Command::Why { path, links } => self.why(structure.find(path)?.index(), links, out)?,
            Command::Help => help(out)?,
            Command::Quit => self.is_finished = true,
            Command::Nothing => {}
            Command::Step(count) => self.leave_message_list().step(count, out)?,
            Command::Back(count) => {
                // Back from among a step's messages, or from a limit, is back to the present step.
                let is_past_step =
                    !self.untold.is_empty() || self.fault.as_ref().is_some_and(|f| !f.is_in_step);
                let target = (steps + u64::from(is_past_step)).saturating_sub(count).min(steps);
                self.leave_message_list().goto(target, out)?;
            }
            Command::Until(time) => self.leave_message_list().until(time, out)?,
            Command::Continue => {
                self.leave_message_list().run_on(u64::MAX, Time::INFINITY, true, out)?
            }
            Command::Reverse => self.leave_message_list().reverse(out)?,
            Command::Goto(step) => self.leave_message_list().goto(step, out)?,
            Command::Restart => self.leave_message_list().restart(out)?,
            Command::Inject { port, value, time } => self.inject(port, value, time, out)?,
        }
        Ok(())
    }

    /// The ways to finish the last word of a line, and where that word starts.
    pub fn completions(&self, line: &str) -> (usize, Vec<String>) {
        const MOST_COMPONENTS: usize = 10_000;
        let start =
            line.trim_end_matches(|c: char| !c.is_whitespace() && !"(<>=!+*/".contains(c)).len();
        let root = self.root.structure().root();
        let components = || self.root.structure().components().take(MOST_COMPONENTS);
        let paths = components().skip(1).map(|component| component.path());
        let mut words: Vec<String> = match first_word(&line[..start]) {
            ("", _) => COMMANDS.iter().map(|command| command[0].to_owned()).collect(),
            ("break", rest) if rest.split_whitespace().any(|word| word == "if") => {
                reading::names(&self.root, root)
            }
            ("break", _) => {
                let ports = components().flat_map(breakpoint::ports).map(|end| end.to_string());
                let words = ["time", "internal", "external", "confluent", "if"].map(str::to_owned);
                paths.chain(ports).chain(words).collect()
            }
            ("show" | "tree" | "why" | "measures", "") => paths.collect(),
            ("inject", "") => root.inputs().map(|end| end.to_string()).collect(),
            _ => Vec::new(),
        };
        words.retain(|word| word.starts_with(&line[start..]));
        words.sort_unstable();
        words.dedup();
        (start, words)
    }

    fn leave_message_list(&mut self) -> &mut Debugger {
        self.untold.clear();
        self
    }

    fn why(&mut self, within: usize, links: u64, out: &mut dyn Write) -> Result<(), DebugError> {
        let last = self.last_whole_step();
        let failed = self.root.last_step().filter(|step| step.number() > last);
        why::explain(&mut self.history, &self.root, (within, last), failed, links, out)
    }

    fn add_breakpoint(&mut self, text: &str, out: &mut dyn Write) -> Result<(), DebugError> {
        let breakpoint = Breakpoint::parse(self.breakpoints_made + 1, text, &self.root)?;
        self.breakpoints_made += 1;
        self.breakpoints.push(breakpoint);
        Ok(writeln!(out, "breakpoint {}: {text}", self.breakpoints_made)?)
    }

    fn list_breakpoints(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.breakpoints.is_empty() {
            writeln!(out, "there are no breakpoints")?;
        }
        self.breakpoints
            .iter()
            .try_for_each(|b| writeln!(out, "breakpoint {}: {}", b.number, b.text))
    }

    fn delete_breakpoints(
        &mut self,
        number: Option<u64>,
        out: &mut dyn Write,
    ) -> Result<(), DebugError> {
        let is_meant =
            |breakpoint: &mut Breakpoint| number.is_none_or(|number| number == breakpoint.number);
        match (self.breakpoints.extract_if(.., is_meant).count(), number) {
            (0, Some(number)) => Err(Error::invalid(format!(
                "there is no breakpoint {number}: `breakpoints` lists them"
            ))
            .into()),
            _ => Ok(self.list_breakpoints(out)?),
        }
    }

    fn inject(
        &mut self,
        port: &str,
        value: &str,
        time: Option<Time>,
        out: &mut dyn Write,
    ) -> Result<(), DebugError> {
        let (time, until) = (time.unwrap_or(self.root.now()), self.root.until());
        if self.fault.is_some() {
            return Err(Error::invalid("the run has failed: go `back` first").into());
        }
        if time > until {
            return Err(Error::invalid(format!(
                "the run ends at time {until}: give an earlier time"
            ))
            .into());
        }
        let inputs = self.root.structure().root().interface().inputs();
        let value =
            devs_models::syntax::typed_input(inputs, port, value).map_err(Error::invalid)?;
        let text = value.to_string();
        let undone = self.history.inject(&mut self.root, time, port, value)?;
        self.untold.clear();
        writeln!(out, "{text} will reach `{port}` at time {time}")?;
        if undone > 0 {
            writeln!(
                out,
                "the future has changed, so inputs injected at later steps are forgotten: {undone}"
            )?;
        }
        Ok(())
    }
}

fn help(out: &mut dyn Write) -> io::Result<()> {
    for [name, short, arguments, meaning] in COMMANDS {
        let short = if short.is_empty() { String::new() } else { format!(" ({short})") };
        writeln!(out, "{:<36}{meaning}{short}", format!("{name} {arguments}"))?;
    }
    writeln!(out, "\n{HELP_ON_BREAKPOINTS}")
}

impl fmt::Debug for Debugger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Debugger").field("root", &self.root).finish_non_exhaustive()
    }
}
