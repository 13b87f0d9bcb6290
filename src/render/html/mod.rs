//! A run as one self-contained page.

mod blocks;
mod listings;
mod plot;
mod rows;
mod text;

use askama::Template;

use self::blocks::{MOST_LISTED, table};
use self::listings::Listing;
use self::rows::{Row, rows};
use self::text::Links;
use super::escape::xml;
use super::numbers::{self, number, percent, share};
use super::{Page, Table, compare, diagnosis, grid, run, score};
use crate::eval::{Grid, Group, Run, Share};
use crate::source::{Setting, plural};

const SHOWN_LABELS: usize = 30;
/// A page gives its lesser lists half of the rows that it is asked for.
const PAGE_ROWS: usize = 2 * MOST_LISTED;

/// Every `String` is text, which the template escapes, except those whose names end in `html`.
#[derive(Template)]
#[template(path = "report.html")]
struct Report {
    title: String,
    subtitle: String,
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

struct Tile {
    name: &'static str,
    figure: String,
    note: String,
}

struct Section {
    id: &'static str,
    title: &'static str,
    html: String,
}

pub(crate) fn report(run: &Run) -> String {
    let files = listings::files(run);
    let links = &mut Links::new(&files, &run.sentences, run.naming);
    let mut left_out = Vec::new();
    let mut sections = Vec::new();
    let mut add = |id, title, html: String| {
        if !html.is_empty() {
            sections.push(Section { id, title, html });
        }
    };
    if let Some(comparison) = &run.baseline {
        add(
            "baseline",
            "Against the baseline",
            blocks::worst_first(&compare::page(comparison, PAGE_ROWS), links),
        );
    }
    add("mend", "What to mend first", mend(run, links));
    add("coverage", "Coverage", coverage(run, links));
    add("ambiguity", "Ambiguity", ambiguity(run, links));
    let labels = score::labels(&run.summary.labels, usize::MAX);
    if !labels.rows.is_empty() {
        add(
            "accuracy",
            "Accuracy by label",
            blocks::folded_table(&labels, SHOWN_LABELS, links),
        );
    }
    let times = run
        .grid
        .as_ref()
        .map_or(String::new(), |timing| heat_map(timing, links));
    add(
        "time",
        "Time",
        plot::growth(&run.growth(), &mut left_out) + &times,
    );

    let unblamed = run
        .explain
        .as_ref()
        .is_some_and(|found| found.ambiguous_rules.is_empty() && found.unexamined == 0)
        && !run.summary.ambiguity.most_ambiguous.is_empty();
    left_out.extend(unblamed.then(|| {
        format!(
            "The rules that cause the most ambiguity take long to find under this grammar; {} adds them.",
            run.naming.of(Setting::Explain)
        )
    }));
    let tiles = tiles(run);
    let failures_html = run::shortfalls(run)
        .iter()
        .map(|failure| links.html(failure))
        .collect();
    let rows = rows(run, links, &mut left_out);
    // The listings come last, when every line that is linked to is known.
    let report = Report {
        title: title(run),
        subtitle: run::title_naming(run, usize::MAX),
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
    super::escape::terminal(&report.render().expect("writing to memory cannot fail")).into_owned()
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
    let mut html = blocks::worst_first(&run::problems_in(run, &run.full_lists(), PAGE_ROWS), links);
    if let Some(found) = &run.explain {
        html += &blocks::page(&diagnosis::page(found, usize::MAX), links);
    }
    html
}

fn tiles(run: &Run) -> Vec<Tile> {
    let summary = &run.summary;
    let of = |name, share: Share, what: &str| {
        share.percent().map(|value| Tile {
            name,
            figure: percent(value),
            note: format!("{} of {} {what}", number(share.count), number(share.of)),
        })
    };
    let ambiguity = summary
        .ambiguity
        .median
        .as_ref()
        .zip(summary.ambiguity.maximum.as_ref());
    let tiles = [
        of("Coverage", summary.coverage, "parse"),
        of("Overgeneration", summary.overgeneration, "starred parse"),
        of(
            "Gold trees licensed",
            Share {
                count: summary.gold_licensed.unwrap_or(0),
                of: summary.gold_trees,
            },
            "trees",
        ),
        summary.parseval.as_ref().map(|found| Tile {
            name: "Labelled F1",
            figure: format!("{:.2}", found.brackets.f1()),
            note: format!(
                "precision {:.1}, recall {:.1}",
                found.brackets.precision(),
                found.brackets.recall()
            ),
        }),
        ambiguity.map(|(median, maximum)| Tile {
            name: "Ambiguity",
            figure: numbers::count(median),
            note: format!("median parses; at most {}", numbers::count(maximum)),
        }),
        run.explain
            .as_ref()
            .filter(|found| !found.partial)
            .and_then(|found| of("Rule coverage", found.rule_coverage, "usable rules")),
    ];
    tiles.into_iter().flatten().collect()
}

fn bar(kind: &str, fraction: f64) -> String {
    format!(
        " data-bar=\"{kind}\" style=\"--bar:{:.1}%\"",
        100.0 * fraction
    )
}

fn coverage(run: &Run, links: &mut Links<'_>) -> String {
    let summary = &run.summary;
    let columns = if summary.overgeneration.of > 0 { 5 } else { 3 };
    let mut one = |name: &str, groups: Vec<&Group>| {
        let rows = groups.iter().map(|group| {
            [
                group.name.clone(),
                share(group.coverage),
                String::new(),
                share(group.overgeneration),
                String::new(),
            ]
        });
        let bars = |row: usize, column: usize| match column {
            2 => groups[row]
                .coverage
                .percent()
                .map_or(String::new(), |value| bar("good", value / 100.0)),
            4 => groups[row]
                .overgeneration
                .percent()
                .map_or(String::new(), |value| bar("bad", value / 100.0)),
            _ => String::new(),
        };
        table(
            &Table::new(
                [name, ">Coverage", "", ">Overgeneration", ""]
                    .into_iter()
                    .take(columns),
            )
            .rows(rows),
            &bars,
            links,
        )
    };
    let by_phenomenon = summary
        .by_phenomenon
        .keys()
        .any(Option::is_some)
        .then(|| one("Phenomenon", summary.by_phenomenon.values().collect()));
    format!(
        "<div class=\"pair\">{}{}</div>",
        by_phenomenon.unwrap_or_default(),
        one("Words", summary.by_length.values().collect())
    )
}

fn ambiguity(run: &Run, links: &mut Links<'_>) -> String {
    let found = &run.summary.ambiguity;
    let Some(most) = found.histogram.iter().map(|bar| bar.sentences).max() else {
        return String::new();
    };
    let histogram = Table::new([">Parses", ">Sentences", ""]).rows(
        found
            .histogram
            .iter()
            .map(|bar| [bar.parses.to_owned(), number(bar.sentences)]),
    );
    let bars = |row: usize, column: usize| {
        if column == 2 {
            bar("plain", found.histogram[row].sentences as f64 / most as f64)
        } else {
            String::new()
        }
    };
    let top = Some(run::most_ambiguous(&run.summary))
        .filter(|top| !top.rows.is_empty())
        .map_or(String::new(), |top| {
            table(&top, &|_, _| String::new(), links)
        });
    let cycles = if found.cyclic > 0 {
        format!(
            "<p class=\"note\">{} cyclic: counts leave out trees in which a category contains itself over the same words.</p>",
            plural(found.cyclic, "sentence")
        )
    } else {
        String::new()
    };
    format!(
        "<div class=\"pair\">{}{top}</div>{cycles}",
        table(&histogram, &bars, links)
    )
}

/// Shaded by the log of the time for one sentence, so that rows of different sizes compare.
fn heat_map(timing: &Grid, links: &mut Links<'_>) -> String {
    let each = |row: usize, column: usize| {
        let (row, column) = (timing.rows.get(row)?, column.checked_sub(1)?);
        row.cells.get(column).map(|cell| {
            (
                cell.timeouts > 0,
                (cell.seconds / row.sentences as f64).ln(),
            )
        })
    };
    let cells = (0..timing.rows.len())
        .flat_map(|row| (1..=timing.columns.len()).filter_map(move |column| each(row, column)));
    let (low, high) = cells
        .filter(|(timeouts, log)| !timeouts && log.is_finite())
        .fold((f64::MAX, f64::MIN), |(low, high), (_, log)| {
            (low.min(log), high.max(log))
        });
    let shade = |row: usize, column: usize| match each(row, column) {
        Some((true, _)) => " data-heat=\"out\"".to_owned(),
        Some((false, log)) if log.is_finite() => {
            format!(
                " data-heat style=\"--heat:{:.0}%\"",
                4.0 + 56.0 * (log - low) / (high - low).max(1.0)
            )
        }
        _ if row == timing.rows.len() => " data-total".to_owned(),
        _ => String::new(),
    };
    let mut notes = Page::default();
    notes.list(grid::notes(timing, links.naming));
    format!(
        "<h3>{}</h3>{}<p class=\"note\">A stronger shade is more time for each sentence, on a log scale.</p>{}",
        xml(&grid::heading(timing)),
        table(&grid::table(timing), &shade, links),
        blocks::page(&notes, links)
    )
}
