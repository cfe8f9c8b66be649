//! The components that a page holds.

use std::collections::HashMap;

use super::line::Part;

pub(super) struct Cast {
    /// The kept components, depth first, with their indices renumbered.
    pub(super) parts: Vec<Part>,
    /// For each of those, whether the page has its transitions.
    pub(super) is_recorded: Vec<bool>,
    /// Every path in the trace, with its index here if it was kept.
    pub(super) by_path: HashMap<String, Option<usize>>,
    pub(super) total: usize,
}

fn is_within(path: &str, filter: &[String]) -> bool {
    let is_under = |top: &String| {
        let rest = path.strip_prefix(top.as_str());
        top.is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    filter.is_empty() || filter.iter().any(is_under)
}

/// Each component's path, if the list is a tree in depth-first order with sound couplings.
fn paths(parts: &[Part]) -> Result<Vec<String>, String> {
    let (mut paths, mut open) = (Vec::<String>::new(), Vec::new());
    for (index, part) in parts.iter().enumerate() {
        let damaged = |what| Err(format!("the header is damaged: `{}` {what}", part.name));
        while open.last().is_some_and(|&last| Some(last) != part.parent) {
            open.pop();
        }
        paths.push(match (index, part.parent) {
            (0, None) if part.path.is_none() => String::new(),
            (1.., Some(0)) => part.name.clone(),
            (1.., Some(parent)) if !open.is_empty() => format!("{}.{}", paths[parent], part.name),
            _ => return damaged("does not follow its parent"),
        });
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
    if paths.is_empty() { Err("the header has no components".to_owned()) } else { Ok(paths) }
}

impl Cast {
    /// Records what passes both filters. A model of more than `limit` components is pruned to the
    /// first that are recorded, with the coupled models around them.
    pub(super) fn new(
        parts: Vec<Part>,
        filters: [&[String]; 2],
        limit: usize,
    ) -> Result<Cast, String> {
        let (paths, total) = (paths(&parts)?, parts.len());
        let is_wanted = |index: usize| filters.iter().all(|only| is_within(&paths[index], only));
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
        Ok(Cast { parts, is_recorded, by_path: paths.into_iter().zip(new).collect(), total })
    }

    pub(super) fn find(&self, path: &str) -> Result<Option<usize>, String> {
        self.by_path.get(path).copied().ok_or_else(|| {
            let mut known: Vec<&str> = self.by_path.keys().map(String::as_str).collect();
            known.retain(|path| !path.is_empty());
            known.sort_unstable();
            let hint = devs_core::suggest(path, known);
            format!("the model has no component `{path}`: {hint}")
        })
    }
}
