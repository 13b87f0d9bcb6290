//! A run as one self-contained page.
//!
//! Most sections are the terminal's own pages, given whole and folded where they are long.
//! `text` makes each `file:line` in them a link, and `listings` gives the links their targets.

mod blocks;
mod figures;
mod files;
mod listings;
#[cfg(feature = "python")]
pub(crate) mod notebook;
mod rows;
mod text;
mod timing;

use askama::Template;

use self::blocks::MOST_LISTED;
use self::figures::Tile;
use self::listings::Listing;
use self::rows::{Row, rows};
use self::text::Links;
use super::evaluation::{compare, grammar_advice, run, score};
use super::formatting::number;
use crate::eval::Run;
use crate::option_names::Setting;

const SHOWN_LABELS: usize = 30;
/// A page gives its lesser lists half of the rows that it is asked for.
const PAGE_ROWS: usize = 2 * MOST_LISTED;

/// Every `String` is text, which the template escapes, except those whose names end in `html`.
#[derive(Template)]
#[template(path = "report.html")]
struct Report {
    title: String,
    subtitle_html: String,
    failures_html: Vec<String>,
    tiles: Vec<Tile>,
    facts: Vec<(&'static str, String)>,
    sections: Vec<Section>,
    rows: Vec<Row>,
    phenomena: Vec<String>,
    has_gold: bool,
    grammar: Vec<Listing>,
    corpus: Vec<Listing>,
    left_out: Vec<String>,
}

struct Section {
    id: &'static str,
    title: &'static str,
    html: String,
}

pub(crate) fn report(run: &Run) -> String {
    let files = files::files(run);
    let links = &mut Links::new(&files, &run.sentences, run.naming);
    let mut left_out = Vec::new();
    let sections = sections(run, links);
    if let Some(found) = &run.explain
        && found.ambiguous_rules.is_empty()
        && found.unexamined == 0
        && !run.summary.ambiguity.most_ambiguous.is_empty()
    {
        left_out.push(format!(
            "The rules that cause the most ambiguity take long to find under this grammar; \
             {} adds them.",
            run.naming.of(Setting::Explain)
        ));
    }
    let tiles = figures::tiles(run);
    let failures_html = run::shortfalls(run)
        .iter()
        .map(|failure| links.html(failure))
        .collect();
    let rows = rows(run, links, &mut left_out);
    // The listings come last, when every line that is linked to is known.
    let report = Report {
        title: title(run),
        subtitle_html: text::with_paths(&run::title_naming(run, usize::MAX)),
        failures_html,
        facts: run::headlines(run)
            .into_iter()
            .filter(|(name, _)| !tiles.iter().any(|tile| tile.name == *name))
            .collect(),
        sections,
        phenomena: run
            .summary
            .by_phenomenon
            .keys()
            .flatten()
            .map(ToString::to_string)
            .collect(),
        has_gold: run.summary.gold_trees > 0,
        grammar: listings::grammar(run, &files, &links.cited, &mut left_out),
        corpus: listings::corpus(&rows, &files, &links.cited, &mut left_out),
        rows,
        tiles,
        left_out,
    };
    super::formatting::escape::terminal(&report.render().expect("writing to memory cannot fail"))
        .into_owned()
}

/// Those that have something to show.
fn sections(run: &Run, links: &mut Links<'_>) -> Vec<Section> {
    let mut sections = Vec::new();
    let mut add = |id, title, html: String| {
        if !html.is_empty() {
            sections.push(Section { id, title, html });
        }
    };
    if let Some(comparison) = &run.baseline {
        let html = blocks::worst_first(&compare::page(comparison, PAGE_ROWS), links);
        add("baseline", "Against the baseline", html);
    }
    add("mend", "What to mend first", mend(run, links));
    add("coverage", "Coverage", figures::coverage(run, links));
    add("ambiguity", "Ambiguity", figures::ambiguity(run, links));
    let labels = score::labels(&run.summary.labels, usize::MAX);
    if !labels.rows.is_empty() {
        let html = blocks::folded_table(&labels, SHOWN_LABELS, links);
        add("accuracy", "Accuracy by label", html);
    }
    add("time", "Time", timing::html(run, links));
    sections
}

fn title(run: &Run) -> String {
    let name = |path: &String| {
        path.trim_end_matches('/')
            .rsplit('/')
            .next()
            .unwrap_or_default()
            .to_owned()
    };
    let corpora = match run.corpora.len() {
        ..=3 => run.corpora.iter().map(name).collect::<Vec<_>>().join(", "),
        many => format!("{} corpora", number(many)),
    };
    if run.grammar.file.is_empty() {
        corpora
    } else {
        format!("{} on {corpora}", name(&run.grammar.file))
    }
}

fn mend(run: &Run, links: &mut Links<'_>) -> String {
    let mut html = blocks::worst_first(&run::problems(run, &run.full_lists(), PAGE_ROWS), links);
    if let Some(found) = &run.explain {
        html += &blocks::page(&grammar_advice::page(found, usize::MAX), links);
    }
    html
}
