//! Corpora: finding their files, telling their formats apart, and a reader for each.
//!
//! A [`Corpus`] holds no sentences. Each pass reads its files again, a piece at a time, through the
//! reader of each one's format, so memory does not grow with the corpus. A [`Reading`] is such a
//! pass, which also keeps account of the entries that could not be read.

mod detection;
mod discovery;
mod file;
mod readers;
mod reading;
mod sentence;
mod suites;
mod treebanks;

use std::path::PathBuf;
use std::sync::Once;

pub use detection::Format;
pub(crate) use detection::is_corpus;
pub(crate) use discovery::{members, would_be_member};
pub(crate) use file::CorpusFile;
pub(crate) use reading::{Reading, Survey};
pub(crate) use sentence::{Judgement, Sentence};
#[cfg(feature = "python")]
pub(crate) use suites::literal_line;
pub(crate) use suites::{
    LinePrefix, Marks, last_line_of_example, sentences_in_annotations, suite_line, without_number,
};
pub use treebanks::Leaves;

use self::discovery::Opened;
use self::sentence::Wanted;
use crate::grammar::{Grammar, Punctuation};
use crate::option_names::Setting;
use crate::source::{Diagnostic, Host, Progress, ReadOptions, Result, Size, Source, phrase};
use crate::tree::{Normalize, Tree};

/// What a corpus is read for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// To parse its sentences, or to induce a grammar.
    #[default]
    Parsing,
    /// To pair its trees with another's, so that none may be skipped.
    Scoring,
    /// To draw, count, search or convert its trees.
    Showing,
    /// The same, where a list of attachments will do as well as trees.
    Attachments,
}

#[derive(Clone, Default)]
pub(crate) struct CorpusOptions {
    pub format: Option<Format>,
    pub normalize: Normalize,
    /// What to do with the punctuation of a suite.
    pub punctuation: Punctuation,
    pub skip_bad: bool,
    /// How trees write their words. `None` finds it in each file.
    pub leaves: Option<Leaves>,
    pub purpose: Purpose,
    /// Whether a dependency file must give each word's head.
    pub needs_heads: bool,
    pub read: ReadOptions,
    pub host: Host,
}

pub(crate) struct Corpus {
    pub files: Vec<CorpusFile>,
    pub options: CorpusOptions,
    /// Says which members of its folders were passed over for their format.
    passed_over: Vec<Diagnostic>,
    /// Every pass finds the same oddity, which is told once.
    oddity_told: Once,
}

/// An entry of a corpus: a sentence, or why it cannot be read.
type Item = Result<Sentence, Diagnostic>;

impl Corpus {
    pub fn open(paths: &[PathBuf], options: CorpusOptions) -> Result<Self> {
        let Opened { files, passed_over } = discovery::open(paths, &options)?;
        Ok(Self {
            files,
            options,
            passed_over,
            oddity_told: Once::new(),
        })
    }

    /// A corpus that is not in a file.
    pub fn of_text(source: Source, format: Format, options: CorpusOptions) -> Self {
        let (name, head) = (source.name.clone(), source.text.clone());
        Self {
            files: vec![CorpusFile::new(
                source.into(),
                name,
                format,
                &head,
                &options,
            )],
            options,
            passed_over: Vec::new(),
            oddity_told: Once::new(),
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
            grammar,
            readers::items(self, grammar, Wanted::by(grammar), self.begin_pass()),
        )
    }

    /// Like [`Self::reading`], for work that needs only trees: those of phrases come without their
    /// words and tags.
    pub fn reading_trees(&self) -> Reading<'_> {
        Reading::new(
            self,
            None,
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

    /// Fails if some file has no trees, of phrases or of dependencies. From here on, a word with no
    /// head is an error too.
    pub fn demand_trees(&mut self) -> Result<()> {
        self.options.needs_heads = true;
        self.demand(Format::has_trees)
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

    /// What was assumed in reading the files. What many of them share is said of the first few.
    pub fn notes(&self) -> Vec<&Diagnostic> {
        const MOST_ALIKE: usize = 3;
        let of_files = self
            .files
            .iter()
            .flat_map(|file| file.text.note.iter().chain(&file.notes));
        let mut notes: Vec<&Diagnostic> = Vec::new();
        for note in self.passed_over.iter().chain(of_files) {
            let alike = notes.iter().filter(|told| told.code() == note.code());
            if alike.count() < MOST_ALIKE {
                notes.push(note);
            }
        }
        notes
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
        purpose: Purpose::Showing,
        ..CorpusOptions::default()
    };
    let mut trees = Vec::new();
    Corpus::open(&[path.into()], options)?.survey_trees(|_, tree| trees.push(tree))?;
    Ok(trees)
}
