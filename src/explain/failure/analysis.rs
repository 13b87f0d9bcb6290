//! Explains why a sentence has no parse, and assembles the `Failure` report.
//!
//! The most likely cause is reported first, and findings that would only repeat it are suppressed.
//! If other input options, such as ignoring case, make the sentence parse, no repairs are sought by
//! default. A repair is a single change to the sentence or the grammar. If other options only
//! reduce the unknown text, the sentence is explained again with those options. The backbone of a
//! feature grammar is the grammar without its features.

use serde::Serialize;

use super::option_hints::{OptionAdvice, SuggestedOption, suggested_option_names};
use super::partial_parses::{FailurePoint, FoundConstituents};
use super::repairs::Respelling;
use super::unknown_words::UnknownWord;
use super::word_classes::WordClasses;
use crate::explain::{ClashReport, Explainer, FormReplacements, Repair, RepairKind, SentencePart};
use crate::forest::{BudgetTracker, Stop};
use crate::grammar::{Input, input_from_text};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Failure {
    /// The smallest set of options that makes the sentence parse, or an empty slice if there is no
    /// such set.
    #[serde(skip)]
    pub remedies: &'static [SuggestedOption],
    /// The names of the options in `remedies`.
    pub flags: Vec<String>,
    /// A message that suggests the options in `remedies`.
    pub hint: Option<String>,
    /// If no options make the sentence parse, the names of the smallest set of options that leaves
    /// the least unknown text.
    pub flags_for_words: Vec<String>,
    /// The explanation of the sentence under `flags_for_words`. The other fields describe the
    /// sentence as it was typed.
    #[serde(rename = "with_flags", skip_serializing_if = "Option::is_none")]
    pub reread: Option<Box<FailureWithOptions>>,
    /// The words that the grammar lacks.
    pub unknown_words: Vec<UnknownWord>,
    /// Whether the sentence would parse if its unknown words had the right categories.
    pub only_unknown_words: bool,
    /// Corrected spellings for two or more unknown words, which together make the sentence parse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub respelling: Option<Respelling>,
    /// The feature clashes (unification failures) of the most plausible analysis, if the backbone
    /// has a parse.
    pub clashes: Vec<ClashReport>,
    /// The other analyses that are as plausible as the analysis in `clashes`.
    pub tied_analyses: Vec<TiedAnalysis>,
    /// Other inflected forms of two or more words, which together make the sentence parse.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub other_forms: Option<FormReplacements>,
    /// The point at which a left-to-right parse fails. It is `None` if the backbone has a parse.
    pub stuck: Option<FailurePoint>,
    /// The point at which parsing fails even if the unknown words may have any word class. It is
    /// present only if `stuck` is at an unknown word and this point is not next to an unknown word.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stuck_past_unknown_words: Option<FailurePoint>,
    /// The shortest sequence of constituents that covers the sentence.
    pub cover: Vec<SentencePart>,
    /// Whether the search for repairs was run.
    pub repairs_sought: bool,
    /// Whether the front end has removed the repairs in order to present them itself.
    #[serde(skip)]
    pub repairs_taken: bool,
    /// The repairs, with the best repair first.
    pub repairs: Vec<Repair>,
    /// Whether the repairs assume that each unknown word is also added to every word class.
    pub repairs_assume_words: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct TiedAnalysis {
    pub clashes: Vec<ClashReport>,
}

/// The words of a sentence under other input options, and the reason why the sentence still fails.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct FailureWithOptions {
    pub words: Vec<String>,
    #[serde(flatten)]
    pub failure: Failure,
}

impl Failure {
    /// Returns whether the sentence fails only because of its case, punctuation or tag format.
    pub fn is_only_mistyped(&self) -> bool {
        !matches!(self.remedies, [] | [SuggestedOption::UnknownSimple])
    }

    /// Returns whether parsing fails only at an unknown word, which may belong to a word class that
    /// the grammar lacks.
    pub fn fails_at_unknown_word(&self) -> bool {
        let position = self.stuck.as_ref().map(|stuck| stuck.position);
        let is_at_failure_point = |unknown: &UnknownWord| Some(unknown.position) == position;
        self.stuck_past_unknown_words.is_none()
            && self.clashes.is_empty()
            && self.unknown_words.iter().any(is_at_failure_point)
    }

    /// Returns the failure that remains after all the suggested options are added.
    pub fn remaining(&self) -> &Self {
        let mut failure = self;
        while let Some(reread) = &failure.reread {
            failure = &reread.failure;
        }
        failure
    }
}

/// When to search for repairs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RepairPolicy {
    /// Never search. This suits a sentence that is marked as ungrammatical, which is meant to fail.
    Never,
    /// Search unless input options help. If the problem is a capital letter or a full stop,
    /// changing the grammar is the wrong advice.
    UnlessOptionsHelp,
    Always,
}

impl Explainer<'_> {
    pub fn explain_failure(
        &mut self,
        input: &Input,
        repair_policy: RepairPolicy,
    ) -> Result<Failure, Stop> {
        self.explain_failure_with_budget(input, repair_policy, &mut self.start_budget_tracker())
    }

    fn explain_failure_with_budget(
        &mut self,
        input: &Input,
        repair_policy: RepairPolicy,
        budget: &mut BudgetTracker,
    ) -> Result<Failure, Stop> {
        let grammar = self.grammar;
        let option_names = self.host.option_names;
        let advice = OptionAdvice::find(grammar, input, |changed| {
            Ok(self.chart.parse(changed, budget)?.has_parse())
        })?;
        let backbone = self.cky.parse(input, budget)?;
        let features_are_to_blame = backbone.has_parse();
        let mut constituents = FoundConstituents::new(grammar, input, backbone);
        let stuck = if features_are_to_blame {
            None
        } else {
            Some(constituents.failure_point(&self.classes, budget)?)
        };
        if grammar.has_features() {
            // Bottom-up parsing can build ever larger feature structures (a runaway) in a phrase
            // that no parse would use. In that case, keep the backbone's constituents.
            match FoundConstituents::with_features(grammar, input, budget) {
                Err(Stop::Runaway(_)) => {}
                found => constituents = found?,
            }
        }
        let guessed = self.classes.assign_all_to_unknown_words(input.clone());
        let viable_tags = if input.are_all_tokens_matched() {
            Vec::new()
        } else {
            self.viable_tags(&guessed, budget)?
        };
        let closest_analyses = if viable_tags.is_empty() {
            self.nearest_analysis(&guessed, budget)?
        } else {
            None
        };
        let mut failure = Failure {
            remedies: &[],
            flags: Vec::new(),
            hint: None,
            flags_for_words: Vec::new(),
            reread: None,
            unknown_words: self.unknown_words(input, &guessed, &viable_tags, budget)?,
            only_unknown_words: !viable_tags.is_empty(),
            respelling: None,
            clashes: (closest_analyses.as_ref()).map_or(Vec::new(), |found| {
                ClashReport::all_of(grammar, input, &found.best)
            }),
            tied_analyses: (closest_analyses.iter().flat_map(|found| &found.ties))
                .map(|analysis| TiedAnalysis {
                    clashes: ClashReport::all_of(grammar, input, analysis),
                })
                .collect(),
            other_forms: None,
            stuck,
            stuck_past_unknown_words: None,
            cover: constituents.shortest_cover(&self.classes),
            repairs_sought: false,
            repairs_taken: false,
            repairs: Vec::new(),
            repairs_assume_words: false,
        };
        match &advice {
            OptionAdvice::Parses(suggestions) => {
                failure.remedies = suggestions;
                failure.flags = suggested_option_names(suggestions, option_names);
                failure.hint = advice.describe(option_names);
            }
            OptionAdvice::ReducesUnknownText(suggestions, changed) => {
                failure.flags_for_words = suggested_option_names(suggestions, option_names);
                failure.reread =
                    self.explain_with_options(input, changed, suggestions, repair_policy, budget)?;
            }
            OptionAdvice::NoEffect => {}
        }

        failure.repairs_sought = match repair_policy {
            RepairPolicy::Never => false,
            RepairPolicy::UnlessOptionsHelp => {
                !failure.is_only_mistyped() && failure.reread.is_none()
            }
            RepairPolicy::Always => true,
        };
        if failure.repairs_sought {
            failure.respelling = self.find_respelling(input, &failure.unknown_words, budget)?;
            failure.repairs =
                self.find_repairs(&constituents, closest_analyses.as_ref(), false, budget)?;
            let has_word_replacement =
                (failure.repairs.iter()).any(|repair| repair.kind == RepairKind::ReplaceWord);
            if let Some(found) = closest_analyses
                .as_ref()
                .filter(|_| input.are_all_tokens_matched())
                && (found.best.clashes.len() > 1 || !has_word_replacement)
            {
                failure.other_forms = self.replace_several_forms(input, &found.best, budget)?;
            }
            if failure.other_forms.is_some() {
                failure
                    .repairs
                    .retain(|repair| repair.rule.is_none() || repair.contradicts_lexicon);
            }
        }

        let has_another_fault = !input.are_all_tokens_matched() && !failure.only_unknown_words;
        if has_another_fault {
            let constituents =
                FoundConstituents::new(grammar, &guessed, self.cky.parse(&guessed, budget)?);
            if failure.fails_at_unknown_word() {
                failure.stuck_past_unknown_words =
                    failure_point_past_unknown_words(input, &constituents, &self.classes, budget)?;
            }
            if failure.repairs_sought && failure.repairs.is_empty() && failure.respelling.is_none()
            {
                failure.repairs_assume_words = true;
                failure.repairs =
                    self.find_repairs(&constituents, closest_analyses.as_ref(), true, budget)?;
            }
        }
        Ok(failure)
    }

    /// Explains the sentence again with `suggestions` applied. `changed` is `input` as it is
    /// tokenised with those options. Returns `None` if the grammar does not load with those
    /// options.
    fn explain_with_options(
        &self,
        input: &Input,
        changed: &Input,
        suggestions: &[SuggestedOption],
        repair_policy: RepairPolicy,
        budget: &mut BudgetTracker,
    ) -> Result<Option<Box<FailureWithOptions>>, Stop> {
        let ignore_case = suggestions.contains(&SuggestedOption::IgnoreCase);
        let tags = suggestions.contains(&SuggestedOption::InputTags);
        let recompiled;
        let mut grammar = self.grammar;
        if ignore_case || tags {
            budget.record_work(grammar.rule_count())?;
            let Ok(other) = grammar.recompiled(ignore_case, tags) else {
                return Ok(None);
            };
            recompiled = other;
            grammar = &recompiled;
        }
        let input = match &input.raw_text {
            Some(text) => input_from_text(grammar, text.clone(), &changed.options),
            None => grammar.input(
                &changed.words(),
                changed.tags().as_deref(),
                &changed.options,
            ),
        };
        // The recursion terminates, because an option that is already set is never suggested.
        let mut explainer = Explainer::new(grammar, self.budget, &self.host);
        Ok(Some(Box::new(FailureWithOptions {
            words: input.words(),
            failure: explainer.explain_failure_with_budget(&input, repair_policy, budget)?,
        })))
    }
}

/// Returns the point at which parsing fails when every unknown word has every word class, as in
/// `guessed`. Returns `None` if that point is at an unknown word or directly after it, because the
/// word alone may then be the cause.
fn failure_point_past_unknown_words(
    input: &Input,
    guessed: &FoundConstituents<'_>,
    classes: &WordClasses,
    budget: &mut BudgetTracker,
) -> Result<Option<FailurePoint>, Stop> {
    let stuck = guessed.failure_point(classes, budget)?;
    let adjacent_tokens =
        &input.tokens[stuck.position.saturating_sub(1)..input.len().min(stuck.position + 1)];
    let are_all_known = adjacent_tokens.iter().all(|token| !token.syms.is_empty());
    Ok(are_all_known.then_some(stuck))
}
