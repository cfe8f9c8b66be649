//! The names that a model file declares and refers to.

use std::collections::HashSet;

use devs_core::suggest;
use indexmap::IndexSet;

use crate::expression::KEYWORDS;
use crate::reader::{FileError, Item, Place, Table};

/// Checks a name that paths and couplings will hold.
pub(super) fn check<'a>(what: &str, name: &'a str, place: &Place) -> Result<&'a str, FileError> {
    let is_odd = name.contains(|c: char| matches!(c, '.' | '→') || c.is_control());
    if is_odd || name.is_empty() || name.trim() != name || name.contains("->") {
        return Err(place.error(format!(
            "{name:?} cannot name a {what}: give a name with no dot, no arrow and no space at its ends"
        )));
    }
    Ok(name)
}

/// Checks a key that expressions will use as a name.
pub(super) fn check_operand<'a>(
    what: &str,
    item: &'a Item,
    reserved: &[&str],
) -> Result<&'a str, FileError> {
    let name = item.key();
    if KEYWORDS.contains(&name) || reserved.contains(&name) {
        let message = format!("`{name}` has a meaning in expressions: rename this {what}");
        return Err(item.key_error(message));
    }
    Ok(name)
}

/// The ports of a machine or a coupled type in one direction, with where each is declared.
#[derive(Debug, Default)]
pub(super) struct PortList {
    pub(super) names: IndexSet<String>,
    pub(super) places: Vec<Place>,
}

impl PortList {
    pub(super) fn read(table: &Table, key: &str) -> Result<PortList, FileError> {
        let mut ports = PortList::default();
        for item in table.elements(key)? {
            let name = check("port", item.text()?, item.place())?;
            if !ports.names.insert(name.to_owned()) {
                return Err(item.error(format!("`{key}` lists `{name}` twice: remove one")));
            }
            ports.places.push(item.place().clone());
        }
        Ok(ports)
    }
}

/// The position of a name among the known ones.
pub(super) fn find(
    what: &str,
    name: &str,
    place: &Place,
    known: &IndexSet<String>,
) -> Result<usize, FileError> {
    (known.get_index_of(name))
        .ok_or_else(|| place.error(format!("unknown {what} `{name}`: {}", suggest(name, known))))
}

/// The position of the name that an item holds.
pub(super) fn find_value(
    what: &str,
    item: &Item,
    known: &IndexSet<String>,
) -> Result<usize, FileError> {
    find(what, item.text()?, item.place(), known)
}

/// Orders things so that each comes after those that it `uses`. The error is a cycle.
pub(super) fn dependency_order(uses: &[Vec<usize>]) -> Result<Vec<usize>, Vec<usize>> {
    #[derive(Clone, Copy, PartialEq)]
    enum Visit {
        Never,
        Open,
        Done,
    }
    let (mut order, mut visits) = (Vec::new(), vec![Visit::Never; uses.len()]);
    let mut path: Vec<(usize, std::slice::Iter<'_, usize>)> = Vec::new();
    let mut roots = 0..uses.len();
    loop {
        let next = match path.last_mut() {
            Some((_, rest)) => rest.next().copied(),
            None => roots.next(),
        };
        match next.map(|node| (node, visits[node])) {
            Some((_, Visit::Done)) => {}
            Some((node, Visit::Never)) => {
                visits[node] = Visit::Open;
                path.push((node, uses[node].iter()));
            }
            Some((node, Visit::Open)) => {
                return Err(path.iter().map(|step| step.0).skip_while(|&n| n != node).collect());
            }
            None => {
                let Some((node, _)) = path.pop() else { return Ok(order) };
                visits[node] = Visit::Done;
                order.push(node);
            }
        }
    }
}

/// A cycle as `a -> b -> a`.
pub(super) fn spell_cycle<'a>(cycle: &[usize], name: impl Fn(usize) -> &'a str) -> String {
    cycle.iter().chain(cycle.first()).map(|&node| name(node)).collect::<Vec<_>>().join(" -> ")
}

/// Runs `read` with some more names known. The set is lent, to spare each type a copy of it.
pub(super) fn with_names<'a, T>(
    known: &mut HashSet<&'a str>,
    more: impl IntoIterator<Item = &'a str>,
    read: impl FnOnce(&mut HashSet<&'a str>) -> T,
) -> T {
    let added: Vec<&str> = more.into_iter().filter(|&name| known.insert(name)).collect();
    let result = read(known);
    added.iter().for_each(|name| _ = known.remove(name));
    result
}

/// Whatever could be a name in the strings of an item.
pub(super) fn words(item: &Item) -> impl Iterator<Item = &str> {
    let is_gap = |c: char| {
        c.is_ascii() && !c.is_alphanumeric() && c != '_'
            || "−×·÷≠≤≥".contains(c)
            || c.is_whitespace()
    };
    item.texts().into_iter().flat_map(move |text| {
        text.split(is_gap).chain(text.split('`')).chain(text.split(move |c| c != '.' && is_gap(c)))
    })
}
