//! What is allowed in a model file, but is probably a mistake.

use std::collections::HashSet;

use devs_core::suggest;

use super::Contents;
use super::couplings::End;
use super::machines::MachineSpec;
use super::network::{Kind, NetworkSpec};
use super::params::Bindings;
use crate::Datum;
use crate::reader::{FileError, Place, Written};

const MOST_WARNINGS: usize = 200;

#[derive(Default)]
struct Findings<'a> {
    warnings: Vec<FileError>,
    used_names: HashSet<&'a str>,
}

pub(super) fn find(file: &Contents, params: &Bindings<'_>) -> Vec<FileError> {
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
        found.unconnected(network);
        for component in &network.components {
            match &component.kind {
                Kind::Coupled(inner) => is_used[*inner] |= is_reached,
                Kind::Machine(instance) => {
                    initial_states[instance.machine].push(instance.initial);
                    found.note(instance.variables.iter().map(|(_, value)| value));
                    found.note(&instance.elapsed);
                }
                Kind::Block(block) => {
                    found.note(block.expressions());
                    block.duration().into_iter().for_each(|d| found.possibly_negative(d, params));
                }
            }
        }
    }
    for (machine, initial) in hierarchy.machines.iter().zip(initial_states) {
        found.machine(machine, initial, params);
    }
    found.note(file.params.0.values().map(|param| &param.default));
    let settings = file.experiment.iter().flat_map(|table| table.items());
    let settings: Vec<Written> = settings.filter_map(|item| item.expression().ok()).collect();
    found.note(&settings);
    for (name, param) in &file.params.0 {
        if !found.used_names.contains(name.as_str()) {
            found.warn(param.item.key_place(), format!("the parameter `{name}` is never used"));
        }
    }
    found.warnings.sort_by_key(|warning| (warning.line(), warning.column()));
    found.warnings
}

impl<'a> Findings<'a> {
    fn warn(&mut self, place: &Place, message: String) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(place.error(message));
        }
    }

    fn note(&mut self, expressions: impl IntoIterator<Item = &'a Written>) {
        self.used_names.extend(expressions.into_iter().flat_map(|used| used.expression().names()));
    }

    fn possibly_negative(&mut self, duration: &Written, params: &Bindings<'_>) {
        let distribution = duration.compile(params.binder()).ok().and_then(|f| f.as_distribution());
        if let Some(distribution) = distribution.filter(|d| d.support().0 < 0.0) {
            let message = format!(
                "this duration can be negative, which fails a run: write `truncate({distribution}, 0)`"
            );
            self.warn(duration.place(), message);
        }
    }

    fn unconnected(&mut self, network: &NetworkSpec) {
        let ends: HashSet<End> = network.couplings.iter().flat_map(|c| [c.from, c.to]).collect();
        for (is_input, what, own) in
            [(true, "input", &network.inputs), (false, "output", &network.outputs)]
        {
            for (port, (name, place)) in own.names.iter().zip(&own.places).enumerate() {
                if !ends.contains(&End { component: None, is_input, port }) {
                    self.warn(place, format!("the {what} `{name}` is unconnected inside"));
                }
            }
            for (index, component) in network.components.iter().enumerate() {
                let side =
                    if is_input { &component.ports.inputs } else { &component.ports.outputs };
                for (port, name) in side.names.iter().enumerate() {
                    let is_silent = matches!(&component.kind, Kind::Block(b) if b.is_silent(name));
                    if !is_silent && !ends.contains(&End { component: Some(index), is_input, port })
                    {
                        let owner = &network.component_names[index];
                        let message = format!("the {what} `{owner}.{name}` is unconnected");
                        self.warn(&component.place, message);
                    }
                }
            }
        }
    }

    fn machine(&mut self, spec: &'a MachineSpec, initial: Vec<usize>, params: &Bindings<'_>) {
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
            self.possibly_negative(&spec.terms[ta.0].written, params);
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
