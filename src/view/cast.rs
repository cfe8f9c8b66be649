//! The components that a page holds.

use std::collections::HashMap;

use super::line::Part;

const MOST_COMPARED: usize = 10_000;

pub(super) struct Cast {
    /// The kept components, depth first, with their indices renumbered.
    pub(super) parts: Vec<Part>,
    /// For each of those, whether the page has its transitions.
    pub(super) is_recorded: Vec<bool>,
    /// Each component's index here, if it was kept.
    renumbered: Vec<Option<usize>>,
    tree: Tree,
    pub(super) total: usize,
}

/// The children of each coupled model in the trace, by name. Whole paths would grow with the square
/// of the depth.
struct Tree(HashMap<usize, HashMap<String, usize>>);

impl Tree {
    /// The component at a path. Failing that: the last one on the way, the path up to the name that
    /// it lacks, and that name.
    fn find<'a>(&self, path: &'a str) -> Result<usize, (usize, &'a str, &'a str)> {
        let (mut at, mut start) = (0, 0);
        for name in path.split('.').filter(|_| !path.is_empty()) {
            let child = self.0.get(&at).and_then(|children| children.get(name));
            at = *child.ok_or((at, &path[..start], name))?;
            start += name.len() + 1;
        }
        Ok(at)
    }

    /// For each component, whether it is under one of these paths. With none, all are.
    fn within(&self, parts: &[Part], filter: &[String]) -> Vec<bool> {
        let mut is_within = vec![filter.is_empty(); parts.len()];
        filter.iter().flat_map(|path| self.find(path)).for_each(|top| is_within[top] = true);
        for (index, part) in parts.iter().enumerate() {
            is_within[index] |= part.parent.is_some_and(|parent| is_within[parent]);
        }
        is_within
    }
}

/// The tree, if the list is one in depth-first order with sound couplings.
fn tree(parts: &[Part]) -> Result<Tree, String> {
    let (mut tree, mut open) = (Tree(HashMap::new()), Vec::new());
    for (index, part) in parts.iter().enumerate() {
        let damaged = |what| Err(format!("the header is damaged: `{}` {what}", part.name));
        while open.last().is_some_and(|&last| Some(last) != part.parent) {
            open.pop();
        }
        match (index, part.parent) {
            (0, None) if part.path.is_none() => {}
            (1.., Some(parent)) if !open.is_empty() => {
                tree.0.entry(parent).or_default().insert(part.name.clone(), index);
            }
            _ => return damaged("does not follow its parent"),
        }
        if part.path.is_none() {
            open.push(index);
        } else if !part.last.0.is_finite() {
            return damaged("has no `last`");
        }
        let is_child = |other| parts.get(other).is_some_and(|it: &Part| it.parent == Some(index));
        let has_port = |(other, port): &(usize, String), is_source: bool| {
            (*other == index || is_child(*other)) && {
                let (owner, is_input) = (&parts[*other], is_source == (*other == index));
                (if is_input { &owner.inputs } else { &owner.outputs }).contains(port)
            }
        };
        let mut wires = part.couplings.iter().flatten();
        if !wires.all(|wire| has_port(&wire.from, true) && has_port(&wire.to, false)) {
            return damaged("has a coupling to a port that is not there");
        }
    }
    if parts.is_empty() { Err("the header has no components".to_owned()) } else { Ok(tree) }
}

impl Cast {
    /// Records what passes both filters. A model of more than `limit` components is pruned to the
    /// first that are recorded, with the coupled models around them.
    pub(super) fn new(
        parts: Vec<Part>,
        filters: [&[String]; 2],
        limit: usize,
    ) -> Result<Cast, String> {
        let (tree, total) = (tree(&parts)?, parts.len());
        let within = filters.map(|only| tree.within(&parts, only));
        let is_wanted = |index: usize| within.iter().all(|is_within| is_within[index]);
        let mut is_kept = vec![total <= limit; total];
        is_kept[0] = true;
        let mut count = 1;
        for index in (0..total).filter(|&index| total > limit && is_wanted(index)) {
            let mut above = Some(index).filter(|_| count < limit);
            while let Some(at) = above.filter(|&at| !is_kept[at]) {
                (is_kept[at], count, above) = (true, count + 1, parts[at].parent);
            }
        }
        let mut numbers = 0..;
        let new: Vec<_> =
            is_kept.iter().map(|&is| if is { numbers.next() } else { None }).collect();
        let is_recorded = (0..total).filter(|&index| is_kept[index]).map(is_wanted).collect();
        let renumber = |index: &mut usize| {
            new.get(*index).copied().flatten().map(|new| *index = new).is_some()
        };
        let kept = parts.into_iter().zip(&is_kept).filter(|(_, is)| **is).map(|(mut part, _)| {
            part.parent = part.parent.and_then(|parent| new[parent]);
            part.select.iter_mut().for_each(|order| order.retain_mut(renumber));
            if let Some(wires) = &mut part.couplings {
                wires.retain_mut(|wire| renumber(&mut wire.from.0) && renumber(&mut wire.to.0));
            }
            part
        });
        let parts = kept.collect();
        Ok(Cast { parts, is_recorded, renumbered: new, tree, total })
    }

    pub(super) fn find(&self, path: &str) -> Result<Option<usize>, String> {
        self.tree.find(path).map(|index| self.renumbered[index]).map_err(|(parent, above, name)| {
            let siblings = self.tree.0.get(&parent).into_iter().flat_map(HashMap::keys);
            let mut known: Vec<String> = siblings.cloned().collect();
            known.sort_unstable();
            let known = known.iter().take(MOST_COMPARED).map(|name| format!("{above}{name}"));
            let hint = devs_core::suggest(&format!("{above}{name}"), known);
            format!("the model has no component `{path}`: {hint}")
        })
    }
}
