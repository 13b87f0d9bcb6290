//! Finding the sentences of an old run that a new run reads as glosses or translations.

use rustc_hash::FxHashMap;

use super::sentence_matching::identity;
use crate::corpus::sentences_in_annotations;
use crate::eval::{Outcome, Run};

/// The lines that are a gloss or a translation more often in the new run than in the old run.
pub(super) struct NewAnnotations<'a>(FxHashMap<String, Vec<&'a Outcome>>);

impl<'a> NewAnnotations<'a> {
    pub fn new(old: &Run, new: &'a Run) -> Self {
        let old_examples = examples_by_annotation(old);
        let mut examples = examples_by_annotation(new);
        examples.retain(|text, now| now.len() > old_examples.get(text).map_or(0, Vec::len));
        Self(examples)
    }

    /// The example whose gloss or translation now holds the text of an old sentence.
    pub fn example_with(&self, sentence: &Outcome) -> Option<&'a Outcome> {
        let examples = self.0.get(&without_spaces(&identity(sentence)))?;
        examples.last().copied()
    }
}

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

/// A saved run may hold a sentence only as its tokens, with the punctuation split off.
fn without_spaces(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || c == '\u{200B}', "")
}
