//! Lining up the trees of a gold file and a test file.

use std::path::Path;
use std::sync::Arc;

use crate::corpus::{Corpus, CorpusOptions, Format};
use crate::source::{Diagnostic, Result, Source, plural};
use crate::tree::{Normalize, Tree, TreeBuilder, TreeReader, read_line, same_word};

pub(crate) struct Pair {
    /// The gold tree's place.
    pub file: Arc<str>,
    pub line: usize,
    pub gold: Tree,
    pub test: Tree,
}

/// The pairs, and notes on what was assumed.
pub(crate) fn read_pairs(gold: &Path, test: &Path, options: &CorpusOptions) -> Result<(Vec<Pair>, Vec<Diagnostic>)> {
    // Passing over a broken tree would put every later one beside the wrong partner.
    let options = CorpusOptions { normalize: Normalize::NOTHING, skip_bad: false, ..options.clone() };
    let (gold, mut test) =
        (Corpus::open(&[gold.to_owned()], options.clone())?, Corpus::open(&[test.to_owned()], options)?);
    // A parser's output may be flat or mostly failures, and look like nothing in particular.
    test.files
        .iter_mut()
        .filter(|file| file.format == Format::Suite && file.source.text.trim_start().starts_with('('))
        .for_each(|file| file.format = Format::Penn);
    let notes = gold.notes().chain(test.notes()).cloned().collect();
    if let ([gold_file], [test_file]) = (&gold.files[..], &test.files[..])
        && let Some(pairs) = line_by_line(&gold_file.source, &test_file.source, &gold.options)
    {
        return Ok((pairs, notes));
    }
    let read = |corpus: &Corpus| -> Result<Vec<(Arc<str>, usize, Tree)>> {
        let mut trees = Vec::new();
        corpus.survey_trees(|sentence, tree| trees.push((Arc::clone(&sentence.file), sentence.line, tree)))?;
        Ok(trees)
    };
    let (gold, test) = (read(&gold)?, read(&test)?);
    if gold.len() != test.len() {
        return Err(mismatch(&gold, &test).into());
    }
    Ok((
        gold.into_iter().zip(test).map(|((file, line, gold), (_, _, test))| Pair { file, line, gold, test }).collect(),
        notes,
    ))
}

/// EVALB's reading, if both files have a tree a line and as many lines: a blank test line is a sentence with no tree.
fn line_by_line(gold: &Source, test: &Source, options: &CorpusOptions) -> Option<Vec<Pair>> {
    let lines =
        |source| Source::lines(source).filter(|(_, line)| line.trim().is_empty() || !TreeReader::is_remark(line));
    let one_tree = |line: &str| {
        let trees = read_line(line, &options.read.limits).ok()?;
        Some(<[Tree; 1]>::try_from(trees).map_or_else(|trees| side_by_side(&trees), |[tree]| tree))
    };
    let (mut pairs, mut test_lines) = (Vec::new(), lines(test));
    let file: Arc<str> = gold.name.as_str().into();
    for (line, gold_line) in lines(gold) {
        match (gold_line.trim(), test_lines.next().map(|(_, line)| line.trim())) {
            ("", None | Some("")) => {}
            ("", _) | (_, None) => return None,
            (gold, Some(test)) => {
                pairs.push(Pair { file: Arc::clone(&file), line, gold: one_tree(gold)?, test: one_tree(test)? })
            }
        }
    }
    (!pairs.is_empty() && test_lines.all(|(_, line)| line.trim().is_empty())).then_some(pairs)
}

/// Fragments on one line are one sentence, under a root that PARSEVAL never counts.
fn side_by_side(trees: &[Tree]) -> Tree {
    let mut all = TreeBuilder::default();
    all.open(FRAGMENTS);
    trees.iter().for_each(|tree| all.copy(tree.root()));
    all.finish()
}

/// No label that is read has a space in it.
pub(super) const FRAGMENTS: &str = " ";

fn mismatch(gold: &[(Arc<str>, usize, Tree)], test: &[(Arc<str>, usize, Tree)]) -> Diagnostic {
    fn words(tree: &Tree) -> Vec<&str> {
        tree.tagged_words().into_iter().filter(|(_, tag)| *tag != "-NONE-").map(|(word, _)| word).collect()
    }
    let agree = |gold: &[&str], test: &[&str]| {
        test.is_empty() || (gold.len() == test.len() && gold.iter().zip(test).all(|(a, b)| same_word(a, b)))
    };
    let at = gold.iter().zip(test).take_while(|(gold, test)| agree(&words(&gold.2), &words(&test.2))).count();
    let (file, line, tree) = gold.get(at).unwrap_or_else(|| &test[at]);
    let opening: Vec<&str> = words(tree).into_iter().take(8).collect();
    let message = format!(
        "{} but {}; the first that differs is tree {}, `{}`",
        plural(gold.len(), "gold tree"),
        plural(test.len(), "test tree"),
        at + 1,
        opening.join(" ")
    );
    Diagnostic::error("tree-counts-differ", message)
        .in_file(&**file)
        .on_line(*line)
        .help("write (()) for a sentence with no parse")
}
