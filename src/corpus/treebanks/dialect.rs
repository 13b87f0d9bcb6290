//! Converts a tree, as written in a treebank file, to a `Sentence`.
//!
//! Treebanks that use Penn brackets still differ in how they write words, traces and sentence ids.
//! A file's conventions are its *dialect*, which is detected once from the first trees of the file.
//! A *bare trace* is an empty element, such as `*T*-1`, that has no `-NONE-` tag above it.

use super::{leaves, traces};
use crate::corpus::sentence::ExtractedFields;
use crate::corpus::{CorpusOptions, CorpusPurpose, LeafFormat, Sentence};
use crate::grammar::{Grammar, Sym};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, message};
use crate::tree::{NodeEdit, NormalizeOptions, Tree};

/// A tree exactly as the file writes it, before the dialect is applied.
pub(in crate::corpus) struct RawTree {
    pub line: usize,
    /// The id from the metadata around the tree, such as an id column or an SGML tag.
    pub id: Option<String>,
    pub tree: Tree,
}

/// How one treebank file writes its words and traces.
#[derive(Clone, Copy, Default)]
pub(in crate::corpus) struct TreebankDialect {
    leaf_format: LeafFormat,
    has_bare_traces: bool,
}

/// A tree whose leaves are plain words, and whose `ID` node has been moved to `id`.
struct CleanedTree {
    tree: Tree,
    id: Option<String>,
    has_bare_traces: bool,
}

impl TreebankDialect {
    /// Detects the dialect from `sample`, which is the first part of the file, and from
    /// `raw_trees`, which are the trees in the sample. Also returns notes that tell the user what
    /// was guessed.
    pub fn detect(
        sample: &str,
        raw_trees: impl Iterator<Item = RawTree>,
        options: &CorpusOptions,
    ) -> (Self, Vec<Diagnostic>) {
        let mut has_ids = false;
        let trees = raw_trees.filter_map(|RawTree { line, mut tree, .. }| {
            has_ids |= traces::take_id(&mut tree).is_some();
            (!traces::is_only_editorial(&tree)).then_some((line, tree))
        });
        let (detected, note) = leaves::detect_leaf_format(sample, trees);
        let mut notes = Vec::new();
        if options.leaf_format.is_none() {
            notes.extend(note);
        }
        let leaf_format = options.leaf_format.unwrap_or(detected);
        let has_bracketed_traces = leaf_format == LeafFormat::Bracketed && sample.contains("(*)");
        let has_bare_traces =
            has_ids || has_bracketed_traces || traces::sample_has_bare_traces(sample);
        let drops_traces =
            options.purpose == CorpusPurpose::Parsing && !options.normalize.keep_traces;
        // Only treebanks with bare traces have `ID` nodes, so a file with such nodes needs no note
        // about a guess.
        if has_bare_traces && !has_ids && drops_traces {
            let message = "leaves such as *T*-1 and *0* are read as traces, and dropped";
            let help = message!["if they are words, add ", OptionId::KeepTraces];
            notes.push(Diagnostic::note("traces-guessed", message).help(help));
        }
        let dialect = Self {
            leaf_format,
            has_bare_traces,
        };
        (dialect, notes)
    }

    pub fn is_unlabelled(self) -> bool {
        self.leaf_format == LeafFormat::Unlabelled
    }

    /// Removes the dialect's ids, lemmas and label prefixes from a tree. Returns `None` if the tree
    /// is not a sentence.
    fn clean(self, mut tree: Tree, grammar: Option<&Grammar>) -> Option<CleanedTree> {
        let id = traces::take_id(&mut tree);
        // NLTK prints `(p=0.02)` after a tree.
        let is_probability = tree.nodes().len() == 1 && tree.root().label().starts_with("p=");
        if is_probability || traces::is_only_editorial(&tree) {
            return None;
        }
        // The LaTeX package qtree puts a period before each label.
        let root = tree.root().label().strip_prefix('.');
        if root.is_some_and(|label| label.starts_with(char::is_alphabetic)) {
            tree = tree.edit(|node| {
                NodeEdit::Label(
                    node.label()
                        .strip_prefix('.')
                        .unwrap_or(node.label())
                        .into(),
                )
            });
        }
        let tree = self
            .leaf_format
            .to_plain_words(tree, &|label| is_nullable_label(grammar, label));
        let has_bare_traces =
            self.has_bare_traces || id.is_some() || traces::tree_has_bare_traces(&tree);
        Some(CleanedTree {
            tree,
            id,
            has_bare_traces,
        })
    }

    /// Returns the tree in the form that PARSEVAL scoring expects, with `-NONE-` above each trace.
    /// Returns `None` if the tree is not a sentence.
    pub fn for_scoring(self, tree: Tree) -> Option<Tree> {
        let cleaned = self.clean(tree, None)?;
        Some(if cleaned.has_bare_traces {
            traces::add_none_tags(&cleaned.tree)
        } else {
            cleaned.tree
        })
    }

    /// Converts a tree to a sentence, and normalizes the tree as `options` specify. Returns `None`
    /// if the tree is not a sentence, as with a page number.
    pub fn to_sentence(
        self,
        raw_tree: RawTree,
        options: &CorpusOptions,
        grammar: Option<&Grammar>,
        fields: ExtractedFields,
    ) -> Option<Sentence> {
        // Normalization leaves a label unchanged if the grammar defines that label.
        let is_grammar_label = |label: &str| {
            grammar.is_some_and(|grammar| {
                !grammar.cats_with_label(label).is_empty()
                    || (label.contains('[') && grammar.parse_external_label(label).is_some())
            })
        };
        let sentence_of = |tree: Tree, normalize: NormalizeOptions| {
            Sentence::from_tree(
                raw_tree.line,
                normalize.apply(tree, &is_grammar_label),
                fields,
            )
        };
        let CleanedTree {
            tree,
            id,
            has_bare_traces,
        } = self.clean(raw_tree.tree, grammar)?;
        let normalize = options.normalize;
        let mut sentence = if !has_bare_traces {
            sentence_of(tree, normalize)
        } else if !normalize.keep_traces || options.purpose == CorpusPurpose::Scoring {
            sentence_of(traces::add_none_tags(&tree), normalize)
        } else {
            // The tree keeps its bare traces, which then look like words, so the real words are
            // taken from a copy without traces.
            let without_traces = NormalizeOptions::WITHOUT_TRACES
                .apply(traces::add_none_tags(&tree), &is_grammar_label);
            if options.purpose == CorpusPurpose::Parsing {
                Sentence {
                    raw_text: Some(without_traces.leaves().join(" ")),
                    ..sentence_of(tree, normalize)
                }
            } else {
                Sentence {
                    gold: Some(tree),
                    ..sentence_of(without_traces, normalize)
                }
            }
        };
        sentence.id = id.or(raw_tree.id);
        Some(sentence)
    }
}

/// Returns whether the grammar has a nullable category with this label.
fn is_nullable_label(grammar: Option<&Grammar>, label: &str) -> bool {
    grammar.is_some_and(|grammar| {
        let cats = grammar.cats_with_label(label);
        cats.iter()
            .any(|&cat| grammar.nullability.is_nullable(Sym::from(cat)))
    })
}
