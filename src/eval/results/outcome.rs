//! The result of evaluating one sentence.
//!
//! An `Outcome` combines what the corpus expects of the sentence with what parsing found, and its
//! `Verdict` says whether the two agree. A `ParserRun` records one parser's result and time for the
//! sentence.
//!
//! A gold tree is the tree that a treebank gives a sentence. A step is a parser's unit of work,
//! which is the same on every machine.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::grammar_diagnosis::SentenceEvidence;
use crate::corpus::{Judgement, Sentence};
use crate::eval::SentenceDetail;
use crate::forest::{Count, MissingLocalTree, Stop};
use crate::source::{abbreviated_list, thousands};
use crate::tree::Tree;

/// The result of an attempt to parse a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ParseStatus {
    Parsed,
    #[default]
    NoParse,
    UnknownWords,
    /// The parse exceeded the limit on time or steps, or was interrupted.
    Timeout,
    /// The parse exceeded the limit on sentence length, chart memory or the growth of feature
    /// structures.
    TooLong,
    /// The parser does not support the grammar. This occurs only in a `ParserRun`.
    Unsupported,
    /// The parser was skipped, because it had timed out too often or had been terminated. This
    /// occurs only in a `ParserRun`.
    NotTried,
    /// An external parser died or gave a malformed reply. This occurs only in a `ParserRun`.
    Failed,
}

impl ParseStatus {
    pub fn from_parsed(parsed: bool) -> Self {
        if parsed { Self::Parsed } else { Self::NoParse }
    }

    pub fn is_rejection(self) -> bool {
        matches!(self, Self::NoParse | Self::UnknownWords)
    }

    /// Returns whether the status establishes that the sentence does or does not have a parse.
    pub fn is_decided(self) -> bool {
        self == Self::Parsed || self.is_rejection()
    }
}

impl From<Stop> for ParseStatus {
    fn from(stop: Stop) -> Self {
        // `Runaway` means that a rule of a feature grammar kept building larger feature structures.
        if matches!(stop, Stop::Memory | Stop::Runaway(_)) {
            Self::TooLong
        } else {
            Self::Timeout
        }
    }
}

impl fmt::Display for ParseStatus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// One parser's result and cost for one sentence.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct ParserRun {
    pub parser: Arc<str>,
    /// Whether the parser is incomplete, so that it can miss a parse that exists.
    #[serde(skip)]
    pub may_miss: bool,
    pub status: ParseStatus,
    pub parses: Option<Count>,
    /// The median time over the repeated rounds. `None` if the parser did not run.
    pub seconds: Option<f64>,
    /// The 95% confidence interval of `seconds`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub interval: Option<[f64; 2]>,
    /// The slowest round's time minus the fastest round's time, in seconds.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub spread: Option<f64>,
    /// The number of parser steps. `None` if the parser did not run, is external, or hit the time
    /// limit, where the number would vary from run to run.
    pub steps: Option<u64>,
    /// The approximate peak size of the chart or stack. This is set only when parsers are compared.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub chart_bytes: Option<usize>,
    /// Whether the sentence was not tried, because the parser had timed out too often.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub given_up: bool,
    /// An explanation for the user of why the parser stopped or was not run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

impl ParserRun {
    /// Returns whether the answer shows that the sentence has a parse, or that it has none.
    pub fn is_conclusive(&self) -> bool {
        self.status == ParseStatus::Parsed
            || (self.status == ParseStatus::NoParse && !self.may_miss)
    }
}

impl ParserRun {
    /// Returns whether the parser's status is `Parsed` or `NoParse`.
    pub fn is_finished(&self) -> bool {
        matches!(self.status, ParseStatus::Parsed | ParseStatus::NoParse)
    }
}

/// A corpus sentence together with the results of evaluating it.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Outcome {
    /// The sentence's index in the whole corpus, from 0.
    #[serde(skip)]
    pub index: usize,
    pub file: Arc<str>,
    /// The file's path relative to the corpus argument, which is the same on every machine.
    #[serde(skip)]
    pub portable_file: Arc<str>,
    pub line: usize,
    pub id: Option<String>,
    pub words: Vec<String>,
    /// The tokens as written in the corpus, if they differ from `words`.
    #[serde(rename = "text", skip_serializing_if = "Option::is_none")]
    pub written: Option<String>,
    /// The part-of-speech tags, if they were parsed instead of the words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tags: Option<Vec<String>>,
    /// The word-by-word gloss of a linguistic example.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gloss: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub translation: Option<String>,
    /// The name of the corpus section that contains the sentence.
    pub phenomenon: Option<Arc<str>>,
    pub judgement: Judgement,
    pub expected_parses: Option<Count>,
    /// Whether the corpus marks the sentence as a known failure (`TODO`).
    pub known_failure: bool,
    pub status: ParseStatus,
    /// Whether the sentence exceeds the user's `--max-length`, and so is excluded from every
    /// statistic.
    pub left_out: bool,
    pub parses: Option<Count>,
    /// Whether the parse forest has a cycle.
    pub cyclic: bool,
    pub best_logprob: Option<f64>,
    pub best_tree: Option<Tree>,
    pub gold_tree: Option<Tree>,
    /// Whether the grammar can derive the gold tree. `None` if the sentence has no gold tree.
    pub gold_licensed: Option<bool>,
    /// With `--explain`, the local trees of the gold tree that the grammar lacks.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub missing_rules: Vec<MissingLocalTree>,
    pub unknown_words: Vec<String>,
    /// The words that the grammar lacks and that the unknown-word model tagged.
    pub guessed_words: Vec<String>,
    /// An explanation for the user: why the parse was stopped, why the count is infinite, or which
    /// option would make the sentence parse.
    pub reason: Option<String>,
    pub verdict: Verdict,
    /// The parsers' answers, if they contradict each other.
    pub disagreement: Option<String>,
    /// The steps of the first parser.
    #[serde(skip)]
    pub steps: Option<u64>,
    /// The result of each parser that is being compared, or else of the automatically chosen
    /// parser.
    pub runs: Vec<ParserRun>,
    /// The data that the sentence contributes to the diagnosis of the grammar.
    #[serde(skip)]
    pub evidence: Option<SentenceEvidence>,
    /// The extra detail that the HTML report shows when the sentence's row is expanded.
    #[serde(skip)]
    pub detail: Option<SentenceDetail>,
    /// The outcomes for `Sentence::other_readings`, which are the sentences that the same corpus
    /// line would represent under another grammar. They are excluded from every statistic, and are
    /// used only for comparison with an earlier run that chose one of those readings.
    #[serde(skip)]
    pub other_readings: Vec<Vec<Outcome>>,
}

/// Whether a sentence's result meets the expectation that the corpus states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Verdict {
    /// The sentence meets its expectation, or has no expectation.
    #[default]
    Fine,
    Failed,
    /// The sentence fails its expectation, and the corpus marks that failure as known.
    KnownFailure,
    /// A known failure that has stopped failing.
    NowPasses,
}

impl Outcome {
    /// Copies the corpus data of `sentence`, and leaves the results at their defaults.
    pub fn from_sentence(sentence: &Sentence) -> Self {
        Self {
            file: Arc::clone(&sentence.file),
            portable_file: Arc::clone(&sentence.portable_file),
            index: sentence.index,
            line: sentence.line,
            id: sentence.id.clone(),
            words: sentence.words.clone(),
            written: sentence.original_text(),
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

    /// Returns whether the parsers disagree and `run` contradicts the answer that was recorded for
    /// the sentence.
    pub fn contradicts(&self, run: &ParserRun) -> bool {
        let counts = run.parses.as_ref().zip(self.parses.as_ref());
        self.disagreement.is_some()
            && run.is_conclusive()
            && (run.status != self.status || counts.is_some_and(|(a, b)| a.compare(b).is_ne()))
    }

    /// Returns whether a grammatical sentence with no expected number of parses did not parse.
    pub fn is_uncovered(&self) -> bool {
        self.judgement.is_grammatical()
            && self.status != ParseStatus::Parsed
            && self.expected_parses.is_none()
    }

    /// Returns the words, prefixed with `*` if the sentence is ungrammatical or `?` if it is
    /// unjudged.
    pub fn marked_text(&self) -> String {
        let mark = match self.judgement {
            Judgement::Ungrammatical => "*",
            Judgement::Unjudged => "?",
            _ => "",
        };
        format!("{mark}{}", self.words.join(" "))
    }

    /// Returns the tree to compare between runs. That is the best tree if the grammar is weighted,
    /// and otherwise the tree of an unambiguous sentence.
    pub fn comparable_tree(&self, weighted: bool) -> Option<&Tree> {
        if weighted || self.parses == Some(1.into()) {
            self.best_tree.as_ref()
        } else {
            None
        }
    }

    /// Describes the result in a few words, such as "3 parses" or "unknown word: hum".
    pub fn describe_result(&self) -> String {
        match (self.status, &self.parses) {
            (ParseStatus::Parsed, Some(count)) => describe_count(count),
            (ParseStatus::Parsed, None) => "a parse".to_owned(),
            (ParseStatus::UnknownWords, _) => {
                format!(
                    "unknown word{}: {}",
                    if self.unknown_words.len() > 1 {
                        "s"
                    } else {
                        ""
                    },
                    abbreviated_list(&self.unknown_words, 4)
                )
            }
            (ParseStatus::Timeout, _) => "a timeout".to_owned(),
            (ParseStatus::TooLong, _) => "too long to parse".to_owned(),
            _ => "no parse".to_owned(),
        }
    }

    /// Describes the result in a few words, and also says if the gold tree is not among the parses.
    pub fn describe_result_with_gold(&self) -> String {
        match self.gold_licensed {
            Some(false) if self.status == ParseStatus::Parsed => {
                format!("{}, but not this tree", self.describe_result())
            }
            _ => self.describe_result(),
        }
    }

    /// Returns a message such as "expected no parse, got 2 parses" if the sentence fails its
    /// expectation. A sentence whose parse hit a limit fails any expectation that it has.
    pub fn unmet_expectation(&self) -> Option<String> {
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
            None if must_parse && self.status != ParseStatus::Parsed => "a parse".to_owned(),
            _ => return None,
        };
        Some(format!(
            "expected {expected}, got {}",
            self.describe_result()
        ))
    }

    /// Sets `verdict` from the expectation and the result.
    pub(in crate::eval) fn update_verdict(&mut self) {
        self.verdict = match (
            self.unmet_expectation().is_some(),
            self.known_failure && !self.left_out,
        ) {
            (true, false) => Verdict::Failed,
            (true, true) => Verdict::KnownFailure,
            (false, true) => Verdict::NowPasses,
            (false, false) => Verdict::Fine,
        };
    }
}

/// Formats a parse count, as in "no parse", "1 parse" or "2,085 parses".
pub(crate) fn describe_count(count: &Count) -> String {
    match count.to_u64() {
        Some(0) => "no parse".to_owned(),
        Some(1) => "1 parse".to_owned(),
        _ if count.is_infinite() => "infinitely many parses".to_owned(),
        _ => format!("{} parses", thousands(&count.to_string())),
    }
}
