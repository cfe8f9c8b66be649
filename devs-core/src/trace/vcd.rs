//! The trace for waveform viewers: a value change dump, with a model unit as one second.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use vcd::{IdCode, SimulationCommand, TimescaleUnit, VarType};

use super::vcd_text::{identifier, word};
use super::{Scope, Writer};
use crate::{Component, Data, Endpoint, Error, Outcome, RootCoordinator};
use crate::{Selection, Shown, Step, Time};

/// A state can hold a map of any size, and each of its entries would be a signal.
const MOST_FIELDS: usize = 64;

/// One field of a state. A dump declares its signals first, so the initial state decides them.
struct Field {
    keys: Vec<String>,
    code: IdCode,
    kind: VarType,
    last: Option<Shown>,
}

/// The fields of one state, and just enough of the state to give their values.
#[derive(Default)]
struct Fields {
    fields: Vec<Field>,
    selection: Selection,
}

/// The latest value on a port, and how many there have been, which shows a value that repeats.
struct PortSignals {
    value: IdCode,
    count: IdCode,
    seen: u64,
}

pub(super) struct Vcd<'a> {
    out: vcd::Writer<&'a mut dyn Write>,
    fields: HashMap<usize, Fields>,
    /// By component, direction and port.
    ports: HashMap<(usize, bool, usize), PortSignals>,
    time: Option<Time>,
    is_ascii: bool,
}

fn key(end: Endpoint<'_>) -> (usize, bool, usize) {
    (end.component().index(), end.is_input(), end.index())
}

/// Finds the keys that lead to each leaf of a state, and the kind of signal that shows it.
fn leaves(state: &Shown, keys: &[String], found: &mut Vec<(Vec<String>, VarType)>) {
    let with = |key: &str| [keys, &[key.to_owned()]].concat();
    let kind = match state {
        Shown::Record { fields, .. } => {
            return fields.iter().for_each(|(key, field)| leaves(field, &with(key), found));
        }
        Shown::Variant { name, data: Some(data) } => {
            let keys_of_variant = if keys.is_empty() { with("phase") } else { keys.to_vec() };
            found.push((keys_of_variant, VarType::String));
            return leaves(data, &with(name), found);
        }
        Shown::Bool(_) => VarType::Wire,
        _ if state.number().is_some() || state.length().is_some() => VarType::Real,
        _ => VarType::String,
    };
    found.push((keys.to_vec(), kind));
}

/// Text as it is, and anything else much as in JSON.
fn text(value: &Shown) -> String {
    match value {
        Shown::Text(text) => text.clone(),
        Shown::Variant { name, data: None } => (*name).to_owned(),
        other => other.to_string(),
    }
}

impl Field {
    /// The value that its signal shows. An enum shows as its variant.
    fn value(&self, state: &Shown) -> Shown {
        let value = state.at(&self.keys).unwrap_or(&Shown::Null);
        match self.kind {
            VarType::Real => (value.length().map(|length| length as f64).or(value.number()))
                .filter(|number| !number.is_nan())
                .map_or(Shown::NotANumber, Shown::Real),
            VarType::Wire => value.clone(),
            _ => Shown::Text(value.name().map_or_else(|| value.to_string(), str::to_owned)),
        }
    }
}

impl<'a> Vcd<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Vcd<'a> {
        Vcd {
            out: vcd::Writer::new(out),
            fields: HashMap::new(),
            ports: HashMap::new(),
            time: None,
            is_ascii: true,
        }
    }

    fn declare(
        &mut self,
        component: Component<'_>,
        state: Option<Data<'_>>,
        taken: &mut HashSet<String>,
    ) -> io::Result<()> {
        let mut found = Vec::new();
        let state = state.map(|state| state.read(&Selection::abridged(0)));
        state.iter().for_each(|state| leaves(state, &[], &mut found));
        for (keys, kind) in found.into_iter().take(MOST_FIELDS) {
            let name = if keys.is_empty() { "state".to_owned() } else { keys.join("_") };
            let width = if kind == VarType::Real { 64 } else { 1 };
            let code = self.out.add_var(kind, width, &identifier(&name, taken), None)?;
            let Fields { fields, selection } = self.fields.entry(component.index()).or_default();
            let part = selection.part_mut(&keys);
            let value = state.as_ref().and_then(|state| state.at(&keys));
            if kind == VarType::String && !matches!(value, Some(Shown::Variant { .. })) {
                *part = Selection::WHOLE;
            }
            fields.push(Field { keys, code, kind, last: None });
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

    fn state(
        &mut self,
        root: &RootCoordinator,
        component: Component<'_>,
        time: Time,
    ) -> io::Result<()> {
        let Some(Fields { fields, selection }) = self.fields.get_mut(&component.index()) else {
            return Ok(());
        };
        let state = root.state_at(component, time, selection).unwrap_or_default();
        for field in fields {
            let value = field.value(&state);
            if field.last.as_ref() == Some(&value) {
                continue;
            }
            match (field.kind, &value) {
                (VarType::Real, _) => {
                    self.out.change_real(field.code, value.number().unwrap_or(f64::NAN))
                }
                (VarType::Wire, Shown::Bool(truth)) => self.out.change_scalar(field.code, *truth),
                (VarType::Wire, _) => self.out.change_scalar(field.code, vcd::Value::X),
                _ => {
                    let word = word(&text(&value));
                    self.is_ascii &= word.is_ascii();
                    self.out.change_string(field.code, &word)
                }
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
        let word = word(&text(&value.read(&Selection::WHOLE)));
        self.is_ascii &= word.is_ascii();
        self.out.change_string(code, &word)?;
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
            self.state(root, component, scope.start)?;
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
            self.state(step.root(), transition.component(), step.time())
        })
    }

    fn end(
        &mut self,
        result: &Result<Outcome, Error>,
        root: &RootCoordinator,
        _: &Scope<'_>,
    ) -> io::Result<()> {
        let Ok(outcome) = result else { return Ok(()) };
        self.stamp(outcome.time())?;
        let mut changing = root.structure().components().filter(|c| c.interface().has_ramps());
        changing.try_for_each(|component| self.state(root, component, outcome.time()))
    }

    fn warning(&self) -> Option<&'static str> {
        (!self.is_ascii).then_some(
            "the dump holds text beyond ASCII, at which GTKWave stops reading unless it converts \
             the file first: open it with `gtkwave -o FILE`",
        )
    }
}
