//! The trace for programs: one JSON object to a line.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::json;

use super::{Scope, Writer};
use crate::model::message::not_shown;
use crate::{Component, Coupling, Data, Endpoint, Error, Outcome, PortInfo, RootCoordinator};
use crate::{SignalKind, Step, Time};

const FORMAT: u32 = 1;

/// A JSON object in the making. Times go in as exact decimals, which `serde_json` cannot write.
#[derive(Default)]
struct Object(Vec<u8>);

impl Object {
    /// Opens an object, as a line of its own or as the value of the latest key.
    fn open(&mut self) -> &mut Object {
        self.0.push(b'{');
        self
    }

    fn close(&mut self) -> &mut Object {
        self.0.push(b'}');
        self
    }

    fn comma(&mut self) -> &mut Object {
        if !matches!(self.0.last(), Some(b'{' | b'[')) {
            self.0.push(b',');
        }
        self
    }

    fn key(&mut self, key: &str) -> &mut Object {
        self.comma().value(key).0.push(b':');
        self
    }

    fn value(&mut self, value: impl Serialize) -> &mut Object {
        let start = self.0.len();
        if let Err(error) = serde_json::to_writer(&mut self.0, &value) {
            self.0.truncate(start);
            self.0.extend(not_shown(&error).to_string().bytes());
        }
        self
    }

    fn field(&mut self, key: &str, value: impl Serialize) -> &mut Object {
        self.key(key).value(value)
    }

    fn time(&mut self, key: &str, time: Time) -> &mut Object {
        let text = if time.is_finite() { time.to_string() } else { "null".to_owned() };
        self.key(key).0.extend(text.bytes());
        self
    }

    /// A map from each port that has values to the list of them.
    fn bag<'a>(&mut self, values: impl Iterator<Item = (Endpoint<'a>, Data<'a>)>) -> &mut Object {
        let mut values: Vec<_> = values.collect();
        values.sort_by_key(|(end, _)| end.index());
        self.open();
        for on_port in values.chunk_by(|a, b| a.0 == b.0) {
            self.key(on_port[0].0.port().name()).0.push(b'[');
            on_port.iter().for_each(|(_, value)| _ = self.comma().value(value));
            self.0.push(b']');
        }
        self.close()
    }

    fn event(&mut self, step: Step<'_>) -> &mut Object {
        self.open().field("step", step.number()).time("time", step.time())
    }

    /// Writes what there is so far.
    fn flush(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(&self.0)?;
        self.0.clear();
        Ok(())
    }

    fn finish(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.close().0.push(b'\n');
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
    String::from_utf8_lossy(&text.0).into_owned()
}

pub(super) struct Jsonl<'a> {
    line: Object,
    out: &'a mut dyn Write,
}

impl<'a> Jsonl<'a> {
    pub(super) fn new(out: &'a mut dyn Write) -> Jsonl<'a> {
        Jsonl { line: Object::default(), out }
    }
}

fn describe(line: &mut Object, root: &RootCoordinator, component: Component<'_>) {
    let interface = component.interface();
    let names = |ports: &[PortInfo]| json!(ports.iter().map(PortInfo::name).collect::<Vec<_>>());
    line.open().field("name", component.name()).field("type", interface.type_name());
    line.field("parent", component.parent().map(Component::index));
    line.field("inputs", names(interface.inputs())).field("outputs", names(interface.outputs()));
    if let Some(state) = root.state_of(component) {
        line.field("path", component.path()).field("state", state);
        line.time("last", root.t_last(component)).time("next", root.t_next(component));
    } else {
        let end = |end: Endpoint<'_>| json!([end.component().index(), end.port().name()]);
        let coupling = |c: Coupling<'_>| json!({"from": end(c.from()), "to": end(c.to()), "translated": c.is_translated()});
        line.key("couplings").0.push(b'[');
        component.couplings().for_each(|each| _ = line.comma().value(coupling(each)));
        line.0.push(b']');
        let order = component.select_order();
        line.field(
            "select",
            order.map(|order| order.into_iter().map(Component::index).collect::<Vec<_>>()),
        );
    }
    line.close();
}

impl Writer for Jsonl<'_> {
    fn begin(&mut self, root: &RootCoordinator, scope: &Scope<'_>) -> io::Result<()> {
        let (line, out) = (self.line.open(), &mut self.out);
        line.field("format", FORMAT).field("kind", "header");
        line.field("name", root.structure().root().name()).field("formalism", root.formalism());
        line.field("seed", root.seed()).field("replication", root.replication().number());
        if let Some(unit) = root.time_unit() {
            line.field("time_unit", unit);
        }
        if !scope.only.is_empty() {
            line.field("only", scope.only);
        }
        line.time("start", scope.start).key("structure").0.push(b'[');
        for component in root.structure().components() {
            if component.index() > 0 {
                line.flush(out)?;
                line.0.push(b',');
            }
            describe(line, root, component);
        }
        line.0.push(b']');
        line.finish(out)
    }

    fn step(&mut self, step: Step<'_>, scope: &Scope<'_>) -> io::Result<()> {
        let is_root = |end: Endpoint<'_>| end.component().index() == 0;
        let out = &mut self.out;
        for input in scope.emissions(step).take_while(|emission| is_root(emission.from())) {
            let line = self.line.event(step).field("kind", "input");
            line.field("port", input.from().port().name())
                .field("value", input.value())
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
            line.field("state", transition.state())
                .time("next", transition.t_next())
                .finish(out)?;
        }
        let outputs = step.deliveries().take_while(|delivery| is_root(delivery.to()));
        for output in outputs.filter(|output| scope.shows(output.emission().from().component())) {
            let line = self.line.event(step).field("kind", "output");
            line.field("port", output.to().port().name())
                .field("value", output.value())
                .finish(out)?;
        }
        Ok(())
    }

    fn end(&mut self, result: &Result<Outcome, Error>) -> io::Result<()> {
        let (line, out) = (self.line.open(), &mut self.out);
        match result {
            Ok(outcome) => {
                line.field("kind", "end").time("time", outcome.time());
                line.field("reason", outcome.end()).field("steps", outcome.steps());
                line.field("transitions", outcome.transitions())
            }
            Err(error) => line.field("kind", "error").field("message", error.to_string()),
        }
        .finish(out)
    }
}
