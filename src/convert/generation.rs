//! The form that generation works on: no empty rule but a start's, no unary cycle, and no rule of
//! more than two daughters. In it a phrase is built only from shorter phrases or lower categories.

use super::draft::Draft;
use crate::grammar::{Grammar, Sym, is_token};
use crate::source::{Limits, Result};

/// The made-up weight of going round a `*` or `+` once more, where any other rule has 1.
const REPEAT: f64 = 0.2;

/// Whether a word is one of those that stand in for unknown ones, such as `<unk-lower~ing>`.
fn is_stand_in(word: &str) -> bool {
    word == "<unk>" || (word.starts_with("<unk-") && word.ends_with('>'))
}

impl<'g> Draft<'g> {
    /// It has only the words that `keep` passes or, if its input is tags, those. `None` if that
    /// leaves no sentence.
    pub fn for_generation(
        source: &'g Grammar,
        weighted: bool,
        limits: &Limits,
        keep: &dyn Fn(&str) -> bool,
    ) -> Result<Option<Self>> {
        let mut draft = Self::new(source, limits);
        draft.weighted = weighted;
        if weighted && !source.is_weighted() {
            draft.share_weights();
        }
        draft.keep_words(keep);
        if weighted {
            draft.replace_stand_ins();
        }
        draft.spell_tags(|_| true);
        if draft.try_trim()?.is_none() {
            return Ok(None);
        }
        draft.binarize(|_| true);
        draft.remove_empties()?;
        draft.remove_unary_cycles()?;
        Ok(Some(draft))
    }

    /// Makes up probabilities for a grammar that has none. Each sequence that a `*` matches has its
    /// whole weight, so as they stand, the longest runs would be the likeliest.
    fn share_weights(&mut self) {
        let flat = self.source.flat();
        let is_helper = |sym: &Sym| sym.cat().is_some_and(|cat| flat.is_helper(cat));
        for cat in self.cats() {
            for (rhs, weight) in &mut self.rules[cat] {
                let repeats = flat.is_helper(cat) && rhs.last().is_some_and(is_helper);
                *weight = if repeats { REPEAT } else { 1.0 };
            }
            let sum: f64 = self.rules[cat].values().sum();
            for weight in self.rules[cat].values_mut() {
                *weight /= sum;
            }
        }
    }

    /// Shares the weight of a category's stand-ins among its real words, if it has any. So a real
    /// word is drawn in the place of a stand-in, and each structure is as likely as it was.
    fn replace_stand_ins(&mut self) {
        for cat in self.cats() {
            let mut real_weight = 0.0;
            let mut stand_in_weight = 0.0;
            let word_of = |rhs: &[Sym]| match rhs {
                [only] => only.word().map(|word| &self.words[word.index()]),
                _ => None,
            };
            for (rhs, weight) in &self.rules[cat] {
                match word_of(rhs) {
                    Some(word) if is_stand_in(word) => stand_in_weight += weight,
                    Some(_) => real_weight += weight,
                    None => {}
                }
            }
            if real_weight == 0.0 || stand_in_weight == 0.0 {
                continue;
            }
            self.rules[cat].retain(|rhs, _| !word_of(rhs).is_some_and(|word| is_stand_in(word)));
            for (rhs, weight) in &mut self.rules[cat] {
                if word_of(rhs).is_some() {
                    *weight += *weight / real_weight * stand_in_weight;
                }
            }
        }
    }

    /// Drops each rule that has a word which `keep` refuses or no token could match and, if the
    /// input is tags, the lexicon.
    fn keep_words(&mut self, keep: &dyn Fn(&str) -> bool) {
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
