//! Why a sentence has no parse.

use serde::Serialize;

use super::hints::{Remedy, describe, mending_remedies, names, remedies_for_words};
use super::islands::{Islands, Stuck};
use super::{Explainer, Part, Repair};
use crate::forest::{Best, Meter, Stop, View, fold};
use crate::grammar::{CatId, Input, is_token};
use crate::source::near_spellings;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    /// The fewest options with which it parses, if there are any; their names; and that in words.
    #[serde(skip)]
    pub remedies: &'static [Remedy],
    pub flags: Vec<String>,
    pub hint: Option<String>,
    /// The names of the fewest options that leave no word unknown, if none make it parse.
    pub flags_for_words: Vec<String>,
    pub unknown_words: Vec<UnknownWord>,
    /// Whether it would parse if its unknown words had the right categories.
    pub only_unknown_words: bool,
    pub stuck: Stuck,
    /// The fewest constituents that cover the sentence.
    pub cover: Vec<Part>,
    pub repairs_sought: bool,
    /// The best first.
    pub repairs: Vec<Repair>,
    /// Whether the repairs take it that the unknown words are added as well, each to every word
    /// class.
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

/// When to look for repairs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Repairs {
    /// A starred sentence is meant to fail.
    Never,
    /// If the trouble is a capital or a full stop, a change to the grammar is the wrong advice.
    UnlessRemedied,
    Always,
}

impl Explainer<'_> {
    pub fn failure(&mut self, input: &Input, wanted: Repairs) -> Result<Failure, Stop> {
        let grammar = self.grammar;
        let meter = &mut self.meter();
        let remedies = mending_remedies(grammar, input, |changed| {
            Ok(self.chart.parse(changed, meter)?.has_parse())
        })?;
        let islands = Islands::new(grammar, input, self.cky.parse(input, meter)?);
        let guessed = self.classes.guess(input.clone());
        let fitting = if input.is_known() {
            Vec::new()
        } else {
            self.fitting_tags(&guessed, meter)?
        };
        let mut unknown_words = Vec::new();
        for position in (0..input.len()).filter(|&at| input.tokens[at].syms.is_empty()) {
            let cats = fitting
                .iter()
                .filter(|&&(at, _)| at == position)
                .map(|&(_, cat)| cat)
                .collect();
            unknown_words.push(self.unknown_word(&guessed, position, cats, meter)?);
        }

        let repairs_sought = match wanted {
            Repairs::Never => false,
            Repairs::UnlessRemedied => matches!(remedies, [] | [Remedy::UnknownSimple]),
            Repairs::Always => true,
        };
        let mut repairs = if repairs_sought {
            self.repairs(&islands, false, meter)?
        } else {
            Vec::new()
        };
        let repairs_assume_words =
            repairs_sought && repairs.is_empty() && !input.is_known() && fitting.is_empty();
        if repairs_assume_words {
            let islands = Islands::new(grammar, &guessed, self.cky.parse(&guessed, meter)?);
            repairs = self.repairs(&islands, true, meter)?;
        }
        let naming = self.host.naming;
        let for_words = if remedies.is_empty() {
            remedies_for_words(grammar, input)
        } else {
            &[]
        };
        Ok(Failure {
            remedies,
            flags: names(remedies, naming),
            hint: describe(remedies, naming),
            flags_for_words: names(for_words, naming),
            unknown_words,
            only_unknown_words: !fitting.is_empty(),
            stuck: islands.stuck(&self.classes, meter)?,
            cover: islands.cover(&self.classes),
            repairs_sought,
            repairs,
            repairs_assume_words,
        })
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
    fn fitting_tags(
        &mut self,
        input: &Input,
        meter: &mut Meter,
    ) -> Result<Vec<(usize, CatId)>, Stop> {
        let mut view = View::whole(self.chart.parse(input, meter)?);
        let used = fold(&mut view, &Best(&self.grammar.automaton), meter)?.order;
        Ok(used
            .into_iter()
            .filter(|&node| view.node(node).is_tag)
            .filter_map(|node| Some((view.node(node).start as usize, view.cat(node)?)))
            .collect())
    }
}
