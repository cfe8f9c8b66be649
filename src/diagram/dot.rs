//! A drawing in Graphviz's language. Users' text goes only into labels, never into identifiers.

use std::fmt::{self, Formatter};

use super::node::{End, Node, Port};
use super::text::Xml;

pub(super) struct Dot<'a>(pub(super) &'a [Node]);

impl fmt::Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "digraph model {{")?;
        writeln!(f, "  graph [rankdir=LR, fontname=Helvetica, labeljust=l, style=rounded];")?;
        writeln!(f, "  node [shape=plain, fontname=Helvetica];\n  edge [fontname=Helvetica];")?;
        self.component(f, 0)?;
        writeln!(f, "}}")
    }
}

/// Graphviz reads `\N` and the like even in an HTML label, and refuses an empty one.
fn label(text: &str) -> String {
    let text = Xml(text).to_string().replace('\\', "\\\\");
    if text.trim().is_empty() { "&nbsp;".to_owned() } else { text }
}

impl Dot<'_> {
    fn component(&self, f: &mut Formatter<'_>, at: usize) -> fmt::Result {
        let node = &self.0[at];
        let (id, indent) = (node.index, "  ".repeat(node.level + 1));
        if node.folded || node.children.is_empty() {
            write!(f, "{indent}n{id} [label=<")?;
            closed_box(f, node)?;
            return writeln!(f, ">];");
        }
        writeln!(f, "{indent}subgraph cluster_{id} {{\n{indent}  label=<{}>;", label(&node.name))?;
        for (side, ports) in [('i', &node.inputs), ('o', &node.outputs)] {
            for (position, port) in ports.iter().enumerate() {
                let name = label(&port.name);
                writeln!(f, "{indent}  n{id}{side}{position} [shape=cds, label=<{name}>];")?;
            }
        }
        node.children.clone().try_for_each(|child| self.component(f, child))?;
        for link in &node.links {
            let from = self.end(link.from, link.from.0 == at);
            let to = self.end(link.to, link.to.0 != at);
            let mark = if link.translated { " [label=Z]" } else { "" };
            writeln!(f, "{indent}  {from} -> {to}{mark};")?;
        }
        writeln!(f, "{indent}}}")
    }

    fn end(&self, (at, port): End, is_input: bool) -> String {
        let (node, (side, compass)) = (&self.0[at], if is_input { ('i', 'w') } else { ('o', 'e') });
        if node.folded || node.children.is_empty() {
            format!("n{}:{side}{port}:{compass}", node.index)
        } else {
            format!("n{}{side}{port}", node.index)
        }
    }
}

fn closed_box(f: &mut Formatter<'_>, node: &Node) -> fmt::Result {
    let (name, detail) = (label(&node.name), label(&node.detail));
    write!(
        f,
        r#"<table border="1" cellborder="0" cellspacing="0" cellpadding="4" style="rounded">"#
    )?;
    write!(f, r#"<tr><td colspan="2"><b>{name}</b><br/>{detail}</td></tr>"#)?;
    for row in 0..node.inputs.len().max(node.outputs.len()) {
        let cell = |ports: &[Port], side: char, align: &str| match ports.get(row) {
            Some(port) => {
                format!(r#"<td port="{side}{row}" align="{align}">{}</td>"#, label(&port.name))
            }
            None => "<td></td>".to_owned(),
        };
        write!(
            f,
            "<tr>{}{}</tr>",
            cell(&node.inputs, 'i', "left"),
            cell(&node.outputs, 'o', "right")
        )?;
    }
    write!(f, "</table>")
}
