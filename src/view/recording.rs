//! A window of a trace, in the compact form that `viewer/src/recording.js` reads.
//!
//! Every state, bag and time is a JSON text, stored once and known by its number. The page parses
//! a text only when it shows it.

use std::collections::HashMap;
use std::fmt::Write as _;
use std::ops::ControlFlow;

use devs_core::Time;
use serde_json::json;
use serde_json::value::RawValue;

use super::cast::Cast;
use super::line::{Exact, Header, Line};
use super::phase::with_phase;
use super::{Error, Viewer};

const TRANSITIONS: [&str; 3] = ["internal", "external", "confluent"];
const SIGNALS: [&str; 6] = ["i", "*", "y", "x", "done", "select"];
/// The numbers stored for each transition.
const TRANSITION_WIDTH: usize = 7;
/// About what a number takes in the page, with its comma.
const NUMBER_BYTES: usize = 6;

#[derive(Default)]
pub(super) struct Texts {
    numbers: HashMap<Box<str>, u64>,
    /// One text to a line.
    pub(super) lines: String,
}

impl Texts {
    fn add(&mut self, text: &str) -> u64 {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        let number = self.numbers.len() as u64;
        self.numbers.insert(text.into(), number);
        // HTML would turn a carriage return between two tokens into a line break.
        self.lines.extend(text.split('\r').chain(["\n"]));
        number
    }

    fn raw(&mut self, value: Option<&RawValue>) -> u64 {
        self.add(value.map_or("null", RawValue::get))
    }

    fn time(&mut self, time: Exact) -> u64 {
        self.add(&time.json())
    }
}

/// The step being read. Its lists are JSON in the making, with a comma after each item.
#[derive(Default)]
struct OpenStep {
    number: u64,
    time: Exact,
    first_transition: usize,
    /// Kind, sender and receiver of each signal. Steps often share this, if not the contents.
    route: String,
    contents: String,
    /// What entered and left the root.
    crossings: String,
}

/// Why the window ends before the trace does.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stop {
    To,
    Transitions,
    Bytes,
}

pub(super) struct Recording {
    viewer: Viewer,
    pub(super) header: Header,
    pub(super) cast: Cast,
    pub(super) texts: Texts,
    /// Number, time, first transition, route, contents and crossings of each step.
    steps: Vec<u64>,
    /// Component, kind, elapsed time, inputs, outputs, state and t_next of each transition.
    transitions: Vec<u64>,
    open: OpenStep,
    /// The number and time of the first and last steps kept.
    pub(super) span: Option<[(u64, Time); 2]>,
    pub(super) stop: Option<Stop>,
    pub(super) end: Option<(Exact, String)>,
    pub(super) end_warnings: Vec<String>,
    pub(super) failure: Option<String>,
}

fn need<T>(field: Option<T>, name: &str) -> Result<T, String> {
    field.ok_or_else(|| format!("`{name}` is missing"))
}

impl Recording {
    pub(super) fn new(viewer: &Viewer, text: &str, line: u64) -> Result<Recording, Error> {
        let at_line = |message| Error::Trace { line, message };
        let mut header = Header::parse(text).map_err(at_line)?;
        need(header.start.0.is_finite().then_some(()), "start").map_err(at_line)?;
        let parts = std::mem::take(&mut header.structure);
        let cast = Cast::new(parts, [&header.only, &viewer.only], viewer.max_components);
        let cast = cast.map_err(at_line)?;
        for path in &viewer.only {
            cast.find(path).map_err(Error::Window)?;
        }
        header.start.0 = viewer.from.map_or(header.start.0, |from| from.max(header.start.0));
        Ok(Recording {
            viewer: viewer.clone(),
            open: OpenStep { time: header.start, ..OpenStep::default() },
            header,
            cast,
            texts: Texts::default(),
            steps: Vec::new(),
            transitions: Vec::new(),
            span: None,
            stop: None,
            end: None,
            end_warnings: Vec::new(),
            failure: None,
        })
    }

    pub(super) fn transition_count(&self) -> usize {
        self.transitions.len() / TRANSITION_WIDTH
    }

    /// Takes a line. `Break` says that the window is complete.
    pub(super) fn add(&mut self, line: Line<'_>) -> Result<ControlFlow<()>, String> {
        match &*line.kind {
            "header" => return Err("a second trace begins here: keep one to a file".to_owned()),
            "error" => self.failure = Some(need(line.message, "message")?),
            "end" => self.end_run(line),
            _ if self.stop.is_some() => {}
            _ => self.event(&line)?,
        }
        Ok(if self.stop.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    fn end_run(&mut self, line: Line<'_>) {
        if self.steps.is_empty() {
            // The window may begin after the run has ended.
            self.open.time.0 = self.open.time.0.min(line.time.0);
        }
        self.end = Some((line.time, line.reason.unwrap_or_default()));
        self.end_warnings = line.warnings.into_iter().map(|warning| warning.message).collect();
    }

    fn event(&mut self, line: &Line<'_>) -> Result<(), String> {
        let (number, time) = (need(line.step, "step")?, line.time.0);
        need(time.is_finite().then_some(()), "time")?;
        let is_early = self.viewer.from.is_some_and(|from| time < from);
        if !is_early && (number, time) != (self.open.number, self.open.time.0) {
            if number <= self.open.number || time < self.open.time.0 {
                return Err(format!(
                    "step {number} at time {time} follows step {} at time {}: the lines must \
                     stay in the order written",
                    self.open.number, self.open.time.0
                ));
            }
            self.close_step();
            self.stop = self.reason_to_stop(time);
            (self.open.number, self.open.time) = (number, line.time);
        }
        match TRANSITIONS.iter().position(|kind| *kind == line.kind) {
            _ if self.stop.is_some() => Ok(()),
            Some(kind) => self.transition(kind, line, is_early),
            None if is_early => Ok(()),
            None if line.kind == "signal" => self.signal(line),
            None => {
                let port = json!(need(line.port.as_ref(), "port")?);
                let value = line.value.map_or("null", RawValue::get);
                _ = write!(self.open.crossings, "[{},{port},{value}],", line.kind == "input");
                Ok(())
            }
        }
    }

    fn reason_to_stop(&self, time: Time) -> Option<Stop> {
        let numbers = self.steps.len() + self.transitions.len();
        if self.viewer.to.is_some_and(|to| time > to) {
            Some(Stop::To)
        } else if self.transition_count() >= self.viewer.max_transitions {
            Some(Stop::Transitions)
        } else {
            let bytes = self.texts.lines.len() + numbers * NUMBER_BYTES;
            (bytes >= self.viewer.max_bytes && self.span.is_some()).then_some(Stop::Bytes)
        }
    }

    fn transition(&mut self, kind: usize, line: &Line<'_>, is_early: bool) -> Result<(), String> {
        let path = need(line.model.as_deref(), "model")?;
        need(line.elapsed.0.is_finite().then_some(()), "elapsed")?;
        let Some(index) = self.cast.find(path)?.filter(|&at| self.cast.is_recorded[at]) else {
            return Ok(());
        };
        let part = &mut self.cast.parts[index];
        if part.path.is_none() {
            return Err(format!("`{path}` is a coupled model, which makes no transition"));
        }
        if is_early {
            part.state = line.state.map(RawValue::to_owned);
            part.phase.clone_from(&line.phase);
            (part.last, part.next) = (line.time, line.next);
            return Ok(());
        }
        let texts = &mut self.texts;
        self.transitions.extend::<[u64; TRANSITION_WIDTH]>([
            index as u64,
            kind as u64,
            texts.time(line.elapsed),
            texts.raw(line.inputs),
            texts.raw(line.outputs),
            texts.add(&with_phase(line.state, line.phase.as_deref())),
            texts.time(line.next),
        ]);
        Ok(())
    }

    fn signal(&mut self, line: &Line<'_>) -> Result<(), String> {
        let name = need(line.signal.as_deref(), "signal")?;
        let Some(kind) = SIGNALS.iter().position(|known| *known == name) else { return Ok(()) };
        let address = |path: &Option<String>| match path {
            Some(path) => self.cast.find(path).map(|index| index.map(|index| index as i64)),
            None => Ok(Some(-1)),
        };
        let (Some(from), Some(to)) = (address(&line.from)?, address(&line.to)?) else {
            return Ok(());
        };
        let content = match name {
            "done" => self.texts.time(line.next),
            "select" => {
                let among = line.among.iter().flatten().map(|path| self.cast.find(path));
                let among = among.filter_map(Result::transpose).collect::<Result<Vec<_>, _>>()?;
                self.texts.add(&json!(among).to_string())
            }
            _ => self.texts.raw(line.values),
        };
        _ = write!(self.open.route, "{kind},{from},{to},");
        _ = write!(self.open.contents, "{content},");
        Ok(())
    }

    /// Stores the open step, unless a filter has left nothing of it. The first is the start.
    pub(super) fn close_step(&mut self) {
        let first_transition = self.transition_count();
        let next = OpenStep { first_transition, ..OpenStep::default() };
        let step = std::mem::replace(&mut self.open, next);
        if !self.steps.is_empty() {
            if step.first_transition == first_transition && step.crossings.is_empty() {
                return;
            }
            let this = (step.number, step.time.0);
            self.span.get_or_insert([this; 2])[1] = this;
        }
        let time = self.texts.time(step.time);
        self.steps.extend([step.number, time, step.first_transition as u64]);
        for items in [step.route, step.contents, step.crossings] {
            self.steps.push(self.texts.add(&format!("[{}]", items.trim_end_matches(','))));
        }
    }

    /// The numbers, as JSON: the initial total states, the steps and the transitions.
    pub(super) fn tables(&mut self) -> [String; 3] {
        let texts = &mut self.texts;
        let parts = self.cast.parts.iter().zip(&self.cast.is_recorded);
        let initial = parts.map(|(part, &is_recorded)| {
            (is_recorded && part.path.is_some()).then(|| {
                let state = with_phase(part.state.as_deref(), part.phase.as_deref());
                [texts.add(&state), texts.time(part.last), texts.time(part.next)]
            })
        });
        let list = |numbers| serde_json::to_string(numbers).expect("numbers serialise");
        [json!(initial.collect::<Vec<_>>()).to_string(), list(&self.steps), list(&self.transitions)]
    }
}
