//! Sorts a coupled model's children into layers from left to right, with few crossings.

use std::collections::{BTreeMap, BTreeSet};

use rust_sugiyama::configure::{Config, RankingType};

use super::node::Node;

/// Past this many children, plus wires that cross a layer, the order as written is kept: crossing
/// reduction is quadratic and recursive.
const MOST_TO_ORDER: usize = 600;
const MOST_TO_TRANSPOSE: usize = 100;

/// Connected children, layer by layer: each one's position among its siblings, and its row.
pub(super) type Part = Vec<Vec<(usize, usize)>>;

/// For each child, the children at the other ends of its couplings, with the sender's port.
type Neighbours = Vec<Vec<(usize, usize)>>;

pub(super) fn of(nodes: &[Node], at: usize) -> Vec<Part> {
    let (children, links) = (&nodes[at].children, &nodes[at].links);
    let mut receivers: Neighbours = vec![Vec::new(); children.len()];
    let (mut entries, mut is_fed) = (Vec::new(), vec![false; children.len()]);
    for link in links.iter().filter(|link| link.to.0 != at) {
        let to = link.to.0 - children.start;
        if link.from.0 == at {
            entries.push(to);
        } else {
            receivers[link.from.0 - children.start].push((to, link.from.1));
            is_fed[to] = true;
        }
    }
    entries.sort_unstable();
    let sources = (0..children.len()).filter(|&child| !is_fed[child]);
    let order = flow_order(&receivers, sources.chain(entries).chain(0..children.len()));

    // Couplings that go against the flow are feedback, and have no say in the layers.
    let mut senders: Neighbours = vec![Vec::new(); children.len()];
    let (mut rank, mut is_placed) = (vec![0; children.len()], vec![false; children.len()]);
    for &child in &order {
        is_placed[child] = true;
        for &(to, port) in receivers[child].iter().filter(|(to, _)| !is_placed[*to]) {
            senders[to].push((child, port));
            rank[to] = rank[to].max(rank[child] + 1);
        }
    }
    let parts = connected(&senders).into_iter();
    parts.map(|members| rows(ordered(&members, &senders, &rank), &senders)).collect()
}

/// The reverse postorder of a depth-first search, in which only feedback points backwards.
fn flow_order(receivers: &Neighbours, starts: impl Iterator<Item = usize>) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; receivers.len()]);
    for start in starts {
        let mut visit = |child: usize| {
            (!std::mem::replace(&mut is_seen[child], true))
                .then(|| (child, receivers[child].iter()))
        };
        let mut stack = Vec::from_iter(visit(start));
        while let Some((child, rest)) = stack.last_mut() {
            match rest.next() {
                Some(&(next, _)) => stack.extend(visit(next)),
                None => {
                    order.push(*child);
                    stack.pop();
                }
            }
        }
    }
    order.reverse();
    order
}

/// The connected sets of children, each in the order written.
fn connected(senders: &Neighbours) -> Vec<Vec<usize>> {
    let mut sets = petgraph::unionfind::UnionFind::new(senders.len());
    for (child, senders) in senders.iter().enumerate() {
        senders.iter().for_each(|&(sender, _)| _ = sets.union(child, sender));
    }
    let mut members = BTreeMap::<usize, Vec<usize>>::new();
    (0..senders.len()).for_each(|child| members.entry(sets.find(child)).or_default().push(child));
    let mut parts: Vec<_> = members.into_values().collect();
    parts.sort();
    parts
}

/// One connected set as layers, each from top to bottom.
fn ordered(members: &[usize], senders: &Neighbours, rank: &[usize]) -> Vec<Vec<usize>> {
    let local = |child| members.partition_point(|&member| member < child);
    let pairs: BTreeSet<(usize, usize)> = members
        .iter()
        .flat_map(|&to| senders[to].iter().map(move |&(from, _)| (from, to)))
        .collect();
    let work = members.len() + pairs.iter().map(|&(from, to)| rank[to] - rank[from]).sum::<usize>();
    let mut across: Vec<f64> = members.iter().map(|&member| member as f64).collect();
    if members.len() > 2 && work <= MOST_TO_ORDER {
        let edges: Vec<_> =
            pairs.iter().map(|&(a, b)| (local(a) as u32, local(b) as u32)).collect();
        let config = Config {
            ranking_type: RankingType::Up,
            transpose: work <= MOST_TO_TRANSPOSE,
            ..Config::default()
        };
        for (places, ..) in rust_sugiyama::from_edges(&edges, &config) {
            places.into_iter().for_each(|(member, (x, _))| across[member] = x);
        }
    }
    let mut layers = vec![Vec::new(); members.iter().map(|&m| rank[m] + 1).max().unwrap_or(0)];
    members.iter().for_each(|&member| layers[rank[member]].push(member));
    for layer in &mut layers {
        layer.sort_by(|&a, &b| across[local(a)].total_cmp(&across[local(b)]));
    }
    // A mirror image has as few crossings, so take the one nearer to the order written.
    let neighbours = layers.iter().flat_map(|layer| layer.windows(2));
    if neighbours.map(|pair| if pair[0] < pair[1] { 1 } else { -1 }).sum::<i32>() < 0 {
        layers.iter_mut().for_each(|layer| layer.reverse());
    }
    layers
}

/// Puts each child level with its senders where there is room, in the order of their ports.
fn rows(layers: Vec<Vec<usize>>, senders: &Neighbours) -> Part {
    let height = layers.iter().map(Vec::len).max().unwrap_or(0);
    let mut row_of = BTreeMap::new();
    let place = |layer: Vec<usize>| {
        let median = |child: usize| {
            let mut ends: Vec<(usize, usize)> =
                senders[child].iter().map(|&(sender, port)| (row_of[&sender], port)).collect();
            ends.sort_unstable();
            ends.get(ends.len().saturating_sub(1) / 2).copied().unwrap_or_default()
        };
        let mut wishes: Vec<_> = layer.into_iter().map(|child| (child, median(child))).collect();
        wishes.sort_by_key(|&(_, wish)| wish);
        let (mut free, spare) = (0, height - wishes.len());
        let placed = wishes.into_iter().enumerate().map(|(position, (child, (wish, _)))| {
            let row = wish.clamp(free, spare + position);
            row_of.insert(child, row);
            free = row + 1;
            (child, row)
        });
        placed.collect()
    };
    layers.into_iter().map(place).collect()
}
