//! Trees for LaTeX's `forest` package.

mod preamble;
mod text;

use std::fmt::Write;

use self::preamble::Preamble;
use super::Picture;
use crate::render::escape;
use crate::tree::Visit;

/// Branches are drawn as in SVG, so that none crosses a label. Each slants only through the gap
/// under its mother, and then drops to the top of its daughter; a band keeps that drop clear.
/// Left to itself, `forest` aims a straight line at the middle of the daughter.
const BRANCHES: &str = r"
  for tree={fit=band, edge path'={
    (!u.south -| .north) ++(0,-\forestoption{l sep}) coordinate (bend)
    (!u.south) -- (bend) -- (.north)}}";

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

    /// The source of each node's label. A tree is spelled for one engine throughout, so that its
    /// letters match.
    fn labels(&mut self, picture: &Picture<'_>) -> Vec<String> {
        let labels: Vec<String> = picture
            .tree
            .nodes()
            .map(|node| escape::terminal(&Picture::label(node)).into_owned())
            .collect();
        if let Some(sources) = labels
            .iter()
            .map(|label| text::for_pdflatex(label))
            .collect()
        {
            for label in &labels {
                self.preamble.add_for_pdflatex(label);
            }
            return sources;
        }
        for label in &labels {
            self.preamble.add_for_lualatex(label);
        }
        labels
            .iter()
            .map(|label| text::for_lualatex(label))
            .collect()
    }

    fn environment(&mut self, picture: &Picture<'_>) -> String {
        let labels = self.labels(picture);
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
        out + "\n\\end{forest}\n"
    }
}
