//! `devs step`.

use std::cell::RefCell;
use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use devs_models::syntax::{composed, decode};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::MemHistory;
use rustyline::{CompletionType, Config, Context, Editor, Helper};

use super::arguments::ModelRun;
use super::failure::Failure;
use super::subject::Models;
use crate::debug::{DebugError, Debugger};

const PROMPT: &str = "(devs) ";
const LONGEST_LINE: u64 = 1 << 20;

pub(super) fn step(
    models: &Models,
    arguments: &ModelRun,
    out: &mut dyn Write,
) -> Result<(), Failure> {
    let (model, experiment) = models.open_run(arguments)?;
    let debugger = Debugger::new(&model, &experiment)?;
    let root = debugger.root();
    let (name, formalism, seed) = (model.name(), root.formalism(), root.seed());
    writeln!(
        out,
        "{name}: {formalism} DEVS, seed {seed}, replication {}",
        root.replication().number()
    )?;
    if io::stdin().is_terminal() { converse(debugger, out) } else { follow_script(debugger, out) }
}

/// Carries out a line. It is false if the line was wrong, which is said on standard error.
fn execute(
    debugger: &mut Debugger,
    line: &str,
    place: &str,
    out: &mut dyn Write,
) -> io::Result<bool> {
    let result = debugger.execute(&composed(line), out);
    out.flush()?;
    match result {
        Err(DebugError::Write(error)) => return Err(error),
        Err(ref error) => _ = writeln!(io::stderr(), "error: {place}{error}"),
        Ok(()) => {}
    }
    Ok(result.is_ok())
}

/// Answers each line as it comes, so that a program can hold a dialogue through the pipe.
fn follow_script(mut debugger: Debugger, out: &mut dyn Write) -> Result<(), Failure> {
    out.flush()?;
    let (mut input, mut number) = (io::stdin().lock(), 0);
    let (mut wrong_lines, mut fault) = (0, None);
    while let Some(text) = read_lines(&mut input)
        .map_err(|why| Failure::input(format!("line {}: {why}", number + 1)))?
    {
        for line in text.lines() {
            number += 1;
            if !line.trim().is_empty() {
                writeln!(out, "{PROMPT}{}", line.trim().replace(char::is_control, " "))?;
            }
            wrong_lines +=
                u64::from(!execute(&mut debugger, line, &format!("line {number}: "), out)?);
            fault = fault.or_else(|| debugger.fault().cloned());
            if debugger.is_finished() {
                return conclude(wrong_lines, fault);
            }
        }
    }
    conclude(wrong_lines, fault)
}

fn conclude(wrong_lines: u64, fault: Option<devs_core::Error>) -> Result<(), Failure> {
    match (wrong_lines, fault) {
        (1.., _) => Err(Failure::input(format!(
            "{} could not be carried out",
            super::print::counted(wrong_lines, "command")
        ))),
        (_, fault) => fault.map_or(Ok(()), |fault| Err(fault.into())),
    }
}

/// The next line. UTF-16 cannot be split at a byte, so such a script is read whole.
fn read_lines(input: &mut impl BufRead) -> Result<Option<String>, String> {
    let (mut bytes, mut input) = (Vec::new(), input.take(LONGEST_LINE));
    input.read_until(b'\n', &mut bytes).map_err(|error| error.to_string())?;
    if bytes.contains(&0) || bytes.starts_with(&[0xff, 0xfe]) {
        input.read_to_end(&mut bytes).map_err(|error| error.to_string())?;
    }
    match bytes.len() as u64 {
        0 => Ok(None),
        LONGEST_LINE => Err("this is too long for a command".to_owned()),
        _ => decode(&bytes).map(Some),
    }
}

struct Completions<'a>(&'a RefCell<Debugger>);

impl Completer for Completions<'_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        Ok(self.0.borrow().completions(&line[..cursor]))
    }
}

impl rustyline::hint::Hinter for Completions<'_> {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Completions<'_> {}
impl rustyline::validate::Validator for Completions<'_> {}
impl Helper for Completions<'_> {}

fn converse(debugger: Debugger, out: &mut dyn Write) -> Result<(), Failure> {
    let unreadable =
        |error: ReadlineError| Failure::input(format!("the terminal cannot be read: {error}"));
    let interrupt = Arc::new(AtomicBool::new(false));
    let debugger = RefCell::new(debugger.with_interrupt(Arc::clone(&interrupt)));
    // If the system refuses, Ctrl-C ends the debugger.
    _ = signal_hook::flag::register(signal_hook::consts::SIGINT, interrupt);
    let config =
        Config::builder().auto_add_history(true).completion_type(CompletionType::List).build();
    let mut editor = Editor::with_history(config, MemHistory::new()).map_err(unreadable)?;
    editor.set_helper(Some(Completions(&debugger)));
    writeln!(out, "`help` lists the commands. Tab completes, and Enter alone repeats a move.")?;
    let mut repeated = "step".to_owned();
    while !debugger.borrow().is_finished() {
        out.flush()?;
        let line = match editor.readline(PROMPT) {
            Ok(line) if line.trim().is_empty() => repeated.clone(),
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(unreadable(error)),
        };
        let moves = ["step", "s", "back", "b", "micro", "m", "continue", "c", "reverse", "r"];
        let is_move = line.split_whitespace().next().is_some_and(|word| moves.contains(&word));
        if execute(&mut debugger.borrow_mut(), &line, "", out)? && is_move {
            repeated = line;
        }
    }
    Ok(())
}
