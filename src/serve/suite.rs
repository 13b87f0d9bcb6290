//! The results of the corpora, a row for each sentence.

use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexSet;
use lsp_types::Uri;
use serde::{Deserialize, Serialize};

use super::saving::name_in;
use super::{broken_part, unit};
use crate::corpus::Judgement;
use crate::eval::{Outcome, Share, Status, Verdict};
use crate::lsp::{Answer, Context, KEYS, uri_of};
use crate::render::findings::faults;

#[derive(Deserialize)]
pub(super) struct Asked {
    /// How many milliseconds slow sentences are waited for.
    patience: u16,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Results {
    is_final: bool,
    /// What has errors, so that nothing was parsed.
    broken: Option<&'static str>,
    problems: Vec<String>,
    planned: usize,
    coverage: Share,
    overgeneration: Share,
    files: Vec<File>,
    rows: Vec<Row>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct File {
    uri: Uri,
    name: String,
    /// Whether its marks are those of a plain suite.
    is_suite: bool,
}

/// There may be tens of thousands, so the fields go without their names: the file, the line, the
/// phenomenon, the sentence, what is demanded of it, its result, how that stands, and any fault.
#[derive(Serialize)]
struct Row(
    usize,
    usize,
    Option<Arc<str>>,
    String,
    String,
    String,
    Standing,
    Option<String>,
);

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

fn demand(outcome: &Outcome) -> String {
    match (outcome.judgement, &outcome.expected_parses) {
        _ if outcome.gold_tree.is_some() => "tree".to_owned(),
        (_, Some(count)) => count.to_string(),
        (Judgement::Grammatical, _) => String::new(),
        (Judgement::Required, _) => "must".to_owned(),
        (Judgement::Ungrammatical, _) => "*".to_owned(),
        (Judgement::Unjudged, _) => "?".to_owned(),
    }
}

fn standing(outcome: &Outcome) -> Standing {
    let is_uncovered = outcome.judgement.is_grammatical()
        && outcome.expected_parses.is_none()
        && outcome.status != Status::Parsed;
    match outcome.verdict {
        _ if outcome.left_out => Standing::Neutral,
        Verdict::KnownFailure => Standing::Known,
        Verdict::Failed => Standing::Bad,
        _ if outcome.judgement == Judgement::Unjudged => Standing::Neutral,
        _ if is_uncovered || outcome.gold_licensed == Some(false) => Standing::Bad,
        _ => Standing::Good,
    }
}

pub(super) fn results(context: &Context, asked: Asked) -> Answer<Results> {
    let unit = unit(context)?;
    let found = unit.results(
        Duration::from_millis(asked.patience.into()),
        &context.cancellation,
    );
    let mut results = Results {
        is_final: found.is_final,
        broken: unit.workbench().is_none().then(|| broken_part(unit)),
        ..Results::default()
    };
    let skipped = found.run.iter().flat_map(|run| &run.skipped);
    for problem in found
        .problems
        .iter()
        .chain(skipped)
        .filter(|it| it.is_error())
        .take(5)
    {
        let line = problem
            .line()
            .map_or(String::new(), |line| format!(":{line}"));
        let file = problem.file().unwrap_or_default();
        results
            .problems
            .push(unit.shorten(&format!("{file}{line}: {}", problem.worded(KEYS).message())));
    }
    let Some(run) = found.run else {
        return Ok(results);
    };
    let faults = faults(&run);
    let mut files = IndexSet::new();
    for outcome in &run.sentences {
        let fault = faults.get(&outcome.index).map(|own| own[0].message.clone());
        results.rows.push(Row(
            files.insert_full(&outcome.file).0,
            outcome.line,
            outcome.phenomenon.clone(),
            outcome
                .written
                .clone()
                .unwrap_or_else(|| outcome.words.join(" ")),
            demand(outcome),
            outcome.result_with_gold(),
            if fault.is_some() {
                Standing::Bad
            } else {
                standing(outcome)
            },
            fault,
        ));
    }
    for name in files {
        let real = unit.key(&**name);
        results.files.push(File {
            uri: uri_of(&real),
            name: name_in(unit, &real),
            is_suite: found.suites.iter().any(|suite| **suite == **name),
        });
    }
    results.planned = run.planned;
    (results.coverage, results.overgeneration) = (run.summary.coverage, run.summary.overgeneration);
    Ok(results)
}
