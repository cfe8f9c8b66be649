//! What is allowed in a model file, but is probably a mistake.

use std::collections::HashSet;

use devs_core::suggest;
use indexmap::IndexMap;

use super::Contents;
use super::layout::{Form, Layout, Layouts};
use super::machines::MachineSpec;
use super::network::{Kind, NetworkSpec};
use super::params::{Bindings, ParamTable};
use super::wiring::End;
use super::{build, durations, names};
use crate::Datum;
use crate::expression::Binding;
use crate::reader::{FileError, Item, Place, Written};

pub(super) const MOST_WARNINGS: usize = 200;

#[derive(Default)]
struct Findings<'a> {
    warnings: Vec<FileError>,
    used_names: HashSet<&'a str>,
}

pub(super) fn find(file: &Contents) -> Result<Vec<FileError>, FileError> {
    let layouts = Layouts::of_every_type(file, file.params.bind(None)?)?;
    build::check(&layouts)?;
    let mut found = Findings::default();
    let hierarchy = &file.hierarchy;
    let mut initial_states = vec![Vec::new(); hierarchy.machines.len()];
    let mut is_used = vec![false; hierarchy.networks.len()];
    for (index, network) in hierarchy.networks.iter().enumerate().rev() {
        let is_reached = is_used[index] || index + 1 == is_used.len();
        if !is_reached {
            found
                .warn(&network.place, format!("the coupled type `{}` is never used", network.name));
        }
        found.within(&network.params, |found| found.note_network(network));
        for component in &network.components {
            match &component.kind {
                Kind::Coupled(inner) => is_used[*inner] |= is_reached,
                Kind::Machine(instance) => initial_states[instance.machine].push(instance.initial),
                Kind::Block(_) => {}
            }
        }
    }
    layouts.all.iter().for_each(|layout| found.unconnected(layout));
    layouts.notes.take().into_iter().for_each(|warning| found.add(warning));
    let has_inputs = !layouts.root().ports.inputs.names.is_empty();
    let classes = layouts.classes.borrow().warnings(has_inputs, MOST_WARNINGS);
    classes.into_iter().for_each(|warning| found.add(warning));
    for (machine, initial) in hierarchy.machines.iter().zip(initial_states) {
        let params = machine.params.bind_type(&layouts.params, &[], &layouts.file_scope())?;
        found.within(&machine.params, |found| {
            found.machine(machine, initial, &params, layouts.until)
        });
    }
    found.used_names.extend(file.experiment.iter().flat_map(|t| t.items()).flat_map(names::words));
    found.unused(&file.params);
    found.warnings.sort_by_key(|warning| (warning.line(), warning.column()));
    Ok(found.warnings)
}

impl<'a> Findings<'a> {
    fn warn(&mut self, place: &Place, message: String) {
        if self.warnings.len() < MOST_WARNINGS {
            self.add(place.error(message));
        }
    }

    /// A type that is laid out several times gives each warning once.
    fn add(&mut self, warning: FileError) {
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Looks at a type, whose parameters hide the file's.
    fn within(&mut self, params: &'a ParamTable, look: impl FnOnce(&mut Self)) {
        let outside = std::mem::take(&mut self.used_names);
        look(self);
        self.unused(params);
        let inside = std::mem::replace(&mut self.used_names, outside);
        let is_files = |name: &&str| {
            params.0.get(*name).is_none_or(|own| own.default.expression().names().contains(name))
        };
        self.used_names.extend(inside.into_iter().filter(is_files));
    }

    fn unused(&mut self, params: &'a ParamTable) {
        self.note(params.0.values().map(|param| &param.default));
        for (name, param) in &params.0 {
            if !self.used_names.contains(name.as_str()) {
                self.warn(param.item.key_place(), format!("the parameter `{name}` is never used"));
            }
        }
    }

    fn note_network(&mut self, network: &'a NetworkSpec) {
        let tables = network.components.iter().filter_map(|component| component.item.as_table());
        let keys =
            tables.flat_map(|table| table.items()).filter(|item: &&Item| item.key() != "type");
        self.used_names.extend(keys.flat_map(names::words));
        self.note(network.couplings.iter().flat_map(|rule| rule.expressions()));
    }

    fn note(&mut self, expressions: impl IntoIterator<Item = &'a Written>) {
        self.used_names.extend(expressions.into_iter().flat_map(|used| used.expression().names()));
    }

    fn duration(&mut self, duration: &Written, machine: &str, params: &Bindings<'_>, until: f64) {
        // A name that is no parameter is one of the machine's variables.
        let bind = |name: &str| params.binder()(name).or(Ok(Binding::Slot(0)));
        let Ok(formula) = duration.compile(bind) else { return };
        for message in durations::warnings(&formula, machine, until) {
            self.warn(duration.place(), message);
        }
    }

    fn unconnected(&mut self, layout: &Layout<'_>) {
        let network = layout.spec;
        let mut ends: HashSet<End> = layout.couplings.iter().flat_map(|c| [c.from, c.to]).collect();
        ends.extend(spared_outputs(layout));
        for (is_input, what, own) in
            [(true, "input", &network.inputs), (false, "output", &network.outputs)]
        {
            for (port, (name, place)) in own.names.iter().zip(&own.places).enumerate() {
                if !ends.contains(&End { member: None, is_input, port }) {
                    self.warn(place, format!("the {what} `{name}` is unconnected inside"));
                }
            }
            // The first copy that has a port loose stands for the others.
            let mut loose: IndexMap<(usize, &str), (usize, usize)> = IndexMap::new();
            for (index, member) in layout.members.iter().enumerate() {
                let side = member.part.ports.side(is_input);
                for (port, name) in side.names.iter().enumerate() {
                    let end = End { member: Some(index), is_input, port };
                    if !side.optional.contains(&port) && !ends.contains(&end) {
                        loose.entry((member.component, name)).or_insert((index, 0)).1 += 1;
                    }
                }
            }
            for ((component, name), (first, copies)) in loose {
                let mut message =
                    format!("the {what} `{}.{name}` is unconnected", layout.name(first));
                if copies > 1 {
                    message += &format!(", in {copies} copies in all");
                }
                self.warn(network.components[component].place(), message);
            }
        }
    }

    fn machine(
        &mut self,
        spec: &'a MachineSpec,
        initial: Vec<usize>,
        params: &Bindings<'_>,
        until: f64,
    ) {
        let (chart, name) = (&spec.chart, &spec.chart.name);
        self.note(spec.terms.iter().map(|term| &term.written).chain(&spec.variables));
        if initial.is_empty() {
            return self.warn(&spec.place, format!("the machine `{name}` is never used"));
        }
        self.unreachable_states(spec, initial);
        let heard: HashSet<usize> =
            chart.states.iter().flat_map(|s| &s.rules).map(|r| r.port).collect();
        let sent: HashSet<usize> =
            chart.states.iter().flat_map(|s| &s.outputs).map(|o| o.0).collect();
        for (ports, used, fault) in
            [(&spec.inputs, heard, "no rule reads"), (&spec.outputs, sent, "no state sends on")]
        {
            for port in (0..ports.names.len()).filter(|port| !used.contains(port)) {
                self.warn(&ports.places[port], format!("{fault} the port `{}`", ports.names[port]));
            }
        }
        for ta in chart.states.iter().filter_map(|state| state.ta) {
            self.duration(&spec.terms[ta.0].written, name, params, until);
        }
        for written in spec.terms.iter().map(|term| &term.written) {
            if let Some(Datum::Text(text)) = written.expression().as_literal()
                && **text == written.expression().to_string()
                && let advice = suggest(text, &chart.variables)
                && advice.starts_with("did you mean")
            {
                self.warn(written.place(), format!("`{text}` is taken as text: {advice}"));
            }
        }
    }

    /// Guards are taken to be possible.
    fn unreachable_states(&mut self, spec: &MachineSpec, initial: Vec<usize>) {
        let states = &spec.chart.states;
        let entered = |state: usize| (state, states[state].ta.is_some());
        // A state with no `ta` can still time out, if it keeps the clock of one that has.
        let mut open: Vec<(usize, bool)> = initial.into_iter().map(entered).collect();
        let mut seen = HashSet::new();
        while let Some((state, is_timed)) = open.pop() {
            if !seen.insert((state, is_timed)) {
                continue;
            }
            let branches = states[state].branches.iter().filter(|_| is_timed);
            open.extend(branches.map(|branch| entered(branch.next)));
            open.extend(states[state].rules.iter().map(|rule| match rule.keep {
                true => (rule.branch.next, is_timed),
                false => entered(rule.branch.next),
            }));
        }
        for (index, (state, place)) in states.iter().zip(&spec.state_places).enumerate() {
            let name = &state.name;
            if seen.contains(&(index, true)) {
            } else if !seen.contains(&(index, false)) {
                self.warn(place, format!("the state `{name}` is unreachable"));
            } else if state.ta.is_none() && state.outputs.len() + state.branches.len() > 0 {
                let message =
                    format!("`{name}` has no `ta`, so its `output` and `next` never apply");
                self.warn(place, message);
            }
        }
    }
}

/// The outputs that stay silent because of the blocks that feed theirs.
fn spared_outputs(layout: &Layout<'_>) -> HashSet<End> {
    let plan = |member: Option<usize>| match &layout.members[member?].part.form {
        Form::Block(block) => Some(&block.plan),
        _ => None,
    };
    let spared = |member| {
        let (port, role) = plan(member)?.spared?;
        Some((End { member, is_input: false, port }, role))
    };
    let members = (0..layout.members.len()).map(Some);
    let mut outputs: HashSet<End> = members.filter_map(spared).map(|(end, _)| end).collect();
    for coupling in &layout.couplings {
        if let Some((output, role)) = spared(coupling.to.member)
            && !plan(coupling.from.member).is_some_and(|p| p.links.iter().any(|l| l.role == role))
        {
            outputs.remove(&output);
        }
    }
    outputs
}
