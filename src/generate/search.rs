//! Searches through all short sentences. Neither question can be decided in general, so each says
//! how far it looked.
//!
//! Words that have the same categories behave alike, so one of each kind stands for the rest.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{Language, Words};
use crate::corpus::{is_punctuation, typed_input};
use crate::forest::{Budget, Count, Meter, Stop};
use crate::grammar::{Addition, Grammar, InputOptions, Punctuation, is_token};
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

/// The key of one word for each way that words are used in the grammars.
fn representatives(readers: &[&Reader<'_>]) -> IndexSet<String> {
    // For each word: its categories in each grammar, and whether a rule has it beside other
    // symbols.
    let mut uses: IndexMap<String, (Vec<_>, bool)> = IndexMap::new();
    for (nth, Reader { grammar, .. }) in readers.iter().enumerate() {
        for rule in grammar.rule_ids() {
            let alone = grammar.symbols(rule).len() == 1 && grammar.rules[rule].pattern.is_none();
            for word in grammar.symbols(rule).iter().filter_map(|sym| sym.word()) {
                let (cats, in_a_phrase) = uses
                    .entry(word_key(grammar, grammar.word(word)))
                    .or_default();
                cats.push((nth, grammar.rules[rule].lhs.0));
                *in_a_phrase |= !alone;
            }
        }
    }
    let drops_punctuation = readers
        .iter()
        .any(|reader| reader.options.punctuation == Punctuation::Ignored);
    let (mut kinds, mut found) = (FxHashSet::default(), IndexSet::new());
    for (word, (mut cats, in_a_phrase)) in uses {
        cats.sort_unstable();
        if in_a_phrase
            || (is_token(&word) && kinds.insert((cats, drops_punctuation && is_punctuation(&word))))
        {
            found.insert(word);
        }
    }
    found
}

impl Search<'_> {
    /// Hands `visit` each sentence from the shortest up, until it says that there are enough.
    fn run(
        &self,
        grammar: &Grammar,
        words: &IndexSet<String>,
        mut visit: impl FnMut(Words, &mut Meter) -> Result<bool, Stop>,
    ) -> Result<Reach> {
        let meter = &mut Meter::new(&self.budget, &self.host.cancellation);
        let everything = Reach {
            searched_up_to: self.longest,
            exhaustive: true,
            stopped: None,
        };
        let mut reach = Reach::default();
        let mut language = match Language::new(grammar, false, self.limits, &|word| {
            words.contains(&word_key(grammar, word))
        }) {
            Ok(language) => language,
            Err(error) if error.diagnostics()[0].code() == "empty-language" => {
                return Ok(everything);
            }
            Err(error) => return Err(error),
        };
        let mut try_each_length = || {
            for length in 0..=self.longest {
                if language.ends_before(length, meter)? {
                    reach = everything.clone();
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
        };
        let stopped = try_each_length().err().map(|stop| self.describe(stop));
        Ok(Reach { stopped, ..reach })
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

    /// The grammar with rules for what `--unknown-as` lets it make of those words that it lacks.
    fn with_guesses(&self, words: &[&str]) -> Result<Option<Grammar>> {
        let mut rules = Vec::new();
        for &word in words
            .iter()
            .filter(|word| self.grammar.find_word(word).is_none())
        {
            rules.extend(
                self.options
                    .unknown_as
                    .iter()
                    .map(|&cat| (cat, Addition::Word(word.to_owned()))),
            );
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
    let (mut engine, mut found) = (Prepared::new(grammar).auto(), Ambiguous::default());
    let counting = Request {
        count: true,
        ..Request::default()
    };
    let reach = search.run(grammar, &representatives(&[&reader]), |words, meter| {
        let count = reader
            .ask(&mut *engine, &words, &counting, meter)?
            .tally
            .map(|tally| tally.count);
        if count <= Some(1.into()) {
            return Ok(false);
        }
        let listed = reader.ask(
            &mut *engine,
            &words,
            &Request {
                trees: 2,
                ..counting.clone()
            },
            meter,
        );
        (found.sentence, found.parses) = (Some(words), count);
        found.trees = listed?.trees.into_iter().map(|found| found.tree).collect();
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
    let kinds = representatives(&[accepts, rejects]);
    let others_words: Vec<&str> = rejects
        .grammar
        .words()
        .filter(|word| kinds.contains(&word_key(rejects.grammar, word)))
        .collect();
    let guessing = accepts.with_guesses(&others_words)?;
    let (mut accepting, mut rejecting) = (
        Prepared::new(accepts.grammar).auto(),
        Prepared::new(rejects.grammar).auto(),
    );
    let (request, mut sentences) = (Request::default(), Vec::new());
    let reach = search.run(
        guessing.as_ref().unwrap_or(accepts.grammar),
        &kinds,
        |words, meter| {
            // The options may split or drop a word that is only guessed at.
            if !rejects
                .ask(&mut *rejecting, &words, &request, meter)?
                .parsed
                && (guessing.is_none()
                    || accepts
                        .ask(&mut *accepting, &words, &request, meter)?
                        .parsed)
            {
                sentences.push(words);
            }
            Ok(sentences.len() >= most)
        },
    )?;
    Ok(Difference { sentences, reach })
}
