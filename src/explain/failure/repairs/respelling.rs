//! Several misspelt words, mended together. Each repair is a single change, so none of those can
//! find this.

use serde::Serialize;

use super::search::read_again;
use crate::explain::Explainer;
use crate::explain::failure::unknown_words::UnknownWord;
use crate::forest::{Count, Meter, Stop};
use crate::grammar::Input;

/// The most combinations of near spellings that are tried: all those of three words.
const MOST_TRIALS: usize = 27;

/// A near spelling for each unknown word, with which the sentence parses.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Respelling {
    /// In the order of the unknown words.
    pub words: Vec<String>,
    pub parses: Count,
}

/// The `nth` way to choose a near spelling for each word. Way 0 takes the nearest of each.
fn combination(unknown: &[UnknownWord], mut nth: usize) -> Vec<String> {
    let mut words = Vec::new();
    for word in unknown {
        words.push(word.near[nth % word.near.len()].clone());
        nth /= word.near.len();
    }
    words
}

impl Explainer<'_> {
    pub(in crate::explain::failure) fn respelling(
        &mut self,
        input: &Input,
        unknown: &[UnknownWord],
        meter: &mut Meter,
    ) -> Result<Option<Respelling>, Stop> {
        if unknown.len() < 2 {
            return Ok(None);
        }
        let combinations = unknown
            .iter()
            .fold(1, |ways: usize, word| ways.saturating_mul(word.near.len()));
        for nth in 0..combinations.min(MOST_TRIALS) {
            let spellings = combination(unknown, nth);
            let mut words = input.words();
            let mut tags = input.tags();
            // Where there are tags, it is those that are unknown.
            let parsed = tags.as_mut().unwrap_or(&mut words);
            for (word, spelling) in unknown.iter().zip(&spellings) {
                parsed[word.position].clone_from(spelling);
            }
            let changed = read_again(self.grammar, input, &words, tags.as_deref());
            if !changed.is_known() {
                continue;
            }
            let parses = self.chart.try_count(&changed, meter)?;
            if !parses.is_zero() {
                return Ok(Some(Respelling {
                    words: spellings,
                    parses,
                }));
            }
        }
        Ok(None)
    }
}
