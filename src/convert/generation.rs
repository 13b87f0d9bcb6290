//! Transforms a grammar into the form that sentence generation needs: only a start category has an
//! empty rule, there is no unary cycle, and no rule has more than two daughters. In this form a
//! phrase is built only from shorter phrases, or from a category that is lower in the acyclic order
//! of unary rules.

use super::draft::DraftGrammar;
use crate::grammar::{Grammar, Sym, is_token};
use crate::source::{Limits, Result};

/// The default weight of one more repetition of a `*` or `+`, relative to a weight of 1 for any
/// other rule.
const REPETITION_WEIGHT: f64 = 0.2;

/// Returns whether a word is an unknown-word signature, which is a pseudo-word such as
/// `<unk-lower~ing>` that represents the unknown words with a certain spelling pattern.
fn is_unknown_signature(word: &str) -> bool {
    word == "<unk>" || (word.starts_with("<unk-") && word.ends_with('>'))
}

impl<'g> DraftGrammar<'g> {
    /// Builds the draft for generation, with only the words that satisfy `keep`. If the grammar's
    /// input is tags, the tags become the words. Returns `None` if no sentence remains.
    pub fn for_generation(
        source: &'g Grammar,
        weighted: bool,
        limits: &Limits,
        keep: &dyn Fn(&str) -> bool,
    ) -> Result<Option<Self>> {
        let mut draft = Self::new(source, limits);
        draft.weighted = weighted;
        if weighted && !source.is_weighted() {
            draft.assign_default_weights();
        }
        draft.retain_words(keep);
        if weighted {
            draft.remove_unknown_signatures();
        }
        draft.add_words_for_tags(|_| true);
        if draft.try_remove_useless_rules()?.is_none() {
            return Ok(None);
        }
        draft.binarize(|_| true);
        draft.remove_empty_rules()?;
        draft.remove_unary_cycles()?;
        Ok(Some(draft))
    }

    /// Assigns default probabilities to an unweighted grammar. Every sequence that a `*` matches
    /// initially has the rule's full weight, so without this step long repetitions would dominate.
    fn assign_default_weights(&mut self) {
        let flat = self.source.flat();
        // A helper is a category that was added to derive the rest of a rule with an operator such
        // as `*`.
        let is_helper = |sym: &Sym| sym.cat().is_some_and(|cat| flat.is_helper(cat));
        for cat in self.cats() {
            for (rhs, weight) in &mut self.rules[cat] {
                let repeats = flat.is_helper(cat) && rhs.last().is_some_and(is_helper);
                *weight = if repeats { REPETITION_WEIGHT } else { 1.0 };
            }
            let sum: f64 = self.rules[cat].values().sum();
            for weight in self.rules[cat].values_mut() {
                *weight /= sum;
            }
        }
    }

    /// Redistributes the weight of a category's unknown-word signatures over its real words, if it
    /// has any. A real word is then sampled instead of a signature, and the probability of each
    /// tree structure is unchanged.
    fn remove_unknown_signatures(&mut self) {
        for cat in self.cats() {
            let mut real_weight = 0.0;
            let mut signature_weight = 0.0;
            let word_of = |rhs: &[Sym]| match rhs {
                [only] => only.word().map(|word| &self.words[word.index()]),
                _ => None,
            };
            for (rhs, weight) in &self.rules[cat] {
                match word_of(rhs) {
                    Some(word) if is_unknown_signature(word) => signature_weight += weight,
                    Some(_) => real_weight += weight,
                    None => {}
                }
            }
            if real_weight == 0.0 || signature_weight == 0.0 {
                continue;
            }
            self.rules[cat]
                .retain(|rhs, _| !word_of(rhs).is_some_and(|word| is_unknown_signature(word)));
            for (rhs, weight) in &mut self.rules[cat] {
                if word_of(rhs).is_some() {
                    *weight += *weight / real_weight * signature_weight;
                }
            }
        }
    }

    /// Removes each rule with a word that `keep` rejects or that no token could match. If the input
    /// is tags, also removes the lexical rules.
    fn retain_words(&mut self, keep: &dyn Fn(&str) -> bool) {
        let is_kept: Vec<bool> = self
            .words
            .iter()
            .map(|word| is_token(word) && keep(word))
            .collect();
        let takes_tags = self.source.conventions.tags;
        for rules in &mut self.rules {
            rules.retain(|rhs, _| {
                let is_lexical = matches!(rhs[..], [only] if only.word().is_some());
                let mut words = rhs.iter().filter_map(|sym| sym.word());
                words.all(|word| is_kept[word]) && !(takes_tags && is_lexical)
            });
        }
    }
}
