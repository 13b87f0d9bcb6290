//! What `parse` found for one sentence.

use std::fmt::Write;

use crate::eval::{Report, ReportedTree, Run, Status, describe_count};
use crate::grammar::Decoding;
use crate::option_names::Setting;
use crate::report::draw::{Canvas, Picture, Style};
use crate::report::formatting::escape::terminal;
use crate::report::formatting::{percent, probability};
use crate::source::{Naming, some_of};
use crate::tree::Tree;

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
    let mut out = String::new();
    for outcome in &run.sentences {
        match &outcome.best_tree {
            Some(tree) => _ = writeln!(out, "{tree}"),
            None => _ = writeln!(out, "{NO_TREE}"),
        }
    }
    out
}

fn quoted(words: &[String]) -> String {
    some_of(words.iter().map(|word| format!("`{word}`")), 10)
}

/// The result in one line.
pub(crate) fn verdict(report: &Report) -> String {
    let mut line = match (report.status, &report.parses) {
        (Status::Parsed, Some(count)) => describe_count(count),
        (Status::Parsed, None) => format!("parsed ({} does not count parses)", report.parser),
        (Status::UnknownWords, _) => {
            let ending = if report.unknown_words.len() > 1 {
                "s"
            } else {
                ""
            };
            format!("unknown word{ending} {}", quoted(&report.unknown_words))
        }
        (Status::NoParse, _) => "no parse".to_owned(),
        (Status::TooLong, _) if report.has_run_away => "no count".to_owned(),
        (status, _) => status.to_string().replace('-', " "),
    };
    if report.cyclic
        && let Some(count) = &report.parses
        && !count.is_infinite()
    {
        line.push_str(", and endlessly many more that go round a cycle");
    }
    if let Some(reason) = &report.reason {
        _ = write!(line, ": {reason}");
    }
    if !report.guessed_words.is_empty() {
        _ = write!(line, " (guessing at {})", quoted(&report.guessed_words));
    }
    line
}

/// What a report says of trees that max-rule decoding chose.
pub(crate) fn approximation(naming: Naming) -> String {
    let exact = naming.of(Setting::Decode.given("viterbi"));
    format!("by max-rule decoding, which prunes, and so is approximate; {exact} is exact")
}

fn probability_and_log(logprob: f64) -> String {
    format!("probability {} (log {logprob:.4})", probability(logprob))
}

pub(crate) fn caption(nth: usize, found: &ReportedTree) -> String {
    let mut caption = format!("{nth}.");
    if let Some(logprob) = found.logprob {
        _ = write!(caption, " {}", probability_and_log(logprob));
    }
    if let Some(share) = found.share {
        let share = if share < 0.001 {
            probability(share.ln())
        } else {
            percent(100.0 * share)
        };
        _ = write!(caption, ", {share} of the sentence's");
    }
    caption
}

/// A tree in brackets with any features in its labels, and the root's formulas under it.
fn with_meanings(tree: &Tree, width: usize) -> String {
    let mut text = tree.indented_with_features(width);
    for meaning in tree.meanings() {
        _ = write!(text, "\n  {meaning}");
    }
    text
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
        && let Some(count) = &report.parses
        && count.to_u64() != Some(shown as u64)
    {
        if report.has_ranked_all {
            _ = write!(out, "; showing the {shown} that pruning left");
        } else {
            _ = write!(
                out,
                "; showing {shown} (see {})",
                naming.of(Setting::MaxTrees)
            );
        }
    }
    out.push('\n');
    if shown > 0 && report.decode == Decoding::MaxRule {
        _ = writeln!(out, "ranked {}", approximation(naming));
    }
    if let Some(inside) = report.inside_logprob {
        _ = writeln!(out, "sentence {}", probability_and_log(inside));
    }
    let mut canvas = Canvas::new(width);
    for (nth, found) in (1..).zip(&report.trees) {
        if style != Style::Bracketed {
            out.push('\n');
        }
        if found.logprob.is_some() {
            _ = writeln!(out, "{}", caption(nth, found));
        }
        let tree = match style {
            Style::Bracketed => with_meanings(&found.penn, usize::MAX),
            Style::Indented => with_meanings(&found.penn, 0),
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
