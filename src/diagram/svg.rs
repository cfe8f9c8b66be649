//! A drawing as a standalone picture.

use std::fmt::{self, Formatter};

use super::node::{NAME_FONT, Node, PADDING, SMALL_FONT};
use super::scene::{Frame, Path, Point, Scene};
use super::text::Xml;

const BORDER: i32 = 12;
const CORNER_RADIUS: i32 = 6;

/// The page, an atomic model, a coupled one, text, lesser text and lines. They are written out in
/// each rule, as many programs that read SVG know nothing of CSS variables.
const LIGHT: [&str; 6] = ["#ffffff", "#ffffff", "#f1f4f8", "#17202b", "#515d6c", "#5b6878"];
const DARK: [&str; 6] = ["#12161c", "#28313d", "#1b212a", "#e9edf2", "#aab5c2", "#97a4b4"];

pub(super) struct Svg<'a>(pub(super) &'a [Node]);

impl fmt::Display for Svg<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (nodes, scene) = (self.0, Scene::of(self.0));
        let shown = || nodes.iter().zip(&scene.frames).filter_map(|(n, f)| Some((n, f.as_ref()?)));
        let [width, height] =
            shown().next().map_or([0; 2], |(_, f)| f.size).map(|s| s + 2 * BORDER);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" class="devs" role="img" width="{width}" height="{height}" viewBox="-{BORDER} -{BORDER} {width} {height}" font-family="ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="{SMALL_FONT}">"#
        )?;
        writeln!(f, "<title>{}</title>\n<style>", Xml(&nodes[0].name))?;
        colours(f, LIGHT)?;
        writeln!(f, "@media (prefers-color-scheme: dark) {{")?;
        colours(f, DARK)?;
        writeln!(f, "}}\n</style>")?;
        writeln!(
            f,
            r#"<rect class="page" x="-{BORDER}" y="-{BORDER}" width="{width}" height="{height}"/>"#
        )?;
        shown().try_for_each(|(node, frame)| draw_box(f, node, frame))?;
        scene.paths.iter().try_for_each(|path| draw_wire(f, nodes, path))?;
        for Path { mark: [x, y], .. } in scene.paths.iter().filter(|path| path.link.translated) {
            writeln!(
                f,
                r#"<g transform="translate({x} {y})"><circle class="atomic" r="8"/><text y="4" text-anchor="middle">Z</text></g>"#
            )?;
        }
        writeln!(f, "</svg>")
    }
}

fn colours(
    f: &mut Formatter<'_>,
    [page, atomic, coupled, ink, muted, line]: [&str; 6],
) -> fmt::Result {
    writeln!(
        f,
        ".devs .page {{ fill: {page} }}
.devs .atomic {{ fill: {atomic}; stroke: {ink}; stroke-width: 1.5 }}
.devs .coupled {{ fill: {coupled}; stroke: {line} }}
.devs .even {{ fill: {page} }}
.devs .wire {{ fill: none; stroke: {line}; stroke-width: 1.5 }}
.devs text, .devs .port {{ fill: {ink} }}
.devs .detail {{ fill: {muted} }}"
    )
}

fn draw_box(f: &mut Formatter<'_>, node: &Node, frame: &Frame) -> fmt::Result {
    let Frame { corner: [x, y], size: [width, height], ports } = frame;
    let is_open = node.open_table().is_some();
    writeln!(f, r#"<g transform="translate({x} {y})"><title>{}</title>"#, Xml(&node.name))?;
    let class = match (node.atomic, node.level % 2) {
        (true, _) => "atomic",
        (false, 0) => "coupled",
        (false, _) => "coupled even",
    };
    let outline = format!(r#"class="{class}" width="{width}" height="{height}" rx="7""#);
    if node.folded {
        writeln!(f, r#"<rect x="4" y="4" {outline}/>"#)?;
    }
    writeln!(f, "<rect {outline}/>")?;
    let label = Xml(&node.label);
    writeln!(
        f,
        r#"<text x="{PADDING}" y="23" font-size="{NAME_FONT}" font-weight="bold">{label}</text>"#
    )?;
    if !is_open {
        writeln!(f, r#"<text class="detail" x="{PADDING}" y="41">{}</text>"#, Xml(&node.detail))?;
    }
    let sides =
        [(&node.inputs, 0, PADDING, "start"), (&node.outputs, *width, width - PADDING, "end")];
    for ((names, edge, x, anchor), heights) in sides.into_iter().zip(ports) {
        for (port, y) in names.iter().zip(heights) {
            // In an unfolded box the wire goes on inside, so the name stands above it.
            let baseline = if is_open { y - 5 } else { y + 4 };
            writeln!(
                f,
                r#"<path class="port" d="M{} {}l9 5l-9 5z"/><text x="{x}" y="{baseline}" text-anchor="{anchor}">{}</text>"#,
                edge - 4,
                y - 5,
                Xml(&port.label)
            )?;
        }
    }
    writeln!(f, "</g>")
}

/// The corners are round, so where wires meet or part one sees which way each goes.
fn draw_wire(f: &mut Formatter<'_>, nodes: &[Node], path: &Path) -> fmt::Result {
    let Path { holder, link, points, .. } = path;
    write!(f, r#"<path class="wire" d="M{} {}"#, points[0][0], points[0][1])?;
    for three in points.windows(3) {
        let [x, y] = three[1];
        let towards = |other: Point| {
            [0, 1].map(|axis| {
                let half = (other[axis] - three[1][axis]) / 2;
                three[1][axis] + half.clamp(-CORNER_RADIUS, CORNER_RADIUS)
            })
        };
        let ([x0, y0], [x1, y1]) = (towards(three[0]), towards(three[2]));
        write!(f, "L{x0} {y0}Q{x} {y} {x1} {y1}")?;
    }
    let name = |(at, port): (usize, usize), is_source: bool| {
        let node = &nodes[at];
        let ports = if is_source == (at == *holder) { &node.inputs } else { &node.outputs };
        format!("{}.{}", node.name, ports[port].name)
    };
    let [x, y] = points[points.len() - 1];
    let title = format!("{} → {}", name(link.from, true), name(link.to, false));
    writeln!(f, r#"L{x} {y}"><title>{}</title></path>"#, Xml(&title))
}
