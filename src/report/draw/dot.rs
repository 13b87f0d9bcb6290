//! Trees for Graphviz.

use std::fmt::Write;

use super::Picture;
use crate::report::formatting::escape;

/// A graph, written as its header, any number of groups of pictures, and its footer.
#[derive(Default)]
pub(crate) struct DotDocument {
    /// How many have been written, which keeps the names of their nodes apart.
    pictures: usize,
}

impl DotDocument {
    pub const HEADER: &str = "digraph trees {\n  ordering=out;\n  \
        node [shape=plaintext, height=0.3];\n  edge [arrowhead=none];\n";
    pub const FOOTER: &str = "}\n";

    pub fn group(&mut self, pictures: &[Picture<'_>]) -> String {
        let mut out = String::new();
        for picture in pictures {
            let nth = self.pictures;
            self.pictures += 1;
            let mut lines = picture.tree.meanings();
            lines.splice(
                0..0,
                Some(picture.caption.clone()).filter(|caption| !caption.is_empty()),
            );
            let lines: Vec<String> = lines.iter().map(|line| escape::dot(line)).collect();
            let caption = lines.join("\\n");
            _ = writeln!(
                out,
                "  subgraph cluster_{nth} {{\n    label=\"{caption}\";\n    peripheries=0;"
            );
            for node in picture.tree.nodes() {
                let mut label = escape::dot(&Picture::label(node));
                for feature in Picture::feature_lines(node) {
                    label += &format!("\\n{}", escape::dot(&feature));
                }
                let font = if node.is_word() {
                    ", fontname=\"Times-Italic\""
                } else {
                    ""
                };
                let mark = if picture.marked[node.index()] {
                    ", shape=box, color=\"#b3400b\""
                } else {
                    ""
                };
                _ = writeln!(
                    out,
                    "    n{nth}_{} [label=\"{label}\"{font}{mark}];",
                    node.index()
                );
                for child in node.children() {
                    _ = writeln!(
                        out,
                        "    n{nth}_{} -> n{nth}_{};",
                        node.index(),
                        child.index()
                    );
                }
            }
            out.push_str("  }\n");
        }
        out
    }
}
