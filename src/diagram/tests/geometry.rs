//! What must hold of any drawing, judged from its final positions alone.

use std::collections::HashSet;

use crate::diagram::node::{Node, PADDING, SMALL_FONT};
use crate::diagram::scene::{Frame, Path, Point, Scene};
use crate::diagram::{Diagram, node, text};

/// The least and the greatest corner. A stretch of wire is a flat one.
type Rectangle = [Point; 2];

fn meet(a: Rectangle, b: Rectangle) -> bool {
    (0..2).all(|axis| a[0][axis] < b[1][axis] && b[0][axis] < a[1][axis])
}

fn holds(outer: Rectangle, inner: Rectangle) -> bool {
    (0..2).all(|axis| outer[0][axis] <= inner[0][axis] && inner[1][axis] <= outer[1][axis])
}

fn outline(&Frame { corner: [x, y], size: [width, height], .. }: &Frame) -> Rectangle {
    [[x, y], [x + width, y + height]]
}

fn stretches(path: &Path) -> impl Iterator<Item = Rectangle> {
    path.points.windows(2).map(|pair| [pair[0].min(pair[1]), pair[0].max(pair[1])])
}

/// The room that a box's own texts take.
fn labels(node: &Node, frame: &Frame) -> Vec<Rectangle> {
    let ([[left, top], [right, _]], is_open) = (outline(frame), node.open_table().is_some());
    let label = |text: &str, font: i32, is_left: bool, baseline: i32| {
        let width = text::width(text, font);
        let x = if is_left { left + PADDING } else { right - PADDING - width };
        [[x, top + baseline - font + 1], [x + width, top + baseline + 3]]
    };
    let mut all = vec![label(&node.label, node::NAME_FONT, true, 23)];
    all.extend((!is_open).then(|| label(&node.detail, SMALL_FONT, true, 41)));
    for (side, ports) in [&node.inputs, &node.outputs].into_iter().enumerate() {
        for (port, y) in ports.iter().zip(&frame.ports[side]) {
            all.push(label(
                &port.label,
                SMALL_FONT,
                side == 0,
                if is_open { y - 5 } else { y + 4 },
            ));
        }
    }
    all
}

pub(super) fn check(Diagram { nodes }: &Diagram) {
    let scene = Scene::of(nodes);
    let frame = |at: usize| scene.frames[at].as_ref().unwrap();
    for (at, node) in nodes.iter().enumerate().filter(|&(at, _)| scene.frames[at].is_some()) {
        let (name, around) = (&node.name, outline(frame(at)));
        let mut solids = labels(node, frame(at));
        solids.extend(node.children.clone().filter(|_| !node.folded).map(|c| outline(frame(c))));
        for (position, &solid) in solids.iter().enumerate() {
            assert!(holds(around, solid), "{solid:?} sticks out of {name}");
            assert!(!solids[..position].iter().any(|&o| meet(o, solid)), "overlap in {name}");
        }
        let paths: Vec<&Path> = scene.paths.iter().filter(|path| path.holder == at).collect();
        for path in &paths {
            let port = |(owner, port): (usize, usize), side: usize| {
                let corners = outline(frame(owner));
                [corners[side][0], corners[0][1] + frame(owner).ports[side][port]]
            };
            let (from, to, points) = (path.link.from, path.link.to, &path.points);
            assert_eq!(points[0], port(from, usize::from(from.0 != at)));
            assert_eq!(points[points.len() - 1], port(to, usize::from(to.0 == at)));
            for pair in [&points[..2], &points[points.len() - 2..]] {
                assert!(pair[0][0] < pair[1][0], "a wire in {name} meets its port backwards");
            }
            for stretch @ [a, b] in stretches(path) {
                assert!(a[0] == b[0] || a[1] == b[1], "a wire in {name} is slanted");
                assert!(holds(around, stretch), "a wire leaves {name}");
                assert!(!solids.iter().any(|&s| meet(s, stretch)), "a wire in {name} is blocked");
            }
            assert!(stretches(path).any(|stretch| holds(stretch, [path.mark; 2])));
        }
        check_shared_stretches(&paths);
    }
}

/// Two wires may run together only if they share a port, or if each one's source is also coupled
/// to the other's target. Otherwise a reader could not tell which goes where.
fn check_shared_stretches(paths: &[&Path]) {
    let coupled: HashSet<_> = paths.iter().map(|path| (path.link.from, path.link.to)).collect();
    let run_together = |a: Rectangle, b: Rectangle| {
        (0..2).any(|along| {
            let is_level = [a[1], b[0], b[1]].iter().all(|p| p[1 - along] == a[0][1 - along]);
            is_level && a[0][along] < b[1][along] && b[0][along] < a[1][along]
        })
    };
    for (position, a) in paths.iter().enumerate() {
        for b in &paths[..position] {
            let crossed = [(a.link.from, b.link.to), (b.link.from, a.link.to)];
            assert!(
                crossed.iter().all(|pair| coupled.contains(pair))
                    || !stretches(a).any(|s| stretches(b).any(|t| run_together(s, t))),
                "{:?} runs along {:?}",
                a.points,
                b.points
            );
        }
    }
}
