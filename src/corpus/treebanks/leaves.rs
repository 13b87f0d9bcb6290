//! Detects how a treebank writes its leaves, and converts the leaves to plain words.
//!
//! Some treebanks add a lemma to each word, put each word in brackets, or have no labels. The leaf
//! format is guessed from counts over the first trees of a file.

use super::traces;
use crate::grammar::is_punctuation;
use crate::option_names::{Named, OptionId};
use crate::source::{Diagnostic, message};
use crate::tree::{Node, Tree, TreeBuilder, Visit, unlabelled};

/// How the trees of a treebank write their words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LeafFormat {
    /// `(N cats)`
    #[default]
    Words,
    /// `(N cats cat)`
    Lemmas,
    /// `(N cats-cat)`
    JoinedLemmas,
    /// `(N (cats))`
    Bracketed,
    /// `( the cats )`, in a tree with no labels.
    Unlabelled,
}

impl Named for LeafFormat {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Words, "words"),
        (Self::Lemmas, "lemmas"),
        (Self::JoinedLemmas, "joined-lemmas"),
        (Self::Bracketed, "bracketed"),
        (Self::Unlabelled, "unlabelled"),
        (Self::Unlabelled, "unlabeled"),
    ];
}

/// Detection stops after this many leaves.
const MAX_SAMPLED_LEAVES: usize = 400;
/// How many nodes are examined to decide whether trees have labels.
const LABEL_SAMPLE_NODES: usize = 100;

/// Counts of each shape of leaf in a sample of trees.
#[derive(Default)]
struct LeafCounts {
    /// The number of leaves like `(N cats)`, plus the words that fit none of the other shapes, such
    /// as words whose siblings include phrases.
    single: usize,
    /// The number of leaves in `single` that have a hyphen, like `cats-cat`.
    joined: usize,
    /// The number of leaves like `(N cats cat)`.
    pairs: usize,
    /// The number of leaves in `pairs` or `joined` whose second part could be the lemma of the
    /// first part.
    plausible_lemmas: usize,
    /// The number of leaves like `(N (cats))`.
    bracketed: usize,
    /// The number of leaves in `bracketed` whose inner label looks like a word and not like a
    /// category.
    wordlike: usize,
    /// The first leaf that is not a plain word, with the line number of its tree.
    example: Option<(String, usize)>,
}

impl LeafCounts {
    fn add(&mut self, tree: &Tree, line: usize) {
        let has_capitals = tree
            .subtrees()
            .any(|node| !is_childless(node) && node.label().starts_with(char::is_uppercase));
        for node in tree.subtrees() {
            let words: Vec<&str> = node
                .children()
                .filter(|child| child.is_word())
                .map(Node::label)
                .collect();
            let is_all_words = words.len() == node.children().count();
            let is_special_leaf = match (&words[..], node.only_child()) {
                ([word], _) if traces::is_trace(word, node.label()) => false,
                ([word], _) if is_all_words => self.add_single(word),
                ([word, lemma], _) if is_all_words => {
                    self.pairs += 1;
                    self.plausible_lemmas += usize::from(could_be_lemma(lemma, word));
                    true
                }
                ([], Some(child)) if is_childless(child) && !child.label().is_empty() => {
                    self.bracketed += 1;
                    let is_capital = child.label().starts_with(char::is_uppercase);
                    self.wordlike += usize::from(has_capitals && !is_capital);
                    true
                }
                _ => {
                    self.single += words.len();
                    false
                }
            };
            if is_special_leaf && self.example.is_none() {
                self.example = Some((node.to_string(), line));
            }
        }
    }

    /// Counts a leaf with one token. Returns whether the token looks like a word joined to its
    /// lemma.
    fn add_single(&mut self, word: &str) -> bool {
        self.single += 1;
        let Some((form, lemma)) = split_joined(word) else {
            return false;
        };
        self.joined += 1;
        self.plausible_lemmas += usize::from(could_be_lemma(lemma, form));
        true
    }

    /// Returns whether plain words outnumber all the other shapes by at least 8, so that no more
    /// trees need to be counted.
    fn is_clearly_plain_words(&self) -> bool {
        self.single - self.joined >= 8 + self.pairs + self.joined + self.bracketed
    }

    fn total(&self) -> usize {
        self.single + self.pairs + self.bracketed
    }

    /// Returns the leaf format that the counts support. A lemma format needs 90% of the leaves, and
    /// the bracketed format needs over 75%. The leaves must also look like lemmas (40% of the
    /// leaves) or like words. For pairs and for bracketed leaves, 40 examples are accepted in place
    /// of that evidence.
    fn likeliest_format(&self) -> LeafFormat {
        let total = self.total();
        let nearly_all = |count: usize| count * 10 >= total * 9;
        // `(S (NP the man) (VP saw her))` also has only pairs, but its second words do not resemble
        // lemmas.
        let has_plausible_lemmas = self.plausible_lemmas * 5 >= total * 2;
        if self.pairs >= 2 && nearly_all(self.pairs) && (has_plausible_lemmas || self.pairs >= 40) {
            LeafFormat::Lemmas
        } else if self.joined >= 2 && nearly_all(self.joined) && has_plausible_lemmas {
            LeafFormat::JoinedLemmas
        } else if self.bracketed * 4 > total * 3 && (self.wordlike > 0 || self.bracketed >= 40) {
            LeafFormat::Bracketed
        } else {
            LeafFormat::Words
        }
    }
}

/// Detects the leaf format from the first trees of a file, which come with their line numbers.
/// `sample_text` is the first part of the file. Also returns a note if the user should check the
/// guess.
pub(super) fn detect_leaf_format(
    sample_text: &str,
    mut trees: impl Iterator<Item = (usize, Tree)>,
) -> (LeafFormat, Option<Diagnostic>) {
    let mut first_trees = Vec::new();
    let mut node_count = 0;
    while node_count < LABEL_SAMPLE_NODES
        && let Some((line, tree)) = trees.next()
    {
        node_count += tree.nodes().len();
        first_trees.push((line, tree));
    }
    let sample: Vec<&Tree> = first_trees.iter().map(|(_, tree)| tree).collect();
    if unlabelled::are_unlabelled(sample_text, &sample) {
        return (
            LeafFormat::Unlabelled,
            Some(unlabelled_note(first_trees[0].0)),
        );
    }
    let possibly_unlabelled_note = unlabelled::may_be_unlabelled(sample_text, &sample)
        .then(|| labelled_note(first_trees[0].0));
    let mut counts = LeafCounts::default();
    for (line, tree) in first_trees.into_iter().chain(trees) {
        counts.add(&tree, line);
        if counts.is_clearly_plain_words() || counts.total() >= MAX_SAMPLED_LEAVES {
            break;
        }
    }
    let leaf_format = counts.likeliest_format();
    let (interpretation, help_condition) = match leaf_format {
        LeafFormat::Words | LeafFormat::Unlabelled => {
            return (leaf_format, possibly_unlabelled_note);
        }
        LeafFormat::Lemmas => ("a word and its lemma", "if they are two words"),
        LeafFormat::JoinedLemmas => ("a word joined to its lemma", "if they are whole words"),
        LeafFormat::Bracketed => ("a word in brackets", "if they are empty categories"),
    };
    let (example, line) = counts.example.unwrap_or_default();
    let message = format!("leaves such as {example} are read as {interpretation}");
    let note = Diagnostic::note("leaves-guessed", message)
        .on_line(line)
        .help(message![
            help_condition,
            ", add ",
            OptionId::LeafFormat.with_value("words")
        ]);
    (leaf_format, Some(note))
}

/// Returns the note which says that the trees were read as unlabelled.
fn unlabelled_note(line: usize) -> Diagnostic {
    let message = "these trees are read as unlabelled, so every token in them is a word";
    Diagnostic::note("leaves-guessed", message)
        .on_line(line)
        .help(message![
            "if the first token after a bracket is a label, add ",
            OptionId::LeafFormat.with_value("words")
        ])
}

/// Returns the note which says that the trees were read as labelled, although they may be
/// unlabelled.
fn labelled_note(line: usize) -> Diagnostic {
    let message = "the first token after each bracket is read as a label, but these trees may be \
                   unlabelled";
    Diagnostic::note("leaves-guessed", message)
        .on_line(line)
        .help(message![
            "if every token is a word or a tag, add ",
            OptionId::LeafFormat.with_value("unlabelled")
        ])
}

fn is_childless(node: Node<'_>) -> bool {
    !node.is_word() && node.end() == node.index() + 1
}

/// Returns whether two forms could belong to one word: they have the same first letter or, for
/// languages with prefixes, the same last three letters.
fn could_be_lemma(lemma: &str, word: &str) -> bool {
    let (lemma, word) = (lemma.to_lowercase(), word.to_lowercase());
    let ending = |text: &str| text.chars().rev().take(3).collect::<String>();
    lemma.chars().next() == word.chars().next() || ending(&lemma) == ending(&word)
}

/// Splits `word-lemma` at the middle hyphen. If the word itself contains hyphens, the lemma
/// contains the same number.
fn split_joined(word: &str) -> Option<(&str, &str)> {
    let hyphens: Vec<usize> = word.match_indices('-').map(|(at, _)| at).collect();
    let at = *hyphens.get(hyphens.len() / 2)?;
    let (form, lemma) = (&word[..at], &word[at + 1..]);
    (!form.is_empty() && !lemma.is_empty()).then_some((form, lemma))
}

impl LeafFormat {
    /// Converts the leaves of a tree to plain words. `can_be_empty` tests whether a label is a
    /// category that may have no children. Such a label is never converted to a word.
    pub(in crate::corpus) fn to_plain_words(
        self,
        tree: Tree,
        can_be_empty: &dyn Fn(&str) -> bool,
    ) -> Tree {
        if self == Self::Unlabelled {
            return unlabelled::labels_as_words(&tree);
        }
        // Some treebanks write a comma as `(,)`, where the symbol is both the tag and the word.
        let is_bare_punctuation = |node: Node<'_>| {
            let label = node.label();
            is_childless(node)
                && node.index() > 0
                && !label.trim_matches('_').is_empty()
                && is_punctuation(label)
                && !can_be_empty(label)
        };
        if self == Self::Words && !tree.nodes().any(is_bare_punctuation) {
            return tree;
        }
        let mut builder = TreeBuilder::default();
        // Nodes are numbered in preorder. The nodes before this index are in a subtree whose words
        // have already been added.
        let mut skip_until = 0;
        let mut open_nodes = Vec::new();
        for visit in tree.root().walk() {
            match visit {
                // A trace in brackets, as in `(SBAR (0) (S …))`, becomes a leaf.
                Visit::Open(node)
                    if node.index() >= skip_until && self.is_bracketed_trace(node) =>
                {
                    builder.word(node.label());
                }
                Visit::Open(node) if node.index() >= skip_until => {
                    open_nodes.push(node.index());
                    builder.open(node.label());
                    if let Some(words) = self.words_under(node, can_be_empty) {
                        for word in words {
                            builder.word(word);
                        }
                        skip_until = node.end();
                    } else if is_bare_punctuation(node) {
                        builder.word(node.label());
                    }
                }
                Visit::Word(word) if word.index() >= skip_until => builder.word(word.label()),
                Visit::Close(node) if open_nodes.last() == Some(&node.index()) => {
                    open_nodes.pop();
                    builder.close();
                }
                _ => {}
            }
        }
        builder.finish()
    }

    fn is_bracketed_trace(self, node: Node<'_>) -> bool {
        self == Self::Bracketed
            && node.index() > 0
            && is_childless(node)
            && traces::is_trace(node.label(), "")
    }

    /// Returns the plain words under the node `tag`, or `None` if its children are not in this leaf
    /// format.
    fn words_under<'a>(
        self,
        tag: Node<'a>,
        can_be_empty: &dyn Fn(&str) -> bool,
    ) -> Option<Vec<&'a str>> {
        let all_words = |node: Node<'_>| node.children().all(Node::is_word);
        match self {
            // The first half of the tokens are the words, and the second half are their lemmas.
            Self::Lemmas if all_words(tag) && !is_childless(tag) => {
                let mut words = tag.leaves();
                words.truncate(words.len().div_ceil(2));
                Some(words)
            }
            Self::JoinedLemmas if tag.is_preterminal() => {
                let word = tag.only_child()?.label();
                // A trace has no lemma, and neither does the editorial markup under a `CODE` node.
                if traces::is_trace(word, tag.label()) || tag.label() == "CODE" {
                    return None;
                }
                Some(vec![split_joined(word)?.0])
            }
            // `(NNP (New Delhi))` is two words.
            Self::Bracketed => {
                let inner = tag.only_child().filter(|inner| !inner.is_word())?;
                if !all_words(inner) || inner.label().is_empty() || can_be_empty(inner.label()) {
                    return None;
                }
                Some([vec![inner.label()], inner.leaves()].concat())
            }
            _ => None,
        }
    }
}
