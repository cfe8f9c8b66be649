//! The trace for programs: one JSON object to a line.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::{Scope, Writer};
use crate::observe::shown::Infinity;
use crate::{Component, Coupling, Data, Endpoint, Error, Outcome, PortInfo, RootCoordinator};
use crate::{Selection, Shown, SignalKind, Step, Time};

const FORMAT: u32 = 1;

/// A JSON object in the making. Times go in as exact decimals, which `serde_json` cannot write.
#[derive(Default)]
struct Object {
    bytes: Vec<u8>,
    /// How states and messages show it.
    infinity: Infinity,
}

impl Object {
    /// Opens an object, as a line of its own or as the value of the latest key.
    fn open(&mut self) -> &mut Object {
        self.bytes.push(b'{');
        self
    }

    fn close(&mut self) -> &mut Object {
        self.bytes.push(b'}');
        self
    }

    fn comma(&mut self) -> &mut Object {
        if !matches!(self.bytes.last(), Some(b'{' | b'[')) {
            self.bytes.push(b',');
        }
        self
    }

    fn key(&mut self, key: &str) -> &mut Object {
        self.comma().value(key).bytes.push(b':');
        self
    }

    fn value(&mut self, value: impl Serialize) -> &mut Object {
        serde_json::to_writer(&mut self.bytes, &value).expect("only plain values come here");
        self
    }

    fn message(&mut self, message: Data<'_>) -> &mut Object {
        self.bytes.extend(message.json(self.infinity).bytes());
        self
    }

    fn state(&mut self, state: Data<'_>, scope: &Scope<'_>) -> &mut Object {
        let text = scope.state_json(state, self.infinity);
        self.key("state").bytes.extend(text.bytes());
        self
    }

    /// Names the variant of a state that is an enum with data, which in JSON looks like a struct.
    fn phase(&mut self, state: &Shown) -> &mut Object {
        match state {
            Shown::Variant { name, data: Some(_) } => self.field("phase", name),
            _ => self,
        }
    }

    fn field(&mut self, key: &str, value: impl Serialize) -> &mut Object {
        self.key(key).value(value)
    }

    fn time(&mut self, key: &str, time: Time) -> &mut Object {
        let text = if time.is_finite() { time.to_string() } else { "null".to_owned() };
        self.key(key).bytes.extend(text.bytes());
        self
    }

    /// A map from each port that has values to the list of them.
    fn bag<'a>(&mut self, values: impl Iterator<Item = (Endpoint<'a>, Data<'a>)>) -> &mut Object {
        let mut values: Vec<_> = values.collect();
        values.sort_by_key(|(end, _)| end.index());
        self.open();
        for on_port in values.chunk_by(|a, b| a.0 == b.0) {
            self.key(on_port[0].0.port().name()).bytes.push(b'[');
            on_port.iter().for_each(|&(_, value)| _ = self.comma().message(value));
            self.bytes.push(b']');
        }
        self.close()
    }

    fn event(&mut self, step: Step<'_>) -> &mut Object {
        self.open().field("step", step.number()).time("time", step.time())
    }

    /// Writes what there is so far.
    fn flush(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&self.bytes)?;
        self.bytes.clear();
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.close().bytes.push(b'\n');
        self.flush(out)
    }
}

/// A bag as it stands in a line, or nothing if it is empty.
pub(super) fn bag_text<'a>(
    values: impl ExactSizeIterator<Item = (Endpoint<'a>, Data<'a>)>,
) -> String {
    let mut text = Object::default();
    if values.len() > 0 {
        text.bag(values);
    }
    String::from_utf8_lossy(&text.bytes).into_owned()
}

pub(super) struct Jsonl<'a> {
    line: Object,
    out: &'a mut dyn Write,
    /// For each component, whether its state is an enum.
    is_enum: Vec<bool>,
}

/// Enough of a state to tell which variant it is, if any.
fn outline(state: Data<'_>) -> Shown {
    state.read(&Selection::path(&["phase"]))
}

impl<'a> Jsonl<'a> {
    pub(super) fn new(out: &'a mut dyn Write, infinity: Infinity) -> Jsonl<'a> {
        Jsonl { line: Object { bytes: Vec::new(), infinity }, out, is_enum: Vec::new() }
    }

    fn describe(&mut self, root: &RootCoordinator, component: Component<'_>, scope: &Scope<'_>) {
        let line = self.line.open();
        let interface = component.interface();
        let names =
            |ports: &[PortInfo]| json!(ports.iter().map(PortInfo::name).collect::<Vec<_>>());
        line.field("name", component.name()).field("type", interface.type_name());
        line.field("parent", component.parent().map(Component::index));
        line.field("inputs", names(interface.inputs()))
            .field("outputs", names(interface.outputs()));
        let outline = root.state_of(component).map(outline).unwrap_or_default();
        self.is_enum.push(matches!(outline, Shown::Variant { .. }));
        if let Some(state) = root.state_of(component) {
            line.field("path", component.path()).phase(&outline).state(state, scope);
            line.time("last", root.t_last(component)).time("next", root.t_next(component));
            if interface.has_ramps() {
                line.key("rates").open();
                interface.ramps.iter().for_each(|ramp| _ = line.field(&ramp.field, &ramp.rate));
                line.close();
            }
        } else {
            let end = |end: Endpoint<'_>| json!([end.component().index(), end.port().name()]);
            let coupling = |c: Coupling<'_>| json!({"from": end(c.from()), "to": end(c.to()), "translated": c.is_translated()});
            line.key("couplings").bytes.push(b'[');
            component.couplings().for_each(|each| _ = line.comma().value(coupling(each)));
            line.bytes.push(b']');
            let order = component.select_order();
            line.field(
                "select",
                order.map(|order| order.into_iter().map(Component::index).collect::<Vec<_>>()),
            );
        }
        line.close();
    }
}

impl Writer for Jsonl<'_> {
    fn begin(&mut self, root: &RootCoordinator, scope: &Scope<'_>) -> io::Result<()> {
        let line = self.line.open();
        line.field("format", FORMAT).field("kind", "header");
        line.field("name", root.structure().root().name()).field("formalism", root.formalism());
        line.field("seed", root.seed()).field("replication", root.replication().number());
        if let Some(unit) = root.time_unit() {
            line.field("time_unit", unit);
        }
        if !scope.only.is_empty() {
            line.field("only", scope.only);
        }
        if let Some(most_items) = scope.most_items {
            line.field("abridge", most_items);
        }
        line.time("start", scope.start).key("structure").bytes.push(b'[');
        for component in root.structure().components() {
            if component.index() > 0 {
                self.line.flush(self.out)?;
                self.line.bytes.push(b',');
            }
            self.describe(root, component, scope);
        }
        self.line.bytes.push(b']');
        self.line.finish(self.out)
    }

    fn step(&mut self, step: Step<'_>, scope: &Scope<'_>) -> io::Result<()> {
        let is_root = |end: Endpoint<'_>| end.component().index() == 0;
        let out = &mut self.out;
        for input in scope.emissions(step).take_while(|emission| is_root(emission.from())) {
            let line = self.line.event(step).field("kind", "input");
            line.field("port", input.from().port().name())
                .key("value")
                .message(input.value())
                .finish(out)?;
        }
        for signal in scope.signals(step) {
            let line = self.line.event(step).field("kind", "signal").field("signal", signal.kind());
            line.field("from", signal.from().map(Component::path));
            line.field("to", signal.to().map(Component::path));
            match signal.kind() {
                SignalKind::Input | SignalKind::Output => line.key("values").bag(signal.values()),
                SignalKind::Done => line.time("next", signal.time()),
                SignalKind::Select => line
                    .field("among", signal.candidates().map(Component::path).collect::<Vec<_>>()),
                SignalKind::Init | SignalKind::Star => line,
            }
            .finish(out)?;
        }
        for transition in scope.transitions(step) {
            let line = self.line.event(step).field("model", transition.component().path());
            line.field("kind", transition.kind()).time("elapsed", transition.elapsed());
            line.key("inputs").bag(transition.inputs().map(|input| (input.to(), input.value())));
            line.key("outputs")
                .bag(transition.outputs().map(|output| (output.from(), output.value())));
            if self.is_enum[transition.component().index()] {
                line.phase(&outline(transition.state()));
            }
            line.state(transition.state(), scope).time("next", transition.t_next()).finish(out)?;
        }
        let outputs = step.deliveries().take_while(|delivery| is_root(delivery.to()));
        for output in outputs.filter(|output| scope.shows(output.emission().from().component())) {
            let line = self.line.event(step).field("kind", "output");
            line.field("port", output.to().port().name())
                .key("value")
                .message(output.value())
                .finish(out)?;
        }
        Ok(())
    }

    fn end(
        &mut self,
        result: &Result<Outcome, Error>,
        _: &RootCoordinator,
        _: &Scope<'_>,
    ) -> io::Result<()> {
        let (line, out) = (self.line.open(), &mut self.out);
        match result {
            Ok(outcome) => {
                line.field("kind", "end").time("time", outcome.time());
                line.field("reason", outcome.end()).field("steps", outcome.steps());
                line.field("transitions", outcome.transitions());
                let warnings = outcome.warnings_about_steps();
                if warnings.is_empty() { line } else { line.field("warnings", warnings) }
            }
            Err(error) => line.field("kind", "error").field("message", error.to_string()),
        }
        .finish(out)
    }
}
