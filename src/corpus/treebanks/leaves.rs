//! The ways in which treebanks write a word, and telling them apart by a file's first trees.

use super::traces;
use crate::grammar::is_punctuation;
use crate::option_names::{Named, Setting};
use crate::source::{Diagnostic, phrase};
use crate::tree::{Node, Tree, TreeBuilder, Visit, unlabelled};

/// How the trees of a treebank write their words.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Leaves {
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

impl Named for Leaves {
    const NAMES: &'static [(Self, &'static str)] = &[
        (Self::Words, "words"),
        (Self::Lemmas, "lemmas"),
        (Self::JoinedLemmas, "joined-lemmas"),
        (Self::Bracketed, "bracketed"),
        (Self::Unlabelled, "unlabelled"),
        (Self::Unlabelled, "unlabeled"),
    ];
}

/// How many leaves are looked at, at most.
const ENOUGH: usize = 400;
/// How many nodes are examined to decide whether trees have labels.
const NODES_TO_FIND_LABELS: usize = 100;

/// The kinds of leaf in some trees.
#[derive(Default)]
struct Census {
    /// `(N cats)`, and words beside phrases.
    single: usize,
    /// Those of them that are like `cats-cat`.
    joined: usize,
    /// `(N cats cat)`
    pairs: usize,
    /// The pairs, joined or not, whose second part could be the lemma of the first.
    alike: usize,
    /// `(N (cats))`
    bracketed: usize,
    /// Those of them that do not look like a category under a category.
    wordlike: usize,
    /// The first leaf that is not plain, and its tree's line.
    example: Option<(String, usize)>,
}

impl Census {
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
            let is_odd = match (&words[..], node.only_child()) {
                ([word], _) if traces::is_trace(word, node.label()) => false,
                ([word], _) if is_all_words => self.add_single(word),
                ([word, lemma], _) if is_all_words => {
                    self.pairs += 1;
                    self.alike += usize::from(could_be_lemma(lemma, word));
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
            if is_odd && self.example.is_none() {
                self.example = Some((node.to_string(), line));
            }
        }
    }

    /// True if the word looks joined to its lemma.
    fn add_single(&mut self, word: &str) -> bool {
        self.single += 1;
        let Some((form, lemma)) = split_joined(word) else {
            return false;
        };
        self.joined += 1;
        self.alike += usize::from(could_be_lemma(lemma, form));
        true
    }

    fn is_plainly_words(&self) -> bool {
        self.single - self.joined >= 8 + self.pairs + self.joined + self.bracketed
    }

    fn total(&self) -> usize {
        self.single + self.pairs + self.bracketed
    }

    fn verdict(&self) -> Leaves {
        let total = self.total();
        let nearly_all = |count: usize| count * 10 >= total * 9;
        // `(S (NP the man) (VP saw her))` has only pairs too, but they are not alike.
        let are_alike = self.alike * 5 >= total * 2;
        if self.pairs >= 2 && nearly_all(self.pairs) && (are_alike || self.pairs >= 40) {
            Leaves::Lemmas
        } else if self.joined >= 2 && nearly_all(self.joined) && are_alike {
            Leaves::JoinedLemmas
        } else if self.bracketed * 4 > total * 3 && (self.wordlike > 0 || self.bracketed >= 40) {
            Leaves::Bracketed
        } else {
            Leaves::Words
        }
    }
}

/// How the first trees of a file, each with its line, write their words. Where that is a guess,
/// the note says so.
pub(super) fn find(
    head: &str,
    mut trees: impl Iterator<Item = (usize, Tree)>,
) -> (Leaves, Option<Diagnostic>) {
    let mut first_trees = Vec::new();
    let mut nodes = 0;
    while nodes < NODES_TO_FIND_LABELS
        && let Some((line, tree)) = trees.next()
    {
        nodes += tree.nodes().len();
        first_trees.push((line, tree));
    }
    let sample: Vec<&Tree> = first_trees.iter().map(|(_, tree)| tree).collect();
    if unlabelled::are_unlabelled(head, &sample) {
        return (Leaves::Unlabelled, Some(unlabelled_note(first_trees[0].0)));
    }
    let doubt =
        unlabelled::may_be_unlabelled(head, &sample).then(|| labelled_note(first_trees[0].0));
    let mut census = Census::default();
    for (line, tree) in first_trees.into_iter().chain(trees) {
        census.add(&tree, line);
        if census.is_plainly_words() || census.total() >= ENOUGH {
            break;
        }
    }
    let leaves = census.verdict();
    let (reading, otherwise) = match leaves {
        Leaves::Words | Leaves::Unlabelled => return (leaves, doubt),
        Leaves::Lemmas => ("a word and its lemma", "if they are two words"),
        Leaves::JoinedLemmas => ("a word joined to its lemma", "if they are whole words"),
        Leaves::Bracketed => ("a word in brackets", "if they are empty categories"),
    };
    let (example, line) = census.example.unwrap_or_default();
    let message = format!("leaves such as {example} are read as {reading}");
    let note = Diagnostic::note("leaves-guessed", message)
        .on_line(line)
        .help(phrase![
            otherwise,
            ", add ",
            Setting::LeafFormat.given("words")
        ]);
    (leaves, Some(note))
}

fn unlabelled_note(line: usize) -> Diagnostic {
    let message = "these trees are read as unlabelled, so every token in them is a word";
    Diagnostic::note("leaves-guessed", message)
        .on_line(line)
        .help(phrase![
            "if the first token after a bracket is a label, add ",
            Setting::LeafFormat.given("words")
        ])
}

fn labelled_note(line: usize) -> Diagnostic {
    let message = "the first token after each bracket is read as a label, but these trees may be \
                   unlabelled";
    Diagnostic::note("leaves-guessed", message)
        .on_line(line)
        .help(phrase![
            "if every token is a word or a tag, add ",
            Setting::LeafFormat.given("unlabelled")
        ])
}

fn is_childless(node: Node<'_>) -> bool {
    !node.is_word() && node.end() == node.index() + 1
}

/// Forms of one word begin alike or, where a language has prefixes, end alike.
fn could_be_lemma(lemma: &str, word: &str) -> bool {
    let (lemma, word) = (lemma.to_lowercase(), word.to_lowercase());
    let ending = |text: &str| text.chars().rev().take(3).collect::<String>();
    lemma.chars().next() == word.chars().next() || ending(&lemma) == ending(&word)
}

/// Either part may have hyphens of its own, and then both have as many.
fn split_joined(word: &str) -> Option<(&str, &str)> {
    let hyphens: Vec<usize> = word.match_indices('-').map(|(at, _)| at).collect();
    let at = *hyphens.get(hyphens.len() / 2)?;
    let (form, lemma) = (&word[..at], &word[at + 1..]);
    (!form.is_empty() && !lemma.is_empty()).then_some((form, lemma))
}

impl Leaves {
    /// The tree with plain words. `can_be_empty` says which labels are categories that may have no
    /// daughters.
    pub(in crate::corpus) fn plain(self, tree: Tree, can_be_empty: &dyn Fn(&str) -> bool) -> Tree {
        if self == Self::Unlabelled {
            return unlabelled::labels_as_words(&tree);
        }
        // Some treebanks write a comma as `(,)`, its own tag.
        let is_mark = |node: Node<'_>| {
            let label = node.label();
            is_childless(node)
                && node.index() > 0
                && !label.trim_matches('_').is_empty()
                && is_punctuation(label)
                && !can_be_empty(label)
        };
        if self == Self::Words && !tree.nodes().any(is_mark) {
            return tree;
        }
        let mut builder = TreeBuilder::default();
        let mut done_to = 0;
        let mut open = Vec::new();
        for visit in tree.root().walk() {
            match visit {
                // `(SBAR (0) (S …))`
                Visit::Open(node) if node.index() >= done_to && self.is_bracketed_trace(node) => {
                    builder.word(node.label());
                }
                Visit::Open(node) if node.index() >= done_to => {
                    open.push(node.index());
                    builder.open(node.label());
                    if let Some(words) = self.words_under(node, can_be_empty) {
                        for word in words {
                            builder.word(word);
                        }
                        done_to = node.end();
                    } else if is_mark(node) {
                        builder.word(node.label());
                    }
                }
                Visit::Word(word) if word.index() >= done_to => builder.word(word.label()),
                Visit::Close(node) if open.last() == Some(&node.index()) => {
                    open.pop();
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

    /// The words of a tag, if what stands under it is written in this way.
    fn words_under<'a>(
        self,
        tag: Node<'a>,
        can_be_empty: &dyn Fn(&str) -> bool,
    ) -> Option<Vec<&'a str>> {
        let all_words = |node: Node<'_>| node.children().all(Node::is_word);
        match self {
            Self::Lemmas if all_words(tag) && !is_childless(tag) => {
                let mut words = tag.leaves();
                words.truncate(words.len().div_ceil(2));
                Some(words)
            }
            Self::JoinedLemmas if tag.is_preterminal() => {
                let word = tag.only_child()?.label();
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
