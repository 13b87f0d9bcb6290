//! Draws trees for the terminal, from the top down, with Unicode box-drawing characters.
//!
//! Trees are placed side by side while they fit. A tree that is too wide or too tall is written as
//! indented brackets instead, and a note explains why.
//!
//! A `Picture` is a tree with its caption and highlighted nodes. A row is one level of a tree, and
//! occupies several lines of text.

use unicode_width::UnicodeWidthStr;

use super::Picture;
use super::layout::{TreeLayout, feature_heights_by_row};
use crate::option_names::OptionId;
use crate::report::formatting::escape::terminal;
use crate::report::formatting::{number, with_direction_marks, wrap};
use crate::source::{OptionNames, plural};
use crate::tree::{Node, NodeEdit};

/// The number of columns between trees that are side by side.
const PICTURE_GAP: usize = 5;
/// The maximum number of levels in a drawing. A taller tree would consist mostly of vertical bars,
/// so it is written as indented brackets.
const MAX_LEVELS: usize = 200;

/// Draws as many pictures side by side as fit in `width` columns. Highlighted nodes are enclosed in
/// stars. If a tree is too large to draw, a note at the end explains why.
pub(crate) fn side_by_side(
    pictures: &[Picture<'_>],
    width: usize,
    option_names: OptionNames,
) -> String {
    let mut canvas = TerminalCanvas::new(width);
    let drawing = canvas.draw(pictures);
    match canvas.note(option_names) {
        Some(note) => format!("{drawing}\n\n{note}"),
        None => drawing,
    }
}

/// Draws trees within a fixed width, and records the trees that did not fit.
pub(crate) struct TerminalCanvas {
    width: usize,
    undrawn_count: usize,
    /// The largest width in columns among the trees that did not fit.
    widest: usize,
    /// The largest number of levels among the trees that did not fit.
    tallest: usize,
}

impl TerminalCanvas {
    pub fn new(width: usize) -> Self {
        Self {
            width,
            undrawn_count: 0,
            widest: 0,
            tallest: 0,
        }
    }

    /// Draws the pictures like [`side_by_side`], but without the note.
    pub fn draw(&mut self, pictures: &[Picture<'_>]) -> String {
        let word_row = Picture::shared_word_row(pictures);
        let feature_heights = feature_heights_by_row(pictures, word_row, |node| {
            Picture::feature_lines(node).len()
        });
        let mut bands: Vec<Band> = Vec::new();
        for picture in pictures {
            let mut lines = self.picture_lines(picture, word_row, &feature_heights);
            for formula in picture.tree.semantics_lines() {
                lines.push(with_direction_marks(&terminal(&formula)).into_owned());
            }
            if !picture.caption.is_empty() {
                lines.insert(
                    0,
                    with_direction_marks(&terminal(&picture.caption)).into_owned(),
                );
            }
            let band = Band::new(lines);
            match bands.last_mut() {
                Some(last) if last.width + PICTURE_GAP + band.width <= self.width => {
                    last.append(&band)
                }
                _ => bands.push(band),
            }
        }
        bands
            .iter()
            .map(|band| band.lines.join("\n"))
            .collect::<Vec<_>>()
            .join("\n\n")
    }

    /// Returns a note that explains why some trees were not drawn, or `None` if all trees were
    /// drawn.
    pub fn note(&self, option_names: OptionNames) -> Option<String> {
        let (trees, largest) = match self.undrawn_count {
            0 => return None,
            1 => ("a tree is".to_owned(), "it"),
            many => (format!("{} are", plural(many, "tree")), "the largest"),
        };
        let svg_advice = format!(
            "use {} with `parse` or `trees draw`",
            option_names.name_of(OptionId::Format.with_value("svg"))
        );
        let reason = if self.tallest > MAX_LEVELS {
            format!(
                "has {} levels, and a drawing has at most {MAX_LEVELS}. To see it, {svg_advice}",
                number(self.tallest)
            )
        } else {
            let Self { widest, width, .. } = self;
            format!(
                "needs {widest} columns, and the terminal is {width} wide. Widen the window, \
                 set COLUMNS={widest}, or {svg_advice}"
            )
        };
        Some(wrap(
            &format!("note: {trees} shown in brackets, not drawn: {largest} {reason}."),
            self.width,
            "  ",
        ))
    }

    /// Returns the lines of one picture, either drawn or as indented brackets. `feature_heights` is
    /// the number of lines that are reserved for features in each row of the tree.
    fn picture_lines(
        &mut self,
        picture: &Picture<'_>,
        word_row: usize,
        feature_heights: &[usize],
    ) -> Vec<String> {
        let labels: Vec<Vec<String>> = picture
            .tree
            .nodes()
            .map(|node| label_lines(picture, node))
            .collect();
        let max_line_width =
            |lines: &Vec<String>| lines.iter().map(|line| display_width(line)).max();
        let widths: Vec<usize> = labels.iter().filter_map(max_line_width).collect();
        // Separate sibling subtrees by two columns, or by one column if the tree would not fit
        // otherwise.
        let mut layout = TreeLayout::new(picture, &widths, 2, word_row);
        if layout.width > self.width {
            layout = TreeLayout::new(picture, &widths, 1, word_row);
        }
        if layout.width <= self.width && layout.height <= MAX_LEVELS {
            return draw_tree(picture, &labels, &layout, feature_heights);
        }
        self.undrawn_count += 1;
        self.widest = self.widest.max(layout.width);
        self.tallest = self.tallest.max(layout.height);
        let relabelled = picture.tree.edit(|node| match &labels[node.index()][..] {
            [name] => NodeEdit::Label(name.into()),
            lines => NodeEdit::Label(format!("{}[{}]", lines[0], lines[1..].join(",")).into()),
        });
        relabelled
            .indented(self.width)
            .lines()
            .map(str::to_owned)
            .collect()
    }
}

/// The text of one picture, or of several pictures side by side.
struct Band {
    lines: Vec<String>,
    width: usize,
}

impl Band {
    fn new(lines: Vec<String>) -> Self {
        let width = lines
            .iter()
            .map(|line| display_width(line))
            .max()
            .unwrap_or(0);
        Self { lines, width }
    }

    /// Adds `other` to the right of this band.
    fn append(&mut self, other: &Self) {
        let height = self.lines.len().max(other.lines.len());
        self.lines.resize(height, String::new());
        for (line, other_line) in self.lines.iter_mut().zip(&other.lines) {
            append_at_column(line, self.width + PICTURE_GAP, other_line);
        }
        self.width += PICTURE_GAP + other.width;
    }
}

/// Returns the width of `text` in terminal columns. The text is split after each Arabic lam,
/// because a terminal gives lam and alef a column each although they form one ligature.
fn display_width(text: &str) -> usize {
    text.split_inclusive('\u{644}')
        .map(UnicodeWidthStr::width)
        .sum()
}

/// Pads `line` with spaces up to `column`, and appends `text`.
fn append_at_column(line: &mut String, column: usize, text: &str) {
    line.extend(std::iter::repeat_n(
        ' ',
        column.saturating_sub(display_width(line)),
    ));
    line.push_str(text);
}

/// Returns the lines of a node's label: its name, followed by its features.
fn label_lines(picture: &Picture<'_>, node: Node<'_>) -> Vec<String> {
    let mut name = terminal(&Picture::label(node)).into_owned();
    if picture.highlighted[node.index()] {
        name = format!("*{name}*");
    }
    let mut lines = vec![with_direction_marks(&name).into_owned()];
    for feature in Picture::feature_lines(node) {
        lines.push(with_direction_marks(&terminal(&feature)).into_owned());
    }
    lines
}

/// Draws a tree whose layout has been computed, and returns the lines of the drawing.
fn draw_tree(
    picture: &Picture<'_>,
    labels: &[Vec<String>],
    layout: &TreeLayout,
    feature_heights: &[usize],
) -> Vec<String> {
    let TreeLayout {
        centres,
        rows,
        height,
        ..
    } = layout;
    // Each row has a line of labels, any lines of features, and a line of branches.
    let mut row_tops = vec![0];
    for (row, feature_height) in feature_heights[..*height].iter().enumerate() {
        row_tops.push(row_tops[row] + feature_height + 2);
    }
    // For each line of the drawing, `fragments` holds the pieces of text and their starting
    // columns.
    let mut fragments: Vec<Vec<(usize, String)>> = vec![Vec::new(); row_tops[*height] - 1];
    for node in picture.tree.nodes() {
        let (centre, row) = (centres[node.index()], rows[node.index()]);
        let (line, next_row_top) = (row_tops[row], row_tops[row + 1]);
        let node_lines = &labels[node.index()];
        let label = &node_lines[0];
        let width = display_width(label);
        // An empty label is drawn as a dot. A label of zero width, such as a combining accent, is
        // drawn on a dotted circle.
        let visible = if node.label().is_empty() {
            "·".to_owned()
        } else if width == 0 {
            format!("◌{label}")
        } else {
            label.clone()
        };
        fragments[line].push((centre - width / 2, visible));
        for (fragments, feature) in fragments[line..].iter_mut().zip(node_lines).skip(1) {
            fragments.push((centre - display_width(feature) / 2, feature.clone()));
        }
        let child_columns: Vec<usize> = node
            .children()
            .map(|child| centres[child.index()])
            .collect();
        if let Some(&first) = child_columns.first() {
            for line_fragments in &mut fragments[line + node_lines.len()..next_row_top - 1] {
                line_fragments.push((centre, "│".to_owned()));
            }
            fragments[next_row_top - 1].push((first, branch_line(centre, &child_columns)));
        }
        for child in node.children() {
            for line_fragments in &mut fragments[next_row_top..row_tops[rows[child.index()]]] {
                line_fragments.push((centres[child.index()], "│".to_owned()));
            }
        }
    }
    let mut lines = Vec::new();
    for mut fragments in fragments {
        fragments.sort();
        let mut line = String::new();
        for (column, text) in &fragments {
            append_at_column(&mut line, *column, text);
        }
        lines.push(line);
    }
    lines
}

/// Returns the horizontal line that connects a mother to its daughters. The arguments are the
/// columns of their centres.
fn branch_line(mother: usize, daughters: &[usize]) -> String {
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
