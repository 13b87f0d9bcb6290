//! The operation that draws the trees of a treebank, alone or beside the trees of another treebank.

use std::path::PathBuf;

use super::listing::report_skipped;
use super::reading::TreebankReadSummary;
use crate::api::RenderOptions;
use crate::corpus::{Corpus, Sentence};
use crate::project::Project;
use crate::report::JsonList;
use crate::report::draw::gallery::Gallery;
use crate::report::draw::{self, Picture, TerminalCanvas};
use crate::source::{OptionNames, Output, Result};
use crate::treebank::read_groups;

/// A format for drawings of trees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TreeDrawingFormat {
    /// Text with box-drawing characters, for a terminal.
    #[default]
    Text,
    /// One SVG document.
    Svg,
    /// Environments for LaTeX's `forest` package.
    Latex,
    /// One graph for Graphviz.
    Dot,
    /// One line of JSON, with an array of the text drawings.
    Json,
}

/// Specifies which trees are drawn. By default, every tree is drawn separately.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct TreeDrawingRequest {
    /// The numbers of the trees to draw, counted from 1. These trees are drawn side by side. An
    /// empty list selects every tree.
    pub tree_numbers: Vec<usize>,
    /// Another corpus with the same number of trees. Each tree is then drawn beside its counterpart
    /// in that corpus, and their differences are highlighted.
    pub against: Option<PathBuf>,
    /// Whether function tags and traces are removed.
    pub normalize: bool,
}

/// Trees that are ready to be drawn. [`Project::draw_trees`] has an example.
#[must_use = "no tree is drawn until `write` is called"]
pub struct TreeDrawings {
    corpus: Corpus,
    against: Option<Corpus>,
    tree_numbers: Vec<usize>,
    names: OptionNames,
}

impl Project {
    /// Opens the project's corpora, to draw their trees.
    ///
    /// ```
    /// use parsewright::{Files, Project, RenderOptions, TreeDrawingFormat, TreeDrawingRequest};
    ///
    /// let mut project = Project::default();
    /// project.files = Files::none().with("a.ptb", "(S (N Kim) (V left))\n(S (N Lee) (V left))");
    /// project.corpora = vec!["a.ptb".into()];
    /// let mut request = TreeDrawingRequest::default();
    /// request.tree_numbers = vec![2];
    ///
    /// let mut svg = String::new();
    /// let drawings = project.draw_trees(&request)?;
    /// drawings.write(TreeDrawingFormat::Svg, &RenderOptions::default(), &mut svg)?;
    /// assert!(svg.contains("Lee") && !svg.contains("Kim"));
    /// # Ok::<(), parsewright::Error>(())
    /// ```
    ///
    /// # Errors
    /// A file cannot be opened, or has no trees.
    pub fn draw_trees(&self, request: &TreeDrawingRequest) -> Result<TreeDrawings> {
        let open = |paths: &[PathBuf]| self.open_corpus_of_trees(paths, request.normalize);
        let against = request.against.as_ref().map(std::slice::from_ref);
        Ok(TreeDrawings {
            corpus: open(&self.corpora)?,
            against: against.map(open).transpose()?,
            tree_numbers: request.tree_numbers.clone(),
            names: self.host.option_names,
        })
    }
}

impl TreeDrawings {
    /// Draws the trees and writes the drawings.
    ///
    /// # Errors
    /// A tree cannot be read, a tree number is out of range, the two corpora have different numbers
    /// of trees, or `out` fails.
    pub fn write(
        &self,
        format: TreeDrawingFormat,
        options: &RenderOptions,
        out: &mut dyn Output,
    ) -> Result<TreebankReadSummary> {
        let mut document = Document::begin(format, options.width, out)?;
        let summaries = read_groups(
            &self.corpus,
            self.against.as_ref(),
            &self.tree_numbers,
            |group, has_captions| document.add(&pictures(group, has_captions), self.names, out),
        )?;
        document.finish(self.names, out)?;
        let mut skipped = Vec::new();
        for summary in summaries {
            report_skipped(&summary.skipped, self.names, out);
            skipped.extend(summary.skipped);
        }
        Ok(TreebankReadSummary { skipped })
    }
}

/// Returns the pictures of trees that are drawn side by side, with their differences highlighted.
fn pictures(group: &[Sentence], has_captions: bool) -> Vec<Picture<'_>> {
    let mut pictures = Vec::new();
    for sentence in group {
        let Some(tree) = sentence.tree() else {
            continue;
        };
        let caption = if has_captions {
            format!("{}:{}", sentence.file, sentence.line)
        } else {
            String::new()
        };
        pictures.push(Picture::new(tree, caption).with_aligned_words(sentence.gold.is_some()));
    }
    draw::highlight_differences(&mut pictures);
    pictures
}

/// The document that is being written, one group of pictures at a time.
enum Document {
    Text { width: usize, is_empty: bool },
    Json(JsonList, TerminalCanvas),
    Gallery(Gallery),
}

impl Document {
    fn begin(format: TreeDrawingFormat, width: usize, out: &mut dyn Output) -> Result<Self> {
        Ok(match format {
            TreeDrawingFormat::Text => Self::Text {
                width,
                is_empty: true,
            },
            TreeDrawingFormat::Json => {
                out.write(&JsonList::opening(&serde_json::json!({}), "drawings"))?;
                Self::Json(JsonList::default(), TerminalCanvas::new(width))
            }
            TreeDrawingFormat::Svg => Self::Gallery(Gallery::svg()),
            TreeDrawingFormat::Latex => Self::Gallery(Gallery::latex("\n")),
            TreeDrawingFormat::Dot => Self::Gallery(Gallery::dot()),
        })
    }

    fn add(
        &mut self,
        group: &[Picture<'_>],
        names: OptionNames,
        out: &mut dyn Output,
    ) -> Result<()> {
        match self {
            Self::Text { width, is_empty } => {
                let separator = if std::mem::take(is_empty) { "" } else { "\n" };
                let drawing = draw::side_by_side(group, *width, names);
                out.write(&format!("{separator}{drawing}\n"))
            }
            Self::Json(list, canvas) => out.write(&list.item(&canvas.draw(group))),
            Self::Gallery(gallery) => gallery.add(group, out),
        }
    }

    fn finish(self, names: OptionNames, out: &mut dyn Output) -> Result<()> {
        match self {
            Self::Text { .. } => Ok(()),
            Self::Json(_, canvas) => {
                if let Some(note) = canvas.note(names) {
                    out.message(&format!("{note}\n"));
                }
                out.write(JsonList::CLOSING)
            }
            Self::Gallery(gallery) => gallery.finish(out),
        }
    }
}
