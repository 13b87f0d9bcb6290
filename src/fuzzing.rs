//! The entry points of the fuzz targets in `fuzz/`. Each entry point passes arbitrary bytes to the
//! readers for one kind of file, and renders the resulting diagnostics without printing them.

use std::hint::black_box;
use std::path::Path;

use crate::corpus::{Corpus, CorpusOptions, Format, LeafFormat, is_corpus};
use crate::eval::{EvalbParams, Run};
use crate::forest::Budget;
use crate::grammar::{Grammar, LoadOptions, Notation};
use crate::option_names::Named;
use crate::parse::{Algorithm, Parser};
use crate::project::Project;
use crate::report;
use crate::source::{Diagnostic, Error, Files, Limits, ReadOptions, Result, Source};
use crate::tree::TreePattern;

fn decode_source(bytes: &[u8]) -> Result<Source> {
    Source::from_bytes("fuzz".to_owned(), bytes.to_vec(), &ReadOptions::default())
}

fn render_diagnostics(outcome: Result<Vec<Diagnostic>>) {
    for problem in outcome
        .unwrap_or_else(|Error(problems)| problems)
        .iter()
        .take(20)
    {
        black_box(report::diagnostics::text(problem, false, 80));
    }
}

/// Loads a grammar in its detected notation, and again in a notation that the input's length
/// selects.
pub fn grammar(bytes: &[u8]) {
    let notations: Vec<Notation> = Notation::values().collect();
    for notation in [None, Some(notations[bytes.len() % notations.len()])] {
        let options = LoadOptions {
            notation,
            bare_words: bytes.len().is_multiple_of(3),
            ..LoadOptions::default()
        };
        load_and_compare_parsers(bytes, &options);
    }
}

/// Loads a grammar, and asserts that two parsers find the same number of parses for a sentence that
/// consists of the grammar's first three words.
fn load_and_compare_parsers(bytes: &[u8], options: &LoadOptions) {
    render_diagnostics(decode_source(bytes).and_then(|source| {
        let grammar = Grammar::from_source(source, None, options)?;
        black_box(grammar.info(10));
        let words: Vec<&str> = grammar.words().take(3).collect();
        let count = |algorithm| {
            let budget = Budget {
                steps: Some(20_000),
                ..Budget::default()
            };
            let parse = Parser::new(&grammar, algorithm)
                .ok()?
                .budget(budget)
                .max_trees(1)
                .parse(&words)
                .ok()?;
            parse.count
        };
        if let (Some(auto_count), Some(earley_count)) =
            (count(Algorithm::Auto), count(Algorithm::Earley))
        {
            assert_eq!(auto_count, earley_count);
        }
        Ok(grammar.warnings())
    }));
}

/// Reads a corpus in its detected format, and then in every format.
pub fn corpus(bytes: &[u8]) {
    use crate::grammar::Punctuation::{Attached, Ignored, Split};
    let options = CorpusOptions {
        skip_bad: true,
        punctuation: [Attached, Split, Ignored][bytes.len() % 3],
        leaf_format: LeafFormat::values().nth(bytes.len() % 7),
        read: ReadOptions {
            files: Files::none().with("fuzz", bytes),
            ..ReadOptions::default()
        },
        ..CorpusOptions::default()
    };
    let read = |corpus: Corpus| {
        let survey = corpus.for_each_sentence(None, |sentence| {
            black_box(sentence.tree().map(ToString::to_string));
        })?;
        Ok(survey.skipped)
    };
    render_diagnostics(Corpus::open(&["fuzz".into()], options.clone()).and_then(read));
    if let Ok(source) = decode_source(bytes) {
        black_box(is_corpus(&source.text, Path::new("fuzz")));
        for format in Format::values() {
            let copy = Source::new("fuzz", &*source.text);
            render_diagnostics(read(Corpus::from_source(copy, format, options.clone())));
        }
    }
}

/// Reads a search pattern, a parameter file, a saved run and a project file.
pub fn settings(bytes: &[u8]) {
    render_diagnostics(decode_source(bytes).and_then(|source| {
        black_box(TreePattern::new(&source.text, &Limits::default())?);
        Ok(Vec::new())
    }));
    render_diagnostics(decode_source(bytes).and_then(|source| Ok(EvalbParams::read(&source)?.1)));
    let read = ReadOptions {
        files: Files::none().with("fuzz", bytes),
        ..ReadOptions::default()
    };
    render_diagnostics(
        Run::open(Path::new("fuzz"), &read)
            .map(|run| black_box(run.to_saved_text()))
            .map(|_| Vec::new()),
    );
    render_diagnostics(Project::open("fuzz", read.files).map(|_| Vec::new()));
}

#[cfg(test)]
mod tests {
    /// The fuzz targets are built only by `cargo fuzz`, so this test keeps their entry points working.
    #[test]
    fn the_entry_points_accept_any_bytes() {
        for bytes in [&b""[..], b"S -> 'a' [", b"(S (A a)", b"[gates]\nx=\xff"] {
            let outcome = std::panic::catch_unwind(|| {
                super::grammar(bytes);
                super::corpus(bytes);
                super::settings(bytes);
            });
            assert!(outcome.is_ok(), "{bytes:?}");
        }
    }
}
