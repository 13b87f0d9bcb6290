//! Why a sentence has no parse.

use serde::Serialize;

use super::islands::{Islands, Stuck};
use super::{Explainer, Part, Repair};
use crate::forest::{Best, Meter, Stop, View, fold};
use crate::grammar::{CatId, Input};
use crate::source::near_spellings;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    pub unknown_words: Vec<UnknownWord>,
    pub stuck: Stuck,
    /// The fewest constituents that cover the sentence.
    pub cover: Vec<Part>,
    /// The best first.
    pub repairs: Vec<Repair>,
    /// Whether the repairs take it that the unknown words are added as well.
    pub repairs_assume_words: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct UnknownWord {
    pub word: String,
    pub position: usize,
    pub near: Vec<String>,
    /// Those that complete a parse, if the other unknown words get fitting ones too.
    pub categories: Vec<String>,
}

impl Explainer<'_> {
    pub fn failure(&mut self, input: &Input) -> Result<Failure, Stop> {
        let (grammar, meter) = (self.grammar, &mut Meter::new(&self.budget));
        let islands = Islands::new(grammar, input, self.cky.parse(input, meter)?);
        let mut guessed = input.clone();
        for token in guessed.tokens.iter_mut().filter(|token| token.syms.is_empty()) {
            token.syms = self.classes.cats.iter().map(|&cat| cat.into()).collect();
        }
        let fitting = if input.is_known() { Vec::new() } else { self.fitting_tags(&guessed, meter)? };
        let unknown = |(position, token): (usize, &crate::grammar::Token)| {
            let near = if token.tag.is_some() {
                near_spellings(token.parsed_text(), grammar.categories(), 3)
            } else {
                near_spellings(&token.text, grammar.words(), 3)
            };
            let categories =
                self.classes.labels(grammar, fitting.iter().filter(|(at, _)| *at == position).map(|&(_, cat)| cat));
            UnknownWord {
                word: token.parsed_text().to_owned(),
                position,
                near: near.into_iter().map(str::to_owned).collect(),
                categories,
            }
        };
        let unknown_words =
            input.tokens.iter().enumerate().filter(|(_, token)| token.syms.is_empty()).map(unknown).collect();
        let mut repairs = self.repairs(&islands, meter)?;
        let repairs_assume_words = repairs.is_empty() && !input.is_known() && fitting.is_empty();
        if repairs_assume_words {
            let islands = Islands::new(grammar, &guessed, self.cky.parse(&guessed, meter)?);
            repairs = self.repairs(&islands, meter)?;
        }
        Ok(Failure {
            unknown_words,
            stuck: islands.stuck(&self.classes, meter)?,
            cover: islands.cover(&self.classes),
            repairs,
            repairs_assume_words,
        })
    }

    /// Each position and tag that is in some complete parse.
    fn fitting_tags(&mut self, input: &Input, meter: &mut Meter) -> Result<Vec<(usize, CatId)>, Stop> {
        let mut view = View::whole(self.chart.parse(input, meter)?);
        let used = fold(&mut view, &Best(&self.grammar.automaton), meter)?.order;
        Ok(used
            .into_iter()
            .filter(|&node| view.node(node).is_tag)
            .filter_map(|node| Some((view.node(node).start as usize, view.cat(node)?)))
            .collect())
    }
}
