//! A coupled model while it is being built, with its types erased.

use std::any::{Any, TypeId};
use std::sync::atomic::{AtomicU32, Ordering};

use petgraph::graph::{DiGraph, NodeIndex};

use super::coupling::End;
use super::select::Select;
use crate::engine::group::{Group, Simulators};
use crate::engine::pool::Translation;
use crate::{Atomic, ChildId, Interface, Time};

/// An edge of the graph: a coupling between ports of the two nodes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Wire {
    pub(crate) from: u32,
    pub(crate) to: u32,
    /// An index into the coupled model's translations, or `Wire::PLAIN`.
    pub(crate) translation: u32,
}

impl Wire {
    pub(crate) const PLAIN: u32 = u32::MAX;
}

/// Node 0 is the coupled model itself, and node i + 1 its i-th child. A node's weight is the
/// component's id, which assembly fills in.
pub(crate) type Graph = DiGraph<u32, Wire>;

/// Where a child is kept.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    /// An index into `groups`, or `Member::COUPLED`.
    pub(crate) group: u32,
    /// An index into that group, or into `networks`.
    pub(crate) slot: u32,
}

impl Member {
    pub(crate) const COUPLED: u32 = u32::MAX;
}

/// A misuse of the builder. It is reported on assembly, when the path is known.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Mistake {
    /// The end belongs to another coupled model, or names a port that is not there.
    StrayEnd {
        end: End,
        is_source: bool,
    },
    StrayChild(ChildId),
    SelectedTwice(ChildId),
    ElapsedOfCoupled(ChildId),
}

pub(crate) struct Network {
    /// Tells this model's handles from those of any other.
    pub(crate) id: u32,
    pub(crate) name: String,
    pub(crate) interface: Interface,
    /// The children's names end to end: a million `String`s would double a large model's size.
    pub(crate) names: String,
    pub(crate) name_ends: Vec<usize>,
    pub(crate) members: Vec<Member>,
    /// Atomic children, kept together by type and interface.
    pub(crate) groups: Vec<(Interface, Box<dyn Group>)>,
    pub(crate) networks: Subnetworks,
    pub(crate) graph: Graph,
    pub(crate) translations: Vec<Translation>,
    pub(crate) select: Select,
    pub(crate) select_order: Vec<u32>,
    pub(crate) elapsed: Vec<(u32, Time)>,
    pub(crate) mistake: Option<Mistake>,
}

/// Drops level by level, so that depth cannot overflow the stack.
#[derive(Default)]
pub(crate) struct Subnetworks(pub(crate) Vec<Network>);

impl Drop for Subnetworks {
    fn drop(&mut self) {
        while let Some(mut network) = self.0.pop() {
            self.0.append(&mut network.networks.0);
        }
    }
}

impl Network {
    /// How many of the latest groups a new child is compared with. Assembly merges the rest.
    const GROUPS_SEARCHED: usize = 16;

    pub(crate) fn new(name: &str, interface: Interface) -> Network {
        static NEXT_ID: AtomicU32 = AtomicU32::new(0);
        let mut graph = Graph::default();
        graph.add_node(0);
        Network {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed) % u32::MAX + 1,
            name: name.to_owned(),
            interface,
            names: String::new(),
            name_ends: Vec::new(),
            members: Vec::new(),
            groups: Vec::new(),
            networks: Subnetworks::default(),
            graph,
            translations: Vec::new(),
            select: Select::AsAdded,
            select_order: Vec::new(),
            elapsed: Vec::new(),
            mistake: None,
        }
    }

    pub(crate) fn add_atomic<M: Atomic>(&mut self, name: &str, model: M) -> ChildId {
        let own = (!M::UNIFORM).then(|| Interface::of(&model));
        let fits = |interface: &Interface| match &own {
            Some(own) => own == interface,
            None => interface.owner == TypeId::of::<M>(),
        };
        let mut latest = (0..self.groups.len()).rev().take(Network::GROUPS_SEARCHED);
        let group = latest.find(|&group| fits(&self.groups[group].0)).unwrap_or_else(|| {
            let interface = own.unwrap_or_else(|| Interface::of(&model));
            self.groups.push((interface, Box::new(Simulators::<M>::default())));
            self.groups.len() - 1
        });
        let simulators: &mut dyn Any = &mut *self.groups[group].1;
        let simulators = simulators.downcast_mut::<Simulators<M>>();
        let slot = simulators.expect("an interface records its owner's type").push(model);
        self.add_member(name, Member { group: group as u32, slot })
    }

    pub(crate) fn add_network(&mut self, name: &str, network: Network) -> ChildId {
        let slot = self.networks.0.len() as u32;
        self.networks.0.push(network);
        self.add_member(name, Member { group: Member::COUPLED, slot })
    }

    fn add_member(&mut self, name: &str, member: Member) -> ChildId {
        self.names.push_str(name);
        self.name_ends.push(self.names.len());
        self.members.push(member);
        self.graph.add_node(0);
        ChildId { network: self.id, position: self.members.len() as u32 - 1 }
    }

    /// The interface of a graph node, and the id that ports made by it at run time carry.
    pub(crate) fn node(&self, node: u32) -> (&Interface, u32) {
        match node.checked_sub(1).map(|position| self.members[position as usize]) {
            None => (&self.interface, self.id),
            Some(Member { group: Member::COUPLED, slot }) => {
                let network = &self.networks.0[slot as usize];
                (&network.interface, network.id)
            }
            Some(Member { group, .. }) => (&self.groups[group as usize].0, 0),
        }
    }

    pub(crate) fn couple(&mut self, from: (End, TypeId), to: (End, TypeId), translation: u32) {
        if let (Some(from_port), Some(to_port)) = (self.port(from, true), self.port(to, false)) {
            let node = |end: End| NodeIndex::new(end.node as usize);
            let wire = Wire { from: from_port, to: to_port, translation };
            self.graph.add_edge(node(from.0), node(to.0), wire);
        }
    }

    fn port(&mut self, (end, message): (End, TypeId), is_source: bool) -> Option<u32> {
        let position = (end.network == self.id).then(|| self.node(end.node)).and_then(|node| {
            let (interface, maker) = node;
            let position = interface.side(is_source == (end.node == 0)).resolve(end.port, message);
            position.filter(|_| end.port.maker == 0 || end.port.maker == maker)
        });
        if position.is_none() {
            self.note(Mistake::StrayEnd { end, is_source });
        }
        position
    }

    /// Whether the child is this model's own. If not, that is noted as a mistake.
    pub(crate) fn owns(&mut self, child: ChildId) -> bool {
        if child.network != self.id {
            self.note(Mistake::StrayChild(child));
        }
        child.network == self.id
    }

    pub(crate) fn note(&mut self, mistake: Mistake) {
        self.mistake.get_or_insert(mistake);
    }
}
