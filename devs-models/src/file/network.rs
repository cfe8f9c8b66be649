//! The components of a coupled type, or of a file's top level.

use std::collections::HashSet;

use indexmap::IndexSet;

use super::couplings::CouplingRule;
use super::effort;
use super::hierarchy::{Hierarchy, TypeRef};
use super::machines::MachineSpec;
use super::names::{self, PortList};
use super::params::{INDEX, ParamTable};
use crate::BlockType;
use crate::reader::{FileError, Item, Place, Table, Written};

/// A coupled type as written, before the parameters have values.
#[derive(Debug)]
pub(super) struct NetworkSpec {
    pub(super) name: String,
    pub(super) place: Place,
    pub(super) params: ParamTable,
    pub(super) inputs: PortList,
    pub(super) outputs: PortList,
    pub(super) component_names: IndexSet<String>,
    pub(super) components: Vec<ComponentSpec>,
    pub(super) couplings: Vec<CouplingRule>,
    pub(super) select: IndexSet<usize>,
    /// The effort of laying it out, without what its components take.
    pub(super) steps: u64,
}

#[derive(Debug)]
pub(super) struct ComponentSpec {
    pub(super) item: Item,
    pub(super) kind: Kind,
    /// The number of copies, if it is an array.
    pub(super) copies: Option<Written>,
    /// Whether the copies may differ.
    pub(super) reads_index: bool,
    /// Values for its type's parameters.
    pub(super) arguments: Vec<(usize, Written)>,
    /// The effort of reading its keys once.
    pub(super) steps: u64,
}

#[derive(Debug)]
pub(super) enum Kind {
    Block(&'static BlockType),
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
        table.allow(&["type", "initial", "elapsed", "variables", "params", "n"])?;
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
    fn read(item: &Item, types: &Hierarchy, known: &HashSet<&str>) -> Result<Self, FileError> {
        names::check("component", item.key(), item.key_place())?;
        let table = item.table()?;
        let (kind, arguments) = match types.find(table.require("type", "\"server\"")?)? {
            TypeRef::Block(block) => {
                let keys = block.keys().iter().map(|key| key.name());
                table.allow(&keys.chain(["type", "n"]).collect::<Vec<_>>())?;
                (Kind::Block(block), Vec::new())
            }
            TypeRef::Machine(index) => {
                let spec = &types.machines[index];
                let instance = Instance::read(table, index, spec, known)?;
                (Kind::Machine(Box::new(instance)), spec.params.read_arguments(table, known)?)
            }
            TypeRef::Coupled(index) => {
                let params = &types.networks[index].params;
                if let Some(item) = table.items().iter().find(|i| params.0.contains_key(i.key()))
                    && !["type", "params", "n"].contains(&item.key())
                {
                    let name = item.key();
                    return Err(item.key_error(format!(
                        "`{name}` is a parameter of the type: write `params.{name}`"
                    )));
                }
                table.allow(&["type", "params", "n"])?;
                (Kind::Coupled(index), params.read_arguments(table, known)?)
            }
        };
        let copies = table.optional("n", Item::expression)?;
        let reads_index = copies.is_some() && names::words(item).any(|word| word == INDEX);
        let steps = effort::of_item(item);
        Ok(ComponentSpec { item: item.clone(), kind, copies, reads_index, arguments, steps })
    }

    pub(super) fn place(&self) -> &Place {
        self.item.key_place()
    }
}

impl NetworkSpec {
    /// The coupled types that it holds must have been read.
    pub(super) fn read(
        name: &str,
        place: &Place,
        table: &Table,
        params: ParamTable,
        types: &Hierarchy,
        known: &mut HashSet<&str>,
    ) -> Result<NetworkSpec, FileError> {
        let items = table.entries("components")?;
        let component = |item: &Item| {
            let index = item.table()?.get("n").map(|_| INDEX);
            names::with_names(known, index, |known| ComponentSpec::read(item, types, known))
        };
        let own = ["params", "inputs", "outputs", "couplings"].map(|key| table.get(key));
        let lengths = items.iter().filter_map(|item| item.as_table()?.get("n"));
        let mut network = NetworkSpec {
            name: name.to_owned(),
            place: place.clone(),
            params,
            inputs: PortList::read(table, "inputs")?,
            outputs: PortList::read(table, "outputs")?,
            component_names: items.iter().map(|item| item.key().to_owned()).collect(),
            components: items.iter().map(component).collect::<Result<_, _>>()?,
            couplings: Vec::new(),
            select: IndexSet::new(),
            steps: own.into_iter().flatten().chain(lengths).map(effort::of_item).sum(),
        };
        let rules = table
            .elements("couplings")?
            .iter()
            .map(|item| CouplingRule::read(item, &network, known));
        network.couplings = rules.collect::<Result<_, _>>()?;
        for item in table.elements("select")? {
            let component = names::find_value("component", item, &network.component_names)?;
            if !network.select.insert(component) {
                return Err(item.error("`select` lists this component twice: remove one"));
            }
        }
        Ok(network)
    }

    /// Each array and number that a name such as `desk2` could mean.
    pub(super) fn find_copies(&self, name: &str) -> impl Iterator<Item = (usize, usize)> {
        let digits = name.bytes().rev().take_while(u8::is_ascii_digit).count().min(7);
        (1..=digits).filter_map(move |digits| {
            let (array, number) = name.split_at(name.len() - digits);
            let array = self.component_names.get_index_of(array)?;
            let is_copy = self.components[array].copies.is_some() && !number.starts_with('0');
            Some((array, number.parse().ok().filter(|_| is_copy)?))
        })
    }
}
