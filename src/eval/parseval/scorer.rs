//! PARSEVAL bracket scoring (Black et al., 1991): precision, recall, F1, crossing brackets and
//! tagging accuracy of test trees against gold trees.
//!
//! Two variants are computed. The first reproduces the EVALB program, which excludes a sentence if
//! its test tree is missing or has different words. The strict variant counts the gold brackets of
//! such a sentence as missed, and deletes punctuation from both trees by the gold tags.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::bracketing::{LabelledSpan, ParsevalTree};
use crate::eval::{EvalbParams, TreePair};
use crate::tree::Tree;

fn percent(part: usize, whole: usize) -> f64 {
    if whole == 0 {
        0.0
    } else {
        100.0 * part as f64 / whole as f64
    }
}

/// The numbers of brackets in both trees (`matched`), in the gold trees and in the test trees. The
/// rates are percentages.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct BracketCounts {
    pub matched: usize,
    pub gold: usize,
    pub test: usize,
}

impl BracketCounts {
    pub fn recall(&self) -> f64 {
        percent(self.matched, self.gold)
    }

    pub fn precision(&self) -> f64 {
        percent(self.matched, self.test)
    }

    pub fn f1(&self) -> f64 {
        percent(2 * self.matched, self.gold + self.test)
    }
}

impl Serialize for BracketCounts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self {
            matched,
            gold,
            test,
        } = self;
        let fields = serde_json::json!({
            "recall": self.recall(),
            "precision": self.precision(),
            "f1": self.f1(),
            "matched": matched,
            "gold": gold,
            "test": test,
        });
        fields.serialize(serializer)
    }
}

pub(crate) type CountsByLabel = BTreeMap<String, BracketCounts>;

/// Whether a sentence could be scored. The discriminants are the status codes that EVALB prints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ScoreStatus {
    #[default]
    Valid,
    /// The two trees have different words, or the test tree cannot be read.
    Error,
    /// The test tree has no words.
    Skipped,
}

/// The scores of one sentence.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct SentenceScore {
    /// The number of gold words whose tags count toward sentence length.
    pub length: usize,
    pub status: ScoreStatus,
    #[serde(flatten)]
    pub brackets: BracketCounts,
    /// The number of test brackets that cross a gold bracket.
    pub crossing: usize,
    /// The number of words that remain after deletion.
    pub words: usize,
    pub correct_tags: usize,
    /// For an error, a description of how the words differ or why the test tree cannot be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub problem: Option<String>,
}

impl SentenceScore {
    pub fn tagging_accuracy(&self) -> f64 {
        percent(self.correct_tags, self.words)
    }

    pub fn is_exact(&self) -> bool {
        self.status == ScoreStatus::Valid
            && self.brackets.matched == self.brackets.gold
            && self.brackets.matched == self.brackets.test
    }
}

/// Totals over sentences, and the rates that are derived from them. The rates are percentages,
/// except for `average_crossing`.
#[derive(Clone, Debug, Default, Serialize)]
pub(crate) struct ParsevalTotals {
    #[serde(flatten)]
    pub brackets: BracketCounts,
    pub exact_match: f64,
    pub tagging_accuracy: f64,
    pub average_crossing: f64,
    pub no_crossing: f64,
    pub two_or_less_crossing: f64,
    pub sentences: usize,
    /// The number of sentences with `ScoreStatus::Valid`. `errors` and `skipped` count the other
    /// two statuses.
    pub valid: usize,
    pub errors: usize,
    pub skipped: usize,
    /// The total number of test brackets that cross a gold bracket.
    pub crossing: usize,
    pub words: usize,
    pub correct_tags: usize,
    /// The numbers of sentences that match exactly, that have no crossing brackets, and that have
    /// at most two crossing brackets.
    #[serde(skip)]
    sentence_counts: [usize; 3],
}

impl ParsevalTotals {
    /// Adds one sentence and updates the rates. With `strict`, a sentence that could not be scored
    /// still counts in the denominator of the per-sentence percentages.
    fn add(&mut self, sentence_score: &SentenceScore, strict: bool) {
        let valid = sentence_score.status == ScoreStatus::Valid;
        self.sentences += 1;
        self.valid += usize::from(valid);
        self.errors += usize::from(sentence_score.status == ScoreStatus::Error);
        self.skipped += usize::from(sentence_score.status == ScoreStatus::Skipped);
        self.brackets.matched += sentence_score.brackets.matched;
        self.brackets.gold += sentence_score.brackets.gold;
        self.brackets.test += sentence_score.brackets.test;
        self.crossing += sentence_score.crossing;
        self.words += sentence_score.words;
        self.correct_tags += sentence_score.correct_tags;
        let conditions = [
            sentence_score.is_exact(),
            valid && sentence_score.crossing == 0,
            valid && sentence_score.crossing <= 2,
        ];
        for (sentence_count, is_true) in self.sentence_counts.iter_mut().zip(conditions) {
            *sentence_count += usize::from(is_true);
        }
        let denominator = if strict { self.sentences } else { self.valid };
        [
            self.exact_match,
            self.no_crossing,
            self.two_or_less_crossing,
        ] = self
            .sentence_counts
            .map(|sentence_count| percent(sentence_count, denominator));
        self.average_crossing = if self.valid == 0 {
            0.0
        } else {
            self.crossing as f64 / self.valid as f64
        };
        self.tagging_accuracy = percent(self.correct_tags, self.words);
    }
}

/// Scores two trees that have the same words. Calls `on_bracket` for every bracket with its label,
/// whether it is in the gold tree, and whether it is in the test tree.
fn compare_brackets<'a>(
    gold: &ParsevalTree<'a>,
    test: &ParsevalTree<'a>,
    params: &EvalbParams,
    mut on_bracket: impl FnMut(&'a str, bool, bool),
) -> SentenceScore {
    // Each entry is a test bracket's start, end and label. The label is replaced with `None` when
    // the bracket is matched, so that a test bracket matches at most one gold bracket.
    let mut test_brackets: Vec<_> = test
        .brackets
        .iter()
        .rev()
        .map(|bracket| (bracket.start, bracket.end, Some(bracket.label)))
        .collect();
    test_brackets.sort_by_key(|&(start, end, _)| (start, end));
    let uses_labels = params.labeled && !gold.is_unlabelled && !test.is_unlabelled;
    let mut matched = 0;
    // Match from the top down, as EVALB does. The order matters when `EQ_LABEL` pairs overlap.
    for &LabelledSpan { start, end, label } in gold.brackets.iter().rev() {
        let from = test_brackets.partition_point(|other| (other.0, other.1) < (start, end));
        let mut same_span = test_brackets[from..]
            .iter_mut()
            .take_while(|other| (other.0, other.1) == (start, end));
        let found = same_span.find_map(|other| {
            other
                .2
                .take_if(|other| !uses_labels || params.same_label(label, other))
        });
        matched += usize::from(found.is_some());
        on_bracket(label, true, found.is_some());
    }
    for label in test_brackets.iter().filter_map(|other| other.2) {
        on_bracket(label, false, true);
    }

    // Gold brackets nest, so a test bracket crosses a gold bracket exactly when it crosses the
    // innermost gold bracket around one of its two ends. For each position between words,
    // `innermost` holds the start and end of the smallest gold bracket that strictly contains the
    // position.
    let mut innermost = vec![(0, usize::MAX); gold.tokens.len() + 1];
    for &LabelledSpan { start, end, .. } in gold.brackets.iter().rev() {
        innermost[start + 1..end].fill((start, end));
    }
    let crosses = |&&LabelledSpan { start, end, .. }: &&LabelledSpan<'_>| {
        innermost[start].1 < end || innermost[end].0 > start
    };
    SentenceScore {
        brackets: BracketCounts {
            matched,
            gold: gold.brackets.len(),
            test: test.brackets.len(),
        },
        crossing: test.brackets.iter().filter(crosses).count(),
        words: gold.tokens.len(),
        correct_tags: gold
            .tokens
            .iter()
            .zip(&test.tokens)
            .filter(|(gold, test)| params.same_label(gold.tag, test.tag))
            .count(),
        ..SentenceScore::default()
    }
}

/// Accumulates the strict scores. Punctuation is deleted by the gold tags, and a sentence with no
/// usable test tree has all of its gold brackets counted as missed.
#[derive(Default)]
pub(in crate::eval) struct StrictScorer {
    pub totals: ParsevalTotals,
    pub labels: CountsByLabel,
}

impl StrictScorer {
    pub fn add(&mut self, params: &EvalbParams, gold: &Tree, test: Option<&Tree>) {
        self.add_parseval_trees(
            params,
            &ParsevalTree::new(gold, params),
            &test.map_or_else(ParsevalTree::default, |test| {
                ParsevalTree::new(test, params)
            }),
            ScoreStatus::Skipped,
        );
    }

    /// Adds one sentence. `status_if_empty` is the sentence's status if the test tree has no words.
    fn add_parseval_trees(
        &mut self,
        params: &EvalbParams,
        gold: &ParsevalTree<'_>,
        test: &ParsevalTree<'_>,
        status_if_empty: ScoreStatus,
    ) {
        // Traces (empty elements) are removed first, because a parser's output usually has none. If
        // the lengths then agree, the gold tags decide which test words are punctuation.
        let is_trace = |_, tag: &str| {
            params.deletes_tag(tag) && params.deleted_for_length.iter().any(|label| label == tag)
        };
        let (gold, test) = (gold.without_tokens(is_trace), test.without_tokens(is_trace));
        let gold_kept = gold.without_tokens(|_, tag| params.deletes_tag(tag));
        let has_same_length = test.tokens.len() == gold.tokens.len();
        let mut test_kept = test.without_tokens(|at, tag| {
            params.deletes_tag(if has_same_length {
                gold.tokens[at].tag
            } else {
                tag
            })
        });
        let mut status = if test.tokens.is_empty() {
            status_if_empty
        } else {
            ScoreStatus::Valid
        };
        if status == ScoreStatus::Valid
            && gold_kept
                .first_word_difference(&test_kept, params)
                .is_some()
        {
            status = ScoreStatus::Error;
            test_kept = ParsevalTree::default();
        }
        let sentence_score =
            compare_brackets(&gold_kept, &test_kept, params, |label, in_gold, in_test| {
                let label = params.canonical_label(label);
                if !self.labels.contains_key(label) {
                    self.labels
                        .insert(label.to_owned(), BracketCounts::default());
                }
                if let Some(counts) = self.labels.get_mut(label) {
                    counts.gold += usize::from(in_gold);
                    counts.test += usize::from(in_test);
                    counts.matched += usize::from(in_gold && in_test);
                }
            });
        self.totals.add(
            &SentenceScore {
                status,
                ..sentence_score
            },
            true,
        );
    }
}

/// The totals of a test file that is scored against a gold file.
#[derive(Serialize)]
pub(crate) struct ParsevalScore {
    /// EVALB's totals over all sentences.
    pub all: ParsevalTotals,
    pub cutoff_length: usize,
    /// EVALB's totals over the sentences of up to `cutoff_length` words.
    pub cutoff: ParsevalTotals,
    pub strict: ParsevalTotals,
    /// The strict bracket counts for each label.
    pub labels: CountsByLabel,
}

/// Accumulates a `ParsevalScore`, one pair of trees at a time.
pub(crate) struct ParsevalScorer<'a> {
    params: &'a EvalbParams,
    all: ParsevalTotals,
    cutoff: ParsevalTotals,
    strict: StrictScorer,
}

impl<'a> ParsevalScorer<'a> {
    pub fn new(params: &'a EvalbParams) -> Self {
        Self {
            params,
            all: ParsevalTotals::default(),
            cutoff: ParsevalTotals::default(),
            strict: StrictScorer::default(),
        }
    }

    /// Adds a pair of trees to the totals, and returns the pair's scores as EVALB computes them.
    pub fn add(&mut self, pair: &TreePair) -> SentenceScore {
        let params = self.params;
        let (mut gold, mut test) = (
            ParsevalTree::new(&pair.gold, params),
            ParsevalTree::new(&pair.test, params),
        );
        test.copy_deleted_tags(&gold, params);
        gold.copy_deleted_tags(&test, params);
        let status_if_empty = if pair.read_error.is_some() {
            ScoreStatus::Error
        } else {
            ScoreStatus::Skipped
        };
        // A line that is blank in both files gets a row in EVALB's output, but it is not a sentence
        // for the strict scores.
        if !gold.tokens.is_empty() || !test.tokens.is_empty() {
            self.strict
                .add_parseval_trees(params, &gold, &test, status_if_empty);
        }
        let counts_toward_length =
            |tag: &str| !params.deleted_for_length.iter().any(|label| label == tag);
        let length = gold
            .tokens
            .iter()
            .filter(|token| counts_toward_length(token.tag))
            .count();
        let (gold, test) = ParsevalTree::after_deletion(&gold, &test, params);
        let sentence_score = match gold.first_word_difference(&test, params) {
            _ if test.tokens.is_empty() => SentenceScore {
                length,
                status: status_if_empty,
                problem: pair.read_error.clone(),
                ..SentenceScore::default()
            },
            problem @ Some(_) => SentenceScore {
                length,
                status: ScoreStatus::Error,
                problem,
                ..SentenceScore::default()
            },
            None => SentenceScore {
                length,
                ..compare_brackets(&gold, &test, params, |_, _, _| {})
            },
        };
        self.all.add(&sentence_score, false);
        if length <= params.cutoff {
            self.cutoff.add(&sentence_score, false);
        }
        sentence_score
    }

    pub fn finish(self) -> ParsevalScore {
        let Self {
            params,
            all,
            cutoff,
            strict,
        } = self;
        ParsevalScore {
            all,
            cutoff_length: params.cutoff,
            cutoff,
            strict: strict.totals,
            labels: strict.labels,
        }
    }
}
