//! Drawings of a model: nested boxes with named ports and routed couplings.
//!
//! ```
//! use devs::Experiment;
//! use devs::diagram::Diagram;
//!
//! let gpt = devs::models::builtin("gpt")?.prepare(&Experiment::new())?;
//! let diagram = Diagram::new(gpt.structure());
//! assert!(diagram.to_svg().contains(">transducer</text>"));
//! assert!(diagram.to_dot().starts_with("digraph"));
//! # Ok::<(), devs::Error>(())
//! ```

// The inside of each coupled model is a table. Boxes sit in its cells (`layers`, `cells`), and
// wires run in the gaps between its columns and rows (`route`, `channel`). Folding a box only
// changes the size of a column and a row, so the routes hold for every way of folding, and all that
// the viewer repeats is the adding up of those sizes (`scene`).
mod cells;
mod channel;
mod dot;
mod layers;
mod node;
mod outline;
mod route;
mod scene;
mod svg;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use self::text::{Xml, shorten};

use devs_core::{Error, Structure};
use serde::Serialize;

use self::node::Node;

/// A model's structure, laid out. The same model always gives the same drawing.
///
/// A diagram holds at most 2,000 components, 10,000 couplings and 32 levels. Coupled models are
/// opened from the top down, and one that does not fit stays folded: see
/// [`hidden`](Diagram::hidden).
///
/// It serialises to what the viewer's script draws. That form is not a stored format, and may
/// change.
#[derive(Debug, Clone, Serialize)]
pub struct Diagram {
    /// Breadth first, so a parent comes before its children.
    nodes: Vec<Node>,
}

impl Diagram {
    /// Lays a model out, with every coupled model unfolded.
    pub fn new(structure: &Structure) -> Diagram {
        Diagram { nodes: outline::of_structure(structure) }.laid_out()
    }

    /// Lays out the `structure` in the header of a JSON Lines trace.
    ///
    /// ```
    /// let structure = serde_json::json!([
    ///     {"name": "room", "type": "coupled", "parent": null, "inputs": [], "outputs": [], "couplings": []},
    ///     {"name": "lamp", "type": "light", "parent": 0, "inputs": ["switch"], "outputs": []},
    /// ]);
    /// assert!(devs::diagram::Diagram::from_trace(&structure)?.to_svg().contains("lamp"));
    /// # Ok::<(), devs::Error>(())
    /// ```
    ///
    /// # Errors
    /// It is not a list of components, depth first, whose couplings join ports that they have.
    pub fn from_trace(structure: &serde_json::Value) -> Result<Diagram, Error> {
        let nodes = outline::of_trace(structure).map_err(|fault| {
            Error::invalid(format!(
                "the trace's structure is damaged: {fault}. Trace the run again"
            ))
        })?;
        Ok(Diagram { nodes }.laid_out())
    }

    /// Shows this many levels below the root, and folds the rest. At 1, the root's children are
    /// closed boxes. At 0, so is the root.
    #[must_use]
    pub fn with_depth(mut self, depth: usize) -> Diagram {
        for node in &mut self.nodes {
            node.folded = !node.atomic && (node.level >= depth || node.is_sealed());
        }
        self.laid_out()
    }

    /// How many components the size limits keep out of the drawing.
    pub fn hidden(&self) -> usize {
        let sealed = self.nodes.iter().filter(|node| node.is_sealed());
        let is_shown = |node: &&Node| node.parent.is_none_or(|parent| !self.nodes[parent].folded);
        sealed.filter(is_shown).map(Node::descendants).sum()
    }

    /// A standalone SVG picture, which is light or dark as its reader prefers.
    pub fn to_svg(&self) -> String {
        svg::Svg(&self.nodes).to_string()
    }

    /// The same boxes, ports and couplings in Graphviz's language, for it to lay out.
    pub fn to_dot(&self) -> String {
        dot::Dot(&self.nodes).to_string()
    }

    fn laid_out(mut self) -> Diagram {
        let mut sizes = vec![[0; 2]; self.nodes.len()];
        for at in (0..self.nodes.len()).rev() {
            let node = &self.nodes[at];
            if !node.atomic && !node.is_sealed() {
                let children = node.children.clone();
                let parts = layers::of(&self.nodes, at);
                let cells = cells::choose(&parts, &sizes[children.clone()], at == 0);
                for (child, cell) in children.zip(cells) {
                    self.nodes[child].cell = route::table_cell(cell);
                }
                self.nodes[at].table = Some(route::table(&self.nodes, at));
            }
            sizes[at] = scene::measure(&self.nodes, at, &sizes).0;
        }
        self
    }
}
