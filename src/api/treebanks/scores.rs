//! The result of scoring trees with the PARSEVAL measures: totals, scores by label, and the scores
//! of each sentence.

use std::fmt;

use crate::api::{Presentation, RenderOptions, ReportFormat};
use crate::eval::{self, BracketCounts, ParsevalScore, ParsevalTotals, ScoreStatus};
use crate::report;

/// The PARSEVAL scores of test trees against gold trees. `Display` writes the tables of
/// `parsewright score`. [`Project::score_trees`](crate::api::Project::score_trees) has an example.
pub struct Scores {
    pub(super) totals: ParsevalScore,
    /// The scores of each sentence, if the request asked to keep them.
    pub(super) rows: Vec<eval::SentenceScore>,
    pub(super) presentation: Presentation,
}

/// How well the brackets of test trees match the brackets of gold trees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct BracketScore {
    /// The percentage of the gold brackets that are in the test trees.
    pub recall: f64,
    /// The percentage of the test brackets that are in the gold trees.
    pub precision: f64,
    /// The harmonic mean of recall and precision.
    pub f1: f64,
    /// The number of brackets that are in both the gold trees and the test trees.
    pub matched: usize,
    /// The number of gold brackets.
    pub gold: usize,
    /// The number of test brackets.
    pub test: usize,
}

/// The scores of a set of sentences.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ScoreTotals {
    /// The scores of the brackets.
    pub brackets: BracketScore,
    /// The number of sentences.
    pub sentences: usize,
    /// The number of sentences whose status is [`SentenceScoreStatus::Error`].
    pub errors: usize,
    /// The number of sentences whose status is [`SentenceScoreStatus::Skipped`].
    pub skipped: usize,
    /// The percentage of the sentences whose brackets all match.
    pub exact_match: f64,
    /// The mean number of crossing brackets in a sentence.
    pub average_crossing: f64,
    /// The percentage of the sentences that have no crossing brackets.
    pub no_crossing: f64,
    /// The percentage of the sentences that have at most two crossing brackets.
    pub two_or_fewer_crossing: f64,
    /// The percentage of the words whose tags are correct.
    pub tagging_accuracy: f64,
}

/// Whether a sentence could be scored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SentenceScoreStatus {
    /// The sentence was scored.
    Valid,
    /// The two trees have different words, or the test tree cannot be read.
    Error,
    /// The test tree has no words.
    Skipped,
}

/// The scores of one sentence, as EVALB computes them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SentenceScore<'a> {
    /// Whether the sentence could be scored.
    pub status: SentenceScoreStatus,
    /// The length of the sentence that is compared with the cutoff.
    pub length: usize,
    /// The scores of the brackets.
    pub brackets: BracketScore,
    /// The number of test brackets that cross a gold bracket.
    pub crossing: usize,
    /// The number of words that remain after punctuation and traces are deleted.
    pub words: usize,
    /// The number of those words whose tags are correct.
    pub correct_tags: usize,
    /// For an error, a description of how the words differ or why the test tree cannot be read.
    pub problem: Option<&'a str>,
}

impl Scores {
    /// Returns EVALB's bracket scores, which leave out the sentences that could not be scored.
    pub fn evalb(&self) -> BracketScore {
        self.evalb_totals().brackets
    }

    /// Returns the strict bracket scores, in which the gold brackets of a sentence that could not be
    /// scored count as missed.
    pub fn strict(&self) -> BracketScore {
        self.strict_totals().brackets
    }

    /// Returns the number of gold trees.
    pub fn sentences(&self) -> usize {
        self.totals.all.sentences
    }

    /// Returns EVALB's totals over all sentences.
    pub fn evalb_totals(&self) -> ScoreTotals {
        ScoreTotals::of(&self.totals.all)
    }

    /// Returns EVALB's totals over the sentences of up to [`Scores::cutoff`] words.
    pub fn cutoff_totals(&self) -> ScoreTotals {
        ScoreTotals::of(&self.totals.cutoff)
    }

    /// Returns the strict totals over all sentences.
    pub fn strict_totals(&self) -> ScoreTotals {
        ScoreTotals::of(&self.totals.strict)
    }

    /// Returns the maximum length of the sentences in [`Scores::cutoff_totals`].
    pub fn cutoff(&self) -> usize {
        self.totals.cutoff_length
    }

    /// Returns each label with its strict bracket scores, sorted by label.
    pub fn labels(&self) -> impl ExactSizeIterator<Item = (&str, BracketScore)> {
        let labels = self.totals.labels.iter();
        labels.map(|(label, counts)| (label.as_str(), BracketScore::of(*counts)))
    }

    /// Returns the scores of each sentence. There are none unless
    /// [`ScoreRequest::keep_sentences`](crate::api::ScoreRequest::keep_sentences) was set.
    pub fn sentence_scores(&self) -> impl ExactSizeIterator<Item = SentenceScore<'_>> {
        self.rows.iter().map(SentenceScore::of)
    }

    /// Returns [`Scores::sentence_scores`] as a JSON array, whose items have the same fields as in
    /// `parsewright score --format json`.
    pub fn sentence_scores_json(&self) -> String {
        report::json_line(&self.rows)
    }

    /// Returns the totals that `parsewright score --format json` prints.
    pub fn to_json(&self) -> String {
        report::json(&self.totals)
    }

    /// Renders the totals and the scores by label.
    /// [`PreparedScoring::write`](crate::api::PreparedScoring::write) also reports on individual
    /// sentences.
    pub fn render(&self, format: ReportFormat, options: &RenderOptions) -> String {
        format.render(options, &self.totals, || {
            report::evaluation::score::page(&self.totals, self.presentation.max_rows())
        })
    }
}

impl fmt::Display for Scores {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(ReportFormat::Text, &RenderOptions::default()))
    }
}

impl BracketScore {
    fn of(counts: BracketCounts) -> Self {
        Self {
            recall: counts.recall(),
            precision: counts.precision(),
            f1: counts.f1(),
            matched: counts.matched,
            gold: counts.gold,
            test: counts.test,
        }
    }
}

impl ScoreTotals {
    fn of(totals: &ParsevalTotals) -> Self {
        Self {
            brackets: BracketScore::of(totals.brackets),
            sentences: totals.sentences,
            errors: totals.errors,
            skipped: totals.skipped,
            exact_match: totals.exact_match,
            average_crossing: totals.average_crossing,
            no_crossing: totals.no_crossing,
            two_or_fewer_crossing: totals.two_or_less_crossing,
            tagging_accuracy: totals.tagging_accuracy,
        }
    }
}

impl<'a> SentenceScore<'a> {
    fn of(row: &'a eval::SentenceScore) -> Self {
        Self {
            status: match row.status {
                ScoreStatus::Valid => SentenceScoreStatus::Valid,
                ScoreStatus::Error => SentenceScoreStatus::Error,
                ScoreStatus::Skipped => SentenceScoreStatus::Skipped,
            },
            length: row.length,
            brackets: BracketScore::of(row.brackets),
            crossing: row.crossing,
            words: row.words,
            correct_tags: row.correct_tags,
            problem: row.problem.as_deref(),
        }
    }
}
