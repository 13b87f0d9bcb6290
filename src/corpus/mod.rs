//! Corpora: finding their files, telling their formats apart, and a reader for each.
//!
//! A [`Corpus`] holds no sentences. Each pass reads its files again, a piece at a time, through the
//! reader of each one's format, so memory does not grow with the corpus. A [`Reading`] is such a
//! pass, which also keeps account of the entries that could not be read.

mod dependency;
mod files;
mod format;
mod readers;
mod reading;
mod sample;
mod sentence;
mod sinica;
mod suite;
mod table;
mod tokens;

use std::path::PathBuf;

pub(crate) use files::{CorpusFile, members, would_be_member};
pub use format::Format;
pub(crate) use format::is_corpus;
pub(crate) use reading::{Reading, Survey};
pub(crate) use sentence::{Judgement, Sentence};
pub(crate) use suite::suite_line;
pub(crate) use tokens::{Tokens, is_punctuation, split_tagged, split_words, typed_input};

use self::sentence::Wanted;
use crate::grammar::{Grammar, Punctuation};
use crate::source::{
    Diagnostic, Host, Progress, ReadOptions, Result, Setting, Size, Source, phrase,
};
use crate::tree::{Normalize, Tree};

#[derive(Clone, Default)]
pub(crate) struct CorpusOptions {
    pub format: Option<Format>,
    pub normalize: Normalize,
    /// What to do with the punctuation of a suite.
    pub punctuation: Punctuation,
    pub skip_bad: bool,
    /// Its sentences go with those of another corpus, so skipping one is not to be advised.
    pub is_paired: bool,
    pub read: ReadOptions,
    pub host: Host,
}

pub(crate) struct Corpus {
    pub files: Vec<CorpusFile>,
    pub options: CorpusOptions,
}

/// An entry of a corpus: a sentence, or why it cannot be read.
type Item = Result<Sentence, Diagnostic>;

impl Corpus {
    pub fn open(paths: &[PathBuf], options: CorpusOptions) -> Result<Self> {
        Ok(Self {
            files: files::open(paths, &options)?,
            options,
        })
    }

    /// A corpus that is not in a file.
    pub fn of_text(source: Source, format: Format, options: CorpusOptions) -> Self {
        Self {
            files: vec![CorpusFile::typed(source, format)],
            options,
        }
    }

    /// The sentences that can be read. [`Self::survey`] finds the others beforehand, and
    /// [`Self::check_files`] says afterwards whether they all came.
    pub fn sentences<'a>(
        &'a self,
        grammar: Option<&'a Grammar>,
    ) -> impl Iterator<Item = Sentence> + 'a {
        readers::items(self, grammar, Wanted::by(grammar), &())
            .flatten()
            .enumerate()
            .map(|(index, sentence)| Sentence { index, ..sentence })
    }

    /// Fails if a file could not be read to its end.
    pub fn check_files(&self) -> Result<()> {
        for file in &self.files {
            file.text.check()?;
        }
        Ok(())
    }

    /// Announces a pass over all the files, and gives what is to be told of their bytes.
    pub fn begin_pass(&self) -> &dyn Progress {
        let progress = &*self.options.host.progress;
        progress.begin(
            "reading",
            Size::Bytes(self.files.iter().map(|file| file.text.size).sum()),
        );
        progress
    }

    /// Begins to read everything once.
    pub fn reading<'a>(&'a self, grammar: Option<&'a Grammar>) -> Reading<'a> {
        Reading::new(
            self,
            readers::items(self, grammar, Wanted::by(grammar), self.begin_pass()),
        )
    }

    /// Like [`Self::reading`], for work that needs only trees: those of phrases come without their
    /// words and tags.
    pub fn reading_trees(&self) -> Reading<'_> {
        Reading::new(
            self,
            readers::items(self, None, Wanted::Trees, self.begin_pass()),
        )
    }

    /// Reads everything once, handing each sentence to `visit`. It fails as [`Reading::finish`]
    /// does.
    pub fn survey(
        &self,
        grammar: Option<&Grammar>,
        mut visit: impl FnMut(Sentence),
    ) -> Result<Survey> {
        let mut reading = self.reading(grammar);
        for sentence in &mut reading {
            visit(sentence);
        }
        reading.finish()
    }

    /// Like [`Self::survey`], for work that needs every sentence to have a phrase-structure tree,
    /// and needs no more: the sentences come without their words.
    pub fn survey_trees(&self, mut visit: impl FnMut(&Sentence, Tree)) -> Result<Survey> {
        self.demand(Format::has_phrases)?;
        let mut reading = self.reading_trees();
        for mut sentence in &mut reading {
            if let Some(tree) = sentence.gold.take() {
                visit(&sentence, tree);
            }
        }
        reading.finish()
    }

    /// Fails if some file's format does not have the trees that are needed.
    pub fn demand(&self, has_trees: impl Fn(Format) -> bool) -> Result<()> {
        let Some(file) = self.files.iter().find(|file| !has_trees(file.format)) else {
            return Ok(());
        };
        let message = format!(
            "this was read as {}, but phrase-structure trees are needed",
            file.format.description()
        );
        let help = phrase![
            "give bracketed trees such as (S (NP Kim) (VP left)); if these are, add ",
            Setting::CorpusFormat.given("penn")
        ];
        Err(Diagnostic::error("no-trees", message)
            .in_file(&file.text.name)
            .help(help)
            .into())
    }

    /// What was assumed in reading the files.
    pub fn notes(&self) -> impl Iterator<Item = &Diagnostic> {
        self.files.iter().filter_map(|file| file.text.note.as_ref())
    }
}

/// Reads the trees of a treebank file or folder as they are written, in any format that has phrase
/// structure.
///
/// # Errors
/// A file cannot be read, holds no trees, or has a broken one.
pub fn read_trees(path: impl Into<PathBuf>, options: &ReadOptions) -> Result<Vec<Tree>> {
    let options = CorpusOptions {
        normalize: Normalize::NOTHING,
        read: options.clone(),
        ..CorpusOptions::default()
    };
    let mut trees = Vec::new();
    Corpus::open(&[path.into()], options)?.survey_trees(|_, tree| trees.push(tree))?;
    Ok(trees)
}
