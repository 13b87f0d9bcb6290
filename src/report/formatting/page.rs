//! A report as headings, lines and tables, to be shown in a terminal, as Markdown or as HTML.

use comfy_table::{CellAlignment, ColumnConstraint, ContentArrangement, LineStyle, TableStyle};
use serde::Serialize;
use unicode_width::UnicodeWidthStr;

use super::escape;

#[derive(Default, Serialize)]
#[serde(transparent)]
pub(crate) struct Page {
    pub(in crate::report) blocks: Vec<Block>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
pub(in crate::report) enum Block {
    Heading(String),
    /// A paragraph.
    Line(String),
    /// Lines that belong together, such as a list.
    List(Vec<String>),
    Table(Table),
    /// Shown as it is, in a fixed-width font.
    Verbatim(String),
    /// What was cut from the blocks before, such as "3 more", and how to see it.
    More {
        rest: String,
        hint: String,
    },
}

#[derive(Serialize)]
pub(crate) struct Table {
    /// All empty for a table of names and values.
    pub(in crate::report) header: Vec<String>,
    pub(in crate::report) right_aligned: Vec<bool>,
    pub(in crate::report) rows: Vec<Vec<String>>,
}

impl Table {
    /// A heading that begins with `>` is that of a column of figures.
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

    /// The cells are cut or padded to the number of columns.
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

    fn text(&self, width: usize) -> String {
        let shown = |cells: &[String]| {
            cells
                .iter()
                .map(|cell| escape::terminal(cell).into_owned())
                .collect::<Vec<_>>()
        };
        let mut table = comfy_table::Table::new();
        table.load_style(TableStyle::new().header_separator(LineStyle::none().fill('─')));
        if self.has_header() {
            table.set_header(shown(&self.header));
        }
        table.add_rows(self.rows.iter().map(|row| shown(row)));
        table
            .set_content_arrangement(ContentArrangement::Dynamic)
            .set_width(width.min(u16::MAX.into()) as u16);
        let widths = table.column_max_content_widths();
        // Short columns stay whole while the long ones can give way.
        let is_short = |cells: u16| {
            usize::from(cells) * widths.len() <= width
                || (cells <= 30 && usize::from(cells) * 3 < width)
        };
        let least_width = |cells: u16| if is_short(cells) { cells.into() } else { 16 };
        let needed: usize = widths.iter().map(|&cells| 2 + least_width(cells)).sum();
        for (at, (column, &right)) in table.column_iter_mut().zip(&self.right_aligned).enumerate() {
            column.set_padding((if at == 0 { 0 } else { 2 }, 0));
            column.set_cell_alignment(if right {
                CellAlignment::Right
            } else {
                CellAlignment::Left
            });
            if needed <= width && is_short(widths[at]) {
                column.set_constraint(ColumnConstraint::ContentWidth);
            }
        }
        table.trim_fmt()
    }

    fn markdown(&self) -> String {
        let rule: String = self
            .right_aligned
            .iter()
            .map(|&right| if right { "--:|" } else { "---|" })
            .collect();
        let mut lines = vec![markdown_row(&self.header), format!("|{rule}")];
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

    /// An empty list adds nothing.
    pub fn list(&mut self, items: impl IntoIterator<Item = String>) {
        let items: Vec<String> = items.into_iter().collect();
        if !items.is_empty() {
            self.blocks.push(Block::List(items));
        }
    }

    /// A table with no rows adds nothing.
    pub fn table(&mut self, table: Table) {
        if !table.rows.is_empty() {
            self.blocks.push(Block::Table(table));
        }
    }

    /// A heading and its table, or neither if the table has no rows.
    pub fn section(&mut self, heading: impl Into<String>, table: Table) {
        if !table.rows.is_empty() {
            self.heading(heading);
            self.table(table);
        }
    }

    pub fn verbatim(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Verbatim(text.into()));
    }

    pub fn more(&mut self, rest: impl Into<String>, hint: String) {
        self.blocks.push(Block::More {
            rest: rest.into(),
            hint,
        });
    }

    /// Changes each piece of text but the drawings.
    pub fn reword(&mut self, change: impl Fn(&str) -> String) {
        for block in &mut self.blocks {
            let texts: Vec<&mut String> = match block {
                Block::Heading(text) | Block::Line(text) => vec![text],
                Block::List(items) => items.iter_mut().collect(),
                Block::Table(table) => table.rows.iter_mut().flatten().collect(),
                Block::Verbatim(_) | Block::More { .. } => continue,
            };
            for text in texts {
                *text = change(text);
            }
        }
    }

    pub fn append(&mut self, mut other: Self) {
        self.blocks.append(&mut other.blocks);
    }

    pub fn text(&self, width: usize) -> String {
        let mut out = String::new();
        for (at, block) in self.blocks.iter().enumerate() {
            if at > 0 && !block.continues(&self.blocks[at - 1]) {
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
    /// Whether a terminal shows no blank line between the two.
    fn continues(&self, before: &Self) -> bool {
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
            Self::More { rest, hint } => wrap(&more(rest, hint), width, "  "),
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
            Self::More { rest, hint } => more(rest, hint),
            Self::Verbatim(text) => {
                let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
                let fence = "`".repeat(longest_run.max(2) + 1);
                format!("{fence}\n{}\n{fence}", escape::terminal(text.trim_end()))
            }
        }
    }
}

fn markdown_row(cells: &[String]) -> String {
    let cells: Vec<_> = cells
        .iter()
        .map(|cell| escape::markdown(&cell.replace("-\n", "-")).into_owned())
        .collect();
    format!("| {} |", cells.join(" | "))
}

fn more(rest: &str, hint: &str) -> String {
    format!("… and {rest}; {hint}")
}

/// Breaks text at its spaces. Each line but the first begins with `hang`.
pub(in crate::report) fn wrap(text: &str, width: usize, hang: &str) -> String {
    let mut out = String::new();
    let mut used = 0;
    for (at, word) in text.split(' ').enumerate() {
        if at > 0 && used + 1 + word.width() > width {
            out.extend(["\n", hang]);
            used = hang.len();
        } else if at > 0 {
            out.push(' ');
            used += 1;
        }
        out.push_str(word);
        used += word.width();
    }
    out
}
