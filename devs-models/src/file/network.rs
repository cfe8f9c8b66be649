//! The components of a coupled type, or of a file's top level.

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexSet;

use super::blocks::BlockSpec;
use super::couplings::{self, CouplingSpec};
use super::hierarchy::{Hierarchy, TypeRef};
use super::machines::MachineSpec;
use super::names::{self, PortList};
use crate::reader::{FileError, Item, Place, Table, Written};

/// What a port carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cargo {
    Job,
    Datum,
}

/// The ports of one direction.
#[derive(Debug)]
pub(super) struct Side {
    pub(super) names: IndexSet<String>,
    pub(super) cargo: Vec<Cargo>,
}

impl Side {
    pub(super) fn new(names: impl IntoIterator<Item = String>, cargo: Cargo) -> Side {
        let names: IndexSet<String> = names.into_iter().collect();
        Side { cargo: vec![cargo; names.len()], names }
    }
}

#[derive(Debug)]
pub(super) struct PortSet {
    pub(super) inputs: Side,
    pub(super) outputs: Side,
}

impl PortSet {
    pub(super) fn of_data(inputs: &PortList, outputs: &PortList) -> PortSet {
        let side = |ports: &PortList| Side::new(ports.names.iter().cloned(), Cargo::Datum);
        PortSet { inputs: side(inputs), outputs: side(outputs) }
    }

    pub(super) fn len(&self) -> usize {
        self.inputs.names.len() + self.outputs.names.len()
    }
}

#[derive(Debug)]
pub(super) struct NetworkSpec {
    pub(super) name: String,
    pub(super) place: Place,
    pub(super) inputs: PortList,
    pub(super) outputs: PortList,
    pub(super) ports: Arc<PortSet>,
    pub(super) component_names: IndexSet<String>,
    pub(super) components: Vec<ComponentSpec>,
    pub(super) couplings: Vec<CouplingSpec>,
    pub(super) select: IndexSet<usize>,
}

#[derive(Debug)]
pub(super) struct ComponentSpec {
    pub(super) place: Place,
    pub(super) kind: Kind,
    pub(super) ports: Arc<PortSet>,
}

#[derive(Debug)]
pub(super) enum Kind {
    Block(BlockSpec),
    Machine(Box<Instance>),
    Coupled(usize),
}

/// A machine as one component uses it.
#[derive(Debug)]
pub(super) struct Instance {
    pub(super) machine: usize,
    pub(super) initial: usize,
    pub(super) elapsed: Option<Written>,
    pub(super) variables: Vec<(usize, Written)>,
}

impl Instance {
    fn read(
        table: &Table,
        machine: usize,
        spec: &MachineSpec,
        params: &HashSet<&str>,
    ) -> Result<Instance, FileError> {
        table.allow(&["type", "initial", "elapsed", "variables"])?;
        let initial = table.optional("initial", |i| names::find_value("state", i, &spec.states))?;
        let variable = |item: &Item| {
            let index =
                names::find("variable", item.key(), item.key_place(), &spec.chart.variables)?;
            Ok((index, item.expression_or_text(params)?))
        };
        Ok(Instance {
            machine,
            initial: initial.unwrap_or(spec.initial),
            elapsed: table.optional("elapsed", Item::expression)?,
            variables: table
                .entries("variables")?
                .iter()
                .map(variable)
                .collect::<Result<_, _>>()?,
        })
    }
}

impl ComponentSpec {
    fn read(item: &Item, types: &Hierarchy, params: &HashSet<&str>) -> Result<Self, FileError> {
        names::check("component", item.key(), item.key_place())?;
        let table = item.table()?;
        let (kind, ports) = match types.find(table.require("type", "\"server\"")?)? {
            TypeRef::Block(block) => {
                let spec = BlockSpec::read(block, table, params)?;
                let inputs = Side::new(spec.inputs(), Cargo::Job);
                let outputs = Side::new(spec.outputs(), Cargo::Job);
                (Kind::Block(spec), Arc::new(PortSet { inputs, outputs }))
            }
            TypeRef::Machine(index) => {
                let spec = &types.machines[index];
                let instance = Instance::read(table, index, spec, params)?;
                (Kind::Machine(Box::new(instance)), spec.ports.clone())
            }
            TypeRef::Coupled(index) => {
                table.allow(&["type"])?;
                (Kind::Coupled(index), types.networks[index].ports.clone())
            }
        };
        Ok(ComponentSpec { place: item.key_place().clone(), kind, ports })
    }
}

impl NetworkSpec {
    /// The coupled types that it holds must have been read.
    pub(super) fn read(
        name: &str,
        place: &Place,
        table: &Table,
        types: &Hierarchy,
        params: &HashSet<&str>,
    ) -> Result<NetworkSpec, FileError> {
        let items = table.entries("components")?;
        let (inputs, outputs) =
            (PortList::read(table, "inputs")?, PortList::read(table, "outputs")?);
        let mut network = NetworkSpec {
            name: name.to_owned(),
            place: place.clone(),
            ports: Arc::new(PortSet::of_data(&inputs, &outputs)),
            inputs,
            outputs,
            component_names: items.iter().map(|item| item.key().to_owned()).collect(),
            components: (items.iter().map(|item| ComponentSpec::read(item, types, params)))
                .collect::<Result<_, _>>()?,
            couplings: Vec::new(),
            select: IndexSet::new(),
        };
        network.couplings = couplings::read(table.elements("couplings")?, &network)?;
        network.ports = Arc::new(network.infer_cargo());
        for item in table.elements("select")? {
            let component = names::find_value("component", item, &network.component_names)?;
            if !network.select.insert(component) {
                return Err(item.error("`select` lists this component twice: remove one"));
            }
        }
        Ok(network)
    }

    /// A port carries jobs if all the ports that it is coupled to inside do.
    fn infer_cargo(&self) -> PortSet {
        let mut ports = PortSet::of_data(&self.inputs, &self.outputs);
        for cargo in [Cargo::Job, Cargo::Datum] {
            for CouplingSpec { from, to } in &self.couplings {
                match (from.component, to.component) {
                    (None, _) if to.cargo(self) == cargo => ports.inputs.cargo[from.port] = cargo,
                    (_, None) if from.cargo(self) == cargo => ports.outputs.cargo[to.port] = cargo,
                    _ => {}
                }
            }
        }
        ports
    }
}
