//! What `parse` found for one sentence.

use std::fmt::Write;

use super::draw::{Canvas, Picture, Style};
use super::escape::terminal;
use super::numbers::{percent, probability};
use crate::eval::{Report, ReportedTree, Run, Status, describe_count};
use crate::source::{Naming, Setting, some_of};

/// What stands in a file of trees for a sentence with none.
const NO_TREE: &str = "(())";

pub(crate) fn penn(report: &Report) -> String {
    if report.trees.is_empty() {
        format!("{NO_TREE}\n")
    } else {
        report
            .trees
            .iter()
            .map(|found| format!("{}\n", found.penn))
            .collect()
    }
}

/// Each sentence's best tree, line for line.
pub(crate) fn best_trees(run: &Run) -> String {
    run.sentences
        .iter()
        .map(|outcome| {
            outcome
                .best_tree
                .as_ref()
                .map_or(NO_TREE.to_owned(), ToString::to_string)
                + "\n"
        })
        .collect()
}

/// The result in one line.
pub(crate) fn verdict(report: &Report) -> String {
    let mut line = match (report.status, &report.parses) {
        (Status::Parsed, Some(count)) => describe_count(count),
        (Status::Parsed, None) => format!("parsed ({} does not count parses)", report.parser),
        (Status::UnknownWords, _) => {
            let words = some_of(
                report.unknown_words.iter().map(|word| format!("`{word}`")),
                10,
            );
            format!(
                "unknown word{} {words}",
                if report.unknown_words.len() > 1 {
                    "s"
                } else {
                    ""
                }
            )
        }
        (Status::NoParse, _) => "no parse".to_owned(),
        (status, _) => status.to_string().replace('-', " "),
    };
    if report.cyclic
        && report
            .parses
            .as_ref()
            .is_some_and(|count| !count.is_infinite())
    {
        line.push_str(", and endlessly many more that go round a cycle");
    }
    report
        .reason
        .iter()
        .for_each(|reason| _ = write!(line, ": {reason}"));
    if !report.guessed_words.is_empty() {
        _ = write!(
            line,
            " (guessing at {})",
            some_of(
                report.guessed_words.iter().map(|word| format!("`{word}`")),
                10
            )
        );
    }
    line
}

pub(crate) fn caption(nth: usize, found: &ReportedTree) -> String {
    let mut caption = format!("{nth}.");
    found.logprob.iter().for_each(|&logprob| {
        _ = write!(
            caption,
            " probability {} (log {logprob:.4})",
            probability(logprob)
        )
    });
    found.share.iter().for_each(|&share| {
        _ = write!(
            caption,
            ", {} of the sentence's",
            if share < 0.001 {
                probability(share.ln())
            } else {
                percent(100.0 * share)
            }
        )
    });
    caption
}

pub(crate) fn text(
    report: &Report,
    style: Style,
    width: usize,
    naming: Naming,
    echo: bool,
) -> String {
    let mut out = if echo {
        format!("{}\n", report.words.join(" "))
    } else {
        String::new()
    };
    out += &verdict(report);
    let shown = report.trees.len();
    if shown > 0
        && report
            .parses
            .as_ref()
            .is_some_and(|count| count.to_u64() != Some(shown as u64))
    {
        _ = write!(
            out,
            "; showing {shown} (see {})",
            naming.of(Setting::MaxTrees)
        );
    }
    out.push('\n');
    report.inside_logprob.iter().for_each(|&inside| {
        _ = writeln!(
            out,
            "sentence probability {} (log {inside:.4})",
            probability(inside)
        )
    });
    let mut canvas = Canvas::new(width);
    for (nth, found) in (1..).zip(&report.trees) {
        if style != Style::Bracketed {
            out.push('\n');
        }
        if found.logprob.is_some() {
            _ = writeln!(out, "{}", caption(nth, found));
        }
        let tree = match style {
            Style::Bracketed => found.penn.to_string(),
            Style::Indented => found.penn.indented(0),
            Style::Drawn => canvas.draw(&[Picture::new(&found.penn, "")]),
        };
        _ = writeln!(out, "{tree}");
        for (at, step) in found.derivation.iter().flatten().enumerate() {
            _ = writeln!(out, "{} {}", if at == 0 { "   " } else { "  ⇒" }, step);
        }
    }
    if let Some(note) = canvas.note(naming) {
        _ = writeln!(out, "\n{note}");
    }
    if echo {
        out.push('\n');
    }
    terminal(&out).into_owned()
}
