//! Replaces several words at once with other inflected forms, in order to remove several feature
//! clashes (unification failures) or to correct a whole phrase that has a wrong value. A `Repair`
//! is a single change, so the search for repairs cannot find these corrections.

use serde::Serialize;

use super::forms::{ReplacementForm, other_forms, words_that_share_a_clash};
use super::suspects::ClashSuspect;
use crate::algorithms::{IndirectSort, cartesian_product};
use crate::explain::{Explainer, rebuild_input};
use crate::forest::{BudgetTracker, Count, Stop};
use crate::grammar::{DerivationReplay, Input};

/// The maximum number of forms that are tried for one clash or one word.
const MAX_FORMS_PER_GROUP: usize = 3;
const MAX_COMBINATIONS: usize = 27;

/// Replacement forms for two or more words that make the sentence parse.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct FormReplacements {
    pub changes: Vec<WordReplacement>,
    pub parses: Count,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct WordReplacement {
    pub position: usize,
    pub word: String,
}

impl Explainer<'_> {
    /// Returns a combination of replacement forms that makes the sentence parse. Returns `None` if
    /// no combination is found, or if a single replacement is enough.
    pub(in crate::explain) fn replace_several_forms(
        &mut self,
        input: &Input,
        analysis: &DerivationReplay<'_>,
        budget: &mut BudgetTracker,
    ) -> Result<Option<FormReplacements>, Stop> {
        if analysis.clashes.len() != 1 {
            let mut forms = other_forms(self.grammar, analysis, &ClashSuspect::find_all(analysis));
            forms.indirect_sort_by_key(|form| (form.clash, !form.is_related));
            let by_clash = forms.chunk_by(|a, b| a.clash == b.clash);
            return self.try_combinations(input, by_clash, false, budget);
        }
        // Side 1 is the daughter's value, and side 0 is the value that its rule requires.
        for side in [1, 0] {
            let suspects = words_that_share_a_clash(analysis, side);
            if suspects.len() > 1 {
                let forms = other_forms(self.grammar, analysis, &suspects);
                let by_word = forms.chunk_by(|a, b| a.position == b.position);
                if let Some(found) = self.try_combinations(input, by_word, true, budget)? {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// Tries combinations of one form from each group. If `needs_related_form` is set, a
    /// combination is skipped when no form is spelled like the word that it replaces, because the
    /// result would be a different phrase.
    fn try_combinations<'f>(
        &mut self,
        input: &Input,
        groups: impl Iterator<Item = &'f [ReplacementForm]>,
        needs_related_form: bool,
        budget: &mut BudgetTracker,
    ) -> Result<Option<FormReplacements>, Stop> {
        let choices: Vec<&[ReplacementForm]> = groups
            .map(|group| &group[..group.len().min(MAX_FORMS_PER_GROUP)])
            .collect();
        if choices.is_empty() {
            return Ok(None);
        }
        for forms in cartesian_product(&choices).take(MAX_COMBINATIONS) {
            if needs_related_form && !forms.iter().any(|form| form.is_related) {
                continue;
            }
            let mut words = input.words();
            for form in forms {
                words[form.position] = self.grammar.word(form.word).to_owned();
            }
            let changed = rebuild_input(self.grammar, input, &words, None);
            let parses = self.chart.count_candidate_parses(&changed, budget)?;
            if !parses.is_zero() {
                let numbered_words = words.into_iter().enumerate();
                let changed_words =
                    numbered_words.filter(|(at, word)| *word != input.tokens[*at].text);
                let changes: Vec<_> = changed_words
                    .map(|(position, word)| WordReplacement { position, word })
                    .collect();
                return Ok((changes.len() > 1).then_some(FormReplacements { changes, parses }));
            }
        }
        Ok(None)
    }
}
