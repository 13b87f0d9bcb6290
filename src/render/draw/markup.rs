//! Trees for programs that do their own layout: LaTeX's `forest` package, and Graphviz.

use std::fmt::Write;

use super::Picture;
use crate::render::escape;
use crate::tree::Visit;

/// One `forest` environment for each picture, to paste into a document. Marked nodes are boxed.
pub(crate) fn latex(pictures: &[Picture<'_>]) -> String {
    let mut out = String::new();
    for (nth, picture) in pictures.iter().enumerate() {
        out += if nth > 0 { "\\qquad\n" } else { "" };
        if !picture.caption.is_empty() {
            _ = writeln!(out, "% {}", escape::terminal(&picture.caption).replace('\n', " "));
        }
        out.push_str("\\begin{forest}");
        let (mut depth, mut after_tag) = (0usize, false);
        for visit in picture.tree.root().walk() {
            let (Visit::Open(node) | Visit::Word(node)) = visit else {
                depth -= 1;
                out.push(']');
                continue;
            };
            out += &if after_tag { " ".to_owned() } else { format!("\n{}", "  ".repeat(depth.min(40) + 1)) };
            after_tag = node.is_preterminal();
            // The braces keep commas, brackets and equals signs from forest's own parser.
            _ = write!(out, "[{{{}}}", escape::latex(&Picture::label(node)));
            out += if picture.marked[node.index()] { ", draw" } else { "" };
            match (node.is_word(), picture.words_level) {
                (true, true) => out.push_str(", tier=word]"),
                (true, false) => out.push(']'),
                (false, _) => depth += 1,
            }
        }
        out.push_str("\n\\end{forest}\n");
    }
    out
}

/// One graph, with a cluster for each picture. Marked nodes are boxed.
pub(crate) fn dot(pictures: &[Picture<'_>]) -> String {
    let mut out = "digraph trees {\n  ordering=out;\n  node [shape=plaintext, height=0.3];\n  edge [arrowhead=none];\n"
        .to_owned();
    for (nth, picture) in pictures.iter().enumerate() {
        _ = writeln!(
            out,
            "  subgraph cluster_{nth} {{\n    label=\"{}\";\n    peripheries=0;",
            escape::dot(&picture.caption)
        );
        for node in picture.tree.nodes() {
            let font = if node.is_word() { ", fontname=\"Times-Italic\"" } else { "" };
            let mark = if picture.marked[node.index()] { ", shape=box, color=\"#b3400b\"" } else { "" };
            _ = writeln!(
                out,
                "    n{nth}_{} [label=\"{}\"{font}{mark}];",
                node.index(),
                escape::dot(&Picture::label(node))
            );
            node.children()
                .for_each(|child| _ = writeln!(out, "    n{nth}_{} -> n{nth}_{};", node.index(), child.index()));
        }
        out.push_str("  }\n");
    }
    out + "}\n"
}
