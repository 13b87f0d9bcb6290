//! Corrects the spelling of several unknown words at once. A `Repair` is a single change, so the
//! search for repairs cannot find this correction.

use serde::Serialize;

use super::search::rebuild_input;
use crate::algorithms::cartesian_product;
use crate::explain::Explainer;
use crate::explain::failure::unknown_words::UnknownWord;
use crate::forest::{BudgetTracker, Count, Stop};
use crate::grammar::Input;

/// The maximum number of combinations that are tried. It covers three words with three spellings
/// each.
const MAX_COMBINATIONS: usize = 27;

/// A corrected spelling for each unknown word, such that the sentence parses.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Respelling {
    /// The corrected words, in the order of the unknown words.
    pub words: Vec<String>,
    pub parses: Count,
}

impl Explainer<'_> {
    pub(in crate::explain::failure) fn find_respelling(
        &mut self,
        input: &Input,
        unknown: &[UnknownWord],
        budget: &mut BudgetTracker,
    ) -> Result<Option<Respelling>, Stop> {
        if unknown.len() < 2 {
            return Ok(None);
        }
        let candidate_spellings: Vec<&[String]> =
            unknown.iter().map(|word| &word.near[..]).collect();
        for spellings in cartesian_product(&candidate_spellings).take(MAX_COMBINATIONS) {
            let mut words = input.words();
            let mut tags = input.tags();
            // If the input has tags, the unknown symbols are the tags and not the words.
            let terminals = tags.as_mut().unwrap_or(&mut words);
            for (word, &spelling) in unknown.iter().zip(&spellings) {
                terminals[word.position].clone_from(spelling);
            }
            let changed = rebuild_input(self.grammar, input, &words, tags.as_deref());
            if !changed.are_all_tokens_matched() {
                continue;
            }
            let parses = self.chart.count_candidate_parses(&changed, budget)?;
            if !parses.is_zero() {
                return Ok(Some(Respelling {
                    words: spellings.into_iter().cloned().collect(),
                    parses,
                }));
            }
        }
        Ok(None)
    }
}
