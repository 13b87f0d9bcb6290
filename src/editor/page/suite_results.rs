//! The results of the corpora, with one row for each sentence.
//!
//! The results always list all the sentences on their current lines, even while the grammar has
//! errors or the run is unfinished. The page therefore never edits a suite by a line number that is
//! out of date.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexSet;
use serde::Serialize;

use super::common::sentence_text;
use super::marks::Marks;
use crate::corpus::{Corpus, Format, Judgement, SuiteMarks};
use crate::editor::analysis::Analysis;
use crate::editor::messages::{EditorResult, MAX_LISTED_ERRORS};
use crate::eval::{Gates, Outcome, ParseStatus, Proportion, Run, Verdict};
use crate::project::Project;
use crate::report::ci::located_problems::faults_by_sentence;
use crate::source::Files;

/// The results of all the corpora. `F` describes a corpus file.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub struct SuiteResults<F> {
    /// Whether the parsing of the corpora has ended.
    pub is_final: bool,
    /// Names the part of the project whose errors prevented parsing.
    #[serde(rename = "broken")]
    pub invalid_part: Option<&'static str>,
    /// The lines that were skipped because they cannot be read.
    pub problems: Vec<String>,
    /// The grammatical sentences that parse.
    pub coverage: Fraction,
    /// The ungrammatical sentences that parse.
    pub overgeneration: Fraction,
    /// The files that the rows refer to.
    pub files: Vec<F>,
    /// The sentences, in the order of the corpora.
    pub rows: Vec<SuiteRow>,
}

/// A number of sentences out of a total.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct Fraction {
    /// The numerator.
    pub count: usize,
    /// The total.
    pub of: usize,
    /// The percentage, unless the total is 0.
    pub percent: Option<f64>,
}

impl Fraction {
    fn new(proportion: Proportion) -> Self {
        Self {
            count: proportion.count,
            of: proportion.of,
            percent: proportion.percent(),
        }
    }
}

/// A corpus file.
pub struct SuiteFile {
    /// The file's real path.
    pub path: PathBuf,
    /// Whether the file is a plain or numbered suite, whose marks can be edited.
    pub is_suite: bool,
}

/// One sentence: the index of its file, its line number, its phenomenon, its text, its expectation,
/// whether it has a `TODO` mark, and its result if it has been parsed. The fields have no names in
/// JSON, because there may be tens of thousands of rows.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SuiteRow(
    pub usize,
    pub usize,
    pub Option<Arc<str>>,
    pub String,
    pub String,
    pub bool,
    pub Option<SentenceResult>,
);

/// A description of a sentence's result, its status, and the reason why the result fails `eval`.
#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct SentenceResult(pub String, pub SentenceStatus, pub Option<String>);

/// How a sentence's result compares with the suite's expectation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub enum SentenceStatus {
    /// The result is as expected.
    Good,
    /// The result is not as expected.
    Bad,
    /// The result is not as expected, and the sentence has a `TODO` mark.
    Known,
    /// The sentence has no expected result.
    Neutral,
}

/// Returns the expected result that a row shows: `tree` if the sentence has a gold tree, and
/// otherwise the sentence's mark or expected number of parses.
fn expectation(outcome: &Outcome) -> String {
    if outcome.gold_tree.is_some() {
        return "tree".to_owned();
    }
    let marks = SuiteMarks {
        judgement: outcome.judgement,
        expected_parses: outcome.expected_parses.clone(),
        known_failure: outcome.known_failure,
    };
    Marks::new(marks).expectation
}

/// Classifies a result for display. A grammatical sentence without a parse, and a gold tree that
/// the grammar does not license, are shown as bad even if they do not make `eval` fail.
fn status(outcome: &Outcome) -> SentenceStatus {
    let is_uncovered = outcome.judgement.is_grammatical()
        && outcome.expected_parses.is_none()
        && outcome.status != ParseStatus::Parsed;
    match outcome.verdict {
        _ if outcome.left_out => SentenceStatus::Neutral,
        Verdict::KnownFailure => SentenceStatus::Known,
        Verdict::Failed => SentenceStatus::Bad,
        _ if outcome.judgement == Judgement::Unjudged => SentenceStatus::Neutral,
        _ if is_uncovered || outcome.gold_licensed == Some(false) => SentenceStatus::Bad,
        _ => SentenceStatus::Good,
    }
}

impl Analysis<'_> {
    /// Returns the results for the unsaved text. Sentences that are still being parsed after
    /// `max_wait` are listed without a result.
    pub fn suite_results<F>(
        &self,
        max_wait: Duration,
        convert_file: &dyn Fn(SuiteFile) -> F,
    ) -> SuiteResults<F> {
        let (snapshot, project) = (self.snapshot, &self.snapshot.project);
        let state = snapshot.wait_for_run(max_wait, self.cancellation);
        let corpus = project.ignoring_bad_corpora().0.open_corpora().ok();
        let run = state.run.as_deref();

        let mut unparsed = Vec::new();
        if let Some(corpus) = corpus
            .as_ref()
            .filter(|_| run.is_none_or(|run| run.partial))
        {
            let parsed = run.iter().flat_map(|run| &run.sentences);
            let parsed: BTreeSet<usize> = parsed.map(|outcome| outcome.index).collect();
            unparsed = (corpus.sentences(snapshot.grammar()))
                .take_while(|_| !self.cancellation.is_cancelled())
                .filter(|sentence| !parsed.contains(&sentence.index))
                .map(|sentence| Outcome::from_sentence(&sentence))
                .collect();
        }
        // Unless the project skips unreadable lines, those lines make `eval` fail, and
        // `Analysis::verdict` lists them instead.
        let skipped = run.iter().flat_map(|run| &run.skipped);
        let skipped = skipped.filter(|_| project.options.skip_bad);
        SuiteResults {
            is_final: state.is_final,
            invalid_part: (!snapshot.has_valid_grammar()).then(|| snapshot.invalid_part()),
            problems: skipped
                .take(MAX_LISTED_ERRORS)
                .map(|it| snapshot.format_on_one_line(it))
                .collect(),
            ..self.tabulate(
                &project.options.gates,
                corpus.as_ref(),
                run,
                &unparsed,
                convert_file,
            )
        }
    }

    /// Returns the results for the project as it is saved in `disk`. The page compares these
    /// results with the results for the unsaved text.
    ///
    /// # Errors
    /// The saved project has errors.
    pub fn saved_suite_results<F>(
        &self,
        disk: Files,
        convert_file: &dyn Fn(SuiteFile) -> F,
    ) -> EditorResult<SuiteResults<F>> {
        let saved = Project::open(&self.snapshot.root_file, disk)?;
        let (project, _) = saved
            .cancellation(self.cancellation.clone())
            .ignoring_bad_corpora();
        let corpus = project.open_corpora()?;
        let baseline = project.open_baseline(true).ok().flatten();
        let run = project
            .load()?
            .run_in_stages(&corpus, baseline.as_ref(), drop)?;
        Ok(self.tabulate(
            &project.options.gates,
            Some(&corpus),
            Some(&run),
            &[],
            convert_file,
        ))
    }

    /// Merges the sentences of a run with the `unparsed` sentences, in the order of the corpora.
    fn tabulate<F>(
        &self,
        gates: &Gates,
        corpus: Option<&Corpus>,
        run: Option<&Run>,
        unparsed: &[Outcome],
        convert_file: &dyn Fn(SuiteFile) -> F,
    ) -> SuiteResults<F> {
        let failures = run.map(faults_by_sentence).unwrap_or_default();
        let result_of = |outcome: &Outcome| {
            let failure = failures
                .get(&outcome.index)
                .map(|list| list[0].message.clone());
            let failure = failure.or_else(|| gates.excess_parses_message(outcome.parses.as_ref()));
            let status = if failure.is_some() {
                SentenceStatus::Bad
            } else {
                status(outcome)
            };
            SentenceResult(outcome.describe_result_with_gold(), status, failure)
        };
        let parsed = run.iter().flat_map(|run| &run.sentences);
        let mut outcomes: Vec<_> = (parsed.map(|it| (it, Some(result_of(it)))))
            .chain(unparsed.iter().map(|it| (it, None)))
            .collect();
        outcomes.sort_by_key(|(outcome, _)| outcome.index);

        let mut file_names = IndexSet::new();
        let mut rows = Vec::new();
        for (outcome, result) in outcomes {
            rows.push(SuiteRow(
                file_names.insert_full(&outcome.file).0,
                outcome.line,
                outcome.phenomenon.clone(),
                sentence_text(outcome),
                expectation(outcome),
                outcome.known_failure,
                result,
            ));
        }
        let suites: BTreeSet<&str> = (corpus.iter().flat_map(|corpus| &corpus.files))
            .filter(|file| matches!(file.format, Format::Suite | Format::Numbered))
            .map(|file| &*file.text.name)
            .collect();
        let files = file_names.into_iter().map(|name| SuiteFile {
            path: self.snapshot.key(&**name),
            is_suite: suites.contains(&**name),
        });
        let (coverage, overgeneration) = run.map_or_else(Default::default, |run| {
            (run.summary.coverage, run.summary.overgeneration)
        });
        SuiteResults {
            is_final: false,
            invalid_part: None,
            problems: Vec::new(),
            coverage: Fraction::new(coverage),
            overgeneration: Fraction::new(overgeneration),
            files: files.map(convert_file).collect(),
            rows,
        }
    }
}
