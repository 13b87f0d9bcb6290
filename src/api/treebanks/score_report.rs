//! Writes the full report of `parsewright score`, with its rows and differences for each sentence.

use crate::eval::{ParsevalScore, SentenceScore, TreePair};
use crate::report::evaluation::score;
use crate::report::formatting::escape;
use crate::report::{JsonList, Page};
use crate::source::{Output, Result, Spool};

/// A format for the full report on the scores of trees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScoreFormat {
    /// Tables for a terminal, and a list of the sentences that could not be scored.
    #[default]
    Text,
    /// One line of JSON, with the totals and the scores of each sentence.
    Json,
    /// The same content as `Text`, in Markdown.
    Markdown,
    /// The layout of the EVALB program. The errors of sentences go to [`Output::message`].
    Evalb,
}

/// The settings that determine the content and layout of a report.
#[derive(Clone, Copy)]
pub(super) struct ScoreLayout {
    pub format: ScoreFormat,
    pub shows_differences: bool,
    pub max_rows: usize,
    pub width: usize,
}

impl ScoreLayout {
    fn render(self, page: &Page) -> String {
        if self.format == ScoreFormat::Markdown {
            page.markdown()
        } else {
            page.text(self.width)
        }
    }
}

/// A report under construction. The text for each sentence is buffered, because the pairing of the
/// trees is known to be correct only when both files have been read to their end.
pub(super) struct ScoreReport {
    layout: ScoreLayout,
    sentence_count: usize,
    differences: Spool,
    /// The row of each sentence, in JSON or in EVALB's layout.
    rows: Spool,
    json_list: JsonList,
    /// The descriptions of the sentences that have different words or an unreadable test tree.
    errors: Spool,
    error_count: usize,
}

impl ScoreReport {
    pub fn new(layout: ScoreLayout) -> Self {
        Self {
            layout,
            sentence_count: 0,
            differences: Spool::default(),
            rows: Spool::default(),
            json_list: JsonList::default(),
            errors: Spool::default(),
            error_count: 0,
        }
    }

    pub fn add(&mut self, pair: &TreePair, row: &SentenceScore) -> Result<()> {
        let layout = self.layout;
        self.sentence_count += 1;
        match layout.format {
            ScoreFormat::Json => return self.rows.push(&self.json_list.item(row)),
            ScoreFormat::Evalb => self
                .rows
                .push(&score::evalb_row(self.sentence_count, row))?,
            ScoreFormat::Text | ScoreFormat::Markdown => {}
        }
        if layout.shows_differences
            && let Some(page) = score::difference(self.sentence_count, row, pair)
        {
            if !self.differences.is_empty() {
                self.differences.push("\n")?;
            }
            self.differences.push(&layout.render(&page))?;
        }
        if let Some(error) = score::error_line(row, pair) {
            self.error_count += 1;
            if layout.format == ScoreFormat::Evalb {
                self.errors
                    .push(&format!("{}\n", escape::terminal(&error)))?;
            } else if self.error_count <= layout.max_rows {
                let mut item = Page::default();
                item.list([error]);
                self.errors.push(&layout.render(&item))?;
            }
        }
        Ok(())
    }

    pub fn write(self, totals: &ParsevalScore, out: &mut dyn Output) -> Result<()> {
        let layout = self.layout;
        match layout.format {
            ScoreFormat::Json => {
                out.write(&JsonList::opening(totals, "sentences"))?;
                self.rows.replay(|text| out.write(text))?;
                out.write(JsonList::CLOSING)
            }
            ScoreFormat::Evalb => {
                send_as_messages(&self.errors, out)?;
                self.differences.replay(|text| out.write(text))?;
                out.write(&score::evalb_heading())?;
                self.rows.replay(|text| out.write(text))?;
                out.write(&score::evalb_summary(totals))
            }
            ScoreFormat::Text | ScoreFormat::Markdown => {
                if !self.differences.is_empty() {
                    self.differences.replay(|text| out.write(text))?;
                    out.write("\n")?;
                }
                out.write(&layout.render(&score::page(totals, layout.max_rows)))?;
                if layout.format == ScoreFormat::Markdown && !self.errors.is_empty() {
                    out.write("\n")?;
                }
                self.errors.replay(|text| out.write(text))
            }
        }
    }
}

/// Sends buffered lines as messages. A message must end with a line break, but a chunk of the buffer
/// may end inside a line.
fn send_as_messages(lines: &Spool, out: &mut dyn Output) -> Result<()> {
    let mut pending = String::new();
    lines.replay(|chunk| {
        pending.push_str(chunk);
        if let Some(last_break) = pending.rfind('\n') {
            out.message(&pending[..=last_break]);
            pending.drain(..=last_break);
        }
        Ok(())
    })
}
