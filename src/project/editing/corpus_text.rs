//! `CorpusText` holds one corpus file's text and sentences, and predicts how the file would be read
//! after a change.

use std::path::{Path, PathBuf};

use crate::corpus::{CorpusOptions, Format, Sentence, SuiteMarks};
use crate::grammar::Grammar;
use crate::project::Project;
use crate::source::{FileChange, Files, Result, Source};

pub(super) struct CorpusText<'a> {
    project: &'a Project,
    grammar: Option<&'a Grammar>,
    pub path: PathBuf,
    pub source: Source,
    /// The detected format, or `None` if the file is empty or missing.
    pub format: Option<Format>,
    pub sentences: Vec<Sentence>,
}

impl Project {
    /// Returns a file's text, which is empty if the file does not exist yet.
    pub(super) fn text_or_empty(&self, path: &Path) -> Result<Source> {
        if self.files.exists(path) {
            Source::read(path, &self.read_options())
        } else {
            Ok(Source::new(path.display().to_string(), ""))
        }
    }
}

/// Adds `text` at `path` to `files`. The byte-order mark stops the reader from guessing an encoding.
pub(super) fn with_text(files: Files, path: &Path, text: &str) -> Files {
    files.with(path, format!("\u{FEFF}{text}"))
}

impl<'a> CorpusText<'a> {
    pub fn read(project: &'a Project, grammar: Option<&'a Grammar>, path: &Path) -> Result<Self> {
        Ok(Self::new(
            project,
            grammar,
            path,
            project.text_or_empty(path)?,
        ))
    }

    fn new(
        project: &'a Project,
        grammar: Option<&'a Grammar>,
        path: &Path,
        source: Source,
    ) -> Self {
        let mut options = CorpusOptions {
            skip_bad: true,
            ..project.corpus_options()
        };
        options.read.files = with_text(options.read.files, path, &source.text);
        let corpus = crate::corpus::Corpus::open(&[path.to_owned()], options).ok();
        let sentences = corpus.iter().flat_map(|corpus| corpus.sentences(grammar));
        Self {
            sentences: sentences.collect(),
            format: corpus.and_then(|corpus| Some(corpus.files.first()?.format)),
            path: path.to_owned(),
            project,
            grammar,
            source,
        }
    }

    /// Returns the file as it would be read after a change.
    pub fn after(&self, change: &FileChange) -> Self {
        let text = change.apply(&self.source.text);
        let text = text.expect("the change was planned for this text");
        let source = Source::new(self.source.name.clone(), text);
        Self::new(self.project, self.grammar, &self.path, source)
    }

    /// Returns the offset at which the line after `line` begins, or the end of the text.
    pub fn end_of_line(&self, line: usize) -> usize {
        self.source.line_range(line + 1).start
    }
}

/// Returns whether two lists have the same sentences with the same annotations, ignoring line numbers.
pub(super) fn are_read_alike<'s>(
    first: impl IntoIterator<Item = &'s Sentence>,
    second: impl IntoIterator<Item = &'s Sentence>,
) -> bool {
    let comparison_key = |it: &'s Sentence| {
        let annotations = (
            &it.phenomenon,
            &it.gloss,
            &it.translation,
            SuiteMarks::of(it),
        );
        (&it.words, &it.tags, &it.gold, annotations)
    };
    (first.into_iter().map(comparison_key)).eq(second.into_iter().map(comparison_key))
}
