//! A run's figures. They are gathered a sentence at a time, so they take no more memory on a larger
//! corpus.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::ambiguity::Ambiguity;
use crate::corpus::Judgement;
use crate::eval::parseval::Strict;
use crate::eval::{Figures, Labels, Outcome, Params, Status, Verdict};

/// How many examples a list keeps, unless it is to keep all.
const KEPT: usize = 50;

/// So many out of so many.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Share {
    pub count: usize,
    pub of: usize,
}

impl Share {
    fn add(&mut self, counts: bool) {
        self.count += usize::from(counts);
        self.of += 1;
    }

    pub fn percent(self) -> Option<f64> {
        (self.of > 0).then(|| 100.0 * self.count as f64 / self.of as f64)
    }
}

impl Serialize for Share {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serde_json::json!({"count": self.count, "of": self.of, "percent": self.percent()})
            .serialize(serializer)
    }
}

/// A sentence in a list, with what is to be said of it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Mention {
    /// Its place in the run. A sentence that only an earlier run had has none.
    #[serde(skip)]
    pub index: Option<usize>,
    pub file: Arc<str>,
    pub line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    pub sentence: String,
    pub detail: String,
}

impl Mention {
    pub fn new(outcome: &Outcome, detail: String) -> Self {
        Self {
            index: Some(outcome.index),
            file: Arc::clone(&outcome.file),
            line: outcome.line,
            id: outcome.id.clone(),
            sentence: outcome.text(),
            detail,
        }
    }

    pub fn of_absent(outcome: &Outcome, detail: String) -> Self {
        Self {
            index: None,
            ..Self::new(outcome, detail)
        }
    }
}

/// How many sentences there are of some kind, and the first of them.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Listed {
    pub count: usize,
    pub first: Vec<Mention>,
    #[serde(skip)]
    keep_all: bool,
}

impl Listed {
    fn add(&mut self, outcome: &Outcome, detail: impl FnOnce() -> String) {
        self.count += 1;
        if self.keep_all || self.count <= KEPT {
            self.first.push(Mention::new(outcome, detail()));
        }
    }
}

#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct Group {
    pub name: String,
    pub coverage: Share,
    pub overgeneration: Share,
}

impl Group {
    fn add(&mut self, outcome: &Outcome) {
        match outcome.judgement {
            Judgement::Ungrammatical => self.overgeneration.add(outcome.status == Status::Parsed),
            Judgement::Unjudged => {}
            _ => self.coverage.add(outcome.status == Status::Parsed),
        }
    }
}

/// Why sentences that count toward coverage did not parse.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Failures {
    pub unknown_words: usize,
    pub no_parse: usize,
    pub timeout: usize,
    pub too_long: usize,
}

#[derive(Default, Serialize)]
pub(crate) struct Summary {
    /// All of them, whatever their marks.
    pub sentences: usize,
    pub parsed: usize,
    pub failed_expectations: usize,
    pub gold_licensed: Option<usize>,
    pub f1: Option<f64>,
    pub coverage: Share,
    pub overgeneration: Share,
    /// The `?` sentences that parsed.
    pub unjudged: Share,
    pub gold_trees: usize,
    /// Sentences over `--max-length`.
    pub left_out: usize,
    /// Sentences that parsed by guessing at an unknown word.
    pub guessed: usize,
    pub failures: Failures,
    /// Starred sentences that were neither parsed nor rejected.
    pub starred_undecided: usize,
    /// Starred sentences that fail for an unknown word, and so test no rule.
    pub starred_unknown: Listed,
    /// Starred sentences with no unknown word that other options would let parse.
    #[serde(skip)]
    pub starred_mistyped: Listed,
    /// Sentences with unknown words that other options would help, each with its hint.
    #[serde(skip)]
    pub hinted_unknown: Listed,
    #[serde(serialize_with = "values")]
    pub by_phenomenon: IndexMap<Option<Arc<str>>, Group>,
    #[serde(serialize_with = "values")]
    pub by_length: BTreeMap<usize, Group>,
    pub ambiguity: Ambiguity,
    pub failed: Listed,
    /// Those of them that are starred sentences with a parse.
    #[serde(skip)]
    pub failed_by_parsing: usize,
    pub known_failures: usize,
    pub now_passing: Listed,
    /// Sentences that lower coverage without failing an expectation.
    pub uncovered: Listed,
    pub disagreements: Listed,
    #[serde(serialize_with = "by_frequency")]
    pub unknown_words: IndexMap<String, usize>,
    pub parseval: Option<Figures>,
    pub labels: Labels,
    #[serde(skip)]
    strict: Strict,
}

fn values<'a, K: 'a, S: Serializer>(
    map: impl IntoIterator<Item = (&'a K, &'a Group)>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(map.into_iter().map(|(_, group)| group))
}

fn by_frequency<S: Serializer>(
    words: &IndexMap<String, usize>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(
        words
            .iter()
            .map(|(word, sentences)| serde_json::json!({"word": word, "sentences": sentences})),
    )
}

/// The band that a sentence's length falls in: its greatest length, and its name.
pub(in crate::eval) fn length_band(length: usize) -> (usize, String) {
    const TOPS: [usize; 9] = [0, 5, 10, 15, 20, 30, 40, 60, 100];
    match TOPS.partition_point(|&top| top < length) {
        0 => (0, "0".to_owned()),
        9 => (usize::MAX, "over 100".to_owned()),
        band => (TOPS[band], format!("{}–{}", TOPS[band - 1] + 1, TOPS[band])),
    }
}

impl Summary {
    /// With `keep_all`, each list names every one of its sentences.
    pub fn new(keep_all: bool) -> Self {
        let mut summary = Self::default();
        let Self {
            failed,
            now_passing,
            uncovered,
            disagreements,
            starred_unknown,
            starred_mistyped,
            ..
        } = &mut summary;
        for list in [
            failed,
            now_passing,
            uncovered,
            disagreements,
            starred_unknown,
            starred_mistyped,
        ] {
            list.keep_all = keep_all;
        }
        summary
    }

    /// Best trees are scored only under a `weighted` grammar.
    pub fn add(&mut self, outcome: &Outcome, weighted: bool) {
        let parsed = outcome.status == Status::Parsed;
        self.sentences += 1;
        self.parsed += usize::from(parsed);
        if outcome.left_out {
            self.left_out += 1;
            return;
        }
        self.guessed += usize::from(parsed && !outcome.guessed_words.is_empty());
        self.add_judgement(outcome);
        self.add_verdict(outcome);
        if let (Status::UnknownWords, Some(hint)) = (outcome.status, &outcome.reason) {
            self.hinted_unknown.add(outcome, || hint.clone());
        }
        let (band, name) = length_band(outcome.words.len());
        self.by_length
            .entry(band)
            .or_insert_with(|| Group {
                name,
                ..Group::default()
            })
            .add(outcome);
        let named = || Group {
            name: outcome.phenomenon.as_deref().unwrap_or("(none)").to_owned(),
            ..Group::default()
        };
        self.by_phenomenon
            .entry(outcome.phenomenon.clone())
            .or_insert_with(named)
            .add(outcome);
        for word in &outcome.unknown_words {
            *self.unknown_words.entry(word.clone()).or_default() += 1;
        }
        if parsed && let Some(count) = &outcome.parses {
            self.ambiguity.add(outcome, count);
        }
        if let Some(licensed) = outcome.gold_licensed {
            self.gold_trees += 1;
            *self.gold_licensed.get_or_insert(0) += usize::from(licensed);
        }
        if weighted && let Some(gold) = &outcome.gold_tree {
            self.strict
                .add(Params::standard(), gold, outcome.best_tree.as_ref());
        }
    }

    fn add_judgement(&mut self, outcome: &Outcome) {
        let parsed = outcome.status == Status::Parsed;
        match outcome.judgement {
            Judgement::Unjudged => self.unjudged.add(parsed),
            Judgement::Ungrammatical => {
                self.overgeneration.add(parsed);
                self.failed_by_parsing += usize::from(parsed && outcome.verdict == Verdict::Failed);
                self.starred_undecided += usize::from(!outcome.status.is_decided());
                let detail = || match &outcome.reason {
                    Some(hint) => format!("{} ({hint})", outcome.result()),
                    None => outcome.result(),
                };
                if outcome.status == Status::UnknownWords {
                    self.starred_unknown.add(outcome, detail);
                } else if outcome.status == Status::NoParse && outcome.reason.is_some() {
                    self.starred_mistyped.add(outcome, detail);
                }
            }
            _ => {
                self.coverage.add(parsed);
                match outcome.status {
                    Status::UnknownWords => self.failures.unknown_words += 1,
                    Status::NoParse => self.failures.no_parse += 1,
                    Status::Timeout => self.failures.timeout += 1,
                    Status::TooLong => self.failures.too_long += 1,
                    _ => {}
                }
            }
        }
    }

    fn add_verdict(&mut self, outcome: &Outcome) {
        let with_reason = |what: String| match &outcome.reason {
            Some(reason) => format!("{what} ({reason})"),
            None => what,
        };
        match outcome.verdict {
            Verdict::Failed => self.failed.add(outcome, || {
                with_reason(outcome.shortfall().unwrap_or_default())
            }),
            Verdict::KnownFailure => self.known_failures += 1,
            Verdict::NowPasses => self.now_passing.add(outcome, || outcome.result()),
            Verdict::Fine
                if outcome.status != Status::Parsed
                    && outcome.judgement.is_grammatical()
                    && outcome.expected_parses.is_none() =>
            {
                self.uncovered
                    .add(outcome, || with_reason(outcome.result()));
            }
            Verdict::Fine => {}
        }
        if let Some(claims) = &outcome.disagreement {
            self.disagreements.add(outcome, || claims.clone());
        }
    }

    /// Works out the figures that need every sentence.
    pub fn finish(&mut self) {
        self.failed_expectations = self.failed.count;
        self.ambiguity.finish();
        self.unknown_words.sort_by(|_, a, _, b| b.cmp(a));
        let Strict { figures, labels } = std::mem::take(&mut self.strict);
        self.parseval = Some(figures).filter(|figures| figures.sentences > 0);
        self.f1 = self.parseval.as_ref().map(|figures| figures.brackets.f1());
        self.labels = labels;
    }
}
