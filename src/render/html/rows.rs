//! The table of sentences, and what each row opens to.

use std::sync::Arc;

use super::blocks;
use super::text::Links;
use crate::eval::{Detail, MOST_EXPLAINED, Outcome, Run, Status, Verdict};
use crate::render::draw::{self, Picture};
use crate::render::numbers::{self, number};
use crate::render::{place, why};
use crate::source::{Setting, Term, plural};

const MOST_ROWS: usize = 10_000;
/// The drawings and explanations together stop at this many bytes.
const MOST_DETAIL: usize = 6 << 20;

pub(super) struct Row {
    pub number: usize,
    pub file: Arc<str>,
    pub line: usize,
    pub sentence: String,
    pub phenomenon: String,
    pub words: usize,
    pub result: String,
    /// For the filter.
    pub kinds: String,
    pub class: &'static str,
    pub parses: String,
    pub parses_log: String,
    pub gold: &'static str,
    pub html: String,
}

fn needs_attention(outcome: &Outcome) -> bool {
    outcome.verdict != Verdict::Fine
        || (outcome.status != Status::Parsed && outcome.judgement.is_grammatical())
}

/// When something has to be left out, sentences that need attention are the last to go.
pub(super) fn rows(run: &Run, links: &mut Links<'_>, left_out: &mut Vec<String>) -> Vec<Row> {
    let mut by_need: Vec<&Outcome> = run.sentences.iter().collect();
    by_need.sort_by_key(|outcome| !needs_attention(outcome));
    left_out.extend((by_need.len() > MOST_ROWS).then(|| {
        format!(
            "The table has {} of the {}, failures first; {} has them all.",
            number(MOST_ROWS),
            plural(by_need.len(), "sentence"),
            run.naming.of(Setting::Format.given("csv"))
        )
    }));
    by_need.truncate(MOST_ROWS);
    let why = run.naming.of(Term::Operation("why"));
    let (mut bytes, mut undrawn) = (0, 0);
    let mut row = |outcome: &&Outcome| {
        let more = if bytes < MOST_DETAIL {
            detail(outcome, run.grammar.weighted, links)
        } else {
            "<p class=\"note\">Its trees were left out, to keep this page quick.</p>".to_owned()
        };
        undrawn += usize::from(bytes >= MOST_DETAIL);
        bytes += more.len();
        let facts = [
            Some(place(&outcome.file, outcome.line)),
            outcome.shortfall(),
            outcome.reason.clone(),
            (!outcome.guessed_words.is_empty())
                .then(|| format!("guessed at: {}", outcome.guessed_words.join(", "))),
        ];
        Row {
            html: format!(
                "<p class=\"note\">{}</p>{more}",
                links.html(&facts.into_iter().flatten().collect::<Vec<_>>().join(" · "))
            ),
            ..summary(outcome)
        }
    };
    let mut rows: Vec<Row> = by_need.iter().map(&mut row).collect();
    rows.sort_by_key(|row| row.number);
    left_out.extend((undrawn > 0).then(|| {
        format!(
            "{} open to no drawing; {why} draws any one.",
            plural(undrawn, "row")
        )
    }));
    let unexplained = run
        .sentences
        .iter()
        .filter(|outcome| outcome.status.is_rejection() && outcome.detail.is_none())
        .count();
    left_out.extend((unexplained > 0 && run.explain.is_some()).then(|| {
        format!(
            "At most {MOST_EXPLAINED} failures are explained, which leaves {}; {why} explains any one.",
            number(unexplained)
        )
    }));
    rows
}

fn summary(outcome: &Outcome) -> Row {
    let is_ambiguous = outcome.parses > Some(1.into());
    let kinds = [
        (outcome.status == Status::Parsed, "parsed"),
        (outcome.status != Status::Parsed, "unparsed"),
        (needs_attention(outcome), "attention"),
        (is_ambiguous, "ambiguous"),
        (
            outcome.judgement == crate::corpus::Judgement::Ungrammatical,
            "starred",
        ),
        (outcome.gold_licensed == Some(false), "unlicensed"),
    ];
    let status = outcome.status.to_string().replace('-', " ");
    let (class, result) = match outcome.verdict {
        Verdict::Failed => ("bad", format!("failed: {status}")),
        Verdict::KnownFailure => ("warn", "known failure".to_owned()),
        Verdict::NowPasses => ("warn", "now passes".to_owned()),
        Verdict::Fine if needs_attention(outcome) && outcome.expected_parses.is_none() => {
            ("warn", status)
        }
        Verdict::Fine if outcome.status == Status::Parsed => ("good", status),
        Verdict::Fine => (
            "",
            if outcome.judgement == crate::corpus::Judgement::Ungrammatical
                && outcome.status.is_rejection()
            {
                "rejected".to_owned()
            } else {
                status
            },
        ),
    };
    Row {
        number: outcome.index + 1,
        file: Arc::clone(&outcome.file),
        line: outcome.line,
        sentence: if outcome.words.is_empty() {
            "(the empty sentence)".to_owned()
        } else {
            outcome.text()
        },
        phenomenon: outcome.phenomenon.as_deref().unwrap_or_default().to_owned(),
        words: outcome.words.len(),
        kinds: kinds
            .iter()
            .filter(|kind| kind.0)
            .map(|kind| kind.1)
            .collect::<Vec<_>>()
            .join(" "),
        parses: outcome
            .parses
            .as_ref()
            .map_or("–".to_owned(), numbers::count),
        parses_log: format!(
            "{:.6}",
            outcome
                .parses
                .as_ref()
                .map_or(-2.0, |count| count.log10().clamp(-1.0, 1e9))
        ),
        gold: outcome
            .gold_licensed
            .map_or("", |licensed| if licensed { "yes" } else { "no" }),
        html: String::new(),
        class,
        result,
    }
}

fn detail(outcome: &Outcome, weighted: bool, links: &mut Links<'_>) -> String {
    let gold = outcome.gold_tree.as_ref().map(|gold| {
        outcome
            .best_tree
            .as_ref()
            .map_or(gold.clone(), |best| gold.at_level_of(best))
    });
    let is_only = outcome.parses == Some(1.into());
    let (first, second) = if weighted {
        ("Best tree", "Second best")
    } else {
        ("One parse", "Another")
    };
    let mut pictures = Vec::new();
    match (&gold, &outcome.best_tree) {
        (Some(gold), Some(best)) if gold == best => pictures.push(Picture::new(
            best,
            if weighted || is_only {
                "Gold tree, and the parser's"
            } else {
                "Gold tree"
            },
        )),
        (gold, best) => {
            pictures.extend(gold.iter().map(|gold| Picture::new(gold, "Gold tree")));
            pictures
                .extend(best.iter().map(|best| {
                    Picture::new(best, if is_only { "The only parse" } else { first })
                }));
        }
    }
    let mut html = String::new();
    match &outcome.detail {
        Some(Detail::Rival(rival)) => pictures.push(Picture::new(rival, second)),
        Some(Detail::Failure(failure)) => {
            let starred = outcome.judgement == crate::corpus::Judgement::Ungrammatical;
            html = blocks::page(
                &why::failure(failure, &outcome.words, starred, usize::MAX),
                links,
            )
        }
        None => {}
    }
    html += &blocks::page(&why::missing(&outcome.missing_rules, &outcome.words), links);
    if pictures.len() > 1 {
        html.push_str(
            "<p class=\"note\">Nodes that only one of the trees has are <span class=\"mark\">marked</span>.</p>",
        );
    }
    draw::mark_differences(&mut pictures);
    let figures: String = pictures
        .into_iter()
        .map(|picture| {
            format!(
                "<div class=\"scroll\" tabindex=\"0\">{}</div>",
                draw::svg(&[vec![picture]], false)
            )
        })
        .collect();
    format!("{html}<div class=\"trees\">{figures}</div>")
}
