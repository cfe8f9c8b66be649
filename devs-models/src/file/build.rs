//! Makes a coupled model from a file's types and the parameters' values.

use std::sync::Arc;

use devs_core::{ChildId, Coupled, Inlet, Message, Outlet, Output, Time};

use super::blocks::Block;
use super::couplings::{CouplingSpec, End};
use super::hierarchy::Hierarchy;
use super::machines::MachineSpec;
use super::network::{Cargo, Instance, Kind, NetworkSpec};
use super::params::Bindings;
use crate::machine::Machine;
use crate::machine::chart::Program;
use crate::reader::FileError;
use crate::{Datum, Job};

/// A component that is ready to be copied into each instance of its coupled type.
enum Part {
    Block(Block),
    Machine(Machine, Time),
    Coupled(usize),
}

/// Every type's components, with their expressions compiled and checked.
pub(super) struct Parts<'a> {
    hierarchy: &'a Hierarchy,
    by_network: Vec<Vec<Part>>,
}

impl<'a> Parts<'a> {
    pub(super) fn new(hierarchy: &'a Hierarchy, params: &Bindings<'_>) -> Result<Self, FileError> {
        let mut machines = Vec::new();
        for spec in &hierarchy.machines {
            let variables =
                spec.variables.iter().map(|variable| variable.constant(params.binder()));
            let variables = variables.collect::<Result<Vec<_>, _>>()?;
            machines.push((spec, Arc::new(spec.compile(params)?), variables));
        }
        let part = |kind: &Kind| match kind {
            Kind::Block(block) => block.build(params).map(Part::Block),
            Kind::Coupled(network) => Ok(Part::Coupled(*network)),
            Kind::Machine(instance) => {
                let (spec, program, variables) = &machines[instance.machine];
                instantiate(instance, spec, program, variables.clone(), params)
            }
        };
        let by_network = (hierarchy.networks.iter())
            .map(|network| network.components.iter().map(|c| part(&c.kind)).collect())
            .collect::<Result<_, _>>()?;
        Ok(Parts { hierarchy, by_network })
    }

    /// The root. It keeps its own stack, so depth cannot overflow the thread's.
    pub(super) fn assemble(&self) -> Coupled {
        let open =
            |index: usize| Assembly::new(&self.hierarchy.networks[index], &self.by_network[index]);
        let (mut current, mut parents) = (open(self.by_network.len() - 1), Vec::new());
        loop {
            match current.parts.get(current.children.len()) {
                Some(Part::Coupled(inner)) => {
                    parents.push(std::mem::replace(&mut current, open(*inner)))
                }
                Some(Part::Block(Block::Source(source))) => _ = current.add(source.clone()),
                Some(Part::Block(Block::Server(server))) => _ = current.add((**server).clone()),
                Some(Part::Block(Block::Router(router))) => _ = current.add(router.clone()),
                Some(Part::Block(Block::Sink(sink))) => _ = current.add(sink.clone()),
                Some(Part::Machine(machine, elapsed)) => {
                    let child = current.add(machine.clone());
                    if *elapsed > Time::ZERO {
                        current.model.set_elapsed(child, *elapsed);
                    }
                }
                None => {
                    let finished = current.finish();
                    let Some(parent) = parents.pop() else { return finished };
                    current = parent;
                    current.add(finished);
                }
            }
        }
    }
}

fn instantiate(
    instance: &Instance,
    spec: &MachineSpec,
    program: &Arc<Program>,
    mut variables: Vec<Datum>,
    params: &Bindings<'_>,
) -> Result<Part, FileError> {
    for (variable, value) in &instance.variables {
        variables[*variable] = value.constant(params.binder())?;
    }
    let mut elapsed = Time::ZERO;
    if let Some(written) = &instance.elapsed {
        elapsed = written.time(params.binder())?;
        let state = &spec.chart.states[instance.initial];
        let ta =
            state.ta.and_then(|ta| program.formulas[ta.0].formula.as_constant()?.number().ok());
        let longest = ta.map_or(Time::MAX, Time::new).min(Time::MAX);
        if elapsed > longest {
            return Err(written.error(format!(
                "`elapsed` is {elapsed}, but the state `{}` lasts at most {longest}: lower it",
                state.name
            )));
        }
    }
    Ok(Part::Machine(Machine::new(program.clone(), instance.initial, variables), elapsed))
}

/// One instance of a coupled type, while its components are added.
struct Assembly<'a> {
    spec: &'a NetworkSpec,
    parts: &'a [Part],
    model: Coupled,
    children: Vec<ChildId>,
}

impl<'a> Assembly<'a> {
    fn new(spec: &'a NetworkSpec, parts: &'a [Part]) -> Assembly<'a> {
        let mut model = Coupled::new(&spec.name);
        let (inputs, outputs) = (&spec.ports.inputs, &spec.ports.outputs);
        for (name, cargo) in inputs.names.iter().zip(&inputs.cargo) {
            match cargo {
                Cargo::Job => _ = model.add_injectable_input::<Job>(name),
                Cargo::Datum => _ = model.add_injectable_input::<Datum>(name),
            }
        }
        for (name, cargo) in outputs.names.iter().zip(&outputs.cargo) {
            match cargo {
                Cargo::Job => _ = model.add_output::<Job>(name),
                Cargo::Datum => _ = model.add_output::<Datum>(name),
            }
        }
        Assembly { spec, parts, model, children: Vec::with_capacity(parts.len()) }
    }

    fn add(&mut self, component: impl devs_core::IntoComponent) -> ChildId {
        let child = self.model.add(&self.spec.component_names[self.children.len()], component).id();
        self.children.push(child);
        child
    }

    fn source<T: Message>(&self, end: End) -> Outlet<T> {
        match end.component {
            Some(index) => (self.model.output_of(self.children[index], end.name(self.spec)))
                .expect("couplings were checked when the file was read"),
            None => self.model.port(devs_core::Input::<(), T>::nth(end.port)),
        }
    }

    fn target<T: Message>(&self, end: End) -> Inlet<T> {
        match end.component {
            Some(index) => (self.model.input_of(self.children[index], end.name(self.spec)))
                .expect("couplings were checked when the file was read"),
            None => self.model.port(Output::<(), T>::nth(end.port)),
        }
    }

    fn connect<T: Message>(&mut self, CouplingSpec { from, to }: CouplingSpec) {
        self.model.connect(self.source::<T>(from), self.target(to));
    }

    fn convert<T: Message, U: Message + From<T>>(
        &mut self,
        CouplingSpec { from, to }: CouplingSpec,
    ) {
        self.model.connect_with(self.source(from), self.target(to), |x: &T| U::from(x.clone()));
    }

    fn finish(mut self) -> Coupled {
        let spec = self.spec;
        for &coupling in &spec.couplings {
            match (coupling.from.cargo(spec), coupling.to.cargo(spec)) {
                (Cargo::Job, Cargo::Job) => self.connect::<Job>(coupling),
                (Cargo::Datum, Cargo::Datum) => self.connect::<Datum>(coupling),
                (Cargo::Job, Cargo::Datum) => self.convert::<Job, Datum>(coupling),
                (Cargo::Datum, Cargo::Job) => self.convert::<Datum, Job>(coupling),
            }
        }
        if !spec.select.is_empty() {
            self.model.select(spec.select.iter().map(|&index| self.children[index]));
        }
        self.model
    }
}
