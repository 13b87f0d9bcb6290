//! Writes trees in Penn Treebank bracket notation, on one line or indented.
//!
//! A parenthesis inside a word or label is written as `-LRB-` or `-RRB-`. This module also converts
//! between those two spellings.

use std::borrow::Cow;
use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{Node, Tree, Visit};

/// Encodes a word or label as a single token: parentheses become `-LRB-` and `-RRB-`, and
/// whitespace becomes `_`.
pub(crate) fn encode_brackets(text: &str) -> Cow<'_, str> {
    if text.contains(|c: char| c == '(' || c == ')' || c.is_whitespace()) {
        text.replace('(', "-LRB-")
            .replace(')', "-RRB-")
            .replace(char::is_whitespace, "_")
            .into()
    } else {
        text.into()
    }
}

pub(crate) fn decode_brackets(text: &str) -> Cow<'_, str> {
    if text.contains("RB-") {
        text.replace("-LRB-", "(").replace("-RRB-", ")").into()
    } else {
        text.into()
    }
}

/// Returns whether two words are equal after `encode_brackets`.
pub(crate) fn same_word(a: &str, b: &str) -> bool {
    a == b || encode_brackets(a) == encode_brackets(b)
}

/// A function that returns the text to write for a node.
pub(super) type LabelFormatter = for<'a> fn(Node<'a>) -> Cow<'a, str>;

/// Returns the label or word as a single token.
pub(super) fn plain_label(node: Node<'_>) -> Cow<'_, str> {
    encode_brackets(node.label())
}

/// Returns the label followed by its features. The features are not encoded, because the tree
/// reader accepts spaces and parentheses between the square brackets of a label.
pub(super) fn label_with_features(node: Node<'_>) -> Cow<'_, str> {
    match node.displayed_features() {
        Some(displayed_features) => {
            format!("{}{}", plain_label(node), displayed_features.suffix()).into()
        }
        None => plain_label(node),
    }
}

fn write_line(root: Node<'_>, format_label: LabelFormatter, out: &mut impl Write) -> fmt::Result {
    for visit in root.walk() {
        match visit {
            Visit::Open(node) | Visit::Word(node) => {
                if node.index != root.index {
                    out.write_char(' ')?;
                }
                if !node.is_word() {
                    out.write_char('(')?;
                }
                out.write_str(&format_label(node))?;
            }
            Visit::Close(_) => out.write_char(')')?,
        }
    }
    Ok(())
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_line(*self, plain_label, f)
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

/// Formats a tree over several lines. A phrase stays on one line if it fits in `width` columns or
/// contains only words.
pub(super) fn indented(tree: &Tree, width: usize, format_label: LabelFormatter) -> String {
    // Indentation stops growing at this depth. Otherwise the output for a very deep tree would have
    // quadratic size.
    const MAX_INDENT_DEPTH: usize = 60;
    let widths = widths_on_one_line(tree, format_label);
    let mut out = String::new();
    // The phrases that were too wide for a line, and are not yet closed.
    let mut open: Vec<usize> = Vec::new();
    let mut skip_until = 0;
    for visit in tree.root().walk() {
        match visit {
            Visit::Open(node) | Visit::Word(node) if node.index >= skip_until => {
                let indent = 2 * open.len().min(MAX_INDENT_DEPTH);
                if node.index > 0 {
                    out.push('\n');
                    out.extend(std::iter::repeat_n(' ', indent));
                }
                if indent + widths[node.index] <= width || node.children().all(Node::is_word) {
                    _ = write_line(node, format_label, &mut out);
                    skip_until = node.end();
                } else {
                    out.push('(');
                    out.push_str(&format_label(node));
                    open.push(node.index);
                }
            }
            Visit::Close(node) if open.last() == Some(&node.index) => {
                out.push(')');
                open.pop();
            }
            _ => {}
        }
    }
    out
}

/// Returns the width in columns of each node's subtree when the subtree is written on one line.
fn widths_on_one_line(tree: &Tree, format_label: LabelFormatter) -> Vec<usize> {
    let mut widths = vec![0; tree.nodes.len()];
    for node in tree.nodes().rev() {
        let mut width = format_label(node).width();
        if !node.is_word() {
            width += "()".len();
        }
        for child in node.children() {
            width += 1 + widths[child.index];
        }
        widths[node.index] = width;
    }
    widths
}
