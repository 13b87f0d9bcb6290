//! The entries of a corpus, each file through the reader of its format.

use std::sync::Arc;

use super::sentence::Wanted;
use super::suites::{Example, Numbering, glosses, reader, table};
use super::treebanks::dependency;
use super::{Corpus, CorpusFile, CorpusOptions, Format, Item, Sentence};
use crate::grammar::{Grammar, Tokens};
use crate::source::Progress;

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
    let tokens = Tokens {
        grammar,
        punctuation: options.punctuation,
    };
    match file.format {
        Format::Suite => Box::new(reader::read(
            text.lines(progress).map(Example::plain),
            None,
            tokens,
        )),
        Format::Numbered => {
            let numbering = Some(Numbering::default());
            Box::new(reader::read(
                glosses::examples(text.lines(progress)),
                numbering,
                tokens,
            ))
        }
        Format::Csv => table::read(text.pieces(progress), tokens),
        Format::Conll => Box::new(dependency::read(text.lines(progress), options.needs_heads)),
        Format::Penn | Format::Square | Format::Json | Format::Sinica | Format::Conll2012 => {
            let entries = file
                .layout()
                .entries(text.pieces(progress), &options.read.limits);
            Box::new(entries.filter_map(move |entry| {
                match entry {
                    Ok(entry) => file
                        .dialect
                        .sentence(entry, options, grammar, wanted)
                        .map(Ok),
                    Err(problem) => Some(Err(problem)),
                }
            }))
        }
    }
}
