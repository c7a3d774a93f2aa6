//! A witness for Graphviz.

use super::Shown;
use super::graph::{Link, Role};

impl Shown<'_> {
    pub fn dot(&self) -> String {
        let graph = self.graph();
        let caption = graph.caption.each_ref().map(|line| escaped(line)).join("\\n");
        let mut text = format!(
            "digraph witness {{\n  label=\"{caption}\";\n  labelloc=t;\n  fontname=Helvetica;\n"
        );
        text += "  node [style=filled, fontname=Helvetica];\n  edge [fontname=Helvetica, \
            fontsize=10];\n";
        for (index, node) in graph.nodes.iter().enumerate() {
            let [fill, outline] = node.colours;
            let shape = if node.is_fact { "box" } else { "ellipse" };
            let label = escaped(&node.label)
                + &node.turn.map(|turn| format!("\\nturn {turn}")).unwrap_or_default();
            text += &format!(
                "  n{index} [label=\"{label}\", shape={shape}, fillcolor=\"{fill}\", \
                 color=\"{outline}\"];\n"
            );
        }
        for Link { fact, term, role } in &graph.links {
            text += &match role {
                Role::Only => format!("  n{fact} -> n{term} [dir=none];\n"),
                Role::Source => format!("  n{term} -> n{fact} [dir=none];\n"),
                Role::Target => format!("  n{fact} -> n{term};\n"),
                Role::Positions(positions) => {
                    format!("  n{fact} -> n{term} [dir=none, label=\"{positions}\"];\n")
                }
            };
        }
        text + "}\n"
    }
}

/// Graphviz reads backslash escapes and HTML entities in a label.
fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
