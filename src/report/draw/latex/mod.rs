//! Writes trees as LaTeX source for the `forest` package.
//!
//! The source is for pdflatex if that engine can print every label of a tree, and for lualatex
//! otherwise. `Preamble` collects the packages and fonts that the trees need. A `Picture` is a tree
//! with its caption and highlighted nodes, and a group is a list of pictures that are drawn side by
//! side.

mod preamble;
mod text;

use std::fmt::Write;

use self::preamble::Preamble;
use super::Picture;
use crate::features::AttributeValueMatrix;
use crate::report::formatting::escape;
use crate::tree::Visit;

/// The `forest` options that draw branches as the SVG output does, so that no branch crosses a
/// label. A branch slants only through the gap below the mother, and then drops vertically to the
/// daughter. `fit=band` keeps the vertical part clear. By default, `forest` draws a straight line
/// toward the centre of the daughter.
const BRANCH_STYLE: &str = r"
  for tree={fit=band, edge path'={
    (!u.south -| .north) ++(0,-\forestoption{l sep}) coordinate (bend)
    (!u.south) -- (bend) -- (.north)}}";

/// Returns a complete document that compiles on its own, with the pictures side by side on one
/// page.
pub(crate) fn standalone(pictures: &[Picture<'_>]) -> String {
    let mut document = LatexDocument::default();
    let body = document.group(pictures);
    let preamble = document.preamble.standalone();
    format!("{preamble}\\begin{{document}}\n{body}\\end{{document}}\n")
}

/// LaTeX output that is generated one group of pictures at a time. The header depends on all the
/// groups, so the caller requests the header last but writes it first.
#[derive(Default)]
pub(crate) struct LatexDocument {
    preamble: Preamble,
}

impl LatexDocument {
    /// Returns a LaTeX comment that lists the engine and the preamble that the groups so far need.
    /// The result is empty if the `forest` package is sufficient.
    pub fn header(&self) -> String {
        self.preamble.comment()
    }

    /// Returns the source for pictures side by side. Highlighted nodes are boxed.
    pub fn group(&mut self, pictures: &[Picture<'_>]) -> String {
        let environments: Vec<String> = pictures
            .iter()
            .map(|picture| self.environment(picture))
            .collect();
        environments.join("\\qquad\n")
    }

    /// Returns the source of each node's label, and of each formula below the tree. All the text of
    /// one tree is escaped for the same engine, so that its fonts match.
    fn escape_labels(&mut self, picture: &Picture<'_>) -> (Vec<String>, Vec<String>) {
        let mut texts = Vec::new();
        let mut is_for_pdflatex = true;
        let sources = label_sources(picture, &mut |plain_text| {
            let source = text::for_pdflatex(plain_text);
            is_for_pdflatex &= source.is_some();
            texts.push(plain_text.to_owned());
            source.unwrap_or_default()
        });
        for plain_text in &texts {
            if is_for_pdflatex {
                self.preamble.add_for_pdflatex(plain_text);
            } else {
                self.preamble.add_for_lualatex(plain_text);
            }
        }
        if is_for_pdflatex {
            sources
        } else {
            label_sources(picture, &mut text::for_lualatex)
        }
    }

    /// Returns the `forest` environment for one picture.
    fn environment(&mut self, picture: &Picture<'_>) -> String {
        let (labels, formulas) = self.escape_labels(picture);
        let mut out = String::new();
        if !picture.caption.is_empty() {
            _ = writeln!(
                out,
                "% {}",
                escape::terminal(&picture.caption).replace('\n', " ")
            );
        }
        out.push_str("\\begin{forest}");
        out.push_str(BRANCH_STYLE);
        let mut depth: usize = 0;
        let mut follows_preterminal = false;
        for visit in picture.tree.root().walk() {
            let (Visit::Open(node) | Visit::Word(node)) = visit else {
                depth -= 1;
                out.push(']');
                continue;
            };
            // A word stays on the line of its preterminal. Indentation stops growing at depth 40,
            // so that the source of a deep tree stays small.
            if follows_preterminal {
                out.push(' ');
            } else {
                _ = write!(out, "\n{}", "  ".repeat(depth.min(40) + 1));
            }
            follows_preterminal = node.is_preterminal();
            // The braces hide commas, brackets and equals signs from the parser of `forest`.
            _ = write!(out, "[{{{}}}", labels[node.index()]);
            if picture.highlighted[node.index()] {
                out.push_str(", draw");
            }
            match (node.is_word(), picture.aligns_words) {
                (true, true) => out.push_str(", tier=word]"),
                (true, false) => out.push(']'),
                (false, _) => depth += 1,
            }
        }
        for formula in formulas {
            _ = write!(
                out,
                "\n  \\node[anchor=north] at (current bounding box.south) {{{formula}}};"
            );
        }
        out + "\n\\end{forest}\n"
    }
}

/// Returns the source of a picture's labels and of its root's formulas. `to_latex` converts plain
/// text to LaTeX source.
fn label_sources(
    picture: &Picture<'_>,
    to_latex: &mut dyn FnMut(&str) -> String,
) -> (Vec<String>, Vec<String>) {
    let to_latex = &mut |plain_text: &str| to_latex(&escape::terminal(plain_text));
    let mut labels = Vec::new();
    for node in picture.tree.nodes() {
        let name = to_latex(&Picture::label(node));
        labels.push(match Picture::matrix(node) {
            Some(matrix) => format!(
                r"\begin{{tabular}}[t]{{@{{}}c@{{}}}}{name}\\\footnotesize{{}}{}\end{{tabular}}",
                matrix_source(&matrix, to_latex)
            ),
            None => name,
        });
    }
    let formulas = picture.tree.semantics_lines();
    (
        labels,
        formulas.iter().map(|formula| to_latex(formula)).collect(),
    )
}

/// Returns the source of an attribute-value matrix. The source needs no LaTeX package.
fn matrix_source(
    matrix: &AttributeValueMatrix,
    to_latex: &mut dyn FnMut(&str) -> String,
) -> String {
    let (name, rows) = match matrix {
        AttributeValueMatrix::Text(text) => return to_latex(text),
        AttributeValueMatrix::Rows(name, rows) => (to_latex(name), rows),
    };
    let rows: Vec<String> = rows
        .iter()
        .map(|(feature, value)| {
            format!(
                "{{{}}} & {}",
                to_latex(feature),
                matrix_source(value, to_latex)
            )
        })
        .collect();
    let rows = rows.join(r"\\");
    format!(r"{name}$\left[\begin{{tabular}}{{@{{}}l@{{\ }}l@{{}}}}{rows}\end{{tabular}}\right]$")
}
