//! Turns tables into positions on the page. The viewer's `scene.js` does the same after a fold.

use serde::Serialize;

use super::node::{End, Link, Node, Offset, Port};

pub(super) type Point = [i32; 2];

#[derive(Debug, Serialize)]
pub(super) struct Frame {
    pub(super) corner: Point,
    pub(super) size: Point,
    /// The heights of the inputs and of the outputs, from the top of the box.
    pub(super) ports: [Vec<i32>; 2],
}

pub(super) struct Path {
    /// The node whose coupling this is.
    pub(super) holder: usize,
    pub(super) link: Link,
    pub(super) points: Vec<Point>,
    /// Where to mark a translation.
    pub(super) mark: Point,
}

pub(super) struct Scene {
    /// By node. One inside a folded box has none.
    pub(super) frames: Vec<Option<Frame>>,
    pub(super) paths: Vec<Path>,
}

/// A node's size given those of its children, and where its columns and its rows start.
pub(super) fn measure(nodes: &[Node], at: usize, sizes: &[Point]) -> (Point, [Vec<i32>; 2]) {
    let node = &nodes[at];
    let Some(table) = node.open_table() else { return (node.size, Default::default()) };
    let starts = [0, 1].map(|axis| {
        let mut extents = [&table.columns, &table.rows][axis].clone();
        for child in node.children.clone() {
            let extent = &mut extents[nodes[child].cell[axis]];
            *extent = sizes[child][axis].max(*extent);
        }
        let mut starts = vec![0];
        extents.iter().enumerate().for_each(|(at, extent)| starts.push(starts[at] + extent));
        starts
    });
    ([0, 1].map(|axis| node.size[axis].max(starts[axis][starts[axis].len() - 1])), starts)
}

impl Scene {
    pub(super) fn of(nodes: &[Node]) -> Scene {
        let (mut sizes, mut starts) =
            (vec![[0; 2]; nodes.len()], vec![Default::default(); nodes.len()]);
        for at in (0..nodes.len()).rev() {
            (sizes[at], starts[at]) = measure(nodes, at, &sizes);
        }
        let mut frames: Vec<Option<Frame>> = Vec::new();
        for (at, node) in nodes.iter().enumerate() {
            let corner = node.parent.map_or(Some([0, 0]), |parent| {
                let [x, y] = frames[parent].as_ref().filter(|_| !nodes[parent].folded)?.corner;
                let ([columns, rows], [column, row]) = (&starts[parent], node.cell);
                Some([
                    x + (columns[column] + columns[column + 1] - sizes[at][0]) / 2,
                    y + rows[row],
                ])
            });
            let ports = match node.open_table() {
                Some(table) => [&table.inputs, &table.outputs]
                    .map(|side| side.iter().map(|&(row, y)| starts[at][1][row] + y).collect()),
                None => [&node.inputs, &node.outputs]
                    .map(|side| side.iter().map(|port: &Port| port.y).collect()),
            };
            frames.push(corner.map(|corner| Frame { corner, size: sizes[at], ports }));
        }
        let mut paths = Vec::new();
        for (at, node) in nodes.iter().enumerate() {
            let (Some(frame), Some(table)) = (&frames[at], node.open_table()) else { continue };
            let point = |bend: &[Offset; 2]| {
                [0, 1]
                    .map(|axis| frame.corner[axis] + starts[at][axis][bend[axis].0] + bend[axis].1)
            };
            let port = |(node, port): End, is_output: bool| {
                let Frame { corner, size, ports } = frames[node].as_ref()?;
                let side = usize::from(is_output);
                Some([corner[0] + side as i32 * size[0], corner[1] + ports[side][port]])
            };
            for wire in &table.wires {
                let link = wire.link;
                let bends: Vec<Point> = wire.bends.iter().map(point).collect();
                let mark = [bends[0][0], (bends[0][1] + bends[1][1]) / 2];
                let (from, to) =
                    (port(link.from, link.from.0 != at), port(link.to, link.to.0 == at));
                let mut points: Vec<Point> = from.into_iter().chain(bends).chain(to).collect();
                points.dedup();
                paths.push(Path { holder: at, link, points, mark });
            }
        }
        Scene { frames, paths }
    }
}
