//! A sentence of a corpus, with all that the corpus says about it, in whichever format.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::forest::Count;
use crate::grammar::{Grammar, Input, InputOptions, spaced};
use crate::tree::{Node, Tree};

/// What a corpus says about a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Judgement {
    /// Counts toward coverage.
    #[default]
    Grammatical,
    /// Counts toward coverage, and must get a parse.
    Required,
    /// Must get no parse.
    Ungrammatical,
    /// In neither figure.
    Unjudged,
}

impl Judgement {
    pub fn is_grammatical(self) -> bool {
        matches!(self, Self::Grammatical | Self::Required)
    }

    /// The judgement of a sentence that has both marks.
    pub(super) fn or_worse(self, other: Self) -> Self {
        if self == Self::Ungrammatical || other.is_grammatical() {
            self
        } else {
            other
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    /// Its place among the sentences that could be read, from 0.
    pub index: usize,
    pub file: Arc<str>,
    /// The file's path from its corpus argument down, which is the same on any machine.
    pub portable_file: Arc<str>,
    pub line: usize,
    pub id: Option<String>,
    pub words: Vec<String>,
    pub tags: Option<Vec<String>>,
    /// The text that the words were split from, if they were; or a tree's words without the bare
    /// traces that it has kept.
    pub typed: Option<String>,
    pub gold: Option<Tree>,
    /// From a dependency file: each head over its dependents.
    pub dependencies: Option<Tree>,
    pub judgement: Judgement,
    pub expected_parses: Option<Count>,
    pub phenomenon: Option<Arc<str>>,
    pub known_failure: bool,
    pub gloss: Option<String>,
    pub translation: Option<String>,
    /// On the first sentence of a line, the sentences that the line would stand for under another
    /// grammar. For example, `f(*x)` is either one sentence or two alternatives.
    pub other_readings: Vec<Vec<Sentence>>,
}

impl Sentence {
    pub(super) fn from_tree(line: usize, tree: Tree, wanted: Wanted) -> Self {
        let leaves = || tree.nodes().filter(|node| node.is_word());
        let mut sentence = Self {
            line,
            ..Self::default()
        };
        if wanted != Wanted::Trees {
            sentence.words = leaves().map(|word| word.label().to_owned()).collect();
        }
        if wanted == Wanted::Tags {
            sentence.tags = Some(leaves().map(|word| tag_of(word, &tree)).collect());
        }
        sentence.gold = Some(tree);
        sentence
    }

    /// The tokens as the corpus has them, if the grammar or an option has made other words of them.
    pub fn written(&self) -> Option<String> {
        let text = self.typed.as_deref()?;
        if spaced(text).eq(&self.words) {
            return None;
        }
        Some(spaced(text).collect::<Vec<_>>().join(" "))
    }

    /// The sentence as a list shows it, without its marks.
    pub fn text(&self) -> String {
        self.written().unwrap_or_else(|| self.words.join(" "))
    }

    /// Its tree, of phrases or of dependencies.
    pub fn tree(&self) -> Option<&Tree> {
        self.gold.as_ref().or(self.dependencies.as_ref())
    }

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
            typed: self.typed.clone(),
            ..input
        }
    }
}

/// A word beside phrases has no tag, and stands for itself.
fn tag_of(word: Node<'_>, tree: &Tree) -> String {
    let before = tree.node(word.index() - 1);
    let tag = if before.is_preterminal() {
        before
    } else {
        word
    };
    tag.label().to_owned()
}

/// How much is to be read off a tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Trees,
    Words,
    Tags,
}

impl Wanted {
    pub fn by(grammar: Option<&Grammar>) -> Self {
        if grammar.is_none_or(|grammar| grammar.conventions.tags) {
            Self::Tags
        } else {
            Self::Words
        }
    }
}
