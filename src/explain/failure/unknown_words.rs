//! Suggests similar spellings and possible categories for each word that the grammar lacks.
//!
//! The categories come from a single parse in which every unknown word has every word class (part
//! of speech).

use serde::Serialize;

use crate::explain::Explainer;
use crate::forest::{BudgetTracker, ForestView, Stop, ViterbiSemiring, fold};
use crate::grammar::{CatId, Input, is_token};
use crate::source::near_spellings;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct UnknownWord {
    pub word: String,
    pub position: usize,
    /// Known words with a similar spelling.
    pub near: Vec<String>,
    /// The categories that complete a parse, provided that the other unknown words also get
    /// suitable categories.
    pub categories: Vec<String>,
}

impl Explainer<'_> {
    /// Describes each unknown word of `input`. `guessed` is `input` with every word class assigned
    /// to its unknown words, and `viable` is the result of `viable_tags` for `guessed`.
    pub(super) fn unknown_words(
        &mut self,
        input: &Input,
        guessed: &Input,
        viable: &[(usize, CatId)],
        budget: &mut BudgetTracker,
    ) -> Result<Vec<UnknownWord>, Stop> {
        let mut found = Vec::new();
        for position in (0..input.len()).filter(|&at| input.tokens[at].syms.is_empty()) {
            let cats = viable
                .iter()
                .filter(|&&(at, _)| at == position)
                .map(|&(_, cat)| cat)
                .collect();
            found.push(self.unknown_word(guessed, position, cats, budget)?);
        }
        Ok(found)
    }

    /// Describes one unknown word. `viable` holds the categories that the word has at this position
    /// in some parse of `guessed`.
    fn unknown_word(
        &mut self,
        guessed: &Input,
        position: usize,
        viable: Vec<CatId>,
        budget: &mut BudgetTracker,
    ) -> Result<UnknownWord, Stop> {
        let grammar = self.grammar;
        let token = &guessed.tokens[position];
        let occurrences: Vec<usize> = (0..guessed.len())
            .filter(|&at| token.tag.is_none() && guessed.tokens[at].text == token.text)
            .collect();
        let mut categories = Vec::new();
        for cat in viable {
            // A new lexical entry applies to every occurrence of the word in the sentence.
            if occurrences.len() > 1 {
                let mut changed = guessed.clone();
                for &at in &occurrences {
                    changed.tokens[at].syms = vec![cat.into()];
                }
                if !self.chart.parse(&changed, budget)?.has_parse() {
                    continue;
                }
            }
            categories.push(cat);
        }
        // If the input has part-of-speech tags, the unknown symbol is the tag and not the word.
        let similar_spellings = if token.tag.is_some() {
            near_spellings(token.parsed_text(), grammar.categories(), 3)
        } else {
            near_spellings(
                &token.text,
                grammar.words().filter(|word| is_token(word)),
                3,
            )
        };
        Ok(UnknownWord {
            word: token.parsed_text().to_owned(),
            position,
            near: similar_spellings.into_iter().map(str::to_owned).collect(),
            categories: self.classes.labels(grammar, categories.into_iter()),
        })
    }

    /// Returns each token position, with a category that was assigned directly to that token, that
    /// occurs in some complete parse.
    pub(super) fn viable_tags(
        &mut self,
        input: &Input,
        budget: &mut BudgetTracker,
    ) -> Result<Vec<(usize, CatId)>, Stop> {
        let mut view = ForestView::unrestricted(self.chart.parse(input, budget)?);
        let grammar = view.forest.grammar;
        let used = fold(&mut view, &ViterbiSemiring(&grammar.automaton), budget)?.order;
        let cat_of = |node| Some(grammar.backbone_cat(view.cat(node)?));
        Ok(used
            .into_iter()
            .filter(|&node| view.node(node).is_tag)
            .filter_map(|node| Some((view.node(node).start as usize, cat_of(node)?)))
            .collect())
    }
}
