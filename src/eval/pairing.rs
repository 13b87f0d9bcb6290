//! Lining up the trees of a gold file and a test file.

use std::path::Path;
use std::sync::Arc;

use crate::corpus::{Corpus, CorpusOptions, Format, Sentence};
use crate::source::{Diagnostic, Host, Result, TextFile, plural};
use crate::tree::{Normalize, Tree, TreeBuilder, TreeReader, read_line, same_word};

pub(crate) struct Pair {
    /// The gold tree's place.
    pub file: Arc<str>,
    pub line: usize,
    pub gold: Tree,
    pub test: Tree,
}

/// Gold trees and test trees, to be read in step.
pub(crate) struct Pairing {
    gold: Corpus,
    test: Corpus,
}

impl Pairing {
    pub fn open(gold: &Path, test: &Path, options: &CorpusOptions) -> Result<Self> {
        // Passing over a broken tree would put every later one beside the wrong partner.
        let options = CorpusOptions {
            normalize: Normalize::NOTHING,
            skip_bad: false,
            ..options.clone()
        };
        let gold = Corpus::open(&[gold.to_owned()], options.clone())?;
        // The gold trees alone show how far both have come.
        let host = Host {
            progress: Arc::new(()),
            ..options.host.clone()
        };
        let mut test = Corpus::open(&[test.to_owned()], CorpusOptions { host, ..options })?;
        // A parser's output may be flat or mostly failures, and look like nothing in particular.
        for file in &mut test.files {
            if file.format == Format::Suite && opens_with_bracket(&file.text) {
                file.format = Format::Penn;
            }
        }
        Ok(Self { gold, test })
    }

    /// What was assumed in reading the files.
    pub fn notes(&self) -> impl Iterator<Item = &Diagnostic> {
        self.gold.notes().chain(self.test.notes())
    }

    /// Adds every pair to what `begin` makes. It begins again if the files turn out not to match
    /// line for line.
    pub fn gather<T>(
        &self,
        begin: impl Fn() -> T,
        add: impl Fn(&mut T, &Pair) -> Result<()>,
    ) -> Result<T> {
        if let ([gold], [test]) = (&self.gold.files[..], &self.test.files[..]) {
            let mut gathered = begin();
            let matched =
                self.line_by_line(&gold.text, &test.text, |pair| add(&mut gathered, pair))?;
            self.gold.check_files()?;
            self.test.check_files()?;
            if matched {
                return Ok(gathered);
            }
        }
        let mut gathered = begin();
        self.tree_by_tree(|pair| add(&mut gathered, pair))?;
        Ok(gathered)
    }

    /// EVALB's reading: a blank test line is a sentence with no tree. False unless both files have
    /// a tree a line and as many lines.
    fn line_by_line(
        &self,
        gold: &TextFile,
        test: &TextFile,
        mut add: impl FnMut(&Pair) -> Result<()>,
    ) -> Result<bool> {
        let counts =
            |(_, line): &(usize, String)| line.trim().is_empty() || !TreeReader::is_remark(line);
        let one_tree = |line: &str| {
            let trees = read_line(line, &self.gold.options.read.limits).ok()?;
            Some(
                <[Tree; 1]>::try_from(trees)
                    .map_or_else(|trees| side_by_side(&trees), |[tree]| tree),
            )
        };
        let file: Arc<str> = gold.name.as_str().into();
        let mut test_lines = test.lines(&()).filter(counts).map(|(_, line)| line);
        let mut has_pairs = false;
        for (line, gold_line) in gold.lines(self.gold.begin_pass()).filter(counts) {
            let test_line = test_lines.next();
            let trees = match (gold_line.trim(), test_line.as_deref().map(str::trim)) {
                ("", None | Some("")) => continue,
                ("", _) | (_, None) => None,
                (gold, Some(test)) => one_tree(gold).zip(one_tree(test)),
            };
            let Some((gold, test)) = trees else {
                return Ok(false);
            };
            add(&Pair {
                file: Arc::clone(&file),
                line,
                gold,
                test,
            })?;
            has_pairs = true;
        }
        Ok(has_pairs && test_lines.all(|line| line.trim().is_empty()))
    }

    fn tree_by_tree(&self, mut add: impl FnMut(&Pair) -> Result<()>) -> Result<()> {
        self.gold.demand(Format::has_phrases)?;
        self.test.demand(Format::has_phrases)?;
        let (mut gold_reading, mut test_reading) =
            (self.gold.reading_trees(), self.test.reading_trees());
        for (
            Sentence {
                file, line, gold, ..
            },
            test,
        ) in gold_reading.by_ref().zip(&mut test_reading)
        {
            if let (Some(gold), Some(test)) = (gold, test.gold) {
                add(&Pair {
                    file,
                    line,
                    gold,
                    test,
                })?;
            }
        }
        let (gold_count, test_count) = (
            gold_reading.finish()?.sentences,
            test_reading.finish()?.sentences,
        );
        if gold_count == test_count {
            Ok(())
        } else {
            Err(self.mismatch(gold_count, test_count).into())
        }
    }

    fn mismatch(&self, gold_count: usize, test_count: usize) -> Diagnostic {
        let counts = format!(
            "{} but {}",
            plural(gold_count, "gold tree"),
            plural(test_count, "test tree")
        );
        let problem = |message: String| {
            Diagnostic::error("tree-counts-differ", message)
                .help("write (()) for a sentence with no parse")
        };
        let Some(sentence) = self.first_difference() else {
            return problem(counts);
        };
        let opening: Vec<&str> = spoken_words(&sentence).into_iter().take(8).collect();
        problem(format!(
            "{counts}; the first that differs is tree {}, `{}`",
            sentence.index + 1,
            opening.join(" ")
        ))
        .in_file(&*sentence.file)
        .on_line(sentence.line)
    }

    /// The first gold sentence that the test file has other words for, or else the first sentence
    /// with no partner.
    fn first_difference(&self) -> Option<Sentence> {
        let mut test_reading = self.test.reading_trees();
        for gold in self.gold.reading_trees() {
            let Some(test) = test_reading.next() else {
                return Some(gold);
            };
            let (gold_words, test_words) = (spoken_words(&gold), spoken_words(&test));
            let agree = gold_words.len() == test_words.len()
                && gold_words
                    .iter()
                    .zip(&test_words)
                    .all(|(a, b)| same_word(a, b));
            if !agree && !test_words.is_empty() {
                return Some(gold);
            }
        }
        test_reading.next()
    }
}

fn opens_with_bracket(text: &TextFile) -> bool {
    let first = text.lines(&()).find(|(_, line)| !line.trim().is_empty());
    first.is_some_and(|(_, line)| line.trim_start().starts_with('('))
}

/// The words of a sentence's tree, without its traces.
fn spoken_words(sentence: &Sentence) -> Vec<&str> {
    let tagged = sentence
        .gold
        .as_ref()
        .map_or(Vec::new(), Tree::tagged_words);
    tagged
        .into_iter()
        .filter(|(_, tag)| *tag != "-NONE-")
        .map(|(word, _)| word)
        .collect()
}

/// Fragments on one line are one sentence, under a root that PARSEVAL never counts.
fn side_by_side(trees: &[Tree]) -> Tree {
    let mut all = TreeBuilder::default();
    all.open(FRAGMENTS);
    for tree in trees {
        all.copy(tree.root());
    }
    all.finish()
}

/// No label that is read has a space in it.
pub(super) const FRAGMENTS: &str = " ";
