//! Trees in the terminal, from the top down, with box characters.

use unicode_width::UnicodeWidthStr;

use super::Picture;
use super::layout::{Layout, room_for_features};
use crate::option_names::Setting;
use crate::report::formatting::escape::terminal;
use crate::report::formatting::{anchored, number, wrap};
use crate::source::{Naming, plural};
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
        let room = room_for_features(pictures, floor, |node| Picture::feature_lines(node).len());
        let mut bands: Vec<Band> = Vec::new();
        for picture in pictures {
            let mut lines = self.lines(picture, floor, &room);
            for meaning in picture.tree.meanings() {
                lines.push(anchored(&terminal(&meaning)).into_owned());
            }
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

    /// `room` is the number of lines under each row's labels.
    fn lines(&mut self, picture: &Picture<'_>, floor: usize, room: &[usize]) -> Vec<String> {
        let labels: Vec<Vec<String>> = picture
            .tree
            .nodes()
            .map(|node| label(picture, node))
            .collect();
        let widest = |lines: &Vec<String>| lines.iter().map(|line| columns(line)).max();
        let widths: Vec<usize> = labels.iter().filter_map(widest).collect();
        let mut layout = Layout::new(picture, &widths, 2, floor);
        if layout.width > self.width {
            layout = Layout::new(picture, &widths, 1, floor);
        }
        if layout.width <= self.width && layout.height <= TALLEST {
            return drawn(picture, &labels, &layout, room);
        }
        self.undrawn += 1;
        self.widest = self.widest.max(layout.width);
        self.tallest = self.tallest.max(layout.height);
        let marked = picture.tree.edit(|node| match &labels[node.index()][..] {
            [name] => Edit::Label(name.into()),
            lines => Edit::Label(format!("{}[{}]", lines[0], lines[1..].join(",")).into()),
        });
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

/// A node's name, and then its features.
fn label(picture: &Picture<'_>, node: Node<'_>) -> Vec<String> {
    let mut name = terminal(&Picture::label(node)).into_owned();
    if picture.marked[node.index()] {
        name = format!("*{name}*");
    }
    let mut lines = vec![anchored(&name).into_owned()];
    for feature in Picture::feature_lines(node) {
        lines.push(anchored(&terminal(&feature)).into_owned());
    }
    lines
}

fn drawn(
    picture: &Picture<'_>,
    labels: &[Vec<String>],
    layout: &Layout,
    room: &[usize],
) -> Vec<String> {
    let Layout {
        centres,
        rows,
        height,
        ..
    } = layout;
    // Each row has a line of labels, any lines of features, and a line of branches.
    let mut tops = vec![0];
    for (row, features) in room[..*height].iter().enumerate() {
        tops.push(tops[row] + features + 2);
    }
    let mut pieces: Vec<Vec<(usize, String)>> = vec![Vec::new(); tops[*height] - 1];
    for node in picture.tree.nodes() {
        let (centre, row) = (centres[node.index()], rows[node.index()]);
        let (line, below) = (tops[row], tops[row + 1]);
        let own = &labels[node.index()];
        let label = &own[0];
        let width = columns(label);
        let visible = if node.label().is_empty() {
            "·".to_owned()
        } else if width == 0 {
            format!("◌{label}")
        } else {
            label.clone()
        };
        pieces[line].push((centre - width / 2, visible));
        for (pieces, feature) in pieces[line..].iter_mut().zip(own).skip(1) {
            pieces.push((centre - columns(feature) / 2, feature.clone()));
        }
        let stems: Vec<usize> = node
            .children()
            .map(|child| centres[child.index()])
            .collect();
        if let Some(&first) = stems.first() {
            for between in &mut pieces[line + own.len()..below - 1] {
                between.push((centre, "│".to_owned()));
            }
            pieces[below - 1].push((first, branches(centre, &stems)));
        }
        for child in node.children() {
            for between in &mut pieces[below..tops[rows[child.index()]]] {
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
