//! PARSEVAL figures, and the trees that differ. `evalb` has the same figures in EVALB's layout.

mod evalb;

use similar::TextDiff;

pub(crate) use self::evalb::{evalb_heading, evalb_row, evalb_summary};
use crate::eval::{Figures, Labels, Pair, Row, RowStatus, Score};
use crate::report::formatting::number;
use crate::report::{Page, Table, place};
use crate::tree::{Normalize, Tree};

/// A row of the table: its name, and how to find its figure.
type Measure<T> = (&'static str, fn(&Figures) -> T);

const COUNTS: [Measure<usize>; 3] = [
    ("Sentences", |figures| figures.sentences),
    ("  with different words", |figures| figures.errors),
    ("  with no test tree", |figures| figures.skipped),
];

const RATES: [Measure<f64>; 8] = [
    ("Recall", |figures| figures.brackets.recall()),
    ("Precision", |figures| figures.brackets.precision()),
    ("F1", |figures| figures.brackets.f1()),
    ("Exact match", |figures| figures.exact_match),
    ("Average crossing", |figures| figures.average_crossing),
    ("No crossing", |figures| figures.no_crossing),
    ("2 or fewer crossing", |figures| {
        figures.two_or_less_crossing
    }),
    ("Tagging accuracy", |figures| figures.tagging_accuracy),
];

/// It ends with the heading of the sentences with different words, if there are any, for their list
/// to follow.
pub(crate) fn page(score: &Score, rows: usize) -> Page {
    let mut page = Page::default();
    let mut table = Table::new([
        "".to_owned(),
        ">All".to_owned(),
        format!(">Up to {} words", score.cutoff_length),
        ">Strict".to_owned(),
    ]);
    let columns = [&score.all, &score.cutoff, &score.strict];
    for (name, count) in COUNTS {
        let [all, cutoff, strict] = columns.map(|figures| number(count(figures)));
        table.row([name.to_owned(), all, cutoff, strict]);
    }
    for (name, rate) in RATES {
        let [all, cutoff, strict] = columns.map(|figures| format!("{:.2}", rate(figures)));
        table.row([name.to_owned(), all, cutoff, strict]);
    }
    page.table(table);
    page.line(
        "The first two columns are EVALB's, which leave out sentences with different words or no \
         test tree. Strict charges those their gold brackets, and deletes punctuation by the \
         gold tags.",
    );
    page.table(labels(&score.labels, rows.saturating_add(2)));
    if score.all.errors > 0 {
        page.heading(format!(
            "Sentences with different words or a broken test tree ({})",
            number(score.all.errors)
        ));
    }
    page
}

/// How a pair's words differ, if they do.
pub(crate) fn error(row: &Row, pair: &Pair) -> Option<String> {
    Some(format!(
        "{}: {}",
        place(&pair.file, pair.line),
        row.problem.as_ref()?
    ))
}

/// The commonest labels first.
pub(in crate::report) fn labels(labels: &Labels, rows: usize) -> Table {
    let mut sorted: Vec<_> = labels.iter().collect();
    sorted.sort_by_key(|(_, counts)| std::cmp::Reverse(counts.gold));
    let mut table = Table::new(["Label", ">Gold", ">Found", ">Precision", ">Recall", ">F1"]);
    for (label, counts) in sorted.into_iter().take(rows) {
        table.row([
            label.clone(),
            number(counts.gold),
            number(counts.test),
            format!("{:.2}", counts.precision()),
            format!("{:.2}", counts.recall()),
            format!("{:.2}", counts.f1()),
        ]);
    }
    if labels.len() > rows {
        table.row([format!("{} more", labels.len() - rows)]);
    }
    table
}

/// Two trees as a unified diff of their indented forms.
pub(super) fn tree_diff(old: &Tree, new: &Tree) -> String {
    let (old, new) = (old.indented(0) + "\n", new.indented(0) + "\n");
    let diff = TextDiff::from_lines(&old, &new)
        .unified_diff()
        .context_radius(2)
        .to_string();
    let mut lines = Vec::new();
    for line in diff.lines() {
        if !line.starts_with("@@") {
            lines.push(line);
        } else if !lines.is_empty() {
            lines.push(" …");
        }
    }
    lines.join("\n")
}

/// The `nth` pair, if it differs in a bracket or a tag.
pub(crate) fn difference(nth: usize, row: &Row, pair: &Pair) -> Option<Page> {
    if row.is_exact() && row.correct_tags >= row.words {
        return None;
    }
    let what = match row.status {
        RowStatus::Valid => {
            format!(
                "recall {:.2}, precision {:.2}; - gold, + test",
                row.brackets.recall(),
                row.brackets.precision()
            )
        }
        RowStatus::Error => "different words; - gold, + test".to_owned(),
        RowStatus::Skipped => "no test tree".to_owned(),
    };
    let mut page = Page::default();
    page.heading(format!(
        "Sentence {nth} ({}): {what}",
        place(&pair.file, pair.line)
    ));
    let plain = |tree: &Tree| Normalize::default().apply(tree.clone(), &|_| false);
    page.verbatim(if row.status == RowStatus::Skipped {
        pair.gold.leaves().join(" ")
    } else {
        tree_diff(&plain(&pair.gold), &plain(&pair.test))
    });
    Some(page)
}
