//! Finds sentences of an old evaluation run that a new run reads as annotations, that is, as the
//! gloss or the translation of another example.
//!
//! This can happen when a test sentence directly follows an example with no blank line between
//! them. The sentence is then no longer tested, and the comparison of the runs must report that.

use rustc_hash::FxHashMap;

use super::sentence_matching::identity_text;
use crate::corpus::sentences_in_annotations;
use crate::eval::{Outcome, Run};

/// An index of the texts that occur as an annotation more often in the new run than in the old run.
/// It maps each text, without spaces, to the new run's examples that have the annotation.
pub(super) struct NewAnnotations<'a>(FxHashMap<String, Vec<&'a Outcome>>);

impl<'a> NewAnnotations<'a> {
    pub fn new(old: &Run, new: &'a Run) -> Self {
        let old_examples = examples_by_annotation(old);
        let mut examples = examples_by_annotation(new);
        examples.retain(|text, new_examples| {
            new_examples.len() > old_examples.get(text).map_or(0, Vec::len)
        });
        Self(examples)
    }

    /// Returns the new run's example whose gloss or translation contains the old run's `sentence`.
    pub fn example_containing(&self, sentence: &Outcome) -> Option<&'a Outcome> {
        let examples = self.0.get(&without_spaces(&identity_text(sentence)))?;
        examples.last().copied()
    }
}

/// Maps each text that a gloss or a translation contains, without spaces, to the examples that have
/// that gloss or translation.
fn examples_by_annotation(run: &Run) -> FxHashMap<String, Vec<&Outcome>> {
    let mut examples: FxHashMap<String, Vec<&Outcome>> = FxHashMap::default();
    for outcome in &run.sentences {
        let (gloss, translation) = (outcome.gloss.as_deref(), outcome.translation.as_deref());
        for text in sentences_in_annotations(gloss, translation) {
            examples
                .entry(without_spaces(&text))
                .or_default()
                .push(outcome);
        }
    }
    examples
}

/// Removes whitespace so that texts can be compared. A saved run may store a sentence only as
/// tokens, with the punctuation split off.
fn without_spaces(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || c == '\u{200B}', "")
}
