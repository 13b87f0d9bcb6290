//! The results of the corpora, a row for each sentence.
//!
//! Every answer lists all the sentences on their current lines, even while the grammar has errors or
//! the run is unfinished. The page therefore never edits a suite by a line number that is out of date.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use super::folder::Folder;
use super::listing::NamedFile;
use super::problems::{MAX_ERRORS, one_line};
use super::{broken_part, refusal, unit};
use crate::corpus::{Corpus, Format, Judgement, SuiteMarks};
use crate::eval::{Gates, Outcome, ParseStatus, Proportion, Run, Verdict};
use crate::lsp::{Answer, Context, Refusal, Unit};
use crate::project::Project;
use crate::report::ci::located_problems::faults_by_sentence;

#[derive(Deserialize)]
pub(super) struct ResultsRequest {
    /// How many milliseconds slow sentences are waited for.
    patience: u16,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Results {
    is_final: bool,
    /// What has errors, so that nothing was parsed.
    broken: Option<&'static str>,
    /// The lines that were skipped because they cannot be read.
    problems: Vec<String>,
    coverage: Proportion,
    overgeneration: Proportion,
    files: Vec<File>,
    rows: Vec<Row>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct File {
    #[serde(flatten)]
    file: NamedFile,
    /// Whether its marks are those of a plain suite.
    is_suite: bool,
}

/// There may be tens of thousands, so the fields go without their names: the file, the line, the
/// phenomenon, the sentence, what is demanded of it, whether it has a TODO mark, and its result if
/// it has been parsed.
#[derive(Serialize)]
struct Row(
    usize,
    usize,
    Option<Arc<str>>,
    String,
    String,
    bool,
    Option<RowResult>,
);

/// The result in words, how that stands, and any fault.
#[derive(Serialize)]
struct RowResult(String, Standing, Option<String>);

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Standing {
    Good,
    /// It should parse and does not, or the reverse.
    Bad,
    /// The same, and its TODO mark says so.
    Known,
    /// Nothing is asked of it.
    Neutral,
}

/// [`Marks`] as the page has them.
#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PageMarks {
    /// A count, or one of [`DEMANDS`].
    demand: String,
    is_known_failure: bool,
}

const DEMANDS: [(Judgement, &str); 4] = [
    (Judgement::Grammatical, ""),
    (Judgement::Required, "must"),
    (Judgement::Ungrammatical, "*"),
    (Judgement::Unjudged, "?"),
];

impl From<SuiteMarks> for PageMarks {
    fn from(marks: SuiteMarks) -> Self {
        let named = DEMANDS.iter().find(|(own, _)| *own == marks.judgement);
        let name = named.map_or("", |(_, name)| name).to_owned();
        Self {
            demand: marks.expected_parses.map_or(name, |it| it.to_string()),
            is_known_failure: marks.known_failure,
        }
    }
}

impl TryFrom<PageMarks> for SuiteMarks {
    type Error = Refusal;

    fn try_from(marks: PageMarks) -> Answer<Self> {
        let not_a_count = |_| refusal(format!("`{}` is not a number of parses", marks.demand));
        let (judgement, expected_parses) = match DEMANDS.iter().find(|it| it.1 == marks.demand) {
            Some(&(judgement, _)) => (judgement, None),
            None => (
                Judgement::Grammatical,
                Some(marks.demand.parse().map_err(not_a_count)?),
            ),
        };
        Ok(Self {
            judgement,
            expected_parses,
            known_failure: marks.is_known_failure,
        })
    }
}

fn demand(outcome: &Outcome) -> String {
    if outcome.gold_tree.is_some() {
        return "tree".to_owned();
    }
    let marks = SuiteMarks {
        judgement: outcome.judgement,
        expected_parses: outcome.expected_parses.clone(),
        known_failure: outcome.known_failure,
    };
    PageMarks::from(marks).demand
}

fn standing(outcome: &Outcome) -> Standing {
    let is_uncovered = outcome.judgement.is_grammatical()
        && outcome.expected_parses.is_none()
        && outcome.status != ParseStatus::Parsed;
    match outcome.verdict {
        _ if outcome.left_out => Standing::Neutral,
        Verdict::KnownFailure => Standing::Known,
        Verdict::Failed => Standing::Bad,
        _ if outcome.judgement == Judgement::Unjudged => Standing::Neutral,
        _ if is_uncovered || outcome.gold_licensed == Some(false) => Standing::Bad,
        _ => Standing::Good,
    }
}

pub(super) fn results(context: &Context, request: ResultsRequest) -> Answer<Results> {
    let unit = unit(context)?;
    let patience = Duration::from_millis(request.patience.into());
    let found = unit.results(patience, &context.cancellation);
    let corpus = unit.project.ignoring_bad_corpora().0.open_corpora().ok();
    let run = found.run.as_deref();

    let mut unparsed = Vec::new();
    if let Some(corpus) = corpus
        .as_ref()
        .filter(|_| run.is_none_or(|run| run.partial))
    {
        let parsed = run.iter().flat_map(|run| &run.sentences);
        let parsed: BTreeSet<usize> = parsed.map(|outcome| outcome.index).collect();
        let sentences = corpus.sentences(unit.analysis.grammar());
        unparsed = sentences
            .take_while(|_| !context.cancellation.is_cancelled())
            .filter(|sentence| !parsed.contains(&sentence.index))
            .map(|sentence| Outcome::from_sentence(&sentence))
            .collect();
    }
    // Unless the project skips bad lines, they are among the reasons why `eval` would fail.
    let skipped = run.iter().flat_map(|run| &run.skipped);
    let skipped = skipped.filter(|_| unit.project.options.skip_bad);
    Ok(Results {
        is_final: found.is_final,
        broken: unit.workbench().is_none().then(|| broken_part(unit)),
        problems: skipped
            .take(MAX_ERRORS)
            .map(|it| one_line(unit, it))
            .collect(),
        ..table(
            unit,
            &unit.project.options.gates,
            corpus.as_ref(),
            run,
            &unparsed,
        )
    })
}

/// The results of the files on the disk, from which the page counts what unsaved text has changed.
pub(super) fn saved_results(folder: &Folder, context: &Context) -> Answer<Results> {
    let unit = unit(context)?;
    let saved =
        Project::open(&unit.home, folder.files())?.cancellation(context.cancellation.clone());
    let (project, _) = saved.ignoring_bad_corpora();
    let corpus = project.open_corpora()?;
    let baseline = project.open_baseline(true).ok().flatten();
    let run = project
        .load()?
        .run_in_stages(&corpus, baseline.as_ref(), drop)?;
    Ok(table(
        unit,
        &project.options.gates,
        Some(&corpus),
        Some(&run),
        &[],
    ))
}

/// The rows of a run, merged in corpus order with the sentences that it has not parsed.
fn table(
    unit: &Unit,
    gates: &Gates,
    corpus: Option<&Corpus>,
    run: Option<&Run>,
    unparsed: &[Outcome],
) -> Results {
    let faults = run.map(faults_by_sentence).unwrap_or_default();
    let result_of = |outcome: &Outcome| {
        let fault = faults.get(&outcome.index).map(|own| own[0].message.clone());
        let fault = fault.or_else(|| gates.excess_parses_message(outcome.parses.as_ref()));
        let standing = if fault.is_some() {
            Standing::Bad
        } else {
            standing(outcome)
        };
        RowResult(outcome.describe_result_with_gold(), standing, fault)
    };
    let parsed = run.iter().flat_map(|run| &run.sentences);
    let mut outcomes: Vec<_> = (parsed.map(|it| (it, Some(result_of(it)))))
        .chain(unparsed.iter().map(|it| (it, None)))
        .collect();
    outcomes.sort_by_key(|(outcome, _)| outcome.index);

    let mut results = Results::default();
    let mut files = IndexSet::new();
    for (outcome, result) in outcomes {
        results.rows.push(Row(
            files.insert_full(&outcome.file).0,
            outcome.line,
            outcome.phenomenon.clone(),
            outcome
                .written
                .clone()
                .unwrap_or_else(|| outcome.words.join(" ")),
            demand(outcome),
            outcome.known_failure,
            result,
        ));
    }
    let suites: BTreeSet<&str> = (corpus.iter().flat_map(|corpus| &corpus.files))
        .filter(|file| matches!(file.format, Format::Suite | Format::Numbered))
        .map(|file| &*file.text.name)
        .collect();
    for name in files {
        results.files.push(File {
            file: NamedFile::new(unit, &unit.key(&**name)),
            is_suite: suites.contains(&**name),
        });
    }
    if let Some(run) = run {
        (results.coverage, results.overgeneration) =
            (run.summary.coverage, run.summary.overgeneration);
    }
    results
}
