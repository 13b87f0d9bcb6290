//! Writes trees in the DOT language of Graphviz. Each tree is a cluster subgraph with its caption
//! as the label, and Graphviz computes the layout.
//!
//! A `Picture` is a tree with its caption and highlighted nodes, and a group is a list of pictures
//! that are shown together.

use std::fmt::Write;

use super::Picture;
use crate::report::formatting::escape;

/// A DOT graph that is written incrementally: `HEADER`, then any number of groups of pictures, then
/// `FOOTER`.
#[derive(Default)]
pub(crate) struct DotDocument {
    /// The number of pictures written so far. Each picture's number is part of its node names,
    /// which makes the names unique.
    picture_count: usize,
}

impl DotDocument {
    pub const HEADER: &str = "digraph trees {\n  ordering=out;\n  \
        node [shape=plaintext, height=0.3];\n  edge [arrowhead=none];\n";
    pub const FOOTER: &str = "}\n";

    /// Returns the DOT source for a group of pictures.
    pub fn group(&mut self, pictures: &[Picture<'_>]) -> String {
        let mut out = String::new();
        for picture in pictures {
            let picture_index = self.picture_count;
            self.picture_count += 1;
            let mut lines = picture.tree.semantics_lines();
            lines.splice(
                0..0,
                Some(picture.caption.clone()).filter(|caption| !caption.is_empty()),
            );
            let lines: Vec<String> = lines.iter().map(|line| escape::dot(line)).collect();
            let caption = lines.join("\\n");
            _ = writeln!(
                out,
                "  subgraph cluster_{picture_index} {{\n    label=\"{caption}\";\n    peripheries=0;"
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
                let highlight = if picture.highlighted[node.index()] {
                    ", shape=box, color=\"#b3400b\""
                } else {
                    ""
                };
                _ = writeln!(
                    out,
                    "    n{picture_index}_{} [label=\"{label}\"{font}{highlight}];",
                    node.index()
                );
                for child in node.children() {
                    _ = writeln!(
                        out,
                        "    n{picture_index}_{} -> n{picture_index}_{};",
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
