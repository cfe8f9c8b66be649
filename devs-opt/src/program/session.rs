//! The conversation with one process, and the ways in which it can go wrong.

use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam::channel::RecvTimeoutError;

use super::Program;
use super::answer::{self, ONLY_ANSWERS};
use super::process::{LONGEST_LINE, Line, Process};
use crate::{Observation, Point};

/// How often a wait looks for an interruption or an exit.
const TICK: Duration = Duration::from_millis(10);
/// How long a process has to wind up once its input is closed.
const GRACE: Duration = Duration::from_secs(1);
const MOST_SHOWN: usize = 2000;

pub(super) struct Session {
    program: Program,
    process: Process,
    /// The latest request.
    request: String,
    names: Arc<[String]>,
    answers: u64,
    slowest: Duration,
}

/// What the program did, and the line that shows it.
struct Fault(String, Option<String>);

impl Fault {
    fn surplus(line: String) -> Fault {
        Fault(format!("wrote more lines than it was asked for: {ONLY_ANSWERS}"), Some(line))
    }
}

impl Session {
    pub(super) fn start(program: &Program) -> Result<Session, String> {
        let mut command = Command::new(program.locate().map_err(|error| error.to_string())?);
        command.args(&program.arguments).current_dir(program.absolute_folder());
        // Python would otherwise hold its answers back until a buffer is full.
        command.env("PYTHONUNBUFFERED", "1");
        // It inherits the launcher's variables, but is no rank, even if it is built on this crate.
        command.env("DEVS_CLUSTER", "off");
        let process = Process::spawn(command).map_err(|error| {
            format!("the program `{}` cannot start: {error}", Path::new(&program.name).display())
        })?;
        Ok(Session {
            program: program.clone(),
            process,
            request: String::new(),
            names: Arc::default(),
            answers: 0,
            slowest: Duration::ZERO,
        })
    }

    /// The answer, unless it becomes unwanted first. With no answer, the process is killed.
    pub(super) fn ask(
        &mut self,
        request: String,
        point: &Point,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<Option<Observation>, String> {
        match self.exchange(request, point, is_unwanted) {
            Ok(Some(observation)) => Ok(Some(observation)),
            // On Windows, Ctrl-C reaches the program too, and its exit is then no fault.
            Err(fault) if !is_unwanted() => Err(self.explain(fault)),
            _ => {
                self.process.kill();
                Ok(None)
            }
        }
    }

    fn exchange(
        &mut self,
        request: String,
        point: &Point,
        is_unwanted: &dyn Fn() -> bool,
    ) -> Result<Option<Observation>, Fault> {
        if self.answers > 0
            && let Ok(line) = self.process.lines.try_recv()
        {
            return Err(Fault::surplus(line.text));
        }
        self.process.send(&request);
        self.request = request;
        let Some(Line { text, is_cut, rest }) = self.wait(is_unwanted)? else { return Ok(None) };
        if is_cut {
            let what = format!("wrote {LONGEST_LINE} bytes without ending the line");
            return Err(Fault(what, Some(text)));
        }
        let observation = answer::read(&text, &self.program.required, point, &mut self.names)
            .map_err(|what| Fault(what, Some(text)))?;
        self.answers += 1;
        rest.lines().next().map_or(Ok(Some(observation)), |line| Err(Fault::surplus(line.into())))
    }

    fn wait(&mut self, is_unwanted: &dyn Fn() -> bool) -> Result<Option<Line>, Fault> {
        let began = Instant::now();
        loop {
            match self.process.lines.recv_timeout(TICK) {
                Ok(line) => {
                    self.slowest = self.slowest.max(began.elapsed());
                    return Ok(Some(line));
                }
                Err(_) if is_unwanted() => return Ok(None),
                Err(RecvTimeoutError::Disconnected) => return Err(self.ended()),
                // Its own children may hold the pipe open after it has gone.
                Err(_) if self.process.status().is_some() => {
                    let last = self.process.lines.recv_timeout(GRACE);
                    return last.map(Some).map_err(|_| self.ended());
                }
                Err(_) if began.elapsed() >= self.program.timeout => return Err(self.silent()),
                Err(_) => {}
            }
        }
    }

    fn ended(&mut self) -> Fault {
        self.wind_up(GRACE);
        let what = match self.process.status() {
            None => "closed its standard output without answering".to_owned(),
            Some(status) if status.success() && self.answers > 0 => {
                "exited without answering: it must go on until its input ends".to_owned()
            }
            Some(status) => format!("exited without answering ({status})"),
        };
        Fault(what, None)
    }

    /// Closing the input shakes out an answer that was stuck in a buffer.
    fn silent(&mut self) -> Fault {
        self.process.close_input();
        let late = self.process.lines.recv_timeout(GRACE).ok().map(|line| line.text);
        let advice = match late {
            Some(_) => {
                "one came when its input was closed, so end each with a newline and flush it"
            }
            None => "raise `timeout` if it needs longer, and see that it flushes each line",
        };
        let limit = self.program.timeout.as_secs_f64();
        Fault(format!("gave no answer within the time limit of {limit} s: {advice}"), late)
    }

    /// Lets the process end by itself, and gives any line like an answer that it writes meanwhile.
    fn wind_up(&mut self, patience: Duration) -> Option<String> {
        self.process.close_input();
        let began = Instant::now();
        while began.elapsed() < patience {
            let has_exited = self.process.status().is_some();
            match self.process.lines.recv_timeout(TICK) {
                Ok(line) if self.is_answer(&line.text) => return Some(line.text),
                Ok(_) => {}
                Err(_) if has_exited => break,
                Err(RecvTimeoutError::Disconnected) => thread::sleep(TICK / 10),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        None
    }

    fn is_answer(&self, line: &str) -> bool {
        answer::fields(line).is_ok_and(|all| self.names.iter().any(|name| all.contains_key(name)))
    }

    fn explain(&mut self, Fault(what, line): Fault) -> String {
        let words = [&self.program.name].into_iter().chain(&self.program.arguments);
        let command = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
        let mut lines = vec![format!("`{}` {what}", shown(&command, 120))];
        lines.push(format!("  request: {}", self.request));
        lines.extend(line.map(|line| format!("  output:  {}", shown(&line, MOST_SHOWN / 4))));
        let errors = self.process.last_words();
        let heading = if errors.is_empty() { "is empty" } else { "ends with:" };
        lines.push(format!("  its standard error {heading}"));
        for line in errors {
            // The end of a long line is the latest news.
            let start = line.floor_char_boundary(line.len().saturating_sub(MOST_SHOWN));
            lines.push(format!("    {}", shown(&line[start..], MOST_SHOWN)));
        }
        lines.join("\n")
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        // A process that is one answer behind needs the time of a replication to show it.
        if !self.process.is_killed()
            && let Some(line) = self.wind_up(GRACE + 2 * self.slowest)
        {
            let message = self.explain(Fault::surplus(line));
            _ = self.program.surplus.set(message);
        }
    }
}

/// Text that is short enough to read, and cannot drive the terminal.
fn shown(text: &str, most: usize) -> String {
    let plain = text.chars().take(most).map(|c| if c.is_control() { ' ' } else { c });
    plain.chain(text.chars().nth(most).map(|_| '…')).collect()
}
