//! Renders the result of the `parse` command for one sentence: a status line, probabilities and
//! trees. This module also writes trees in Penn Treebank notation.

use std::fmt::Write;

use crate::eval::{ParseReport, ParseStatus, ReportedTree, Run, describe_count};
use crate::grammar::Decoding;
use crate::option_names::OptionId;
use crate::report::draw::{Picture, TerminalCanvas, TreeStyle};
use crate::report::formatting::escape::terminal;
use crate::report::formatting::{percent, probability};
use crate::source::{OptionNames, abbreviated_list};
use crate::tree::Tree;

/// The placeholder in a file of trees for a sentence that has no parse.
const NO_TREE: &str = "(())";

/// Renders each tree in Penn Treebank notation on its own line.
pub(crate) fn penn(report: &ParseReport) -> String {
    if report.trees.is_empty() {
        format!("{NO_TREE}\n")
    } else {
        report
            .trees
            .iter()
            .map(|reported_tree| format!("{}\n", reported_tree.penn))
            .collect()
    }
}

/// Renders each sentence's best tree, with one line per sentence.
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
    abbreviated_list(words.iter().map(|word| format!("`{word}`")), 10)
}

/// Describes the result in one line.
pub(crate) fn status_line(report: &ParseReport) -> String {
    let mut line = match (report.status, &report.parses) {
        (ParseStatus::Parsed, Some(count)) => describe_count(count),
        (ParseStatus::Parsed, None) => format!("parsed ({} does not count parses)", report.parser),
        (ParseStatus::UnknownWords, _) => {
            let ending = if report.unknown_words.len() > 1 {
                "s"
            } else {
                ""
            };
            format!("unknown word{ending} {}", quoted(&report.unknown_words))
        }
        (ParseStatus::NoParse, _) => "no parse".to_owned(),
        // A rule kept building larger feature structures, so the sentence's length is not the
        // cause.
        (ParseStatus::TooLong, _) if report.has_run_away => "no count".to_owned(),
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

/// Returns the caveat that reports attach to trees that were chosen by max-rule decoding. That
/// decoding ranks trees by the posterior probabilities of their rules, and prunes the chart.
pub(crate) fn max_rule_caveat(option_names: OptionNames) -> String {
    let exact = option_names.name_of(OptionId::Decode.with_value("viterbi"));
    format!("by max-rule decoding, which prunes, and so is approximate; {exact} is exact")
}

fn probability_and_log(logprob: f64) -> String {
    format!("probability {} (log {logprob:.4})", probability(logprob))
}

/// Returns a tree's caption: its rank, its probability, and its share of the sentence's
/// probability.
pub(crate) fn caption(rank: usize, reported_tree: &ReportedTree) -> String {
    let mut caption = format!("{rank}.");
    if let Some(logprob) = reported_tree.logprob {
        _ = write!(caption, " {}", probability_and_log(logprob));
    }
    if let Some(share) = reported_tree.share {
        let share = if share < 0.001 {
            probability(share.ln())
        } else {
            percent(100.0 * share)
        };
        _ = write!(caption, ", {share} of the sentence's");
    }
    caption
}

/// Renders a bracketed tree with its features, followed by the semantic formulas of its root.
fn bracketed_with_formulas(tree: &Tree, width: usize) -> String {
    let mut text = tree.indented_with_features(width);
    for formula in tree.semantics_lines() {
        _ = write!(text, "\n  {formula}");
    }
    text
}

/// Renders the whole report. With `echo`, the output starts with the sentence and ends with a blank
/// line.
pub(crate) fn text(
    report: &ParseReport,
    style: TreeStyle,
    width: usize,
    option_names: OptionNames,
    echo: bool,
) -> String {
    let mut out = if echo {
        format!("{}\n", report.words.join(" "))
    } else {
        String::new()
    };
    out += &status_line(report);
    let shown_count = report.trees.len();
    if shown_count > 0
        && let Some(count) = &report.parses
        && count.to_u64() != Some(shown_count as u64)
    {
        if report.has_ranked_all {
            _ = write!(out, "; showing the {shown_count} that pruning left");
        } else {
            _ = write!(
                out,
                "; showing {shown_count} (see {})",
                option_names.name_of(OptionId::MaxTrees)
            );
        }
    }
    out.push('\n');
    if shown_count > 0 && report.decode == Decoding::MaxRule {
        _ = writeln!(out, "ranked {}", max_rule_caveat(option_names));
    }
    if let Some(inside) = report.inside_logprob {
        _ = writeln!(out, "sentence {}", probability_and_log(inside));
    }
    let mut canvas = TerminalCanvas::new(width);
    for (rank, reported_tree) in (1..).zip(&report.trees) {
        if style != TreeStyle::Bracketed {
            out.push('\n');
        }
        if reported_tree.logprob.is_some() {
            _ = writeln!(out, "{}", caption(rank, reported_tree));
        }
        let tree = match style {
            TreeStyle::Bracketed => bracketed_with_formulas(&reported_tree.penn, usize::MAX),
            TreeStyle::Indented => bracketed_with_formulas(&reported_tree.penn, 0),
            TreeStyle::Drawn => canvas.draw(&[Picture::new(&reported_tree.penn, "")]),
        };
        _ = writeln!(out, "{tree}");
        for (step_index, sentential_form) in reported_tree.derivation.iter().flatten().enumerate() {
            _ = writeln!(
                out,
                "{} {}",
                if step_index == 0 { "   " } else { "  ⇒" },
                sentential_form
            );
        }
    }
    if let Some(note) = canvas.note(option_names) {
        _ = writeln!(out, "\n{note}");
    }
    if echo {
        out.push('\n');
    }
    terminal(&out).into_owned()
}
