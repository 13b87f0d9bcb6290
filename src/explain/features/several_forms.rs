//! Other forms for several words at once, for several clashes or for a whole phrase that has a wrong
//! value. Each repair is a single change, so no repair can find these.

use serde::Serialize;

use super::forms::{Form, other_forms, words_that_share_a_clash};
use super::suspects::Suspect;
use crate::explain::{Explainer, read_again};
use crate::forest::{Count, Meter, Stop};
use crate::grammar::{Input, Replay};

/// The most forms for one clash, and the most combinations that are tried.
const MOST_FORMS: usize = 3;
const MOST_TRIALS: usize = 27;

/// Other forms for two or more words, with which the sentence parses.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct OtherForms {
    pub changes: Vec<Change>,
    pub parses: Count,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Change {
    pub position: usize,
    pub word: String,
}

impl Explainer<'_> {
    /// `None` if a single form fixes the sentence.
    pub(in crate::explain) fn several_forms(
        &mut self,
        input: &Input,
        nearest: &Replay<'_>,
        meter: &mut Meter,
    ) -> Result<Option<OtherForms>, Stop> {
        if nearest.clashes.len() != 1 {
            let mut forms = other_forms(self.grammar, nearest, &Suspect::of(nearest));
            forms.sort_by_key(|form| (form.clash, !form.is_related));
            let by_clash = forms.chunk_by(|a, b| a.clash == b.clash);
            return self.combine(input, by_clash, false, meter);
        }
        for side in [1, 0] {
            let suspects = words_that_share_a_clash(nearest, side);
            if suspects.len() > 1 {
                let forms = other_forms(self.grammar, nearest, &suspects);
                let by_word = forms.chunk_by(|a, b| a.position == b.position);
                if let Some(found) = self.combine(input, by_word, true, meter)? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// Tries one form from each group. With `needs_related_form`, a combination in which every word
    /// is spelled unlike the word that it replaces is skipped, because that is a different phrase.
    fn combine<'f>(
        &mut self,
        input: &Input,
        groups: impl Iterator<Item = &'f [Form]>,
        needs_related_form: bool,
        meter: &mut Meter,
    ) -> Result<Option<OtherForms>, Stop> {
        let choices: Vec<&[Form]> = groups
            .map(|own| &own[..own.len().min(MOST_FORMS)])
            .collect();
        if choices.is_empty() {
            return Ok(None);
        }
        let combinations = choices
            .iter()
            .fold(1, |ways: usize, own| ways.saturating_mul(own.len()));
        for mut nth in 0..combinations.min(MOST_TRIALS) {
            let mut words = input.words();
            let mut has_related_form = false;
            for own in &choices {
                let form = &own[nth % own.len()];
                words[form.position] = self.grammar.word(form.word).to_owned();
                has_related_form |= form.is_related;
                nth /= own.len();
            }
            if needs_related_form && !has_related_form {
                continue;
            }
            let changed = read_again(self.grammar, input, &words, None);
            let parses = self.chart.try_count(&changed, meter)?;
            if !parses.is_zero() {
                let new = words.into_iter().enumerate();
                let new = new.filter(|(at, word)| *word != input.tokens[*at].text);
                let changes: Vec<_> = new
                    .map(|(position, word)| Change { position, word })
                    .collect();
                return Ok((changes.len() > 1).then_some(OtherForms { changes, parses }));
            }
        }
        Ok(None)
    }
}
