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
    let mut widths = vec![0; tree.nodes.len()];
    for node in tree.nodes().rev() {
        let own = encode_brackets(node.label()).width() + if node.is_word() { 0 } else { 2 };
        widths[node.index] = own
            + node
                .children()
                .map(|child| widths[child.index] + 1)
                .sum::<usize>();
    }
    let mut out = String::new();
    let (mut depth, mut written_to) = (0, 0);
    for visit in tree.root().walk() {
        match visit {
            Visit::Open(node) | Visit::Word(node) if node.index >= written_to => {
                let indent = 2 * depth.min(DEEPEST);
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
                    depth += 1;
                    widths[node.index] = usize::MAX;
                }
            }
            Visit::Close(node) if widths[node.index] == usize::MAX => {
                out.push(')');
                depth -= 1;
            }
            _ => {}
        }
    }
    out
}
