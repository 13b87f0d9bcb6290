//! Reads corpora: test suites, tables of sentences and treebanks. This module finds the files,
//! detects their formats, and has a reader for each format.
//!
//! A `Corpus` holds no sentences. Each pass reads the files again in chunks, so memory does not
//! grow with the corpus. A `CorpusPass` is one such pass, and also records the entries that could
//! not be read.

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
pub(crate) use discovery::{corpus_file_paths, would_be_in_corpus};
pub(crate) use file::CorpusFile;
pub(crate) use reading::{CorpusPass, PassSummary};
pub(crate) use sentence::{Judgement, Sentence};
pub use suites::escape_suite_line;
pub(crate) use suites::{
    LinePrefix, SuiteMarks, format_suite_line, last_line_of_example, sentences_in_annotations,
    without_number,
};
pub use treebanks::LeafFormat;

use self::discovery::OpenedCorpusFiles;
use self::sentence::ExtractedFields;
use crate::grammar::{Grammar, Punctuation};
use crate::option_names::OptionId;
use crate::source::{Diagnostic, Host, Progress, ReadOptions, Result, Source, WorkSize, message};
use crate::tree::{NormalizeOptions, Tree};

/// The task for which a corpus is read. The purpose affects format detection and error handling.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum CorpusPurpose {
    /// Parsing the sentences, or inducing a grammar.
    #[default]
    Parsing,
    /// Scoring the trees against those of another corpus. The trees are paired in order, so no tree
    /// may be skipped.
    Scoring,
    /// Drawing, counting, searching or converting the trees.
    Inspecting,
    /// Analyzing prepositional phrase attachments, where the input may be either trees or a list of
    /// attachments.
    Attachments,
}

#[derive(Clone, Default)]
pub(crate) struct CorpusOptions {
    /// The format of every file. If this is `None`, the format of each file is detected.
    pub format: Option<Format>,
    pub normalize: NormalizeOptions,
    /// How punctuation is tokenized in the sentences of a test suite.
    pub punctuation: Punctuation,
    /// Whether unreadable entries are skipped. Otherwise they are errors.
    pub skip_bad: bool,
    /// How the trees write their leaves. If this is `None`, the leaf format of each file is
    /// detected.
    pub leaf_format: Option<LeafFormat>,
    pub purpose: CorpusPurpose,
    /// Whether a dependency file must give each word's head.
    pub needs_heads: bool,
    pub read: ReadOptions,
    /// The services of the calling program, such as progress reporting and cancellation.
    pub host: Host,
}

/// The open files of a corpus, and the options with which they are read.
pub(crate) struct Corpus {
    pub files: Vec<CorpusFile>,
    pub options: CorpusOptions,
    /// A note for each file in a folder that was skipped because its format is not supported.
    skipped_file_notes: Vec<Diagnostic>,
    /// Ensures that the note about a probably misread corpus is reported once, although every pass
    /// produces the note.
    misread_note_once: Once,
}

/// An entry of a corpus: a sentence, or the reason why the sentence cannot be read.
type CorpusEntry = Result<Sentence, Diagnostic>;

impl Corpus {
    pub fn open(paths: &[PathBuf], options: CorpusOptions) -> Result<Self> {
        let OpenedCorpusFiles {
            files,
            skipped_file_notes,
        } = discovery::open(paths, &options)?;
        Ok(Self {
            files,
            options,
            skipped_file_notes,
            misread_note_once: Once::new(),
        })
    }

    /// Creates a corpus from text in memory.
    pub fn from_source(source: Source, format: Format, options: CorpusOptions) -> Self {
        let (name, sample) = (source.name.clone(), source.text.clone());
        Self {
            files: vec![CorpusFile::new(
                source.into(),
                name,
                format,
                &sample,
                &options,
            )],
            options,
            skipped_file_notes: Vec::new(),
            misread_note_once: Once::new(),
        }
    }

    /// Returns the readable sentences, and silently skips the other entries. Call
    /// `for_each_sentence` beforehand to report those entries, and `check_files` afterwards to
    /// confirm that every file was read to its end.
    pub fn sentences<'a>(
        &'a self,
        grammar: Option<&'a Grammar>,
    ) -> impl Iterator<Item = Sentence> + 'a {
        readers::read_entries(self, grammar, ExtractedFields::needed_by(grammar), &())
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

    /// Starts a progress phase for one pass over all the files. Returns the progress reporter, to
    /// which the caller reports the bytes that it reads.
    pub fn begin_progress(&self) -> &dyn Progress {
        let progress = &*self.options.host.progress;
        progress.begin(
            "reading",
            WorkSize::Bytes(self.files.iter().map(|file| file.text.size).sum()),
        );
        progress
    }

    /// Starts a pass over all the sentences.
    pub fn sentence_pass<'a>(&'a self, grammar: Option<&'a Grammar>) -> CorpusPass<'a> {
        CorpusPass::new(
            self,
            grammar,
            readers::read_entries(
                self,
                grammar,
                ExtractedFields::needed_by(grammar),
                self.begin_progress(),
            ),
        )
    }

    /// Starts a pass for a caller that needs only trees. The words and tags of phrase-structure
    /// trees are not extracted.
    pub fn tree_pass(&self) -> CorpusPass<'_> {
        CorpusPass::new(
            self,
            None,
            readers::read_entries(self, None, ExtractedFields::TreeOnly, self.begin_progress()),
        )
    }

    /// Calls `visit` on each sentence. Fails under the same conditions as `CorpusPass::finish`.
    pub fn for_each_sentence(
        &self,
        grammar: Option<&Grammar>,
        mut visit: impl FnMut(Sentence),
    ) -> Result<PassSummary> {
        let mut pass = self.sentence_pass(grammar);
        for sentence in &mut pass {
            visit(sentence);
        }
        pass.finish()
    }

    /// Calls `visit` on each sentence and its phrase-structure tree. The words and tags are not
    /// extracted. Fails if a file has no such trees, or if `CorpusPass::finish` fails.
    pub fn for_each_tree(&self, mut visit: impl FnMut(&Sentence, Tree)) -> Result<PassSummary> {
        self.require_format(Format::has_phrase_structure)?;
        let mut pass = self.tree_pass();
        for mut sentence in &mut pass {
            if let Some(tree) = sentence.gold.take() {
                visit(&sentence, tree);
            }
        }
        pass.finish()
    }

    /// Fails if any file has neither phrase-structure trees nor dependency trees. In later passes,
    /// a word without a head is also an error.
    pub fn require_trees(&mut self) -> Result<()> {
        self.options.needs_heads = true;
        self.require_format(Format::has_trees)
    }

    /// Fails if `has_trees` is false for the format of any file. The error says that
    /// phrase-structure trees are needed.
    pub fn require_format(&self, has_trees: impl Fn(Format) -> bool) -> Result<()> {
        let Some(file) = self.files.iter().find(|file| !has_trees(file.format)) else {
            return Ok(());
        };
        let message = format!(
            "this was read as {}, but phrase-structure trees are needed",
            file.format.description()
        );
        let help = message![
            "give bracketed trees such as (S (NP Kim) (VP left)); if these are, add ",
            OptionId::CorpusFormat.with_value("penn")
        ];
        Err(Diagnostic::error("no-trees", message)
            .in_file(&file.text.name)
            .help(help)
            .into())
    }

    /// Returns the notes on what was assumed about the files, with at most three notes for each
    /// diagnostic code.
    pub fn notes(&self) -> Vec<&Diagnostic> {
        const MAX_NOTES_PER_CODE: usize = 3;
        let file_notes = self
            .files
            .iter()
            .flat_map(|file| file.text.note.iter().chain(&file.notes));
        let mut notes: Vec<&Diagnostic> = Vec::new();
        for note in self.skipped_file_notes.iter().chain(file_notes) {
            let same_code = notes.iter().filter(|earlier| earlier.code() == note.code());
            if same_code.count() < MAX_NOTES_PER_CODE {
                notes.push(note);
            }
        }
        notes
    }
}

/// Reads the trees of a treebank file or folder without normalizing them. Any phrase-structure
/// format is accepted.
///
/// # Errors
/// Fails if a file cannot be read, contains no trees, or contains a malformed tree.
pub fn read_trees(path: impl Into<PathBuf>, options: &ReadOptions) -> Result<Vec<Tree>> {
    let options = CorpusOptions {
        normalize: NormalizeOptions::KEEP_ALL,
        read: options.clone(),
        purpose: CorpusPurpose::Inspecting,
        ..CorpusOptions::default()
    };
    let mut trees = Vec::new();
    Corpus::open(&[path.into()], options)?.for_each_tree(|_, tree| trees.push(tree))?;
    Ok(trees)
}
