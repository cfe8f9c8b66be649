//! The rules that a model's structure must keep.

use std::collections::HashSet;

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::{Structure, Wiring};
use crate::model::coupling::End;
use crate::model::network::Mistake;
use crate::{ChildId, Error};

/// Checks the names of a component's ports, streams and measures.
pub(super) fn interface(structure: &Structure, id: u32) -> Result<(), Error> {
    let interface = structure.interface(id);
    names(structure, id, "input port", || interface.inputs().iter().map(|port| port.name()))?;
    names(structure, id, "output port", || interface.outputs().iter().map(|port| port.name()))?;
    names(structure, id, "measure", || interface.measures().iter().map(|measure| measure.name()))?;
    if let Some(purpose) = repeated(|| interface.purposes.iter().map(String::as_str)) {
        return Err(duplicate(structure, id, "stream", purpose));
    }
    if structure.wiring(id).is_some() && interface.purposes.len() + interface.measures.len() > 0 {
        return Err(Error::invalid(format_args!(
            "the coupled model `{}` declares a stream or a measure: move it to an atomic model",
            structure.label(id)
        )));
    }
    Ok(())
}

/// Checks the children and couplings of a coupled model.
pub(super) fn wiring(structure: &Structure, id: u32, wiring: &Wiring) -> Result<(), Error> {
    names(structure, id, "component", || wiring.children().map(|child| structure.name(child)))?;
    let ends = |edge: usize| {
        let coupling = structure.component(id).couplings().nth(edge).expect("it is an edge");
        (coupling.from().to_string(), coupling.to().to_string())
    };
    let mut outgoing = Vec::new();
    for node in wiring.graph.node_indices() {
        outgoing.clear();
        for edge in wiring.graph.edges(node) {
            if edge.target() == node {
                let (from, to) = ends(edge.id().index());
                return Err(match node.index() {
                    0 => Error::Feedthrough { from, to },
                    _ => Error::SelfCoupling { from, to },
                });
            }
            outgoing.push(((edge.weight().from, edge.target(), edge.weight().to), edge.id()));
        }
        outgoing.sort_unstable();
        if let Some(pair) = outgoing.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            let (from, to) = ends(pair[0].1.index());
            return Err(Error::DoubledCoupling { from, to });
        }
    }
    Ok(())
}

fn names<'a, I: Iterator<Item = &'a str>>(
    structure: &Structure,
    id: u32,
    what: &'static str,
    names: impl Fn() -> I,
) -> Result<(), Error> {
    let is_invalid =
        |name: &&str| name.is_empty() || name.contains(|c: char| c == '.' || c.is_control());
    if let Some(name) = names().find(is_invalid) {
        return Err(Error::InvalidName { what, path: structure.label(id), name: name.to_owned() });
    }
    repeated(names).map_or(Ok(()), |name| Err(duplicate(structure, id, what, name)))
}

fn duplicate(structure: &Structure, id: u32, what: &'static str, name: &str) -> Error {
    Error::DuplicateName { what, path: structure.component(id).path_of(name) }
}

fn repeated<'a, I: Iterator<Item = &'a str>>(names: impl Fn() -> I) -> Option<&'a str> {
    names().nth(1)?;
    // Sorted hashes rule out a repeat in a quarter of the memory that a set of the names takes.
    let fnv = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    let mut hashes: Vec<u64> =
        names().map(|name| name.bytes().fold(0xcbf2_9ce4_8422_2325, fnv)).collect();
    hashes.sort_unstable();
    hashes.windows(2).find(|pair| pair[0] == pair[1])?;
    let mut seen = HashSet::new();
    names().find(|&name| !seen.insert(name))
}

/// The error for a misuse of the builder of the coupled model `id`.
pub(super) fn explain(structure: &Structure, id: u32, mistake: Mistake) -> Error {
    let path = structure.label(id);
    let locate = |network: u32, node: u32| {
        let mut wirings = (0..structure.len()).filter_map(|id| structure.wiring(id));
        let wiring = wirings.find(|wiring| wiring.network == network)?;
        Some(wiring.id(NodeIndex::new(node as usize)))
    };
    let name = |network: u32, node: u32| match locate(network, node) {
        Some(id) => format!("`{}`", structure.label(id)),
        None => "a component outside the model".to_owned(),
    };
    let child = |child: ChildId| name(child.network, child.position + 1);
    let own_network = structure.wiring(id).map(|wiring| wiring.network);
    match mistake {
        Mistake::StrayEnd { end: End { network, node, .. }, .. }
            if Some(network) != own_network =>
        {
            Error::CrossesLevel { path, stranger: format!("a port of {}", name(network, node)) }
        }
        Mistake::StrayEnd { end, .. } if end.port.maker != 0 => {
            Error::CrossesLevel { path, stranger: format!("a port of {}", name(end.port.maker, 0)) }
        }
        Mistake::StrayEnd { end, is_source } => Error::invalid(format_args!(
            "a coupling in `{path}` {} a port that {} does not have: check its index and its type",
            if is_source { "starts at" } else { "ends at" },
            name(end.network, end.node),
        )),
        Mistake::StrayChild(stray) => Error::CrossesLevel { path, stranger: child(stray) },
        Mistake::SelectedTwice(twice) => Error::invalid(format_args!(
            "the select order of `{path}` lists {} twice: remove one",
            child(twice)
        )),
        Mistake::ElapsedOfCoupled(coupled) => Error::invalid(format_args!(
            "{} is a coupled model, so it has no elapsed time: set that of its atomic models",
            child(coupled)
        )),
    }
}
