//! One box of a drawing, and the table inside a coupled one. Lengths are in pixels.

use std::ops::Range;

use serde::Serialize;

use super::text;

pub(super) const NAME_FONT: i32 = 15;
pub(super) const SMALL_FONT: i32 = 12;
pub(super) const PADDING: i32 = 10;
/// The band at the top of an unfolded box that holds its name.
pub(super) const TITLE_HEIGHT: i32 = 38;
pub(super) const PORT_PITCH: i32 = 20;
const FIRST_PORT: i32 = 58;
/// Enough for a phase and the time left.
const LEAST_WIDTH: i32 = 148;
const FOLD_BUTTON: i32 = 26;

#[derive(Debug, Clone, Serialize)]
pub(super) struct Node {
    /// The component's depth-first index, and one past that of its last descendant.
    pub(super) index: usize,
    pub(super) end: usize,
    pub(super) parent: Option<usize>,
    pub(super) name: String,
    /// The name, cut to fit.
    pub(super) label: String,
    /// An atomic model's type, or how much a coupled one holds.
    pub(super) detail: String,
    pub(super) atomic: bool,
    pub(super) folded: bool,
    /// The width and height when closed.
    pub(super) size: [i32; 2],
    pub(super) inputs: Vec<Port>,
    pub(super) outputs: Vec<Port>,
    /// The column and row in the parent's table.
    pub(super) cell: [usize; 2],
    pub(super) table: Option<Table>,
    #[serde(skip)]
    pub(super) level: usize,
    #[serde(skip)]
    pub(super) children: Range<usize>,
    #[serde(skip)]
    pub(super) links: Vec<Link>,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct Port {
    pub(super) name: String,
    pub(super) label: String,
    /// From the top of the box. Folding does not move it, so the parent's routes hold.
    pub(super) y: i32,
}

/// A node, and a position among its inputs or its outputs.
pub(super) type End = (usize, usize);

/// A coupling. An end at the coupled model itself is an input if `from`, and an output if `to`.
#[derive(Debug, Clone, Copy, Serialize)]
pub(super) struct Link {
    pub(super) from: End,
    pub(super) to: End,
    pub(super) translated: bool,
}

/// A column or a row of a table, and a distance from its start. Their order is that on the page.
pub(super) type Offset = (usize, i32);

#[derive(Debug, Clone, Serialize)]
pub(super) struct Table {
    /// The least sizes. Each grows to hold the boxes in it.
    pub(super) columns: Vec<i32>,
    pub(super) rows: Vec<i32>,
    /// The heights of the coupled model's own ports.
    pub(super) inputs: Vec<Offset>,
    pub(super) outputs: Vec<Offset>,
    pub(super) wires: Vec<Wire>,
}

#[derive(Debug, Clone, Serialize)]
pub(super) struct Wire {
    #[serde(flatten)]
    pub(super) link: Link,
    /// The corners between the two ports, each as x and y.
    pub(super) bends: Vec<[Offset; 2]>,
}

impl Node {
    /// A closed box for the components in `span`. Only an atomic model has a `type_name`.
    pub(super) fn new(
        span: Range<usize>,
        name: &str,
        type_name: Option<&str>,
        ports: [Vec<&str>; 2],
    ) -> Node {
        let [inputs, outputs] = ports.map(|names| {
            let heights = (0..).map(|position| FIRST_PORT + position * PORT_PITCH);
            let port = |(name, y): (&str, i32)| Port {
                name: name.to_owned(),
                label: text::shorten(name, 18),
                y,
            };
            names.into_iter().zip(heights).map(port).collect::<Vec<_>>()
        });
        let label = text::shorten(name, 26);
        let detail = match (type_name, span.len() - 1) {
            (Some(type_name), _) => text::shorten(type_name, 20),
            (None, 1) => "1 component".to_owned(),
            (None, count) => format!("{count} components"),
        };
        let button = if type_name.is_some() { 0 } else { FOLD_BUTTON };
        let content = (text::width(&label, NAME_FONT) + button)
            .max(text::width(&detail, SMALL_FONT))
            .max(widest(&inputs) + 2 * PADDING + widest(&outputs));
        let port_rows = inputs.len().max(outputs.len()) as i32;
        let height = FIRST_PORT + (port_rows - 1) * PORT_PITCH + 16;
        Node {
            index: span.start,
            end: span.end,
            parent: None,
            name: name.to_owned(),
            label,
            detail,
            atomic: type_name.is_some(),
            folded: type_name.is_none(),
            size: [LEAST_WIDTH.max(content + 2 * PADDING), height],
            inputs,
            outputs,
            cell: [0, 0],
            table: None,
            level: 0,
            children: 0..0,
            links: Vec::new(),
        }
    }

    pub(super) fn descendants(&self) -> usize {
        self.end - self.index - 1
    }

    /// Whether the limits left its contents out.
    pub(super) fn is_sealed(&self) -> bool {
        self.descendants() > 0 && self.children.is_empty()
    }

    /// The table inside it, if that is on show.
    pub(super) fn open_table(&self) -> Option<&Table> {
        self.table.as_ref().filter(|_| !self.folded)
    }
}

pub(super) fn widest(ports: &[Port]) -> i32 {
    ports.iter().map(|port| text::width(&port.label, SMALL_FONT)).max().unwrap_or(0)
}
