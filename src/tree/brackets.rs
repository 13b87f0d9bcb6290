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

/// Gives the text that is written for a node.
pub(super) type Spelling = for<'a> fn(Node<'a>) -> Cow<'a, str>;

/// The label or word as a single token.
pub(super) fn plain(node: Node<'_>) -> Cow<'_, str> {
    encode_brackets(node.label())
}

/// The label followed by its features. These are not encoded, because the tree reader accepts
/// spaces and round brackets between the square brackets of a label.
pub(super) fn with_features(node: Node<'_>) -> Cow<'_, str> {
    match node.shown() {
        Some(shown) => format!("{}{}", plain(node), shown.suffix()).into(),
        None => plain(node),
    }
}

fn write_line(root: Node<'_>, spell: Spelling, out: &mut impl Write) -> fmt::Result {
    for visit in root.walk() {
        match visit {
            Visit::Open(node) | Visit::Word(node) => {
                if node.index != root.index {
                    out.write_char(' ')?;
                }
                if !node.is_word() {
                    out.write_char('(')?;
                }
                out.write_str(&spell(node))?;
            }
            Visit::Close(_) => out.write_char(')')?,
        }
    }
    Ok(())
}

impl fmt::Display for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_line(*self, plain, f)
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.root().fmt(f)
    }
}

pub(super) fn indented(tree: &Tree, width: usize, spell: Spelling) -> String {
    // Indentation stops growing here, or a very deep tree would take quadratic space.
    const DEEPEST: usize = 60;
    let widths = widths_on_one_line(tree, spell);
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
                    _ = write_line(node, spell, &mut out);
                    written_to = node.end();
                } else {
                    out.push('(');
                    out.push_str(&spell(node));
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
fn widths_on_one_line(tree: &Tree, spell: Spelling) -> Vec<usize> {
    let mut widths = vec![0; tree.nodes.len()];
    for node in tree.nodes().rev() {
        let mut width = spell(node).width();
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
