//! Finds the gold tree of a sentence in a treebank file, or in a tree that the user typed.

use std::path::Path;

use crate::corpus::{Corpus, Format, Sentence};
use crate::grammar::{Input, Punctuation, split_words};
use crate::option_names::OptionId;
use crate::project::Workbench;
use crate::source::{Diagnostic, Result, Source, message};
use crate::tree::{decode_brackets, same_word};

/// How closely the words of a tree match a sentence. The variants are ordered from the worst match
/// to the best match.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum WordMatch {
    /// The tree leaves out the sentence's punctuation.
    Unpunctuated,
    /// The tree splits the sentence's tokens further, as `barks.` into `barks` and `.`.
    Split,
    Exact,
}

impl WordMatch {
    fn of(tree_words: &[String], input: &Input) -> Option<Self> {
        let equal_tree_words = |words: &[String]| {
            words.len() == tree_words.len()
                && words.iter().zip(tree_words).all(|(a, b)| same_word(a, b))
        };
        if input.tokens.is_empty() || equal_tree_words(&input.words()) {
            return Some(Self::Exact);
        }
        let typed = input.raw_text.as_deref()?;
        if splits_into(typed, tree_words) {
            return Some(Self::Split);
        }
        let is_in_tree = |part: &str| tree_words.iter().any(|word| same_word(word, part));
        let unpunctuated = split_words(typed, Punctuation::Ignored, is_in_tree);
        equal_tree_words(&unpunctuated).then_some(Self::Unpunctuated)
    }
}

/// Returns whether a text consists of these words in order, with or without spaces between them.
fn splits_into(text: &str, words: &[String]) -> bool {
    let text = decode_brackets(text);
    let mut rest = text.trim();
    for word in words {
        match rest.strip_prefix(&*decode_brackets(word)) {
            Some(after) => rest = after.trim_start(),
            None => return false,
        }
    }
    rest.is_empty()
}

impl Workbench {
    /// Returns the first of the gold trees that match the sentence most closely. Every tree matches
    /// an empty sentence. `tree` is a tree in brackets or the path of a treebank.
    pub(super) fn gold_sentence(&self, tree: &str, input: &Input) -> Result<Sentence> {
        let project = &self.project;
        let options = project.corpus_options();
        let corpus = match tree.trim_start().chars().next() {
            Some(bracket @ ('(' | '[')) if !project.files.exists(Path::new(tree)) => {
                let source = Source::new(project.host.option_names.name_of(OptionId::Gold), tree);
                let format = if bracket == '[' {
                    Format::Square
                } else {
                    Format::Penn
                };
                Corpus::from_source(source, format, options)
            }
            _ => project.open_corpus(&[tree.into()], options)?,
        };
        let mut found = None;
        let mut best_match = None;
        corpus.for_each_sentence(Some(&self.grammar), |sentence| {
            let word_match = WordMatch::of(&sentence.words, input);
            if sentence.gold.is_some() && word_match > best_match {
                best_match = word_match;
                found = Some(sentence);
            }
        })?;
        found.ok_or_else(|| {
            Diagnostic::usage(message![
                OptionId::Gold,
                " has no tree with the words of the sentence"
            ])
            .help("leave the sentence out to use the tree's own words")
            .into()
        })
    }
}
