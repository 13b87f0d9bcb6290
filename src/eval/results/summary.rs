//! The summary statistics of an evaluation. They are accumulated one sentence at a time, so the
//! sentences do not have to be kept in memory.
//!
//! Coverage is the proportion of grammatical sentences that parse. Overgeneration is the proportion
//! of starred sentences (those that the corpus marks as ungrammatical) that parse.
//!
//! A gold tree is the tree that a treebank gives a sentence. A phenomenon is a named section of the
//! corpus. A known failure is a sentence that the corpus marks with `TODO`.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Serialize, Serializer};

use super::ambiguity::AmbiguityStats;
use crate::corpus::Judgement;
use crate::eval::parseval::StrictScorer;
use crate::eval::{CountsByLabel, EvalbParams, Outcome, ParseStatus, ParsevalTotals, Verdict};

/// The number of examples that a `SentenceList` keeps, unless it keeps all of them.
const MAX_EXAMPLES: usize = 50;

/// A proportion: `count` items out of a total `of`.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Proportion {
    pub count: usize,
    pub of: usize,
}

impl Proportion {
    fn add(&mut self, is_counted: bool) {
        self.count += usize::from(is_counted);
        self.of += 1;
    }

    pub fn percent(self) -> Option<f64> {
        (self.of > 0).then(|| 100.0 * self.count as f64 / self.of as f64)
    }
}

impl Serialize for Proportion {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serde_json::json!({"count": self.count, "of": self.of, "percent": self.percent()})
            .serialize(serializer)
    }
}

/// A sentence as it appears in a list in a report, with a remark about the sentence in `detail`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct ListedSentence {
    /// The sentence's index in the corpus. `None` for a sentence that is not in this run, such as a
    /// sentence that only the baseline has.
    #[serde(skip)]
    pub index: Option<usize>,
    pub file: Arc<str>,
    pub line: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    pub sentence: String,
    pub detail: String,
}

impl ListedSentence {
    pub fn new(outcome: &Outcome, detail: String) -> Self {
        Self {
            index: Some(outcome.index),
            file: Arc::clone(&outcome.file),
            line: outcome.line,
            id: outcome.id.clone(),
            sentence: outcome.marked_text(),
            detail,
        }
    }

    /// Makes an entry for a baseline sentence that is absent from the current run.
    pub fn for_absent_sentence(outcome: &Outcome, detail: String) -> Self {
        Self {
            index: None,
            ..Self::new(outcome, detail)
        }
    }
}

/// The number of sentences of some kind, and the first few of those sentences as examples.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct SentenceList {
    pub count: usize,
    pub first: Vec<ListedSentence>,
    #[serde(skip)]
    keep_all: bool,
}

impl SentenceList {
    fn add(&mut self, outcome: &Outcome, detail: impl FnOnce() -> String) {
        self.count += 1;
        if self.keep_all || self.count <= MAX_EXAMPLES {
            self.first.push(ListedSentence::new(outcome, detail()));
        }
    }
}

/// Coverage and overgeneration for one phenomenon or one range of sentence lengths.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct GroupStats {
    pub name: String,
    pub coverage: Proportion,
    pub overgeneration: Proportion,
}

impl GroupStats {
    fn add(&mut self, outcome: &Outcome) {
        match outcome.judgement {
            Judgement::Ungrammatical => self
                .overgeneration
                .add(outcome.status == ParseStatus::Parsed),
            Judgement::Unjudged => {}
            _ => self.coverage.add(outcome.status == ParseStatus::Parsed),
        }
    }
}

/// The number of grammatical sentences that did not parse, by cause.
#[derive(Debug, Default, Serialize)]
pub(crate) struct FailureCounts {
    pub unknown_words: usize,
    pub no_parse: usize,
    pub timeout: usize,
    pub too_long: usize,
}

/// The statistics of a run. Call `add` for each sentence, and then `finish`.
#[derive(Default, Serialize)]
pub(crate) struct Summary {
    /// The total number of sentences, whatever their judgements.
    pub sentences: usize,
    pub parsed: usize,
    pub failed_expectations: usize,
    /// The number of gold trees that the grammar can derive. `None` if there are no gold trees.
    pub gold_licensed: Option<usize>,
    /// The labelled F1 from `parseval`, as a percentage.
    pub f1: Option<f64>,
    pub coverage: Proportion,
    pub overgeneration: Proportion,
    /// The proportion of unjudged (`?`) sentences that parsed.
    pub unjudged: Proportion,
    pub gold_trees: usize,
    /// The number of sentences that exceed `--max-length`.
    pub left_out: usize,
    /// The number of sentences that parsed with the help of the unknown-word model.
    pub guessed: usize,
    pub failures: FailureCounts,
    /// The number of starred sentences that hit a limit, and so were neither parsed nor rejected.
    pub starred_undecided: usize,
    /// Starred sentences that are rejected because of an unknown word, and so test no rule.
    pub starred_unknown: SentenceList,
    /// Starred sentences that have no unknown word and that would parse with different input
    /// options.
    #[serde(skip)]
    pub starred_mistyped: SentenceList,
    /// Sentences with unknown words that different input options would fix, each with its hint.
    #[serde(skip)]
    pub hinted_unknown: SentenceList,
    #[serde(serialize_with = "values")]
    pub by_phenomenon: IndexMap<Option<Arc<str>>, GroupStats>,
    /// Statistics for each range of sentence lengths, keyed by the range's upper bound.
    #[serde(serialize_with = "values")]
    pub by_length: BTreeMap<usize, GroupStats>,
    pub ambiguity: AmbiguityStats,
    /// Sentences that fail their expectation.
    pub failed: SentenceList,
    /// The number of `failed` sentences that are starred and have a parse.
    #[serde(skip)]
    pub failed_by_parsing: usize,
    pub known_failures: usize,
    /// Known failures that now meet their expectation.
    pub now_passing: SentenceList,
    /// Sentences that lower coverage without failing an expectation.
    pub uncovered: SentenceList,
    pub disagreements: SentenceList,
    /// The number of sentences in which each unknown word occurs.
    #[serde(serialize_with = "by_frequency")]
    pub unknown_words: IndexMap<String, usize>,
    /// The PARSEVAL scores of the best trees, if the grammar is weighted and there are gold trees.
    /// The scores are strict, which means that the gold brackets of a sentence with no parse count
    /// as missed.
    pub parseval: Option<ParsevalTotals>,
    /// The PARSEVAL bracket counts for each label.
    pub labels: CountsByLabel,
    #[serde(skip)]
    strict: StrictScorer,
}

/// Serializes a map as the list of its values.
fn values<'a, K: 'a, S: Serializer>(
    map: impl IntoIterator<Item = (&'a K, &'a GroupStats)>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(map.into_iter().map(|(_, group)| group))
}

/// Serializes the unknown words as a list of objects, in the map's order. `Summary::finish` has
/// already sorted the map by descending frequency.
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

/// Returns the upper bound and the label of the range that contains a sentence length.
pub(in crate::eval) fn length_bin(length: usize) -> (usize, String) {
    const UPPER_BOUNDS: [usize; 9] = [0, 5, 10, 15, 20, 30, 40, 60, 100];
    match UPPER_BOUNDS.partition_point(|&upper_bound| upper_bound < length) {
        0 => (0, "0".to_owned()),
        9 => (usize::MAX, "over 100".to_owned()),
        bin => (
            UPPER_BOUNDS[bin],
            format!("{}–{}", UPPER_BOUNDS[bin - 1] + 1, UPPER_BOUNDS[bin]),
        ),
    }
}

impl Summary {
    /// Creates an empty summary. With `keep_all`, the lists keep all of their sentences instead of
    /// the first few.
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

    /// Adds one sentence. Its best tree is scored against its gold tree only if the grammar is
    /// `weighted`.
    pub fn add(&mut self, outcome: &Outcome, weighted: bool) {
        let parsed = outcome.status == ParseStatus::Parsed;
        self.sentences += 1;
        self.parsed += usize::from(parsed);
        if outcome.left_out {
            self.left_out += 1;
            return;
        }
        self.guessed += usize::from(parsed && !outcome.guessed_words.is_empty());
        self.add_judgement(outcome);
        self.add_verdict(outcome);
        if let (ParseStatus::UnknownWords, Some(hint)) = (outcome.status, &outcome.reason) {
            self.hinted_unknown.add(outcome, || hint.clone());
        }
        let (bin, name) = length_bin(outcome.words.len());
        self.by_length
            .entry(bin)
            .or_insert_with(|| GroupStats {
                name,
                ..GroupStats::default()
            })
            .add(outcome);
        let new_group = || GroupStats {
            name: outcome.phenomenon.as_deref().unwrap_or("(none)").to_owned(),
            ..GroupStats::default()
        };
        self.by_phenomenon
            .entry(outcome.phenomenon.clone())
            .or_insert_with(new_group)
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
                .add(EvalbParams::standard(), gold, outcome.best_tree.as_ref());
        }
    }

    /// Updates the coverage, overgeneration or unjudged statistics, according to the sentence's
    /// judgement.
    fn add_judgement(&mut self, outcome: &Outcome) {
        let parsed = outcome.status == ParseStatus::Parsed;
        match outcome.judgement {
            Judgement::Unjudged => self.unjudged.add(parsed),
            Judgement::Ungrammatical => {
                self.overgeneration.add(parsed);
                self.failed_by_parsing += usize::from(parsed && outcome.verdict == Verdict::Failed);
                self.starred_undecided += usize::from(!outcome.status.is_decided());
                let detail = || match &outcome.reason {
                    Some(hint) => format!("{} ({hint})", outcome.describe_result()),
                    None => outcome.describe_result(),
                };
                if outcome.status == ParseStatus::UnknownWords {
                    self.starred_unknown.add(outcome, detail);
                } else if outcome.status == ParseStatus::NoParse && outcome.reason.is_some() {
                    self.starred_mistyped.add(outcome, detail);
                }
            }
            _ => {
                self.coverage.add(parsed);
                match outcome.status {
                    ParseStatus::UnknownWords => self.failures.unknown_words += 1,
                    ParseStatus::NoParse => self.failures.no_parse += 1,
                    ParseStatus::Timeout => self.failures.timeout += 1,
                    ParseStatus::TooLong => self.failures.too_long += 1,
                    _ => {}
                }
            }
        }
    }

    fn add_verdict(&mut self, outcome: &Outcome) {
        let with_reason = |description: String| match &outcome.reason {
            Some(reason) => format!("{description} ({reason})"),
            None => description,
        };
        match outcome.verdict {
            Verdict::Failed => self.failed.add(outcome, || {
                with_reason(outcome.unmet_expectation().unwrap_or_default())
            }),
            Verdict::KnownFailure => self.known_failures += 1,
            Verdict::NowPasses => self.now_passing.add(outcome, || outcome.describe_result()),
            Verdict::Fine if outcome.is_uncovered() => {
                self.uncovered
                    .add(outcome, || with_reason(outcome.describe_result()));
            }
            Verdict::Fine => {}
        }
        if let Some(answers) = &outcome.disagreement {
            self.disagreements.add(outcome, || answers.clone());
        }
    }

    /// Computes the statistics that depend on all the sentences. Call this once, after the last
    /// `add`.
    pub fn finish(&mut self) {
        self.failed_expectations = self.failed.count;
        self.ambiguity.finish();
        self.unknown_words.sort_by(|_, a, _, b| b.cmp(a));
        let StrictScorer {
            totals: parseval_totals,
            labels,
        } = std::mem::take(&mut self.strict);
        self.parseval =
            Some(parseval_totals).filter(|parseval_totals| parseval_totals.sentences > 0);
        self.f1 = self
            .parseval
            .as_ref()
            .map(|parseval_totals| parseval_totals.brackets.f1());
        self.labels = labels;
    }
}
