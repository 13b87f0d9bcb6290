//! PARSEVAL figures, in our layout and in EVALB's.

use std::fmt::Write;

use similar::TextDiff;

use super::numbers::number;
use super::{Page, Table, place};
use crate::eval::{Figures, Labels, Pair, Row, RowStatus, Score};
use crate::tree::{Normalize, Tree};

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
    let mut row = |name: &str, figure: &dyn Fn(&Figures) -> String| {
        table.row(
            [name.to_owned()]
                .into_iter()
                .chain([&score.all, &score.cutoff, &score.strict].map(figure)),
        )
    };
    row("Sentences", &|figures| number(figures.sentences));
    row("  with different words", &|figures| number(figures.errors));
    row("  with no test tree", &|figures| number(figures.skipped));
    type Rate = fn(&Figures) -> f64;
    let rates: [(&str, Rate); 8] = [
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
    rates
        .into_iter()
        .for_each(|(name, rate)| row(name, &|figures| format!("{:.2}", rate(figures))));
    page.table(table);
    page.line("The first two columns are EVALB's, which leave out sentences with different words or no test tree. Strict charges those their gold brackets, and deletes punctuation by the gold tags.");
    page.table(labels(&score.labels, rows.saturating_add(2)));
    if score.all.errors > 0 {
        page.heading(format!(
            "Sentences with different words ({})",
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
pub(super) fn labels(labels: &Labels, rows: usize) -> Table {
    let mut sorted: Vec<_> = labels.iter().collect();
    sorted.sort_by_key(|(_, counts)| std::cmp::Reverse(counts.gold));
    let row = |(label, counts): (&String, &crate::eval::Brackets)| {
        let rates =
            [counts.precision(), counts.recall(), counts.f1()].map(|rate| format!("{rate:.2}"));
        [label.clone(), number(counts.gold), number(counts.test)]
            .into_iter()
            .chain(rates)
    };
    let mut table = Table::new(["Label", ">Gold", ">Found", ">Precision", ">Recall", ">F1"])
        .rows(sorted.into_iter().take(rows).map(row));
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
    let lines = diff.lines().enumerate().filter_map(|(at, line)| {
        if line.starts_with("@@") {
            (at > 0).then_some(" …")
        } else {
            Some(line)
        }
    });
    lines.collect::<Vec<_>>().join("\n")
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

fn evalb_rule() -> String {
    "=".repeat(76)
}

/// EVALB's report is kept column for column, because scripts read it: this heading, the rows, and
/// the summary.
pub(crate) fn evalb_heading() -> String {
    format!(
        "  Sent.                        Matched  Bracket   Cross        Correct Tag\n \
         ID  Len.  Stat. Recal  Prec.  Bracket gold test Bracket Words  Tags Accracy\n{}\n",
        evalb_rule()
    )
}

pub(crate) fn evalb_row(id: usize, row: &Row) -> String {
    let (found, status) = (row.brackets, row.status as u8);
    let mut out = format!(
        "{id:4}  {:3}    {status}  {:6.2} {:6.2}",
        row.length,
        found.recall(),
        found.precision()
    );
    _ = write!(
        out,
        "   {:3}    {:3}  {:3}    {:3}",
        found.matched, found.gold, found.test, row.crossing
    );
    _ = writeln!(
        out,
        "   {:4}  {:4}   {:6.2}",
        row.words,
        row.correct_tags,
        row.tagging_accuracy()
    );
    out
}

pub(crate) fn evalb_summary(score: &Score) -> String {
    let (mut out, rule) = (String::new(), evalb_rule());
    let (all, found) = (&score.all, score.all.brackets);
    _ = write!(
        out,
        "{rule}\n{:22.2} {:6.2} {:6} {:5} {:5}",
        found.recall(),
        found.precision(),
        found.matched,
        found.gold,
        found.test
    );
    _ = writeln!(
        out,
        "  {:5}  {:5} {:5}   {:6.2}\n=== Summary ===",
        all.crossing, all.words, all.correct_tags, all.tagging_accuracy
    );
    for (title, figures) in [
        ("All".to_owned(), all),
        (format!("len<={}", score.cutoff_length), &score.cutoff),
    ] {
        _ = writeln!(out, "\n-- {title} --");
        for (kind, count) in [
            ("", figures.sentences),
            ("Error ", figures.errors),
            ("Skip  ", figures.skipped),
            ("Valid ", figures.valid),
        ] {
            _ = writeln!(out, "{:26}= {count:6}", format!("Number of {kind}sentence"));
        }
        for (name, rate) in [
            ("Bracketing Recall", figures.brackets.recall()),
            ("Bracketing Precision", figures.brackets.precision()),
            ("Bracketing FMeasure", figures.brackets.f1()),
            ("Complete match", figures.exact_match),
            ("Average crossing", figures.average_crossing),
            ("No crossing", figures.no_crossing),
            ("2 or less crossing", figures.two_or_less_crossing),
            ("Tagging accuracy", figures.tagging_accuracy),
        ] {
            _ = writeln!(out, "{name:26}= {rate:6.2}");
        }
    }
    out
}
