//! What evaluation found for one sentence.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::grammar_diagnosis::Evidence;
use crate::corpus::{Judgement, Sentence};
use crate::eval::Detail;
use crate::forest::{Count, LocalTree, Stop};
use crate::source::{some_of, thousands};
use crate::tree::Tree;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Status {
    Parsed,
    #[default]
    NoParse,
    UnknownWords,
    Timeout,
    /// Over the limit on length, on chart memory, or on the growth of features.
    TooLong,
    /// Only of a parser's run: it cannot take the grammar.
    Unsupported,
    /// The same: it had been given up on, or ended.
    NotTried,
    /// The same: someone else's parser died, or answered nonsense.
    Failed,
}

impl Status {
    pub fn of(parsed: bool) -> Self {
        if parsed { Self::Parsed } else { Self::NoParse }
    }

    pub fn is_rejection(self) -> bool {
        matches!(self, Self::NoParse | Self::UnknownWords)
    }

    /// Whether it is known if the sentence has a parse.
    pub fn is_decided(self) -> bool {
        self == Self::Parsed || self.is_rejection()
    }
}

impl From<Stop> for Status {
    fn from(stop: Stop) -> Self {
        if matches!(stop, Stop::Memory | Stop::Runaway(_)) {
            Self::TooLong
        } else {
            Self::Timeout
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct ParserRun {
    pub parser: Arc<str>,
    /// Whether it may miss a parse that there is.
    #[serde(skip)]
    pub may_miss: bool,
    pub status: Status,
    pub parses: Option<Count>,
    /// The median over the repeats. `None` if the parser did not run.
    pub seconds: Option<f64>,
    /// That median's 95% interval.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<[f64; 2]>,
    /// The slowest repeat less the fastest.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spread: Option<f64>,
    /// `None` if the parser did not run, or stopped at a moment that would differ from run to run.
    pub steps: Option<u64>,
    /// In a comparison, about the most that its chart or its stack took.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chart_bytes: Option<usize>,
    /// Whether the sentence was not tried, because the parser had timed out too often.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub given_up: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl ParserRun {
    /// Whether the parser was given the sentence, and came to an answer.
    pub fn is_finished(&self) -> bool {
        matches!(self.status, Status::Parsed | Status::NoParse)
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Outcome {
    /// Its place in the whole corpus, from 0.
    #[serde(skip)]
    pub index: usize,
    pub file: Arc<str>,
    #[serde(skip)]
    pub portable_file: Arc<str>,
    pub line: usize,
    pub id: Option<String>,
    pub words: Vec<String>,
    /// The tokens as the corpus has them, where those are not the words.
    #[serde(rename = "text", skip_serializing_if = "Option::is_none")]
    pub written: Option<String>,
    /// What was parsed in place of the words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tags: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gloss: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub translation: Option<String>,
    pub phenomenon: Option<Arc<str>>,
    pub judgement: Judgement,
    pub expected_parses: Option<Count>,
    pub known_failure: bool,
    pub status: Status,
    /// Whether it is over the user's `--max-length`, and so in no figure.
    pub left_out: bool,
    pub parses: Option<Count>,
    pub cyclic: bool,
    pub best_logprob: Option<f64>,
    pub best_tree: Option<Tree>,
    pub gold_tree: Option<Tree>,
    pub gold_licensed: Option<bool>,
    /// With `--explain`, the local trees of the gold tree that the grammar lacks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing_rules: Vec<LocalTree>,
    pub unknown_words: Vec<String>,
    /// The unknown words that were guessed at.
    pub guessed_words: Vec<String>,
    /// Why it was stopped, why its count is infinite, or which flag would mend it.
    pub reason: Option<String>,
    pub verdict: Verdict,
    /// How complete parsers contradict each other, if they do.
    pub disagreement: Option<String>,
    /// The steps of the first parser.
    #[serde(skip)]
    pub steps: Option<u64>,
    pub runs: Vec<ParserRun>,
    #[serde(skip)]
    pub evidence: Option<Evidence>,
    #[serde(skip)]
    pub detail: Option<Detail>,
    /// The results for [`Sentence::other_readings`]. They count in no figure, and are only compared
    /// with an earlier run that read the line in one of those ways.
    #[serde(skip)]
    pub other_readings: Vec<Vec<Outcome>>,
}

/// How a sentence stands against what its corpus demands of it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Verdict {
    #[default]
    Fine,
    Failed,
    KnownFailure,
    /// A known failure that has stopped failing.
    NowPasses,
}

impl Outcome {
    pub fn of(sentence: &Sentence) -> Self {
        Self {
            file: Arc::clone(&sentence.file),
            portable_file: Arc::clone(&sentence.portable_file),
            index: sentence.index,
            line: sentence.line,
            id: sentence.id.clone(),
            words: sentence.words.clone(),
            written: sentence.written(),
            gloss: sentence.gloss.clone(),
            translation: sentence.translation.clone(),
            phenomenon: sentence.phenomenon.clone(),
            judgement: sentence.judgement,
            expected_parses: sentence.expected_parses.clone(),
            known_failure: sentence.known_failure,
            gold_tree: sentence.gold.clone(),
            ..Self::default()
        }
    }

    /// Whether a parser's answer is not the sentence's own.
    pub fn contradicts(&self, run: &ParserRun) -> bool {
        let counts = run.parses.as_ref().zip(self.parses.as_ref());
        let is_claim =
            run.status == Status::Parsed || (run.status == Status::NoParse && !run.may_miss);
        self.disagreement.is_some()
            && is_claim
            && (run.status != self.status || counts.is_some_and(|(a, b)| a.compare(b).is_ne()))
    }

    /// The sentence with its linguist's mark.
    pub fn text(&self) -> String {
        let mark = match self.judgement {
            Judgement::Ungrammatical => "*",
            Judgement::Unjudged => "?",
            _ => "",
        };
        format!("{mark}{}", self.words.join(" "))
    }

    /// The tree worth comparing between runs: the best or, with no weights to choose by, the only
    /// one.
    pub fn comparable_tree(&self, weighted: bool) -> Option<&Tree> {
        if weighted || self.parses == Some(1.into()) {
            self.best_tree.as_ref()
        } else {
            None
        }
    }

    /// The result in a few words, such as "3 parses" or "unknown word: hum".
    pub fn result(&self) -> String {
        match (self.status, &self.parses) {
            (Status::Parsed, Some(count)) => describe_count(count),
            (Status::Parsed, None) => "a parse".to_owned(),
            (Status::UnknownWords, _) => {
                format!(
                    "unknown word{}: {}",
                    if self.unknown_words.len() > 1 {
                        "s"
                    } else {
                        ""
                    },
                    some_of(&self.unknown_words, 4)
                )
            }
            (Status::Timeout, _) => "a timeout".to_owned(),
            (Status::TooLong, _) => "too long to parse".to_owned(),
            _ => "no parse".to_owned(),
        }
    }

    /// The same, which also says if the gold tree is none of the parses.
    pub fn result_with_gold(&self) -> String {
        match self.gold_licensed {
            Some(false) if self.status == Status::Parsed => {
                format!("{}, but not this tree", self.result())
            }
            _ => self.result(),
        }
    }

    /// What was demanded and not delivered. A sentence that was never decided meets no demand.
    pub fn shortfall(&self) -> Option<String> {
        let must_parse = self.judgement == Judgement::Required
            || (self.known_failure && self.judgement.is_grammatical());
        let expected = match &self.expected_parses {
            _ if self.left_out => return None,
            Some(expected)
                if self
                    .parses
                    .as_ref()
                    .is_none_or(|count| count.compare(expected).is_ne()) =>
            {
                describe_count(expected)
            }
            _ if self.judgement == Judgement::Ungrammatical && !self.status.is_rejection() => {
                "no parse".to_owned()
            }
            None if must_parse && self.status != Status::Parsed => "a parse".to_owned(),
            _ => return None,
        };
        Some(format!("expected {expected}, got {}", self.result()))
    }

    pub(in crate::eval) fn judge(&mut self) {
        self.verdict = match (
            self.shortfall().is_some(),
            self.known_failure && !self.left_out,
        ) {
            (true, false) => Verdict::Failed,
            (true, true) => Verdict::KnownFailure,
            (false, true) => Verdict::NowPasses,
            (false, false) => Verdict::Fine,
        };
    }
}

/// "no parse", "1 parse", "2,085 parses".
pub(crate) fn describe_count(count: &Count) -> String {
    match count.to_u64() {
        Some(0) => "no parse".to_owned(),
        Some(1) => "1 parse".to_owned(),
        _ if count.is_infinite() => "infinitely many parses".to_owned(),
        _ => format!("{} parses", thousands(&count.to_string())),
    }
}
