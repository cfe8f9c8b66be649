//! The trace for waveform viewers: a value change dump, with a model unit as one second.

use std::collections::{HashMap, HashSet};
use std::fmt::Write as _;
use std::io::{self, Write};

use serde_json::Value;
use vcd::{IdCode, SimulationCommand, TimescaleUnit, VarType};

use super::{Scope, Writer};
use crate::{Component, Data, Endpoint, Error, Outcome, RootCoordinator, Step, Time};

/// A state can hold a map of any size, and each of its entries would be a signal.
const MOST_FIELDS: usize = 64;

/// One field of a state. A dump declares its signals first, so the initial state decides them.
struct Field {
    pointer: String,
    code: IdCode,
    kind: VarType,
    last: Option<Value>,
}

/// The latest value on a port, and how many there have been, which shows a value that repeats.
struct PortSignals {
    value: IdCode,
    count: IdCode,
    seen: u64,
}

pub(super) struct Vcd<'a> {
    out: vcd::Writer<&'a mut dyn Write>,
    fields: HashMap<usize, Vec<Field>>,
    /// By component, direction and port.
    ports: HashMap<(usize, bool, usize), PortSignals>,
    time: Option<Time>,
}

fn key(end: Endpoint<'_>) -> (usize, bool, usize) {
    (end.component().index(), end.is_input(), end.index())
}

/// A name that every reader takes, and that is new in its scope.
fn identifier(name: &str, taken: &mut HashSet<String>) -> String {
    let mut plain =
        String::from(if name.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "_" });
    for c in name.chars() {
        match c {
            _ if c.is_ascii_alphanumeric() => plain.push(c),
            _ if c.is_ascii() => plain.push('_'),
            _ => _ = write!(plain, "_u{:04x}", u32::from(c)),
        }
    }
    let candidates = std::iter::once(plain.clone()).chain((2..).map(|n| format!("{plain}_{n}")));
    let fresh =
        candidates.into_iter().find(|name| !taken.contains(name)).expect("there is no last one");
    taken.insert(fresh.clone());
    fresh
}

/// Text as one word, with the octal escapes that GTKWave reads.
fn word(value: &Value) -> String {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let mut word = String::from(if text.is_empty() { "\"\"" } else { "" });
    for byte in text.bytes() {
        match byte {
            b'!'..=b'~' if byte != b'\\' => word.push(byte.into()),
            _ => _ = write!(word, "\\{byte:03o}"),
        }
    }
    word
}

/// Each leaf of a state: its name, its JSON pointer and the kind of signal that shows it.
fn leaves(state: &Value, name: &str, pointer: &str, found: &mut Vec<(String, String, VarType)>) {
    let kind = match state {
        Value::Object(fields) => {
            for (key, field) in fields.iter().take(MOST_FIELDS) {
                let name = if pointer.is_empty() { key.clone() } else { format!("{name}_{key}") };
                let escaped = key.replace('~', "~0").replace('/', "~1");
                leaves(field, &name, &format!("{pointer}/{escaped}"), found);
            }
            return;
        }
        Value::Bool(_) => VarType::Wire,
        Value::Number(_) | Value::Array(_) => VarType::Real,
        Value::Null | Value::String(_) => VarType::String,
    };
    if found.len() < MOST_FIELDS {
        found.push((name.to_owned(), pointer.to_owned(), kind));
    }
}

impl<'a> Vcd<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Vcd<'a> {
        Vcd {
            out: vcd::Writer::new(out),
            fields: HashMap::new(),
            ports: HashMap::new(),
            time: None,
        }
    }

    fn declare(
        &mut self,
        component: Component<'_>,
        state: Option<Data<'_>>,
        taken: &mut HashSet<String>,
    ) -> io::Result<()> {
        let mut found = Vec::new();
        state.inspect(|state| leaves(&state.to_json(), "state", "", &mut found));
        for (name, pointer, kind) in found {
            let width = if kind == VarType::Real { 64 } else { 1 };
            let code = self.out.add_var(kind, width, &identifier(&name, taken), None)?;
            self.fields.entry(component.index()).or_default().push(Field {
                pointer,
                code,
                kind,
                last: None,
            });
        }
        for end in component.inputs().chain(component.outputs()) {
            let name = format!("{}_{}", if end.is_input() { "x" } else { "y" }, end.port().name());
            let value = self.out.add_var(VarType::String, 1, &identifier(&name, taken), None)?;
            let name = identifier(&format!("{name}_count"), taken);
            let count = self.out.add_var(VarType::Real, 64, &name, None)?;
            self.ports.insert(key(end), PortSignals { value, count, seen: 0 });
        }
        Ok(())
    }

    fn stamp(&mut self, time: Time) -> io::Result<()> {
        match time.ticks() {
            Some(ticks) if self.time < Some(time) => {
                self.time = Some(time);
                self.out.timestamp(ticks as u64)
            }
            _ => Ok(()),
        }
    }

    fn state(&mut self, component: Component<'_>, state: Data<'_>) -> io::Result<()> {
        let state = state.to_json();
        for field in self.fields.get_mut(&component.index()).into_iter().flatten() {
            let value = match state.pointer(&field.pointer) {
                Some(Value::Array(items)) if field.kind == VarType::Real => items.len().into(),
                other => other.cloned().unwrap_or_default(),
            };
            if field.last.as_ref() == Some(&value) {
                continue;
            }
            match field.kind {
                VarType::Real => {
                    self.out.change_real(field.code, value.as_f64().unwrap_or(f64::NAN))
                }
                VarType::Wire => self
                    .out
                    .change_scalar(field.code, value.as_bool().map_or(vcd::Value::X, Into::into)),
                _ => self.out.change_string(field.code, &word(&value)),
            }?;
            field.last = Some(value);
        }
        Ok(())
    }

    fn value(&mut self, end: Endpoint<'_>, value: Data<'_>, time: Time) -> io::Result<()> {
        let Some(port) = self.ports.get_mut(&key(end)) else { return Ok(()) };
        port.seen += 1;
        let PortSignals { value: code, count, seen } = *port;
        self.stamp(time)?;
        self.out.change_string(code, &word(&value.to_json()))?;
        self.out.change_real(count, seen as f64)
    }
}

impl Writer for Vcd<'_> {
    fn begin(&mut self, root: &RootCoordinator, scope: &Scope<'_>) -> io::Result<()> {
        self.out.version(concat!("devs ", env!("CARGO_PKG_VERSION")))?;
        self.out.timescale(1, TimescaleUnit::NS)?;
        let holds_shown = |c: &Component<'_>| {
            scope.shows(*c)
                || scope.subtrees.iter().any(|ids| c.structure.subtree(c.id).contains(&ids.start))
        };
        // The open scopes, each with the names that it has used.
        let mut open: Vec<(Component<'_>, HashSet<String>)> = Vec::new();
        for component in root.structure().components().filter(holds_shown) {
            while open.pop_if(|(scope, _)| !scope.contains(component)).is_some() {
                self.out.upscope()?;
            }
            let mut none_taken = HashSet::new();
            let siblings = open.last_mut().map_or(&mut none_taken, |(_, taken)| taken);
            self.out.add_module(&identifier(component.name(), siblings))?;
            let mut taken = HashSet::new();
            if scope.shows(component) && (component.is_atomic() || component.index() == 0) {
                self.declare(component, root.state_of(component), &mut taken)?;
            }
            open.push((component, taken));
        }
        open.iter().try_for_each(|_| self.out.upscope())?;
        self.out.enddefinitions()?;
        self.stamp(scope.start)?;
        self.out.begin(SimulationCommand::Dumpvars)?;
        for component in root.structure().components().filter(|&c| scope.shows(c)) {
            root.state_of(component).map_or(Ok(()), |state| self.state(component, state))?;
            for port in component
                .inputs()
                .chain(component.outputs())
                .filter_map(|end| self.ports.get(&key(end)))
            {
                self.out.change_real(port.count, 0.0)?;
            }
        }
        self.out.end()
    }

    fn step(&mut self, step: Step<'_>, scope: &Scope<'_>) -> io::Result<()> {
        step.emissions().try_for_each(|sent| self.value(sent.from(), sent.value(), step.time()))?;
        step.deliveries().try_for_each(|got| self.value(got.to(), got.value(), step.time()))?;
        scope.transitions(step).try_for_each(|transition| {
            self.stamp(step.time())?;
            self.state(transition.component(), transition.state())
        })
    }

    fn end(&mut self, result: &Result<Outcome, Error>) -> io::Result<()> {
        result.as_ref().map_or(Ok(()), |outcome| self.stamp(outcome.time()))
    }
}
