//! Renders an evaluation run as one self-contained HTML page.
//!
//! Most sections reuse the `Page` values of the terminal report, with long lists collapsed instead
//! of truncated. Each `file:line` in their text becomes a link to a listing of the grammar or the
//! corpus at the end of the page.

mod blocks;
mod figures;
mod files;
mod listings;
pub(crate) mod notebook;
mod rows;
mod text;
mod timing;

use askama::Template;

use self::blocks::MAX_LIST_ITEMS;
use self::figures::Tile;
use self::listings::FileListing;
use self::rows::{SentenceRow, rows};
use self::text::Linker;
use super::evaluation::{compare, grammar_advice, run, score};
use super::formatting::number;
use crate::eval::Run;
use crate::option_names::OptionId;

/// The number of rows of the table of constituent labels that are visible before the table is
/// expanded.
const VISIBLE_LABELS: usize = 30;
/// The row limit for each `Page`. It is doubled because a page gives its less important lists half
/// of the limit.
const PAGE_ROWS: usize = 2 * MAX_LIST_ITEMS;

/// The data for the report's template. The template escapes every `String`, except for the fields
/// whose names end in `html`.
#[derive(Template)]
#[template(path = "report.html")]
struct HtmlReport {
    title: String,
    subtitle_html: String,
    failures_html: Vec<String>,
    tiles: Vec<Tile>,
    /// The summary statistics that have no tile, as pairs of a name and a value.
    facts: Vec<(&'static str, String)>,
    sections: Vec<ReportSection>,
    rows: Vec<SentenceRow>,
    /// The names of the corpus sections.
    phenomena: Vec<String>,
    /// Whether any sentence has a gold tree, which is the correct tree from a treebank.
    has_gold: bool,
    grammar: Vec<FileListing>,
    corpus: Vec<FileListing>,
    /// Notes on what was omitted from the page.
    left_out: Vec<String>,
}

struct ReportSection {
    id: &'static str,
    title: &'static str,
    html: String,
}

pub(crate) fn report(run: &Run) -> String {
    let files = files::collect_files(run);
    let linker = &mut Linker::new(&files, &run.sentences, run.naming);
    let mut omissions = Vec::new();
    let sections = build_sections(run, linker);
    // If sentences are ambiguous but no rule is listed as a cause, the attribution of ambiguity to
    // rules was skipped because of its cost.
    if let Some(diagnosis) = &run.explain
        && diagnosis.ambiguous_rules.is_empty()
        && diagnosis.unexamined == 0
        && !run.summary.ambiguity.most_ambiguous.is_empty()
    {
        omissions.push(format!(
            "The rules that cause the most ambiguity take long to find under this grammar; \
             {} adds them.",
            run.naming.name_of(OptionId::Explain)
        ));
    }
    let tiles = figures::tiles(run);
    let failures_html = run::failure_reasons(run)
        .iter()
        .map(|failure| linker.html(failure))
        .collect();
    let rows = rows(run, linker, &mut omissions);
    // The listings are built last, when all the linked lines are known.
    let report = HtmlReport {
        title: title(run),
        subtitle_html: text::escape_with_path_breaks(&run::title_with_corpus_limit(
            run,
            usize::MAX,
        )),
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
        grammar: listings::grammar(run, &files, &linker.linked_lines, &mut omissions),
        corpus: listings::corpus(&rows, &files, &linker.linked_lines, &mut omissions),
        rows,
        tiles,
        left_out: omissions,
    };
    super::formatting::escape::terminal(&report.render().expect("writing to memory cannot fail"))
        .into_owned()
}

/// Returns the report's sections, without the empty sections.
fn build_sections(run: &Run, linker: &mut Linker<'_>) -> Vec<ReportSection> {
    let mut sections = Vec::new();
    let mut add = |id, title, html: String| {
        if !html.is_empty() {
            sections.push(ReportSection { id, title, html });
        }
    };
    if let Some(comparison) = &run.baseline {
        let html =
            blocks::page_with_sections_reversed(&compare::page(comparison, PAGE_ROWS), linker);
        add("baseline", "Against the baseline", html);
    }
    add("mend", "What to mend first", problems_section(run, linker));
    add("coverage", "Coverage", figures::coverage(run, linker));
    add("ambiguity", "Ambiguity", figures::ambiguity(run, linker));
    let labels = score::labels(&run.summary.labels, usize::MAX);
    if !labels.rows.is_empty() {
        let html = blocks::collapsible_table(&labels, VISIBLE_LABELS, linker);
        add("accuracy", "Accuracy by label", html);
    }
    add("time", "Time", timing::html(run, linker));
    sections
}

fn title(run: &Run) -> String {
    let base_name = |path: &String| {
        path.trim_end_matches('/')
            .rsplit('/')
            .next()
            .unwrap_or_default()
            .to_owned()
    };
    let corpora = match run.corpora.len() {
        ..=3 => run
            .corpora
            .iter()
            .map(base_name)
            .collect::<Vec<_>>()
            .join(", "),
        many => format!("{} corpora", number(many)),
    };
    if run.grammar.file.is_empty() {
        corpora
    } else {
        format!("{} on {corpora}", base_name(&run.grammar.file))
    }
}

fn problems_section(run: &Run, linker: &mut Linker<'_>) -> String {
    let mut html = blocks::page_with_sections_reversed(
        &run::problems(run, &run.summary_with_full_lists(), PAGE_ROWS),
        linker,
    );
    if let Some(diagnosis) = &run.explain {
        html += &blocks::page(&grammar_advice::page(diagnosis, usize::MAX), linker);
    }
    html
}
