//! Trees for LaTeX's `forest` package.

mod preamble;
mod text;

use std::fmt::Write;

use self::preamble::Preamble;
use super::Picture;
use crate::features::Matrix;
use crate::report::formatting::escape;
use crate::tree::Visit;

/// Branches are drawn as in SVG, so that none crosses a label. Each slants only through the gap
/// under its mother, and then drops to the top of its daughter; a band keeps that drop clear.
/// Left to itself, `forest` aims a straight line at the middle of the daughter.
const BRANCHES: &str = r"
  for tree={fit=band, edge path'={
    (!u.south -| .north) ++(0,-\forestoption{l sep}) coordinate (bend)
    (!u.south) -- (bend) -- (.north)}}";

/// A complete document that compiles on its own, with the pictures side by side on one page.
pub(crate) fn standalone(pictures: &[Picture<'_>]) -> String {
    let mut document = LatexDocument::default();
    let body = document.group(pictures);
    let preamble = document.preamble.standalone();
    format!("{preamble}\\begin{{document}}\n{body}\\end{{document}}\n")
}

/// Trees made a group at a time. The header depends on every group, so it is asked for last and
/// written first.
#[derive(Default)]
pub(crate) struct LatexDocument {
    preamble: Preamble,
}

impl LatexDocument {
    /// A comment with the engine and the preamble that the groups so far need, if `forest` alone
    /// will not do.
    pub fn header(&self) -> String {
        self.preamble.comment()
    }

    /// Pictures abreast. Marked nodes are boxed.
    pub fn group(&mut self, pictures: &[Picture<'_>]) -> String {
        let environments: Vec<String> = pictures
            .iter()
            .map(|picture| self.environment(picture))
            .collect();
        environments.join("\\qquad\n")
    }

    /// The source of each node's label, and of each line under the tree. A tree is spelled for one
    /// engine throughout, so that its letters match.
    fn labels(&mut self, picture: &Picture<'_>) -> (Vec<String>, Vec<String>) {
        let mut texts = Vec::new();
        let mut is_for_pdflatex = true;
        let sources = spelled(picture, &mut |own| {
            let source = text::for_pdflatex(own);
            is_for_pdflatex &= source.is_some();
            texts.push(own.to_owned());
            source.unwrap_or_default()
        });
        for own in &texts {
            if is_for_pdflatex {
                self.preamble.add_for_pdflatex(own);
            } else {
                self.preamble.add_for_lualatex(own);
            }
        }
        if is_for_pdflatex {
            sources
        } else {
            spelled(picture, &mut text::for_lualatex)
        }
    }

    fn environment(&mut self, picture: &Picture<'_>) -> String {
        let (labels, meanings) = self.labels(picture);
        let mut out = String::new();
        if !picture.caption.is_empty() {
            _ = writeln!(
                out,
                "% {}",
                escape::terminal(&picture.caption).replace('\n', " ")
            );
        }
        out.push_str("\\begin{forest}");
        out.push_str(BRANCHES);
        let mut depth: usize = 0;
        let mut after_tag = false;
        for visit in picture.tree.root().walk() {
            let (Visit::Open(node) | Visit::Word(node)) = visit else {
                depth -= 1;
                out.push(']');
                continue;
            };
            if after_tag {
                out.push(' ');
            } else {
                _ = write!(out, "\n{}", "  ".repeat(depth.min(40) + 1));
            }
            after_tag = node.is_preterminal();
            // The braces keep commas, brackets and equals signs from forest's own parser.
            _ = write!(out, "[{{{}}}", labels[node.index()]);
            if picture.marked[node.index()] {
                out.push_str(", draw");
            }
            match (node.is_word(), picture.words_level) {
                (true, true) => out.push_str(", tier=word]"),
                (true, false) => out.push(']'),
                (false, _) => depth += 1,
            }
        }
        for meaning in meanings {
            _ = write!(
                out,
                "\n  \\node[anchor=north] at (current bounding box.south) {{{meaning}}};"
            );
        }
        out + "\n\\end{forest}\n"
    }
}

/// The source of a picture's labels and of its root's formulas. `spell` gives that of a text.
fn spelled(
    picture: &Picture<'_>,
    spell: &mut dyn FnMut(&str) -> String,
) -> (Vec<String>, Vec<String>) {
    let spell = &mut |own: &str| spell(&escape::terminal(own));
    let mut labels = Vec::new();
    for node in picture.tree.nodes() {
        let name = spell(&Picture::label(node));
        labels.push(match Picture::matrix(node) {
            Some(matrix) => format!(
                r"\begin{{tabular}}[t]{{@{{}}c@{{}}}}{name}\\\footnotesize{{}}{}\end{{tabular}}",
                matrix_source(&matrix, spell)
            ),
            None => name,
        });
    }
    let meanings = picture.tree.meanings();
    (
        labels,
        meanings.iter().map(|meaning| spell(meaning)).collect(),
    )
}

/// It needs no package.
fn matrix_source(matrix: &Matrix, spell: &mut dyn FnMut(&str) -> String) -> String {
    let (name, rows) = match matrix {
        Matrix::Text(text) => return spell(text),
        Matrix::Rows(name, rows) => (spell(name), rows),
    };
    let rows: Vec<String> = rows
        .iter()
        .map(|(feature, value)| format!("{{{}}} & {}", spell(feature), matrix_source(value, spell)))
        .collect();
    let rows = rows.join(r"\\");
    format!(r"{name}$\left[\begin{{tabular}}{{@{{}}l@{{\ }}l@{{}}}}{rows}\end{{tabular}}\right]$")
}
