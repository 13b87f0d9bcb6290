//! From a tree as its treebank writes it to a sentence.
//!
//! Treebanks that share Penn's brackets differ in how they write words, traces and ids. What a file
//! does is found once, from its first trees.

use super::{leaves, traces};
use crate::corpus::sentence::Wanted;
use crate::corpus::{CorpusOptions, Leaves, Purpose, Sentence};
use crate::grammar::{Grammar, Sym};
use crate::option_names::Setting;
use crate::source::{Diagnostic, phrase};
use crate::tree::{Edit, Normalize, Tree};

/// A tree as it is written.
pub(in crate::corpus) struct Entry {
    pub line: usize,
    /// From what stands round the tree.
    pub id: Option<String>,
    pub tree: Tree,
}

#[derive(Clone, Copy, Default)]
pub(in crate::corpus) struct Dialect {
    leaves: Leaves,
    has_bare_traces: bool,
}

/// A tree with plain words and no `ID` node.
struct Plain {
    tree: Tree,
    id: Option<String>,
    has_bare_traces: bool,
}

impl Dialect {
    /// `head` is the first part of the file, and `entries` are its trees. The notes say what was
    /// guessed.
    pub fn find(
        head: &str,
        entries: impl Iterator<Item = Entry>,
        options: &CorpusOptions,
    ) -> (Self, Vec<Diagnostic>) {
        let mut has_ids = false;
        let trees = entries.filter_map(|Entry { line, mut tree, .. }| {
            has_ids |= traces::take_id(&mut tree).is_some();
            (!traces::is_only_asides(&tree)).then_some((line, tree))
        });
        let (found, note) = leaves::find(head, trees);
        let mut notes = Vec::new();
        if options.leaves.is_none() {
            notes.extend(note);
        }
        let leaves = options.leaves.unwrap_or(found);
        let has_bracketed_traces = leaves == Leaves::Bracketed && head.contains("(*)");
        let has_bare_traces = has_ids || has_bracketed_traces || traces::are_bare_in(head);
        let drops_traces = options.purpose == Purpose::Parsing && !options.normalize.keep_traces;
        if has_bare_traces && !has_ids && drops_traces {
            let message = "leaves such as *T*-1 and *0* are read as traces, and dropped";
            let help = phrase!["if they are words, add ", Setting::KeepTraces];
            notes.push(Diagnostic::note("traces-guessed", message).help(help));
        }
        let dialect = Self {
            leaves,
            has_bare_traces,
        };
        (dialect, notes)
    }

    pub fn is_unlabelled(self) -> bool {
        self.leaves == Leaves::Unlabelled
    }

    /// `None` for a tree that is no sentence.
    fn plain(self, mut tree: Tree, grammar: Option<&Grammar>) -> Option<Plain> {
        let id = traces::take_id(&mut tree);
        // NLTK prints `(p=0.02)` after a tree.
        let is_probability = tree.nodes().len() == 1 && tree.root().label().starts_with("p=");
        if is_probability || traces::is_only_asides(&tree) {
            return None;
        }
        // LaTeX's qtree puts a stop before each label.
        let root = tree.root().label().strip_prefix('.');
        if root.is_some_and(|label| label.starts_with(char::is_alphabetic)) {
            tree = tree.edit(|node| {
                Edit::Label(
                    node.label()
                        .strip_prefix('.')
                        .unwrap_or(node.label())
                        .into(),
                )
            });
        }
        let tree = self
            .leaves
            .plain(tree, &|label| can_be_empty(grammar, label));
        let has_bare_traces = self.has_bare_traces || id.is_some() || traces::are_bare_under(&tree);
        Some(Plain {
            tree,
            id,
            has_bare_traces,
        })
    }

    /// The tree as PARSEVAL takes it, with `-NONE-` over its traces.
    pub fn for_scoring(self, tree: Tree) -> Option<Tree> {
        let plain = self.plain(tree, None)?;
        Some(if plain.has_bare_traces {
            traces::marked(&plain.tree)
        } else {
            plain.tree
        })
    }

    /// `None` for a tree that is no sentence, such as a page number.
    pub fn sentence(
        self,
        entry: Entry,
        options: &CorpusOptions,
        grammar: Option<&Grammar>,
        wanted: Wanted,
    ) -> Option<Sentence> {
        let is_defined = |label: &str| {
            grammar.is_some_and(|grammar| {
                !grammar.cats_labelled(label).is_empty()
                    || (label.contains('[') && grammar.outside_label(label).is_some())
            })
        };
        let sentence_of = |tree: Tree, normalize: Normalize| {
            Sentence::from_tree(entry.line, normalize.apply(tree, &is_defined), wanted)
        };
        let Plain {
            tree,
            id,
            has_bare_traces,
        } = self.plain(entry.tree, grammar)?;
        let normalize = options.normalize;
        let mut sentence = if !has_bare_traces {
            sentence_of(tree, normalize)
        } else if !normalize.keep_traces || options.purpose == Purpose::Scoring {
            sentence_of(traces::marked(&tree), normalize)
        } else {
            // The tree keeps its traces, and then nothing in it tells them from words.
            let spoken = Normalize::WITHOUT_TRACES.apply(traces::marked(&tree), &is_defined);
            if options.purpose == Purpose::Parsing {
                Sentence {
                    typed: Some(spoken.leaves().join(" ")),
                    ..sentence_of(tree, normalize)
                }
            } else {
                Sentence {
                    gold: Some(tree),
                    ..sentence_of(spoken, normalize)
                }
            }
        };
        sentence.id = id.or(entry.id);
        Some(sentence)
    }
}

fn can_be_empty(grammar: Option<&Grammar>, label: &str) -> bool {
    grammar.is_some_and(|grammar| {
        let cats = grammar.cats_labelled(label);
        cats.iter()
            .any(|&cat| grammar.empties.is_nullable(Sym::from(cat)))
    })
}
