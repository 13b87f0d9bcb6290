//! Writes any number of trees as one SVG, LaTeX or Graphviz DOT document. A `Picture` is a tree
//! with its caption, and a group is a list of pictures that are drawn side by side. Groups are
//! added one at a time, so a whole treebank need not be in memory.

use super::Picture;
use super::dot::DotDocument;
use super::latex::LatexDocument;
use super::svg::SvgDocument;
use crate::source::{Output, Result, Spool};

enum Document {
    Svg(SvgDocument),
    /// The document, and the separator that is written between groups.
    Latex(LatexDocument, &'static str),
    Dot(DotDocument),
}

/// A document that is being written. Call `add` for each group, and then `finish`. A gallery with
/// no groups writes nothing.
pub(crate) struct Gallery {
    document: Document,
    /// The buffered text of the groups. An SVG or LaTeX header depends on all the groups, so their
    /// text is held here until `finish` has written the header. DOT output is not buffered.
    body: Spool,
    is_empty: bool,
}

impl Gallery {
    pub fn svg() -> Self {
        Self::new(Document::Svg(SvgDocument::new(true)))
    }

    pub fn latex(separator: &'static str) -> Self {
        Self::new(Document::Latex(LatexDocument::default(), separator))
    }

    pub fn dot() -> Self {
        Self::new(Document::Dot(DotDocument::default()))
    }

    fn new(document: Document) -> Self {
        Self {
            document,
            body: Spool::default(),
            is_empty: true,
        }
    }

    pub fn add(&mut self, group: &[Picture<'_>], out: &mut dyn Output) -> Result<()> {
        let is_first = std::mem::replace(&mut self.is_empty, false);
        match &mut self.document {
            Document::Svg(document) => self.body.push(&document.group(group)),
            Document::Latex(document, separator) => {
                if !is_first {
                    self.body.push(separator)?;
                }
                self.body.push(&document.group(group))
            }
            Document::Dot(document) => {
                if is_first {
                    out.write(DotDocument::HEADER)?;
                }
                out.write(&document.group(group))
            }
        }
    }

    pub fn finish(self, out: &mut dyn Output) -> Result<()> {
        if self.is_empty {
            return Ok(());
        }
        let (header, footer) = match &self.document {
            Document::Svg(document) => (document.header(), SvgDocument::FOOTER),
            Document::Latex(document, _) => (document.header(), ""),
            Document::Dot(_) => (String::new(), DotDocument::FOOTER),
        };
        out.write(&header)?;
        // `replay` passes the buffered text to the closure in the order in which it was added.
        self.body.replay(|text| out.write(text))?;
        out.write(footer)
    }
}
