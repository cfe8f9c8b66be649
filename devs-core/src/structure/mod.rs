//! A model's fixed shape: the tree of components, their couplings, and the flattened routes.

mod assemble;
pub(crate) mod blueprint;
pub(crate) mod component;
pub(crate) mod measure_name;
pub(crate) mod ranks;
pub(crate) mod routes;
mod validate;

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use petgraph::graph::NodeIndex;

use self::ranks::Ranks;
use crate::engine::layout::Layout;
use crate::engine::pool::Translation;
use crate::model::network::Graph;
use crate::model::select::Select;
use crate::{Component, Endpoint, Error, Imminent, Interface, MeasureInfo};

/// A component's place in the tree. Components are numbered depth first from the root, which is
/// 0, so a subtree is a range of ids.
#[derive(Debug, Clone, Copy)]
pub(crate) struct TreeEntry {
    pub(crate) parent: u32,
    name_end: u32,
    shape: u32,
}

/// The inside of a coupled model.
pub(crate) struct Wiring {
    pub(crate) network: u32,
    /// One past the last id in its subtree.
    end: u32,
    pub(crate) graph: Graph,
    /// Each with the pool of its results.
    pub(crate) translations: Vec<(Translation, u32)>,
    pub(crate) select: Select,
}

impl Wiring {
    /// The id of the component at a node of the graph.
    pub(crate) fn id(&self, node: NodeIndex) -> u32 {
        self.graph[node]
    }

    pub(crate) fn children(&self) -> impl DoubleEndedIterator<Item = u32> + ExactSizeIterator {
        self.graph.raw_nodes()[1..].iter().map(|node| node.weight)
    }
}

/// What the atomic models of one group share, or one coupled model has.
struct Shape {
    interface: Interface,
    inside: Inside,
}

enum Inside {
    Atomic(Layout),
    Coupled(Wiring),
}

/// The measures of the whole model, depth first, and the meter that keeps each.
#[derive(Debug, Default)]
pub(crate) struct MeasureTable {
    pub(crate) infos: Vec<MeasureInfo>,
    pub(crate) meters: Vec<usize>,
}

/// The validated shape of a whole model: its components, ports, couplings and measures.
///
/// A [`Blueprint`](crate::Blueprint) and a [`RootCoordinator`](crate::RootCoordinator) each have
/// one. Walk it from [`root`](Structure::root), or look a component up with
/// [`find`](Structure::find).
pub struct Structure {
    tree: Vec<TreeEntry>,
    names: String,
    shapes: Vec<Shape>,
    pub(crate) measures: std::sync::Arc<MeasureTable>,
    /// The components that have a random stream, or hold one that does.
    pub(crate) has_streams: Vec<bool>,
    ranks: OnceLock<Ranks>,
}

impl Structure {
    /// The root coupled model.
    pub fn root(&self) -> Component<'_> {
        self.component(0)
    }

    /// Every component, depth first, starting with the root.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Component<'_>> + DoubleEndedIterator {
        (0..self.len()).map(|id| self.component(id))
    }

    /// The component with this [`index`](Component::index).
    pub fn get(&self, index: usize) -> Option<Component<'_>> {
        (index < self.tree.len()).then(|| self.component(index as u32))
    }

    /// The component at a path below the root, such as `line.weld`. The empty path is the root.
    ///
    /// # Errors
    /// If there is none. The error suggests the nearest path.
    pub fn find(&self, path: &str) -> Result<Component<'_>, Error> {
        const MOST_COMPARED: usize = 10_000;
        let mut names = path.split('.').filter(|_| !path.is_empty());
        let found =
            names.try_fold(self.root(), |at, name| at.children().find(|c| c.name() == name));
        found.ok_or_else(|| {
            let paths = self.components().skip(1).take(MOST_COMPARED).map(Component::path);
            Error::unknown("component", path, paths)
        })
    }

    /// Every measure, named by its path.
    pub fn measures(&self) -> &[MeasureInfo] {
        &self.measures.infos
    }

    /// The ports that lack a coupling, outside their component or inside a coupled one. The root's
    /// need none outside.
    pub fn unconnected_ports(&self) -> impl Iterator<Item = Endpoint<'_>> {
        let key = |end: Endpoint<'_>, is_source| {
            (end.component().id, end.is_input(), end.index(), is_source)
        };
        let couplings = self.components().flat_map(Component::couplings);
        let coupled: HashSet<_> =
            couplings.flat_map(|c| [key(c.from(), true), key(c.to(), false)]).collect();
        self.components().flat_map(|c| c.inputs().chain(c.outputs())).filter(move |&end| {
            let has_outside =
                end.component().id == 0 || coupled.contains(&key(end, !end.is_input()));
            let has_inside =
                end.component().is_atomic() || coupled.contains(&key(end, end.is_input()));
            !(has_outside && has_inside)
        })
    }

    pub(crate) fn component(&self, id: u32) -> Component<'_> {
        Component { structure: self, id }
    }

    pub(crate) fn len(&self) -> u32 {
        self.tree.len() as u32
    }

    pub(crate) fn entry(&self, id: u32) -> &TreeEntry {
        &self.tree[id as usize]
    }

    pub(crate) fn subtree(&self, id: u32) -> Range<u32> {
        id..self.wiring(id).map_or(id + 1, |wiring| wiring.end)
    }

    /// A component's position among its siblings.
    pub(crate) fn position(&self, id: u32) -> u32 {
        let siblings = self.wiring(self.entry(id).parent).expect("a parent is coupled");
        siblings.graph.raw_nodes()[1..].partition_point(|node| node.weight < id) as u32
    }

    pub(crate) fn name(&self, id: u32) -> &str {
        let start = id.checked_sub(1).map_or(0, |before| self.entry(before).name_end);
        &self.names[start as usize..self.entry(id).name_end as usize]
    }

    /// The path for an error message, in which the root goes by its own name.
    pub(crate) fn label(&self, id: u32) -> String {
        if id == 0 { self.name(0).to_owned() } else { self.component(id).path() }
    }

    pub(crate) fn interface(&self, id: u32) -> &Interface {
        &self.shapes[self.entry(id).shape as usize].interface
    }

    pub(crate) fn wiring(&self, id: u32) -> Option<&Wiring> {
        match &self.shapes[self.entry(id).shape as usize].inside {
            Inside::Coupled(wiring) => Some(wiring),
            Inside::Atomic(_) => None,
        }
    }

    pub(crate) fn layout(&self, id: u32) -> Option<&Layout> {
        match &self.shapes[self.entry(id).shape as usize].inside {
            Inside::Atomic(layout) => Some(layout),
            Inside::Coupled(_) => None,
        }
    }

    pub(crate) fn ranks(&self) -> &Ranks {
        self.ranks.get_or_init(|| Ranks::of(self))
    }

    /// Applies a coupled model's select to its imminent children, given in the order added.
    pub(crate) fn select(&self, wiring: &Wiring, imminent: &[u32]) -> u32 {
        match &wiring.select {
            Select::Function(select) if imminent.len() > 1 => {
                let choice =
                    select(&Imminent { structure: self, network: wiring.network, ids: imminent });
                let count = imminent.len();
                assert!(choice < count, "select chose position {choice} among {count} children");
                imminent[choice]
            }
            order => {
                let rank = |&id: &u32| order.rank(self.position(id));
                imminent.iter().copied().min_by_key(rank).expect("some child is imminent")
            }
        }
    }
}

impl fmt::Debug for Structure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Structure")
            .field("name", &self.name(0))
            .field("components", &self.len())
            .finish_non_exhaustive()
    }
}
