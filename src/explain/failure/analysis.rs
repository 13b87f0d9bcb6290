//! Why a sentence has no parse.
//!
//! The likeliest cause comes first, and hides what would only repeat it. If other options would
//! mend the sentence, no repairs are sought. If they would only leave less of it unknown, it is
//! explained again as it reads with them, under the grammar as they would load it.

use serde::Serialize;

use super::option_hints::{Help, Remedy, names};
use super::partial_parses::{Islands, Stuck};
use super::repairs::Respelling;
use super::unknown_words::UnknownWord;
use super::word_classes::WordClasses;
use crate::explain::{Clash, Explainer, OtherForms, Part, Repair, RepairKind};
use crate::forest::{Meter, Stop};
use crate::grammar::{Input, typed_input};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    /// The fewest options with which it parses, if there are any; their names; and that in words.
    #[serde(skip)]
    pub remedies: &'static [Remedy],
    pub flags: Vec<String>,
    pub hint: Option<String>,
    /// The names of the fewest options that leave the least unknown, if none make it parse.
    pub flags_for_words: Vec<String>,
    /// What is wrong with it under those options. The other fields are for it as it is typed.
    #[serde(rename = "with_flags", skip_serializing_if = "Option::is_none")]
    pub reread: Option<Box<Reread>>,
    pub unknown_words: Vec<UnknownWord>,
    /// Whether it would parse if its unknown words had the right categories.
    pub only_unknown_words: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub respelling: Option<Respelling>,
    /// Where the features of the nearest analysis clash, if the backbone has a parse.
    pub clashes: Vec<Clash>,
    /// The other analyses that are as plausible as the analysis in `clashes`.
    pub tied_analyses: Vec<TiedAnalysis>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other_forms: Option<OtherForms>,
    /// `None` if the backbone has a parse, and so sticks nowhere.
    pub stuck: Option<Stuck>,
    /// Where it sticks whatever classes its unknown words have, if that is well past one of them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stuck_past_unknown_words: Option<Stuck>,
    /// The fewest constituents that cover the sentence.
    pub cover: Vec<Part>,
    pub repairs_sought: bool,
    /// Whether the front end has taken the repairs, to offer them in its own way.
    #[serde(skip)]
    pub repairs_taken: bool,
    /// The best first.
    pub repairs: Vec<Repair>,
    /// Whether the repairs take it that the unknown words are added as well, each to every word
    /// class.
    pub repairs_assume_words: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct TiedAnalysis {
    pub clashes: Vec<Clash>,
}

/// A sentence as other options would read it, and why it would still fail.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Reread {
    pub words: Vec<String>,
    #[serde(flatten)]
    pub failure: Failure,
}

impl Failure {
    /// Whether nothing but the way that it is typed keeps it from parsing.
    pub fn is_only_mistyped(&self) -> bool {
        !matches!(self.remedies, [] | [Remedy::UnknownSimple])
    }

    /// Whether it sticks only at an unknown word, which may be of a class that the grammar lacks.
    pub fn sticks_at_unknown_word(&self) -> bool {
        let position = self.stuck.as_ref().map(|stuck| stuck.position);
        let is_there = |unknown: &UnknownWord| Some(unknown.position) == position;
        self.stuck_past_unknown_words.is_none()
            && self.clashes.is_empty()
            && self.unknown_words.iter().any(is_there)
    }

    /// What is left of it once the options that it names are added.
    pub fn remaining(&self) -> &Self {
        let mut failure = self;
        while let Some(reread) = &failure.reread {
            failure = &reread.failure;
        }
        failure
    }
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
        self.failure_within(input, wanted, &mut self.meter())
    }

    fn failure_within(
        &mut self,
        input: &Input,
        wanted: Repairs,
        meter: &mut Meter,
    ) -> Result<Failure, Stop> {
        let grammar = self.grammar;
        let naming = self.host.naming;
        let help = Help::find(grammar, input, |changed| {
            Ok(self.chart.parse(changed, meter)?.has_parse())
        })?;
        let backbone = self.cky.parse(input, meter)?;
        let features_are_to_blame = backbone.has_parse();
        let mut islands = Islands::new(grammar, input, backbone);
        let stuck = if features_are_to_blame {
            None
        } else {
            Some(islands.stuck(&self.classes, meter)?)
        };
        if grammar.has_features() {
            // A phrase that no parse wants may grow without end. The backbone's pieces then do.
            match Islands::with_features(grammar, input, meter) {
                Err(Stop::Runaway(_)) => {}
                found => islands = found?,
            }
        }
        let guessed = self.classes.guess(input.clone());
        let fitting = if input.is_known() {
            Vec::new()
        } else {
            self.fitting_tags(&guessed, meter)?
        };
        let nearest = if fitting.is_empty() {
            self.nearest_analysis(&guessed, meter)?
        } else {
            None
        };
        let mut failure = Failure {
            remedies: &[],
            flags: Vec::new(),
            hint: None,
            flags_for_words: Vec::new(),
            reread: None,
            unknown_words: self.unknown_words(input, &guessed, &fitting, meter)?,
            only_unknown_words: !fitting.is_empty(),
            respelling: None,
            clashes: (nearest.as_ref()).map_or(Vec::new(), |found| {
                Clash::all_of(grammar, input, &found.best)
            }),
            tied_analyses: (nearest.iter().flat_map(|found| &found.ties))
                .map(|replay| TiedAnalysis {
                    clashes: Clash::all_of(grammar, input, replay),
                })
                .collect(),
            other_forms: None,
            stuck,
            stuck_past_unknown_words: None,
            cover: islands.cover(&self.classes),
            repairs_sought: false,
            repairs_taken: false,
            repairs: Vec::new(),
            repairs_assume_words: false,
        };
        match &help {
            Help::Mends(remedies) => {
                failure.remedies = remedies;
                failure.flags = names(remedies, naming);
                failure.hint = help.describe(naming);
            }
            Help::Reduces(remedies, changed) => {
                failure.flags_for_words = names(remedies, naming);
                failure.reread = self.reread(input, changed, remedies, wanted, meter)?;
            }
            Help::Nothing => {}
        }

        failure.repairs_sought = match wanted {
            Repairs::Never => false,
            Repairs::UnlessRemedied => !failure.is_only_mistyped() && failure.reread.is_none(),
            Repairs::Always => true,
        };
        if failure.repairs_sought {
            failure.respelling = self.respelling(input, &failure.unknown_words, meter)?;
            failure.repairs = self.repairs(&islands, nearest.as_ref(), false, meter)?;
            let has_form = (failure.repairs.iter()).any(|it| it.kind == RepairKind::ReplaceWord);
            if let Some(found) = nearest.as_ref().filter(|_| input.is_known())
                && (found.best.clashes.len() > 1 || !has_form)
            {
                failure.other_forms = self.several_forms(input, &found.best, meter)?;
            }
            if failure.other_forms.is_some() {
                failure
                    .repairs
                    .retain(|repair| repair.rule.is_none() || repair.contradicts_lexicon);
            }
        }

        let has_another_fault = !input.is_known() && !failure.only_unknown_words;
        if has_another_fault {
            let islands = Islands::new(grammar, &guessed, self.cky.parse(&guessed, meter)?);
            if failure.sticks_at_unknown_word() {
                failure.stuck_past_unknown_words =
                    stuck_past(input, &islands, &self.classes, meter)?;
            }
            if failure.repairs_sought && failure.repairs.is_empty() && failure.respelling.is_none()
            {
                failure.repairs_assume_words = true;
                failure.repairs = self.repairs(&islands, nearest.as_ref(), true, meter)?;
            }
        }
        Ok(failure)
    }

    /// `changed` is `input` as it reads with these remedies. `None` if the grammar would not load
    /// with them.
    fn reread(
        &self,
        input: &Input,
        changed: &Input,
        remedies: &[Remedy],
        wanted: Repairs,
        meter: &mut Meter,
    ) -> Result<Option<Box<Reread>>, Stop> {
        let ignore_case = remedies.contains(&Remedy::IgnoreCase);
        let tags = remedies.contains(&Remedy::InputTags);
        let recompiled;
        let mut grammar = self.grammar;
        if ignore_case || tags {
            meter.work(grammar.rule_count())?;
            let Ok(other) = grammar.recompiled(ignore_case, tags) else {
                return Ok(None);
            };
            recompiled = other;
            grammar = &recompiled;
        }
        let input = match &input.typed {
            Some(text) => typed_input(grammar, text.clone(), &changed.options),
            None => grammar.input(
                &changed.words(),
                changed.tags().as_deref(),
                &changed.options,
            ),
        };
        // This ends, since a remedy that is in force is never offered.
        let mut explainer = Explainer::new(grammar, self.budget, &self.host);
        Ok(Some(Box::new(Reread {
            words: input.words(),
            failure: explainer.failure_within(&input, wanted, meter)?,
        })))
    }
}

/// Where a sentence sticks when its unknown words are of every class, as they are in `guessed`.
/// `None` if that is at one of them or just after, since the fault may then be the word's alone.
fn stuck_past(
    input: &Input,
    guessed: &Islands<'_>,
    classes: &WordClasses,
    meter: &mut Meter,
) -> Result<Option<Stuck>, Stop> {
    let stuck = guessed.stuck(classes, meter)?;
    let beside =
        &input.tokens[stuck.position.saturating_sub(1)..input.len().min(stuck.position + 1)];
    let is_clear = beside.iter().all(|token| !token.syms.is_empty());
    Ok(is_clear.then_some(stuck))
}
