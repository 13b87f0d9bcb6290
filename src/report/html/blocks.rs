//! Renders a `Page` (a format-independent list of headings, paragraphs, lists and tables) or a
//! `Table` as HTML. Callers pass pages that are not truncated. A long list or table shows its first
//! items, and the remaining items are collapsed in a `<details>` element. The `Linker` escapes text
//! and turns each `file:line` into a link.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::text::Linker;
use crate::option_names::OptionId;
use crate::report::formatting::escape::xml;
use crate::report::formatting::{Block, number};
use crate::report::{Page, Table};
use crate::source::OptionNames;

/// The number of list items or table rows that are visible before the rest is expanded.
const VISIBLE_ITEMS: usize = 10;
/// The number of excerpts that are visible before the rest is expanded. An excerpt is a heading
/// followed by preformatted text.
const VISIBLE_EXCERPTS: usize = 3;
/// The approximate number of bytes that stay visible when a line with a long comma-separated list
/// is collapsed.
const VISIBLE_LINE_BYTES: usize = 240;
/// The number of characters that fit across a table on a phone screen.
const NARROW_SCREEN_CHARS: usize = 40;
/// The maximum number of items in a list, even when it is expanded. The limit keeps the page fast.
pub(super) const MAX_LIST_ITEMS: usize = 10_000;

pub(super) fn page(page: &Page, linker: &mut Linker<'_>) -> String {
    render_sections(page, linker).concat()
}

/// Renders a page with its sections in reverse order. A page for a terminal has its most serious
/// problems last, where they stay on the screen, but a browser should show them first.
pub(super) fn page_with_sections_reversed(page: &Page, linker: &mut Linker<'_>) -> String {
    let mut sections = render_sections(page, linker);
    sections[1..].reverse();
    sections.concat()
}

/// Renders the page as a list of sections. The first entry is the content before any heading, and
/// each later entry starts with a heading.
fn render_sections(page: &Page, linker: &mut Linker<'_>) -> Vec<String> {
    let mut sections = Vec::new();
    let mut section = String::new();
    let mut blocks = &page.blocks[..];
    while let Some(first) = blocks.first() {
        if matches!(first, Block::Heading(_)) {
            sections.push(std::mem::take(&mut section));
        }
        // A series of excerpts, each under its own heading, is collapsed as one list.
        let mut excerpts = Vec::new();
        while let [
            heading @ Block::Heading(_),
            excerpt @ Block::Verbatim(_),
            rest @ ..,
        ] = blocks
        {
            excerpts.push(block(heading, linker) + &block(excerpt, linker));
            blocks = rest;
        }
        if excerpts.is_empty() {
            section += &block(first, linker);
            blocks = &blocks[1..];
        } else {
            section += &collapsible(&excerpts, VISIBLE_EXCERPTS, "", "");
        }
    }
    sections.push(section);
    sections
}

fn block(block: &Block, linker: &mut Linker<'_>) -> String {
    match block {
        Block::Heading(heading) => format!("<h3>{}</h3>", linker.html(heading)),
        Block::Line(text) => format!("<div class=\"line\">{}</div>", line(text, linker)),
        Block::List(items) => {
            let listed: Vec<String> = items
                .iter()
                .take(MAX_LIST_ITEMS)
                .map(|item| format!("<li>{}</li>", line(item, linker)))
                .collect();
            collapsible(&listed, VISIBLE_ITEMS, "<ul>", "</ul>")
                + &overflow_note(items.len(), linker.naming)
        }
        Block::Table(table_block) => collapsible_table(table_block, VISIBLE_ITEMS, linker),
        Block::Verbatim(lines) => format!("<pre>{}</pre>", linker.html(lines)),
        Block::More { rest, .. } => too_many_note(rest, linker.naming),
    }
}

/// Renders a line of text. A line that is a long comma-separated list is collapsed at one of its
/// commas.
fn line(text: &str, linker: &mut Linker<'_>) -> String {
    let commas: Vec<usize> = text
        .match_indices(", ")
        .map(|(at, _)| at)
        .filter(|&at| at >= VISIBLE_LINE_BYTES)
        .collect();
    if commas.len() < VISIBLE_ITEMS {
        return linker.html(text);
    }
    let (shown, rest) = text.split_at(commas[0] + ", ".len());
    format!(
        "{}<details class=\"rest\"><summary>The rest</summary>{}</details>",
        linker.html(shown),
        linker.html(rest)
    )
}

/// Renders the first `visible_count` items, and collapses the remaining items. Each of the two
/// groups is wrapped in `before` and `after`.
fn collapsible(items: &[String], visible_count: usize, before: &str, after: &str) -> String {
    // Collapsing only one or two items would save no space.
    let is_long = items.len() > visible_count + 2;
    let (first, rest) = items.split_at(if is_long { visible_count } else { items.len() });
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

fn overflow_note(item_count: usize, option_names: OptionNames) -> String {
    if item_count > MAX_LIST_ITEMS {
        too_many_note(
            &format!("{} more", number(item_count - MAX_LIST_ITEMS)),
            option_names,
        )
    } else {
        String::new()
    }
}

fn too_many_note(rest: &str, option_names: OptionNames) -> String {
    let command = format!(
        "eval {} {}",
        option_names.name_of(OptionId::Explain),
        option_names.name_of(OptionId::All)
    );
    format!(
        "<p class=\"note\">Too many for this page: {}. <code>{}</code> has them.</p>",
        xml(rest),
        xml(&command)
    )
}

pub(super) fn collapsible_table(
    table: &Table,
    visible_count: usize,
    linker: &mut Linker<'_>,
) -> String {
    let rows = render_rows(table, &no_attributes, linker);
    collapsible(&rows, visible_count, &table_start(table), TABLE_END)
        + &overflow_note(table.rows.len(), linker.naming)
}

/// Renders a table without collapsing it. `attributes(row, column)` returns extra HTML attributes
/// for a cell.
pub(super) fn table(
    table: &Table,
    attributes: &dyn Fn(usize, usize) -> String,
    linker: &mut Linker<'_>,
) -> String {
    table_start(table)
        + &render_rows(table, attributes, linker).concat()
        + TABLE_END
        + &overflow_note(table.rows.len(), linker.naming)
}

pub(super) fn no_attributes(_row: usize, _column: usize) -> String {
    String::new()
}

const TABLE_END: &str = "</tbody></table></div>";

/// Returns whether the table is too wide for a narrow screen, which then shows each row as a card
/// of labelled cells.
fn uses_card_layout(table: &Table) -> bool {
    let is_long = |cell: &String| cell.chars().count() > 16;
    let named_columns = table.header.iter().filter(|name| !name.is_empty()).count();
    named_columns > 6
        || (named_columns > 3 && table.rows.iter().flatten().any(is_long))
        || min_width(table) > NARROW_SCREEN_CHARS
}

/// Returns the table's minimum width in characters if no word is broken, which is the sum of each
/// column's longest word.
fn min_width(table: &Table) -> usize {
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
    // A `file:line` link can wrap after a path separator, but other text cannot wrap at a slash.
    let is_location = text
        .rsplit_once(':')
        .is_some_and(|(_, line)| line.parse::<usize>().is_ok());
    let words =
        text.split(|c: char| c.is_whitespace() || (is_location && ['/', '\\'].contains(&c)));
    words.map(UnicodeWidthStr::width).max().unwrap_or(0)
}

fn column_name(table: &Table, column: usize) -> String {
    xml(&table.header[column].replace('\n', "")).into_owned()
}

/// Returns the class attribute of a cell. The style sheet right-aligns the class `n`, which stands
/// for number.
fn alignment(table: &Table, column: usize) -> &'static str {
    if table.right_aligned[column] {
        " class=\"n\""
    } else {
        ""
    }
}

fn table_start(table: &Table) -> String {
    let class = if uses_card_layout(table) {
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

fn render_rows(
    table: &Table,
    attributes: &dyn Fn(usize, usize) -> String,
    linker: &mut Linker<'_>,
) -> Vec<String> {
    let uses_card_layout = uses_card_layout(table);
    let mut rows = Vec::new();
    for (row, cells) in table.rows.iter().enumerate().take(MAX_LIST_ITEMS) {
        let mut html = "<tr>".to_owned();
        for (column, cell) in cells.iter().enumerate() {
            _ = write!(
                html,
                "<td{}{}",
                alignment(table, column),
                attributes(row, column)
            );
            if uses_card_layout && column > 0 {
                _ = write!(html, " data-name=\"{}\"", column_name(table, column));
            }
            _ = write!(html, ">{}</td>", linker.html(cell));
        }
        rows.push(html + "</tr>");
    }
    rows
}
