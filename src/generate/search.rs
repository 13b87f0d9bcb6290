//! Searches all short sentences of a grammar for an ambiguous sentence, or for sentences that
//! another grammar rejects. Both problems are undecidable for context-free grammars, so each result
//! reports how far the search went.
//!
//! Words that have the same categories are interchangeable, so the search uses one representative
//! of each such class of words.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{GeneratedSentence, SentenceGenerator};
use crate::forest::{Budget, BudgetTracker, Count, Stop};
use crate::grammar::{
    AddedRightSide, CatId, Grammar, InputOptions, Punctuation, input_from_text, is_punctuation,
    is_token,
};
use crate::option_names::OptionId;
use crate::parse::{Answer, Engine, EngineFactory, Request};
use crate::source::{Host, Limits, Result};
use crate::tree::Tree;

/// The maximum number of sentences of one length that a search tries.
const MAX_SENTENCES_PER_LENGTH: usize = 50_000;

/// A grammar, with the options that it uses to tokenise and match sentences.
pub(crate) struct GrammarWithOptions<'g> {
    pub grammar: &'g Grammar,
    pub options: InputOptions,
}

/// The limits of a search. The budget applies to the whole search, and not to each sentence.
pub(crate) struct SentenceSearch<'a> {
    pub max_length: usize,
    pub budget: Budget,
    pub host: &'a Host,
    pub limits: &'a Limits,
}

/// How far a search went.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct SearchExtent {
    /// Every sentence of up to this many words was tried.
    pub searched_up_to: usize,
    /// Whether the search tried every sentence of the language.
    pub exhaustive: bool,
    /// The reason why the search stopped early, if a limit or the user stopped it.
    pub stopped: Option<String>,
}

/// Normalises a word, so that all spellings that the grammar treats as the same word are equal.
fn word_key(grammar: &Grammar, word: &str) -> String {
    if grammar.ignores_case() {
        word.to_lowercase()
    } else {
        word.to_owned()
    }
}

/// How a word is used in the grammars that are being searched.
#[derive(Default)]
struct WordUse {
    /// The word's categories, each as (index of the grammar, category).
    cats: Vec<(usize, CatId)>,
    /// Whether a rule contains the word together with other symbols. If so, no other word can
    /// represent it.
    is_in_phrasal_rule: bool,
}

/// Returns the `word_key` of one representative of each class of interchangeable words.
fn representatives(grammars: &[&GrammarWithOptions<'_>]) -> Result<IndexSet<String>> {
    let mut word_uses: IndexMap<String, WordUse> = IndexMap::new();
    for (nth, GrammarWithOptions { grammar, .. }) in grammars.iter().enumerate() {
        let (grammar, _) = grammar.context_free_or_partial()?;
        for rule in grammar.rule_ids() {
            let is_only_daughter = match &grammar.rules[rule].features {
                Some(written) => written.daughters.len() == 1 && written.pattern.is_none(),
                None => grammar.symbols(rule).len() == 1 && grammar.rules[rule].pattern.is_none(),
            };
            for word in grammar.symbols(rule).iter().filter_map(|sym| sym.word()) {
                let word_use = word_uses
                    .entry(word_key(grammar, grammar.word(word)))
                    .or_default();
                word_use.cats.push((nth, grammar.rules[rule].lhs));
                word_use.is_in_phrasal_rule |= !is_only_daughter;
            }
        }
    }
    let drops_punctuation = grammars
        .iter()
        .any(|configured| configured.options.punctuation == Punctuation::Ignored);
    let mut word_classes = FxHashSet::default();
    let mut found = IndexSet::new();
    for (word, mut word_use) in word_uses {
        if word_use.is_in_phrasal_rule {
            found.insert(word);
        } else if is_token(&word) {
            word_use.cats.sort_unstable();
            let may_be_dropped = drops_punctuation && is_punctuation(&word);
            let is_new_class = word_classes.insert((word_use.cats, may_be_dropped));
            if is_new_class {
                found.insert(word);
            }
        }
    }
    Ok(found)
}

impl SentenceSearch<'_> {
    /// Calls `visit` on each sentence over `words`, shortest first, until `visit` returns true or a
    /// limit is reached.
    fn run(
        &self,
        grammar: &Grammar,
        words: &IndexSet<String>,
        visit: impl FnMut(GeneratedSentence, &mut BudgetTracker) -> Result<bool, Stop>,
    ) -> Result<SearchExtent> {
        let budget = &mut BudgetTracker::new(&self.budget, &self.host.cancellation);
        let keep = |word: &str| words.contains(&word_key(grammar, word));
        // If a feature grammar is too large to expand fully, the expansion has every sentence only
        // up to `exact_up_to` words.
        let (grammar, exact_up_to) = grammar.context_free_or_partial()?;
        let bounded_search = SentenceSearch {
            max_length: self.max_length.min(exact_up_to.unwrap_or(usize::MAX)),
            ..*self
        };
        let mut extent = bounded_search.exhaustive_extent();
        if let Some(generator) =
            SentenceGenerator::new_if_nonempty(grammar, false, self.limits, &keep)?
        {
            extent = SearchExtent::default();
            if let Err(stop) = bounded_search.try_each_length(generator, visit, &mut extent, budget)
            {
                extent.stopped = Some(self.describe(stop));
            }
        }
        extent.exhaustive &= exact_up_to.is_none();
        if extent.searched_up_to == bounded_search.max_length
            && bounded_search.max_length < self.max_length
        {
            let limit = self.host.option_names.name_of(OptionId::MaxExpansion);
            extent.stopped = Some(format!(
                "longer phrases have too many categories; allow more with {limit}"
            ));
        }
        Ok(extent)
    }

    /// Visits the sentences of each length in turn. Updates `extent` after each length, so that
    /// `extent` is correct if the budget runs out.
    fn try_each_length(
        &self,
        mut generator: SentenceGenerator,
        mut visit: impl FnMut(GeneratedSentence, &mut BudgetTracker) -> Result<bool, Stop>,
        extent: &mut SearchExtent,
        budget: &mut BudgetTracker,
    ) -> Result<(), Stop> {
        for length in 0..=self.max_length {
            if generator.ends_before(length, budget)? {
                *extent = self.exhaustive_extent();
                break;
            }
            let Some(sentences) = generator.sentences(length, MAX_SENTENCES_PER_LENGTH, budget)?
            else {
                break;
            };
            let is_complete = sentences.len() < MAX_SENTENCES_PER_LENGTH;
            for words in sentences {
                // Charge a step here, because a sentence with an unknown word is rejected without
                // any parser step.
                budget.count_steps(1)?;
                if visit(words, budget)? {
                    return Ok(());
                }
            }
            if !is_complete {
                break;
            }
            extent.searched_up_to = length;
        }
        Ok(())
    }

    /// Returns the extent of a search that has tried every sentence of the language.
    fn exhaustive_extent(&self) -> SearchExtent {
        SearchExtent {
            searched_up_to: self.max_length,
            exhaustive: true,
            stopped: None,
        }
    }

    fn describe(&self, stop: Stop) -> String {
        match stop {
            Stop::Interrupted => "the search was interrupted".to_owned(),
            _ => format!(
                "the search {}",
                self.host.option_names.render(&stop.message())
            ),
        }
    }
}

impl GrammarWithOptions<'_> {
    fn parse_sentence(
        &self,
        engine: &mut dyn Engine,
        words: &GeneratedSentence,
        request: &Request,
        budget: &mut BudgetTracker,
    ) -> Result<Answer, Stop> {
        let input = if self.grammar.conventions.tags {
            self.grammar.input(words, Some(&words[..]), &self.options)
        } else {
            input_from_text(self.grammar, words.join(" "), &self.options)
        };
        if input.are_all_tokens_matched() {
            engine.answer(&input, request, budget, None)
        } else {
            Ok(Answer::no_parse())
        }
    }

    fn accepts(
        &self,
        engine: &mut dyn Engine,
        words: &GeneratedSentence,
        budget: &mut BudgetTracker,
    ) -> Result<bool, Stop> {
        Ok(self
            .parse_sentence(engine, words, &Request::default(), budget)?
            .parsed)
    }

    /// Returns the grammar extended with a lexical rule for each unknown word in `words` and each
    /// category that the options allow for unknown words. Returns `None` if no rule is needed.
    fn with_unknown_word_rules(&self, words: &[&str]) -> Result<Option<Grammar>> {
        let mut rules = Vec::new();
        for &word in words {
            if self.grammar.find_word(word).is_none() {
                for &cat in &self.options.unknown_as {
                    rules.push((cat, AddedRightSide::Word(word.to_owned())));
                }
            }
        }
        if rules.is_empty() || self.grammar.conventions.tags {
            return Ok(None);
        }
        self.grammar.with_rules(&rules).map(Some)
    }
}

/// The shortest ambiguous sentence, if the search found such a sentence.
#[derive(Default, Serialize)]
pub(crate) struct AmbiguitySearchResult {
    pub sentence: Option<GeneratedSentence>,
    pub parses: Option<Count>,
    pub trees: Vec<Tree>,
    #[serde(flatten)]
    pub reach: SearchExtent,
}

pub(crate) fn shortest_ambiguous(
    grammar: &Grammar,
    search: &SentenceSearch<'_>,
) -> Result<AmbiguitySearchResult> {
    let configured = GrammarWithOptions {
        grammar,
        options: InputOptions::default(),
    };
    let mut engine = EngineFactory::new(grammar).auto();
    let mut found = AmbiguitySearchResult::default();
    let counting = Request {
        needs_count: true,
        ..Request::default()
    };
    let listing = Request {
        max_trees: 2,
        ..counting.clone()
    };
    let extent = search.run(
        grammar,
        &representatives(&[&configured])?,
        |words, budget| {
            let parse_count = configured
                .parse_sentence(&mut *engine, &words, &counting, budget)?
                .parse_count
                .map(|tally| tally.count);
            if parse_count <= Some(1.into()) {
                return Ok(false);
            }
            // Record the sentence first, so that it is reported even if the budget runs out while its
            // trees are built.
            found.sentence = Some(words.clone());
            found.parses = parse_count;
            let listed = configured.parse_sentence(&mut *engine, &words, &listing, budget)?;
            found.trees = listed.trees.into_iter().map(|found| found.tree).collect();
            Ok(true)
        },
    )?;
    Ok(AmbiguitySearchResult {
        reach: extent,
        ..found
    })
}

/// The shortest sentences that one grammar accepts and another does not.
#[derive(Serialize)]
pub(crate) struct DifferenceSearchResult {
    pub sentences: Vec<GeneratedSentence>,
    #[serde(flatten)]
    pub reach: SearchExtent,
}

pub(crate) fn shortest_differences(
    accepting_grammar: &GrammarWithOptions<'_>,
    rejecting_grammar: &GrammarWithOptions<'_>,
    max_count: usize,
    search: &SentenceSearch<'_>,
) -> Result<DifferenceSearchResult> {
    let representative_words = representatives(&[accepting_grammar, rejecting_grammar])?;
    let other_grammar_words: Vec<&str> = rejecting_grammar
        .grammar
        .words()
        .filter(|word| representative_words.contains(&word_key(rejecting_grammar.grammar, word)))
        .collect();
    let extended_grammar = accepting_grammar.with_unknown_word_rules(&other_grammar_words)?;
    let mut accepting_engine = EngineFactory::new(accepting_grammar.grammar).auto();
    let mut rejecting_engine = EngineFactory::new(rejecting_grammar.grammar).auto();
    let mut sentences = Vec::new();
    let source = extended_grammar
        .as_ref()
        .unwrap_or(accepting_grammar.grammar);
    let extent = search.run(source, &representative_words, |words, budget| {
        let mut differs = !rejecting_grammar.accepts(&mut *rejecting_engine, &words, budget)?;
        // Check that the first grammar really accepts the sentence, because its options may split
        // or drop an unknown word.
        if differs && extended_grammar.is_some() {
            differs = accepting_grammar.accepts(&mut *accepting_engine, &words, budget)?;
        }
        if differs {
            sentences.push(words);
        }
        Ok(sentences.len() >= max_count)
    })?;
    Ok(DifferenceSearchResult {
        sentences,
        reach: extent,
    })
}
