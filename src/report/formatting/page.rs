//! `Page`, a format-independent report that consists of headings, paragraphs, lists and tables.
//! This module renders a page as terminal text or as Markdown. A page can also be rendered as HTML
//! or serialized as JSON.

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, LineStyle, TableStyle};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::escape;

#[derive(Default, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(as = "Vec<Block>"))]
#[serde(transparent)]
pub(crate) struct Page {
    pub(in crate::report) blocks: Vec<Block>,
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "lowercase")]
pub(in crate::report) enum Block {
    Heading(String),
    /// A paragraph.
    Line(String),
    /// Lines that belong together, such as a list.
    List(Vec<String>),
    Table(Table),
    /// Preformatted text, which is shown unchanged in a fixed-width font.
    Verbatim(String),
    /// A note that the preceding list was truncated. `rest` says what was omitted, such as "3
    /// more", and `hint` says how to see it.
    More {
        rest: String,
        hint: String,
    },
}

#[derive(Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Table {
    /// The column headings. They are all empty for a table that has no header row.
    pub(in crate::report) header: Vec<String>,
    pub(in crate::report) right_aligned: Vec<bool>,
    pub(in crate::report) rows: Vec<Vec<String>>,
}

impl Table {
    /// Creates a table with these column headings. A leading `>` is removed from a heading and
    /// makes the column right-aligned.
    pub fn new<S: AsRef<str>>(header: impl IntoIterator<Item = S>) -> Self {
        let mut names = Vec::new();
        let mut right_aligned = Vec::new();
        for name in header {
            names.push(name.as_ref().trim_start_matches('>').to_owned());
            right_aligned.push(name.as_ref().starts_with('>'));
        }
        Self {
            header: names,
            right_aligned,
            rows: Vec::new(),
        }
    }

    /// Adds a row. The row is truncated or padded to the number of columns.
    pub fn row<S: Into<String>>(&mut self, cells: impl IntoIterator<Item = S>) {
        let mut row: Vec<String> = cells.into_iter().map(Into::into).collect();
        row.resize(self.header.len(), String::new());
        self.rows.push(row);
    }

    pub fn rows<R: IntoIterator<Item = String>>(
        mut self,
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        for row in rows {
            self.row(row);
        }
        self
    }

    pub(in crate::report) fn has_header(&self) -> bool {
        self.header.iter().any(|name| !name.is_empty())
    }

    /// Renders the table for a terminal that is `width` columns wide.
    fn text(&self, width: usize) -> String {
        let escaped = |cells: &[String]| {
            cells
                .iter()
                .map(|cell| escape::terminal(cell).into_owned())
                .collect::<Vec<_>>()
        };
        let mut table = comfy_table::Table::new();
        table.load_style(TableStyle::new().header_separator(LineStyle::none().fill('─')));
        if self.has_header() {
            table.set_header(escaped(&self.header));
        }
        table.add_rows(self.rows.iter().map(|row| escaped(row)));
        table
            .set_content_arrangement(ContentArrangement::Dynamic)
            .set_width(width.min(u16::MAX.into()) as u16);
        let widths = table.column_max_content_widths();
        // Narrow columns are not wrapped as long as the wide columns can wrap instead. A column is
        // narrow if it fits in an equal share of the width, or if it needs at most 30 terminal
        // columns and less than a third of the width. A wide column is assumed to need 16 terminal
        // columns, and every column has 2 more for padding.
        let is_narrow = |content_width: u16| {
            usize::from(content_width) * widths.len() <= width
                || (content_width <= 30 && usize::from(content_width) * 3 < width)
        };
        let min_width = |content_width: u16| {
            if is_narrow(content_width) {
                content_width.into()
            } else {
                16
            }
        };
        let needed_width: usize = widths
            .iter()
            .map(|&content_width| 2 + min_width(content_width))
            .sum();
        for (at, (column, &is_right_aligned)) in
            table.column_iter_mut().zip(&self.right_aligned).enumerate()
        {
            column.set_padding((if at == 0 { 0 } else { 2 }, 0));
            column.set_cell_alignment(if is_right_aligned {
                CellAlignment::Right
            } else {
                CellAlignment::Left
            });
            if needed_width <= width && is_narrow(widths[at]) {
                column.set_constraint(ColumnConstraint::ContentWidth);
            }
        }
        table.trim_fmt()
    }

    fn markdown(&self) -> String {
        let delimiter_row: String = self
            .right_aligned
            .iter()
            .map(|&is_right_aligned| if is_right_aligned { "--:|" } else { "---|" })
            .collect();
        let mut lines = vec![markdown_row(&self.header), format!("|{delimiter_row}")];
        for row in &self.rows {
            lines.push(markdown_row(row));
        }
        lines.join("\n")
    }
}

impl Page {
    pub fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub fn line(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Line(text.into()));
    }

    /// Adds a list, unless it is empty.
    pub fn list(&mut self, items: impl IntoIterator<Item = String>) {
        let items: Vec<String> = items.into_iter().collect();
        if !items.is_empty() {
            self.blocks.push(Block::List(items));
        }
    }

    /// Adds a table, unless it has no rows.
    pub fn table(&mut self, table: Table) {
        if !table.rows.is_empty() {
            self.blocks.push(Block::Table(table));
        }
    }

    /// Adds a heading and a table, unless the table has no rows.
    pub fn section(&mut self, heading: impl Into<String>, table: Table) {
        if !table.rows.is_empty() {
            self.heading(heading);
            self.table(table);
        }
    }

    pub fn verbatim(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Verbatim(text.into()));
    }

    /// Adds a note that the preceding list was truncated. `rest` says what was omitted, and `hint`
    /// says how to see the omitted items.
    pub fn more(&mut self, rest: impl Into<String>, hint: String) {
        self.blocks.push(Block::More {
            rest: rest.into(),
            hint,
        });
    }

    /// Applies `transform` to the text of every heading, paragraph, list item and table cell.
    /// Verbatim blocks, truncation notes and column headings are unchanged.
    pub fn map_text(&mut self, transform: impl Fn(&str) -> String) {
        for block in &mut self.blocks {
            let texts: Vec<&mut String> = match block {
                Block::Heading(text) | Block::Line(text) => vec![text],
                Block::List(items) => items.iter_mut().collect(),
                Block::Table(table) => table.rows.iter_mut().flatten().collect(),
                Block::Verbatim(_) | Block::More { .. } => continue,
            };
            for text in texts {
                *text = transform(text);
            }
        }
    }

    pub fn append(&mut self, mut other: Self) {
        self.blocks.append(&mut other.blocks);
    }

    pub fn text(&self, width: usize) -> String {
        let mut out = String::new();
        for (at, block) in self.blocks.iter().enumerate() {
            if at > 0 && !block.attaches_to(&self.blocks[at - 1]) {
                out.push('\n');
            }
            out += &block.text(width);
            out.push('\n');
        }
        out
    }

    pub fn markdown(&self) -> String {
        let blocks: Vec<String> = self.blocks.iter().map(Block::markdown).collect();
        blocks.join("\n\n") + "\n"
    }
}

impl Block {
    /// Returns whether this block follows `before` with no blank line in terminal output.
    fn attaches_to(&self, before: &Self) -> bool {
        matches!(
            (before, self),
            (Self::Heading(_), _)
                | (Self::Table(_) | Self::Line(_), Self::List(_))
                | (Self::List(_), Self::More { .. })
        )
    }

    fn text(&self, width: usize) -> String {
        match self {
            Self::Heading(text) | Self::Line(text) => wrap(&escape::terminal(text), width, ""),
            Self::List(items) => items
                .iter()
                .map(|item| wrap(&escape::terminal(item), width, "  "))
                .collect::<Vec<_>>()
                .join("\n"),
            Self::Table(table) => table.text(width),
            Self::More { rest, hint } => wrap(&truncation_note(rest, hint), width, "  "),
            Self::Verbatim(text) => escape::terminal(text.trim_end()).into_owned(),
        }
    }

    fn markdown(&self) -> String {
        match self {
            Self::Heading(text) => format!("### {}", escape::markdown(text)),
            Self::Line(text) => escape::markdown(text).into_owned(),
            Self::List(items) => items
                .iter()
                .map(|item| format!("- {}", escape::markdown(item)))
                .collect::<Vec<_>>()
                .join("\n"),
            Self::Table(table) => table.markdown(),
            Self::More { rest, hint } => truncation_note(rest, hint),
            Self::Verbatim(text) => {
                // The fence must be longer than any run of backticks in the text.
                let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
                let fence = "`".repeat(longest_run.max(2) + 1);
                format!("{fence}\n{}\n{fence}", escape::terminal(text.trim_end()))
            }
        }
    }
}

/// Renders one table row. A cell that was broken after a hyphen for the terminal is joined again.
fn markdown_row(cells: &[String]) -> String {
    let cells: Vec<_> = cells
        .iter()
        .map(|cell| escape::markdown(&cell.replace("-\n", "-")).into_owned())
        .collect();
    format!("| {} |", cells.join(" | "))
}

fn truncation_note(rest: &str, hint: &str) -> String {
    format!("… and {rest}; {hint}")
}

/// Wraps text at spaces to `width` columns. Every line except the first begins with `indent`.
pub(in crate::report) fn wrap(text: &str, width: usize, indent: &str) -> String {
    let mut out = String::new();
    let mut line_width = 0;
    for (at, word) in text.split(' ').enumerate() {
        if at > 0 && line_width + 1 + word.width() > width {
            out.extend(["\n", indent]);
            line_width = indent.len();
        } else if at > 0 {
            out.push(' ');
            line_width += 1;
        }
        out.push_str(word);
        line_width += word.width();
    }
    out
}
