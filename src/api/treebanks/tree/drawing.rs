//! Draws a single tree as text, SVG or LaTeX.

use super::stack::with_stack_for;
use crate::report::draw::latex::LatexDocument;
use crate::report::draw::{self, Picture};
use crate::source::OptionNames;
use crate::tree::Tree;

impl Tree {
    /// Draws the tree and its features with box-drawing characters. A tree that needs more than
    /// `width` columns is written as indented brackets, followed by a note.
    ///
    /// ```
    /// let tree: parsewright::Tree = "(S (N Kim) (V left))".parse()?;
    /// let drawing = tree.drawn(80);
    /// assert_eq!(drawing.lines().next().map(str::trim), Some("S"));
    /// assert!(drawing.lines().last().unwrap().split_whitespace().eq(["Kim", "left"]));
    /// assert!(tree.to_svg().contains("<svg"));
    /// assert!(tree.to_latex().contains(r"\begin{forest}"));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    pub fn drawn(&self, width: usize) -> String {
        with_stack_for(self, || {
            draw::side_by_side(&[Picture::new(self, "")], width, OptionNames::default())
        })
    }

    /// Draws the tree and its features as the text of an SVG file.
    pub fn to_svg(&self) -> String {
        with_stack_for(self, || draw::svg(&[vec![Picture::new(self, "")]], true))
    }

    /// Draws the tree and its features as an environment for LaTeX's `forest` package.
    pub fn to_latex(&self) -> String {
        with_stack_for(self, || {
            let mut document = LatexDocument::default();
            let body = document.group(&[Picture::new(self, "")]);
            document.header() + &body
        })
    }
}
