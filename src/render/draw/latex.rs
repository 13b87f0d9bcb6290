//! Trees for LaTeX's `forest` package.

use std::fmt::Write;

use super::Picture;
use crate::render::escape;
use crate::tree::Visit;

/// Trees made a group at a time. The header depends on every group, so it is asked for last and written first.
#[derive(Default)]
pub(crate) struct LatexDocument {
    has_trees: bool,
}

impl LatexDocument {
    /// A comment with the preamble that the groups so far need.
    pub fn header(&self) -> String {
        if self.has_trees { "% \\usepackage{forest}\n".to_owned() } else { String::new() }
    }

    /// Pictures abreast. Marked nodes are boxed.
    pub fn group(&mut self, pictures: &[Picture<'_>]) -> String {
        let environments: Vec<String> = pictures.iter().map(|picture| self.environment(picture)).collect();
        environments.join("\\qquad\n")
    }

    fn environment(&mut self, picture: &Picture<'_>) -> String {
        self.has_trees = true;
        let mut out = String::new();
        if !picture.caption.is_empty() {
            _ = writeln!(out, "% {}", escape::terminal(&picture.caption).replace('\n', " "));
        }
        out.push_str("\\begin{forest}");
        let (mut depth, mut after_tag) = (0usize, false);
        for visit in picture.tree.root().walk() {
            let (Visit::Open(node) | Visit::Word(node)) = visit else {
                depth -= 1;
                out.push(']');
                continue;
            };
            out += &if after_tag { " ".to_owned() } else { format!("\n{}", "  ".repeat(depth.min(40) + 1)) };
            after_tag = node.is_preterminal();
            // The braces keep commas, brackets and equals signs from forest's own parser.
            _ = write!(out, "[{{{}}}", escape::latex(&Picture::label(node)));
            out += if picture.marked[node.index()] { ", draw" } else { "" };
            match (node.is_word(), picture.words_level) {
                (true, true) => out.push_str(", tier=word]"),
                (true, false) => out.push(']'),
                (false, _) => depth += 1,
            }
        }
        out + "\n\\end{forest}\n"
    }
}
