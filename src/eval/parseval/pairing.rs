//! Reads a gold file and a test file (a parser's output), and pairs their trees for PARSEVAL
//! scoring.
//!
//! The files are paired line by line, as in the EVALB program, if both have one sentence per line.
//! Otherwise they are paired tree by tree.

use std::path::Path;
use std::sync::Arc;

use crate::corpus::{Corpus, CorpusFile, CorpusOptions, CorpusPurpose, Format, Sentence};
use crate::source::{Diagnostic, Host, Result, TextFile, plural};
use crate::tree::{NormalizeOptions, Tree, TreeBuilder, same_word, unlabelled};

/// A gold tree, which is the correct tree, and the parser's tree for the same sentence.
pub(crate) struct TreePair {
    /// The name of the file that contains the gold tree.
    pub file: Arc<str>,
    /// The line of the gold tree in `file`.
    pub line: usize,
    pub gold: Tree,
    pub test: Tree,
    /// The error message, if `test` is empty because its line could not be read.
    pub read_error: Option<String>,
}

impl TreePair {
    fn new(file: Arc<str>, line: usize, gold: Tree, test: Tree) -> Self {
        Self {
            file,
            line,
            test: as_unlabelled(&test, &gold).unwrap_or(test),
            gold,
            read_error: None,
        }
    }
}

/// Reinterprets a test tree as unlabelled if its labels are words of the gold sentence. In `(the
/// (owl (saw it)))`, only the gold tree can show that `the` is a word and not a label.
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

/// A gold corpus and a test corpus that are read in parallel.
pub(crate) struct TreePairReader {
    gold: Corpus,
    test: Corpus,
}

impl TreePairReader {
    pub fn open(gold: &Path, test: &Path, options: &CorpusOptions) -> Result<Self> {
        // Skipping a malformed tree would misalign all the later pairs.
        let options = CorpusOptions {
            normalize: NormalizeOptions::KEEP_ALL,
            skip_bad: false,
            purpose: CorpusPurpose::Scoring,
            ..options.clone()
        };
        let gold = Corpus::open(&[gold.to_owned()], options.clone())?;
        // Only the gold corpus reports progress, because both corpora advance together.
        let host = Host {
            progress: Arc::new(()),
            ..options.host.clone()
        };
        let mut test = Corpus::open(&[test.to_owned()], CorpusOptions { host, ..options })?;
        // A parser's output may consist of flat trees or mostly of failures, so format detection
        // can mistake it for a test suite.
        for file in &mut test.files {
            // A test suite is a file of plain sentences, and `Penn` is the format of bracketed
            // trees.
            if file.format == Format::Suite && opens_with_bracket(&file.text) {
                file.format = Format::Penn;
            }
        }
        Ok(Self { gold, test })
    }

    /// Returns notes on the assumptions that were made in reading the files.
    pub fn notes(&self) -> Vec<&Diagnostic> {
        [self.gold.notes(), self.test.notes()].concat()
    }

    /// Folds every pair into an accumulator that `init` creates. If the files turn out not to match
    /// line by line, the accumulator is discarded and pairing restarts tree by tree.
    pub fn fold_pairs<T>(
        &self,
        init: impl Fn() -> T,
        add: impl Fn(&mut T, &TreePair) -> Result<()>,
    ) -> Result<T> {
        if let ([gold], [test]) = (&self.gold.files[..], &self.test.files[..]) {
            let mut accumulator = init();
            let matched = self.pair_line_by_line(gold, test, |pair| add(&mut accumulator, pair))?;
            self.gold.check_files()?;
            self.test.check_files()?;
            if matched {
                return Ok(accumulator);
            }
        }
        let mut accumulator = init();
        self.pair_tree_by_tree(|pair| add(&mut accumulator, pair))?;
        Ok(accumulator)
    }

    /// Pairs the files as EVALB does, with one sentence per line. A blank test line has no tree,
    /// and a malformed test line is an error for that sentence. Returns false unless both files
    /// have one sentence per line and the same number of lines.
    fn pair_line_by_line(
        &self,
        gold: &CorpusFile,
        test: &CorpusFile,
        mut add: impl FnMut(&TreePair) -> Result<()>,
    ) -> Result<bool> {
        let limits = &self.gold.options.read.limits;
        let read_line = |file: &CorpusFile, line: &str| -> Result<Tree, Diagnostic> {
            Ok(
                match <[Tree; 1]>::try_from(file.read_trees_on_line(line, limits)?) {
                    Ok([tree]) => tree,
                    Err(trees) => join_fragments(&trees),
                },
            )
        };
        let file: Arc<str> = gold.text.name.as_str().into();
        let pair = |line, gold, test, read_error| TreePair {
            read_error,
            ..TreePair::new(Arc::clone(&file), line, gold, test)
        };
        let mut test_lines = test.tree_lines(&());
        let blank_lines_are_sentences = !is_double_spaced(gold);
        // The lines since the last tree that are blank in both files. Each becomes an empty pair
        // when another tree follows, so trailing blank lines are ignored.
        let mut blank_line_numbers = Vec::new();
        let (mut pair_count, mut unreadable_count) = (0, 0);
        for (line, gold_line) in gold.tree_lines(self.gold.begin_progress()) {
            let test_line = test_lines.next();
            if gold_line.trim().is_empty() {
                if test_line.is_some_and(|(_, text)| !text.trim().is_empty()) {
                    return Ok(false);
                }
                if blank_lines_are_sentences {
                    blank_line_numbers.push(line);
                }
                continue;
            }
            let (Ok(gold_tree), Some((test_line_number, test_line))) =
                (read_line(gold, &gold_line), test_line)
            else {
                return Ok(false);
            };
            for blank in blank_line_numbers.drain(..) {
                add(&pair(blank, join_fragments(&[]), join_fragments(&[]), None))?;
            }
            pair_count += 1;
            match read_line(test, &test_line) {
                Ok(test_tree) => add(&pair(line, gold_tree, test_tree, None))?,
                Err(problem) => {
                    unreadable_count += 1;
                    let error_message = format!(
                        "{}:{test_line_number} cannot be read: {}",
                        test.text.name,
                        problem.message()
                    );
                    add(&pair(
                        line,
                        gold_tree,
                        join_fragments(&[]),
                        Some(error_message),
                    ))?;
                }
            }
        }
        // If no test line could be read as a tree, the test file does not have one tree per line.
        Ok(unreadable_count < pair_count && test_lines.all(|(_, line)| line.trim().is_empty()))
    }

    fn pair_tree_by_tree(&self, mut add: impl FnMut(&TreePair) -> Result<()>) -> Result<()> {
        self.gold.require_format(Format::has_phrase_structure)?;
        self.test.require_format(Format::has_phrase_structure)?;
        let (mut gold_pass, mut test_pass) = (self.gold.tree_pass(), self.test.tree_pass());
        for (
            Sentence {
                file, line, gold, ..
            },
            test,
        ) in gold_pass.by_ref().zip(&mut test_pass)
        {
            if let (Some(gold), Some(test)) = (gold, test.gold) {
                add(&TreePair::new(file, line, gold, test))?;
            }
        }
        let (gold_count, test_count) =
            (gold_pass.finish()?.sentences, test_pass.finish()?.sentences);
        if gold_count == test_count {
            Ok(())
        } else {
            Err(self.count_mismatch_error(gold_count, test_count).into())
        }
    }

    fn count_mismatch_error(&self, gold_count: usize, test_count: usize) -> Diagnostic {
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
        let first_words: Vec<&str> = overt_words(&sentence).into_iter().take(8).collect();
        problem(format!(
            "{counts}; the first that differs is tree {}, `{}`",
            sentence.index + 1,
            first_words.join(" ")
        ))
        .in_file(&*sentence.file)
        .on_line(sentence.line)
    }

    /// Returns the first gold sentence whose words differ from its test tree's words, or else the
    /// first sentence of either file that has no partner.
    fn first_difference(&self) -> Option<Sentence> {
        let mut test_pass = self.test.tree_pass();
        for gold in self.gold.tree_pass() {
            let Some(test) = test_pass.next() else {
                return Some(gold);
            };
            let (gold_words, test_words) = (overt_words(&gold), overt_words(&test));
            let agree = gold_words.len() == test_words.len()
                && gold_words
                    .iter()
                    .zip(&test_words)
                    .all(|(a, b)| same_word(a, b));
            if !agree && !test_words.is_empty() {
                return Some(gold);
            }
        }
        test_pass.next()
    }
}

/// Returns whether blank lines separate all the trees, and so are layout instead of empty
/// sentences. The file must have more than two trees.
fn is_double_spaced(file: &CorpusFile) -> bool {
    let (mut tree_count, mut follows_tree) = (0, false);
    for (_, line) in file.tree_lines(&()) {
        let is_tree = !line.trim().is_empty();
        if is_tree && follows_tree {
            return false;
        }
        tree_count += usize::from(is_tree);
        follows_tree = is_tree;
    }
    tree_count > 2
}

fn opens_with_bracket(text: &TextFile) -> bool {
    let first = text.lines(&()).find(|(_, line)| !line.trim().is_empty());
    first.is_some_and(|(_, line)| line.trim_start().starts_with('('))
}

/// Returns the words of a sentence's tree, without its traces.
fn overt_words(sentence: &Sentence) -> Vec<&str> {
    sentence.gold.as_ref().map_or(Vec::new(), Tree::overt_words)
}

/// Joins the tree fragments on one line into one tree, under a root that PARSEVAL never counts.
/// With no fragments, the result has no words, and represents a missing tree.
fn join_fragments(trees: &[Tree]) -> Tree {
    let mut builder = TreeBuilder::default();
    builder.open(FRAGMENT_ROOT_LABEL);
    for tree in trees {
        builder.copy(tree.root());
    }
    builder.finish()
}

/// The label of the root that `join_fragments` adds. It cannot collide with a real label, because
/// labels that are read from a file contain no spaces.
pub(super) const FRAGMENT_ROOT_LABEL: &str = " ";
