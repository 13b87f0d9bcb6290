//! The entries of a corpus, each file through the reader of its format.

use std::sync::Arc;

use super::sentence::Wanted;
use super::{
    Corpus, CorpusFile, CorpusOptions, Format, Item, Sentence, Tokens, dependency, sinica, suite,
    table,
};
use crate::grammar::Grammar;
use crate::source::{Diagnostic, Progress};
use crate::tree::{Brackets, Tree, TreeReader};

/// Reads lazily, so that a large corpus is never in memory. The grammar, if there is one, says
/// which labels and tokens to leave whole, and whether tokens carry tags.
pub(super) fn items<'a>(
    corpus: &'a Corpus,
    grammar: Option<&'a Grammar>,
    wanted: Wanted,
    progress: &'a dyn Progress,
) -> impl Iterator<Item = Item> + 'a {
    corpus.files.iter().flat_map(move |file| {
        let items = read(file, &corpus.options, grammar, wanted, progress);
        placed_in(file, items)
    })
}

/// A reader knows only lines, so the file's names are added here.
fn placed_in(file: &CorpusFile, items: impl Iterator<Item = Item>) -> impl Iterator<Item = Item> {
    let name: Arc<str> = file.text.name.as_str().into();
    let portable_name: Arc<str> = file.portable_name.as_str().into();
    items.map(move |item| match item {
        Ok(sentence) => Ok(Sentence {
            file: Arc::clone(&name),
            portable_file: Arc::clone(&portable_name),
            ..sentence
        }),
        Err(problem) => Err(problem.in_file(&*name)),
    })
}

fn read<'a>(
    file: &'a CorpusFile,
    options: &'a CorpusOptions,
    grammar: Option<&'a Grammar>,
    wanted: Wanted,
    progress: &'a dyn Progress,
) -> Box<dyn Iterator<Item = Item> + 'a> {
    let text = &file.text;
    let limits = &options.read.limits;
    let tokens = Tokens {
        grammar,
        punctuation: options.punctuation,
    };
    let is_defined =
        move |label: &str| grammar.is_some_and(|grammar| !grammar.cats_labelled(label).is_empty());
    let to_sentence = move |entry: Result<(usize, Tree), Diagnostic>| {
        let (line, tree) = entry?;
        let tree = options.normalize.apply(tree, &is_defined);
        Ok(Sentence::from_tree(line, tree, wanted))
    };
    let trees = |brackets| TreeReader::new(text.pieces(progress), brackets, limits);
    match file.format {
        Format::Penn => Box::new(trees(Brackets::ROUND).map(to_sentence)),
        Format::Square => Box::new(trees(Brackets::SQUARE).map(to_sentence)),
        Format::Sinica => Box::new(sinica::read(text.lines(progress), limits).map(to_sentence)),
        Format::Suite => Box::new(suite::read(text.lines(progress), tokens)),
        Format::Csv => table::read(text.pieces(progress), tokens),
        Format::Conll => Box::new(dependency::read(text.lines(progress))),
    }
}
