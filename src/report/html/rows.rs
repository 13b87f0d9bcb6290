//! Builds the table of sentences in the HTML report. Each row expands to show the sentence's trees
//! and, if the sentence failed, an explanation.
//!
//! A starred sentence is marked as ungrammatical. A gold tree is the tree that a treebank gives a
//! sentence.

use std::sync::Arc;

use super::blocks;
use super::text::Linker;
use crate::algorithms::IndirectSort;
use crate::corpus::Judgement;
use crate::eval::{MAX_EXPLAINED_FAILURES, Outcome, ParseStatus, Run, SentenceDetail, Verdict};
use crate::option_names::OptionId;
use crate::report::draw::{self, Picture};
use crate::report::formatting::{number, numbers};
use crate::report::{format_location, why};
use crate::source::{InterfaceTerm, plural};
use crate::tree::Tree;

const MAX_ROWS: usize = 10_000;
/// The limit on the total size of the drawings and explanations in all rows.
const MAX_DETAIL_BYTES: usize = 6 << 20;

pub(super) struct SentenceRow {
    /// The sentence's number in the corpus, from 1.
    pub number: usize,
    pub file: Arc<str>,
    pub line: usize,
    pub id: Option<String>,
    pub sentence: String,
    pub gloss: Option<String>,
    pub translation: Option<String>,
    pub phenomenon: String,
    /// The number of words.
    pub words: usize,
    pub result: String,
    /// The space-separated keywords by which the page's filter selects the row.
    pub kinds: String,
    pub tone: ResultTone,
    pub parses: String,
    /// The base-10 logarithm of the parse count, which is the column's sort key.
    pub parses_log: String,
    /// Whether the grammar can derive the gold tree: "yes", "no", or empty if there is no gold
    /// tree.
    pub gold: &'static str,
    /// The content that is shown when the row is expanded.
    pub html: String,
}

/// The colour class of a result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ResultTone {
    Plain,
    Good,
    Warn,
    Bad,
}

impl ResultTone {
    /// Returns the name of the CSS class.
    pub fn class(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::Good => "good",
            Self::Warn => "warn",
            Self::Bad => "bad",
        }
    }
}

fn is_starred(outcome: &Outcome) -> bool {
    outcome.judgement == Judgement::Ungrammatical
}

/// Returns whether the sentence has a failed expectation or a known-failure mark, or is grammatical
/// but did not parse.
fn needs_attention(outcome: &Outcome) -> bool {
    outcome.verdict != Verdict::Fine
        || (outcome.status != ParseStatus::Parsed && outcome.judgement.is_grammatical())
}

/// Builds the rows in corpus order. If the limits on rows or size are reached, sentences that need
/// attention have priority, and a note is added to `omissions`.
pub(super) fn rows(
    run: &Run,
    linker: &mut Linker<'_>,
    omissions: &mut Vec<String>,
) -> Vec<SentenceRow> {
    let mut by_priority: Vec<&Outcome> = run.sentences.iter().collect();
    by_priority.indirect_sort_by_key(|outcome| !needs_attention(outcome));
    if by_priority.len() > MAX_ROWS {
        omissions.push(format!(
            "The table has {} of the {}, failures first; {} has them all.",
            number(MAX_ROWS),
            plural(by_priority.len(), "sentence"),
            run.naming.name_of(OptionId::Format.with_value("csv"))
        ));
        by_priority.truncate(MAX_ROWS);
    }
    let mut rows = Vec::new();
    let mut detail_bytes = 0;
    let mut undrawn_count = 0;
    for outcome in by_priority {
        let detail_html = if detail_bytes < MAX_DETAIL_BYTES {
            render_detail(outcome, run.grammar.weighted, linker)
        } else {
            undrawn_count += 1;
            "<p class=\"note\">Its trees were left out, to keep this page quick.</p>".to_owned()
        };
        detail_bytes += detail_html.len();
        let facts = linker.html(&summary_line(outcome));
        rows.push(build_row(
            outcome,
            format!("<p class=\"note\">{facts}</p>{detail_html}"),
        ));
    }
    rows.indirect_sort_by_key(|row| row.number);

    let why_command = run.naming.name_of(InterfaceTerm::Operation("why"));
    if undrawn_count > 0 {
        omissions.push(format!(
            "{} open to no drawing; {why_command} draws any one.",
            plural(undrawn_count, "row")
        ));
    }
    let unexplained_count = run
        .sentences
        .iter()
        .filter(|outcome| outcome.status.is_rejection() && outcome.detail.is_none())
        .count();
    if unexplained_count > 0 && run.explain.is_some() {
        omissions.push(format!(
            "At most {MAX_EXPLAINED_FAILURES} failures are explained, which leaves {}; \
             {why_command} explains any one.",
            number(unexplained_count)
        ));
    }
    rows
}

/// Returns the first line of an expanded row.
fn summary_line(outcome: &Outcome) -> String {
    let mut facts = vec![format_location(&outcome.file, outcome.line)];
    if let Some(message) = outcome.unmet_expectation() {
        facts.push(message);
    }
    if let Some(reason) = &outcome.reason {
        facts.push(reason.clone());
    }
    if !outcome.guessed_words.is_empty() {
        facts.push(format!("guessed at: {}", outcome.guessed_words.join(", ")));
    }
    facts.join(" · ")
}

/// Builds one row. `html` is the content of the expanded row.
fn build_row(outcome: &Outcome, html: String) -> SentenceRow {
    let (tone, result) = tone_and_label(outcome);
    // The column is sorted by the logarithm. A count of zero gets the key -1, a missing count gets
    // -2, and an infinite count gets 1e9.
    let (parses, parses_log) = match &outcome.parses {
        Some(count) => (numbers::count(count), count.log10().clamp(-1.0, 1e9)),
        None => ("–".to_owned(), -2.0),
    };
    SentenceRow {
        number: outcome.index + 1,
        file: Arc::clone(&outcome.file),
        line: outcome.line,
        id: outcome.id.clone(),
        gloss: outcome.gloss.clone(),
        translation: outcome.translation.as_deref().map(quoted),
        sentence: if outcome.words.is_empty() {
            "(the empty sentence)".to_owned()
        } else {
            outcome.marked_text()
        },
        phenomenon: outcome.phenomenon.as_deref().unwrap_or_default().to_owned(),
        words: outcome.words.len(),
        result,
        kinds: filter_keywords(outcome),
        tone,
        parses,
        parses_log: format!("{parses_log:.6}"),
        gold: match outcome.gold_licensed {
            Some(true) => "yes",
            Some(false) => "no",
            None => "",
        },
        html,
    }
}

/// Puts a translation in quotation marks, unless the corpus already did.
fn quoted(translation: &str) -> String {
    if translation.starts_with(['‘', '\'', '“', '"', '`']) {
        translation.to_owned()
    } else {
        format!("‘{translation}’")
    }
}

fn filter_keywords(outcome: &Outcome) -> String {
    let mut kinds = Vec::new();
    for (kind, applies) in [
        ("parsed", outcome.status == ParseStatus::Parsed),
        ("unparsed", outcome.status != ParseStatus::Parsed),
        ("attention", needs_attention(outcome)),
        ("ambiguous", outcome.parses > Some(1.into())),
        ("starred", is_starred(outcome)),
        ("unlicensed", outcome.gold_licensed == Some(false)),
    ] {
        if applies {
            kinds.push(kind);
        }
    }
    kinds.join(" ")
}

fn tone_and_label(outcome: &Outcome) -> (ResultTone, String) {
    let status = outcome.status.to_string().replace('-', " ");
    match outcome.verdict {
        Verdict::Failed => (ResultTone::Bad, format!("failed: {status}")),
        Verdict::KnownFailure => (ResultTone::Warn, "known failure".to_owned()),
        Verdict::NowPasses => (ResultTone::Warn, "now passes".to_owned()),
        Verdict::Fine if needs_attention(outcome) && outcome.expected_parses.is_none() => {
            (ResultTone::Warn, status)
        }
        Verdict::Fine if outcome.status == ParseStatus::Parsed => (ResultTone::Good, status),
        Verdict::Fine if is_starred(outcome) && outcome.status.is_rejection() => {
            (ResultTone::Plain, "rejected".to_owned())
        }
        Verdict::Fine => (ResultTone::Plain, status),
    }
}

/// Renders the content of an expanded row: the explanation of a failure, if there is one, and the
/// sentence's trees.
fn render_detail(outcome: &Outcome, weighted: bool, linker: &mut Linker<'_>) -> String {
    let mut html = String::new();
    if let Some(SentenceDetail::Failure(failure)) = &outcome.detail {
        let page = why::failure(failure, &outcome.words, is_starred(outcome), usize::MAX);
        html += &blocks::page(&page, linker);
    }
    html += &blocks::page(
        &why::missing_local_trees(&outcome.missing_rules, &outcome.words),
        linker,
    );

    let gold = match (&outcome.gold_tree, &outcome.best_tree) {
        (Some(gold), Some(best)) => Some(gold.unwrapped_to_match(best)),
        (gold, _) => gold.clone(),
    };
    let mut pictures = pictures(outcome, gold.as_ref(), weighted);
    if pictures.len() > 1 {
        html.push_str(
            "<p class=\"note\">Nodes that only one of the trees has are \
             <span class=\"mark\">marked</span>.</p>",
        );
    }
    draw::highlight_differences(&mut pictures);
    html.push_str("<div class=\"trees\">");
    for picture in pictures {
        let svg = draw::svg(&[vec![picture]], false);
        html += &format!("<div class=\"scroll\" tabindex=\"0\">{svg}</div>");
    }
    html + "</div>"
}

/// Returns the captioned trees to draw. If the gold tree equals the best tree, the tree is drawn
/// only once.
fn pictures<'a>(outcome: &'a Outcome, gold: Option<&'a Tree>, weighted: bool) -> Vec<Picture<'a>> {
    let is_unambiguous = outcome.parses == Some(1.into());
    let (first_caption, second_caption) = if weighted {
        ("Best tree", "Second best")
    } else {
        ("One parse", "Another")
    };
    let mut pictures = Vec::new();
    if let Some(best) = &outcome.best_tree
        && gold == Some(best)
    {
        let caption = if weighted || is_unambiguous {
            "Gold tree, and the parser's"
        } else {
            "Gold tree"
        };
        pictures.push(Picture::new(best, caption));
    } else {
        if let Some(gold) = gold {
            pictures.push(Picture::new(gold, "Gold tree"));
        }
        if let Some(best) = &outcome.best_tree {
            let caption = if is_unambiguous {
                "The only parse"
            } else {
                first_caption
            };
            pictures.push(Picture::new(best, caption));
        }
    }
    if let Some(SentenceDetail::SecondBestTree(second_best)) = &outcome.detail {
        pictures.push(Picture::new(second_best, second_caption));
    }
    pictures
}
