//! A file's types, and which contains which.

use std::collections::HashSet;

use devs_core::suggest;
use indexmap::IndexMap;

use super::machines::MachineSpec;
use super::names::{dependency_order, spell_cycle, with_names};
use super::network::NetworkSpec;
use super::params::ParamTable;
use crate::BlockType;
use crate::reader::{FileError, Item, Table};

const NETWORK_KEYS: &[&str] = &["components", "couplings", "inputs", "outputs", "select", "params"];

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
            let own = ParamTable::read(table, &mut known)?;
            let names = table.entries("params")?.iter().map(Item::key);
            let network = with_names(&mut known, names, |known| {
                NetworkSpec::read(item.key(), place, table, own, &hierarchy, known)
            })?;
            hierarchy.networks.push(network);
        }
        let root = NetworkSpec::read(
            name,
            file.place(),
            file,
            ParamTable::default(),
            &hierarchy,
            &mut known,
        )?;
        if root.components.is_empty() {
            let message =
                "the model has no components: add a `[components.NAME]` table with a `type`";
            return Err(file.place().error(message));
        }
        hierarchy.networks.push(root);
        Ok(hierarchy)
    }

    pub(super) fn find(&self, item: &Item) -> Result<TypeRef, FileError> {
        let name = item.text()?;
        self.names.get(name).copied().ok_or_else(|| {
            item.error(format!("unknown type `{name}`: {}", suggest(name, self.names.keys())))
        })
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
