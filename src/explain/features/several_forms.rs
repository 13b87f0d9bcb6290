//! Several clashes, mended together. Each repair is a single change, so none of those can find this.

use serde::Serialize;

use super::forms::{Form, other_forms};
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
    /// `None` if there is one clash, or if a single form mends them all.
    pub(in crate::explain) fn several_forms(
        &mut self,
        input: &Input,
        nearest: &Replay<'_>,
        meter: &mut Meter,
    ) -> Result<Option<OtherForms>, Stop> {
        if nearest.clashes.len() < 2 {
            return Ok(None);
        }
        let mut forms = other_forms(self.grammar, nearest, &Suspect::of(nearest));
        forms.sort_by_key(|form| (form.clash, !form.is_related));
        let by_clash = forms.chunk_by(|a, b| a.clash == b.clash);
        let choices: Vec<&[Form]> = by_clash
            .map(|own| &own[..own.len().min(MOST_FORMS)])
            .collect();
        let combinations = choices
            .iter()
            .fold(1, |ways: usize, own| ways.saturating_mul(own.len()));
        for mut nth in 0..combinations.min(MOST_TRIALS) {
            let mut words = input.words();
            for own in &choices {
                let form = &own[nth % own.len()];
                words[form.position] = self.grammar.word(form.word).to_owned();
                nth /= own.len();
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
