//! The table of sentences, and what each row opens to.

use std::sync::Arc;

use super::blocks;
use super::text::Links;
use crate::corpus::Judgement;
use crate::eval::{Detail, MOST_EXPLAINED, Outcome, Run, Status, Verdict};
use crate::option_names::Setting;
use crate::report::draw::{self, Picture};
use crate::report::formatting::{number, numbers};
use crate::report::{place, why};
use crate::source::{Term, plural};
use crate::tree::Tree;

const MOST_ROWS: usize = 10_000;
/// The drawings and explanations together stop at this many bytes.
const MOST_DETAIL: usize = 6 << 20;

pub(super) struct Row {
    pub number: usize,
    pub file: Arc<str>,
    pub line: usize,
    pub id: Option<String>,
    pub sentence: String,
    pub gloss: Option<String>,
    pub translation: Option<String>,
    pub phenomenon: String,
    pub words: usize,
    pub result: String,
    /// For the filter.
    pub kinds: String,
    pub tone: Tone,
    pub parses: String,
    pub parses_log: String,
    pub gold: &'static str,
    pub html: String,
}

/// How a result is coloured.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tone {
    Plain,
    Good,
    Warn,
    Bad,
}

impl Tone {
    /// In the style sheet.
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

fn needs_attention(outcome: &Outcome) -> bool {
    outcome.verdict != Verdict::Fine
        || (outcome.status != Status::Parsed && outcome.judgement.is_grammatical())
}

/// When something has to be left out, sentences that need attention are the last to go.
pub(super) fn rows(run: &Run, links: &mut Links<'_>, left_out: &mut Vec<String>) -> Vec<Row> {
    let mut by_need: Vec<&Outcome> = run.sentences.iter().collect();
    by_need.sort_by_key(|outcome| !needs_attention(outcome));
    if by_need.len() > MOST_ROWS {
        left_out.push(format!(
            "The table has {} of the {}, failures first; {} has them all.",
            number(MOST_ROWS),
            plural(by_need.len(), "sentence"),
            run.naming.of(Setting::Format.given("csv"))
        ));
        by_need.truncate(MOST_ROWS);
    }
    let mut rows = Vec::new();
    let mut bytes = 0;
    let mut undrawn = 0;
    for outcome in by_need {
        let more = if bytes < MOST_DETAIL {
            detail(outcome, run.grammar.weighted, links)
        } else {
            undrawn += 1;
            "<p class=\"note\">Its trees were left out, to keep this page quick.</p>".to_owned()
        };
        bytes += more.len();
        let facts = links.html(&facts(outcome));
        rows.push(row(outcome, format!("<p class=\"note\">{facts}</p>{more}")));
    }
    rows.sort_by_key(|row| row.number);

    let why = run.naming.of(Term::Operation("why"));
    if undrawn > 0 {
        left_out.push(format!(
            "{} open to no drawing; {why} draws any one.",
            plural(undrawn, "row")
        ));
    }
    let unexplained = run
        .sentences
        .iter()
        .filter(|outcome| outcome.status.is_rejection() && outcome.detail.is_none())
        .count();
    if unexplained > 0 && run.explain.is_some() {
        left_out.push(format!(
            "At most {MOST_EXPLAINED} failures are explained, which leaves {}; \
             {why} explains any one.",
            number(unexplained)
        ));
    }
    rows
}

/// The first line of an opened row.
fn facts(outcome: &Outcome) -> String {
    let mut facts = vec![place(&outcome.file, outcome.line)];
    if let Some(shortfall) = outcome.shortfall() {
        facts.push(shortfall);
    }
    if let Some(reason) = &outcome.reason {
        facts.push(reason.clone());
    }
    if !outcome.guessed_words.is_empty() {
        facts.push(format!("guessed at: {}", outcome.guessed_words.join(", ")));
    }
    facts.join(" · ")
}

/// `html` is what the row opens to.
fn row(outcome: &Outcome, html: String) -> Row {
    let (tone, result) = result(outcome);
    // The column is sorted by the log, with no count before none, and infinity last.
    let (parses, parses_log) = match &outcome.parses {
        Some(count) => (numbers::count(count), count.log10().clamp(-1.0, 1e9)),
        None => ("–".to_owned(), -2.0),
    };
    Row {
        number: outcome.index + 1,
        file: Arc::clone(&outcome.file),
        line: outcome.line,
        id: outcome.id.clone(),
        gloss: outcome.gloss.clone(),
        translation: outcome.translation.as_deref().map(quoted),
        sentence: if outcome.words.is_empty() {
            "(the empty sentence)".to_owned()
        } else {
            outcome.text()
        },
        phenomenon: outcome.phenomenon.as_deref().unwrap_or_default().to_owned(),
        words: outcome.words.len(),
        result,
        kinds: kinds(outcome),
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

/// A translation stands in quotes, which its table may have given it already.
fn quoted(translation: &str) -> String {
    if translation.starts_with(['‘', '\'', '“', '"', '`']) {
        translation.to_owned()
    } else {
        format!("‘{translation}’")
    }
}

fn kinds(outcome: &Outcome) -> String {
    let mut kinds = Vec::new();
    for (kind, applies) in [
        ("parsed", outcome.status == Status::Parsed),
        ("unparsed", outcome.status != Status::Parsed),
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

fn result(outcome: &Outcome) -> (Tone, String) {
    let status = outcome.status.to_string().replace('-', " ");
    match outcome.verdict {
        Verdict::Failed => (Tone::Bad, format!("failed: {status}")),
        Verdict::KnownFailure => (Tone::Warn, "known failure".to_owned()),
        Verdict::NowPasses => (Tone::Warn, "now passes".to_owned()),
        Verdict::Fine if needs_attention(outcome) && outcome.expected_parses.is_none() => {
            (Tone::Warn, status)
        }
        Verdict::Fine if outcome.status == Status::Parsed => (Tone::Good, status),
        Verdict::Fine if is_starred(outcome) && outcome.status.is_rejection() => {
            (Tone::Plain, "rejected".to_owned())
        }
        Verdict::Fine => (Tone::Plain, status),
    }
}

/// Why a sentence failed, if it did, and its trees.
fn detail(outcome: &Outcome, weighted: bool, links: &mut Links<'_>) -> String {
    let mut html = String::new();
    if let Some(Detail::Failure(failure)) = &outcome.detail {
        let page = why::failure(failure, &outcome.words, is_starred(outcome), usize::MAX);
        html += &blocks::page(&page, links);
    }
    html += &blocks::page(&why::missing(&outcome.missing_rules, &outcome.words), links);

    let gold = match (&outcome.gold_tree, &outcome.best_tree) {
        (Some(gold), Some(best)) => Some(gold.at_level_of(best)),
        (gold, _) => gold.clone(),
    };
    let mut pictures = pictures(outcome, gold.as_ref(), weighted);
    if pictures.len() > 1 {
        html.push_str(
            "<p class=\"note\">Nodes that only one of the trees has are \
             <span class=\"mark\">marked</span>.</p>",
        );
    }
    draw::mark_differences(&mut pictures);
    html.push_str("<div class=\"trees\">");
    for picture in pictures {
        let svg = draw::svg(&[vec![picture]], false);
        html += &format!("<div class=\"scroll\" tabindex=\"0\">{svg}</div>");
    }
    html + "</div>"
}

fn pictures<'a>(outcome: &'a Outcome, gold: Option<&'a Tree>, weighted: bool) -> Vec<Picture<'a>> {
    let is_only = outcome.parses == Some(1.into());
    let (first, second) = if weighted {
        ("Best tree", "Second best")
    } else {
        ("One parse", "Another")
    };
    let mut pictures = Vec::new();
    if let Some(best) = &outcome.best_tree
        && gold == Some(best)
    {
        let caption = if weighted || is_only {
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
            let caption = if is_only { "The only parse" } else { first };
            pictures.push(Picture::new(best, caption));
        }
    }
    if let Some(Detail::Rival(rival)) = &outcome.detail {
        pictures.push(Picture::new(rival, second));
    }
    pictures
}
