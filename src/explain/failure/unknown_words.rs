//! What could be meant by each word that the grammar lacks: a near spelling, or a category.
//!
//! The categories come from one parse, in which each unknown word is of every word class.

use serde::Serialize;

use crate::explain::Explainer;
use crate::forest::{Best, Meter, Stop, View, fold};
use crate::grammar::{CatId, Input, is_token};
use crate::source::near_spellings;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct UnknownWord {
    pub word: String,
    pub position: usize,
    pub near: Vec<String>,
    /// Those that complete a parse, if the other unknown words get fitting ones too.
    pub categories: Vec<String>,
}

impl Explainer<'_> {
    /// `guessed` is `input` with its unknown words of every class, and `fitting` are its tags.
    pub(super) fn unknown_words(
        &mut self,
        input: &Input,
        guessed: &Input,
        fitting: &[(usize, CatId)],
        meter: &mut Meter,
    ) -> Result<Vec<UnknownWord>, Stop> {
        let mut found = Vec::new();
        for position in (0..input.len()).filter(|&at| input.tokens[at].syms.is_empty()) {
            let cats = fitting
                .iter()
                .filter(|&&(at, _)| at == position)
                .map(|&(_, cat)| cat)
                .collect();
            found.push(self.unknown_word(guessed, position, cats, meter)?);
        }
        Ok(found)
    }

    /// `fitting` are the categories that it has at this position in some parse of `guessed`.
    fn unknown_word(
        &mut self,
        guessed: &Input,
        position: usize,
        fitting: Vec<CatId>,
        meter: &mut Meter,
    ) -> Result<UnknownWord, Stop> {
        let grammar = self.grammar;
        let token = &guessed.tokens[position];
        let twins: Vec<usize> = (0..guessed.len())
            .filter(|&at| token.tag.is_none() && guessed.tokens[at].text == token.text)
            .collect();
        let mut categories = Vec::new();
        for cat in fitting {
            // A category that is given to a word is given to it everywhere in the sentence.
            if twins.len() > 1 {
                let mut changed = guessed.clone();
                for &at in &twins {
                    changed.tokens[at].syms = vec![cat.into()];
                }
                if !self.chart.parse(&changed, meter)?.has_parse() {
                    continue;
                }
            }
            categories.push(cat);
        }
        let near = if token.tag.is_some() {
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
            near: near.into_iter().map(str::to_owned).collect(),
            categories: self.classes.labels(grammar, categories.into_iter()),
        })
    }

    /// Each position and tag that is in some complete parse.
    pub(super) fn fitting_tags(
        &mut self,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<Vec<(usize, CatId)>, Stop> {
        let mut view = View::whole(self.chart.parse(input, meter)?);
        let grammar = view.forest.grammar;
        let used = fold(&mut view, &Best(&grammar.automaton), meter)?.order;
        let cat_of = |node| Some(grammar.backbone_cat(view.cat(node)?));
        Ok(used
            .into_iter()
            .filter(|&node| view.node(node).is_tag)
            .filter_map(|node| Some((view.node(node).start as usize, cat_of(node)?)))
            .collect())
    }
}
