//! Writing Penn brackets, and the two spellings of a bracket inside a word.

use std::borrow::Cow;
use std::fmt::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{Node, Tree, Visit};

/// Spells a word or label so that it is one token between Penn brackets.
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

pub(crate) fn same_word(a: &str, b: &str) -> bool {
    a == b || encode_brackets(a) == encode_brackets(b)
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for visit in self.walk() {
            match visit {
                Visit::Open(node) | Visit::Word(node) => {
                    if node.index != self.index {
                        f.write_char(' ')?;
                    }
                    if !node.is_word() {
                        f.write_char('(')?;
                    }
                    f.write_str(&encode_brackets(node.label()))?;
                }
                Visit::Close(_) => f.write_char(')')?,
            }
        }
        Ok(())
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

pub(super) fn indented(tree: &Tree, width: usize) -> String {
    // Indentation stops growing here, or a very deep tree would take quadratic space.
    const DEEPEST: usize = 60;
    let widths = widths_on_one_line(tree);
    let mut out = String::new();
    // The phrases that were too wide for a line, and are not yet closed.
    let mut open: Vec<usize> = Vec::new();
    let mut written_to = 0;
    for visit in tree.root().walk() {
        match visit {
            Visit::Open(node) | Visit::Word(node) if node.index >= written_to => {
                let indent = 2 * open.len().min(DEEPEST);
                if node.index > 0 {
                    out.push('\n');
                    out.extend(std::iter::repeat_n(' ', indent));
                }
                if indent + widths[node.index] <= width || node.children().all(Node::is_word) {
                    out.push_str(&node.to_string());
                    written_to = node.end();
                } else {
                    out.push('(');
                    out.push_str(&encode_brackets(node.label()));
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

/// The columns that each node takes, with all that is under it.
fn widths_on_one_line(tree: &Tree) -> Vec<usize> {
    let mut widths = vec![0; tree.nodes.len()];
    for node in tree.nodes().rev() {
        let mut width = encode_brackets(node.label()).width();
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
