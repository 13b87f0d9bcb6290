//! Pages and tables as HTML. They are given whole, and whatever is long is folded so that it opens
//! in place.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::text::Links;
use crate::option_names::Setting;
use crate::report::formatting::escape::xml;
use crate::report::formatting::{Block, number};
use crate::report::{Page, Table};
use crate::source::Naming;

/// How many items of a list or rows of a table show before it is opened.
const SHOWN: usize = 10;
const SHOWN_EXCERPTS: usize = 3;
/// How many bytes of a line show, if it is a long enumeration.
const SHOWN_BYTES: usize = 240;
/// How many letters fit across a table on a telephone.
const NARROW_SCREEN: usize = 40;
/// Even an opened list stops here, to keep the page quick.
pub(super) const MOST_LISTED: usize = 10_000;

pub(super) fn page(page: &Page, links: &mut Links<'_>) -> String {
    parts(page, links).concat()
}

/// A page for a terminal has its worst news last, where it stays on the screen. In a browser that
/// goes first.
pub(super) fn worst_first(page: &Page, links: &mut Links<'_>) -> String {
    let mut parts = parts(page, links);
    parts[1..].reverse();
    parts.concat()
}

/// What comes before any heading, and then each heading with what is under it.
fn parts(page: &Page, links: &mut Links<'_>) -> Vec<String> {
    let mut parts = Vec::new();
    let mut part = String::new();
    let mut blocks = &page.blocks[..];
    while let Some(first) = blocks.first() {
        if matches!(first, Block::Heading(_)) {
            parts.push(std::mem::take(&mut part));
        }
        // A series of excerpts, each under its own heading, folds as one list.
        let mut excerpts = Vec::new();
        while let [
            heading @ Block::Heading(_),
            excerpt @ Block::Verbatim(_),
            rest @ ..,
        ] = blocks
        {
            excerpts.push(block(heading, links) + &block(excerpt, links));
            blocks = rest;
        }
        if excerpts.is_empty() {
            part += &block(first, links);
            blocks = &blocks[1..];
        } else {
            part += &folded(&excerpts, SHOWN_EXCERPTS, "", "");
        }
    }
    parts.push(part);
    parts
}

fn block(block: &Block, links: &mut Links<'_>) -> String {
    match block {
        Block::Heading(heading) => format!("<h3>{}</h3>", links.html(heading)),
        Block::Line(text) => format!("<div class=\"line\">{}</div>", line(text, links)),
        Block::List(items) => {
            let listed: Vec<String> = items
                .iter()
                .take(MOST_LISTED)
                .map(|item| format!("<li>{}</li>", line(item, links)))
                .collect();
            folded(&listed, SHOWN, "<ul>", "</ul>") + &overflow(items.len(), links.naming)
        }
        Block::Table(rows) => folded_table(rows, SHOWN, links),
        Block::Verbatim(lines) => format!("<pre>{}</pre>", links.html(lines)),
        Block::More { rest, .. } => too_many(rest, links.naming),
    }
}

/// A line that enumerates many things is folded at one of its commas.
fn line(text: &str, links: &mut Links<'_>) -> String {
    let commas: Vec<usize> = text
        .match_indices(", ")
        .map(|(at, _)| at)
        .filter(|&at| at >= SHOWN_BYTES)
        .collect();
    if commas.len() < SHOWN {
        return links.html(text);
    }
    let (shown, rest) = text.split_at(commas[0] + ", ".len());
    format!(
        "{}<details class=\"rest\"><summary>The rest</summary>{}</details>",
        links.html(shown),
        links.html(rest)
    )
}

/// The first items, and the rest behind a line that opens. Each lot goes between `before` and
/// `after`.
fn folded(items: &[String], shown: usize, before: &str, after: &str) -> String {
    // The line that opens would take as much room as a last item or two.
    let is_long = items.len() > shown + 2;
    let (first, rest) = items.split_at(if is_long { shown } else { items.len() });
    let mut html = format!("{before}{}{after}", first.concat());
    if !rest.is_empty() {
        let summary = format!("<summary>{} more</summary>", number(rest.len()));
        _ = write!(
            html,
            "<details class=\"rest\">{summary}{before}{}{after}</details>",
            rest.concat()
        );
    }
    html
}

fn overflow(items: usize, naming: Naming) -> String {
    if items > MOST_LISTED {
        too_many(&format!("{} more", number(items - MOST_LISTED)), naming)
    } else {
        String::new()
    }
}

fn too_many(rest: &str, naming: Naming) -> String {
    let call = format!(
        "eval {} {}",
        naming.of(Setting::Explain),
        naming.of(Setting::All)
    );
    format!(
        "<p class=\"note\">Too many for this page: {}. <code>{}</code> has them.</p>",
        xml(rest),
        xml(&call)
    )
}

pub(super) fn folded_table(table: &Table, shown: usize, links: &mut Links<'_>) -> String {
    let rows = rows(table, &no_attributes, links);
    folded(&rows, shown, &table_start(table), TABLE_END) + &overflow(table.rows.len(), links.naming)
}

/// `attributes` are those of the cell at a row and column.
pub(super) fn table(
    table: &Table,
    attributes: &dyn Fn(usize, usize) -> String,
    links: &mut Links<'_>,
) -> String {
    table_start(table)
        + &rows(table, attributes, links).concat()
        + TABLE_END
        + &overflow(table.rows.len(), links.naming)
}

pub(super) fn no_attributes(_row: usize, _column: usize) -> String {
    String::new()
}

const TABLE_END: &str = "</tbody></table></div>";

/// Whether a narrow screen has no room for the columns, and shows each row as a card of named
/// cells.
fn stacks(table: &Table) -> bool {
    let is_long = |cell: &String| cell.chars().count() > 16;
    let named_columns = table.header.iter().filter(|name| !name.is_empty()).count();
    named_columns > 6
        || (named_columns > 3 && table.rows.iter().flatten().any(is_long))
        || least_width(table) > NARROW_SCREEN
}

/// The letters across a table in which no word is broken: each column's longest word.
fn least_width(table: &Table) -> usize {
    let mut total = 0;
    for (column, name) in table.header.iter().enumerate() {
        let mut longest = longest_word(name);
        for row in &table.rows {
            longest = longest.max(longest_word(&row[column]));
        }
        total += longest;
    }
    total
}

fn longest_word(text: &str) -> usize {
    // A link to a line breaks after its folders, but a slash elsewhere holds.
    let is_place = text
        .rsplit_once(':')
        .is_some_and(|(_, line)| line.parse::<usize>().is_ok());
    let words = text.split(|c: char| c.is_whitespace() || (is_place && ['/', '\\'].contains(&c)));
    words.map(UnicodeWidthStr::width).max().unwrap_or(0)
}

fn column_name(table: &Table, column: usize) -> String {
    xml(&table.header[column].replace('\n', "")).into_owned()
}

fn alignment(table: &Table, column: usize) -> &'static str {
    if table.right_aligned[column] {
        " class=\"n\""
    } else {
        ""
    }
}

fn table_start(table: &Table) -> String {
    let class = if stacks(table) {
        " class=\"stacks\""
    } else {
        ""
    };
    let mut html = format!("<div class=\"scroll\"><table{class}>");
    if table.has_header() {
        html.push_str("<thead><tr>");
        for column in 0..table.header.len() {
            _ = write!(
                html,
                "<th scope=\"col\"{}>{}</th>",
                alignment(table, column),
                column_name(table, column)
            );
        }
        html.push_str("</tr></thead>");
    }
    html + "<tbody>"
}

fn rows(
    table: &Table,
    attributes: &dyn Fn(usize, usize) -> String,
    links: &mut Links<'_>,
) -> Vec<String> {
    let stacks = stacks(table);
    let mut rows = Vec::new();
    for (row, cells) in table.rows.iter().enumerate().take(MOST_LISTED) {
        let mut html = "<tr>".to_owned();
        for (column, cell) in cells.iter().enumerate() {
            _ = write!(
                html,
                "<td{}{}",
                alignment(table, column),
                attributes(row, column)
            );
            if stacks && column > 0 {
                _ = write!(html, " data-name=\"{}\"", column_name(table, column));
            }
            _ = write!(html, ">{}</td>", links.html(cell));
        }
        rows.push(html + "</tr>");
    }
    rows
}
