//! Corpora: finding their files, telling their formats apart, and a reader for each.

mod dependency;
mod files;
mod format;
mod reading;
mod sinica;
mod suite;
mod table;
mod tokens;

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(crate) use files::{CorpusFile, members, would_be_member};
pub use format::Format;
pub(crate) use format::is_corpus;
pub(crate) use reading::{Reading, Survey};
pub(crate) use suite::suite_line;
pub(crate) use tokens::{Tokens, is_punctuation, split_tagged, split_words, typed_input};

use crate::forest::Count;
use crate::grammar::{Grammar, Input, InputOptions, Punctuation};
use crate::source::{
    Diagnostic, Host, Progress, ReadOptions, Result, Setting, Size, Source, phrase,
};
use crate::tree::{Brackets, Node, Normalize, Tree, TreeReader};

/// What a corpus says about a sentence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Judgement {
    /// Counts toward coverage.
    #[default]
    Grammatical,
    /// Counts toward coverage, and must get a parse.
    Required,
    /// Must get no parse.
    Ungrammatical,
    /// In neither figure.
    Unjudged,
}

impl Judgement {
    pub fn is_grammatical(self) -> bool {
        matches!(self, Self::Grammatical | Self::Required)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sentence {
    /// Its place among the sentences that could be read, from 0.
    pub index: usize,
    pub file: Arc<str>,
    /// The file's path from its corpus argument down, which is the same on any machine.
    pub portable_file: Arc<str>,
    pub line: usize,
    pub id: Option<String>,
    pub words: Vec<String>,
    pub tags: Option<Vec<String>>,
    /// The text that the words were split from, if they were.
    pub typed: Option<String>,
    pub gold: Option<Tree>,
    /// From a dependency file: each head over its dependents.
    pub dependencies: Option<Tree>,
    pub judgement: Judgement,
    pub expected_parses: Option<Count>,
    pub phenomenon: Option<Arc<str>>,
    pub known_failure: bool,
}

impl Sentence {
    fn from_tree(line: usize, tree: Tree, wanted: Wanted) -> Self {
        let leaves = || tree.nodes().filter(|node| node.is_word());
        // A word beside phrases has no tag, and stands for itself.
        let tag = |word: Node<'_>| {
            Some(tree.node(word.index() - 1))
                .filter(|above| above.is_preterminal())
                .unwrap_or(word)
                .label()
                .to_owned()
        };
        let words = if wanted == Wanted::Trees {
            Vec::new()
        } else {
            leaves().map(|word| word.label().to_owned()).collect()
        };
        let tags = (wanted == Wanted::Tags).then(|| leaves().map(tag).collect());
        Self {
            line,
            words,
            tags,
            gold: Some(tree),
            ..Self::default()
        }
    }

    /// The tokens as the corpus has them, if the grammar or an option has made other words of them.
    pub fn written(&self) -> Option<String> {
        let text = self.typed.as_deref()?;
        let tokens = || {
            text.split(|c: char| c.is_whitespace() || c == '\u{200B}')
                .filter(|token| !token.is_empty())
        };
        tokens()
            .ne(&self.words)
            .then(|| tokens().collect::<Vec<_>>().join(" "))
    }

    /// Its tree, of phrases or of dependencies.
    pub fn tree(&self) -> Option<&Tree> {
        self.gold.as_ref().or(self.dependencies.as_ref())
    }

    pub fn input(&self, grammar: &Grammar, options: &InputOptions) -> Input {
        let input = grammar.input(
            &self.words,
            self.tags.as_deref().filter(|_| grammar.conventions.tags),
            options,
        );
        Input {
            typed: self.typed.clone(),
            ..input
        }
    }
}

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

/// How much is to be read off a tree.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wanted {
    Trees,
    Words,
    Tags,
}

impl Wanted {
    fn by(grammar: Option<&Grammar>) -> Self {
        if grammar.is_none_or(|grammar| grammar.conventions.tags) {
            Self::Tags
        } else {
            Self::Words
        }
    }
}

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

    /// Reads lazily, so that a large corpus is never in memory. The grammar, if there is one, says
    /// which labels and tokens to leave whole, and whether tokens carry tags.
    fn items<'a>(
        &'a self,
        grammar: Option<&'a Grammar>,
        wanted: Wanted,
        progress: &'a dyn Progress,
    ) -> impl Iterator<Item = Item> + 'a {
        self.files.iter().flat_map(move |file| {
            let (name, portable): (Arc<str>, Arc<str>) = (
                file.text.name.as_str().into(),
                file.portable_name.as_str().into(),
            );
            self.read(file, grammar, wanted, progress)
                .map(move |item| match item {
                    Ok(sentence) => Ok(Sentence {
                        file: Arc::clone(&name),
                        portable_file: Arc::clone(&portable),
                        ..sentence
                    }),
                    Err(problem) => Err(problem.in_file(&*name)),
                })
        })
    }

    fn read<'a>(
        &'a self,
        file: &'a CorpusFile,
        grammar: Option<&'a Grammar>,
        wanted: Wanted,
        progress: &'a dyn Progress,
    ) -> Box<dyn Iterator<Item = Item> + 'a> {
        let (text, options) = (&file.text, &self.options);
        let tokens = Tokens {
            grammar,
            punctuation: options.punctuation,
        };
        let defined = move |label: &str| {
            grammar.is_some_and(|grammar| !grammar.cats_labelled(label).is_empty())
        };
        let normalized = move |(line, tree): (usize, Tree)| {
            Sentence::from_tree(line, options.normalize.apply(tree, &defined), wanted)
        };
        let trees = |brackets| {
            TreeReader::new(text.pieces(progress), brackets, &options.read.limits)
                .map(move |item| item.map(normalized))
        };
        match file.format {
            Format::Penn => Box::new(trees(Brackets::ROUND)),
            Format::Square => Box::new(trees(Brackets::SQUARE)),
            Format::Sinica => Box::new(
                sinica::read(text.lines(progress), &options.read.limits)
                    .map(move |item| item.map(normalized)),
            ),
            Format::Suite => Box::new(suite::read(text.lines(progress), tokens)),
            Format::Csv => table::read(text.pieces(progress), tokens),
            Format::Conll => Box::new(dependency::read(text.lines(progress))),
        }
    }

    /// The sentences that can be read. [`Self::survey`] finds the others beforehand, and
    /// [`Self::check_files`] says afterwards whether they all came.
    pub fn sentences<'a>(
        &'a self,
        grammar: Option<&'a Grammar>,
    ) -> impl Iterator<Item = Sentence> + 'a {
        self.items(grammar, Wanted::by(grammar), &())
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
            self.items(grammar, Wanted::by(grammar), self.begin_pass()),
        )
    }

    /// Like [`Self::reading`], for work that needs only trees: those of phrases come without their
    /// words and tags.
    pub fn reading_trees(&self) -> Reading<'_> {
        Reading::new(self, self.items(None, Wanted::Trees, self.begin_pass()))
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
