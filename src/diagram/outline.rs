//! Which components get a box, read from a model or from a trace's header.

use std::collections::HashMap;
use std::ops::Range;

use devs_core::{Endpoint, PortInfo, Structure};
use serde::Deserialize;

use super::node::{Link, Node};

const MOST_COMPONENTS: usize = 2_000;
const MOST_COUPLINGS: usize = 10_000;
const MOST_LEVELS: usize = 32;

/// A tree of components, known by their depth-first indices.
trait Tree {
    fn node(&self, span: Range<usize>) -> Node;
    fn children(&self, index: usize) -> impl Iterator<Item = usize>;
    fn links(&self, index: usize) -> impl Iterator<Item = Link>;
}

/// Opens coupled models breadth first, each if it fits within the limits.
fn outline(tree: &impl Tree, count: usize) -> Vec<Node> {
    let mut nodes = vec![tree.node(0..count)];
    let mut couplings_left = MOST_COUPLINGS;
    for at in 0.. {
        let Some(&Node { index, end, level, atomic, .. }) = nodes.get(at) else { break };
        if atomic {
            continue;
        }
        let (first, room) = (nodes.len(), MOST_COMPONENTS + 1 - nodes.len());
        let children: Vec<usize> = tree.children(index).take(room + 1).collect();
        let mut links: Vec<Link> = tree.links(index).take(couplings_left + 1).collect();
        if level >= MOST_LEVELS || children.len() > room || links.len() > couplings_left {
            continue;
        }
        couplings_left -= links.len();
        for end in links.iter_mut().flat_map(|link| [&mut link.from, &mut link.to]) {
            end.0 = children.binary_search(&end.0).map_or(at, |position| first + position);
        }
        let ends = children.iter().skip(1).chain([&end]);
        nodes.extend(children.iter().zip(ends).map(|(&child, &end)| Node {
            parent: Some(at),
            level: level + 1,
            ..tree.node(child..end)
        }));
        let node = &mut nodes[at];
        (node.children, node.links, node.folded) = (first..first + children.len(), links, false);
    }
    nodes
}

pub(super) fn of_structure(structure: &Structure) -> Vec<Node> {
    outline(structure, structure.components().len())
}

impl Tree for Structure {
    fn node(&self, span: Range<usize>) -> Node {
        let component = self.get(span.start).expect("the index is a component's");
        let interface = component.interface();
        let ports = [interface.inputs(), interface.outputs()]
            .map(|ports| ports.iter().map(PortInfo::name).collect());
        Node::new(
            span,
            component.name(),
            component.is_atomic().then(|| interface.type_name()),
            ports,
        )
    }

    fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        self.get(index).into_iter().flat_map(|c| c.children()).map(|child| child.index())
    }

    fn links(&self, index: usize) -> impl Iterator<Item = Link> {
        let end = |end: Endpoint<'_>| (end.component().index(), end.index());
        self.get(index).into_iter().flat_map(|c| c.couplings()).map(move |coupling| Link {
            from: end(coupling.from()),
            to: end(coupling.to()),
            translated: coupling.is_translated(),
        })
    }
}

#[derive(Deserialize)]
struct SavedComponent<'a> {
    name: &'a str,
    #[serde(rename = "type")]
    type_name: &'a str,
    parent: Option<usize>,
    inputs: Vec<&'a str>,
    outputs: Vec<&'a str>,
    couplings: Option<Vec<SavedCoupling<'a>>>,
    #[serde(skip)]
    children: Vec<usize>,
    #[serde(skip)]
    links: Vec<Link>,
}

#[derive(Deserialize)]
struct SavedCoupling<'a> {
    #[serde(borrow)]
    from: (usize, &'a str),
    to: (usize, &'a str),
    #[serde(default)]
    translated: bool,
}

pub(super) fn of_trace(structure: &serde_json::Value) -> Result<Vec<Node>, String> {
    let mut saved = Vec::<SavedComponent>::deserialize(structure).map_err(|e| e.to_string())?;
    if saved.first().is_none_or(|root| root.parent.is_some()) {
        return Err("it does not start with the root".to_owned());
    }
    let mut ancestors = vec![0];
    for index in 1..saved.len() {
        let SavedComponent { name, parent, .. } = saved[index];
        while ancestors.pop_if(|last| Some(*last) != parent).is_some() {}
        match ancestors.last() {
            Some(&parent) if saved[parent].couplings.is_some() => {
                saved[parent].children.push(index)
            }
            _ => return Err(format!("`{name}` does not follow a coupled model that holds it")),
        }
        ancestors.push(index);
    }
    let mut positions = HashMap::new();
    for (index, component) in saved.iter().enumerate() {
        for (is_input, ports) in [(true, &component.inputs), (false, &component.outputs)] {
            positions
                .extend(ports.iter().zip(0..).map(|(&port, at)| ((index, is_input, port), at)));
        }
    }
    for index in 0..saved.len() {
        let holder = &saved[index];
        let end = |(component, port): (usize, &str), is_source: bool| {
            let is_own = component == index;
            let position = positions.get(&(component, is_own == is_source, port));
            let position = position.filter(|_| is_own || saved[component].parent == Some(index));
            position.map(|&position| (component, position)).ok_or_else(|| {
                format!("a coupling in `{}` names a port `{port}` that is not there", holder.name)
            })
        };
        let links = holder.couplings.iter().flatten().map(|c| {
            Ok(Link { from: end(c.from, true)?, to: end(c.to, false)?, translated: c.translated })
        });
        saved[index].links = links.collect::<Result<_, String>>()?;
    }
    Ok(outline(&saved, saved.len()))
}

impl Tree for Vec<SavedComponent<'_>> {
    fn node(&self, span: Range<usize>) -> Node {
        let saved = &self[span.start];
        let type_name = saved.couplings.is_none().then_some(saved.type_name);
        Node::new(span, saved.name, type_name, [saved.inputs.clone(), saved.outputs.clone()])
    }

    fn children(&self, index: usize) -> impl Iterator<Item = usize> {
        self[index].children.iter().copied()
    }

    fn links(&self, index: usize) -> impl Iterator<Item = Link> {
        self[index].links.iter().copied()
    }
}
