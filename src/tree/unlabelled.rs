//! Recognizes unlabelled trees, which unsupervised parsers write: `( ( the owl ) ( saw ( a vole ) )
//! )`.
//!
//! The bracket reader treats the first token after a bracket as a label. This module detects the
//! trees in which that token is really a word, and corrects those trees.

use super::{Node, Tree, TreeBuilder, Visit};

/// Returns whether `trees`, which were read from the beginning of `text`, have words in place of
/// labels.
pub(crate) fn are_unlabelled(text: &str, trees: &[&Tree]) -> bool {
    let nodes = || trees.iter().flat_map(|tree| tree.subtrees());
    let labels = || nodes().map(Node::label).filter(|label| !label.is_empty());
    let capitalised = labels().filter(|label| label.starts_with(char::is_uppercase));
    let lower_case = labels().filter(|label| label.starts_with(char::is_lowercase));
    // Real labels are mostly capitalised, and words are mostly in lower case.
    if labels().next().is_none() || capitalised.count() > 2 * lower_case.count() {
        return false;
    }
    if have_unlabelled_phrases(trees) {
        return true;
    }
    // A right-branching tree has a word after each bracket, so the spacing is the only evidence. In
    // `( s ( np kim ) ( vp left ) )`, the first token precedes two phrases and is therefore a
    // label.
    let has_two_phrases =
        |node: Node<'_>| node.children().filter(|child| !child.is_word()).count() > 1;
    has_space_after_brackets(text) && !nodes().any(has_two_phrases)
}

/// Returns whether trees that [`are_unlabelled`] rejects could still be unlabelled trees over tags
/// or capitalised words, such as `( ( DT NN ) ( VBD ( DT NN ) ) )`.
pub(crate) fn may_be_unlabelled(text: &str, trees: &[&Tree]) -> bool {
    let nodes = || trees.iter().flat_map(|tree| tree.subtrees());
    let leaves = trees.iter().flat_map(|tree| tree.leaves());
    let words: Vec<&str> = leaves
        .filter(|word| word.contains(char::is_alphabetic))
        .collect();
    if words.is_empty() || nodes().all(|node| node.label().is_empty()) {
        return false;
    }
    let phrase_count = |node: Node<'_>| node.children().filter(|child| !child.is_word()).count();
    if have_unlabelled_phrases(trees) {
        let is_inner_unlabelled = |node: Node<'_>| node.index() > 0 && node.label().is_empty();
        return !words
            .iter()
            .any(|word| word.starts_with(char::is_lowercase))
            || nodes().any(is_inner_unlabelled);
    }
    // In a right-branching tree over tags, the words look like the labels.
    has_space_after_brackets(text)
        && words
            .iter()
            .all(|word| word.contains(char::is_uppercase) && !word.contains(char::is_lowercase))
        && nodes().all(|node| phrase_count(node) <= 1)
}

/// Returns whether at least a third of the trees have an unlabelled phrase with several children. A
/// labelled treebank leaves only the root unlabelled, and that root usually has one child.
fn have_unlabelled_phrases(trees: &[&Tree]) -> bool {
    let is_unlabelled_phrase =
        |node: Node<'_>| node.label().is_empty() && node.children().nth(1).is_some();
    let with_unlabelled_phrase = trees
        .iter()
        .filter(|tree| tree.subtrees().any(is_unlabelled_phrase));
    with_unlabelled_phrase.count() * 3 >= trees.len()
}

/// Returns whether the text has opening brackets, and a space follows each of the first 40.
fn has_space_after_brackets(text: &str) -> bool {
    let mut after_brackets = text.split('(').skip(1).take(40).peekable();
    after_brackets.peek().is_some() && after_brackets.all(|after| after.starts_with(' '))
}

/// Returns the tree in which each label has become the first word of its phrase.
pub(crate) fn labels_as_words(tree: &Tree) -> Tree {
    let mut builder = TreeBuilder::default();
    for visit in tree.root().walk() {
        match visit {
            Visit::Open(node) => {
                builder.open("");
                if !node.label().is_empty() {
                    builder.word(node.label());
                }
            }
            Visit::Word(word) => builder.word(word.label()),
            Visit::Close(_) => builder.close(),
        }
    }
    builder.finish()
}

/// Returns whether a tree has words and no labels.
pub(crate) fn is_unlabelled(tree: &Tree) -> bool {
    tree.subtrees().all(|node| node.label().trim().is_empty()) && tree.nodes().any(Node::is_word)
}
