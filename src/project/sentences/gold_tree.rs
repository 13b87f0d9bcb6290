//! Finds the gold tree of a sentence in a treebank file, or in a tree that the user typed.

use std::path::Path;

use crate::corpus::{Corpus, Format, Sentence};
use crate::grammar::{Input, Punctuation, split_words};
use crate::option_names::OptionId;
use crate::project::Workbench;
use crate::source::{Diagnostic, Result, Source, message};
use crate::tree::{decode_brackets, same_word};

/// How well the words of a tree fit a sentence. The best is last.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    /// The tree leaves out the sentence's punctuation.
    Unpunctuated,
    /// The tree splits its tokens further, as `barks.` into `barks` and `.`.
    Split,
    Exact,
}

impl Fit {
    fn of(tree_words: &[String], input: &Input) -> Option<Self> {
        let are_its_words = |words: &[String]| {
            words.len() == tree_words.len()
                && words.iter().zip(tree_words).all(|(a, b)| same_word(a, b))
        };
        if input.tokens.is_empty() || are_its_words(&input.words()) {
            return Some(Self::Exact);
        }
        let typed = input.raw_text.as_deref()?;
        if splits_into(typed, tree_words) {
            return Some(Self::Split);
        }
        let is_in_tree = |part: &str| tree_words.iter().any(|word| same_word(word, part));
        let unpunctuated = split_words(typed, Punctuation::Ignored, is_in_tree);
        are_its_words(&unpunctuated).then_some(Self::Unpunctuated)
    }
}

/// Whether a text is these words in order, with or without space between them.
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
    /// The first of the gold trees that fit a sentence best. Any fits a sentence of no words.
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
        let mut best_fit = None;
        corpus.for_each_sentence(Some(&self.grammar), |sentence| {
            let fit = Fit::of(&sentence.words, input);
            if sentence.gold.is_some() && fit > best_fit {
                best_fit = fit;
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
