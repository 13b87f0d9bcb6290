//! Handles treebanks with *bare traces*, such as the Penn historical corpora. A bare trace is an
//! empty element such as `*pro*` or `0` that has no `-NONE-` tag above it. These treebanks also
//! have `ID` nodes, and *editorial nodes* such as `CODE`, whose leaves are not words of the
//! sentence.
//!
//! ```text
//! ( (IP (CODE <P_1>) (NP-SBJ *pro*) (VB go) (C 0)) (ID demo,1))
//! ```

use crate::tree::{Node, NodeEdit, Tree, TreeBuilder, Visit};

/// The names that appear between the stars of a trace, such as the `T` of `*T*`.
const TRACE_NAMES: [&str; 17] = [
    "T", "ICH", "CL", "RNR", "EXP", "PPA", "PRO", "OP", "0", "pro", "con", "exp", "arb", "op",
    "nul", "speaker", "hearer",
];

/// The labels of editorial nodes, whose leaves are not part of the text.
const EDITORIAL_LABELS: [&str; 5] = ["CODE", "CODING", "META", "METADATA", "VERSION"];

/// Removes a coindex, so that `*T*-1` becomes `*T*`. Also returns whether there was an index.
fn without_index(word: &str) -> (&str, bool) {
    match word.rsplit_once('-') {
        Some((stem, index)) if index.parse::<u32>().is_ok() => (stem, true),
        _ => (word, false),
    }
}

fn between_stars(stem: &str) -> Option<&str> {
    let name = stem.strip_prefix('*')?.strip_suffix('*')?;
    (!name.is_empty() && !name.contains('*')).then_some(name)
}

/// Returns whether a leaf is certainly a trace, regardless of the file's conventions.
fn is_unambiguous_trace(word: &str) -> bool {
    if !word.starts_with('*') {
        return false;
    }
    let (stem, has_index) = without_index(word);
    match between_stars(stem) {
        Some(name) => has_index || TRACE_NAMES.contains(&name),
        None => stem == "*" && has_index,
    }
}

/// Returns whether a leaf with this tag is a trace, given that the file has bare traces.
pub(super) fn is_trace(word: &str, tag: &str) -> bool {
    let tag = tag.split('-').next().unwrap_or(tag);
    // `0` is a word under a tag for numerals, and `*` is a word under a tag for symbols or
    // punctuation.
    match word {
        "0" => !tag.starts_with("NUM") && !["CD", "CARD", "Z"].contains(&tag),
        "*" => !["SYM", "PU", "PUNC", "PUNCT", "NFP", "*", ",", "."].contains(&tag),
        _ => is_unambiguous_trace(word) || between_stars(word).is_some(),
    }
}

/// Returns whether `sample`, the first part of a file, shows that the file has bare traces.
pub(super) fn sample_has_bare_traces(sample: &str) -> bool {
    let mut tokens = sample.split(|c: char| c.is_whitespace() || "()[]\"".contains(c));
    sample.contains('*') && !sample.contains("-NONE-") && tokens.any(is_unambiguous_trace)
}

/// Returns whether a tree has a bare trace, or a `CODE` node that implies the same conventions.
pub(super) fn tree_has_bare_traces(tree: &Tree) -> bool {
    let is_markup = |node: Node<'_>| {
        node.label() == "CODE"
            && node
                .only_child()
                .is_some_and(|word| word.is_word() && is_enclosed(word.label()))
    };
    (tree.may_contain("*")
        && !tree.may_contain("-NONE-")
        && tree.leaves().into_iter().any(is_unambiguous_trace))
        || (tree.may_contain("CODE") && tree.subtrees().any(is_markup))
}

/// Returns whether a leaf looks like markup, such as `<P_1>` or `{COM:blot}`.
fn is_enclosed(word: &str) -> bool {
    word.len() > 2 && word.starts_with(['<', '{']) && word.ends_with(['>', '}'])
}

/// Returns the tree with a `-NONE-` tag above each trace and each leaf of an editorial node, as in
/// the Penn Treebank.
pub(super) fn add_none_tags(tree: &Tree) -> Tree {
    let mut builder = TreeBuilder::default();
    let mut open_labels = Vec::new();
    // Nodes are numbered in preorder. A word whose index is below this value is inside an editorial
    // node.
    let mut editorial_end = 0;
    for visit in tree.root().walk() {
        match visit {
            Visit::Open(node) => {
                if is_editorial(node) {
                    editorial_end = editorial_end.max(node.end());
                }
                open_labels.push(node.label());
                builder.open(node.label());
            }
            Visit::Word(word) => {
                let tag = open_labels.last().copied().unwrap_or_default();
                let is_empty_element = word.index() < editorial_end || is_trace(word.label(), tag);
                if is_empty_element && tag != "-NONE-" {
                    builder.tagged("-NONE-", word.label());
                } else {
                    builder.word(word.label());
                }
            }
            Visit::Close(_) => {
                open_labels.pop();
                builder.close();
            }
        }
    }
    builder.finish()
}

fn is_editorial(node: Node<'_>) -> bool {
    let stem = node.label().split('-').next().unwrap_or_default();
    !node.is_word() && EDITORIAL_LABELS.contains(&stem)
}

/// Returns whether a tree contains only editorial nodes, such as a page number between sentences.
pub(super) fn is_only_editorial(tree: &Tree) -> bool {
    let root = tree.root();
    root.label().is_empty() && root.children().next().is_some() && root.children().all(is_editorial)
}

/// Removes a final child such as `(ID demo,1)` from the root, and returns the id.
pub(super) fn take_id(tree: &mut Tree) -> Option<String> {
    let root = tree.root();
    let node = root.children().last()?;
    // The node with index 1 is the root's first child, and an only child is not an id.
    if node.label() != "ID" || !node.is_preterminal() || node.index() == 1 {
        return None;
    }
    let (id_node_index, id) = (node.index(), node.leaves().concat());
    // In the parse tree of a program, `(ID x)` is an ordinary tagged word.
    let has_id_shape = id.contains([',', ';']) && id.contains(|c: char| c.is_ascii_digit());
    if !root.label().is_empty() && !has_id_shape {
        return None;
    }
    *tree = tree.edit(|node| {
        if node.index() == id_node_index {
            NodeEdit::Drop
        } else {
            NodeEdit::Label(node.label().into())
        }
    });
    Some(id)
}
