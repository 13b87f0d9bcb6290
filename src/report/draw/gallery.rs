//! One document of pictures, written a group at a time.

use super::Picture;
use super::dot::DotDocument;
use super::latex::LatexDocument;
use super::svg::SvgDocument;
use crate::source::{Output, Result, Spool};

enum Document {
    Svg(SvgDocument),
    /// With the text that goes between groups.
    Latex(LatexDocument, &'static str),
    Dot(DotDocument),
}

/// With no pictures it writes nothing.
pub(crate) struct Gallery {
    document: Document,
    /// The groups of a document whose header depends on all of them.
    body: Spool,
    is_empty: bool,
}

impl Gallery {
    pub fn svg() -> Self {
        Self::new(Document::Svg(SvgDocument::new(true)))
    }

    pub fn latex(between: &'static str) -> Self {
        Self::new(Document::Latex(LatexDocument::default(), between))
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
            Document::Latex(document, between) => {
                if !is_first {
                    self.body.push(between)?;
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
        self.body.replay(|text| out.write(text))?;
        out.write(footer)
    }
}
