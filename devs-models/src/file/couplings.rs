//! The `couplings` of a coupled type, or of a file's top level.

use std::ops::Range;

use devs_core::suggest;
use indexmap::IndexSet;

use super::names;
use super::network::{Cargo, NetworkSpec, Side};
use crate::reader::{FileError, Item};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct CouplingSpec {
    pub(super) from: End,
    pub(super) to: End,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct End {
    /// None for a port of the coupled model itself.
    pub(super) component: Option<usize>,
    pub(super) is_input: bool,
    pub(super) port: usize,
}

fn side(network: &NetworkSpec, component: Option<usize>, is_input: bool) -> &Side {
    let ports = component.map_or(&network.ports, |index| &network.components[index].ports);
    if is_input { &ports.inputs } else { &ports.outputs }
}

impl End {
    pub(super) fn name(self, network: &NetworkSpec) -> &str {
        &side(network, self.component, self.is_input).names[self.port]
    }

    pub(super) fn cargo(self, network: &NetworkSpec) -> Cargo {
        side(network, self.component, self.is_input).cargo[self.port]
    }
}

pub(super) fn read(items: &[Item], network: &NetworkSpec) -> Result<Vec<CouplingSpec>, FileError> {
    let mut couplings = IndexSet::new();
    for item in items {
        let text = item.text()?;
        let mut arrows = text.match_indices("->").chain(text.match_indices('→'));
        let (Some((at, arrow)), None) = (arrows.next(), arrows.next()) else {
            return Err(item.error("write a coupling with one arrow, as in `desk.out -> exit.in`"));
        };
        let from = read_end(item, 0..at, true, network)?;
        let to = read_end(item, at + arrow.len()..text.len(), false, network)?;
        let fault = match (from.component, to.component) {
            (None, None) => {
                "an input cannot be coupled straight to an output: put a component between"
            }
            (from, to) if from == to => {
                "a component cannot be coupled to itself: put another component in the loop"
            }
            _ if couplings.insert(CouplingSpec { from, to }) => continue,
            _ => "this coupling is made twice: remove one",
        };
        return Err(item.error(fault));
    }
    Ok(couplings.into_iter().collect())
}

fn read_end(
    item: &Item,
    bytes: Range<usize>,
    is_start: bool,
    network: &NetworkSpec,
) -> Result<End, FileError> {
    let whole = item.text()?;
    let text = whole[bytes.clone()].trim();
    let start = bytes.end - whole[bytes].trim_start().len();
    let place = item.place().within(whole, start..start + text.len());
    let (component, port) = match text.split_once('.') {
        Some((name, port)) => {
            let component =
                names::find("component", name.trim(), &place, &network.component_names)?;
            (Some(component), port.trim())
        }
        None => (None, text),
    };
    let is_input = is_start == component.is_none();
    let known = &side(network, component, is_input).names;
    if let Some(port) = known.get_index_of(port) {
        return Ok(End { component, is_input, port });
    }
    let (wanted, other) = if is_input { ("input", "output") } else { ("output", "input") };
    let owner = component.map_or(&network.name, |index| &network.component_names[index]);
    Err(place.error(if port.contains('.') {
        format!("`{text}` crosses a level: give `{owner}` a port, and couple to that")
    } else if side(network, component, !is_input).names.contains(port) {
        let verb = if is_start { "start" } else { "end" };
        format!("`{text}` is an {other}, so a coupling cannot {verb} there: check the direction")
    } else if component.is_none() && network.component_names.contains(port) {
        let example = if is_start { "out" } else { "in" };
        format!("`{port}` is a component: name one of its ports, as in `{port}.{example}`")
    } else if component.is_none() && known.is_empty() {
        format!("unknown port `{port}`: write `component.port`, or declare it in `{wanted}s`")
    } else {
        format!("`{owner}` has no {wanted} `{port}`: {}", suggest(port, known))
    }))
}
