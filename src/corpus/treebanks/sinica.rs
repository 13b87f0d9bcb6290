//! Reads the Sinica Treebank format, which has one tree per line: `#1:1.[7]
//! S(agent:NP(Head:Nh:他)|Head:VA:走)#。(PERIODCATEGORY)`.
//!
//! Semantic roles such as `agent` are dropped. The final punctuation is outside the tree, and is
//! also dropped.

use crate::source::{Diagnostic, Limits};
use crate::tree::{Tree, TreeBuilder};

/// Returns the line without its leading identifier.
fn strip_identifier(line: &str) -> &str {
    let line = line.trim();
    // The identifier ends at a space or at its `]`, whichever comes first.
    if let Some(rest) = line.strip_prefix('#')
        && rest.starts_with(|c: char| c.is_ascii_digit())
        && let Some((_, body)) = rest.split_once(|c: char| c.is_whitespace() || c == ']')
    {
        return body.trim_start();
    }
    line
}

/// Returns whether a line looks like a Sinica tree. Format detection uses this test.
pub(in crate::corpus) fn is_tree_line(line: &str) -> bool {
    let Some((label, rest)) = strip_identifier(line).split_once('(') else {
        return false;
    };
    let is_label =
        !label.is_empty() && !label.starts_with('#') && !label.contains(char::is_whitespace);
    let unspaced = rest.split([' ', '\t']).next().unwrap_or_default();
    is_label && unspaced.matches(':').count() > 1
}

pub(super) fn read<'a>(
    lines: impl Iterator<Item = (usize, String)> + 'a,
    limits: &'a Limits,
) -> impl Iterator<Item = Result<(usize, Tree), Diagnostic>> + 'a {
    let lines = lines
        .filter(|(_, line)| !line.trim().is_empty() && !strip_identifier(line).starts_with('#'));
    lines.map(|(number, line)| {
        parse_tree(strip_identifier(&line), limits)
            .map(|tree| (number, tree))
            .map_err(|problem| problem.on_line(number))
    })
}

/// Parses one tree. A phrase is written `role:Label(child|child)`, and a word is written
/// `role:Tag:word`.
fn parse_tree(text: &str, limits: &Limits) -> Result<Tree, Diagnostic> {
    let tree_error = |message: String| {
        Diagnostic::error("bad-tree", message)
            .help("a Sinica tree is written S(role:NP(role:Tag:word)|role:Tag:word)")
    };
    let mut tree = TreeBuilder::default();
    let mut rest = text;
    while let Some(delimiter_offset) = rest.find(['(', '|', ')']) {
        if tree.depth() >= limits.tree_depth {
            return Err(limits.too_deep_error());
        }
        let field = rest[..delimiter_offset].trim();
        let delimiter = &rest[delimiter_offset..=delimiter_offset];
        rest = &rest[delimiter_offset + 1..];
        // The parts of a field are read from the right, so that the semantic roles are ignored.
        let mut parts = field.rsplit(':');
        match (parts.next().unwrap_or_default(), parts.next()) {
            (label, _) if delimiter == "(" => tree.open(label),
            _ if tree.depth() == 0 => break,
            ("", None) => {}
            (word, Some(tag)) if !word.is_empty() => tree.tagged(tag, word),
            _ => return Err(tree_error(format!("`{field}` is not a word with its tag"))),
        }
        if delimiter == ")" {
            tree.close();
            if tree.depth() == 0 {
                let is_at_line_end = rest.trim().is_empty() || rest.trim_start().starts_with('#');
                return if is_at_line_end {
                    Ok(tree.finish())
                } else {
                    Err(tree_error(
                        "the tree on this line closes too early".to_owned(),
                    ))
                };
            }
        }
    }
    Err(tree_error(
        "the tree on this line is never closed".to_owned(),
    ))
}
