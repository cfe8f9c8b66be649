//! Routes couplings through the gaps of a table.
//!
//! The columns are a margin for the names of the inputs, then channels and boxes in turn, then a
//! margin for the outputs. The rows are the title, then boxes and lanes in turn. A wire runs
//! vertically only in channels, and from one channel to another along a lane or an empty row.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::channel::{Channel, Pin, Side};
use super::node::{self, End, Link, Node, Offset, PADDING, PORT_PITCH, TITLE_HEIGHT, Table, Wire};

const LANE_PITCH: i32 = 10;
/// Between a lane's wires and the boxes, with room for the viewer's badges.
const LANE_MARGIN: i32 = 16;
/// The least widths of a channel, with and without room for a message.
const WIDE_CHANNEL: i32 = 68;
const NARROW_CHANNEL: i32 = 12;

/// The place in the table of the box in this column and row of boxes.
pub(super) fn table_cell([column, row]: [usize; 2]) -> [usize; 2] {
    [2 + 2 * column, 1 + 2 * row]
}

/// Where a port meets a channel, which is known by its column.
type Terminal = (usize, Pin);

/// Routes the couplings inside a node whose children have their cells.
pub(super) fn table(nodes: &[Node], at: usize) -> Table {
    let (holder, children) = (&nodes[at], &nodes[nodes[at].children.clone()]);
    let last = |axis: usize| children.iter().map(|child| child.cell[axis]).max().unwrap_or(1);
    let last_channel = last(0).max(2) + 1;
    let [inputs, outputs] = [true, false].map(|is_input| own_ports(nodes, at, is_input));
    let terminal = |(node, port): End, side: Side| -> Terminal {
        let Node { cell: [column, row], .. } = nodes[node];
        match (node == at, side) {
            (true, Side::Left) => (1, (side, inputs[port])),
            (true, Side::Right) => (last_channel, (side, outputs[port])),
            (false, Side::Left) => (column + 1, (side, (row, nodes[node].outputs[port].y))),
            (false, Side::Right) => (column - 1, (side, (row, nodes[node].inputs[port].y))),
        }
    };
    let ends = |link: &Link| [terminal(link.from, Side::Left), terminal(link.to, Side::Right)];

    let net_of = nets(&holder.links);
    let mut terminals = BTreeMap::<usize, BTreeSet<Terminal>>::new();
    for (link, &net) in holder.links.iter().zip(&net_of) {
        terminals.entry(net).or_default().extend(ends(link));
    }
    let mut lanes =
        Lanes { boxes: children.iter().map(|c| c.cell).collect(), taken: BTreeMap::new() };
    let mut channels: Vec<Channel> = (0..=last_channel).map(|_| Channel::default()).collect();
    let mut crossing_of = BTreeMap::new();
    // Short nets first, so that they lie nearest to the boxes.
    let mut by_span: Vec<_> = terminals.iter().map(|(&net, all)| (net, all, span(all))).collect();
    by_span.sort_by_key(|(.., [left, right])| right - left);
    for (net, terminals, [left, right]) in by_span {
        let crossing = (left < right).then(|| lanes.claim(terminals));
        for &(column, pin) in terminals {
            let channel = &mut channels[column];
            channel.add(net, holder.links[net].translated, pin);
            for (side, goes_on) in [(Side::Left, column > left), (Side::Right, column < right)] {
                if let Some(y) = crossing.filter(|_| goes_on) {
                    channel.add(net, false, (side, y));
                }
            }
        }
        crossing_of.extend(crossing.map(|y| (net, y)));
    }

    let margin = |ports: &[node::Port]| node::widest(ports) + PADDING;
    let mut columns = vec![0; last_channel + 2];
    (columns[0], columns[last_channel + 1]) = (margin(&holder.inputs), margin(&holder.outputs));
    for column in (1..=last_channel).step_by(2) {
        // A message at rest must not cover the names of the ports in the margins.
        let is_narrow = match (column == 1, column == last_channel) {
            (true, _) => inputs.len() <= if at == 0 { 0 } else { 2 },
            (_, true) => at != 0 || outputs.is_empty(),
            _ => false,
        };
        columns[column] =
            channels[column].arrange(if is_narrow { NARROW_CHANNEL } else { WIDE_CHANNEL });
    }
    let lane_or_boxes = |row: usize| if row.is_multiple_of(2) { 2 * LANE_MARGIN } else { 0 };
    let mut rows: Vec<i32> = (0..last(1) + 2).map(lane_or_boxes).collect();
    (rows[0], rows[last(1) + 1]) = (TITLE_HEIGHT, LANE_MARGIN);
    for &(row, y) in inputs.iter().chain(&outputs).chain(lanes.taken.keys()) {
        rows[row] = rows[row].max(y + LANE_MARGIN);
    }

    let wire = |(&link, net): (&Link, &usize)| {
        let [(start, from), (end, to)] = ends(&link);
        let through = |column: usize, from, to| {
            channels[column].path(*net, from, to).into_iter().map(move |(x, y)| [(column, x), y])
        };
        let bends = if start == end {
            through(start, from, to).collect()
        } else {
            let y = crossing_of[net];
            let (out, back) =
                if start < end { (Side::Right, Side::Left) } else { (Side::Left, Side::Right) };
            through(start, from, (out, y)).chain(through(end, (back, y), to)).collect()
        };
        Wire { link, bends }
    };
    let wires = holder.links.iter().zip(&net_of).map(wire).collect();
    Table { columns, rows, inputs, outputs, wires }
}

/// The heights of a coupled model's own ports. No wire meets the root's from outside, so those
/// move level with what they are coupled to, or with the lane below it.
fn own_ports(nodes: &[Node], at: usize, is_input: bool) -> Vec<Offset> {
    let ports = if is_input { &nodes[at].inputs } else { &nodes[at].outputs };
    if at != 0 {
        return ports.iter().map(|port| (1, port.y - TITLE_HEIGHT)).collect();
    }
    let mut wishes: Vec<Option<Offset>> = vec![None; ports.len()];
    for link in &nodes[at].links {
        let (own, other) = if is_input { (link.from, link.to) } else { (link.to, link.from) };
        if own.0 == at && other.0 != at {
            let child = &nodes[other.0];
            let partners = if is_input { &child.inputs } else { &child.outputs };
            let [column, row] = child.cell;
            let is_behind_a_box = nodes[nodes[at].children.clone()].iter().any(|sibling| {
                let [other_column, other_row] = sibling.cell;
                other_row == row && other_column != column && (other_column < column) == is_input
            });
            let level = (row, partners[other.1].y);
            wishes[own.1].get_or_insert(if is_behind_a_box {
                (row + 1, LANE_MARGIN)
            } else {
                level
            });
        }
    }
    let mut taken = HashSet::new();
    let place = |(wish, port): (Option<Offset>, &node::Port)| {
        let (row, mut y) = wish.unwrap_or((1, port.y));
        while !taken.insert((row, y)) {
            y += PORT_PITCH;
        }
        (row, y)
    };
    wishes.into_iter().zip(ports).map(place).collect()
}

/// For each coupling, the first of those that it shares its wires with. Sources share only if they
/// have the same targets, so a shared wire suggests no coupling that is not there.
fn nets(links: &[Link]) -> Vec<usize> {
    let mut targets = BTreeMap::<End, BTreeSet<End>>::new();
    for link in links.iter().filter(|link| !link.translated) {
        targets.entry(link.from).or_default().insert(link.to);
    }
    let (mut by_targets, mut by_source) = (BTreeMap::new(), BTreeMap::new());
    let net = |(position, link): (usize, &Link)| {
        if link.translated {
            return position;
        }
        let shared = || *by_targets.entry(&targets[&link.from]).or_insert(position);
        *by_source.entry(link.from).or_insert_with(shared)
    };
    links.iter().enumerate().map(net).collect()
}

/// The first and last channels of a net.
fn span(terminals: &BTreeSet<Terminal>) -> [usize; 2] {
    [terminals.first(), terminals.last()].map(|terminal| terminal.map_or(0, |&(column, _)| column))
}

/// The horizontal runs between channels.
struct Lanes {
    boxes: HashSet<[usize; 2]>,
    taken: BTreeMap<Offset, Vec<[usize; 2]>>,
}

impl Lanes {
    /// The height at which a net crosses: straight on from a port if nothing is in the way, or else
    /// in the lane nearest to its ports.
    fn claim(&mut self, terminals: &BTreeSet<Terminal>) -> Offset {
        let [left, right] = span(terminals);
        let is_free = |y: &Offset| {
            self.taken.get(y).is_none_or(|runs| runs.iter().all(|&[a, b]| b < left || right < a))
        };
        let mut heights: Vec<Offset> = terminals.iter().map(|&(_, (_, y))| y).collect();
        let is_clear =
            |y: &Offset| (left..right).all(|column| !self.boxes.contains(&[column, y.0]));
        let straight = heights.iter().copied().find(|y| is_clear(y) && is_free(y));
        heights.sort_unstable();
        let lane = heights[(heights.len() - 1) / 2].0.next_multiple_of(2);
        let mut tracks = (0..).map(|track| (lane, LANE_MARGIN + track * LANE_PITCH));
        let y = straight.or_else(|| tracks.find(is_free)).expect("a lane has no last track");
        self.taken.entry(y).or_default().push([left, right]);
        y
    }
}
