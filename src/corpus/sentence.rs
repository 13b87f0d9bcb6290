//! The `Sentence` type that every corpus reader produces. A sentence holds its words and all of its
//! annotations, such as a grammaticality judgement, tags and a gold tree.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::forest::Count;
use crate::grammar::{Grammar, Input, InputOptions, split_on_spaces};
use crate::tree::{Node, Tree};

/// The grammaticality judgement that a corpus gives to a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Judgement {
    /// The sentence counts toward coverage, which is the proportion of grammatical sentences that
    /// parse.
    #[default]
    Grammatical,
    /// The sentence counts toward coverage, and must have a parse.
    Required,
    /// The sentence must have no parse.
    Ungrammatical,
    /// The sentence counts toward neither coverage nor overgeneration, which is the proportion of
    /// ungrammatical sentences that parse.
    Unjudged,
}

impl Judgement {
    pub fn is_grammatical(self) -> bool {
        matches!(self, Self::Grammatical | Self::Required)
    }

    /// Combines two judgements of one sentence. `Ungrammatical` overrides `Unjudged`, which
    /// overrides a grammatical judgement.
    pub(super) fn worse_of(self, other: Self) -> Self {
        if self == Self::Ungrammatical || other.is_grammatical() {
            self
        } else {
            other
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    /// The index among the readable sentences of the corpus, counted from 0.
    pub index: usize,
    pub file: Arc<str>,
    /// The file's path relative to the corpus argument, which is the same on every machine.
    pub portable_file: Arc<str>,
    pub line: usize,
    pub id: Option<String>,
    pub words: Vec<String>,
    pub tags: Option<Vec<String>>,
    /// The text before tokenization. For a tree that keeps traces without `-NONE-` tags, this is
    /// the words without the traces.
    pub raw_text: Option<String>,
    /// The phrase-structure tree from the treebank.
    pub gold: Option<Tree>,
    /// The tree from a dependency file, in which each head word is the parent of its dependents.
    pub dependencies: Option<Tree>,
    pub judgement: Judgement,
    pub expected_parses: Option<Count>,
    /// The linguistic phenomenon that the sentence tests, from a suite's heading or a table's
    /// column.
    pub phenomenon: Option<Arc<str>>,
    /// Whether the sentence is marked `TODO`, which means that its test is expected to fail.
    pub known_failure: bool,
    pub gloss: Option<String>,
    pub translation: Option<String>,
    /// The other *readings* of this line, which another grammar could select. A reading is one
    /// interpretation of the line as a list of sentences. For example, `f(*x)` is either one
    /// literal sentence, or the two alternatives with and without `x`. Only the first sentence of a
    /// line has this list.
    pub other_readings: Vec<Vec<Sentence>>,
}

impl Sentence {
    pub(super) fn from_tree(line: usize, tree: Tree, fields: ExtractedFields) -> Self {
        let leaves = || tree.nodes().filter(|node| node.is_word());
        let mut sentence = Self {
            line,
            ..Self::default()
        };
        if fields != ExtractedFields::TreeOnly {
            sentence.words = leaves().map(|word| word.label().to_owned()).collect();
        }
        if fields == ExtractedFields::WordsAndTags {
            sentence.tags = Some(leaves().map(|word| tag_of(word, &tree)).collect());
        }
        sentence.gold = Some(tree);
        sentence
    }

    /// Returns the sentence as the corpus wrote it, with single spaces between the tokens. Returns
    /// `None` if those tokens are the same as `words`.
    pub fn original_text(&self) -> Option<String> {
        let text = self.raw_text.as_deref()?;
        if split_on_spaces(text).eq(&self.words) {
            return None;
        }
        Some(split_on_spaces(text).collect::<Vec<_>>().join(" "))
    }

    /// Returns the sentence for display, without its grammaticality marks.
    pub fn text(&self) -> String {
        self.original_text().unwrap_or_else(|| self.words.join(" "))
    }

    /// Returns the phrase-structure tree or, failing that, the dependency tree.
    pub fn tree(&self) -> Option<&Tree> {
        self.gold.as_ref().or(self.dependencies.as_ref())
    }

    /// Matches the words, or the tags if the grammar parses tags, to the symbols of the grammar.
    pub fn input(&self, grammar: &Grammar, options: &InputOptions) -> Input {
        let tags = if grammar.conventions.tags {
            self.tags.as_deref()
        } else {
            None
        };
        let input = grammar.input(&self.words, tags, options);
        if self.gold.is_some() {
            return input;
        }
        Input {
            raw_text: self.raw_text.clone(),
            ..input
        }
    }
}

/// Returns the tag above a word. A word that has no preterminal is its own tag.
fn tag_of(word: Node<'_>, tree: &Tree) -> String {
    // Nodes are numbered in preorder, so a preterminal directly precedes its word.
    let previous_node = tree.node(word.index() - 1);
    let tag = if previous_node.is_preterminal() {
        previous_node
    } else {
        word
    };
    tag.label().to_owned()
}

/// Which fields of a `Sentence` are filled in from a tree. Skipping unused fields saves time.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ExtractedFields {
    TreeOnly,
    Words,
    WordsAndTags,
}

impl ExtractedFields {
    pub fn needed_by(grammar: Option<&Grammar>) -> Self {
        if grammar.is_none_or(|grammar| grammar.conventions.tags) {
            Self::WordsAndTags
        } else {
            Self::Words
        }
    }
}
