//! Treebanks whose traces have no `-NONE-` over them, such as the Penn historical corpora.
//!
//! ```text
//! ( (IP (CODE <P_1>) (NP-SBJ *pro*) (VB go) (C 0)) (ID demo,1))
//! ```

use crate::tree::{Edit, Node, Tree, TreeBuilder, Visit};

/// What stands between the stars of a trace, in the treebanks that have them.
const NAMES: [&str; 17] = [
    "T", "ICH", "CL", "RNR", "EXP", "PPA", "PRO", "OP", "0", "pro", "con", "exp", "arb", "op",
    "nul", "speaker", "hearer",
];

/// Labels of notes on a text, whose words are not part of it.
const ASIDES: [&str; 5] = ["CODE", "CODING", "META", "METADATA", "VERSION"];

/// `*T*` for `*T*-1`, and whether there was an index.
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

/// Whether a word is a trace, in whatever file it stands.
fn is_evident(word: &str) -> bool {
    if !word.starts_with('*') {
        return false;
    }
    let (stem, has_index) = without_index(word);
    match between_stars(stem) {
        Some(name) => has_index || NAMES.contains(&name),
        None => stem == "*" && has_index,
    }
}

/// Whether a word is a trace, in a file that has bare ones.
pub(super) fn is_trace(word: &str, tag: &str) -> bool {
    let tag = tag.split('-').next().unwrap_or(tag);
    match word {
        "0" => !tag.starts_with("NUM") && !["CD", "CARD", "Z"].contains(&tag),
        "*" => !["SYM", "PU", "PUNC", "PUNCT", "NFP", "*", ",", "."].contains(&tag),
        _ => is_evident(word) || between_stars(word).is_some(),
    }
}

/// Whether the first part of a file shows that its traces are bare.
pub(super) fn are_bare_in(head: &str) -> bool {
    let mut tokens = head.split(|c: char| c.is_whitespace() || "()[]\"".contains(c));
    head.contains('*') && !head.contains("-NONE-") && tokens.any(is_evident)
}

/// Whether one tree shows it.
pub(super) fn are_bare_under(tree: &Tree) -> bool {
    let is_markup = |node: Node<'_>| {
        node.label() == "CODE"
            && node
                .only_child()
                .is_some_and(|word| word.is_word() && is_enclosed(word.label()))
    };
    (tree.mentions("*") && !tree.mentions("-NONE-") && tree.leaves().into_iter().any(is_evident))
        || (tree.mentions("CODE") && tree.subtrees().any(is_markup))
}

/// `<P_1>` or `{COM:blot}`
fn is_enclosed(word: &str) -> bool {
    word.len() > 2 && word.starts_with(['<', '{']) && word.ends_with(['>', '}'])
}

/// The tree with `-NONE-` over each trace and each word of an aside, as other treebanks have it.
pub(super) fn marked(tree: &Tree) -> Tree {
    let mut builder = TreeBuilder::default();
    let mut labels = Vec::new();
    let mut aside_ends = 0;
    for visit in tree.root().walk() {
        match visit {
            Visit::Open(node) => {
                if is_aside(node) {
                    aside_ends = aside_ends.max(node.end());
                }
                labels.push(node.label());
                builder.open(node.label());
            }
            Visit::Word(word) => {
                let tag = labels.last().copied().unwrap_or_default();
                let is_silent = word.index() < aside_ends || is_trace(word.label(), tag);
                if is_silent && tag != "-NONE-" {
                    builder.tagged("-NONE-", word.label());
                } else {
                    builder.word(word.label());
                }
            }
            Visit::Close(_) => {
                labels.pop();
                builder.close();
            }
        }
    }
    builder.finish()
}

fn is_aside(node: Node<'_>) -> bool {
    let stem = node.label().split('-').next().unwrap_or_default();
    !node.is_word() && ASIDES.contains(&stem)
}

/// Whether a tree is a note between sentences, such as a page number.
pub(super) fn is_only_asides(tree: &Tree) -> bool {
    let root = tree.root();
    root.label().is_empty() && root.children().next().is_some() && root.children().all(is_aside)
}

/// Takes `(ID demo,1)` from under the root.
pub(super) fn take_id(tree: &mut Tree) -> Option<String> {
    let root = tree.root();
    let node = root.children().last()?;
    if node.label() != "ID" || !node.is_preterminal() || node.index() == 1 {
        return None;
    }
    let (at, id) = (node.index(), node.leaves().concat());
    // In a parser's tree of program text, `(ID x)` is a word.
    let has_id_shape = id.contains([',', ';']) && id.contains(|c: char| c.is_ascii_digit());
    if !root.label().is_empty() && !has_id_shape {
        return None;
    }
    *tree = tree.edit(|node| {
        if node.index() == at {
            Edit::Drop
        } else {
            Edit::Label(node.label().into())
        }
    });
    Some(id)
}
