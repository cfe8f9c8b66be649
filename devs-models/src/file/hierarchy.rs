//! A file's types, and which contains which.

use std::collections::HashSet;

use devs_core::suggest;
use indexmap::IndexMap;

use super::machines::MachineSpec;
use super::names::{dependency_order, spell_cycle};
use super::network::{Kind, NetworkSpec};
use crate::BlockType;
use crate::reader::{FileError, Item, Table};

const NETWORK_KEYS: &[&str] = &["components", "couplings", "inputs", "outputs", "select"];
const MOST_COMPONENTS: u64 = 1_000_000;
/// Ports, couplings, variables and measures, which each component holds for itself.
const MOST_PARTS: u64 = 10_000_000;
/// A coupled component takes several times the memory of an atomic one.
const MOST_COUPLED: u64 = 100_000;
/// Coupling to a port searches its component's ports.
const MOST_PORTS: usize = 10_000;
const DEEPEST: u64 = 10_000;

#[derive(Debug, Clone, Copy)]
pub(super) enum TypeRef {
    Block(&'static BlockType),
    Machine(usize),
    Coupled(usize),
}

#[derive(Debug, Default)]
pub(super) struct Hierarchy {
    pub(super) machines: Vec<MachineSpec>,
    /// Each coupled type comes after those that it holds, so the root is last.
    pub(super) networks: Vec<NetworkSpec>,
    /// A file's own type hides a block of the same name, so new blocks break no file.
    names: IndexMap<String, TypeRef>,
}

/// How large a coupled type is with everything in it.
#[derive(Debug, Clone, Copy, Default)]
struct Size {
    components: u64,
    coupled: u64,
    parts: u64,
    depth: u64,
}

impl Hierarchy {
    pub(super) fn read(
        name: &str,
        file: &Table,
        params: &HashSet<&str>,
    ) -> Result<Hierarchy, FileError> {
        let mut hierarchy = Hierarchy::default();
        let mut known = params.clone();
        for (index, item) in file.entries("machines")?.iter().enumerate() {
            hierarchy.machines.push(MachineSpec::read(item, &mut known)?);
            hierarchy.names.insert(item.key().to_owned(), TypeRef::Machine(index));
        }
        let coupled = innermost_first(file.entries("coupled")?)?;
        for (index, item) in coupled.iter().enumerate() {
            let name = item.key();
            if hierarchy.names.insert(name.to_owned(), TypeRef::Coupled(index)).is_some() {
                return Err(item.key_error(format!("a machine is named `{name}` too: rename one")));
            }
        }
        for block in BlockType::all() {
            hierarchy.names.entry(block.name().to_owned()).or_insert(TypeRef::Block(block));
        }
        for item in coupled {
            let (table, place) = (item.table()?.allow(NETWORK_KEYS)?, item.key_place());
            let network = NetworkSpec::read(item.key(), place, table, &hierarchy, params)?;
            hierarchy.networks.push(network);
        }
        let root = NetworkSpec::read(name, file.place(), file, &hierarchy, params)?;
        if root.components.is_empty() {
            let message =
                "the model has no components: add a `[components.NAME]` table with a `type`";
            return Err(file.place().error(message));
        }
        hierarchy.networks.push(root);
        hierarchy.check_size()?;
        Ok(hierarchy)
    }

    pub(super) fn find(&self, item: &Item) -> Result<TypeRef, FileError> {
        let name = item.text()?;
        self.names.get(name).copied().ok_or_else(|| {
            item.error(format!("unknown type `{name}`: {}", suggest(name, self.names.keys())))
        })
    }

    fn check_size(&self) -> Result<(), FileError> {
        let mut sizes: Vec<Size> = Vec::new();
        let machine_parts = |spec: &MachineSpec| {
            let streams = spec.terms.iter().filter(|term| term.written.expression().is_random());
            (spec.chart.variables.len() + spec.chart.measures.len() + streams.count()) as u64
        };
        let machine_parts: Vec<u64> = self.machines.iter().map(machine_parts).collect();
        for network in &self.networks {
            let mut size = Size { parts: network.couplings.len() as u64, ..Size::default() };
            for component in &network.components {
                let inner = match component.kind {
                    Kind::Coupled(index) => {
                        let inner = sizes[index];
                        Size { coupled: inner.coupled + 1, depth: inner.depth + 1, ..inner }
                    }
                    Kind::Machine(ref instance) => {
                        Size { parts: machine_parts[instance.machine], ..Size::default() }
                    }
                    Kind::Block(_) => Size::default(),
                };
                size.components += 1 + inner.components;
                size.coupled += inner.coupled;
                size.parts += inner.parts + component.ports.len() as u64;
                size.depth = size.depth.max(inner.depth);
                let excess = if size.components > MOST_COMPONENTS {
                    format!("hold more than {MOST_COMPONENTS} components")
                } else if size.coupled > MOST_COUPLED {
                    format!("hold more than {MOST_COUPLED} coupled components")
                } else if component.ports.len() > MOST_PORTS {
                    format!("have a component with more than {MOST_PORTS} ports")
                } else if size.parts > MOST_PARTS {
                    format!("hold more than {MOST_PARTS} ports, couplings, variables and measures")
                } else if size.depth > DEEPEST {
                    format!("nest more than {DEEPEST} coupled types")
                } else {
                    continue;
                };
                let name = &network.name;
                let message =
                    format!("with this component `{name}` would {excess}: make it smaller");
                return Err(component.place.error(message));
            }
            sizes.push(size);
        }
        Ok(())
    }
}

/// The `type` of each component of a coupled type. Faults in them are reported later.
fn inner_types(coupled: &Item) -> impl Iterator<Item = &Item> {
    let components = coupled.table().and_then(|table| table.entries("components"));
    components.unwrap_or_default().iter().filter_map(|inner| inner.table().ok()?.get("type"))
}

fn innermost_first(coupled: &[Item]) -> Result<Vec<&Item>, FileError> {
    let by_name: IndexMap<&str, ()> = coupled.iter().map(|item| (item.key(), ())).collect();
    let index = |inner: &Item| by_name.get_index_of(inner.as_text()?);
    let uses: Vec<Vec<usize>> =
        coupled.iter().map(|item| inner_types(item).filter_map(index).collect()).collect();
    let order = dependency_order(&uses).map_err(|cycle| {
        let last = &coupled[cycle[cycle.len() - 1]];
        let closing = inner_types(last).find(|inner| index(inner) == Some(cycle[0]));
        let route = spell_cycle(&cycle, |node| coupled[node].key());
        let message = format!("a coupled type contains itself ({route}): change this type");
        closing.unwrap_or(last).error(message)
    })?;
    Ok(order.into_iter().map(|node| &coupled[node]).collect())
}
