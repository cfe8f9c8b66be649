//! Read-only views of a structure.

use std::fmt;

use petgraph::visit::EdgeRef;

use crate::model::network::Wire;
use crate::model::select::Select;
use crate::{Interface, PortInfo, Structure};

/// An atomic or coupled model, at its place in a [`Structure`]. It displays as its path.
#[derive(Clone, Copy)]
pub struct Component<'a> {
    pub(crate) structure: &'a Structure,
    pub(crate) id: u32,
}

impl<'a> Component<'a> {
    /// The depth-first position in the whole model. The root's is 0.
    pub fn index(self) -> usize {
        self.id as usize
    }

    /// The name within its parent.
    pub fn name(self) -> &'a str {
        self.structure.name(self.id)
    }

    /// The names from below the root down to this one, joined by dots. The root's is empty.
    pub fn path(self) -> String {
        let below_root = std::iter::successors(Some(self), |at| at.parent()).filter(|c| c.id != 0);
        let mut names: Vec<&str> = below_root.map(Component::name).collect();
        names.reverse();
        names.join(".")
    }

    /// The coupled model that holds this one.
    pub fn parent(self) -> Option<Component<'a>> {
        (self.id != 0).then(|| self.structure.component(self.structure.entry(self.id).parent))
    }

    /// Whether this is an atomic model.
    pub fn is_atomic(self) -> bool {
        self.structure.wiring(self.id).is_none()
    }

    /// Whether `other` is this component, or lies anywhere inside it.
    pub fn contains(self, other: Component<'_>) -> bool {
        self.structure.subtree(self.id).contains(&other.id)
    }

    /// The type name, ports and measures.
    pub fn interface(self) -> &'a Interface {
        self.structure.interface(self.id)
    }

    /// The children, as they were added. An atomic model has none.
    pub fn children(self) -> impl Iterator<Item = Component<'a>> {
        let ids = self.structure.wiring(self.id).into_iter().flat_map(|wiring| wiring.children());
        ids.map(|id| self.structure.component(id))
    }

    /// The children in the order in which Classic DEVS picks them, unless a function does.
    pub fn select_order(self) -> Option<Vec<Component<'a>>> {
        let select = &self.structure.wiring(self.id)?.select;
        let mut children: Vec<Component<'a>> = self.children().collect();
        children.sort_by_key(|child| select.rank(self.structure.position(child.id)));
        (!matches!(select, Select::Function(_))).then_some(children)
    }

    /// The couplings inside this model, as they were made.
    pub fn couplings(self) -> impl Iterator<Item = Coupling<'a>> {
        self.structure.wiring(self.id).into_iter().flat_map(move |wiring| {
            wiring.graph.edge_references().map(move |edge| {
                let (from, to) = (wiring.id(edge.source()), wiring.id(edge.target()));
                Coupling {
                    from: self.structure.component(from).end(from == self.id, edge.weight().from),
                    to: self.structure.component(to).end(to != self.id, edge.weight().to),
                    is_translated: edge.weight().translation != Wire::PLAIN,
                }
            })
        })
    }

    /// The input ports.
    pub fn inputs(self) -> impl ExactSizeIterator<Item = Endpoint<'a>> {
        (0..self.interface().inputs().len() as u32).map(move |index| self.end(true, index))
    }

    /// The output ports.
    pub fn outputs(self) -> impl ExactSizeIterator<Item = Endpoint<'a>> {
        (0..self.interface().outputs().len() as u32).map(move |index| self.end(false, index))
    }

    pub(crate) fn end(self, is_input: bool, index: u32) -> Endpoint<'a> {
        Endpoint { component: self, is_input, index }
    }

    /// The path of something that this component has, such as a port.
    pub(crate) fn path_of(self, name: &str) -> String {
        if self.id == 0 { name.to_owned() } else { format!("{self}.{name}") }
    }
}

impl PartialEq for Component<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.id == other.id && std::ptr::eq(self.structure, other.structure)
    }
}

impl Eq for Component<'_> {}

impl fmt::Display for Component<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.path())
    }
}

impl fmt::Debug for Component<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Component").field(&self.path()).finish()
    }
}

/// One port of one component. It displays as its path, such as `line.weld.in`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Endpoint<'a> {
    component: Component<'a>,
    is_input: bool,
    index: u32,
}

impl<'a> Endpoint<'a> {
    /// The component that has the port.
    pub fn component(self) -> Component<'a> {
        self.component
    }

    /// Whether it is an input port.
    pub fn is_input(self) -> bool {
        self.is_input
    }

    /// The position among the component's inputs, or among its outputs.
    pub fn index(self) -> usize {
        self.index as usize
    }

    /// The port's name and type.
    pub fn port(self) -> &'a PortInfo {
        &self.component.interface().side(self.is_input).ports[self.index()]
    }
}

impl fmt::Display for Endpoint<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.component.path_of(self.port().name()))
    }
}

/// A coupling inside a coupled model.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Coupling<'a> {
    from: Endpoint<'a>,
    to: Endpoint<'a>,
    is_translated: bool,
}

impl<'a> Coupling<'a> {
    /// A child's output, or the coupled model's own input.
    pub fn from(self) -> Endpoint<'a> {
        self.from
    }

    /// A child's input, or the coupled model's own output.
    pub fn to(self) -> Endpoint<'a> {
        self.to
    }

    /// Whether it has a translation function.
    pub fn is_translated(self) -> bool {
        self.is_translated
    }
}
