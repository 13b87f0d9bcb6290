//! Renders PARSEVAL scores in the layout of the EVALB program: a heading, a row for each sentence,
//! and a summary. The layout matches EVALB column for column, because scripts parse it.

use std::fmt::Write;

use crate::eval::{ParsevalScore, SentenceScore};

fn separator_line() -> String {
    "=".repeat(76)
}

pub(crate) fn evalb_heading() -> String {
    format!(
        "  Sent.                        Matched  Bracket   Cross        Correct Tag\n \
         ID  Len.  Stat. Recal  Prec.  Bracket gold test Bracket Words  Tags Accracy\n{}\n",
        separator_line()
    )
}

/// Renders one sentence's row. `id` is the sentence's number.
pub(crate) fn evalb_row(id: usize, sentence_score: &SentenceScore) -> String {
    let brackets = sentence_score.brackets;
    let status = sentence_score.status as u8;
    let mut out = format!(
        "{id:4}  {:3}    {status}  {:6.2} {:6.2}",
        sentence_score.length,
        brackets.recall(),
        brackets.precision()
    );
    _ = write!(
        out,
        "   {:3}    {:3}  {:3}    {:3}",
        brackets.matched, brackets.gold, brackets.test, sentence_score.crossing
    );
    _ = writeln!(
        out,
        "   {:4}  {:4}   {:6.2}",
        sentence_score.words,
        sentence_score.correct_tags,
        sentence_score.tagging_accuracy()
    );
    out
}

pub(crate) fn evalb_summary(score: &ParsevalScore) -> String {
    let mut out = String::new();
    let separator = separator_line();
    let all = &score.all;
    let brackets = all.brackets;
    _ = write!(
        out,
        "{separator}\n{:22.2} {:6.2} {:6} {:5} {:5}",
        brackets.recall(),
        brackets.precision(),
        brackets.matched,
        brackets.gold,
        brackets.test
    );
    _ = writeln!(
        out,
        "  {:5}  {:5} {:5}   {:6.2}\n=== Summary ===",
        all.crossing, all.words, all.correct_tags, all.tagging_accuracy
    );
    for (title, totals) in [
        ("All".to_owned(), all),
        (format!("len<={}", score.cutoff_length), &score.cutoff),
    ] {
        _ = writeln!(out, "\n-- {title} --");
        for (kind, count) in [
            ("", totals.sentences),
            ("Error ", totals.errors),
            ("Skip  ", totals.skipped),
            ("Valid ", totals.valid),
        ] {
            _ = writeln!(out, "{:26}= {count:6}", format!("Number of {kind}sentence"));
        }
        for (name, rate) in [
            ("Bracketing Recall", totals.brackets.recall()),
            ("Bracketing Precision", totals.brackets.precision()),
            ("Bracketing FMeasure", totals.brackets.f1()),
            ("Complete match", totals.exact_match),
            ("Average crossing", totals.average_crossing),
            ("No crossing", totals.no_crossing),
            ("2 or less crossing", totals.two_or_less_crossing),
            ("Tagging accuracy", totals.tagging_accuracy),
        ] {
            _ = writeln!(out, "{name:26}= {rate:6.2}");
        }
    }
    out
}
