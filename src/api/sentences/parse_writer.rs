//! Writes the results of a stream of sentences to an [`Output`]. The worker threads render each
//! result with a `ResultRenderer`, and the calling thread writes the rendered results in order with a
//! `ResultWriter`.

use super::parse_result::{ParseFormat, ParseResult, pictures};
use crate::api::RenderOptions;
use crate::eval::ReportedTree;
use crate::report;
use crate::report::draw::gallery::Gallery;
use crate::source::{Output, Result};

#[derive(Clone, Copy)]
pub(super) struct ResultRenderer {
    pub format: ParseFormat,
    pub options: RenderOptions,
    /// Whether the sentences are the lines of a file, rather than a single sentence.
    pub reads_lines: bool,
}

/// One sentence's result, ready to be written.
pub(super) struct RenderedResult {
    /// Why the sentence failed, if the format cannot contain that information.
    failure_message: Option<String>,
    content: Content,
}

enum Content {
    Text(String),
    /// The trees, for a format that draws the trees of all the sentences in one document.
    Trees(Vec<ReportedTree>),
}

impl ResultRenderer {
    pub fn render(&self, mut result: ParseResult) -> RenderedResult {
        let format = self.format;
        let is_blank_line = self.reads_lines && result.words().is_empty();
        let failure_message = (!result.is_parsed() && !is_blank_line && !format.shows_count())
            .then(|| report::parsing::parse::status_line(&result.report));
        let content = match format {
            ParseFormat::Svg | ParseFormat::Latex | ParseFormat::Dot => {
                Content::Trees(result.report.trees)
            }
            // These formats have an entry for a blank line, so that entries and lines stay aligned.
            ParseFormat::Penn | ParseFormat::Json => {
                Content::Text(result.render(format, &self.options))
            }
            _ if is_blank_line && !result.is_parsed() => Content::Text(String::new()),
            _ => {
                result.suggest_explanation();
                Content::Text(result.render_with_echo(format, &self.options, self.reads_lines))
            }
        };
        RenderedResult {
            failure_message,
            content,
        }
    }
}

pub(super) struct ResultWriter<'a> {
    pub output: &'a mut dyn Output,
    gallery: Option<Gallery>,
    /// The name of the file whose lines are parsed, if any.
    file_name: Option<String>,
    line_number: usize,
}

impl<'a> ResultWriter<'a> {
    pub fn new(format: ParseFormat, file_name: Option<String>, output: &'a mut dyn Output) -> Self {
        let gallery = match format {
            ParseFormat::Svg => Some(Gallery::svg()),
            ParseFormat::Latex => Some(Gallery::latex("")),
            ParseFormat::Dot => Some(Gallery::dot()),
            _ => None,
        };
        Self {
            output,
            gallery,
            file_name,
            line_number: 0,
        }
    }

    /// Writes the result of the next line.
    pub fn write(&mut self, result: RenderedResult) -> Result<()> {
        self.line_number += 1;
        if let Some(message) = result.failure_message {
            self.output.message(&match &self.file_name {
                Some(name) => format!("{name}:{}: {message}\n", self.line_number),
                None => format!("{message}\n"),
            });
        }
        match (result.content, &mut self.gallery) {
            (Content::Text(text), _) => self.output.write(&text),
            (Content::Trees(trees), Some(gallery)) if !trees.is_empty() => {
                gallery.add(&pictures(&trees), self.output)
            }
            (Content::Trees(_), _) => Ok(()),
        }
    }

    pub fn finish(self) -> Result<()> {
        if let Some(gallery) = self.gallery {
            gallery.finish(self.output)?;
        }
        self.output.flush()
    }
}
