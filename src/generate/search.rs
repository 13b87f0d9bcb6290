//! Searches through all short sentences. Neither question can be decided in general, so each says
//! how far it looked.
//!
//! Words that have the same categories behave alike, so one of each kind stands for the rest.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{Language, Words};
use crate::forest::{Budget, Count, Meter, Stop};
use crate::grammar::{
    Addition, CatId, Grammar, InputOptions, Punctuation, is_punctuation, is_token, typed_input,
};
use crate::option_names::Setting;
use crate::parse::{Answer, Engine, Prepared, Request};
use crate::source::{Host, Limits, Result};
use crate::tree::Tree;

/// The most sentences of one length that a search tries.
const MOST_SENTENCES: usize = 50_000;

/// A grammar, and the options with which it reads sentences.
pub(crate) struct Reader<'g> {
    pub grammar: &'g Grammar,
    pub options: InputOptions,
}

/// The bounds of a search. The budget is for all of it.
pub(crate) struct Search<'a> {
    pub longest: usize,
    pub budget: Budget,
    pub host: &'a Host,
    pub limits: &'a Limits,
}

/// How far a search went.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Reach {
    /// Every sentence of up to this many words was tried.
    pub searched_up_to: usize,
    /// Whether that is every sentence there is.
    pub exhaustive: bool,
    /// What cut it short, if its budget or the user did.
    pub stopped: Option<String>,
}

/// What is the same in all the spellings that a grammar takes for one word.
fn word_key(grammar: &Grammar, word: &str) -> String {
    if grammar.ignores_case() {
        word.to_lowercase()
    } else {
        word.to_owned()
    }
}

/// How some grammars use a word.
#[derive(Default)]
struct WordUse {
    /// Its categories, each after the number of its grammar.
    cats: Vec<(usize, CatId)>,
    /// Whether a rule has it beside other symbols. No other word can then stand for it.
    in_a_phrase: bool,
}

/// The key of one word for each way that words are used in the grammars.
fn representatives(readers: &[&Reader<'_>]) -> Result<IndexSet<String>> {
    let mut uses: IndexMap<String, WordUse> = IndexMap::new();
    for (nth, Reader { grammar, .. }) in readers.iter().enumerate() {
        let (grammar, _) = grammar.nearly_context_free()?;
        for rule in grammar.rule_ids() {
            let alone = match &grammar.rules[rule].features {
                Some(written) => written.daughters.len() == 1 && written.pattern.is_none(),
                None => grammar.symbols(rule).len() == 1 && grammar.rules[rule].pattern.is_none(),
            };
            for word in grammar.symbols(rule).iter().filter_map(|sym| sym.word()) {
                let used = uses
                    .entry(word_key(grammar, grammar.word(word)))
                    .or_default();
                used.cats.push((nth, grammar.rules[rule].lhs));
                used.in_a_phrase |= !alone;
            }
        }
    }
    let drops_punctuation = readers
        .iter()
        .any(|reader| reader.options.punctuation == Punctuation::Ignored);
    let mut kinds = FxHashSet::default();
    let mut found = IndexSet::new();
    for (word, mut used) in uses {
        if used.in_a_phrase {
            found.insert(word);
        } else if is_token(&word) {
            used.cats.sort_unstable();
            let may_be_dropped = drops_punctuation && is_punctuation(&word);
            let is_new_kind = kinds.insert((used.cats, may_be_dropped));
            if is_new_kind {
                found.insert(word);
            }
        }
    }
    Ok(found)
}

impl Search<'_> {
    /// Hands `visit` each sentence from the shortest up, until it says that there are enough.
    fn run(
        &self,
        grammar: &Grammar,
        words: &IndexSet<String>,
        visit: impl FnMut(Words, &mut Meter) -> Result<bool, Stop>,
    ) -> Result<Reach> {
        let meter = &mut Meter::new(&self.budget, &self.host.cancellation);
        let keep = |word: &str| words.contains(&word_key(grammar, word));
        let (grammar, exact_up_to) = grammar.nearly_context_free()?;
        let within = Search {
            longest: self.longest.min(exact_up_to.unwrap_or(usize::MAX)),
            ..*self
        };
        let mut reach = within.exhausted();
        if let Some(language) = Language::unless_empty(grammar, false, self.limits, &keep)? {
            reach = Reach::default();
            if let Err(stop) = within.try_each_length(language, visit, &mut reach, meter) {
                reach.stopped = Some(self.describe(stop));
            }
        }
        reach.exhaustive &= exact_up_to.is_none();
        if reach.searched_up_to == within.longest && within.longest < self.longest {
            let limit = self.host.naming.of(Setting::MaxExpansion);
            reach.stopped = Some(format!(
                "longer phrases have too many categories; allow more with {limit}"
            ));
        }
        Ok(reach)
    }

    /// Keeps `reach` up to date, so that it holds when the budget runs out.
    fn try_each_length(
        &self,
        mut language: Language,
        mut visit: impl FnMut(Words, &mut Meter) -> Result<bool, Stop>,
        reach: &mut Reach,
        meter: &mut Meter,
    ) -> Result<(), Stop> {
        for length in 0..=self.longest {
            if language.ends_before(length, meter)? {
                *reach = self.exhausted();
                break;
            }
            let Some(sentences) = language.sentences(length, MOST_SENTENCES, meter)? else {
                break;
            };
            let is_all = sentences.len() < MOST_SENTENCES;
            for words in sentences {
                // A sentence with an unknown word takes no step of a parser.
                meter.step(1)?;
                if visit(words, meter)? {
                    return Ok(());
                }
            }
            if !is_all {
                break;
            }
            reach.searched_up_to = length;
        }
        Ok(())
    }

    /// The reach of a search that has tried every sentence there is.
    fn exhausted(&self) -> Reach {
        Reach {
            searched_up_to: self.longest,
            exhaustive: true,
            stopped: None,
        }
    }

    fn describe(&self, stop: Stop) -> String {
        match stop {
            Stop::Interrupted => "the search was interrupted".to_owned(),
            _ => format!("the search {}", self.host.naming.word(&stop.phrase())),
        }
    }
}

impl Reader<'_> {
    fn ask(
        &self,
        engine: &mut dyn Engine,
        words: &Words,
        request: &Request,
        meter: &mut Meter,
    ) -> Result<Answer, Stop> {
        let input = if self.grammar.conventions.tags {
            self.grammar.input(words, Some(&words[..]), &self.options)
        } else {
            typed_input(self.grammar, words.join(" "), &self.options)
        };
        if input.is_known() {
            engine.answer(&input, request, meter, None)
        } else {
            Ok(Answer::none())
        }
    }

    fn accepts(
        &self,
        engine: &mut dyn Engine,
        words: &Words,
        meter: &mut Meter,
    ) -> Result<bool, Stop> {
        Ok(self.ask(engine, words, &Request::default(), meter)?.parsed)
    }

    /// The grammar with a rule for each category that the options let it guess for each of these
    /// words that it lacks.
    fn with_guesses(&self, words: &[&str]) -> Result<Option<Grammar>> {
        let mut rules = Vec::new();
        for &word in words {
            if self.grammar.find_word(word).is_none() {
                for &cat in &self.options.unknown_as {
                    rules.push((cat, Addition::Word(word.to_owned())));
                }
            }
        }
        if rules.is_empty() || self.grammar.conventions.tags {
            return Ok(None);
        }
        self.grammar.with_rules(&rules).map(Some)
    }
}

#[derive(Default, Serialize)]
pub(crate) struct Ambiguous {
    pub sentence: Option<Words>,
    pub parses: Option<Count>,
    pub trees: Vec<Tree>,
    #[serde(flatten)]
    pub reach: Reach,
}

pub(crate) fn shortest_ambiguous(grammar: &Grammar, search: &Search<'_>) -> Result<Ambiguous> {
    let reader = Reader {
        grammar,
        options: InputOptions::default(),
    };
    let mut engine = Prepared::new(grammar).auto();
    let mut found = Ambiguous::default();
    let counting = Request {
        count: true,
        ..Request::default()
    };
    let listing = Request {
        trees: 2,
        ..counting.clone()
    };
    let reach = search.run(grammar, &representatives(&[&reader])?, |words, meter| {
        let count = reader
            .ask(&mut *engine, &words, &counting, meter)?
            .tally
            .map(|tally| tally.count);
        if count <= Some(1.into()) {
            return Ok(false);
        }
        // The sentence is the answer even if the budget runs out on its trees.
        found.sentence = Some(words.clone());
        found.parses = count;
        let listed = reader.ask(&mut *engine, &words, &listing, meter)?;
        found.trees = listed.trees.into_iter().map(|found| found.tree).collect();
        Ok(true)
    })?;
    Ok(Ambiguous { reach, ..found })
}

/// The shortest sentences that one grammar accepts and another does not.
#[derive(Serialize)]
pub(crate) struct Difference {
    pub sentences: Vec<Words>,
    #[serde(flatten)]
    pub reach: Reach,
}

pub(crate) fn shortest_differences(
    accepts: &Reader<'_>,
    rejects: &Reader<'_>,
    most: usize,
    search: &Search<'_>,
) -> Result<Difference> {
    let kinds = representatives(&[accepts, rejects])?;
    let others_words: Vec<&str> = rejects
        .grammar
        .words()
        .filter(|word| kinds.contains(&word_key(rejects.grammar, word)))
        .collect();
    let guessing = accepts.with_guesses(&others_words)?;
    let mut accepting = Prepared::new(accepts.grammar).auto();
    let mut rejecting = Prepared::new(rejects.grammar).auto();
    let mut sentences = Vec::new();
    let source = guessing.as_ref().unwrap_or(accepts.grammar);
    let reach = search.run(source, &kinds, |words, meter| {
        let mut differs = !rejects.accepts(&mut *rejecting, &words, meter)?;
        // The options may split or drop a word that is only guessed at.
        if differs && guessing.is_some() {
            differs = accepts.accepts(&mut *accepting, &words, meter)?;
        }
        if differs {
            sentences.push(words);
        }
        Ok(sentences.len() >= most)
    })?;
    Ok(Difference { sentences, reach })
}
