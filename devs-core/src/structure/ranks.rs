//! Closure under coupling for select: one order over all the components.

use crate::Structure;
use crate::model::select::Select;

/// A depth-first numbering that visits children in select order. Where every select is an order,
/// the hierarchy picks the imminent model of lowest rank. A subtree is a range of ranks.
pub(crate) struct Ranks {
    pub(crate) of_id: Vec<u32>,
    pub(crate) ids: Vec<u32>,
    /// For each component, the outermost coupled model above it that selects by a function.
    /// It is empty if there is no such model anywhere.
    pub(crate) deciders: Vec<Option<u32>>,
}

impl Ranks {
    pub(crate) fn of(structure: &Structure) -> Ranks {
        let len = structure.len() as usize;
        let mut ranks =
            Ranks { of_id: vec![0; len], ids: Vec::with_capacity(len), deciders: Vec::new() };
        let mut stack = vec![0];
        while let Some(id) = stack.pop() {
            ranks.of_id[id as usize] = ranks.ids.len() as u32;
            ranks.ids.push(id);
            let Some(wiring) = structure.wiring(id) else { continue };
            let first = stack.len();
            stack.extend(wiring.children().rev());
            stack[first..].sort_by_cached_key(|&id| !wiring.select.rank(structure.position(id)));
            if matches!(wiring.select, Select::Function(_)) {
                ranks.deciders.resize(len, None);
                if ranks.deciders[id as usize].is_none() {
                    ranks.deciders[id as usize..structure.subtree(id).end as usize].fill(Some(id));
                }
            }
        }
        ranks
    }
}
