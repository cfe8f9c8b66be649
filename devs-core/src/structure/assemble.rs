//! Turns a tree of networks into one structure, with the atomic models grouped by type.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use petgraph::graph::NodeIndex;

use super::measure_name::Owners;
use super::{Inside, MeasureTable, Shape, Structure, TreeEntry, Wiring, validate};
use crate::engine::group::Group;
use crate::engine::kernel::Place;
use crate::engine::layout::{Extent, Layout, METERS};
use crate::model::network::{Member, Mistake, Network};
use crate::model::select::Select;
use crate::{Error, Interface, Time};

/// A structure, and the models that go into it.
pub(super) struct Assembly {
    pub(super) structure: Structure,
    pub(super) groups: Vec<Box<dyn Group>>,
    pub(super) places: Vec<Place>,
    pub(super) elapsed: Vec<(u32, Time)>,
    pub(super) extent: Extent,
    /// The group and the shape of the atomic models with each interface.
    kinds: HashMap<Interface, (usize, u32)>,
    shapes_of_groups: Vec<u32>,
    /// The first component of each shape, which stands for all of them in errors.
    examples: Vec<u32>,
    mistake: Option<(u32, Mistake)>,
}

/// A coupled model whose children are being numbered.
struct Level {
    id: u32,
    network: Network,
    subnetworks: std::vec::IntoIter<Network>,
    /// For each of the network's groups: its shape, and where its first model went.
    groups: Vec<(u32, Place)>,
    next_child: usize,
}

pub(super) fn assemble(root: Network) -> Result<Assembly, Error> {
    let mut assembly = Assembly::empty();
    let name = root.name.clone();
    let mut stack = vec![assembly.enter(root, &name, 0)?];
    while let Some(level) = stack.last_mut() {
        let position = level.next_child;
        let Some(&member) = level.network.members.get(position) else {
            assembly.leave(stack.pop().expect("the loop saw it"));
            continue;
        };
        level.next_child += 1;
        let Network { names, name_ends, graph, .. } = &mut level.network;
        let name =
            &names[position.checked_sub(1).map_or(0, |at| name_ends[at])..name_ends[position]];
        graph[NodeIndex::new(position + 1)] = assembly.structure.len();
        if member.group == Member::COUPLED {
            let network = level.subnetworks.next().expect("each coupled member has a network");
            let inner = assembly.enter(network, name, level.id)?;
            stack.push(inner);
        } else {
            let (shape, first) = level.groups[member.group as usize];
            let place = Place { slot: first.slot + member.slot, ..first };
            assembly.add_component(name, level.id, shape, place)?;
        }
    }
    assembly.validate()?;
    assembly.lay_out();
    Ok(assembly)
}

impl Assembly {
    fn empty() -> Assembly {
        Assembly {
            structure: Structure {
                tree: Vec::new(),
                names: String::new(),
                shapes: Vec::new(),
                measures: Arc::default(),
                has_streams: Vec::new(),
                ranks: OnceLock::new(),
            },
            groups: Vec::new(),
            places: Vec::new(),
            elapsed: Vec::new(),
            extent: Extent::default(),
            kinds: HashMap::new(),
            shapes_of_groups: Vec::new(),
            examples: Vec::new(),
            mistake: None,
        }
    }

    fn enter(&mut self, mut network: Network, name: &str, parent: u32) -> Result<Level, Error> {
        let id = self.structure.len();
        // A coupled model gets its shape on leaving, when its children have their ids.
        self.add_component(name, parent, u32::MAX, Place::COUPLED)?;
        self.structure.tree.reserve(network.members.len());
        self.places.reserve(network.members.len());
        network.graph[NodeIndex::new(0)] = id;
        let groups = std::mem::take(&mut network.groups).into_iter();
        let groups = groups.map(|(interface, group)| self.merge(interface, group));
        let groups = groups.collect::<Result<_, _>>()?;
        let subnetworks = std::mem::take(&mut network.networks.0).into_iter();
        Ok(Level { id, network, subnetworks, groups, next_child: 0 })
    }

    fn leave(&mut self, Level { id, network, .. }: Level) {
        let Network { interface, graph, mut select, select_order, translations, .. } = network;
        if !select_order.is_empty() {
            let unlisted = select_order.len() as u32;
            let mut ranks: Vec<u32> = (unlisted..).take(network.members.len()).collect();
            (0..).zip(select_order).for_each(|(rank, position)| ranks[position as usize] = rank);
            select = Select::Ranks(ranks);
        }
        let child = |position: u32| graph[NodeIndex::new(position as usize + 1)];
        self.elapsed.extend(network.elapsed.iter().map(|&(at, elapsed)| (child(at), elapsed)));
        self.mistake = self.mistake.or(network.mistake.map(|mistake| (id, mistake)));
        let translations = translations.into_iter().map(|translation| {
            let pool = self.extent.pool(translation.result);
            (translation, pool)
        });
        let wiring = Wiring {
            network: network.id,
            end: self.structure.len(),
            graph,
            translations: translations.collect(),
            select,
        };
        let shape = self.add_shape(interface, Inside::Coupled(wiring));
        self.examples[shape as usize] = id;
        self.structure.tree[id as usize].shape = shape;
    }

    fn merge(&mut self, interface: Interface, new: Box<dyn Group>) -> Result<(u32, Place), Error> {
        let (group, shape, slot) = if let Some(&(group, shape)) = self.kinds.get(&interface) {
            let slot = self.groups[group].len() as u32;
            self.groups[group].absorb(new);
            (group, shape, slot)
        } else {
            let shape = self.add_shape(interface.clone(), Inside::Atomic(Layout::default()));
            self.kinds.insert(interface, (self.groups.len(), shape));
            self.groups.push(new);
            self.shapes_of_groups.push(shape);
            (self.groups.len() - 1, shape, 0)
        };
        match u16::try_from(group) {
            Ok(group) if group != Place::COUPLED.group => Ok((shape, Place { group, slot })),
            _ => Err(Error::invalid(
                "the model has more than 65,535 different kinds of atomic model: let its \
                 components share types and port names",
            )),
        }
    }

    fn add_shape(&mut self, interface: Interface, inside: Inside) -> u32 {
        self.structure.shapes.push(Shape { interface, inside });
        self.examples.push(0);
        self.structure.shapes.len() as u32 - 1
    }

    fn add_component(
        &mut self,
        name: &str,
        parent: u32,
        shape: u32,
        place: Place,
    ) -> Result<(), Error> {
        let id = self.structure.len();
        self.structure.names.push_str(name);
        let name_end = u32::try_from(self.structure.names.len())
            .map_err(|_| Error::invalid("the components' names take over 4 GB: shorten them"))?;
        self.structure.tree.push(TreeEntry { parent, name_end, shape });
        self.places.push(place);
        if let Some(example @ 0) = self.examples.get_mut(shape as usize) {
            *example = id;
        }
        Ok(())
    }

    fn validate(&self) -> Result<(), Error> {
        let structure = &self.structure;
        if let Some((id, mistake)) = self.mistake {
            return Err(validate::explain(structure, id, mistake));
        }
        self.examples.iter().try_for_each(|&id| {
            validate::interface(structure, id)?;
            structure.wiring(id).map_or(Ok(()), |wiring| validate::wiring(structure, id, wiring))
        })
    }

    /// Gives each group its share of the bags, routes, streams and meters.
    fn lay_out(&mut self) {
        for (group, &shape) in self.groups.iter_mut().zip(&self.shapes_of_groups) {
            let shape = &mut self.structure.shapes[shape as usize];
            let layout = self.extent.allot(&shape.interface, group.len());
            group.set_layout(layout.clone());
            shape.inside = Inside::Atomic(layout);
        }
        let structure = &self.structure;
        let mut measures = MeasureTable::default();
        let owners = LazyCell::new(|| {
            Arc::new(Owners { tree: structure.tree.clone(), names: structure.names.clone() })
        });
        let count = (0..structure.len()).map(|id| structure.interface(id).measures().len()).sum();
        measures.infos.reserve_exact(count);
        let mut has_streams = vec![false; self.places.len()];
        for (id, place) in (0..).zip(&self.places) {
            let Some(layout) = structure.layout(id) else { continue };
            let interface = structure.interface(id);
            has_streams[id as usize] = !interface.purposes.is_empty();
            let first = layout.range(METERS, place.slot).start;
            measures.meters.extend(interface.measures().iter().map(|own| first + own.meter));
            measures.infos.extend(interface.measures().iter().map(|own| {
                let mut info = own.clone();
                info.name.set_owner(&owners, id);
                info
            }));
        }
        for id in (1..structure.len()).rev() {
            has_streams[structure.entry(id).parent as usize] |= has_streams[id as usize];
        }
        self.structure.measures = Arc::new(measures);
        self.structure.has_streams = has_streams;
        self.elapsed.sort_by_key(|&(id, _)| id);
    }
}
