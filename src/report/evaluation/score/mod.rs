//! Renders PARSEVAL scores as tables, and the differences between gold and test trees as diffs. The
//! `evalb` submodule renders the same scores in the layout of the EVALB program.
//!
//! The gold tree is the correct tree, and the test tree is a parser's output. The strict scores
//! count the gold brackets of a sentence with no usable test tree as missed, whereas EVALB excludes
//! such a sentence.

mod evalb;

use similar::group_diff_ops;

pub(crate) use self::evalb::{evalb_heading, evalb_row, evalb_summary};
use crate::algorithms::{IndirectSort, diff_lines};
use crate::eval::{
    CountsByLabel, ParsevalScore, ParsevalTotals, ScoreStatus, SentenceScore, TreePair,
};
use crate::report::formatting::number;
use crate::report::{Page, Table, format_location};
use crate::tree::{NormalizeOptions, Tree};

/// A row of the score table: its name, and the function that extracts its value.
type MetricRow<T> = (&'static str, fn(&ParsevalTotals) -> T);

const COUNTS: [MetricRow<usize>; 3] = [
    ("Sentences", |totals| totals.sentences),
    ("  with different words", |totals| totals.errors),
    ("  with no test tree", |totals| totals.skipped),
];

const RATES: [MetricRow<f64>; 8] = [
    ("Recall", |totals| totals.brackets.recall()),
    ("Precision", |totals| totals.brackets.precision()),
    ("F1", |totals| totals.brackets.f1()),
    ("Exact match", |totals| totals.exact_match),
    ("Average crossing", |totals| totals.average_crossing),
    ("No crossing", |totals| totals.no_crossing),
    ("2 or fewer crossing", |totals| totals.two_or_less_crossing),
    ("Tagging accuracy", |totals| totals.tagging_accuracy),
];

/// Renders the totals and the scores by label. If any sentences have errors, the page ends with a
/// heading for them, and the caller prints their list.
pub(crate) fn page(score: &ParsevalScore, row_limit: usize) -> Page {
    let mut page = Page::default();
    let mut table = Table::new([
        "".to_owned(),
        ">All".to_owned(),
        format!(">Up to {} words", score.cutoff_length),
        ">Strict".to_owned(),
    ]);
    let columns = [&score.all, &score.cutoff, &score.strict];
    for (name, count) in COUNTS {
        let [all, cutoff, strict] = columns.map(|totals| number(count(totals)));
        table.row([name.to_owned(), all, cutoff, strict]);
    }
    for (name, rate) in RATES {
        let [all, cutoff, strict] = columns.map(|totals| format!("{:.2}", rate(totals)));
        table.row([name.to_owned(), all, cutoff, strict]);
    }
    page.table(table);
    page.line(
        "The first two columns are EVALB's, which leave out sentences with different words or no \
         test tree. Strict charges those their gold brackets, and deletes punctuation by the \
         gold tags.",
    );
    page.table(labels(&score.labels, row_limit.saturating_add(2)));
    if score.all.errors > 0 {
        page.heading(format!(
            "Sentences with different words or a broken test tree ({})",
            number(score.all.errors)
        ));
    }
    page
}

/// Returns a located message if the two trees have different words or the test tree cannot be read.
pub(crate) fn error_line(sentence_score: &SentenceScore, pair: &TreePair) -> Option<String> {
    Some(format!(
        "{}: {}",
        format_location(&pair.file, pair.line),
        sentence_score.problem.as_ref()?
    ))
}

/// Renders the scores by label, with the most frequent gold labels first.
pub(in crate::report) fn labels(labels: &CountsByLabel, row_limit: usize) -> Table {
    let mut sorted: Vec<_> = labels.iter().collect();
    sorted.indirect_sort_by_key(|(_, counts)| std::cmp::Reverse(counts.gold));
    let mut table = Table::new(["Label", ">Gold", ">Found", ">Precision", ">Recall", ">F1"]);
    for (label, counts) in sorted.into_iter().take(row_limit) {
        table.row([
            label.clone(),
            number(counts.gold),
            number(counts.test),
            format!("{:.2}", counts.precision()),
            format!("{:.2}", counts.recall()),
            format!("{:.2}", counts.f1()),
        ]);
    }
    if labels.len() > row_limit {
        table.row([format!("{} more", labels.len() - row_limit)]);
    }
    table
}

/// Renders a unified diff of the indented forms of two trees. An ellipsis separates the hunks.
pub(super) fn tree_diff(old: &Tree, new: &Tree) -> String {
    const CONTEXT_LINES: usize = 2;
    // A width of 0 puts each phrase on its own line.
    let (old, new) = (old.indented(0), new.indented(0));
    let (old, new) = (Vec::from_iter(old.lines()), Vec::from_iter(new.lines()));
    let mut lines = Vec::new();
    for hunk in group_diff_ops(diff_lines(&old, &new, None), CONTEXT_LINES) {
        if !lines.is_empty() {
            lines.push(" …".to_owned());
        }
        let changes = hunk.iter().flat_map(|step| step.iter_changes(&old, &new));
        lines.extend(changes.map(|change| format!("{}{}", change.tag(), change.value())));
    }
    lines.join("\n")
}

/// Renders a sentence's differences, if its trees differ in a bracket or a tag.
pub(crate) fn difference(
    sentence_number: usize,
    sentence_score: &SentenceScore,
    pair: &TreePair,
) -> Option<Page> {
    if sentence_score.is_exact() && sentence_score.correct_tags >= sentence_score.words {
        return None;
    }
    let summary = match sentence_score.status {
        ScoreStatus::Valid => {
            format!(
                "recall {:.2}, precision {:.2}; - gold, + test",
                sentence_score.brackets.recall(),
                sentence_score.brackets.precision()
            )
        }
        ScoreStatus::Error => "different words; - gold, + test".to_owned(),
        ScoreStatus::Skipped => "no test tree".to_owned(),
    };
    let mut page = Page::default();
    page.heading(format!(
        "Sentence {sentence_number} ({}): {summary}",
        format_location(&pair.file, pair.line)
    ));
    let normalize = |tree: &Tree| NormalizeOptions::default().apply(tree.clone(), &|_| false);
    page.verbatim(if sentence_score.status == ScoreStatus::Skipped {
        pair.gold.leaves().join(" ")
    } else {
        tree_diff(&normalize(&pair.gold), &normalize(&pair.test))
    });
    Some(page)
}
