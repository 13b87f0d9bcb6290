//! A run as one self-contained page.

mod plot;
mod rows;

use askama::Template;

use self::rows::{Row, rows};
use super::escape::xml;
use super::numbers::{self, number, percent, share};
use super::page::Block;
use super::{Page, Table, compare, diagnosis, grid, run, score};
use crate::eval::{Diagnosis, Grid, Group, Run, Share};
use crate::source::plural;

const LIST_ROWS: usize = 20;
const MOST_SOURCE_LINES: usize = 3000;

/// Every `String` is text, which the template escapes, except those named `html`.
#[derive(Template)]
#[template(path = "report.html")]
struct Report {
    title: String,
    subtitle: String,
    failures: Vec<String>,
    tiles: Vec<Tile>,
    facts: Vec<(&'static str, String)>,
    sections: Vec<Section>,
    rows: Vec<Row>,
    phenomena: Vec<String>,
    has_gold: bool,
    sources: Vec<Listing>,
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

struct Listing {
    file: String,
    note: String,
    lines: Vec<SourceLine>,
}

struct SourceLine {
    number: usize,
    class: &'static str,
    hits: String,
    text: String,
}

pub(crate) fn report(run: &Run) -> String {
    let mut left_out = Vec::new();
    let sections = [
        (
            "baseline",
            "Against the baseline",
            run.baseline.as_ref().map_or(String::new(), |found| page(&compare::page(found, LIST_ROWS))),
        ),
        ("coverage", "Coverage", coverage(run)),
        ("ambiguity", "Ambiguity", ambiguity(run)),
        (
            "accuracy",
            "Accuracy by label",
            Some(score::labels(&run.summary.labels, 30))
                .filter(|labels| !labels.rows.is_empty())
                .map_or(String::new(), |labels| table(&labels, &|_, _| String::new())),
        ),
        (
            "time",
            "Time",
            plot::growth(&run.growth(), &mut left_out) + &run.grid.as_ref().map_or(String::new(), heat_map),
        ),
        (
            "mend",
            "What to mend first",
            page(&run::problems(run, LIST_ROWS / 2))
                + &run.explain.as_ref().map_or(String::new(), |found| page(&diagnosis::page(found, LIST_ROWS / 2))),
        ),
    ];
    let unblamed = run.explain.as_ref().is_some_and(|found| found.ambiguous_rules.is_empty() && found.unexamined == 0)
        && !run.summary.ambiguity.most_ambiguous.is_empty();
    left_out.extend(unblamed.then(|| {
        "The rules that cause the most ambiguity take long to find under this grammar; --explain adds them.".to_owned()
    }));
    let tiles = tiles(run);
    let name = |path: &str| path.trim_end_matches('/').rsplit('/').next().unwrap_or_default().to_owned();
    let corpora = crate::source::some_of(run.corpora.iter().map(|corpus| name(corpus)), 3);
    let report = Report {
        title: if run.grammar.file.is_empty() { corpora } else { format!("{} on {corpora}", name(&run.grammar.file)) },
        subtitle: run::title(run),
        failures: run::shortfalls(run),
        facts: run::headlines(run)
            .into_iter()
            .filter(|(name, _)| !tiles.iter().any(|tile| tile.name == *name))
            .collect(),
        sections: sections
            .into_iter()
            .filter(|section| !section.2.is_empty())
            .map(|(id, title, html)| Section { id, title, html })
            .collect(),
        rows: rows(run, &mut left_out),
        phenomena: run.summary.by_phenomenon.keys().flatten().map(ToString::to_string).collect(),
        has_gold: run.summary.gold_trees > 0,
        sources: run.explain.as_ref().map_or(Vec::new(), |found| listings(run, found, &mut left_out)),
        tiles,
        left_out,
    };
    super::escape::terminal(&report.render().expect("writing to memory cannot fail")).into_owned()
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
    let ambiguity = summary.ambiguity.median.as_ref().zip(summary.ambiguity.maximum.as_ref());
    let tiles = [
        of("Coverage", summary.coverage, "parse"),
        of("Overgeneration", summary.overgeneration, "starred parse"),
        of("Gold trees licensed", Share { count: summary.gold_licensed.unwrap_or(0), of: summary.gold_trees }, "trees"),
        summary.parseval.as_ref().map(|found| Tile {
            name: "Labelled F1",
            figure: format!("{:.2}", found.brackets.f1()),
            note: format!("precision {:.1}, recall {:.1}", found.brackets.precision(), found.brackets.recall()),
        }),
        ambiguity.map(|(median, maximum)| Tile {
            name: "Ambiguity",
            figure: numbers::count(median),
            note: format!("median parses; at most {}", numbers::count(maximum)),
        }),
        run.explain.as_ref().and_then(|found| of("Rule coverage", found.rule_coverage, "usable rules")),
    ];
    tiles.into_iter().flatten().collect()
}

/// `attributes` are those of the cell at a row and column.
fn table(table: &Table, attributes: &dyn Fn(usize, usize) -> String) -> String {
    let align = |column: usize| if table.right_aligned[column] { " class=\"n\"" } else { "" };
    let heading = |(column, name): (usize, &String)| {
        format!("<th scope=\"col\"{}>{}</th>", align(column), xml(&name.replace("red.\n", "reduce-").replace('\n', "")))
    };
    let head = if table.has_header() {
        format!("<thead><tr>{}</tr></thead>", table.header.iter().enumerate().map(heading).collect::<String>())
    } else {
        String::new()
    };
    let row = |(at, cells): (usize, &Vec<String>)| {
        let cells = cells
            .iter()
            .enumerate()
            .map(|(column, cell)| format!("<td{}{}>{}</td>", align(column), attributes(at, column), xml(cell)));
        format!("<tr>{}</tr>", cells.collect::<String>())
    };
    format!(
        "<div class=\"scroll\"><table>{head}<tbody>{}</tbody></table></div>",
        table.rows.iter().enumerate().map(row).collect::<String>()
    )
}

fn page(page: &Page) -> String {
    // The page has no --all; its table of sentences has the rest.
    let text = |text: &str| {
        xml(if text.starts_with('…') { text.split("; --all").next().unwrap_or_default() } else { text }).into_owned()
    };
    let block = |block: &Block| match block {
        Block::Heading(heading) => format!("<h3>{}</h3>", xml(heading)),
        Block::Line(line) => {
            format!("<p>{}</p>", text(line))
        }
        Block::List(items) => {
            format!("<ul>{}</ul>", items.iter().map(|item| format!("<li>{}</li>", text(item))).collect::<String>())
        }
        Block::Table(rows) => table(rows, &|_, _| String::new()),
        Block::Verbatim(lines) => format!("<pre>{}</pre>", xml(lines)),
    };
    page.blocks.iter().map(block).collect()
}

fn bar(kind: &str, fraction: f64) -> String {
    format!(" data-bar=\"{kind}\" style=\"--bar:{:.1}%\"", 100.0 * fraction)
}

fn coverage(run: &Run) -> String {
    let summary = &run.summary;
    let columns = if summary.overgeneration.of > 0 { 5 } else { 3 };
    let one = |name: &str, groups: Vec<&Group>| {
        let rows = groups.iter().map(|group| {
            [group.name.clone(), share(group.coverage), String::new(), share(group.overgeneration), String::new()]
        });
        let bars = |row: usize, column: usize| match column {
            2 => groups[row].coverage.percent().map_or(String::new(), |value| bar("good", value / 100.0)),
            4 => groups[row].overgeneration.percent().map_or(String::new(), |value| bar("bad", value / 100.0)),
            _ => String::new(),
        };
        table(&Table::new([name, ">Coverage", "", ">Overgeneration", ""].into_iter().take(columns)).rows(rows), &bars)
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

fn ambiguity(run: &Run) -> String {
    let found = &run.summary.ambiguity;
    let Some(most) = found.histogram.iter().map(|bar| bar.sentences).max() else { return String::new() };
    let histogram = Table::new([">Parses", ">Sentences", ""])
        .rows(found.histogram.iter().map(|bar| [bar.parses.to_owned(), number(bar.sentences)]));
    let bars = |row: usize, column: usize| {
        if column == 2 { bar("plain", found.histogram[row].sentences as f64 / most as f64) } else { String::new() }
    };
    let top = Some(run::most_ambiguous(&run.summary, false))
        .filter(|top| !top.rows.is_empty())
        .map_or(String::new(), |top| table(&top, &|_, _| String::new()));
    let cycles = if found.cyclic > 0 {
        format!(
            "<p class=\"note\">{} cyclic: counts leave out trees in which a category contains itself over the same words.</p>",
            plural(found.cyclic, "sentence")
        )
    } else {
        String::new()
    };
    format!("<div class=\"pair\">{}{top}</div>{cycles}", table(&histogram, &bars))
}

/// Shaded by the log of the time for one sentence, so that rows of different sizes compare.
fn heat_map(timing: &Grid) -> String {
    let each = |row: usize, column: usize| {
        let (row, column) = (timing.rows.get(row)?, column.checked_sub(1)?);
        row.cells.get(column).map(|cell| (cell.timeouts > 0, (cell.seconds / row.sentences as f64).ln()))
    };
    let cells =
        (0..timing.rows.len()).flat_map(|row| (1..=timing.columns.len()).filter_map(move |column| each(row, column)));
    let (low, high) = cells
        .filter(|(timeouts, log)| !timeouts && log.is_finite())
        .fold((f64::MAX, f64::MIN), |(low, high), (_, log)| (low.min(log), high.max(log)));
    let shade = |row: usize, column: usize| match each(row, column) {
        Some((true, _)) => " data-heat=\"out\"".to_owned(),
        Some((false, log)) if log.is_finite() => {
            format!(" data-heat style=\"--heat:{:.0}%\"", 4.0 + 56.0 * (log - low) / (high - low).max(1.0))
        }
        _ if row == timing.rows.len() => " data-total".to_owned(),
        _ => String::new(),
    };
    let mut notes = Page::default();
    notes.list(grid::notes(timing));
    format!(
        "<h3>{}</h3>{}<p class=\"note\">A stronger shade is more time for each sentence, on a log scale.</p>{}",
        xml(&grid::heading(timing)),
        table(&grid::table(timing), &shade),
        page(&notes)
    )
}

fn listings(run: &Run, found: &Diagnosis, left_out: &mut Vec<String>) -> Vec<Listing> {
    let (by_line, mut room) = (diagnosis::by_line(found), MOST_SOURCE_LINES);
    let mut listings = Vec::new();
    for source in &run.grammar.sources {
        let rules = by_line.get(&*source.name);
        let line = |(number, text): (usize, &str)| {
            let own = rules.and_then(|rules| rules.get(&number)).map_or(&[][..], Vec::as_slice);
            let (class, hits) = match own.iter().filter(|rule| rule.sentences > 0).count() {
                _ if own.is_empty() => ("", String::new()),
                0 => ("unused", "unused".to_owned()),
                used if used < own.len() => ("partly", format!("{used} of {}", own.len())),
                _ => ("used", format!("{}×", numbers::number(own.iter().map(|rule| rule.sentences).sum::<usize>()))),
            };
            SourceLine { number, class, hits, text: super::escape::clip(text, 400).into_owned() }
        };
        let lines: Vec<SourceLine> = source.lines().take(room).map(line).collect();
        let all = source.lines().count();
        room -= lines.len();
        left_out.extend((lines.len() < all).then(|| {
            format!(
                "The listing of {} stops after {} of its {}; --format lcov has them all.",
                source.name,
                number(lines.len()),
                plural(all, "line")
            )
        }));
        let usable = || rules.into_iter().flat_map(|rules| rules.values().flatten());
        let note = format!(
            "{} of {} used",
            number(usable().filter(|rule| rule.sentences > 0).count()),
            plural(usable().count(), "usable rule")
        );
        listings.push(Listing { file: source.name.clone(), note, lines });
    }
    listings
}
