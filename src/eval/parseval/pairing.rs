//! Lining up the trees of a gold file and a test file.

use std::path::Path;
use std::sync::Arc;

use crate::corpus::{Corpus, CorpusFile, CorpusOptions, Format, Purpose, Sentence};
use crate::source::{Diagnostic, Host, Result, TextFile, plural};
use crate::tree::{Normalize, Tree, TreeBuilder, same_word, unlabelled};

pub(crate) struct Pair {
    /// The gold tree's place.
    pub file: Arc<str>,
    pub line: usize,
    pub gold: Tree,
    pub test: Tree,
    /// Why the test side is empty, if it is that its line could not be read.
    pub unreadable: Option<String>,
}

impl Pair {
    fn new(file: Arc<str>, line: usize, gold: Tree, test: Tree) -> Self {
        Self {
            file,
            line,
            test: as_unlabelled(&test, &gold).unwrap_or(test),
            gold,
            unreadable: None,
        }
    }
}

/// The unlabelled reading of a test tree, if its labels are words of the gold sentence. In
/// `(the (owl (saw it)))`, only the gold tree can show that.
fn as_unlabelled(test: &Tree, gold: &Tree) -> Option<Tree> {
    let tokens = test.nodes().filter(|node| !node.label().is_empty());
    let mut gold_words = gold.nodes().filter(|node| node.is_word());
    let mut has_label = false;
    for token in tokens {
        // Unsupervised parsers are often given the sentence without its punctuation.
        gold_words.find(|word| same_word(word.label(), token.label()))?;
        has_label |= !token.is_word();
    }
    has_label.then(|| unlabelled::labels_as_words(test))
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
            purpose: Purpose::Scoring,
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
    pub fn notes(&self) -> Vec<&Diagnostic> {
        [self.gold.notes(), self.test.notes()].concat()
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
            let matched = self.line_by_line(gold, test, |pair| add(&mut gathered, pair))?;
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

    /// EVALB's reading, in which each line is a sentence: a blank test line has no tree, and a
    /// broken one is an error. False unless both files have a tree a line and as many lines.
    fn line_by_line(
        &self,
        gold: &CorpusFile,
        test: &CorpusFile,
        mut add: impl FnMut(&Pair) -> Result<()>,
    ) -> Result<bool> {
        let limits = &self.gold.options.read.limits;
        let one_tree = |file: &CorpusFile, line: &str| -> Result<Tree, Diagnostic> {
            Ok(match <[Tree; 1]>::try_from(file.trees_on(line, limits)?) {
                Ok([tree]) => tree,
                Err(trees) => side_by_side(&trees),
            })
        };
        let file: Arc<str> = gold.text.name.as_str().into();
        let pair = |line, gold, test, unreadable| Pair {
            unreadable,
            ..Pair::new(Arc::clone(&file), line, gold, test)
        };
        let mut test_lines = test.tree_lines(&());
        let blanks_hold_places = !is_double_spaced(gold);
        // The lines since the last tree that are blank in both files. Those at the end hold no
        // place.
        let mut blanks = Vec::new();
        let (mut pairs, mut broken) = (0, 0);
        for (line, gold_line) in gold.tree_lines(self.gold.begin_pass()) {
            let test_line = test_lines.next();
            if gold_line.trim().is_empty() {
                if test_line.is_some_and(|(_, text)| !text.trim().is_empty()) {
                    return Ok(false);
                }
                if blanks_hold_places {
                    blanks.push(line);
                }
                continue;
            }
            let (Ok(gold_tree), Some((test_number, test_line))) =
                (one_tree(gold, &gold_line), test_line)
            else {
                return Ok(false);
            };
            for blank in blanks.drain(..) {
                add(&pair(blank, side_by_side(&[]), side_by_side(&[]), None))?;
            }
            pairs += 1;
            match one_tree(test, &test_line) {
                Ok(test_tree) => add(&pair(line, gold_tree, test_tree, None))?,
                Err(problem) => {
                    broken += 1;
                    let why = format!(
                        "{}:{test_number} cannot be read: {}",
                        test.text.name,
                        problem.message()
                    );
                    add(&pair(line, gold_tree, side_by_side(&[]), Some(why)))?;
                }
            }
        }
        // A file with not one tree on a line is of some other kind.
        Ok(broken < pairs && test_lines.all(|(_, line)| line.trim().is_empty()))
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
                add(&Pair::new(file, line, gold, test))?;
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

/// Whether a blank line follows every tree, and so is only layout. Two trees are too few to tell.
fn is_double_spaced(file: &CorpusFile) -> bool {
    let (mut trees, mut follows_tree) = (0, false);
    for (_, line) in file.tree_lines(&()) {
        let is_tree = !line.trim().is_empty();
        if is_tree && follows_tree {
            return false;
        }
        trees += usize::from(is_tree);
        follows_tree = is_tree;
    }
    trees > 2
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
