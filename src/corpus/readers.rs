//! Passes each file of a corpus to the reader for its format, and chains the results into one
//! sequence of entries. An entry is a sentence or an error.

use std::sync::Arc;

use super::sentence::ExtractedFields;
use super::suites::{ExampleNumbering, SuiteExample, glosses, reader, table};
use super::treebanks::dependency;
use super::{Corpus, CorpusEntry, CorpusFile, CorpusOptions, Format, Sentence};
use crate::grammar::{Grammar, Tokenizer};
use crate::source::Progress;

/// Reads the entries lazily, so that a large corpus is never entirely in memory. The optional
/// grammar determines which labels and tokens are left unsplit, and whether tokens carry tags.
pub(super) fn read_entries<'a>(
    corpus: &'a Corpus,
    grammar: Option<&'a Grammar>,
    fields: ExtractedFields,
    progress: &'a dyn Progress,
) -> impl Iterator<Item = CorpusEntry> + 'a {
    corpus.files.iter().flat_map(move |file| {
        let entries = read_file(file, &corpus.options, grammar, fields, progress);
        with_file_names(file, entries)
    })
}

/// Adds the file's names to each entry, because the format readers know only line numbers.
fn with_file_names(
    file: &CorpusFile,
    entries: impl Iterator<Item = CorpusEntry>,
) -> impl Iterator<Item = CorpusEntry> {
    let name: Arc<str> = file.text.name.as_str().into();
    let portable_name: Arc<str> = file.portable_name.as_str().into();
    entries.map(move |entry| match entry {
        Ok(sentence) => Ok(Sentence {
            file: Arc::clone(&name),
            portable_file: Arc::clone(&portable_name),
            ..sentence
        }),
        Err(problem) => Err(problem.in_file(&*name)),
    })
}

fn read_file<'a>(
    file: &'a CorpusFile,
    options: &'a CorpusOptions,
    grammar: Option<&'a Grammar>,
    fields: ExtractedFields,
    progress: &'a dyn Progress,
) -> Box<dyn Iterator<Item = CorpusEntry> + 'a> {
    let text = &file.text;
    let tokenizer = Tokenizer {
        grammar,
        punctuation: options.punctuation,
    };
    match file.format {
        Format::Suite => Box::new(reader::read(
            text.lines(progress).map(SuiteExample::without_gloss),
            None,
            tokenizer,
        )),
        Format::Numbered => {
            let numbering = Some(ExampleNumbering::default());
            Box::new(reader::read(
                glosses::group_examples(text.lines(progress)),
                numbering,
                tokenizer,
            ))
        }
        Format::Csv => table::read(text.chunks(progress), tokenizer),
        Format::Conll => Box::new(dependency::read(text.lines(progress), options.needs_heads)),
        Format::Penn | Format::Square | Format::Json | Format::Sinica | Format::Conll2012 => {
            let raw_trees = file
                .tree_format()
                .read_raw_trees(text.chunks(progress), &options.read.limits);
            Box::new(raw_trees.filter_map(move |entry| {
                match entry {
                    Ok(entry) => file
                        .dialect
                        .to_sentence(entry, options, grammar, fields)
                        .map(Ok),
                    Err(problem) => Some(Err(problem)),
                }
            }))
        }
    }
}
