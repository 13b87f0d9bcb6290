//! Trees in the terminal, from the top down, with box characters.

use unicode_width::UnicodeWidthStr;

use super::Picture;
use super::layout::Layout;
use crate::render::bidi::anchored;
use crate::render::escape::terminal;
use crate::render::numbers::number;
use crate::render::page::wrap;
use crate::source::{Naming, Setting, plural};
use crate::tree::{Edit, Node};

const BETWEEN: usize = 5;
/// A taller tree would be mostly bars, and is indented instead.
const TALLEST: usize = 200;

/// As many pictures abreast as fit. A tree that is too large by itself is indented instead, and a
/// note at the end says why. Marks are stars.
pub(crate) fn side_by_side(pictures: &[Picture<'_>], width: usize, naming: Naming) -> String {
    let mut canvas = Canvas::new(width);
    let drawing = canvas.draw(pictures);
    match canvas.note(naming) {
        Some(note) => format!("{drawing}\n\n{note}"),
        None => drawing,
    }
}

/// Draws within a width, and remembers the trees that did not fit.
pub(crate) struct Canvas {
    width: usize,
    undrawn: usize,
    /// The most columns and levels that any of those needs.
    widest: usize,
    tallest: usize,
}

impl Canvas {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            undrawn: 0,
            widest: 0,
            tallest: 0,
        }
    }

    /// [`side_by_side`] without its note.
    pub fn draw(&mut self, pictures: &[Picture<'_>]) -> String {
        let floor = Picture::floor(pictures);
        let mut bands: Vec<Band> = Vec::new();
        for picture in pictures {
            let mut lines = self.lines(picture, floor);
            if !picture.caption.is_empty() {
                lines.insert(0, anchored(&terminal(&picture.caption)).into_owned());
            }
            let band = Band::new(lines);
            match bands.last_mut() {
                Some(last) if last.width + BETWEEN + band.width <= self.width => last.append(&band),
                _ => bands.push(band),
            }
        }
        bands
            .iter()
            .map(|band| band.lines.join("\n"))
            .collect::<Vec<_>>()
            .join("\n\n")
    }

    /// Why some trees were indented, and what to try.
    pub fn note(&self, naming: Naming) -> Option<String> {
        let (trees, largest) = match self.undrawn {
            0 => return None,
            1 => ("a tree is".to_owned(), "it"),
            many => (format!("{} are", plural(many, "tree")), "the largest"),
        };
        let picture = format!(
            "use {} with `parse` or `trees draw`",
            naming.of(Setting::Format.given("svg"))
        );
        let reason = if self.tallest > TALLEST {
            format!(
                "has {} levels, and a drawing has at most {TALLEST}. To see it, {picture}",
                number(self.tallest)
            )
        } else {
            let Self { widest, width, .. } = self;
            format!(
                "needs {widest} columns, and the terminal is {width} wide. Widen the window, \
                 set COLUMNS={widest}, or {picture}"
            )
        };
        Some(wrap(
            &format!("note: {trees} shown in brackets, not drawn: {largest} {reason}."),
            self.width,
            "  ",
        ))
    }

    fn lines(&mut self, picture: &Picture<'_>, floor: usize) -> Vec<String> {
        let labels: Vec<String> = picture
            .tree
            .nodes()
            .map(|node| label(picture, node))
            .collect();
        let widths: Vec<usize> = labels.iter().map(|label| columns(label)).collect();
        let mut layout = Layout::new(picture, &widths, 2, floor);
        if layout.width > self.width {
            layout = Layout::new(picture, &widths, 1, floor);
        }
        if layout.width <= self.width && layout.height <= TALLEST {
            return drawn(picture, &labels, &layout);
        }
        self.undrawn += 1;
        self.widest = self.widest.max(layout.width);
        self.tallest = self.tallest.max(layout.height);
        let marked = picture
            .tree
            .edit(|node| Edit::Label(labels[node.index()].as_str().into()));
        marked
            .indented(self.width)
            .lines()
            .map(str::to_owned)
            .collect()
    }
}

/// One picture, or several abreast.
struct Band {
    lines: Vec<String>,
    width: usize,
}

impl Band {
    fn new(lines: Vec<String>) -> Self {
        let width = lines.iter().map(|line| columns(line)).max().unwrap_or(0);
        Self { lines, width }
    }

    /// Puts another to its right.
    fn append(&mut self, other: &Self) {
        let height = self.lines.len().max(other.lines.len());
        self.lines.resize(height, String::new());
        for (line, more) in self.lines.iter_mut().zip(&other.lines) {
            put(line, self.width + BETWEEN, more);
        }
        self.width += BETWEEN + other.width;
    }
}

/// A terminal gives Arabic lam and alef a column each, though a font joins them into one sign.
fn columns(text: &str) -> usize {
    text.split_inclusive('\u{644}')
        .map(UnicodeWidthStr::width)
        .sum()
}

/// Adds text to a line, at a column at or past its end.
fn put(line: &mut String, column: usize, text: &str) {
    line.extend(std::iter::repeat_n(
        ' ',
        column.saturating_sub(columns(line)),
    ));
    line.push_str(text);
}

fn label(picture: &Picture<'_>, node: Node<'_>) -> String {
    let mut label = terminal(&Picture::label(node)).into_owned();
    if picture.marked[node.index()] {
        label = format!("*{label}*");
    }
    anchored(&label).into_owned()
}

fn drawn(picture: &Picture<'_>, labels: &[String], layout: &Layout) -> Vec<String> {
    let Layout {
        centres,
        rows,
        height,
        ..
    } = layout;
    // Labels are on the even lines, and the branches under them on the odd ones.
    let mut pieces: Vec<Vec<(usize, String)>> = vec![Vec::new(); 2 * height - 1];
    for node in picture.tree.nodes() {
        let (centre, line) = (centres[node.index()], 2 * rows[node.index()]);
        let label = &labels[node.index()];
        let width = columns(label);
        let visible = if node.label().is_empty() {
            "·".to_owned()
        } else if width == 0 {
            format!("◌{label}")
        } else {
            label.clone()
        };
        pieces[line].push((centre - width / 2, visible));
        let stems: Vec<usize> = node
            .children()
            .map(|child| centres[child.index()])
            .collect();
        if let Some(&first) = stems.first() {
            pieces[line + 1].push((first, branches(centre, &stems)));
        }
        for child in node.children() {
            for between in &mut pieces[line + 2..2 * rows[child.index()]] {
                between.push((centres[child.index()], "│".to_owned()));
            }
        }
    }
    let mut lines = Vec::new();
    for mut pieces in pieces {
        pieces.sort();
        let mut line = String::new();
        for (column, text) in &pieces {
            put(&mut line, *column, text);
        }
        lines.push(line);
    }
    lines
}

/// The line that joins a mother's column to those of her daughters, from the first to the last.
fn branches(mother: usize, daughters: &[usize]) -> String {
    debug_assert!(daughters.is_sorted());
    let &[first, .., last] = daughters else {
        return "│".to_owned();
    };
    let mut line = String::new();
    for column in first..=last {
        let goes_up = column == mother;
        let goes_down = daughters.binary_search(&column).is_ok();
        line.push(match (goes_up, goes_down) {
            _ if column == first => '┌',
            _ if column == last => '┐',
            (true, true) => '┼',
            (true, false) => '┴',
            (false, true) => '┬',
            (false, false) => '─',
        });
    }
    line
}
